// The [scheme] section. Each table of functions is in the order of its list of names.
#include "setup.h"

static void read_volumes(const entry *e, fvdeg_problem *p) {
    static fvdeg_volumes_fn *const volumes[] = {NULL, fvdeg_voronoi, fvdeg_cells, fvdeg_barycentric};
    static const char names[] = "auto|default voronoi|vertex|vertices|vertex_centred|vertex_centered "
                                "cells|cell|cell_centred|cell_centered barycentric|cvfe|median_dual";
    p->volumes = volumes[value_choice(e, names, 0)];
}

static void read_flux(const entry *e, fvdeg_problem *p) {
    enum { POSITIVE = 1 };
    static fvdeg_flux_fn *const fluxes[] = {
        NULL,          fvdeg_upwind,         fvdeg_local_dirichlet, fvdeg_upwind,
        fvdeg_godunov, fvdeg_engquist_osher, fvdeg_lax_friedrichs,  fvdeg_scharfetter_gummel,
        fvdeg_centred, fvdeg_midpoint,       fvdeg_upstream};
    static const char names[] = "auto|default positive|quenjel local_dirichlet|ld|efg upwind|stable godunov "
                                "engquist_osher|eo lax_friedrichs|lf|rusanov "
                                "scharfetter_gummel|sg|exponential|exponential_fitting "
                                "centred|centered|central|centre|center|mean midpoint upstream|potential_upwind";
    int choice = value_choice(e, names, 0);
    p->flux = fluxes[choice];
    if (choice != POSITIVE) return;
    if (p->volumes && p->volumes != fvdeg_barycentric)
        fail("%s: the positive flux needs volumes = barycentric", e->place);
    p->element_flux = fvdeg_positive, p->volumes = fvdeg_barycentric;
}

static void read_linear(const entry *e, fvdeg_problem *p) {
    static fvdeg_linear_fn *const solvers[] = {NULL, fvdeg_tridiagonal, fvdeg_band_lu, fvdeg_sparse_lu, fvdeg_krylov};
    static const char names[] = "auto|default tridiagonal|thomas band|band_lu|banded sparse_lu|sparse|lu|direct "
                                "krylov|iterative";
    p->linear = solvers[value_choice(e, names, 0)];
}

void setup_scheme(setup *s) {
    const section *scheme = ini_section(s->file, SECTION_SCHEME);
    fvdeg_problem *p = &s->problem;
    read_volumes(section_get(scheme, "volumes"), p);
    read_flux(section_get(scheme, "flux"), p);
    read_linear(section_get(scheme, "linear"), p);
    p->cell_means = value_flag(section_get(scheme, "cell_means"), 0);
    p->insist = value_flag(section_get(scheme, "insist"), 0);
    p->flux_tolerance = value_positive(section_get(scheme, "flux_tolerance"), 0);
    p->newton_tolerance = value_positive(section_get(scheme, "newton_tolerance"), 0);
}
