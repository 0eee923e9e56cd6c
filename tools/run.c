#include "run.h"
#include "explain.h"
#include "system.h"

static void watch_extremes(run *r) {
    const double *u = fvdeg_values(r->solver);
    double lo = r->min, hi = r->max;
    for (int i = 0, n = fvdeg_describe(r->solver).unknowns * r->species; i < n; i += r->species) {
        lo = u[i] < lo ? u[i] : lo;
        hi = u[i] > hi ? u[i] : hi;
    }
    r->min = lo, r->max = hi;
}

// Sum of dt Sum |K| |e|, the same of e^2, and the largest |e|, with e at the end of each step.
static void watch_errors(run *r, double dt) {
    fvdeg_norms now = fvdeg_distance(r->solver, &r->problem->exact, 0);
    r->space_time.l1 += dt * now.l1, r->space_time.l2 += dt * now.l2 * now.l2;
    if (!(now.max <= r->space_time.max)) r->space_time.max = now.max;
}

static void show_progress(run *r, double t) {
    double start = r->problem->problem.time.start, share = (t - start) / (r->problem->end - start);
    if (clock() < r->progress_due) return;
    r->progress_due = clock() + CLOCKS_PER_SEC / 5, r->shows_progress = 2;
    fprintf(stderr, "\r[%-24.*s] %3.0f%%  t = %-12.6g %ld steps ", (int)(24 * share), "########################",
            100 * share, t, fvdeg_count(r->solver).steps);
}

static int on_step(fvdeg_solver *solver, void *user) {
    run *r = user;
    double t = fvdeg_time(solver), dt = t - r->watched;
    watch_extremes(r);
    if (r->sums_errors) watch_errors(r, dt);
    if (r->audits) fvdeg_audit(solver, 0, &r->audit, NULL);
    r->watched = t;
    if (r->problem->is_steady) return 0;
    if (r->shows_progress) show_progress(r, t);
    return was_interrupted() || t + 1e-6 * dt >= r->next_pause;
}

static void read_probes(run *r, const entry *e) {
    double *values = TAKE(double, r->species);
    fvdeg_error err;
    r->probes = value_points(e, r->dimension);
    for (int i = 0; i < r->probes.count; i += r->dimension)
        if (fvdeg_probe(r->solver, r->probes.at + i, values, &err))
            fail("%s %d: %s", e->place, i / r->dimension + 1, err.text);
}

run *run_new(setup *problem) {
    const section *output = ini_section(problem->file, SECTION_OUTPUT);
    const entry *sums = section_get(output, "space_time_errors");
    run *r = TAKE(run, 1);
    problem->problem.time.on_step = on_step, problem->problem.time.user = r;
    r->problem = problem, r->solver = setup_solver(problem);
    r->dimension = problem->shape.dimension, r->species = fvdeg_describe(r->solver).species;
    read_probes(r, section_get(output, "probe"));
    r->audits = value_flag(section_get(output, "audit"), 0);
    r->sums_errors = value_flag(sums, 0) && problem->has_exact && !problem->is_steady;
    if (value_flag(sums, 0) && !problem->has_exact) fail("%s needs exact", sums->place);
    r->min = INFINITY, r->max = -INFINITY, r->next_pause = INFINITY;
    r->watched = fvdeg_time(r->solver);
    r->shows_progress = is_terminal(stderr), r->progress_due = clock() + CLOCKS_PER_SEC / 2;
    if (!problem->is_steady) watch_extremes(r);
    return r;
}

int run_advance(run *r, double t) {
    fvdeg_status status;
    if (r->problem->is_steady) {
        status = fvdeg_steady(r->solver, &r->err);
        r->min = INFINITY, r->max = -INFINITY;
        on_step(r->solver, r);
    } else {
        status = r->is_paused ? fvdeg_resume(r->solver, &r->err) : fvdeg_advance(r->solver, t, &r->err);
    }
    r->is_paused = status == FVDEG_STOPPED && fvdeg_time(r->solver) < t;
    if (status != FVDEG_OK && status != FVDEG_STOPPED) r->outcome = RUN_FAILED;
    else if (was_interrupted() && fvdeg_time(r->solver) < r->problem->end) r->outcome = RUN_INTERRUPTED;
    if (r->outcome != RUN_FINISHED) r->is_paused = 0;
    if (r->shows_progress == 2 && !r->is_paused) fprintf(stderr, "\r%70s\r", ""), r->shows_progress = 1;
    return r->is_paused;
}

void run_probe(const run *r, int index, double *values) {
    fvdeg_error err;
    if (fvdeg_probe(r->solver, r->probes.at + index * r->dimension, values, &err))
        fail("probe %d: %s", index + 1, err.text);
}

void run_check(const run *r) {
    if (r->outcome == RUN_FAILED) fail("%s: %s", r->problem->file->path, explain(r->problem, &r->err));
    if (r->outcome == RUN_INTERRUPTED) fail("interrupted at t = %g", fvdeg_time(r->solver));
}
