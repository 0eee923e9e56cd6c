// Oxygen diffuses into a ball of living cells, which use it at a fixed rate for as long as there is any:
//
//     (r^2 u')' / r^2 = 12 u / (u + kappa),   u(1) = 1,   kappa = 1e-6.
//
// Look for a core of radius 1/2 that no oxygen reaches. The equation also has false solutions with
// u < -kappa, which can trap Newton's method; the material's range rules them out.
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

static fvdeg_real uptake(fvdeg_real u, const fvdeg_real *x, fvdeg_real t, void *user) {
    return (void)x, (void)t, (void)user, 12 * u / (u + 1e-6);
}

// The solution as kappa tends to 0.
static fvdeg_real limit(const fvdeg_real *x, fvdeg_real t, void *user) {
    fvdeg_real r = fmax(x[0], 0.5);
    return (void)t, (void)user, 2 * r * r + 0.5 / r - 1.5;
}

int main(int argc, char **argv) {
    fvdeg_material cells = {.phi = fvdeg_linear(1), .reaction.fn = uptake, .range = {0, FVDEG_INF}};
    fvdeg_boundary surface = {.name = "xmax", .condition = FVDEG_DIRICHLET, .data.value = 1};
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1}, .cells = {100}}, &err);
    fvdeg_solver *s = fvdeg_create(&(fvdeg_problem){.mesh = mesh,
                                                    .coordinates = FVDEG_SPHERICAL,
                                                    .material = cells,
                                                    .boundaries = &surface,
                                                    .boundary_count = 1,
                                                    .initial.value = 1}, // the guess
                                   &err);
    if (!s || fvdeg_steady(s, &err)) return fprintf(stderr, "%s\n", err.text), 1;

    // What enters is what the living shell uses: 12 times its volume.
    double intake = fvdeg_boundary_inflow(s, 0, 0).rate,
           core = cbrt(1 - intake / (12 * fvdeg_integrate(s, 0, 0).volume));
    double error = fvdeg_distance(s, &(fvdeg_field){.fn = limit}, 0).max;
    printf("the dead core has the radius %.4f (exact: 0.5); the largest error in u is %.0e\n", core, error);

    FILE *file = argc > 1 ? fopen(argv[1], "w") : NULL;
    if (argc > 1 && (!file || fvdeg_write_csv(s, file, &err) || fclose(file))) return perror(argv[1]), 1;
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return !(fabs(core - 0.5) < 0.001 && error < 1e-3);
}
