// The test harness. Each tests/test_*.c is a program: it defines tests as functions, and its main
// calls RUN on each and returns check_report(). An argument runs only the tests whose name has it.
#ifndef CHECK_H
#define CHECK_H

#include "fvdeg.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef fvdeg_real real;

#ifdef FVDEG_FLOAT
#define EPS ((double)FLT_EPSILON)
#else
#define EPS DBL_EPSILON
#endif
// A tolerance: the stated one, or that many roundings where the precision cannot meet it.
#define TOL(stated, roundings) fmax(stated, EPS *(roundings))
#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

static struct {
    int passed, failed, skipped;
    int checks, faults, skip; // in the running test
    uint64_t seed;
} check_state;

static inline int check_that(int ok, const char *what, const char *file, int line) {
    check_state.checks++;
    if (!ok && check_state.faults++ < 10) printf("%s:%d: failed: %s\n", file, line, what);
    return ok;
}

static inline int check_near(double got, double want, double tolerance, const char *what, const char *file, int line) {
    int ok = check_that(fabs(got - want) <= tolerance, what, file, line);
    if (!ok && check_state.faults <= 10) printf("    got %.15g, want %.15g within %.3g\n", got, want, tolerance);
    return ok;
}

static inline int check_error(const fvdeg_error *err, fvdeg_status status, const char *phrase, const char *file,
                              int line) {
    int ok = check_that(err->status == status && strstr(err->text, phrase), phrase, file, line);
    if (!ok && check_state.faults <= 10) printf("    got status %d: %s\n", err->status, err->text);
    return ok;
}

// Each is worth 1 if it holds.
#define CHECK(condition) check_that(!!(condition), #condition, __FILE__, __LINE__)
#define NEAR(got, want, tolerance) check_near(got, want, tolerance, #got, __FILE__, __LINE__)
#define CLOSE(got, want, relative) NEAR(got, want, (relative)*fabs((double)(want)))
#define FAILED(err, status, words) check_error(&(err), status, words, __FILE__, __LINE__)
#define SKIP() (void)(check_state.skip = 1)

// Uniform in [lo, hi), by splitmix64. Every test starts from the same seed.
static inline double uniform(double lo, double hi) {
    uint64_t z = check_state.seed += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return lo + (hi - lo) * (double)((z ^ (z >> 31)) >> 11) / 9007199254740992.0;
}

// A test that checks nothing fails.
static inline void check_run(void (*test)(void), const char *name, const char *only) {
    if (only && !strstr(name, only)) return;
    check_state.checks = check_state.faults = check_state.skip = 0;
    check_state.seed = 1;
    test();
    if (check_state.faults || (!check_state.checks && !check_state.skip)) {
        printf("FAIL %s\n", name);
        check_state.failed++;
    } else if (check_state.skip) {
        check_state.skipped++;
    } else {
        check_state.passed++;
    }
    fflush(stdout);
}

#define RUN(test) check_run(test, #test, argc > 1 ? argv[1] : NULL)

static inline int check_report(void) {
    printf("%d passed, %d failed, %d skipped\n", check_state.passed, check_state.failed, check_state.skipped);
    return check_state.failed != 0;
}

// An allocator that refuses its request number `refuse` (from 1; 0: none) and counts live blocks.
typedef struct {
    fvdeg_memory memory;
    int requests, refuse, live;
} counting_memory;

static inline void *counting_allocate(size_t bytes, void *user) {
    counting_memory *c = (counting_memory *)user;
    void *block = ++c->requests == c->refuse ? NULL : malloc(bytes);
    c->live += block != NULL;
    return block;
}

static inline void counting_release(void *block, void *user) {
    ((counting_memory *)user)->live--;
    free(block);
}

static inline fvdeg_memory *counting_start(counting_memory *c, int refuse) {
    memset(c, 0, sizeof *c);
    c->memory.allocate = counting_allocate;
    c->memory.release = counting_release;
    c->memory.user = c;
    c->refuse = refuse;
    return &c->memory;
}

#endif
