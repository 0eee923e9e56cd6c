// What a picture shows of the domain: the line in 1D, triangles in 2D, a plane slice in 3D.
#ifndef SHEET_H
#define SHEET_H

#include "fvdeg.h"
#include "scale.h"

typedef struct {
    double x[3];
    int from, to;  // mesh vertices, or in 1D the cell if the values are in cells
    double weight; // of the second
} sheet_point;

typedef struct {
    int ends[2];
    int is_border, is_interface; // of the sheet; between two regions
    int region;                  // of its first triangle
} sheet_edge;

typedef struct {
    const fvdeg_solver *solver;
    int dimension; // 1 or 2
    int axes[2];   // the coordinates that run right and up
    int normal;    // of a slice; else -1
    double level;  // of a slice
    span extent[2];
    sheet_point *points; // in 1D, from left to right
    sheet_edge *edges;
    int (*triangles)[3]; // by their edges
    int point_count, edge_count, triangle_count;
} sheet;

// normal and level place the slice, and count only in 3D.
sheet *sheet_new(const fvdeg_solver *solver, int normal, double level);
// The current values at the points. Values in cells are averaged to the vertices, except in 1D.
void sheet_sample(const sheet *s, int species, double *values);
void sheet_corners(const sheet *s, int triangle, int points[3]);

#endif
