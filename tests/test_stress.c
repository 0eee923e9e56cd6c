// Random monotone problems, each of which has exactly one solution per step: none may fail, lose
// mass or leave its bounds. STRESS="COUNT [FIRST]" in the environment runs others than the first
// few hundred, and prints how often each safeguard was needed.
#include "problems.h"

enum { POROUS_MEDIUM, STEFAN, RICHARDS, BUCKLEY_LEVERETT, SETTLING, KINDS };

// A problem in units of its own: length, u, and the amount b per volume.
typedef struct {
    int kind, dim, start;
    double length, unit, amount, m, onset;
    double lo, hi, centre[3], radius, side[2];
    fvdeg_range seen; // of the data; for Richards' equation, of the total head
} draw;

static double decades(double lo, double hi) { return pow(10, uniform(lo, hi)); }
static int one_of(int count) { return (int)uniform(0, count); }

static real storage(real u, void *user) { return ((draw *)user)->amount * (u / ((draw *)user)->unit); }

static real potential(real u, void *user) {
    const draw *d = (const draw *)user;
    double s = u / d->unit;
    if (d->kind == POROUS_MEDIUM) return d->amount * pow(s, d->m);
    if (d->kind == STEFAN) return d->amount * (fmin(s - 0.3, 0) * d->m + fmax(s - d->onset, 0));
    return d->amount * (d->kind == SETTLING ? fmax(s - d->onset, 0) : s * s * (3 - 2 * s) / 6);
}

static real carried(real u, void *user) {
    const draw *d = (const draw *)user;
    double s = u / d->unit;
    return d->amount * (d->kind == SETTLING ? s * (1 - s) * (1 - s) : s * s / (s * s + d->m * (1 - s) * (1 - s)));
}

static int in_blob(const real *x, void *user) {
    const draw *d = (const draw *)user;
    double r2 = 0;
    for (int k = 0; k < d->dim; k++) r2 += pow(x[k] / d->length - d->centre[k], 2);
    return r2 < d->radius * d->radius;
}

static double height(const draw *d, const real *x) { return d->kind == RICHARDS ? x[d->dim - 1] : 0; }

static double noted(draw *d, const real *x, real u) {
    d->seen.lo = fmin(d->seen.lo, u + height(d, x)), d->seen.hi = fmax(d->seen.hi, u + height(d, x));
    return u;
}

// A share of the way from lo to hi; heads are spread evenly over their decades.
static double value(const draw *d, double share) {
    if (d->kind == RICHARDS && share > 0 && share < 1) return d->lo * pow(1e-5, share);
    return d->lo + (d->hi - d->lo) * share;
}

// Noise, spikes, a step, or the lower bound.
static real rough(const real *x, real t, void *user) {
    draw *d = (draw *)user;
    double share = d->start == 0   ? uniform(0, 1)
                   : d->start == 1 ? uniform(0, 1) < 0.2
                   : d->start == 2 ? x[0] < 0.4 * d->length
                                   : 0;
    return (void)t, noted(d, x, value(d, share));
}

static real wall(const real *x, real t, void *user) {
    draw *d = (draw *)user;
    return (void)t, noted(d, x, value(d, d->side[x[d->dim - 1] > d->length / 2]));
}

// Sets the laws, and returns the largest diffusivity that they have, roughly.
static double draw_laws(draw *d, fvdeg_problem *p, double span) {
    fvdeg_material *m = &p->material;
    d->unit = decades(-span, span), d->amount = decades(-span, span), d->lo = 0, d->hi = d->unit;
    d->m = d->kind == POROUS_MEDIUM ? 0.5 * pow(16, uniform(0, 1)) : decades(-1, 1), d->onset = uniform(0.35, 0.9);
    if (d->kind == RICHARDS) { // on a metre of soil
        m->soil = (fvdeg_soil){.model = fvdeg_van_genuchten,
                               .theta_r = uniform(0, 0.1),
                               .theta_s = 0.4,
                               .alpha = decades(-0.3, 1.3) / d->length,
                               .n = 1 + 0.1 * pow(40, uniform(0, 1)),
                               .ks = decades(-span, span)};
        d->lo = -decades(0, 4) * d->length, d->hi = one_of(2) * uniform(0, 0.5) * d->length;
        return m->soil.ks / m->soil.alpha / 0.3;
    }
    if (d->kind == POROUS_MEDIUM && one_of(2)) {
        d->hi = d->unit = decades(-span / 5, span / 5);
        m->phi = fvdeg_power(d->m);
        return d->m * pow(d->unit, d->m - 1);
    }
    m->b = (fvdeg_law){.fn = storage, .user = d}, m->phi = (fvdeg_law){.fn = potential, .user = d};
    if (d->kind < BUCKLEY_LEVERETT) return 1;
    m->f = (fvdeg_law){.fn = carried, .user = d};
    for (int k = 0; k < d->dim; k++) p->velocity.value[k] = uniform(-1, 1) * decades(0, 3) / d->length;
    p->flux = (fvdeg_flux_fn *[]){NULL, fvdeg_godunov, fvdeg_engquist_osher}[one_of(3)];
    return 1;
}

static fvdeg_mesh *draw_mesh(draw *d) {
    fvdeg_box box = {.cells = {0}};
    fvdeg_mesh *mesh;
    int acute = d->dim == 2 && one_of(4) == 0;
    for (int k = 0; k < d->dim; k++) {
        box.hi[k] = d->length, box.cells[k] = acute         ? 2
                                              : d->dim == 1 ? 5 + one_of(60)
                                              : d->dim == 2 ? 3 + one_of(8)
                                                            : 2 + one_of(4);
        box.grading[k] = acute || one_of(2) ? 0 : decades(-1, 1), d->centre[k] = uniform(0, 1);
    }
    d->radius = uniform(0.2, 0.6);
    mesh = acute ? fvdeg_mesh_acute(&box, 1, NULL) : fvdeg_mesh_box(&box, NULL);
    fvdeg_mesh_tag_region(mesh, 1, "blob", in_blob, d, NULL);
    return mesh;
}

static fvdeg_counters total;
static long problems_cut;

static void add_counts(fvdeg_counters c) {
    total.steps += c.steps, total.cut_steps += c.cut_steps, total.solves += c.solves,
        total.plain_solves += c.plain_solves;
    total.newton_iterations += c.newton_iterations, total.line_searches += c.line_searches,
        total.variable_changes += c.variable_changes;
    total.relaxations += c.relaxations, total.continuations += c.continuations, problems_cut += c.cut_steps > 0;
}

// Three fixed steps of 1e-4 to 1e8 times what diffusion takes to cross a cell, or one time in ten an adaptive run.
// Single precision has the exponents and the digits for about half those decades.
static void run_problem(int number) {
    const double span = EPS > 1e-10 ? 3 : 10, jump = EPS > 1e-10 ? 3 : 6, longest = EPS > 1e-10 ? 3 : 8;
    draw d = {.seen = {FVDEG_INF, -FVDEG_INF}};
    fvdeg_boundary dirichlet = {.condition = FVDEG_DIRICHLET, .data = {.fn = wall, .user = &d}};
    fvdeg_problem p = {.initial = {.fn = rough, .user = &d}};
    fvdeg_material blob;
    fvdeg_error err;
    fvdeg_mesh *mesh;
    fvdeg_solver *s;
    double dt, factor, slack, excess = 0;
    check_state.seed = (uint64_t)number << 32;
    d.kind = one_of(KINDS), d.dim = 1 + one_of(5) / 2, d.start = one_of(4), d.length = decades(-span, span);
    d.side[0] = one_of(2) ? one_of(2) : uniform(0, 1), d.side[1] = one_of(2) ? 1 : uniform(0, 1);
    p.mesh = mesh = draw_mesh(&d);
    dt = decades(-4, longest) * pow(d.length / 10, 2) / draw_laws(&d, &p, span);
    blob = p.material, blob.tag = 1, factor = one_of(2) ? 1 : decades(-jump, jump);
    for (int k = 0; k < 3; k++) blob.tensor[k][k] = factor;
    if (d.kind == RICHARDS && one_of(2)) blob.soil.n = uniform(1.1, 5), blob.soil.alpha *= decades(-0.5, 0.5);
    p.materials = &blob, p.material_count = 1, dt /= fmax(factor, 1);
    if (d.kind == BUCKLEY_LEVERETT || d.start == 3 || one_of(2)) {
        if (d.kind != BUCKLEY_LEVERETT && one_of(2)) dirichlet.tag = 2 * d.dim;
        p.boundaries = &dirichlet, p.boundary_count = 1;
    }
    p.volumes = one_of(3) ? NULL : fvdeg_cells;
    if (one_of(10)) p.time.step = dt;
    else p.time.tolerance = 1e-2;
    s = fvdeg_create(&p, &err);
    if (s) fvdeg_advance(s, 3 * dt, &err);
    if (d.kind == SETTLING) d.seen.lo = 0, d.seen.hi = d.unit;
    for (int i = 0; s && i < fvdeg_describe(s).unknowns; i++) {
        real x[3], u = fvdeg_values(s)[i];
        fvdeg_node(s, i, x);
        excess = fmax(excess, fmax(d.seen.lo - (u + height(&d, x)), u + height(&d, x) - d.seen.hi));
    }
    // Adaptive steps control the water content, not the head, and keep a bound on u only if it is a constant.
    slack = d.kind == RICHARDS && p.time.step == 0 ? p.time.tolerance : TOL(1e-9, 1000);
    if (!succeeded(err.status, &err) || !CHECK(fvdeg_describe(s).monotone) ||
        !NEAR(fvdeg_mass_balance(s, 0).error, 0, TOL(1e-10, 1000)) ||
        !NEAR(excess / fmax(fabs(d.lo), fabs(d.hi)), 0, slack))
        printf("    in problem %d, of kind %d in %dD\n", number, d.kind, d.dim);
    add_counts(fvdeg_count(s));
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

static void monotone_problems_are_all_solved(void) {
    char *asked = getenv("STRESS");
    long count = asked ? strtol(asked, &asked, 10) : 300, first = asked ? strtol(asked, NULL, 10) : 0;
    for (long number = first; number < first + count; number++) run_problem((int)number);
    if (!asked) return;
    printf(
        "| problems | solves | by plain Newton | line search | better variable | Gauss-Seidel | continuation | steps "
        "cut | problems with a cut | iterations per solve |\n"
        "|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n| %ld | %ld | %ld | %ld | %ld | %ld | %ld | %ld | %ld | %.1f |\n",
        count, total.solves, total.plain_solves, total.line_searches, total.variable_changes, total.relaxations,
        total.continuations, total.cut_steps, problems_cut, (double)total.newton_iterations / (double)total.solves);
}

// A flux known less well than to rounding at a Dirichlet node; an iterate whose rounding hides its residual; a
// sonic point where nothing diffuses; a residual with no terms to measure it by.
static void hard_draws_are_solved(void) {
    static const int numbers[] = {3721, 4216, 4449, 3618, 5020, 3705, 16149};
    for (int i = 0; i < COUNT(numbers); i++) run_problem(numbers[i]);
}

int main(int argc, char **argv) {
    RUN(monotone_problems_are_all_solved);
    RUN(hard_draws_are_solved);
    return check_report();
}
