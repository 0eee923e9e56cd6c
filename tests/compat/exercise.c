// Written against 1.0.0. Do not edit: every 1.x must build and pass it as it stands.
// An exercise: follow a travelling wave of Burgers' equation  u_t + (u^2/2)_x = nu u_xx,  find the order of each
// flux, and write a profile as CSV.
#include "fvdeg.h"

#include <stdlib.h>

#define NU 0.1
#define END 0.5
enum { COARSEST = 40, LEVELS = 3 };

static const struct {
    const char *name;
    fvdeg_flux_fn *flux;
    int order;
} schemes[] = {{"default", NULL, 2},
               {"local Dirichlet", fvdeg_local_dirichlet, 2},
               {"centred", fvdeg_centred, 2},
               {"upwind", fvdeg_upwind, 1},
               {"Godunov", fvdeg_godunov, 1},
               {"Engquist-Osher", fvdeg_engquist_osher, 1},
               {"Lax-Friedrichs", fvdeg_lax_friedrichs, 1}};

static int failures;

#define EXPECT(c) expect(c, #c, __LINE__)

static int expect(int holds, const char *what, int line) {
    if (!holds) printf("exercise.c:%d: not so: %s\n", line, what), failures++;
    return holds;
}

static double half_square(double u, void *user) { return (void)user, u * u / 2; }

static double wave(const double *x, double t, void *user) {
    return (void)user, 1 / (1 + exp((x[0] - t / 2) / (2 * NU)));
}

// Returns the error in L1 at the end, or NaN, and writes the profile unless csv is null.
static double solve(fvdeg_flux_fn *flux, int cells, FILE *csv) {
    fvdeg_error err;
    fvdeg_field exact = {.fn = wave};
    fvdeg_boundary ends = {.condition = FVDEG_DIRICHLET, .data = exact};
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.lo = {-1}, .hi = {1}, .cells = {cells}}, &err);
    if (!mesh) return puts(err.text), NAN;
    fvdeg_solver *s = fvdeg_create(&(fvdeg_problem){.mesh = mesh,
                                                    .material = {.phi = fvdeg_linear(NU), .f.fn = half_square},
                                                    .velocity.value = {1},
                                                    .boundaries = &ends,
                                                    .boundary_count = 1,
                                                    .initial = exact,
                                                    .flux = flux,
                                                    .time = {.step = END / cells, .method = fvdeg_bdf2}},
                                   &err);
    double error = NAN;
    if (!s || fvdeg_advance(s, END, &err) || (csv && fvdeg_write_csv(s, csv, &err))) {
        puts(err.text);
    } else {
        fvdeg_integrals whole = fvdeg_integrate(s, 0, 0);
        EXPECT(fvdeg_time(s) == END);
        EXPECT(whole.min >= 0 && whole.max <= 1);
        EXPECT(fabs(fvdeg_mass_balance(s, 0).error) < 1e-10);
        error = fvdeg_distance(s, &exact, 0).l1;
    }
    fvdeg_free(s);
    fvdeg_mesh_free(mesh);
    return error;
}

static void study_orders(void) {
    puts("flux,cells,error,order");
    for (size_t i = 0; i < sizeof schemes / sizeof *schemes; i++) {
        double error = solve(schemes[i].flux, COARSEST, NULL);
        for (int level = 1; level < LEVELS; level++) {
            double finer = solve(schemes[i].flux, COARSEST << level, NULL), order = log2(error / finer);
            printf("%s,%d,%.3e,%.2f\n", schemes[i].name, COARSEST << level, finer, order);
            EXPECT(order > schemes[i].order - 0.3);
            error = finer;
        }
        EXPECT(error < (schemes[i].order == 2 ? 2e-4 : 1e-2));
    }
}

// The file has a heading, and then "x,u" for each vertex from left to right.
static void check_profile(FILE *csv) {
    char line[200], *rest;
    int rows = 0;
    if (!EXPECT(solve(NULL, COARSEST, csv) < 0.01)) return;
    if (!EXPECT(fseek(csv, 0, SEEK_SET) == 0 && fgets(line, sizeof line, csv))) return;
    for (; fgets(line, sizeof line, csv); rows++) {
        double x = strtod(line, &rest);
        if (!EXPECT(*rest == ',')) return;
        EXPECT(fabs(x - (-1 + 2.0 * rows / COARSEST)) < 1e-9);
        EXPECT(fabs(strtod(rest + 1, NULL) - wave(&x, END, NULL)) < 0.005);
    }
    EXPECT(rows == COARSEST + 1);
}

int main(void) {
    FILE *csv = tmpfile();
    if (!csv) return perror("exercise"), 1;
    study_orders();
    check_profile(csv);
    EXPECT(fclose(csv) == 0);
    return failures != 0;
}
