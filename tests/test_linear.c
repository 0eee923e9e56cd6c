// What every linear solver promises, on the kinds of matrix that finite volumes give.
#include "matrices.h"

// All of these take any pattern.
static fvdeg_linear_fn *const makers[] = {fvdeg_band_lu, fvdeg_sparse_lu, fvdeg_krylov, fvdeg_auto_linear,
                                          fvdeg_tridiagonal};
enum { GENERAL = 4, ALL = 5 };

static fvdeg_linear_solver *factored(fvdeg_linear_fn *make, const test_system *s) {
    fvdeg_error err = {FVDEG_BAD_LAW, "?"};
    fvdeg_linear_solver *solver = make(&s->a, NULL, NULL, &err);
    if (!CHECK(solver && err.status == FVDEG_OK) || !solver) abort();
    err.status = FVDEG_BAD_LAW;
    CHECK(solver->factor(solver, &err) == FVDEG_OK && err.status == FVDEG_OK);
    return solver;
}

// The first `count` solvers each find exact within that many roundings, and leave the matrix alone.
static void solve_with(int count, test_system *s, double roundings) {
    double *before = system_times(s, s->exact);
    for (int k = 0; k < count; k++) {
        fvdeg_linear_solver *solver = factored(makers[k], s);
        fvdeg_error err = {FVDEG_BAD_LAW, "?"};
        double *after;
        CHECK(system_solve(s, solver, 0, &err) == FVDEG_OK && err.status == FVDEG_OK);
        if (!NEAR(system_error(s), 0, roundings * EPS)) printf("    with %s\n", solver->name);
        after = system_times(s, s->exact);
        CHECK(!memcmp(before, after, sizeof(double) * (size_t)(s->a.n * s->a.block)));
        solver->free(solver), free(after);
    }
    free(before);
}

static void chains_of_every_length(void) {
    for (int n = 1; n < 200; n += 1 + n / 8) {
        test_system s = system_grid(n, 1, 1, 1);
        system_step(&s, 10, 1), system_pose_random(&s);
        solve_with(ALL, &s, 300);
        system_free(&s);
    }
}

static void grids_and_triangles(void) {
    test_system all[] = {system_grid(3, 2, 1, 1), system_grid(9, 8, 1, 1), system_grid(40, 33, 1, 1),
                         system_grid(9, 10, 11, 1), system_triangles(20, 1)};
    for (test_system *s = all; s < all + COUNT(all); s++) {
        system_step(s, 10, 1), system_pose_random(s);
        solve_with(GENERAL, s, 3000);
        system_free(s);
    }
}

static void repeated_pairs_add_up(void) {
    test_system s = system_new(150, 1, 900);
    for (int i = 0; i < 150; i++)
        for (int k = 0; k < 3; k++) system_join(&s, i, (i + 1) % 150), system_join(&s, (i + 9) % 150, i);
    system_mass(&s, 1);
    for (int p = 0; p < s.a.pairs; p++) system_flux(&s, p, uniform(0, 3), uniform(0, 3));
    system_pose_random(&s);
    solve_with(GENERAL, &s, 300);
    system_free(&s);
}

// No pairs, random ones from dust to dense, a star, a tree and a clique.
static void graphs_of_any_shape(void) {
    const int random_pairs[] = {0, 100, 250, 600, 3000};
    for (int kind = 0; kind < 8; kind++) {
        const int n = kind == 7 ? 80 : 400;
        test_system s = system_new(n, 1, 3200);
        for (int p = 0; kind < 5 && p < random_pairs[kind]; p++) {
            int i = (int)uniform(0, n);
            system_join(&s, i, (i + (int)uniform(1, n)) % n);
        }
        for (int i = 1; i < n; i++) {
            if (kind == 5 || kind == 6) system_join(&s, i, kind == 5 ? 0 : (i - 1) / 2);
            for (int j = 0; kind == 7 && j < i; j++) system_join(&s, i, j);
        }
        system_step(&s, 1, 0), system_pose_random(&s);
        solve_with(GENERAL, &s, 3000);
        system_free(&s);
    }
}

static void rows_of_any_scale_and_sign(void) {
    for (int ny = 1; ny <= 25; ny += 24) {
        test_system s = system_grid(30, ny, 1, 1);
        system_step(&s, 10, 1), system_hold(&s);
        for (int i = 0; i < s.a.n; i++) {
            s.x[i] = (real)((i % 7 ? 1 : -1) * pow(10, uniform(-15, 15)));
            s.a.diagonal[i] *= s.x[i];
        }
        for (int e = 0; e < 2 * s.a.pairs; e++) s.a.off[e] *= s.x[s.pair[e]];
        system_pose_random(&s);
        solve_with(ny == 1 ? ALL : GENERAL, &s, 2000);
        system_free(&s);
    }
}

static void right_hand_sides_of_any_scale(void) {
    test_system s = system_grid(20, 20, 1, 1);
    const double scales[] = {0, EPS > 1e-10 ? 1e-25 : 1e-250, EPS > 1e-10 ? 1e30 : 1e300};
    system_step(&s, 3, 1);
    for (int k = 0; k < COUNT(scales); k++) {
        for (int i = 0; i < s.a.n; i++) s.exact[i] = (real)(scales[k] * uniform(1, 2));
        system_pose(&s);
        solve_with(GENERAL, &s, 300);
    }
    system_free(&s);
}

static void centred_convection(void) {
    test_system s = system_grid(25, 25, 1, 1);
    system_mass(&s, 1);
    for (int p = 0; p < s.a.pairs; p++) { // Peclet numbers 50 and -30, with open ends
        const real half = s.pair[2 * p + 1] == s.pair[2 * p] + 1 ? 25 : -15;
        system_flux(&s, p, 1, 1);
        s.a.off[2 * p] += half, s.a.off[2 * p + 1] -= half;
    }
    system_pose_random(&s);
    solve_with(GENERAL, &s, 3000);
    system_free(&s);
}

// P1 on right triangles, with a tensor of ratio 1000 that lies across their long sides.
static void strong_anisotropy(void) {
    const int m = 24;
    const double c = cos(-0.5), d = sin(-0.5);
    const double xx = c * c + d * d / 1000, yy = d * d + c * c / 1000, xy = c * d * 0.999;
    const double coupling[3] = {xx - xy, yy - xy, xy};
    const int step[3] = {1, m, m + 1};
    test_system s = system_new(m * m, 1, 3 * m * m);
    system_mass(&s, 0.01 + 2 * (xx + yy - xy));
    for (int i = 0; i < m * m; i++)
        for (int k = 0; k < 3; k++) {
            if (i + step[k] >= m * m || (k != 1 && i % m == m - 1)) continue;
            s.a.off[2 * s.a.pairs] = s.a.off[2 * s.a.pairs + 1] = (real)-coupling[k];
            system_join(&s, i, i + step[k]);
        }
    system_pose_random(&s);
    solve_with(GENERAL, &s, 3000);
    system_free(&s);
}

// Only x < 10 diffuses. The nodes at x = 10 feed their neighbours, but their own rows are inert.
static void inert_rows_stay_zero(void) {
    for (int ny = 1; ny <= 20; ny += 19) {
        test_system s = system_grid(30, ny, 1, 1);
        system_mass(&s, 2);
        for (int p = 0; p < s.a.pairs; p++) {
            const real from = s.points[3 * s.pair[2 * p]], to = s.points[3 * s.pair[2 * p + 1]];
            if (from < 10) system_flux(&s, p, to < 10 ? 30 : 0, 30);
        }
        for (int i = 0; i < s.a.n; i++) s.exact[i] = (real)(i % 30 < 10 || i % 30 == 25);
        system_pose(&s);
        solve_with(ny == 1 ? ALL : GENERAL, &s, 1000);
        system_free(&s);
    }
}

// Species that react, with their equations rotated by `turn`, which puts `stray` on the diagonal,
// and with unknowns and equations in units that differ by 1e15.
static void pose_blocks(test_system *s, int turn, double stray) {
    const int b = s->a.block;
    system_step(s, 2, 1);
    for (int e = -s->a.n; e < 2 * s->a.pairs; e++) {
        real *block = e < 0 ? s->a.diagonal + (e + s->a.n) * b * b : s->a.off + e * b * b;
        double old[81];
        for (int k = 0; k < b * b; k++) old[k] = (double)block[k];
        for (int k = 0; k < b * b; k++) {
            const int r = k / b, c = k % b, from = (r + turn) % b;
            double value = old[from * b + c];
            if (e < 0 && c != from) value = r == c ? stray : uniform(-0.4, 0.4) / b;
            block[k] = (real)(value * (r % 3 ? 1e7 : 1e-8) * (c % 2 ? 1e8 : 1e-7));
        }
    }
    for (int i = 0; i < s->a.n * b; i++) s->exact[i] = (real)(uniform(1, 2) * (i % b % 2 ? 1e-8 : 1e7));
    system_pose(s);
}

static void blocks_pivot_within_themselves(void) {
    const int sizes[] = {2, 3, 4, 9};
    for (int k = 0; k < COUNT(sizes); k++)
        for (int variant = 0; variant < 3; variant++) {
            test_system s = system_grid(9, variant ? 8 : 1, 1, sizes[k]);
            pose_blocks(&s, variant > 0, variant == 2 ? EPS / 100 : 0);
            solve_with(GENERAL, &s, 1000);
            system_free(&s);
        }
}

static void new_values_need_only_factor(void) {
    test_system s = system_grid(100, 1, 1, 1);
    for (int k = 0; k < ALL; k++) {
        fvdeg_linear_solver *solver;
        system_step(&s, 1, 0);
        solver = factored(makers[k], &s);
        system_step(&s, 5, -2);
        CHECK(solver->factor(solver, NULL) == FVDEG_OK && solver->factorisations == 2);
        for (int again = 0; again < 2; again++) {
            system_pose_random(&s);
            CHECK(system_solve(&s, solver, 0, NULL) == FVDEG_OK);
            NEAR(system_error(&s), 0, 300 * EPS);
        }
        CHECK(solver->fill >= 298);
        solver->free(solver);
    }
    system_free(&s);
}

static void bad_pivots_name_their_row(void) {
    const real bad[] = {0, (real)NAN, FVDEG_INF};
    for (int block = 1; block <= 2; block++)
        for (int k = 0; k < (block == 1 ? ALL : GENERAL); k++) {
            test_system s = system_grid(90, 1, 1, block);
            fvdeg_linear_solver *solver = makers[k](&s.a, NULL, NULL, NULL);
            fvdeg_error err;
            for (int v = 0; v < COUNT(bad); v++) {
                system_mass(&s, 1);
                s.a.diagonal[block == 1 ? 37 : 18 * 4 + 3] = bad[v];
                CHECK(solver->factor(solver, &err) == FVDEG_SINGULAR);
                FAILED(err, FVDEG_SINGULAR, block > 1 && v ? "in row 3" : "in row 37 ");
                system_step(&s, 1, 0);
                s.a.off[40] = bad[v];
                CHECK(solver->factor(solver, NULL) == (v ? FVDEG_SINGULAR : FVDEG_OK));
            }
            system_step(&s, 1, 0), system_pose_random(&s);
            CHECK(!solver->factor(solver, NULL) && !system_solve(&s, solver, 0, NULL));
            NEAR(system_error(&s), 0, 100 * EPS);
            solver->free(solver), system_free(&s);
        }
}

static void refused(const fvdeg_matrix *a, const char *words) {
    for (int k = 0; k < ALL; k++) {
        fvdeg_error err;
        CHECK(!makers[k](a, NULL, NULL, &err) && !makers[k](a, NULL, NULL, NULL));
        FAILED(err, FVDEG_BAD_INPUT, k < GENERAL ? words : "fvdeg_tridiagonal needs");
    }
}

static void bad_input(void) {
    test_system s = system_grid(5, 1, 1, 1);
    fvdeg_matrix a;
    fvdeg_linear_solver *solver;
    fvdeg_error err;
    refused(NULL, "null");
    a = s.a, a.n = 0, refused(&a, "n = 0");
    a = s.a, a.block = -1, refused(&a, "block = -1");
    a = s.a, a.pairs = -1, refused(&a, "pairs = -1");
    a = s.a, a.block = 1 << 20, refused(&a, "too many");
    a = s.a, a.n = 0x7fffffff, refused(&a, "too many");
    a = s.a, a.off = NULL, refused(&a, "null");
    a = s.a, a.pair = NULL, a.pairs = 3, refused(&a, "null");
    a = s.a, a.diagonal = NULL, refused(&a, "null");
    s.pair[3] = 5, refused(&s.a, "pair 1 is (1, 5)");
    s.pair[3] = 1, refused(&s.a, "pair 1 is (1, 1)");
    s.pair[3] = 2, system_step(&s, 1, 0);
    solver = fvdeg_sparse_lu(&s.a, NULL, NULL, NULL);
    solver->solve(solver, s.x, 0, &err), FAILED(err, FVDEG_BAD_INPUT, "factor");
    solver->solve(solver, s.x, (real)NAN, &err), FAILED(err, FVDEG_BAD_INPUT, "tolerance");
    solver->free(solver);
    for (int k = 0; k < ALL; k++) {
        solver = factored(makers[k], &s);
        solver->solve(solver, NULL, 0, &err), FAILED(err, FVDEG_BAD_INPUT, "right-hand side");
        solver->free(solver);
    }
    system_free(&s);
}

// Refuses each request in turn; then, with none refused, factor and solve must make no more.
static void exhaust(fvdeg_linear_fn *make, test_system *s) {
    fvdeg_linear_solver *solver = NULL;
    counting_memory c;
    fvdeg_error err;
    int requests;
    system_step(s, 100, 0), system_pose_random(s);
    for (int refuse = 1; !solver; refuse++) {
        solver = make(&s->a, counting_start(&c, refuse), NULL, &err);
        if (!solver) CHECK(err.status == FVDEG_NO_MEMORY && !c.live && !c.memory.used);
        CHECK(!c.memory.scratch);
    }
    requests = c.requests;
    CHECK(requests < c.refuse && !solver->factor(solver, NULL) && !system_solve(s, solver, 0, NULL));
    solver->free(solver);
    CHECK(c.requests == requests && !c.live);
}

static void memory_that_runs_out(void) {
    test_system all[] = {system_grid(50, 1, 1, 1), system_grid(15, 14, 1, 2), system_grid(20, 251, 1, 1)};
    for (int k = 0; k < ALL; k++) exhaust(makers[k], all);
    for (int k = 0; k < GENERAL; k++) exhaust(makers[k], all + 1);
    exhaust(fvdeg_auto_linear, all + 2);
    for (int k = 0; k < COUNT(all); k++) system_free(all + k);
}

static void a_buffer_of_the_needed_size(void) {
    test_system s = system_grid(300, 1, 1, 1);
    system_step(&s, 10, 1), system_pose_random(&s);
    for (int k = 0; k < ALL; k++) {
        fvdeg_memory sizing = {0}, memory = {0};
        fvdeg_linear_solver *solver = makers[k](&s.a, &sizing, NULL, NULL);
        solver->free(solver);
        memory.buffer = malloc(sizing.needed), memory.size = sizing.needed - 1;
        CHECK(!makers[k](&s.a, &memory, NULL, NULL) && !memory.used);
        memory.size++;
        solver = makers[k](&s.a, &memory, NULL, NULL);
        CHECK(!solver->factor(solver, NULL) && !system_solve(&s, solver, 0, NULL));
        NEAR(system_error(&s), 0, 300 * EPS);
        solver->free(solver), free(memory.buffer);
    }
    system_free(&s);
}

// Firmware learns all that it needs from one failed set-up, in which the matrix got no arrays.
static void tridiagonal_counts_its_need(void) {
    double buffer[4];
    fvdeg_memory memory = {.buffer = buffer, .size = sizeof buffer, .used = 1000};
    const fvdeg_matrix a = {.n = 100, .pairs = 99};
    fvdeg_error err;
    CHECK(!fvdeg_tridiagonal(&a, &memory, NULL, &err));
    FAILED(err, FVDEG_NO_MEMORY, "needs at least");
    NEAR((double)memory.needed, 1000 + 100 * sizeof(real) + 80, 80);
}

// The solvers may flush denormal numbers, but the caller keeps them.
static void the_floating_point_mode_is_restored(void) {
    test_system s = system_grid(2000, 1, 1, 1);
    volatile double tiny = DBL_MIN;
    system_step(&s, 1, 0), s.b[0] = 1;
    for (int k = 0; k < ALL; k++) {
        fvdeg_linear_solver *solver = factored(makers[k], &s);
        CHECK(!system_solve(&s, solver, 0, NULL) && tiny / 4 > 0);
        NEAR((double)s.x[0], (sqrt(5) - 1) / 2, 20 * EPS);
        solver->free(solver);
    }
    system_free(&s);
}

// In their own order the grids would fill 200 and 500 entries per node.
static void dissection_limits_the_fill(void) {
    test_system all[] = {system_grid(100, 100, 1, 1), system_triangles(100, 1), system_grid(16, 16, 16, 1)};
    const double per_node[] = {36, 48, 115};
    for (int k = 0; k < COUNT(all); k++) {
        fvdeg_linear_solver *solver;
        system_step(all + k, 10, 1), system_pose_random(all + k);
        solver = factored(fvdeg_sparse_lu, all + k);
        CHECK((double)solver->fill < per_node[k] * all[k].a.n && strstr(solver->name, "sparse LU ("));
        CHECK(!system_solve(all + k, solver, 0, NULL));
        NEAR(system_error(all + k), 0, 2000 * EPS);
        solver->free(solver), system_free(all + k);
    }
}

int main(int argc, char **argv) {
    RUN(chains_of_every_length);
    RUN(grids_and_triangles);
    RUN(repeated_pairs_add_up);
    RUN(graphs_of_any_shape);
    RUN(rows_of_any_scale_and_sign);
    RUN(right_hand_sides_of_any_scale);
    RUN(centred_convection);
    RUN(strong_anisotropy);
    RUN(inert_rows_stay_zero);
    RUN(blocks_pivot_within_themselves);
    RUN(new_values_need_only_factor);
    RUN(bad_pivots_name_their_row);
    RUN(bad_input);
    RUN(memory_that_runs_out);
    RUN(a_buffer_of_the_needed_size);
    RUN(tridiagonal_counts_its_need);
    RUN(the_floating_point_mode_is_restored);
    RUN(dissection_limits_the_fill);
    return check_report();
}
