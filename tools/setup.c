#include "setup.h"
#include "explain.h"
#include "names.h"
#include "text.h"

#include <string.h>

formula *setup_formula(setup *s, const entry *e, int allowed) {
    formula *f = value_formula(e, allowed);
    if (formula_uses(f) & USES_T && strcmp(e->key, "exact") != 0 && strcmp(e->key, "initial") != 0) {
        s->drivers = extend(s->drivers, s->driver_count, sizeof(formula *));
        s->drivers[s->driver_count++] = f;
    }
    return f;
}

static double field_value(const double *x, double t, void *f) { return formula_value(f, 0, x, t); }

fvdeg_field setup_field(setup *s, const entry *e) {
    if (!e) return (fvdeg_field){0, NULL, NULL};
    formula *f = setup_formula(s, e, USES_X | USES_T);
    if (formula_uses(f)) return (fvdeg_field){0, field_value, f};
    return (fvdeg_field){value_number(e, 0), NULL, NULL};
}

double field_at(const fvdeg_field *field, const double *x, double t) {
    return field->fn ? field->fn(x, t, field->user) : field->value;
}

static double rate_value(double u, const double *x, double t, void *f) { return formula_value(f, u, x, t); }

static double rate_slope(double u, const double *x, double t, void *f) { return formula_slope(f, u, x, t); }

fvdeg_rate setup_rate(formula *f) { return (fvdeg_rate){rate_value, rate_slope, f}; }

int setup_holds(const double *x, void *condition) { return fabs(formula_value(condition, 0, x, 0)) > 0; }

ini *setup_read(const char *path, const words *overrides) {
    ini *file = ini_parse(text_read(path), path);
    for (int i = 0; overrides && i < overrides->count; i++) ini_override(file, overrides->at[i]);
    names_define(file);
    return file;
}

void setup_equation(setup *s) {
    setup_scheme(s);
    setup_two_phase(s);
    setup_regions(s);
    setup_materials(s);
    setup_tensors(s);
    setup_velocity(s);
    setup_boundaries(s);
    if (!s->problem.model.kind) setup_points(s);
    setup_contacts(s);
    s->problem.initial = region_field(s, "initial");
    s->has_exact = region_get(s, -1, "exact") || region_override(s, "exact");
    s->exact = region_field(s, "exact");
    setup_time(s);
}

setup *setup_case(ini *file, refinement refined) {
    setup *s = TAKE(setup, 1);
    s->file = file, s->refined = refined;
    setup_mesh(s);
    setup_equation(s);
    setup_flow(s);
    return s;
}

static void free_solver(void *solver) { fvdeg_free(solver); }

fvdeg_solver *setup_solver(const setup *s) {
    fvdeg_error err;
    fvdeg_solver *solver = fvdeg_create(&s->problem, &err);
    if (!solver) fail("%s: %s", s->file->path, explain(s, &err));
    defer(free_solver, solver);
    return solver;
}
