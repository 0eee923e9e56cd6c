// The heat equation  du/dt = u''  on (0, pi), with closed ends.
// Look for a cosine that keeps its shape and fades as e^-t.
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

static fvdeg_real exact(const fvdeg_real *x, fvdeg_real t, void *user) { return (void)user, exp(-t) * cos(x[0]); }

int main(int argc, char **argv) {
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {acos(-1)}, .cells = {100}}, &err);
    fvdeg_problem heat = {.mesh = mesh, .material.phi = fvdeg_linear(1), .initial.fn = exact};
    fvdeg_solver *s = fvdeg_create(&heat, &err);
    if (!s || fvdeg_advance(s, 1, &err)) return fprintf(stderr, "%s\n", err.text), 1;
    double error = fvdeg_distance(s, &(fvdeg_field){.fn = exact}, 0).max;
    printf("at t = 1, after %ld steps, the largest error is %.0e\n", fvdeg_count(s).steps, error);
    FILE *file = argc > 1 ? fopen(argv[1], "w") : NULL;
    if (argc > 1 && (!file || fvdeg_write_csv(s, file, &err) || fclose(file))) return perror(argv[1]), 1;
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return !(error < 1e-3);
}
