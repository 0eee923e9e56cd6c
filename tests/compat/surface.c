// Written against 1.0.0. Do not edit: every 1.x must build and pass it as it stands.
// Names all that is public, with its type or value, so that to remove or change any of it breaks the build.
#include "fvdeg.h"

#ifdef __GNUC__
#pragma GCC diagnostic error "-Wincompatible-pointer-types"
#pragma GCC diagnostic error "-Wpointer-sign"
#endif

#define HOLDS(condition)                                                                                               \
    (void)(char[(condition) ? 1 : -1]) { 0 }
#define ARE(pointer, ...)                                                                                              \
    (void)(pointer[]) { __VA_ARGS__ } // NOLINT(bugprone-macro-parentheses)

typedef double real;
typedef real (*point)[3];
typedef const char *text;
typedef fvdeg_error *err;
typedef const fvdeg_mesh *mesh_in;
typedef const fvdeg_solver *solver_in;
typedef real of_u(real, void *);
typedef real of_x_t(const real *, real, void *);
typedef real of_u_x_t(real, const real *, real, void *);
typedef void vector_of_x_t(const real *, real, real *, void *);
typedef fvdeg_moisture of_head(const fvdeg_soil *, real);
typedef fvdeg_flux of_pair(fvdeg_laws *, const fvdeg_sample *, const fvdeg_sample *, real, real);
typedef void of_element(const fvdeg_laws *, fvdeg_element *);
typedef void of_node(const real *, const fvdeg_place *, real *);
typedef void of_face(const real *, const real *, const fvdeg_place *, real *);
typedef int of_x(const real *, void *);
typedef fvdeg_linear_solver *of_matrix(const fvdeg_matrix *, fvdeg_memory *, void *, err);

static void constants(void) {
    HOLDS(FVDEG_VERSION_MAJOR == 1 && FVDEG_VERSION_MINOR + FVDEG_VERSION_PATCH >= 0);
    HOLDS(FVDEG_OK == 0 && FVDEG_UNFINISHED == 1 && FVDEG_STOPPED == 2 && FVDEG_BAD_INPUT == 3);
    HOLDS(FVDEG_BAD_MESH == 4 && FVDEG_BAD_FILE == 5 && FVDEG_BAD_LAW == 6 && FVDEG_NO_MEMORY == 7);
    HOLDS(FVDEG_SINGULAR == 8 && FVDEG_NO_CONVERGENCE == 9 && FVDEG_NO_STEADY_STATE == 10);
    HOLDS(FVDEG_CARTESIAN == 0 && FVDEG_CYLINDRICAL == 1 && FVDEG_SPHERICAL == 2);
    HOLDS(FVDEG_CLOSED == 0 && FVDEG_DIRICHLET == 1 && FVDEG_INFLOW == 2 && FVDEG_OUTFLOW == 3);
    HOLDS(FVDEG_MAX_CORNERS >= 32 && FVDEG_LEAN_BYTES(11, 2, 2) % 8 == 0 && FVDEG_SAVED_BYTES(11, 2) > 0);
    ARE(real *, (fvdeg_real *)0);
    ARE(of_pair *, (fvdeg_flux_fn *)0);
    ARE(of_element *, (fvdeg_element_fn *)0);
    ARE(of_node *, (fvdeg_node_fn *)0);
    ARE(of_face *, (fvdeg_face_fn *)0);
    ARE(of_x *, (fvdeg_predicate *)0);
    ARE(of_matrix *, (fvdeg_linear_fn *)0);
}

// Each pointer has external linkage, so that the linker must find its function too.
fvdeg_law (*laws[])(real) = {fvdeg_linear, fvdeg_power};
of_head *soils[] = {fvdeg_van_genuchten, fvdeg_brooks_corey, fvdeg_gardner, fvdeg_soil_table};
of_pair *fluxes[] = {fvdeg_local_dirichlet, fvdeg_upwind,         fvdeg_godunov,
                     fvdeg_engquist_osher,  fvdeg_lax_friedrichs, fvdeg_scharfetter_gummel,
                     fvdeg_centred,         fvdeg_midpoint,       fvdeg_upstream};
of_element *element_fluxes[] = {fvdeg_positive};
fvdeg_volumes_fn *volumes[] = {fvdeg_voronoi, fvdeg_cells, fvdeg_barycentric};
fvdeg_method_fn *methods[] = {fvdeg_euler, fvdeg_bdf2, fvdeg_bdf, fvdeg_explicit_euler, fvdeg_heun, fvdeg_muscl};
of_matrix *linear_solvers[] = {fvdeg_tridiagonal, fvdeg_band_lu, fvdeg_sparse_lu, fvdeg_krylov, fvdeg_auto_linear};

#define FUNCTION(result, name, ...) result (*const pointer_to_##name)(__VA_ARGS__) = name

FUNCTION(fvdeg_law, fvdeg_table, const real *, int);
FUNCTION(fvdeg_law, fvdeg_melting, real, real, real);
FUNCTION(real, fvdeg_law_at, const fvdeg_law *, real, real *);
FUNCTION(fvdeg_rate, fvdeg_root_uptake, fvdeg_roots *);
FUNCTION(fvdeg_sample, fvdeg_sample_at, const fvdeg_laws *, real);
FUNCTION(fvdeg_mesh *, fvdeg_mesh_box, const fvdeg_box *, err);
FUNCTION(fvdeg_mesh *, fvdeg_mesh_arrays, const fvdeg_arrays *, err);
FUNCTION(fvdeg_mesh *, fvdeg_mesh_acute, const fvdeg_box *, int, err);
FUNCTION(fvdeg_mesh *, fvdeg_mesh_refine, mesh_in, err);
FUNCTION(fvdeg_mesh *, fvdeg_mesh_split, mesh_in, err);
FUNCTION(fvdeg_mesh *, fvdeg_mesh_read, text, fvdeg_memory *, err);
FUNCTION(fvdeg_mesh *, fvdeg_mesh_parse, const fvdeg_file *, int, fvdeg_memory *, err);
FUNCTION(void, fvdeg_mesh_free, fvdeg_mesh *);
FUNCTION(fvdeg_status, fvdeg_mesh_tag_region, fvdeg_mesh *, int, text, of_x *, void *, err);
FUNCTION(fvdeg_status, fvdeg_mesh_tag_boundary, fvdeg_mesh *, int, text, of_x *, void *, err);
FUNCTION(fvdeg_mesh_info, fvdeg_mesh_describe, mesh_in);
FUNCTION(fvdeg_group, fvdeg_mesh_group, mesh_in, int);
FUNCTION(fvdeg_group, fvdeg_mesh_find, mesh_in, int, text);
FUNCTION(void, fvdeg_mesh_vertex, mesh_in, int, real *);
FUNCTION(int, fvdeg_mesh_cell, mesh_in, int, int *);
FUNCTION(int, fvdeg_mesh_region, mesh_in, int);
FUNCTION(fvdeg_status, fvdeg_mesh_quality, mesh_in, fvdeg_quality *, err);
FUNCTION(fvdeg_model, fvdeg_species_model, const fvdeg_species *);
FUNCTION(fvdeg_model, fvdeg_two_phase_model, const fvdeg_two_phase *);
FUNCTION(fvdeg_solver *, fvdeg_create, const fvdeg_problem *, err);
FUNCTION(fvdeg_solver *, fvdeg_create_lean, const fvdeg_problem *, err);
FUNCTION(void, fvdeg_free, fvdeg_solver *);
FUNCTION(fvdeg_status, fvdeg_advance, fvdeg_solver *, real, err);
FUNCTION(fvdeg_status, fvdeg_advance_by, fvdeg_solver *, real, err);
FUNCTION(fvdeg_status, fvdeg_resume, fvdeg_solver *, err);
FUNCTION(fvdeg_status, fvdeg_steady, fvdeg_solver *, err);
FUNCTION(fvdeg_status, fvdeg_set_values, fvdeg_solver *, int, int, const real *, err);
FUNCTION(fvdeg_status, fvdeg_set_boundary, fvdeg_solver *, int, const fvdeg_boundary *, err);
FUNCTION(fvdeg_status, fvdeg_set_material, fvdeg_solver *, int, const fvdeg_material *, err);
FUNCTION(size_t, fvdeg_save, solver_in, void *, size_t);
FUNCTION(fvdeg_status, fvdeg_restore, fvdeg_solver *, const void *, size_t, err);
FUNCTION(fvdeg_status, fvdeg_residual, fvdeg_solver *, const real *, real, real *, const fvdeg_matrix **, err);
FUNCTION(fvdeg_info, fvdeg_describe, solver_in);
FUNCTION(fvdeg_counters, fvdeg_count, solver_in);
FUNCTION(real, fvdeg_time, solver_in);
FUNCTION(const real *, fvdeg_values, solver_in);
FUNCTION(text, fvdeg_species_name, solver_in, int);
FUNCTION(real, fvdeg_node, solver_in, int, real *);
FUNCTION(int, fvdeg_vertex_node, solver_in, int);
FUNCTION(fvdeg_status, fvdeg_probe, solver_in, const real *, real *, err);
FUNCTION(fvdeg_balance, fvdeg_mass_balance, solver_in, int);
FUNCTION(fvdeg_inflow, fvdeg_boundary_inflow, solver_in, int, int);
FUNCTION(fvdeg_integrals, fvdeg_integrate, solver_in, int, int);
FUNCTION(fvdeg_norms, fvdeg_distance, solver_in, const fvdeg_field *, int);
FUNCTION(fvdeg_face, fvdeg_face_at, solver_in, int);
FUNCTION(fvdeg_status, fvdeg_face_fluxes, fvdeg_solver *, int, real *, err);
FUNCTION(fvdeg_status, fvdeg_audit, fvdeg_solver *, int, fvdeg_audit_report *, err);
FUNCTION(fvdeg_status, fvdeg_check_slopes, fvdeg_solver *, err);
FUNCTION(fvdeg_status, fvdeg_write_csv, solver_in, FILE *, err);
FUNCTION(fvdeg_status, fvdeg_write_vtu, solver_in, FILE *, err);

typedef void *allocate_fn(size_t, void *);
typedef void release_fn(void *, void *);
typedef int on_step_fn(fvdeg_solver *, void *);
typedef fvdeg_status factor_fn(fvdeg_linear_solver *, err);
typedef fvdeg_status solve_fn(fvdeg_linear_solver *, real *, real, err);
typedef void free_fn(fvdeg_linear_solver *);
typedef real reals_3x3[3][3], reals_4[4], reals_6[6], reals_6x4[6][4];
typedef int ints_2[2], ints_3[3];
typedef const real *arrays_3[3];
typedef const fvdeg_sample *samples_4[4];
typedef const unsigned char corner_pair[2];
typedef fvdeg_phase phases_2[2];

// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define FIELDS(type, ...)                                                                                              \
    void fields_of_##type(struct type *s) { ARE(type *, s), __VA_ARGS__; }

FIELDS(fvdeg_error, ARE(fvdeg_status *, &s->status), ARE(char *, &s->text[0]))
FIELDS(fvdeg_memory, ARE(void **, &s->buffer, &s->user), ARE(size_t *, &s->size, &s->used, &s->needed),
       ARE(allocate_fn **, &s->allocate), ARE(release_fn **, &s->release))
FIELDS(fvdeg_range, ARE(real *, &s->lo, &s->hi))
FIELDS(fvdeg_field, ARE(real *, &s->value), ARE(of_x_t **, &s->fn), ARE(void **, &s->user))
FIELDS(fvdeg_law, ARE(of_u **, &s->fn, &s->slope), ARE(void **, &s->user))
FIELDS(fvdeg_rate, ARE(of_u_x_t **, &s->fn, &s->slope), ARE(void **, &s->user))
FIELDS(fvdeg_moisture, ARE(real *, &s->theta, &s->dtheta, &s->k, &s->dk))
FIELDS(fvdeg_soil, ARE(of_head **, &s->model),
       ARE(real *, &s->theta_r, &s->theta_s, &s->alpha, &s->n, &s->ks, &s->tortuosity, &s->air_entry, &s->storage),
       ARE(const real **, &s->table), ARE(int *, &s->rows), ARE(void **, &s->user))
FIELDS(fvdeg_roots, ARE(fvdeg_field *, &s->demand), ARE(reals_4 *, &s->head))
FIELDS(fvdeg_material, ARE(text *, &s->name), ARE(int *, &s->tag), ARE(fvdeg_law *, &s->b, &s->phi, &s->k, &s->f),
       ARE(fvdeg_soil *, &s->soil), ARE(fvdeg_rate *, &s->reaction), ARE(fvdeg_field *, &s->source),
       ARE(reals_3x3 *, &s->tensor), ARE(fvdeg_range *, &s->range))
FIELDS(fvdeg_sample, ARE(real *, &s->u, &s->phi, &s->k, &s->dk, &s->f, &s->df))
FIELDS(fvdeg_laws, ARE(const fvdeg_material **, &s->material), ARE(real *, &s->tolerance, &s->scale, &s->log_shift))
FIELDS(fvdeg_flux, ARE(real *, &s->g, &s->da, &s->db))
FIELDS(fvdeg_element, ARE(int *, &s->corners, &s->edges), ARE(corner_pair **, &s->ends), ARE(samples_4 *, &s->at),
       ARE(const real **, &s->beta), ARE(reals_6 *, &s->g), ARE(reals_6x4 *, &s->dg))
FIELDS(fvdeg_box, ARE(point, &s->lo, &s->hi, &s->grading), ARE(ints_3 *, &s->cells, &s->periodic),
       ARE(arrays_3 *, &s->lines), ARE(fvdeg_memory **, &s->memory))
FIELDS(fvdeg_arrays, ARE(int *, &s->dimension, &s->vertex_count, &s->cell_count, &s->facet_count),
       ARE(const real **, &s->vertices, &s->centres),
       ARE(const int **, &s->cells, &s->cell_sizes, &s->regions, &s->facets, &s->facet_sizes, &s->facet_tags),
       ARE(fvdeg_memory **, &s->memory))
FIELDS(fvdeg_group, ARE(int *, &s->tag, &s->is_boundary, &s->count), ARE(text *, &s->name))
FIELDS(fvdeg_mesh_info, ARE(int *, &s->dimension, &s->vertices, &s->cells, &s->boundary_facets, &s->groups),
       ARE(real *, &s->measure), ARE(point, &s->lo, &s->hi))
FIELDS(fvdeg_quality, ARE(int *, &s->faces, &s->negative_faces, &s->negative_after_flips, &s->cells_admissible),
       ARE(real *, &s->worst_face, &s->non_orthogonality), ARE(point, &s->worst_face_at, &s->non_orthogonal_at))
FIELDS(fvdeg_matrix, ARE(int *, &s->n, &s->block, &s->pairs, &s->dimension), ARE(const int **, &s->pair),
       ARE(real **, &s->diagonal, &s->off))
FIELDS(fvdeg_linear_solver, ARE(text *, &s->name), ARE(factor_fn **, &s->factor), ARE(solve_fn **, &s->solve),
       ARE(free_fn **, &s->free), ARE(long *, &s->factorisations, &s->iterations), ARE(size_t *, &s->fill))
FIELDS(fvdeg_velocity, ARE(const real **, &s->face_fluxes), ARE(of_x_t **, &s->stream), ARE(vector_of_x_t **, &s->fn),
       ARE(point, &s->value), ARE(void **, &s->user), ARE(int *, &s->steady, &s->no_gravity))
FIELDS(fvdeg_boundary, ARE(text *, &s->name), ARE(int *, &s->tag, &s->species), ARE(fvdeg_condition *, &s->condition),
       ARE(fvdeg_field *, &s->data), ARE(fvdeg_rate *, &s->rate), ARE(fvdeg_range *, &s->limit))
FIELDS(fvdeg_point_source, ARE(point, &s->x), ARE(fvdeg_field *, &s->rate), ARE(int *, &s->species))
FIELDS(fvdeg_contact, ARE(ints_2 *, &s->tags), ARE(real *, &s->resistance))
FIELDS(fvdeg_stepping, ARE(real *, &s->start, &s->step, &s->tolerance, &s->max_step),
       ARE(fvdeg_method_fn **, &s->method), ARE(const real **, &s->jumps), ARE(int *, &s->jump_count),
       ARE(on_step_fn **, &s->on_step), ARE(void **, &s->user))
FIELDS(fvdeg_problem, ARE(mesh_in *, &s->mesh), ARE(fvdeg_coordinates *, &s->coordinates),
       ARE(fvdeg_material *, &s->material), ARE(const fvdeg_material **, &s->materials),
       ARE(const fvdeg_boundary **, &s->boundaries), ARE(fvdeg_velocity *, &s->velocity),
       ARE(fvdeg_field *, &s->initial), ARE(const fvdeg_point_source **, &s->point_sources),
       ARE(const fvdeg_contact **, &s->contacts), ARE(const real **, &s->cell_tensors, &s->cell_porosity),
       ARE(int *, &s->material_count, &s->boundary_count, &s->point_source_count, &s->contact_count,
           &s->cell_tensor_size, &s->cell_means, &s->steady_sources, &s->insist, &s->iterations_per_call),
       ARE(fvdeg_model *, &s->model), ARE(fvdeg_volumes_fn **, &s->volumes), ARE(of_pair **, &s->flux),
       ARE(of_element **, &s->element_flux), ARE(real *, &s->flux_tolerance, &s->newton_tolerance),
       ARE(fvdeg_stepping *, &s->time), ARE(of_matrix **, &s->linear), ARE(void **, &s->linear_user),
       ARE(fvdeg_memory **, &s->memory))
FIELDS(fvdeg_place, ARE(point, &s->x, &s->normal), ARE(real *, &s->t, &s->q, &s->h),
       ARE(int *, &s->region, &s->boundary), ARE(void **, &s->user))
FIELDS(fvdeg_unknown, ARE(text *, &s->name), ARE(fvdeg_field *, &s->initial, &s->source), ARE(fvdeg_range *, &s->range),
       ARE(real *, &s->scale), ARE(const int **, &s->regions), ARE(int *, &s->region_count))
FIELDS(fvdeg_species, ARE(int *, &s->count), ARE(const fvdeg_unknown **, &s->unknowns),
       ARE(of_node **, &s->storage, &s->reaction, &s->inflow, &s->storage_slopes, &s->reaction_slopes,
           &s->inflow_slopes),
       ARE(of_face **, &s->flux, &s->flux_slopes), ARE(void **, &s->user))
FIELDS(fvdeg_phase, ARE(fvdeg_law *, &s->kr), ARE(real *, &s->viscosity, &s->density, &s->residual))
FIELDS(fvdeg_well, ARE(point, &s->x), ARE(fvdeg_field *, &s->rate, &s->pressure), ARE(real *, &s->index, &s->impurity))
FIELDS(fvdeg_two_phase, ARE(phases_2 *, &s->phase), ARE(fvdeg_law *, &s->capillary),
       ARE(real *, &s->pore_index, &s->entry_pressure, &s->impurity), ARE(point, &s->gravity),
       ARE(int *, &s->balance, &s->well_count, &s->global_pressure), ARE(const fvdeg_well **, &s->wells))
FIELDS(fvdeg_counters, ARE(long *, &s->steps, &s->rejected_steps, &s->cut_steps, &s->solves, &s->plain_solves,
                           &s->newton_iterations, &s->residuals, &s->factorisations, &s->linear_iterations,
                           &s->line_searches, &s->variable_changes, &s->relaxations, &s->continuations))
FIELDS(fvdeg_info, ARE(mesh_in *, &s->mesh),
       ARE(int *, &s->species, &s->unknowns, &s->nodes, &s->faces, &s->in_cells, &s->monotone),
       ARE(text *, &s->volumes, &s->flux, &s->method, &s->linear, &s->note))
FIELDS(fvdeg_balance, ARE(real *, &s->initial, &s->mass, &s->inflow, &s->produced, &s->imposed, &s->error))
FIELDS(fvdeg_inflow, ARE(real *, &s->rate, &s->total))
FIELDS(fvdeg_integrals, ARE(real *, &s->volume, &s->u, &s->mass, &s->min, &s->max))
FIELDS(fvdeg_norms, ARE(real *, &s->l1, &s->l2, &s->max))
FIELDS(fvdeg_face, ARE(int *, &s->from, &s->to))
FIELDS(fvdeg_audit_report, ARE(long *, &s->steps, &s->violations),
       ARE(real *, &s->balance_error, &s->min, &s->max, &s->bound_excess, &s->worst_violation, &s->worst_time,
           &s->divergence),
       ARE(point, &s->worst_at), ARE(int *, &s->non_equilibrium_nodes))
FIELDS(fvdeg_file, ARE(text *, &s->name), ARE(const void **, &s->bytes), ARE(size_t *, &s->size))

// Programs fill small structs by position, as in ".limit = {-FVDEG_INF, 0}", so their order is fixed too.
#define BEFORE(type, a, b) (offsetof(type, a) < offsetof(type, b))

int main(void) {
    static const fvdeg_range open = {-FVDEG_INF, 0};
    constants();
    HOLDS(BEFORE(fvdeg_field, value, fn) && BEFORE(fvdeg_field, fn, user));
    HOLDS(BEFORE(fvdeg_law, fn, slope) && BEFORE(fvdeg_law, slope, user));
    HOLDS(BEFORE(fvdeg_rate, fn, slope) && BEFORE(fvdeg_rate, slope, user));
    HOLDS(BEFORE(fvdeg_flux, g, da) && BEFORE(fvdeg_flux, da, db));
    HOLDS(BEFORE(fvdeg_moisture, theta, dtheta) && BEFORE(fvdeg_moisture, dtheta, k) && BEFORE(fvdeg_moisture, k, dk));
    if (isinf(open.lo) && open.lo < open.hi) return 0;
    return puts("surface.c: a range no longer runs from lo to hi"), 1;
}
