// Systems given by callbacks: the examples of VoronoiFVM.jl 3.5.2, scales, bounds, boundaries and faults.
#include "problems.h"

#define BOTH_ENDS(k, left, right)                                                                                      \
    {.name = "xmin", .species = (k), .condition = FVDEG_DIRICHLET, .data.value = (left)}, {                            \
        .name = "xmax", .species = (k), .condition = FVDEG_DIRICHLET, .data.value = (right)                            \
    }

static void run_to(fvdeg_solver *s, double t) {
    fvdeg_error err;
    succeeded(fvdeg_advance(s, t, &err), &err);
    for (int k = 0; k < fvdeg_describe(s).species; k++) {
        fvdeg_audit_report report = {0};
        succeeded(fvdeg_audit(s, k, &report, &err), &err);
        NEAR(report.balance_error + report.bound_excess, 0, TOL(1e-11, 1000));
    }
}

static double value(const fvdeg_solver *s, int node, int k) {
    return fvdeg_values(s)[node * fvdeg_describe(s).species + k];
}

static double nodal_sum(const fvdeg_solver *s, int k) {
    double sum = 0;
    for (int i = 0; i < fvdeg_describe(s).unknowns; i++) sum += value(s, i, k);
    return sum;
}

static void cross_diffusion(const real *a, const real *b, const fvdeg_place *at, real *g) {
    for (int k = 0; k < 2; k++) g[k] = *(double *)at->user * (a[k] - b[k]) * (0.01 + a[1 - k] + b[1 - k]) / at->h;
}

static void product(const real *u, const fvdeg_place *at, real *r) { (void)at, r[0] = u[0] * u[1], r[1] = -r[0]; }
static real rising(const real *x, real t, void *user) { return (void)t, (void)user, 1e-4 * (0.01 + x[0]); }
static real sinking(const real *x, real t, void *user) { return (void)t, 1e-4 * (*(double *)user - x[0]); }

static void example_110(void) {
    static const double path[] = {1, 0.5, 0.25, 0.1, 0.05, 0.025, 0.01};
    double eps = 1, top = 1.01;
    fvdeg_mesh *mesh = line(0, 1, 100);
    fvdeg_species system = {.count = 2,
                            .unknowns =
                                (fvdeg_unknown[]){{.source.fn = rising}, {.source = {.fn = sinking, .user = &top}}},
                            .flux = cross_diffusion,
                            .reaction = product,
                            .user = &eps};
    for (int first = 0; first < COUNT(path); first += COUNT(path) - 1) { // along the path, and at one leap
        fvdeg_solver *s =
            make(&(fvdeg_problem){.mesh = mesh,
                                  .model = fvdeg_species_model(&system),
                                  .boundaries = (fvdeg_boundary[]){BOTH_ENDS(0, 1, 0), BOTH_ENDS(1, 1, 0)},
                                  .boundary_count = 4});
        for (int i = first; i < COUNT(path); i++) eps = path[i], steady(s);
        NEAR(value(s, 2, 0), 0.7117546972922056, TOL(1e-10, 1000));
        NEAR(value(s, 2, 1), 1.376051263060574, TOL(1e-10, 1000));
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

// user: the number of species, and their diffusivity.
static void diffusion(const real *a, const real *b, const fvdeg_place *at, real *g) {
    const double *p = at->user;
    for (int k = 0; k < p[0]; k++) g[k] = p[1] * (a[k] - b[k]) / at->h + at->q * (at->q > 0 ? a[k] : b[k]);
}

static void chain(const real *u, const fvdeg_place *at, real *r) {
    if (at->region == 1) r[0] = u[0], r[1] = -u[0];
    if (at->region == 3) r[1] = u[1], r[2] = -u[1];
}

static int beyond(const real *x, void *user) { return x[0] > *(double *)user; }

static void example_120(void) {
    double from[] = {0, 30.0 / 29, 57.0 / 29}, top = 3, sum = 0;
    fvdeg_mesh *mesh = line(0, 3, 29);
    fvdeg_unknown unknowns[] = {
        {.name = "A", .source = {.fn = sinking, .user = &top}, .regions = (int[]){1}, .region_count = 1},
        {.name = "B"},
        {.regions = (int[]){3}, .region_count = 1}};
    fvdeg_species system = {
        .count = 3, .unknowns = unknowns, .flux = diffusion, .reaction = chain, .user = (double[]){3, 1}};
    fvdeg_solver *s;
    for (int i = 0; i < 3; i++) fvdeg_mesh_tag_region(mesh, i + 1, NULL, beyond, &from[i], NULL);
    s = make(
        &(fvdeg_problem){.mesh = mesh,
                         .model = fvdeg_species_model(&system),
                         .boundaries = &(fvdeg_boundary){.name = "xmax", .species = 2, .condition = FVDEG_DIRICHLET},
                         .boundary_count = 1,
                         .time.step = 0.1});
    memset(unknowns, 0, sizeof unknowns), memset(&system, 0, sizeof system); // the solver has its own
    for (int step = 1; step <= 100; step++) run_to(s, 0.1 * step), sum += 0.1 * nodal_sum(s, 1);
    CLOSE(sum, 0.06905275757589627, TOL(1e-10, 1000));
    CHECK(value(s, 10, 0) > 0 && value(s, 11, 0) == 0 && value(s, 18, 2) == 0 && value(s, 19, 2) > 0);
    CHECK(strcmp(fvdeg_species_name(s, 0), "A") == 0 && strcmp(fvdeg_species_name(s, 2), "u2") == 0);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

static void exchange(const real *u, const fvdeg_place *at, real *r) { (void)at, r[0] = u[0] - u[1], r[1] = -r[0]; }
static void gain(const real *u, const fvdeg_place *at, real *r) { (void)at, r[0] = u[1] - u[0], r[1] = -r[0]; }

static real bell(const real *x, real t, void *user) {
    return (void)t, exp(-*(double *)user * (pow(x[0] - 0.5, 2) + pow(x[1] - 0.5, 2)));
}

static void example_210(void) {
    fvdeg_mesh *mesh = cube(2, 10);
    fvdeg_species system = {.count = 2,
                            .unknowns = (fvdeg_unknown[2]){{.source = {.fn = bell, .user = &(double){20}}}},
                            .flux = diffusion,
                            .reaction = exchange,
                            .user = (double[]){2, 0.01}};
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh, .model = fvdeg_species_model(&system), .time.step = 0.01});
    run_to(s, 1);
    CLOSE(nodal_sum(s, 0) + nodal_sum(s, 1), 16.01812472041518, TOL(1e-10, 1000));
    NEAR(value(s, 60, 0), 0.5487390261862584, TOL(1e-10, 1000));
    NEAR(value(s, 60, 1), 0.1972766576538316, TOL(1e-10, 1000));
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

static void example_215(void) {
    fvdeg_mesh *mesh = cube(2, 10);
    fvdeg_species system = {.count = 2,
                            .unknowns = (fvdeg_unknown[2]){{.initial = {.fn = bell, .user = &(double){5}}}},
                            .flux = diffusion,
                            .inflow = gain,
                            .user = (double[]){2, 0.01}};
    fvdeg_boundary side[] = {{.name = "xmax", .condition = FVDEG_INFLOW},
                             {.name = "xmax", .species = 1, .condition = FVDEG_INFLOW}};
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                            .model = fvdeg_species_model(&system),
                                            .boundaries = side,
                                            .boundary_count = 2,
                                            .time.step = 100});
    for (int n = 0; n < 42; n++) run_to(s, fvdeg_time(s) + 0.01 * pow(1.2, n));
    NEAR(value(s, 12, 0), 0.2760603343272377, TOL(1e-10, 1000));
    NEAR(value(s, 12, 1), 0.21398717886736265, TOL(1e-10, 1000));
    CLOSE(fvdeg_boundary_inflow(s, 0, 0).total, -fvdeg_boundary_inflow(s, 1, 1).total, TOL(1e-12, 100));
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

// Two copies of d/dt (u + u^3) - (u^2)'' + u^2 = 3, each in the unit that user gives for it.
static void scaled_storage(const real *u, const fvdeg_place *at, real *b) {
    for (int k = 0; k < 2; k++) b[k] = u[k] * (1 + pow(u[k] / ((double *)at->user)[k], 2));
}

static void scaled_flux(const real *a, const real *b, const fvdeg_place *at, real *g) {
    for (int k = 0; k < 2; k++) g[k] = (a[k] + b[k]) / ((double *)at->user)[k] * (a[k] - b[k]) / at->h;
}

static void scaled_reaction(const real *u, const fvdeg_place *at, real *r) {
    for (int k = 0; k < 2; k++) r[k] = u[k] * (u[k] / ((double *)at->user)[k]) - 3 * ((double *)at->user)[k];
}

static real cubic(real u, void *user) { return (void)user, u + u * u * u; }
static real squared(real u, const real *x, real t, void *user) { return (void)x, (void)t, (void)user, u * u; }

static void copies_in_any_units(void) {
    fvdeg_mesh *mesh = cube(2, 8);
    for (int run = 0; run < 4; run++) { // from zero, with and without Dirichlet data to show the scale
        double far = EPS > 1e-10 ? 1e6 : 1e15, unit[2] = {1, run & 1 ? 1 / far : far};
        fvdeg_species system = {.count = 2,
                                .unknowns = (fvdeg_unknown[]){{.range = {0, FVDEG_INF}}, {.range = {0, FVDEG_INF}}},
                                .storage = scaled_storage,
                                .flux = scaled_flux,
                                .reaction = scaled_reaction,
                                .user = unit};
        fvdeg_boundary ends[] = {BOTH_ENDS(0, 2, 0), BOTH_ENDS(1, 2 * unit[1], 0)};
        fvdeg_problem problem = {
            .mesh = mesh, .boundaries = run & 2 ? ends : NULL, .boundary_count = run & 2, .time.step = 0.1};
        fvdeg_solver *scalar, *s;
        problem.material =
            (fvdeg_material){.b.fn = cubic, .phi = fvdeg_power(2), .reaction.fn = squared, .source.value = 3};
        scalar = make(&problem);
        problem.material = (fvdeg_material){0}, problem.model = fvdeg_species_model(&system),
        problem.boundary_count *= 2;
        s = make(&problem);
        for (int stage = 0; stage < 2; stage++) {
            if (stage) steady(s), steady(scalar);
            else run_to(s, 0.3), run_to(scalar, 0.3);
            for (int i = 0; i < 2 * 81; i++)
                NEAR(value(s, i / 2, i % 2) / unit[i % 2], value(scalar, i / 2, 0), TOL(1e-10, 4000));
        }
        CHECK(fvdeg_count(s).cut_steps == 0);
        fvdeg_free(s), fvdeg_free(scalar);
    }
    fvdeg_mesh_free(mesh);
}

// Robertson's stiff kinetics, which refuses negative concentrations.
static void robertson(const real *u, const fvdeg_place *at, real *r) {
    (void)at;
    r[0] = 0.04 * u[0] - 1e4 * u[1] * u[2], r[2] = -3e7 * u[1] * u[1];
    r[1] = u[0] < 0 || u[0] > 1 || u[1] < 0 || u[2] < 0 ? NAN : -r[0] - r[2];
}

static void stiff_kinetics_within_bounds(void) {
    fvdeg_mesh *mesh = line(0, 1, 2);
    fvdeg_species system = {.count = 3,
                            .unknowns = (fvdeg_unknown[]){{.initial.value = 1, .range = {0, 1}},
                                                          {.range = {0, 1}, .scale = 1e-5},
                                                          {.range = {0, 1}}},
                            .reaction = robertson};
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh, .model = fvdeg_species_model(&system)});
    run_to(s, 40);
    CLOSE(value(s, 1, 0), 0.7158270687, 2e-3), CLOSE(value(s, 1, 1), 9.185534765e-6, 5e-3); // Hairer and Wanner 1996
    CHECK(fvdeg_count(s).steps < 1000);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

static void diffusion_slopes(const real *a, const real *b, const fvdeg_place *at, real *d) {
    const double *p = at->user;
    (void)a, (void)b, d[0] = p[2] / at->h + fmax(at->q, 0), d[1] = -p[2] / at->h + fmin(at->q, 0);
}

// One species with a tensor, a flow and a free outlet is the scalar equation, on every kind of volume.
static void one_species_is_the_scalar_equation(void) {
    fvdeg_volumes_fn *const kinds[] = {fvdeg_voronoi, fvdeg_cells, fvdeg_barycentric};
    fvdeg_boundary ends[] = {{.name = "xmin", .condition = FVDEG_DIRICHLET, .data.value = 1},
                             {.name = "xmax", .condition = FVDEG_OUTFLOW}};
    for (int run = 0; run < 9; run++) {
        double p[] = {1, 0.1, 0.1};
        fvdeg_mesh *mesh = cube(1 + run / 3, 4);
        fvdeg_field start = {.fn = bell, .user = &(double){5}};
        fvdeg_species system = {.count = 1,
                                .unknowns = &(fvdeg_unknown){.initial = start},
                                .flux = diffusion,
                                .flux_slopes = diffusion_slopes,
                                .user = p};
        fvdeg_problem problem = {.mesh = mesh,
                                 .volumes = kinds[run % 3],
                                 .material.tensor = {{2}, {0, 3}, {0, 0, 1}},
                                 .velocity.value = {1},
                                 .boundaries = ends,
                                 .boundary_count = 2,
                                 .cell_means = run == 4,
                                 .model = fvdeg_species_model(&system),
                                 .time.step = 0.1};
        fvdeg_solver *s = make(&problem), *scalar;
        static real fluxes[2][4000];
        fvdeg_error err;
        problem.model = (fvdeg_model){0}, problem.material.phi = fvdeg_linear(0.1), problem.flux = fvdeg_upwind,
        problem.initial = start;
        scalar = make(&problem);
        run_to(s, 0.5), run_to(scalar, 0.5);
        if (CHECK(fvdeg_describe(s).faces <= 4000))
            fvdeg_face_fluxes(s, 0, fluxes[0], NULL), fvdeg_face_fluxes(scalar, 0, fluxes[1], NULL);
        for (int f = 0; f < fvdeg_describe(s).faces; f++) NEAR(fluxes[0][f], fluxes[1][f], TOL(1e-10, 500));
        succeeded(fvdeg_check_slopes(s, &err), &err);
        p[2] = 0.2, fvdeg_check_slopes(s, &err);
        FAILED(err, FVDEG_BAD_LAW, "slope");
        fvdeg_free(s), fvdeg_free(scalar), fvdeg_mesh_free(mesh);
    }
}

static void broken(const real *u, const fvdeg_place *at, real *r) { r[1] = at->x[0] > 0.6 ? NAN : u[1]; }
static void broken_flux(const real *a, const real *b, const fvdeg_place *at, real *g) { (void)b, broken(a, at, g); }

static void refused(const fvdeg_species *system, fvdeg_status status, const char *words) {
    fvdeg_mesh *mesh = line(0, 1, 4);
    fvdeg_error err;
    fvdeg_solver *s =
        fvdeg_create(&(fvdeg_problem){.mesh = mesh,
                                      .model = fvdeg_species_model(system),
                                      .boundaries = &(fvdeg_boundary){.species = 1, .condition = FVDEG_INFLOW},
                                      .boundary_count = 1},
                     &err);
    if (s) fvdeg_advance(s, 1, &err);
    FAILED(err, status, words);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

#define BAD(status, words, ...) refused(&(fvdeg_species){.count = 2, __VA_ARGS__}, status, words)
#define BAD_UNKNOWN(status, words, ...) BAD(status, words, .unknowns = (fvdeg_unknown[2]){{__VA_ARGS__}})

static void bad_input(void) {
    refused(NULL, FVDEG_BAD_INPUT, "null");
    refused(&(fvdeg_species){0}, FVDEG_BAD_INPUT, "count");
    refused(&(fvdeg_species){.count = 1}, FVDEG_BAD_INPUT, "no species 1");
    BAD(FVDEG_BAD_INPUT, "slopes", .reaction_slopes = broken);
    BAD(FVDEG_BAD_LAW, "storage or its slope gives no number for u1=0, at (0.75)", .storage = broken);
    BAD(FVDEG_BAD_LAW, "reaction or its slope", .reaction = broken);
    BAD(FVDEG_BAD_LAW, "inflow or its slope", .inflow = broken);
    BAD(FVDEG_BAD_LAW, "flux or its slope gives no number for u1=0, at (0.625)", .flux = broken_flux);
    BAD_UNKNOWN(FVDEG_BAD_INPUT, "unknown 0: range", .range = {1, 0});
    BAD_UNKNOWN(FVDEG_BAD_INPUT, "region_count", .region_count = 1);
    BAD_UNKNOWN(FVDEG_BAD_INPUT, "tag 7", .regions = (int[]){7}, .region_count = 1);
    BAD_UNKNOWN(FVDEG_BAD_INPUT, "salt=0", .name = "salt", .range = {1, 2});
    BAD_UNKNOWN(FVDEG_BAD_LAW, "initial is NaN", .initial.value = NAN);
    BAD_UNKNOWN(FVDEG_BAD_LAW, "source is NaN", .source.value = NAN);
}

static void refused_memory_leaks_nothing(void) {
    fvdeg_mesh *mesh = cube(2, 3);
    fvdeg_solver *s = NULL;
    for (int refuse = 1; !s && refuse < 500; refuse++) {
        counting_memory memory;
        fvdeg_error err;
        s = fvdeg_create(&(fvdeg_problem){.mesh = mesh,
                                          .model = fvdeg_species_model(&(fvdeg_species){.count = 3}),
                                          .memory = counting_start(&memory, refuse)},
                         &err);
        fvdeg_free(s);
        CHECK((s || err.status == FVDEG_NO_MEMORY) && memory.live == 0);
    }
    CHECK(s);
    fvdeg_mesh_free(mesh);
}

int main(int argc, char **argv) {
    RUN(example_110);
    RUN(example_120);
    RUN(example_210);
    RUN(example_215);
    RUN(copies_in_any_units);
    RUN(stiff_kinetics_within_bounds);
    RUN(one_species_is_the_scalar_equation);
    RUN(bad_input);
    RUN(refused_memory_leaks_nothing);
    return check_report();
}
