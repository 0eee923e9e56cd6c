// The peer's sparse matrices: rows of increasing columns, products, and incomplete LU.
#ifndef SPARSE_H
#define SPARSE_H

#include "bench.h"

typedef struct {
    int n, *start, *column, *diagonal; // diagonal: its place in each row
} sparse_pattern;

static inline sparse_pattern sparse_new(int n, int entries) {
    return (sparse_pattern){n, bench_zeroed(n + 1, sizeof(int)), bench_zeroed(entries, sizeof(int)),
                            bench_zeroed(n, sizeof(int))};
}

static inline void sparse_free(sparse_pattern *p) { free(p->start), free(p->column), free(p->diagonal); }

static inline void sparse_times(const sparse_pattern *p, const double *a, const double *x, double *y) {
    for (int i = 0; i < p->n; i++) {
        double sum = 0;
        for (int k = p->start[i]; k < p->start[i + 1]; k++) sum += a[k] * x[p->column[k]];
        y[i] = sum;
    }
}

// m = I - gamma a.
static inline void sparse_shift(const sparse_pattern *p, double gamma, const double *a, double *m) {
    for (int k = 0; k < p->start[p->n]; k++) m[k] = -gamma * a[k];
    for (int i = 0; i < p->n; i++) m[p->diagonal[i]] += 1;
}

// ILU(0) in place, with the pivots inverted. What is dropped goes to the diagonal, times relax
// (Gustafsson 1978; 0 gives the plain factors).
static inline void sparse_ilu(const sparse_pattern *p, double relax, double *m) {
    for (int i = 0; i < p->n; i++) {
        double dropped = 0;
        for (int k = p->start[i]; k < p->diagonal[i]; k++) {
            const int j = p->column[k];
            m[k] *= m[p->diagonal[j]];
            for (int from = p->diagonal[j] + 1, to = k + 1; from < p->start[j + 1]; from++) {
                while (to < p->start[i + 1] - 1 && p->column[to] < p->column[from]) to++;
                if (p->column[to] == p->column[from]) m[to] -= m[k] * m[from];
                else dropped += m[k] * m[from];
            }
        }
        m[p->diagonal[i]] = 1 / (m[p->diagonal[i]] - relax * dropped);
    }
}

static inline void sparse_ilu_solve(const sparse_pattern *p, const double *m, const double *b, double *x) {
    for (int i = 0; i < p->n; i++) {
        double sum = b[i];
        for (int k = p->start[i]; k < p->diagonal[i]; k++) sum -= m[k] * x[p->column[k]];
        x[i] = sum;
    }
    for (int i = p->n - 1; i >= 0; i--) {
        double sum = x[i];
        for (int k = p->start[i + 1] - 1; k > p->diagonal[i]; k--) sum -= m[k] * x[p->column[k]];
        x[i] = sum * m[p->diagonal[i]];
    }
}

// The same for a tridiagonal pattern, where the factors are complete.
static inline void sparse_tridiagonal_solve(int n, const double *m, const double *b, double *x) {
    double last = x[0] = b[0];
    for (int i = 1; i < n; i++) last = x[i] = b[i] - m[3 * i - 1] * last;
    last = x[n - 1] *= m[3 * n - 3];
    for (int i = n - 2; i >= 0; i--) last = x[i] = x[i] * m[3 * i] - m[3 * i + 1] * m[3 * i] * last;
}

#endif
