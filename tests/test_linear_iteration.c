// The work that fvdeg_krylov takes, and the choices that fvdeg_auto_linear makes.
#include "matrices.h"

// A smooth solution, since its errors are the hard ones to remove.
static void pose_smooth(test_system *s) {
    for (int i = 0; i < s->a.n * s->a.block; i++) {
        const real *x = s->points + 3 * (i / s->a.block);
        s->exact[i] = (real)(2 + sin((double)(x[0] + x[1] / 2 - x[2]) / 15 + uniform(0, 0.01)));
    }
    system_pose(s);
}

static void pose_step(test_system *s, double number, double peclet) { system_step(s, number, peclet), pose_smooth(s); }

// Steady diffusion from a held side; contrast is the conductivity of scattered bricks.
static void pose_steady(test_system *s, double contrast) {
    system_mass(s, 0);
    for (int p = 0; p < s->a.pairs; p++) {
        const real *x = s->points + 3 * s->pair[2 * p];
        const double k = ((int)x[0] / 7 + (int)x[1] / 5 + (int)x[2] / 6) % 3 ? 1 : contrast;
        system_flux(s, p, k, k);
    }
    system_hold(s), pose_smooth(s);
}

// Factors and solves to the tolerance; returns the iterations.
static long solve(test_system *s, fvdeg_linear_solver *solver, double tolerance) {
    const long before = solver->iterations;
    CHECK(!solver->factor(solver, NULL) && !system_solve(s, solver, tolerance, NULL));
    if (s->a.block == 1) NEAR(system_residual(s), 0, 1.01 * tolerance + 3000 * EPS);
    return solver->iterations - before;
}

static void short_steps_take_a_few_sweeps(void) {
    test_system all[] = {system_grid(80, 80, 1, 1), system_triangles(80, 1), system_grid(20, 20, 20, 1)};
    for (test_system *s = all; s < all + COUNT(all); s++) {
        fvdeg_linear_solver *solver = fvdeg_krylov(&s->a, NULL, NULL, NULL);
        pose_step(s, 0.1, 1), CHECK(solve(s, solver, 1e-3) <= 2);
        pose_step(s, 10, 0), CHECK(solve(s, solver, 1e-3) <= 8);
        CHECK(strstr(solver->name, "incomplete LU") && solver->factorisations == 2);
        solver->free(solver), system_free(s);
    }
}

static void multigrid_needs_no_more_steps_on_finer_meshes(void) {
    test_system all[] = {system_grid(100, 100, 1, 1), system_grid(250, 250, 1, 1), system_triangles(120, 1),
                         system_grid(36, 36, 36, 1)};
    for (test_system *s = all; s < all + COUNT(all); s++) {
        fvdeg_linear_solver *solver = fvdeg_krylov(&s->a, NULL, NULL, NULL);
        pose_steady(s, 1), solve(s, solver, 1e-10); // finds the sweeps too slow
        CHECK(solve(s, solver, 1e-6) <= 14 && strstr(solver->name, "multigrid"));
        NEAR(system_error(s), 0, TOL(1e-3, 1e5));
        pose_steady(s, 1 / TOL(1e-6, 1e5)), CHECK(solve(s, solver, 1e-6) <= 20);
        solver->free(solver), system_free(s);
    }
}

static void sweeps_return_when_steps_get_easy(void) {
    fvdeg_linear_fn *const makers[] = {fvdeg_krylov, fvdeg_auto_linear};
    test_system s = system_triangles(75, 1);
    for (int k = 0; k < COUNT(makers); k++) {
        fvdeg_linear_solver *solver = makers[k](&s.a, NULL, NULL, NULL);
        pose_steady(&s, 100);
        for (int i = 0; i < 5; i++) solve(&s, solver, 1e-6);
        CHECK(!strstr(solver->name, "incomplete"));
        pose_step(&s, 1, 0);
        for (int i = 0; i < 20; i++) solve(&s, solver, 1e-3);
        CHECK(strstr(solver->name, "incomplete"));
        solver->free(solver);
    }
    system_free(&s);
}

static void a_small_species_converges_too(void) {
    test_system s = system_grid(60, 60, 1, 2);
    fvdeg_linear_solver *solver = fvdeg_krylov(&s.a, NULL, NULL, NULL);
    pose_step(&s, 100, 0);
    for (int i = 0; i < s.a.n; i++) s.exact[2 * i] = (real)uniform(1e15, 2e15);
    system_pose(&s);
    CHECK(solve(&s, solver, 1e-8) < 60);
    NEAR(system_error(&s), 0, TOL(1e-5, 1e4));
    solver->free(solver), system_free(&s);
}

static void a_stall_is_reported(void) {
    test_system s = system_grid(30, 30, 1, 1);
    fvdeg_linear_solver *solver = fvdeg_krylov(&s.a, NULL, NULL, NULL);
    fvdeg_error err;
    system_mass(&s, 0);
    for (int p = 0; p < s.a.pairs; p++) system_flux(&s, p, 1, 1);
    pose_smooth(&s), solve(&s, solver, 1e-3); // singular, but there are solutions
    for (int i = 0; i < s.a.n; i++) s.b[i] = (real)uniform(0, 1);
    system_solve(&s, solver, 1e-3, &err), FAILED(err, FVDEG_SINGULAR, "stalled");
    CHECK(system_residual(&s) <= 1);
    s.b[7] = (real)NAN;
    system_solve(&s, solver, 1e-3, &err), FAILED(err, FVDEG_SINGULAR, "stalled");
    solver->free(solver), system_free(&s);
}

static void seven_points_take_550_bytes(void) {
    test_system s = system_grid(40, 40, 40, 1);
    fvdeg_memory memory = {0};
    fvdeg_linear_solver *solver = fvdeg_auto_linear(&s.a, &memory, NULL, NULL);
    CHECK(memory.needed <= 550 * (size_t)s.a.n);
    solver->free(solver), system_free(&s);
}

static void the_default_suits_the_pattern(void) {
    const struct {
        int nx, ny, nz, block;
        const char *name;
    } cases[] = {{500, 1, 1, 1, "tridiagonal"}, {500, 1, 1, 3, "band"},      {8, 100, 1, 1, "band"},
                 {40, 40, 1, 1, "sparse LU"},   {60, 60, 1, 2, "sparse LU"}, {100, 100, 1, 1, "Krylov"},
                 {15, 15, 15, 1, "Krylov"},     {30, 30, 30, 1, "Krylov"}};
    for (int k = 0; k < COUNT(cases); k++) {
        test_system s = system_grid(cases[k].nx, cases[k].ny, cases[k].nz, cases[k].block);
        pose_step(&s, 1, 1);
        for (int known = 1; known >= 0; known--) {
            fvdeg_linear_solver *solver;
            s.a.dimension *= known;
            solver = fvdeg_auto_linear(&s.a, NULL, NULL, NULL);
            solve(&s, solver, 1e-3);
            CHECK(strstr(solver->name, cases[k].name) == solver->name);
            solver->free(solver);
        }
        system_free(&s);
    }
}

// The same run with the analysis put off, as under malloc, and done at set-up.
static void factors_are_reused_while_they_are_good(void) {
    test_system s = system_triangles(80, 1);
    counting_memory c;
    long iterations[2];
    for (int eager = 0; eager < 2; eager++) {
        fvdeg_linear_solver *solver = fvdeg_auto_linear(&s.a, eager ? counting_start(&c, 0) : NULL, NULL, NULL);
        check_state.seed = 1;
        pose_step(&s, 1, 0), solve(&s, solver, 1e-3);
        CHECK(solver->factorisations == 0);
        pose_steady(&s, 100), solve(&s, solver, 0);
        CHECK(solver->factorisations == 1 && strstr(solver->name, "sparse LU") == solver->name);
        for (int i = 0; i < 10; i++) pose_steady(&s, 100 + 0.1 * i), solve(&s, solver, 1e-3);
        CHECK(solver->factorisations == 1 && strstr(solver->name, "earlier"));
        pose_steady(&s, 0.01), solve(&s, solver, 1e-5);
        CHECK(solver->factorisations == 2);
        iterations[eager] = solver->iterations;
        solver->free(solver);
    }
    CHECK(iterations[0] == iterations[1]);
    system_free(&s);
}

static void the_default_falls_back_on_the_lu(void) {
    test_system s = system_grid(75, 75, 1, 1);
    fvdeg_linear_solver *solver = fvdeg_auto_linear(&s.a, NULL, NULL, NULL);
    fvdeg_error err;
    system_step(&s, 1, 0);
    for (int i = 0; i < s.a.n; i++) s.a.diagonal[i] -= (real)1.37; // indefinite, as in Helmholtz's
    pose_smooth(&s);
    CHECK(!solver->factor(solver, NULL) && !system_solve(&s, solver, 1e-6, NULL));
    NEAR(system_residual(&s), 0, TOL(1e-6, 1e5));
    CHECK(solver->factorisations == 1);
    system_mass(&s, 1), s.a.diagonal[1234] = 0;
    solver->factor(solver, &err), FAILED(err, FVDEG_SINGULAR, "row 1234 ");
    solver->free(solver), system_free(&s);
}

// A random graph fills far more than the plane that it claims to lie in.
static void a_reserve_that_is_too_small(void) {
    test_system s = system_new(5000, 1, 10000);
    fvdeg_linear_solver *solver;
    s.a.dimension = 2;
    for (int p = 0; p < 10000; p++) system_join(&s, p / 2, (p / 2 + (int)uniform(1, 5000)) % 5000);
    solver = fvdeg_auto_linear(&s.a, NULL, NULL, NULL);
    pose_step(&s, 10, 0);
    for (int again = 0; again < 2; again++) CHECK(solve(&s, solver, 0) > 0);
    solver->free(solver), system_free(&s);
}

int main(int argc, char **argv) {
    RUN(short_steps_take_a_few_sweeps);
    RUN(multigrid_needs_no_more_steps_on_finer_meshes);
    RUN(sweeps_return_when_steps_get_easy);
    RUN(a_small_species_converges_too);
    RUN(a_stall_is_reported);
    RUN(seven_points_take_550_bytes);
    RUN(the_default_suits_the_pattern);
    RUN(factors_are_reused_while_they_are_good);
    RUN(the_default_falls_back_on_the_lu);
    RUN(a_reserve_that_is_too_small);
    return check_report();
}
