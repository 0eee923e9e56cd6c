// Pictures of the solution: as SVG, and in the terminal.
#ifndef PICTURE_H
#define PICTURE_H

#include "guard.h"
#include "sheet.h"

#include <stdio.h>

typedef struct {
    double time;
    double *values, *exact; // at the sheet's points; at the picture's exact_at, or null
    int is_asked_for;       // by output.times
} frame;

typedef struct {
    const sheet *s;
    const frame *frames;
    int count;
    numbers exact_at; // in 1D: the points, and many between them
    int as_slides;    // nonzero: one frame at a time, for the report's slider; else all at once
    int is_steady, with_grid;
    const char *title, *label, *axis_labels[3], *t_unit;
    double width, height; // the most that it may take
    span range;           // of the values; empty: to fit
} picture;

span picture_range(const picture *p);
const char *picture_caption(const picture *p, const frame *f); // "t = 0.5 s", and the slice
void picture_svg(FILE *file, const picture *p);
void picture_map(FILE *file, const picture *p);      // picture_svg for a 2D sheet
void picture_terminal(FILE *file, const picture *p); // of the last frame

#endif
