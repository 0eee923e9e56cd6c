// Time to a given error. Each entrant sweeps its tolerance, and its fastest run that meets the error
// counts. A run includes its set-up and the measuring of its error.
#ifndef RACE_H
#define RACE_H

#include "bench.h"
#include "fvdeg.h"

#include <string.h>

typedef struct {
    double tolerance, ms, error; // the error of a run that failed is infinite
    long steps, newton, setups, linear;
} race_run;

#define RACE_COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

enum { RACE_RUNS = 24 };

typedef struct {
    const char *name;
    race_run (*run)(const void *setting, double tolerance);
    const void *setting;
    double loosest;                 // the tolerance that the sweep starts from; 0: 1e-2
    race_run runs[RACE_RUNS], best; // best.ms is infinite if no run met the error
    int count;
} race_entrant;

static inline int race_asked(int argc, char **argv, const char *word) {
    for (int i = 1; i < argc; i++)
        if (!strcmp(argv[i], word)) return 1;
    return 0;
}

// Makes a solver and advances it to the time t.
static inline fvdeg_solver *race_solve(const fvdeg_problem *problem, double t) {
    fvdeg_error err;
    fvdeg_solver *solver = fvdeg_create(problem, &err);
    bench_require(solver && fvdeg_advance(solver, t, &err) == FVDEG_OK, err.text);
    return solver;
}

// Frees the solver and returns its counters.
static inline race_run race_finish(fvdeg_solver *solver, double error) {
    const fvdeg_counters c = fvdeg_count(solver);
    fvdeg_free(solver);
    return (race_run){0, 0, error, c.steps, c.newton_iterations, c.factorisations, c.linear_iterations};
}

// One run, or the least of five where they are short enough for noise to matter.
static inline race_run race_try(const race_entrant *e, double tolerance) {
    race_run run = {0};
    double least = INFINITY, total = 0;
    for (int i = 0; i < 5 && total < 0.05; i++) {
        const double started = bench_seconds();
        run = e->run(e->setting, tolerance);
        run.ms = bench_seconds() - started;
        least = fmin(least, run.ms), total += run.ms;
    }
    run.tolerance = tolerance, run.ms = 1e3 * least;
    return run;
}

// Four tolerances a decade, two while far from the target. Neither time nor error is monotone in
// the tolerance, so the sweep goes on until five runs have met the target, or one has and 6 s are up.
static inline void race_sweep(race_entrant *e, double target) {
    const double started = bench_seconds();
    int met = 0;
    e->count = 0, e->best = (race_run){.ms = INFINITY};
    for (int k = e->loosest > 0 ? (int)lround(-4 * log10(e->loosest)) : 8;
         k <= 28 && met < 5 && !(met && bench_seconds() - started > 6); k++) {
        const race_run run = e->runs[e->count++] = race_try(e, pow(10, -k / 4.0));
        met += run.error <= target;
        if (run.error <= target && run.ms < e->best.ms) e->best = run;
        k += run.error > 10 * target;
    }
    if (met && e->best.ms < 2000) {
        double ms;
        BENCH_MS(ms, e->run(e->setting, e->best.tolerance));
        e->best.ms = fmin(e->best.ms, ms);
    }
}

static inline void race_heading(void) {
    puts("| solver | tolerance | error | steps | Newton | factorisations | linear iterations | ms | over fvdeg |\n"
         "|---|--:|--:|--:|--:|--:|--:|--:|--:|");
}

static inline void race_row(const char *name, const race_run *r, double our_ms) {
    if (isinf(r->ms)) printf("| %s | none meets the error | | | | | | | |\n", name);
    else
        printf("| %s | %.1e | %.2e | %ld | %ld | %ld | %ld | %.4g | %.2f |\n", name, r->tolerance, r->error, r->steps,
               r->newton, r->setups, r->linear, r->ms, r->ms / our_ms);
    fflush(stdout);
}

// Sweeps fvdeg, and prints the heading and its best run; or every run.
static inline void race_open(race_entrant *ours, double target, int every_run) {
    race_heading();
    race_sweep(ours, target);
    for (int i = 0; every_run && i < ours->count; i++) race_row("", &ours->runs[i], ours->best.ms);
    race_row(ours->name, &ours->best, ours->best.ms);
}

// Writes the sweeps for plot.c: the title, the target, then a line (entrant, ms, error) for each run.
static inline void race_save(const char *path, const char *title, double target, const race_entrant *all, int count) {
    FILE *file = fopen(path, "w");
    bench_require(file != NULL, "cannot write to build/bench/");
    fprintf(file, "%s\n%g\n", title, target);
    for (int i = 0; i < count; i++)
        for (const race_run *r = all[i].runs; r < all[i].runs + all[i].count; r++)
            fprintf(file, "%d %g %g\n", i, r->tolerance == all[i].best.tolerance ? all[i].best.ms : r->ms, r->error);
    bench_require(!fclose(file), "cannot write to build/bench/");
}

#endif
