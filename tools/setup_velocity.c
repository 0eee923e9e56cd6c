// The velocity, from its components or from a stream function.
#include "setup.h"

typedef struct {
    formula *along[3]; // null for 0
} components;

typedef struct {
    const locator *finder; // null if all regions share the first
    components *regions;   // the rest of the domain, then each region
} velocities;

static void velocity_at(const double *x, double t, double *q, void *user) {
    const velocities *v = user;
    const components *c = v->regions + (v->finder ? 1 + locator_find(v->finder, x) : 0);
    for (int d = 0; d < 3; d++)
        if (c->along[d]) q[d] = formula_value(c->along[d], 0, x, t);
}

// Returns what the formulas use. Zeros beyond the dimension do no harm, and "0" is no flow at all.
static int read_components(setup *s, const entry *e, components *c) {
    words list = value_list(e);
    int n = s->shape.dimension, uses = 0, last = 0;
    for (int d = 0; d < list.count || d < n; d++) {
        entry item = value_item(e, d < list.count ? list.at[d] : "0");
        formula *f = setup_formula(s, &item, USES_X | USES_T);
        if (formula_uses(f) || formula_constant(f) != 0) last = d + 1;
        if (d < n) c->along[d] = f, uses |= formula_uses(f);
    }
    if (last > n || (last && list.count < n))
        fail("%s has %d component%s, but the mesh is %dD%s", e->place, list.count, list.count > 1 ? "s" : "", n,
             last > n ? " (decimals take a point)" : "");
    return uses;
}

static void read_velocity(setup *s, fvdeg_velocity *q) {
    velocities *v = TAKE(velocities, 1);
    int uses = 0;
    if (region_override(s, "velocity")) v->finder = region_finder(s);
    v->regions = TAKE(components, s->region_count + 1);
    for (int r = -1; r < (v->finder ? s->region_count : 0); r++) {
        entry none = {"velocity", "0", s->file->path, 0, s->file, NULL};
        const entry *e = region_get(s, r, "velocity");
        uses |= read_components(s, e ? e : &none, v->regions + r + 1);
    }
    if (uses || v->finder) {
        q->fn = velocity_at, q->user = v, q->steady = !(uses & USES_T);
        return;
    }
    for (int d = 0; d < s->shape.dimension; d++) q->value[d] = formula_constant(v->regions->along[d]);
}

static double stream_at(const double *x, double t, void *f) { return formula_value(f, 0, x, t); }

void setup_velocity(setup *s) {
    static const char *const global[] = {"stream", "flow", "gravity"};
    const entry *stream = region_get(s, -1, "stream"), *flow = region_get(s, -1, "flow");
    const entry *regional = region_override(s, "velocity");
    fvdeg_velocity *q = &s->problem.velocity;
    for (int i = 0; i < LENGTH(global); i++)
        if (region_override(s, global[i]))
            fail("%s holds for the whole domain; give it in [equation]", region_override(s, global[i])->place);
    if (regional && (stream || flow))
        fail("%s cannot be given together with %s", regional->place, stream ? "stream" : "flow");
    q->no_gravity = !value_flag(region_get(s, -1, "gravity"), 1);
    if (stream) {
        formula *f = setup_formula(s, stream, USES_X | USES_T);
        q->stream = stream_at, q->user = f, q->steady = !(formula_uses(f) & USES_T);
    } else if (regional || region_get(s, -1, "velocity")) {
        read_velocity(s, q);
    }
}
