// The porous medium equation, for a mound of groundwater or a gas in rock:
//
//     du/dt = Laplace(u^2).
//
// The diffusivity 2 u vanishes with u: the equation is degenerate. Heat is felt everywhere at once,
// but here look for a sharp rim, of radius t^(1/4), with nothing beyond it (Barenblatt 1952).
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

static fvdeg_real barenblatt(const fvdeg_real *x, fvdeg_real t, void *user) {
    return (void)user, fmax(sqrt(t) - x[0] * x[0] - x[1] * x[1], 0) / (16 * t);
}

int main(int argc, char **argv) {
    fvdeg_field exact = {.fn = barenblatt};
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.lo = {-1, -1}, .hi = {1, 1}, .cells = {60, 60}}, &err);
    fvdeg_solver *s = fvdeg_create(
        &(fvdeg_problem){
            .mesh = mesh, .material.phi = fvdeg_power(2), .initial = exact, .time = {.start = 0.05, .tolerance = 1e-3}},
        &err);
    if (!s || fvdeg_advance(s, 0.4, &err)) return fprintf(stderr, "%s\n", err.text), 1;

    fvdeg_balance balance = fvdeg_mass_balance(s, 0);
    fvdeg_real error = fvdeg_distance(s, &exact, 0).l1 / balance.mass, beyond = 0;
    fvdeg_probe(s, (fvdeg_real[]){0.95, 0}, &beyond, NULL);
    printf("the rim is at r = %.2f; at r = 0.95, u = %.0e\n", pow(fvdeg_time(s), 0.25), beyond);
    printf("relative error %.1e; the mass is kept to %.0e\n", error, balance.error);

    FILE *file = argc > 1 ? fopen(argv[1], "w") : NULL;
    if (argc > 1 && (!file || fvdeg_write_csv(s, file, &err) || fclose(file))) return perror(argv[1]), 1;
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return !(error < 0.01 && fabs(beyond) < 1e-10 && balance.error < 1e-12);
}
