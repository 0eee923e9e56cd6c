// A soil probe that knows the whole profile from one rain gauge and one moisture sensor. It solves
// Richards' equation for the pressure head h in a metre of sand over loam,
//
//     d/dt theta(h) = d/dz (K(h) (dh/dz + 1)),
//
// in centimetres and hours. Rain enters at the top and runs off when the surface is full; evaporation
// leaves there for as long as the soil can supply it; the bottom drains freely. After each reading
// the profile is drawn towards the sensor. heat_store.c shows how to carry on after deep sleep.
//
//     cc -I. examples/firmware/soil_probe.c -lm && ./a.out
#define FVDEG_NO_MALLOC
#define FVDEG_NO_STDIO
#define FVDEG_NO_MESSAGES
#define FVDEG_LEAN_ONLY
#define FVDEG_STATIC // lets the compiler drop what this problem does not use
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

#include "board.h"

enum { NODES = 100, SAND_DEPTH = 30, SENSOR_DEPTH = 15 }; // the nodes are 1 cm apart, from the bottom up
enum { READINGS_PER_HOUR = 2, READINGS_PER_DAY = 24 * READINGS_PER_HOUR };
enum { SURFACE, BOTTOM, SAND_TAG = 1 };

// Class means of Carsel and Parrish (1988). The air entry takes the cusp out of K at saturation, on which
// Newton's method stalls if n < 2.
static const fvdeg_material sand = {
    .tag = SAND_TAG,
    .soil = {
        .model = fvdeg_van_genuchten, .theta_r = 0.045f, .theta_s = 0.43f, .alpha = 0.145f, .n = 2.68f, .ks = 29.7f}};
static const fvdeg_soil loam = {.model = fvdeg_van_genuchten,
                                .theta_r = 0.078f,
                                .theta_s = 0.43f,
                                .alpha = 0.036f,
                                .n = 1.56f,
                                .ks = 1.04f,
                                .air_entry = 2};

static const fvdeg_boundary boundaries[] = {
    [SURFACE] = {.name = "xmax", .condition = FVDEG_INFLOW, .limit = {-15000, 0}}, // from air-dry to ponded
    [BOTTOM] = {.name = "xmin", .condition = FVDEG_OUTFLOW}};

static void *buffer[FVDEG_LEAN_BYTES(NODES, 1, 2) / sizeof(void *)]; // pointers, for their alignment
static fvdeg_memory memory = {.buffer = buffer, .size = sizeof buffer};

// -- The sensors. These two play back a week; a product reads its hardware here.

// Rain less potential evaporation, in cm/h: a cloudburst on dry sand, three dry days, and a day of rain.
static fvdeg_real read_weather(int reading) {
    int hour = reading / READINGS_PER_HOUR;
    if (hour == 40 || hour == 41) return 9;
    if (hour / 24 == 5) return 0.2f;
    return hour % 24 >= 6 && hour % 24 < 18 ? -0.04f : 0;
}

// The water content at SENSOR_DEPTH, or a negative number if there is no reading.
static fvdeg_real read_moisture(int reading) {
    static const unsigned char percent_at_midnight[] = {5, 24, 14, 11, 10, 17, 12};
    int day = reading / READINGS_PER_DAY;
    return (reading + 1) % READINGS_PER_DAY ? -1 : (fvdeg_real)percent_at_midnight[day] / 100;
}

// -- The model.

static int is_sand(const fvdeg_real *z, void *user) { return (void)user, z[0] > -SAND_DEPTH; }

static fvdeg_solver *boot(fvdeg_error *err) {
    static const fvdeg_box column = {.lo = {1 - NODES}, .cells = {NODES - 1}, .memory = &memory};
    fvdeg_mesh *mesh = fvdeg_mesh_box(&column, err);
    if (!mesh || fvdeg_mesh_tag_region(mesh, SAND_TAG, NULL, is_sand, NULL, err)) return NULL;
    return fvdeg_create_lean(&(fvdeg_problem){.mesh = mesh,
                                              .material.soil = loam,
                                              .materials = &sand,
                                              .material_count = 1,
                                              .boundaries = boundaries,
                                              .boundary_count = 2,
                                              .initial.value = -300,
                                              .time.step = (fvdeg_real)1 / READINGS_PER_HOUR,
                                              .iterations_per_call = 4,
                                              .memory = &memory},
                             err);
}

// Steps to the next reading, in slices of a few Newton iterations.
static fvdeg_status step(fvdeg_solver *s, fvdeg_real inflow, fvdeg_error *err) {
    fvdeg_boundary surface = boundaries[SURFACE];
    fvdeg_status status;
    surface.data.value = inflow;
    status = fvdeg_set_boundary(s, SURFACE, &surface, err);
    if (!status) status = fvdeg_advance_by(s, (fvdeg_real)1 / READINGS_PER_HOUR, err);
    while (status == FVDEG_UNFINISHED) status = fvdeg_resume(s, err); // feed the watchdog or serve the radio here
    return status;
}

// Scales the suction around the sensor so as to close part of the gap to its reading. The factor
// is bounded, so a wild reading does little harm. The water that this adds is booked as imposed.
static fvdeg_status correct(fvdeg_solver *s, fvdeg_real measured, fvdeg_error *err) {
    enum { REACH = 5, SENSOR = NODES - 1 - SENSOR_DEPTH };
    const fvdeg_real *head = fvdeg_values(s) + SENSOR;
    fvdeg_moisture at = fvdeg_van_genuchten(&sand.soil, *head);
    fvdeg_real gap = (measured - at.theta) / 2, change, corrected[2 * REACH + 1];
    if (!(measured >= 0) || gap == 0) return FVDEG_OK;
    change = -gap / (2 * (gap < 0 ? -gap : gap) - *head * at.dtheta); // between -1/2 and 1/2
    for (int i = -REACH; i <= REACH; i++)
        corrected[REACH + i] = head[i] * (1 + change * (1 - (fvdeg_real)(i * i) / (REACH * REACH + REACH)));
    return fvdeg_set_values(s, SENSOR - REACH, 2 * REACH + 1, corrected, err);
}

int main(void) {
    fvdeg_error err;
    fvdeg_solver *s = boot(&err);
    fvdeg_balance water;
    if (!s) return (int)err.status;
    for (int i = 0; i < 7 * READINGS_PER_DAY; i++)
        if (step(s, read_weather(i), &err) || correct(s, read_moisture(i), &err)) return (int)err.status;

    water = fvdeg_mass_balance(s, 0);
    for (int i = 0; i < NODES; i++)
        board_report("theta",
                     fvdeg_van_genuchten(i < NODES - SAND_DEPTH ? &loam : &sand.soil, fvdeg_values(s)[i]).theta);
    board_report("stored_cm", water.mass);
    board_report("infiltrated_cm", fvdeg_boundary_inflow(s, SURFACE, 0).total);
    board_report("drained_cm", -fvdeg_boundary_inflow(s, BOTTOM, 0).total);
    board_report("balance_error", water.error);
    board_report("nodes", NODES);
    board_report("newton_iterations", (fvdeg_real)fvdeg_count(s).newton_iterations);
    return 0;
}
