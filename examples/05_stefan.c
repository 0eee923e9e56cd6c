// Ice at its melting point meets a warm wall: Stefan's problem. With u the enthalpy over the latent heat,
//
//     du/dt = phi(u)'',   phi = max(u - 1, 0).
//
// phi is the temperature, and stays flat while the ice melts, from u = 0 to 1. Nothing tracks the front,
// yet look for a jump in u from 1 to 0 at x = 2 lambda sqrt(t), where lambda e^(lambda^2) erf lambda = 1/sqrt(pi).
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

int main(int argc, char **argv) {
    fvdeg_boundary wall = {.name = "xmin", .condition = FVDEG_DIRICHLET, .data.value = 2};
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1}, .cells = {200}}, &err);
    fvdeg_solver *s = fvdeg_create(&(fvdeg_problem){.mesh = mesh,
                                                    .material.phi = fvdeg_melting(1, 1, 1),
                                                    .boundaries = &wall,
                                                    .boundary_count = 1,
                                                    .time.step = 0.0025},
                                   &err);
    const double lambda = 0.6200626333, times[] = {0.05, 0.2, 0.5};
    int ok = 1;
    for (int n = 0; n < 3; n++) {
        if (!s || fvdeg_advance(s, times[n], &err)) return fprintf(stderr, "%s\n", err.text), 1;
        // The molten part of a control volume is min(u, 1).
        fvdeg_real x[3], front = 0, exact = 2 * lambda * sqrt(times[n]);
        for (int i = 0; i < fvdeg_describe(s).unknowns; i++) front += fvdeg_node(s, i, x) * fmin(fvdeg_values(s)[i], 1);
        printf("t = %-4g  the front is at %.4f (exact: %.4f)\n", times[n], front, exact);
        ok &= fabs(front - exact) < 0.005;
    }

    FILE *file = argc > 1 ? fopen(argv[1], "w") : NULL;
    if (argc > 1 && (!file || fvdeg_write_csv(s, file, &err) || fclose(file))) return perror(argv[1]), 1;
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return !ok;
}
