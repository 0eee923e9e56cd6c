// Turns a case file into the library's description of a problem. Each setup_*.c does one section.
#ifndef SETUP_H
#define SETUP_H

#include "fvdeg.h"
#include "locate.h"
#include "value.h"

#define SETUP_MAX_CELLS 10000000 // unless mesh.max_cells says otherwise
#define SETUP_MAX_STEPS 1e9

// How far a convergence study has gone from the case as it is written.
typedef struct {
    int space;   // times that the mesh is halved
    double time; // divides a fixed step; its square divides a tolerance
} refinement;

typedef struct {
    ini *file;
    refinement refined;
    fvdeg_problem problem;
    fvdeg_mesh *mesh;
    fvdeg_mesh_info shape;

    const section **regions; // the [material] sections, in the order of problem.materials
    int *region_tags, region_count;
    fvdeg_material *materials;
    locator *finder; // made when first needed
    const char **boundary_names;
    formula **drivers; // the data that depend on time
    int driver_count;

    int has_exact, is_steady;
    fvdeg_field exact;
    double end;
} setup;

ini *setup_read(const char *path, const words *overrides);
setup *setup_case(ini *file, refinement refined);
fvdeg_solver *setup_solver(const setup *s); // which the guard frees

// The steps of setup_case, in their order. setup_equation makes those from setup_scheme to setup_time.
void setup_mesh(setup *s);
void setup_equation(setup *s);
void setup_scheme(setup *s);
void setup_two_phase(setup *s);
void setup_regions(setup *s);
void setup_materials(setup *s);
void setup_tensors(setup *s);
void setup_velocity(setup *s);
void setup_boundaries(setup *s);
void setup_points(setup *s);
void setup_contacts(setup *s);
void setup_time(setup *s);
void setup_flow(setup *s);

// Compiles data, and remembers them so that steps can end where they jump.
formula *setup_formula(setup *s, const entry *e, int allowed);
fvdeg_field setup_field(setup *s, const entry *e); // zero for a null entry
double field_at(const fvdeg_field *field, const double *x, double t);
fvdeg_rate setup_rate(formula *f);
int setup_holds(const double *x, void *condition); // a formula as an fvdeg_predicate

void setup_position(const setup *s, const section *point, double *x);
// The entry for the pressure that goes with a section's entry for the saturation, which it may complete.
fvdeg_boundary setup_second_phase(setup *s, const section *own, fvdeg_boundary *first);

// The key as region index has it, from its own section or else from [equation]. Index -1 is the
// rest of the domain.
const entry *region_get(const setup *s, int index, const char *key);
const entry *region_override(const setup *s, const char *key); // in any [material], or null
int region_of_cell(const setup *s, int cell);
const locator *region_finder(setup *s);
fvdeg_field region_field(setup *s, const char *key); // each region with its own formula

#endif
