#include "setup.h"
#include "explain.h"
#include "geometry.h"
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

static void read_scheme(const section *scheme, fvdeg_problem *p) {
    static fvdeg_volumes_fn *const volumes[] = {NULL, fvdeg_voronoi, fvdeg_cells, fvdeg_barycentric};
    static fvdeg_flux_fn *const fluxes[] = {
        NULL,          fvdeg_upwind,         fvdeg_local_dirichlet, fvdeg_upwind,
        fvdeg_godunov, fvdeg_engquist_osher, fvdeg_lax_friedrichs,  fvdeg_scharfetter_gummel,
        fvdeg_centred, fvdeg_midpoint,       fvdeg_upstream};
    static fvdeg_linear_fn *const solvers[] = {NULL, fvdeg_tridiagonal, fvdeg_band_lu, fvdeg_sparse_lu, fvdeg_krylov};
    const entry *flux = section_get(scheme, "flux");
    int choice = value_choice(flux,
                              "auto|default positive|quenjel local_dirichlet|ld|efg upwind|stable godunov "
                              "engquist_osher|eo lax_friedrichs|lf|rusanov "
                              "scharfetter_gummel|sg|exponential|exponential_fitting "
                              "centred|centered|central|centre|center|mean midpoint upstream|potential_upwind",
                              0);
    p->flux = fluxes[choice];
    p->volumes = volumes[value_choice(section_get(scheme, "volumes"),
                                      "auto|default voronoi|vertex|vertices|vertex_centred|vertex_centered "
                                      "cells|cell|cell_centred|cell_centered barycentric|cvfe|median_dual",
                                      0)];
    if (choice == 1) {
        if (p->volumes && p->volumes != fvdeg_barycentric)
            fail("%s: the positive flux needs volumes = barycentric", flux->place);
        p->element_flux = fvdeg_positive, p->volumes = fvdeg_barycentric;
    }
    p->linear = solvers[value_choice(section_get(scheme, "linear"),
                                     "auto|default tridiagonal|thomas band|band_lu|banded "
                                     "sparse_lu|sparse|lu|direct krylov|iterative",
                                     0)];
    p->cell_means = value_flag(section_get(scheme, "cell_means"), 0);
    p->insist = value_flag(section_get(scheme, "insist"), 0);
    p->flux_tolerance = value_positive(section_get(scheme, "flux_tolerance"), 0);
    p->newton_tolerance = value_positive(section_get(scheme, "newton_tolerance"), 0);
}

void setup_position(const setup *s, const section *point, double *x) {
    const double *at = value_tuple(section_need(point, "at"), s->shape.dimension, "a point");
    for (int d = 0; d < s->shape.dimension; d++) x[d] = at[d];
}

static void read_point_sources(setup *s) {
    fvdeg_point_source *points = TAKE(fvdeg_point_source, s->file->count);
    EACH_SECTION(own, s->file, SECTION_POINT) {
        s->problem.point_sources = points;
        fvdeg_point_source *point = points + s->problem.point_source_count++;
        setup_position(s, own, point->x);
        point->rate = setup_field(s, section_need(own, "rate"));
    }
}

static void read_contacts(setup *s) {
    fvdeg_contact *contacts = TAKE(fvdeg_contact, s->file->count);
    EACH_SECTION(own, s->file, SECTION_CONTACT) {
        s->problem.contacts = contacts;
        fvdeg_contact *contact = contacts + s->problem.contact_count++;
        size_t cut = strcspn(own->name, strchr(own->name, ',') ? "," : " ");
        if (!own->name[cut]) fail("%s needs two regions, as in [contact wall, brick]", own->place);
        char *names[2] = {text_copy(own->name, cut), format("%s", own->name + cut + 1)};
        for (int i = 0; i < 2; i++) {
            contact->tags[i] = mesh_find_group(s->mesh, text_trim(names[i]), 0).tag;
            if (!contact->tags[i])
                fail("%s: there is no region \"%s\"; the regions are: %s", own->place, text_trim(names[i]),
                     mesh_list_groups(s->mesh, 0));
        }
        contact->resistance = value_number(section_need(own, "resistance"), 0);
        if (!s->problem.volumes) s->problem.volumes = fvdeg_cells;
    }
}

ini *setup_read(const char *path, const words *overrides) {
    ini *file = ini_parse(text_read(path), path);
    for (int i = 0; overrides && i < overrides->count; i++) ini_override(file, overrides->at[i]);
    names_define(file);
    return file;
}

void setup_equation(setup *s) {
    read_scheme(ini_section(s->file, SECTION_SCHEME), &s->problem);
    setup_two_phase(s);
    setup_regions(s);
    setup_materials(s);
    setup_tensors(s);
    setup_velocity(s);
    setup_boundaries(s);
    if (!s->problem.model.kind) read_point_sources(s);
    read_contacts(s);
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
    if (solver) defer(free_solver, solver);
    int checks = value_flag(ini_get(s->file, SECTION_SCHEME, "check_slopes"), 0);
    if (!solver || (checks && fvdeg_check_slopes(solver, &err))) fail("%s: %s", s->file->path, explain(s, &err));
    return solver;
}
