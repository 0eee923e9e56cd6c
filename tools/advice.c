#include "advice.h"
#include "breaks.h"
#include "text.h"

static void check_coordinates(const setup *s) {
    int n = s->shape.dimension;
    for (int d = n; d < 3; d++)
        if (s->file->coordinate_users[d])
            notify("note: %s uses %c, which is 0 everywhere: a %dD mesh has only %s", s->file->coordinate_users[d],
                   "xyz"[d], n, n == 1 ? "x" : "x and y");
}

// f = u alone is the default written out.
static void check_carrier(const setup *s, const entry *f) {
    double factor, power;
    if (region_override(s, "velocity") || region_get(s, -1, "velocity") || region_get(s, -1, "stream") ||
        region_get(s, -1, "flow"))
        return;
    if (formula_is_monomial(value_formula(f, USES_U), &factor, &power) && (factor == 0 || (factor == 1 && power == 1)))
        return;
    notify("note: %s has no effect without a velocity", f->place);
}

// Across a jump, the difference stays as the gap shrinks.
static int jumps_at(formula *f, double u, const double *x, double t) {
    double gap = u == 0 ? 1e-100 : 1e-12 * fabs(u);
    double below = formula_value(f, u - gap, x, t), above = formula_value(f, u + gap, x, t);
    double wide = formula_value(f, u + 1000 * gap, x, t) - formula_value(f, u - 1000 * gap, x, t);
    return fabs(above - below) > fmax(0.999 * fabs(wide), 1e-9 * fabs(above));
}

static void check_continuity(const setup *s, const entry *law) {
    formula *f = value_formula(law, USES_U | USES_X | USES_T);
    numbers breaks = {NULL, 0};
    breaks_find(f, NODE_U, (span){-1e30, 1e30}, 0, &breaks);
    for (int i = 0; i < breaks.count; i++) {
        if (!jumps_at(f, breaks.at[i], s->shape.lo, s->problem.time.start)) continue;
        notify("note: %s jumps at u = %g, where a step may have no solution; if u gets there, write a steep "
               "ramp with clamp instead",
               law->place, breaks.at[i] + 0.0);
        return;
    }
}

void advise(const setup *s) {
    check_coordinates(s);
    for (const section *own = s->file->sections; own < s->file->sections + s->file->count; own++) {
        if (own->kind == SECTION_PARAMETERS) continue;
        if (section_get(own, "f")) check_carrier(s, section_get(own, "f"));
        for (const entry *e = own->entries; e < own->entries + own->count; e++)
            if (name_index("storage|phi|f|reaction|source|inflow|k1|k2|capillary", e->key) == 0) check_continuity(s, e);
    }
}
