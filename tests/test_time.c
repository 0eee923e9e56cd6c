// Time stepping: orders, error control, bounds, landing, and the explicit methods.
#include "time_cases.h"

static void methods_have_their_orders(void) {
    fvdeg_method_fn *methods[] = {fvdeg_euler, fvdeg_explicit_euler, fvdeg_bdf2, fvdeg_bdf, fvdeg_heun};
    for (int k = 0; k < (EPS > 1e-10 ? 2 : COUNT(methods)); k++) {
        outcome u[3];
        for (int level = 0; level < 3; level++)
            u[level] = smooth_run(
                (fvdeg_stepping){.step = (EPS > 1e-10 && !k ? 0.01 : 0.0015) / (1 << level), .method = methods[k]});
        NEAR(log2(apart(u[0], u[1]) / apart(u[1], u[2])), k < 2 ? 1 : 2, 0.1);
    }
}

static void error_follows_the_tolerance(void) {
    outcome exact = smooth_run((fvdeg_stepping){.step = EPS > 1e-10 ? 1e-3 : 1e-5, .method = fvdeg_heun}), variable,
            fixed[2];
    for (int digits = 3; digits <= (EPS > 1e-10 ? 5 : 8); digits++) {
        variable = smooth_run((fvdeg_stepping){.tolerance = pow(10, -digits)});
        NEAR(apart(variable, exact), 0, 3 * pow(10, -digits));
    }
    // The error of each step is controlled, so order k gives tolerance^(k/(k + 1)) in the end.
    for (int k = 1; k <= (EPS > 1e-10 ? 1 : 2); k++) {
        for (int i = 0; i < 2; i++)
            fixed[i] = smooth_run((fvdeg_stepping){.tolerance = (k == 1 ? 1e-4 : 1e-6) / (i ? 10 : 1),
                                                   .method = k == 1 ? fvdeg_euler : fvdeg_bdf2});
        NEAR(log10(apart(fixed[0], exact) / apart(fixed[1], exact)), k / (k + 1.0), 0.15);
    }
    CHECK(variable.count.steps < fixed[1].count.steps / 2);
}

static real box(const real *x, real t, void *user) { return (void)t, (void)user, 1 + (x[0] > 0.1 && x[0] < 0.4); }

static int audit_step(fvdeg_solver *s, void *user) {
    return fvdeg_audit(s, 0, (fvdeg_audit_report *)user, NULL) != FVDEG_OK;
}

// A box that is carried round: unlimited methods of second order ring at its edges.
// Newton's method moves a degenerate front by one node per iteration. Stopping it early would leave the front behind,
// with an error of 7e-3.
static void a_front_keeps_up_on_a_fine_mesh(void) { CHECK(barenblatt_error(1, 4000, (fvdeg_stepping){0}) < 1e-3); }

static void every_method_keeps_the_bounds(void) {
    const fvdeg_stepping times[] = {{.tolerance = 1e-2},
                                    {.tolerance = 1e-4},
                                    {.method = fvdeg_bdf2, .step = 0.05},
                                    {.step = 0.05},
                                    {.method = fvdeg_explicit_euler},
                                    {.method = fvdeg_heun},
                                    {.method = fvdeg_muscl}};
    for (int trial = 0; trial < 2 * COUNT(times); trial++) {
        fvdeg_audit_report audit = {0};
        fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1}, .cells = {200}, .periodic = {1}}, NULL);
        fvdeg_problem p = {.mesh = mesh,
                           .material.b.fn = trial % 2 ? cubic_storage : NULL,
                           .velocity.value = {1},
                           .initial.fn = box,
                           .time = times[trial / 2]};
        fvdeg_solver *s;
        p.time.on_step = audit_step, p.time.user = &audit;
        s = make(&p);
        advance(s, 0.7);
        CHECK(audit.steps == fvdeg_count(s).steps && audit.violations == 0 && fvdeg_count(s).cut_steps == 0);
        NEAR(fmax(1 - audit.min, audit.max - 2), 0, 64 * EPS);
        NEAR(audit.balance_error, 0, TOL(1e-12, 300));
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static real burst(const real *x, real t, void *user) {
    return (void)x, (void)user, t >= (real)5 && t < (real)5.01 ? 100 : 0;
}

static void steps_land_on_jumps_and_goals(void) {
    const fvdeg_stepping times[] = {{.step = 0}, {.step = 0.7}, {.method = fvdeg_heun}};
    fvdeg_mesh *mesh = line(0, 1, 4);
    for (int k = 0; k < COUNT(times); k++) {
        fvdeg_problem p = {.mesh = mesh, .material = {.phi = fvdeg_linear(0.1), .source.fn = burst}, .time = times[k]};
        fvdeg_solver *s;
        p.time.jumps = (real[]){-1, 5, 5.01, 99}, p.time.jump_count = 4, p.time.start = 1, p.time.max_step = 0.5;
        s = make(&p);
        if (advance(s, 3.3) && CHECK(fvdeg_time(s) == (real)3.3) && advance(s, 10))
            CLOSE(fvdeg_values(s)[1], 100 * ((real)5.01 - 5), TOL(1e-12, 100));
        CHECK(fvdeg_time(s) == 10 && fvdeg_count(s).steps >= 18);
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

static int advance_again(fvdeg_solver *s, void *user) {
    return fvdeg_advance(s, 9, (fvdeg_error *)user) != FVDEG_BAD_INPUT || fvdeg_resume(s, NULL) != FVDEG_BAD_INPUT;
}

// Three times 0.1 is a rounding more than 0.3.
static void goals_may_be_a_rounding_behind_but_not_nested(void) {
    fvdeg_error nested = {0};
    fvdeg_mesh *mesh = line(0, 1, 4);
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh, .time = {.on_step = advance_again, .user = &nested}});
    for (int i = 0; i < 3; i++) CHECK(fvdeg_advance_by(s, 0.1, NULL) == FVDEG_OK);
    FAILED(nested, FVDEG_BAD_INPUT, "on_step must not advance");
    CHECK(fvdeg_advance(s, 0.3 * (1 - EPS), NULL) == FVDEG_OK && fvdeg_advance(s, 0.299, NULL) == FVDEG_BAD_INPUT);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

static int stop_at_third(fvdeg_solver *s, void *user) { return (void)user, fvdeg_count(s).steps == 3; }

static void a_run_can_pause_and_go_on(void) {
    fvdeg_mesh *mesh = line(0, 1, 30);
    for (int fixed = 0; fixed < 2; fixed++) {
        fvdeg_problem p = {.mesh = mesh, .material.phi = fvdeg_power(3), .initial.fn = box, .time.step = 0.01 * fixed};
        fvdeg_solver *whole = make(&p), *paused;
        fvdeg_status status;
        int stops = 0, calls = 1;
        p.time.on_step = stop_at_third, p.iterations_per_call = 2;
        paused = make(&p);
        advance(whole, 0.1);
        for (status = fvdeg_advance_by(paused, 0.1, NULL); status == FVDEG_UNFINISHED || status == FVDEG_STOPPED;
             calls++) {
            stops += status == FVDEG_STOPPED;
            CHECK(fvdeg_count(paused).newton_iterations <= 2 * calls &&
                  fvdeg_mass_balance(paused, 0).error < TOL(1e-12, 100));
            status = fvdeg_resume(paused, NULL);
        }
        CHECK(status == FVDEG_OK && stops == 1 && calls > 5);
        for (int i = 0; i <= 30; i++) CHECK(fvdeg_values(paused)[i] == fvdeg_values(whole)[i]);
        fvdeg_free(whole), fvdeg_free(paused);
    }
    fvdeg_mesh_free(mesh);
}

static void muscl_halves_the_error_of_upwinding(void) {
    for (int trial = 0; trial < 4; trial++) {
        fvdeg_volumes_fn *volumes = trial % 2 ? fvdeg_cells : NULL;
        double upwind = front_error(1 + trial / 2, volumes, fvdeg_explicit_euler),
               muscl = front_error(1 + trial / 2, volumes, fvdeg_muscl);
        CHECK(muscl < upwind / 2);
    }
}

static double variation(const fvdeg_solver *s, int n) {
    double sum = 0;
    for (int i = 0; i < n; i++) sum += fabs(fvdeg_values(s)[(i + 1) % n] - fvdeg_values(s)[i]);
    return sum;
}

// At an extremum the limiter leaves no slope, so that one stage is the upwind step there.
static void muscl_is_upwind_on_a_zigzag(void) {
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1}, .cells = {16}, .periodic = {1}}, NULL);
    fvdeg_solver *s[2];
    real u[16];
    double before;
    for (int i = 0; i < 16; i++) u[i] = 2 * (i % 2) + uniform(0, 1);
    for (int k = 0; k < 2; k++) {
        s[k] = make(&(fvdeg_problem){
            .mesh = mesh, .velocity.value = {1}, .time = {.step = 1.0 / 256, .method = k ? fvdeg_muscl : fvdeg_heun}});
        fvdeg_set_values(s[k], 0, 16, u, NULL), before = variation(s[k], 16);
        if (advance(s[k], 1.0 / 256)) CHECK(variation(s[k], 16) < before);
    }
    for (int i = 0; i < 16; i++) NEAR(fvdeg_values(s[1])[i], fvdeg_values(s[0])[i], 16 * EPS);
    fvdeg_free(s[0]), fvdeg_free(s[1]), fvdeg_mesh_free(mesh);
}

// At the limit of stability upwinding is exact; past it, the step is divided.
static void explicit_steps_are_kept_stable(void) {
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1}, .cells = {16}, .periodic = {1}}, NULL);
    fvdeg_error err;
    fvdeg_solver *s;
    for (int parts = 1; parts <= 4; parts += 3) {
        s = make(&(fvdeg_problem){.mesh = mesh,
                                  .velocity.value = {-1},
                                  .initial.fn = box,
                                  .time = {.step = parts / 16.0, .method = fvdeg_explicit_euler}});
        if (advance(s, 1)) NEAR(fvdeg_distance(s, &(fvdeg_field){.fn = box}, 0).max, 0, 100 * EPS);
        CHECK(fvdeg_count(s).steps == 16 && (fvdeg_count(s).cut_steps > 0) == (parts > 1));
        fvdeg_free(s);
    }
    s = make(&(fvdeg_problem){.mesh = mesh,
                              .material = {.b = fvdeg_melting(5, 1, 1), .phi = fvdeg_linear(1)},
                              .initial.fn = box,
                              .time.method = fvdeg_heun});
    fvdeg_advance(s, 1, &err);
    FAILED(err, FVDEG_BAD_INPUT, "no explicit step is stable");
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

static int right_half(const real *x, void *user) { return (void)user, x[0] > 0.5; }
static real cooling(real u, const real *x, real t, void *user) { return (void)x, (void)t, (void)user, -3 * u; }

// Between materials and at a cooled wall, cell-centred volumes have nodes that store nothing.
static void explicit_and_implicit_agree_across_materials(void) {
    fvdeg_mesh *mesh = line(0, 1, 10);
    double u[2];
    fvdeg_mesh_tag_region(mesh, 1, NULL, right_half, NULL, NULL);
    for (int k = 0; k < 2; k++) {
        fvdeg_solver *s = make(&(fvdeg_problem){
            .mesh = mesh,
            .material.phi = fvdeg_power(2),
            .materials = &(fvdeg_material){.tag = 1, .b = fvdeg_linear(2), .phi = fvdeg_linear(0.5)},
            .material_count = 1,
            .boundaries = &(fvdeg_boundary){.name = "xmax", .condition = FVDEG_INFLOW, .rate.fn = cooling},
            .boundary_count = 1,
            .initial.fn = box,
            .volumes = fvdeg_cells,
            .time = {.method = k ? fvdeg_heun : NULL, .tolerance = 1e-6}});
        u[k] = advance(s, 0.3) ? fvdeg_values(s)[7] : NAN;
        fvdeg_free(s);
    }
    CLOSE(u[1], u[0], 1e-4);
    fvdeg_mesh_free(mesh);
}

int main(int argc, char **argv) {
    RUN(methods_have_their_orders);
    RUN(error_follows_the_tolerance);
    RUN(a_front_keeps_up_on_a_fine_mesh);
    RUN(every_method_keeps_the_bounds);
    RUN(steps_land_on_jumps_and_goals);
    RUN(goals_may_be_a_rounding_behind_but_not_nested);
    RUN(a_run_can_pause_and_go_on);
    RUN(muscl_halves_the_error_of_upwinding);
    RUN(muscl_is_upwind_on_a_zigzag);
    RUN(explicit_steps_are_kept_stable);
    RUN(explicit_and_implicit_agree_across_materials);
    return check_report();
}
