// Timing for the benchmarks: the process's CPU time, and the least of several repeats, which is
// what other work on the machine disturbs least.
#ifndef BENCH_H
#define BENCH_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

static inline double bench_seconds(void) { return (double)clock() / CLOCKS_PER_SEC; }

// Keeps freed memory in the process, so that solvers which allocate as they go are not charged for
// page faults.
static inline void bench_keep_memory(void) {
#ifdef __GLIBC__
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, -1);
#endif
}

// Ends the program unless ok: a time for a wrong answer is worthless.
static inline void bench_require(int ok, const char *what) {
    if (ok) return;
    fprintf(stderr, "benchmark failed: %s\n", what);
    exit(1);
}

static inline void *bench_zeroed(size_t count, size_t size) {
    void *block = calloc(count ? count : 1, size);
    bench_require(block != NULL, "out of memory");
    return block;
}

typedef struct {
    int runs;
    double least, total, started; // seconds
} bench_timer;

// Ends a run, and says whether to make another: at least 3 and for 0.3 s, but none after 3 s.
//     bench_timer t = {0};
//     while (bench_again(&t)) work();
static inline int bench_again(bench_timer *t) {
    if (t->runs) {
        double elapsed = bench_seconds() - t->started;
        t->least = t->runs == 1 ? elapsed : fmin(t->least, elapsed);
        t->total += elapsed;
        if (t->total > (t->runs < 3 ? 3 : 0.3)) return 0;
    }
    t->runs++;
    t->started = bench_seconds();
    return 1;
}

// Stores the least time of a statement, in milliseconds.
#define BENCH_MS(result, ...)                                                                                          \
    do {                                                                                                               \
        bench_timer bench_t = {0, 0, 0, 0};                                                                            \
        while (bench_again(&bench_t)) {                                                                                \
            __VA_ARGS__;                                                                                               \
        }                                                                                                              \
        (result) = 1e3 * bench_t.least;                                                                                \
    } while (0)

#endif
