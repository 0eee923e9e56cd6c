// check.h for the program's parts, which take memory from a guard and report by failing.
#ifndef GUARDED_H
#define GUARDED_H

#include "../../tools/guard.h"
#include "../check.h"

typedef struct {
    void (*test)(void);
} test_job;

static inline void run_job(void *job) { ((test_job *)job)->test(); }

static void (*guarded_test)(void);

static inline void run_guarded(void) {
    message why;
    if (guarded(run_job, &(test_job){guarded_test}, &why)) check_that(0, why.text, __FILE__, __LINE__);
}

#define RUN_GUARDED(test) (guarded_test = (test), check_run(run_guarded, #test, argc > 1 ? argv[1] : NULL))

static inline void check_refusal(void (*job)(void *), const char *input, const char *part, int line) {
    message why = {"no failure"};
    guarded(job, (void *)input, &why);
    if (!check_that(strstr(why.text, part) != NULL, part, "line", line)) printf("    got: %s\n", why.text);
}

// The job must fail on this input, with a message that has this part.
#define REFUSES(job, input, part) check_refusal(job, input, part, __LINE__)

#endif
