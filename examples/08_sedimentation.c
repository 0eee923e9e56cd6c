// Mud settles in a closed jar. With u the solids' share and x upwards,
//
//     du/dt - (f(u) + k(u) u')' = 0,   f = u (1 - u)^2,   k = 0 below u = 0.3, and 2 f above.
//
// The equation is strongly degenerate: hyperbolic where the grains float, parabolic where they touch and
// bear weight. Look for a shock that falls from the top, and a bed that grows to meet it. At rest
// f + k u' = 0, so u falls with the slope 1/2 to 0.3, and jumps to clear water.
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

static fvdeg_real settling(fvdeg_real u, void *user) { return (void)user, u * (1 - u) * (1 - u); }
static fvdeg_real weight(fvdeg_real u) { return u * u * (6 - 8 * u + 3 * u * u) / 6; } // the integral of 2 f
static fvdeg_real phi(fvdeg_real u, void *user) { return (void)user, weight(fmax(u, 0.3)) - weight(0.3); }

// The bed holds all the solids: 0.3 height + height^2 / 4 = 0.16.
static fvdeg_real bed(const fvdeg_real *x, fvdeg_real t, void *user) {
    const double height = 0.4;
    return (void)t, (void)user, x[0] < height ? 0.3 + (height - x[0]) / 2 : 0;
}

int main(int argc, char **argv) {
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1}, .cells = {200}}, &err);
    fvdeg_solver *s = fvdeg_create(&(fvdeg_problem){.mesh = mesh,
                                                    .material = {.f.fn = settling, .phi.fn = phi, .range = {0, 1}},
                                                    .velocity.value = {-1},
                                                    .initial.value = 0.16,
                                                    .flux = fvdeg_engquist_osher, // f rises and falls
                                                    .time.tolerance = 1e-3},
                                   &err);
    if (!s || fvdeg_advance(s, 10, &err)) return fprintf(stderr, "%s\n", err.text), 1;
    double error = fvdeg_distance(s, &(fvdeg_field){.fn = bed}, 0).l1, lost = fvdeg_mass_balance(s, 0).error;
    printf("after %ld steps, u = %.3f on the floor (exact: 0.5)\n", fvdeg_count(s).steps, *fvdeg_values(s));
    printf("L1 distance from the bed at rest %.1e; the solids are kept to %.0e\n", error, lost);

    FILE *file = argc > 1 ? fopen(argv[1], "w") : NULL;
    if (argc > 1 && (!file || fvdeg_write_csv(s, file, &err) || fclose(file))) return perror(argv[1]), 1;
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return !(error < 0.004 && lost < 1e-12);
}
