// A degenerate front in a strong flow, which travels at twice the flow's speed:
//
//     du/dt + (100 u - (u^2)')' = 0,   u = 50 max(200 t - x, 0).
//
// The local Dirichlet flux (Eymard, Fuhrmann and Gärtner 2004) does for nonlinear laws what Scharfetter
// and Gummel's does for linear ones: it solves the steady equation between two neighbours. It is the
// default. Look for the corner at the front, which it rounds far less than Godunov's upwind flux does.
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

static fvdeg_real wave(const fvdeg_real *x, fvdeg_real t, void *user) {
    return (void)user, 50 * fmax(200 * t - x[0], 0);
}

int main(int argc, char **argv) {
    fvdeg_field exact = {.fn = wave};
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1}, .cells = {20}}, &err);
    fvdeg_problem problem = {.mesh = mesh,
                             .material.phi = fvdeg_power(2),
                             .velocity.value = {100},
                             .boundaries = &(fvdeg_boundary){.condition = FVDEG_DIRICHLET, .data = exact},
                             .boundary_count = 1};
    fvdeg_solver *s = NULL;
    double error[2];
    for (int i = 0; i < 2; i++) {
        fvdeg_free(s);
        problem.flux = i ? fvdeg_local_dirichlet : fvdeg_godunov;
        s = fvdeg_create(&problem, &err);
        if (!s || fvdeg_advance(s, 0.002, &err)) return fprintf(stderr, "%s\n", err.text), 1;
        error[i] = fvdeg_distance(s, &exact, 0).l1;
        printf("%-16s L1 error %.4f\n", fvdeg_describe(s).flux, error[i]);
    }

    FILE *file = argc > 1 ? fopen(argv[1], "w") : NULL;
    if (argc > 1 && (!file || fvdeg_write_csv(s, file, &err) || fclose(file))) return perror(argv[1]), 1;
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return !(error[1] < error[0] / 2.5 && error[0] < 0.3);
}
