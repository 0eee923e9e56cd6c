// One solve of a case, and what is kept of it.
#ifndef RUN_H
#define RUN_H

#include "setup.h"

#include <time.h>

typedef enum { RUN_FINISHED, RUN_FAILED, RUN_INTERRUPTED } run_outcome;

typedef struct {
    setup *problem;
    fvdeg_solver *solver;
    int dimension, species;
    numbers probes; // dimension coordinates each

    int audits, sums_errors; // what each step is examined for
    fvdeg_audit_report audit;
    double min, max;        // of the first species, over the whole run
    fvdeg_norms space_time; // l2 is still squared
    double watched;         // the time up to which steps have been examined
    double next_pause;      // the first step that reaches this time ends run_advance early
    int is_paused, shows_progress;
    clock_t progress_due;

    run_outcome outcome;
    fvdeg_error err;
} run;

run *run_new(setup *problem);
// Goes on towards the time t, or finds the steady state. Returns nonzero if it only paused.
int run_advance(run *r, double t);
void run_probe(const run *r, int index, double *values); // one per species
// Fails with the reason unless the run has finished.
void run_check(const run *r);

#endif
