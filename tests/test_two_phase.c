// Two-phase flow with both schemes: Michel's cases, Buckley and Leverett's, gravity, wells and boundaries.
#include "two_phase_cases.h"

#define BOTH_SCHEMES for (int scheme = 0; scheme < 2; scheme++)

// Advances, and checks by the audit that 0 <= u <= 1 throughout and that each phase is conserved.
static int flow_to(fvdeg_solver *s, double t) {
    fvdeg_error err;
    int ok = succeeded(fvdeg_advance(s, t, &err), &err);
    for (int phase = 0; ok && phase < 2; phase++) {
        fvdeg_audit_report report = {0};
        ok = succeeded(fvdeg_audit(s, phase, &report, &err), &err) && NEAR(report.balance_error, 0, TOL(1e-10, 4000));
        if (phase == 0) CHECK(report.min >= 0 && report.max <= 1 && report.bound_excess == 0);
    }
    return ok;
}

static double at(const fvdeg_solver *s, double x, double y, int species) {
    real values[2] = {NAN, NAN};
    fvdeg_probe(s, (real[]){x, y, 0}, values, NULL);
    return values[species];
}

// The L1 distance between two runs on the same volumes.
static double apart(fvdeg_solver *const s[2], int species) {
    double sum = 0;
    for (int i = 0; i < fvdeg_describe(s[0]).unknowns; i++)
        sum +=
            fvdeg_node(s[0], i, NULL) * fabs(fvdeg_values(s[0])[2 * i + species] - fvdeg_values(s[1])[2 * i + species]);
    return sum;
}

static real falling(real s, void *user) { return (void)user, 1 - s; }
static real step_down(const real *x, real t, void *user) { return (void)t, (void)user, x[0] < 0.5 ? 0.9 : 0.3; }

static real bands(const real *x, real t, void *user) {
    (void)t, (void)user;
    return 40 * (fabs(x[0] - 0.2) < 0.1) + 20 * (fabs(x[0] - 0.8) < 0.1) - 60 * (fabs(x[0] - 0.5) < 0.1);
}

// Michel 2001, section 5.4.
static fvdeg_solver *michel_line(const fvdeg_mesh *mesh, double power, int capillary, int scheme, double step) {
    fvdeg_two_phase flow = {.phase = {{.kr = fvdeg_power(power)}, {.kr = fvdeg_power(power)}},
                            .capillary.fn = capillary ? falling : NULL,
                            .impurity = 0.2,
                            .balance = EPS > 1e-10,
                            .global_pressure = scheme};
    return make(&(fvdeg_problem){.mesh = mesh,
                                 .model = fvdeg_two_phase_model(&flow),
                                 .volumes = fvdeg_cells,
                                 .material.source.fn = bands,
                                 .initial.fn = step_down,
                                 .time.step = step});
}

static void schemes_meet_on_a_line(void) {
    for (int power = 1; power <= 3; power += 2) {
        double gap[3];
        for (int level = 0; level < 3; level++) {
            fvdeg_mesh *mesh = line(0, 1, 20 << 2 * level);
            fvdeg_solver *s[2];
            BOTH_SCHEMES flow_to(s[scheme] = michel_line(mesh, power, 1, scheme, 0.001), 0.05);
            gap[level] = apart(s, 0);
            BOTH_SCHEMES fvdeg_free(s[scheme]);
            fvdeg_mesh_free(mesh);
        }
        CHECK(gap[1] < gap[0] / 2 && gap[2] < gap[1] / 2 && gap[2] < 1e-3);
    }
}

// With a total mobility of 1, the flow is 4 at x = 0.2, 8 on [0.3, 0.4] and -4 on [0.6, 0.7].
static void line_tends_to_what_is_injected(void) {
    fvdeg_mesh *mesh = line(0, 1, 100);
    BOTH_SCHEMES {
        fvdeg_solver *s = michel_line(mesh, 1, 1, scheme, 0);
        flow_to(s, 20);
        NEAR(fvdeg_distance(s, &(fvdeg_field){.value = 0.8}, 0).max, 0, 1e-4);
        NEAR(at(s, 0.305, 0, 1) - at(s, 0.395, 0, 1), 8 * 0.09, 1e-4);
        NEAR(at(s, 0.005, 0, 1) - at(s, 0.995, 0, 1), 0.8 + 0.8 + 0.4 - 0.4 - 0.4, 1e-4);
        NEAR(fvdeg_integrate(s, 0, 1).u, 0, 1e-4);
        fvdeg_free(s);
        flow_to(s = michel_line(mesh, 1, 0, scheme, 0), 1);
        NEAR(at(s, 0.055, 0, 0), 0.9, TOL(1e-10, 1000)), NEAR(at(s, 0.955, 0, 0), 0.3, TOL(1e-10, 1000));
        NEAR(at(s, 0.5, 0, 0), 0.8, 1e-3);
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

static real root_law(real s, void *user) { return (void)user, 0.5 * sqrt((1 - s) / s); }

static real discs(const real *x, real t, void *user) {
    (void)t, (void)user;
    return 10 * (hypot(x[0] - 0.5, x[1] - 0.8) < 0.1) + 20 * (hypot(x[0] - 0.2, x[1] - 0.2) < 0.1) -
           30 * (hypot(x[0] - 0.8, x[1] - 0.5) < 0.1);
}

// Michel 2001, chapter 7: on squares and on triangles, with either kind of volume.
static void schemes_meet_in_the_plane(void) {
    for (int kind = 0; kind < 3; kind++) {
        double gap[2];
        for (int level = 0; level < 2; level++) {
            fvdeg_box box = {.hi = {1, 1}, .cells = {3 << level, 3 << level}};
            fvdeg_mesh *mesh = kind ? fvdeg_mesh_acute(&box, 1, NULL) : cube(2, 8 << level);
            fvdeg_solver *s[2];
            BOTH_SCHEMES {
                fvdeg_two_phase flow = {
                    .phase = {{.kr = fvdeg_power(3), .viscosity = 2}, {.kr = fvdeg_power(3), .viscosity = 3}},
                    .capillary.fn = root_law,
                    .impurity = 0.2,
                    .balance = 1,
                    .global_pressure = scheme};
                s[scheme] = make(&(fvdeg_problem){.mesh = mesh,
                                                  .model = fvdeg_two_phase_model(&flow),
                                                  .volumes = kind < 2 ? fvdeg_cells : fvdeg_voronoi,
                                                  .material.source.fn = discs,
                                                  .cell_means = kind == 1,
                                                  .initial.value = 0.5});
                flow_to(s[scheme], 2.1);
            }
            gap[level] = apart(s, 0);
            BOTH_SCHEMES {
                flow_to(s[scheme], 9.1);
                NEAR(fvdeg_integrate(s[scheme], 0, 0).u, 0.78, 0.02);
                fvdeg_free(s[scheme]);
            }
            fvdeg_mesh_free(mesh);
        }
        CHECK(gap[1] < 0.8 * gap[0]);
    }
}

#define OPEN(side, p)                                                                                                  \
    {.name = (side), .condition = FVDEG_OUTFLOW}, {                                                                    \
        .name = (side), .species = 1, .condition = FVDEG_DIRICHLET, .data.value = (p)                                  \
    }

// Where u falls through the middle of the jump from 0.63002 to 0.2.
static double shock(const fvdeg_solver *s) {
    double x = 0;
    while (x < 100 && at(s, x, 0, 0) > 0.415) x += 0.02;
    return x;
}

static void buckley_leverett(void) {
    static real porosity[100];
    for (int c = 0; c < COUNT(porosity); c++) porosity[c] = 0.2;
    for (int run = 0; run < 8; run++) {
        int cells = run & 4 ? 100 : 50;
        fvdeg_mesh *mesh = line(0, 100, cells);
        fvdeg_two_phase flow = {.phase = {{.viscosity = 1e-3, .residual = 0.2}, {.viscosity = 1e-3, .residual = 0.2}},
                                .pore_index = 4,
                                .global_pressure = run & 1};
        fvdeg_boundary ends[] = {{.name = "xmin", .condition = FVDEG_INFLOW, .data.value = 3e-7}, OPEN("xmax", 2e5)};
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .model = fvdeg_two_phase_model(&flow),
                                                .volumes = run & 2 ? fvdeg_cells : fvdeg_voronoi,
                                                .material.tensor = {{1e-12}},
                                                .cell_porosity = porosity,
                                                .boundaries = ends,
                                                .boundary_count = 3,
                                                .initial.value = 0.2});
        flow_to(s, 1e7);
        NEAR(shock(s), 31.674, 2 * 100.0 / cells);
        CHECK(fvdeg_integrate(s, 0, 0).min >= 0.2 - TOL(1e-12, 4));
        CLOSE(fvdeg_boundary_inflow(s, 2, 1).total, -3, TOL(1e-9, 1e4));
        flow_to(s, 1e8); // long after breakthrough
        CLOSE(fvdeg_boundary_inflow(s, 1, 0).rate + fvdeg_boundary_inflow(s, 2, 1).rate, -3e-7, TOL(1e-6, 1e4));
        CHECK(fvdeg_boundary_inflow(s, 1, 0).rate < -2.9e-7);
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static void few_steps_are_taken_again(void) {
    for (int run = 0; run < 4; run++) {
        reservoir r = (run & 2 ? inversion : five_spot)(12, run & 1);
        fvdeg_counters count;
        if (EPS < 1e-10 || run & 2) { // a float cannot resolve the pressure over six decades
            flow_to(r.solver, r.end);
            count = fvdeg_count(r.solver);
            CHECK(10 * (count.rejected_steps + count.cut_steps) <= count.steps);
        }
        if (run & 2) CHECK(at(r.solver, 50, 20, 0) > 0.95 && at(r.solver, 50, 80, 0) < 0.05);
        reservoir_free(r);
    }
}

// At rest, pc = 1 - u rises with height as the weight of the wetting phase says.
static void capillary_fringe(void) {
    static const real rows[] = {0, 1, 1, 0};
    fvdeg_mesh *mesh = line(0, 1, 100);
    BOTH_SCHEMES {
        fvdeg_two_phase flow = {.phase = {{.density = 3}, {.density = 2.5}},
                                .capillary = fvdeg_table(rows, 2),
                                .gravity = {-1},
                                .global_pressure = scheme};
        fvdeg_solver *s =
            make(&(fvdeg_problem){.mesh = mesh, .model = fvdeg_two_phase_model(&flow), .initial.value = 0.5});
        fvdeg_error err;
        succeeded(fvdeg_steady(s, &err), &err);
        NEAR(at(s, 0.1, 0, 0), 0.7, scheme ? 3e-3 : TOL(1e-9, 1e4));
        NEAR(at(s, 0, 0, 1) - at(s, 1, 0, 1), 2.5, scheme ? 3e-3 : TOL(1e-9, 1e4));
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

// The last of the oil leaves ever more slowly, and in the end Darcy's law holds for the water alone.
static void steady_flood_leaves_only_water(void) {
    const fvdeg_well wells[] = {{.rate.value = 0.2}, {.x = {1}, .rate.value = -0.2}};
    fvdeg_mesh *mesh = line(0, 1, 20);
    BOTH_SCHEMES {
        fvdeg_two_phase flow = {.phase = {{.kr = fvdeg_power(4)}, {.kr = fvdeg_power(3), .viscosity = 10}},
                                .wells = wells,
                                .well_count = 2,
                                .global_pressure = scheme};
        fvdeg_solver *s =
            make(&(fvdeg_problem){.mesh = mesh, .model = fvdeg_two_phase_model(&flow), .initial.value = 0.5});
        fvdeg_error err;
        succeeded(fvdeg_steady(s, &err), &err);
        NEAR(fvdeg_mass_balance(s, 0).mass, 1, 4 * cbrt(100 * EPS));
        CLOSE(at(s, 0, 0, 1) - at(s, 1, 0, 1), 0.2, 16 * cbrt(100 * EPS));
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

// Dry rock, whose capillary pressure is infinite, soaks up an amount that grows as the root of time.
// Four times the time is the same as half the cell size, so the schemes come closer as it goes on.
static void imbibition_into_dry_rock(void) {
    fvdeg_mesh *mesh = line(0, 1, 100);
    fvdeg_boundary wet[] = {{.name = "xmin", .condition = FVDEG_DIRICHLET, .data.value = 1},
                            {.name = "xmin", .species = 1, .condition = FVDEG_DIRICHLET}};
    double soaked[2][2];
    BOTH_SCHEMES {
        fvdeg_two_phase flow = {.pore_index = 2, .entry_pressure = 1, .global_pressure = scheme};
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .model = fvdeg_two_phase_model(&flow),
                                                .volumes = fvdeg_cells,
                                                .boundaries = wet,
                                                .boundary_count = 2});
        for (int i = 0; i < 2; i++) flow_to(s, i ? 2 : 0.5), soaked[scheme][i] = fvdeg_mass_balance(s, 0).mass;
        fvdeg_free(s);
    }
    CLOSE(soaked[1][1], 2 * soaked[1][0], 2e-3);
    CLOSE(soaked[0][1] / soaked[1][1], 1, 0.7 * fabs(soaked[0][0] / soaked[1][0] - 1));
    fvdeg_mesh_free(mesh);
}

// The pressure of a source in the plane, p = -log(|x| / r) / (2 pi) with r = 0.001.
static real radial(const real *x, real t, void *user) {
    return (void)t, (void)user, -log(hypot(x[0], x[1]) / 0.001) / (2 * PI);
}

static void well_index_gives_the_rate(void) {
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.lo = {-1, -1}, .hi = {1, 1}, .cells = {20, 20}}, NULL);
    fvdeg_well well = {.index = 1 / (log(0.1 / 0.001) / (2 * PI) - 0.25)};
    fvdeg_boundary rim[] = {{.condition = FVDEG_OUTFLOW},
                            {.species = 1, .condition = FVDEG_DIRICHLET, .data.fn = radial}};
    fvdeg_solver *s =
        make(&(fvdeg_problem){.mesh = mesh,
                              .model = fvdeg_two_phase_model(&(fvdeg_two_phase){.wells = &well, .well_count = 1}),
                              .boundaries = rim,
                              .boundary_count = 2,
                              .time.step = 1});
    flow_to(s, 1);
    CLOSE(fvdeg_mass_balance(s, 0).produced, 1, 0.02);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

static real ripple(const real *x, real t, void *user) {
    return (void)t, (void)user, 0.5 + 0.3 * sin(9 * x[0] + 5 * x[1] + 3 * x[2]);
}

// Every term at once, in 1D to 3D: the slopes are right, and the stated total rate leaves.
static void slopes_and_rates(void) {
    for (int run = 0; run < 12; run++) {
        int dim = 1 + run / 4;
        fvdeg_mesh *mesh = cube(dim, dim < 3 ? 4 : 3);
        fvdeg_well wells[] = {{.x = {0.3}, .index = 2, .pressure.value = 9, .impurity = 0.4},
                              {.x = {0.7}, .index = 1, .pressure.value = -5}};
        fvdeg_two_phase flow = {.phase = {{.density = 2, .residual = 0.1}, {.density = 1, .viscosity = 3}},
                                .pore_index = 2,
                                .entry_pressure = 0.3,
                                .gravity = {0.3, -1, 0.5},
                                .wells = wells,
                                .well_count = 2,
                                .global_pressure = run & 1};
        fvdeg_boundary ends[] = {{.name = "xmin", .condition = FVDEG_OUTFLOW},
                                 {.name = "xmin", .species = 1, .condition = FVDEG_INFLOW, .data.value = -0.25},
                                 OPEN("xmax", -6)};
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .model = fvdeg_two_phase_model(&flow),
                                                .volumes = run & 2 ? fvdeg_cells : fvdeg_voronoi,
                                                .material.source.value = 0.1,
                                                .boundaries = ends,
                                                .boundary_count = 4,
                                                .initial.fn = ripple});
        fvdeg_error err;
        flow_to(s, 0.01);
        if (EPS < 1e-10) succeeded(fvdeg_check_slopes(s, &err), &err);
        flow_to(s, 1);
        CLOSE(fvdeg_boundary_inflow(s, 0, 0).total + fvdeg_boundary_inflow(s, 1, 1).total, -0.25, TOL(1e-12, 500));
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

// The tensor makes some couplings negative; upwinding by the sign of each flux still keeps the bounds.
static void skewed_permeability(void) {
    fvdeg_mesh *mesh = cube(2, 6);
    fvdeg_two_phase flow = {.pore_index = 2, .entry_pressure = 0.01};
    fvdeg_point_source points[] = {{.x = {0.1, 0.1}, .rate.value = 1},
                                   {.x = {0.9, 0.9}, .rate.value = -1, .species = 1}};
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                            .model = fvdeg_two_phase_model(&flow),
                                            .material.tensor = {{1, -0.9}, {-0.9, 1}},
                                            .point_sources = points,
                                            .point_source_count = 2});
    flow_to(s, 0.1);
    CLOSE(fvdeg_mass_balance(s, 0).mass, 0.1, TOL(1e-12, 1000));
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

static void refused(fvdeg_two_phase flow, fvdeg_problem problem, fvdeg_status status, const char *words) {
    fvdeg_mesh *mesh = cube(2, 3);
    fvdeg_error err;
    fvdeg_solver *s;
    problem.mesh = mesh, problem.model = fvdeg_two_phase_model(&flow);
    s = fvdeg_create(&problem, &err);
    if (s) fvdeg_advance(s, 1, &err);
    FAILED(err, status, words);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

static real no_number(real s, void *user) { return (void)user, s > 0.5 && s < 0.6 ? NAN : s; }
static real never(const real *x, real t, void *user) { return (void)x, (void)t, (void)user, NAN; }

#define BAD_FLOW(status, words, ...) refused((fvdeg_two_phase){__VA_ARGS__}, (fvdeg_problem){0}, status, words)
#define BAD_WELL(status, words, ...) BAD_FLOW(status, words, .wells = &(fvdeg_well){__VA_ARGS__}, .well_count = 1)
#define BAD_ENDS(words, count, ...)                                                                                    \
    refused((fvdeg_two_phase){0},                                                                                      \
            (fvdeg_problem){.boundaries = (fvdeg_boundary[]){__VA_ARGS__}, .boundary_count = (count)},                 \
            FVDEG_BAD_INPUT, words)

static void bad_input(void) {
    static const real late[] = {0, 0, 0.6, 0, 1, 1};
    BAD_WELL(FVDEG_BAD_INPUT, "0 enters and 2 leaves: 2 too little", .rate.value = -2);
    refused((fvdeg_two_phase){.balance = 1}, (fvdeg_problem){.material.source.value = 3}, FVDEG_BAD_INPUT,
            "3 too much");
    refused((fvdeg_two_phase){0}, (fvdeg_problem){.initial.value = 2}, FVDEG_BAD_INPUT, "saturation=2");
    refused((fvdeg_two_phase){.capillary.fn = falling, .global_pressure = 1},
            (fvdeg_problem){.material.tensor = {{1, -0.9}, {-0.9, 1}}}, FVDEG_BAD_MESH, "phase by phase");
    BAD_FLOW(FVDEG_BAD_INPUT, "phase[1]", .phase[1].viscosity = -1);
    BAD_FLOW(FVDEG_BAD_INPUT, "less than 1", .phase = {{.residual = 0.5}, {.residual = 0.5}});
    BAD_FLOW(FVDEG_BAD_INPUT, "needs the first", .entry_pressure = 1);
    BAD_FLOW(FVDEG_BAD_INPUT, "gravity", .gravity = {NAN});
    BAD_FLOW(FVDEG_BAD_INPUT, "impurity", .impurity = 2);
    BAD_FLOW(FVDEG_BAD_INPUT, "well_count", .well_count = 1);
    BAD_FLOW(FVDEG_BAD_INPUT, "phase[0].kr: fvdeg_power", .phase[0].kr = fvdeg_power(-1));
    BAD_FLOW(FVDEG_BAD_LAW, "phase[1].kr gives no number", .phase[1].kr.fn = no_number);
    BAD_FLOW(FVDEG_BAD_LAW, "must rise from 0", .phase[1].kr.fn = falling);
    BAD_FLOW(FVDEG_BAD_LAW, "capillary must fall", .capillary = fvdeg_linear(1));
    BAD_FLOW(FVDEG_BAD_LAW, "neither phase", .phase = {{.kr = fvdeg_table(late, 3)}, {.kr = fvdeg_table(late, 3)}});
    BAD_WELL(FVDEG_BAD_INPUT, "outside the mesh", .x = {2});
    BAD_WELL(FVDEG_BAD_INPUT, "index must", .index = -1);
    BAD_WELL(FVDEG_BAD_INPUT, "no index", .pressure.value = 1);
    BAD_WELL(FVDEG_BAD_LAW, "well 0: rate", .rate.fn = never);
    BAD_ENDS("saturation needs an entry", 1, {.species = 1, .condition = FVDEG_DIRICHLET});
    BAD_ENDS("holds the pressure", 1, {.condition = FVDEG_DIRICHLET});
    BAD_ENDS("is for the saturation", 1, {.species = 1, .condition = FVDEG_OUTFLOW});
    BAD_ENDS("no rate or limit", 1, {.condition = FVDEG_INFLOW, .limit = {0, 1}});
    BAD_ENDS("not from 0 to 1", 2, {.condition = FVDEG_DIRICHLET, .data.value = 2},
             {.species = 1, .condition = FVDEG_DIRICHLET});
}

static void refused_memory_leaks_nothing(void) {
    fvdeg_mesh *mesh = cube(2, 3);
    fvdeg_solver *s = NULL;
    for (int refuse = 1; !s && refuse < 500; refuse++) {
        counting_memory memory;
        fvdeg_error err;
        s = fvdeg_create(&(fvdeg_problem){.mesh = mesh,
                                          .model = fvdeg_two_phase_model(&(fvdeg_two_phase){.global_pressure = 1}),
                                          .memory = counting_start(&memory, refuse)},
                         &err);
        fvdeg_free(s);
        CHECK((s || err.status == FVDEG_NO_MEMORY) && memory.live == 0);
    }
    CHECK(s);
    fvdeg_mesh_free(mesh);
}

int main(int argc, char **argv) {
    RUN(schemes_meet_on_a_line);
    RUN(line_tends_to_what_is_injected);
    RUN(schemes_meet_in_the_plane);
    RUN(buckley_leverett);
    RUN(few_steps_are_taken_again);
    RUN(capillary_fringe);
    RUN(steady_flood_leaves_only_water);
    RUN(imbibition_into_dry_rock);
    RUN(well_index_gives_the_rate);
    RUN(slopes_and_rates);
    RUN(skewed_permeability);
    RUN(bad_input);
    RUN(refused_memory_leaks_nothing);
    return check_report();
}
