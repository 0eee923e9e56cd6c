// The seven tables of Quenjel 2019, section 6, on the FVCA5 family 1, with dt = 0.1 h^2.
#ifndef QUENJEL_H
#define QUENJEL_H

#include "problems.h"

// The L2 errors over space and time at levels 1 to 4: from a separate program, and from the paper.
static const double quenjel_reference[7][4] = {
    {1.17688e-2, 2.83753e-3, 7.01692e-4, 1.74930e-4}, {6.82805e-2, 6.80647e-2, 6.43254e-2, 5.79154e-2},
    {1.43276e-2, 4.30001e-3, 1.48980e-3, 6.16612e-4}, {1.39066e-2, 6.23820e-3, 2.61662e-3, 1.12859e-3},
    {1.74123e-2, 1.40011e-2, 1.07616e-2, 7.97778e-3}, {6.93879e-3, 3.69419e-3, 1.91678e-3, 9.63544e-4},
    {3.93964e-5, 2.52347e-5, 1.42650e-5, 7.37127e-6}};

static inline real quenjel_heat(const real *x, real t, void *user) {
    return (void)user, (1 + cos(PI * x[0]) * exp(-PI * PI * t)) / 2;
}
static inline real quenjel_front(const real *x, real t, void *user) { return (void)user, fmax(3 * t - x[0], 0); }
static inline real quenjel_sine(const real *x, real t, void *user) {
    return (void)user, (t + 0.2) * sin(PI * (x[0] + x[1]) / 4);
}
static inline real quenjel_k(real u, void *user) { return (void)user, u * u / (1 + u * u); }
static inline real quenjel_f(real u, void *user) { return (void)user, u / (1.5 - u); }

static inline void quenjel_velocity(const real *x, real t, real *q, void *user) {
    real u = quenjel_sine(x, t, user);
    q[0] = u * (1.5 - u), q[1] = -q[0];
}

// u is a function of x + y, along whose level lines q runs: convection drops out.
static inline real quenjel_source(const real *x, real t, void *user) {
    double s = PI * (x[0] + x[1]) / 4, u = quenjel_sine(x, t, user), ux = (t + 0.2) * PI / 4 * cos(s);
    return sin(s) - 1.001 * (2 * u / pow(1 + u * u, 2) * ux * ux - quenjel_k(u, user) * u * PI * PI / 16);
}

typedef struct {
    fvdeg_field exact;
    double t, squares, min;
} quenjel_result;

static inline int quenjel_add_step(fvdeg_solver *s, void *user) {
    quenjel_result *r = (quenjel_result *)user;
    r->squares += (fvdeg_time(s) - r->t) * pow(fvdeg_distance(s, &r->exact, 0).l2, 2);
    r->t = fvdeg_time(s), r->min = fmin(r->min, fvdeg_integrate(s, 0, 0).min);
    return 0;
}

// Runs one table (1 to 7) at one level; returns the error, and the least value of any step.
static inline double quenjel_error(int table, int level, double *min) {
    int test = table <= 3 ? 0 : table <= 6 ? 1 : 2, scheme = table == 7 ? 2 : (table - 1) % 3;
    const double end[] = {0.15, 0.2, 0.1}, ratio[] = {1000, 100, 0.001}, h = 0.5 / (1 << level);
    quenjel_result result = {.exact.fn = test == 0 ? quenjel_heat : test == 1 ? quenjel_front : quenjel_sine, .min = 1};
    fvdeg_boundary data = {.condition = FVDEG_DIRICHLET, .data = result.exact};
    fvdeg_mesh *mesh = fvdeg_mesh_acute(&(fvdeg_box){.hi = {1, 1}, .cells = {1 << level, 1 << level}}, 1, NULL);
    fvdeg_problem p = {.mesh = mesh,
                       .material.tensor = {{1, 0}, {0, ratio[test]}},
                       .initial = result.exact,
                       .volumes = fvdeg_barycentric,
                       .flux = scheme == 0   ? fvdeg_centred
                               : scheme == 1 ? fvdeg_upstream
                                             : fvdeg_upwind,
                       .element_flux = scheme == 2 ? fvdeg_positive : NULL,
                       .time = {.step = 0.1 * h * h, .on_step = quenjel_add_step, .user = &result}};
    fvdeg_solver *s;
    if (test > 0) p.boundaries = &data, p.boundary_count = 1;
    if (test < 2) p.material.phi = fvdeg_power(test + 1), p.velocity.value[0] = test;
    else
        p.material.k.fn = quenjel_k, p.material.f.fn = quenjel_f, p.material.source.fn = quenjel_source,
        p.velocity.fn = quenjel_velocity;
    s = make(&p);
    advance(s, end[test]);
    CHECK(fvdeg_count(s).cut_steps == 0);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    *min = result.min;
    return sqrt(result.squares);
}

#endif
