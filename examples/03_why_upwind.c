// A steady flow runs against a wall, and u has to rise there within a thin layer:
//
//     (q u - k u')' = 0,   u(0) = 0,  u(1) = 1,   q = 1,  k = 0.01.
//
// The cells are five times as wide as the layer. Look for wiggles below 0 when the flow carries the mean
// of two neighbours, and for none when it carries the value from upwind, which widens the layer instead.
// Scharfetter and Gummel's flux solves this equation between the neighbours, and so is exact.
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

static fvdeg_real layer(const fvdeg_real *x, fvdeg_real t, void *user) {
    return (void)t, (void)user, expm1(100 * x[0]) / expm1(100);
}

// A flux is one function of two neighbours, with its derivatives by both. This is fvdeg_upwind, written out.
static fvdeg_flux upwind(fvdeg_laws *laws, const fvdeg_sample *a, const fvdeg_sample *b, fvdeg_real q, fvdeg_real h) {
    fvdeg_real out = fmax(q, 0), in = fmin(q, 0);
    (void)laws;
    return (fvdeg_flux){
        .g = out * a->f + in * b->f + (a->phi - b->phi) / h, .da = out * a->df + a->k / h, .db = in * b->df - b->k / h};
}

int main(int argc, char **argv) {
    const char *names[] = {"centred", "upwind", "Scharfetter-Gummel"};
    fvdeg_flux_fn *fluxes[] = {fvdeg_centred, upwind, fvdeg_scharfetter_gummel};
    fvdeg_boundary ends = {.condition = FVDEG_DIRICHLET, .data.fn = layer};
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1}, .cells = {20}}, &err);
    fvdeg_problem problem = {.mesh = mesh,
                             .material.phi = fvdeg_linear(0.01),
                             .velocity.value = {1},
                             .boundaries = &ends,
                             .boundary_count = 1};
    fvdeg_solver *s = NULL;
    double min[3], error[3];
    for (int i = 0; i < 3; i++) {
        fvdeg_free(s);
        problem.flux = fluxes[i];
        s = fvdeg_create(&problem, &err);
        if (!s || fvdeg_steady(s, &err)) return fprintf(stderr, "%s\n", err.text), 1;
        min[i] = fvdeg_integrate(s, 0, 0).min, error[i] = fvdeg_distance(s, &ends.data, 0).max;
        printf("%-18s  lowest u %6.3f, largest error %.1e\n", names[i], min[i], error[i]);
    }

    FILE *file = argc > 1 ? fopen(argv[1], "w") : NULL;
    if (argc > 1 && (!file || fvdeg_write_csv(s, file, &err) || fclose(file))) return perror(argv[1]), 1;
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return !(min[0] < -0.4 && min[1] >= 0 && error[1] < 0.2 && error[2] < 1e-12);
}
