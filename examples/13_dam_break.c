// A dam breaks: the shallow water equations for the depth h and the discharge m = h v,
//
//     dh/dt + dm/dx = 0,   dm/dt + d/dx (m^2/h + g h^2/2) = 0,
//
// from h = 2 on the left and 1 on the right. Look for a wave that spreads to the left, a plateau, and a
// bore that runs to the right (Stoker 1957). Roe's flux smears them less than Rusanov's.
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

static const double g = 9.81;

// The normal is -1 at the left end of the channel, and 1 on every other face.
static void mean_flux(const fvdeg_real *a, const fvdeg_real *b, const fvdeg_place *at, fvdeg_real *f) {
    f[0] = at->normal[0] * (a[1] + b[1]) / 2;
    f[1] = at->normal[0] * (a[1] * a[1] / a[0] + b[1] * b[1] / b[0] + g * (a[0] * a[0] + b[0] * b[0]) / 2) / 2;
}

// Rusanov 1961: damps every jump with the speed of the fastest wave.
static void rusanov(const fvdeg_real *a, const fvdeg_real *b, const fvdeg_place *at, fvdeg_real *f) {
    double speed = fmax(fabs(a[1] / a[0]) + sqrt(g * a[0]), fabs(b[1] / b[0]) + sqrt(g * b[0]));
    mean_flux(a, b, at, f);
    for (int k = 0; k < 2; k++) f[k] += speed * (a[k] - b[k]) / 2;
}

// Roe 1981: splits the jump into two waves, and damps each with its own speed. The flow here is
// slower than its waves, so no entropy fix is needed.
static void roe(const fvdeg_real *a, const fvdeg_real *b, const fvdeg_place *at, fvdeg_real *f) {
    double v = (a[1] / sqrt(a[0]) + b[1] / sqrt(b[0])) / (sqrt(a[0]) + sqrt(b[0])), c = sqrt(g * (a[0] + b[0]) / 2);
    mean_flux(a, b, at, f);
    for (int sign = -1; sign <= 1; sign += 2) {
        double speed = v + sign * c, wave = ((a[1] - b[1]) - (v - sign * c) * (a[0] - b[0])) / (2 * sign * c);
        f[0] += fabs(speed) * wave / 2, f[1] += fabs(speed) * wave * speed / 2;
    }
}

// The plateau's depth is that at which the wave and the bore give the water the same speed.
static fvdeg_real stoker(const fvdeg_real *x, fvdeg_real t, void *user) {
    double lo = 1, hi = 2, h = 0, v = 0;
    (void)user;
    for (int i = 0; i < 50; i++) {
        h = (lo + hi) / 2, v = 2 * (sqrt(2 * g) - sqrt(g * h));
        *(v > (h - 1) * sqrt(g * (h + 1) / (2 * h)) ? &lo : &hi) = h;
    }
    if (x[0] <= -sqrt(2 * g) * t) return 2;
    if (x[0] < (v - sqrt(g * h)) * t) return pow(2 * sqrt(2 * g) - x[0] / t, 2) / (9 * g);
    return x[0] < h * v / (h - 1) * t ? h : 1;
}

int main(int argc, char **argv) {
    fvdeg_unknown unknowns[] = {{.name = "depth", .initial.fn = stoker}, {.name = "discharge"}};
    fvdeg_boundary open[] = {{.condition = FVDEG_OUTFLOW}, {.species = 1, .condition = FVDEG_OUTFLOW}};
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.lo = {-10}, .hi = {10}, .cells = {400}}, &err);
    fvdeg_solver *s = NULL;
    double error[2];
    for (int i = 0; i < 2; i++) {
        fvdeg_species water = {.count = 2, .unknowns = unknowns, .flux = i ? roe : rusanov};
        fvdeg_free(s);
        s = fvdeg_create(&(fvdeg_problem){.mesh = mesh,
                                          .model = fvdeg_species_model(&water),
                                          .volumes = fvdeg_cells,
                                          .boundaries = open,
                                          .boundary_count = 2,
                                          .time.tolerance = 1e-3},
                         &err);
        if (!s || fvdeg_advance(s, 1.5, &err)) return fprintf(stderr, "%s\n", err.text), 1;
        error[i] = fvdeg_distance(s, &(fvdeg_field){.fn = stoker}, 0).l1 / 20;
        printf("%s: mean error in the depth %.4f, after %ld steps\n", i ? "Roe" : "Rusanov", error[i],
               fvdeg_count(s).steps);
    }
    int ok = error[1] < error[0] && error[0] < 0.02;

    if (argc > 1) {
        FILE *file = fopen(argv[1], "w");
        ok &= file && !fvdeg_write_csv(s, file, &err);
        ok &= file && !fclose(file);
    }
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return !ok;
}
