#include "advice.h"
#include "commands.h"
#include "output.h"
#include "system.h"

// Only what the user did not ask for, and could otherwise miss.
static void warn(const run *r) {
    const fvdeg_problem *p = &r->problem->problem;
    fvdeg_info info = fvdeg_describe(r->solver);
    long cuts = fvdeg_count(r->solver).cut_steps;
    if (!info.monotone && info.note && !p->flux && !p->time.method && !p->model.kind) notify("note: %s", info.note);
    if (r->problem->has_exact && !isfinite(fvdeg_distance(r->solver, &r->problem->exact, 0).l1))
        notify("note: exact gives no number at some unknowns, so neither do the errors");
    if (cuts && p->time.step > 0) notify("note: %ld of the fixed steps had to be cut into shorter ones", cuts);
}

void command_run(const char *path, const words *overrides) {
    run *r = run_new(setup_case(setup_read(path, overrides), (refinement){0, 1}));
    advise(r->problem);
    if (!r->problem->is_steady) put_off_interrupts();
    output *o = output_new(r);
    if (r->problem->is_steady) run_advance(r, 0), put_off_interrupts();
    while (r->outcome == RUN_FINISHED && fvdeg_time(r->solver) < r->problem->end) {
        run_advance(r, output_next_stop(o));
        output_record(o);
    }
    int failures = output_finish(o);
    warn(r);
    run_check(r);
    if (failures) fail("%d of the results could not be written", failures);
}
