// The linear solvers beside UMFPACK, KLU, LAPACK and METIS, as Markdown tables. The matrix is an
// implicit Euler step with dt D/h^2 = 10 and upwind convection. Every solution is checked.
// With the argument "small", the cases that take seconds are left out.
#include "../../tests/matrices.h"
#include "bench.h"

#include <cblas.h>
#include <suitesparse/klu.h>
#include <suitesparse/umfpack.h>

void dgbtrf_(const int *m, const int *n, const int *below, const int *above, double *band, const int *stride,
             int *pivots, int *info);
void dgbtrs_(const char *turn, const int *n, const int *below, const int *above, const int *count, const double *band,
             const int *stride, const int *pivots, double *x, const int *length, int *info, size_t turn_length);

// Times are in milliseconds; one that is infinite was not measured.
typedef struct {
    double analyse, factor, solve, fill, flops;
} figures;

typedef struct {
    const char *name;
    figures ours, amd, metis;
    double klu, band;
} comparison;

typedef struct {
    int n, *start, *row;
    double *value;
} by_columns;

static by_columns compress(const fvdeg_matrix *a) {
    const int count = a->n + 2 * a->pairs;
    int *i = bench_zeroed(count, sizeof *i), *j = bench_zeroed(count, sizeof *j);
    double *v = bench_zeroed(count, sizeof *v);
    by_columns c = {a->n, bench_zeroed(a->n + 1, sizeof(int)), bench_zeroed(count, sizeof(int)),
                    bench_zeroed(count, sizeof(double))};
    for (int k = 0; k < count; k++) {
        const int e = k - a->n;
        i[k] = e < 0 ? k : a->pair[e], j[k] = e < 0 ? k : a->pair[e ^ 1];
        v[k] = e < 0 ? a->diagonal[k] : a->off[e];
    }
    umfpack_di_triplet_to_col(a->n, a->n, count, i, j, v, c.start, c.row, c.value, NULL);
    free(i), free(j), free(v);
    return c;
}

static void check_solution(const test_system *s, const char *solver) { bench_require(system_error(s) < 1e-9, solver); }

static figures time_ours(test_system *s) {
    fvdeg_linear_solver *lu = NULL;
    figures f = {0};
    BENCH_MS(f.analyse, if (lu) lu->free(lu); lu = fvdeg_sparse_lu(&s->a, NULL, NULL, NULL));
    bench_require(lu != NULL, "fvdeg_sparse_lu");
    BENCH_MS(f.factor, lu->factor(lu, NULL));
    BENCH_MS(f.solve, system_solve(s, lu, 0, NULL));
    check_solution(s, lu->name);
    f.fill = (double)lu->fill;
    lu->free(lu);
    return f;
}

static figures time_umfpack(test_system *s, const by_columns *c, int ordering) {
    double control[UMFPACK_CONTROL], info[UMFPACK_INFO];
    void *symbolic = NULL, *numeric = NULL;
    figures f;
    umfpack_di_defaults(control);
    control[UMFPACK_ORDERING] = ordering, control[UMFPACK_IRSTEP] = 0;
    BENCH_MS(f.analyse, umfpack_di_free_symbolic(&symbolic);
             umfpack_di_symbolic(c->n, c->n, c->start, c->row, c->value, &symbolic, control, info));
    BENCH_MS(f.factor, umfpack_di_free_numeric(&numeric);
             umfpack_di_numeric(c->start, c->row, c->value, symbolic, &numeric, control, info));
    f.fill = info[UMFPACK_LNZ] + info[UMFPACK_UNZ] - c->n, f.flops = info[UMFPACK_FLOPS];
    memset(s->x, 0, (size_t)c->n * sizeof *s->x);
    BENCH_MS(f.solve, umfpack_di_solve(UMFPACK_A, c->start, c->row, c->value, s->x, s->b, numeric, control, info));
    check_solution(s, "UMFPACK");
    umfpack_di_free_symbolic(&symbolic), umfpack_di_free_numeric(&numeric);
    return f;
}

// KLU's fastest path: refactoring with the pivots known.
static double time_klu(test_system *s, const by_columns *c) {
    klu_common common;
    klu_defaults(&common);
    klu_symbolic *symbolic = klu_analyze(c->n, c->start, c->row, &common);
    klu_numeric *numeric = klu_factor(c->start, c->row, c->value, symbolic, &common);
    double ms;
    BENCH_MS(ms, klu_refactor(c->start, c->row, c->value, symbolic, numeric, &common));
    memcpy(s->x, s->b, (size_t)c->n * sizeof *s->x);
    klu_solve(symbolic, numeric, c->n, 1, s->x, &common);
    check_solution(s, "KLU");
    klu_free_symbolic(&symbolic, &common), klu_free_numeric(&numeric, &common);
    return ms;
}

// Filling the band is not timed. A band of over 200 MB is not tried.
static double time_band(test_system *s, const by_columns *c) {
    int width = 0, info, one = 1;
    for (int e = 0; e < 2 * s->a.pairs; e++)
        if (s->pair[e] - s->pair[e ^ 1] > width) width = s->pair[e] - s->pair[e ^ 1];
    const int stride = 3 * width + 1;
    if ((double)stride * c->n > 25e6) return INFINITY;
    double *band = bench_zeroed((size_t)stride * c->n, sizeof *band);
    int *pivots = bench_zeroed(c->n, sizeof *pivots);
    bench_timer t = {0};
    while (bench_again(&t)) {
        memset(band, 0, (size_t)stride * c->n * sizeof *band);
        for (int j = 0; j < c->n; j++)
            for (int k = c->start[j]; k < c->start[j + 1]; k++)
                band[j * stride + 2 * width + c->row[k] - j] = c->value[k];
        t.started = bench_seconds();
        dgbtrf_(&c->n, &c->n, &width, &width, band, &stride, pivots, &info);
    }
    memcpy(s->x, s->b, (size_t)c->n * sizeof *s->x);
    dgbtrs_("N", &c->n, &width, &width, &one, band, &stride, pivots, s->x, &c->n, &info, 1);
    check_solution(s, "LAPACK");
    free(band), free(pivots);
    return 1e3 * t.least;
}

static comparison compare(const char *name, test_system s) {
    system_step(&s, 10, 1), system_pose_random(&s);
    by_columns c = compress(&s.a);
    comparison r = {.name = name, .ours = time_ours(&s)};
    r.amd = time_umfpack(&s, &c, UMFPACK_ORDERING_AMD);
    r.metis = time_umfpack(&s, &c, UMFPACK_ORDERING_METIS);
    r.klu = r.amd.flops < 6e9 ? time_klu(&s, &c) : INFINITY;
    r.band = time_band(&s, &c);
    free(c.start), free(c.row), free(c.value), system_free(&s);
    return r;
}

// In flops per millisecond.
static double dgemm_rate(void) {
    const int n = 1024;
    double *a = bench_zeroed((size_t)3 * n * n, sizeof *a), ms;
    for (int i = 0; i < 2 * n * n; i++) a[i] = uniform(-1, 1);
    BENCH_MS(ms, cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, a, n, a + n * n, n, 0,
                             a + 2 * n * n, n));
    free(a);
    return 2.0 * n * n * n / ms;
}

static void print_time(double ms) {
    if (isinf(ms)) printf(" - |");
    else printf(ms < 100 ? " %.3g |" : " %.0f |", ms);
}

static void print_factoring(const comparison *all, int count) {
    const double rate = dgemm_rate();
    printf("Numeric factorisation, in ms. The last column is the share of the rate of OpenBLAS's dgemm (%s, %.0f "
           "GFlop/s)\nthat UMFPACK would need, with its better ordering, to be as fast.\n\n",
           openblas_get_corename(), rate / 1e6);
    puts("| mesh | fvdeg | UMFPACK AMD | UMFPACK METIS | KLU | LAPACK band | UMFPACK / fvdeg "
         "| best peer / fvdeg | share of dgemm |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    for (const comparison *r = all; r < all + count; r++) {
        const double ours = r->ours.factor, umfpack = fmin(r->amd.factor, r->metis.factor);
        printf("| %s |", r->name);
        print_time(ours), print_time(r->amd.factor), print_time(r->metis.factor);
        print_time(r->klu), print_time(r->band);
        printf(" %.1f | %.1f | %.0f%% |\n", umfpack / ours, fmin(umfpack, fmin(r->klu, r->band)) / ours,
               100 * fmin(r->amd.flops, r->metis.flops) / ours / rate);
    }
}

static void print_analysis(const comparison *all, int count) {
    puts("\nAnalysis and solve, in ms, and the entries of L and U.\n");
    puts("| mesh | analysis | UMFPACK METIS | solve | UMFPACK | fill | fill / METIS's |\n"
         "|---|--:|--:|--:|--:|--:|--:|");
    for (const comparison *r = all; r < all + count; r++) {
        printf("| %s |", r->name);
        print_time(r->ours.analyse), print_time(r->metis.analyse);
        print_time(r->ours.solve), print_time(fmin(r->amd.solve, r->metis.solve));
        printf(" %.3g | %.2f |\n", r->ours.fill, r->ours.fill / r->metis.fill);
    }
}

// Factors and solves, and prints the iterations and the time per unknown.
static void print_iteration(test_system *s, fvdeg_linear_solver *solver, double tolerance) {
    long before = 0;
    double ms;
    for (int i = 0; i < s->a.n; i++)
        s->exact[i] = 2 + sin((s->points[3 * i] + s->points[3 * i + 1]) / 15 + uniform(0, 0.01));
    system_pose(s);
    BENCH_MS(ms, before = solver->iterations; solver->factor(solver, NULL); system_solve(s, solver, tolerance, NULL));
    bench_require(system_residual(s) < 1.01 * tolerance, solver->name);
    printf(" %.0f (%ld) |", 1e6 * ms / s->a.n, solver->iterations - before);
}

static void print_krylov(const char *name, test_system s) {
    fvdeg_memory memory = {0};
    fvdeg_linear_solver *solver = fvdeg_krylov(&s.a, &memory, NULL, NULL);
    bench_require(solver != NULL, "fvdeg_krylov");
    printf("| %s |", name);
    for (int power = 0; power <= 2; power++) system_step(&s, pow(10, power), 0), print_iteration(&s, solver, 1e-3);
    system_step(&s, 1e12, 0), system_hold(&s), print_iteration(&s, solver, 1e-8);
    printf(" %.0f |\n", (double)memory.needed / s.a.n);
    solver->free(solver), system_free(&s);
}

int main(int argc, char **argv) {
    const int large = argc < 2 || strcmp(argv[1], "small") != 0;
    comparison all[7];
    int count = 0;
    bench_keep_memory(), openblas_set_num_threads(1);
    all[count++] = compare("32²", system_grid(32, 32, 1, 1));
    all[count++] = compare("128²", system_grid(128, 128, 1, 1));
    all[count++] = compare("triangles, 128²", system_triangles(128, 1));
    all[count++] = compare("16³", system_grid(16, 16, 16, 1));
    if (large) {
        all[count++] = compare("512²", system_grid(512, 512, 1, 1));
        all[count++] = compare("triangles, 512²", system_triangles(512, 1));
        all[count++] = compare("40³", system_grid(40, 40, 40, 1));
    }
    print_factoring(all, count), print_analysis(all, count);
    puts("\nfvdeg_krylov without convection: ns per unknown for factor and solve (iterations).\n"
         "Steps are solved to 1e-3, steady states to 1e-8.\n");
    puts("| mesh | dt D/h² = 1 | 10 | 100 | steady | bytes per unknown |\n|---|--:|--:|--:|--:|--:|");
    print_krylov("128²", system_grid(128, 128, 1, 1));
    print_krylov("triangles, 224²", system_triangles(224, 1));
    print_krylov("46³", system_grid(46, 46, 46, 1));
    if (large) print_krylov("100³", system_grid(100, 100, 100, 1));
    return 0;
}
