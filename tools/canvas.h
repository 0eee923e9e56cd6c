// The parts that all SVG figures share: the frame with its axes, and a pen for paths.
#ifndef CANVAS_H
#define CANVAS_H

#include "scale.h"

#include <stdio.h>

#define CANVAS_CHARACTER 7.2 // pixels that a digit takes

// A rectangle of pixels that shows the spans x and y.
typedef struct {
    FILE *file;
    double left, top, width, height;
    span x, y;
} canvas;

void canvas_begin(FILE *file, double width, double height, const char *title);
void canvas_end(FILE *file);
// extra holds further attributes, such as ANCHOR_MIDDLE.
void canvas_text(FILE *file, double x, double y, const char *extra, const char *text);
void canvas_text_up(FILE *file, double x, double y, const char *text); // turned, unless very short
#define ANCHOR_MIDDLE " text-anchor=\"middle\""
#define ANCHOR_END " text-anchor=\"end\""

double canvas_x(const canvas *c, double x);
double canvas_y(const canvas *c, double y);
double canvas_margin(span y, double height); // the room that the y axis needs to the left
// A null y_label leaves out the numbers along y as well.
void canvas_axes(const canvas *c, const char *x_label, const char *y_label, int with_grid);

// Opens a group that the report's slider shows for this frame only; close it with "</g>".
void canvas_slide(FILE *file, int frame, int is_shown);

// Writes one path, and drops the points that would not show.
typedef struct {
    const canvas *c;
    int is_down;
    long written[2];           // where the path stands, in tenths of a pixel
    double anchor[2], last[2]; // the same in pixels, and the point that is held back
    double heading, fan[2], reach;
} pen;

pen pen_begin(const canvas *c);
void pen_to(pen *p, double x, double y); // starts a new line if the pen is up
void pen_up(pen *p);
void pen_end(pen *p, const char *attributes);

#endif
