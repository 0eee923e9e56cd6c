// Water drives oil through 100 m of rock (Buckley and Leverett 1942):
//
//     porosity du/dt + d/dx (q f(u)) = 0,   f = k_water / (k_water + k_oil).
//
// The library solves for the saturation u and the pressure; f follows from Brooks and Corey's laws.
// Look for a slow fall in u from the inlet, and then a shock from 0.63 to 0.2, at x = 31.674 m.
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

enum { CELLS = 200 };

int main(int argc, char **argv) {
    static fvdeg_real porosity[CELLS];
    fvdeg_two_phase flow = {.phase = {{.viscosity = 1e-3, .residual = 0.2}, {.viscosity = 1e-3, .residual = 0.2}},
                            .pore_index = 4};
    fvdeg_boundary ends[] = {{.name = "xmin", .condition = FVDEG_INFLOW, .data.value = 3e-7}, // water, in m/s
                             {.name = "xmax", .condition = FVDEG_OUTFLOW},                    // both phases leave
                             {.name = "xmax", .species = 1, .condition = FVDEG_DIRICHLET, .data.value = 2e5}};
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {100}, .cells = {CELLS}}, &err);
    for (int c = 0; c < CELLS; c++) porosity[c] = 0.2;
    fvdeg_solver *s = fvdeg_create(&(fvdeg_problem){.mesh = mesh,
                                                    .model = fvdeg_two_phase_model(&flow),
                                                    .material.tensor = {{1e-12}}, // the permeability
                                                    .cell_porosity = porosity,
                                                    .boundaries = ends,
                                                    .boundary_count = 3,
                                                    .initial.value = 0.2},
                                   &err);
    if (!s || fvdeg_advance(s, 1e7, &err)) return fprintf(stderr, "%s\n", err.text), 1;

    // The shock is where u passes the middle of its jump.
    const fvdeg_real *values = fvdeg_values(s); // u, p, u, p, ...
    int i = 0;
    while (i + 1 < CELLS && values[2 * (i + 1)] > 0.415) i++;
    double width = 100.0 / CELLS, shock = width * (i + (values[2 * i] - 0.415) / (values[2 * i] - values[2 * i + 2]));
    double water = fvdeg_mass_balance(s, 0).error, oil = fvdeg_mass_balance(s, 1).error;
    printf("the shock is at %.2f m (exact: 31.67) after %ld steps\n", shock, fvdeg_count(s).steps);
    printf("%.4f m of oil have left; balance errors: water %.0e, oil %.0e\n", -fvdeg_boundary_inflow(s, 2, 1).total,
           water, oil);
    int ok = fabs(shock - 31.674) < 2 * width && water + oil < 1e-10;

    if (argc > 1) {
        FILE *file = fopen(argv[1], "w");
        ok &= file && !fvdeg_write_csv(s, file, &err);
        ok &= file && !fclose(file);
    }
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return !ok;
}
