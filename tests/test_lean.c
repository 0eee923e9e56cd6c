// The lean solver, as firmware uses it: a buffer for memory, bounded calls, sleep, and long runs.
#include "check.h"

enum { NODES = 41, SURFACE = 0, BOTTOM = 1 };

static void *buffer[16384];

// A column of soil, 1 cm between nodes, in centimetres and hours.
typedef struct {
    fvdeg_memory memory;
    fvdeg_box box;
    fvdeg_problem problem;
    fvdeg_material layer[8];
    fvdeg_boundary boundary[2];
    fvdeg_error err;
} column;

// Sand, loam, silt loam and clay loam (Carsel and Parrish 1988).
static fvdeg_soil soil(int kind) {
    static const double rows[4][5] = {{0.045, 0.43, 0.145, 2.68, 29.7},
                                      {0.078, 0.43, 0.036, 1.56, 1.04},
                                      {0.067, 0.45, 0.020, 1.41, 0.45},
                                      {0.095, 0.41, 0.019, 1.31, 0.26}};
    const double *row = rows[kind % 4];
    return (fvdeg_soil){.model = fvdeg_van_genuchten,
                        .theta_r = (real)row[0],
                        .theta_s = (real)row[1],
                        .alpha = (real)row[2],
                        .n = (real)row[3],
                        .ks = (real)row[4],
                        .air_entry = 2};
}

static void describe(column *c, size_t bytes, int nodes, int layers) {
    memset(c, 0, sizeof *c);
    c->memory = (fvdeg_memory){.buffer = buffer, .size = bytes};
    c->box = (fvdeg_box){.hi = {(real)(nodes - 1)}, .cells = {nodes - 1}, .memory = &c->memory};
    for (int i = 0; i < layers; i++) c->layer[i] = (fvdeg_material){.tag = i + 1, .soil = soil(i)};
    c->boundary[SURFACE] =
        (fvdeg_boundary){.name = "xmax", .condition = FVDEG_INFLOW, .data.value = 2, .limit = {-15000, 0}};
    c->boundary[BOTTOM] = (fvdeg_boundary){.name = "xmin", .condition = FVDEG_OUTFLOW};
    c->problem = (fvdeg_problem){.material.soil = soil(1),
                                 .materials = layers ? c->layer : NULL,
                                 .material_count = layers,
                                 .boundaries = c->boundary,
                                 .boundary_count = 2,
                                 .initial.value = -300,
                                 .time.step = 0.25,
                                 .memory = &c->memory};
}

static int is_between(const real *x, void *range) {
    return x[0] > ((fvdeg_range *)range)->lo && x[0] < ((fvdeg_range *)range)->hi;
}

// The layers lie apart, from the top down, so that each makes as many interfaces as it can.
static fvdeg_solver *build(column *c) {
    fvdeg_mesh *mesh = fvdeg_mesh_box(&c->box, &c->err);
    real top = c->box.hi[0], width = top / (real)(2 * c->problem.material_count + 1);
    for (int i = 0; mesh && i < c->problem.material_count; i++) {
        fvdeg_range range = {top - (real)(2 * i + 2) * width, top - (real)(2 * i + 1) * width};
        char name[] = "fifteen letters";
        name[0] = (char)('a' + i);
        if (fvdeg_mesh_tag_region(mesh, i + 1, name, is_between, &range, &c->err)) return NULL;
    }
    c->problem.mesh = mesh;
    return fvdeg_create_lean(&c->problem, &c->err);
}

static void the_bytes_known_beforehand_suffice(void) {
    static const int sizes[] = {2, 3, 17, 100, 101, 102, 103, 400};
    for (int k = 0; k < COUNT(sizes); k++)
        for (int layers = 0; layers <= 8; layers++)
            for (int boundaries = 0; boundaries <= 2; boundaries++) {
                size_t load = boundaries == 1 ? (size_t)sizes[k] * sizeof(real) : 0;
                size_t bytes = FVDEG_LEAN_BYTES(sizes[k], layers, boundaries) + load;
                column c;
                describe(&c, bytes, sizes[k], layers);
                c.problem.material.source.value = load ? 1 : 0;
                c.problem.boundary_count = boundaries, c.problem.boundaries = boundaries ? c.boundary : NULL;
                fvdeg_solver *s = build(&c);
                if (!CHECK(s && (bytes - load) % 8 == 0)) continue;
                CHECK(fvdeg_save(s, NULL, 0) == FVDEG_SAVED_BYTES(sizes[k], boundaries));
                if (sizes[k] >= 100) CHECK((double)c.memory.needed > 0.85 * (double)bytes);
            }
}

// Each refusal names a larger need, and once the descriptions fit, the whole of it.
static void a_small_buffer_gives_the_need(void) {
    column c;
    describe(&c, sizeof buffer, NODES, 0);
    if (!CHECK(build(&c))) return;
    size_t need = c.memory.needed;
    for (size_t bytes = 8; bytes < need; bytes += 8) {
        char words[40];
        describe(&c, bytes, NODES, 0);
        ((char *)buffer)[bytes] = 42;
        CHECK(!build(&c) && ((char *)buffer)[bytes] == 42);
        snprintf(words, sizeof words, "needs at least %lu", (unsigned long)c.memory.needed);
        FAILED(c.err, FVDEG_NO_MEMORY, words);
        CHECK(c.memory.needed > bytes && c.memory.needed <= FVDEG_LEAN_BYTES(NODES, 0, 2));
        if (bytes > need / 3 * 2) CHECK(c.memory.needed == need);
    }
    describe(&c, need, NODES, 0);
    fvdeg_solver *s = build(&c);
    CHECK(s && !fvdeg_advance(s, 1, NULL) && c.memory.needed == need);
    fvdeg_free(s);
    fvdeg_mesh_free((fvdeg_mesh *)c.problem.mesh);
    CHECK(c.memory.used == 0);
}

static void bounded_calls_change_no_bit(void) {
    real whole[NODES];
    long iterations = 0;
    for (int most = 0; most <= 5; most++) {
        column c;
        describe(&c, sizeof buffer, NODES, 2);
        c.problem.iterations_per_call = most;
        fvdeg_solver *s = build(&c);
        long done = 0, calls = 1;
        fvdeg_status status = fvdeg_advance_by(s, 6, &c.err);
        for (; status == FVDEG_UNFINISHED; status = fvdeg_resume(s, &c.err), calls++) {
            CHECK(fvdeg_count(s).newton_iterations - done <= most && fvdeg_time(s) < 6);
            done = fvdeg_count(s).newton_iterations;
        }
        if (!CHECK(status == FVDEG_OK && fvdeg_time(s) == 6)) return;
        if (!most) memcpy(whole, fvdeg_values(s), sizeof whole), iterations = fvdeg_count(s).newton_iterations;
        for (int i = 0; i < NODES; i++) CHECK(fvdeg_values(s)[i] == whole[i]);
        CHECK(fvdeg_count(s).newton_iterations == iterations && (most ? calls * most >= iterations : calls == 1));
    }
}

static void sleep_changes_no_bit(void) {
    unsigned char saved[FVDEG_SAVED_BYTES(NODES, 2)] = {0}, awake[sizeof saved] = {0}, slept[sizeof saved] = {0};
    column c;
    describe(&c, sizeof buffer, NODES, 2);
    fvdeg_solver *s = build(&c);
    CHECK(!fvdeg_advance(s, 2, NULL) && fvdeg_save(s, saved, sizeof saved) == sizeof saved);
    CHECK(!fvdeg_advance(s, 5, NULL) && fvdeg_save(s, awake, sizeof awake) == sizeof awake);
    memset(buffer, 0xff, sizeof buffer);
    describe(&c, sizeof buffer, NODES, 2);
    s = build(&c);
    for (size_t i = 0; i < sizeof saved; i++) {
        saved[i] ^= 16;
        CHECK(fvdeg_restore(s, saved, sizeof saved, NULL) == FVDEG_BAD_INPUT);
        saved[i] ^= 16;
    }
    CHECK(fvdeg_restore(s, saved, sizeof saved - 1, &c.err) && FAILED(c.err, FVDEG_BAD_INPUT, "cut short"));
    CHECK(fvdeg_time(s) == 0 && fvdeg_values(s)[0] == -300);
    CHECK(!fvdeg_restore(s, saved, sizeof saved, NULL) && fvdeg_time(s) == 2);
    CHECK(!fvdeg_advance(s, 5, NULL) && fvdeg_save(s, slept, sizeof slept) == sizeof slept);
    CHECK(memcmp(awake, slept, sizeof slept) == 0);
}

// Two nodes of volume 1/2, with an inflow at xmin.
static fvdeg_solver *pair(column *c, double inflow, double step) {
    describe(c, sizeof buffer, 2, 0);
    c->boundary[0] = (fvdeg_boundary){.name = "xmin", .condition = FVDEG_INFLOW, .data.value = (real)inflow};
    c->problem.material = (fvdeg_material){.phi = fvdeg_linear((real)1e-3)};
    c->problem.boundary_count = 1, c->problem.initial.value = 1, c->problem.time.step = (real)step;
    return build(c);
}

// What a little-endian machine saves at t = 8 with u = (4, 2), after an initial mass of 1 and an inflow of 2.
static void format_1_stays_readable(void) {
#ifdef FVDEG_FLOAT
    static const uint32_t saved[] = {0x31445646, 4, 1, 2,          5, 0x41000000, 0, 0x40800000,
                                     0x40000000, 0, 0, 0x3f800000, 0, 0,          0, 0x40400000,
                                     0,          0, 0, 0x40000000, 0, 0xe24c99fe};
#else
    static const uint32_t saved[] = {0x31445646, 8, 1,          2, 5,          0, 0x40200000, 0,         0,          0,
                                     0x40100000, 0, 0x40000000, 0, 0,          0, 0,          0,         0x3ff00000, 0,
                                     0,          0, 0,          0, 0,          0, 0x40080000, 0,         0,          0,
                                     0,          0, 0,          0, 0x40000000, 0, 0,          0x3b6c6d05};
#endif
    unsigned char again[sizeof saved];
    column c;
    fvdeg_solver *s = pair(&c, 0.25, 1);
    if (*(const char *)saved != 'F') {
        SKIP();
        return;
    }
    CHECK(!fvdeg_restore(s, saved, sizeof saved, NULL));
    CHECK(fvdeg_time(s) == 8 && fvdeg_values(s)[0] == 4 && fvdeg_values(s)[1] == 2);
    CHECK(fvdeg_boundary_inflow(s, 0, 0).total == 2 && fvdeg_mass_balance(s, 0).initial == 1);
    CHECK(fvdeg_save(s, again, sizeof again) == sizeof saved && memcmp(again, saved, sizeof saved) == 0);
    CHECK(!fvdeg_advance(s, 12, NULL));
    NEAR(fvdeg_mass_balance(s, 0).mass, 4, TOL(0, 16));
}

// In single precision the time is rounded to two seconds by the end, and each step adds less than
// one rounding to the mass.
static void a_year_of_minutes_loses_nothing(void) {
    const double inflow = (real)3e-10, minute = (real)60.1, year = 525600 * minute;
    column c;
    fvdeg_solver *s = pair(&c, inflow, minute);
    int failures = 0;
    for (int i = 0; i < 525600; i++) failures += fvdeg_advance_by(s, (real)minute, NULL) != FVDEG_OK;
    CHECK(failures == 0 && fvdeg_count(s).steps == 525600);
    CLOSE(fvdeg_time(s), year, TOL(0, 1));
    CLOSE(fvdeg_boundary_inflow(s, 0, 0).total, inflow * year, TOL(0, 4));
    CLOSE(fvdeg_mass_balance(s, 0).mass, 1 + inflow * year, TOL(1e-12, 8));
    NEAR(fvdeg_mass_balance(s, 0).error, 0, TOL(1e-12, 8));
}

// 10 W into a slab at 293 K: in single precision, a step adds a sixtieth of a rounding.
static void changes_below_rounding_add_up(void) {
    const fvdeg_stepping times[] = {{.step = 0.01}, {.step = 0.01, .method = fvdeg_bdf2}, {.method = fvdeg_bdf}};
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {0.1}, .cells = {4}}, NULL);
    for (int trial = 0; trial < 2 * COUNT(times); trial++) {
        fvdeg_solver *s = (trial % 2 ? fvdeg_create : fvdeg_create_lean)(
            &(fvdeg_problem){.mesh = mesh,
                             .material = {.b = fvdeg_linear(2e6), .phi = fvdeg_linear(1)},
                             .boundaries =
                                 &(fvdeg_boundary){.name = "xmin", .condition = FVDEG_INFLOW, .data.value = 10},
                             .boundary_count = 1,
                             .initial.value = 293,
                             .time = times[trial / 2]},
            NULL);
        int failures = 0;
        for (int i = 0; i < 20000; i++) failures += fvdeg_advance_by(s, (real)0.01, NULL) != FVDEG_OK;
        CHECK(failures == 0);
        NEAR(fvdeg_integrate(s, 0, 0).u / 0.1, 293.01, TOL(1e-9, 8 * 293));
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

// Cloudbursts on dry soil, ponding, drizzle and months of drought, in steps from a minute to a day.
static void any_weather_on_any_soil(void) {
    for (int run = 0; run < 300; run++) {
        column c;
        describe(&c, sizeof buffer, NODES, run % 3);
        c.problem.material.soil = soil(run);
        for (int i = 0; i < run % 3; i++) c.layer[i].soil = soil((int)uniform(0, 4));
        c.problem.initial.value = (real)-pow(10, uniform(0, 4.1));
        c.problem.time.step = (real)pow(10, uniform(-1.8, 1.4));
        fvdeg_solver *s = build(&c);
        double offered = 0;
        for (int spell = 0; spell < 12; spell++) {
            real rain = (real)(uniform(0, 1) < 0.5 ? pow(10, uniform(-2, 1.7)) : -uniform(0, 0.06));
            real hours = c.problem.time.step * (real)floor(uniform(1, rain > 0 ? 8 : 60));
            c.boundary[SURFACE].data.value = rain, offered += fmax(0, rain * hours);
            if (!CHECK(!fvdeg_set_boundary(s, SURFACE, c.boundary, &c.err) && !fvdeg_advance_by(s, hours, &c.err))) {
                printf("    run %d: %s\n", run, c.err.text);
                break;
            }
            CHECK(fvdeg_values(s)[NODES - 1] <= 0 && fvdeg_values(s)[NODES - 1] >= -15150);
            CHECK(fvdeg_boundary_inflow(s, SURFACE, 0).total <= offered * (1 + TOL(1e-9, 100)));
        }
        NEAR(fvdeg_mass_balance(s, 0).error, 0, TOL(1e-10, 400));
    }
}

static real cubic(real u, void *user) { return (void)user, u * u * u + u; }
static real loss(real u, const real *x, real t, void *user) { return (void)x, (void)t, (void)user, -u * u; }

// A lean solver takes only the parts that its problem needs. Each must be there when it is needed.
static void each_feature_agrees_with_the_full_solver(void) {
    for (int trial = 0; trial < 20; trial++) {
        static const real jump = (real)0.6;
        const int feature = trial / 2;
        column c;
        describe(&c, sizeof buffer, 11, 0);
        fvdeg_problem *p = &c.problem;
        p->flux = trial % 2 ? fvdeg_upwind : NULL; // unnamed, it has loops of its own
        if (feature) p->material = (fvdeg_material){.phi = fvdeg_power(2)}, p->initial.value = 1;
        if (feature) c.boundary[SURFACE].limit = (fvdeg_range){0, 0};
        if (feature == 1) p->material.phi = (fvdeg_law){.fn = cubic};
        if (feature == 2) p->material.source.value = 3;
        if (feature == 3) p->material.reaction.fn = loss, p->time.step = (real)0.05, p->initial.value = (real)0.1;
        if (feature == 4) p->velocity.value[0] = -2;
        if (feature == 5) c.boundary[SURFACE].rate.fn = loss;
        if (feature == 6) p->coordinates = FVDEG_SPHERICAL, p->material.tensor[0][0] = 3, c.box.grading[0] = 4;
        if (feature == 7) p->time.jumps = &jump, p->time.jump_count = 1;
        fvdeg_solver *s[2] = {build(&c), NULL};
        p->flux = fvdeg_upwind, s[1] = fvdeg_create(p, &c.err);
        c.boundary[SURFACE].rate.fn = loss, p->material.b.fn = cubic;
        for (int k = 0; k < 2; k++) {
            if (feature == 8) CHECK(!fvdeg_set_boundary(s[k], SURFACE, c.boundary, NULL));
            if (feature == 9) CHECK(!fvdeg_set_material(s[k], -1, &p->material, NULL));
            if (!CHECK(!fvdeg_advance(s[k], (real)0.75, NULL))) return;
        }
        for (int i = 0; i < 11 && !fvdeg_count(s[0]).cut_steps; i++)
            CLOSE(fvdeg_values(s[0])[i], fvdeg_values(s[1])[i], TOL(1e-7, 2000));
        CHECK(!feature || fvdeg_count(s[0]).steps == fvdeg_count(s[1]).steps);
    }
}

static fvdeg_moisture frozen(const fvdeg_soil *soil, real head) {
    fvdeg_moisture at = fvdeg_van_genuchten(soil, head);
    at.k *= *(const real *)soil->user, at.dk *= *(const real *)soil->user;
    return at;
}

// Layers of soil with the default flux and with that flux named, while the soils change between steps.
static void compare_soils_with_the_named_flux(int has_own_model) {
    real u[2][NODES], flux[2][NODES + 1];
    long iterations[2];
    for (int named = 0; named < 2; named++) {
        real thawed = 1;
        column c;
        describe(&c, sizeof buffer, NODES, 3);
        c.problem.flux = named ? fvdeg_upwind : NULL, c.problem.initial.value = -30;
        if (has_own_model) c.layer[0].soil.model = frozen, c.layer[0].soil.user = &thawed;
        c.layer[1].soil.storage = (real)1e-4, c.layer[1].tensor[0][0] = 2;
        fvdeg_solver *s = build(&c);
        CHECK(!fvdeg_advance(s, 6, NULL));
        thawed = 0.5;
        CHECK(!fvdeg_face_fluxes(s, 0, flux[named], NULL) && !fvdeg_check_slopes(s, NULL));
        CHECK(!fvdeg_advance(s, 8, NULL));
        c.layer[2].soil.air_entry = 5;
        CHECK(!fvdeg_set_material(s, 2, &c.layer[2], NULL) && !fvdeg_advance(s, 10, NULL));
        memcpy(u[named], fvdeg_values(s), sizeof u[0]);
        iterations[named] = fvdeg_count(s).newton_iterations;
    }
    CLOSE(iterations[0], iterations[1], 0.05);
    for (int i = 0; i < NODES; i++) {
        NEAR(u[0][i], u[1][i], 30 * TOL(1e-9, 2000));
        NEAR(flux[0][i], flux[1][i], TOL(1e-9, 2000));
    }
}

static void soils_agree_with_the_named_flux(void) {
    compare_soils_with_the_named_flux(0), compare_soils_with_the_named_flux(1);
}

static void what_a_lean_solver_refuses(void) {
    static const real ones[NODES] = {1};
    static const fvdeg_point_source well = {.rate.value = 1};
    static const char *const words[] = {"fvdeg_create",       "fvdeg_create", "fvdeg_create", "volumes and linear",
                                        "volumes and linear", "time.step",    "time.step",    "fvdeg_create"};
    column c;
    for (int k = 0; k < COUNT(words); k++) {
        describe(&c, sizeof buffer, NODES, 0);
        if (k == 0) c.problem.point_sources = &well, c.problem.point_source_count = 1;
        if (k == 1) c.problem.cell_porosity = ones;
        if (k == 2) c.problem.cell_means = 1;
        if (k == 3) c.box.cells[1] = 1, c.box.hi[1] = 1;
        if (k == 4) c.box.periodic[0] = 1, c.problem.boundaries = NULL, c.problem.boundary_count = 0;
        if (k == 5 || k == 6) c.problem.time.step = 0, c.problem.time.method = k == 5 ? NULL : fvdeg_euler;
        if (k == 7) c.problem.time.method = fvdeg_heun;
        CHECK(!build(&c));
        FAILED(c.err, FVDEG_BAD_INPUT, words[k]);
    }
    fvdeg_solver *s = pair(&c, 0, 1);
    c.problem.material.source.value = 1;
    CHECK(fvdeg_set_material(s, -1, &c.problem.material, &c.err) && FAILED(c.err, FVDEG_BAD_INPUT, "without sources"));
    CHECK(fvdeg_steady(s, &c.err) && FAILED(c.err, FVDEG_BAD_INPUT, "fvdeg_create"));
    CHECK(!fvdeg_advance(s, 1, NULL));
}

int main(int argc, char **argv) {
    RUN(the_bytes_known_beforehand_suffice);
    RUN(a_small_buffer_gives_the_need);
    RUN(bounded_calls_change_no_bit);
    RUN(sleep_changes_no_bit);
    RUN(format_1_stays_readable);
    RUN(a_year_of_minutes_loses_nothing);
    RUN(changes_below_rounding_add_up);
    RUN(any_weather_on_any_soil);
    RUN(each_feature_agrees_with_the_full_solver);
    RUN(soils_agree_with_the_named_flux);
    RUN(what_a_lean_solver_refuses);
    return check_report();
}
