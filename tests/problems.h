// Short ways to state and run a problem, and the problems that several programs share.
#ifndef PROBLEMS_H
#define PROBLEMS_H

#include "check.h"

#define PI 3.14159265358979323846

// Fields of an fvdeg_problem: Dirichlet values at both ends in x, or Dirichlet data all round.
#define ENDS(left, right)                                                                                              \
    .boundaries = (fvdeg_boundary[]){{.name = "xmin", .condition = FVDEG_DIRICHLET, .data.value = (left)},             \
                                     {.name = "xmax", .condition = FVDEG_DIRICHLET, .data.value = (right)}},           \
    .boundary_count = 2
#define EVERYWHERE(...)                                                                                                \
    .boundaries = &(fvdeg_boundary){.condition = FVDEG_DIRICHLET, .data = {__VA_ARGS__}}, .boundary_count = 1

static inline int succeeded(fvdeg_status status, const fvdeg_error *err) {
    if (status) printf("    status %d: %s\n", status, err->text);
    return CHECK(status == FVDEG_OK);
}

static inline fvdeg_mesh *line(double lo, double hi, int cells) {
    return fvdeg_mesh_box(&(fvdeg_box){.lo = {lo}, .hi = {hi}, .cells = {cells}}, NULL);
}

// The unit interval, square or cube.
static inline fvdeg_mesh *cube(int dim, int cells) {
    return fvdeg_mesh_box(&(fvdeg_box){.hi = {1, 1, 1}, .cells = {cells, dim > 1 ? cells : 0, dim > 2 ? cells : 0}},
                          NULL);
}

// These three check that the call succeeds; the last two also that the mass balance closes.
static inline fvdeg_solver *make(const fvdeg_problem *problem) {
    fvdeg_error err = {0};
    fvdeg_solver *s = fvdeg_create(problem, &err);
    succeeded(err.status, &err);
    return s;
}

static inline int advance(fvdeg_solver *s, double t) {
    fvdeg_error err;
    return succeeded(fvdeg_advance(s, t, &err), &err) && NEAR(fvdeg_mass_balance(s, 0).error, 0, TOL(1e-12, 500));
}

static inline int steady(fvdeg_solver *s) {
    fvdeg_error err;
    return succeeded(fvdeg_steady(s, &err), &err) && NEAR(fvdeg_mass_balance(s, 0).error, 0, TOL(1e-12, 500));
}

static inline real square(real u, void *user) { return (void)user, u * u; }

// The stream function of q = 10 ((x - x^2)(1 - 2y), -(y - y^2)(1 - 2x)).
static inline real whirl(const real *x, real t, void *user) {
    return (void)t, (void)user, 10 * x[0] * (1 - x[0]) * x[1] * (1 - x[1]);
}

static inline real wave(const real *x, real t, void *user) { return (void)user, fmax(50 * (200 * t - x[0]), 0); }

// phi = u^2, f = u, q = 100: a front that travels at 200, up to t = 0.004.
static inline fvdeg_norms wave_error(int cells, fvdeg_flux_fn *flux, fvdeg_stepping time) {
    fvdeg_mesh *mesh = line(0, 1, cells);
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                            .material.phi = fvdeg_power(2),
                                            .velocity.value = {100},
                                            EVERYWHERE(.fn = wave),
                                            .flux = flux,
                                            .time = time});
    fvdeg_norms error;
    advance(s, 0.004);
    error = fvdeg_distance(s, &(fvdeg_field){.fn = wave}, 0);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return error;
}

// Barenblatt's solution of u_t = Laplace(u^2), with a radius of 0.8 at t = 0.01; user: the dimension.
static inline real barenblatt(const real *x, real t, void *user) {
    double d = *(int *)user, a = d / (d + 2), k = a / (4 * d), r2 = x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
    return pow(t, -a) * fmax(0, 0.64 * k * pow(0.01, -2 * a / d) - k * r2 * pow(t, -2 * a / d));
}

// The L1 error on (-1, 1)^dim after the run from t = 0.001 to 0.01.
static inline double barenblatt_error(int dim, int cells, fvdeg_stepping time) {
    fvdeg_field exact = {.fn = barenblatt, .user = &dim};
    fvdeg_mesh *mesh =
        fvdeg_mesh_box(&(fvdeg_box){.lo = {-1, -1}, .hi = {1, 1}, .cells = {cells, dim > 1 ? cells : 0}}, NULL);
    fvdeg_solver *s;
    double error;
    time.start = 0.001;
    s = make(&(fvdeg_problem){.mesh = mesh, .material.phi = fvdeg_power(2), .initial = exact, .time = time});
    advance(s, 0.01);
    error = fvdeg_distance(s, &exact, 0).l1;
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return error;
}

#endif
