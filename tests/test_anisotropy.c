// Quenjel 2019: the seven tables at levels 1 to 3, and the undershoot of test 4.
#include "quenjel.h"

static void tables_meet_the_reference(void) {
    const double minima[] = {-0.039195, -0.012276, -0.003220};
    for (int table = 1; table <= 7; table++)
        for (int level = 1; level <= 3; level++) {
            double min, want = quenjel_reference[table - 1][level - 1];
            NEAR(quenjel_error(table, level, &min), want, fmax(5e-3 * want, 100 * EPS));
            if (table == 1) NEAR(min, minima[level - 1], TOL(1e-6, 1000));
            else CHECK((min < 0) == (table == 4));
        }
}

static real patch(const real *x, real t, void *user) {
    return (void)t, (void)user, x[0] >= 0.3 && x[0] <= 0.6 && x[1] >= 0.55 && x[1] <= 0.75;
}
static real cubic(real u, void *user) { return (void)user, 0.01 * u * u * u / 3; }
static real cubic_slope(real u, void *user) { return (void)user, 0.01 * u * u; }

static void only_the_centred_scheme_undershoots(void) {
    fvdeg_mesh *mesh = fvdeg_mesh_acute(&(fvdeg_box){.hi = {1, 1}, .cells = {32, 32}}, 1, NULL);
    for (int positive = 0; positive < 2; positive++) {
        fvdeg_solver *s =
            make(&(fvdeg_problem){.mesh = mesh,
                                  .material = {.phi = {.fn = cubic, .slope = cubic_slope}, .tensor = {{1}, {0, 0.001}}},
                                  .velocity = {.stream = whirl, .steady = 1},
                                  .initial.fn = patch,
                                  EVERYWHERE(.value = 0),
                                  .volumes = fvdeg_barycentric,
                                  .flux = fvdeg_upwind,
                                  .element_flux = positive ? fvdeg_positive : NULL,
                                  .time.step = 0.002});
        fvdeg_audit_report audit = {0};
        if (advance(s, 0.02)) fvdeg_audit(s, 0, &audit, NULL);
        CHECK(positive ? audit.min == 0 : audit.min < -1e-3 && audit.bound_excess >= -audit.min);
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

int main(int argc, char **argv) {
    RUN(tables_meet_the_reference);
    RUN(only_the_centred_scheme_undershoots);
    return check_report();
}
