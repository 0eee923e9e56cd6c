// Materials for the tests of fluxes, and the properties that every two-point flux must have.
#ifndef FLUX_CASES_H
#define FLUX_CASES_H

#include "check.h"

// The laws work in double, so that in a float build they are right to rounding.
#define LAW(name, formula)                                                                                             \
    static inline real name(real value, void *user) {                                                                  \
        double s = value;                                                                                              \
        (void)s, (void)user;                                                                                           \
        return (real)(formula);                                                                                        \
    }

LAW(one, 1)
LAW(zero, 0)
LAW(identity, s)
LAW(twice, 2 * s)
LAW(square, s *s)
LAW(half_square, s *s / 2)
LAW(cube, s *s *s)
LAW(d_cube, 3 * s * s)
LAW(six_times, 6 * s)
LAW(hump, s *(1 - s))
LAW(d_hump, 1 - 2 * s)
LAW(hump_integral, s *s *(3 - 2 * s) / 6)
LAW(buckley, s *s / (s * s + (1 - s) * (1 - s)))
LAW(d_buckley, 2 * s * (1 - s) / pow(s * s + (1 - s) * (1 - s), 2))
LAW(ramp, fmax(s - 0.5, 0))
LAW(d_ramp, s > 0.5)
LAW(circle, sqrt(1 - s * s))
LAW(d_circle, -s / sqrt(fmax(1 - s * s, 1e-30)))
LAW(wave, sin(9 * s))
LAW(d_wave, 9 * cos(9 * s))
LAW(ripple, sin(40 * s) + s)
LAW(d_ripple, 40 * cos(40 * s) + 1)
LAW(growth, exp(3 * s))
LAW(d_growth, 3 * exp(3 * s))

static inline fvdeg_law law_of(real (*fn)(real, void *), real (*slope)(real, void *)) {
    return (fvdeg_law){.fn = fn, .slope = slope};
}

static inline fvdeg_flux flux_at(fvdeg_flux_fn *flux, fvdeg_laws *laws, double a, double b, double q, double h) {
    fvdeg_sample left = fvdeg_sample_at(laws, (real)a), right = fvdeg_sample_at(laws, (real)b);
    return flux(laws, &left, &right, (real)q, (real)h);
}

// Uniform in the logarithm.
static inline double decades(double lo, double hi) { return pow(10, uniform(lo, hi)); }
static inline double either_sign(double x) { return uniform(0, 1) < 0.5 ? x : -x; }
static inline int one_of(int count) { return (int)uniform(0, count); }

// Laws for u in [0, 1]. The first SMOOTH_PHI of these have no kink inside.
enum { SMOOTH_PHI = 7, ALL_PHI = 10 };

static inline fvdeg_law some_phi(int kind) {
    static const real rows[] = {0, 0, 0.25, 1, 0.375, 1, 0.625, 1.0625, 0.6875, 3, 1, 3.5};
    switch (kind) {
    case 0: return fvdeg_linear((real)0.7);
    case 1: return fvdeg_power(2);
    case 2: return fvdeg_power((real)4.5);
    case 3: return fvdeg_power((real)0.5);
    case 4: return law_of(hump_integral, hump);
    case 5: return law_of(growth, d_growth);
    case 6: return law_of(cube, d_cube);
    case 7: return law_of(ramp, d_ramp);
    case 8: return fvdeg_melting((real)0.375, 2, 1);
    default: return fvdeg_table(rows, COUNT(rows) / 2);
    }
}

// The first RISING_F are nondecreasing, and the first SMOOTH_F have no kink inside.
enum { RISING_F = 4, SMOOTH_F = 7, ALL_F = 8 };

static inline fvdeg_law some_f(int kind) {
    static const real rows[] = {0, 0, 0.25, 1, 0.5, 1, 0.75, -1, 0.875, 0.5};
    switch (kind) {
    case 0: return (fvdeg_law){0};
    case 1: return fvdeg_power(2);
    case 2: return law_of(buckley, d_buckley);
    case 3: return law_of(growth, d_growth);
    case 4: return law_of(hump, d_hump);
    case 5: return law_of(wave, d_wave);
    case 6: return law_of(ripple, d_ripple); // more turning points than the cache holds
    default: return fvdeg_table(rows, COUNT(rows) / 2);
    }
}

// g(a, a) = q f(a), and g(a, b, q) = -g(b, a, -q) with its derivatives.
static inline void check_symmetry(fvdeg_flux_fn *flux, fvdeg_laws *laws, double a, double b, double q, double h) {
    fvdeg_flux there = flux_at(flux, laws, a, b, q, h), back = flux_at(flux, laws, b, a, -q, h);
    double slopes = fabs(there.da) + fabs(there.db) + fabs(q);
    CLOSE(flux_at(flux, laws, a, a, q, h).g, q * fvdeg_sample_at(laws, (real)a).f, 4 * EPS);
    NEAR(there.g, -back.g, 64 * EPS * (fabs(there.g) + slopes));
    NEAR(there.da, -back.db, TOL(1e-6, 4000) * slopes);
    NEAR(there.db, -back.da, TOL(1e-6, 4000) * slopes);
}

// A difference of g over a short step lies between the derivatives at its ends and middle, which
// holds across a kink too. noise is the error that g may have.
static inline void check_derivatives(fvdeg_flux_fn *flux, fvdeg_laws *laws, double a, double b, double q, double h,
                                     double relative_step, double noise) {
    fvdeg_flux mid = flux_at(flux, laws, a, b, q, h);
    for (int by_b = 0; by_b < 2; by_b++) {
        double step = relative_step * fabs(by_b ? b : a);
        double lo = (real)((by_b ? b : a) - step), hi = (real)((by_b ? b : a) + step);
        fvdeg_flux l = flux_at(flux, laws, by_b ? a : lo, by_b ? lo : b, q, h);
        fvdeg_flux r = flux_at(flux, laws, by_b ? a : hi, by_b ? hi : b, q, h);
        double slope = by_b ? mid.db : mid.da;
        double spread = fabs((by_b ? l.db : l.da) - slope) + fabs((by_b ? r.db : r.da) - slope);
        if (spread > 0.1 * fabs(slope) && EPS > 1e-10) continue; // float's steps span two kinks
        NEAR(((double)r.g - l.g) / (hi - lo), slope,
             spread + TOL(1e-5, 1e4) * (fabs(mid.da) + fabs(mid.db)) + noise / step);
    }
}

#endif
