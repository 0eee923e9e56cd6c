// A Delaunay mesh of the unit square: a grid whose inner points are moved at random, and then edge
// flips (Lawson 1977). Vertices are numbered row by row.
#ifndef DELAUNAY_H
#define DELAUNAY_H

#include "bench.h"

#include <stdint.h>

typedef struct {
    int vertices, triangles;
    double (*x)[2];
    int *corner; // three per triangle, anticlockwise
} delaunay;

// Side s of a triangle runs from corner[s] to corner[delaunay_next(s)].
static inline int delaunay_next(int s) { return s % 3 == 2 ? s - 2 : s + 1; }

// Of the angle opposite a side.
static inline double delaunay_cotangent(const delaunay *d, int s) {
    const int next = delaunay_next(s);
    const double *a = d->x[d->corner[s]], *b = d->x[d->corner[next]], *c = d->x[d->corner[delaunay_next(next)]];
    const double p[2] = {a[0] - c[0], a[1] - c[1]}, q[2] = {b[0] - c[0], b[1] - c[1]};
    return (p[0] * q[0] + p[1] * q[1]) / (p[0] * q[1] - p[1] * q[0]);
}

static inline void delaunay_join(int *twin, int s, int t) {
    twin[s] = t;
    if (t >= 0) twin[t] = s;
}

// Flips every edge whose opposite angles add up to more than a half turn; returns how many.
static inline int delaunay_flip(delaunay *d, int *twin) {
    int flips = 0;
    for (int s = 0; s < 3 * d->triangles; s++) {
        const int t = twin[s];
        if (t < s || delaunay_cotangent(d, s) + delaunay_cotangent(d, t) > -1e-12) continue;
        const int before_s = delaunay_next(delaunay_next(s)), before_t = delaunay_next(delaunay_next(t));
        d->corner[s] = d->corner[before_t], d->corner[t] = d->corner[before_s];
        delaunay_join(twin, s, twin[before_t]), delaunay_join(twin, t, twin[before_s]);
        delaunay_join(twin, before_s, before_t);
        flips++;
    }
    return flips;
}

static inline delaunay delaunay_square(int cells) {
    const int side = cells + 1, n = side * side, sides = 6 * cells * cells;
    delaunay d = {n, sides / 3, bench_zeroed(n, sizeof *d.x), bench_zeroed(sides, sizeof(int))};
    int *twin = bench_zeroed(sides, sizeof *twin);
    uint32_t seed = 1;
    for (int i = 0; i < n; i++) {
        for (int axis = 0; axis < 2; axis++) {
            const int at = axis ? i / side : i % side;
            seed = 1664525 * seed + 1013904223;
            d.x[i][axis] = (at + (at % cells ? 0.49 * (seed / 4294967296.0 - 0.5) : 0)) / cells;
        }
    }
    for (int c = 0; c < cells * cells; c++) {
        const int v = c + c / cells, corners[6] = {v, v + 1, v + side + 1, v, v + side + 1, v + side};
        for (int k = 0; k < 6; k++) d.corner[6 * c + k] = corners[k], twin[6 * c + k] = -1;
        delaunay_join(twin, 6 * c + 2, 6 * c + 3);
        if (c % cells) delaunay_join(twin, 6 * c + 5, 6 * (c - 1) + 1);
        if (c / cells) delaunay_join(twin, 6 * c, 6 * (c - cells) + 4);
    }
    while (delaunay_flip(&d, twin)) continue;
    free(twin);
    return d;
}

#endif
