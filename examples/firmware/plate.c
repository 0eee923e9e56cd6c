// Two dimensions in 64 KB: the temperature all over a steel plate, from the power of its heater and
// one thermometer on the cooled edge. In metres, seconds, joules and degrees Celsius,
//
//     c u_t = div(k(u) grad u) + heater(x),
//
// with a conductivity that rises with the temperature. A thermostat watches the hottest point.
//
//     cc -I. examples/firmware/plate.c -lm && ./a.out
#define FVDEG_NO_MALLOC
#define FVDEG_NO_STDIO
#define FVDEG_NO_MESSAGES
#define FVDEG_LEAN_ONLY
#define FVDEG_STATIC // lets the compiler drop what this problem does not use
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

#include "board.h"

enum { ACROSS = 10, ALONG = 14, NODES = (ACROSS + 1) * (ALONG + 1), PERIOD = 5 }; // cells of 5 mm; seconds

// Beyond one dimension, memory.needed tells the bytes after a trial with a large buffer.
static void *buffer[13200]; // pointers, for their alignment
static fvdeg_memory memory = {.buffer = buffer, .size = sizeof buffer};
static fvdeg_real power; // of the heater, in W/m^3

// Plays back a coolant that warms up; a product reads its thermometer here.
static fvdeg_real read_edge(int seconds) { return 20 + (fvdeg_real)seconds / 60; }

// Round figures for stainless steel. phi is the integral of k.
static fvdeg_real phi(fvdeg_real u, void *user) { return (void)user, (15 + 0.008f * u) * u; }
static fvdeg_real k(fvdeg_real u, void *user) { return (void)user, 15 + 0.016f * u; }

static fvdeg_real heater(const fvdeg_real *x, fvdeg_real t, void *user) {
    (void)t;
    return x[0] < 0.0225f && x[1] > 0.0475f ? *(const fvdeg_real *)user : 0;
}

static fvdeg_solver *boot(const fvdeg_boundary *edge, fvdeg_error *err) {
    static const fvdeg_box plate = {.hi = {0.05f, 0.07f}, .cells = {ACROSS, ALONG}, .memory = &memory};
    return fvdeg_create_lean(
        &(fvdeg_problem){
            .mesh = fvdeg_mesh_box(&plate, err),
            .material = {.b = fvdeg_linear(3.8e6f), .phi = {phi, k}, .source = {.fn = heater, .user = &power}},
            .boundaries = edge,
            .boundary_count = 1,
            .initial.value = 20,
            .volumes = fvdeg_voronoi,
            .linear = fvdeg_band_lu,
            .time.step = PERIOD,
            .memory = &memory},
        err);
}

int main(void) {
    fvdeg_error err;
    fvdeg_boundary edge = {.name = "ymin", .condition = FVDEG_DIRICHLET};
    fvdeg_solver *s = boot(&edge, &err);
    if (!s) return (int)err.status;
    for (int seconds = 0; seconds < 600; seconds += PERIOD) {
        fvdeg_real margin = (200 - fvdeg_integrate(s, 0, 0).max) / 50;
        power = 5e6f * (margin < 0 ? 0 : margin > 1 ? 1 : margin);
        edge.data.value = read_edge(seconds);
        if (fvdeg_set_boundary(s, 0, &edge, &err) || fvdeg_advance_by(s, PERIOD, &err)) return (int)err.status;
    }

    for (int i = 0; i < NODES; i++) board_report("celsius", fvdeg_values(s)[i]);
    board_report("watts_per_metre_cooled", -fvdeg_boundary_inflow(s, 0, 0).rate);
    board_report("balance_error", fvdeg_mass_balance(s, 0).error);
    board_report("nodes", NODES);
    board_report("newton_iterations", (fvdeg_real)fvdeg_count(s).newton_iterations);
    return 0;
}
