// Every allocation is refused in turn, and every callback gives NaN in turn. Each must end in a clear
// error, with nothing leaked, and a solver that can go on.
#include "soils.h"

static int right_half(const real *x, void *user) { return (void)user, x[0] > 0.5; }
static real slope_up(const real *x, real t, void *user) { return (void)t, (void)user, 1 + x[0]; }

// One of each way to set a solver up.
static fvdeg_problem variant(int which, fvdeg_mesh **mesh) {
    static const fvdeg_boundary sides[] = {{.tag = 1, .condition = FVDEG_DIRICHLET, .data.value = 1}};
    static const fvdeg_material right = {.tag = 1, .phi.fn = square};
    static const fvdeg_species species = {.count = 2};
    static const fvdeg_two_phase flow = {.pore_index = 2, .entry_pressure = 1, .global_pressure = 1};
    static const fvdeg_point_source point = {.x = {0.3, 0.3}, .rate.value = 1};
    static const fvdeg_contact contact = {{0, 1}, 1};
    static const real kite[] = {0, 0, 2, 0, 1, 0.3, 1, -0.3};
    fvdeg_problem p = {.material.phi = fvdeg_power(3),
                       .materials = &right,
                       .material_count = 1,
                       .initial.fn = slope_up,
                       .boundaries = sides,
                       .boundary_count = 1};
    *mesh = which == 8 ? fvdeg_mesh_arrays(&(fvdeg_arrays){.dimension = 2,
                                                           .vertex_count = 4,
                                                           .cell_count = 2,
                                                           .vertices = kite,
                                                           .cells = (int[]){0, 1, 2, 0, 3, 1}},
                                           NULL)
                       : fvdeg_mesh_box(&(fvdeg_box){.hi = {1, 1, 1},
                                                     .cells = {4, which ? 4 : 0, which == 1 ? 3 : 0},
                                                     .periodic = {0, which == 2}},
                                        NULL);
    fvdeg_mesh_tag_region(*mesh, 1, NULL, right_half, NULL, NULL);
    p.mesh = *mesh;
    if (which == 1) p.linear = fvdeg_krylov, p.cell_means = 1;
    if (which == 2) p.time.method = fvdeg_muscl, p.velocity.value[1] = 1;
    if (which == 3) p.contacts = &contact, p.contact_count = 1, p.linear = fvdeg_sparse_lu;
    if (which == 4)
        p.material.tensor[0][0] = p.material.tensor[1][1] = 2, p.material.tensor[0][1] = p.material.tensor[1][0] = 1;
    if (which == 5) p.point_sources = &point, p.point_source_count = 1, p.time.step = 0.01;
    if (which >= 6) p = (fvdeg_problem){.mesh = *mesh, .initial.value = which == 6 ? 0 : 0.5};
    if (which == 6) p.model = fvdeg_species_model(&species);
    if (which == 7) p.model = fvdeg_two_phase_model(&flow);
    return p;
}

enum { VARIANTS = 9 };

static void every_allocation_may_fail(void) {
    for (int which = 0; which < VARIANTS; which++) {
        fvdeg_mesh *mesh;
        fvdeg_problem p = variant(which, &mesh);
        for (int refuse = 1, done = 0; !done; refuse++) {
            counting_memory counted;
            fvdeg_error err;
            fvdeg_solver *s;
            p.memory = counting_start(&counted, refuse);
            s = fvdeg_create(&p, &err);
            done = counted.requests < refuse;
            if (done) {
                CHECK(refuse > 10 && s && advance(s, 0.02) && counted.requests == refuse - 1); // steps take nothing
                CHECK(fvdeg_check_slopes(s, NULL) == FVDEG_NO_MEMORY);
            } else {
                CHECK(!s);
                FAILED(err, FVDEG_NO_MEMORY, "out of memory");
            }
            fvdeg_free(s);
            CHECK(counted.live == 0 && counted.memory.used == 0 && counted.memory.scratch == 0);
        }
        fvdeg_mesh_free(mesh);
    }
}

// Each refusal raises the need, until the buffer is just large enough.
static void a_short_buffer_says_what_it_lacks(void) {
    for (int which = 0; which < VARIANTS; which++) {
        fvdeg_mesh *mesh;
        fvdeg_problem p = variant(which, &mesh);
        fvdeg_solver *s = NULL;
        for (size_t size = 8; !s;) {
            fvdeg_memory memory = {.buffer = malloc(size), .size = size};
            fvdeg_error err;
            p.memory = &memory;
            s = fvdeg_create(&p, &err);
            if (s) CHECK(memory.needed == size && advance(s, 0.02));
            fvdeg_free(s), free(memory.buffer);
            CHECK(memory.used == 0 && memory.scratch == 0);
            if (!s && !(FAILED(err, FVDEG_NO_MEMORY, "needs at least") && CHECK(memory.needed > size))) break;
            size = memory.needed;
        }
        fvdeg_mesh_free(mesh);
    }
}

static void quality_survives_every_refusal(void) {
    counting_memory counted;
    fvdeg_mesh *mesh = fvdeg_mesh_arrays(&(fvdeg_arrays){.dimension = 2,
                                                         .vertex_count = 4,
                                                         .cell_count = 2,
                                                         .vertices = (real[]){0, 0, 2, 0, 1, 0.3, 1, -0.3},
                                                         .cells = (int[]){0, 1, 2, 0, 3, 1},
                                                         .memory = counting_start(&counted, 0)},
                                         NULL);
    int live = counted.live;
    for (int refuse = 1, done = 0; !done; refuse++) {
        fvdeg_quality quality;
        fvdeg_status status;
        counted.requests = 0, counted.refuse = refuse;
        status = fvdeg_mesh_quality(mesh, &quality, NULL);
        done = counted.requests < refuse;
        CHECK(status == (done ? FVDEG_OK : FVDEG_NO_MEMORY) && counted.live == live);
    }
    fvdeg_mesh_free(mesh);
}

static const char *const callbacks[] = {
    "initial",        "b",      "phi", "f", "reaction", "source", "boundary 0: data", "boundary 1: rate", "velocity",
    "point source 0", "a flux", "phi"};
static int broken = -1;

// user is the callback's place in that list.
static real spoil(void *user, real value) { return (const char *const *)user - callbacks == broken ? NAN : value; }
static real law(real u, void *user) { return spoil(user, u + u * u * u); }
static real law_slope(real u, void *user) { return spoil((const char **)user + 9, 1 + 3 * u * u); }
static real field(const real *x, real t, void *user) { return spoil(user, 1 + x[0] + t); }
static real rate(real u, const real *x, real t, void *user) { return (void)x, (void)t, spoil(user, -u / 10); }
static void velocity(const real *x, real t, real *q, void *user) {
    (void)x, q[0] = spoil(user, 1 + t), q[1] = q[2] = 0;
}

static fvdeg_flux flux(fvdeg_laws *laws, const fvdeg_sample *a, const fvdeg_sample *b, real q, real h) {
    fvdeg_flux g = fvdeg_godunov(laws, a, b, q, h);
    return g.g = spoil((void *)(callbacks + 10), g.g), g;
}

#define AT(k) (void *)(callbacks + (k))

static void every_callback_may_give_nan(void) {
    const fvdeg_boundary sides[] = {{.tag = 1, .condition = FVDEG_DIRICHLET, .data = {.fn = field, .user = AT(6)}},
                                    {.tag = 2, .condition = FVDEG_INFLOW, .rate = {.fn = rate, .user = AT(7)}}};
    const fvdeg_stepping times[] = {{.step = 0}, {.step = 0.01}, {.method = fvdeg_heun}, {.step = 0}};
    fvdeg_mesh *mesh = cube(2, 3);
    fvdeg_problem p = {.mesh = mesh,
                       .material = {.b = {.fn = law, .user = AT(1)},
                                    .phi = {.fn = law, .slope = law_slope, .user = AT(2)},
                                    .f = {.fn = law, .user = AT(3)},
                                    .reaction = {.fn = rate, .user = AT(4)},
                                    .source = {.fn = field, .user = AT(5)}},
                       .initial = {.fn = field, .user = AT(0)},
                       .boundaries = sides,
                       .boundary_count = 2,
                       .velocity = {.fn = velocity, .user = AT(8)},
                       .point_sources = &(fvdeg_point_source){.rate = {.fn = field, .user = AT(9)}},
                       .point_source_count = 1,
                       .flux = flux};
    for (int trial = 0; trial < 2 * COUNT(times) * COUNT(callbacks); trial++) {
        int k = trial % COUNT(callbacks), way = trial / COUNT(callbacks) / 2,
            from_start = trial / COUNT(callbacks) % 2 || k == 0;
        fvdeg_error err;
        fvdeg_solver *s;
        real kept[16];
        p.time = times[way], broken = from_start ? k : -1;
        s = fvdeg_create(&p, &err);
        if (s && (from_start || advance(s, 0.02))) {
            real t = fvdeg_time(s);
            memcpy(kept, fvdeg_values(s), sizeof kept);
            broken = k;
            CHECK(way == 3 ? fvdeg_steady(s, &err) : fvdeg_advance(s, 0.04, &err));
            for (int i = 0; i < 16; i++) CHECK(fvdeg_values(s)[i] == kept[i] && fvdeg_time(s) == t);
        }
        FAILED(err, FVDEG_BAD_LAW, callbacks[k]);
        broken = -1;
        if (s) CHECK(way == 3 ? steady(s) : advance(s, 0.04));
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

int main(int argc, char **argv) {
    RUN(every_allocation_may_fail);
    RUN(a_short_buffer_says_what_it_lacks);
    RUN(quality_survives_every_refusal);
    RUN(every_callback_may_give_nan);
    return check_report();
}
