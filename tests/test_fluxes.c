// Properties of every two-point flux, the turning points of f, and the positive flux on simplices.
#include "flux_cases.h"

enum { NEVER, IF_RISING, ALWAYS };

static const struct {
    fvdeg_flux_fn *flux;
    int monotone;
} schemes[] = {{fvdeg_local_dirichlet, ALWAYS}, {fvdeg_godunov, ALWAYS},   {fvdeg_engquist_osher, ALWAYS},
               {fvdeg_lax_friedrichs, ALWAYS},  {fvdeg_upwind, IF_RISING}, {fvdeg_scharfetter_gummel, NEVER},
               {fvdeg_centred, NEVER},          {fvdeg_midpoint, NEVER},   {fvdeg_upstream, NEVER}};

static void symmetry_and_derivatives(void) {
    for (int i = 0; i < 9000; i++) {
        fvdeg_flux_fn *flux = schemes[i % COUNT(schemes)].flux;
        fvdeg_material m = {.phi = some_phi(one_of(SMOOTH_PHI)), .f = some_f(one_of(SMOOTH_F - 1))};
        fvdeg_laws laws = {.material = &m, .log_shift = (real)(i % 5 ? 0 : 1e-3)};
        double a = (real)uniform(0.05, 0.95), b = (real)uniform(0.05, 0.95);
        double q = (real)either_sign(decades(-1, 2)), h = (real)decades(-1, 1);
        if (i % 4 == 0) m.k = m.phi, m.phi = (fvdeg_law){0};
        if (i % 7 == 0) h = -h;
        check_symmetry(flux, &laws, a, b, q, h);
        if (fabs(a - b) < 0.05) continue; // there one difference may span two kinks
        check_derivatives(flux, &laws, a, b, q, h, TOL(1e-5, 3e4), TOL(1e-10, 1000) * (fabs(q) + 1 / fabs(h)));
    }
}

// Judged by the values alone, over steps of any size.
static void monotone_where_claimed(void) {
    for (int i = 0; i < 9000; i++) {
        int claim = schemes[i % COUNT(schemes)].monotone;
        fvdeg_flux_fn *flux = schemes[i % COUNT(schemes)].flux;
        fvdeg_material m = {.f = some_f(one_of(claim == ALWAYS ? ALL_F : RISING_F))};
        fvdeg_laws laws = {.material = &m};
        double a = uniform(0, 1), b = uniform(0, 1), q = either_sign(decades(-1, 2));
        double part = decades(-3, 0), slack = TOL(1e-11, 1000) * (fabs(q) + 1);
        fvdeg_flux at;
        if (claim == NEVER) continue;
        if (i % 2) m.phi = some_phi(one_of(ALL_PHI));
        at = flux_at(flux, &laws, a, b, q, 1);
        CHECK(at.da >= 0 && at.db <= 0);
        CHECK(flux_at(flux, &laws, a + (1 - a) * part, b, q, 1).g >= at.g - slack);
        CHECK(flux_at(flux, &laws, a, b + (1 - b) * part, q, 1).g <= at.g + slack);
    }
}

// Godunov's and Engquist and Osher's flux by their definitions, on a fine grid.
static void check_by_scanning(fvdeg_laws *laws, double a, double b, double q) {
    enum { STEPS = 2000 };
    double before = q * fvdeg_sample_at(laws, (real)a).f, extreme = before, sum = before, jump = 0;
    for (int j = 1; j <= STEPS; j++) {
        double now = q * fvdeg_sample_at(laws, (real)(a + (b - a) * j / STEPS)).f;
        extreme = a < b ? fmin(extreme, now) : fmax(extreme, now);
        if ((now - before) * (b - a) < 0) sum += now - before;
        jump = fmax(jump, fabs(now - before)), before = now;
    }
    jump += 1000 * EPS * fabs(q);
    NEAR(flux_at(fvdeg_godunov, laws, a, b, q, INFINITY).g, extreme, jump);
    NEAR(flux_at(fvdeg_engquist_osher, laws, a, b, q, INFINITY).g, sum, 2 * jump);
}

// The answer does not depend on which values the cache has seen, wild ones included.
static void any_f_in_any_order(void) {
    for (int i = 0; i < 20 * ALL_F; i++) {
        fvdeg_material m = {.phi = fvdeg_power(2), .f = some_f(i % ALL_F)};
        fvdeg_laws laws = {.material = &m, .scale = (real)(i % 3 == 0)};
        double start = uniform(0, 1);
        flux_at(fvdeg_godunov, &laws, start, start + decades(-6, -1), 1, 1);
        if (i % 5 == 0) flux_at(fvdeg_godunov, &laws, -1e9, 1e9, 1, 1);
        for (int j = 0; j < 8; j++) check_by_scanning(&laws, (real)uniform(0, 1), (real)uniform(0, 1), either_sign(2));
    }
}

static struct {
    double lo, hi;
    long calls, outside;
} watch;

static real watched(real u, void *user) {
    watch.calls++, watch.outside += u < watch.lo || u > watch.hi;
    return wave(u, user);
}

static void extremes_are_exact_and_cached(void) {
    fvdeg_material m = {.f = law_of(watched, d_wave)}, table = {.f = some_f(ALL_F - 1)};
    fvdeg_laws laws = {.material = &m}, kinked = {.material = &table};
    CLOSE(flux_at(fvdeg_godunov, &laws, 1, 0, 3, 1).g, 3, 4 * EPS);
    CLOSE(flux_at(fvdeg_godunov, &kinked, 0, 1, 1, 1).g, -1, 16 * EPS);
    watch.calls = 0;
    CLOSE(flux_at(fvdeg_godunov, &laws, 0.4, 0.7, 3, 1).g, -3, 4 * EPS);
    CHECK(watch.calls == 3); // the two ends and the one turning point between them
}

static void laws_are_called_between_the_values(void) {
    for (int i = 0; i < 900; i++) {
        fvdeg_material m = {.k = law_of(watched, d_wave), .f = law_of(watched, d_wave)};
        fvdeg_laws laws = {.material = &m};
        watch.lo = (real)uniform(0, 0.17), watch.hi = (real)(watch.lo + decades(-9, 0) / 6);
        watch.outside = 0;
        flux_at(schemes[i % COUNT(schemes)].flux, &laws, watch.lo, watch.hi, either_sign(decades(-1, 3)), 1);
        CHECK(watch.outside == 0);
    }
}

static void nan_is_passed_on(void) {
    for (int i = 0; i < COUNT(schemes) * 12; i++) {
        fvdeg_flux_fn *flux = schemes[i / 12].flux;
        fvdeg_material m = {.f = some_f(i % 2 ? 0 : 5)};
        fvdeg_laws laws = {.material = &m};
        double q = i % 4 < 2 ? 1 : -1;
        if (i % 3) *(i % 3 == 1 ? &m.phi : &m.k) = fvdeg_power(2);
        CHECK(isnan(flux_at(flux, &laws, NAN, 1, q, 1).g));
        CHECK(isnan(flux_at(flux, &laws, 1, NAN, q, 1).g));
        CHECK(isnan(flux_at(flux, &laws, 2, 1, NAN, 1).g));
        CHECK(isnan(flux_at(flux, &laws, 2, 1, q, NAN).g));
        CHECK(isfinite(flux_at(flux, &laws, 2, 1, q, 1).g));
    }
}

static void infinite_distance_leaves_convection(void) {
    fvdeg_material m = {.phi = fvdeg_power(2)};
    fvdeg_laws laws = {.material = &m};
    for (int i = 0; i < COUNT(schemes); i++) {
        int centred = schemes[i].flux == fvdeg_centred;
        fvdeg_flux there = flux_at(schemes[i].flux, &laws, 3, 1, 2, INFINITY);
        fvdeg_flux level = flux_at(schemes[i].flux, &laws, 3, 3, -2, INFINITY);
        CHECK(there.g == (centred ? 4 : 6) && there.da == (centred ? 1 : 2));
        CHECK(level.g == -6 && level.db == (centred ? -1 : -2));
    }
}

static void fitted_fluxes_are_exact_for_linear_laws(void) {
    fvdeg_material m = {.phi = fvdeg_linear(0.5), .f = fvdeg_linear(-2)};
    fvdeg_laws laws = {.material = &m};
    for (int i = 0; i < 1000; i++) {
        fvdeg_flux_fn *flux = i % 2 ? fvdeg_scharfetter_gummel : fvdeg_local_dirichlet;
        double q = (real)either_sign(decades(-9, 2)), z = -4 * q, a = 1, b = i % 3 ? 3 : 1;
        double da = 0.5 * z / -expm1(-z), db = -0.5 * z / expm1(z), tolerance = 32 * EPS * (da - db);
        fvdeg_flux at = flux_at(flux, &laws, a, b, q, 1);
        NEAR(at.g, da * a + db * b, tolerance);
        NEAR(at.da, da, tolerance);
        NEAR(at.db, db, tolerance);
        CHECK(flux_at(flux, &laws, a, b, -q, -1).g == -at.g);
    }
}

static void upstream_keeps_a_column_at_rest(void) {
    fvdeg_material m = {.soil = {.model = fvdeg_van_genuchten, .alpha = 3, .n = 2, .ks = 1}};
    fvdeg_laws laws = {.material = &m};
    fvdeg_flux rest = flux_at(fvdeg_upstream, &laws, -1, -1.5, -1, 0.5);
    CHECK(rest.g == 0 && rest.da > 0 && rest.db == -rest.da);
    CLOSE(flux_at(fvdeg_upstream, &laws, -1, -2, -1, 0.5).g, fvdeg_sample_at(&laws, -1).k, EPS);
    m = (fvdeg_material){.phi = fvdeg_power(2)};
    CHECK(flux_at(fvdeg_upstream, &laws, 0, 1, 0, 1).da == 2);
    CHECK(flux_at(fvdeg_upstream, &laws, 0, 1, 0, -1).g == 0); // nothing leaves an empty node
}

// An element with any symmetric beta: positivity must not depend on it.
static fvdeg_element positive_at(const fvdeg_laws *laws, int corners, const real *beta, const real *u) {
    static const unsigned char ends[6][2] = {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}};
    static fvdeg_sample at[4];
    fvdeg_element element = {.corners = corners, .edges = corners == 3 ? 3 : 6, .ends = ends, .beta = beta};
    for (int c = 0; c < corners; c++) at[c] = fvdeg_sample_at(laws, u[c]), element.at[c] = at + c;
    fvdeg_positive(laws, &element);
    return element;
}

static void positive_flux(void) {
    for (int i = 0; i < 400; i++) {
        int corners = 3 + i % 2, c = one_of(corners);
        fvdeg_material m = {.k = i % 4 < 2 ? fvdeg_power(2) : law_of(growth, d_growth)};
        fvdeg_laws laws = {.material = &m, .log_shift = (real)(i % 4 < 2 ? 0 : 1e-6)};
        real beta[36], u[4], step = (real)TOL(1e-6, 4000);
        fvdeg_element mid, lo, hi, empty;
        for (int j = 0; j < 36; j++) beta[j] = (real)uniform(-1, 1);
        for (int j = 0; j < 4; j++) u[j] = (real)uniform(0.1, 1);
        mid = positive_at(&laws, corners, beta, u);
        u[c] -= step, lo = positive_at(&laws, corners, beta, u);
        u[c] += 2 * step, hi = positive_at(&laws, corners, beta, u);
        u[c] = 0, empty = positive_at(&laws, corners, beta, u);
        for (int e = 0; e < mid.edges; e++) {
            NEAR((hi.g[e] - lo.g[e]) / (2 * step), mid.dg[e][c], fabs(hi.dg[e][c] - lo.dg[e][c]) + TOL(1e-7, 2e5));
            CHECK(isfinite(empty.dg[e][c]));
            if (mid.ends[e][0] == c) CHECK(empty.g[e] <= 0);
            if (mid.ends[e][1] == c) CHECK(empty.g[e] >= 0);
        }
    }
}

static void positive_flux_is_linear_for_constant_k(void) {
    static const real beta[9] = {2, -1, 0.5, -1, 3, 1, 0.5, 1, 4}, u[] = {1, 4, 2}, none[] = {0, -1, 0};
    fvdeg_material m = {.phi = fvdeg_linear(4)};
    fvdeg_laws laws = {.material = &m};
    fvdeg_element element = positive_at(&laws, 3, beta, u);
    CHECK(element.g[0] == -30 && element.g[1] == 40 && element.g[2] == 18);
    m = (fvdeg_material){.k = fvdeg_linear(2)};
    element = positive_at(&laws, 3, beta, none);
    for (int e = 0; e < 3; e++) CHECK(element.g[e] == 0 && element.dg[e][0] == 0);
}

int main(int argc, char **argv) {
    RUN(symmetry_and_derivatives);
    RUN(monotone_where_claimed);
    RUN(any_f_in_any_order);
    RUN(extremes_are_exact_and_cached);
    RUN(laws_are_called_between_the_values);
    RUN(nan_is_passed_on);
    RUN(infinite_distance_leaves_convection);
    RUN(fitted_fluxes_are_exact_for_linear_laws);
    RUN(upstream_keeps_a_column_at_rest);
    RUN(positive_flux);
    RUN(positive_flux_is_linear_for_constant_k);
    return check_report();
}
