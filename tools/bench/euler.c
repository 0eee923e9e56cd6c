// What generality costs: 100 Euler steps of the 1D Barenblatt problem, beside a Newton iteration
// written for that problem alone. With the argument "quick", only fvdeg runs.
#include "barenblatt.h"

void dgtsv_(const int *n, const int *count, double *below, double *diagonal, double *above, double *x,
            const int *stride, int *info);

enum { N = 1001, STEPS = 100 };
static const barenblatt_grid grid = {1, N};
static const double dt = (BARENBLATT_END - BARENBLATT_START) / STEPS, h = 2.0 / (N - 1);

// Writes the residual per volume of a step from old to u, and returns its largest entry.
static double residual(const double *u, const double *old, double *r) {
    const double c = dt / (h * h);
    double before = 0, largest = 0;
    for (int i = 0; i < N; i++) {
        const double after = i < N - 1 ? c * (u[i] * fabs(u[i]) - u[i + 1] * fabs(u[i + 1])) : 0;
        r[i] = u[i] - old[i] + (i && i < N - 1 ? 1 : 2) * (after - before);
        if (fabs(r[i]) > largest) largest = fabs(r[i]);
        before = after;
    }
    return largest;
}

static void newton_update(double *u, double *r) {
    const int n = N, one = 1;
    double below[N], diagonal[N], above[N];
    int info;
    for (int i = 0; i < N; i++) {
        const double slope = 2 * dt / (h * h) * fabs(u[i]);
        diagonal[i] = 1 + 2 * slope, below[i] = above[i] = -slope;
    }
    above[1] *= 2, below[N - 2] *= 2;
    dgtsv_(&n, &one, below, diagonal, above + 1, r, &n, &info);
    bench_require(!info, "dgtsv met a singular matrix");
    for (int i = 0; i < N; i++) u[i] -= r[i];
}

static race_run by_hand(double tolerance) {
    const double limit = tolerance * barenblatt_at(1, BARENBLATT_START).height;
    double u[N] = {0}, old[N], r[N];
    race_run run = {0};
    barenblatt_set(grid, BARENBLATT_START, u);
    for (; run.steps < STEPS; run.steps++) {
        memcpy(old, u, sizeof old);
        for (; residual(u, old, r) > limit; run.newton++, run.setups++) newton_update(u, r);
    }
    run.error = barenblatt_set(grid, BARENBLATT_END, u);
    return run;
}

static race_run ours(double tolerance) {
    return barenblatt_solve(grid, (fvdeg_problem){.time.step = dt, .newton_tolerance = tolerance});
}

static race_run measure(race_run (*solve)(double), double tolerance) {
    race_run run = {0};
    double ms;
    BENCH_MS(ms, run = solve(tolerance));
    bench_require(fabs(run.error / 1.329e-2 - 1) < 1e-3, "the error is not that of 100 Euler steps");
    run.ms = ms, run.tolerance = tolerance;
    return run;
}

int main(int argc, char **argv) {
    bench_keep_memory();
    const race_run same = measure(ours, 1e-8), tight = measure(ours, 0);
    puts("1D Barenblatt, 1001 nodes, 100 Euler steps. The tolerance is Newton's.\n");
    race_heading();
    race_row("fvdeg", &same, same.ms);
    race_row("fvdeg, default tolerance", &tight, same.ms);
    if (!race_asked(argc, argv, "quick")) {
        const race_run peer = measure(by_hand, 1e-8);
        race_row("Newton with dgtsv", &peer, same.ms);
    }
    return 0;
}
