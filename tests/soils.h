// The benchmarks for Richards' equation, each run with default settings.
#ifndef SOILS_H
#define SOILS_H

#include "problems.h"

#define SOIL(theta_r_, theta_s_, alpha_, n_, ks_)                                                                      \
    {                                                                                                                  \
        .model = fvdeg_van_genuchten, .theta_r = (theta_r_), .theta_s = (theta_s_), .alpha = (alpha_), .n = (n_),      \
        .ks = (ks_)                                                                                                    \
    }

// What a column leaves to compare: the water gained, heads at chosen places, and the highest head.
typedef struct {
    double gain, head[3], min, max, balance;
    fvdeg_counters count;
} soil_result;

static inline double head_at(const fvdeg_solver *s, real z) {
    real head = NAN;
    fvdeg_probe(s, &z, &head, NULL);
    return head;
}

// Coming from the top, where the head first falls below a value.
static inline double height_of(const fvdeg_solver *s, double head) {
    const real *u = fvdeg_values(s);
    real x[2][3];
    int i = fvdeg_describe(s).unknowns - 1;
    while (i > 1 && u[i - 1] >= head) i--;
    fvdeg_node(s, i, x[1]), fvdeg_node(s, i - 1, x[0]);
    return x[1][0] + (x[0][0] - x[1][0]) * (head - u[i]) / (u[i - 1] - u[i]);
}

static inline soil_result soil_run(fvdeg_solver *s, double t) {
    soil_result r = {.gain = NAN};
    fvdeg_balance balance;
    if (!advance(s, t)) return r;
    balance = fvdeg_mass_balance(s, 0);
    r.gain = balance.mass - balance.initial, r.balance = balance.error;
    r.min = fvdeg_integrate(s, 0, 0).min, r.max = fvdeg_integrate(s, 0, 0).max, r.count = fvdeg_count(s);
    return r;
}

static inline int above(const real *x, void *user) { return x[0] > *(double *)user; }

// Fuhrmann and Langmach 1998: infiltration from a coarse soil into a fine one. head[0] is at the interface.
static inline soil_result layered_column(fvdeg_flux_fn *flux, double t) {
    double middle = 7.5;
    fvdeg_mesh *mesh = line(0, 15, 100);
    fvdeg_material top = {.tag = 1, .soil = SOIL(0.083, 1, 50, 1.92, 6.06e-7)};
    fvdeg_solver *s;
    soil_result r;
    fvdeg_mesh_tag_region(mesh, 1, NULL, above, &middle, NULL);
    s = make(&(fvdeg_problem){.mesh = mesh,
                              .material.soil = SOIL(0.083, 1, 50, 1.92, 6.06e-8),
                              .materials = &top,
                              .material_count = 1,
                              .initial.value = -10.197,
                              ENDS(-10.197, 0),
                              .flux = flux});
    r = soil_run(s, t);
    r.gain -= 0.075 * (1 - fvdeg_van_genuchten(&top.soil, -10.197).theta); // the top node is left out
    r.head[0] = head_at(s, 7.5);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return r;
}

static inline int in_box(const real *x, void *user) {
    const double *box = (const double *)user;
    return x[0] > box[0] && x[0] < box[1] && x[1] > box[2] && x[1] < box[3];
}

// Grid lines that fall on each of the breaks, with the given number of cells between them.
static inline void fit_lines(real *lines, const double *breaks, const int *cells, int count) {
    for (int k = 0; k < count; lines += cells[k++])
        for (int i = 0; i <= cells[k]; i++) lines[i] = breaks[k] + (breaks[k + 1] - breaks[k]) * i / cells[k];
}

// The same paper's section: 30 days of inflow into four dry soils, on 22 x 30 nodes.
static inline soil_result layered_section(void) {
    double boxes[4][4] = {{0, 8, 6.2, 7}, {0, 8, 5.5, 6.2}, {1, 3, 4, 5}, {0, 2.25, 6.499, 7}};
    const fvdeg_material soils[] = {{.tag = 1, .soil = SOIL(0.27, 0.37, 3.34, 1.98, 9.15e-5)},
                                    {.tag = 2, .soil = SOIL(0.28, 0.35, 3.63, 1.63, 5.45e-5)},
                                    {.tag = 3, .soil = SOIL(0.26, 0.32, 3.45, 5, 4.8e-4)}};
    real x[22], z[30];
    fvdeg_mesh *mesh;
    fvdeg_solver *s;
    soil_result r;
    fit_lines(x, (double[]){0, 1, 2.25, 3, 8}, (int[]){3, 4, 3, 11}, 4);
    fit_lines(z, (double[]){0, 4, 5, 5.5, 6.2, 6.5}, (int[]){14, 5, 3, 4, 3}, 5);
    mesh = fvdeg_mesh_box(&(fvdeg_box){.cells = {21, 29}, .lines = {x, z}}, NULL);
    for (int k = 0; k < 3; k++) fvdeg_mesh_tag_region(mesh, k + 1, NULL, in_box, boxes[k], NULL);
    fvdeg_mesh_tag_boundary(mesh, 7, "inlet", in_box, boxes[3], NULL);
    s = make(&(fvdeg_problem){.mesh = mesh,
                              .material.soil = SOIL(0.26, 0.32, 3.45, 5, 4.8e-5),
                              .materials = soils,
                              .material_count = 3,
                              .initial.value = -1000,
                              .boundaries =
                                  &(fvdeg_boundary){.name = "inlet", .condition = FVDEG_INFLOW, .data.value = 2.3e-7},
                              .boundary_count = 1});
    r = soil_run(s, 30 * 86400);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return r;
}

static inline real haverkamp_theta(real h, void *user) {
    return (void)user, 0.075 + 0.212 * 1.611e6 / (1.611e6 + pow(fmax(-h, 0), 3.96));
}
static inline real haverkamp_k(real h, void *user) {
    return (void)user, 0.00944 * 1.175e6 / (1.175e6 + pow(fmax(-h, 0), 4.74));
}

// Celia et al. 1990, Haverkamp's sand, as plain laws: the heads at depths 10, 15 and 20.
static inline soil_result celia_sand(int cells) {
    fvdeg_mesh *mesh = line(0, 40, cells);
    fvdeg_solver *s =
        make(&(fvdeg_problem){.mesh = mesh,
                              .material = {.b.fn = haverkamp_theta, .k.fn = haverkamp_k, .f.fn = haverkamp_k},
                              .velocity.value = {-1},
                              .initial.value = -61.5,
                              ENDS(-61.5, -20.7)});
    soil_result r = soil_run(s, 360);
    for (int k = 0; k < 3; k++) r.head[k] = head_at(s, 30 - 5 * k);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return r;
}

// Their dry soil: head[0] is the depth at which the head is -500.
static inline soil_result celia_dry(int cells) {
    fvdeg_mesh *mesh = line(0, 100, cells);
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                            .material.soil = SOIL(0.102, 0.368, 0.0335, 2, 0.00922),
                                            .initial.value = -1000,
                                            ENDS(-1000, -75)});
    soil_result r = soil_run(s, 86400);
    r.head[0] = 100 - height_of(s, -500);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return r;
}

static inline real hydrostatic(const real *x, real t, void *user) { return (void)t, -x[user ? *(int *)user : 0]; }

// Miller et al. 1998: ponded infiltration into sand, or clay loam, above a water table.
static inline soil_result miller(int loam, int cells) {
    const fvdeg_soil soils[] = {SOIL(0.093, 0.301, 5.47, 4.264, 5.04), SOIL(0.095, 0.410, 1.9, 1.31, 0.062)};
    fvdeg_mesh *mesh = line(0, loam ? 2 : 10, cells);
    fvdeg_solver *s =
        make(&(fvdeg_problem){.mesh = mesh, .material.soil = soils[loam], .initial.fn = hydrostatic, ENDS(0, 0.1)});
    soil_result r = soil_run(s, loam ? 1 : 0.18);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return r;
}

// Vanderborght et al. 2005: rain on sand, loam or clay. head[0] is the speed of the front.
static inline soil_result vanderborght(int which, int cells) {
    const fvdeg_soil soils[] = {SOIL(0.045, 0.43, 0.15, 3, 1000), SOIL(0.08, 0.43, 0.04, 1.6, 50),
                                SOIL(0.10, 0.40, 0.01, 1.1, 10)};
    const double end[] = {0.4, 0.9, 0.6};
    const fvdeg_boundary ends[] = {
        {.name = "xmin", .condition = FVDEG_OUTFLOW},
        {.name = "xmax", .condition = FVDEG_INFLOW, .data.value = 100, .limit = {-FVDEG_INF, 0}}};
    fvdeg_mesh *mesh = line(0, 200, cells);
    fvdeg_solver *s = make(&(fvdeg_problem){
        .mesh = mesh, .material.soil = soils[which], .initial.value = -400, .boundaries = ends, .boundary_count = 2});
    double height = advance(s, 0.6 * end[which]) ? height_of(s, -100) : NAN;
    soil_result r = soil_run(s, end[which]);
    r.head[0] = (height - height_of(s, -100)) / (0.4 * end[which]);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return r;
}

#endif
