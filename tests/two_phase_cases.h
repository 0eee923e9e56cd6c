// Two hard two-phase problems, in SI units, for the tests and the benchmark.
#ifndef TWO_PHASE_CASES_H
#define TWO_PHASE_CASES_H

#include "problems.h"

// A run on the unit square times 100 m, of n x n cells, with the arrays that its solver borrows.
typedef struct {
    fvdeg_mesh *mesh;
    fvdeg_solver *solver;
    real *permeability, *porosity;
    double end;
} reservoir;

static inline reservoir reservoir_new(int n) {
    reservoir r = {.mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {100, 100}, .cells = {n, n}}, NULL),
                   .permeability = calloc((size_t)n * (size_t)n, sizeof(real)),
                   .porosity = calloc((size_t)n * (size_t)n, sizeof(real))};
    if (!r.permeability || !r.porosity) exit(1);
    for (int c = 0; c < n * n; c++) r.permeability[c] = 1e-12, r.porosity[c] = 0.2;
    return r;
}

static inline void reservoir_start(reservoir *r, const fvdeg_two_phase *flow, fvdeg_field initial) {
    r->solver = make(&(fvdeg_problem){.mesh = r->mesh,
                                      .model = fvdeg_two_phase_model(flow),
                                      .volumes = fvdeg_cells,
                                      .cell_tensors = r->permeability,
                                      .cell_porosity = r->porosity,
                                      .initial = initial});
}

static inline void reservoir_free(reservoir r) {
    fvdeg_free(r.solver), fvdeg_mesh_free(r.mesh);
    free(r.permeability), free(r.porosity);
}

// Half a pore volume of water drives oil from corner to corner. The permeability of each cell is
// drawn on its own, from six decades.
static inline reservoir five_spot(int n, int global_pressure) {
    reservoir r = reservoir_new(n);
    fvdeg_well wells[] = {{.x = {0, 0}, .rate.value = 1e-4}, {.x = {100, 100}, .rate.value = -1e-4}};
    check_state.seed = 5;
    for (int c = 0; c < n * n; c++) r.permeability[c] = pow(10, uniform(-16, -10));
    reservoir_start(&r,
                    &(fvdeg_two_phase){.phase = {{.kr = fvdeg_power(2), .viscosity = 1e-3, .residual = 0.2},
                                                 {.kr = fvdeg_power(2), .viscosity = 5e-3, .residual = 0.2}},
                                       .wells = wells,
                                       .well_count = 2,
                                       .global_pressure = global_pressure},
                    (fvdeg_field){.value = 0.2});
    r.end = 1e7;
    return r;
}

static inline real water_on_top(const real *x, real t, void *user) {
    return (void)t, (void)user, x[1] > 50 + 5 * cos(PI * x[0] / 100);
}

// Water lies on oil in a closed box, and the two change places through each other.
static inline reservoir inversion(int n, int global_pressure) {
    reservoir r = reservoir_new(n);
    reservoir_start(&r,
                    &(fvdeg_two_phase){.phase = {{.kr = fvdeg_power(2), .viscosity = 1e-3, .density = 1000},
                                                 {.kr = fvdeg_power(2), .viscosity = 2e-3, .density = 700}},
                                       .gravity = {0, -9.81},
                                       .global_pressure = global_pressure},
                    (fvdeg_field){.fn = water_on_top});
    r.end = 1e9;
    return r;
}

#endif
