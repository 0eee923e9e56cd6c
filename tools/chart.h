// A figure of curves.
#ifndef CHART_H
#define CHART_H

#include "scale.h"

#include <stdio.h>

typedef struct {
    const double *x, *y;
    int count;         // 1 draws a dot
    const char *label; // null: not in the legend
    unsigned colour;
    int is_dashed;
    int slide; // 0: always shown; else the frame + 1 that the report's slider shows it for
} series;

typedef struct {
    const char *title, *x_label, *y_label;
    double width, height;
    span x, y; // empty: to fit the curves
    series *curves;
    int count;
    int shown_slide;
} chart;

void chart_draw(FILE *file, const chart *c);

#endif
