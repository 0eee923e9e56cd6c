// Kinds of input on which users of other finite volume codes report wrong answers or none.
#include "soils.h"

static real first_coordinate(const real *x, real t, void *user) { return (void)t, (void)user, x[0]; }
static real root_of_x(const real *x, real t, void *user) { return (void)t, (void)user, sqrt(x[0]); }

static void closed_steady_state_keeps_its_mass(void) {
    for (int trial = 0; trial < 12; trial++) {
        fvdeg_mesh *mesh = cube(1 + trial % 3, trial % 3 ? 6 : 100);
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .material.phi = fvdeg_power(trial / 6 ? 3 : 1),
                                                .initial.fn = first_coordinate,
                                                .volumes = trial % 2 ? fvdeg_cells : NULL});
        if (steady(s)) NEAR(fvdeg_distance(s, &(fvdeg_field){.value = 0.5}, 0).max, 0, TOL(1e-11, 200));
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static real tilted(const real *x, real t, void *user) { return (void)t, (void)user, 0.5 - x[0]; }

static void net_inflow_has_no_steady_state(void) {
    fvdeg_boundary ends[] = {{.name = "xmin", .condition = FVDEG_INFLOW, .data.value = 1},
                             {.name = "xmax", .condition = FVDEG_INFLOW, .data.value = -0.75}};
    fvdeg_mesh *mesh = line(0, 1, 20);
    fvdeg_solver *s =
        make(&(fvdeg_problem){.mesh = mesh, .material.phi = fvdeg_linear(1), .boundaries = ends, .boundary_count = 2});
    fvdeg_error err;
    fvdeg_steady(s, &err);
    FAILED(err, FVDEG_NO_STEADY_STATE, "sum to 0.25");
    CHECK(fvdeg_distance(s, NULL, 0).max == 0);
    ends[1].data.value = -1;
    fvdeg_set_boundary(s, 1, &ends[1], NULL);
    if (steady(s)) NEAR(fvdeg_distance(s, &(fvdeg_field){.fn = tilted}, 0).max, 0, TOL(1e-11, 200));
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

static real saturating(real u, const real *x, real t, void *user) { return (void)x, (void)t, (void)user, tanh(u); }

// The reaction can take 1 at the most, and the source gives 2.
static void a_weak_reaction_has_no_steady_state(void) {
    fvdeg_mesh *mesh = line(0, 1, 10);
    fvdeg_solver *s = make(&(fvdeg_problem){
        .mesh = mesh, .material = {.phi = fvdeg_linear(1), .reaction.fn = saturating, .source.value = 2}});
    fvdeg_error err;
    fvdeg_steady(s, &err);
    FAILED(err, FVDEG_NO_STEADY_STATE, "no steady state");
    CHECK(fvdeg_distance(s, NULL, 0).max == 0);
    advance(s, 1);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

typedef struct {
    double laws, length, u;
} units;

static real scaled_b(real u, void *user) { return ((units *)user)->laws * (u / ((units *)user)->u); }
static real scaled_phi(real u, void *user) { return ((units *)user)->laws * pow(u / ((units *)user)->u, 2); }
static real scaled_bump(const real *x, real t, void *user) {
    return (void)t, ((units *)user)->u * fmax(0, 1 - pow(x[0] / ((units *)user)->length / 0.31, 2));
}

// mode 0: fixed steps; 1: adaptive steps; 2: the steady state. Returns u at one point, unscaled.
static double in_units(units in, int mode) {
    fvdeg_mesh *mesh = line(0, in.length, 40);
    fvdeg_law b = {.fn = scaled_b, .user = &in};
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                            .material = {.b = b, .f = b, .phi = {.fn = scaled_phi, .user = &in}},
                                            .velocity.value = {1 / in.length},
                                            .initial = {.fn = scaled_bump, .user = &in},
                                            .time.step = mode ? 0 : 0.01 * in.length * in.length});
    double u = (mode == 2 ? steady(s) : advance(s, 0.1 * in.length * in.length)) ? fvdeg_values(s)[16] / in.u : NAN;
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return u;
}

static void units_do_not_matter(void) {
    const units others[] = {{1e-20, 1, 1}, {1, 1e-6, 1}, {1, 1e6, 1}, {1, 1, 1e15}, {1e20, 1, 1e-15}};
    for (int mode = 0; mode < 3; mode++) {
        double want = in_units((units){1, 1, 1}, mode);
        CHECK(want > 0.1);
        for (int k = 0; k < COUNT(others) - (EPS > 1e-10); k++)
            CLOSE(in_units(others[k], mode), want, mode == 1 ? TOL(1e-6, 1e4) : TOL(1e-9, 1e3));
    }
}

static real twice(real u, void *user) { return (void)user, 2 * u; }

static void degenerate_steady_state_from_zero(void) {
    for (int trial = 0; trial < 6; trial++) {
        fvdeg_mesh *mesh = cube(1 + trial % 2, trial % 2 ? 20 : 500);
        fvdeg_problem p = {.mesh = mesh, ENDS(0, 1)};
        fvdeg_solver *s;
        if (trial < 4) p.material.phi = trial < 2 ? fvdeg_power(2) : (fvdeg_law){.fn = square};
        else p.material.k.fn = twice;
        s = make(&p);
        if (steady(s)) NEAR(fvdeg_distance(s, &(fvdeg_field){.fn = root_of_x}, 0).max, 0, TOL(1e-10, 1e4));
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static real uptake(real u, const real *x, real t, void *user) {
    return (void)x, (void)t, 100 * u / (u + *(double *)user);
}

// As kappa vanishes, u = 50 (x0 - x)^2 up to x0 = sqrt(1/50), and 0 beyond.
static void uptake_finds_the_nonnegative_root(void) {
    for (int trial = 0; trial < 6; trial++) {
        double kappa = pow(10, -4 - trial + trial % 2);
        fvdeg_mesh *mesh = line(0, 1, 400);
        fvdeg_solver *s = make(&(fvdeg_problem){
            .mesh = mesh,
            .material = {.phi = fvdeg_linear(1), .reaction = {.fn = uptake, .user = &kappa}},
            .initial.value = trial % 2,
            .boundaries = &(fvdeg_boundary){.name = "xmin", .condition = FVDEG_DIRICHLET, .data.value = 1},
            .boundary_count = 1});
        if (steady(s)) {
            CHECK(fvdeg_integrate(s, 0, 0).min >= 0);
            CLOSE(fvdeg_boundary_inflow(s, 0, 0).rate, 100 * sqrt(0.02), 2e-3);
        }
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static void flow_into_a_closed_wall_piles_up(void) {
    for (int mode = 0; mode < 3; mode++) {
        fvdeg_mesh *mesh = line(0, 1, 50);
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .material.phi = fvdeg_linear(0.1),
                                                .velocity.value = {1},
                                                .initial.value = 1,
                                                .time.step = mode == 1});
        if (mode == 2 ? steady(s) : advance(s, 100)) {
            CLOSE(fvdeg_mass_balance(s, 0).mass, 1, TOL(1e-12, 200));
            for (int i = 10; i < 50; i += 10)
                CLOSE(fvdeg_values(s)[50] / fvdeg_values(s)[i], exp(10 - i / 5.0), mode ? TOL(1e-9, 1e4) : 1e-3);
        }
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static real rising_k(real u, void *user) { return (void)user, 0.1 + u * u; }

static void mean_of_a_sphere_rises_with_its_inflow(void) {
    for (int trial = 0; trial < 4; trial++) {
        fvdeg_mesh *mesh = line(0, 2, 17);
        fvdeg_solver *s = make(&(fvdeg_problem){
            .mesh = mesh,
            .coordinates = FVDEG_SPHERICAL,
            .material.k.fn = rising_k,
            .volumes = trial % 2 ? fvdeg_cells : NULL,
            .time.step = (trial - trial % 2) * 0.05,
            .boundaries = &(fvdeg_boundary){.name = "xmax", .condition = FVDEG_INFLOW, .data.value = 0.7},
            .boundary_count = 1});
        if (advance(s, 1.5))
            CLOSE(fvdeg_integrate(s, 0, 0).u / fvdeg_integrate(s, 0, 0).volume, 1.5 * 3 * 0.7 / 2, TOL(1e-12, 200));
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static void evaporation_switches_or_is_refused(void) {
    for (int trial = 0; trial < 8; trial++) {
        fvdeg_boundary top = {
            .name = "xmax", .condition = FVDEG_INFLOW, .data.value = -1, .limit = {trial % 2 ? -15000 : 0, 0}};
        fvdeg_mesh *mesh = line(0, 100, 50);
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .material.soil = SOIL(0.045, 0.43, 0.15, 3, 1000),
                                                .initial.value = -400,
                                                .boundaries = &top,
                                                .boundary_count = 1,
                                                .volumes = trial & 2 ? fvdeg_cells : NULL,
                                                .time.step = trial & 4 ? 0.1 : 0});
        fvdeg_error err;
        if (trial % 2 == 0) {
            CHECK(fvdeg_advance(s, 1, &err) > FVDEG_STOPPED);
            FAILED(err, err.status, trial & 2 ? "has dried out" : "node 50 (100) has dried out");
            CHECK(fvdeg_time(s) < 0.01 && fvdeg_integrate(s, 0, 0).min > -1e7);
        } else if (advance(s, 1)) {
            CHECK(fvdeg_values(s)[fvdeg_describe(s).nodes - 1] == -15000);
            CHECK(fvdeg_boundary_inflow(s, 0, 0).rate < 0 && fvdeg_boundary_inflow(s, 0, 0).rate > -1e-3);
        }
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static real explosion(real u, const real *x, real t, void *user) { return (void)x, (void)t, (void)user, -u * u; }

// For u' = u^2 from 1, an implicit step longer than 1/4 has no solution, and u blows up at t = 1.
static void impossible_steps_are_counted_and_blow_up_is_reported(void) {
    for (int fixed = 0; fixed < 2; fixed++) {
        fvdeg_mesh *mesh = line(0, 1, 4);
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .material = {.phi = fvdeg_linear(1), .reaction.fn = explosion},
                                                .initial.value = 1,
                                                .time.step = 0.4 * fixed});
        fvdeg_error err;
        if (advance(s, 0.4)) CHECK((fvdeg_count(s).cut_steps > 0) == fixed && fvdeg_time(s) == (real)0.4);
        CHECK(fvdeg_advance(s, 2, &err) > FVDEG_STOPPED);
        FAILED(err, err.status, "at t=");
        NEAR(fvdeg_time(s), fixed ? 0.75 : 1, fixed ? 0.25 : 0.01);
        CHECK(isfinite(fvdeg_values(s)[2]) && fvdeg_values(s)[2] > 1000);
        NEAR(fvdeg_mass_balance(s, 0).error, 0, TOL(1e-10, 1000));
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static void negative_face_is_reported_and_mended(void) {
    fvdeg_mesh *mesh = fvdeg_mesh_arrays(&(fvdeg_arrays){.dimension = 2,
                                                         .vertex_count = 4,
                                                         .cell_count = 2,
                                                         .vertices = (real[]){0, 0, 2, 0, 1, 0.3, 1, -0.3},
                                                         .cells = (int[]){0, 1, 2, 0, 3, 1}},
                                         NULL);
    fvdeg_problem p = {.mesh = mesh, .material.phi = fvdeg_linear(1), .initial.fn = first_coordinate};
    fvdeg_solver *s = make(&p);
    fvdeg_quality quality;
    CHECK(fvdeg_mesh_quality(mesh, &quality, NULL) == FVDEG_OK && quality.negative_faces == 1 &&
          quality.negative_after_flips == 0);
    NEAR(quality.worst_face, -(1 - 0.09) / 0.6, TOL(1e-12, 50));
    CHECK(quality.worst_face_at[0] == 1 && quality.worst_face_at[1] == 0 && !quality.cells_admissible);
    CHECK(fvdeg_describe(s).monotone && strstr(fvdeg_describe(s).note, "1 edge flips"));
    fvdeg_free(s);
    p.volumes = fvdeg_voronoi, p.insist = 1;
    s = make(&p);
    CHECK(!fvdeg_describe(s).monotone && strstr(fvdeg_describe(s).note, "1 negative faces"));
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

static real dips(real u, void *user) { return (void)user, u - 2 * fmin(fmax(u - 0.3, 0), 0.1); }
static real ends_at_two(real u, void *user) { return (void)user, u > 2 ? NAN : u; }

static void faulty_laws_are_named(void) {
    fvdeg_mesh *mesh = line(0, 1, 3);
    fvdeg_error err;
    CHECK(!fvdeg_create(&(fvdeg_problem){.mesh = mesh, .material.phi.fn = dips, .initial.fn = first_coordinate}, &err));
    FAILED(err, FVDEG_BAD_LAW, "phi decreases between u=0.");
    CHECK(!fvdeg_create(&(fvdeg_problem){.mesh = mesh, .material.phi.fn = square, .initial.value = -1}, &err));
    FAILED(err, FVDEG_BAD_LAW, "phi decreases at u=-1");
    CHECK(!fvdeg_create(&(fvdeg_problem){.mesh = mesh, .material.k.fn = twice, .initial.value = 1, ENDS(1, -1)}, &err));
    FAILED(err, FVDEG_BAD_LAW, "k is negative");
    CHECK(!fvdeg_create(&(fvdeg_problem){.mesh = mesh, .material.f.fn = ends_at_two, ENDS(0, 3)}, &err));
    FAILED(err, FVDEG_BAD_LAW, "f gives no number at u=2.");
    // A source takes the solution to where the law fails.
    for (int trial = 0; trial < 6; trial++) {
        fvdeg_solver *s = make(
            &(fvdeg_problem){.mesh = mesh,
                             .material = {.phi.fn = trial % 2 ? dips : ends_at_two, .source.value = 1},
                             .time = {.step = trial / 2 ? 0.01 : 0, .method = trial / 2 == 2 ? fvdeg_heun : NULL}});
        fvdeg_advance(s, 5, &err);
        FAILED(err, FVDEG_BAD_LAW, trial % 2 ? "phi decreases beyond u=0." : "phi gives no number beyond u=");
        NEAR(fvdeg_time(s), trial % 2 ? 0.3 : 2, 0.011);
        NEAR(fvdeg_values(s)[1], fvdeg_time(s), TOL(1e-9, 100 * 256)); // the last steps are within rounding
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

static real step_down(const real *x, real t, void *user) { return (void)t, (void)user, x[0] < 0.3; }

// The storage term is then lost in the rounding of the Jacobian.
static void an_enormous_step_keeps_the_mass(void) {
    for (int trial = 0; trial < 8; trial++) {
        fvdeg_mesh *mesh = cube(1 + trial % 2, trial % 2 ? 10 : 100);
        double dt = (trial & 2 ? 1e4 : 1e-3) / EPS;
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .material.phi = fvdeg_power(1 + floor(trial / 4.0)),
                                                .initial.fn = step_down,
                                                .time.step = dt});
        if (advance(s, dt))
            NEAR(fvdeg_distance(s, &(fvdeg_field){.value = fvdeg_mass_balance(s, 0).initial}, 0).max, 0,
                 TOL(1e-10, 1000));
        CHECK(fvdeg_count(s).steps < 20);
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static real sunshine(const real *x, real t, void *user) { return (void)x, (void)user, fmax(0, -cos(PI * t / 12)); }
static real commensurate(const real *x, real t, void *user) { return (void)x, (void)user, pow(sin(PI * t), 2); }

// Steps grow in the night, or fall on the zeros, and nothing at their ends shows what lies between.
static void periodic_data_are_not_stepped_over(void) {
    fvdeg_mesh *mesh = line(0, 1, 4);
    for (int trial = 0; trial < 6; trial++) {
        fvdeg_field data = {.fn = trial % 2 ? commensurate : sunshine};
        fvdeg_boundary inflow = {.name = "xmin", .condition = FVDEG_INFLOW, .data = data};
        fvdeg_point_source point = {.x = {0.5}, .rate = data};
        fvdeg_problem p = {.mesh = mesh, .material.phi = fvdeg_linear(1)};
        fvdeg_solver *s;
        if (trial / 2 == 0) p.material.source = data;
        if (trial / 2 == 1) p.boundaries = &inflow, p.boundary_count = 1;
        if (trial / 2 == 2) p.point_sources = &point, p.point_source_count = 1;
        s = make(&p);
        if (advance(s, trial % 2 ? 1000 : 2400))
            CLOSE(fvdeg_mass_balance(s, 0).mass, trial % 2 ? 500 : 2400 / PI, 0.02);
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

static real paraboloid(const real *x, real t, void *user) { return (void)t, (void)user, 1 - x[0] * x[0]; }

static void the_axis_is_no_boundary(void) {
    for (int trial = 0; trial < 3; trial++) {
        fvdeg_mesh *mesh = cube(1 + trial / 2, 8);
        fvdeg_field exact = {.fn = paraboloid};
        fvdeg_boundary all = {.condition = FVDEG_DIRICHLET, .data = trial < 2 ? (fvdeg_field){0} : exact};
        fvdeg_solver *s =
            make(&(fvdeg_problem){.mesh = mesh,
                                  .coordinates = trial == 1 ? FVDEG_SPHERICAL : FVDEG_CYLINDRICAL,
                                  .material = {.phi = fvdeg_linear(1), .source.value = trial == 1 ? 6 : 4},
                                  .boundaries = &all,
                                  .boundary_count = 1});
        if (steady(s)) NEAR(fvdeg_distance(s, &exact, 0).max, 0, TOL(1e-13, 100));
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static real first_order(real u, const real *x, real t, void *user) { return (void)x, (void)t, (void)user, 5 * u; }
static real sloping(const real *x, real t, void *user) { return (void)t, (void)user, 0.3 + x[0]; }

// In a closed domain the source and the reaction cancel, and their rounding outweighs all that the step stores.
static void a_source_and_a_reaction_balance_in_any_step(void) {
    fvdeg_mesh *mesh = line(0, 1, 7);
    for (int power = 6; power <= 18; power += 3) {
        const double dt = pow(10, power);
        fvdeg_solver *s =
            make(&(fvdeg_problem){.mesh = mesh,
                                  .material = {.phi = fvdeg_power(4), .reaction.fn = first_order, .source.fn = sloping},
                                  .velocity.value = {-3},
                                  .initial.fn = first_coordinate,
                                  .time.step = dt});
        if (advance(s, 3 * dt)) CLOSE(fvdeg_mass_balance(s, 0).mass, 0.8 / 5, TOL(1e-11, 100));
        CHECK(fvdeg_count(s).cut_steps == 0);
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

// Fast diffusion fills an empty box from within; another, already at its limit, has nothing to give.
static void empty_boxes_start_from_nothing(void) {
    const fvdeg_boundary drying = {
        .name = "ymin", .condition = FVDEG_INFLOW, .data.value = -1, .limit = {0, FVDEG_INF}};
    for (int trial = 0; trial < 12; trial++) {
        const int dries = trial % 2;
        fvdeg_mesh *mesh = fvdeg_mesh_box(
            &(fvdeg_box){.hi = {1, 1, 1}, .cells = {3, 3, 2 * dries}, .grading = {0.01, 0.01, 0.1 * trial}}, NULL);
        fvdeg_solver *s = make(
            &(fvdeg_problem){.mesh = mesh,
                             .material = {.phi = fvdeg_power(dries ? 1 : 0.5 + 0.03 * trial), .source.value = !dries},
                             .boundaries = dries ? &drying : NULL,
                             .boundary_count = dries,
                             .time.step = dries ? 0 : 100});
        if (advance(s, 100))
            NEAR(fvdeg_distance(s, &(fvdeg_field){.value = 100 * !dries}, 0).max, 0, TOL(1e-9, 1e5) * !dries);
        CHECK(fvdeg_count(s).cut_steps == 0 && fvdeg_count(s).rejected_steps == 0);
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static real root_uptake(real u, const real *x, real t, void *user) { return (void)x, (void)t, (void)user, sqrt(u); }
static real growth(real u, const real *x, real t, void *user) { return (void)x, (void)t, (void)user, -u; }

// u' = -sqrt(u) from 1 is gone at t = 2; for u' = u, a step of 1 has no solution.
static void extinction_is_passed_and_a_singular_step_is_cut(void) {
    fvdeg_mesh *mesh = line(0, 1, 10);
    for (int trial = 0; trial < 3; trial++) {
        fvdeg_solver *s =
            make(&(fvdeg_problem){.mesh = mesh,
                                  .material = {.phi = fvdeg_linear(1), .reaction.fn = trial < 2 ? root_uptake : growth},
                                  .initial.value = 1,
                                  .time.step = trial == 2 ? 1 : 0.01 * trial});
        if (advance(s, trial < 2 ? 5 : 1)) NEAR(fvdeg_values(s)[3], trial < 2 ? 0 : exp(1), trial < 2 ? EPS : 1.5);
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

static void rain_into_a_full_column_is_explained(void) {
    fvdeg_mesh *mesh = line(0, 1, 10);
    fvdeg_solver *s = make(
        &(fvdeg_problem){.mesh = mesh,
                         .material.soil = SOIL(0.05, 0.4, 3, 2, 10),
                         .initial.value = -1,
                         .boundaries = &(fvdeg_boundary){.name = "xmax", .condition = FVDEG_INFLOW, .data.value = 1},
                         .boundary_count = 1});
    double room = 0.4 - fvdeg_mass_balance(s, 0).mass;
    fvdeg_error err;
    fvdeg_advance(s, 1, &err);
    FAILED(err, FVDEG_NO_CONVERGENCE, "the domain is full");
    CLOSE(fvdeg_time(s), room, TOL(1e-6, 1e4));
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

static real gap(real u, void *user) { return (void)user, fmax(u - 1, 0) + fmin(u, 0); }
static real above_zero(real u, void *user) { return (void)user, fmax(u, 0); }

// Nothing is stored at the start, and b is flat there: u must jump to where b can take the inflow, if it can anywhere.
static void a_closed_domain_fills_from_where_b_is_flat(void) {
    const fvdeg_law laws[] = {fvdeg_power(3), {.fn = gap}, {.fn = above_zero}};
    fvdeg_mesh *mesh = line(0, 1, 20);
    for (int n = 0; n < 12; n++) {
        const real rate = n % 2 ? 1 : -1;
        fvdeg_solver *s = make(&(fvdeg_problem){
            .mesh = mesh,
            .material = {.b = laws[n / 4], .phi = fvdeg_linear(1)},
            .velocity.value = {1},
            .boundaries = &(fvdeg_boundary){.name = "xmin", .condition = FVDEG_INFLOW, .data.value = rate},
            .boundary_count = 1,
            .time.step = n % 4 < 2 ? 0.005 : 0});
        fvdeg_error err;
        fvdeg_advance(s, 0.1, &err);
        if (n >= 8 && rate < 0) FAILED(err, FVDEG_NO_CONVERGENCE, "the domain is empty");
        else if (succeeded(err.status, &err)) CLOSE(fvdeg_mass_balance(s, 0).mass, 0.1 * rate, TOL(1e-11, 1000));
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

static real positive_only(real u, void *user) { return (void)user, 2 * u; }
static real front(const real *x, real t, void *user) { return (void)user, fmax(3 * t - x[0], 0); }

// The centred scheme must undershoot, where k is negative; ever shorter steps still pass.
static void a_run_that_creeps_is_ended(void) {
    fvdeg_mesh *mesh = fvdeg_mesh_acute(&(fvdeg_box){.hi = {1, 1}, .cells = {2, 2}}, 1, NULL);
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                            .material = {.k.fn = positive_only, .tensor = {{1}, {0, 100}}},
                                            .velocity.value = {1},
                                            EVERYWHERE(.fn = front),
                                            .flux = fvdeg_centred,
                                            .time.step = 0.01});
    fvdeg_error err;
    fvdeg_advance(s, 0.2, &err);
    FAILED(err, FVDEG_BAD_LAW, "k is negative");
    CHECK(fvdeg_count(s).cut_steps < 2000);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

int main(int argc, char **argv) {
    RUN(closed_steady_state_keeps_its_mass);
    RUN(net_inflow_has_no_steady_state);
    RUN(a_weak_reaction_has_no_steady_state);
    RUN(units_do_not_matter);
    RUN(degenerate_steady_state_from_zero);
    RUN(uptake_finds_the_nonnegative_root);
    RUN(flow_into_a_closed_wall_piles_up);
    RUN(mean_of_a_sphere_rises_with_its_inflow);
    RUN(evaporation_switches_or_is_refused);
    RUN(impossible_steps_are_counted_and_blow_up_is_reported);
    RUN(negative_face_is_reported_and_mended);
    RUN(faulty_laws_are_named);
    RUN(an_enormous_step_keeps_the_mass);
    RUN(periodic_data_are_not_stepped_over);
    RUN(the_axis_is_no_boundary);
    RUN(empty_boxes_start_from_nothing);
    RUN(a_source_and_a_reaction_balance_in_any_step);
    RUN(extinction_is_passed_and_a_singular_step_is_cut);
    RUN(rain_into_a_full_column_is_explained);
    RUN(a_closed_domain_fills_from_where_b_is_flat);
    RUN(a_run_that_creeps_is_ended);
    return check_report();
}
