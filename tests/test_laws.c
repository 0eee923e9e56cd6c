// The built-in laws and soils against their formulas, and slopes that are left to differences.
#include "check.h"

static double slope_of(fvdeg_law law, double u) {
    real slope;
    fvdeg_law_at(&law, (real)u, &slope);
    return slope;
}

static double value_of(fvdeg_law law, double u) { return fvdeg_law_at(&law, (real)u, NULL); }

static void powers(void) {
    static const double exponents[] = {0.25, 0.5, 1, 1.5, 2, 3, 6};
    for (int i = 0; i < 700; i++) {
        double m = exponents[i % COUNT(exponents)], u = (real)pow(10, uniform(-5, 5));
        fvdeg_law law = fvdeg_power((real)m);
        CLOSE(value_of(law, u), pow(u, m), 128 * EPS);
        CLOSE(slope_of(law, u), m * pow(u, m - 1), 128 * EPS);
        CHECK(value_of(law, -u) == -value_of(law, u) && slope_of(law, -u) == slope_of(law, u));
        CHECK(value_of(law, 0) == 0 && isfinite(slope_of(law, 0)) && isnan(value_of(law, NAN)));
        CHECK(m < 1 ? slope_of(law, 0) > 1e6 : slope_of(law, 0) == (m == 1));
    }
}

static void lines(void) {
    static const real rows[] = {-1, 2, 0, 2, 2, 6, 3, 5};
    static const double table[][3] = {{-9, 2, 0}, {-0.5, 2, 0}, {0, 2, 2}, {1.5, 5, 2},
                                      {2, 6, -1}, {3, 5, -1},   {9, 5, 0}};
    static const double melting[][3] = {{-2, -6, 3}, {0, 0, 3}, {1, 0, 0}, {2, 0, 5}, {4, 10, 5}};
    for (int i = 0; i < COUNT(table); i++) {
        CHECK(value_of(fvdeg_table(rows, 4), table[i][0]) == table[i][1]);
        CHECK(slope_of(fvdeg_table(rows, 4), table[i][0]) == table[i][2]);
    }
    for (int i = 0; i < COUNT(melting); i++) {
        CHECK(value_of(fvdeg_melting(2, 3, 5), melting[i][0]) == melting[i][1]);
        CHECK(slope_of(fvdeg_melting(2, 3, 5), melting[i][0]) == melting[i][2]);
    }
    CHECK(isnan(value_of(fvdeg_table(rows, 4), NAN)) && isnan(value_of(fvdeg_melting(2, 3, 5), NAN)));
    CHECK(value_of(fvdeg_linear(-3), 2) == -6 && slope_of(fvdeg_linear(-3), 2) == -3);
    CHECK(value_of((fvdeg_law){0}, 2) == 0 && slope_of((fvdeg_law){0}, 2) == 0);
    CHECK(fvdeg_law_at(NULL, 1, NULL) == 0);
}

static void tables_of_every_length(void) {
    real rows[2 * 20];
    for (int i = 0; i < 20; i++) rows[2 * i] = (real)i, rows[2 * i + 1] = (real)(i * i);
    for (int count = 2; count <= 20; count++)
        for (int i = 0; i + 1 < count; i++) CHECK(value_of(fvdeg_table(rows, count), i + 0.5) == i * i + i + 0.5);
}

static void bad_arguments_give_no_number(void) {
    static const real unsorted[] = {0, 0, 0, 1}, holed[] = {0, 0, 1, NAN};
    const fvdeg_law bad[] = {fvdeg_power(-1),          fvdeg_power(NAN),       fvdeg_linear(FVDEG_INF),
                             fvdeg_table(NULL, 2),     fvdeg_table(holed, 1),  fvdeg_table(holed, 2),
                             fvdeg_table(unsorted, 2), fvdeg_melting(-1, 1, 1)};
    const fvdeg_soil empty = {0};
    for (int i = 0; i < COUNT(bad); i++) CHECK(isnan(value_of(bad[i], 1)));
    CHECK(isnan(fvdeg_van_genuchten(&empty, -1).k) && isnan(fvdeg_van_genuchten(NULL, -1).k));
    CHECK(isnan(fvdeg_brooks_corey(&empty, -1).k) && isnan(fvdeg_gardner(&empty, -1).k));
    CHECK(isnan(fvdeg_soil_table(&empty, -1).k) && isnan(fvdeg_sample_at(NULL, 1).f));
}

static real saturating(real u, void *unit) { return (real)(u / (u + *(double *)unit)); }
static real offset(real u, void *unit) { return (real)exp(u / *(double *)unit); }
static real root(real u, void *user) { return (void)user, (real)sqrt(u); }
static real square(real u, void *user) { return (void)user, u * u; }
static real arc(real u, void *user) { return (void)user, (real)(u < 1 || u > 2 ? NAN : u * u); }

static void differences_in_any_units(void) {
    static const double units[] = {1e-20, 1, 1e15}, places[] = {0, 1e-9, 1e-3, 1, 5};
    for (int i = 0; i < 2 * COUNT(units) * COUNT(places); i++) {
        double unit = units[i % 3], at = places[i % 5], tolerance = TOL(1e-5, 5e4);
        fvdeg_material m = {.phi = {.fn = saturating, .user = &unit}, .f = {.fn = offset, .user = &unit}};
        fvdeg_laws laws = {.material = &m, .scale = (real)(i % 2 ? unit : 0)};
        fvdeg_sample sample = fvdeg_sample_at(&laws, (real)(at * unit));
        if (laws.scale == 0 && unit > 1 && at < 1) continue; // nothing tells the size here
        CLOSE(sample.k * unit, 1 / ((1 + at) * (1 + at)), tolerance);
        CLOSE(sample.df * unit, exp(at), tolerance);
    }
}

static void differences_stay_where_the_law_holds(void) {
    fvdeg_material m = {.phi.fn = root, .f.fn = square};
    fvdeg_laws laws = {.material = &m, .scale = 1};
    fvdeg_sample zero = fvdeg_sample_at(&laws, 0), tiny = fvdeg_sample_at(&laws, (real)1e-12);
    CHECK(zero.k > 1e3 && isfinite(zero.k) && zero.df >= 0 && zero.df < EPS);
    CLOSE(tiny.k, 5e5, TOL(1e-9, 2000));
    CLOSE(tiny.df, 2e-12, TOL(1e-9, 2000));
    m = (fvdeg_material){.k.fn = arc, .range = {1, 2}};
    CLOSE(fvdeg_sample_at(&laws, 1).dk, 2, TOL(1e-6, 1e4));
    CLOSE(fvdeg_sample_at(&laws, 2).dk, 4, TOL(1e-6, 1e4));
    CLOSE(slope_of((fvdeg_law){.fn = square}, -3), -6, TOL(1e-9, 2000));
}

static void unset_laws_have_defaults(void) {
    fvdeg_material m = {0};
    fvdeg_laws laws = {.material = &m};
    fvdeg_sample at = fvdeg_sample_at(&laws, 3);
    CHECK(at.u == 3 && at.f == 3 && at.df == 1 && at.phi == 0 && at.k == 0 && at.dk == 0);
    m.soil = (fvdeg_soil){.model = fvdeg_gardner, .alpha = 2, .ks = 3};
    at = fvdeg_sample_at(&laws, -1);
    CLOSE(at.k, 3 * exp(-2), 4 * EPS);
    CHECK(at.f == at.k && at.df == at.dk && at.dk == 2 * at.k);
}

// The textbook formulas, kept from cancelling by log1p and expm1.
static double saturation(const fvdeg_soil *soil, double head) {
    return exp((1.0 / soil->n - 1) * log1p(pow(-soil->alpha * head, soil->n)));
}

static double pores(const fvdeg_soil *soil, double head) {
    return -expm1((1.0 / soil->n - 1) * log1p(pow(-soil->alpha * head, -soil->n)));
}

static double conductivity(const fvdeg_soil *soil, double head) {
    double entry = -soil->air_entry, l = soil->tortuosity == 0 ? 0.5 : soil->tortuosity;
    double s = saturation(soil, head), t = pores(soil, head);
    if (entry < 0) s /= saturation(soil, entry), t /= pores(soil, entry);
    return soil->ks * pow(s, l) * t * t;
}

static void van_genuchten(void) {
    for (int i = 0; i < 5000; i++) {
        fvdeg_soil soil = {.theta_s = 1, .ks = 2, .alpha = (real)uniform(0.5, 15), .n = (real)uniform(1.1, 5)};
        double head = (real)-pow(10, uniform(i % 2 ? -2 : -30, 6)), s, k, tolerance;
        fvdeg_moisture at;
        soil.tortuosity = (real)(i % 3 ? 0 : uniform(-1, 3));
        soil.air_entry = (real)(i % 5 ? 0 : fmin(0.02, -head / 2));
        at = fvdeg_van_genuchten(&soil, (real)head);
        s = saturation(&soil, head) / saturation(&soil, -soil.air_entry), k = conductivity(&soil, head);
        tolerance = EPS * (64 + 4 * fabs(log(k)));
        CHECK(isfinite(at.dtheta + at.dk) && at.dtheta >= 0 && at.dk >= 0);
        if (k < 1e-25 && EPS > 1e-10) continue;
        CLOSE(at.theta, s, tolerance);
        CLOSE(at.k, k, tolerance);
        NEAR(at.dk * head * 2e-5, conductivity(&soil, head * 1.00001) - conductivity(&soil, head * 0.99999),
             TOL(1e-7, 500) * at.dk * -head * 2e-5 + 1e-14 * k);
    }
}

static void every_soil_has_its_slopes(void) {
    static const real table[] = {-10, 0.125, 0, -1, 0.25, 1, -0.25, 0.5, 3};
    fvdeg_moisture (*const models[])(const fvdeg_soil *, real) = {fvdeg_van_genuchten, fvdeg_brooks_corey,
                                                                  fvdeg_gardner, fvdeg_soil_table};
    const fvdeg_soil soil = {
        .theta_r = 0.125, .theta_s = 0.5, .alpha = 4, .n = 1.5, .ks = 3, .table = table, .rows = 3};
    for (int i = 0; i < 4 * 3; i++) {
        real head = (real)(-0.375 * (1 + 2 * (i % 3))), step = (real)TOL(1e-5, 3e4);
        fvdeg_moisture at = models[i / 3](&soil, head), full = models[i / 3](&soil, (real)(i % 3));
        fvdeg_moisture lo = models[i / 3](&soil, head - step), hi = models[i / 3](&soil, head + step);
        CLOSE((hi.theta - lo.theta) / (2 * step), at.dtheta, TOL(1e-7, 5e4));
        CLOSE((hi.k - lo.k) / (2 * step), at.dk, TOL(1e-7, 5e4));
        CHECK(full.theta == 0.5 && full.k == 3 && full.dtheta == 0 && full.dk == 0);
        CHECK(isnan(models[i / 3](&soil, NAN).k) && isnan(models[i / 3](&soil, NAN).theta));
        at = models[i / 3](&soil, (real)-1e30);
        CHECK(at.theta == 0.125 || i < 3);
        CHECK(at.k < 1e-30 && isfinite(at.dk + at.dtheta));
    }
    CLOSE(fvdeg_brooks_corey(&soil, -1).theta, 0.125 + 0.375 / 8, 8 * EPS);
    CLOSE(fvdeg_brooks_corey(&soil, -1).k, 3 * pow(8, -3 - 2 / 1.5), 32 * EPS);
    CHECK(fvdeg_soil_table(&soil, -5.5).k == 0.5);
}

static void root_uptake(void) {
    static const double want[][3] = {{0, 0, 0}, {-1.5, 1, -2}, {-3, 2, 0}, {-7, 0.5, 0.5}, {-9, 0, 0}};
    const real x[3] = {0};
    fvdeg_roots roots = {.demand.value = 2, .head = {-1, -2, -4, -8}};
    fvdeg_rate rate = fvdeg_root_uptake(&roots);
    for (int i = 0; i < COUNT(want); i++) {
        CHECK(rate.fn((real)want[i][0], x, 0, rate.user) == want[i][1]);
        CHECK(rate.slope((real)want[i][0], x, 0, rate.user) == want[i][2]);
    }
    roots.head[0] = -3;
    CHECK(isnan(rate.fn(-3, x, 0, rate.user)) && isnan(fvdeg_root_uptake(NULL).fn(0, x, 0, NULL)));
}

static void refused(fvdeg_material material, const char *words) {
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1}, .cells = {2}}, NULL);
    fvdeg_solver *solver = fvdeg_create(&(fvdeg_problem){.mesh = mesh, .material = material}, &err);
    CHECK(!solver);
    FAILED(err, FVDEG_BAD_INPUT, words);
    fvdeg_free(solver), fvdeg_mesh_free(mesh);
}

static void bad_materials_are_named(void) {
    static const real falling[] = {-1, 0.25, 2, 0, 0.5, 1};
    const fvdeg_soil good = {.model = fvdeg_van_genuchten, .theta_s = 0.5, .alpha = 1, .n = 2, .ks = 1};
    fvdeg_material m = {.soil = good};
    refused((fvdeg_material){.phi = fvdeg_power(2), .k = fvdeg_power(2)}, "phi and k are both set");
    refused((fvdeg_material){.f.slope = square}, "f has a slope but no fn");
    refused((fvdeg_material){.phi = fvdeg_power(-1)}, "phi: fvdeg_power needs");
    refused((fvdeg_material){.b = fvdeg_table(NULL, 3)}, "b: fvdeg_table needs");
    refused((fvdeg_material){.range = {1, 0}}, "range.lo (1)");
    refused((fvdeg_material){.soil = good, .f = fvdeg_power(2)}, "soil and f are both set");
    m.soil.model = NULL, refused(m, "no soil.model");
    m.soil = good, m.soil.n = 1, refused(m, "soil.n must be above 1");
    m.soil = good, m.soil.alpha = 0, refused(m, "soil.alpha must be above 0");
    m.soil = good, m.soil.ks = 0, refused(m, "soil.ks must be above 0");
    m.soil = good, m.soil.storage = -1, refused(m, "soil.storage is -1");
    m.soil = good, m.soil.theta_r = 0.75, refused(m, "soil.theta_s must be above");
    m.soil = (fvdeg_soil){.model = fvdeg_soil_table, .table = falling, .rows = 2};
    refused(m, "soil.table, row 1");
}

int main(int argc, char **argv) {
    RUN(powers);
    RUN(lines);
    RUN(tables_of_every_length);
    RUN(bad_arguments_give_no_number);
    RUN(differences_in_any_units);
    RUN(differences_stay_where_the_law_holds);
    RUN(unset_laws_have_defaults);
    RUN(van_genuchten);
    RUN(every_soil_has_its_slopes);
    RUN(root_uptake);
    RUN(bad_materials_are_named);
    return check_report();
}
