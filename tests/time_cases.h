// Problems on which the methods in time are measured, for the tests and the tables.
#ifndef TIME_CASES_H
#define TIME_CASES_H

#include "problems.h"

static inline real hump(const real *x, real t, void *user) { return (void)t, (void)user, 1 + 0.5 * cos(PI * x[0]); }
static inline real cubic_storage(real u, void *user) { return (void)user, u + u * u * u / 3; }
static inline real pulsing(const real *x, real t, void *user) { return (void)x, (void)user, 1.5 + 0.3 * sin(10 * t); }

typedef struct {
    double u[9];
    fvdeg_counters count;
} outcome;

// A smooth nonlinear problem with these data at its left end.
static inline outcome smooth_run_with(fvdeg_field data, fvdeg_stepping time) {
    fvdeg_mesh *mesh = line(0, 1, 8);
    fvdeg_solver *s = make(
        &(fvdeg_problem){.mesh = mesh,
                         .material = {.b.fn = cubic_storage, .phi = fvdeg_power(2)},
                         .velocity.value = {1},
                         .initial.fn = hump,
                         .time = time,
                         .boundaries = &(fvdeg_boundary){.name = "xmin", .condition = FVDEG_DIRICHLET, .data = data},
                         .boundary_count = 1});
    int ok = advance(s, 0.3);
    outcome result = {.count = fvdeg_count(s)};
    for (int i = 0; i < 9; i++) result.u[i] = ok ? fvdeg_values(s)[i] : NAN;
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return result;
}

static inline outcome smooth_run(fvdeg_stepping time) { return smooth_run_with((fvdeg_field){.fn = pulsing}, time); }

// With constant data, the error alone limits the steps.
static inline outcome settling_run(fvdeg_stepping time) { return smooth_run_with((fvdeg_field){.value = 1.5}, time); }

static inline double apart(outcome a, outcome b) {
    double sum = 0;
    for (int i = 0; i < 9; i++) sum += fabs(a.u[i] - b.u[i]) / 9;
    return sum;
}

static inline real fractional_flow(real u, void *user) { return (void)user, u * u / (u * u + (1 - u) * (1 - u)); }

// Water enters dry rock: a fan from 1 down to 1/sqrt(2), where f' = x/t, and then a shock.
static inline real buckley_leverett(const real *x, real t, void *user) {
    double lo = sqrt(0.5), hi = 1;
    if (x[0] > t * (1 + sqrt(2)) / 2) return (void)user, 0;
    for (int i = 0; i < 50; i++) {
        double u = (lo + hi) / 2;
        *(2 * u * (1 - u) / pow(u * u + (1 - u) * (1 - u), 2) > x[0] / t ? &lo : &hi) = u;
    }
    return lo;
}

// The mean L1 error over eight times, as it depends on where the shock stands in its cell.
static inline double front_error(int dim, fvdeg_volumes_fn *volumes, fvdeg_method_fn *method) {
    const fvdeg_boundary ends[] = {{.name = "xmin", .condition = FVDEG_DIRICHLET, .data.value = 1},
                                   {.name = "xmax", .condition = FVDEG_OUTFLOW}};
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1, 1}, .cells = {100, 2 * (dim - 1)}}, NULL);
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                            .material.f.fn = fractional_flow,
                                            .velocity.value = {1},
                                            .boundaries = ends,
                                            .boundary_count = 2,
                                            .volumes = volumes,
                                            .flux = fvdeg_upwind,
                                            .time.method = method});
    double error = 0;
    for (int k = 0; k < 8 && advance(s, 0.5 + 0.0135 * k); k++)
        error += fvdeg_distance(s, &(fvdeg_field){.fn = buckley_leverett}, 0).l1 / 8;
    CHECK(fvdeg_integrate(s, 0, 0).min >= 0 && fvdeg_integrate(s, 0, 0).max <= 1);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return error;
}

#endif
