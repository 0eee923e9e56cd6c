// The local Dirichlet flux beside Godunov's on a travelling front (Eymard, Fuhrmann and Gärtner 2006):
// phi = u^2, f = u, q = 100. First the cost of a step, then the time to an error.
// With the argument "quick", the search for Godunov's best mesh is left out.
#include "race.h"

static const double end = 0.004, target = 6e-3;

static double wave(const double *x, double t, void *user) { return (void)user, fmax(50 * (200 * t - x[0]), 0); }
static double square(double u, void *user) { return (void)user, u * fabs(u); }
static double square_slope(double u, void *user) { return (void)user, 2 * fabs(u); }
static double identity(double u, void *user) { return (void)user, u; }
static double identity_slope(double u, void *user) { return (void)u, (void)user, 1; }

typedef struct {
    fvdeg_flux_fn *flux;
    int cells;
    fvdeg_material material;
    double step;
} setting;

static race_run solve(const void *user, double tolerance) {
    const setting *s = user;
    const fvdeg_boundary exact = {.condition = FVDEG_DIRICHLET, .data.fn = wave};
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1}, .cells = {s->cells}}, NULL);
    fvdeg_solver *solver = race_solve(&(fvdeg_problem){.mesh = mesh,
                                                       .material = s->material,
                                                       .velocity.value = {100},
                                                       .boundaries = &exact,
                                                       .boundary_count = 1,
                                                       .flux = s->flux,
                                                       .time = {.step = s->step, .tolerance = tolerance}},
                                      end);
    const race_run run = race_finish(solver, fvdeg_distance(solver, &exact.data, 0).l1);
    fvdeg_mesh_free(mesh);
    return run;
}

static void compare_steps(const char *name, fvdeg_material material) {
    const setting local = {fvdeg_local_dirichlet, 100, material, end / 12800};
    const setting godunov = {fvdeg_godunov, 100, material, end / 12800};
    race_run a = {0}, b = {0};
    double a_ms, b_ms;
    BENCH_MS(a_ms, a = solve(&local, 0));
    BENCH_MS(b_ms, b = solve(&godunov, 0));
    printf("| %s | %.4g | %.3e | %.4g | %.3e | %.2f |\n", name, a_ms, a.error, b_ms, b.error, a_ms / b_ms);
}

// Takes the fastest run over meshes that grow by a fifth, until three have met the target. Meshes that
// miss it at a tight tolerance, with room for errors that cancel, are passed over.
static double search(const char *name, fvdeg_flux_fn *flux, int cells, double first_ms) {
    setting s = {flux, cells, {.phi = fvdeg_power(2)}, 0};
    race_entrant entrant = {.run = solve, .setting = &s};
    race_run best = {.ms = INFINITY};
    char label[80];
    for (int met = 0; met < 3 && s.cells < 20000; s.cells += s.cells / 5) {
        if (solve(&s, 1e-5).error > 1.2 * target) continue;
        race_sweep(&entrant, target);
        met += isfinite(entrant.best.ms) != 0;
        if (entrant.best.ms < best.ms) best = entrant.best, cells = s.cells;
    }
    snprintf(label, sizeof label, "%s, %d cells", name, cells);
    race_row(label, &best, first_ms > 0 ? first_ms : best.ms);
    return best.ms;
}

int main(int argc, char **argv) {
    bench_keep_memory();
    puts("A travelling front, 100 cells, 12,800 Euler steps.\n\n"
         "| laws | local Dirichlet, ms | L1 error | Godunov, ms | L1 error | ratio |\n|---|--:|--:|--:|--:|--:|");
    compare_steps("built in", (fvdeg_material){.phi = fvdeg_power(2)});
    compare_steps("callbacks with slopes", (fvdeg_material){.phi = {.fn = square, .slope = square_slope},
                                                            .f = {.fn = identity, .slope = identity_slope}});
    compare_steps("callbacks alone", (fvdeg_material){.phi.fn = square, .f.fn = identity});
    printf("\nThe same front to an L1 error of %g, each flux at its best mesh and tolerance.\n\n", target);
    race_heading();
    const double ms = search("local Dirichlet", fvdeg_local_dirichlet, 25, 0);
    if (!race_asked(argc, argv, "quick")) search("Godunov", fvdeg_godunov, 1000, ms);
    return 0;
}
