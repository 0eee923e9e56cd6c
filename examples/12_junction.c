// A p-n diode: the potential psi, electrons n and holes p (van Roosbroeck 1950), in thermal voltages,
// units of the doping, and Debye lengths:
//
//     -psi'' = p - n + doping,   dn/dt = (n' - n psi')',   dp/dt = (p' + p psi')'.
//
// Scharfetter and Gummel's flux carries no current at equilibrium, on any mesh. Look for n p = ni^2
// there, while n falls by eight decades; and under a forward voltage V, for a current that grows as e^V - 1.
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

enum { PSI, N, P };
static const double ni = 1e-4, length = 100; // the intrinsic density; of each side

static double bernoulli(double z) { return z == 0 ? 1 : z / expm1(z); }
static double doping(double x) { return x < 0 ? -1 : 1; }

static void storage(const fvdeg_real *u, const fvdeg_place *at, fvdeg_real *b) { (void)at, b[N] = u[N], b[P] = u[P]; }

static void flux(const fvdeg_real *a, const fvdeg_real *b, const fvdeg_place *at, fvdeg_real *g) {
    double up = bernoulli(b[PSI] - a[PSI]), down = bernoulli(a[PSI] - b[PSI]);
    g[PSI] = (a[PSI] - b[PSI]) / at->h;
    g[N] = (down * a[N] - up * b[N]) / at->h;
    g[P] = (up * a[P] - down * b[P]) / at->h;
}

static void charge(const fvdeg_real *u, const fvdeg_place *at, fvdeg_real *r) {
    r[PSI] = u[N] - u[P] - doping(at->x[0]);
}

// Equilibrium without charge, which is the first guess and holds at the contacts. user: the species.
static fvdeg_real neutral(const fvdeg_real *x, fvdeg_real t, void *user) {
    double psi = asinh(doping(x[0]) / (2 * ni));
    int k = *(int *)user;
    return (void)t, k == PSI ? psi : ni * exp(k == N ? psi : -psi);
}

int main(int argc, char **argv) {
    int species[] = {PSI, N, P};
    fvdeg_unknown unknowns[] = {
        {.name = "psi"}, {.name = "n", .range = {0, FVDEG_INF}}, {.name = "p", .range = {0, FVDEG_INF}}};
    fvdeg_species diode = {.count = 3, .unknowns = unknowns, .storage = storage, .flux = flux, .reaction = charge};
    fvdeg_boundary contacts[4];
    for (int k = 0; k < 3; k++) {
        unknowns[k].initial = (fvdeg_field){.fn = neutral, .user = &species[k]};
        contacts[k] = (fvdeg_boundary){.species = k, .condition = FVDEG_DIRICHLET, .data = unknowns[k].initial};
    }
    double built_in = asinh(-1 / (2 * ni));
    contacts[3] = (fvdeg_boundary){.name = "xmin", .condition = FVDEG_DIRICHLET, .data.value = built_in};
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.lo = {-length}, .hi = {length}, .cells = {401}}, &err);
    fvdeg_solver *s = fvdeg_create(
        &(fvdeg_problem){
            .mesh = mesh, .model = fvdeg_species_model(&diode), .boundaries = contacts, .boundary_count = 4},
        &err);
    if (!s || fvdeg_steady(s, &err)) return fprintf(stderr, "%s\n", err.text), 1;
    double worst = 0;
    for (int i = 0; i < fvdeg_describe(s).unknowns; i++)
        worst = fmax(worst, fabs(fvdeg_values(s)[3 * i + N] * fvdeg_values(s)[3 * i + P] / (ni * ni) - 1));
    printf("at equilibrium, n p = ni^2 to %.0e\n", worst);

    // Shockley 1949: holes diffuse across the n side, less its depleted part, to the far contact.
    double volts = 8, depleted = sqrt(-2 * built_in - volts), ideal = ni * ni * expm1(volts) / (length - depleted);
    contacts[3].data.value += volts;
    if (fvdeg_set_boundary(s, 3, &contacts[3], &err) || fvdeg_steady(s, &err))
        return fprintf(stderr, "%s\n", err.text), 1;
    fvdeg_real fluxes[403];
    fvdeg_face_fluxes(s, P, fluxes, &err);
    printf("at V = %g, the current of holes is %.4g (Shockley: %.4g)\n", volts, fluxes[300], ideal);
    int ok = worst < 1e-8 && fabs(fluxes[300] / ideal - 1) < 0.02;

    if (argc > 1) {
        FILE *file = fopen(argv[1], "w");
        ok &= file && !fvdeg_write_csv(s, file, &err);
        ok &= file && !fclose(file);
    }
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return !ok;
}
