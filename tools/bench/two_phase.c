// Two-phase flow with default settings: a quarter five-spot through six decades of permeability, and a
// gravity inversion. The argument is the number of cells along a side; the default is 100.
#define FVDEG_IMPLEMENTATION
#include "../../tests/two_phase_cases.h"
#include "bench.h"

static void run(const char *name, reservoir (*start)(int, int), int n, int global_pressure) {
    double began = bench_seconds();
    reservoir r = start(n, global_pressure);
    fvdeg_error err;
    fvdeg_counters count;
    double lost;
    bench_require(!fvdeg_advance(r.solver, r.end, &err), err.text);
    count = fvdeg_count(r.solver);
    lost = fmax(fvdeg_mass_balance(r.solver, 0).error, fvdeg_mass_balance(r.solver, 1).error);
    printf("| %s | %s | %.2f | %ld | %ld | %ld | %ld | %.0e |\n", name, fvdeg_describe(r.solver).flux,
           bench_seconds() - began, count.steps, count.rejected_steps, count.cut_steps, count.newton_iterations, lost);
    fflush(stdout);
    bench_require(lost < 1e-10, "a phase is not conserved");
    bench_require(10 * (count.rejected_steps + count.cut_steps) <= count.steps, "over one step in ten is taken again");
    reservoir_free(r);
}

int main(int argc, char **argv) {
    int n = argc > 1 ? (int)strtol(argv[1], NULL, 10) : 100;
    bench_require(n > 0 && n <= 10000, "the number of cells must be from 1 to 10000");
    printf("| %d x %d cells | scheme | s | steps | rejected | cut | Newton iterations | balance error |\n", n, n);
    printf("|---|---|--:|--:|--:|--:|--:|--:|\n");
    for (int global_pressure = 0; global_pressure < 2; global_pressure++) {
        run("five-spot", five_spot, n, global_pressure);
        run("inversion", inversion, n, global_pressure);
    }
    return 0;
}
