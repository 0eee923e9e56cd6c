// The smallest useful firmware: the porous medium equation  u_t = (u^2)_xx  on a closed interval.
// A hump spreads with sharp fronts, as Barenblatt's solution does.
//
//     cc -I. examples/firmware/porous_medium.c -lm && ./a.out
#define FVDEG_NO_MALLOC
#define FVDEG_NO_STDIO
#define FVDEG_NO_MESSAGES
#define FVDEG_LEAN_ONLY
#define FVDEG_STATIC // lets the compiler drop what this problem does not use
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

#include "board.h"

enum { NODES = 101 };

static void *buffer[FVDEG_LEAN_BYTES(NODES, 0, 0) / sizeof(void *)]; // pointers, for their alignment
static fvdeg_memory memory = {.buffer = buffer, .size = sizeof buffer};

static fvdeg_real hump(const fvdeg_real *x, fvdeg_real t, void *user) {
    fvdeg_real u = 1 - 16 * x[0] * x[0];
    (void)t, (void)user;
    return u > 0 ? u : 0;
}

int main(void) {
    fvdeg_error err;
    fvdeg_mesh *mesh =
        fvdeg_mesh_box(&(fvdeg_box){.lo = {-1}, .hi = {1}, .cells = {NODES - 1}, .memory = &memory}, &err);
    fvdeg_solver *s = fvdeg_create_lean(
        &(fvdeg_problem){
            .mesh = mesh, .material.phi = fvdeg_power(2), .initial.fn = hump, .time.step = 0.001f, .memory = &memory},
        &err);
    if (!s || fvdeg_advance(s, 0.1f, &err)) return (int)err.status;

    for (int i = 0; i < NODES; i++) board_report("u", fvdeg_values(s)[i]);
    board_report("balance_error", fvdeg_mass_balance(s, 0).error);
    board_report("nodes", NODES);
    board_report("newton_iterations", (fvdeg_real)fvdeg_count(s).newton_iterations);
    return 0;
}
