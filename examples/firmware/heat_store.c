// The state of charge of a heat store, from the temperature of its water alone. The tank holds balls
// of paraffin wax, and one of them stands for all. With u the enthalpy per volume above that of
// solid wax at its melting point,
//
//     u_t = 1/r^2 d/dr (r^2 d/dr phi(u)),
//
// where phi is conductivity times temperature, and is flat while the wax melts. The water exchanges
// heat with the surface through a film. Every quarter of an hour the device sleeps, and loses its
// memory. Units are metres, seconds, joules and degrees Celsius.
//
//     cc -I. examples/firmware/heat_store.c -lm && ./a.out
#define FVDEG_NO_MALLOC
#define FVDEG_NO_STDIO
#define FVDEG_NO_MESSAGES
#define FVDEG_LEAN_ONLY
#define FVDEG_STATIC // lets the compiler drop what this problem does not use
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

#include "board.h"

enum { NODES = 41, PERIOD = 10 }; // seconds between readings

// Round figures for a paraffin.
#define RADIUS 0.02f
#define MELTING_POINT 58
#define LATENT 1.5e8f        // J/m^3
#define CAPACITY 1.7e6f      // J/(m^3 K)
#define SOLID_CONDUCTS 0.3f  // W/(m K)
#define LIQUID_CONDUCTS 0.2f // W/(m K)
#define FILM 150             // W/(m^2 K)

static void *buffer[FVDEG_LEAN_BYTES(NODES, 0, 1) / sizeof(void *)]; // pointers, for their alignment
static fvdeg_memory memory;
static unsigned char backup[FVDEG_SAVED_BYTES(NODES, 1)]; // belongs in memory that survives deep sleep
static fvdeg_real water;                                  // its latest temperature

// Plays back three hours of charging and one of use; a product reads its thermometer here.
static fvdeg_real read_water(int seconds) { return seconds < 3 * 3600 ? 75 : 45; }

// Degrees above the melting point. Were that point added here, single precision would round the film's
// flux into steps, on which Newton's method stalls when the water is near it.
static fvdeg_real superheat(fvdeg_real u) { return (u < 0 ? u : u > LATENT ? u - LATENT : 0) / CAPACITY; }

// The heat that enters through the film, per area, and its slope.
static fvdeg_real film(fvdeg_real u, const fvdeg_real *x, fvdeg_real t, void *user) {
    (void)x, (void)t;
    return FILM * ((*(const fvdeg_real *)user - MELTING_POINT) - superheat(u));
}

static fvdeg_real film_slope(fvdeg_real u, const fvdeg_real *x, fvdeg_real t, void *user) {
    (void)x, (void)t, (void)user;
    return u > 0 && u < LATENT ? 0 : -FILM / CAPACITY;
}

// Builds the solver in the buffer, whatever that held before.
static fvdeg_solver *boot(fvdeg_error *err) {
    static const fvdeg_box ball = {.hi = {RADIUS}, .cells = {NODES - 1}, .memory = &memory};
    static const fvdeg_boundary surface = {
        .name = "xmax", .condition = FVDEG_INFLOW, .rate = {film, film_slope, &water}};
    memory = (fvdeg_memory){.buffer = buffer, .size = sizeof buffer};
    return fvdeg_create_lean(
        &(fvdeg_problem){.mesh = fvdeg_mesh_box(&ball, err),
                         .coordinates = FVDEG_SPHERICAL,
                         .material.phi = fvdeg_melting(LATENT, SOLID_CONDUCTS / CAPACITY, LIQUID_CONDUCTS / CAPACITY),
                         .boundaries = &surface,
                         .boundary_count = 1,
                         .initial.value = CAPACITY * (20 - MELTING_POINT),
                         .time.step = PERIOD,
                         .memory = &memory},
        err);
}

// The share of the wax that is liquid.
static fvdeg_real charge(const fvdeg_solver *s) {
    fvdeg_real liquid = 0, all = 0;
    for (int i = 0; i < NODES; i++) {
        fvdeg_real u = fvdeg_values(s)[i], volume = fvdeg_node(s, i, NULL);
        liquid += volume * (u < 0 ? 0 : u > LATENT ? 1 : u / LATENT), all += volume;
    }
    return liquid / all;
}

int main(void) {
    fvdeg_error err;
    fvdeg_solver *s = NULL;
    long iterations = 0;
    for (int woken = 0; woken < 4 * 3600; woken += 900) {
        s = boot(&err);
        if (!s || (woken && fvdeg_restore(s, backup, sizeof backup, &err))) return (int)err.status;
        for (int seconds = woken; seconds < woken + 900; seconds += PERIOD) {
            water = read_water(seconds);
            if (fvdeg_advance_by(s, PERIOD, &err)) return (int)err.status;
        }
        board_report("charge", charge(s));
        fvdeg_save(s, backup, sizeof backup);
        iterations += fvdeg_count(s).newton_iterations;
    }

    for (int i = 0; i < NODES; i++) board_report("celsius", MELTING_POINT + superheat(fvdeg_values(s)[i]));
    board_report("joules_taken_in", fvdeg_boundary_inflow(s, 0, 0).total);
    board_report("balance_error", fvdeg_mass_balance(s, 0).error);
    board_report("nodes", NODES);
    board_report("newton_iterations", (fvdeg_real)iterations);
    return 0;
}
