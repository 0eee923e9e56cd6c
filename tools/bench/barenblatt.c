// Time to an error on the Barenblatt problem, beside CVODE with the same differences in space.
// Arguments: "quick" for fvdeg's sweep alone, "search" to tune CVODE, "1d" or "2d" for one case.
#include "barenblatt.h"
#include "peer.h"

static barenblatt_grid grid;

typedef struct {
    sparse_pattern pattern;
    double *weight, *work; // the Laplacian's entries, and a value per node
} laplacian;

// The half cells at a closed boundary amount to a mirror there.
static void apply(const double *w, double *result) {
    const int n = grid.side, rows = grid.dim > 1 ? n : 1;
    const double c = (n - 1) * (n - 1) / 4.0;
    for (int j = 0; j < rows; j++, w += n, result += n) {
        const double *below = rows == 1 ? w : j ? w - n : w + n, *above = j < rows - 1 ? w + n : below;
        result[0] = c * (2 * w[1] + below[0] + above[0] - 4 * w[0]);
        if (rows == 1)
            for (int i = 1; i < n - 1; i++) result[i] = c * (w[i - 1] + w[i + 1] - 2 * w[i]);
        else
            for (int i = 1; i < n - 1; i++) result[i] = c * (w[i - 1] + w[i + 1] + below[i] + above[i] - 4 * w[i]);
        result[n - 1] = c * (2 * w[n - 2] + below[n - 1] + above[n - 1] - 4 * w[n - 1]);
    }
}

static void rate(void *user, const double *u, double *du) {
    const laplacian *l = user;
    for (int i = 0; i < l->pattern.n; i++) l->work[i] = u[i] * fabs(u[i]);
    apply(l->work, du);
}

static void product(void *user, const double *u, const double *v, double *result) {
    const laplacian *l = user;
    for (int i = 0; i < l->pattern.n; i++) l->work[i] = 2 * fabs(u[i]) * v[i];
    apply(l->work, result);
}

static void jacobian(void *user, const double *u, double *entries) {
    const laplacian *l = user;
    for (int k = 0; k < l->pattern.start[l->pattern.n]; k++)
        entries[k] = l->weight[k] * 2 * fabs(u[l->pattern.column[k]]);
}

static laplacian assemble(void) {
    const int n = barenblatt_nodes(grid), last = grid.side - 1;
    const double c = last * last / 4.0;
    laplacian l = {sparse_new(n, 5 * n), bench_zeroed(5 * n, sizeof(double)), bench_zeroed(n, sizeof(double))};
    for (int i = 0, k = 0; i < n; l.pattern.start[++i] = k) {
        for (int way = -grid.dim; way <= grid.dim; way++) { // down, left, the node itself, right, up
            const int stride = abs(way) > 1 ? grid.side : 1, at = i / stride % grid.side, sign = (way > 0) - (way < 0);
            if (at + sign < 0 || at + sign > last) continue;
            if (!way) l.pattern.diagonal[i] = k;
            l.pattern.column[k] = i + sign * stride;
            l.weight[k++] = !way ? -2 * grid.dim * c : at % last ? c : 2 * c;
        }
    }
    return l;
}

static race_run theirs(const void *setting, double tolerance) {
    laplacian l = assemble();
    const double height = barenblatt_at(grid.dim, BARENBLATT_START).height;
    const peer_ode ode = {l.pattern, BARENBLATT_START, BARENBLATT_END, height, rate, jacobian, product, &l};
    double *u = bench_zeroed(l.pattern.n, sizeof *u);
    barenblatt_set(grid, ode.start, u);
    race_run run = peer_solve(&ode, setting, tolerance, u);
    run.error += barenblatt_set(grid, ode.end, u);
    sparse_free(&l.pattern), free(l.weight), free(l.work), free(u);
    return run;
}

static race_run ours(const void *setting, double tolerance) {
    return (void)setting, barenblatt_solve(grid, (fvdeg_problem){.time.tolerance = tolerance});
}

// The best settings that the search has found, then CVODE's own direct solvers. It starts from the first.
static const peer_setting settings_1d[] = {
    {.solver = PEER_TRIDIAGONAL, .order = 3, .setup_steps = 5},
    {.solver = PEER_TRIDIAGONAL, .order = 3, .setup_steps = 1},
    {.solver = PEER_TRIDIAGONAL, .order = 3},
    {.solver = PEER_BAND, .order = 5},
    {.solver = PEER_KLU, .order = 5},
};
static const peer_setting settings_2d[] = {
    {.solver = PEER_BICGSTAB, .order = 2, .forcing = 0.2},
    {.solver = PEER_BICGSTAB, .order = 5},
    {.solver = PEER_GMRES, .preconditioner = PEER_JACOBI, .order = 3, .right = 1, .setup_steps = 5},
    {.solver = PEER_GMRES, .preconditioner = PEER_MILU, .order = 3, .right = 1, .setup_steps = 5},
    {.solver = PEER_KLU, .order = 5},
};

int main(int argc, char **argv) {
    const int quick = race_asked(argc, argv, "quick");
    bench_keep_memory();
    for (int dim = 1; dim <= 2; dim++) {
        const peer_setting *settings = dim == 1 ? settings_1d : settings_2d;
        const int count = dim == 1 ? RACE_COUNT(settings_1d) : RACE_COUNT(settings_2d);
        const double target = dim == 1 ? 1.3e-4 : 2.6e-3;
        const char *title = dim == 1 ? "1D Barenblatt, 1001 nodes" : "2D Barenblatt, 129² nodes";
        race_entrant us = {.name = "fvdeg", .run = ours};
        if (race_asked(argc, argv, dim == 1 ? "2d" : "1d")) continue;
        grid = (barenblatt_grid){dim, dim == 1 ? 1001 : 129};
        printf("%s, to an L1 error of %.1e.\n\n", title, target);
        race_open(&us, target, quick);
        if (race_asked(argc, argv, "search")) {
            peer_search(theirs, settings[0], target, us.best.ms);
        } else if (!quick) {
            const peer_results r = peer_race(theirs, settings, count, target, us.best.ms);
            race_save(dim == 1 ? "build/bench/1d.runs" : "build/bench/2d.runs", title, target,
                      (race_entrant[]){us, r.best, r.klu}, 3);
        }
        puts("");
    }
    return 0;
}
