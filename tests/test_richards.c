// Richards' equation, with default settings: the benchmarks, rest, and the switching boundaries.
#include "soils.h"

// The reference used the paper's stable flux; the default one is within 1% of it too.
static void layered_column_ponds_on_the_fine_soil(void) {
    for (int k = 0; k < 2; k++) {
        soil_result early = layered_column(k ? fvdeg_upwind : NULL, 5e6),
                    late = layered_column(k ? fvdeg_upwind : NULL, 1.5e7);
        CLOSE(early.gain, 3.056, 0.01);
        NEAR(early.max, 0, TOL(1e-9, 256 * 10)); // the heads span 10
        CLOSE(late.gain, 8.054, 0.01);
        CLOSE(late.head[0], 4.47, 0.01);
    }
    CHECK(layered_column(fvdeg_centred, 5e6).max > 0.001);
}

static void layered_section_gains_its_inflow(void) {
    soil_result r = layered_section();
    CLOSE(r.gain, 2.3e-7 * 2.25 * 30 * 86400, TOL(1e-10, 1000));
    CHECK(r.min > -1007);
}

static void celia_1990(void) {
    soil_result sand = celia_sand(400), dry = celia_dry(400);
    CLOSE(sand.gain, 2.3681, 0.01);
    CLOSE(sand.head[0], -25.076, 0.01);
    CLOSE(sand.head[1], -37.122, 0.01);
    CLOSE(sand.head[2], -60.789, 0.01);
    CLOSE(dry.gain, 4.113, 0.01);
    CLOSE(dry.head[0], 56.5, 0.01);
}

static void miller_1998(void) {
    CLOSE(miller(0, 300).gain, 1.036, 0.01);
    CLOSE(miller(1, 300).gain, 0.0896, 0.01);
}

static void vanderborght_2005(void) {
    const double speed[] = {421.4, 176.1, 230.0};
    for (int k = 0; k < 3; k++) CLOSE(vanderborght(k, 100).head[0], speed[k], 0.01);
}

static real table_at_03(const real *x, real t, void *user) { return hydrostatic(x, t, user) + 0.3; }

// In every soil model, on every kind of volume, in layers, and with a turned tensor.
static void hydrostatic_state_stays_at_rest(void) {
    static const real rows[] = {-10, 0.05, 1e-6, -0.2, 0.3, 0.1, 0, 0.4, 1};
    const fvdeg_soil soils[] = {SOIL(0.05, 0.4, 15, 1.3, 1),
                                {.model = fvdeg_brooks_corey, .theta_s = 0.4, .alpha = 5, .n = 2, .ks = 1},
                                {.model = fvdeg_gardner, .theta_s = 0.4, .alpha = 5, .ks = 1, .storage = 1e-4},
                                {.model = fvdeg_soil_table, .table = rows, .rows = 3}};
    for (int trial = 0; trial < 24; trial++) {
        int axis = trial % 3, kind = trial / 12;
        double middle = 0.5;
        fvdeg_field rest = {.fn = table_at_03, .user = &axis};
        fvdeg_material other = {.tag = 1, .soil = SOIL(0.1, 0.3, 2, 4, 100)};
        fvdeg_mesh *mesh = cube(axis + 1, axis ? 4 : 30);
        fvdeg_solver *s;
        fvdeg_mesh_tag_region(mesh, 1, NULL, above, &middle, NULL);
        if (!kind && axis == 1)
            other.tensor[0][0] = other.tensor[1][1] = 2, other.tensor[0][1] = other.tensor[1][0] = 1;
        s = make(&(fvdeg_problem){.mesh = mesh,
                                  .material.soil = soils[trial / 3 % 4],
                                  .materials = &other,
                                  .material_count = 1,
                                  .initial = rest,
                                  .volumes = kind ? fvdeg_cells : NULL});
        if (advance(s, 10)) NEAR(fvdeg_distance(s, &rest, 0).max, 0, 200 * EPS);
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

// Gardner's soil under steady rain r: exp(alpha h) = r + (1 - r) exp(-alpha z), in units of ks.
static real gardner_profile(const real *x, real t, void *user) {
    return (void)t, (void)user, log(0.1 + 0.9 * exp(-4 * x[0])) / 4;
}

static void steady_rain_is_exact_from_a_dry_guess(void) {
    const fvdeg_boundary ends[] = {{.name = "xmin", .condition = FVDEG_DIRICHLET},
                                   {.name = "xmax", .condition = FVDEG_INFLOW, .data.value = 0.1}};
    fvdeg_mesh *mesh = line(0, 2, 7);
    fvdeg_solver *s =
        make(&(fvdeg_problem){.mesh = mesh,
                              .material.soil = {.model = fvdeg_gardner, .theta_s = 0.4, .alpha = 4, .ks = 1},
                              .initial.value = -10,
                              .boundaries = ends,
                              .boundary_count = 2});
    if (steady(s)) NEAR(fvdeg_distance(s, &(fvdeg_field){.fn = gardner_profile}, 0).max, 0, TOL(1e-10, 200));
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

static int under_water(const real *x, void *user) { return (void)user, x[0] > 0.999 && x[1] < 0.2; }
static real water_level(const real *x, real t, void *user) {
    return (void)t, (void)user, (x[0] < 0.5 ? 1 : 0.2) - x[1];
}

// Through a rectangular dam flows ks (H1^2 - H2^2)/(2 L) (Charny 1951), and a little more above the
// water table; part of it leaves by the seepage face.
static void dam_has_a_seepage_face(void) {
    const fvdeg_boundary sides[] = {{.name = "xmin", .condition = FVDEG_DIRICHLET, .data.fn = water_level},
                                    {.name = "xmax", .condition = FVDEG_INFLOW, .limit = {-FVDEG_INF, 0}},
                                    {.name = "tail", .condition = FVDEG_DIRICHLET, .data.fn = water_level}};
    fvdeg_mesh *mesh = cube(2, 20);
    fvdeg_mesh_tag_boundary(mesh, 9, "tail", under_water, NULL, NULL);
    for (int in_cells = 0; in_cells < 2; in_cells++) {
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .material.soil = SOIL(0, 0.3, 30, 3, 1),
                                                .initial.value = -1,
                                                .boundaries = sides,
                                                .boundary_count = 3,
                                                .volumes = in_cells ? fvdeg_cells : NULL});
        real head = NAN;
        if (steady(s)) fvdeg_probe(s, (real[]){1, 0.9}, &head, NULL);
        CLOSE(fvdeg_boundary_inflow(s, 0, 0).rate, 0.48, 0.04);
        CHECK(head < 0 && fvdeg_boundary_inflow(s, 1, 0).rate < -0.1);
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

static real weather(const real *x, real t, void *user) { return (void)x, (void)user, t < 1 ? 200 : t < 2 ? 0 : -2; }

// Rain ponds and runs off; then the surface drains, dries to its limit, and roots take their share.
static void surface_follows_the_weather(void) {
    const fvdeg_boundary ends[] = {
        {.name = "xmin", .condition = FVDEG_OUTFLOW},
        {.name = "xmax", .condition = FVDEG_INFLOW, .data.fn = weather, .limit = {-1000, 0}}};
    fvdeg_roots roots = {.demand.value = 1e-3, .head = {-1, -2, -2000, -8000}};
    fvdeg_mesh *mesh = line(0, 50, 25);
    fvdeg_solver *s = make(
        &(fvdeg_problem){.mesh = mesh,
                         .material = {.soil = SOIL(0.08, 0.43, 0.04, 1.6, 50), .reaction = fvdeg_root_uptake(&roots)},
                         .initial.value = -3000,
                         .boundaries = ends,
                         .boundary_count = 2,
                         .time = {.jumps = (real[]){1, 2}, .jump_count = 2}});
    double rained = advance(s, 1) ? fvdeg_boundary_inflow(s, 1, 0).total : NAN, taken;
    CHECK(fvdeg_values(s)[25] == 0);
    CLOSE(fvdeg_boundary_inflow(s, 1, 0).rate, 50, 1e-3);
    taken = advance(s, 2) ? fvdeg_mass_balance(s, 0).produced : NAN;
    CLOSE(fvdeg_boundary_inflow(s, 1, 0).total, rained, TOL(1e-13, 10));
    if (advance(s, 10))
        CHECK(fvdeg_values(s)[25] == -1000 && fvdeg_boundary_inflow(s, 1, 0).rate > -1 &&
              fvdeg_boundary_inflow(s, 1, 0).rate < 0);
    CLOSE(fvdeg_mass_balance(s, 0).produced - taken, -8 * 50 * 1e-3, TOL(1e-9, 1000));
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

// The top corner belongs to a surface that ponds and to a face that does not seep there.
static void different_limits_meet_at_a_node(void) {
    const fvdeg_boundary sides[] = {
        {.name = "xmax", .condition = FVDEG_INFLOW, .data.value = -0.01, .limit = {-100, 1}},
        {.name = "ymax", .condition = FVDEG_INFLOW, .data.value = 5, .limit = {-100, 0}},
        {.name = "ymin", .condition = FVDEG_OUTFLOW}};
    fvdeg_mesh *mesh = cube(2, 6);
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                            .material.soil = SOIL(0.05, 0.4, 3, 2, 1),
                                            .initial.value = -1,
                                            .boundaries = sides,
                                            .boundary_count = 3,
                                            .time.step = 0.05});
    if (advance(s, 0.5)) CHECK(fvdeg_count(s).cut_steps == 0 && fvdeg_values(s)[48] == 0);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

// In a full soil with no storage and no held head, the Jacobian is singular. It dries, drains, or comes to pond.
static void full_soil_finds_its_level(void) {
    fvdeg_moisture (*const models[])(const fvdeg_soil *, real) = {fvdeg_van_genuchten, fvdeg_brooks_corey,
                                                                  fvdeg_gardner};
    const struct {
        fvdeg_condition bottom;
        real rain, head;
    } runs[] = {{FVDEG_CLOSED, -0.5, 0}, {FVDEG_OUTFLOW, 0, 5}, {FVDEG_OUTFLOW, 1, 0}, {FVDEG_CLOSED, 1, 0}};
    for (int n = 0; n < 48; n++) {
        const int k = n % 4, dim = 1 + n / 4 % 2;
        const fvdeg_boundary sides[] = {
            {.tag = 2 * dim - 1, .condition = runs[k].bottom},
            {.tag = 2 * dim, .condition = FVDEG_INFLOW, .data.value = runs[k].rain, .limit = {-10000, 8}}};
        fvdeg_mesh *mesh =
            fvdeg_mesh_box(&(fvdeg_box){.hi = {100, 100}, .cells = {5, 7 * (dim - 1)}, .grading = {5}}, NULL);
        fvdeg_problem p = {.mesh = mesh,
                           .material.soil = SOIL(0.067, 0.45, 0.02, 1.41, 10.8),
                           .initial.value = runs[k].head,
                           .boundaries = sides,
                           .boundary_count = 2,
                           .time.step = n / 8 % 2 ? 0.05 : 0};
        fvdeg_solver *s;
        soil_result r;
        p.material.soil.model = models[n / 16];
        s = make(&p), r = soil_run(s, 1);
        r.gain /= dim == 2 ? 100 : 1;
        CHECK(r.count.cut_steps == 0 && r.balance < TOL(1e-12, 100));
        if (k == 0) CLOSE(r.gain, -0.5, TOL(1e-10, 1000));
        else if (k == 3) CLOSE(r.max, 108, TOL(1e-9, 1000)); // hydrostatic under the pond
        else CHECK(r.gain < -1 && r.gain > -10.8 && r.min < 0);
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

// The sand below fills up, and the loam above does not feel its head until that has risen far.
static void buried_layer_fills_up(void) {
    const fvdeg_material loam = {.tag = 1, .soil = SOIL(0.078, 0.43, 0.036, 1.56, 25)};
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {100, 100}, .cells = {3, 3}, .grading = {0.1, 0.1}}, NULL);
    fvdeg_problem p = {
        .mesh = mesh,
        .material.soil = SOIL(0.045, 0.43, 0.145, 1.68, 712),
        .materials = &loam,
        .material_count = 1,
        .initial.value = -1000,
        .boundaries =
            &(fvdeg_boundary){.name = "ymax", .condition = FVDEG_INFLOW, .data.value = 100, .limit = {-FVDEG_INF, 2}},
        .boundary_count = 1};
    fvdeg_mesh_tag_region(mesh, 1, NULL, in_box, (double[]){0, 100, 50, 100}, NULL);
    p.material.soil.model = fvdeg_brooks_corey;
    for (int steps = 10; steps <= 40; steps += 3) {
        fvdeg_solver *s = (p.time.step = (real)10 / (real)steps, make(&p));
        soil_result r = soil_run(s, 10);
        CHECK(r.count.cut_steps == 0 || sizeof(real) < sizeof(double));
        CLOSE(r.max, 102, TOL(1e-9, 1000));
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

int main(int argc, char **argv) {
    RUN(layered_column_ponds_on_the_fine_soil);
    RUN(layered_section_gains_its_inflow);
    RUN(celia_1990);
    RUN(miller_1998);
    RUN(vanderborght_2005);
    RUN(hydrostatic_state_stays_at_rest);
    RUN(steady_rain_is_exact_from_a_dry_guess);
    RUN(dam_has_a_seepage_face);
    RUN(surface_follows_the_weather);
    RUN(different_limits_meet_at_a_node);
    RUN(full_soil_finds_its_level);
    RUN(buried_layer_fills_up);
    return check_report();
}
