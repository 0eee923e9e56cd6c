// A hump and a box go once round a ring, with no diffusion at all:
//
//     du/dt + u' = 0,   u(0) = u(1).
//
// They should come back as they left. Look for how much the first-order upwind scheme smears them, and
// how little with van Leer's (1979) limited slopes, which still make no new extremum. Both are explicit.
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

static fvdeg_real shapes(const fvdeg_real *x, fvdeg_real t, void *user) {
    return (void)t, (void)user, exp(-200 * pow(x[0] - 0.25, 2)) * (x[0] < 0.5) + (0.6 < x[0] && x[0] < 0.85);
}

int main(int argc, char **argv) {
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1}, .cells = {200}, .periodic = {1}}, &err);
    fvdeg_problem problem = {
        .mesh = mesh, .velocity.value = {1}, .initial.fn = shapes, .volumes = fvdeg_cells, .time.step = 0.002};
    fvdeg_solver *s = NULL;
    double error[2];
    int bounded = 1;
    for (int i = 0; i < 2; i++) {
        fvdeg_free(s);
        problem.time.method = i ? fvdeg_muscl : fvdeg_explicit_euler;
        s = fvdeg_create(&problem, &err);
        if (!s || fvdeg_advance(s, 1, &err)) return fprintf(stderr, "%s\n", err.text), 1;
        fvdeg_integrals u = fvdeg_integrate(s, 0, 0);
        error[i] = fvdeg_distance(s, &problem.initial, 0).l1, bounded &= u.min >= 0 && u.max <= 1;
        printf("%-14s  L1 error %.3f, u from %.3f to %.3f\n", fvdeg_describe(s).method, error[i], u.min, u.max);
    }

    FILE *file = argc > 1 ? fopen(argv[1], "w") : NULL;
    if (argc > 1 && (!file || fvdeg_write_csv(s, file, &err) || fclose(file))) return perror(argv[1]), 1;
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return !(bounded && error[1] < error[0] / 3 && error[0] < 0.2);
}
