// Time and memory per unknown in 3D, at 100,000 and a million unknowns: u_t = Laplace(u^2) + source in
// a cube with u = 0.2 on its boundary, in time and at rest. Each run is a process of its own, whose
// peak resident memory includes the mesh. With the argument "quick", only the smaller size runs.
#define _POSIX_C_SOURCE 200809L
#include "race.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    race_run run; // error: of the mass balance
    double unknowns, setup_ms, bytes;
} figures;

static double source(const double *x, double t, void *user) {
    const double dx = x[0] - 0.4, dy = x[1] - 0.5, dz = x[2] - 0.6, bump = 1 + 20 * (dx * dx + dy * dy + dz * dz);
    return (void)t, (void)user, 100 / (bump * bump);
}

static figures solve(int side, int steady) {
    const fvdeg_boundary wall = {.condition = FVDEG_DIRICHLET, .data.value = 0.2};
    const double started = bench_seconds();
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1, 1, 1}, .cells = {side - 1, side - 1, side - 1}}, &err);
    fvdeg_solver *solver = fvdeg_create(&(fvdeg_problem){.mesh = mesh,
                                                         .material = {.phi = fvdeg_power(2), .source.fn = source},
                                                         .boundaries = &wall,
                                                         .boundary_count = 1,
                                                         .initial.value = 0.2},
                                        &err);
    const double made = bench_seconds();
    bench_require(solver && !(steady ? fvdeg_steady(solver, &err) : fvdeg_advance(solver, 0.02, &err)), err.text);
    const double ms = 1e3 * (bench_seconds() - made), unknowns = fvdeg_describe(solver).unknowns;
    figures f = {race_finish(solver, fabs(fvdeg_mass_balance(solver, 0).error)), unknowns, 1e3 * (made - started), 0};
    struct rusage usage;
    bench_require(f.run.error < 1e-9 && !getrusage(RUSAGE_SELF, &usage), "the mass balance does not close");
    f.run.ms = ms, f.bytes = 1024.0 * (double)usage.ru_maxrss;
    fvdeg_mesh_free(mesh);
    return f;
}

static figures solve_apart(int side, int steady) {
    figures f = {0};
    int ends[2];
    bench_require(!fflush(stdout) && !pipe(ends), "cannot open a pipe");
    if (!fork()) {
        f = solve(side, steady);
        _exit(write(ends[1], &f, sizeof f) != sizeof f);
    }
    close(ends[1]);
    bench_require(read(ends[0], &f, sizeof f) == sizeof f, "a run did not finish");
    close(ends[0]), wait(NULL);
    return f;
}

// Prints the fastest of some runs, and returns its time per unknown and step. A steady solve is one step.
static double measure(int side, int steady, int runs, double smaller_ns) {
    figures f = solve_apart(side, steady);
    while (--runs) {
        const figures again = solve_apart(side, steady);
        if (again.run.ms < f.run.ms) f = again;
    }
    const long steps = steady ? 1 : f.run.steps;
    const double ns = 1e6 * f.run.ms / f.unknowns / (double)steps;
    printf("| %s | %.0f | %ld | %ld | %ld | %.0f | %.0f | %.0f | %.0f | %.2f |\n", steady ? "steady" : "transient",
           f.unknowns, steps, f.run.newton, f.run.linear, f.setup_ms, f.run.ms, f.bytes / f.unknowns, ns,
           smaller_ns > 0 ? ns / smaller_ns : 1);
    return ns;
}

int main(int argc, char **argv) {
    puts("Nonlinear diffusion with a source in a cube, with default options.\n\n"
         "| problem | unknowns | steps | Newton | linear iterations | set-up, ms | solve, ms | bytes per unknown "
         "| ns per unknown and step | over the smaller |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
    for (int steady = 0; steady < 2; steady++) {
        const double ns = measure(47, steady, 3, 0);
        if (!race_asked(argc, argv, "quick")) measure(100, steady, 1, ns);
    }
    return 0;
}
