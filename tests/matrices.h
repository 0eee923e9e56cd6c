// Matrices as finite volumes give them, for the tests and benchmarks of the linear solvers.
#ifndef MATRICES_H
#define MATRICES_H

#include "check.h"

typedef struct {
    fvdeg_matrix a;
    int *pair;
    real *points; // three for each node, in cell widths
    real *exact, *b, *x;
} test_system;

static inline void *system_array(int count, size_t size) {
    void *block = calloc((size_t)count + 1, size);
    if (!block) abort();
    return block;
}

// Room for n nodes and `most` pairs, of which there are none yet.
static inline test_system system_new(int n, int block, int most) {
    test_system s;
    memset(&s, 0, sizeof s);
    s.a.n = n, s.a.block = block;
    s.a.pair = s.pair = system_array(2 * most, sizeof(int));
    s.a.diagonal = system_array(n * block * block, sizeof(real));
    s.a.off = system_array(2 * most * block * block, sizeof(real));
    s.points = system_array(3 * n, sizeof(real));
    s.exact = system_array(n * block, sizeof(real));
    s.b = system_array(n * block, sizeof(real));
    s.x = system_array(n * block, sizeof(real));
    return s;
}

static inline void system_free(test_system *s) {
    free(s->pair), free(s->a.diagonal), free(s->a.off);
    free(s->points), free(s->exact), free(s->b), free(s->x);
}

static inline void system_join(test_system *s, int i, int j) {
    s->pair[2 * s->a.pairs] = i, s->pair[2 * s->a.pairs + 1] = j, s->a.pairs++;
}

static inline test_system system_grid(int nx, int ny, int nz, int block) {
    const int n = nx * ny * nz, size[3] = {nx, ny, nz}, step[3] = {1, nx, nx * ny};
    test_system s = system_new(n, block, 3 * n);
    s.a.dimension = 1 + (ny > 1) + (nz > 1);
    for (int i = 0; i < n; i++)
        for (int d = 0; d < 3; d++) {
            int at = i / step[d] % size[d];
            s.points[3 * i + d] = (real)at;
            if (at + 1 < size[d]) system_join(&s, i, i + step[d]);
        }
    return s;
}

// Triangles between rows of points, numbered at random. Each row has its own spacing, so that
// degrees vary and the graph has no straight lines across the rows.
static inline test_system system_triangles(int rows, int block) {
    const int most = 2 * rows * rows + 2 * rows;
    int *start = system_array(rows + 1, sizeof(int)), *name = system_array(most, sizeof(int)), n;
    double *x = system_array(most, sizeof(double));
    test_system s;
    for (int r = 0; r < rows; r++) {
        int i = start[r];
        while (x[i] < rows - 1) x[i + 1] = x[i] + uniform(0.5, 1.5), i++;
        start[r + 1] = i + 1;
    }
    n = start[rows];
    for (int i = 0; i < n; i++) {
        int j = (int)uniform(0, i + 1);
        name[i] = name[j], name[j] = i;
    }
    s = system_new(n, block, 3 * n);
    s.a.dimension = 2;
    for (int r = 0; r < rows; r++) {
        for (int i = start[r]; i < start[r + 1]; i++) {
            s.points[3 * name[i]] = (real)x[i], s.points[3 * name[i] + 1] = (real)r;
            if (i > start[r]) system_join(&s, name[i - 1], name[i]);
        }
        for (int i = r ? start[r - 1] : 0, j = start[r]; i < start[r];) {
            system_join(&s, name[i], name[j]);
            if (j + 1 < start[r + 1] && (i + 1 == start[r] || x[j + 1] < x[i + 1])) j++;
            else i++;
        }
    }
    free(start), free(name), free(x);
    return s;
}

// Sets the flux over pair p, of each species, to out u_i - in u_j.
static inline void system_flux(test_system *s, int p, double out, double in) {
    const int b = s->a.block, i = s->pair[2 * p], j = s->pair[2 * p + 1];
    for (int e = 0; e < b * b; e += b + 1) {
        s->a.diagonal[i * b * b + e] += (real)out, s->a.off[2 * p * b * b + e] = (real)-in;
        s->a.diagonal[j * b * b + e] += (real)in, s->a.off[(2 * p + 1) * b * b + e] = (real)-out;
    }
}

// Only the storage term.
static inline void system_mass(test_system *s, double mass) {
    const int bb = s->a.block * s->a.block;
    for (int e = 0; e < s->a.n * bb; e++) s->a.diagonal[e] = e % bb % (s->a.block + 1) ? 0 : (real)mass;
    memset(s->a.off, 0, sizeof(real) * (size_t)(2 * s->a.pairs * bb));
}

// An implicit Euler step in a closed domain, with dt D/h^2 = number and upwind convection at the
// cell Peclet numbers peclet (1, 0.5, 0.25).
static inline void system_step(test_system *s, double number, double peclet) {
    system_mass(s, 1);
    for (int p = 0; p < s->a.pairs; p++) {
        const real *from = s->points + 3 * s->pair[2 * p], *to = s->points + 3 * s->pair[2 * p + 1];
        double q = 0;
        for (int d = 0; d < 3; d++) q += peclet * (double)(to[d] - from[d]) / (1 << d);
        system_flux(s, p, number * (1 + fmax(q, 0)), number * (1 + fmax(-q, 0)));
    }
}

// Makes Dirichlet rows of the nodes at x = 0.
static inline void system_hold(test_system *s) {
    for (int e = 0; e < 2 * s->a.pairs; e++)
        if (s->points[3 * s->pair[e]] == 0) s->a.off[e] = 0, s->a.diagonal[s->pair[e]] = 1;
}

// Returns A x, which the caller frees.
static inline double *system_times(const test_system *s, const real *x) {
    const int b = s->a.block;
    double *y = system_array(s->a.n * b, sizeof(double));
    for (int e = -s->a.n; e < 2 * s->a.pairs; e++) {
        int i = e < 0 ? e + s->a.n : s->pair[e], j = e < 0 ? i : s->pair[e ^ 1];
        const real *block = e < 0 ? s->a.diagonal + i * b * b : s->a.off + e * b * b;
        for (int k = 0; k < b * b; k++) y[i * b + k / b] += (double)block[k] * (double)x[j * b + k % b];
    }
    return y;
}

// Sets b to suit exact.
static inline void system_pose(test_system *s) {
    double *y = system_times(s, s->exact);
    for (int i = 0; i < s->a.n * s->a.block; i++) s->b[i] = (real)y[i];
    free(y);
}

static inline void system_pose_random(test_system *s) {
    for (int i = 0; i < s->a.n * s->a.block; i++) s->exact[i] = (real)uniform(1, 2);
    system_pose(s);
}

static inline fvdeg_status system_solve(test_system *s, fvdeg_linear_solver *solver, double tolerance,
                                        fvdeg_error *err) {
    memcpy(s->x, s->b, sizeof(real) * (size_t)(s->a.n * s->a.block));
    return solver->solve(solver, s->x, (real)tolerance, err);
}

// The largest relative error of an entry of x; NaN if one is.
static inline double system_error(const test_system *s) {
    double worst = 0;
    for (int i = 0; i < s->a.n * s->a.block && !isnan(worst); i++) {
        double error = s->x[i] == s->exact[i] ? 0 : fabs((double)s->x[i] / (double)s->exact[i] - 1);
        if (!(error <= worst)) worst = error;
    }
    return worst;
}

// |b - A x| / |b| for block 1, with each row divided by its diagonal entry.
static inline double system_residual(const test_system *s) {
    double *y = system_times(s, s->x), r = 0, b = 0;
    for (int i = 0; i < s->a.n; i++) {
        r += pow(((double)s->b[i] - y[i]) / (double)s->a.diagonal[i], 2);
        b += pow((double)s->b[i] / (double)s->a.diagonal[i], 2);
    }
    free(y);
    return sqrt(r / b);
}

#endif
