// A spot spreads along fibres that lie at 30 degrees to the grid, 1000 times as fast as across them:
//
//     du/dt = div(tensor grad u).
//
// Some neighbours are now coupled with the wrong sign, and the linear scheme has no maximum principle.
// Look for negative u on both sides of the streak. Quenjel's (2019) nonlinear scheme has none.
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

static fvdeg_real spot(const fvdeg_real *x, fvdeg_real t, void *user) {
    return (void)t, (void)user, exp(-100 * (x[0] * x[0] + x[1] * x[1]));
}

int main(int argc, char **argv) {
    const double c = sqrt(3) / 2, d = 0.5, across = 0.001; // (c, d) is the direction of the fibres
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_acute(&(fvdeg_box){.lo = {-1, -1}, .hi = {1, 1}, .cells = {10, 10}}, 1, &err);
    fvdeg_problem problem = {.mesh = mesh,
                             .material.phi = fvdeg_linear(1),
                             .material.tensor = {{c * c + across * d * d, (1 - across) * c * d},
                                                 {(1 - across) * c * d, d * d + across * c * c}},
                             .initial.fn = spot,
                             .volumes = fvdeg_barycentric,
                             .flux = fvdeg_centred,
                             .time.step = 0.0025};
    fvdeg_solver *s = NULL;
    fvdeg_integrals u[2];
    for (int i = 0; i < 2; i++) {
        fvdeg_free(s);
        problem.element_flux = i ? fvdeg_positive : NULL;
        s = fvdeg_create(&problem, &err);
        if (!s || fvdeg_advance(s, 0.05, &err)) return fprintf(stderr, "%s\n", err.text), 1;
        u[i] = fvdeg_integrate(s, 0, 0);
        printf("%-8s  u from %8.1e to %.3f, mass %.12f\n", i ? "positive" : "linear", u[i].min, u[i].max, u[i].mass);
    }

    FILE *file = argc > 1 ? fopen(argv[1], "w") : NULL;
    if (argc > 1 && (!file || fvdeg_write_csv(s, file, &err) || fclose(file))) return perror(argv[1]), 1;
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return !(u[0].min < -1e-3 && u[1].min >= 0 && fabs(u[1].mass / u[0].mass - 1) < 1e-12);
}
