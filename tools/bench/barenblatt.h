// Barenblatt's solution of u_t = Laplace(u^2) on (-1, 1)^dim, and fvdeg's run of it.
#ifndef BARENBLATT_H
#define BARENBLATT_H

#include "race.h"

#define BARENBLATT_START 0.001
#define BARENBLATT_END 0.01 // when the front has a radius of 0.8

// u = max(height - curvature |x|^2, 0) at one time, so that no side is charged for powers.
typedef struct {
    double height, curvature;
} barenblatt;

static inline barenblatt barenblatt_at(int dim, double t) {
    const double a = dim / (dim + 2.0), k = a / (4 * dim);
    return (barenblatt){pow(t, -a) * 0.64 * k * pow(BARENBLATT_END, -2 * a / dim), k * pow(t, -a - 2 * a / dim)};
}

static inline double barenblatt_value(const double *x, double t, void *profile) {
    const barenblatt *p = profile;
    const double u = p->height - p->curvature * (x[0] * x[0] + x[1] * x[1]);
    return (void)t, u > 0 ? u : 0;
}

// A grid with side nodes along each axis, the first and last on the boundary.
typedef struct {
    int dim, side;
} barenblatt_grid;

static inline int barenblatt_nodes(barenblatt_grid g) { return g.dim > 1 ? g.side * g.side : g.side; }

// Writes the exact solution to u, and returns the L1 distance by which that moved it.
static inline double barenblatt_set(barenblatt_grid g, double t, double *u) {
    barenblatt profile = barenblatt_at(g.dim, t);
    const double h = 2.0 / (g.side - 1);
    double sum = 0;
    for (int j = 0; j < (g.dim > 1 ? g.side : 1); j++) {
        const double height = g.dim == 1 ? 1 : j && j < g.side - 1 ? h : h / 2;
        for (int i = 0; i < g.side; i++, u++) {
            const double x[2] = {i * h - 1, g.dim > 1 ? j * h - 1 : 0}, exact = barenblatt_value(x, t, &profile);
            sum += fabs(*u - exact) * height * (i && i < g.side - 1 ? h : h / 2);
            *u = exact;
        }
    }
    return sum;
}

static inline race_run barenblatt_solve(barenblatt_grid g, fvdeg_problem problem) {
    barenblatt first = barenblatt_at(g.dim, BARENBLATT_START), last = barenblatt_at(g.dim, BARENBLATT_END);
    const fvdeg_box box = {.lo = {-1, -1}, .hi = {1, 1}, .cells = {g.side - 1, g.dim > 1 ? g.side - 1 : 0}};
    fvdeg_mesh *mesh = fvdeg_mesh_box(&box, NULL);
    problem.mesh = mesh, problem.material.phi = fvdeg_power(2), problem.time.start = BARENBLATT_START;
    problem.initial = (fvdeg_field){.fn = barenblatt_value, .user = &first};
    fvdeg_solver *solver = race_solve(&problem, BARENBLATT_END);
    const fvdeg_field exact = {.fn = barenblatt_value, .user = &last};
    const race_run run = race_finish(solver, fvdeg_distance(solver, &exact, 0).l1);
    fvdeg_mesh_free(mesh);
    return run;
}

#endif
