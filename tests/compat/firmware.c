// Written against 1.0.0. Do not edit: every 1.x must build and pass it as it stands.
// A battery monitor follows the lithium in one spherical particle, in SI units and single precision.
#define FVDEG_FLOAT
#define FVDEG_NO_MALLOC
#define FVDEG_NO_STDIO
#define FVDEG_NO_MESSAGES
#define FVDEG_STATIC
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

#include <stdio.h> // for the verdict only
#include <string.h>

#define RADIUS 5e-6f
#define DIFFUSIVITY 1e-14f
#define START 10000.0f // mol/m^3
#define FULL 50000.0f
#define CHARGING 1e-5f // mol/(m^2 s)
enum { NODES = 21 };

typedef struct monitor {
    fvdeg_memory memory;
    fvdeg_mesh *mesh;
    fvdeg_solver *solver;
    float current; // what the sensor last read, as a flux into the particle
    long yields;   // how often the solver has handed control back
    union {
        void *alignment;
        unsigned char bytes[FVDEG_LEAN_BYTES(NODES, 0, 1)];
    } ram;
} monitor;

static monitor device, twin;
static unsigned char backup[FVDEG_SAVED_BYTES(NODES, 1)];
static int failures;

#define EXPECT(c) expect(c, #c, __LINE__)
#define NEAR(value, exact, tolerance) near(value, exact, tolerance, #value, __LINE__)

static int expect(int holds, const char *what, int line) {
    if (!holds) printf("firmware.c:%d: not so: %s\n", line, what), failures++;
    return holds;
}

static void near(double value, double exact, double tolerance, const char *what, int line) {
    if (fabs(value - exact) <= tolerance) return;
    printf("firmware.c:%d: %s is %.9g, not %.9g within %g\n", line, what, value, exact, tolerance), failures++;
}

static float read_current(const float *x, float t, void *user) {
    (void)x, (void)t;
    return ((const monitor *)user)->current;
}

static fvdeg_material graphite(float diffusivity) {
    return (fvdeg_material){.phi = fvdeg_linear(diffusivity), .range = {0, FULL}};
}

// Starts from RAM that holds rubbish, as after power-on.
static fvdeg_status boot(monitor *m, size_t ram, int iterations_per_call) {
    fvdeg_error err = {FVDEG_OK, ""};
    memset(m->ram.bytes, 0xa5, sizeof m->ram.bytes);
    m->memory = (fvdeg_memory){.buffer = m->ram.bytes, .size = ram};
    m->solver = NULL;
    m->mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {RADIUS}, .cells = {NODES - 1}, .memory = &m->memory}, &err);
    if (!m->mesh) return err.status;
    fvdeg_boundary surface = {.name = "xmax", .condition = FVDEG_INFLOW, .data = {.fn = read_current, .user = m}};
    m->solver = fvdeg_create_lean(&(fvdeg_problem){.mesh = m->mesh,
                                                   .coordinates = FVDEG_SPHERICAL,
                                                   .material = graphite(DIFFUSIVITY),
                                                   .boundaries = &surface,
                                                   .boundary_count = 1,
                                                   .initial.value = START,
                                                   .time.step = 5,
                                                   .iterations_per_call = iterations_per_call,
                                                   .memory = &m->memory},
                                  &err);
    return m->solver ? FVDEG_OK : err.status;
}

static void run(monitor *m, float current, int minutes) {
    m->current = current;
    for (int minute = 0; minute < minutes; minute++) {
        fvdeg_status status = fvdeg_advance_by(m->solver, 60, NULL);
        for (; status == FVDEG_UNFINISHED; m->yields++) status = fvdeg_resume(m->solver, NULL);
        if (!EXPECT(status == FVDEG_OK)) return;
    }
}

static float mean(const monitor *m) {
    fvdeg_integrals whole = fvdeg_integrate(m->solver, 0, 0);
    return whole.u / whole.volume;
}

static float surface_excess(const monitor *m) { return fvdeg_values(m->solver)[NODES - 1] - mean(m); }

// Under a steady current the mean rises by 3 j / R per time, and the surface leads it by j R / (5 D).
static void charge(void) {
    run(&device, CHARGING, 20), run(&twin, CHARGING, 20);
    NEAR(fvdeg_time(device.solver), 1200, 1e-3);
    NEAR(mean(&device), START + 3 * CHARGING * 1200 / RADIUS, 5);
    NEAR(surface_excess(&device), CHARGING * RADIUS / (5 * DIFFUSIVITY), 20);
    EXPECT(device.yields > 0 && twin.yields == 0);
}

static void sleep_and_wake(void) {
    float before[NODES];
    memcpy(before, fvdeg_values(device.solver), sizeof before);
    size_t size = fvdeg_save(device.solver, backup, sizeof backup);
    if (!EXPECT(size > 0 && size <= sizeof backup) || !EXPECT(boot(&device, sizeof device.ram, 2) == FVDEG_OK)) return;
    EXPECT(fvdeg_restore(device.solver, backup, size / 2, NULL) != FVDEG_OK);
    EXPECT(fvdeg_restore(device.solver, backup, size, NULL) == FVDEG_OK);
    NEAR(fvdeg_time(device.solver), 1200, 1e-3);
    for (int i = 0; i < NODES; i++) NEAR(fvdeg_values(device.solver)[i], before[i], 0);
}

// The cell warms up, which doubles the diffusivity, and gives back half of the charge.
static void discharge_warm(monitor *m) {
    fvdeg_material warm = graphite(2 * DIFFUSIVITY);
    EXPECT(fvdeg_set_material(m->solver, -1, &warm, NULL) == FVDEG_OK);
    run(m, -CHARGING, 10);
    NEAR(mean(m), START + 3 * CHARGING * 600 / RADIUS, 5);
    NEAR(surface_excess(m), -CHARGING * RADIUS / (10 * DIFFUSIVITY), 10);
}

static void disconnect(void) {
    fvdeg_boundary none = {.name = "xmax", .condition = FVDEG_INFLOW};
    EXPECT(fvdeg_set_boundary(device.solver, 0, &none, NULL) == FVDEG_OK);
    run(&device, CHARGING, 20); // the sensor is no longer read
    NEAR(mean(&device), START + 3 * CHARGING * 600 / RADIUS, 5);
    NEAR(surface_excess(&device), 0, 2);
    NEAR(fvdeg_mass_balance(device.solver, 0).error, 0, 1e-4);
    NEAR(fvdeg_boundary_inflow(device.solver, 0, 0).total / (4 * 3.14159265 * RADIUS * RADIUS * CHARGING), 600, 1);
}

int main(void) {
    EXPECT(boot(&device, 16, 0) == FVDEG_NO_MEMORY && device.memory.needed > 16);
    if (!EXPECT(boot(&device, sizeof device.ram, 2) == FVDEG_OK)) return 1;
    if (!EXPECT(boot(&twin, sizeof twin.ram, 0) == FVDEG_OK)) return 1;
    size_t used = twin.memory.used;

    charge();
    sleep_and_wake();
    if (!device.solver) return 1;
    discharge_warm(&device), discharge_warm(&twin);
    // Neither the interruptions nor the sleep have left a trace.
    for (int i = 0; i < NODES; i++) NEAR(fvdeg_values(device.solver)[i], fvdeg_values(twin.solver)[i], 2);
    disconnect();
    EXPECT(twin.memory.used == used);
    return failures != 0;
}
