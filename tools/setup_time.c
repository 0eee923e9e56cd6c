#include "breaks.h"
#include "geometry.h"
#include "setup.h"

// A step may be a formula in h, the longest edge of the mesh. Sets *uses_h if it is.
static double in_mesh_size(const setup *s, const entry *e, int *uses_h) {
    if (!e) return 0;
    ini scope = *s->file;
    entry own = *e;
    own.file = &scope, scope.names.at = TAKE(definition, scope.names.count + 1);
    for (int i = 0; i < scope.names.count; i++) scope.names.at[i] = s->file->names.at[i];
    // With h standing for x, the formula tells whether the mesh must be measured at all.
    definition *h = scope.names.at + scope.names.count++;
    *h = (definition){"h", "x", e->place, NULL};
    if (formula_uses(value_formula(&own, USES_U | USES_X | USES_T))) {
        h->text = format("%.17g", mesh_spacing(s->mesh));
        *uses_h = 1;
    }
    return value_positive(&own, 0);
}

static void read_step(setup *s, const section *time, fvdeg_stepping *t) {
    const entry *steps = section_get(time, "steps");
    int follows_mesh = 0, unused = 0;
    t->step = in_mesh_size(s, section_get(time, "step"), &follows_mesh);
    if (steps) t->step = (s->end - t->start) / value_whole(steps, 0, 1, (int)SETUP_MAX_STEPS);
    if (!follows_mesh || !s->refined.space) t->step /= s->refined.time;
    t->max_step = in_mesh_size(s, section_get(time, "max_step"), &unused);
    t->tolerance = value_positive(section_get(time, "tolerance"), 0);
    if (t->step == 0 && s->refined.time != 1)
        t->tolerance = (t->tolerance > 0        ? t->tolerance
                        : s->problem.model.kind ? 1e-3
                                                : 1e-4) /
                       pow(s->refined.time, 2);
    double longest = t->step > 0 ? t->step : t->max_step;
    if (longest > 0 && (s->end - t->start) / longest > SETUP_MAX_STEPS)
        fail("%s would take %.3g steps, and the limit is %g", time->place, (s->end - t->start) / longest,
             SETUP_MAX_STEPS);
}

// Steps that are chosen by the error also end where the data bend, or they could miss a shower.
static void find_jumps(setup *s, const section *time, fvdeg_stepping *t) {
    numbers all = value_numbers(section_get(time, "jumps"));
    for (int i = 0; i < s->driver_count; i++)
        breaks_find(s->drivers[i], NODE_T, (span){t->start, s->end}, t->step == 0, &all);
    numbers_sort(&all);
    for (int i = 0; i < all.count; i++)
        if (all.at[i] > t->start && all.at[i] <= s->end) all.at[t->jump_count++] = all.at[i];
    t->jumps = t->jump_count ? all.at : NULL;
}

void setup_time(setup *s) {
    static fvdeg_method_fn *const methods[] = {NULL,       fvdeg_euler, fvdeg_bdf2, fvdeg_bdf, fvdeg_explicit_euler,
                                               fvdeg_heun, fvdeg_muscl};
    const section *time = ini_section(s->file, SECTION_TIME);
    fvdeg_stepping *t = &s->problem.time;
    s->end = t->start = value_number(section_get(time, "start"), 0);
    s->is_steady = !time || !time->count || value_flag(section_get(time, "steady"), 0);
    if (s->is_steady) return;
    const entry *end = section_need(time, "end");
    s->end = value_number(end, 0);
    if (s->end < t->start) fail("%s is %g, before the start at %g", end->place, s->end, t->start);
    t->method =
        methods[value_choice(section_get(time, "method"),
                             "auto|default euler|implicit|implicit_euler|backward_euler|bdf1 bdf2|second_order "
                             "bdf|variable_order|adaptive explicit_euler|explicit|forward_euler heun|rk2|ssprk2 muscl",
                             0)];
    read_step(s, time, t);
    find_jumps(s, time, t);
}
