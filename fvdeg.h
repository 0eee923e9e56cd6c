/* fvdeg.h - finite volumes for nonlinear, degenerate convection-diffusion
   One header, C99 or C++11, libc and libm only. MIT licence or public domain: see the end.

QUICK START

   In exactly one source file, define FVDEG_IMPLEMENTATION before the include. Link with -lm.

      #define FVDEG_IMPLEMENTATION
      #include "fvdeg.h"

      static fvdeg_real bump(const fvdeg_real *x, fvdeg_real t, void *user) { return fabs(x[0]) < 0.2; }

      int main(void) { // the porous medium equation u_t = (u^2)_xx
          fvdeg_error err;
          fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.lo = {-1}, .hi = {1}, .cells = {200}}, &err);
          fvdeg_solver *s = fvdeg_create(&(fvdeg_problem){
              .mesh = mesh, .material.phi = fvdeg_power(2), .initial.fn = bump}, &err);
          if (!s || fvdeg_advance(s, 0.1, &err) || fvdeg_write_csv(s, stdout, &err))
              return fprintf(stderr, "%s\n", err.text), 1;
          fvdeg_free(s);
          fvdeg_mesh_free(mesh);
      }

   The declarations below this manual are the reference. Search for ">>mesh" and so on to move between sections.

THE EQUATION

      d/dt b(u) + div( q f(u) - tensor grad phi(u) ) + reaction(u) = source

   in 1D, 2D or 3D, also in cylindrical and spherical coordinates, where amounts are those of the whole ring or shell.
   The laws must be continuous in u. b and phi must not fall, but either may be flat, at a point or over an interval.
   Give k = phi', which may jump, if phi has no closed form. q is zero, and f idle, unless problem.velocity is set.
   Laws and tensor belong to a material, and may jump from one region of the mesh to the next. u is continuous there,
   so for melting in two materials take the temperature as u, with a steep ramp in b.

      heat              .phi = fvdeg_linear(diffusivity)
      porous medium     .phi = fvdeg_power(m)
      Stefan            .phi = fvdeg_melting(latent, solid, liquid); u is the enthalpy
      Richards          .soil = {.model = fvdeg_van_genuchten, ...}; u is the head, and the last axis points up
      sedimentation     .f.fn and .phi.fn, with problem.velocity.value
      two-phase flow    problem.model = fvdeg_two_phase_model(&description)
      any N species     problem.model = fvdeg_species_model(&description)

CONVENTIONS

   Descriptions are plain structs in which zero is a good default. In C++, start from "fvdeg_problem p = {};" and
   assign. Meshes and solvers are opaque, and the caller frees them: solvers first.

   A call that can fail returns a status (FVDEG_OK is 0) or a null handle, and writes a sentence to its last argument.
   The library never prints, exits or aborts. A solver that has failed holds its last accepted state.

   No tolerance depends on the units. A law's slope is optional; differences cost two more calls. A law must be
   right only over the values that the solution takes: where an iterate finds it to be NaN or falling, the solver
   stays on the good side. If it must not even be called outside some range, set material.range.

   All memory is taken when an object is made; stepping allocates nothing. There is no global state: each solver
   may run on a thread of its own, and they may share a mesh. (With fvdeg_memory, give each thread its own.) A
   caller's buffer is a stack: it gets its bytes back only if objects are freed newest first.

   A program written against one release builds and runs with every later one, and what fvdeg_save wrote can be
   restored, given the same precision and byte order. Fields are only ever appended, so recompile all files together.
   Private fields, names with "fvdeg__", the wording of sentences and the last digits of results may change.

BOUNDARIES

   The boundary is closed unless problem.boundaries says otherwise. An entry picks facets by name or tag.

      u given           .condition = FVDEG_DIRICHLET, .data = ...
      flux given        .condition = FVDEG_INFLOW, .data = ...
      Robin, radiation  .condition = FVDEG_INFLOW, .rate.fn = ...
      free drainage     .condition = FVDEG_OUTFLOW
      rain, drying      .condition = FVDEG_INFLOW, .data = ..., .limit = {driest head, depth of ponding}
      seepage face      .condition = FVDEG_INFLOW, .limit = {-FVDEG_INF, 0}

   Give both ends of a limit or a range: one that is left out is 0, and two zeros mean none. Where entries meet at a
   node, a Dirichlet value wins, and of two the later. It takes effect with the first step, not at the start. The
   axis r = 0 needs no entry, and one for the whole boundary leaves it out.

CHOOSING A SCHEME

   Name nothing, and the library picks what is consistent on your mesh and tensor. fvdeg_describe says what, and why.

      volumes            needs                                        keeps
      fvdeg_voronoi      a box with a diagonal tensor, or a Delaunay  mass and bounds
                         mesh (mended in 2D) with a scalar one
      fvdeg_cells        a box likewise, acute triangles, or other    mass and bounds; Dirichlet data are weak,
                         orthogonal cells                             so an outflow boundary may ignore them
      fvdeg_barycentric  nothing                                      mass; with fvdeg_positive also u >= 0

   The default is the first row if it fits, else the third: there with fvdeg_godunov, plus fvdeg_positive if k(0) = 0,
   or for a soil with fvdeg_upstream. Those are of first order wherever something flows or k varies. Volumes that
   you name and that do not fit are refused, unless problem.insist is set. Few meshes of tetrahedra fit the first.
   Without a monotone flux a step can fail: with fvdeg_upstream if k jumps or is infinite, and with fvdeg_positive if
   b is flat where k vanishes.

   On the first two, the default flux is fvdeg_local_dirichlet (Eymard, Fuhrmann and Gaertner 2004): the exact flux of
   the steady 1D problem between two nodes. It is of second order, keeps fronts sharp and a hydrostatic column at
   rest, and costs from two to ten times what fvdeg_upwind or fvdeg_godunov do, which are of first order.

   With a monotone flux on volumes that fit, and no reaction that falls with u, each implicit Euler step has exactly
   one solution, whatever its length. Newton's method finds it with these safeguards, in turn: bounds, a better
   variable than u, nonlinear Gauss-Seidel, a line search, continuation in the length of the step, and last a cut of
   the step. fvdeg_count tells which were needed. u stays within its data unless a source, an inflow, or a flow into
   a wall or another material raises it. Systems have only the bounds that you give them, in fvdeg_unknown.range.
   A soil may start or become full with no head held and no specific storage: its mass then sets the level.

   f's turning points are found by sampling at 1/64 of the spread of the data, so a narrower wiggle can be missed.

TIME

   With no time.step, steps follow an estimate of their error (time.tolerance), by backward differences of order 1 to
   5; for systems, up to 2. Mass is kept to rounding after every step, and so are bounds that implicit Euler keeps,
   if they are constants. The error is that of b(u), as a root mean square over the domain: the head in very dry or
   in saturated soil is known less well. With time.step, the default is implicit Euler. The explicit methods divide
   a step that is unstable.

   Before each free step, boundary data, point sources and a material's source are sampled in time for pulses. One
   that is short or very local can still be stepped over, as can one in the velocity or in a system's own callbacks:
   list sudden changes in time.jumps, or set time.max_step.

   fvdeg_steady needs no good guess. If nothing fixes the level of u, the state keeps the mass that it has. A system
   that only creeps to its rest, as a phase does whose mobility vanishes, is taken to be there when the longest steps
   that can be solved move under 1e-3 of it. For two-phase flow the search can fail; then advance to a late time.

   Between calls, and in time.on_step, you may change whatever your callbacks read, or use fvdeg_set_values,
   fvdeg_set_boundary and fvdeg_set_material. Prefer those for a sudden change, as they also restart the method.

LINEAR SOLVERS

   The default is tridiagonal, band or sparse LU for small problems; an iteration with LU in reserve for larger ones;
   and beyond about 10,000 nodes in 3D or 600,000 in 2D, an iteration with multigrid alone. That may stall on a matrix
   that is far from monotone: then name fvdeg_sparse_lu. All can be used alone. problem.linear takes your own solver,
   and fvdeg_residual hands the equations to another integrator.

FIRMWARE

   Define FVDEG_FLOAT, FVDEG_STATIC, FVDEG_LEAN_ONLY, FVDEG_NO_MALLOC, FVDEG_NO_STDIO and FVDEG_NO_MESSAGES, and let
   the linker drop unused sections. Point box.memory and problem.memory to one fvdeg_memory with a buffer, and call
   fvdeg_create_lean. In 1D, FVDEG_LEAN_BYTES is enough. Otherwise make the solver once on the host, and read
   memory.needed. After FVDEG_NO_MEMORY that is what was asked for so far: for a lean 1D solver, all that it needs,
   once the mesh and the description have fitted.

   A lean solver links only what its problem names. It defaults to fvdeg_upwind, so name fvdeg_godunov if f falls
   anywhere; and to implicit Euler, so it needs time.step (or fvdeg_bdf). Unless it is scalar and on a 1D box that is
   not periodic, it needs volumes and linear named too. Its safeguards are a line search and cuts, so set
   material.range, and give a soil with n < 2 an air_entry. It has no point sources, contacts, data per cell, cell
   means, element fluxes, explicit methods or steady states of closed domains.

   problem.iterations_per_call bounds the work of an advance; go on with fvdeg_resume. fvdeg_advance_by keeps time and
   totals exact over years of small steps, also in single precision. Under the implicit methods, changes in u of
   less than a rounding add up too. Write callbacks so that they do not subtract large, near numbers: Newton's method
   stalls on the steps that rounding makes. fvdeg_save and fvdeg_restore carry a run across deep sleep.

MACROS (the same in every file that includes the header, apart from the first)

      FVDEG_IMPLEMENTATION  compiles the library into this file
      FVDEG_STATIC          makes it private to this file
      FVDEG_FLOAT           single precision throughout
      FVDEG_NO_STDIO        no readers or writers
      FVDEG_NO_MALLOC       memory comes from fvdeg_memory alone
      FVDEG_NO_MESSAGES     errors have a status but no sentence
      FVDEG_LEAN_ONLY       a smaller library that makes only lean solvers of the scalar equation
      FVDEG_NO_SIMD         portable kernels only
      FVDEG_ASSERT(c)       checks the library's own invariants; off by default

   Do not compile the implementation with -ffast-math: it relies on NaN, infinity and compensated sums.
*/

#ifndef FVDEG_H
#define FVDEG_H

#include <math.h>
#include <stddef.h>
#ifndef FVDEG_NO_STDIO
#include <stdio.h>
#endif

#define FVDEG_VERSION_MAJOR 1
#define FVDEG_VERSION_MINOR 0
#define FVDEG_VERSION_PATCH 0

#if defined(FVDEG_STATIC) && defined(__GNUC__)
#define FVDEG_API static __attribute__((unused))
#elif defined(FVDEG_STATIC)
#define FVDEG_API static
#else
#define FVDEG_API extern
#endif

#ifdef __cplusplus
extern "C" {
#endif

// >>base ------------------------------------------------------------------------------------------

#ifdef FVDEG_FLOAT
typedef float fvdeg_real;
#else
typedef double fvdeg_real;
#endif

#define FVDEG_INF ((fvdeg_real)INFINITY)

typedef enum fvdeg_status {
    FVDEG_OK,
    FVDEG_UNFINISHED,     // no fault: the call used up its iterations; fvdeg_resume goes on
    FVDEG_STOPPED,        // no fault: the step callback asked to stop
    FVDEG_BAD_INPUT,      // a description or an argument breaks a rule
    FVDEG_BAD_MESH,       // the mesh is broken, or unfit for the scheme that was named
    FVDEG_BAD_FILE,       // a file cannot be read, understood or written
    FVDEG_BAD_LAW,        // a callback gave no number, or a law decreases that must not
    FVDEG_NO_MEMORY,      // the allocator refused, or the buffer is too small
    FVDEG_SINGULAR,       // a linear system could not be solved
    FVDEG_NO_CONVERGENCE, // a step failed at every size that was tried
    FVDEG_NO_STEADY_STATE // none exists, or none was found
} fvdeg_status;

// Every call that can fail takes one of these last, and accepts null in its place.
typedef struct fvdeg_error {
    fvdeg_status status;
#ifdef FVDEG_NO_MESSAGES
    char text[1];
#else
    char text[252]; // one sentence that names the cause and the place
#endif
} fvdeg_error;

// Where memory comes from: a buffer, else your allocator, else malloc. A null pointer to this
// struct means malloc too. It must outlive every object made from it, and serves one thread.
typedef struct fvdeg_memory {
    void *buffer; // aligned for a pointer and for fvdeg_real
    size_t size;
    void *(*allocate)(size_t bytes, void *user);
    void (*release)(void *block, void *user);
    void *user;
    size_t used;    // kept by the library: bytes that objects hold now
    size_t needed;  // kept by the library: the most that was asked for, granted or not
    size_t scratch; // Private: bytes that a running set-up holds besides
} fvdeg_memory;

// An interval. lo == hi, as in a zeroed struct, means no bounds; FVDEG_INF leaves one side open.
typedef struct fvdeg_range {
    fvdeg_real lo, hi;
} fvdeg_range;

// A quantity in space and time: fn(x, t, user) if fn is set, else value. Wherever the library
// passes a point x, it has three entries, and those beyond the mesh's dimension are zero.
typedef struct fvdeg_field {
    fvdeg_real value;
    fvdeg_real (*fn)(const fvdeg_real *x, fvdeg_real t, void *user);
    void *user;
} fvdeg_field;

// >>laws ------------------------------------------------------------------------------------------

// A function of u. Set fn (and slope, or leave it to differences), or call a maker below.
typedef struct fvdeg_law {
    fvdeg_real (*fn)(fvdeg_real u, void *user);
    fvdeg_real (*slope)(fvdeg_real u, void *user);
    void *user;
    // Private: set by the makers.
    fvdeg_real (*built_in)(const struct fvdeg_law *law, fvdeg_real u, fvdeg_real *slope);
    const fvdeg_real *rows;
    const char *fault;
    fvdeg_real p[3];
} fvdeg_law;

FVDEG_API fvdeg_law fvdeg_linear(fvdeg_real c); // c u
FVDEG_API fvdeg_law fvdeg_power(fvdeg_real m);  // u^m, continued as an odd function; m > 0
// Straight lines through count rows (u, value), u increasing; constant beyond the ends.
// The rows are borrowed for as long as the law is used.
FVDEG_API fvdeg_law fvdeg_table(const fvdeg_real *rows, int count);
// Melting and freezing, as phi, with u the enthalpy per volume above that of the solid at its
// melting point: solid u below 0, then 0 up to latent, then liquid (u - latent). solid and liquid
// are the diffusivities, conductivity over heat capacity.
FVDEG_API fvdeg_law fvdeg_melting(fvdeg_real latent, fvdeg_real solid, fvdeg_real liquid);
// The law's value at u, and its slope there unless slope is null. An unset law is zero.
FVDEG_API fvdeg_real fvdeg_law_at(const fvdeg_law *law, fvdeg_real u, fvdeg_real *slope);

// A function of u, x and t, for reactions and boundary exchange. The slope in u is optional.
typedef struct fvdeg_rate {
    fvdeg_real (*fn)(fvdeg_real u, const fvdeg_real *x, fvdeg_real t, void *user);
    fvdeg_real (*slope)(fvdeg_real u, const fvdeg_real *x, fvdeg_real t, void *user);
    void *user;
} fvdeg_rate;

// Water content and conductivity at one head, with their slopes.
typedef struct fvdeg_moisture {
    fvdeg_real theta, dtheta, k, dk;
} fvdeg_moisture;

// A soil for Richards' equation, whose unknown u is the pressure head.
typedef struct fvdeg_soil {
    fvdeg_moisture (*model)(const struct fvdeg_soil *soil, fvdeg_real head); // below, or your own
    fvdeg_real theta_r, theta_s;                                             // residual and saturated water content
    fvdeg_real alpha;        // 1/length; Brooks-Corey: 1/(air-entry suction)
    fvdeg_real n;            // van Genuchten's n > 1; Brooks-Corey: the pore-size index
    fvdeg_real ks;           // saturated conductivity
    fvdeg_real tortuosity;   // Mualem's l; 0 means 0.5 (Brooks-Corey: 1)
    fvdeg_real air_entry;    // van Genuchten: a suction >= 0 up to which the soil stays full
    fvdeg_real storage;      // specific storage: storage * head is added to theta at head > 0
    const fvdeg_real *table; // fvdeg_soil_table: rows (head, theta, k), head increasing
    int rows;
    void *user;
} fvdeg_soil;

FVDEG_API fvdeg_moisture fvdeg_van_genuchten(const fvdeg_soil *soil, fvdeg_real head);
FVDEG_API fvdeg_moisture fvdeg_brooks_corey(const fvdeg_soil *soil, fvdeg_real head);
FVDEG_API fvdeg_moisture fvdeg_gardner(const fvdeg_soil *soil, fvdeg_real head);
FVDEG_API fvdeg_moisture fvdeg_soil_table(const fvdeg_soil *soil, fvdeg_real head);

// Water uptake by roots (Feddes 1978), as a reaction: demand(x, t), per volume, times a factor that
// is 0 above head[0], 1 from head[1] down to head[2], 0 below head[3], and linear in between.
typedef struct fvdeg_roots {
    fvdeg_field demand;
    fvdeg_real head[4];
} fvdeg_roots;

FVDEG_API fvdeg_rate fvdeg_root_uptake(fvdeg_roots *roots); // borrows roots

// The terms of  d/dt b(u) + div(q f(u) - tensor grad phi(u)) + reaction = source  in one region.
typedef struct fvdeg_material {
    const char *name; // the region by name,
    int tag;          // or by tag; both are ignored in fvdeg_problem.material
    fvdeg_law b;      // nondecreasing; unset: u
    fvdeg_law phi;    // nondecreasing; or else
    fvdeg_law k;      // its slope, >= 0; both unset: no diffusion
    fvdeg_law f;      // unset: u
    fvdeg_soil soil;  // in place of the four: b = theta, k = f = conductivity
    fvdeg_rate reaction;
    fvdeg_field source;
    fvdeg_real tensor[3][3]; // symmetric positive definite in the mesh's dimension; unset: identity
    fvdeg_range range;       // where the laws hold: they are never called outside it
} fvdeg_material;

// The laws at one value of u. dk is filled in only when the material gives k or a soil, and phi
// only when it gives phi.
typedef struct fvdeg_sample {
    fvdeg_real u, phi, k, dk, f, df;
} fvdeg_sample;

// A material as the fluxes see it. Set the first field or two and leave the rest zero; zero the
// rest again after a law has changed.
typedef struct fvdeg_laws {
    const fvdeg_material *material;
    fvdeg_real tolerance; // of fvdeg_local_dirichlet, relative; 0: near rounding
    fvdeg_real scale;     // a typical size of u, for differences and searches; 0: unknown
    fvdeg_real log_shift; // > 0: fvdeg_upstream and fvdeg_positive use the potential log(u + shift)
    // Private: the turning points of f between seen[0] and seen[1], and how the search goes on.
    fvdeg_real seen[2], origin, unit, turn[6];
    short turns, way[2];
} fvdeg_laws;

FVDEG_API fvdeg_sample fvdeg_sample_at(const fvdeg_laws *laws, fvdeg_real u);

// >>fluxes ----------------------------------------------------------------------------------------

// A flux per unit area from the value a to the value b, and its derivatives by both.
typedef struct fvdeg_flux {
    fvdeg_real g, da, db;
} fvdeg_flux;

// A two-point flux g(a, b, q, h): q is the velocity from a towards b and h the distance.
// h = FVDEG_INF leaves convection alone; h < 0 is a negative coupling on a mesh that is not
// admissible. Where only k is given, phi(a) - phi(b) stands for (k(a) + k(b))/2 (a - b), except in
// fvdeg_local_dirichlet, which integrates k.
typedef fvdeg_flux fvdeg_flux_fn(fvdeg_laws *laws, const fvdeg_sample *a, const fvdeg_sample *b, fvdeg_real q,
                                 fvdeg_real h);

FVDEG_API fvdeg_flux_fn fvdeg_local_dirichlet;    // exact for the steady 1D problem; monotone
FVDEG_API fvdeg_flux_fn fvdeg_upwind;             // monotone if f is nondecreasing
FVDEG_API fvdeg_flux_fn fvdeg_godunov;            // monotone
FVDEG_API fvdeg_flux_fn fvdeg_engquist_osher;     // monotone
FVDEG_API fvdeg_flux_fn fvdeg_lax_friedrichs;     // the local form; monotone, but slow, and jumps where f has a kink
FVDEG_API fvdeg_flux_fn fvdeg_scharfetter_gummel; // exact for linear laws; secants otherwise
FVDEG_API fvdeg_flux_fn fvdeg_centred;            // second order; monotone if h |q f'| <= 2 k
FVDEG_API fvdeg_flux_fn fvdeg_midpoint;           // upwind f, with k((a + b)/2) (a - b)/h
FVDEG_API fvdeg_flux_fn fvdeg_upstream;           // k and f from upstream of the total potential

// A triangle or tetrahedron, for fluxes that need all its corners. Edge e runs from corner
// ends[e][0] to corner ends[e][1]; N_e is the vector area of the dual face that crosses it.
typedef struct fvdeg_element {
    int corners, edges;
    const unsigned char (*ends)[2];
    const fvdeg_sample *at[4]; // dk is always filled in
    const fvdeg_real *beta;    // beta[e * edges + d] = N_e . tensor N_d / volume
    fvdeg_real g[6], dg[6][4]; // result: the diffusive flux along each edge; by each corner's u
} fvdeg_element;

typedef void fvdeg_element_fn(const fvdeg_laws *laws, fvdeg_element *element);

FVDEG_API fvdeg_element_fn fvdeg_positive; // Quenjel 2019: u >= 0 on any mesh, for any tensor

// >>mesh ------------------------------------------------------------------------------------------

#define FVDEG_MAX_CORNERS 32 // of one polygon

typedef struct fvdeg_mesh fvdeg_mesh;

// A tensor grid. Its dimension is the number of leading nonzero entries of cells. Vertices and
// cells are numbered with x fastest. Its sides have the tags 1 to 6 and the names xmin, xmax, ymin,
// ymax, zmin, zmax.
typedef struct fvdeg_box {
    fvdeg_real lo[3], hi[3];
    int cells[3];
    fvdeg_real grading[3];      // the last cell's width over the first one's; 0: uniform
    const fvdeg_real *lines[3]; // cells + 1 increasing coordinates, in place of lo, hi and grading
    int periodic[3];            // nonzero: the two sides along this axis are one
    fvdeg_memory *memory;
} fvdeg_box;

// A mesh as arrays, which are copied. Indices start at 0. Cells are segments, polygons, or in 3D
// tetrahedra, pyramids, prisms and hexahedra with their corners in Gmsh's order, mirrored or not.
typedef struct fvdeg_arrays {
    int dimension, vertex_count, cell_count;
    const fvdeg_real *vertices; // dimension coordinates each
    const int *cells;           // the corners of one cell after another
    const int *cell_sizes;      // corners per cell; null: simplices
    const int *regions;         // a tag per cell; null: 0
    const fvdeg_real *centres;  // a point per cell for fvdeg_cells; null: found from the corners
    int facet_count;            // tagged facets only; one in several groups is listed once for each
    const int *facets;
    const int *facet_sizes; // corners per facet; null: dimension
    const int *facet_tags;
    fvdeg_memory *memory;
} fvdeg_arrays;

// Each returns a new mesh, which the caller frees, or null.
FVDEG_API fvdeg_mesh *fvdeg_mesh_box(const fvdeg_box *box, fvdeg_error *err);
FVDEG_API fvdeg_mesh *fvdeg_mesh_arrays(const fvdeg_arrays *arrays, fvdeg_error *err);
// A uniform 2D box with each cell cut into 14 triangles, acute if the cell is a square (FVCA5
// family 1), and each of those into cuts^2 similar ones.
FVDEG_API fvdeg_mesh *fvdeg_mesh_acute(const fvdeg_box *box, int cuts, fvdeg_error *err);
// Halves every edge. Tags and names carry over, but not centres, and a box stays a box.
FVDEG_API fvdeg_mesh *fvdeg_mesh_refine(const fvdeg_mesh *mesh, fvdeg_error *err);
// Cuts every cell into simplices, conformingly and with the same vertices. Fails on a badly warped hexahedron.
FVDEG_API fvdeg_mesh *fvdeg_mesh_split(const fvdeg_mesh *mesh, fvdeg_error *err);
FVDEG_API void fvdeg_mesh_free(fvdeg_mesh *mesh); // accepts null

// A group of cells (a region) or of facets (a boundary). Its tag is not 0; its name may be null.
typedef struct fvdeg_group {
    int tag;
    const char *name;
    int is_boundary;
    int count; // of cells or facets; ignored by the two tagging functions
} fvdeg_group;

typedef int fvdeg_predicate(const fvdeg_real *x, void *user);

// Moves the cells whose centre satisfies where into a region; adds the outer facets whose centre
// does to a boundary. The name is copied and may be null. With a null where, they only set the name.
// A tag that exists is added to, so on a box start at 7. Tag a mesh before making a solver on it.
FVDEG_API fvdeg_status fvdeg_mesh_tag_region(fvdeg_mesh *mesh, int tag, const char *name, fvdeg_predicate *where,
                                             void *user, fvdeg_error *err);
FVDEG_API fvdeg_status fvdeg_mesh_tag_boundary(fvdeg_mesh *mesh, int tag, const char *name, fvdeg_predicate *where,
                                               void *user, fvdeg_error *err);

typedef struct fvdeg_mesh_info {
    int dimension, vertices, cells;
    int boundary_facets; // facets of exactly one cell
    int groups;          // regions and boundaries together
    fvdeg_real measure;  // length, area or volume
    fvdeg_real lo[3], hi[3];
} fvdeg_mesh_info;

FVDEG_API fvdeg_mesh_info fvdeg_mesh_describe(const fvdeg_mesh *mesh);
FVDEG_API fvdeg_group fvdeg_mesh_group(const fvdeg_mesh *mesh, int index); // the mesh owns the name
FVDEG_API fvdeg_group fvdeg_mesh_find(const fvdeg_mesh *mesh, int is_boundary, const char *name); // tag 0 if none
FVDEG_API void fvdeg_mesh_vertex(const fvdeg_mesh *mesh, int vertex, fvdeg_real x[3]);
// Writes the cell's corners and returns their number; 0 if there is no such cell.
FVDEG_API int fvdeg_mesh_cell(const fvdeg_mesh *mesh, int cell, int corners[FVDEG_MAX_CORNERS]);
FVDEG_API int fvdeg_mesh_region(const fvdeg_mesh *mesh, int cell); // its tag

// >>volumes ---------------------------------------------------------------------------------------

typedef enum fvdeg_coordinates {
    FVDEG_CARTESIAN,
    FVDEG_CYLINDRICAL, // x is the radius; in 2D, y is the axis
    FVDEG_SPHERICAL    // 1D only; x is the radius
} fvdeg_coordinates;

// A kind of control volume. Pass one of the functions; there is no need to call it.
typedef const struct fvdeg__volumes_kind *fvdeg_volumes_fn(void);

FVDEG_API fvdeg_volumes_fn fvdeg_voronoi;     // unknowns at vertices; monotone on Delaunay meshes
FVDEG_API fvdeg_volumes_fn fvdeg_cells;       // unknowns in cells; needs an orthogonal mesh
FVDEG_API fvdeg_volumes_fn fvdeg_barycentric; // unknowns at vertices; any mesh, any tensor

// How fit a mesh is for two-point fluxes with an isotropic tensor.
typedef struct fvdeg_quality {
    int faces, negative_faces;       // of the Voronoi volumes
    int negative_after_flips;        // those that remain when a 2D mesh is mended
    fvdeg_real worst_face;           // the lowest face measure over edge length^(dimension - 1)
    fvdeg_real worst_face_at[3];     // the middle of that edge
    fvdeg_real non_orthogonality;    // degrees between a facet's normal and the line of cell centres
    fvdeg_real non_orthogonal_at[3]; // the middle of the worst facet
    int cells_admissible;            // nonzero: fvdeg_cells accepts the mesh
} fvdeg_quality;

FVDEG_API fvdeg_status fvdeg_mesh_quality(const fvdeg_mesh *mesh, fvdeg_quality *quality, fvdeg_error *err);

// >>linear ----------------------------------------------------------------------------------------

// A sparse matrix of n x n blocks, each block x block and stored by rows. Beside the diagonal it
// has, for each pair p = (i, j) with i != j, the blocks (i, j) at off[2p] and (j, i) at off[2p + 1].
// Pairs come in any order, and repeated ones add up.
typedef struct fvdeg_matrix {
    int n, block, pairs; // block 0 means 1
    const int *pair;     // fvdeg_tridiagonal also takes null, for (p, p + 1), as in a lean 1D solver's Jacobian
    fvdeg_real *diagonal, *off;
    int dimension; // of the mesh that it comes from, which guides fvdeg_auto_linear; 0: unknown
} fvdeg_matrix;

// A solver for one matrix, which it borrows: the pattern stays, the values may change. To plug in
// your own, put this struct first in yours.
typedef struct fvdeg_linear_solver {
    const char *name;
    // Takes in the matrix's current values. They must then stay until the last solve.
    fvdeg_status (*factor)(struct fvdeg_linear_solver *self, fvdeg_error *err);
    // Replaces the right-hand side x with the solution. An iterative solver may stop when the
    // residual, each row over its diagonal entry, has fallen by the factor tolerance; 0 asks for all
    // that the precision allows.
    fvdeg_status (*solve)(struct fvdeg_linear_solver *self, fvdeg_real *x, fvdeg_real tolerance, fvdeg_error *err);
    void (*free)(struct fvdeg_linear_solver *self);
    long factorisations, iterations; // counters
    size_t fill;                     // entries of L and U, the diagonal once
} fvdeg_linear_solver;

// Analyses the pattern and takes all memory. The library's own solvers ignore user.
typedef fvdeg_linear_solver *fvdeg_linear_fn(const fvdeg_matrix *matrix, fvdeg_memory *memory, void *user,
                                             fvdeg_error *err);

FVDEG_API fvdeg_linear_fn fvdeg_tridiagonal; // block 1, and pair p must be (p, p + 1)
FVDEG_API fvdeg_linear_fn fvdeg_band_lu;
FVDEG_API fvdeg_linear_fn fvdeg_sparse_lu;   // supernodal, under nested dissection
FVDEG_API fvdeg_linear_fn fvdeg_krylov;      // iterative, with incomplete LU and multigrid
FVDEG_API fvdeg_linear_fn fvdeg_auto_linear; // chooses among them, and reuses factors

// >>models ----------------------------------------------------------------------------------------

// The velocity q: the first of these that is set. With none, soils feel gravity and nothing else
// moves.
typedef struct fvdeg_velocity {
    const fvdeg_real *face_fluxes; // borrowed: from fvdeg_face_fluxes, for the same mesh and faces
    fvdeg_real (*stream)(const fvdeg_real *x, fvdeg_real t, void *user); // 2D: q = (d/dy, -d/dx)
    void (*fn)(const fvdeg_real *x, fvdeg_real t, fvdeg_real *q, void *user);
    fvdeg_real value[3];
    void *user;
    int steady;     // nonzero: stream or fn does not depend on t, so it is integrated once
    int no_gravity; // nonzero: soils lie level; else q = -tensor e along the last axis
} fvdeg_velocity;

typedef enum fvdeg_condition {
    FVDEG_CLOSED,
    FVDEG_DIRICHLET, // u = data
    FVDEG_INFLOW,    // the flux into the domain, per area, is data + rate(u)
    FVDEG_OUTFLOW    // the flux is q f(u) . n: free outflow, free drainage
} fvdeg_condition;

// A facet takes the last entry that matches it, and is closed if none does.
typedef struct fvdeg_boundary {
    const char *name; // the facets by name,
    int tag;          // or by tag; neither: the whole boundary
    fvdeg_condition condition;
    fvdeg_field data;
    fvdeg_rate rate;
    // Inflow gives way to u = limit.hi where u would rise above that (ponding, a seepage face), and
    // negative inflow to u = limit.lo where u would fall below (evaporation from dry soil).
    fvdeg_range limit;
    int species; // in a system, the unknown that this entry is for
} fvdeg_boundary;

typedef struct fvdeg_point_source {
    fvdeg_real x[3];
    fvdeg_field rate; // amount per time
    int species;
} fvdeg_point_source;

// Between two regions, with fvdeg_cells: the flux is (u on one side - u on the other) / resistance.
typedef struct fvdeg_contact {
    int tags[2];
    fvdeg_real resistance;
} fvdeg_contact;

// Equations other than the scalar one; made by fvdeg_species_model or fvdeg_two_phase_model.
typedef struct fvdeg_model {
    // Private.
    const struct fvdeg__model_kind *kind;
    const void *description;
} fvdeg_model;

typedef struct fvdeg_solver fvdeg_solver;

// A time-stepping method. Pass one of the functions; there is no need to call it.
typedef const struct fvdeg__method *fvdeg_method_fn(void);

typedef struct fvdeg_stepping {
    fvdeg_real start;
    fvdeg_real step;         // fixed; 0: chosen from the error (explicit methods: from stability)
    fvdeg_real tolerance;    // of a step's error, relative to the spread of b(u); 0: 1e-4
    fvdeg_real max_step;     // 0: no limit
    fvdeg_method_fn *method; // null: fvdeg_euler with a fixed step, else fvdeg_bdf
    const fvdeg_real *jumps; // borrowed, increasing: times at which data jump; steps end there
    int jump_count;
    int (*on_step)(fvdeg_solver *solver, void *user); // after each step; nonzero stops the run
    void *user;
} fvdeg_stepping;

// All that defines a run. It is copied, with its materials, boundaries and point sources. The mesh,
// the arrays marked as borrowed and whatever user pointers point to must outlive the solver.
typedef struct fvdeg_problem {
    const fvdeg_mesh *mesh;
    fvdeg_coordinates coordinates;
    fvdeg_material material;         // wherever none of the following applies
    const fvdeg_material *materials; // each stands alone, and takes nothing from material
    int material_count;
    const fvdeg_boundary *boundaries;
    int boundary_count;
    fvdeg_velocity velocity;
    fvdeg_field initial;
    const fvdeg_point_source *point_sources;
    int point_source_count;
    const fvdeg_contact *contacts;
    int contact_count;
    const fvdeg_real *cell_tensors;  // borrowed: per mesh cell, in place of the material's tensor,
    int cell_tensor_size;            // 1 (the default) entry, the diagonal, or all dimension^2
    const fvdeg_real *cell_porosity; // borrowed: per mesh cell, a factor on the storage term
    int cell_means;                  // nonzero: initial and source are averaged over each volume, not sampled
    int steady_sources;              // nonzero: no material's source ever changes, so each is taken once
    fvdeg_model model;               // unset: the scalar equation

    fvdeg_volumes_fn *volumes;      // null: chosen to suit the mesh and the tensors
    fvdeg_flux_fn *flux;            // null: fvdeg_local_dirichlet
    fvdeg_element_fn *element_flux; // barycentric volumes: does the diffusion in place of flux
    fvdeg_real flux_tolerance;      // see fvdeg_laws.tolerance
    int insist;                     // nonzero: use the named volumes even where they are unfit

    fvdeg_stepping time;
    fvdeg_real newton_tolerance; // of a fixed step or steady state, relative; 0: near rounding
    int iterations_per_call;     // > 0: an advance returns FVDEG_UNFINISHED after that many
    fvdeg_linear_fn *linear;     // null: fvdeg_auto_linear
    void *linear_user;
    fvdeg_memory *memory;
} fvdeg_problem;

// >>species ---------------------------------------------------------------------------------------

// Where and when a callback of a system is called.
typedef struct fvdeg_place {
    fvdeg_real x[3], t; // for a flux, x lies midway between a and b
    int region;         // its tag
    int boundary;       // for inflow, the index in problem.boundaries; else -1
    // For flux and inflow: the unit vector from a to b or out of the domain, the velocity along it,
    // and the distance from a to b (on the boundary, FVDEG_INF).
    fvdeg_real normal[3], q, h;
    void *user;
} fvdeg_place;

// Each takes and writes one value per species; out starts zeroed.
typedef void fvdeg_node_fn(const fvdeg_real *u, const fvdeg_place *at, fvdeg_real *out);
typedef void fvdeg_face_fn(const fvdeg_real *a, const fvdeg_real *b, const fvdeg_place *at, fvdeg_real *out);

typedef struct fvdeg_unknown {
    const char *name; // null: u0, u1, ...
    fvdeg_field initial, source;
    fvdeg_range range;  // the callbacks are never called outside it
    fvdeg_real scale;   // a typical size, for differences; 0: the largest value present
    const int *regions; // the tags of those that it lives in; null: all
    int region_count;
} fvdeg_unknown;

// count equations  d/dt storage(u) + div flux(u) + reaction(u) = source.  Of a material, only the
// tensor counts: it is a factor on the flux, and q is divided by it. An FVDEG_INFLOW entry adds its
// species' part of inflow to its data; FVDEG_OUTFLOW lets flux(u, u) pass.
typedef struct fvdeg_species {
    int count;
    const fvdeg_unknown *unknowns; // count of them; null: all zero
    fvdeg_node_fn *storage;        // null: u
    fvdeg_face_fn *flux;           // per area, from a to b; null: none
    fvdeg_node_fn *reaction;       // a loss per volume
    fvdeg_node_fn *inflow;         // per area; fvdeg_cells passes the values in the cell
    // Optional, in place of differences: out[i * count + j] is the slope of entry i by u[j]. A
    // flux's rows are twice as long: by a, then by b.
    fvdeg_node_fn *storage_slopes, *reaction_slopes, *inflow_slopes;
    fvdeg_face_fn *flux_slopes;
    void *user;
} fvdeg_species;

// For problem.model. The description must live until the solver is made, which copies it with its lists and names.
FVDEG_API fvdeg_model fvdeg_species_model(const fvdeg_species *description);

// >>twophase --------------------------------------------------------------------------------------

typedef struct fvdeg_phase {
    fvdeg_law kr;         // relative permeability, of its own effective saturation (Corey: fvdeg_power); unset: linear
    fvdeg_real viscosity; // 0: 1
    fvdeg_real density;
    fvdeg_real residual; // the saturation below which it cannot move
} fvdeg_phase;

// It injects, at the nearest node, the volume rate + index * mobility * (pressure - p) per time, or
// produces if that is negative. Centred in a square of side h, a well of radius r has the index
// permeability / (log(h / r) / (2 pi) - 1/4).
typedef struct fvdeg_well {
    fvdeg_real x[3];
    fvdeg_field rate, pressure;
    fvdeg_real index;
    fvdeg_real impurity; // what it injects has the saturation 1 - impurity
} fvdeg_well;

// Two incompressible phases in a porous medium, with one set of laws for the whole domain. Species 0 is the
// saturation u of the wetting phase, species 1 the pressure p of the other; masses, fluxes, point sources and
// FVDEG_INFLOW are the volumes of phase 0 and phase 1. The problem gives the initial u, the porosity, the
// permeability (as tensors) and, as a material's source, the total volume injected or, if negative, produced.
// Where a boundary holds p, u needs an entry too: FVDEG_DIRICHLET, FVDEG_CLOSED, or FVDEG_OUTFLOW, by which both
// phases pass as their mobilities say. With FVDEG_OUTFLOW for u, an FVDEG_INFLOW for p is the total rate. If nothing
// holds p, its mean is zero and all rates must sum to zero.
typedef struct fvdeg_two_phase {
    fvdeg_phase phase[2];
    fvdeg_law capillary;       // p less the wetting pressure, of the effective u; falls, and may be infinite at 0
    fvdeg_real pore_index;     // > 0: Brooks and Corey's laws stand for those that are unset,
    fvdeg_real entry_pressure; // with this capillary pressure at full saturation
    fvdeg_real gravity[3];     // the acceleration, such as {0, -9.81}
    fvdeg_real impurity;       // what sources inject has the saturation 1 - impurity
    int balance;               // nonzero: scales what sources produce so that all rates sum to zero
    const fvdeg_well *wells;
    int well_count;
    int global_pressure; // nonzero: that scheme, in place of upwinding phase by phase
} fvdeg_two_phase;

// For problem.model. The description must live until the solver is made, which copies it with its wells.
// A time.tolerance of 0 means 1e-3 here, as the fluxes are of first order.
FVDEG_API fvdeg_model fvdeg_two_phase_model(const fvdeg_two_phase *description);

// >>newton ----------------------------------------------------------------------------------------

typedef struct fvdeg_counters {
    long steps;          // accepted
    long rejected_steps; // by the error estimate
    long cut_steps;      // taken again at a smaller size because Newton failed
    long solves;         // nonlinear systems
    long plain_solves;   // those that needed none of the safeguards counted below
    long newton_iterations;
    long residuals; // evaluations, with or without the Jacobian
    long factorisations, linear_iterations;
    long line_searches;    // solves that shortened a Newton step
    long variable_changes; // solves that went on in a better variable than u
    long relaxations;      // solves that called on nonlinear Gauss-Seidel
    long continuations;    // solves that were approached through easier ones
} fvdeg_counters;

// >>guard -----------------------------------------------------------------------------------------

// Newton's safeguards for the scalar equation need no settings.

// >>time ------------------------------------------------------------------------------------------

FVDEG_API fvdeg_method_fn fvdeg_euler;          // implicit, first order
FVDEG_API fvdeg_method_fn fvdeg_bdf2;           // implicit, second order
FVDEG_API fvdeg_method_fn fvdeg_bdf;            // implicit, of variable order; fixed steps: second
FVDEG_API fvdeg_method_fn fvdeg_explicit_euler; // scalar equation only, as are the next two
FVDEG_API fvdeg_method_fn fvdeg_heun;           // explicit, second order in time
FVDEG_API fvdeg_method_fn fvdeg_muscl;          // Heun with limited slopes along grid lines

// Steps to the time t, or on by a duration, and lands there exactly. After a failure the solver
// holds the last accepted state and can still be used.
FVDEG_API fvdeg_status fvdeg_advance(fvdeg_solver *solver, fvdeg_real t, fvdeg_error *err);
FVDEG_API fvdeg_status fvdeg_advance_by(fvdeg_solver *solver, fvdeg_real duration, fvdeg_error *err);
// Goes on with an advance that returned FVDEG_UNFINISHED or FVDEG_STOPPED.
FVDEG_API fvdeg_status fvdeg_resume(fvdeg_solver *solver, fvdeg_error *err);
// Replaces the state, which is the guess, with the steady one for the data at the current time. It runs to
// its end, whatever iterations_per_call is.
FVDEG_API fvdeg_status fvdeg_steady(fvdeg_solver *solver, fvdeg_error *err);

// >>solver ----------------------------------------------------------------------------------------

// Two macros change the structs. A file that makes a solver fails to link if it disagrees with the library on them.
#if defined(FVDEG_FLOAT) && defined(FVDEG_NO_MESSAGES)
#define fvdeg_create fvdeg_create_float_no_messages
#define fvdeg_create_lean fvdeg_create_lean_float_no_messages
#elif defined(FVDEG_FLOAT)
#define fvdeg_create fvdeg_create_float
#define fvdeg_create_lean fvdeg_create_lean_float
#elif defined(FVDEG_NO_MESSAGES)
#define fvdeg_create fvdeg_create_no_messages
#define fvdeg_create_lean fvdeg_create_lean_no_messages
#endif

FVDEG_API fvdeg_solver *fvdeg_create(const fvdeg_problem *problem, fvdeg_error *err);
// For firmware: links little beyond what the problem names. See the manual for what it leaves out.
FVDEG_API fvdeg_solver *fvdeg_create_lean(const fvdeg_problem *problem, fvdeg_error *err);
FVDEG_API void fvdeg_free(fvdeg_solver *solver); // accepts null

// Bytes, a multiple of 8, that suffice for a 1D box and a lean solver with the default volumes, linear
// solver and method; a source takes one fvdeg_real more per node. layers is material_count or, if that is
// more, the number of stretches of cells with a region tag. Their names may have 15 letters.
#define FVDEG_LEAN_BYTES(nodes, layers, boundaries)                                                                    \
    (8 * (((size_t)(nodes) * (23 * sizeof(fvdeg_real) + 4 * sizeof(int) + 3) +                                         \
           (size_t)(layers) * (sizeof(fvdeg_material) + 32 * sizeof(fvdeg_real) + 14 * sizeof(void *) + 72) +          \
           (size_t)(boundaries) * (sizeof(fvdeg_boundary) + 3 * sizeof(fvdeg_real)) + sizeof(fvdeg_problem) +          \
           112 * sizeof(fvdeg_real) + 152 * sizeof(void *) + 384) /                                                    \
          8))

// Changes between steps follow. What they add to the mass is booked, so the balance still closes.

// Overwrites count entries of fvdeg_values, from first on.
FVDEG_API fvdeg_status fvdeg_set_values(fvdeg_solver *solver, int first, int count, const fvdeg_real *values,
                                        fvdeg_error *err);
// Replaces the data, rate and limit of boundaries[index]. Its facets stay, and condition must be what it was.
FVDEG_API fvdeg_status fvdeg_set_boundary(fvdeg_solver *solver, int index, const fvdeg_boundary *boundary,
                                          fvdeg_error *err);
// Replaces materials[index], or material if index is -1; its region and tensor stay.
FVDEG_API fvdeg_status fvdeg_set_material(fvdeg_solver *solver, int index, const fvdeg_material *material,
                                          fvdeg_error *err);

// Saves state, time and accumulated fluxes, if size suffices; returns the bytes that they take.
FVDEG_API size_t fvdeg_save(const fvdeg_solver *solver, void *bytes, size_t size);
// Those bytes, for the scalar equation.
#define FVDEG_SAVED_BYTES(nodes, boundaries) (24 + (size_t)((nodes) + (boundaries) + 5) * 2 * sizeof(fvdeg_real))
// Sets them again, in a solver made from the same problem. Changes to its boundaries and materials are not saved.
FVDEG_API fvdeg_status fvdeg_restore(fvdeg_solver *solver, const void *bytes, size_t size, fvdeg_error *err);

// For an outside integrator: the residual, at the trial values and the time t + dt, of an implicit
// Euler step from the current state (dt = FVDEG_INF: of the steady equation). Both arrays have
// nodes * species entries. If jacobian is not null it is pointed to the solver's own matrix, which
// holds until the solver is next used.
FVDEG_API fvdeg_status fvdeg_residual(fvdeg_solver *solver, const fvdeg_real *values, fvdeg_real dt,
                                      fvdeg_real *residual, const fvdeg_matrix **jacobian, fvdeg_error *err);

// >>results ---------------------------------------------------------------------------------------

typedef struct fvdeg_info {
    const fvdeg_mesh *mesh; // the problem's
    int species;            // values per node
    int unknowns;           // control volumes; they are the first nodes
    int nodes;              // those, and points on faces that fvdeg_cells adds where it needs them
    int faces;              // between volumes, then on the boundary
    int in_cells;           // nonzero: unknown i belongs to cell i; else see fvdeg_vertex_node
    int monotone;           // nonzero: the guarantees for monotone schemes hold
    const char *volumes, *flux, *method, *linear; // the names of what is in use
    const char *note;                             // a sentence: why these, and what they guarantee
} fvdeg_info;

FVDEG_API fvdeg_info fvdeg_describe(const fvdeg_solver *solver);
FVDEG_API fvdeg_counters fvdeg_count(const fvdeg_solver *solver);
FVDEG_API fvdeg_real fvdeg_time(const fvdeg_solver *solver);
// The state, with the species of a node side by side. The solver owns it; it changes with each step.
FVDEG_API const fvdeg_real *fvdeg_values(const fvdeg_solver *solver);
FVDEG_API const char *fvdeg_species_name(const fvdeg_solver *solver, int species);
// Writes the node's point to x and returns the measure of its volume.
FVDEG_API fvdeg_real fvdeg_node(const fvdeg_solver *solver, int node, fvdeg_real x[3]);
FVDEG_API int fvdeg_vertex_node(const fvdeg_solver *solver, int vertex); // differs if periodic
// Interpolates every species at the point x, which has the mesh's dimension.
FVDEG_API fvdeg_status fvdeg_probe(const fvdeg_solver *solver, const fvdeg_real *x, fvdeg_real *values,
                                   fvdeg_error *err);

// In what follows, species is 0 for the scalar equation; an index out of range gives NaN.
typedef struct fvdeg_balance {
    fvdeg_real initial, mass; // the integral of b(u), at the start and now
    fvdeg_real inflow;        // through the boundary since the start
    fvdeg_real produced;      // by sources less reactions since the start
    fvdeg_real imposed;       // by fvdeg_set_values, fvdeg_set_material and fvdeg_steady
    fvdeg_real error;         // what these leave unexplained, relative to the largest amount
} fvdeg_balance;

FVDEG_API fvdeg_balance fvdeg_mass_balance(const fvdeg_solver *solver, int species);

typedef struct fvdeg_inflow {
    fvdeg_real rate;  // into the domain, at the end of the last step; 0 until a new or restored solver takes one
    fvdeg_real total; // since the start
} fvdeg_inflow;

// Through the facets that boundaries[index] governs. List a part as FVDEG_CLOSED or repeat an entry
// under another tag to have it counted apart.
FVDEG_API fvdeg_inflow fvdeg_boundary_inflow(const fvdeg_solver *solver, int index, int species);

typedef struct fvdeg_integrals {
    fvdeg_real volume, u, mass, min, max; // the integrals of 1, u and b(u); the extremes of u
} fvdeg_integrals;

// Over the region with this tag; 0: over the whole domain.
FVDEG_API fvdeg_integrals fvdeg_integrate(const fvdeg_solver *solver, int tag, int species);

typedef struct fvdeg_norms {
    fvdeg_real l1, l2, max;
} fvdeg_norms;

// Of u - exact at the nodes, weighted by their volumes. A null exact gives the norms of u.
FVDEG_API fvdeg_norms fvdeg_distance(const fvdeg_solver *solver, const fvdeg_field *exact, int species);

// The nodes that a face joins; to is -1 on the boundary.
typedef struct fvdeg_face {
    int from, to;
} fvdeg_face;

FVDEG_API fvdeg_face fvdeg_face_at(const fvdeg_solver *solver, int face);
// Writes the amount per time that crosses each face in that direction.
FVDEG_API fvdeg_status fvdeg_face_fluxes(fvdeg_solver *solver, int species, fvdeg_real *fluxes, fvdeg_error *err);

typedef struct fvdeg_audit_report {
    long steps;               // that were examined
    fvdeg_real balance_error; // the largest that was seen
    fvdeg_real min, max;      // of u, over the whole run
    fvdeg_real bound_excess;  // how far u has left the range that its data allow
    long violations;          // of the local maximum principle, at nodes where it should hold
    fvdeg_real worst_violation, worst_at[3], worst_time;
    int non_equilibrium_nodes; // where a constant state is not at rest, so an extremum may arise
    fvdeg_real divergence;     // the largest net flow of q out of a volume, over the largest flow
} fvdeg_audit_report;

// Examines the last step and adds to the report, which starts zeroed. Call it at the end of a run,
// or from time.on_step to examine every step.
FVDEG_API fvdeg_status fvdeg_audit(fvdeg_solver *solver, int species, fvdeg_audit_report *report, fvdeg_error *err);
// Compares the Jacobian, and so every slope you supplied, with differences near the current state.
FVDEG_API fvdeg_status fvdeg_check_slopes(fvdeg_solver *solver, fvdeg_error *err);

// >>files -----------------------------------------------------------------------------------------

#ifndef FVDEG_NO_STDIO
// Reads Gmsh 2.2 and 4.1 (ASCII or binary), FVCA5 typ1 and typ2, or Triangle and TetGen (name any one of the set's
// files). Unused nodes and axes along which the mesh is level are dropped; a tilted surface is refused. Cells of
// higher order count by their corners. A cell in several Gmsh groups goes to the smallest. For Triangle and TetGen
// the region is the first attribute, and .edge wins over .poly.
FVDEG_API fvdeg_mesh *fvdeg_mesh_read(const char *path, fvdeg_memory *memory, fvdeg_error *err);

// The contents of a file; name tells the members of a Triangle or TetGen set apart by its ending.
typedef struct fvdeg_file {
    const char *name;
    const void *bytes;
    size_t size;
} fvdeg_file;

FVDEG_API fvdeg_mesh *fvdeg_mesh_parse(const fvdeg_file *files, int count, fvdeg_memory *memory, fvdeg_error *err);

// One row per unknown: its point, then its values.
FVDEG_API fvdeg_status fvdeg_write_csv(const fvdeg_solver *solver, FILE *file, fvdeg_error *err);
// A VTK unstructured grid (.vtu) with values, regions and time, for ParaView.
FVDEG_API fvdeg_status fvdeg_write_vtu(const fvdeg_solver *solver, FILE *file, fvdeg_error *err);
#endif

// >>end -------------------------------------------------------------------------------------------

#ifdef __cplusplus
}
#endif
#endif // FVDEG_H

#if defined(FVDEG_IMPLEMENTATION) && !defined(FVDEG__IMPLEMENTED)
#define FVDEG__IMPLEMENTED

// >>base ==========================================================================================
// Arithmetic in the chosen precision, error sentences, and memory.

#include <float.h>
#include <limits.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>
#ifndef FVDEG_NO_MALLOC
#include <stdlib.h>
#endif

// Guards the library's own invariants, never the caller's input.
#ifndef FVDEG_ASSERT
#define FVDEG_ASSERT(condition) ((void)0)
#endif

// Whether a solver can be more than a lean one of the scalar equation. If not, the compiler drops what this guards.
#ifdef FVDEG_LEAN_ONLY
#define FVDEG__FULL 0
#else
#define FVDEG__FULL 1
#endif

#ifdef FVDEG_FLOAT
#define FVDEG__MATH(name) name##f
#define FVDEG__EPS FLT_EPSILON
#define FVDEG__TINY FLT_MIN
#define FVDEG__HUGE FLT_MAX
#define FVDEG__ROOT_EPS 3.5e-4f
#else
#define FVDEG__MATH(name) name
#define FVDEG__EPS DBL_EPSILON
#define FVDEG__TINY DBL_MIN
#define FVDEG__HUGE DBL_MAX
#define FVDEG__ROOT_EPS 1.5e-8
#endif
#define FVDEG__R(x) ((fvdeg_real)(x))
#define FVDEG__NAN ((fvdeg_real)NAN)
#define FVDEG__PI FVDEG__R(3.14159265358979323846)

// At -Os a compiler would rather call these than spend the one instruction that each takes.
#ifdef __GNUC__
#define FVDEG__INLINE static inline __attribute__((always_inline, unused))
#else
#define FVDEG__INLINE static inline
#endif

FVDEG__INLINE fvdeg_real fvdeg__abs(fvdeg_real x) { return FVDEG__MATH(fabs)(x); }
FVDEG__INLINE fvdeg_real fvdeg__sqrt(fvdeg_real x) { return FVDEG__MATH(sqrt)(x); }
FVDEG__INLINE fvdeg_real fvdeg__min(fvdeg_real a, fvdeg_real b) { return a < b ? a : b; }
FVDEG__INLINE fvdeg_real fvdeg__max(fvdeg_real a, fvdeg_real b) { return a > b ? a : b; }
FVDEG__INLINE int fvdeg__finite(fvdeg_real x) { return fvdeg__abs(x) <= FVDEG__HUGE; }

// mingw-w64's isnan draws a warning.
FVDEG__INLINE int fvdeg__is_nan(fvdeg_real x) { return !(x <= FVDEG_INF); }

// A NaN stays one.
FVDEG__INLINE fvdeg_real fvdeg__clamp(fvdeg_real x, fvdeg_real lo, fvdeg_real hi) {
    return fvdeg__min(hi, fvdeg__max(lo, x));
}

#ifdef FVDEG_FLOAT
// Right to FLT_EPSILON, in a quarter of the flash that newlib's take, and faster.
// e^x = 2^n e^r by Taylor's series; 2^n comes in two halves, so that it can overflow and underflow.
static fvdeg_real fvdeg__exp(fvdeg_real x) {
    float half[2], r;
    int32_t n, bits[2];
    if (!(fvdeg__abs(x) < 110)) return x < 0 ? 0 : x * FLT_MAX;
    n = (int32_t)(x * 1.44269504f + 254.5f), r = (float)(n - 254);
    bits[0] = n / 2 << 23, bits[1] = (n - n / 2) << 23;
    memcpy(half, bits, sizeof half);
    r = (x - r * 0.693359375f) + r * 2.12194440e-4f;
    r += r * r * (0.5f + r * (1.0f / 6 + r * (1.0f / 24 + r * (1.0f / 120 + r * (1.0f / 720 + r * (1.0f / 5040))))));
    return (1 + r) * half[0] * half[1];
}

// log(2^n (1 + f)) = n log 2 + 2 artanh(s), with s = f/(2 + f) and 1 + f between 1/sqrt 2 and sqrt 2.
static fvdeg_real fvdeg__log(fvdeg_real x) {
    const uint32_t low = 0x3f3504f3; // 1/sqrt 2
    uint32_t bits;
    float n = -127, f, s, z;
    if (x < FLT_MIN) x /= FLT_EPSILON, n -= 23;
    memcpy(&bits, &x, sizeof x);
    if (bits - 1 >= 0x7f7fffff) return x == 0 ? -FVDEG_INF : x > 0 ? x : FVDEG__NAN;
    bits += 0x3f800000 - low, n += (float)(bits >> 23), bits = (bits & 0x7fffff) + low;
    memcpy(&f, &bits, sizeof f);
    f -= 1, s = f / (2 + f), z = s * s;
    return n * 0.693147181f + (f - s * (f - z * (2.0f / 3 + z * (2.0f / 5 + z * (2.0f / 7 + z * (2.0f / 9))))));
}
#else
FVDEG__INLINE fvdeg_real fvdeg__exp(fvdeg_real x) { return exp(x); }
FVDEG__INLINE fvdeg_real fvdeg__log(fvdeg_real x) { return log(x); }
#endif

// The range with "no bounds" spelled out.
static inline fvdeg_range fvdeg__bounds(fvdeg_range range) {
    if (range.lo == range.hi) range.lo = -FVDEG_INF, range.hi = FVDEG_INF;
    return range;
}

FVDEG__INLINE void fvdeg__widen(fvdeg_range *range, fvdeg_real x) {
    range->lo = fvdeg__min(range->lo, x), range->hi = fvdeg__max(range->hi, x);
}

static inline fvdeg_real fvdeg__field_at(const fvdeg_field *field, const fvdeg_real *x, fvdeg_real t) {
    return field->fn ? field->fn(x, t, field->user) : field->value;
}

// A sum that keeps what rounding would drop (Knuth's two-sum): its value is hi + lo.
typedef struct {
    fvdeg_real hi, lo;
} fvdeg__sum;

static void fvdeg__add(fvdeg__sum *sum, fvdeg_real x) {
    fvdeg_real hi = sum->hi + x, part = hi - sum->hi;
    fvdeg_real lo = sum->lo + ((sum->hi - (hi - part)) + (x - part));
    sum->hi = hi + lo;
    sum->lo = lo - (sum->hi - hi);
}

// A real for "%g". The wrapper keeps a float from being promoted to double on the way.
typedef struct {
    fvdeg_real x;
} fvdeg__number;

static inline fvdeg__number fvdeg__g(fvdeg_real x) {
    fvdeg__number number = {x};
    return number;
}

typedef struct {
    char *at, *end;
} fvdeg__text;

static void fvdeg__text_put(fvdeg__text *text, const char *s, size_t most) {
    for (; most && *s && text->at < text->end; most--) *text->at++ = *s++;
}

static void fvdeg__text_integer(fvdeg__text *text, int negative, size_t n) {
    char digits[24], *p = digits + sizeof digits - 1;
    *p = 0;
    do *--p = (char)('0' + n % 10);
    while (n /= 10);
    if (negative) *--p = '-';
    fvdeg__text_put(text, p, sizeof digits);
}

// Six significant digits, as printf's %g would give, without stdio or a locale.
static void fvdeg__text_real(fvdeg__text *text, fvdeg_real x) {
    char digits[7] = "000000";
    int power = 0, count = 6, point;
    long n;
    if (x < 0) fvdeg__text_put(text, "-", 1), x = -x;
    if (x == 0 || !fvdeg__finite(x)) {
        fvdeg__text_put(text, x == 0 ? "0" : x > 0 ? "inf" : "NaN", 3);
        return;
    }
    for (; x < 1; power--) x *= 10;
    for (; x >= FVDEG__R(9.999995); power++) x /= 10;
    n = (long)(x * 100000 + FVDEG__R(0.5));
    for (int i = 5; i >= 0; i--, n /= 10) digits[i] = (char)('0' + n % 10);
    point = power < -4 || power > 5 ? 1 : power + 1;
    while (count > point && count > 1 && digits[count - 1] == '0') count--;
    if (point <= 0) fvdeg__text_put(text, "0.000", (size_t)(2 - point));
    for (int i = 0; i < count; i++) {
        if (i > 0 && i == point) fvdeg__text_put(text, ".", 1);
        fvdeg__text_put(text, digits + i, 1);
    }
    if (point == power + 1) return;
    fvdeg__text_put(text, "e", 1);
    fvdeg__text_integer(text, power < 0, (size_t)(power < 0 ? -power : power));
}

// "(x, y)", with as many coordinates as the dimension.
static void fvdeg__text_point(fvdeg__text *text, int dimension, const fvdeg_real *x) {
    for (int d = 0; d < dimension; d++) {
        fvdeg__text_put(text, d ? ", " : "(", 2);
        fvdeg__text_real(text, x[d]);
    }
    fvdeg__text_put(text, ")", 1);
}

// Knows %s, %d, %z (size_t), %g (fvdeg__g) and %p (a dimension, then a point). An argument may be
// the error's own text, which puts a place before a cause.
static fvdeg_status fvdeg__say(fvdeg_error *err, fvdeg_status status, const char *format, ...) {
    char line[sizeof err->text];
    fvdeg__text text = {line, line + sizeof line - 1};
    va_list args;
    if (!err) return status;
    va_start(args, format);
    for (; *format; format++) {
        int code = *format == '%' ? *++format : 0;
        int n = code == 'd' || code == 'p' ? va_arg(args, int) : 0;
        if (code == 's') fvdeg__text_put(&text, va_arg(args, const char *), sizeof line);
        else if (code == 'd') fvdeg__text_integer(&text, n < 0, n < 0 ? 0 - (size_t)n : (size_t)n);
        else if (code == 'z') fvdeg__text_integer(&text, 0, va_arg(args, size_t));
        else if (code == 'g') fvdeg__text_real(&text, va_arg(args, fvdeg__number).x);
        else if (code == 'p') fvdeg__text_point(&text, n, va_arg(args, const fvdeg_real *));
        else fvdeg__text_put(&text, format, 1);
    }
    va_end(args);
    *text.at = 0;
    memcpy(err->text, line, (size_t)(text.at - line) + 1);
    return err->status = status;
}

static fvdeg_status fvdeg__status(fvdeg_error *err, fvdeg_status status) {
    if (err) err->status = status, err->text[0] = 0;
    return status;
}

// Records a failure, and is worth its status.
#ifdef FVDEG_NO_MESSAGES
#define FVDEG__FAIL(err, status, ...) (0 ? fvdeg__say(err, status, __VA_ARGS__) : fvdeg__status(err, status))
#else
#define FVDEG__FAIL(err, status, ...) (fvdeg__say(err, status, __VA_ARGS__), status)
#endif

// Returns FVDEG_BAD_INPUT from the calling function unless the condition holds.
#define FVDEG__REQUIRE(condition, ...)                                                                                 \
    do {                                                                                                               \
        if (!(condition)) return FVDEG__FAIL(err, FVDEG_BAD_INPUT, __VA_ARGS__);                                       \
    } while (0)

#define FVDEG__REQUIRE_SIZE(owner, field, prefix)                                                                      \
    FVDEG__REQUIRE((owner)->field >= 0 && fvdeg__finite((owner)->field),                                               \
                   "%s%s is %g, but must be finite and not negative", prefix, #field, fvdeg__g((owner)->field))

// Passes a failure on to the caller.
#define FVDEG__TRY(call)                                                                                               \
    do {                                                                                                               \
        fvdeg_status fvdeg__tried = (call);                                                                            \
        if (fvdeg__tried != FVDEG_OK) return fvdeg__tried;                                                             \
    } while (0)

// A pool owns blocks of zeroed memory and gives them all back at once. In a caller's buffer,
// lasting pools grow from the front and scratch pools from the back; scratch pools must end in the
// reverse order of their use. After one refusal a pool refuses all, but goes on counting: take
// several blocks, then call fvdeg__pool_check once.
typedef union fvdeg__block {
    union fvdeg__block *next;
    fvdeg_real alignment[2];
} fvdeg__block;

typedef struct {
    fvdeg_memory *memory;
    fvdeg__block *blocks;
    size_t bytes, start; // taken so far; memory->used before that
    unsigned char is_scratch, failed;
} fvdeg__pool;

static fvdeg__pool fvdeg__pool_new(fvdeg_memory *memory, int is_scratch) {
    fvdeg__pool pool = {memory, NULL, 0, memory ? memory->used : 0, (unsigned char)is_scratch, 0};
    return pool;
}

static void *fvdeg__pool_block(fvdeg__pool *pool, size_t bytes) {
    fvdeg_memory *memory = pool->memory;
    fvdeg__block *block = NULL;
    if (memory && memory->allocate) {
        block = (fvdeg__block *)memory->allocate(bytes + sizeof *block, memory->user);
        if (block) memset(block, 0, bytes + sizeof *block);
    } else {
#ifndef FVDEG_NO_MALLOC
        block = (fvdeg__block *)calloc(1, bytes + sizeof *block);
#endif
    }
    if (!block) return NULL;
    block->next = pool->blocks;
    pool->blocks = block;
    return block + 1;
}

static void *fvdeg__pool_take(fvdeg__pool *pool, size_t count, size_t size) {
    const size_t align = sizeof(void *) > sizeof(fvdeg_real) ? sizeof(void *) : sizeof(fvdeg_real);
    fvdeg_memory *memory = pool->memory;
    size_t held = memory ? memory->used + memory->scratch : pool->bytes, bytes;
    void *block = NULL;
    if (held > SIZE_MAX / 2 || (size && count > (SIZE_MAX / 2 - held) / size)) {
        pool->failed = 1;
        return NULL;
    }
    bytes = (count * size + align - 1) / align * align;
    pool->bytes += bytes;
    if (memory) {
        *(pool->is_scratch ? &memory->scratch : &memory->used) += bytes;
        if (held + bytes > memory->needed) memory->needed = held + bytes;
    }
    if (pool->failed) return NULL;
    if (!memory || !memory->buffer) {
        block = fvdeg__pool_block(pool, bytes);
    } else if (held + bytes <= memory->size / align * align && (uintptr_t)memory->buffer % align == 0) {
        size_t at = pool->is_scratch ? memory->size / align * align - memory->scratch : memory->used - bytes;
        block = memset((char *)memory->buffer + at, 0, bytes);
    }
    pool->failed = !block;
    return block;
}

// count items, or count times each, of a type. Negative counts are refused as too large.
#define FVDEG__TAKE(pool, type, count) ((type *)fvdeg__pool_take(pool, (size_t)(count), sizeof(type)))
#define FVDEG__TAKE_EACH(pool, type, count, each)                                                                      \
    ((type *)fvdeg__pool_take(pool, (size_t)(count), (size_t)(each) * sizeof(type)))

static fvdeg_status fvdeg__pool_check(const fvdeg__pool *pool, fvdeg_error *err) {
    const fvdeg_memory *memory = pool->memory;
    if (!pool->failed) return FVDEG_OK;
    if (!memory || !memory->buffer)
        return FVDEG__FAIL(err, FVDEG_NO_MEMORY, "out of memory on the way to %z bytes or more",
                           memory ? memory->needed : pool->bytes);
    if ((uintptr_t)memory->buffer % sizeof(void *) || (uintptr_t)memory->buffer % sizeof(fvdeg_real))
        return FVDEG__FAIL(err, FVDEG_NO_MEMORY, "memory.buffer is not aligned");
    return FVDEG__FAIL(err, FVDEG_NO_MEMORY, "the buffer has %z bytes, and needs at least %z", memory->size,
                       memory->needed);
}

// Takes the pool by value, as it often lives in one of its own blocks. A buffer gets a lasting
// pool's bytes back only if nothing that was made later still lives.
static void fvdeg__pool_free(fvdeg__pool pool) {
    fvdeg_memory *memory = pool.memory;
    while (pool.blocks) {
        fvdeg__block *block = pool.blocks;
        pool.blocks = block->next;
        if (memory && memory->allocate) {
            if (memory->release) memory->release(block, memory->user);
        } else {
#ifndef FVDEG_NO_MALLOC
            free(block);
#endif
        }
    }
    if (!memory) return;
    FVDEG_ASSERT(pool.bytes <= (pool.is_scratch ? memory->scratch : memory->used));
    if (pool.is_scratch) memory->scratch -= pool.bytes;
    else if (!memory->buffer || memory->used == pool.start + pool.bytes) memory->used -= pool.bytes;
}

// >>laws ==========================================================================================
// Functions of u with their slopes: the built-in laws and soils, differences for slopes that the
// user leaves out, and the check of a material's description.

#ifdef FVDEG_FLOAT
#define FVDEG__LAWS_STEP 1e-3f // of a central difference, relative
#define FVDEG__LAWS_TERMS 4
#else
#define FVDEG__LAWS_STEP 1e-6
#define FVDEG__LAWS_TERMS 8
#endif

#ifdef FVDEG_NO_MESSAGES
#define FVDEG__LAWS_RULE(holds, text) ((holds) ? NULL : "")
#else
#define FVDEG__LAWS_RULE(holds, text) ((holds) ? NULL : (text))
#endif

// The s in z/(e^z - 1) = 1 - z/2 + s z^2, from the Bernoulli numbers; for |z| <= 0.7.
static inline fvdeg_real fvdeg__laws_bernoulli(fvdeg_real z) {
    static const fvdeg_real c[FVDEG__LAWS_TERMS] = {FVDEG__R(1.0 / 12),
                                                    FVDEG__R(-1.0 / 720),
                                                    FVDEG__R(1.0 / 30240),
                                                    FVDEG__R(-1.0 / 1209600),
#ifndef FVDEG_FLOAT
                                                    1.0 / 47900160,
                                                    -691 / 1307674368000.0,
                                                    1 / 74724249600.0,
                                                    -3617 / 10670622842880000.0
#endif
    };
    fvdeg_real s = 0, z2 = z * z;
    for (int i = FVDEG__LAWS_TERMS - 2; i >= 0; i -= 2) s = s * (z2 * z2) + (c[i] + c[i + 1] * z2);
    return s;
}

// log(1 + x); the quotient undoes the rounding of the sum (Kahan).
static inline fvdeg_real fvdeg__laws_log1p(fvdeg_real x) {
    fvdeg_real sum = 1 + x;
    return sum == 1 ? x : fvdeg__log(sum) * (x / (sum - 1));
}

FVDEG__INLINE int fvdeg__laws_set(const fvdeg_law *law) { return law->fn || law->built_in; }

// The slope of fn by a central difference that stays in the range and on u's side of zero. The step
// follows |u|, and widens towards the scale of the data only while rounding hides the change. If
// middle, the value at u, is known and shows a kink, the step narrows to get clear of that.
static fvdeg_real fvdeg__laws_difference(const fvdeg_laws *laws, fvdeg_real (*fn)(fvdeg_real, void *), void *user,
                                         fvdeg_real u, fvdeg_real middle) {
    fvdeg_range range = {-FVDEG_INF, FVDEG_INF};
    fvdeg_real scale = laws ? laws->scale : 0, size = fvdeg__abs(u), step = FVDEG__LAWS_STEP;
    if (laws) range = fvdeg__bounds(laws->material->range);
    if (u >= 0 && range.hi > 0) range.lo = fvdeg__max(range.lo, 0);
    else range.hi = fvdeg__min(range.hi, 0);
    if (size < FVDEG__TINY / FVDEG__EPS) size = fvdeg__max(FVDEG__EPS * scale, FVDEG__TINY / FVDEG__EPS);
    for (;;) {
        fvdeg_real lo = fvdeg__clamp(u - step * size, range.lo, range.hi),
                   hi = fvdeg__clamp(u + step * size, range.lo, range.hi);
        fvdeg_real value = fn(lo, user), rise = fn(hi, user) - value, bend = fvdeg__abs(2 * (middle - value) - rise);
        if (step == FVDEG__LAWS_STEP && fvdeg__abs(rise) < FVDEG__ROOT_EPS * fvdeg__abs(value) &&
            size < (scale > 0 ? scale : 1))
            size = scale > 0 ? scale : fvdeg__min(100 * size, 1);
        else if (bend > fvdeg__abs(rise) / 64 + 1000 * FVDEG__EPS * fvdeg__abs(value) && step > 2000 * FVDEG__EPS &&
                 lo > range.lo && hi < range.hi)
            step /= 64;
        else return lo == hi ? 0 : rise / (hi - lo);
    }
}

// The value and slope of a law that is set. laws may be null.
static inline fvdeg_real fvdeg__laws_at(const fvdeg_laws *laws, const fvdeg_law *law, fvdeg_real u, fvdeg_real *slope) {
    fvdeg_real value;
    if (!law->fn) return law->built_in(law, u, slope);
    value = law->fn(u, law->user);
    *slope = law->slope ? law->slope(u, law->user) : fvdeg__laws_difference(laws, law->fn, law->user, u, value);
    return value;
}

static inline fvdeg_real fvdeg__laws_value(const fvdeg_law *law, fvdeg_real u) {
    fvdeg_real slope;
    return law->fn ? law->fn(u, law->user) : law->built_in(law, u, &slope);
}

FVDEG_API fvdeg_real fvdeg_law_at(const fvdeg_law *law, fvdeg_real u, fvdeg_real *slope) {
    if (slope) *slope = 0;
    if (!law || !fvdeg__laws_set(law)) return 0;
    return slope ? fvdeg__laws_at(NULL, law, u, slope) : fvdeg__laws_value(law, u);
}

static fvdeg_real fvdeg__laws_faulty(const fvdeg_law *law, fvdeg_real u, fvdeg_real *slope) {
    (void)law, (void)u;
    return *slope = FVDEG__NAN;
}

// A built-in law. One whose arguments broke a rule keeps the rule, and gives NaN.
static fvdeg_law fvdeg__laws_make(fvdeg_real (*at)(const fvdeg_law *, fvdeg_real, fvdeg_real *), fvdeg_real first,
                                  const char *fault) {
    fvdeg_law law = {NULL, NULL, NULL, fault ? fvdeg__laws_faulty : at, NULL, fault, {first, 0, 0}};
    return law;
}

static fvdeg_real fvdeg__laws_linear(const fvdeg_law *law, fvdeg_real u, fvdeg_real *slope) {
    return (*slope = law->p[0]) * u;
}

FVDEG_API fvdeg_law fvdeg_linear(fvdeg_real c) {
    return fvdeg__laws_make(fvdeg__laws_linear, c, FVDEG__LAWS_RULE(fvdeg__finite(c), "fvdeg_linear needs a finite c"));
}

static fvdeg_real fvdeg__laws_square(const fvdeg_law *law, fvdeg_real u, fvdeg_real *slope) {
    (void)law;
    *slope = 2 * fvdeg__abs(u);
    return u * fvdeg__abs(u);
}

// u |u|^(m - 1). Near zero the factor stops changing, which keeps the slope finite for m < 1.
static fvdeg_real fvdeg__laws_power(const fvdeg_law *law, fvdeg_real u, fvdeg_real *slope) {
    fvdeg_real m = law->p[0], factor = u * u;
    if (m < 1 || (m != 3 && u != 0)) {
        fvdeg_real size = fvdeg__max(FVDEG__TINY / FVDEG__EPS, fvdeg__abs(u));
        factor = fvdeg__exp((m - 1) * fvdeg__log(size));
    }
    *slope = m * factor;
    return u * factor;
}

FVDEG_API fvdeg_law fvdeg_power(fvdeg_real m) {
    return fvdeg__laws_make(m == 1   ? fvdeg__laws_linear
                            : m == 2 ? fvdeg__laws_square
                                     : fvdeg__laws_power,
                            m,
                            FVDEG__LAWS_RULE(m > 0 && fvdeg__finite(m), "fvdeg_power needs a finite exponent above 0"));
}

// The row that starts the piece holding u: the first or last piece if u lies outside.
static const fvdeg_real *fvdeg__laws_row(const fvdeg_real *rows, size_t count, size_t width, fvdeg_real u) {
    for (count--; count > 1; count -= count / 2)
        if (rows[count / 2 * width] <= u) rows += count / 2 * width;
    return rows;
}

// One column between a row and the next, measured from the nearer so that small values stay exact.
static fvdeg_real fvdeg__laws_between(const fvdeg_real *row, size_t width, size_t column, fvdeg_real u,
                                      fvdeg_real *slope) {
    const fvdeg_real *next = row + width, *from = u - row[0] < next[0] - u ? row : next;
    *slope = u < row[0] || u > next[0] ? 0 : (next[column] - row[column]) / (next[0] - row[0]);
    return from[column] + *slope * (u - from[0]);
}

// The first row with an entry that is no number or a first entry that fails to rise; else count.
static int fvdeg__laws_bad_row(const fvdeg_real *rows, int count, int width) {
    for (int i = 0; i < count; i++, rows += width) {
        if (i && !(rows[0] > rows[-width])) return i;
        for (int j = 0; j < width; j++)
            if (!fvdeg__finite(rows[j])) return i;
    }
    return count;
}

static fvdeg_real fvdeg__laws_table(const fvdeg_law *law, fvdeg_real u, fvdeg_real *slope) {
    return fvdeg__laws_between(fvdeg__laws_row(law->rows, (size_t)law->p[0], 2, u), 2, 1, u, slope);
}

FVDEG_API fvdeg_law fvdeg_table(const fvdeg_real *rows, int count) {
    const char *fault =
        FVDEG__LAWS_RULE(rows && count >= 2 && count <= 1L << 24, "fvdeg_table needs from 2 to 16777216 rows");
    fvdeg_law law;
    if (!fault)
        fault = FVDEG__LAWS_RULE(fvdeg__laws_bad_row(rows, count, 2) == count,
                                 "fvdeg_table needs finite rows, with u increasing");
    law = fvdeg__laws_make(fvdeg__laws_table, (fvdeg_real)count, fault);
    law.rows = rows;
    return law;
}

static fvdeg_real fvdeg__laws_melting(const fvdeg_law *law, fvdeg_real u, fvdeg_real *slope) {
    *slope = u <= 0 ? law->p[1] : u < law->p[0] ? 0 : law->p[2];
    return *slope * (u <= 0 ? u : u - law->p[0]);
}

FVDEG_API fvdeg_law fvdeg_melting(fvdeg_real latent, fvdeg_real solid, fvdeg_real liquid) {
    int fit = latent >= 0 && solid >= 0 && liquid >= 0 && fvdeg__finite(latent + solid + liquid);
    fvdeg_law law =
        fvdeg__laws_make(fvdeg__laws_melting, latent,
                         FVDEG__LAWS_RULE(fit, "fvdeg_melting needs finite latent, solid and liquid, none negative"));
    law.p[1] = solid, law.p[2] = liquid;
    return law;
}

// A soil's state from its effective saturation s and relative conductivity k.
static inline fvdeg_moisture fvdeg__laws_moisture(const fvdeg_soil *soil, fvdeg_real s, fvdeg_real ds, fvdeg_real k,
                                                  fvdeg_real dk) {
    fvdeg_real span = soil->theta_s - soil->theta_r;
    fvdeg_moisture at = {s == 1 ? soil->theta_s : soil->theta_r + span * s, span * ds, soil->ks * k, soil->ks * dk};
    return at;
}

static fvdeg_moisture fvdeg__laws_no_soil(void) {
    fvdeg_moisture at = {FVDEG__NAN, FVDEG__NAN, FVDEG__NAN, FVDEG__NAN};
    return at;
}

typedef struct {
    fvdeg_real s, log_s, fall; // saturation, its logarithm, and -d log(s)/dy
    fvdeg_real pores;          // Mualem's integral, 1 - (1 - s^(1/m))^m
} fvdeg__laws_curve;

// s = (1 + p)^-m with p = y^n at y = alpha * suction. As (1 - s^(1/m))^m = y^(n - 1) s
// = (1 + 1/p)^-m, one power of 1 + min(p, 1/p) gives everything, and nothing cancels.
static inline fvdeg__laws_curve fvdeg__laws_retention(fvdeg_real n, fvdeg_real y) {
    fvdeg_real log_w = (n - 1) * fvdeg__log(y), w = fvdeg__exp(log_w);
    fvdeg_real x = y > 1 ? 1 / (w * y) : w * y, z = (1 - n) / n * fvdeg__laws_log1p(x);
    fvdeg_real drop = z / (z * (FVDEG__R(0.5) - z * fvdeg__laws_bernoulli(z)) - 1); // 1 - e^z
    fvdeg__laws_curve wet = {1 - drop, z, (n - 1) * w / (1 + x), 1 - w * (1 - drop)};
    fvdeg__laws_curve dry = {(1 - drop) / w, z - log_w, (n - 1) / (y * (1 + x)), drop};
    return y > 1 ? dry : wet;
}

// The curve at the air entry, by which both s and k are rescaled to be full there (Vogel, van Genuchten and
// Cislerova 2001; Ippisch, Vogel and Bastian 2006).
static fvdeg__laws_curve fvdeg__laws_entry(const fvdeg_soil *soil) {
    fvdeg__laws_curve full = {1, 0, 0, 1};
    return soil->air_entry > 0 ? fvdeg__laws_retention(soil->n, soil->alpha * soil->air_entry) : full;
}

// Van Genuchten 1980 with Mualem 1976.
static inline fvdeg_moisture fvdeg__laws_genuchten(const fvdeg_soil *soil, const fvdeg__laws_curve *full,
                                                   fvdeg_real head) {
    fvdeg_real y = -soil->alpha * head, l = soil->tortuosity == 0 ? FVDEG__R(0.5) : soil->tortuosity, bends, rise,
               dpores;
    fvdeg__laws_curve at;
    if (y <= soil->alpha * soil->air_entry) return fvdeg__laws_moisture(soil, 1, 0, 1, 0);
    at = fvdeg__laws_retention(soil->n, y);
    rise = soil->alpha * at.fall;
    dpores = rise * at.s / fvdeg__max(y, FVDEG__TINY / FVDEG__EPS);
    if (soil->air_entry > 0) at.s /= full->s, at.log_s -= full->log_s, at.pores /= full->pores, dpores /= full->pores;
    bends = l == FVDEG__R(0.5) ? fvdeg__sqrt(at.s) : at.pores == 0 ? 0 : fvdeg__exp(l * at.log_s);
    bends *= at.pores;
    return fvdeg__laws_moisture(soil, at.s, rise * at.s, bends * at.pores, bends * (l * rise * at.pores + 2 * dpores));
}

FVDEG_API fvdeg_moisture fvdeg_van_genuchten(const fvdeg_soil *soil, fvdeg_real head) {
    fvdeg__laws_curve full;
    if (!soil || !(soil->n > 1 && soil->alpha > 0)) return fvdeg__laws_no_soil();
    full = fvdeg__laws_entry(soil);
    return fvdeg__laws_genuchten(soil, &full, head);
}

// Brooks and Corey 1964: s = y^-n and k = s^(l + 2 + 2/n) where y = alpha * suction exceeds 1.
FVDEG_API fvdeg_moisture fvdeg_brooks_corey(const fvdeg_soil *soil, fvdeg_real head) {
    fvdeg_real power, log_y, s, k;
    if (!soil || !(soil->n > 0 && soil->alpha > 0)) return fvdeg__laws_no_soil();
    if (-soil->alpha * head <= 1) return fvdeg__laws_moisture(soil, 1, 0, 1, 0);
    power = soil->n * ((soil->tortuosity == 0 ? 1 : soil->tortuosity) + 2) + 2;
    log_y = fvdeg__log(-soil->alpha * head);
    s = fvdeg__exp(-soil->n * log_y), k = fvdeg__exp(-power * log_y);
    return fvdeg__laws_moisture(soil, s, -soil->n * s / head, k, -power * k / head);
}

// Gardner 1958: s = k = exp(alpha * head).
FVDEG_API fvdeg_moisture fvdeg_gardner(const fvdeg_soil *soil, fvdeg_real head) {
    fvdeg_real s;
    if (!soil || !(soil->alpha > 0)) return fvdeg__laws_no_soil();
    if (head >= 0) return fvdeg__laws_moisture(soil, 1, 0, 1, 0);
    s = fvdeg__exp(soil->alpha * head);
    return fvdeg__laws_moisture(soil, s, soil->alpha * s, s, soil->alpha * s);
}

FVDEG_API fvdeg_moisture fvdeg_soil_table(const fvdeg_soil *soil, fvdeg_real head) {
    const fvdeg_real *row;
    fvdeg_moisture at;
    if (!soil || !soil->table || soil->rows < 2) return fvdeg__laws_no_soil();
    row = fvdeg__laws_row(soil->table, (size_t)soil->rows, 3, head);
    at.theta = fvdeg__laws_between(row, 3, 1, head, &at.dtheta);
    at.k = fvdeg__laws_between(row, 3, 2, head, &at.dk);
    return at;
}

// The uptake, or its slope; NaN if the heads are out of order.
static fvdeg_real fvdeg__laws_feddes(const fvdeg_roots *roots, fvdeg_real u, const fvdeg_real *x, fvdeg_real t,
                                     int slope) {
    const fvdeg_real *h = roots ? roots->head : NULL;
    fvdeg_real factor = slope ? 0 : 1;
    if (!h || !(h[0] >= h[1] && h[1] >= h[2] && h[2] >= h[3]) || !(fvdeg__abs(u) >= 0)) return FVDEG__NAN;
    if (u > h[0] || u < h[3]) return 0;
    if (u > h[1]) factor = (slope ? 1 : u - h[0]) / (h[1] - h[0]);
    if (u < h[2]) factor = (slope ? 1 : u - h[3]) / (h[2] - h[3]);
    return factor * fvdeg__field_at(&roots->demand, x, t);
}

static fvdeg_real fvdeg__laws_uptake(fvdeg_real u, const fvdeg_real *x, fvdeg_real t, void *user) {
    return fvdeg__laws_feddes((const fvdeg_roots *)user, u, x, t, 0);
}

static fvdeg_real fvdeg__laws_duptake(fvdeg_real u, const fvdeg_real *x, fvdeg_real t, void *user) {
    return fvdeg__laws_feddes((const fvdeg_roots *)user, u, x, t, 1);
}

FVDEG_API fvdeg_rate fvdeg_root_uptake(fvdeg_roots *roots) {
    fvdeg_rate rate = {fvdeg__laws_uptake, fvdeg__laws_duptake, roots};
    return rate;
}

// All laws at u; b, unless it is null, gets the storage and its slope.
static void fvdeg__laws_sample(const fvdeg_laws *laws, fvdeg_real u, fvdeg_sample *at, fvdeg_real b[2]) {
    const fvdeg_material *m = laws->material;
    at->u = at->f = u, at->df = 1;
    at->phi = at->k = at->dk = 0;
    if (m->soil.model) {
        fvdeg_moisture water = m->soil.model(&m->soil, u);
        fvdeg_real storage = u >= 0 ? m->soil.storage : 0;
        at->f = at->k = water.k, at->df = at->dk = water.dk;
        if (b) b[0] = water.theta + storage * u, b[1] = water.dtheta + storage;
        return;
    }
    if (fvdeg__laws_set(&m->phi)) at->phi = fvdeg__laws_at(laws, &m->phi, u, &at->k);
    else if (fvdeg__laws_set(&m->k)) at->k = fvdeg__laws_at(laws, &m->k, u, &at->dk);
    if (fvdeg__laws_set(&m->f)) at->f = fvdeg__laws_at(laws, &m->f, u, &at->df);
    if (!b) return;
    b[0] = u, b[1] = 1;
    if (fvdeg__laws_set(&m->b)) b[0] = fvdeg__laws_at(laws, &m->b, u, &b[1]);
}

FVDEG_API fvdeg_sample fvdeg_sample_at(const fvdeg_laws *laws, fvdeg_real u) {
    fvdeg_sample at = {u, FVDEG__NAN, FVDEG__NAN, FVDEG__NAN, FVDEG__NAN, FVDEG__NAN};
    if (laws && laws->material) fvdeg__laws_sample(laws, u, &at, NULL);
    return at;
}

typedef struct {
    const fvdeg_laws *laws;
    const fvdeg_law *law;
} fvdeg__laws_bound;

static fvdeg_real fvdeg__laws_slope(fvdeg_real u, void *user) {
    const fvdeg__laws_bound *bound = (const fvdeg__laws_bound *)user;
    fvdeg_real slope;
    fvdeg__laws_at(bound->laws, bound->law, u, &slope);
    return slope;
}

// The second derivative of a law that is set.
static fvdeg_real fvdeg__laws_bend(const fvdeg_laws *laws, const fvdeg_law *law, fvdeg_real u) {
    fvdeg__laws_bound bound = {laws, law};
    return fvdeg__laws_difference(laws, fvdeg__laws_slope, &bound, u, FVDEG__NAN);
}

static fvdeg_real fvdeg__laws_dk(const fvdeg_laws *laws, const fvdeg_sample *at) {
    const fvdeg_law *phi = &laws->material->phi;
    return fvdeg__laws_set(phi) ? fvdeg__laws_bend(laws, phi, at->u) : at->dk;
}

typedef struct {
    const fvdeg_rate *rate;
    const fvdeg_real *x;
    fvdeg_real t;
} fvdeg__laws_place;

static fvdeg_real fvdeg__laws_rate_here(fvdeg_real u, void *user) {
    const fvdeg__laws_place *place = (const fvdeg__laws_place *)user;
    return place->rate->fn(u, place->x, place->t, place->rate->user);
}

// A rate, zero if unset, and its slope unless slope is null. laws may be null.
static inline fvdeg_real fvdeg__laws_rate(const fvdeg_laws *laws, const fvdeg_rate *rate, fvdeg_real u,
                                          const fvdeg_real *x, fvdeg_real t, fvdeg_real *slope) {
    fvdeg__laws_place place = {rate, x, t};
    if (slope)
        *slope = !rate->fn     ? 0
                 : rate->slope ? rate->slope(u, x, t, rate->user)
                               : fvdeg__laws_difference(laws, fvdeg__laws_rate_here, &place, u, FVDEG__NAN);
    return rate->fn ? rate->fn(u, x, t, rate->user) : 0;
}

// The rules that every soil keeps. A model shows its own by giving no number when they are broken.
static fvdeg_status fvdeg__laws_check_soil(const fvdeg_soil *soil, fvdeg_range range, fvdeg_error *err) {
    fvdeg_real head = fvdeg__clamp(0, range.lo, range.hi);
    fvdeg_soil copy = *soil; // a callback that saw the caller's own might, for all a compiler knows, change it
    fvdeg_moisture full;
    FVDEG__REQUIRE_SIZE(soil, theta_r, "soil.");
    FVDEG__REQUIRE_SIZE(soil, theta_s, "soil.");
    FVDEG__REQUIRE_SIZE(soil, alpha, "soil.");
    FVDEG__REQUIRE_SIZE(soil, n, "soil.");
    FVDEG__REQUIRE_SIZE(soil, ks, "soil.");
    FVDEG__REQUIRE_SIZE(soil, air_entry, "soil.");
    FVDEG__REQUIRE_SIZE(soil, storage, "soil.");
    FVDEG__REQUIRE(fvdeg__finite(soil->tortuosity), "soil.tortuosity must be finite");
    if (soil->table || soil->rows) {
        const fvdeg_real *row = soil->table;
        int bad;
        FVDEG__REQUIRE(row && soil->rows >= 2, "soil.table needs 2 rows or more");
        bad = fvdeg__laws_bad_row(row, soil->rows, 3);
        for (int i = 0; i < soil->rows; i++, row += 3)
            FVDEG__REQUIRE(i < bad && row[2] >= 0 && (!i || (row[1] >= row[-2] && row[2] >= row[-1])),
                           "soil.table, row %d: the head must rise, theta and k >= 0 must not fall", i);
    }
    full = soil->model(&copy, head);
    if (!fvdeg__finite(full.theta + full.k)) {
        FVDEG__REQUIRE(soil->alpha > 0, "soil.alpha must be above 0, or soil.table set");
        FVDEG__REQUIRE(soil->n > 1, "soil.n must be above 1 (Brooks-Corey: above 0)");
        return FVDEG__FAIL(err, FVDEG_BAD_LAW, "soil.model gives no number at the head %g", fvdeg__g(head));
    }
    FVDEG__REQUIRE(full.theta > 0 && (soil->theta_s > soil->theta_r || soil->theta_r == 0),
                   "soil.theta_s must be above soil.theta_r");
    FVDEG__REQUIRE(full.k > 0, "soil.ks must be above 0");
    return FVDEG_OK;
}

FVDEG__INLINE fvdeg_status fvdeg__laws_check_one(const fvdeg_law *law, const char *name, const fvdeg_soil *soil,
                                                 fvdeg_error *err) {
    FVDEG__REQUIRE(law->fn || !law->slope, "%s has a slope but no fn", name);
    FVDEG__REQUIRE(!law->fn || !law->built_in, "%s has both fn and a built-in law", name);
    FVDEG__REQUIRE(!law->fault, "%s: %s", name, law->fault);
    FVDEG__REQUIRE(!soil->model || !fvdeg__laws_set(law), "soil and %s are both set, but a soil stands for b, k and f",
                   name);
    return FVDEG_OK;
}

// Checks what a material says about its laws.
static inline fvdeg_status fvdeg__laws_check(const fvdeg_material *m, fvdeg_error *err) {
    const fvdeg_soil *soil = &m->soil;
    FVDEG__TRY(fvdeg__laws_check_one(&m->b, "b", soil, err));
    FVDEG__TRY(fvdeg__laws_check_one(&m->phi, "phi", soil, err));
    FVDEG__TRY(fvdeg__laws_check_one(&m->k, "k", soil, err));
    FVDEG__TRY(fvdeg__laws_check_one(&m->f, "f", soil, err));
    FVDEG__REQUIRE(!fvdeg__laws_set(&m->phi) || !fvdeg__laws_set(&m->k), "phi and k are both set; give only one");
    FVDEG__REQUIRE(m->reaction.fn || !m->reaction.slope, "reaction has a slope but no fn");
    FVDEG__REQUIRE(m->range.lo <= m->range.hi, "range.lo (%g) must be below range.hi (%g)", fvdeg__g(m->range.lo),
                   fvdeg__g(m->range.hi));
    if (soil->model) return fvdeg__laws_check_soil(soil, fvdeg__bounds(m->range), err);
    FVDEG__REQUIRE(soil->ks == 0 && soil->alpha == 0 && !soil->table, "soil has parameters but no soil.model");
    return FVDEG_OK;
}

// Of the two rows around the middle of (lo, hi), one that lies inside; else lo.
static fvdeg_real fvdeg__laws_row_inside(const fvdeg_real *rows, size_t count, size_t width, fvdeg_real lo,
                                         fvdeg_real hi) {
    const fvdeg_real *row = fvdeg__laws_row(rows, count, width, lo + (hi - lo) / 2);
    return lo < row[0] && row[0] < hi ? row[0] : lo < row[width] && row[width] < hi ? row[width] : lo;
}

// A point inside (lo, hi) at which the laws are known or, as at zero, likely to have a kink; else lo.
static inline fvdeg_real fvdeg__laws_kink(const fvdeg_material *m, fvdeg_real lo, fvdeg_real hi) {
    const fvdeg_law *law = m->phi.built_in ? &m->phi : &m->k;
    const fvdeg_soil *soil = &m->soil;
    fvdeg_real u = lo;
    if (lo < 0 && hi > 0) return 0;
    if (soil->table && soil->rows >= 2) return fvdeg__laws_row_inside(soil->table, (size_t)soil->rows, 3, lo, hi);
    if (soil->model) u = soil->model == fvdeg_brooks_corey ? -1 / soil->alpha : -soil->air_entry;
    if (law->built_in == fvdeg__laws_melting) u = law->p[0];
    if (law->built_in == fvdeg__laws_table) u = fvdeg__laws_row_inside(law->rows, (size_t)law->p[0], 2, lo, hi);
    if (lo < u && u < hi) return u;
    if (m->f.built_in != fvdeg__laws_table) return lo;
    return fvdeg__laws_row_inside(m->f.rows, (size_t)m->f.p[0], 2, lo, hi);
}

// >>fluxes ========================================================================================
// Two-point fluxes with both derivatives, the turning points of f that some of them need, and the
// positive flux on simplices.

static inline fvdeg_flux fvdeg__fluxes_make(fvdeg_real g, fvdeg_real da, fvdeg_real db) {
    fvdeg_flux flux = {g, da, db};
    return flux;
}

static inline int fvdeg__fluxes_sign(fvdeg_real x) { return (x > 0) - (x < 0); }

// Adds (phi(a) - phi(b))/h to a flux, by the trapezoidal rule if only k is given.
static inline fvdeg_flux fvdeg__fluxes_diffuse(fvdeg_flux flux, const fvdeg_laws *laws, const fvdeg_sample *a,
                                               const fvdeg_sample *b, fvdeg_real h) {
    fvdeg_real per = 1 / h, mean = (a->k + b->k) / 2, d = a->u - b->u;
    if (fvdeg__laws_set(&laws->material->phi))
        return fvdeg__fluxes_make(flux.g + per * (a->phi - b->phi), flux.da + per * a->k, flux.db - per * b->k);
    return fvdeg__fluxes_make(flux.g + per * mean * d, flux.da + per * (a->dk * d / 2 + mean),
                              flux.db + per * (b->dk * d / 2 - mean));
}

// qa f(a) + qb f(b).
static inline fvdeg_flux fvdeg__fluxes_carry(const fvdeg_sample *a, const fvdeg_sample *b, fvdeg_real qa,
                                             fvdeg_real qb) {
    return fvdeg__fluxes_make(qa * a->f + qb * b->f, qa * a->df, qb * b->df);
}

FVDEG_API fvdeg_flux fvdeg_upwind(fvdeg_laws *laws, const fvdeg_sample *a, const fvdeg_sample *b, fvdeg_real q,
                                  fvdeg_real h) {
    fvdeg_flux flux = fvdeg__fluxes_carry(a, b, fvdeg__max(0, q), fvdeg__min(0, q));
    return fvdeg__fluxes_diffuse(flux, laws, a, b, h);
}

FVDEG_API fvdeg_flux fvdeg_centred(fvdeg_laws *laws, const fvdeg_sample *a, const fvdeg_sample *b, fvdeg_real q,
                                   fvdeg_real h) {
    return fvdeg__fluxes_diffuse(fvdeg__fluxes_carry(a, b, q / 2, q / 2), laws, a, b, h);
}

FVDEG_API fvdeg_flux fvdeg_midpoint(fvdeg_laws *laws, const fvdeg_sample *a, const fvdeg_sample *b, fvdeg_real q,
                                    fvdeg_real h) {
    fvdeg_flux flux = fvdeg__fluxes_carry(a, b, fvdeg__max(0, q), fvdeg__min(0, q));
    fvdeg_sample mid = fvdeg_sample_at(laws, (a->u + b->u) / 2);
    fvdeg_real d = a->u - b->u, change = fvdeg__laws_dk(laws, &mid) * d / 2;
    return fvdeg__fluxes_make(flux.g + mid.k * d / h, flux.da + (change + mid.k) / h, flux.db + (change - mid.k) / h);
}

// k grad u as mobility times grad potential: k and u, or with a shift u k and log(u + shift).
typedef struct {
    fvdeg_real mobility, dmobility, potential, dpotential;
} fvdeg__fluxes_drive;

static fvdeg__fluxes_drive fvdeg__fluxes_split(const fvdeg_laws *laws, const fvdeg_sample *at, fvdeg_real dk) {
    fvdeg__fluxes_drive drive = {at->k, dk, at->u, 1};
    if (laws->log_shift > 0) {
        fvdeg_real u = fvdeg__max(0, at->u), inside = at->u < 0 ? 0 : 1;
        drive.mobility = u * at->k, drive.dmobility = inside * at->k + u * dk;
        drive.potential = fvdeg__log(u + laws->log_shift);
        drive.dpotential = inside / (u + laws->log_shift);
    }
    return drive;
}

// max(G(a), 0) + min(G(b), 0) with G(v) = k(v) (a - b)/h + q f(v). Where k = f, as in a soil, G is
// formed as a product, so that both G have one sign even at rest. A zero G takes the other's sign.
FVDEG_API fvdeg_flux fvdeg_upstream(fvdeg_laws *laws, const fvdeg_sample *a, const fvdeg_sample *b, fvdeg_real q,
                                    fvdeg_real h) {
    fvdeg__fluxes_drive l = fvdeg__fluxes_split(laws, a, fvdeg__laws_dk(laws, a));
    fvdeg__fluxes_drive r = fvdeg__fluxes_split(laws, b, fvdeg__laws_dk(laws, b));
    fvdeg_real d = (l.potential - r.potential) / h;
    fvdeg_real ga = l.mobility == a->f ? a->f * (d + q) : l.mobility * d + q * a->f;
    fvdeg_real gb = r.mobility == b->f ? b->f * (d + q) : r.mobility * d + q * b->f;
    fvdeg_real wa = FVDEG__R(1 + fvdeg__fluxes_sign(ga != 0 ? ga : gb)) / 2;
    fvdeg_real wb = FVDEG__R(1 - fvdeg__fluxes_sign(gb != 0 ? gb : ga)) / 2;
    fvdeg_real mobility = (wa * l.mobility + wb * r.mobility) / h;
    return fvdeg__fluxes_make(wa * ga + wb * gb, wa * (l.dmobility * d + q * a->df) + mobility * l.dpotential,
                              wb * (r.dmobility * d + q * b->df) - mobility * r.dpotential);
}

// B(z) = z/(e^z - 1) for z >= 0, and W = (1 - B)/z. The slope of B is B (W - 1).
static inline fvdeg_real fvdeg__fluxes_bernoulli(fvdeg_real z, fvdeg_real *w) {
    fvdeg_real e, value;
    if (z < FVDEG__R(0.7)) return 1 - z * (*w = FVDEG__R(0.5) - z * fvdeg__laws_bernoulli(z));
    e = fvdeg__exp(-z), value = z * e / (1 - e);
    *w = (1 - value) / z;
    return value;
}

// q f(a) + P B(z), the exact flux where q f is linear in phi: P is the diffusive flux, and the
// Peclet number z is rise/run. It is written from the upstream side, where B is small.
static fvdeg_flux fvdeg__fluxes_fit(const fvdeg_sample *a, const fvdeg_sample *b, fvdeg_real q, fvdeg_flux p,
                                    fvdeg_real rise, fvdeg_real run) {
    fvdeg_real z = rise == 0 ? 0 : fvdeg__min(FVDEG__R(1e4), fvdeg__abs(rise / run));
    fvdeg_real w, value = fvdeg__fluxes_bernoulli(z, &w), both = value * (value + z);
    fvdeg_real down = q * value * (1 - w), up = q - down;
    return fvdeg__fluxes_make(q * (rise < 0 ? b->f : a->f) + p.g * value, (rise < 0 ? down : up) * a->df + both * p.da,
                              (rise < 0 ? up : down) * b->df + both * p.db);
}

// Scharfetter and Gummel 1969, with the secant slopes of phi and f.
FVDEG_API fvdeg_flux fvdeg_scharfetter_gummel(fvdeg_laws *laws, const fvdeg_sample *a, const fvdeg_sample *b,
                                              fvdeg_real q, fvdeg_real h) {
    fvdeg_flux p = fvdeg__fluxes_diffuse(fvdeg__fluxes_make(0, 0, 0), laws, a, b, h);
    fvdeg_real along = h < 0 ? -q : q;
    if (fvdeg__abs(a->u - b->u) <= 1024 * FVDEG__EPS * fvdeg__abs(a->u))
        return fvdeg__fluxes_fit(a, b, q, p, along * (a->df + b->df), p.da - p.db);
    return fvdeg__fluxes_fit(a, b, q, p, along * (a->u < b->u ? b->f - a->f : a->f - b->f), p.g);
}

// What a search makes largest: way * f(u), or with way = 0, |f'(u)|.
static fvdeg_real fvdeg__fluxes_height(const fvdeg_laws *laws, int way, fvdeg_real u) {
    if (way) return (fvdeg_real)way * fvdeg__laws_value(&laws->material->f, u);
    return fvdeg__abs(fvdeg_sample_at(laws, u).df);
}

// Where that height peaks between from and to, by golden sections that start from best.
static fvdeg_real fvdeg__fluxes_peak(const fvdeg_laws *laws, int way, fvdeg_real from, fvdeg_real best, fvdeg_real to) {
    fvdeg_real top = fvdeg__fluxes_height(laws, way, best);
    for (int i = 0; i < 100; i++) {
        int onward = fvdeg__abs(to - best) > fvdeg__abs(best - from);
        fvdeg_real u = best + FVDEG__R(0.381966) * ((onward ? to : from) - best), height;
        if (u == best) break;
        height = fvdeg__fluxes_height(laws, way, u);
        if (height > top) *(onward ? &from : &to) = best, best = u, top = height;
        else *(onward ? &to : &from) = u;
    }
    return best;
}

// A walk along u in search of the turning points of f. way is the sign of f's last change along it.
typedef struct {
    fvdeg_real u, to, origin, unit;
    int way;
    int cached; // the index of the next cached point, or -1 if the walk has to search
} fvdeg__fluxes_walk;

// Goes on to the next turning point; 0 if there is none. A step is 1/64 of the distance from the
// origin, so a far goal costs few steps and leaves the resolution near the data as it is.
static int fvdeg__fluxes_search(const fvdeg_laws *laws, fvdeg__fluxes_walk *walk) {
    const fvdeg_law *law = &laws->material->f;
    fvdeg_real ahead = walk->to > walk->u ? 1 : -1, slope;
    fvdeg_real f = fvdeg__laws_at(laws, law, walk->u, &slope);
    if (!walk->way) walk->way = fvdeg__fluxes_sign(ahead * slope);
    while (walk->u != walk->to) {
        fvdeg_real from = walk->u, before = f, noise = 8 * FVDEG__EPS * fvdeg__abs(f);
        fvdeg_real step = (fvdeg__abs(from - walk->origin) + walk->unit) / 64;
        fvdeg_real way = (fvdeg_real)walk->way;
        step += 2 * FVDEG__EPS * fvdeg__abs(from) + FVDEG__TINY;
        walk->u = step < fvdeg__abs(walk->to - from) ? from + ahead * step : walk->to;
        f = fvdeg__laws_at(laws, law, walk->u, &slope);
        if (!walk->way) {
            walk->way = fvdeg__abs(f - before) > noise ? fvdeg__fluxes_sign(f - before) : 0;
            way = (fvdeg_real)walk->way;
        }
        if (way * (f - before) < -noise || way * ahead * slope * step < -noise) {
            fvdeg_real turn = fvdeg__fluxes_peak(laws, walk->way, from, from, walk->u);
            if (fvdeg__fluxes_height(laws, walk->way, turn) <= way * f + noise) continue;
            walk->u = turn, walk->way = -walk->way;
            return 1;
        }
    }
    return 0;
}

// Widens the surveyed interval at one end, for as long as the cache has room.
static void fvdeg__fluxes_survey(fvdeg_laws *laws, int end, fvdeg_real to) {
    const int room = (int)(sizeof laws->turn / sizeof *laws->turn);
    fvdeg__fluxes_walk walk = {laws->seen[end], to, laws->origin, laws->unit, laws->way[end], -1};
    if (!walk.way) walk.way = -laws->way[!end] * (laws->turns % 2 ? -1 : 1);
    while (laws->turns < room && walk.u != to) {
        if (fvdeg__fluxes_search(laws, &walk)) {
            if (!end) memmove(laws->turn + 1, laws->turn, (size_t)laws->turns * sizeof to);
            laws->turn[end ? laws->turns : 0] = walk.u;
            laws->turns++;
        }
        laws->seen[end] = walk.u, laws->way[end] = (short)walk.way;
    }
}

// Starts a walk over the turning points of f between lo and hi.
static inline fvdeg__fluxes_walk fvdeg__fluxes_turns(fvdeg_laws *laws, fvdeg_real lo, fvdeg_real hi) {
    fvdeg__fluxes_walk walk = {lo, hi, lo, hi - lo, 0, 0};
    if (lo >= laws->seen[0] && hi <= laws->seen[1]) return walk;
    if (!fvdeg__laws_set(&laws->material->f) || !(lo < hi && fvdeg__finite(hi - lo))) {
        walk.cached = laws->turns;
        return walk;
    }
    if (laws->unit == 0) {
        laws->seen[0] = laws->seen[1] = laws->origin = fvdeg__clamp(0, lo, hi);
        laws->unit = laws->scale > 0 ? fvdeg__clamp(hi - lo, laws->scale / 64, laws->scale)
                                     : hi - lo + FVDEG__ROOT_EPS * fvdeg__abs(laws->origin);
    }
    if (hi > laws->seen[1]) fvdeg__fluxes_survey(laws, 1, hi);
    if (lo < laws->seen[0]) fvdeg__fluxes_survey(laws, 0, lo);
    if (lo < laws->seen[0] || hi > laws->seen[1]) walk.cached = -1;
    return walk;
}

// Moves walk->u to the next of them, in rising order; 0 if there is none.
static inline int fvdeg__fluxes_next(const fvdeg_laws *laws, fvdeg__fluxes_walk *walk) {
    if (walk->cached < 0) return walk->cached-- > -1024 && fvdeg__fluxes_search(laws, walk);
    while (walk->cached < laws->turns) {
        fvdeg_real turn = laws->turn[walk->cached++];
        if (turn > walk->u && turn < walk->to) return walk->u = turn, 1;
    }
    return 0;
}

// Gives the derivatives the signs of a monotone flux, which rounding at a turning point can upset.
static inline fvdeg_flux fvdeg__fluxes_monotone(fvdeg_flux flux) {
    return fvdeg__fluxes_make(flux.g, fvdeg__max(0, flux.da), fvdeg__min(0, flux.db));
}

// The least q f on [a, b], or the greatest on [b, a] (Godunov 1959).
static inline fvdeg_flux fvdeg__fluxes_riemann(fvdeg_laws *laws, const fvdeg_sample *a, const fvdeg_sample *b,
                                               fvdeg_real q) {
    fvdeg_real sign = a->u < b->u ? 1 : -1, rise = sign * q * (b->f - a->f);
    fvdeg_flux flux = fvdeg__fluxes_carry(a, b, rise < 0 ? 0 : q, rise < 0 ? q : 0);
    fvdeg__fluxes_walk walk;
    if (rise == 0 && q * a->df <= 0) flux.db = q * b->df;
    if (q == 0) return flux;
    walk = fvdeg__fluxes_turns(laws, fvdeg__min(a->u, b->u), fvdeg__max(a->u, b->u));
    while (fvdeg__fluxes_next(laws, &walk)) {
        fvdeg_real g = q * fvdeg__laws_value(&laws->material->f, walk.u);
        if (sign * g < sign * flux.g) flux = fvdeg__fluxes_make(g, 0, 0);
    }
    return fvdeg__fluxes_monotone(flux);
}

FVDEG_API fvdeg_flux fvdeg_godunov(fvdeg_laws *laws, const fvdeg_sample *a, const fvdeg_sample *b, fvdeg_real q,
                                   fvdeg_real h) {
    return fvdeg__fluxes_diffuse(fvdeg__fluxes_riemann(laws, a, b, q), laws, a, b, h);
}

// q f(a) + the integral of min(q f', 0) from a to b (Engquist and Osher 1980). A stretch that
// falls is added as its end less its start, so that a monotone f gives the upwind value exactly.
FVDEG_API fvdeg_flux fvdeg_engquist_osher(fvdeg_laws *laws, const fvdeg_sample *a, const fvdeg_sample *b, fvdeg_real q,
                                          fvdeg_real h) {
    const fvdeg_sample *lo = a->u < b->u ? a : b, *hi = a->u < b->u ? b : a;
    fvdeg__fluxes_walk walk = fvdeg__fluxes_turns(laws, lo->u, hi->u);
    fvdeg_real along = lo == a ? q : -q, before = lo->f, f = before;
    fvdeg_flux flux;
    for (int more = 1; more;) {
        fvdeg_real after;
        more = fvdeg__fluxes_next(laws, &walk);
        after = more ? fvdeg__laws_value(&laws->material->f, walk.u) : hi->f;
        if (!(along * (after - before) >= 0)) f = f - before + after;
        before = after;
    }
    flux = fvdeg__fluxes_monotone(fvdeg__fluxes_make(q * f, q * a->df, q * b->df));
    return fvdeg__fluxes_diffuse(flux, laws, a, b, h);
}

// The largest |f'| strictly between lo and hi, from 16 pieces and a search at each peak that they
// show. The first and last step are short, to tell whether |f'| rises on the way in.
static fvdeg_real fvdeg__fluxes_fastest(const fvdeg_laws *laws, fvdeg_real lo, fvdeg_real hi) {
    fvdeg_real u[3] = {lo, lo, lo}, speed[3] = {0, 0, 0}, most = 0;
    speed[1] = speed[2] = fvdeg__fluxes_height(laws, 0, lo);
    for (int i = 0; i <= 17; i++) {
        fvdeg_real part = fvdeg__clamp((fvdeg_real)i / 16, FVDEG__R(1e-4), FVDEG__R(1 - 1e-4));
        u[0] = u[1], u[1] = u[2], u[2] = i < 17 ? lo + part * (hi - lo) : hi;
        speed[0] = speed[1], speed[1] = speed[2], speed[2] = fvdeg__fluxes_height(laws, 0, u[2]);
        if (i > 0) most = fvdeg__max(most, speed[1]);
        if (speed[1] > speed[0] && speed[1] >= speed[2]) {
            fvdeg_real peak = fvdeg__fluxes_peak(laws, 0, u[0], u[1], u[2]);
            most = fvdeg__max(most, fvdeg__fluxes_height(laws, 0, peak));
        }
    }
    return most;
}

// The centred flux plus |q| D (a - b)/2, where D is the largest |f'| between a and b (Rusanov
// 1961). It is monotone because D grows with the interval, so peaks inside have to count.
FVDEG_API fvdeg_flux fvdeg_lax_friedrichs(fvdeg_laws *laws, const fvdeg_sample *a, const fvdeg_sample *b, fvdeg_real q,
                                          fvdeg_real h) {
    const fvdeg_material *m = laws->material;
    const fvdeg_sample *end = fvdeg__abs(a->df) < fvdeg__abs(b->df) ? b : a;
    fvdeg_real most = fvdeg__abs(end->df), d = a->u - b->u, half = fvdeg__abs(q) / 2, grow = 0;
    fvdeg_flux flux = fvdeg__fluxes_carry(a, b, q / 2, q / 2);
    if (d != 0 && q != 0 && (m->soil.model || fvdeg__laws_set(&m->f))) {
        fvdeg__fluxes_walk walk = fvdeg__fluxes_turns(laws, fvdeg__min(a->u, b->u), fvdeg__max(a->u, b->u));
        fvdeg_real inside = 0, u = end->u + (end == a ? -d : d) * FVDEG__LAWS_STEP;
        for (int more = 1; more;) {
            fvdeg_real from = walk.u;
            more = fvdeg__fluxes_next(laws, &walk);
            inside = fvdeg__max(inside, fvdeg__fluxes_fastest(laws, from, more ? walk.u : walk.to));
        }
        if (inside > most) most = inside;
        else if (u != end->u) grow = (fvdeg__fluxes_height(laws, 0, u) - most) / (u - end->u);
    }
    flux.g += half * most * d;
    flux.da += half * (most + (end == a ? grow * d : 0));
    flux.db -= half * (most - (end == b ? grow * d : 0));
    return fvdeg__fluxes_diffuse(fvdeg__fluxes_monotone(flux), laws, a, b, h);
}

// Along edge e, sqrt(mobility upstream) times the sum over the edges d of
// beta[e][d] sqrt(mean mobility on d) (the fall of the potential along d)  (Quenjel 2019).
// A root's slope is taken no nearer to zero than rounding, so that it is finite and yet steep.
FVDEG_API void fvdeg_positive(const fvdeg_laws *laws, fvdeg_element *element) {
    fvdeg__fluxes_drive at[4];
    fvdeg_real push[6], dpush[6][2], root[4], least = FVDEG__TINY;
    for (int c = 0; c < element->corners; c++) {
        at[c] = fvdeg__fluxes_split(laws, element->at[c], element->at[c]->dk);
        if (at[c].mobility < 0) at[c].mobility = at[c].dmobility = 0;
        root[c] = fvdeg__sqrt(at[c].mobility);
        least = fvdeg__max(least, FVDEG__ROOT_EPS * root[c]);
    }
    for (int d = 0; d < element->edges; d++) {
        const fvdeg__fluxes_drive *i = at + element->ends[d][0], *j = at + element->ends[d][1];
        fvdeg_real mean = fvdeg__sqrt((i->mobility + j->mobility) / 2);
        fvdeg_real fall = i->potential - j->potential;
        fvdeg_real steep = least > FVDEG__TINY ? fall / (4 * fvdeg__max(mean, least)) : 0;
        push[d] = mean * fall;
        dpush[d][0] = steep * i->dmobility + mean * i->dpotential;
        dpush[d][1] = steep * j->dmobility - mean * j->dpotential;
    }
    for (int e = 0; e < element->edges; e++) {
        const fvdeg_real *beta = element->beta + e * element->edges;
        fvdeg_real sum = 0, *dg = element->dg[e];
        int up;
        for (int d = 0; d < element->edges; d++) sum += beta[d] * push[d];
        up = element->ends[e][sum < 0];
        memset(dg, 0, sizeof element->dg[e]);
        for (int d = 0; d < element->edges; d++) {
            dg[element->ends[d][0]] += root[up] * beta[d] * dpush[d][0];
            dg[element->ends[d][1]] += root[up] * beta[d] * dpush[d][1];
        }
        dg[up] += sum * at[up].dmobility / (2 * fvdeg__max(root[up], least));
        element->g[e] = root[up] * sum;
    }
}

// The local Dirichlet flux (Eymard, Fuhrmann and Gaertner 2004). For a < b it is m - delta, where m
// is the least q f on [a, b] and delta solves
//
//     h delta = M1,   Mj = the integral of x^j k du,   x = delta/(q f - m + delta),
//
// or is zero if nothing does. A pass of adaptive quadrature at one delta gives M1 to M4, which are
// the Taylor series in delta, so nothing is stored and one pass does for most faces.

#ifdef FVDEG_FLOAT
#define FVDEG__FLUXES_FINE (16 * FVDEG__EPS) // the default tolerance
#define FVDEG__FLUXES_DEPTH 24
#else
#define FVDEG__FLUXES_FINE (1024 * FVDEG__EPS)
#define FVDEG__FLUXES_DEPTH 48
#endif
#define FVDEG__FLUXES_ROUGH FVDEG__R(1e-4) // the tolerance of a pass while delta is far off

typedef struct {
    fvdeg_laws *laws;
    const fvdeg_sample *a, *b, *low; // low is the one with the lesser q f
    fvdeg_real q, h, tolerance;
    fvdeg_real least, f, noise; // m, the f that gives it, and the rounding of q f there
    fvdeg_real delta, fine;     // the trial, and the relative error that the root may have
    fvdeg_real sum[5], error;   // M0 to M4 so far, and the estimated error of M1
    fvdeg_real expected;        // M2 will be at least this
    int has_phi, soil, turns;   // the material gives phi; is a soil; f turns between a and b
    int mild;                   // a cubic stands in for the soil
    int rough, panels;          // of this pass: it aims low; how many it has tried
    int smooth;                 // the panel is all of [a, b], and short beside |u|
} fvdeg__fluxes_job;

// q f - m, in a form that is exactly zero at the minimum even if the compiler fuses it.
static inline fvdeg_real fvdeg__fluxes_above(const fvdeg__fluxes_job *job, fvdeg_real f) {
    return fvdeg__max(0, job->q * (f - job->f));
}

// x at the node u + step. Next to the pole q f - m drowns in rounding, and so does the step; the
// tangent stands in for it wherever the two agree.
FVDEG__INLINE fvdeg_real fvdeg__fluxes_x(const fvdeg__fluxes_job *job, fvdeg_real u, fvdeg_real step, fvdeg_real f) {
    fvdeg_real above = fvdeg__fluxes_above(job, f);
    if (above * FVDEG__ROOT_EPS < job->noise) {
        fvdeg_real tangent = job->q * job->low->df * (u - job->low->u + step);
        if (tangent >= 0 && fvdeg__abs(tangent - above) <= job->noise) above = tangent;
    }
    return job->delta / (above + job->delta);
}

// Whether the cubic with a soil's values and slopes at a and b is its k to within the tolerance:
// k changes little, and as its slopes say it should.
static int fvdeg__fluxes_mild(const fvdeg__fluxes_job *job) {
    const fvdeg_sample *a = job->a, *b = job->b;
    fvdeg_real length = b->u - a->u, r = fvdeg__max((b->k - a->k) / a->k, length / -b->u);
    return b->u < 0 && r * r * r * r <= 64 * job->tolerance &&
           fvdeg__abs(b->k - a->k - length * (a->dk + b->dk) / 2) <= (r * r * r + 32 * FVDEG__EPS) * a->k;
}

// That cubic at u.
static inline fvdeg_real fvdeg__fluxes_cubic(const fvdeg_sample *a, const fvdeg_sample *b, fvdeg_real u) {
    fvdeg_real length = b->u - a->u, t = (u - a->u) / length, rise = b->k - a->k;
    return a->k + t * (rise + (1 - t) * ((1 - t) * (length * a->dk - rise) - t * (length * b->dk - rise)));
}

// k at u, and f there, with no more calls than these two need.
FVDEG__INLINE fvdeg_real fvdeg__fluxes_node(const fvdeg__fluxes_job *job, fvdeg_real u, fvdeg_real *f) {
    const fvdeg_material *m = job->laws->material;
    fvdeg_real k;
    if (job->soil) return *f = job->mild ? fvdeg__fluxes_cubic(job->a, job->b, u) : m->soil.model(&m->soil, u).k;
    *f = fvdeg__laws_set(&m->f) ? fvdeg__laws_value(&m->f, u) : u;
    if (!job->has_phi) return fvdeg__laws_value(&m->k, u);
    if (!m->phi.fn) return m->phi.built_in(&m->phi, u, &k), k;
    return m->phi.slope ? m->phi.slope(u, m->phi.user)
                        : fvdeg__laws_difference(job->laws, m->phi.fn, m->phi.user, u, FVDEG__NAN);
}

// A piece of [a, b] on which f is monotone. Its nodes are spaced evenly or, if the integrand has a
// singular point within reach beyond the end `from`, geometrically, which makes that harmless.
typedef struct {
    const fvdeg_sample *from, *to;
    fvdeg_real length, way;           // way is 1 if u rises from `from`, else -1
    fvdeg_real reach, centre, spread; // node t in [-1, 1] is centre exp(spread t) from that point
    fvdeg_real du[9], w[9], x[9];     // at the ends, the middle and three pairs; w = k du
} fvdeg__fluxes_panel;

// Chooses the spacing. The singular points are the pole of x, and u = 0 in a soil or once one panel
// has failed.
static inline void fvdeg__fluxes_space(const fvdeg__fluxes_job *job, fvdeg__fluxes_panel *p, const fvdeg_sample *l,
                                       const fvdeg_sample *r) {
    const fvdeg_sample *inner = l->u >= 0 ? l : r;
    fvdeg_real rise = job->q * (r->f - l->f), zero = fvdeg__abs(inner->u), gap;
    p->from = rise < 0 ? r : l;
    p->length = r->u - l->u, p->reach = 4 * p->length, p->spread = 0;
    gap = fvdeg__fluxes_above(job, p->from->f) + job->delta;
    if (4 * fvdeg__abs(rise) > gap)
        p->reach =
            fvdeg__min(gap / fvdeg__abs(job->q * p->from->df), 2 * p->length * fvdeg__sqrt(gap / fvdeg__abs(rise)));
    if (p->reach == 4 * p->length && job->soil) p->reach *= 8; // k is like a high power of u
    if ((job->panels > 1 || job->soil) && zero < p->reach && 256 * zero > p->length) p->from = inner, p->reach = zero;
    p->to = p->from == l ? r : l, p->way = p->from == l ? 1 : -1;
    p->centre = p->du[0] = p->du[1] = p->length / 2;
    if (!(p->reach < 4 * p->length || p->reach == zero)) return;
    p->reach = fvdeg__max(p->reach, FVDEG__EPS * (fvdeg__abs(p->from->u) + FVDEG__EPS * p->length));
    p->spread = fvdeg__log(1 + p->length / p->reach) / 2;
    p->centre = p->reach * fvdeg__sqrt(1 + p->length / p->reach);
    p->du[0] = p->spread * p->reach, p->du[1] = p->spread * (p->reach + p->length);
}

// Evaluates node i, at `place` times the centre's distance.
FVDEG__INLINE void fvdeg__fluxes_place(const fvdeg__fluxes_job *job, fvdeg__fluxes_panel *p, int i, fvdeg_real place) {
    fvdeg_real distance = place * p->centre, du = p->centre, f;
    if (p->spread > 0) {
        du = p->spread * distance;
        distance = fvdeg__clamp(distance - p->reach, 0, p->length);
    }
    p->w[i] = (p->du[i] = du) * fvdeg__fluxes_node(job, p->from->u + p->way * distance, &f);
    p->x[i] = fvdeg__fluxes_x(job, p->from->u, p->way * distance, f);
}

// Evaluates nodes i and i + 1, at -t and t.
FVDEG__INLINE void fvdeg__fluxes_pair(const fvdeg__fluxes_job *job, fvdeg__fluxes_panel *p, int i, fvdeg_real t) {
    fvdeg_real far_out = p->spread > 0 ? fvdeg__exp(p->spread * t) : 1 + t;
    fvdeg__fluxes_place(job, p, i, p->spread > 0 ? 1 / far_out : 1 - t);
    fvdeg__fluxes_place(job, p, i + 1, far_out);
}

// Fills in an end. phi' may jump there, and k be infinite at zero: then k is taken just inside.
FVDEG__INLINE void fvdeg__fluxes_end(const fvdeg__fluxes_job *job, fvdeg__fluxes_panel *p, int i,
                                     const fvdeg_sample *end, fvdeg_real inward) {
    fvdeg_real k = end->k, f;
    if (end->u == 0 ? !job->soil : job->has_phi && job->panels > 1) {
        fvdeg_real nudge = 2 * FVDEG__EPS * (fvdeg__abs(end->u) + FVDEG__EPS * p->length);
        k = fvdeg__fluxes_node(job, end->u + inward * fvdeg__min(nudge, p->length / 2), &f);
    }
    p->w[i] = k * p->du[i];
    p->x[i] = fvdeg__fluxes_x(job, end->u, 0, end->f);
}

// The error in M1 that a panel may add. It grows with the count of panels, so that a noisy law
// costs a bounded time.
static inline fvdeg_real fvdeg__fluxes_allowed(const fvdeg__fluxes_job *job, int rough, fvdeg_real m1, fvdeg_real m2) {
    fvdeg_real target = job->h * job->delta, late = (fvdeg_real)job->panels * FVDEG__R(1.0 / 256);
    fvdeg_real error = rough ? FVDEG__FLUXES_ROUGH * fvdeg__max(target, job->sum[1] + m1)
                             : job->fine * fvdeg__max(job->expected, job->sum[2] + m2);
    return (error + 4 * FVDEG__EPS * target) * (1 + late * late * late * late);
}

// Nested rules: Simpson, Lobatto with 5 nodes and its Kronrod extension, of degree 3, 7 and 13.
static const fvdeg_real fvdeg__fluxes_weights[3][9] = {
    {FVDEG__R(1.0 / 3), FVDEG__R(1.0 / 3), FVDEG__R(4.0 / 3)},
    {FVDEG__R(0.1), FVDEG__R(0.1), FVDEG__R(32.0 / 45), FVDEG__R(49.0 / 90), FVDEG__R(49.0 / 90)},
    {FVDEG__R(0.03064373897707231), FVDEG__R(0.03064373897707231), FVDEG__R(0.3437620872103631),
     FVDEG__R(0.2839787780481211), FVDEG__R(0.2839787780481211), FVDEG__R(0.1792626995532074),
     FVDEG__R(0.1792626995532074), FVDEG__R(0.3342337398164177), FVDEG__R(0.3342337398164177)}};

// The integral over [-1, 1] by the rule with 3, 5 or 9 nodes.
FVDEG__INLINE fvdeg_real fvdeg__fluxes_rule(int nodes, const fvdeg_real *y) {
    const fvdeg_real *c = fvdeg__fluxes_weights[nodes / 4];
    fvdeg_real sum = c[0] * (y[0] + y[1]) + c[2] * y[2];
    if (nodes > 3) sum += c[3] * (y[3] + y[4]);
    return nodes > 5 ? sum + (c[5] * (y[5] + y[6]) + c[7] * (y[7] + y[8])) : sum;
}

// The highest odd divided difference, scaled: it sees what symmetric rules miss.
FVDEG__INLINE fvdeg_real fvdeg__fluxes_odd(int nodes, const fvdeg_real *y) {
    if (nodes == 5) return ((y[4] - y[3]) - FVDEG__R(0.6546536707079771) * (y[1] - y[0])) / 16;
    return FVDEG__R(0.004052324827440003) * (y[1] - y[0]) + FVDEG__R(0.009962782969186217) * (y[4] - y[3]) -
           FVDEG__R(0.009326020325200756) * (y[6] - y[5]) - FVDEG__R(0.006658871878173027) * (y[8] - y[7]);
}

// Applies the rule with so many nodes: m gets the panel's M0 to M4. Gives the error of M1,
// which is the change from the rule before times the rate at which such changes shrink; a kink
// could hide behind that rate, so it is believed only down to trust. The rule is scaled to get the
// rise of phi, or else the length, right. With phi only the variation of x can then cause an error,
// and a jump or a pole in k does little harm.
FVDEG__INLINE fvdeg_real fvdeg__fluxes_apply(const fvdeg__fluxes_job *job, const fvdeg__fluxes_panel *p, int nodes,
                                             fvdeg_real trust, fvdeg_real m[5], fvdeg_real *rate) {
    const fvdeg_material *material = job->laws->material;
    fvdeg_real exact = job->has_phi ? p->way * (p->to->phi - p->from->phi) : p->length;
    fvdeg_real size = job->has_phi ? fvdeg__abs(p->to->phi) + fvdeg__abs(p->from->phi) : 2 * exact;
    fvdeg_real measure = fvdeg__fluxes_rule(nodes, job->has_phi ? p->w : p->du);
    fvdeg_real best = fvdeg__clamp(measure, exact - 2 * FVDEG__EPS * size, exact + 2 * FVDEG__EPS * size);
    fvdeg_real misfit = fvdeg__abs(best - measure);
    fvdeg_real factor = misfit > 0 && measure > 0 ? best / measure : 1;
    fvdeg_real vary = fvdeg__abs(p->x[0] - p->x[1]);
    fvdeg_real shift = job->has_phi ? p->x[p->spread > 0 ? 1 : 2] : 0;
    fvdeg_real y[9], before, change, error;
    m[0] = m[1] = m[2] = m[3] = m[4] = 0;
    for (int i = 0; i < nodes; i++) {
        fvdeg_real x = p->x[i], w = factor * fvdeg__fluxes_weights[nodes / 4][i] * p->w[i];
        y[i] = p->w[i] * (x - shift);
        m[0] += w, m[1] += w * x;
        w *= x * x;
        m[2] += w, m[3] += w * x, m[4] += w * x * x;
    }
    before = fvdeg__fluxes_rule(nodes / 2 + 1, y);
    change = fvdeg__abs(fvdeg__fluxes_rule(nodes, y) - before);
    if (nodes == 9 || !job->smooth) change += fvdeg__abs(fvdeg__fluxes_odd(nodes, y));
    before = fvdeg__abs(before - (nodes == 5 ? y[0] + y[1] : fvdeg__fluxes_rule(3, y)));
    *rate = change < before ? change / before : 1;
    error = change * fvdeg__max(trust, *rate);
    if (p->spread > 1) // M2, which gives the derivatives, is as hard to integrate as du
        error += fvdeg__abs(fvdeg__fluxes_rule(nodes, p->du) / p->length - 1) * m[2] * job->fine / FVDEG__LAWS_STEP;
    if (!job->has_phi) return error + fvdeg__abs(factor - 1) * m[1];
    if (misfit > 0 && measure <= 0) // phi rises between the nodes
        for (int j = 0; j < 5; j++) m[j] = j ? m[j - 1] * p->x[2] : exact;
    error = fvdeg__min(error + misfit * vary, best * vary);
    if (!material->phi.fn || material->phi.slope) return error;
    // No cut can mend the noise of differences.
    return error - FVDEG__EPS / FVDEG__LAWS_STEP / 16 * size * vary * p->length /
                       (fvdeg__abs(p->from->u) + fvdeg__abs(p->to->u));
}

// Where to cut a panel: at its middle node if the singular point proved near, else close to zero if
// it ends there, as power laws are singular there, else in half.
static fvdeg_real fvdeg__fluxes_cut(const fvdeg__fluxes_panel *p, const fvdeg_sample *inner) {
    if (p->spread > 0 && (2 * p->x[2] < p->x[0] || p->reach == fvdeg__abs(inner->u)))
        return p->from->u + p->way * (p->centre - p->reach);
    if (256 * fvdeg__abs(inner->u) <= p->length) return (inner == p->from ? p->to : p->from)->u / 16;
    return p->from->u + p->way * p->length / 2;
}

// Adds the integrals from l to r to the sums, or gives 0 and a place to cut. A first panel aims at
// full accuracy even in a rough pass, as it often ends the job. A bare k may hide a bump between
// five nodes, so a wide panel gets nine.
static int fvdeg__fluxes_integrate(fvdeg__fluxes_job *job, const fvdeg_sample *l, const fvdeg_sample *r, int may_cut,
                                   fvdeg_real *cut) {
    int rough = job->rough && job->panels > 1;
    fvdeg_real trust = fvdeg__sqrt(fvdeg__sqrt(rough ? FVDEG__FLUXES_ROUGH : job->fine));
    fvdeg_real m[5], rate, error;
    fvdeg__fluxes_panel p;
    job->smooth = job->panels == 1 && 8 * (r->u - l->u) < fvdeg__abs(l->u);
    trust *= job->smooth || trust < FVDEG__R(0.02) ? FVDEG__R(0.25) : 4;
    fvdeg__fluxes_space(job, &p, l, r);
    fvdeg__fluxes_end(job, &p, 0, p.from, p.way);
    fvdeg__fluxes_end(job, &p, 1, p.to, -p.way);
    fvdeg__fluxes_place(job, &p, 2, 1);
    fvdeg__fluxes_pair(job, &p, 3, FVDEG__R(0.6546536707079771));
    error = fvdeg__fluxes_apply(job, &p, 5, trust, m, &rate);
    if (error > fvdeg__fluxes_allowed(job, rough, m[1], m[2]) ||
        !(job->smooth || job->has_phi || job->soil || 4 * p.length < job->b->u - job->a->u)) {
        *cut = fvdeg__fluxes_cut(&p, l->u >= 0 ? l : r);
        may_cut = may_cut && l->u < *cut && *cut < r->u;
        rate *= rate / 256; // nine nodes will gain no more than this squared
        if (may_cut && error * rate * rate > fvdeg__fluxes_allowed(job, job->rough, m[1], m[2])) return 0;
        fvdeg__fluxes_pair(job, &p, 5, FVDEG__R(0.8904055275126688));
        fvdeg__fluxes_pair(job, &p, 7, FVDEG__R(0.3409822659109930));
        error = fvdeg__fluxes_apply(job, &p, 9, trust, m, &rate);
        if (may_cut && error > fvdeg__fluxes_allowed(job, job->rough, m[1], m[2])) return 0;
    }
    for (int j = 0; j < 5; j++) job->sum[j] += m[j];
    job->error += fvdeg__max(0, error);
    return 1;
}

// One pass: the sums over [a, b], cut at the turning points of f, at known kinks, and as needed.
// It starts from the low end if it can: M2 gathers there, and sets the accuracy of the rest.
static void fvdeg__fluxes_pass(fvdeg__fluxes_job *job) {
    const int back = job->low == job->b && !job->turns, most = 1 << 14;
    fvdeg_sample stack[FVDEG__FLUXES_DEPTH], at = back ? *job->b : *job->a;
    fvdeg__fluxes_walk walk = fvdeg__fluxes_turns(job->laws, job->a->u, job->b->u);
    fvdeg_real wanted = job->tolerance * (fvdeg__abs(job->least) + job->delta) + 2 * job->noise;
    job->fine = fvdeg__min(FVDEG__FLUXES_ROUGH, wanted / job->delta);
    job->sum[0] = job->sum[1] = job->sum[2] = job->sum[3] = job->sum[4] = job->error = 0;
    job->panels = 0;
    for (int more = 1; more;) {
        more = job->turns && fvdeg__fluxes_next(job->laws, &walk);
        stack[0] = more ? fvdeg_sample_at(job->laws, walk.u) : back ? *job->a : *job->b;
        for (int top = 0; top >= 0;) {
            const fvdeg_sample *l = back ? stack + top : &at, *r = back ? &at : stack + top;
            fvdeg_real cut = fvdeg__laws_kink(job->laws->material, l->u, r->u);
            int room = top + 1 < FVDEG__FLUXES_DEPTH, known = room && cut > l->u;
            job->panels += job->panels < most && !(known && job->panels);
            if (known || !fvdeg__fluxes_integrate(job, l, r, room && job->panels < most, &cut))
                fvdeg__laws_sample(job->laws, cut, stack + ++top, NULL);
            else at = stack[top--];
        }
    }
}

// The next trial: the root of c0 + c1 delta^p, fitted to M1/delta and two derivatives. That is
// exact where diffusion rules (p = -1), in a boundary layer (p = 0) and at a degenerate front.
// As M1 rises with delta towards M0, the root lies beyond M1/h and below M0/h.
static fvdeg_real fvdeg__fluxes_leap(const fvdeg__fluxes_job *job, fvdeg_real step) {
    fvdeg_real p = 1 - 2 * job->sum[3] / job->sum[2], bound = job->sum[1] / job->h, next;
    if (!(p * step > -1)) return step < 0 ? 0 : job->sum[0] / job->h;
    next = job->delta * fvdeg__exp(p == 0 ? step : fvdeg__laws_log1p(p * step) / p);
    return step < 0 ? fvdeg__min(next, bound) : fvdeg__clamp(next, bound, job->sum[0] / job->h);
}

// The flux from the last pass. The root is delta (1 + e), where step = (M1 - h delta)/M2 is
// e/(1 + mean e) + variance e^3 + ..., with the mean and variance of x under the weight of M2.
// Gives 0 if the step is too long for that series.
static int fvdeg__fluxes_finish(const fvdeg__fluxes_job *job, fvdeg_real step, fvdeg_flux *flux) {
    fvdeg_real delta = job->delta, mean = job->sum[3] / job->sum[2];
    fvdeg_real bend = (job->sum[4] / job->sum[2] - mean * mean) * step * step;
    fvdeg_real shrink = 1 - mean * step * (1 - bend), root = delta + delta * step * (1 - bend) / shrink;
    fvdeg_real gain = fvdeg__min(delta / job->sum[2] / (shrink * shrink + 3 * bend), FVDEG__HUGE);
    if (!(32 * fvdeg__abs(step) < 1 && 4 * bend * step * step <= job->fine)) return 0;
    *flux = fvdeg__fluxes_monotone(
        fvdeg__fluxes_make(job->least - root, job->a->k * gain * (delta / (fvdeg__fluxes_above(job, job->a->f) + root)),
                           -job->b->k * gain * (delta / (fvdeg__fluxes_above(job, job->b->f) + root))));
    return 1;
}

// Finds delta from the guess in the job, within a bracket. Godunov's flux comes in, and stays if
// delta is below rounding.
static fvdeg_flux fvdeg__fluxes_solve(fvdeg__fluxes_job *job, fvdeg_flux flux) {
    fvdeg_real lo = 0, hi = FVDEG_INF;
    for (int passes = 1;; passes++) {
        fvdeg_real delta = job->delta, excess, step, next;
        int exact, sure;
        fvdeg__fluxes_pass(job);
        excess = job->sum[1] - job->h * delta, step = excess / job->sum[2];
        if (!fvdeg__finite(excess)) return fvdeg__fluxes_make(FVDEG__NAN, FVDEG__NAN, FVDEG__NAN);
        exact = !job->rough || job->error <= fvdeg__fluxes_allowed(job, 0, 0, 0);
        sure = exact || fvdeg__abs(excess) > 8 * job->error;
        if (sure && excess <= 0 && delta <= job->noise) return flux;
        if (exact && fvdeg__fluxes_finish(job, step, &flux)) return flux;
        if (passes == 64 || hi - lo <= job->fine * lo ||
            (exact && fvdeg__abs(excess) <= 4 * FVDEG__EPS * job->sum[1])) {
            fvdeg__fluxes_finish(job, 0, &flux);
            return flux;
        }
        if (sure) *(excess > 0 ? &lo : &hi) = delta;
        if (fvdeg__abs(excess) < job->sum[2] / 8 + 8 * job->error) job->rough = 0;
        next = fvdeg__max(fvdeg__fluxes_leap(job, step), job->noise);
        if (!(next > lo && next < hi) || (passes > 16 && lo > 0 && hi < FVDEG_INF))
            next = hi < FVDEG_INF ? fvdeg__sqrt(fvdeg__max(lo, job->noise)) * fvdeg__sqrt(hi)
                                  : 2 * fvdeg__max(lo, job->sum[0] / job->h);
        job->expected = job->sum[2] * (next < delta ? next / delta * (next / delta) : 1);
        job->delta = fvdeg__max(next, job->noise);
    }
}

// Whether delta is below rounding, by an upper sum for M1 on pieces that shrink towards the end
// where q f is least. mass is at least the integral of k.
static int fvdeg__fluxes_swept(const fvdeg__fluxes_job *job, fvdeg_real mass) {
    const fvdeg_sample *low = job->low;
    fvdeg_sample out = low == job->a ? *job->b : *job->a;
    fvdeg_real rest = job->h, above = fvdeg__fluxes_above(job, out.f);
    for (int i = 0; i < 32; i++) {
        fvdeg_real part = fvdeg__max(20 * mass / job->h, job->noise) / above;
        if (mass <= rest * job->noise) return 1;
        if (!(8 * part <= 1)) break;
        fvdeg__laws_sample(job->laws, low->u + part * (out.u - low->u), &out, NULL);
        above = fvdeg__fluxes_above(job, out.f);
        rest -= mass / (above + job->noise);
        if (!(rest > 0)) break;
        mass = (job->has_phi ? fvdeg__min(low->k, out.k) : fvdeg__max(low->k, out.k)) * fvdeg__abs(out.u - low->u);
        mass = fvdeg__max(mass, fvdeg__abs(out.phi - low->phi));
    }
    return 0;
}

// If q f is linear in u and k runs linearly from k0, where q f is least, to k1, then
// z = log(1 + rise/delta) solves z (k0 + (k1 - k0) W(z)) = h |q f'|; EFG give this for phi = u^2.
// Newton's method converges monotonically. Gives delta, and its derivatives by the two ends.
static inline fvdeg_flux fvdeg__fluxes_ramp(fvdeg_real k0, fvdeg_real k1, fvdeg_real rise, fvdeg_real length,
                                            fvdeg_real h) {
    fvdeg_real dk = k1 - k0, goal = h * rise / length, z = 2 * goal / (k0 + k1);
    if (goal > dk && dk > 0) z = fvdeg__max(z, (goal - dk) / k0);
    for (int i = 0; z < 80; i++) {
        fvdeg_real w, value = fvdeg__fluxes_bernoulli(z, &w), mean = k0 + dk * w;
        fvdeg_real per = 1 / (k0 + dk * value * (1 - w)), step = (goal - z * mean) * per;
        if (step * step <= FVDEG__EPS * z || i == 64) {
            fvdeg_real delta = length / h * value * mean;
            if (z > FVDEG__ROOT_EPS) // the last step, to first order
                delta *= 1 + step * (w - 1 + (1 / (per * mean) - 1) / z);
            return fvdeg__fluxes_make(delta, k0 * per * (delta + rise) / length, k1 * per * delta / length);
        }
        z += step;
    }
    return fvdeg__fluxes_make(0, 0, 0);
}

// Whether k is linear from a to b: phi's rise is the trapezoid's, and one more point is in line.
static inline int fvdeg__fluxes_linear_k(const fvdeg__fluxes_job *job) {
    const fvdeg_sample *a = job->a, *b = job->b;
    const fvdeg_material *m = job->laws->material;
    fvdeg_real length = b->u - a->u, mean = (a->k + b->k) / 2, at = FVDEG__R(0.381966), f;
    fvdeg_real slack = job->tolerance / 8;
    if (!job->has_phi) return m->k.built_in == fvdeg__laws_linear && a->k >= 0 && b->k >= 0 && mean > 0;
    if (m->phi.fn && !m->phi.slope) slack += FVDEG__EPS / FVDEG__LAWS_STEP;
    slack *= mean;
    return fvdeg__abs(b->phi - a->phi - mean * length) < slack * length + 2 * FVDEG__EPS * fvdeg__abs(b->phi) &&
           a->k >= 0 && b->k >= 0 &&
           fvdeg__abs(fvdeg__fluxes_node(job, a->u + at * length, &f) - a->k - at * (b->k - a->k)) <
               slack + 4 * FVDEG__EPS * mean;
}

// A first delta. For a soil it is Scharfetter and Gummel's with the logarithmic mean of k, which
// is exact at rest. In a boundary layer it comes from the ramp with the same mass and the same
// k/(q f') at the end where q f is least.
static fvdeg_real fvdeg__fluxes_guess(const fvdeg__fluxes_job *job, fvdeg_real rise, fvdeg_real mass) {
    const fvdeg_sample *low = job->low;
    fvdeg_real length = job->b->u - job->a->u, z, w, k0;
    if (job->soil && job->a->k > 0 && job->b->k > FVDEG__R(1.001) * job->a->k)
        mass = length * (job->b->k - job->a->k) / fvdeg__log(fvdeg__min(job->b->k / job->a->k, FVDEG__HUGE));
    z = fvdeg__min(job->h * rise / mass, 80);
    if (low->f != job->f) return mass / job->h / (1 + z);
    if (job->soil || !(4 * z > 1)) return mass / job->h * fvdeg__fluxes_bernoulli(z, &w);
    k0 = fvdeg__min(low->k * rise / fvdeg__abs(job->q * low->df), 2 * mass);
    return fvdeg__fluxes_ramp(k0, 2 * mass - k0, rise, 1, job->h).g;
}

// The rounding of q f around m: its own, and that of u times the slope there. It is not taken from
// the span of q f, which in a soil may be thirty decades larger, unless there is nothing else.
static fvdeg_real fvdeg__fluxes_noise(const fvdeg__fluxes_job *job, fvdeg_real slope, fvdeg_real span) {
    fvdeg_real length = job->b->u - job->a->u, size = fvdeg__abs(job->least);
    if (job->turns) span = fvdeg__fluxes_riemann(job->laws, job->b, job->a, job->q).g - job->least;
    size += (fvdeg__abs(job->low->u) + length) * fvdeg__min(slope, 16 * span / length);
    if (!job->soil) size += span * (size > 0 ? FVDEG__EPS * FVDEG__EPS * FVDEG__EPS : 1);
    return 4 * FVDEG__EPS * size + FVDEG__TINY;
}

// The flux from a to b > a by quadrature, unless diffusion is too weak to show.
static fvdeg_flux fvdeg__fluxes_general(fvdeg__fluxes_job *job) {
    const fvdeg_material *m = job->laws->material;
    const fvdeg_sample *a = job->a, *b = job->b, *low = job->q * (b->f - a->f) < 0 ? b : a;
    fvdeg_flux limit = fvdeg__fluxes_riemann(job->laws, a, b, job->q);
    fvdeg__fluxes_walk walk = fvdeg__fluxes_turns(job->laws, a->u, b->u);
    fvdeg_real length = b->u - a->u, rise, most, mass, f;
    job->low = low, job->least = limit.g, job->turns = fvdeg__fluxes_next(job->laws, &walk);
    job->f = job->turns && job->q * low->f > limit.g ? limit.g / job->q : low->f;
    rise = fvdeg__fluxes_above(job, low == a ? b->f : a->f);
    most = mass = b->phi - a->phi;
    if (!job->has_phi) most = length * fvdeg__max(a->k, b->k), mass = length * (a->k + b->k) / 2;
    if (mass == FVDEG_INF && !job->has_phi) mass = length * fvdeg__min(a->k, b->k);
    if (!fvdeg__finite(mass + rise + limit.g)) return fvdeg__fluxes_make(FVDEG__NAN, FVDEG__NAN, FVDEG__NAN);
    job->noise = fvdeg__fluxes_noise(job, limit.da - limit.db, rise);
    if (job->has_phi && mass <= job->h * job->noise)
        return mass < 0 ? fvdeg__fluxes_diffuse(limit, job->laws, a, b, job->h) : limit;
    if (160 * most <= job->h * rise) { // but a bare k may be larger inside than at the ends
        for (int i = 1; i < 8 && !job->has_phi && !job->soil; i++)
            mass = most = fvdeg__max(most, length * fvdeg__fluxes_node(job, a->u + length * (fvdeg_real)i / 8, &f));
        if (!job->turns && fvdeg__laws_kink(m, a->u, b->u) == a->u && fvdeg__fluxes_swept(job, most)) return limit;
    }
    job->delta = fvdeg__max(fvdeg__fluxes_guess(job, rise, mass), job->noise);
    job->mild = job->soil && fvdeg__fluxes_mild(job) && fvdeg__laws_kink(m, a->u, b->u) == a->u;
    job->expected = 0;
    // Rough passes come first unless the guess is sure to be close.
    job->rough = job->turns || job->delta == job->noise ||
                 !(8 * length < fvdeg__abs(a->u) && 2 * fvdeg__abs(a->k - b->k) <= a->k);
    return fvdeg__fluxes_solve(job, limit);
}

// The flux from a to b > a where f and k are linear.
static inline fvdeg_flux fvdeg__fluxes_closed(const fvdeg__fluxes_job *job) {
    const fvdeg_sample *a = job->a, *b = job->b;
    fvdeg_real length = b->u - a->u, v = job->q * a->df;
    fvdeg_flux d = fvdeg__fluxes_ramp(v < 0 ? b->k : a->k, v < 0 ? a->k : b->k, fvdeg__abs(v) * length, length, job->h);
    if (d.g == 0) d.da = fvdeg__abs(v);
    return v < 0 ? fvdeg__fluxes_make(job->q * b->f - d.g, d.db, -d.da)
                 : fvdeg__fluxes_make(job->q * a->f - d.g, d.da, -d.db);
}

// Whether Scharfetter and Gummel's flux is the answer: a and b are so close that q f leaves its
// chord as a function of phi by less than the tolerance, and g moves no further (EFG, lemma 2.2).
static inline int fvdeg__fluxes_straight(const fvdeg__fluxes_job *job) {
    const fvdeg_sample *a = job->a, *b = job->b;
    fvdeg_real d = b->u - a->u, size = fvdeg__abs(a->u), df = b->f - a->f, dphi, slack;
    fvdeg_real tolerance = job->soil ? 16 * FVDEG__EPS : job->tolerance;
    if (d <= 1024 * FVDEG__EPS * size) return 1;
    if (!(d / size * (d / size) <= 64 * tolerance)) return 0;
    dphi = job->has_phi ? b->phi - a->phi : d * (a->k + b->k) / 2;
    slack = tolerance * (fvdeg__abs(job->q * a->f) + dphi / job->h);
    return dphi > 0 && fvdeg__abs(job->q * (a->df * dphi - df * a->k)) <= slack * a->k &&
           fvdeg__abs(job->q * (b->df * dphi - df * b->k)) <= slack * b->k &&
           fvdeg__abs(b->dk - a->dk) * d * d <= slack * job->h;
}

// Where nothing flows, the flux is the integral of k over h. Gives 0 unless the cubic with k's values and slopes at a
// and b will do for that: it meets k at one more point, and is too short or too steep to hide a bump.
static inline int fvdeg__fluxes_still(const fvdeg_laws *laws, const fvdeg_sample *a, const fvdeg_sample *b,
                                      fvdeg_real h, fvdeg_flux *flux) {
    const fvdeg_real d = a->u - b->u, u = b->u + FVDEG__R(0.381966) * d, mean = (a->k + b->k) / 2;
    const int is_short = 8 * fvdeg__abs(d) < fvdeg__abs(a->u);
    const fvdeg_real slack = (is_short ? fvdeg__max(laws->tolerance, FVDEG__FLUXES_FINE) / 4 : 8 * FVDEG__EPS) * mean;
    if (d != 0 && !((is_short || 16 * fvdeg__abs(a->k - b->k) > mean) &&
                    fvdeg__abs(fvdeg__laws_value(&laws->material->k, u) - fvdeg__fluxes_cubic(a, b, u)) <= slack))
        return 0;
    *flux = fvdeg__fluxes_make(d == 0 ? 0 : d * (mean + d * (b->dk - a->dk) / 12) / h, a->k / h, -b->k / h);
    return 1;
}

// Takes the cheapest way that is exact, after turning the face so that a < b and h > 0.
FVDEG_API fvdeg_flux fvdeg_local_dirichlet(fvdeg_laws *laws, const fvdeg_sample *a, const fvdeg_sample *b, fvdeg_real q,
                                           fvdeg_real h) {
    const fvdeg_material *m = laws->material;
    const fvdeg_law *diffusion = fvdeg__laws_set(&m->phi) ? &m->phi : &m->k;
    fvdeg_real sign = (a->u < b->u) == (h > 0) ? 1 : -1;
    int linear_f = m->f.built_in == fvdeg__laws_linear || !fvdeg__laws_set(&m->f);
    fvdeg__fluxes_job job;
    fvdeg_flux flux;
    job.has_phi = diffusion == &m->phi, job.soil = m->soil.model != NULL, job.mild = 0;
    if (job.has_phi && q == 0) return fvdeg_centred(laws, a, b, q, h);
    if (q == 0 && fvdeg__laws_set(&m->k) && fvdeg__fluxes_still(laws, a, b, h, &flux)) return flux;
    job.laws = laws, job.a = a->u < b->u ? a : b, job.b = a->u < b->u ? b : a;
    job.q = sign * q, job.h = fvdeg__abs(h);
    job.tolerance = fvdeg__max(laws->tolerance, FVDEG__FLUXES_FINE);
    if (!fvdeg__finite(h) || !(job.soil || fvdeg__laws_set(diffusion))) return fvdeg_godunov(laws, a, b, q, h);
    if ((linear_f && m->phi.built_in == fvdeg__laws_linear) || (job.soil && a->k == b->k) ||
        fvdeg__fluxes_straight(&job))
        flux = fvdeg__fluxes_monotone(fvdeg_scharfetter_gummel(laws, job.a, job.b, job.q, job.h));
    else if (linear_f && fvdeg__fluxes_linear_k(&job)) flux = fvdeg__fluxes_closed(&job);
    else flux = fvdeg__fluxes_general(&job);
    return job.a == a ? fvdeg__fluxes_make(sign * flux.g, sign * flux.da, sign * flux.db)
                      : fvdeg__fluxes_make(sign * flux.g, sign * flux.db, sign * flux.da);
}

// >>mesh ==========================================================================================
// Vertices, cells and tags. A box keeps its cells implicit; fvdeg_mesh_cell hides the difference.
// Every other mesh is first written down as a draft, which fvdeg__mesh_build checks and connects.

// A side of a cell that lies on the boundary, or that is tagged.
typedef struct {
    int cell, side;
    int other; // the cell beyond it: -1 on the boundary; across the domain on a periodic side
} fvdeg__facet;

// One facet's membership of one boundary group.
typedef struct {
    int facet, tag;
} fvdeg__mark;

struct fvdeg_mesh {
    fvdeg__pool pool;
    int dim, vertices, cells;
    fvdeg_real *x;       // dim per vertex
    int *start, *corner; // the corners of cell c are corner[start[c] .. start[c + 1]); box: null
    int *region;         // a tag per cell
    fvdeg_real *centres; // the caller's, dim per cell, or null
    int grid[3];         // cells per axis of a box, else 0
    int periodic;        // bit d: along axis d
    int *twin;           // periodic only: per vertex, the lowest vertex that is the same point
    int facets, marks, groups, spare_groups;
    fvdeg__facet *facet;
    fvdeg__mark *mark;
    fvdeg_group *group;
};

static const char fvdeg__mesh_side_names[6][5] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};

FVDEG__INLINE const fvdeg_real *fvdeg__mesh_point(const fvdeg_mesh *mesh, int vertex) {
    return mesh->x + (size_t)vertex * (size_t)mesh->dim;
}

// The number of sides of a cell with that many corners.
FVDEG__INLINE int fvdeg__mesh_sides(int dim, int corners) { return dim < 3 || corners < 6 ? corners : corners / 2 + 2; }

// Writes the local corners of a side, in cyclic order, and returns their number. Seen from outside
// a cell that is not mirrored, they run anticlockwise.
static int fvdeg__mesh_side(int dim, int corners, int side, int local[4]) {
    static const char solids[4][6][5] = {{"123", "032", "013", "021"},
                                         {"0321", "014", "124", "234", "304"},
                                         {"021", "345", "0143", "1254", "2035"},
                                         {"0473", "1265", "0154", "3762", "0321", "4567"}};
    const char *face;
    local[0] = side;
    local[1] = side + 1 < corners ? side + 1 : 0;
    if (dim < 3) return dim < 2 ? 1 : 2;
    face = solids[corners == 8 ? 3 : corners - 4][side];
    for (int i = 0; i < 4; i++) local[i] = face[i] - '0';
    return face[3] ? 4 : 3;
}

// The same, as vertices of the cell with the given corners.
static int fvdeg__mesh_side_of(int dim, const int *corner, int corners, int side, int vertex[4]) {
    int count = fvdeg__mesh_side(dim, corners, side, vertex);
    for (int i = 0; i < count; i++) vertex[i] = corner[vertex[i]];
    return count;
}

// The side of a box's cell that faces xmin (wall 0), xmax (wall 1), and so on.
FVDEG__INLINE int fvdeg__mesh_wall_side(int dim, int wall) { return dim == 2 ? "3102"[wall] - '0' : wall; }

FVDEG_API int fvdeg_mesh_cell(const fvdeg_mesh *mesh, int cell, int corners[FVDEG_MAX_CORNERS]) {
    int count = 1, first = 0, step = 1;
    if (!mesh || !corners || cell < 0 || cell >= mesh->cells) return 0;
    if (mesh->start) {
        count = mesh->start[cell + 1] - mesh->start[cell];
        for (int i = 0; i < count; i++) corners[i] = mesh->corner[mesh->start[cell] + i];
        return count;
    }
    corners[0] = 0; // each axis doubles the corners; the second one in reverse, to go round
    for (int d = 0; d < mesh->dim; d++, count *= 2) {
        for (int i = 0; i < count; i++) corners[count + i] = corners[d == 1 ? 1 - i : i] + step;
        first += cell % mesh->grid[d] * step;
        cell /= mesh->grid[d];
        step *= mesh->grid[d] + 1;
    }
    for (int i = 0; i < count; i++) corners[i] += first;
    return count;
}

// Writes the vertices of facet[index] and returns their number.
static int fvdeg__mesh_facet(const fvdeg_mesh *mesh, int index, int vertex[4]) {
    int corner[FVDEG_MAX_CORNERS], corners = fvdeg_mesh_cell(mesh, mesh->facet[index].cell, corner);
    return corners ? fvdeg__mesh_side_of(mesh->dim, corner, corners, mesh->facet[index].side, vertex) : 0;
}

// The mean of some vertices. A coordinate that they share comes out exactly.
static void fvdeg__mesh_centre(const fvdeg_mesh *mesh, const int *vertices, int count, fvdeg_real x[3]) {
    x[0] = x[1] = x[2] = 0;
    for (int d = 0; d < mesh->dim && count > 0; d++) {
        fvdeg_real first = fvdeg__mesh_point(mesh, vertices[0])[d], sum = 0;
        for (int i = 1; i < count; i++) sum += fvdeg__mesh_point(mesh, vertices[i])[d] - first;
        x[d] = first + sum / (fvdeg_real)count;
    }
}

// dim! times the signed measure of a simplex. Adds the size of its terms to *terms.
static fvdeg_real fvdeg__mesh_det(int dim, const fvdeg_real *const p[4], fvdeg_real *terms) {
    fvdeg_real e[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, det = 0;
    for (int i = 0; i < dim; i++)
        for (int d = 0; d < dim; d++) e[i][d] = p[i + 1][d] - p[0][d];
    for (int d = dim < 3 ? 2 : 0; d < 3; d++) {
        fvdeg_real a = e[0][(d + 1) % 3] * e[1][(d + 2) % 3];
        fvdeg_real b = e[0][(d + 2) % 3] * e[1][(d + 1) % 3];
        det += e[2][d] * (a - b);
        *terms += fvdeg__abs(e[2][d]) * (fvdeg__abs(a) + fvdeg__abs(b));
    }
    return det;
}

// A cell's signed measure, as cones from its first corner; 0 if rounding could explain it. A warped
// face counts as the mean of its two triangulations, which is exact for the bilinear surface.
static fvdeg_real fvdeg__mesh_signed(const fvdeg_mesh *mesh, const int *corner, int corners) {
    const int dim = mesh->dim, simplex = corners == dim + 1;
    const fvdeg_real *p[4] = {mesh->x, mesh->x, mesh->x, mesh->x};
    fvdeg_real sum = 0, terms = 0;
    for (int i = 0; i <= dim && i < corners; i++) p[i] = fvdeg__mesh_point(mesh, corner[i]);
    if (simplex) sum = fvdeg__mesh_det(dim, p, &terms);
    for (int s = 0; !simplex && s < fvdeg__mesh_sides(dim, corners); s++) {
        int v[4], n = fvdeg__mesh_side_of(dim, corner, corners, s, v);
        for (int turn = 0; turn < (n == 4 ? 4 : 1); turn++) {
            for (int i = 0; i < dim; i++) p[i + 1] = fvdeg__mesh_point(mesh, v[(turn + i) % n]);
            sum += fvdeg__mesh_det(dim, p, &terms) / (n == 4 ? 2 : 1);
        }
    }
    return fvdeg__abs(sum) > 2 * FVDEG__EPS * terms ? sum / (fvdeg_real)(dim < 3 ? dim : 6) : 0;
}

static fvdeg_real fvdeg__mesh_measure(const fvdeg_mesh *mesh, int cell) {
    int corner[FVDEG_MAX_CORNERS], corners = fvdeg_mesh_cell(mesh, cell, corner);
    fvdeg_real product = 1;
    if (mesh->start || !corners) return fvdeg__abs(fvdeg__mesh_signed(mesh, corner, corners));
    for (int d = 0; d < mesh->dim; d++)
        product *=
            fvdeg__mesh_point(mesh, corner[corners - (corners > 2 ? 2 : 1)])[d] - fvdeg__mesh_point(mesh, corner[0])[d];
    return product;
}

// The bounding box of some vertices; with a null list, of the first count.
static void fvdeg__mesh_extent(const fvdeg_mesh *mesh, const int *vertices, int count, fvdeg_real lo[3],
                               fvdeg_real hi[3]) {
    for (int d = 0; d < 3; d++) lo[d] = hi[d] = 0;
    for (int i = 0; i < count; i++) {
        const fvdeg_real *x = fvdeg__mesh_point(mesh, vertices ? vertices[i] : i);
        for (int d = 0; d < mesh->dim; d++) {
            lo[d] = i ? fvdeg__min(lo[d], x[d]) : x[d];
            hi[d] = i ? fvdeg__max(hi[d], x[d]) : x[d];
        }
    }
}

FVDEG_API fvdeg_mesh_info fvdeg_mesh_describe(const fvdeg_mesh *mesh) {
    fvdeg_mesh_info info;
    fvdeg__sum measure = {0, 0};
    memset(&info, 0, sizeof info);
    if (!mesh) return info;
    info.dimension = mesh->dim, info.vertices = mesh->vertices, info.cells = mesh->cells;
    info.groups = mesh->groups;
    for (int f = 0; f < mesh->facets; f++) info.boundary_facets += mesh->facet[f].other < 0;
    for (int c = 0; c < mesh->cells; c++) fvdeg__add(&measure, fvdeg__mesh_measure(mesh, c));
    info.measure = measure.hi;
    fvdeg__mesh_extent(mesh, NULL, mesh->vertices, info.lo, info.hi);
    return info;
}

FVDEG_API fvdeg_group fvdeg_mesh_group(const fvdeg_mesh *mesh, int index) {
    fvdeg_group none = {0, NULL, 0, 0};
    return mesh && index >= 0 && index < mesh->groups ? mesh->group[index] : none;
}

FVDEG_API void fvdeg_mesh_vertex(const fvdeg_mesh *mesh, int vertex, fvdeg_real x[3]) {
    for (int d = 0; x && d < 3; d++) {
        if (!mesh || vertex < 0 || vertex >= mesh->vertices) x[d] = FVDEG__NAN;
        else x[d] = d < mesh->dim ? fvdeg__mesh_point(mesh, vertex)[d] : 0;
    }
}

FVDEG_API int fvdeg_mesh_region(const fvdeg_mesh *mesh, int cell) {
    return mesh && cell >= 0 && cell < mesh->cells ? mesh->region[cell] : 0;
}

FVDEG_API void fvdeg_mesh_free(fvdeg_mesh *mesh) {
    if (mesh) fvdeg__pool_free(mesh->pool);
}

// Moves a finished mesh into its own pool, at home; or frees an unfinished one.
static fvdeg_mesh *fvdeg__mesh_finish(const fvdeg_mesh *mesh, fvdeg_mesh *home, fvdeg_status status, fvdeg_error *err) {
    if (status != FVDEG_OK || !home) {
        fvdeg__pool_free(mesh->pool);
        return NULL;
    }
    fvdeg__status(err, FVDEG_OK);
    *home = *mesh;
    return home;
}

// -- Groups.

// The index in group[], by name if that is not null, else by tag; or -1.
static int fvdeg__mesh_find_group(const fvdeg_mesh *mesh, int is_boundary, const char *name, int tag) {
    for (int g = 0; g < mesh->groups; g++) {
        const char *a = name, *b = mesh->group[g].name;
        if (mesh->group[g].is_boundary != is_boundary) continue;
        while (a && b && *a && *a == *b) a++, b++;
        if (a ? b && *a == *b : mesh->group[g].tag == tag) return g;
    }
    return -1;
}

// A new block that starts with a copy of old. A refusal leaves the mesh as it was.
static void *fvdeg__mesh_grow(fvdeg_mesh *mesh, const void *old, size_t bytes, size_t more, fvdeg_error *err) {
    fvdeg__pool pool = mesh->pool;
    void *block = fvdeg__pool_take(&pool, bytes + more, 1);
    if (block) mesh->pool = pool;
    else if (fvdeg__pool_check(&pool, err) && pool.memory) pool.memory->used -= pool.bytes - mesh->pool.bytes;
    for (size_t i = 0; block && i < bytes; i++) ((char *)block)[i] = ((const char *)old)[i];
    return block;
}

// The mesh's own copy of a name, or null.
static const char *fvdeg__mesh_name(fvdeg_mesh *mesh, const char *name, fvdeg_error *err) {
    size_t length = 0;
    while (length < INT_MAX && name[length]) length++;
    return (const char *)fvdeg__mesh_grow(mesh, name, length, 1, err);
}

// Finds or adds the group with this tag, and names it.
static fvdeg_status fvdeg__mesh_enter(fvdeg_mesh *mesh, int is_boundary, int tag, const char *name, int *index,
                                      fvdeg_error *err) {
    int g, namesake;
    FVDEG__REQUIRE(mesh && tag, "%s", mesh ? "the tag must not be 0" : "the mesh is null");
    g = fvdeg__mesh_find_group(mesh, is_boundary, NULL, tag);
    namesake = fvdeg__mesh_find_group(mesh, is_boundary, name, tag);
    FVDEG__REQUIRE(namesake < 0 || namesake == g, "the name \"%s\" belongs to tag %d", name, mesh->group[namesake].tag);
    if (g < 0 && !mesh->spare_groups) {
        size_t bytes = (size_t)mesh->groups * sizeof(fvdeg_group);
        void *block = fvdeg__mesh_grow(mesh, mesh->group, bytes, bytes + sizeof(fvdeg_group), err);
        if (!block) return FVDEG_NO_MEMORY;
        mesh->group = (fvdeg_group *)block, mesh->spare_groups = mesh->groups + 1;
    }
    if (name && namesake < 0) {
        name = fvdeg__mesh_name(mesh, name, err);
        if (!name) return FVDEG_NO_MEMORY;
    }
    if (g < 0) {
        fvdeg_group group = {tag, NULL, is_boundary, 0};
        mesh->group[g = mesh->groups++] = group, mesh->spare_groups--;
    }
    if (namesake < 0) mesh->group[g].name = name;
    *index = g;
    return fvdeg__status(err, FVDEG_OK);
}

// Drops the groups that have neither members nor a name.
static void fvdeg__mesh_prune(fvdeg_mesh *mesh) {
    int kept = 0;
    for (int g = 0; g < mesh->groups; g++)
        if (mesh->group[g].count || mesh->group[g].name) mesh->group[kept++] = mesh->group[g];
    mesh->spare_groups += mesh->groups - kept;
    mesh->groups = kept;
}

FVDEG_API fvdeg_group fvdeg_mesh_find(const fvdeg_mesh *mesh, int is_boundary, const char *name) {
    return fvdeg_mesh_group(mesh, mesh && name ? fvdeg__mesh_find_group(mesh, is_boundary != 0, name, 0) : -1);
}

FVDEG_API fvdeg_status fvdeg_mesh_tag_region(fvdeg_mesh *mesh, int tag, const char *name, fvdeg_predicate *where,
                                             void *user, fvdeg_error *err) {
    int g = 0, corner[FVDEG_MAX_CORNERS];
    FVDEG__TRY(fvdeg__mesh_enter(mesh, 0, tag, name, &g, err));
    for (int c = 0; where && c < mesh->cells; c++) {
        fvdeg_real x[3];
        int old;
        fvdeg__mesh_centre(mesh, corner, fvdeg_mesh_cell(mesh, c, corner), x);
        if (!where(x, user)) continue;
        old = fvdeg__mesh_find_group(mesh, 0, NULL, mesh->region[c]);
        if (old >= 0) mesh->group[old].count--;
        mesh->group[g].count++, mesh->region[c] = tag;
    }
    fvdeg__mesh_prune(mesh);
    return FVDEG_OK;
}

// Adds the outer facets that satisfy where to a boundary group. seen is zeroed, one per facet.
static fvdeg_status fvdeg__mesh_mark(fvdeg_mesh *mesh, fvdeg_group *group, fvdeg_predicate *where, void *user,
                                     char *seen, fvdeg_error *err) {
    enum { UNSEEN, MEMBER, CHOSEN };
    size_t chosen = 0, size = sizeof(fvdeg__mark);
    void *block;
    for (int m = 0; m < mesh->marks; m++)
        if (mesh->mark[m].tag == group->tag) seen[mesh->mark[m].facet] = MEMBER;
    for (int f = 0; f < mesh->facets; f++) {
        int vertex[4];
        fvdeg_real x[3];
        if (seen[f] != UNSEEN || mesh->facet[f].other >= 0) continue;
        fvdeg__mesh_centre(mesh, vertex, fvdeg__mesh_facet(mesh, f, vertex), x);
        if (where(x, user)) seen[f] = CHOSEN, chosen++;
    }
    if (!chosen) return FVDEG_OK;
    block = fvdeg__mesh_grow(mesh, mesh->mark, (size_t)mesh->marks * size, chosen * size, err);
    if (!block) return FVDEG_NO_MEMORY;
    mesh->mark = (fvdeg__mark *)block;
    for (int f = 0; f < mesh->facets; f++) {
        fvdeg__mark mark = {f, group->tag};
        if (seen[f] == CHOSEN) mesh->mark[mesh->marks++] = mark, group->count++;
    }
    return FVDEG_OK;
}

FVDEG_API fvdeg_status fvdeg_mesh_tag_boundary(fvdeg_mesh *mesh, int tag, const char *name, fvdeg_predicate *where,
                                               void *user, fvdeg_error *err) {
    int g = 0;
    fvdeg_status status = FVDEG_OK;
    FVDEG__TRY(fvdeg__mesh_enter(mesh, 1, tag, name, &g, err));
    if (where) {
        fvdeg__pool scratch = fvdeg__pool_new(mesh->pool.memory, 1);
        char *seen = FVDEG__TAKE(&scratch, char, mesh->facets);
        status =
            seen ? fvdeg__mesh_mark(mesh, mesh->group + g, where, user, seen, err) : fvdeg__pool_check(&scratch, err);
        fvdeg__pool_free(scratch);
    }
    fvdeg__mesh_prune(mesh);
    return status;
}

// -- Boxes.

// Checks a box's counts, and sets those of the mesh.
static fvdeg_status fvdeg__mesh_box_counts(fvdeg_mesh *mesh, const fvdeg_box *box, fvdeg_error *err) {
    FVDEG__REQUIRE(box, "the box is null");
    mesh->vertices = mesh->cells = 1, mesh->dim = box->cells[2] ? 3 : box->cells[1] ? 2 : 1;
    for (int d = 0; d < mesh->dim; d++) {
        int n = box->cells[d];
        FVDEG__REQUIRE(n > 0, "box.cells[%d] must be positive", d);
        FVDEG__REQUIRE(n < INT_MAX / 8 / mesh->vertices, "the box has too many cells");
        mesh->facets = mesh->facets * n + 2 * mesh->cells;
        mesh->vertices *= n + 1, mesh->cells *= n;
        mesh->grid[d] = n;
        if (box->periodic[d]) mesh->periodic |= 1 << d;
    }
    return FVDEG_OK;
}

// The n-th root of g, by bisection, which spares firmware the cost of pow.
static fvdeg_real fvdeg__mesh_root(fvdeg_real g, int n) {
    fvdeg_real lo = fvdeg__min(g, 1), hi = fvdeg__max(g, 1), r;
    while (r = lo + (hi - lo) / 2, lo < r && r < hi) {
        fvdeg_real power = 1, square = r;
        for (int k = n; k; k /= 2, square *= square)
            if (k % 2) power *= square;
        if (power < g) lo = r;
        else hi = r;
    }
    return r;
}

// Writes the grid lines along axis d to x[0], x[step], ...
static fvdeg_status fvdeg__mesh_box_lines(const fvdeg_box *box, int d, fvdeg_real *x, size_t step, fvdeg_error *err) {
    const int n = box->cells[d];
    fvdeg_real ratio = box->grading[d], width = 1, total = 0, last = -FVDEG_INF;
    FVDEG__REQUIRE(ratio >= 0 && fvdeg__finite(ratio), "box.grading[%d] is %g", d, fvdeg__g(ratio));
    ratio = ratio > 0 ? fvdeg__mesh_root(ratio, n - 1) : 1;
    for (int i = 0; i < n; i++, width *= ratio) x[(size_t)i * step] = total, total += width;
    for (int i = 0; i <= n; i++, last = *x, x += i <= n ? step : 0) {
        if (box->lines[d]) *x = box->lines[d][i];
        else *x = i < n ? box->lo[d] + (box->hi[d] - box->lo[d]) * *x / total : box->hi[d];
        FVDEG__REQUIRE(*x > last && fvdeg__finite(*x),
                       "the box's lines along axis %d must be finite and increase from lo to hi, but line %d is at %g: "
                       "is hi above lo?",
                       d, i, fvdeg__g(*x));
    }
    return FVDEG_OK;
}

// Lists the facets of one wall of a box, in the order of their cells, which are step apart across it.
static void fvdeg__mesh_box_wall(fvdeg_mesh *mesh, int wall, int step) {
    const int n = mesh->grid[wall / 2], count = mesh->cells / n, far = (n - 1) * step;
    const int periodic = mesh->periodic >> wall / 2 & 1;
    fvdeg_group group = {wall + 1, fvdeg__mesh_side_names[wall], 1, count};
    if (!periodic) mesh->group[mesh->groups++] = group, mesh->spare_groups--;
    for (int i = 0; i < count; i++) {
        int low = i % step + i / step * step * n;
        fvdeg__mark mark = {mesh->facets, wall + 1};
        fvdeg__facet *facet = mesh->facet + mesh->facets++;
        facet->cell = low + wall % 2 * far;
        facet->side = fvdeg__mesh_wall_side(mesh->dim, wall);
        facet->other = periodic ? 2 * low + far - facet->cell : -1;
        if (!periodic) mesh->mark[mesh->marks++] = mark;
    }
}

static fvdeg_status fvdeg__mesh_box(fvdeg_mesh *mesh, fvdeg_mesh **home, const fvdeg_box *box, fvdeg_error *err) {
    int dim;
    FVDEG__TRY(fvdeg__mesh_box_counts(mesh, box, err));
    dim = mesh->dim, mesh->pool = fvdeg__pool_new(box->memory, 0);
    mesh->spare_groups = 2 * dim;
    *home = FVDEG__TAKE(&mesh->pool, fvdeg_mesh, 1);
    mesh->x = FVDEG__TAKE(&mesh->pool, fvdeg_real, mesh->vertices * mesh->dim);
    mesh->region = FVDEG__TAKE(&mesh->pool, int, mesh->cells);
    mesh->facet = FVDEG__TAKE(&mesh->pool, fvdeg__facet, mesh->facets);
    mesh->mark = FVDEG__TAKE(&mesh->pool, fvdeg__mark, mesh->facets);
    mesh->group = FVDEG__TAKE(&mesh->pool, fvdeg_group, mesh->spare_groups);
    if (mesh->periodic) mesh->twin = FVDEG__TAKE(&mesh->pool, int, mesh->vertices);
    FVDEG__TRY(fvdeg__pool_check(&mesh->pool, err));
    mesh->facets = 0;
    for (int d = 0, step = 1, cell_step = 1; d < dim; d++) {
        const int n = box->cells[d];
        FVDEG__TRY(fvdeg__mesh_box_lines(box, d, mesh->x + d, (size_t)step * (size_t)dim, err));
        for (int v = 0; v < mesh->vertices; v++) {
            int i = v / step % (n + 1);
            mesh->x[v * dim + d] = mesh->x[i * step * dim + d];
            if (mesh->twin) mesh->twin[v] += (box->periodic[d] ? i % n : i) * step;
        }
        for (int wall = 2 * d; wall < 2 * d + 2; wall++) fvdeg__mesh_box_wall(mesh, wall, cell_step);
        step *= n + 1, cell_step *= n;
    }
    return FVDEG_OK;
}

FVDEG_API fvdeg_mesh *fvdeg_mesh_box(const fvdeg_box *box, fvdeg_error *err) {
    fvdeg_mesh mesh, *home = NULL;
    fvdeg_status status;
    memset(&mesh, 0, sizeof mesh);
    status = fvdeg__mesh_box(&mesh, &home, box, err);
    return fvdeg__mesh_finish(&mesh, home, status, err);
}

// -- Connections.

// Numbers tuples of ints in the order of their arrival: a hash table with double hashing. The first
// probe follows the tuple's first entry, so that neighbours in a mesh are neighbours in memory.
typedef struct {
    int width, count;
    size_t mask, spread;
    int *slot, *key; // 1 + a number, or 0; width ints per number
} fvdeg__set;

// For at most that many tuples, whose first entries are mostly below range.
static fvdeg__set fvdeg__mesh_set(fvdeg__pool *pool, int width, size_t most, int range) {
    fvdeg__set set = {width, 0, 1, 1, NULL, NULL};
    if (most > INT_MAX / 2) most = SIZE_MAX;
    while (most != SIZE_MAX && set.mask < most + most / 2) set.mask = 2 * set.mask + 1;
    while (set.spread <= set.mask / 2 / ((size_t)range + 1)) set.spread *= 2;
    set.key = FVDEG__TAKE_EACH(pool, int, most, width);
    set.slot = FVDEG__TAKE(pool, int, set.mask + 1);
    return set;
}

static const int *fvdeg__mesh_tuple(const fvdeg__set *set, int number) {
    return set->key + (size_t)number * (size_t)set->width;
}

// The tuple's number. One that is new is added, or else gives -1.
static int fvdeg__mesh_number(fvdeg__set *set, const int *key, int add) {
    uint64_t hash = 0;
    size_t at;
    for (int i = 0; i < set->width; i++) {
        hash = (hash + (uint32_t)key[i]) * 0x9e3779b97f4a7c15U;
        hash ^= hash >> 32;
    }
    at = ((size_t)key[0] * set->spread + ((size_t)(hash >> 40) & (set->spread - 1))) & set->mask;
    for (; set->slot[at]; at = (at + ((size_t)hash | 1)) & set->mask) {
        const int *held = fvdeg__mesh_tuple(set, set->slot[at] - 1);
        int i = 0;
        while (i < set->width && held[i] == key[i]) i++;
        if (i == set->width) return set->slot[at] - 1;
    }
    if (!add) return -1;
    for (int i = 0; i < set->width; i++) set->key[(size_t)set->count * (size_t)set->width + (size_t)i] = key[i];
    set->slot[at] = ++set->count;
    return set->count - 1;
}

// Writes count vertices in increasing order, then -1 up to width entries.
static void fvdeg__mesh_key(const int *vertex, int count, int *key, int width) {
    for (int i = 0; i < count; i++) {
        int j = i;
        for (; j > 0 && key[j - 1] > vertex[i]; j--) key[j] = key[j - 1];
        key[j] = vertex[i];
    }
    for (int i = count; i < width; i++) key[i] = -1;
}

// Which sides meet. Side s of cell c has the index c * stride + s.
typedef struct {
    int stride;
    fvdeg__set facets; // by their vertices
    int *first;        // per facet, a side that lies on it
    int *mate;         // per side, the one that it meets, or -1
} fvdeg__links;

// The first side with these vertices, or -1.
static int fvdeg__mesh_find_side(fvdeg__links *links, const int *vertex, int count) {
    int key[4], facet;
    if (count > links->facets.width) return -1;
    fvdeg__mesh_key(vertex, count, key, 4);
    facet = fvdeg__mesh_number(&links->facets, key, 0);
    return facet < 0 ? -1 : links->first[facet];
}

// Explains why cell c cannot lie on a facet where the side `first` and its mate lie already.
static fvdeg_status fvdeg__mesh_clash(const fvdeg_mesh *mesh, const fvdeg__links *links, int c, int first,
                                      fvdeg_error *err) {
    const int mate = links->mate[first];
    const int cell[3] = {c, first / links->stride, (mate < 0 ? first : mate) / links->stride};
    int corner[FVDEG_MAX_CORNERS], key[3][FVDEG_MAX_CORNERS];
    fvdeg_real x[3];
    fvdeg__mesh_centre(mesh, corner, fvdeg_mesh_cell(mesh, c, corner), x);
    for (int i = 0; i < 3; i++) {
        fvdeg__mesh_key(corner, fvdeg_mesh_cell(mesh, cell[i], corner), key[i], FVDEG_MAX_CORNERS);
        if (i && !memcmp(key[0], key[i], sizeof key[0]))
            return FVDEG__FAIL(err, FVDEG_BAD_MESH, "cell %d at %p repeats cell %d", c, mesh->dim, x, cell[i]);
    }
    if (mate < 0) return FVDEG__FAIL(err, FVDEG_BAD_MESH, "cell %d at %p overlaps cell %d", c, mesh->dim, x, cell[1]);
    return FVDEG__FAIL(err, FVDEG_BAD_MESH, "cell %d at %p shares one facet with cells %d and %d", c, mesh->dim, x,
                       cell[1], cell[2]);
}

// Whether a side runs forwards, by a rule that depends only on its vertices' numbers.
static int fvdeg__mesh_forwards(const int *vertex, int count, int side) {
    int low = 0;
    for (int i = 1; i < count; i++)
        if (vertex[i] < vertex[low]) low = i;
    if (count < 3) return count == 1 ? side : low;
    return vertex[(low + 1) % count] < vertex[(low + count - 1) % count];
}

// Pairs the sides that have the same vertices. Given which cells are mirrored, it also checks that
// the two cells lie on opposite sides of their facet.
static fvdeg_status fvdeg__mesh_link(const fvdeg_mesh *mesh, const char *mirrored, fvdeg__links *links,
                                     fvdeg__pool *scratch, fvdeg_error *err) {
    int width = mesh->dim;
    size_t sides = 0;
    char *facing;
    links->stride = 1;
    for (int c = 0; c < mesh->cells; c++) {
        int n = mesh->start[c + 1] - mesh->start[c], count = fvdeg__mesh_sides(mesh->dim, n);
        if (count > links->stride) links->stride = count;
        if (mesh->dim == 3 && n > 4) width = 4;
        sides += (size_t)count;
    }
    FVDEG__REQUIRE(mesh->cells < INT_MAX / links->stride, "the mesh has too many cells");
    links->facets = fvdeg__mesh_set(scratch, width, sides, mesh->vertices);
    links->first = FVDEG__TAKE(scratch, int, sides);
    links->mate = FVDEG__TAKE_EACH(scratch, int, mesh->cells, links->stride);
    facing = FVDEG__TAKE(scratch, char, sides);
    FVDEG__TRY(fvdeg__pool_check(scratch, err));
    for (int i = 0; i < mesh->cells * links->stride; i++) links->mate[i] = -1;
    for (int c = 0; c < mesh->cells; c++) {
        const int n = mesh->start[c + 1] - mesh->start[c];
        for (int s = 0; s < fvdeg__mesh_sides(mesh->dim, n); s++) {
            int v[4], key[4], side = c * links->stride + s, known = links->facets.count, f;
            int count = fvdeg__mesh_side_of(mesh->dim, mesh->corner + mesh->start[c], n, s, v);
            char way = (char)(mirrored && mirrored[c] != fvdeg__mesh_forwards(v, count, s));
            fvdeg__mesh_key(v, count, key, 4);
            f = fvdeg__mesh_number(&links->facets, key, 1);
            if (f == known) links->first[f] = side, facing[f] = way;
            else if (links->mate[links->first[f]] >= 0 || (mirrored && facing[f] == way))
                return fvdeg__mesh_clash(mesh, links, c, links->first[f], err);
            else links->mate[side] = links->first[f], links->mate[links->first[f]] = side;
        }
    }
    return FVDEG_OK;
}

// For each vertex on the high wall along axis d, finds the one on the low wall that has the same
// other coordinates. Such meshes descend from boxes, so they agree to the bit. Others get -1.
static void fvdeg__mesh_images(const fvdeg_mesh *mesh, int d, int *image, fvdeg__pool *scratch) {
    fvdeg__set points = fvdeg__mesh_set(scratch, 4, (size_t)mesh->vertices, INT_MAX);
    int *low = FVDEG__TAKE(scratch, int, mesh->vertices);
    fvdeg_real wall[2][3];
    fvdeg__mesh_extent(mesh, NULL, mesh->vertices, wall[0], wall[1]);
    for (int high = 0; high < 2 && !scratch->failed; high++)
        for (int v = 0; v < mesh->vertices; v++) {
            fvdeg_real x[3], rest[2];
            int key[4] = {0, 0, 0, 0}, point;
            fvdeg_mesh_vertex(mesh, v, x);
            image[v] = -1;
            if (x[d] != wall[high][d]) continue;
            rest[0] = x[(d + 1) % 3], rest[1] = x[(d + 2) % 3];
            memcpy(key, rest, sizeof rest);
            point = fvdeg__mesh_number(&points, key, !high);
            if (!high) low[point] = v;
            else if (point >= 0) image[v] = low[point];
        }
}

// Pairs the sides on periodic walls, and lowers twin, if given, to match.
static fvdeg_status fvdeg__mesh_wrap(const fvdeg_mesh *mesh, fvdeg__links *links, int *twin, fvdeg__pool *scratch,
                                     fvdeg_error *err) {
    int *image = mesh->periodic ? FVDEG__TAKE(scratch, int, mesh->vertices) : NULL;
    for (int d = 0; d < mesh->dim; d++) {
        if (!(mesh->periodic >> d & 1)) continue;
        fvdeg__mesh_images(mesh, d, image, scratch);
        FVDEG__TRY(fvdeg__pool_check(scratch, err));
        for (int v = 0; twin && v < mesh->vertices; v++) {
            if (image[v] >= 0 && twin[v] < twin[image[v]]) twin[image[v]] = twin[v];
            else if (image[v] >= 0) twin[v] = twin[image[v]];
        }
        for (int f = 0; f < links->facets.count; f++) {
            const int *key = fvdeg__mesh_tuple(&links->facets, f);
            int v[4], n = 0, low;
            for (; n < links->facets.width && key[n] >= 0; n++) v[n] = image[key[n]];
            low = links->mate[links->first[f]] < 0 ? fvdeg__mesh_find_side(links, v, n) : -1;
            if (low >= 0) links->mate[low] = links->first[f], links->mate[links->first[f]] = low;
        }
    }
    return FVDEG_OK;
}

// Entry [cell * stride + side] is the cell beyond that side, or -1. Null if out of memory.
static int *fvdeg__mesh_neighbours(const fvdeg_mesh *mesh, fvdeg__pool *scratch, int *stride) {
    fvdeg__links links;
    int *next;
    if (mesh->start) {
        if (fvdeg__mesh_link(mesh, NULL, &links, scratch, NULL)) return NULL;
        *stride = links.stride, next = links.mate;
        for (int i = 0; i < mesh->cells * *stride; i++)
            if (next[i] >= 0) next[i] /= *stride;
    } else {
        *stride = 2 * mesh->dim;
        next = FVDEG__TAKE_EACH(scratch, int, mesh->cells, *stride);
        if (!next) return NULL;
        for (int d = 0, step = 1; d < mesh->dim; step *= mesh->grid[d++])
            for (int c = 0; c < mesh->cells; c++) {
                next[c * *stride + fvdeg__mesh_wall_side(mesh->dim, 2 * d)] = c - step;
                next[c * *stride + fvdeg__mesh_wall_side(mesh->dim, 2 * d + 1)] = c + step;
            }
    }
    for (int f = 0; f < mesh->facets; f++)
        next[mesh->facet[f].cell * *stride + mesh->facet[f].side] = mesh->facet[f].other;
    return next;
}

// -- Simplices of one cell.

// A triangle's signed area over the sum of its squared sides.
static fvdeg_real fvdeg__mesh_shape(const fvdeg_real *a, const fvdeg_real *b, const fvdeg_real *c) {
    const fvdeg_real u[2] = {b[0] - a[0], b[1] - a[1]}, v[2] = {c[0] - a[0], c[1] - a[1]};
    fvdeg_real size = u[0] * (u[0] - v[0]) + u[1] * (u[1] - v[1]) + v[0] * v[0] + v[1] * v[1];
    return size > 0 ? (u[0] * v[1] - u[1] * v[0]) / size : 0;
}

// The triangulation whose worst triangle is best, by dynamic programming over the chords (i, j)
// (Klincsek 1980). One that turns the wrong way counts as negative, so the polygon need not be
// convex. Returns the number of triangles; 0 if the polygon crosses itself.
static int fvdeg__mesh_cut_polygon(const fvdeg_mesh *mesh, const int *corner, int n, int (*out)[4]) {
    fvdeg_real best[FVDEG_MAX_CORNERS][FVDEG_MAX_CORNERS];
    unsigned char apex[FVDEG_MAX_CORNERS][FVDEG_MAX_CORNERS];
    const fvdeg_real sign = fvdeg__mesh_signed(mesh, corner, n) < 0 ? -1 : 1;
    int count = 1;
    for (int j = 1; j < n; j++)
        for (int i = j - 1; i >= 0; i--) {
            best[i][j] = i == j - 1 ? 1 : 0;
            for (int k = j - 1; k > i; k--) {
                fvdeg_real q =
                    sign * fvdeg__mesh_shape(fvdeg__mesh_point(mesh, corner[i]), fvdeg__mesh_point(mesh, corner[k]),
                                             fvdeg__mesh_point(mesh, corner[j]));
                q = fvdeg__min(q, fvdeg__min(best[i][k], best[k][j]));
                if (q > best[i][j] * FVDEG__R(1.01)) // rounding does not decide a tie
                    best[i][j] = q, apex[i][j] = (unsigned char)k;
            }
        }
    if (n < 3 || !(best[0][n - 1] > 0)) return 0;
    out[0][0] = 0, out[0][2] = n - 1;
    for (int t = 0; t < count; t++) {
        int i = out[t][0], j = out[t][2], k = apex[i][j];
        if (k - i > 1) out[count][0] = i, out[count++][2] = k;
        if (j - k > 1) out[count][0] = k, out[count++][2] = j;
        out[t][0] = corner[i], out[t][1] = corner[k], out[t][2] = corner[j];
    }
    return count;
}

// Cuts a side into simplices, a quadrilateral from its lowest vertex. Returns their number.
static int fvdeg__mesh_cut_side(const int *vertex, int n, int (*out)[4]) {
    int low = 0;
    for (int i = 1; i < n; i++)
        if (vertex[i] < vertex[low]) low = i;
    for (int t = 0; t < (n == 4 ? 2 : 1); t++)
        for (int i = 0; i < n && i < 3; i++) out[t][i] = vertex[(low + (i ? i + t : 0)) % n];
    return n == 4 ? 2 : 1;
}

// Cuts a cell into simplices and returns their number. A solid becomes cones from its lowest vertex
// to the sides that lack it, so neighbours agree (Dompierre et al. 1999).
static int fvdeg__mesh_cut(const fvdeg_mesh *mesh, const int *corner, int n, int out[FVDEG_MAX_CORNERS][4]) {
    int count = 0, low = INT_MAX;
    if (n == mesh->dim + 1) {
        for (int i = 0; i < n; i++) out[0][i] = corner[i];
        return 1;
    }
    if (mesh->dim < 3) return fvdeg__mesh_cut_polygon(mesh, corner, n, out);
    for (int i = 0; i < n; i++)
        if (corner[i] < low) low = corner[i];
    for (int s = 0; s < fvdeg__mesh_sides(3, n); s++) {
        int v[4], size = fvdeg__mesh_side_of(3, corner, n, s, v), part[2][4];
        for (int t = fvdeg__mesh_cut_side(v, size, part); t-- && part[t][0] != low; count++)
            for (int i = 0; i < 4; i++) out[count][i] = i ? part[t][i - 1] : low;
    }
    return count;
}

// -- Meshes from arrays.

// What a mesh takes over from its source besides the arrays.
typedef struct {
    const fvdeg_group *group;
    int groups, periodic;
} fvdeg__heritage;

// Checks the counts and pointers of the arrays, and adds up the corners.
static fvdeg_status fvdeg__mesh_check_arrays(const fvdeg_arrays *a, int *total, fvdeg_error *err) {
    FVDEG__REQUIRE(a, "the arrays are null");
    FVDEG__REQUIRE(a->dimension >= 1 && a->dimension <= 3, "the dimension is %d, not 1, 2 or 3", a->dimension);
    FVDEG__REQUIRE(a->vertex_count > 0 && a->vertices, "the mesh has no vertices");
    FVDEG__REQUIRE(a->cell_count > 0 && a->cells, "the mesh has no cells");
    FVDEG__REQUIRE(!a->facet_count || (a->facet_count > 0 && a->facets && a->facet_tags),
                   "facet_count is %d, which needs facets and facet_tags", a->facet_count);
    for (int c = 0; c < a->cell_count; c++) {
        int dim = a->dimension, n = a->cell_sizes ? a->cell_sizes[c] : dim + 1;
        if (n <= dim || n > (dim == 2 ? FVDEG_MAX_CORNERS : 1 << dim) || (dim == 3 && n == 7))
            return FVDEG__FAIL(err, FVDEG_BAD_MESH, "cell %d cannot have %d corners in %dD", c, n, dim);
        FVDEG__REQUIRE(*total < INT_MAX / 2, "the mesh has too many cells");
        *total += n;
    }
    return FVDEG_OK;
}

// Copies count points.
static fvdeg_status fvdeg__mesh_copy_points(int dim, fvdeg_real *to, const fvdeg_real *from, int count,
                                            const char *what, fvdeg_error *err) {
    for (int i = 0; i < count; i++)
        for (int d = 0; d < dim; d++)
            if (!fvdeg__finite(*to++ = *from++))
                return FVDEG__FAIL(err, FVDEG_BAD_MESH, "%s %d has the coordinate %g", what, i, fvdeg__g(to[-1]));
    return FVDEG_OK;
}

// Checks one cell's corners and shape, and says whether it is mirrored.
static fvdeg_status fvdeg__mesh_check_cell(const fvdeg_mesh *mesh, int c, char *mirrored, fvdeg_error *err) {
    const int *corner = mesh->corner + mesh->start[c], n = mesh->start[c + 1] - mesh->start[c];
    const char *fault = NULL;
    int part[FVDEG_MAX_CORNERS][4];
    fvdeg_real x[3], measure;
    for (int i = 0; i < n; i++) {
        if (corner[i] < 0 || corner[i] >= mesh->vertices)
            return FVDEG__FAIL(err, FVDEG_BAD_MESH, "cell %d names vertex %d, outside 0 to %d", c, corner[i],
                               mesh->vertices - 1);
        for (int j = 0; j < i; j++)
            if (corner[j] == corner[i]) fault = "names a vertex twice";
    }
    measure = fvdeg__mesh_signed(mesh, corner, n);
    *mirrored = (char)(measure < 0);
    if (!fault && measure == 0) fault = n == mesh->dim + 1 ? "is flat" : "is flat, or its corners are out of order";
    if (!fault && !fvdeg__mesh_cut(mesh, corner, n, part)) fault = "crosses itself";
    if (!fault) return FVDEG_OK;
    fvdeg__mesh_centre(mesh, corner, n, x);
    return FVDEG__FAIL(err, FVDEG_BAD_MESH, "cell %d at %p %s", c, mesh->dim, x, fault);
}

// Gives a side the next place in facet[] unless it has one. place holds 1 + that index.
static int fvdeg__mesh_place(fvdeg_mesh *mesh, int *place, int side) {
    if (!place[side]) place[side] = ++mesh->facets;
    return place[side] - 1;
}

// Finds the sides that the arrays tag, and enters each pair of facet and tag once in marks.
static fvdeg_status fvdeg__mesh_find_marks(fvdeg_mesh *mesh, const fvdeg_arrays *a, fvdeg__links *links, int *place,
                                           fvdeg__set *marks, fvdeg_error *err) {
    const int *vertex = a->facets;
    for (int f = 0; f < a->facet_count; f++) {
        int n = a->facet_sizes ? a->facet_sizes[f] : mesh->dim, side, key[2];
        fvdeg_real x[3];
        if (n != mesh->dim && (n != 4 || mesh->dim < 3))
            return FVDEG__FAIL(err, FVDEG_BAD_MESH, "facet %d cannot have %d corners in %dD", f, n, mesh->dim);
        for (int i = 0; i < n; i++)
            if (vertex[i] < 0 || vertex[i] >= mesh->vertices)
                return FVDEG__FAIL(err, FVDEG_BAD_MESH, "facet %d names vertex %d, outside 0 to %d", f, vertex[i],
                                   mesh->vertices - 1);
        side = fvdeg__mesh_find_side(links, vertex, n);
        if (side < 0) {
            fvdeg__mesh_centre(mesh, vertex, n, x);
            return FVDEG__FAIL(err, FVDEG_BAD_MESH, "facet %d at %p, tagged %d, is no side of a cell", f, mesh->dim, x,
                               a->facet_tags[f]);
        }
        vertex += n;
        if (!a->facet_tags[f]) continue;
        key[0] = fvdeg__mesh_place(mesh, place, side), key[1] = a->facet_tags[f];
        fvdeg__mesh_number(marks, key, 1);
    }
    return FVDEG_OK;
}

// Writes facet[] from the place and the mate of each side.
static void fvdeg__mesh_write_facets(fvdeg_mesh *mesh, const fvdeg__links *links, const int *place) {
    for (int i = 0, stride = links->stride; i < mesh->cells * stride; i++) {
        fvdeg__facet *facet;
        if (!place[i]) continue;
        facet = mesh->facet + place[i] - 1;
        facet->cell = i / stride, facet->side = i % stride;
        facet->other = links->mate[i] < 0 ? -1 : links->mate[i] / stride;
    }
}

// Lists the outer and the tagged facets, and the marks on them.
static fvdeg_status fvdeg__mesh_list_facets(fvdeg_mesh *mesh, const fvdeg_arrays *a, fvdeg__links *links,
                                            fvdeg__pool *scratch, fvdeg_error *err) {
    int *place = FVDEG__TAKE_EACH(scratch, int, mesh->cells, links->stride);
    fvdeg__set marks = fvdeg__mesh_set(scratch, 2, (size_t)a->facet_count, a->facet_count);
    FVDEG__TRY(fvdeg__pool_check(scratch, err));
    for (int f = 0; f < links->facets.count; f++)
        if (links->mate[links->first[f]] < 0) fvdeg__mesh_place(mesh, place, links->first[f]);
    FVDEG__TRY(fvdeg__mesh_find_marks(mesh, a, links, place, &marks, err));
    for (int v = 0; mesh->twin && v < mesh->vertices; v++) mesh->twin[v] = v;
    FVDEG__TRY(fvdeg__mesh_wrap(mesh, links, mesh->twin, scratch, err));
    mesh->facet = FVDEG__TAKE(&mesh->pool, fvdeg__facet, mesh->facets);
    mesh->mark = FVDEG__TAKE(&mesh->pool, fvdeg__mark, mesh->marks = marks.count);
    FVDEG__TRY(fvdeg__pool_check(&mesh->pool, err));
    fvdeg__mesh_write_facets(mesh, links, place);
    for (int m = 0; m < marks.count; m++) {
        const int *key = fvdeg__mesh_tuple(&marks, m);
        mesh->mark[m].facet = key[0], mesh->mark[m].tag = key[1];
    }
    return FVDEG_OK;
}

// Item i of: the inherited groups, then a group of one for each cell, then for each mark.
static fvdeg_group fvdeg__mesh_member(const fvdeg_mesh *mesh, const fvdeg__heritage *from, int i) {
    fvdeg_group group = {0, NULL, 0, 1};
    int cell = i - from->groups;
    if (cell < 0) group = from->group[i], group.count = 0;
    else if (cell < mesh->cells) group.tag = mesh->region[cell];
    else group.tag = mesh->mark[cell - mesh->cells].tag, group.is_boundary = 1;
    return group;
}

// Makes group[] from the inherited names and the tags in use.
static fvdeg_status fvdeg__mesh_list_groups(fvdeg_mesh *mesh, const fvdeg__heritage *from, fvdeg__pool *scratch,
                                            fvdeg_error *err) {
    const int items = from->groups + mesh->cells + mesh->marks;
    size_t most = (size_t)(items - mesh->cells) + 1;
    fvdeg__set set;
    for (int c = 1; c < mesh->cells; c++) most += mesh->region[c] != mesh->region[c - 1];
    set = fvdeg__mesh_set(scratch, 2, most, INT_MAX);
    FVDEG__TRY(fvdeg__pool_check(scratch, err));
    for (int pass = 0; pass < 2; pass++) {
        if (pass) mesh->group = FVDEG__TAKE(&mesh->pool, fvdeg_group, mesh->groups = set.count);
        FVDEG__TRY(fvdeg__pool_check(&mesh->pool, err));
        for (int i = 0; i < items; i++) {
            fvdeg_group item = fvdeg__mesh_member(mesh, from, i);
            int key[2] = {item.tag, item.is_boundary};
            int g = item.tag ? fvdeg__mesh_number(&set, key, 1) : -1;
            if (!pass || g < 0) continue;
            mesh->group[g].tag = item.tag, mesh->group[g].is_boundary = item.is_boundary;
            mesh->group[g].count += item.count;
            if (item.name) mesh->group[g].name = fvdeg__mesh_name(mesh, item.name, err);
            if (item.name && !mesh->group[g].name) return FVDEG_NO_MEMORY;
        }
    }
    return FVDEG_OK;
}

static fvdeg_status fvdeg__mesh_fill(fvdeg_mesh *mesh, fvdeg_mesh **home, const fvdeg_arrays *a,
                                     const fvdeg__heritage *from, fvdeg__pool *scratch, fvdeg_error *err) {
    fvdeg__links links;
    int total = 0, dim;
    char *mirrored;
    FVDEG__TRY(fvdeg__mesh_check_arrays(a, &total, err));
    mesh->pool = fvdeg__pool_new(a->memory, 0);
    mesh->dim = dim = a->dimension, mesh->vertices = a->vertex_count, mesh->cells = a->cell_count;
    mesh->periodic = from->periodic;
    *home = FVDEG__TAKE(&mesh->pool, fvdeg_mesh, 1);
    mesh->x = FVDEG__TAKE_EACH(&mesh->pool, fvdeg_real, mesh->vertices, dim);
    mesh->start = FVDEG__TAKE(&mesh->pool, int, (size_t)mesh->cells + 1);
    mesh->corner = FVDEG__TAKE(&mesh->pool, int, total);
    mesh->region = FVDEG__TAKE(&mesh->pool, int, mesh->cells);
    if (a->centres) mesh->centres = FVDEG__TAKE_EACH(&mesh->pool, fvdeg_real, mesh->cells, dim);
    if (mesh->periodic) mesh->twin = FVDEG__TAKE(&mesh->pool, int, mesh->vertices);
    mirrored = FVDEG__TAKE(scratch, char, mesh->cells);
    FVDEG__TRY(fvdeg__pool_check(mesh->pool.failed ? &mesh->pool : scratch, err));
    FVDEG__TRY(fvdeg__mesh_copy_points(dim, mesh->x, a->vertices, mesh->vertices, "vertex", err));
    FVDEG__TRY(fvdeg__mesh_copy_points(dim, mesh->centres, a->centres, a->centres ? mesh->cells : 0,
                                       "the centre of cell", err));
    memcpy(mesh->corner, a->cells, (size_t)total * sizeof(int));
    for (int c = 0; c < mesh->cells; c++) {
        mesh->start[c + 1] = mesh->start[c] + (a->cell_sizes ? a->cell_sizes[c] : dim + 1);
        if (a->regions) mesh->region[c] = a->regions[c];
        FVDEG__TRY(fvdeg__mesh_check_cell(mesh, c, mirrored + c, err));
    }
    FVDEG__TRY(fvdeg__mesh_link(mesh, mirrored, &links, scratch, err));
    FVDEG__TRY(fvdeg__mesh_list_facets(mesh, a, &links, scratch, err));
    return fvdeg__mesh_list_groups(mesh, from, scratch, err);
}

static fvdeg_mesh *fvdeg__mesh_make(const fvdeg_arrays *arrays, const fvdeg__heritage *from, fvdeg_error *err) {
    fvdeg__pool scratch = fvdeg__pool_new(arrays ? arrays->memory : NULL, 1);
    fvdeg_mesh mesh, *home = NULL;
    fvdeg_status status;
    memset(&mesh, 0, sizeof mesh);
    status = fvdeg__mesh_fill(&mesh, &home, arrays, from, &scratch, err);
    fvdeg__pool_free(scratch);
    return fvdeg__mesh_finish(&mesh, home, status, err);
}

FVDEG_API fvdeg_mesh *fvdeg_mesh_arrays(const fvdeg_arrays *arrays, fvdeg_error *err) {
    const fvdeg__heritage nothing = {NULL, 0, 0};
    return fvdeg__mesh_make(arrays, &nothing, err);
}

// -- Drafts.

// Tagged cells or facets. A list is written twice: first without arrays, only to count.
typedef struct {
    size_t count, corners;
    int *size, *corner, *tag;
} fvdeg__list;

typedef struct {
    fvdeg__pool scratch;
    int dim, vertices;
    const fvdeg_real *x, *centres;
    fvdeg__list cells, facets;
    fvdeg__heritage from;
} fvdeg__draft;

// An empty draft, with the dimension, points, names and periods of a mesh unless that is null.
static fvdeg__draft fvdeg__mesh_draft(const fvdeg_mesh *mesh, fvdeg_memory *memory) {
    fvdeg__draft draft;
    memset(&draft, 0, sizeof draft);
    draft.scratch = fvdeg__pool_new(memory, 1);
    if (!mesh) return draft;
    draft.dim = mesh->dim, draft.vertices = mesh->vertices, draft.x = mesh->x;
    draft.from.group = mesh->group, draft.from.groups = mesh->groups;
    draft.from.periodic = mesh->periodic;
    return draft;
}

static void fvdeg__mesh_push(fvdeg__list *list, const int *corner, int count, int tag) {
    if (list->corners > INT_MAX / 2) return; // fvdeg__mesh_reserve refuses it
    if (list->tag) {
        list->size[list->count] = count, list->tag[list->count] = tag;
        for (int i = 0; i < count; i++) list->corner[list->corners + (size_t)i] = corner[i];
    }
    list->count++, list->corners += (size_t)count;
}

// Takes the arrays that both lists were counted for, and empties them. Zero if out of memory.
static int fvdeg__mesh_reserve(fvdeg__draft *draft) {
    for (int i = 0; i < 2; i++) {
        fvdeg__list *list = i ? &draft->facets : &draft->cells;
        if (list->corners > INT_MAX / 2) list->corners = SIZE_MAX;
        list->corner = FVDEG__TAKE(&draft->scratch, int, list->corners);
        list->size = FVDEG__TAKE(&draft->scratch, int, list->count);
        list->tag = FVDEG__TAKE(&draft->scratch, int, list->count);
        list->count = list->corners = 0;
    }
    return !draft->scratch.failed;
}

// Makes the mesh unless the draft ran out of memory, and frees the draft.
static fvdeg_mesh *fvdeg__mesh_build(const fvdeg__draft *draft, fvdeg_error *err) {
    const fvdeg__list *cells = &draft->cells, *facets = &draft->facets;
    const fvdeg_arrays arrays = {draft->dim,           draft->vertices, (int)cells->count, draft->x,
                                 cells->corner,        cells->size,     cells->tag,        draft->centres,
                                 (int)facets->count,   facets->corner,  facets->size,      facets->tag,
                                 draft->scratch.memory};
    fvdeg_mesh *mesh = NULL;
    if (!fvdeg__pool_check(&draft->scratch, err)) mesh = fvdeg__mesh_make(&arrays, &draft->from, err);
    fvdeg__pool_free(draft->scratch);
    return mesh;
}

// -- Splitting.

// The mesh cut into simplices. Unless parent is null, it is set to an array that the new mesh owns,
// with the original cell of each simplex.
static fvdeg_mesh *fvdeg__mesh_simplices(const fvdeg_mesh *mesh, fvdeg_memory *memory, int **parent, fvdeg_error *err) {
    fvdeg__draft draft = fvdeg__mesh_draft(mesh, memory);
    int v[FVDEG_MAX_CORNERS], part[FVDEG_MAX_CORNERS][4] = {{0}};
    fvdeg_mesh *split;
    for (int pass = 0; pass < 2 && (!pass || fvdeg__mesh_reserve(&draft)); pass++) {
        for (int c = 0; c < mesh->cells; c++)
            for (int t = fvdeg__mesh_cut(mesh, v, fvdeg_mesh_cell(mesh, c, v), part); t--;)
                fvdeg__mesh_push(&draft.cells, part[t], mesh->dim + 1, mesh->region[c]);
        for (int m = 0; m < mesh->marks; m++) {
            int n = fvdeg__mesh_facet(mesh, mesh->mark[m].facet, v);
            for (int t = fvdeg__mesh_cut_side(v, n, part); t--;)
                fvdeg__mesh_push(&draft.facets, part[t], mesh->dim, mesh->mark[m].tag);
        }
    }
    if (draft.cells.count == (size_t)mesh->cells) draft.centres = mesh->centres;
    split = fvdeg__mesh_build(&draft, err);
    if (!split && err && err->status == FVDEG_BAD_MESH)
        (void)FVDEG__FAIL(err, FVDEG_BAD_MESH, "a cell is too distorted to be split: new %s", err->text);
    if (!split || !parent) return split;
    *parent = (int *)fvdeg__mesh_grow(split, NULL, 0, (size_t)split->cells * sizeof(int), err);
    if (!*parent) return fvdeg__mesh_finish(split, NULL, FVDEG_NO_MEMORY, err);
    for (int c = 0, next = 0; c < mesh->cells; c++)
        for (int t = fvdeg__mesh_cut(mesh, v, fvdeg_mesh_cell(mesh, c, v), part); t--;) (*parent)[next++] = c;
    return split;
}

FVDEG_API fvdeg_mesh *fvdeg_mesh_split(const fvdeg_mesh *mesh, fvdeg_error *err) {
    if (mesh) return fvdeg__mesh_simplices(mesh, mesh->pool.memory, NULL, err);
    (void)FVDEG__FAIL(err, FVDEG_BAD_INPUT, "the mesh is null");
    return NULL;
}

// -- Refinement.

typedef struct {
    fvdeg__draft draft;
    const fvdeg_mesh *mesh;
    fvdeg__set added; // the new vertices, by the old ones whose mean they are
    fvdeg_real *x;    // null while counting
    int cell;         // the one being refined
} fvdeg__refiner;

// Adds a child cell. Each of its corners is the mean of the parent's corners that a mask selects.
static void fvdeg__mesh_child(fvdeg__refiner *r, fvdeg__list *list, const int *corner, const uint32_t *mask, int count,
                              int tag) {
    const size_t dim = (size_t)r->mesh->dim;
    int child[8] = {0};
    for (int j = 0; j < count; j++) {
        int v[FVDEG_MAX_CORNERS], key[FVDEG_MAX_CORNERS], n = 0;
        fvdeg_real x[3];
        for (int i = 0; i < FVDEG_MAX_CORNERS && mask[j] >> i; i++)
            if (mask[j] >> i & 1) v[n++] = child[j] = corner[i];
        if (n < 2) continue;
        fvdeg__mesh_key(v, n, key, 4);
        fvdeg__mesh_centre(r->mesh, key, n, x);
        if (n > 4) key[1] = -1 - r->cell; // too many for a key, but no other cell has this vertex
        child[j] = r->mesh->vertices + fvdeg__mesh_number(&r->added, key, 1);
        if (r->x) memcpy(r->x + (size_t)child[j] * dim, x, dim * sizeof *x);
    }
    fvdeg__mesh_push(list, child, count, tag);
}

// The corners of the smallest edge, face or cell that has the corners in mask.
static uint32_t fvdeg__mesh_span(int dim, int corners, uint32_t mask) {
    uint32_t span = UINT32_MAX >> (32 - corners);
    for (int s = 0; dim > 0 && s < fvdeg__mesh_sides(dim, corners); s++) {
        int local[4];
        uint32_t side = 0;
        for (int i = fvdeg__mesh_side(dim, corners, s, local); i--;) side |= (uint32_t)1 << local[i];
        if ((side & mask) == mask) span &= side;
    }
    return span;
}

// Adds the children of a cell or facet: a half-size copy at each corner (of a polygon: a
// quadrilateral), then those that fill the gap between them.
static void fvdeg__mesh_children(fvdeg__refiner *r, fvdeg__list *list, int dim, const int *corner, int n, int tag) {
    static const struct {
        unsigned char dim, parent, corners;
        uint32_t mask[6];
    } gaps[] = {{2, 3, 3, {3, 6, 5}},       {3, 4, 4, {3, 12, 5, 9}},         {3, 4, 4, {3, 12, 9, 10}},
                {3, 4, 4, {3, 12, 10, 6}},  {3, 4, 4, {3, 12, 6, 5}},         {3, 5, 5, {24, 20, 18, 17, 15}},
                {3, 5, 4, {3, 18, 17, 15}}, {3, 5, 4, {6, 20, 18, 15}},       {3, 5, 4, {12, 24, 20, 15}},
                {3, 5, 4, {9, 17, 24, 15}}, {3, 6, 6, {3, 6, 5, 27, 54, 45}}, {3, 6, 6, {27, 54, 45, 24, 48, 40}}};
    const int size = dim == 2 && n > 4 ? 4 : n;
    for (int k = 0; k < n; k++) {
        uint32_t mask[8];
        for (int j = 0; j < size; j++) {
            int to = size == n ? j : (k + (j < 3 ? j : n - 1)) % n;
            mask[j] = fvdeg__mesh_span(dim, n, (uint32_t)1 << k | (uint32_t)1 << to);
        }
        fvdeg__mesh_child(r, list, corner, mask, size, tag);
    }
    for (size_t i = 0; i < sizeof gaps / sizeof gaps[0]; i++)
        if (gaps[i].dim == dim && gaps[i].parent == n)
            fvdeg__mesh_child(r, list, corner, gaps[i].mask, gaps[i].corners, tag);
}

// Turns a tetrahedron's corners so that the cut from edge 01 to edge 23 is the shortest of the
// three, which keeps the shapes from degenerating (Zhang 1995).
static void fvdeg__mesh_turn(const fvdeg_mesh *mesh, int *v) {
    const int old[3] = {v[1], v[2], v[3]};
    fvdeg_real shortest = FVDEG_INF;
    for (int turn = 0; turn < 3; turn++) {
        const int a = old[turn], b = old[(turn + 1) % 3], c = old[(turn + 2) % 3];
        fvdeg_real length = 0;
        for (int d = 0; d < 3; d++) {
            fvdeg_real e = (fvdeg__mesh_point(mesh, v[0])[d] - fvdeg__mesh_point(mesh, b)[d]) +
                           (fvdeg__mesh_point(mesh, a)[d] - fvdeg__mesh_point(mesh, c)[d]);
            length += e * e;
        }
        if (length < shortest) shortest = length, v[1] = a, v[2] = b, v[3] = c;
    }
}

// Whether the mean of a polygon's corners has a clear view of all its sides.
static int fvdeg__mesh_is_star(const fvdeg_mesh *mesh, const int *v, int n) {
    fvdeg_real x[3], lo = FVDEG_INF, hi = -FVDEG_INF;
    fvdeg__mesh_centre(mesh, v, n, x);
    for (int i = 0; i < n; i++) {
        const fvdeg_real *p[4] = {x, fvdeg__mesh_point(mesh, v[i]), fvdeg__mesh_point(mesh, v[(i + 1) % n]), x};
        fvdeg_real terms = 0, area = fvdeg__mesh_det(2, p, &terms);
        lo = fvdeg__min(lo, area), hi = fvdeg__max(hi, area);
    }
    return lo > hi / 64 || hi < lo / 64;
}

static void fvdeg__mesh_refine_all(fvdeg__refiner *r) {
    const fvdeg_mesh *mesh = r->mesh;
    int v[FVDEG_MAX_CORNERS], part[FVDEG_MAX_CORNERS][4];
    for (r->cell = 0; r->cell < mesh->cells; r->cell++) {
        const int n = fvdeg_mesh_cell(mesh, r->cell, v), tag = mesh->region[r->cell];
        if (mesh->dim == 3 && n == 4) fvdeg__mesh_turn(mesh, v);
        if (mesh->dim != 2 || n == 3 || fvdeg__mesh_is_star(mesh, v, n))
            fvdeg__mesh_children(r, &r->draft.cells, mesh->dim, v, n, tag);
        else
            for (int t = fvdeg__mesh_cut(mesh, v, n, part); t--;)
                fvdeg__mesh_children(r, &r->draft.cells, 2, part[t], 3, tag);
    }
    for (int m = 0; m < mesh->marks; m++) {
        int n = fvdeg__mesh_facet(mesh, mesh->mark[m].facet, v);
        fvdeg__mesh_children(r, &r->draft.facets, mesh->dim - 1, v, n, mesh->mark[m].tag);
    }
}

static fvdeg_mesh *fvdeg__mesh_refine_cells(const fvdeg_mesh *mesh, fvdeg_error *err) {
    const size_t corners = (size_t)mesh->start[mesh->cells], dim = (size_t)mesh->dim;
    fvdeg__refiner r;
    r.draft = fvdeg__mesh_draft(mesh, mesh->pool.memory), r.mesh = mesh, r.x = NULL;
    r.added = fvdeg__mesh_set(&r.draft.scratch, 4, corners * dim, mesh->vertices);
    if (!r.draft.scratch.failed) fvdeg__mesh_refine_all(&r);
    r.draft.vertices += r.added.count;
    r.draft.x = r.x = FVDEG__TAKE_EACH(&r.draft.scratch, fvdeg_real, r.draft.vertices, dim);
    if (fvdeg__mesh_reserve(&r.draft)) {
        memcpy(r.x, mesh->x, (size_t)mesh->vertices * dim * sizeof *r.x);
        fvdeg__mesh_refine_all(&r);
    }
    return fvdeg__mesh_build(&r.draft, err);
}

// Gives a refined box the regions, marks and names of the coarse one.
static fvdeg_status fvdeg__mesh_box_tags(fvdeg_mesh *fine, const fvdeg_mesh *mesh, fvdeg__pool *scratch,
                                         fvdeg_error *err) {
    const fvdeg__heritage from = {mesh->group, mesh->groups, 0};
    const int parts = 1 << (mesh->dim - 1);
    for (int c = 0; c < fine->cells; c++) {
        int parent = 0;
        for (int d = 0, rest = c, step = 1; d < mesh->dim; step *= mesh->grid[d++])
            parent += rest % fine->grid[d] / 2 * step, rest /= fine->grid[d];
        fine->region[c] = mesh->region[parent];
    }
    fine->mark = FVDEG__TAKE_EACH(&fine->pool, fvdeg__mark, mesh->marks, parts);
    FVDEG__TRY(fvdeg__pool_check(&fine->pool, err));
    fine->marks = fine->spare_groups = 0;
    for (int m = 0; m < mesh->marks; m++) {
        int i = mesh->mark[m].facet, wall = 0, row; // becomes the i-th of its wall
        while (i >= mesh->cells / mesh->grid[wall / 2]) i -= mesh->cells / mesh->grid[wall++ / 2];
        row = mesh->dim > 1 ? mesh->grid[wall < 2] : 1;
        for (int k = 0; k < parts; k++) {
            int within = (i / row * 2 + k / 2) * 2 * row + i % row * 2 + k % 2;
            fvdeg__mark mark = {(mesh->mark[m].facet - i) * parts + within, mesh->mark[m].tag};
            fine->mark[fine->marks++] = mark;
        }
    }
    return fvdeg__mesh_list_groups(fine, &from, scratch, err);
}

static fvdeg_mesh *fvdeg__mesh_refine_box(const fvdeg_mesh *mesh, fvdeg_error *err) {
    fvdeg__pool scratch = fvdeg__pool_new(mesh->pool.memory, 1);
    fvdeg_mesh *fine = NULL;
    fvdeg_box box;
    memset(&box, 0, sizeof box);
    box.memory = mesh->pool.memory;
    for (int d = 0, step = 1; d < mesh->dim; step *= mesh->grid[d++] + 1) {
        fvdeg_real *line = FVDEG__TAKE(&scratch, fvdeg_real, 2 * mesh->grid[d] + 1);
        box.cells[d] = 2 * mesh->grid[d], box.periodic[d] = mesh->periodic >> d & 1;
        box.lines[d] = line;
        for (int i = 0; line && i <= box.cells[d]; i++)
            line[i] = fvdeg__mesh_point(mesh, i / 2 * step)[d] / 2 + fvdeg__mesh_point(mesh, (i + 1) / 2 * step)[d] / 2;
    }
    if (!fvdeg__pool_check(&scratch, err)) fine = fvdeg_mesh_box(&box, err);
    if (fine && fvdeg__mesh_box_tags(fine, mesh, &scratch, err)) fvdeg_mesh_free(fine), fine = NULL;
    fvdeg__pool_free(scratch);
    return fine;
}

FVDEG_API fvdeg_mesh *fvdeg_mesh_refine(const fvdeg_mesh *mesh, fvdeg_error *err) {
    if (mesh) return (mesh->start ? fvdeg__mesh_refine_cells : fvdeg__mesh_refine_box)(mesh, err);
    (void)FVDEG__FAIL(err, FVDEG_BAD_INPUT, "the mesh is null");
    return NULL;
}

// -- The acute family.

// Adds a triangle given by points of a lattice that ends at top, and its sides on closed walls.
static void fvdeg__mesh_acute_triangle(fvdeg__draft *draft, fvdeg__set *points, int p[3][2], const int top[2]) {
    int v[4];
    for (int i = 0; i < 4; i++) v[i] = i < 3 ? fvdeg__mesh_number(points, p[i], 1) : v[0];
    fvdeg__mesh_push(&draft->cells, v, 3, 0);
    for (int i = 0; i < 3; i++)
        for (int wall = 0; wall < 4; wall++) {
            int d = wall / 2, at = wall % 2 * top[d];
            if (p[i][d] == at && p[(i + 1) % 3][d] == at && !(draft->from.periodic >> d & 1))
                fvdeg__mesh_push(&draft->facets, v + i, 2, wall + 1);
        }
}

// Adds the triangles of one cell (Herbin and Hubert 2008), on a lattice of 20 cuts steps per cell.
static void fvdeg__mesh_acute_cell(fvdeg__draft *draft, fvdeg__set *points, const int *grid, int cell, int cuts) {
    static const unsigned char at[12][2] = {{0, 0},  {10, 0}, {20, 0}, {20, 10}, {20, 20}, {10, 20},
                                            {0, 20}, {0, 10}, {6, 6},  {13, 7},  {14, 14}, {7, 13}};
    static const unsigned char triangles[14][3] = {{0, 1, 8},   {1, 2, 9},  {2, 3, 9},  {3, 4, 10}, {4, 5, 10},
                                                   {5, 6, 11},  {6, 7, 11}, {7, 0, 8},  {1, 9, 8},  {3, 10, 9},
                                                   {5, 11, 10}, {7, 8, 11}, {8, 9, 11}, {9, 10, 11}};
    const int top[2] = {20 * cuts * grid[0], 20 * cuts * grid[1]};
    const int origin[2] = {cell % grid[0] * 20, cell / grid[0] * 20};
    for (int t = 0; t < 14; t++)
        for (int k = 0; k < cuts * cuts; k++) {
            // A square of cuts^2 places, whose far half is folded back as the upside-down triangles.
            int i = k % cuts, j = k / cuts, step = 1, p[3][2];
            if (i + j >= cuts) i = cuts - i, j = cuts - j, step = -1;
            for (int corner = 0; corner < 3; corner++)
                for (int d = 0; d < 2; d++) {
                    int b = i + step * (corner == 1), c = j + step * (corner == 2);
                    p[corner][d] = cuts * origin[d] + (cuts - b - c) * at[triangles[t][0]][d] +
                                   b * at[triangles[t][1]][d] + c * at[triangles[t][2]][d];
                }
            fvdeg__mesh_acute_triangle(draft, points, p, top);
        }
}

static fvdeg_status fvdeg__mesh_acute_check(fvdeg_mesh *shape, const fvdeg_box *box, int cuts, fvdeg_error *err) {
    memset(shape, 0, sizeof *shape);
    FVDEG__TRY(fvdeg__mesh_box_counts(shape, box, err));
    FVDEG__REQUIRE(shape->dim == 2, "the box must be 2D, not %dD", shape->dim);
    FVDEG__REQUIRE(cuts > 0, "cuts must be positive, not %d", cuts);
    FVDEG__REQUIRE(shape->cells < INT_MAX / 128 / cuts / cuts, "the box has too many cells");
    for (int d = 0; d < 2; d++) {
        FVDEG__REQUIRE(!box->lines[d] && (box->grading[d] == 0 || box->grading[d] == 1),
                       "the box must be uniform along axis %d", d);
        FVDEG__REQUIRE(box->lo[d] < box->hi[d] && fvdeg__finite(box->hi[d] - box->lo[d]),
                       "box.lo[%d] must be below box.hi[%d], and both finite", d, d);
    }
    return FVDEG_OK;
}

FVDEG_API fvdeg_mesh *fvdeg_mesh_acute(const fvdeg_box *box, int cuts, fvdeg_error *err) {
    fvdeg_group walls[4];
    fvdeg_mesh shape;
    fvdeg__draft draft;
    fvdeg__set points;
    fvdeg_real *x;
    if (fvdeg__mesh_acute_check(&shape, box, cuts, err)) return NULL;
    shape.group = walls;
    for (int wall = 0; wall < 4; wall++) {
        fvdeg_group group = {wall + 1, fvdeg__mesh_side_names[wall], 1, 0};
        if (!box->periodic[wall / 2]) walls[shape.groups++] = group;
    }
    draft = fvdeg__mesh_draft(&shape, box->memory);
    // By Euler's formula: half the triangles, half the outer edges, and one.
    draft.vertices = 7 * shape.cells * cuts * cuts + shape.facets * cuts + 1;
    points = fvdeg__mesh_set(&draft.scratch, 2, (size_t)draft.vertices, 20 * cuts * box->cells[0]);
    draft.x = x = FVDEG__TAKE_EACH(&draft.scratch, fvdeg_real, draft.vertices, 2);
    for (int pass = 0; pass < 2 && (pass ? fvdeg__mesh_reserve(&draft) : x != NULL); pass++)
        for (int c = 0; c < shape.cells; c++) fvdeg__mesh_acute_cell(&draft, &points, box->cells, c, cuts);
    for (int i = 0; i < 2 * points.count; i++) {
        int d = i % 2, top = 20 * cuts * box->cells[d];
        x[i] = box->lo[d] + (box->hi[d] - box->lo[d]) * (fvdeg_real)points.key[i] / (fvdeg_real)top;
        if (points.key[i] == top) x[i] = box->hi[d];
    }
    return fvdeg__mesh_build(&draft, err);
}

// -- Flips.

// Whether the angles at p and q, opposite the edge ab, add up to more than pi beyond doubt: the sine
// of their sum is negative. No flip is then undone by rounding (Cline and Renka 1984).
static int fvdeg__mesh_should_flip(const fvdeg_mesh *mesh, int a, int b, int p, int q) {
    fvdeg_real sine[2], cosine[2];
    for (int k = 0; k < 2; k++) {
        const fvdeg_real *from = fvdeg__mesh_point(mesh, k ? q : p);
        fvdeg_real e[2][2];
        for (int i = 0; i < 2; i++) {
            const fvdeg_real *to = fvdeg__mesh_point(mesh, i ? b : a);
            fvdeg_real size = fvdeg__abs(to[0] - from[0]) + fvdeg__abs(to[1] - from[1]);
            for (int d = 0; d < 2; d++) e[i][d] = (to[d] - from[d]) / size;
        }
        sine[k] = fvdeg__abs(e[0][0] * e[1][1] - e[0][1] * e[1][0]);
        cosine[k] = e[0][0] * e[1][0] + e[0][1] * e[1][1];
    }
    return sine[0] * cosine[1] + sine[1] * cosine[0] < -16 * FVDEG__EPS;
}

// The next side, or corner, of the same triangle.
FVDEG__INLINE int fvdeg__mesh_next(int side) { return side % 3 == 2 ? side - 2 : side + 1; }

// Flips the edge on side s if it is free and not Delaunay. Returns the other triangle, or -1.
static int fvdeg__mesh_flip_side(fvdeg_mesh *mesh, int *mate, int *place, int s) {
    const int t = mate[s], s1 = fvdeg__mesh_next(s);
    int *v = mesh->corner, t1, t2, p, q, u;
    if (t < 0 || place[s] || place[t] || mesh->region[s / 3] != mesh->region[t / 3]) return -1;
    t1 = fvdeg__mesh_next(t), t2 = fvdeg__mesh_next(t1), p = v[fvdeg__mesh_next(s1)], q = v[t2];
    if (!fvdeg__mesh_should_flip(mesh, v[s], v[s1], p, q)) return -1;
    u = v[t] == v[s] ? t2 : t1; // the other triangle's side from v[s] to q
    v[u == t2 ? t : t1] = p, v[s1] = q;
    for (int i = 0; i < 2; i++) {
        int to = i ? t : s, from = i ? s1 : u;
        mate[to] = mate[from], place[to] = place[from], place[from] = 0;
        if (mate[to] >= 0) mate[mate[to]] = to;
    }
    mate[s1] = u, mate[u] = s1;
    return t / 3;
}

static fvdeg_status fvdeg__mesh_flip_all(fvdeg_mesh *mesh, int *flips, fvdeg__pool *scratch, fvdeg_error *err) {
    int *place = FVDEG__TAKE_EACH(scratch, int, mesh->cells, 3), top = 0;
    int *stack = FVDEG__TAKE(scratch, int, mesh->cells);
    char *waiting = FVDEG__TAKE(scratch, char, mesh->cells);
    fvdeg__links links;
    FVDEG__TRY(fvdeg__mesh_link(mesh, NULL, &links, scratch, err));
    FVDEG__TRY(fvdeg__mesh_wrap(mesh, &links, NULL, scratch, err));
    for (int f = 0; f < mesh->facets; f++) place[3 * mesh->facet[f].cell + mesh->facet[f].side] = f + 1;
    for (; top < mesh->cells; top++) stack[top] = top, waiting[top] = 1;
    while (top) {
        int c = stack[top - 1], other = -1;
        for (int s = 0; s < 3 && other < 0; s++) other = fvdeg__mesh_flip_side(mesh, links.mate, place, 3 * c + s);
        if (other < 0) waiting[c] = 0, top--;
        else if (!waiting[other]) waiting[other] = 1, stack[top++] = other;
        if (other >= 0) *flips += *flips < INT_MAX, mesh->centres = NULL;
    }
    fvdeg__mesh_write_facets(mesh, &links, place);
    return fvdeg__status(err, FVDEG_OK);
}

// Makes a mesh of triangles Delaunay (Lawson 1977), but keeps region borders and listed facets.
static fvdeg_status fvdeg__mesh_flip(fvdeg_mesh *mesh, int *flips, fvdeg_error *err) {
    fvdeg__pool scratch = fvdeg__pool_new(mesh->pool.memory, 1);
    fvdeg_status status;
    *flips = 0;
    FVDEG__REQUIRE(mesh->dim == 2 && mesh->start && mesh->start[mesh->cells] == 3 * mesh->cells,
                   "only triangles can be flipped");
    status = fvdeg__mesh_flip_all(mesh, flips, &scratch, err);
    fvdeg__pool_free(scratch);
    return status;
}

// -- Point location.

// How far rounding may have moved a point of the interval from lo to hi.
FVDEG__INLINE fvdeg_real fvdeg__mesh_slack(fvdeg_real lo, fvdeg_real hi) {
    return 8 * FVDEG__EPS * fvdeg__max(fvdeg__abs(lo), fvdeg__abs(hi));
}

// fvdeg__mesh_locate for a box: bisection along each axis, and multilinear weights.
static int fvdeg__mesh_locate_box(const fvdeg_mesh *mesh, const fvdeg_real *x, int *corners, fvdeg_real *weights,
                                  int *cell) {
    *cell = 0, weights[0] = 1;
    for (int d = 0, step = 1, cell_step = 1; d < mesh->dim; d++) {
        int lo = 0, hi = mesh->grid[d], count = 1 << d;
        fvdeg_real a = mesh->x[d], b = fvdeg__mesh_point(mesh, hi * step)[d], w;
        if (!(x[d] >= a - fvdeg__mesh_slack(a, b) && x[d] <= b + fvdeg__mesh_slack(a, b))) return 0;
        while (hi - lo > 1) {
            int middle = (lo + hi) / 2;
            fvdeg_real line = fvdeg__mesh_point(mesh, middle * step)[d];
            if (x[d] < line) hi = middle, b = line;
            else lo = middle, a = line;
        }
        w = fvdeg__clamp((x[d] - a) / (b - a), 0, 1);
        for (int i = 0; i < count; i++) weights[count + i] = w * weights[d == 1 ? 1 - i : i];
        for (int i = 0; i < count; i++) weights[i] *= 1 - w;
        *cell += lo * cell_step;
        step *= mesh->grid[d] + 1, cell_step *= mesh->grid[d];
    }
    return fvdeg_mesh_cell(mesh, *cell, corners);
}

// Writes the barycentric coordinates of x in a simplex. Returns dim! times the largest volume
// between x and a side that it lies beyond: 0 if it is inside.
static fvdeg_real fvdeg__mesh_weights(const fvdeg_mesh *mesh, const int *v, const fvdeg_real *x, fvdeg_real w[4]) {
    fvdeg_real sum = 0, terms = 0, beyond = 0;
    for (int i = 0; i <= mesh->dim; i++) {
        const fvdeg_real *p[4] = {x, x, x, x};
        for (int j = 0; j <= mesh->dim; j++) p[j] = j == i ? x : fvdeg__mesh_point(mesh, v[j]);
        sum += w[i] = fvdeg__mesh_det(mesh->dim, p, &terms);
    }
    for (int i = 0; i <= mesh->dim; i++) {
        beyond = fvdeg__max(beyond, sum < 0 ? w[i] : -w[i]);
        w[i] /= sum;
    }
    return sum == 0 ? FVDEG_INF : beyond;
}

// Finds the cell that holds x, with weights on its corners that reproduce linear functions. Returns
// the number of corners; 0 if x is outside by more than rounding.
static int fvdeg__mesh_locate(const fvdeg_mesh *mesh, const fvdeg_real *x, int corners[FVDEG_MAX_CORNERS],
                              fvdeg_real weights[FVDEG_MAX_CORNERS], int *cell) {
    fvdeg_real best = 1;
    int found = 0, part[FVDEG_MAX_CORNERS][4];
    if (!mesh->start) return fvdeg__mesh_locate_box(mesh, x, corners, weights, cell);
    for (int c = 0; c < mesh->cells && best > 0; c++) {
        const int *v = mesh->corner + mesh->start[c], n = mesh->start[c + 1] - mesh->start[c];
        fvdeg_real lo[3], hi[3], w[4], slack = 0, size = 0;
        int inside = 1;
        fvdeg__mesh_extent(mesh, v, n, lo, hi);
        for (int d = 0; d < mesh->dim; d++) {
            slack = fvdeg__max(slack, fvdeg__mesh_slack(lo[d], hi[d]));
            size = fvdeg__max(size, hi[d] - lo[d]);
        }
        for (int d = 0; d < mesh->dim; d++) inside &= x[d] >= lo[d] - slack && x[d] <= hi[d] + slack;
        for (int d = 1; d < mesh->dim; d++) slack *= size;
        for (int t = inside ? fvdeg__mesh_cut(mesh, v, n, part) : 0; t--;) {
            fvdeg_real miss = fvdeg__mesh_weights(mesh, part[t], x, w) / slack;
            if (!(miss < best)) continue;
            best = miss, *cell = c, found = n;
            for (int i = 0; i < n; i++) {
                corners[i] = v[i], weights[i] = 0;
                for (int j = 0; j <= mesh->dim; j++)
                    if (part[t][j] == v[i]) weights[i] = w[j];
            }
        }
    }
    return found;
}

// >>volumes =======================================================================================
// Turns a mesh into what the models work on: nodes, which carry the unknowns; sites, the part of a
// node's volume in one region; faces between sites of one region; and patches of the boundary.
// Site i < nodes belongs to node i. A face keeps only q, the flow through it, and h, its distance
// over its area and conductivity: a flux is homogeneous, so g(a, b, q, h) is then its total flux.

typedef struct {
    int site, facet;
    fvdeg_real area, q; // q is the flow out of the domain
    fvdeg_real x[3];    // where boundary data are sampled
} fvdeg__patch;

// Where fvdeg_cells puts a node on the face between two cells.
enum { FVDEG__BETWEEN_NONE, FVDEG__BETWEEN_MATERIALS, FVDEG__BETWEEN_REGIONS };

typedef struct {
    // What is asked for:
    const fvdeg_problem *problem; // with names resolved to tags
    int species, interfaces;
    int is_chain; // the matrix needs no list of pairs
    int drifts;   // barycentric: the flow follows the couplings, as a potential's gradient would
    // What is built:
    const struct fvdeg__volumes_kind *kind;
    fvdeg__pool pool;
    const fvdeg_mesh *mesh; // the problem's, or else
    fvdeg_mesh *simplices;  // its split, in which
    int *parent;            // each simplex knows its cell
    int dim, unknowns, nodes, sites, faces, pairs, patches;
    int own_faces; // the faces of the mesh; after them come those to added nodes, then
    int contacts;  // the contacts
    fvdeg_real *x;
    int *vertex_node; // null: the identity
    int *site_node;   // for the sites from nodes on
    int *tag;
    unsigned short *material;      // 0: problem->material; m: problem->materials[m - 1]
    fvdeg_real *volume, *capacity; // the second is weighted by porosity
    int *end;                      // two sites per face
    int *pair;                     // two nodes per matrix pair
    int *slot;                     // a face's entry in fvdeg_matrix.off; null: twice its number
    fvdeg_real *h, *q;
    fvdeg_real *beta; // for element fluxes; the faces of an element follow one another
    fvdeg__patch *patch;
    int *rule;                     // per facet and species: 1 + the index of its boundary entry, or 0
    int *face_of, stride;          // per cell and local face: 1 + 2 face + (1 if reversed), or 0
    int *origin;                   // per added face: the face, or own_faces + the patch, whose flow it has
    int flips, negative;           // edges that were flipped; faces with h < 0
    fvdeg_real worst, worst_at[3]; // the lowest face measure, as in fvdeg_quality
} fvdeg__volumes;

struct fvdeg__volumes_kind {
    const char *name;
    fvdeg_status (*build)(fvdeg__volumes *v, fvdeg_error *err);
    void (*flow)(fvdeg__volumes *v, fvdeg_real t); // adds to q of own faces and of patches; null on a line
    int in_cells, by_element;
};

FVDEG__INLINE int fvdeg__volumes_node(const fvdeg__volumes *v, int site) {
    return site < v->nodes ? site : v->site_node[site - v->nodes];
}

FVDEG__INLINE int fvdeg__volumes_slot(const fvdeg__volumes *v, int face) { return v->slot ? v->slot[face] : 2 * face; }

// The node whose row holds an entry of fvdeg_matrix.off.
FVDEG__INLINE int fvdeg__volumes_paired(const fvdeg__volumes *v, int slot) {
    return v->pair ? v->pair[slot] : (slot + 1) / 2;
}

static void fvdeg__volumes_point(const fvdeg__volumes *v, int node, fvdeg_real x[3]) {
    for (int d = 0; d < 3; d++) x[d] = d < v->dim ? v->x[(size_t)node * (size_t)v->dim + (size_t)d] : 0;
}

// The vector from one node to its neighbour, the short way round a periodic box.
static void fvdeg__volumes_offset(const fvdeg__volumes *v, int from, int to, fvdeg_real e[3]) {
    const fvdeg_mesh *box = v->problem->mesh;
    fvdeg_real x[3];
    fvdeg__volumes_point(v, from, x);
    fvdeg__volumes_point(v, to, e);
    for (int d = 0, step = 1; d < v->dim; step *= box->grid[d++] + 1) {
        int last = step * box->grid[d];
        e[d] -= x[d];
        if (box->twin && box->twin[last] == 0) {
            fvdeg_real period = box->x[last * v->dim + d] - box->x[d];
            if (2 * fvdeg__abs(e[d]) > period) e[d] -= e[d] > 0 ? period : -period;
        }
    }
}

static const fvdeg_material *fvdeg__volumes_material(const fvdeg_problem *p, int m) {
    return m ? &p->materials[m - 1] : &p->material;
}

static int fvdeg__volumes_material_of(const fvdeg_problem *p, int tag) {
    int m = p->material_count;
    while (m > 0 && p->materials[m - 1].tag != tag) m--;
    return m;
}

static void fvdeg__volumes_tensor(const fvdeg__volumes *v, int cell, fvdeg_real tensor[3][3]) {
    const fvdeg_problem *p = v->problem;
    int m = fvdeg__volumes_material_of(p, v->mesh->region[cell]), size = p->cell_tensor_size;
    const fvdeg_material *material = fvdeg__volumes_material(p, m);
    const fvdeg_real *own = p->cell_tensors;
    if (own) own += (size_t)(v->parent ? v->parent[cell] : cell) * (size_t)size;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            if (i >= v->dim || j >= v->dim || (!own && material->tensor[0][0] == 0))
                tensor[i][j] = (fvdeg_real)(i == j);
            else if (!own) tensor[i][j] = material->tensor[i][j];
            else if (size > v->dim) tensor[i][j] = own[i * v->dim + j];
            else tensor[i][j] = i == j ? own[i % size] : 0;
        }
}

// The factor that a radial coordinate puts on areas and volumes.
static fvdeg_real fvdeg__volumes_weight(const fvdeg__volumes *v, fvdeg_real r) {
    fvdeg_coordinates c = v->problem->coordinates;
    return c == FVDEG_CARTESIAN ? 1 : 2 * FVDEG__PI * r * (c == FVDEG_SPHERICAL ? 2 * r : 1);
}

// The measure between two points of a line, by Simpson's rule, which is exact here.
static fvdeg_real fvdeg__volumes_shell(const fvdeg__volumes *v, fvdeg_real r, fvdeg_real width) {
    fvdeg_real ends = fvdeg__volumes_weight(v, r) + fvdeg__volumes_weight(v, r + width);
    return fvdeg__abs(width) * ((ends + 4 * fvdeg__volumes_weight(v, r + width / 2)) / 6);
}

FVDEG__INLINE int fvdeg__volumes_is_set(const fvdeg_real x[3]) { return x[0] != 0 || x[1] != 0 || x[2] != 0; }

FVDEG__INLINE int fvdeg__volumes_has_velocity(const fvdeg_velocity *q) {
    return q->face_fluxes || q->stream || q->fn || fvdeg__volumes_is_set(q->value);
}

// Soils fall along the last axis, unless a velocity is given or that axis is a radius.
static int fvdeg__volumes_has_gravity(const fvdeg__volumes *v, int site) {
    const fvdeg_problem *p = v->problem;
    if (fvdeg__volumes_has_velocity(&p->velocity) || p->velocity.no_gravity) return 0;
    return fvdeg__volumes_material(p, v->material[site])->soil.model &&
           (v->dim > 1 || p->coordinates == FVDEG_CARTESIAN);
}

// The velocity at a point of a cell, of which site is a part.
static void fvdeg__volumes_velocity(const fvdeg__volumes *v, int cell, int site, const fvdeg_real *x, fvdeg_real t,
                                    fvdeg_real q[3]) {
    const fvdeg_velocity *velocity = &v->problem->velocity;
    memcpy(q, velocity->value, sizeof velocity->value);
    if (velocity->fn) velocity->fn(x, t, q, velocity->user);
    if (fvdeg__volumes_has_gravity(v, site)) {
        fvdeg_real tensor[3][3];
        fvdeg__volumes_tensor(v, cell, tensor);
        for (int d = 0; d < 3; d++) q[d] = -tensor[d][v->dim - 1];
    }
}

// Takes the arrays that every kind has, for at most the counts that are set.
static void fvdeg__volumes_take(fvdeg__volumes *v) {
    fvdeg__pool *pool = &v->pool;
    v->site_node = FVDEG__TAKE(pool, int, v->sites - v->nodes);
    v->tag = FVDEG__TAKE(pool, int, v->sites);
    v->material = FVDEG__TAKE(pool, unsigned short, v->sites);
    v->capacity = v->volume = FVDEG__TAKE(pool, fvdeg_real, v->sites);
    if (FVDEG__FULL && v->problem->cell_porosity) v->capacity = FVDEG__TAKE(pool, fvdeg_real, v->sites);
    v->patch = FVDEG__TAKE(pool, fvdeg__patch, v->patches);
}

static void fvdeg__volumes_take_faces(fvdeg__volumes *v) {
    v->end = FVDEG__TAKE_EACH(&v->pool, int, v->faces, 2);
    v->h = FVDEG__TAKE(&v->pool, fvdeg_real, v->faces);
    v->q = FVDEG__TAKE(&v->pool, fvdeg_real, v->faces);
    if (!v->is_chain) v->pair = FVDEG__TAKE_EACH(&v->pool, int, v->pairs, 2);
}

static void fvdeg__volumes_set_site(fvdeg__volumes *v, int site, int node, int tag) {
    if (site >= v->nodes) v->site_node[site - v->nodes] = node;
    v->tag[site] = tag;
    v->material[site] = (unsigned short)fvdeg__volumes_material_of(v->problem, tag);
}

static void fvdeg__volumes_fill(fvdeg__volumes *v, int site, int cell, fvdeg_real measure) {
    const fvdeg_real *porosity = v->problem->cell_porosity;
    v->volume[site] += measure;
    if (FVDEG__FULL && porosity) v->capacity[site] += measure * porosity[v->parent ? v->parent[cell] : cell];
}

static void fvdeg__volumes_set_face(fvdeg__volumes *v, int face, int a, int b, fvdeg_real h) {
    int slot = fvdeg__volumes_slot(v, face);
    v->end[2 * face] = a, v->end[2 * face + 1] = b, v->h[face] = h;
    if (!v->pair) return;
    v->pair[slot] = fvdeg__volumes_node(v, a);
    v->pair[slot ^ 1] = fvdeg__volumes_node(v, b);
}

// Finds the boundary entry that governs each facet, for each species.
static void fvdeg__volumes_rules(fvdeg__volumes *v) {
    const fvdeg_mesh *mesh = v->mesh;
    v->rule = FVDEG__TAKE_EACH(&v->pool, int, mesh->facets, v->species);
    for (int b = 0; v->rule && b < v->problem->boundary_count; b++) {
        const fvdeg_boundary *entry = &v->problem->boundaries[b];
        for (int i = 0; i < (entry->tag ? mesh->marks : mesh->facets); i++) {
            int facet = entry->tag ? mesh->mark[i].facet : i;
            if (entry->tag ? mesh->mark[i].tag == entry->tag : mesh->facet[i].other < 0)
                v->rule[facet * v->species + entry->species] = b + 1;
        }
    }
}

static void fvdeg__volumes_line_flow(fvdeg__volumes *v, fvdeg_real t);

// Computes the flow through every face and patch at time t. Gravity is taken as a difference of
// heights, so that a hydrostatic state is at rest on any mesh.
static void fvdeg__volumes_flow(fvdeg__volumes *v, fvdeg_real t) {
    const fvdeg_real *given = v->problem->velocity.face_fluxes;
    for (int f = 0; f < v->own_faces; f++) v->q[f] = given ? given[f] : 0;
    for (int p = 0; p < v->patches; p++) v->patch[p].q = given ? given[v->own_faces + p] : 0;
    if (!given) (v->kind->flow ? v->kind->flow : fvdeg__volumes_line_flow)(v, t);
    for (int f = 0; f < v->faces; f++) {
        int a = v->end[2 * f], b = v->end[2 * f + 1];
        if (f >= v->own_faces) {
            int origin = v->origin[f - v->own_faces];
            v->q[f] = origin < v->own_faces ? v->q[origin] : v->patch[origin - v->own_faces].q;
        }
        if (fvdeg__volumes_has_gravity(v, a)) {
            fvdeg_real e[3];
            fvdeg__volumes_offset(v, fvdeg__volumes_node(v, a), fvdeg__volumes_node(v, b), e);
            v->q[f] = -e[v->dim - 1] / v->h[f];
        }
    }
}

// Gives back all that was built, and keeps what was asked for.
static void fvdeg__volumes_clear(fvdeg__volumes *v) {
    fvdeg__pool_free(v->pool);
    fvdeg_mesh_free(v->simplices);
    memset(&v->kind, 0, sizeof *v - offsetof(fvdeg__volumes, kind));
}

static fvdeg_status fvdeg__volumes_build(fvdeg__volumes *v, const struct fvdeg__volumes_kind *kind, fvdeg_error *err) {
    v->kind = kind;
    v->mesh = v->problem->mesh;
    v->dim = v->mesh->dim;
    v->pool = fvdeg__pool_new(v->problem->memory, 0);
    return kind->build(v, err);
}

// -- On a line, each cell is a face between its two ends. Firmware links this kind alone.

static int fvdeg__volumes_line_end(const fvdeg_mesh *mesh, int cell, int side) {
    return mesh->start ? mesh->corner[2 * cell + side] : cell + side;
}

static fvdeg_real fvdeg__volumes_line_tensor(const fvdeg__volumes *v, int cell, int site) {
    const fvdeg_problem *p = v->problem;
    fvdeg_real tensor = FVDEG__FULL && p->cell_tensors ? p->cell_tensors[cell]
                                                       : fvdeg__volumes_material(p, v->material[site])->tensor[0][0];
    return tensor > 0 ? tensor : 1;
}

static fvdeg_status fvdeg__volumes_line_build(fvdeg__volumes *v, fvdeg_error *err) {
    const fvdeg_mesh *mesh = v->mesh;
    v->x = mesh->x;
    v->vertex_node = mesh->twin;
    v->unknowns = v->nodes = mesh->vertices - (mesh->twin != NULL);
    v->sites = v->nodes + 1;
    for (int c = 1; c < mesh->cells; c++) v->sites += !mesh->grid[0] || mesh->region[c] != mesh->region[c - 1];
    v->own_faces = v->faces = v->pairs = v->nodes > 1 ? mesh->cells : 0;
    v->patches = mesh->facets;
    fvdeg__volumes_rules(v);
    fvdeg__volumes_take(v);
    fvdeg__volumes_take_faces(v);
    FVDEG__TRY(fvdeg__pool_check(&v->pool, err));
    v->sites = v->nodes;
    for (int c = 0; c < mesh->cells; c++) {
        int site[2], corner[2] = {fvdeg__volumes_line_end(mesh, c, 0), fvdeg__volumes_line_end(mesh, c, 1)};
        fvdeg_real width = mesh->x[corner[1]] - mesh->x[corner[0]], tensor;
        fvdeg_real area = fvdeg__volumes_weight(v, mesh->x[corner[0]] + width / 2);
        for (int k = 0; k < 2; k++) {
            int node = site[k] = mesh->twin ? mesh->twin[corner[k]] : corner[k];
            if (v->volume[node] != 0 && v->tag[node] != mesh->region[c]) site[k] = v->sites++;
            fvdeg__volumes_set_site(v, site[k], node, mesh->region[c]);
            fvdeg__volumes_fill(v, site[k], c, fvdeg__volumes_shell(v, mesh->x[corner[k]], width / (k ? -2 : 2)));
        }
        tensor = fvdeg__volumes_line_tensor(v, c, site[0]);
        if (v->faces) fvdeg__volumes_set_face(v, c, site[0], site[1], fvdeg__abs(width) / (area * tensor));
    }
    for (int p = 0; p < v->patches; p++) {
        fvdeg__patch *patch = &v->patch[p];
        const fvdeg__facet *facet = &mesh->facet[p];
        patch->site = v->faces ? v->end[2 * facet->cell + facet->side] : 0;
        patch->facet = p;
        patch->x[0] = mesh->x[fvdeg__volumes_line_end(mesh, facet->cell, facet->side)];
        patch->area = fvdeg__volumes_weight(v, patch->x[0]);
    }
    return FVDEG_OK;
}

// The flow towards one end of a cell, at the given fraction of the way there from the other.
static fvdeg_real fvdeg__volumes_line_q(const fvdeg__volumes *v, int cell, int side, int site, fvdeg_real fraction,
                                        fvdeg_real t) {
    const fvdeg_velocity *velocity = &v->problem->velocity;
    fvdeg_real x[3] = {0, 0, 0}, q[3], to = v->mesh->x[fvdeg__volumes_line_end(v->mesh, cell, side)];
    fvdeg_real from = v->mesh->x[fvdeg__volumes_line_end(v->mesh, cell, !side)];
    x[0] = to + (1 - fraction) * (from - to);
    memcpy(q, velocity->value, sizeof q);
    if (velocity->fn) velocity->fn(x, t, q, velocity->user);
    if (fvdeg__volumes_has_gravity(v, site)) q[0] = -fvdeg__volumes_line_tensor(v, cell, site);
    return (to > from ? q[0] : -q[0]) * fvdeg__volumes_weight(v, x[0]);
}

static void fvdeg__volumes_line_flow(fvdeg__volumes *v, fvdeg_real t) {
    for (int f = 0; f < v->faces; f++) v->q[f] = fvdeg__volumes_line_q(v, f, 1, v->end[2 * f], FVDEG__R(0.5), t);
    for (int p = 0; p < v->patches; p++) {
        const fvdeg__facet *facet = &v->mesh->facet[p];
        if (facet->other < 0)
            v->patch[p].q = fvdeg__volumes_line_q(v, facet->cell, facet->side, v->patch[p].site, 1, t);
    }
}

static const struct fvdeg__volumes_kind fvdeg__volumes_line = {"voronoi", fvdeg__volumes_line_build, NULL, 0, 0};

// -- The geometry of one cell. Every face is made of pieces: points, segments or triangles.

typedef struct {
    int face;           // the local edge that it crosses, or the local corner that it bounds
    fvdeg_real p[3][3]; // its corners
    fvdeg_real n[3];    // its normal times its measure, with no radial weight
} fvdeg__piece;

typedef struct {
    int index, corners, edges, pieces;
    int vertex[FVDEG_MAX_CORNERS], ends[12][2];
    fvdeg_real origin[3]; // all other points are relative to this, to keep their digits
    fvdeg_real x[FVDEG_MAX_CORNERS][3], mean[3];
    fvdeg__piece piece[24];
} fvdeg__cell;

FVDEG__INLINE fvdeg_real fvdeg__dot(const fvdeg_real *a, const fvdeg_real *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

FVDEG__INLINE void fvdeg__minus(const fvdeg_real *a, const fvdeg_real *b, fvdeg_real *c) {
    c[0] = a[0] - b[0], c[1] = a[1] - b[1], c[2] = a[2] - b[2];
}

// c += s a
FVDEG__INLINE void fvdeg__shift(fvdeg_real *c, fvdeg_real s, const fvdeg_real *a) {
    c[0] += s * a[0], c[1] += s * a[1], c[2] += s * a[2];
}

FVDEG__INLINE void fvdeg__cross(const fvdeg_real *a, const fvdeg_real *b, fvdeg_real *c) {
    c[0] = a[1] * b[2] - a[2] * b[1];
    c[1] = a[2] * b[0] - a[0] * b[2];
    c[2] = a[0] * b[1] - a[1] * b[0];
}

FVDEG__INLINE void fvdeg__apply(fvdeg_real m[3][3], const fvdeg_real *a, fvdeg_real *c) {
    c[0] = fvdeg__dot(m[0], a), c[1] = fvdeg__dot(m[1], a), c[2] = fvdeg__dot(m[2], a);
}

// The mean of some corners of a cell (local null: the first ones).
static void fvdeg__volumes_mean(const fvdeg__cell *c, const int *local, int count, fvdeg_real *x) {
    fvdeg_real share = 1 / (fvdeg_real)count;
    x[0] = x[1] = x[2] = 0;
    for (int k = 0; k < count; k++) fvdeg__shift(x, share, c->x[local ? local[k] : k]);
}

// The point at equal distances from three or four corners of a cell, and in their span.
static void fvdeg__volumes_circumcentre(const fvdeg__cell *c, const int *local, int count, fvdeg_real *x) {
    fvdeg_real e[3][3] = {{0}}, normal[3][3], volume;
    for (int k = 1; k < count; k++) fvdeg__minus(c->x[local[k]], c->x[local[0]], e[k - 1]);
    fvdeg__cross(e[0], e[1], normal[2]);
    if (count == 3) fvdeg__shift(e[2], 1 / fvdeg__sqrt(fvdeg__dot(e[0], e[0])), normal[2]);
    fvdeg__cross(e[1], e[2], normal[0]);
    fvdeg__cross(e[2], e[0], normal[1]);
    volume = fvdeg__dot(e[0], normal[0]);
    memcpy(x, c->x[local[0]], sizeof c->x[0]);
    for (int k = 0; k < count - 1; k++) fvdeg__shift(x, fvdeg__dot(e[k], e[k]) / (2 * volume), normal[k]);
}

// The point at which the dual faces meet, in a cell or in one of its sides.
static void fvdeg__volumes_hub(const fvdeg__volumes *v, const fvdeg__cell *c, const int *local, int count,
                               fvdeg_real *x) {
    if (count < 3 || v->mesh->grid[0] || v->kind->by_element || v->kind->in_cells)
        fvdeg__volumes_mean(c, local, count, x);
    else fvdeg__volumes_circumcentre(c, local, count, x);
}

static void fvdeg__volumes_load(const fvdeg__volumes *v, int cell, fvdeg__cell *c) {
    c->index = cell;
    c->corners = fvdeg_mesh_cell(v->mesh, cell, c->vertex);
    c->edges = c->pieces = 0;
    fvdeg_mesh_vertex(v->mesh, c->vertex[0], c->origin);
    for (int k = 0; k < c->corners; k++) {
        const fvdeg_real *x = v->mesh->x + (size_t)c->vertex[k] * (size_t)v->dim;
        for (int d = 0; d < 3; d++) c->x[k][d] = d < v->dim ? x[d] - c->origin[d] : 0;
    }
    fvdeg__volumes_mean(c, NULL, c->corners, c->mean);
}

// A side's corners, turned so that the normal by the right-hand rule points out of the cell.
static int fvdeg__volumes_side(const fvdeg__volumes *v, const fvdeg__cell *c, int side, int local[4]) {
    int count = fvdeg__mesh_side(v->dim, c->corners, side, local);
    fvdeg_real a[3], b[3] = {0, 0, 1}, n[3], out[3];
    if (count == 1) return count;
    fvdeg__minus(c->x[local[count / 2]], c->x[local[0]], a);
    if (count > 2) fvdeg__minus(c->x[local[count - 1]], c->x[local[count / 2 - 1]], b);
    fvdeg__cross(a, b, n);
    fvdeg__volumes_mean(c, local, count, out);
    fvdeg__minus(out, c->mean, out);
    if (fvdeg__dot(n, out) < 0) {
        int k = count > 2 ? 2 : 1, first = local[0];
        local[0] = local[k], local[k] = first;
    }
    return count;
}

// Adds the segment pq, or the triangle pqr; reversed turns its normal round.
static void fvdeg__volumes_piece(int dim, fvdeg__cell *c, int face, int reversed, const fvdeg_real *p,
                                 const fvdeg_real *q, const fvdeg_real *r) {
    fvdeg__piece *piece = &c->piece[c->pieces++];
    fvdeg_real a[3], b[3] = {0, 0, 1};
    piece->face = face;
    memcpy(piece->p[reversed], p, sizeof a);
    memcpy(piece->p[!reversed], q, sizeof a);
    memcpy(piece->p[2], r, sizeof a);
    fvdeg__minus(piece->p[1], piece->p[0], a);
    if (dim == 3)
        for (int d = 0; d < 3; d++) b[d] = (r[d] - piece->p[0][d]) / 2;
    fvdeg__cross(a, b, piece->n);
}

// The number of the edge between the corners a < b: on a simplex, always the same one.
static int fvdeg__volumes_edge(int dim, fvdeg__cell *c, int a, int b) {
    int e = 0;
    if (c->corners == dim + 1) e = b * (b - 1) / 2 + a;
    else
        while (e < c->edges && (c->ends[e][0] != a || c->ends[e][1] != b)) e++;
    c->ends[e][0] = a, c->ends[e][1] = b;
    if (e >= c->edges) c->edges = e + 1;
    return e;
}

// What the next function does, for a triangle, whose first corner is the origin.
static void fvdeg__volumes_triangle(const fvdeg__volumes *v, fvdeg__cell *c) {
    const fvdeg_real *p = c->x[1], *q = c->x[2], det = p[0] * q[1] - p[1] * q[0];
    const fvdeg_real pp = fvdeg__dot(p, p) / (2 * det), qq = fvdeg__dot(q, q) / (2 * det);
    const fvdeg_real circumcentre[3] = {pp * q[1] - qq * p[1], qq * p[0] - pp * q[0], 0};
    for (int e = 0; e < 3; e++) {
        const int a = c->ends[e][0] = e / 2, b = c->ends[e][1] = e ? 2 : 1;
        const fvdeg_real middle[3] = {(c->x[a][0] + c->x[b][0]) / 2, (c->x[a][1] + c->x[b][1]) / 2, 0};
        fvdeg__volumes_piece(2, c, e, (e == 1) == (det > 0), middle, v->kind->by_element ? c->mean : circumcentre,
                             middle);
    }
    c->edges = 3;
}

// Cuts a simplex or a box cell among its corners: each piece joins the middle of an edge to the
// hubs of a side and of the cell. Its measure is negative where a circumcentre lies outside.
static void fvdeg__volumes_dual(const fvdeg__volumes *v, int cell, fvdeg__cell *c) {
    static const int all[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    fvdeg_real hub[3], side_hub[3], middle[3];
    fvdeg__volumes_load(v, cell, c);
    if (c->corners == 3) {
        fvdeg__volumes_triangle(v, c);
        return;
    }
    fvdeg__volumes_hub(v, c, all, c->corners, hub);
    for (int side = 0, sides = fvdeg__mesh_sides(v->dim, c->corners); side < sides; side++) {
        int local[4], count = fvdeg__volumes_side(v, c, side, local);
        fvdeg__volumes_hub(v, c, local, count, side_hub);
        for (int k = 0; k < (count > 2 ? count : 1); k++) {
            int a = local[k], b = local[k + 1 < count ? k + 1 : 0];
            int e = fvdeg__volumes_edge(v->dim, c, a < b ? a : b, a < b ? b : a);
            fvdeg__volumes_mean(c, c->ends[e], 2, middle);
            fvdeg__volumes_piece(v->dim, c, e, a > b, middle, hub, side_hub);
        }
    }
}

// Cuts one side of the loaded cell among its corners, with outward normals; returns their number.
static int fvdeg__volumes_rim(const fvdeg__volumes *v, fvdeg__cell *c, int side, int local[4]) {
    int count = fvdeg__volumes_side(v, c, side, local);
    fvdeg_real hub[3], middle[3];
    c->pieces = 0;
    fvdeg__volumes_hub(v, c, local, count, hub);
    if (count == 1) {
        fvdeg__volumes_piece(1, c, 0, 0, hub, hub, hub);
        c->piece[0].n[0] = hub[0] > c->mean[0] ? 1 : -1;
    }
    for (int k = 0; k < (count > 2 ? count : count - 1); k++) {
        int next = (k + 1) % count, ends[2] = {local[k], local[next]};
        fvdeg__volumes_mean(c, ends, 2, middle);
        fvdeg__volumes_piece(v->dim, c, k, 0, c->x[ends[0]], middle, hub);
        fvdeg__volumes_piece(v->dim, c, next, 0, middle, c->x[ends[1]], hub);
    }
    return count;
}

static fvdeg_real fvdeg__volumes_piece_weight(const fvdeg__volumes *v, const fvdeg__cell *c,
                                              const fvdeg__piece *piece) {
    return fvdeg__volumes_weight(v, c->origin[0] + (piece->p[0][0] + piece->p[1][0]) / 2);
}

// The signed measure of the cone over a piece, from an apex behind it.
static fvdeg_real fvdeg__volumes_cone(const fvdeg__volumes *v, const fvdeg__cell *c, const fvdeg__piece *piece,
                                      const fvdeg_real *apex) {
    fvdeg_real height[3], r = c->origin[0] + (apex[0] + piece->p[0][0] + piece->p[1][0]) / 3;
    fvdeg__minus(piece->p[0], apex, height);
    if (v->dim == 1) return fvdeg__volumes_shell(v, c->origin[0] + apex[0], height[0]);
    return fvdeg__dot(piece->n, height) / (fvdeg_real)v->dim * fvdeg__volumes_weight(v, r);
}

// The flow through a piece: a difference of the stream function, or else Gauss's rule.
static fvdeg_real fvdeg__volumes_piece_flow(const fvdeg__volumes *v, const fvdeg__cell *c, const fvdeg__piece *piece,
                                            int site, fvdeg_real t) {
    const fvdeg_velocity *velocity = &v->problem->velocity;
    int dim = v->dim, points = velocity->fn || velocity->stream ? dim : 1;
    fvdeg_real far = velocity->stream ? 0 : FVDEG__R(dim == 2 ? 0.21132486540518712 : 1.0 / 6);
    fvdeg_real sum = 0, q[3];
    if (points == 1) far = 1 / (fvdeg_real)dim;
    for (int k = 0; k < points; k++) {
        fvdeg_real x[3] = {0, 0, 0};
        for (int j = 0; j < dim; j++) fvdeg__shift(x, j == k ? 1 - (fvdeg_real)(dim - 1) * far : far, piece->p[j]);
        fvdeg__shift(x, 1, c->origin);
        if (velocity->stream) {
            sum += (k ? 1 : -1) * velocity->stream(x, t, velocity->user);
            continue;
        }
        fvdeg__volumes_velocity(v, c->index, site, x, t, q);
        sum += fvdeg__dot(q, piece->n) * fvdeg__volumes_weight(v, x[0]) / (fvdeg_real)points;
    }
    return sum;
}

// Adds the flow through the cell's pieces to the faces that they belong to.
static void fvdeg__volumes_add_flow(fvdeg__volumes *v, const fvdeg__cell *c, int side, fvdeg_real t) {
    const int *face_of = v->face_of + (size_t)c->index * (size_t)v->stride;
    for (int k = 0; k < c->pieces; k++) {
        int code = face_of[side < 0 ? c->piece[k].face : side] - 1;
        fvdeg_real q;
        if (code < 0 || (side >= 0 && code % 2)) continue;
        q = fvdeg__volumes_piece_flow(v, c, &c->piece[k], v->end[code], t);
        v->q[code / 2] += code % 2 ? -q : q;
    }
}

static void fvdeg__volumes_patch_flow(fvdeg__volumes *v, fvdeg_real t) {
    fvdeg__cell c;
    for (int p = 0, count; p < v->patches; p += count) {
        const fvdeg__facet *facet = &v->mesh->facet[v->patch[p].facet];
        int local[4];
        fvdeg__volumes_load(v, facet->cell, &c);
        count = fvdeg__volumes_rim(v, &c, facet->side, local);
        if (v->kind->in_cells) count = 1;
        for (int k = 0; k < c.pieces && facet->other < 0; k++) {
            fvdeg__patch *patch = &v->patch[p + c.piece[k].face % count];
            patch->q += fvdeg__volumes_piece_flow(v, &c, &c.piece[k], patch->site, t);
        }
    }
}

// -- Volumes around vertices: Voronoi and barycentric.

// Two sites, or for elements two nodes, that an edge joins. Each hangs in the list of the end with
// fewer cells, which keeps the searches short whatever the mesh.
typedef struct {
    int other, next;
    fvdeg_real coupling, unit; // 1/h; what that is for a face as wide as the edge is long
} fvdeg__link;

typedef struct {
    fvdeg__pool pool;
    int *degree;    // cells per node
    int *next_site; // per site: another of the same node, or 0
    int *head, links;
    fvdeg__link *link;           // numbered from 1
    fvdeg_real skew, skew_at[3]; // the most that the tensor turns a flux off an edge
} fvdeg__dual;

static int fvdeg__volumes_site(fvdeg__volumes *v, fvdeg__dual *w, int vertex, int tag) {
    int node = v->vertex_node ? v->vertex_node[vertex] : vertex, site = node;
    while (v->tag[site] != tag && w->next_site[site]) site = w->next_site[site];
    if (v->tag[site] == tag) return site;
    fvdeg__volumes_set_site(v, v->sites, node, tag);
    return w->next_site[site] = v->sites++;
}

// Returns 2 link + (1 if it runs from b to a).
static int fvdeg__volumes_link(const fvdeg__volumes *v, fvdeg__dual *w, int a, int b) {
    int da = w->degree[fvdeg__volumes_node(v, a)], db = w->degree[fvdeg__volumes_node(v, b)];
    int reversed = da / 32 != db / 32 ? db < da : b < a, other = reversed ? a : b;
    int *at = &w->head[reversed ? b : a];
    while (*at && w->link[*at].other != other) at = &w->link[*at].next;
    if (!*at) *at = ++w->links, w->link[*at].other = other;
    return 2 * *at + reversed;
}

// Numbers the nodes: the vertices, less the periodic copies.
static void fvdeg__volumes_number(fvdeg__volumes *v) {
    const fvdeg_mesh *mesh = v->mesh;
    v->x = mesh->x;
    v->nodes = mesh->vertices;
    if (!mesh->twin) return;
    v->vertex_node = FVDEG__TAKE(&v->pool, int, mesh->vertices);
    v->x = FVDEG__TAKE_EACH(&v->pool, fvdeg_real, mesh->vertices, v->dim);
    if (v->pool.failed) return;
    v->nodes = 0;
    for (int i = 0; i < mesh->vertices; i++) {
        v->vertex_node[i] = mesh->twin[i] == i ? v->nodes++ : v->vertex_node[mesh->twin[i]];
        for (int d = 0; d < v->dim && mesh->twin[i] == i; d++)
            v->x[v->vertex_node[i] * v->dim + d] = mesh->x[i * v->dim + d];
    }
}

// Gives each node the region of its first cell, and takes room for the sites and links.
static fvdeg_status fvdeg__volumes_dual_start(fvdeg__volumes *v, fvdeg__dual *w, fvdeg_error *err) {
    const fvdeg_mesh *mesh = v->mesh;
    int corner[FVDEG_MAX_CORNERS], local[4], corners = fvdeg_mesh_cell(mesh, 0, corner), *first;
    v->stride = corners == v->dim + 1 ? corners * v->dim / 2 : 4 * (2 * v->dim - 3);
    FVDEG__REQUIRE(mesh->cells < INT_MAX / 4 / v->stride, "%d cells are too many", mesh->cells);
    fvdeg__volumes_rules(v);
    fvdeg__volumes_number(v);
    FVDEG__TRY(fvdeg__pool_check(&v->pool, err));
    w->degree = FVDEG__TAKE(&w->pool, int, v->nodes);
    first = FVDEG__TAKE(&w->pool, int, v->nodes);
    FVDEG__TRY(fvdeg__pool_check(&w->pool, err));
    v->unknowns = v->sites = v->nodes;
    for (int c = 0; c < mesh->cells; c++)
        for (int k = fvdeg_mesh_cell(mesh, c, corner) - 1; k >= 0; k--) {
            int node = v->vertex_node ? v->vertex_node[corner[k]] : corner[k];
            if (!w->degree[node]++) first[node] = mesh->region[c];
            v->sites += first[node] != mesh->region[c];
        }
    v->patches = mesh->facets * fvdeg__mesh_side(v->dim, corners, 0, local);
    fvdeg__volumes_take(v);
    v->face_of = FVDEG__TAKE_EACH(&v->pool, int, mesh->cells, v->stride);
    FVDEG__TRY(fvdeg__pool_check(&v->pool, err));
    w->next_site = FVDEG__TAKE(&w->pool, int, v->sites);
    w->head = FVDEG__TAKE(&w->pool, int, v->sites);
    w->link = FVDEG__TAKE(&w->pool, fvdeg__link, mesh->cells * v->stride + 1);
    v->sites = v->nodes;
    for (int i = 0; i < v->nodes; i++) fvdeg__volumes_set_site(v, i, i, first[i]);
    return fvdeg__pool_check(&w->pool, err);
}

// Cuts a cell, and writes its corners' shares of its volume.
static void fvdeg__volumes_cut(const fvdeg__volumes *v, int cell, fvdeg__cell *c, fvdeg_real share[8]) {
    fvdeg__volumes_dual(v, cell, c);
    memset(share, 0, 8 * sizeof *share);
    for (int k = 0; k < c->pieces; k++) {
        const fvdeg__piece *piece = &c->piece[k];
        int a = c->ends[piece->face][0], b = c->ends[piece->face][1];
        share[a] += fvdeg__volumes_cone(v, c, piece, c->x[a]), share[b] -= fvdeg__volumes_cone(v, c, piece, c->x[b]);
    }
}

// Finds the sites of a cell's corners, and gives them their shares.
static void fvdeg__volumes_share(fvdeg__volumes *v, fvdeg__dual *w, const fvdeg__cell *c, const fvdeg_real share[8],
                                 int site[8]) {
    for (int k = 0; k < c->corners; k++) {
        site[k] = fvdeg__volumes_site(v, w, c->vertex[k], v->mesh->region[c->index]);
        fvdeg__volumes_fill(v, site[k], c->index, share[k]);
    }
}

// One patch for each corner of each facet.
static void fvdeg__volumes_dual_patches(fvdeg__volumes *v, fvdeg__dual *w) {
    fvdeg__patch *patch = v->patch;
    fvdeg__cell c;
    for (int f = 0; f < v->mesh->facets; f++) {
        int cell = v->mesh->facet[f].cell, local[4], count;
        fvdeg_real n[3] = {0, 0, 0};
        fvdeg__volumes_load(v, cell, &c);
        count = fvdeg__volumes_rim(v, &c, v->mesh->facet[f].side, local);
        for (int k = 0; k < c.pieces; k++) fvdeg__shift(n, 1, c.piece[k].n);
        for (int k = 0; k < c.pieces; k++)
            patch[c.piece[k].face].area += fvdeg__dot(c.piece[k].n, n) / fvdeg__sqrt(fvdeg__dot(n, n)) *
                                           fvdeg__volumes_piece_weight(v, &c, &c.piece[k]);
        for (int k = 0; k < count; k++, patch++) {
            patch->site = fvdeg__volumes_site(v, w, c.vertex[local[k]], v->mesh->region[cell]);
            patch->facet = f;
            fvdeg_mesh_vertex(v->mesh, c.vertex[local[k]], patch->x);
        }
    }
}

// Moves the cut of a box cell to the next one, if that has its shape to rounding.
static int fvdeg__volumes_reuse(const fvdeg__volumes *v, int cell, fvdeg__cell *c) {
    int far = v->dim == 2 ? 2 : 6;
    if (!v->mesh->grid[0] || cell % v->mesh->grid[0] == 0 || v->problem->coordinates != FVDEG_CARTESIAN) return 0;
    for (int k = 0; k < c->corners; k++) c->vertex[k]++;
    c->index = cell, c->origin[0] = v->mesh->x[c->vertex[0] * v->dim];
    return fvdeg__abs(v->mesh->x[c->vertex[far] * v->dim] - c->origin[0] - c->x[far][0]) <=
           2 * FVDEG__EPS * (fvdeg__abs(c->origin[0]) + c->x[far][0]);
}

// What a cell gives to its corners and edges, whatever its tensor.
typedef struct {
    fvdeg__cell c;
    fvdeg_real share[8], area[12]; // area: of the face across an edge, over the edge's length
} fvdeg__cut;

// Adds one cell to the volumes of its corners, and to the couplings |face| e . tensor e / |e|^3 of its edges e.
static void fvdeg__volumes_voronoi_cell(fvdeg__volumes *v, fvdeg__dual *w, int cell, fvdeg__cut *cut) {
    fvdeg_real tensor[3][3], *area = cut->area;
    int site[8], is_new = !fvdeg__volumes_reuse(v, cell, &cut->c);
    fvdeg__cell *c = &cut->c;
    if (is_new) fvdeg__volumes_cut(v, cell, c, cut->share), memset(area, 0, sizeof cut->area);
    fvdeg__volumes_share(v, w, c, cut->share, site);
    fvdeg__volumes_tensor(v, cell, tensor);
    for (int k = 0; k < c->pieces && is_new; k++) {
        const int *ends = c->ends[c->piece[k].face];
        fvdeg_real e[3];
        fvdeg__minus(c->x[ends[1]], c->x[ends[0]], e);
        area[c->piece[k].face] +=
            fvdeg__dot(c->piece[k].n, e) / fvdeg__dot(e, e) * fvdeg__volumes_piece_weight(v, c, &c->piece[k]);
    }
    for (int k = 0; k < c->edges; k++) {
        int a = c->ends[k][0], b = c->ends[k][1], code;
        fvdeg_real e[3], flux[3], square, along, unit, skew;
        if (site[a] == site[b]) continue;
        fvdeg__minus(c->x[b], c->x[a], e);
        fvdeg__apply(tensor, e, flux);
        square = fvdeg__dot(e, e);
        along = fvdeg__dot(flux, e) / square;
        unit = fvdeg__volumes_weight(v, c->origin[0] + c->mean[0]);
        if (v->dim == 3) unit *= fvdeg__sqrt(square);
        code = fvdeg__volumes_link(v, w, site[a], site[b]);
        v->face_of[cell * v->stride + k] = code;
        w->link[code / 2].coupling += area[k] * along;
        w->link[code / 2].unit = fvdeg__max(w->link[code / 2].unit, unit * along);
        fvdeg__shift(flux, -along, e);
        if (flux[0] == 0 && flux[1] == 0 && flux[2] == 0) continue;
        for (int d = 0; d < 3; d++) flux[d] *= area[k] / (unit * along);
        skew = fvdeg__dot(flux, flux) / square;
        if (skew > w->skew) w->skew = skew, fvdeg_mesh_vertex(v->mesh, c->vertex[a], w->skew_at);
    }
}

// What counts as zero in a ratio of lengths: mesh files seldom hold the last digits.
#define FVDEG__FLAT (FVDEG__EPS > FVDEG__R(1e-10) ? 64 * FVDEG__EPS : FVDEG__R(1e-10))

static int fvdeg__volumes_is_face(const fvdeg__volumes *v, const fvdeg__link *link) {
    return v->mesh->grid[0] || fvdeg__abs(link->coupling) > FVDEG__FLAT * link->unit;
}

// Makes a face of each link that has a measure, in the order of the sites, and notes the worst.
static fvdeg_status fvdeg__volumes_voronoi_faces(fvdeg__volumes *v, fvdeg__dual *w, fvdeg_error *err) {
    int face = 0;
    for (int l = 1; l <= w->links; l++) v->faces += fvdeg__volumes_is_face(v, &w->link[l]);
    v->own_faces = v->pairs = v->faces;
    fvdeg__volumes_take_faces(v);
    FVDEG__TRY(fvdeg__pool_check(&v->pool, err));
    v->worst = FVDEG_INF;
    for (int site = 0; site < v->sites; site++)
        for (int l = w->head[site], next; l; l = next) {
            fvdeg__link *link = &w->link[l];
            fvdeg_real measure = link->coupling / link->unit, e[3];
            next = link->next;
            link->next = fvdeg__volumes_is_face(v, link) ? face : -1;
            if (link->next < 0) continue;
            fvdeg__volumes_set_face(v, face++, site, link->other, 1 / link->coupling);
            v->negative += measure < -100 * FVDEG__FLAT;
            if (measure >= v->worst) continue;
            v->worst = measure;
            fvdeg__volumes_point(v, v->pair[2 * face - 2], v->worst_at);
            fvdeg__volumes_offset(v, v->pair[2 * face - 2], v->pair[2 * face - 1], e);
            fvdeg__shift(v->worst_at, FVDEG__R(0.5), e);
        }
    for (int k = 0; k < v->mesh->cells * v->stride; k++) {
        int code = v->face_of[k];
        v->face_of[k] = code && w->link[code / 2].next >= 0 ? 1 + 2 * w->link[code / 2].next + code % 2 : 0;
    }
    return FVDEG_OK;
}

static fvdeg_status fvdeg__volumes_voronoi_fill(fvdeg__volumes *v, fvdeg__dual *w, fvdeg_error *err) {
    fvdeg__cut cut;
    FVDEG__TRY(fvdeg__volumes_dual_start(v, w, err));
    for (int c = 0; c < v->mesh->cells; c++) fvdeg__volumes_voronoi_cell(v, w, c, &cut);
    fvdeg__volumes_dual_patches(v, w);
    FVDEG__TRY(fvdeg__volumes_voronoi_faces(v, w, err));
    if (v->problem->insist) return FVDEG_OK;
    if (fvdeg__sqrt(w->skew) > 10 * FVDEG__FLAT)
        return FVDEG__FAIL(err, FVDEG_BAD_MESH,
                           "a two-point flux is inconsistent at %p, where the tensor's axes are not "
                           "those of the mesh",
                           v->dim, w->skew_at);
    if (v->negative)
        return FVDEG__FAIL(err, FVDEG_BAD_MESH,
                           "the mesh is not Delaunay (negative Voronoi faces: %d, the worst at %p)", v->negative,
                           v->dim, v->worst_at);
    for (int site = 0; site < v->sites; site++)
        if (v->capacity[site] < 0)
            return FVDEG__FAIL(err, FVDEG_BAD_MESH, "the Voronoi volume of node %d is negative",
                               fvdeg__volumes_node(v, site));
    return FVDEG_OK;
}

// The couplings -|T| grad N_a . tensor grad N_b of a simplex T with hat functions N, and its beta.
static void fvdeg__volumes_element(fvdeg__volumes *v, fvdeg__dual *w, int cell) {
    fvdeg_real tensor[3][3], n[6][3] = {{0}}, out[4][3] = {{0}}, flux[3], share[8], scale;
    fvdeg__cell c;
    int site[8];
    fvdeg__volumes_cut(v, cell, &c, share);
    fvdeg__volumes_share(v, w, &c, share, site);
    fvdeg__volumes_tensor(v, cell, tensor);
    for (int k = 0; k < c.pieces; k++) {
        int e = c.piece[k].face;
        fvdeg__shift(n[e], 1, c.piece[k].n);
        fvdeg__shift(out[c.ends[e][0]], 1, c.piece[k].n);
        fvdeg__shift(out[c.ends[e][1]], -1, c.piece[k].n);
    }
    scale = fvdeg__volumes_weight(v, c.origin[0] + c.mean[0]) / fvdeg__dot(out[0], c.x[1]);
    for (int e = 0, face = cell * c.edges; e < c.edges; e++, face++) {
        int a = c.ends[e][0], b = c.ends[e][1];
        fvdeg__apply(tensor, out[a], flux);
        v->face_of[face] = 1 + 2 * face;
        v->slot[face] = fvdeg__volumes_link(v, w, fvdeg__volumes_node(v, site[a]), fvdeg__volumes_node(v, site[b])) - 2;
        v->end[2 * face] = site[a], v->end[2 * face + 1] = site[b];
        v->h[face] = -1 / (scale * fvdeg__dot(flux, out[b]));
        if (fvdeg__abs(v->h[face]) * scale * fvdeg__dot(flux, out[a]) > 1 / (4 * FVDEG__EPS)) v->h[face] = FVDEG_INF;
        v->negative += v->h[face] < 0;
        fvdeg__apply(tensor, n[e], flux);
        for (int d = 0; d < c.edges && v->beta; d++)
            v->beta[(size_t)face * (size_t)c.edges + (size_t)d] = scale * fvdeg__dot(flux, n[d]);
    }
}

static fvdeg_status fvdeg__volumes_elements_fill(fvdeg__volumes *v, fvdeg__dual *w, fvdeg_error *err) {
    FVDEG__TRY(fvdeg__volumes_dual_start(v, w, err));
    v->own_faces = v->faces = v->mesh->cells * v->stride;
    fvdeg__volumes_take_faces(v);
    v->slot = FVDEG__TAKE(&v->pool, int, v->faces);
    if (v->problem->element_flux) v->beta = FVDEG__TAKE_EACH(&v->pool, fvdeg_real, v->faces, v->stride);
    FVDEG__TRY(fvdeg__pool_check(&v->pool, err));
    for (int c = 0; c < v->mesh->cells; c++) fvdeg__volumes_element(v, w, c);
    fvdeg__volumes_dual_patches(v, w);
    v->pairs = w->links;
    v->pair = FVDEG__TAKE_EACH(&v->pool, int, v->pairs, 2);
    FVDEG__TRY(fvdeg__pool_check(&v->pool, err));
    for (int f = 0; f < v->faces; f++) {
        fvdeg__volumes_set_face(v, f, v->end[2 * f], v->end[2 * f + 1], v->h[f]);
        FVDEG__REQUIRE(v->pair[v->slot[f]] != v->pair[v->slot[f] ^ 1],
                       "barycentric volumes need two cells or more along a periodic axis");
    }
    return FVDEG_OK;
}

// Builds on the mesh if it suits the kind, else on its simplices; mend flips them to Delaunay.
static fvdeg_status fvdeg__volumes_around(fvdeg__volumes *v, int mend,
                                          fvdeg_status (*fill)(fvdeg__volumes *, fvdeg__dual *, fvdeg_error *),
                                          fvdeg_error *err) {
    const fvdeg_mesh *mesh = v->mesh;
    fvdeg_status status;
    fvdeg__dual w;
    int simplicial = mesh->start && mesh->start[mesh->cells] == mesh->cells * (v->dim + 1);
    if (v->dim == 1) return fvdeg__volumes_build(v, &fvdeg__volumes_line, err);
    if (mend || !(simplicial || (mesh->grid[0] && !v->kind->by_element))) {
        fvdeg_error own;
        if (!err) err = &own;
        v->mesh = v->simplices = fvdeg__mesh_simplices(mesh, v->problem->memory, &v->parent, err);
        if (!v->simplices) return err->status;
        if (mend) FVDEG__TRY(fvdeg__mesh_flip(v->simplices, &v->flips, err));
        v->pool = fvdeg__pool_new(v->problem->memory, 0);
        err = err == &own ? NULL : err;
    }
    memset(&w, 0, sizeof w);
    w.pool = fvdeg__pool_new(v->problem->memory, 1);
    status = fill(v, &w, err);
    fvdeg__pool_free(w.pool);
    return status;
}

// A 2D mesh with negative faces is mended, unless the cells carry data of their own.
static fvdeg_status fvdeg__volumes_voronoi_build(fvdeg__volumes *v, fvdeg_error *err) {
    const struct fvdeg__volumes_kind *kind = v->kind;
    const fvdeg_problem *p = v->problem;
    fvdeg_status status = fvdeg__volumes_around(v, 0, fvdeg__volumes_voronoi_fill, err);
    if (status != FVDEG_BAD_MESH || !v->negative || v->dim != 2 || p->cell_tensors || p->cell_porosity) return status;
    fvdeg__volumes_clear(v);
    v->kind = kind, v->mesh = p->mesh, v->dim = 2;
    return fvdeg__volumes_around(v, 1, fvdeg__volumes_voronoi_fill, err);
}

static fvdeg_status fvdeg__volumes_barycentric_build(fvdeg__volumes *v, fvdeg_error *err) {
    return fvdeg__volumes_around(v, 0, fvdeg__volumes_elements_fill, err);
}

// Replaces the flows in a simplex with those of a linear potential that take as much out of each
// corner: (potential difference)/h, where the potential's gradient is tensor^-1 (mean velocity).
static void fvdeg__volumes_drift(fvdeg__volumes *v, const fvdeg__cell *c) {
    fvdeg_real tensor[3][3], adjugate[3][3], e[6][3], mean[3] = {0, 0, 0}, gradient[3], scale;
    fvdeg_real *q = v->q + c->index * c->edges;
    for (int k = 0; k < c->edges; k++) {
        fvdeg__minus(c->x[c->ends[k][1]], c->x[c->ends[k][0]], e[k]);
        fvdeg__shift(mean, q[k], e[k]);
    }
    fvdeg__volumes_tensor(v, c->index, tensor);
    scale = tensor[0][0];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3 && i < v->dim; j++) tensor[i][j] /= scale;
    for (int i = 0; i < 3; i++) fvdeg__cross(tensor[(i + 1) % 3], tensor[(i + 2) % 3], adjugate[i]);
    fvdeg__apply(adjugate, mean, gradient);
    scale *= fvdeg__dot(tensor[0], adjugate[0]) * fvdeg__mesh_measure(v->mesh, c->index) *
             fvdeg__volumes_weight(v, c->origin[0] + c->mean[0]);
    for (int k = 0; k < c->edges; k++) q[k] = fvdeg__dot(gradient, e[k]) / scale / v->h[c->index * c->edges + k];
}

static void fvdeg__volumes_dual_flow(fvdeg__volumes *v, fvdeg_real t) {
    fvdeg__cell c;
    for (int cell = 0; cell < v->mesh->cells; cell++) {
        fvdeg__volumes_dual(v, cell, &c);
        fvdeg__volumes_add_flow(v, &c, -1, t);
        if (v->drifts && v->kind->by_element) fvdeg__volumes_drift(v, &c);
    }
    fvdeg__volumes_patch_flow(v, t);
}

FVDEG_API const struct fvdeg__volumes_kind *fvdeg_voronoi(void) {
    static const struct fvdeg__volumes_kind kind = {"voronoi", fvdeg__volumes_voronoi_build, fvdeg__volumes_dual_flow,
                                                    0, 0};
    return &kind;
}

FVDEG_API const struct fvdeg__volumes_kind *fvdeg_barycentric(void) {
    static const struct fvdeg__volumes_kind kind = {"barycentric", fvdeg__volumes_barycentric_build,
                                                    fvdeg__volumes_dual_flow, 0, 1};
    return &kind;
}

// -- Cell-centred volumes. A value on a face is needed for Dirichlet data, for exchange that depends
// on u, and between materials: there the face gets a node with no volume, which splits it in two.

// One cell's view of one of its sides.
typedef struct {
    fvdeg_real h, area;
    fvdeg_real middle[3], n[3]; // the mean of its corners; the unit normal
    fvdeg_real foot[3];         // where the flux from the cell's point meets it, from the middle
    fvdeg_real size;            // the distance from the mean of the cell's corners to the middle
    unsigned key;               // the same from both cells
} fvdeg__half;

// A cell's point: the caller's, else the circumcentre if there is one, else the centroid.
static void fvdeg__volumes_centre(fvdeg__volumes *v, fvdeg__cell *c, fvdeg_real *x) {
    int first[4] = {0, 1, 2, 3}, local[4];
    fvdeg_real centre[3], moment[3] = {0, 0, 0}, e[3], total = 0;
    int round = v->dim > 1 && !v->mesh->grid[0];
    for (int side = 0; side < fvdeg__mesh_sides(v->dim, c->corners); side++) {
        fvdeg__volumes_rim(v, c, side, local);
        for (int k = 0; k < c->pieces; k++) {
            fvdeg_real cone;
            fvdeg__volumes_fill(v, c->index, c->index, fvdeg__volumes_cone(v, c, &c->piece[k], c->mean));
            fvdeg__minus(c->piece[k].p[0], c->mean, e);
            total += cone = fvdeg__dot(c->piece[k].n, e);
            for (int j = 0; j <= v->dim; j++)
                fvdeg__shift(moment, cone / (fvdeg_real)(v->dim + 1), j ? c->piece[k].p[j - 1] : c->mean);
        }
    }
    if (v->dim == 3) first[3] = c->corners - 1;
    if (round) fvdeg__volumes_circumcentre(c, first, v->dim + 1, centre);
    for (int k = 0; k < c->corners && round && c->corners > v->dim + 1; k++) {
        fvdeg__minus(c->x[k], centre, e);
        round = fvdeg__abs(fvdeg__dot(e, e) / fvdeg__dot(centre, centre) - 1) < 100 * FVDEG__FLAT;
    }
    for (int d = 0; d < v->dim; d++) {
        x[d] = c->origin[d] + (round ? centre[d] : moment[d] / total);
        if (v->mesh->centres) x[d] = v->mesh->centres[c->index * v->dim + d];
    }
}

static void fvdeg__volumes_half(const fvdeg__volumes *v, fvdeg__cell *c, int side, fvdeg__half *half) {
    fvdeg_real tensor[3][3], x[3], flux[3], n[3] = {0, 0, 0}, length, along, distance;
    int local[4], count = fvdeg__volumes_rim(v, c, side, local);
    memset(half, 0, sizeof *half);
    for (int k = 0; k < c->pieces; k++) fvdeg__shift(n, 1, c->piece[k].n);
    for (int k = 0; k < count; k++)
        half->key += (unsigned)(v->mesh->twin ? v->mesh->twin[c->vertex[local[k]]] : c->vertex[local[k]]);
    length = fvdeg__sqrt(fvdeg__dot(n, n));
    fvdeg__shift(half->n, 1 / length, n);
    fvdeg__volumes_mean(c, local, count, half->middle);
    fvdeg__minus(half->middle, c->mean, x);
    half->size = fvdeg__sqrt(fvdeg__dot(x, x));
    fvdeg__volumes_tensor(v, c->index, tensor);
    fvdeg__apply(tensor, half->n, flux);
    along = fvdeg__dot(flux, half->n);
    fvdeg__volumes_point(v, c->index, x);
    fvdeg__minus(x, c->origin, x);
    fvdeg__minus(x, half->middle, half->foot);
    distance = -fvdeg__dot(half->foot, half->n);
    fvdeg__shift(half->foot, distance / along, flux);
    fvdeg__shift(half->middle, 1, c->origin);
    half->area = length * fvdeg__volumes_weight(v, half->middle[0]);
    half->size += FVDEG__R(0.1) * FVDEG__EPS / FVDEG__FLAT * fvdeg__sqrt(fvdeg__dot(c->origin, c->origin));
    if (fvdeg__abs(distance) > 100 * FVDEG__FLAT * half->size) half->h = distance / (half->area * along);
}

// The contact resistance between two cells; 0 if they need one node between them; -1 if none.
static fvdeg_real fvdeg__volumes_between(const fvdeg__volumes *v, int cell, int other) {
    const fvdeg_problem *p = v->problem;
    const size_t first = offsetof(fvdeg_material, b), last = offsetof(fvdeg_material, reaction);
    int a = v->mesh->region[cell], b = v->mesh->region[other];
    const char *ma, *mb;
    if (a == b || v->interfaces == FVDEG__BETWEEN_NONE) return -1;
    for (int k = 0; k < p->contact_count; k++) {
        const int *tags = p->contacts[k].tags;
        if ((tags[0] == a && tags[1] == b) || (tags[0] == b && tags[1] == a)) return p->contacts[k].resistance;
    }
    ma = (const char *)fvdeg__volumes_material(p, fvdeg__volumes_material_of(p, a));
    mb = (const char *)fvdeg__volumes_material(p, fvdeg__volumes_material_of(p, b));
    return v->interfaces == FVDEG__BETWEEN_REGIONS || memcmp(ma + first, mb + first, last - first) != 0 ? 0 : -1;
}

static int fvdeg__volumes_needs_node(const fvdeg__volumes *v, int facet) {
    for (int k = 0; k < v->species; k++) {
        int rule = v->rule[facet * v->species + k];
        const fvdeg_boundary *b = rule ? &v->problem->boundaries[rule - 1] : NULL;
        if (b && (b->condition == FVDEG_DIRICHLET || b->rate.fn || b->limit.lo != b->limit.hi)) return 1;
    }
    return 0;
}

static fvdeg_status fvdeg__volumes_cells_count(fvdeg__volumes *v, const int *beyond, fvdeg_error *err) {
    const fvdeg_mesh *mesh = v->mesh;
    int added = 0, shared = 0, corner[FVDEG_MAX_CORNERS];
    FVDEG__REQUIRE(mesh->cells < INT_MAX / 8 / v->stride, "%d cells are too many", mesh->cells);
    for (int c = 0; c < mesh->cells; c++)
        for (int side = fvdeg__mesh_sides(v->dim, fvdeg_mesh_cell(mesh, c, corner)) - 1; side >= 0; side--) {
            int other = beyond[c * v->stride + side];
            fvdeg_real resistance = other > c ? fvdeg__volumes_between(v, c, other) : -1;
            v->own_faces += other > c;
            v->contacts += resistance > 0;
            shared += resistance == 0;
        }
    for (int f = 0; f < mesh->facets; f++) {
        v->patches += mesh->facet[f].other < 0;
        added += fvdeg__volumes_needs_node(v, f);
        for (int k = 0; k < v->species; k++)
            FVDEG__REQUIRE(mesh->facet[f].other < 0 || !v->rule[f * v->species + k],
                           "boundary %d lies inside the domain, which cell-centred volumes cannot take",
                           v->rule[f * v->species + k] - 1);
    }
    added += shared + 2 * v->contacts;
    v->unknowns = mesh->cells;
    v->nodes = mesh->cells + added;
    v->sites = v->nodes + shared;
    v->pairs = v->faces = v->own_faces + added;
    fvdeg__volumes_take(v);
    fvdeg__volumes_take_faces(v);
    v->x = FVDEG__TAKE_EACH(&v->pool, fvdeg_real, v->nodes, v->dim);
    v->origin = FVDEG__TAKE(&v->pool, int, added);
    v->face_of = FVDEG__TAKE_EACH(&v->pool, int, mesh->cells, v->stride);
    return fvdeg__pool_check(&v->pool, err);
}

// How many of each have been made so far.
typedef struct {
    int nodes, sites, own_faces, faces, contacts;
} fvdeg__made;

// Adds a node where a cell's flux meets its side.
static int fvdeg__volumes_add_node(fvdeg__volumes *v, fvdeg__made *made, int cell, const fvdeg__half *half) {
    for (int d = 0; d < v->dim; d++) v->x[made->nodes * v->dim + d] = half->middle[d] + half->foot[d];
    fvdeg__volumes_set_site(v, made->nodes, made->nodes, v->tag[cell]);
    return made->nodes++;
}

static void fvdeg__volumes_add_face(fvdeg__volumes *v, int face, int origin, int a, int b, fvdeg_real h) {
    fvdeg__volumes_set_face(v, face, a, b, h);
    v->origin[face - v->own_faces] = origin;
}

// Joins two cells, given their views of the side between them; the resistances add up.
static fvdeg_status fvdeg__volumes_join(fvdeg__volumes *v, fvdeg__made *made, int a, int b, const fvdeg__half half[2],
                                        fvdeg_error *err) {
    fvdeg_real resistance = fvdeg__volumes_between(v, a, b), h = half[0].h + half[1].h, gap[3];
    fvdeg_real least = resistance < 0 ? h : fvdeg__min(half[0].h, half[1].h);
    int face = made->own_faces++, near, far;
    fvdeg__minus(half[0].foot, half[1].foot, gap);
    if (fvdeg__abs(least) <= 100 * FVDEG__FLAT * fvdeg__abs(half[0].h) || (least < 0 && !v->problem->insist))
        return FVDEG__FAIL(err, FVDEG_BAD_MESH,
                           "the points of cells %d and %d coincide, or lie beyond their side at %p: "
                           "cell-centred volumes need acute triangles",
                           a, b, v->dim, half[0].middle);
    if (fvdeg__sqrt(fvdeg__dot(gap, gap)) > 100 * FVDEG__FLAT * (half[0].size + half[1].size) && !v->problem->insist)
        return FVDEG__FAIL(err, FVDEG_BAD_MESH,
                           "a two-point flux is inconsistent at %p, where the mesh is not orthogonal "
                           "for the tensor",
                           v->dim, half[0].middle);
    v->negative += least < 0;
    if (resistance < 0) return fvdeg__volumes_set_face(v, face, a, b, h), FVDEG_OK;
    near = fvdeg__volumes_add_node(v, made, a, &half[0]);
    fvdeg__volumes_set_face(v, face, a, near, half[0].h);
    if (resistance > 0) {
        far = fvdeg__volumes_add_node(v, made, b, &half[1]);
        fvdeg__volumes_add_face(v, v->faces - ++made->contacts, face, near, far, resistance / half[0].area);
    } else {
        fvdeg__volumes_set_site(v, far = made->sites++, near, v->tag[b]);
    }
    fvdeg__volumes_add_face(v, made->faces++, face, far, b, half[1].h);
    return FVDEG_OK;
}

static fvdeg_status fvdeg__volumes_cells_patches(fvdeg__volumes *v, fvdeg__made *made, fvdeg_error *err) {
    fvdeg__half half;
    fvdeg__cell c;
    for (int f = 0, p = 0; f < v->mesh->facets; f++) {
        int cell = v->mesh->facet[f].cell;
        fvdeg__patch *patch = &v->patch[p];
        if (v->mesh->facet[f].other >= 0) continue;
        fvdeg__volumes_load(v, cell, &c);
        fvdeg__volumes_half(v, &c, v->mesh->facet[f].side, &half);
        patch->site = cell, patch->facet = f, patch->area = half.area;
        memcpy(patch->x, half.middle, sizeof patch->x);
        if (fvdeg__volumes_needs_node(v, f)) {
            int node = fvdeg__volumes_add_node(v, made, cell, &half);
            if (half.h < 0 && !v->problem->insist)
                return FVDEG__FAIL(err, FVDEG_BAD_MESH,
                                   "the point of cell %d lies outside the boundary at %p: "
                                   "cell-centred volumes need acute triangles",
                                   cell, v->dim, half.middle);
            // A cell whose point is on the boundary takes the condition itself.
            if (half.h != 0) patch->site = node;
            fvdeg__volumes_point(v, node, patch->x);
            fvdeg__volumes_add_face(v, made->faces++, v->own_faces + p, cell, node, half.h != 0 ? half.h : FVDEG_INF);
        }
        p++;
    }
    return FVDEG_OK;
}

static fvdeg_status fvdeg__volumes_cells_fill(fvdeg__volumes *v, const int *beyond, fvdeg_error *err) {
    fvdeg__made made = {v->unknowns, v->nodes, 0, v->own_faces, 0};
    fvdeg__half half[2];
    fvdeg__cell c, d;
    for (int cell = 0; cell < v->unknowns; cell++) {
        fvdeg__volumes_set_site(v, cell, cell, v->mesh->region[cell]);
        fvdeg__volumes_load(v, cell, &c);
        fvdeg__volumes_centre(v, &c, v->x + cell * v->dim);
    }
    for (int cell = 0; cell < v->unknowns; cell++) {
        fvdeg__volumes_load(v, cell, &c);
        for (int side = 0; side < fvdeg__mesh_sides(v->dim, c.corners); side++) {
            int other = beyond[cell * v->stride + side];
            if (other <= cell) continue;
            fvdeg__volumes_half(v, &c, side, &half[0]);
            fvdeg__volumes_load(v, other, &d);
            half[1] = half[0];
            for (int back = 0; back < fvdeg__mesh_sides(v->dim, d.corners); back++) {
                if (beyond[other * v->stride + back] != cell) continue;
                fvdeg__volumes_half(v, &d, back, &half[1]);
                if (half[1].key == half[0].key) break;
            }
            v->face_of[cell * v->stride + side] = 1 + 2 * made.own_faces;
            FVDEG__TRY(fvdeg__volumes_join(v, &made, cell, other, half, err));
        }
    }
    FVDEG_ASSERT(made.own_faces == v->own_faces && made.sites == v->sites && made.contacts == v->contacts);
    return fvdeg__volumes_cells_patches(v, &made, err);
}

static fvdeg_status fvdeg__volumes_cells_build(fvdeg__volumes *v, fvdeg_error *err) {
    fvdeg__pool scratch = fvdeg__pool_new(v->problem->memory, 1);
    const int *beyond = fvdeg__mesh_neighbours(v->mesh, &scratch, &v->stride);
    fvdeg_status status;
    fvdeg__volumes_rules(v);
    status = fvdeg__pool_check(beyond ? &v->pool : &scratch, err);
    if (!status) status = fvdeg__volumes_cells_count(v, beyond, err);
    if (!status) status = fvdeg__volumes_cells_fill(v, beyond, err);
    fvdeg__pool_free(scratch);
    return status;
}

static void fvdeg__volumes_cells_flow(fvdeg__volumes *v, fvdeg_real t) {
    fvdeg__cell c;
    for (int cell = 0; cell < v->unknowns; cell++) {
        fvdeg__volumes_load(v, cell, &c);
        for (int side = 0, local[4]; side < fvdeg__mesh_sides(v->dim, c.corners); side++) {
            if (!v->face_of[cell * v->stride + side]) continue;
            fvdeg__volumes_rim(v, &c, side, local);
            fvdeg__volumes_add_flow(v, &c, side, t);
        }
    }
    fvdeg__volumes_patch_flow(v, t);
}

FVDEG_API const struct fvdeg__volumes_kind *fvdeg_cells(void) {
    static const struct fvdeg__volumes_kind kind = {"cells", fvdeg__volumes_cells_build, fvdeg__volumes_cells_flow, 1,
                                                    0};
    return &kind;
}

// -- Means of a field, and the quality report.

// The midpoints of 16 equal parts of a cone, or 8 in 3D: a rule that suits data with jumps, and stays within their
// range. Point k lies reach[k][0] of the way from the apex to the base's first corner, then on along its edges.
typedef struct {
    int points;
    fvdeg_real reach[16][3];
} fvdeg__rule;

static void fvdeg__volumes_rule(int dim, fvdeg__rule *rule) {
    const int per_axis = dim == 1 ? 16 : dim == 2 ? 4 : 2;
    rule->points = dim < 3 ? 16 : 8;
    for (int k = 0; k < rule->points; k++)
        for (int d = 0, digits = k; d < dim; d++, digits /= per_axis) {
            // The centroid of a slice of equal measure of a cone of dimension m.
            fvdeg_real m = (fvdeg_real)(dim - d), n = (fvdeg_real)per_axis, j = (fvdeg_real)(digits % per_axis);
            fvdeg_real outer = fvdeg__exp(fvdeg__log((j + 1) / n) * (m + 1) / m);
            fvdeg_real inner = j > 0 ? fvdeg__exp(fvdeg__log(j / n) * (m + 1) / m) : 0;
            rule->reach[k][d] = (d ? rule->reach[k][d - 1] : 1) * (n * m / (m + 1) * (outer - inner));
        }
}

// Adds the field's integral over a cone to sum[0] and its measure to sum[1], both times the number of points.
static void fvdeg__volumes_integrate(const fvdeg__volumes *v, const fvdeg__cell *c, const fvdeg__piece *piece,
                                     const fvdeg_real *apex, const fvdeg__rule *rule, const fvdeg_field *field,
                                     fvdeg_real t, fvdeg_real sum[2]) {
    fvdeg_real measure = fvdeg__abs(fvdeg__volumes_cone(v, c, piece, apex)), e[3][3], x[3];
    for (int d = 0; d < v->dim; d++) fvdeg__minus(piece->p[d], d ? piece->p[d - 1] : apex, e[d]);
    for (int k = 0; k < rule->points && measure > 0; k++) {
        memcpy(x, apex, sizeof x);
        for (int d = 0; d < v->dim; d++) fvdeg__shift(x, rule->reach[k][d], e[d]);
        fvdeg__shift(x, 1, c->origin);
        sum[0] += measure * fvdeg__field_at(field, x, t);
        sum[1] += measure;
    }
}

// The mean over each node's volume of a field, within one material (-1: all), as a quotient:
// sums[2 node] over sums[2 node + 1].
static void fvdeg__volumes_means(const fvdeg__volumes *v, const fvdeg_field *field, int material, fvdeg_real t,
                                 fvdeg_real *sums) {
    fvdeg__cell c;
    fvdeg__rule rule;
    fvdeg__volumes_rule(v->dim, &rule);
    memset(sums, 0, 2 * (size_t)v->nodes * sizeof *sums);
    for (int cell = 0; cell < v->mesh->cells; cell++) {
        int by_sides = v->kind->in_cells || v->dim == 1, local[4];
        if (material >= 0 && fvdeg__volumes_material_of(v->problem, v->mesh->region[cell]) != material) continue;
        (by_sides ? fvdeg__volumes_load : fvdeg__volumes_dual)(v, cell, &c);
        for (int side = 0; side < (by_sides ? fvdeg__mesh_sides(v->dim, c.corners) : 2); side++) {
            if (by_sides) fvdeg__volumes_rim(v, &c, side, local);
            for (int k = 0; k < c.pieces; k++) {
                int corner = by_sides ? local[0] : c.ends[c.piece[k].face][side], node = c.vertex[corner];
                if (v->vertex_node) node = v->vertex_node[node];
                fvdeg__volumes_integrate(v, &c, &c.piece[k], by_sides ? c.mean : c.x[corner], &rule, field, t,
                                         sums + 2 * (v->kind->in_cells ? cell : node));
            }
        }
    }
}

// The largest angle between a side's normal and the line between the means of its two cells.
static fvdeg_status fvdeg__volumes_angles(fvdeg__volumes *v, fvdeg_quality *quality, fvdeg_error *err) {
    fvdeg__pool scratch = fvdeg__pool_new(v->problem->memory, 1);
    const int *beyond = fvdeg__mesh_neighbours(v->mesh, &scratch, &v->stride);
    fvdeg_status status = fvdeg__pool_check(&scratch, err);
    fvdeg__cell c;
    for (int cell = 0; beyond && cell < v->mesh->cells && !v->mesh->grid[0]; cell++) {
        fvdeg__volumes_load(v, cell, &c);
        for (int side = 0; side < fvdeg__mesh_sides(v->dim, c.corners); side++) {
            int other = beyond[cell * v->stride + side], corner[FVDEG_MAX_CORNERS], local[4], count;
            fvdeg_real n[3] = {0, 0, 0}, e[3], across[3], angle;
            if (other <= cell) continue;
            count = fvdeg__volumes_rim(v, &c, side, local);
            for (int k = 0; k < c.pieces; k++) fvdeg__shift(n, 1, c.piece[k].n);
            fvdeg__mesh_centre(v->mesh, corner, fvdeg_mesh_cell(v->mesh, other, corner), e);
            fvdeg__minus(e, c.origin, e);
            fvdeg__minus(e, c.mean, e);
            fvdeg__cross(n, e, across);
            angle = FVDEG__MATH(atan2)(fvdeg__sqrt(fvdeg__dot(across, across)), fvdeg__abs(fvdeg__dot(n, e))) * 180 /
                    FVDEG__PI;
            if (angle <= quality->non_orthogonality) continue;
            quality->non_orthogonality = angle;
            fvdeg__volumes_mean(&c, local, count, quality->non_orthogonal_at);
            fvdeg__shift(quality->non_orthogonal_at, 1, c.origin);
        }
    }
    fvdeg__pool_free(scratch);
    return status;
}

FVDEG_API fvdeg_status fvdeg_mesh_quality(const fvdeg_mesh *mesh, fvdeg_quality *quality, fvdeg_error *err) {
    fvdeg_boundary all;
    fvdeg_problem p;
    fvdeg__volumes v;
    FVDEG__REQUIRE(mesh && quality, "fvdeg_mesh_quality: mesh or quality is null");
    memset(quality, 0, sizeof *quality), memset(&p, 0, sizeof p), memset(&v, 0, sizeof v);
    memset(&all, 0, sizeof all);
    all.condition = FVDEG_DIRICHLET;
    p.mesh = mesh, p.memory = mesh->pool.memory, p.boundaries = &all, p.boundary_count = 1;
    v.problem = &p, v.species = 1;
    for (int trial = 0; trial < 3; trial++) { // Voronoi as it is, Voronoi mended, cell-centred
        fvdeg_status status;
        p.insist = trial == 0;
        if (trial == 1 && (!quality->negative_faces || mesh->dim != 2)) continue;
        status = fvdeg__volumes_build(&v, trial < 2 ? fvdeg_voronoi() : fvdeg_cells(), err);
        if (trial == 0) {
            quality->faces = v.faces, quality->negative_faces = v.negative;
            quality->worst_face = v.dim > 1 ? v.worst : 1;
            memcpy(quality->worst_face_at, v.worst_at, sizeof v.worst_at);
        }
        if (trial < 2) quality->negative_after_flips = v.negative;
        if (trial == 2 && (!status || status == FVDEG_BAD_MESH)) {
            quality->cells_admissible = !status;
            status = fvdeg__volumes_angles(&v, quality, err);
        }
        fvdeg__volumes_clear(&v);
        if (status && status != FVDEG_BAD_MESH) return status;
    }
    return fvdeg__status(err, FVDEG_OK);
}

// >>linear ========================================================================================
// Solvers for the sparse systems of finite volumes. Such matrices are dominated by their diagonal, or nearly, so
// nothing pivots between nodes, and elimination is blind to the scales of rows and columns. A matrix of blocks is
// first multiplied by the inverses of its diagonal blocks, which is where all pivoting happens; from then on every
// method sees a scalar matrix.

#if defined(__GNUC__) && !defined(__TINYC__) && !defined(FVDEG_NO_SIMD) && (defined(__SSE2__) || defined(__aarch64__))
#define FVDEG__VECTORS
#ifdef __x86_64__
#define FVDEG__X86
#endif
#endif

// Solutions decay into denormal numbers, which cost some x86 processors a hundred cycles each. They are flushed to
// zero until the mode that this returns is restored.
#ifdef FVDEG__X86
static unsigned fvdeg__linear_flush(void) {
    unsigned mode = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr(mode | 0x8000);
    return mode;
}
static void fvdeg__linear_restore(unsigned mode) { __builtin_ia32_ldmxcsr(mode); }
#else
FVDEG__INLINE unsigned fvdeg__linear_flush(void) { return 0; }
FVDEG__INLINE void fvdeg__linear_restore(unsigned mode) { (void)mode; }
#endif

#ifdef FVDEG__VECTORS
#define FVDEG__PREFETCH(address) __builtin_prefetch(address)
#else
#define FVDEG__PREFETCH(address) ((void)0)
#endif

// Whether a pivot with this reciprocal will do.
FVDEG__INLINE int fvdeg__linear_usable(fvdeg_real inverse) { return inverse != 0 && fvdeg__finite(inverse); }

FVDEG__INLINE int fvdeg__linear_is_pivot(fvdeg_real x) { return fvdeg__abs(x) >= FVDEG__TINY && fvdeg__finite(x); }

static fvdeg_status fvdeg__linear_singular(int row, fvdeg_error *err) {
    return FVDEG__FAIL(err, FVDEG_SINGULAR, "the pivot in row %d is zero or not finite", row);
}

// What every solver starts with.
typedef struct {
    fvdeg_linear_solver solver;
    fvdeg__pool pool;
    const fvdeg_matrix *matrix;
} fvdeg__linear_head;

static void fvdeg__linear_free(fvdeg_linear_solver *self) {
    if (self) fvdeg__pool_free(((fvdeg__linear_head *)self)->pool);
}

// -- Tridiagonal matrices. Elimination runs from both ends to the middle, taking turns, so that two chains of
// divisions overlap. Row i meets the next row inwards in off[e] and off[e ^ 1].

typedef struct {
    fvdeg__linear_head head;
    fvdeg_real *inverse; // of the pivots
    int first, last;     // the rows before and after these are coupled to no other
} fvdeg__linear_chain;

static fvdeg_status fvdeg__linear_chain_factor(fvdeg_linear_solver *self, fvdeg_error *err) {
    fvdeg__linear_chain *s = (fvdeg__linear_chain *)self;
    const fvdeg_real *diagonal = s->head.matrix->diagonal, *off = s->head.matrix->off;
    fvdeg_real here = 0, there = 0; // what elimination takes from the rows i and j
    int i = 0, j = s->head.matrix->n - 1;
    self->factorisations++;
    while (i < j && off[2 * i] == 0 && off[2 * i + 1] == 0 && fvdeg__linear_is_pivot(diagonal[i])) i++;
    while (i < j && off[2 * j - 1] == 0 && off[2 * j - 2] == 0 && fvdeg__linear_is_pivot(diagonal[j])) j--;
    s->first = i, s->last = j;
    for (int back = 0;; back ^= 1) {
        int e = 2 * i - back, next = i + 1 - 2 * back;
        fvdeg_real inverse;
        if (i == j) here += there;
        s->inverse[i] = inverse = 1 / (diagonal[i] - here);
        if (!fvdeg__linear_usable(inverse)) return fvdeg__linear_singular(i, err);
        if (i == j) return fvdeg__status(err, FVDEG_OK);
        here = there, there = off[e ^ 1] * (off[e] * inverse);
        i = j, j = next;
    }
}

static fvdeg_status fvdeg__linear_chain_solve(fvdeg_linear_solver *self, fvdeg_real *x, fvdeg_real tolerance,
                                              fvdeg_error *err) {
    const fvdeg__linear_chain *s = (fvdeg__linear_chain *)self;
    const fvdeg_real *inverse = s->inverse, *off = s->head.matrix->off;
    fvdeg_real here = 0, there = 0;
    int i = s->first, j = s->last;
    unsigned mode;
    (void)tolerance;
    FVDEG__REQUIRE(x, "no right-hand side");
    mode = fvdeg__linear_flush();
    for (int k = i ? 0 : j + 1; k < s->head.matrix->n; k = k + 1 == i ? j + 1 : k + 1)
        if (x[k] != 0) x[k] /= s->head.matrix->diagonal[k];
    for (int back = 0; i != j; back ^= 1) {
        int next = i + 1 - 2 * back;
        x[i] = (x[i] - here) * inverse[i];
        here = there, there = off[(2 * i - back) ^ 1] * x[i];
        i = j, j = next;
    }
    here = there = x[i] = (x[i] - here - there) * inverse[i];
    while (i-- > s->first) {
        here = x[i] -= off[2 * i] * inverse[i] * here;
        if (++j <= s->last) there = x[j] -= off[2 * j - 1] * inverse[j] * there;
    }
    fvdeg__linear_restore(mode);
    return fvdeg__status(err, FVDEG_OK);
}

static int fvdeg__linear_is_chain(const fvdeg_matrix *m) {
    if (m->block < 0 || m->block > 1 || m->pairs != m->n - 1 || !m->diagonal) return 0;
    for (int p = 0; p < m->pairs; p++)
        if (!m->off || (m->pair && (m->pair[2 * p] != p || m->pair[2 * p + 1] != p + 1))) return 0;
    return 1;
}

FVDEG_API fvdeg_linear_solver *fvdeg_tridiagonal(const fvdeg_matrix *matrix, fvdeg_memory *memory, void *user,
                                                 fvdeg_error *err) {
    fvdeg__pool pool = fvdeg__pool_new(memory, 0);
    int n = matrix && matrix->n > 0 && matrix->n <= INT_MAX / 2 ? matrix->n : 0;
    fvdeg__linear_chain *s = FVDEG__TAKE(&pool, fvdeg__linear_chain, 1);
    fvdeg_real *inverse = FVDEG__TAKE(&pool, fvdeg_real, n);
    fvdeg_status status = fvdeg__pool_check(&pool, err);
    (void)user;
    if (!status && !(n && fvdeg__linear_is_chain(matrix)))
        status = FVDEG__FAIL(
            err, FVDEG_BAD_INPUT,
            "fvdeg_tridiagonal needs values, block 1 and the pairs (p, p + 1), as one species on a 1D box has");
    if (status || !s) return fvdeg__pool_free(pool), (fvdeg_linear_solver *)NULL;
    s->head.solver.name = "tridiagonal";
    s->head.solver.factor = fvdeg__linear_chain_factor;
    s->head.solver.solve = fvdeg__linear_chain_solve;
    s->head.solver.free = fvdeg__linear_free;
    s->head.solver.fill = 3 * (size_t)n - 2;
    s->head.pool = pool, s->head.matrix = matrix, s->inverse = inverse;
    fvdeg__status(err, FVDEG_OK);
    return &s->head.solver;
}

// -- What the general solvers share: checks, set-up, and the reduction of blocks to scalars.

typedef struct fvdeg__linear fvdeg__linear;
struct fvdeg__linear {
    fvdeg__linear_head head;
    int n, block, factored; // n counts scalar rows
    const fvdeg_matrix *a;  // the scalar matrix: the caller's, or else `scalar`
    fvdeg_matrix scalar;
    fvdeg_real *inverses, *work; // of the diagonal blocks; room to invert one
    int *marks;
    // The method, which works on a.
    void *method, *iteration; // the states of its direct and its iterative part
    fvdeg_status (*factor)(fvdeg__linear *s, fvdeg_error *err);
    fvdeg_status (*solve)(fvdeg__linear *s, fvdeg_real *x, fvdeg_real tolerance, fvdeg_error *err);
};

// The rules that every matrix must keep; its scalar entries can be counted in an int.
static fvdeg_status fvdeg__linear_check(const fvdeg_matrix *m, fvdeg_error *err) {
    int b, most;
    FVDEG__REQUIRE(m, "the matrix is null");
    FVDEG__REQUIRE(m->n > 0 && m->block >= 0 && m->pairs >= 0, "the matrix has n = %d, block = %d and pairs = %d", m->n,
                   m->block, m->pairs);
    b = m->block ? m->block : 1, most = INT_MAX / 8 / b / b;
    FVDEG__REQUIRE(m->n <= most && m->pairs <= most - m->n, "the matrix has too many entries");
    FVDEG__REQUIRE(m->diagonal && (!m->pairs || (m->pair && m->off)), "the matrix's pair, diagonal or off is null");
    FVDEG__REQUIRE(m->dimension >= 0 && m->dimension <= 3, "the matrix has the dimension %d", m->dimension);
    for (int p = 0; p < m->pairs; p++) {
        int i = m->pair[2 * p], j = m->pair[2 * p + 1];
        FVDEG__REQUIRE(i != j && i >= 0 && j >= 0 && i < m->n && j < m->n,
                       "pair %d is (%d, %d), not two of the %d nodes", p, i, j, m->n);
    }
    return FVDEG_OK;
}

// Weights for the rows of the b x b matrix a, under which the columns have their largest entries in different rows
// (the Hungarian method, as in Olschowka and Neumaier 1996). Pivoting by them is safe however rows and columns were
// scaled. Returns 0 if there are none.
static int fvdeg__linear_weigh(const fvdeg_real *a, int b, fvdeg_real *weight, int *marks) {
    fvdeg_real *top = weight + b;                 // of each weighted column
    int *column = marks, *parent = marks + b + 1; // by row; the row b holds the new column
    for (int r = 0; r < b; r++) weight[r] = 1, column[r] = -1;
    for (int c = 0; c < b; c++) {
        int row = b;
        column[b] = c, top[c] = 1;
        for (int r = 0; r <= b; r++) parent[r] = r < b ? -1 : b;
        while (column[row] >= 0) { // grow a tree of rows until it reaches one without a column
            fvdeg_real best = 0;
            int from = 0;
            for (int t = 0; t <= b; t++)
                for (int r = 0; r < b && parent[t] >= 0; r++) {
                    fvdeg_real v = fvdeg__abs(a[r * b + column[t]]) * weight[r] / top[column[t]];
                    if (parent[r] < 0 && v > best) best = v, row = r, from = t;
                }
            if (best == 0) return 0;
            for (int t = 0; t < b; t++)
                if (parent[t] >= 0) weight[t] *= best, top[column[t]] *= best;
            top[c] *= best, parent[row] = from;
        }
        for (; row != b; row = parent[row]) column[row] = column[parent[row]];
    }
    return 1;
}

// Inverts the diagonal block of node i by Gauss-Jordan elimination.
static fvdeg_status fvdeg__linear_invert(fvdeg__linear *s, int i, fvdeg_error *err) {
    const int b = s->block;
    fvdeg_real *a = s->work, *weight = a + b * b, *x = s->inverses + i * b * b, t;
    memcpy(a, s->head.matrix->diagonal + i * b * b, (size_t)(b * b) * sizeof *a);
    if (!fvdeg__linear_weigh(a, b, weight, s->marks))
        for (int r = 0; r < b; r++) weight[r] = 1; // elimination will name the row
    for (int e = 0; e < b * b; e++) x[e] = 0;
    for (int r = 0; r < b; r++) x[r * b + r] = 1;
    for (int k = 0; k < b; k++) {
        fvdeg_real inverse;
        int p = k;
        for (int r = k + 1; r < b; r++)
            if (fvdeg__abs(a[r * b + k]) * weight[r] > fvdeg__abs(a[p * b + k]) * weight[p]) p = r;
        inverse = 1 / a[p * b + k], weight[p] = weight[k];
        if (!fvdeg__linear_usable(inverse)) return fvdeg__linear_singular(i * b + k, err);
        for (int c = 0; c < b; c++) {
            t = a[p * b + c], a[p * b + c] = a[k * b + c], a[k * b + c] = t * inverse;
            t = x[p * b + c], x[p * b + c] = x[k * b + c], x[k * b + c] = t * inverse;
        }
        for (int r = 0; r < b; r++) {
            t = a[r * b + k];
            for (int c = 0; c < b && r != k; c++) a[r * b + c] -= t * a[k * b + c], x[r * b + c] -= t * x[k * b + c];
        }
    }
    for (; x < s->inverses + (i + 1) * b * b; x += b) { // rows stay sums of conservation laws, as multigrid needs
        t = 0;
        for (int c = 0; c < b; c++) t = fvdeg__max(t, fvdeg__abs(x[c]));
        for (int c = 0; c < b; c++) x[c] /= t;
    }
    return FVDEG_OK;
}

// Row r of the inverse of node i's diagonal block, times a column v whose entries lie stride apart.
static fvdeg_real fvdeg__linear_reduce(const fvdeg__linear *s, int i, int r, const fvdeg_real *v, int stride) {
    const fvdeg_real *row = s->inverses + (i * s->block + r) * s->block;
    fvdeg_real sum = 0;
    for (int k = 0; k < s->block; k++) sum += row[k] * v[k * stride];
    return sum;
}

// Writes the scalar matrix: its pairs if pair is given, else its values. A diagonal block counts as the pair (i, i),
// of which half is kept.
static void fvdeg__linear_expand(fvdeg__linear *s, int *pair) {
    const fvdeg_matrix *m = s->head.matrix;
    const int b = s->block;
    fvdeg_real *off = s->scalar.off;
    for (int p = -m->n; p < m->pairs; p++) {
        int i = p < 0 ? p + m->n : m->pair[2 * p], j = p < 0 ? i : m->pair[2 * p + 1];
        const fvdeg_real *ij = p < 0 ? m->diagonal + i * b * b : m->off + 2 * p * b * b;
        const fvdeg_real *ji = p < 0 ? ij : ij + b * b;
        for (int r = 0; r < b; r++) {
            if (p < 0) s->scalar.diagonal[i * b + r] = fvdeg__linear_reduce(s, i, r, ij + r, b);
            for (int c = p < 0 ? r + 1 : 0; c < b; c++) {
                if (pair) {
                    *pair++ = i * b + r, *pair++ = j * b + c;
                } else {
                    *off++ = fvdeg__linear_reduce(s, i, r, ij + c, b);
                    *off++ = fvdeg__linear_reduce(s, j, c, ji + r, b);
                }
            }
        }
    }
}

static fvdeg_status fvdeg__linear_factor(fvdeg_linear_solver *self, fvdeg_error *err) {
    fvdeg__linear *s = (fvdeg__linear *)self;
    fvdeg_status status = FVDEG_OK;
    unsigned mode = fvdeg__linear_flush();
    if (s->block > 1) {
        for (int i = 0; i < s->head.matrix->n && !status; i++) status = fvdeg__linear_invert(s, i, err);
        fvdeg__linear_expand(s, NULL);
    }
    if (!status) status = s->factor(s, err);
    fvdeg__linear_restore(mode);
    s->factored = !status;
    return status ? status : fvdeg__status(err, FVDEG_OK);
}

static fvdeg_status fvdeg__linear_solve(fvdeg_linear_solver *self, fvdeg_real *x, fvdeg_real tolerance,
                                        fvdeg_error *err) {
    fvdeg__linear *s = (fvdeg__linear *)self;
    const int b = s->block;
    fvdeg_status status;
    unsigned mode;
    FVDEG__REQUIRE(x && tolerance >= 0, "solve needs a right-hand side and a tolerance >= 0");
    FVDEG__REQUIRE(s->factored, "solve needs a successful call of factor before it");
    mode = fvdeg__linear_flush();
    for (int i = 0; b > 1 && i < s->head.matrix->n; i++) {
        for (int r = 0; r < b; r++) s->work[r] = x[i * b + r];
        for (int r = 0; r < b; r++) x[i * b + r] = fvdeg__linear_reduce(s, i, r, s->work, 1);
    }
    status = s->solve(s, x, tolerance, err);
    fvdeg__linear_restore(mode);
    return status ? status : fvdeg__status(err, FVDEG_OK);
}

// Takes the memory for the scalar matrix that stands for one of blocks.
static fvdeg_status fvdeg__linear_blocks(fvdeg__linear *s, fvdeg_error *err) {
    const fvdeg_matrix *m = s->head.matrix;
    const int b = s->block, pairs = m->pairs * b * b + s->n * (b - 1) / 2;
    fvdeg__pool *pool = &s->head.pool;
    int *pair = FVDEG__TAKE(pool, int, 2 * pairs);
    s->scalar.n = s->n, s->scalar.pairs = pairs, s->scalar.pair = pair;
    s->scalar.diagonal = FVDEG__TAKE(pool, fvdeg_real, s->n);
    s->scalar.off = FVDEG__TAKE(pool, fvdeg_real, 2 * pairs);
    s->inverses = FVDEG__TAKE(pool, fvdeg_real, s->n * b);
    s->work = FVDEG__TAKE(pool, fvdeg_real, b * (b + 2));
    s->marks = FVDEG__TAKE(pool, int, 2 * b + 2);
    FVDEG__TRY(fvdeg__pool_check(pool, err));
    fvdeg__linear_expand(s, pair);
    s->a = &s->scalar;
    return FVDEG_OK;
}

// A solver whose method is put in place by set_up.
static fvdeg_linear_solver *fvdeg__linear_new(const fvdeg_matrix *matrix, fvdeg_memory *memory,
                                              fvdeg_status (*set_up)(fvdeg__linear *, fvdeg_error *),
                                              fvdeg_error *err) {
    fvdeg__pool pool = fvdeg__pool_new(memory, 0);
    fvdeg__linear *s = FVDEG__TAKE(&pool, fvdeg__linear, 1);
    if (fvdeg__pool_check(&pool, err) || !s || fvdeg__linear_check(matrix, err))
        return fvdeg__pool_free(pool), (fvdeg_linear_solver *)NULL;
    s->head.solver.factor = fvdeg__linear_factor;
    s->head.solver.solve = fvdeg__linear_solve;
    s->head.solver.free = fvdeg__linear_free;
    s->head.pool = pool, s->head.matrix = s->a = matrix;
    s->block = matrix->block ? matrix->block : 1, s->n = matrix->n * s->block;
    if ((s->block > 1 && fvdeg__linear_blocks(s, err)) || set_up(s, err))
        return fvdeg__pool_free(s->head.pool), (fvdeg_linear_solver *)NULL;
    fvdeg__status(err, FVDEG_OK);
    return &s->head.solver;
}

// -- Band matrices, in the caller's order.

typedef struct {
    int width;      // entries on each side of the diagonal
    fvdeg_real *lu; // by rows; the diagonal holds the reciprocals of the pivots
} fvdeg__linear_band;

// The largest distance of an entry from the diagonal.
static int fvdeg__linear_width(const fvdeg_matrix *a) {
    int width = 0;
    for (int e = 0; e < 2 * a->pairs; e++)
        if (a->pair[e] - a->pair[e ^ 1] > width) width = a->pair[e] - a->pair[e ^ 1];
    return width;
}

// Row i, to be indexed by column.
FVDEG__INLINE fvdeg_real *fvdeg__linear_band_row(const fvdeg__linear_band *band, int i) {
    return band->lu + (2 * (size_t)i + 1) * (size_t)band->width;
}

static fvdeg_status fvdeg__linear_band_factor(fvdeg__linear *s, fvdeg_error *err) {
    const fvdeg__linear_band *band = (fvdeg__linear_band *)s->method;
    const fvdeg_matrix *a = s->a;
    const int n = s->n, w = band->width;
    s->head.solver.factorisations++;
    memset(band->lu, 0, (size_t)n * (size_t)(2 * w + 1) * sizeof *band->lu);
    for (int e = 0; e < 2 * a->pairs; e++) fvdeg__linear_band_row(band, a->pair[e])[a->pair[e ^ 1]] += a->off[e];
    for (int k = 0; k < n; k++) {
        fvdeg_real *u = fvdeg__linear_band_row(band, k), inverse = 1 / (u[k] + a->diagonal[k]);
        const int last = k + w < n ? k + w : n - 1;
        if (!fvdeg__linear_usable(inverse)) return fvdeg__linear_singular(k, err);
        u[k] = inverse;
        for (int j = k + 1; j <= last; j++) u[j] *= inverse;
        for (int i = k + 1; i <= last; i++) {
            fvdeg_real *row = fvdeg__linear_band_row(band, i), l = row[k];
            if (l == 0) continue;
            for (int j = k + 1; j <= last; j++) row[j] -= l * u[j];
        }
    }
    return FVDEG_OK;
}

static fvdeg_status fvdeg__linear_band_solve(fvdeg__linear *s, fvdeg_real *x, fvdeg_real tolerance, fvdeg_error *err) {
    const fvdeg__linear_band *band = (fvdeg__linear_band *)s->method;
    const int n = s->n, w = band->width;
    (void)tolerance, (void)err;
    for (int i = 0; i < n; i++) {
        const fvdeg_real *row = fvdeg__linear_band_row(band, i);
        fvdeg_real sum = x[i];
        for (int j = i > w ? i - w : 0; j < i; j++) sum -= row[j] * x[j];
        x[i] = sum * row[i];
    }
    for (int i = n - 1; i >= 0; i--) {
        const fvdeg_real *row = fvdeg__linear_band_row(band, i);
        fvdeg_real sum = x[i];
        for (int j = i + w < n ? i + w : n - 1; j > i; j--) sum -= row[j] * x[j];
        x[i] = sum;
    }
    return FVDEG_OK;
}

static fvdeg_status fvdeg__linear_band_set_up(fvdeg__linear *s, fvdeg_error *err) {
    const size_t n = (size_t)s->n, w = (size_t)fvdeg__linear_width(s->a);
    fvdeg__linear_band *band = FVDEG__TAKE(&s->head.pool, fvdeg__linear_band, 1);
    fvdeg_real *lu = FVDEG__TAKE_EACH(&s->head.pool, fvdeg_real, 2 * w + 1, n);
    FVDEG__TRY(fvdeg__pool_check(&s->head.pool, err));
    band->width = (int)w, band->lu = lu;
    s->method = band, s->factor = fvdeg__linear_band_factor, s->solve = fvdeg__linear_band_solve;
    s->head.solver.name = "band LU", s->head.solver.fill = n * (2 * w + 1) - w * (w + 1);
    return FVDEG_OK;
}

FVDEG_API fvdeg_linear_solver *fvdeg_band_lu(const fvdeg_matrix *matrix, fvdeg_memory *memory, void *user,
                                             fvdeg_error *err) {
    (void)user;
    return fvdeg__linear_new(matrix, memory, fvdeg__linear_band_set_up, err);
}

// -- Graphs, and their nested dissection (George 1973).

typedef struct {
    int n, *start, *to; // vertex v has the neighbours to[start[v]] up to to[start[v + 1] - 1]
    int *edge;          // of a matrix: the index into off; of a piece: the edges that it stands for
    int *size, *side;   // of a piece: the vertices that each stands for; 0, 1, or 2 in the separator
    int *coarse;        // of a piece: the vertex in the next coarser graph
    int *order, *place; // of a matrix: a permutation and its inverse
} fvdeg__linear_graph;

// The graph of a matrix's pairs, in its own order.
static fvdeg_status fvdeg__linear_graph_of(const fvdeg_matrix *a, fvdeg__linear_graph *g, fvdeg__pool *scratch,
                                           fvdeg_error *err) {
    g->n = a->n, g->start = FVDEG__TAKE(scratch, int, a->n + 1);
    g->to = FVDEG__TAKE(scratch, int, 2 * a->pairs);
    g->edge = FVDEG__TAKE(scratch, int, 2 * a->pairs);
    g->order = FVDEG__TAKE(scratch, int, a->n), g->place = FVDEG__TAKE(scratch, int, a->n);
    FVDEG__TRY(fvdeg__pool_check(scratch, err));
    for (int e = 0; e < 2 * a->pairs; e++) g->start[a->pair[e]]++;
    for (int v = 0; v < a->n; v++) g->start[v + 1] += g->start[v], g->order[v] = g->place[v] = v;
    for (int e = 2 * a->pairs - 1; e >= 0; e--) {
        int at = --g->start[a->pair[e]];
        g->to[at] = a->pair[e ^ 1], g->edge[at] = e;
    }
    return FVDEG_OK;
}

// Swaps v into a place in the order.
FVDEG__INLINE void fvdeg__linear_move(const fvdeg__linear_graph *g, int v, int at) {
    int other = g->order[at], from = g->place[v];
    g->order[from] = other, g->place[other] = from;
    g->order[at] = v, g->place[v] = at;
}

// Among order[lo] to order[hi - 1], moves those connected to the first to the front, breadth first, and returns where
// they end. Raises *widest to the length of the queue.
static int fvdeg__linear_search(const fvdeg__linear_graph *g, int lo, int hi, int *widest) {
    int tail = lo + 1;
    for (int head = lo; head < tail; head++) {
        int v = g->order[head];
        if (tail - head > *widest) *widest = tail - head;
        for (int e = g->start[v], end = g->start[v + 1]; e < end; e++) {
            int at = g->place[g->to[e]];
            if (at >= tail && at < hi) fvdeg__linear_move(g, g->to[e], tail++);
        }
    }
    return tail;
}

// The same, but from a far end of the component: the vertex that a first search finds last.
static int fvdeg__linear_sweep(const fvdeg__linear_graph *g, int lo, int hi, int *widest) {
    int ignored = 0;
    hi = fvdeg__linear_search(g, lo, hi, &ignored);
    fvdeg__linear_move(g, g->order[hi - 1], lo);
    return fvdeg__linear_search(g, lo, hi, widest);
}

// The number of bits that are set.
static int fvdeg__linear_bits(uint64_t x) {
    x -= x >> 1 & 0x5555555555555555U;
    x = (x & 0x3333333333333333U) + (x >> 2 & 0x3333333333333333U);
    return (int)(((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0fU) * 0x0101010101010101U >> 56);
}

// Orders a piece of at most 64 vertices by minimum degree. Each has a set of neighbours inside the piece, and one in
// the separators around it; slot numbers those, and is zero between calls.
static void fvdeg__linear_leaf(const fvdeg__linear_graph *g, int lo, int n, int *slot) {
    uint64_t inside[64], around[64];
    int vertex[64], degree[64], left[64], slots = 0;
    for (int i = 0; i < n; i++) {
        int v = vertex[i] = g->order[lo + i];
        inside[i] = (uint64_t)1 << i, around[i] = 0, left[i] = i;
        for (int e = g->start[v]; e < g->start[v + 1]; e++) {
            int u = g->to[e], at = g->place[u] - lo;
            if (at < n) inside[i] |= (uint64_t)1 << at;
            else around[i] |= (uint64_t)1 << (slot[u] ? slot[u] : (slot[u] = ++slots)) % 64;
        }
        degree[i] = fvdeg__linear_bits(inside[i]) + fvdeg__linear_bits(around[i]);
    }
    for (; n > 0; lo++) {
        int best = 0, p;
        for (int k = 1; k < n; k++)
            if (degree[left[k]] < degree[left[best]]) best = k;
        p = left[best];
        memmove(left + best, left + best + 1, (size_t)(--n - best) * sizeof *left);
        fvdeg__linear_move(g, vertex[p], lo);
        for (int e = g->start[vertex[p]]; e < g->start[vertex[p] + 1]; e++) slot[g->to[e]] = 0;
        for (int k = 0; k < n; k++) {
            int i = left[k];
            if (!(inside[p] >> i & 1)) continue;
            inside[i] = (inside[i] | inside[p]) & ~((uint64_t)1 << p), around[i] |= around[p];
            degree[i] = fvdeg__linear_bits(inside[i]) + fvdeg__linear_bits(around[i]);
        }
    }
}

// Room for finding separators.
typedef struct {
    int *free, *end;         // a stack of graphs
    int *gain, *log;         // by how much a move would shrink the separator; the vertices that moved
    int *best;               // the sides under the best separator so far
    int *queue, used;        // entries (vertex, next entry),
    int head[64], top, unit; // in lists by gain / unit
} fvdeg__linear_cutter;

// Lays out a graph on the stack; returns 0 if it does not fit.
static int fvdeg__linear_piece(fvdeg__linear_cutter *c, fvdeg__linear_graph *g, int n, int edges) {
    if (c->end - c->free <= 4 * n + 2 * edges) return 0;
    g->n = n, g->size = c->free, g->side = g->size + n, g->coarse = g->side + n;
    g->start = g->coarse + n, g->to = g->start + n + 1, g->edge = g->to + edges;
    g->start[0] = 0, c->free = g->edge + edges;
    return 1;
}

// What a separator is judged by, given the sizes of the two sides and its own: separator / (a b), and more where one
// side has under a fifth.
static fvdeg_real fvdeg__linear_cost(int a, int b, int separator) {
    const fvdeg_real product = (fvdeg_real)a * (fvdeg_real)b, sum = (fvdeg_real)(a + b);
    if (!a || !b) return FVDEG__HUGE;
    return (fvdeg_real)separator * fvdeg__max(product, sum * sum / 6) / product / product;
}

// Files v under its gain. Gains only grow, so an older entry for v comes out later.
FVDEG__INLINE void fvdeg__linear_push(fvdeg__linear_cutter *c, int v) {
    int list = 48 + 4 * c->gain[v] / c->unit;
    list = list < 0 ? 0 : list > 63 ? 63 : list;
    c->used += 2, c->queue[c->used] = v, c->queue[c->used + 1] = c->head[list];
    c->head[list] = c->used;
    if (list > c->top) c->top = list;
}

// Queues a vertex of the separator. If it has just left the side `from`, its neighbours there gain.
static void fvdeg__linear_offer(fvdeg__linear_cutter *c, const fvdeg__linear_graph *g, int v, int from, int is_new) {
    c->gain[v] = g->size[v];
    for (int e = g->start[v]; e < g->start[v + 1]; e++) {
        int u = g->to[e];
        if (g->side[u] == from && c->gain[v] > -16 * c->unit) c->gain[v] -= g->size[u];
        if (g->side[u] == 2 && is_new) c->gain[u] += g->size[v], fvdeg__linear_push(c, u);
    }
    fvdeg__linear_push(c, v);
}

// Pushes the separator into the side `from`, best vertex first, and keeps the best state on the way (Fiduccia and
// Mattheyses 1982; Ashcraft and Liu 1994). Returns whether that is a new one.
static int fvdeg__linear_shift(fvdeg__linear_cutter *c, const fvdeg__linear_graph *g, int from, int load[3]) {
    fvdeg_real best = fvdeg__linear_cost(load[0], load[1], load[2]);
    int *side = g->side, moves = 0, kept = 0, patience = 10;
    memset(c->head, 0, sizeof c->head);
    c->used = c->top = 0, c->unit = (load[0] + load[1] + load[2]) / g->n;
    for (int v = 0; v < g->n; v++)
        if (side[v] == 2) fvdeg__linear_offer(c, g, v, from, 0), patience += 4;
    while (c->top >= 0 && moves - kept < patience) {
        int entry = c->head[c->top], v = c->queue[entry];
        fvdeg_real cost;
        if (entry) c->head[c->top] = c->queue[entry + 1];
        else c->top--;
        if (!entry || side[v] != 2) continue;
        side[v] = !from, load[2] -= g->size[v], load[!from] += g->size[v], c->log[moves++] = v;
        for (int e = g->start[v]; e < g->start[v + 1]; e++) {
            int u = g->to[e];
            if (side[u] != from) continue;
            side[u] = 2, load[from] -= g->size[u], load[2] += g->size[u], c->log[moves++] = u;
            fvdeg__linear_offer(c, g, u, from, 1);
        }
        cost = fvdeg__linear_cost(load[0], load[1], load[2]);
        if (cost < best) best = cost, kept = moves;
    }
    while (moves > kept) {
        int v = c->log[--moves];
        load[side[v]] -= g->size[v], side[v] = side[v] == 2 ? from : 2, load[side[v]] += g->size[v];
    }
    return kept > 0;
}

// Improves the separator until neither side yields, and returns its cost.
static fvdeg_real fvdeg__linear_refine(fvdeg__linear_cutter *c, const fvdeg__linear_graph *g) {
    int load[3] = {0, 0, 0}, from;
    for (int v = 0; v < g->n; v++) load[g->side[v]] += g->size[v];
    from = load[1] > load[0];
    for (int pass = 0; pass < 12; pass++, from = !from)
        if (!fvdeg__linear_shift(c, g, from, load) && pass) break;
    return fvdeg__linear_cost(load[0], load[1], load[2]);
}

// Merges each vertex with the free neighbour to which it is bound most (Karypis and Kumar 1998). Returns 0 if that
// achieves little, or there is no room.
static int fvdeg__linear_contract(fvdeg__linear_cutter *c, const fvdeg__linear_graph *g, fvdeg__linear_graph *h) {
    int *pair = c->log, *seen = c->gain, n = 0, edges = 0;
    for (int v = 0; v < g->n; v++) g->coarse[v] = seen[v] = -1;
    for (int v = 0; v < g->n; v++) {
        int mate = v, bond = 0;
        if (g->coarse[v] >= 0) continue;
        for (int e = g->start[v]; e < g->start[v + 1]; e++)
            if (g->coarse[g->to[e]] < 0 && g->edge[e] > bond) mate = g->to[e], bond = g->edge[e];
        pair[2 * n] = v, pair[2 * n + 1] = mate, g->coarse[v] = g->coarse[mate] = n, n++;
    }
    if (n > g->n - g->n / 8 || !fvdeg__linear_piece(c, h, n, g->start[g->n])) return 0;
    for (int k = 0; k < n; k++) {
        h->size[k] = 0;
        for (int m = 0; m < 1 + (pair[2 * k] != pair[2 * k + 1]); m++) {
            int v = pair[2 * k + m];
            h->size[k] += g->size[v];
            for (int e = g->start[v]; e < g->start[v + 1]; e++) {
                int u = g->coarse[g->to[e]];
                if (seen[u] >= h->start[k]) h->edge[seen[u]] += g->edge[e];
                else if (u != k) seen[u] = edges, h->to[edges] = u, h->edge[edges++] = g->edge[e];
            }
        }
        h->start[k + 1] = edges;
    }
    return 1;
}

// Leaves in g->side a separator that is grown from a few seeds on a coarse graph and refined on the way back, and
// returns its cost.
static fvdeg_real fvdeg__linear_multilevel(fvdeg__linear_cutter *c, const fvdeg__linear_graph *g) {
    fvdeg__linear_graph graphs[24], *h = graphs;
    fvdeg_real best = FVDEG_INF;
    *h = *g;
    while (h < graphs + 23 && h->n > 40 && fvdeg__linear_contract(c, h, h + 1)) h++;
    for (int seed = 0; seed < 4; seed++) {
        fvdeg_real cost;
        for (int v = 0; v < h->n; v++) h->side[v] = 1 + (v == (h->n - 1) / (4 - 1) * seed);
        cost = fvdeg__linear_refine(c, h);
        if (cost < best) best = cost, memcpy(h->coarse, h->side, (size_t)h->n * sizeof(int));
    }
    memcpy(h->side, h->coarse, (size_t)h->n * sizeof(int));
    while (h > graphs) {
        h--;
        for (int v = 0; v < h->n; v++) h->side[v] = h[1].side[h->coarse[v]];
        best = fvdeg__linear_refine(c, h);
    }
    return best;
}

// Rearranges the n connected vertices from lo on, which are in breadth-first order, into two sides and then a
// separator, which it returns the start of. One candidate is a front of the search, which finds the short diagonal
// cuts of a grid.
static int fvdeg__linear_cut(fvdeg__linear_cutter cutter, const fvdeg__linear_graph *g, int lo, int n) {
    fvdeg__linear_cutter *c = &cutter;
    fvdeg__linear_graph h = *g;
    fvdeg_real best = FVDEG_INF, cost;
    int edges = 0, reach = 1, first = 0, last = n, at = lo;
    for (int i = lo; i < lo + n; i++) edges += g->start[g->order[i] + 1] - g->start[g->order[i]];
    fvdeg__linear_piece(c, &h, n, edges);
    edges = 0;
    for (int i = 0; i < n; i++) {
        int v = g->order[lo + i];
        cost = fvdeg__linear_cost(i, n - reach, reach - i);
        if (cost < best && i > 0) best = cost, first = i, last = reach;
        for (int e = g->start[v]; e < g->start[v + 1]; e++) {
            int u = g->place[g->to[e]] - lo;
            if (u < n) h.to[edges] = u, h.edge[edges++] = 1, reach = u < reach ? reach : u + 1;
        }
        h.size[i] = 1, h.start[i + 1] = edges;
    }
    for (int i = 0; i < n; i++) h.side[i] = i < first ? 0 : i < last ? 2 : 1;
    best = fvdeg__linear_refine(c, &h);
    memcpy(c->best, h.side, (size_t)n * sizeof(int));
    if (n < 1000 || fvdeg__linear_multilevel(c, &h) >= best) h.side = c->best;
    memcpy(c->log, g->order + lo, (size_t)n * sizeof(int));
    for (int side = 0; side < 3; side++) {
        first = at;
        for (int i = 0; i < n; i++)
            if (h.side[i] == side) g->order[at] = c->log[i], g->place[c->log[i]] = at, at++;
    }
    return first;
}

// Sets g->order, from left to right. A stretch of it that starts at lo and is still to be ordered ends at end[lo]; it
// has no neighbours before it, and only separators after it.
static fvdeg_status fvdeg__linear_dissect(const fvdeg__linear_graph *g, fvdeg_memory *memory, fvdeg_error *err) {
    const size_t n = (size_t)g->n, edges = (size_t)g->start[n], room = 2 * n + 2 * edges + 1;
    fvdeg__pool scratch = fvdeg__pool_new(memory, 1);
    fvdeg__linear_cutter c;
    int *end = FVDEG__TAKE(&scratch, int, n), *slot = FVDEG__TAKE(&scratch, int, n), widest = 0;
    memset(&c, 0, sizeof c);
    c.gain = FVDEG__TAKE(&scratch, int, n), c.best = FVDEG__TAKE(&scratch, int, n);
    c.log = FVDEG__TAKE_EACH(&scratch, int, n, 2);
    c.queue = FVDEG__TAKE_EACH(&scratch, int, n + edges + 1, 2);
    c.free = FVDEG__TAKE_EACH(&scratch, int, room, 5);
    if (fvdeg__pool_check(&scratch, err)) return fvdeg__pool_free(scratch), FVDEG_NO_MEMORY;
    c.end = c.free + 5 * room, end[0] = g->n;
    for (int lo = 0; lo < g->n;) {
        int hi = end[lo] ? fvdeg__linear_sweep(g, lo, end[lo], &widest) : lo;
        if (hi < end[lo]) end[hi] = end[lo];
        if (hi - lo > 64) {
            end[lo] = fvdeg__linear_cut(c, g, lo, hi - lo);
        } else {
            fvdeg__linear_leaf(g, lo, hi - lo, slot);
            lo = hi > lo ? hi : lo + 1;
        }
    }
    fvdeg__pool_free(scratch);
    return FVDEG_OK;
}

// -- Dense kernels. A dense matrix is a stack of strips of 8 rows, each stored by columns, so that the operands of
// every product are contiguous. A tile is 8 columns of a strip.

typedef struct {
    // out = (in - a b') / t, for strips a and b of depth columns; only `columns` are stored. With
    // half = 0, t is the identity; else the upper (1) or transposed lower (2) factor in the tile lu.
    void (*tile)(fvdeg_real *out, const fvdeg_real *in, const fvdeg_real *a, const fvdeg_real *b, int depth,
                 const fvdeg_real *lu, int half, int columns);
    // y += alpha x; x . y; and y = a b entry by entry, plus c unless that is null. n % 16 is 0.
    void (*add)(fvdeg_real *y, fvdeg_real alpha, const fvdeg_real *x, int n);
    fvdeg_real (*dot)(const fvdeg_real *x, const fvdeg_real *y, int n);
    void (*scale)(fvdeg_real *y, const fvdeg_real *a, const fvdeg_real *b, const fvdeg_real *c, int n);
    const char *name;
} fvdeg__linear_kernels;

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names, types and attributes
// A loop over 0 to 7 that is unrolled, so that the arrays it indexes live in registers.
#if defined(__clang__) || (defined(__GNUC__) && __GNUC__ >= 8)
#define FVDEG__EIGHT(j) _Pragma("GCC unroll 8") for (int j = 0; j < 8; j++)
#else
#define FVDEG__EIGHT(j) for (int j = 0; j < 8; j++)
#endif

// Defines the kernels for a type V of up to 8 reals, which may be one plain real.
#define FVDEG__KERNELS(V, name, attributes)                                                                            \
    attributes static void V##_tile(fvdeg_real *out, const fvdeg_real *in, const fvdeg_real *a, const fvdeg_real *b,   \
                                    int depth, const fvdeg_real *lu, int half, int columns) {                          \
        for (int r = 0; r < 8; r += (int)(sizeof(V) / sizeof *in)) {                                                   \
            V x[8];                                                                                                    \
            FVDEG__EIGHT(j) x[j] = *(const V *)(in + 8 * j + r);                                                       \
            for (ptrdiff_t p = 0; p < 8 * depth; p += 8) {                                                             \
                FVDEG__EIGHT(j) x[j] -= *(const V *)(a + p + r) * b[p + j];                                            \
            }                                                                                                          \
            if (half == 1) {                                                                                           \
                FVDEG__EIGHT(p) FVDEG__EIGHT(j) if (j > p) x[j] -= x[p] * lu[8 * j + p];                               \
            } else if (half == 2) {                                                                                    \
                FVDEG__EIGHT(p) {                                                                                      \
                    x[p] *= lu[9 * p];                                                                                 \
                    FVDEG__EIGHT(j) if (j > p) x[j] -= x[p] * lu[8 * p + j];                                           \
                }                                                                                                      \
            }                                                                                                          \
            FVDEG__EIGHT(j) if (j < columns) * (V *)(out + 8 * j + r) = x[j];                                          \
        }                                                                                                              \
    }                                                                                                                  \
    attributes static void V##_add(fvdeg_real *y, fvdeg_real alpha, const fvdeg_real *x, int n) {                      \
        for (int i = 0; i < n; i += (int)(sizeof(V) / sizeof *x)) *(V *)(y + i) += *(const V *)(x + i) * alpha;        \
    }                                                                                                                  \
    attributes static void V##_scale(fvdeg_real *y, const fvdeg_real *a, const fvdeg_real *b, const fvdeg_real *c,     \
                                     int n) {                                                                          \
        for (int i = 0; i < n; i += (int)(sizeof(V) / sizeof *y)) {                                                    \
            V product = *(const V *)(a + i) * *(const V *)(b + i);                                                     \
            if (c) product += *(const V *)(c + i);                                                                     \
            *(V *)(y + i) = product;                                                                                   \
        }                                                                                                              \
    }                                                                                                                  \
    attributes static fvdeg_real V##_dot(const fvdeg_real *x, const fvdeg_real *y, int n) {                            \
        enum { lanes = sizeof(V) / sizeof *x };                                                                        \
        V even = {0}, odd = {0};                                                                                       \
        fvdeg_real parts[lanes], sum = 0;                                                                              \
        for (int i = 0; i < n; i += 2 * lanes) {                                                                       \
            even += *(const V *)(x + i) * *(const V *)(y + i);                                                         \
            odd += *(const V *)(x + i + lanes) * *(const V *)(y + i + lanes);                                          \
        }                                                                                                              \
        even += odd, memcpy(parts, &even, sizeof parts);                                                               \
        for (int i = 0; i < lanes; i++) sum += parts[i];                                                               \
        return sum;                                                                                                    \
    }                                                                                                                  \
    static const fvdeg__linear_kernels V##_kernels = {V##_tile, V##_add, V##_dot, V##_scale, "sparse LU (" name ")"}
// NOLINTEND(bugprone-macro-parentheses)

#define FVDEG__VECTOR(bytes) __attribute__((vector_size(bytes), aligned(4), may_alias))
#if defined(FVDEG__VECTORS) && !defined(__clang__) // in ISO mode, GCC would not fuse a b + c
#define FVDEG__FUSED __attribute__((optimize("fp-contract=fast")))
#else
#define FVDEG__FUSED
#endif

#ifdef FVDEG__VECTORS
typedef fvdeg_real fvdeg__linear_base FVDEG__VECTOR(16);
FVDEG__KERNELS(fvdeg__linear_base, "128-bit vectors", FVDEG__FUSED);
#else
typedef fvdeg_real fvdeg__linear_base;
FVDEG__KERNELS(fvdeg__linear_base, "portable", FVDEG__FUSED);
#endif

#if defined(FVDEG__X86) && !defined(_WIN32) // whose compilers misalign wide vectors on the stack
#define FVDEG__DISPATCH
typedef fvdeg_real fvdeg__linear_avx2 FVDEG__VECTOR(32);
typedef fvdeg_real fvdeg__linear_avx512 FVDEG__VECTOR(8 * sizeof(fvdeg_real));
FVDEG__KERNELS(fvdeg__linear_avx2, "AVX2", FVDEG__FUSED __attribute__((target("avx2,fma"))));
FVDEG__KERNELS(fvdeg__linear_avx512, "AVX-512", FVDEG__FUSED __attribute__((target("avx512vl,fma"))));
#endif

// The widest that this processor runs.
static const fvdeg__linear_kernels *fvdeg__linear_best_kernels(void) {
#ifdef FVDEG__DISPATCH
    if (__builtin_cpu_supports("avx512vl")) return &fvdeg__linear_avx512_kernels;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return &fvdeg__linear_avx2_kernels;
#endif
    return &fvdeg__linear_base_kernels;
}

// count reals that start on a cache line.
static fvdeg_real *fvdeg__linear_reals(fvdeg__pool *pool, uint64_t count) {
    fvdeg_real *p = FVDEG__TAKE(pool, fvdeg_real, count < SIZE_MAX / 2 ? count + 16 : SIZE_MAX);
    return p ? p + (0 - (uintptr_t)p) % 64 / sizeof *p : NULL;
}

// -- Multifrontal LU (Duff and Reid 1983). A front is a dense matrix that holds some consecutive pivots and then
// their border, the later rows that they touch; both are padded to whole strips. What elimination leaves of the
// border waits on a stack to be added into the parent's front.

typedef struct {
    int source, row, column; // off[source] belongs at (row, column), off[source ^ 1] opposite
} fvdeg__linear_entry;

typedef struct {
    int first, pivots, border, entries;
    int parent, child, sibling;         // fronts, counted from 1
    size_t rows, entry, factors, stack; // where its parts of the arrays below begin
} fvdeg__linear_front;

typedef struct {
    const fvdeg__linear_kernels *kernels;
    int count, *order;
    fvdeg__linear_front *fronts;
    int *rows, *above; // of the borders: the row in the ordered matrix, and in the parent's front
    fvdeg__linear_entry *entries;
    fvdeg_real *l, *u, *stack, *front, *x;
    fvdeg_real stored, effort; // entries with padding; the sum of fvdeg__linear_effort
} fvdeg__linear_lu;

FVDEG__INLINE int fvdeg__linear_pad(int n) { return (n + 7) & ~7; }

// The place of (i, j) in a dense matrix of n columns.
FVDEG__INLINE size_t fvdeg__linear_at(int i, int j, int n) {
    return (size_t)(i & ~7) * (size_t)n + (size_t)(8 * j + (i & 7));
}

// Where a front keeps its rows of L, and of U transposed, from i on, a multiple of 8: a strip of min(i, pivots)
// columns, and among the pivots the diagonal tile, which holds both factors. U has a unit diagonal, and the tile has
// the reciprocals of L's.
FVDEG__INLINE size_t fvdeg__linear_strip(int pivots, int i) {
    const size_t square = (size_t)(i < pivots ? i : fvdeg__linear_pad(pivots));
    return square * (square + 8) / 2 + ((size_t)i - square) * (size_t)pivots;
}

// A model of the time that a front takes, in multiplications.
static fvdeg_real fvdeg__linear_effort(int pivots, int border) {
    const fvdeg_real k = (fvdeg_real)pivots, m = (fvdeg_real)border;
    return 3000 + 20 * m * m + k * (40 * (k + 2 * m) + k * k / 3 + k * m + m * m);
}

// The elimination tree, by ordered row.
typedef struct {
    int parent, border; // the first later row in its column of L, or n; their number
    int rows, pivots;   // in its subtree; in the front that it tops
    int top, mark, end; // the last row of its front; counters
} fvdeg__linear_node;

// Finds the tree (Liu 1990), joins a row to its parent's front where that saves time, and reorders so that fronts and
// subtrees are contiguous. Returns the entries of L and U.
static size_t fvdeg__linear_tree(const fvdeg__linear_graph *g, fvdeg__linear_node *t, int *fronts) {
    const int n = g->n;
    size_t fill = (size_t)n;
    for (int i = 0; i < n; i++) {
        t[i].parent = n, t[i].mark = t[i].top = i, t[i].rows = t[i].pivots = 1;
        for (int e = g->start[g->order[i]]; e < g->start[g->order[i] + 1]; e++)
            for (int j = g->place[g->to[e]]; j < i && t[j].mark != i; j = t[j].parent) {
                if (t[j].parent == n) t[j].parent = i;
                t[j].mark = i, t[j].border++, fill += 2;
            }
    }
    for (int i = 0; i < n; i++) {
        fvdeg__linear_node *c = t + i, *p = t + c->parent;
        fvdeg_real apart = fvdeg__linear_effort(c->pivots, c->border) + fvdeg__linear_effort(p->pivots, p->border);
        p->rows += c->rows;
        if (c->parent < n && fvdeg__linear_effort(c->pivots + p->pivots, p->border) < apart)
            p->pivots += c->pivots, c->top = -1;
        else ++*fronts;
    }
    t[n].top = t[n].end = n;
    for (int i = n - 1; i >= 0; i--) { // mark counts down a front's rows, end its children's
        fvdeg__linear_node *c = t + i, *p = t + t[c->parent].top;
        if (c->top < 0) c->top = p->top;
        else c->mark = p->end, c->end = p->end - c->pivots, p->end -= c->rows;
        g->place[g->order[i]] = --t[c->top].mark;
    }
    return fill;
}

// The row in front f of the ordered row i, which is a pivot there or the latest of the border.
FVDEG__INLINE int fvdeg__linear_local(const fvdeg__linear_front *f, int i) {
    return i < f->first + f->pivots ? i - f->first : fvdeg__linear_pad(f->pivots) + f->border - 1;
}

// Lists the borders and the matrix's entries, row by row. owner is the front of each ordered row.
static void fvdeg__linear_borders(const fvdeg__linear_lu *lu, const fvdeg__linear_graph *g, const int *owner) {
    for (int i = 0; i < g->n; i++)
        for (int e = g->start[lu->order[i]]; e < g->start[lu->order[i] + 1]; e++) {
            int j = g->place[g->to[e]], *above = NULL;
            fvdeg__linear_front *home = lu->fronts + owner[j];
            fvdeg__linear_entry *entry;
            if (j > i) continue;
            for (fvdeg__linear_front *f = home;; f = lu->fronts + f->parent) {
                size_t at = f->rows + (size_t)f->border;
                int known = f == lu->fronts + owner[i] || (f->border && lu->rows[at - 1] == i);
                if (!known) lu->rows[at] = i, f->border++;
                if (above) *above = fvdeg__linear_local(f, i);
                if (known) break;
                above = lu->above + at;
            }
            entry = lu->entries + home->entry + home->entries++;
            entry->source = g->edge[e], entry->row = fvdeg__linear_local(home, i);
            entry->column = j - home->first;
        }
}

// Links the fronts, which know their sizes, and takes their memory.
static void fvdeg__linear_lay_out(fvdeg__linear_lu *lu, int n, fvdeg__pool *pool) {
    uint64_t rows = 0, entries = 0, factors = 0, top = 0, stack = 0, widest = 0;
    for (int k = 1; k <= lu->count; k++) {
        fvdeg__linear_front *f = lu->fronts + k, *parent = lu->fronts + f->parent;
        const uint64_t p = (uint64_t)fvdeg__linear_pad(f->pivots);
        const uint64_t m = (uint64_t)fvdeg__linear_pad(f->border);
        for (int c = f->child; c; c = lu->fronts[c].sibling) top = lu->fronts[c].stack;
        f->sibling = parent->child, parent->child = k;
        f->rows = (size_t)rows, f->entry = (size_t)entries;
        f->factors = (size_t)factors, f->stack = (size_t)top;
        rows += m, entries += (uint64_t)f->entries, top += m * m;
        factors += p * (p + 8) / 2 + m * (uint64_t)f->pivots;
        if (top > stack) stack = top;
        if (p + m > widest) widest = p + m;
        lu->effort += fvdeg__linear_effort(f->pivots, f->border), lu->stored = 2 * (fvdeg_real)factors;
        f->border = f->entries = 0;
    }
    lu->l = fvdeg__linear_reals(pool, factors), lu->u = fvdeg__linear_reals(pool, factors);
    lu->stack = fvdeg__linear_reals(pool, stack);
    lu->front = fvdeg__linear_reals(pool, widest * widest), lu->x = FVDEG__TAKE(pool, fvdeg_real, n);
    lu->rows = FVDEG__TAKE(pool, int, rows), lu->above = FVDEG__TAKE(pool, int, rows);
    lu->entries = FVDEG__TAKE(pool, fvdeg__linear_entry, entries);
}

// The ordering and the fronts. Blocks are ordered as wholes.
static fvdeg_status fvdeg__linear_analyse(fvdeg__linear *s, fvdeg__linear_lu *lu, fvdeg__pool *pool,
                                          fvdeg__pool *scratch, fvdeg_error *err) {
    const int n = s->n, b = s->block;
    fvdeg__linear_graph nodes, g;
    fvdeg__linear_node *t;
    int *owner;
    FVDEG__TRY(fvdeg__linear_graph_of(s->head.matrix, &nodes, scratch, err));
    FVDEG__TRY(fvdeg__linear_dissect(&nodes, pool->memory, err));
    g = nodes;
    if (b > 1) FVDEG__TRY(fvdeg__linear_graph_of(s->a, &g, scratch, err));
    for (int i = 0; i < n; i++) g.order[i] = nodes.order[i / b] * b + i % b, g.place[g.order[i]] = i;
    t = FVDEG__TAKE(scratch, fvdeg__linear_node, n + 1), owner = FVDEG__TAKE(scratch, int, n + 1);
    FVDEG__TRY(fvdeg__pool_check(scratch, err));
    const size_t fill = fvdeg__linear_tree(&g, t, &lu->count);
    lu->fronts = FVDEG__TAKE(pool, fvdeg__linear_front, lu->count + 1);
    lu->order = FVDEG__TAKE(pool, int, n);
    FVDEG__TRY(fvdeg__pool_check(pool, err));
    for (int i = 0; i < n; i++) owner[t[t[i].top].mark] = 1, lu->order[g.place[i]] = i;
    for (int i = 1; i < n; i++) owner[i] += owner[i - 1];
    for (int i = 0; i < n; i++) {
        fvdeg__linear_front *f = lu->fronts + owner[t[t[i].top].mark];
        if (t[i].top != i) continue;
        f->first = t[i].mark, f->pivots = t[i].pivots, f->border = t[i].border;
        f->parent = t[i].parent < n ? owner[t[t[t[i].parent].top].mark] : 0;
    }
    for (int e = 0; e < 2 * s->a->pairs; e += 2) {
        int i = g.place[s->a->pair[e]], j = g.place[s->a->pair[e + 1]];
        lu->fronts[owner[i < j ? i : j]].entries++;
    }
    fvdeg__linear_lay_out(lu, n, pool);
    FVDEG__TRY(fvdeg__pool_check(pool, err));
    fvdeg__linear_borders(lu, &g, owner);
    lu->kernels = fvdeg__linear_best_kernels(), s->head.solver.fill = fill;
    return FVDEG_OK;
}

// Sums the matrix's entries and the children's borders into a front of n rows.
static void fvdeg__linear_assemble(const fvdeg__linear_lu *lu, const fvdeg__linear_front *f, const fvdeg_matrix *a,
                                   int n) {
    const fvdeg__linear_entry *entry = lu->entries + f->entry;
    fvdeg_real *front = lu->front;
    memset(front, 0, (size_t)n * (size_t)n * sizeof *front);
    for (int i = 0; i < fvdeg__linear_pad(f->pivots); i++)
        front[fvdeg__linear_at(i, i, n)] = i < f->pivots ? a->diagonal[lu->order[f->first + i]] : 1;
    for (int e = 0; e < f->entries; e++, entry++) {
        front[fvdeg__linear_at(entry->row, entry->column, n)] += a->off[entry->source];
        front[fvdeg__linear_at(entry->column, entry->row, n)] += a->off[entry->source ^ 1];
    }
    for (int c = f->child; c; c = lu->fronts[c].sibling) {
        const int m = lu->fronts[c].border, *above = lu->above + lu->fronts[c].rows;
        for (int i = 0; i < m; i += 8) {
            const fvdeg_real *from = lu->stack + lu->fronts[c].stack;
            fvdeg_real *to[8]; // padding adds its zeros to the first rows
            from += fvdeg__linear_at(i, 0, fvdeg__linear_pad(m));
            FVDEG__EIGHT(r) to[r] = front + fvdeg__linear_at(i + r < m ? above[i + r] : r, 0, n);
            for (int j = 0; j < m; j++, from += 8) {
                const size_t column = 8 * (size_t)above[j];
                FVDEG__EIGHT(r) to[r][column] += from[r];
            }
        }
    }
}

// Factors a tile in place, and copies it. Returns the first row with a bad pivot, or 8.
static int fvdeg__linear_pivot(fvdeg_real *t, fvdeg_real *copy) {
    FVDEG__EIGHT(p) {
        t[9 * p] = 1 / t[9 * p];
        if (!fvdeg__linear_usable(t[9 * p])) return p;
        FVDEG__EIGHT(j) if (j > p) {
            t[8 * j + p] *= t[9 * p];
            FVDEG__EIGHT(i) if (i > p) t[8 * j + i] -= t[8 * p + i] * t[8 * j + p];
        }
    }
    memcpy(copy, t, 64 * sizeof *t);
    return 8;
}

// Finishes the tiles at (i, j) and (j, i), i >= j, of a front of n rows, by Crout's method. Returns as
// fvdeg__linear_pivot does.
FVDEG__INLINE int fvdeg__linear_tiles(const fvdeg__linear_lu *lu, const fvdeg__linear_front *f, int n, int i, int j) {
    const int k = f->pivots, p = fvdeg__linear_pad(k);
    const size_t at_i = f->factors + fvdeg__linear_strip(k, i);
    const size_t at_j = f->factors + fvdeg__linear_strip(k, j);
    fvdeg_real *li = lu->l + at_i, *ui = lu->u + at_i, *lj = lu->l + at_j, *uj = lu->u + at_j;
    const fvdeg_real *below = lu->front + fvdeg__linear_at(i, j, n);
    const fvdeg_real *right = lu->front + fvdeg__linear_at(j, i, n);
    if (j >= k) {
        fvdeg_real *rest = lu->stack + f->stack;
        lu->kernels->tile(rest + fvdeg__linear_at(i - p, j - p, n - p), below, li, uj, k, NULL, 0, 8);
        if (i == j) return 8;
        lu->kernels->tile(rest + fvdeg__linear_at(j - p, i - p, n - p), right, lj, ui, k, NULL, 0, 8);
    } else if (i > j) {
        fvdeg_real turned[64];
        FVDEG__EIGHT(c) FVDEG__EIGHT(r) turned[8 * c + r] = right[8 * r + c];
        lu->kernels->tile(li + 8 * j, below, li, uj, j, lj + 8 * j, 1, k - j);
        lu->kernels->tile(ui + 8 * j, turned, ui, lj, j, lj + 8 * j, 2, k - j);
    } else {
        lu->kernels->tile(lj + 8 * j, below, lj, uj, j, NULL, 0, 8);
        return fvdeg__linear_pivot(lj + 8 * j, uj + 8 * j);
    }
    return 8;
}

static fvdeg_status fvdeg__linear_lu_factor(fvdeg__linear *s, fvdeg_error *err) {
    const fvdeg__linear_lu *lu = (fvdeg__linear_lu *)s->method;
    s->head.solver.factorisations++;
    for (const fvdeg__linear_front *f = lu->fronts + 1; f <= lu->fronts + lu->count; f++) {
        const int n = fvdeg__linear_pad(f->pivots) + fvdeg__linear_pad(f->border);
        fvdeg__linear_assemble(lu, f, s->a, n);
        for (int group = 0; group < n; group += 64) // whose strips stay in the cache
            for (int j = 0; j < n && j < group + 64; j += 8)
                for (int i = j > group ? j : group; i < n && i < group + 64; i += 8) {
                    int bad = j + fvdeg__linear_tiles(lu, f, n, i, j);
                    if (bad == j + 8) continue;
                    if (bad >= f->pivots) bad = f->pivots - 1; // an infinity reached the padding
                    return fvdeg__linear_singular(lu->order[f->first + bad], err);
                }
    }
    return FVDEG_OK;
}

// Solves with a front's columns of L.
static void fvdeg__linear_forward(const fvdeg__linear_lu *lu, const fvdeg__linear_front *f) {
    const int k = f->pivots, p = fvdeg__linear_pad(k), *rows = lu->rows + f->rows;
    fvdeg_real *x = lu->x + f->first;
    for (int i = 0; i < p + f->border; i += 8) {
        const fvdeg_real *l = lu->l + f->factors + fvdeg__linear_strip(k, i);
        fvdeg_real sum[8] = {0};
        for (int j = 0; j < i && j < k; j++, l += 8) FVDEG__EIGHT(r) sum[r] += l[r] * x[j];
        if (i >= k) {
            FVDEG__EIGHT(r) lu->x[rows[i - p + r]] -= sum[r]; // padding takes zero from row 0
            continue;
        }
        FVDEG__EIGHT(j) if (i + j < k) {
            x[i + j] = (x[i + j] - sum[j]) * l[9 * j];
            FVDEG__EIGHT(r) if (r > j) sum[r] += l[8 * j + r] * x[i + j];
        }
    }
}

// Solves with a front's rows of U.
static void fvdeg__linear_backward(const fvdeg__linear_lu *lu, const fvdeg__linear_front *f) {
    const int k = f->pivots, p = fvdeg__linear_pad(k), *rows = lu->rows + f->rows;
    fvdeg_real *x = lu->x + f->first;
    for (int i = p + fvdeg__linear_pad(f->border) - 8; i >= 0; i -= 8) {
        const int depth = i < k ? i : k;
        const fvdeg_real *u = lu->u + f->factors + fvdeg__linear_strip(k, i) + 8 * depth;
        fvdeg_real y[8];
        if (i >= k) {
            FVDEG__EIGHT(r) y[r] = lu->x[rows[i - p + r]];
        } else {
            FVDEG__EIGHT(r) y[r] = i + r < k ? x[i + r] : 0;
            FVDEG__EIGHT(j) FVDEG__EIGHT(r) if (r < 7 - j) y[r] -= u[8 * (7 - j) + r] * y[7 - j];
            FVDEG__EIGHT(r) if (i + r < k) x[i + r] = y[r];
        }
        for (int j = depth - 1; j >= 0; j--) {
            u -= 8;
            x[j] -= (u[0] * y[0] + u[2] * y[2] + u[4] * y[4] + u[6] * y[6]) +
                    (u[1] * y[1] + u[3] * y[3] + u[5] * y[5] + u[7] * y[7]);
        }
    }
}

static fvdeg_status fvdeg__linear_lu_solve(fvdeg__linear *s, fvdeg_real *x, fvdeg_real tolerance, fvdeg_error *err) {
    const fvdeg__linear_lu *lu = (fvdeg__linear_lu *)s->method;
    (void)tolerance, (void)err;
    for (int i = 0; i < s->n; i++) lu->x[i] = x[lu->order[i]];
    for (int k = 1; k <= lu->count; k++) fvdeg__linear_forward(lu, lu->fronts + k);
    for (int k = lu->count; k >= 1; k--) fvdeg__linear_backward(lu, lu->fronts + k);
    for (int i = 0; i < s->n; i++) x[lu->order[i]] = lu->x[i];
    return FVDEG_OK;
}

// Makes the sparse LU the method, with its memory from the pool.
static fvdeg_status fvdeg__linear_lu_in(fvdeg__linear *s, fvdeg__pool *pool, fvdeg_error *err) {
    fvdeg__pool scratch = fvdeg__pool_new(pool->memory, 1);
    fvdeg__linear_lu *lu = FVDEG__TAKE(pool, fvdeg__linear_lu, 1);
    fvdeg_status status = fvdeg__pool_check(pool, err);
    if (!status) status = fvdeg__linear_analyse(s, lu, pool, &scratch, err);
    fvdeg__pool_free(scratch);
    if (!status) s->method = lu;
    return status;
}

static fvdeg_status fvdeg__linear_lu_set_up(fvdeg__linear *s, fvdeg_error *err) {
    s->factor = fvdeg__linear_lu_factor, s->solve = fvdeg__linear_lu_solve;
    s->head.solver.name = fvdeg__linear_best_kernels()->name;
    return fvdeg__linear_lu_in(s, &s->head.pool, err);
}

FVDEG_API fvdeg_linear_solver *fvdeg_sparse_lu(const fvdeg_matrix *matrix, fvdeg_memory *memory, void *user,
                                               fvdeg_error *err) {
    (void)user;
    return fvdeg__linear_new(matrix, memory, fvdeg__linear_lu_set_up, err);
}

// -- Incomplete LU. The matrix is a list of edges sorted by their first end, so that every sweep is one flat loop;
// it is renumbered along a wave front, so that neighbouring steps do not wait for each other; and it leaves out edges
// that are zero and nodes that have no other.

typedef struct {
    int i, j; // i < j
    fvdeg_real ij, ji;
} fvdeg__linear_edge;

// The share of the dropped fill that goes to the diagonal; all of it makes the iteration erratic.
#define FVDEG__LUMPED FVDEG__R(0.985)

enum { FVDEG__DIRECTIONS = 8, FVDEG__LEVELS = 12, FVDEG__LEVEL_VECTORS = 8 };

// One matrix of the multigrid hierarchy, with a system to solve. Isolated nodes pad n to a multiple of 16. On the
// first level, the rows of r and w are divided by their diagonal entries.
typedef struct {
    int n, count, *coarse; // of nodes and edges; each node's aggregate, or -1
    const fvdeg__linear_kernels *kernels;
    fvdeg__linear_edge *edges;
    fvdeg_real *diagonal, *weight; // and its reciprocal
    fvdeg_real *inverse, *rest;    // 1 / pivot; diagonal - pivot
    fvdeg_real *x, *r, norm;       // the iterate, its residual, and the 2-norm of that
    fvdeg_real *y, *t, *z;         // room; directions z, each followed by w = A z
} fvdeg__linear_level;

// Lays out the vectors of a level whose first n diagonal entries are in place.
static void fvdeg__linear_level_at(fvdeg__linear_level *l, int n) {
    for (; n % 16; n++) l->diagonal[n] = 1;
    l->kernels = fvdeg__linear_best_kernels();
    l->n = n, l->weight = l->diagonal + n, l->inverse = l->weight + n, l->rest = l->inverse + n;
    l->x = l->rest + n, l->r = l->x + n, l->y = l->r + n, l->t = l->y + n, l->z = l->t + n;
    for (int i = 0; i < n; i++) l->weight[i] = 1 / l->diagonal[i];
}

// The pivots P of M = (P + L) / P (P + U), where L and U are the matrix's own. M has the matrix's diagonal, or else
// keeps its column sums (Gustafsson 1978). With one species, a pivot is raised where the sweeps would grow without
// bound. Returns the first node that is not finite, or -1.
static int fvdeg__linear_pivots(const fvdeg__linear_level *l, int species, int keep_sums) {
    const fvdeg__linear_edge *e = l->edges, *end = e + l->count;
    memcpy(l->inverse, l->diagonal, (size_t)l->n * sizeof *l->inverse);
    for (int i = 0; i < l->n; i++) {
        const fvdeg__linear_edge *first = e;
        const fvdeg_real diagonal = l->diagonal[i];
        fvdeg_real row = 0, column = 0, sum = 0, pivot = l->inverse[i], least, inverse;
        for (; e < end && e->i == i; e++) {
            fvdeg_real ij = e->ij * l->weight[i], ji = e->ji * l->weight[e->j];
            if (ij * ji < 0) column += ij = fvdeg__max(fvdeg__abs(ij), fvdeg__abs(ji)); // centred
            row += fvdeg__abs(ij), column += fvdeg__abs(e->ji * l->weight[i]), sum += e->ji;
        }
        if (!fvdeg__finite(pivot + row + column)) return i;
        least = fvdeg__max(species > 1 ? 0 : fvdeg__min(row, column), FVDEG__R(FVDEG__ROOT_EPS));
        pivot = diagonal * fvdeg__max(least, fvdeg__abs(pivot * l->weight[i]));
        l->inverse[i] = inverse = 1 / pivot, l->rest[i] = diagonal - pivot;
        sum = keep_sums ? fvdeg__min(-FVDEG__LUMPED * sum * inverse, 1) : -FVDEG__HUGE;
        for (; first < e; first++) l->inverse[first->j] += first->ij * fvdeg__max(sum, -first->ji * inverse);
    }
    return -1;
}

// z = t / M, and then t = A z for half the price of a product (Eisenstat 1981).
static void fvdeg__linear_smooth(const fvdeg__linear_level *l, fvdeg_real *t, fvdeg_real *z) {
    const fvdeg__linear_edge *edges = l->edges, *end = edges + l->count, *e;
    const fvdeg_real *inverse = l->inverse;
    for (e = edges; e < end; e++) t[e->j] -= e->ji * inverse[e->i] * t[e->i];
    l->kernels->scale(z, inverse, t, NULL, l->n);
    for (e = end; e > edges; e--) z[e[-1].i] -= e[-1].ij * inverse[e[-1].i] * z[e[-1].j];
    l->kernels->scale(t, l->rest, z, t, l->n);
    for (e = edges; e < end; e++) t[e->j] += e->ji * z[e->i];
}

// w = A z
static void fvdeg__linear_times(const fvdeg__linear_level *l, const fvdeg_real *z, fvdeg_real *w) {
    l->kernels->scale(w, l->diagonal, z, NULL, l->n);
    for (const fvdeg__linear_edge *e = l->edges, *end = e + l->count; e < end; e++)
        w[e->i] += e->ij * z[e->j], w[e->j] += e->ji * z[e->i];
}

// -- Aggregation multigrid (Notay 2010).

typedef struct {
    int i, j, source; // an edge's ends, and where its ij is in off
} fvdeg__linear_link;

typedef struct {
    int block;
    fvdeg__linear_link *links;
    int *order, *number, *row, active; // the row of each node; its number if active; the inverse
    fvdeg_real *unit;                  // of each species in the first level
    fvdeg__linear_level levels[FVDEG__LEVELS];
    int depth; // the levels that are built; 0: only the first, and not for multigrid
    // Room for the coarse levels, and for building them.
    fvdeg__linear_edge *edges, *edges_end;
    fvdeg_real *reals, *reals_end;
    int *species, *group, *head, *next;
    // The sparse LU, in fvdeg_auto_linear.
    fvdeg_memory reserve; // where it will be, if it is not analysed yet
    fvdeg_real *full;     // a vector of all rows
    int is_current;       // its factors are those of the present values
    int uses, extra;      // solves with those factors, 0 if they are stale; steps beyond one each
    fvdeg_real factor_cost, solve_cost, savings; // in the units of fvdeg__linear_sweep_cost
} fvdeg__linear_krylov;

// How strongly an edge binds its ends. Different species are never merged.
FVDEG__INLINE fvdeg_real fvdeg__linear_bond(const fvdeg__linear_edge *e, const int *species) {
    return species[e->i] == species[e->j] ? -(e->ij + e->ji) : 0;
}

// Pairs each node of l with its best free neighbour, or else adds it to the group that binds it most; returns the
// count of groups. A bond counts relative to the smaller diagonal, so that what a group cannot represent is rough.
// Rows that their diagonal rules get no group: sweeps settle them.
static int fvdeg__linear_match(const fvdeg__linear_krylov *k, const fvdeg__linear_level *l, fvdeg_real least,
                               fvdeg_real *best, fvdeg_real *sum) {
    const fvdeg__linear_edge *e, *end = l->edges + l->count;
    const fvdeg_real *weight = l->weight;
    int *group = k->group, *favourite = k->head, count = 0;
    for (int i = 0; i < l->n; i++) best[i] = sum[i] = 0, favourite[i] = i;
    for (e = l->edges; e < end; e++) {
        fvdeg_real bond = fvdeg__linear_bond(e, k->species);
        if (bond != 0) sum[e->i] += fvdeg__abs(e->ij), sum[e->j] += fvdeg__abs(e->ji);
        if (bond * weight[e->i] > best[e->i]) best[e->i] = bond * weight[e->i], favourite[e->i] = e->j;
        if (bond * weight[e->j] > best[e->j]) best[e->j] = bond * weight[e->j], favourite[e->j] = e->i;
    }
    for (int i = 0; i < l->n; i++) group[i] = 5 * sum[i] < fvdeg__abs(l->diagonal[i]) ? -1 : -2;
    e = l->edges;
    for (int i = 0; i < l->n; i++) {
        fvdeg_real most = fvdeg__max(best[i] / 2, least);
        int mate = i;
        for (; e < end && e->i == i; e++) {
            fvdeg_real bond = fvdeg__linear_bond(e, k->species) * (weight[i] + weight[e->j]);
            if (group[e->j] == -2 && bond > most) most = bond * FVDEG__R(1.01), mate = e->j;
        }
        if (group[i] != -2) continue;
        if (mate == i && best[i] > least / 2 && group[favourite[i]] >= 0) group[i] = group[favourite[i]];
        else k->species[count] = k->species[i], group[i] = group[mate] = count++;
    }
    return count;
}

// Sums the rows and the columns of each of n groups, from l into c, whose edges and diagonal have room. Edges are
// first threaded into a list for each group.
static void fvdeg__linear_gather_groups(const fvdeg__linear_krylov *k, const fvdeg__linear_level *l, int n,
                                        fvdeg__linear_level *c) {
    const int *group = k->group;
    int *head = k->head, count = 0;
    for (int g = 0; g < n; g++) c->diagonal[g] = 0, head[g] = -1;
    for (int i = 0; i < l->n; i++)
        if (group[i] >= 0) c->diagonal[group[i]] += l->diagonal[i];
    for (int e = 0; e < l->count; e++) {
        int g = group[l->edges[e].i], h = group[l->edges[e].j], low = g < h ? g : h;
        if (low < 0) continue;
        if (g == h) c->diagonal[g] += l->edges[e].ij + l->edges[e].ji;
        else k->next[e] = head[low], head[low] = e;
    }
    for (int g = 0, *seen = head + n; g < n; g++) seen[g] = -1;
    for (int g = 0, *seen = head + n; g < n; g++) {
        for (int e = head[g], first = count; e >= 0; e = k->next[e]) {
            const fvdeg__linear_edge *from = l->edges + e;
            const int turned = group[from->i] != g, h = group[turned ? from->i : from->j];
            fvdeg__linear_edge fresh = {g, h, 0, 0};
            if (seen[h] < first) c->edges[seen[h] = count++] = fresh;
            c->edges[seen[h]].ij += turned ? from->ji : from->ij;
            c->edges[seen[h]].ji += turned ? from->ij : from->ji;
        }
        if (!fvdeg__linear_usable(1 / c->diagonal[g])) c->diagonal[g] = FVDEG__HUGE / 1024; // floating: leave it
    }
    c->count = count;
}

// Builds the level after l by several rounds of matching, with its edges and vectors at the given places. Returns 0
// if that achieves little, or there is no room.
static int fvdeg__linear_coarsen(const fvdeg__linear_krylov *k, fvdeg__linear_level *l, fvdeg__linear_edge *edges,
                                 fvdeg_real *reals) {
    fvdeg__linear_level from = *l, *c = l + 1;
    for (int i = 0; i < l->n; i++) l->coarse[i] = i;
    for (int round = 0; round < 4 && from.n > l->n / 3; round++) {
        const fvdeg_real least = round ? FVDEG__R(0.4) / (fvdeg_real)(1 << round) : 0;
        const int n = fvdeg__linear_match(k, &from, least, l->y, l->t);
        c->edges = round ? edges + from.count : edges, c->diagonal = l->y;
        if (k->edges_end - c->edges < from.count) return 0;
        fvdeg__linear_gather_groups(k, &from, n, c);
        from.diagonal = l->z, from.weight = l->z + l->n; // 1 / the sum of l's diagonal entries
        memset(from.weight, 0, (size_t)n * sizeof *from.weight);
        for (int i = 0; i < l->n; i++) {
            if (l->coarse[i] >= 0) l->coarse[i] = k->group[l->coarse[i]];
            if (l->coarse[i] >= 0) from.weight[l->coarse[i]] += l->diagonal[i];
        }
        from.n = n, from.count = c->count, from.edges = edges;
        memmove(edges, c->edges, (size_t)c->count * sizeof *edges);
        for (int g = 0; g < n; g++) from.weight[g] = 1 / from.weight[g], from.diagonal[g] = c->diagonal[g];
    }
    if (!from.n || from.n > l->n / 3 * 2) return 0;
    if ((k->reals_end - reals) / (FVDEG__LEVEL_VECTORS + 4) < from.n + 16) return 0;
    c->edges = edges, c->diagonal = reals, c->coarse = l->coarse + l->n;
    memcpy(reals, from.diagonal, (size_t)from.n * sizeof *reals);
    fvdeg__linear_level_at(c, from.n);
    for (int g = from.n; g < c->n; g++) k->species[g] = 0;
    return fvdeg__linear_pivots(c, k->block, 0) < 0;
}

// Builds as many levels as help and fit. Smoothing needs the plain pivots.
static void fvdeg__linear_hierarchy(fvdeg__linear_krylov *k) {
    fvdeg__linear_level *l = k->levels;
    fvdeg__linear_edge *edges = k->edges;
    fvdeg_real *reals = k->reals;
    for (int i = 0; i < l->n; i++) k->species[i] = i < k->active ? k->row[i] % k->block : 0;
    fvdeg__linear_pivots(l, k->block, 0);
    for (k->depth = 1; k->depth < FVDEG__LEVELS && l->count; k->depth++) {
        if (!fvdeg__linear_coarsen(k, l, edges, reals)) break;
        l++, edges += l->count, reals = l->z + 4 * l->n;
    }
}

// The length of a coarse correction, given the one that minimises the energy if there is any.
static fvdeg_real fvdeg__linear_length(fvdeg_real best) { return best > 0 ? fvdeg__min(best, 4) : 1; }

// The K-cycle (Notay and Vassilevski 2008): up to two conjugate steps on the next level, then a sweep. Finds z for
// the right-hand side w, which becomes A z. Recursion ends with the levels.
static void fvdeg__linear_cycle(const fvdeg__linear_krylov *k, const fvdeg__linear_level *l, fvdeg_real *z,
                                fvdeg_real *w) {
    const fvdeg__linear_level *c = l + 1;
    const fvdeg__linear_kernels *v = l->kernels;
    fvdeg_real energy, first;
    if (c >= k->levels + k->depth) {
        fvdeg__linear_smooth(l, w, z);
        return;
    }
    fvdeg_real *z1 = c->z, *w1 = z1 + c->n, *z2 = c->x, *w2 = w1 + c->n;
    memset(c->x, 0, 2 * (size_t)c->n * sizeof *c->x); // and r
    for (int i = 0; i < l->n; i++)
        if (l->coarse[i] >= 0) c->r[l->coarse[i]] += w[i];
    memcpy(w1, c->r, (size_t)c->n * sizeof *w1);
    fvdeg__linear_cycle(k, c, z1, w1);
    energy = v->dot(z1, w1, c->n), first = fvdeg__linear_length(v->dot(z1, c->r, c->n) / energy);
    if (2 * c->count < l->count - l->count / 5 && fvdeg__linear_usable(energy)) {
        fvdeg_real overlap, second;
        v->add(c->r, -first, w1, c->n), memcpy(w2, c->r, (size_t)c->n * sizeof *w2);
        fvdeg__linear_cycle(k, c, z2, w2);
        overlap = v->dot(z1, w2, c->n) / energy;
        v->add(z2, -overlap, z1, c->n), v->add(w2, -overlap, w1, c->n);
        second = fvdeg__linear_length(v->dot(z2, c->r, c->n) / v->dot(z2, w2, c->n));
        v->add(z2, second - 1, z2, c->n);
    }
    v->add(c->x, first, z1, c->n);
    for (int i = 0; i < l->n; i++) z[i] = l->coarse[i] < 0 ? 0 : c->x[l->coarse[i]];
    fvdeg__linear_times(l, z, l->t);
    v->add(w, -1, l->t, l->n);
    fvdeg__linear_smooth(l, w, l->y);
    v->add(z, 1, l->y, l->n), v->add(w, 1, l->t, l->n);
}

// -- The Krylov method.

typedef enum { FVDEG__SWEEPS, FVDEG__MULTIGRID, FVDEG__OLD_FACTORS } fvdeg__linear_stage;

// Finds a direction z for which w = A z is near v.
static void fvdeg__linear_precondition(fvdeg__linear *s, fvdeg__linear_level *l, fvdeg__linear_stage stage,
                                       const fvdeg_real *v, fvdeg_real *z, fvdeg_real *w) {
    const fvdeg__linear_krylov *k = (fvdeg__linear_krylov *)s->iteration;
    l->kernels->scale(w, l->diagonal, v, NULL, l->n);
    if (stage == FVDEG__OLD_FACTORS) {
        memset(k->full, 0, (size_t)s->n * sizeof *k->full);
        for (int i = 0; i < k->active; i++) k->full[k->row[i]] = w[i];
        fvdeg__linear_lu_solve(s, k->full, 0, NULL);
        for (int i = 0; i < l->n; i++) z[i] = i < k->active ? k->full[k->row[i]] : 0;
        fvdeg__linear_times(l, z, w);
    } else if (stage == FVDEG__MULTIGRID) {
        fvdeg__linear_cycle(k, l, z, w);
    } else {
        fvdeg__linear_smooth(l, w, z);
    }
    l->kernels->scale(w, l->weight, w, NULL, l->n);
}

// Minimises the residual over at most `most` directions, and returns how many it took (GCR: Eisenstat, Elman and
// Schultz 1983). Where the residual stalls, the next direction comes from the last instead (Jiranek and Rozloznik
// 2010). Only the w are made orthogonal; x makes up for that.
static int fvdeg__linear_gcr(fvdeg__linear *s, fvdeg__linear_level *l, fvdeg__linear_stage stage, fvdeg_real target,
                             int most) {
    const fvdeg__linear_kernels *kernels = l->kernels;
    fvdeg_real h[FVDEG__DIRECTIONS][FVDEG__DIRECTIONS], step[FVDEG__DIRECTIONS];
    const fvdeg_real *v = l->r;
    const size_t n = (size_t)l->n;
    int count = 0;
    for (; count < most && l->norm > target; count++) {
        fvdeg_real *z = l->z + 2 * n * (size_t)count, *w = z + n, *old = l->z + n, norm;
        fvdeg__linear_precondition(s, l, stage, v, z, w);
        for (int j = 0; j < count; j++, old += 2 * n) {
            h[j][count] = kernels->dot(w, old, l->n) / h[j][j];
            kernels->add(w, -h[j][count], old, l->n);
        }
        h[count][count] = kernels->dot(w, w, l->n);
        step[count] = kernels->dot(w, l->r, l->n) / h[count][count];
        if (!fvdeg__finite(step[count] + h[count][count])) break;
        kernels->add(l->r, -step[count], w, l->n);
        norm = fvdeg__sqrt(kernels->dot(l->r, l->r, l->n));
        v = norm < l->norm * FVDEG__R(0.95) ? l->r : w, l->norm = norm;
    }
    for (int j = count - 1; j >= 0; j--) {
        for (int i = j + 1; i < count; i++) step[j] -= h[j][i] * step[i];
        kernels->add(l->x, step[j], l->z + 2 * n * (size_t)j, l->n);
    }
    return count;
}

// Sets r to the right-hand side at the active nodes, in their units and divided by the diagonal.
static void fvdeg__linear_gather(const fvdeg__linear_krylov *k, const fvdeg_real *b, fvdeg_real *r) {
    for (int i = 0; i < k->active; i++) r[i] = b[k->row[i]] * k->levels->weight[i];
    for (int i = k->active; i < k->levels->n; i++) r[i] = 0;
    for (int i = 0; k->block > 1 && i < k->active; i++) r[i] /= k->unit[k->row[i] % k->block];
}

// A solve in progress. The first level holds the system with b divided by scale.
typedef struct {
    const fvdeg_real *b;
    fvdeg_real scale, start, tolerance; // start is the first residual's norm
    int iterations;                     // in the latest stage
} fvdeg__linear_task;

// Iterates until the task is done, and then returns 1; or until the steps are used up, or a round of directions
// shrinks the residual by less than the factor `slow`.
static int fvdeg__linear_iterate(fvdeg__linear *s, fvdeg__linear_task *task, fvdeg__linear_stage stage,
                                 fvdeg_real steps, fvdeg_real slow) {
    fvdeg__linear_krylov *k = (fvdeg__linear_krylov *)s->iteration;
    fvdeg__linear_level *l = k->levels;
    const fvdeg_real target = task->start * fvdeg__max(task->tolerance, FVDEG__EPS);
    const int most = (int)fvdeg__clamp(steps, 0, 5000);
    for (task->iterations = 0; task->iterations < most;) {
        const fvdeg_real before = l->norm;
        const int left = most - task->iterations;
        int count = fvdeg__linear_gcr(s, l, stage, target, left < FVDEG__DIRECTIONS ? left : FVDEG__DIRECTIONS);
        fvdeg_real rounding = FVDEG__EPS * fvdeg__sqrt(l->kernels->dot(l->x, l->x, l->n));
        task->iterations += count, s->head.solver.iterations += count;
        if (l->norm <= target && 100 * rounding < target && stage == FVDEG__SWEEPS) return 1;
        fvdeg__linear_times(l, l->x, l->r), fvdeg__linear_gather(k, task->b, l->t);
        for (int i = 0; i < l->n; i++) l->r[i] = l->t[i] / task->scale - l->r[i] * l->weight[i];
        l->norm = fvdeg__sqrt(l->kernels->dot(l->r, l->r, l->n));
        if (l->norm <= fvdeg__max(target, fvdeg__min(2 * rounding, task->start / 10))) return 1;
        if (!(l->norm < slow * before)) // at the limit of the precision, or not converging
            return l->norm <= fvdeg__min(100 * rounding, FVDEG__R(FVDEG__ROOT_EPS) * task->start);
    }
    return 0;
}

// Measures each species in units of its size after one sweep, so that all count in the norm.
static void fvdeg__linear_balance(fvdeg__linear_krylov *k, const fvdeg_real *x, fvdeg_real *size) {
    fvdeg__linear_level *l = k->levels;
    const int b = k->block;
    fvdeg__linear_gather(k, x, l->t), l->kernels->scale(l->t, l->diagonal, l->t, NULL, l->n);
    fvdeg__linear_smooth(l, l->t, l->y);
    for (int c = 0; c < b; c++) size[c] = 0;
    for (int i = 0; i < k->active; i++) size[k->row[i] % b] = fvdeg__max(size[k->row[i] % b], fvdeg__abs(l->y[i]));
    for (int c = 0; c < b; c++) k->unit[c] *= size[c] = fvdeg__linear_usable(1 / size[c]) ? size[c] : 1;
    for (fvdeg__linear_edge *e = l->edges; e < l->edges + l->count; e++) {
        const fvdeg_real ratio = size[k->row[e->j] % b] / size[k->row[e->i] % b];
        e->ij *= ratio, e->ji /= ratio;
    }
    k->depth = 0;
}

// Starts from x = 0. The right-hand side is scaled so that its squares can be summed.
static fvdeg__linear_task fvdeg__linear_begin(fvdeg__linear *s, const fvdeg_real *b, fvdeg_real tolerance) {
    fvdeg__linear_krylov *k = (fvdeg__linear_krylov *)s->iteration;
    fvdeg__linear_level *l = k->levels;
    fvdeg__linear_task task = {b, FVDEG__TINY, 0, tolerance, 0};
    if (s->block > 1) fvdeg__linear_balance(k, b, s->work);
    fvdeg__linear_gather(k, b, l->t);
    for (int i = 0; i < l->n; i += 2)
        task.scale = fvdeg__max(fvdeg__max(fvdeg__abs(l->t[i]), fvdeg__abs(l->t[i + 1])), task.scale);
    memset(l->x, 0, 2 * (size_t)l->n * sizeof *l->x); // and r
    l->kernels->add(l->r, 1 / task.scale, l->t, l->n);
    task.start = l->norm = fvdeg__sqrt(l->kernels->dot(l->r, l->r, l->n));
    return task;
}

// Writes the iterate to x, and solves the rows that are coupled to no other.
static void fvdeg__linear_finish(const fvdeg__linear *s, fvdeg_real scale, fvdeg_real *x) {
    const fvdeg__linear_krylov *k = (fvdeg__linear_krylov *)s->iteration;
    const fvdeg_real *diagonal = s->a->diagonal, *iterate = k->levels->x;
    const int *row = k->row, active = k->active, n = active < s->n ? s->n : 0;
    for (int i = 0; i < active && n; i++) x[row[i]] = 0;
    for (int i = 0; i < n; i++)
        if (x[i] != 0) x[i] /= diagonal[i];
    for (int i = 0; i < active; i++) x[row[i]] = iterate[i] * scale;
    for (int i = 0; k->block > 1 && i < k->active; i++) x[k->row[i]] *= k->unit[k->row[i] % k->block];
}

// The work of one iteration with sweeps alone.
static fvdeg_real fvdeg__linear_sweep_cost(const fvdeg__linear_level *l) {
    return 3 * (fvdeg_real)l->count + 6 * (fvdeg_real)l->n + 1;
}

// Tries sweeps alone, for as long as a stronger method would take, `price`, and what they have saved before. After a
// failure they are in debt, which each use of the stronger method pays off a little.
static int fvdeg__linear_try_sweeps(fvdeg__linear *s, fvdeg__linear_task *task, fvdeg_real price) {
    fvdeg__linear_krylov *k = (fvdeg__linear_krylov *)s->iteration;
    const fvdeg_real cost = fvdeg__linear_sweep_cost(k->levels), budget = price + k->savings;
    int done;
    if (k->savings < 0) return k->savings = fvdeg__min(budget, 0), 0;
    done = fvdeg__linear_iterate(s, task, FVDEG__SWEEPS, budget / cost + 1, FVDEG__R(0.7));
    k->savings = fvdeg__clamp(budget - cost * (fvdeg_real)task->iterations, 0, fvdeg__max(k->savings, price));
    if (!done) k->savings = -12 * price;
    return done;
}

// Sweeps, then multigrid, and sweeps again for a matrix that multigrid does not suit.
static fvdeg_status fvdeg__linear_krylov_solve(fvdeg__linear *s, fvdeg_real *x, fvdeg_real tolerance,
                                               fvdeg_error *err) {
    fvdeg__linear_krylov *k = (fvdeg__linear_krylov *)s->iteration;
    fvdeg__linear_task task = fvdeg__linear_begin(s, x, tolerance);
    const fvdeg_real steps = 15 - 2 * fvdeg__log(fvdeg__clamp(tolerance, FVDEG__EPS, 1));
    int done = 0;
    if (!k->depth) done = fvdeg__linear_try_sweeps(s, &task, steps * fvdeg__linear_sweep_cost(k->levels));
    s->head.solver.name = done ? "Krylov (incomplete LU)" : "Krylov (multigrid)";
    if (!done && !k->depth) fvdeg__linear_hierarchy(k);
    if (!done) done = fvdeg__linear_iterate(s, &task, FVDEG__MULTIGRID, 1000, FVDEG__R(0.9));
    if (!done) done = fvdeg__linear_iterate(s, &task, FVDEG__SWEEPS, 3000, FVDEG__R(0.999));
    fvdeg__linear_finish(s, task.scale, x);
    if (done) return FVDEG_OK;
    return FVDEG__FAIL(err, FVDEG_SINGULAR,
                       "the iterative solver stalled with %g of the residual left: the matrix is "
                       "singular, or needs fvdeg_sparse_lu",
                       fvdeg__g(k->levels->norm / task.start));
}

// Copies what is not inert into the first level, and finds its pivots.
static fvdeg_status fvdeg__linear_take_in(fvdeg__linear *s, fvdeg_error *err) {
    fvdeg__linear_krylov *k = (fvdeg__linear_krylov *)s->iteration;
    fvdeg__linear_level *l = k->levels;
    fvdeg__linear_edge *e = l->edges;
    const fvdeg_real *off = s->a->off, *diagonal = s->a->diagonal;
    int *number = k->number, active = 0, bad;
    memset(number, 0, (size_t)s->n * sizeof *number);
    for (const fvdeg__linear_link *p = k->links, *end = p + s->a->pairs; p < end; p++) {
        fvdeg__linear_edge edge = {p->i, p->j, off[p->source], off[p->source ^ 1]};
        FVDEG__PREFETCH(off + p[32].source);
        if (fvdeg__abs(edge.ij) + fvdeg__abs(edge.ji) == 0) continue;
        if (e > l->edges && e[-1].j == edge.j && e[-1].i == edge.i) e[-1].ij += edge.ij, e[-1].ji += edge.ji;
        else *e++ = edge, number[edge.i] = number[edge.j] = 1;
    }
    for (int i = 0, n = s->n; i < n; i++) {
        if (!fvdeg__linear_is_pivot(diagonal[i])) return fvdeg__linear_singular(i, err);
        if (!number[i]) continue;
        k->row[active] = k->order[i], l->diagonal[active] = diagonal[k->order[i]];
        number[i] = active++;
    }
    l->count = (int)(e - l->edges), k->active = active, k->depth = 0;
    if (active < s->n)
        while (e > l->edges) e--, e->i = number[e->i], e->j = number[e->j];
    for (int c = 0; c < s->block; c++) k->unit[c] = 1;
    fvdeg__linear_level_at(l, active);
    bad = fvdeg__linear_pivots(l, s->block, s->block == 1);
    return bad < 0 ? FVDEG_OK : fvdeg__linear_singular(k->row[bad], err);
}

static fvdeg_status fvdeg__linear_krylov_factor(fvdeg__linear *s, fvdeg_error *err) {
    s->head.solver.factorisations++;
    return fvdeg__linear_take_in(s, err);
}

// Orders the graph along wave fronts, in which each vertex comes after the neighbours that have lower numbers.
static void fvdeg__linear_fronts(const fvdeg__linear_graph *g) {
    int *waiting = g->place, tail = 0;
    for (int v = 0; v < g->n; v++) {
        waiting[v] = 0;
        for (int e = g->start[v]; e < g->start[v + 1]; e++) waiting[v] += g->to[e] < v;
        if (!waiting[v]) g->order[tail++] = v;
    }
    for (int head = 0; head < g->n; head++)
        for (int v = g->order[head], e = g->start[v]; e < g->start[v + 1]; e++)
            if (g->to[e] > v && !--waiting[g->to[e]]) g->order[tail++] = g->to[e];
    for (int i = 0; i < g->n; i++) g->place[g->order[i]] = i;
}

// Orders the graph of a matrix by reverse Cuthill-McKee, and returns the widest front of that. A matrix that is about
// as narrow already keeps its own sequence of elimination, which makes better incomplete factors.
static int fvdeg__linear_wave(const fvdeg_matrix *a, const fvdeg__linear_graph *g) {
    int widest = 0;
    for (int lo = 0; lo < g->n;) lo = fvdeg__linear_sweep(g, lo, g->n, &widest);
    if (fvdeg__linear_width(a) / 2 <= widest) fvdeg__linear_fronts(g);
    else
        for (int i = 0; i < g->n / 2; i++) fvdeg__linear_move(g, g->order[g->n - 1 - i], i);
    return widest;
}

// Takes the memory of the first level, and lists the links in the order of the graph g.
static fvdeg_status fvdeg__linear_sweeps_set_up(fvdeg__linear *s, const fvdeg__linear_graph *g, fvdeg_error *err) {
    fvdeg__pool *pool = &s->head.pool;
    fvdeg__linear_krylov *k = FVDEG__TAKE(pool, fvdeg__linear_krylov, 1);
    const uint64_t vectors = FVDEG__LEVEL_VECTORS + 2 * FVDEG__DIRECTIONS;
    FVDEG__TRY(fvdeg__pool_check(pool, err));
    k->links = FVDEG__TAKE(pool, fvdeg__linear_link, s->a->pairs + 32);
    k->order = FVDEG__TAKE(pool, int, s->n), k->row = FVDEG__TAKE(pool, int, s->n);
    k->number = FVDEG__TAKE(pool, int, s->n + 1), k->unit = FVDEG__TAKE(pool, fvdeg_real, s->block);
    k->levels->edges = FVDEG__TAKE(pool, fvdeg__linear_edge, s->a->pairs);
    k->levels->diagonal = fvdeg__linear_reals(pool, vectors * (uint64_t)(s->n + 16));
    FVDEG__TRY(fvdeg__pool_check(pool, err));
    for (int j = 0; j < s->n; j++) { // number[i] is the place of node i's next link
        k->order[j] = g->order[j], k->number[j + 1] = k->number[j];
        for (int e = g->start[g->order[j]]; e < g->start[g->order[j] + 1]; e++) {
            fvdeg__linear_link link = {g->place[g->to[e]], j, g->edge[e] ^ 1};
            if (link.i < j) k->links[k->number[link.i]++] = link;
            else k->number[j + 1]++;
        }
    }
    k->block = s->block, s->iteration = k;
    s->head.solver.name = "Krylov (incomplete LU)";
    s->head.solver.fill = (size_t)s->n + 2 * (size_t)s->a->pairs;
    return FVDEG_OK;
}

// Adds multigrid to the sweeps, with room for twice their edges and half their nodes.
static fvdeg_status fvdeg__linear_multigrid_set_up(fvdeg__linear *s, fvdeg__pool *pool, fvdeg_error *err) {
    fvdeg__linear_krylov *k = (fvdeg__linear_krylov *)s->iteration;
    const int n = s->n + 32 * FVDEG__LEVELS, edges = 2 * s->a->pairs;
    k->edges = FVDEG__TAKE(pool, fvdeg__linear_edge, edges);
    k->reals = fvdeg__linear_reals(pool, 6 * (uint64_t)n);
    k->levels->coarse = FVDEG__TAKE(pool, int, 3 * n), k->head = FVDEG__TAKE(pool, int, 2 * n);
    k->species = FVDEG__TAKE(pool, int, n), k->group = FVDEG__TAKE(pool, int, n);
    k->next = FVDEG__TAKE(pool, int, s->a->pairs);
    FVDEG__TRY(fvdeg__pool_check(pool, err));
    k->edges_end = k->edges + edges, k->reals_end = k->reals + 6 * (size_t)n;
    s->factor = fvdeg__linear_krylov_factor, s->solve = fvdeg__linear_krylov_solve;
    return FVDEG_OK;
}

static fvdeg_status fvdeg__linear_krylov_set_up(fvdeg__linear *s, fvdeg_error *err) {
    fvdeg__pool scratch = fvdeg__pool_new(s->head.pool.memory, 1);
    fvdeg__linear_graph g;
    fvdeg_status status = fvdeg__linear_graph_of(s->a, &g, &scratch, err);
    if (!status) fvdeg__linear_wave(s->a, &g), status = fvdeg__linear_sweeps_set_up(s, &g, err);
    fvdeg__pool_free(scratch);
    return status ? status : fvdeg__linear_multigrid_set_up(s, &s->head.pool, err);
}

FVDEG_API fvdeg_linear_solver *fvdeg_krylov(const fvdeg_matrix *matrix, fvdeg_memory *memory, void *user,
                                            fvdeg_error *err) {
    (void)user;
    return fvdeg__linear_new(matrix, memory, fvdeg__linear_krylov_set_up, err);
}

// -- The default. Between small and huge it has both sweeps and the sparse LU, and goes by the work that each has
// taken. In the plane the LU's size can be foreseen, so its memory is only reserved, and the analysis waits until the
// sweeps have proved too slow.

// Factors the present values. Should the reserve be too small, multigrid takes it over for good.
static fvdeg_status fvdeg__linear_renew(fvdeg__linear *s, fvdeg_error *err) {
    fvdeg__linear_krylov *k = (fvdeg__linear_krylov *)s->iteration;
    fvdeg__pool pool = fvdeg__pool_new(&k->reserve, 0);
    const fvdeg__linear_lu *lu;
    if (!s->method && fvdeg__linear_lu_in(s, &pool, err)) {
        fvdeg__pool_free(pool), pool = fvdeg__pool_new(&k->reserve, 0);
        FVDEG__TRY(fvdeg__linear_multigrid_set_up(s, &pool, err));
        return s->factor(s, err);
    }
    lu = (fvdeg__linear_lu *)s->method;
    k->solve_cost = lu->stored * FVDEG__R(0.6), k->factor_cost = lu->stored + lu->effort / 24;
    k->savings = fvdeg__min(k->savings, 0), k->uses = k->extra = 0;
    FVDEG__TRY(fvdeg__linear_lu_factor(s, err));
    k->is_current = k->uses = 1;
    return FVDEG_OK;
}

static fvdeg_status fvdeg__linear_auto_factor(fvdeg__linear *s, fvdeg_error *err) {
    ((fvdeg__linear_krylov *)s->iteration)->is_current = 0;
    return fvdeg__linear_take_in(s, err) ? fvdeg__linear_renew(s, err) : FVDEG_OK;
}

// Iterates with old factors. They go stale when a solve costs more than the mean of their life.
static int fvdeg__linear_try_old(fvdeg__linear *s, fvdeg__linear_task *task) {
    fvdeg__linear_krylov *k = (fvdeg__linear_krylov *)s->iteration;
    const fvdeg_real steps = k->factor_cost / (k->solve_cost + fvdeg__linear_sweep_cost(k->levels));
    const int done = k->uses && fvdeg__linear_iterate(s, task, FVDEG__OLD_FACTORS, steps + 1, 1);
    const int extra = task->iterations > 1 ? task->iterations - 1 : 0;
    if (!done) return 0;
    k->extra += extra, k->uses++;
    if (k->uses > 1000 || (fvdeg_real)(extra * k->uses - k->extra) > steps) k->uses = 0;
    return 1;
}

// Sweeps, then old factors, then new ones.
static fvdeg_status fvdeg__linear_auto_solve(fvdeg__linear *s, fvdeg_real *x, fvdeg_real tolerance, fvdeg_error *err) {
    fvdeg__linear_krylov *k = (fvdeg__linear_krylov *)s->iteration;
    if (!k->is_current && tolerance > 0) {
        fvdeg__linear_task task = fvdeg__linear_begin(s, x, tolerance);
        const int swept = fvdeg__linear_try_sweeps(s, &task, k->solve_cost + k->factor_cost * 2 / 3);
        if (swept || fvdeg__linear_try_old(s, &task)) {
            s->head.solver.name = swept ? "Krylov (incomplete LU)" : "Krylov (earlier sparse LU)";
            fvdeg__linear_finish(s, task.scale, x);
            return FVDEG_OK;
        }
    }
    if (!k->is_current) FVDEG__TRY(fvdeg__linear_renew(s, err));
    if (!s->method) return s->solve(s, x, tolerance, err);
    s->head.solver.name = fvdeg__linear_best_kernels()->name;
    return fvdeg__linear_lu_solve(s, x, tolerance, err);
}

// Adds to the pool a block from malloc that is not cleared, and so costs nothing until it is used.
static void fvdeg__linear_reserve(fvdeg__pool *pool, size_t count, size_t size, fvdeg_memory *reserve) {
#ifndef FVDEG_NO_MALLOC
    fvdeg__block *block = count < SIZE_MAX / 2 / size ? (fvdeg__block *)malloc(count * size + sizeof *block) : NULL;
    if (!block) return;
    block->next = pool->blocks, pool->blocks = block;
    reserve->buffer = block + 1, reserve->size = count * size;
#else
    (void)pool, (void)count, (void)size, (void)reserve;
#endif
}

// Adds the sparse LU to the sweeps. The caller's own memory is not taken in excess.
static fvdeg_status fvdeg__linear_both_set_up(fvdeg__linear *s, fvdeg_error *err) {
    fvdeg__linear_krylov *k = (fvdeg__linear_krylov *)s->iteration;
    fvdeg__pool *pool = &s->head.pool;
    const size_t n = (size_t)s->n, pairs = (size_t)s->a->pairs;
    size_t each = 500; // bytes per row: the analysis, and a generous log n
    s->factor = fvdeg__linear_auto_factor, s->solve = fvdeg__linear_auto_solve;
    k->solve_cost = 60 * (fvdeg_real)n, k->factor_cost = 300 * (fvdeg_real)n;
    k->savings = 2000 * (fvdeg_real)n; // about what the analysis costs
    k->full = FVDEG__TAKE(pool, fvdeg_real, n);
    FVDEG__TRY(fvdeg__pool_check(pool, err));
    for (size_t m = n; m > 1; m /= 2) each += (5 + 2 * pairs / n) * sizeof(fvdeg_real);
    if (s->a->dimension == 2 && pairs <= 5 * n && !pool->memory) fvdeg__linear_reserve(pool, n, each, &k->reserve);
    return k->reserve.buffer ? FVDEG_OK : fvdeg__linear_lu_in(s, pool, err);
}

// The widest front of a search tells the plane from space, and bounds the LU's size.
static fvdeg_status fvdeg__linear_auto_set_up(fvdeg__linear *s, fvdeg_error *err) {
    const int dimension = s->head.matrix->dimension;
    const int64_t n = s->n;
    fvdeg__pool scratch = fvdeg__pool_new(s->head.pool.memory, 1);
    fvdeg__linear_graph g;
    fvdeg_status status;
    int64_t width;
    int flat, direct, huge;
    if (fvdeg__linear_width(s->a) <= 12) return fvdeg__linear_band_set_up(s, err);
    status = fvdeg__linear_graph_of(s->a, &g, &scratch, err);
    width = status ? 0 : fvdeg__linear_wave(s->a, &g);
    flat = dimension == 2 || (dimension != 3 && width * width <= 8 * n * s->block);
    if (s->block > 1) direct = n * width <= (flat ? 2000000000 : 40000000);
    else direct = width <= 12 || (n < 5000 && (flat || width <= 100));
    huge = s->block > 1 || (flat ? n > 600000 : n * width > 4000000);
    if (!status && !direct) status = fvdeg__linear_sweeps_set_up(s, &g, err);
    fvdeg__pool_free(scratch);
    if (status) return status;
    if (direct) return fvdeg__linear_lu_set_up(s, err);
    return huge ? fvdeg__linear_multigrid_set_up(s, &s->head.pool, err) : fvdeg__linear_both_set_up(s, err);
}

FVDEG_API fvdeg_linear_solver *fvdeg_auto_linear(const fvdeg_matrix *matrix, fvdeg_memory *memory, void *user,
                                                 fvdeg_error *err) {
    if (matrix && matrix->n > 0 && fvdeg__linear_is_chain(matrix)) return fvdeg_tridiagonal(matrix, memory, user, err);
    return fvdeg__linear_new(matrix, memory, fvdeg__linear_auto_set_up, err);
}

// >>models ========================================================================================
// Residual and Jacobian. Every implicit step and steady state solves, for each row,
//     r = sigma (B(u) - before - extra) + F(u) = 0,
// where B is the amount stored in a volume and F what leaves it per time. Implicit Euler has
// sigma = 1/dt, a multistep method puts its history into extra, and a steady state has sigma = 0.
// A model supplies B and F; the boundary conditions and the time term are the same for all.

// A boundary entry acting on one row through one patch.
typedef struct {
    int patch, row, rule; // rule is the index in problem.boundaries
    fvdeg_real share;     // of the row's flux, when the row is held at a value
    fvdeg_real data;      // the entry's data at the current time
    fvdeg_real flux;      // into the domain, at the last evaluation
    fvdeg_real accepted;  // the same at the end of the last step
} fvdeg__term;

typedef struct {
    const char *name;
    fvdeg_range bounds;              // Newton's iterates stay inside
    fvdeg_real trace;                // errors are measured against this density of B, or more
    fvdeg_real peak;                 // the largest amount so far: what is left of it after extinction counts as nothing
    fvdeg_range seen, before_steady; // the values of all accepted states; a copy of that
    // Sums over the rows at the last evaluation:
    fvdeg_real produced;      // sources less reactions
    fvdeg_real norm, size;    // of |r|; of the terms whose rounding is in r
    fvdeg_real amount, trade; // of |B|; of |flux| through the boundary, and |produced|
    fvdeg_real defect;        // of r, but free from the rounding of the fluxes between volumes
    fvdeg_real held_size;     // of the terms whose rounding is in defect: at held rows, and what a model adds
    fvdeg_real grain;         // of sigma |u dB/du|, where that is known: the rounding of u shows in B
    fvdeg_real *loose;        // null, or a rate that a model knows no better than that
    // Newton's:
    fvdeg_real old_norm, old_size, old_defect;
    fvdeg_real floor, most; // in the search for a steady state: the rounding of its guess; the largest amount
} fvdeg__species;

// A held row has a known value and takes up whatever flux that needs. A stuck row has a residual
// that, to first order, no unknown of its node changes.
enum { FVDEG__FREE, FVDEG__STUCK, FVDEG__AT_LIMIT, FVDEG__DIRICHLET };

// A point source, spread over nodes as a probe there would gather from them.
typedef struct {
    int node[8];
    fvdeg_real weight[8];
} fvdeg__spread;

// Loops over runs of indices, given as pairs (first, end) up to an empty one. A lean solver has one run.
// NOLINTBEGIN(bugprone-macro-parentheses): i is a name
#ifdef FVDEG_LEAN_ONLY
#define FVDEG__EACH(runs, i) for (int i = 0, end_ = (runs)[1]; i < end_; i++)
#else
#define FVDEG__EACH(runs, i)                                                                                           \
    for (const int *run_ = (runs); run_[0] < run_[1]; run_ += 2)                                                       \
        for (int i = run_[0], end_ = run_[1]; i < end_; i++)
#endif
// NOLINTEND(bugprone-macro-parentheses)

typedef struct fvdeg__system {
    const struct fvdeg__model_kind *kind;
    void *model;              // the kind's own state
    fvdeg_laws *laws;         // the scalar equation's, per material; else null
    fvdeg_sample *at;         // likewise, per site
    int species, rows, terms; // row = node * species + k
        // The nodes and faces that are awake: all, unless a degenerate problem is inert in places.
    const int *nodes, *rows_awake, *faces;
    fvdeg_real asleep; // the sum of |B| over the other nodes
    int skips_size;    // size may lack the fluxes, as no test will look at it
    int is_identity;   // B is the capacity times u
    fvdeg__species *each;
    fvdeg__term *term;
    fvdeg_real t, sigma, volume;
    fvdeg_real noise;               // the relative error of the fluxes, if a solve has found it to be above rounding
    fvdeg_real dry;                 // the scalar equation's mass that is left out of B
    fvdeg_real *u, *before, *extra; // the accepted state, B of it, and the method's addition to that
    fvdeg_real *stored, *r, *size;  // B, r and the size of r's terms at the last evaluation
    fvdeg_real *load;               // sources per row, or null
    unsigned char *held;
    void (*close)(struct fvdeg__system *sys, const fvdeg_real *u); // adds the time term, and sums the rows
    fvdeg__spread *spread;
    // Null unless the problem needs them, so that firmware need not link them:
    void (*flow)(fvdeg__volumes *v, fvdeg_real t);
    void (*tame)(const struct fvdeg__system *sys, const fvdeg_real *base, fvdeg_real *u, const fvdeg_real *r, int bend);
    const struct fvdeg__walls *walls;
    fvdeg_real (*rate)(const fvdeg_laws *laws, const fvdeg_rate *rate, fvdeg_real u, const fvdeg_real *x, fvdeg_real t,
                       fvdeg_real *slope);
    fvdeg_status (*add_sources)(struct fvdeg__system *sys, fvdeg_error *err);
    fvdeg_status (*add_points)(struct fvdeg__system *sys, fvdeg_error *err);
    fvdeg_real *record; // if set, assemble writes record_species' fluxes through own faces here
    int record_species;
    int changed; // data other than Dirichlet values have changed since this was last cleared
    int varies;  // some data are functions, and so may depend on t
    int monotone;
    const char *flux_name;
    int all_nodes[4], all_rows[4], all_faces[4];
    fvdeg_real *sources; // null, or the materials' sources per site and volume
    int knows_sources;   // and these need not be taken again
    fvdeg_counters count;
    fvdeg_matrix jacobian;
    fvdeg__volumes v;
    fvdeg_problem problem; // large members come last, as Thumb's short loads reach only 128 bytes
} fvdeg__system;

// What boundary entries do, in the order of a step.
struct fvdeg__walls {
    fvdeg_status (*sample)(fvdeg__system *sys, fvdeg_error *err);
    void (*hold)(const fvdeg__system *sys, const fvdeg_real *base, fvdeg_real *u);
    void (*close)(fvdeg__system *sys, const fvdeg_real *u); // in place of the system's, which it calls
    void (*settle)(fvdeg__system *sys);
};

struct fvdeg__model_kind {
    // Checks the description before the volumes exist; sets species and v.interfaces.
    fvdeg_status (*plan)(fvdeg__system *sys, fvdeg_error *err);
    // Takes the model's memory; sets names, bounds, varies, and the initial state u.
    fvdeg_status (*create)(fvdeg__system *sys, fvdeg__pool *pool, fvdeg_error *err);
    // Samples what depends on sys->t alone. Adds sources to load, which is zeroed if it exists.
    fvdeg_status (*prepare)(fvdeg__system *sys, fvdeg_error *err);
    // What a site holds of one species, given its node's values.
    fvdeg_real (*site_storage)(const fvdeg__system *sys, int site, const fvdeg_real *u, int species);
    // Sets stored = B(u), r = F(u) without load and boundary entries, size = the sum of the
    // magnitudes of F's terms, and jacobian = sigma B' + F'. Adds to produced; may set term.flux.
    void (*assemble)(fvdeg__system *sys, const fvdeg_real *u);
    // Optional: names the callback that gave no number at u, if one did.
    fvdeg_status (*explain)(fvdeg__system *sys, const fvdeg_real *u, fvdeg_error *err);
    // Optional: shortens Newton's update from base to u, node by node.
    void (*limit)(fvdeg__system *sys, const fvdeg_real *base, fvdeg_real *u);
    // Optional: writes, per row, the least and the most that B can be within the bounds.
    void (*storage_bounds)(fvdeg__system *sys, fvdeg_real *least, fvdeg_real *most);
};

FVDEG__INLINE int fvdeg__width(const fvdeg__system *sys) { return FVDEG__FULL ? sys->species : 1; }

// The diagonal entry of a row in the Jacobian.
FVDEG__INLINE fvdeg_real *fvdeg__models_diagonal(const fvdeg__system *sys, int row) {
    return sys->jacobian.diagonal + (size_t)row * (size_t)fvdeg__width(sys) + (size_t)(row % fvdeg__width(sys));
}

static void fvdeg__models_wake(fvdeg__system *sys) {
    sys->nodes = sys->all_nodes, sys->rows_awake = sys->all_rows, sys->faces = sys->all_faces, sys->asleep = 0;
    sys->all_nodes[1] = sys->v.nodes, sys->all_rows[1] = sys->rows, sys->all_faces[1] = sys->v.faces;
}

static int fvdeg__models_is_limited(const fvdeg_boundary *b) {
    return b->condition == FVDEG_INFLOW && b->limit.lo != b->limit.hi;
}

// Lists the terms in the order of the boundary entries.
static void fvdeg__models_list_terms(fvdeg__system *sys) {
    const fvdeg__volumes *v = &sys->v;
    for (int rule = 0; rule < sys->problem.boundary_count; rule++) {
        const fvdeg_boundary *b = &sys->problem.boundaries[rule];
        for (int p = 0; p < v->patches && b->condition != FVDEG_CLOSED; p++) {
            fvdeg__term *term = &sys->term[sys->terms];
            if (v->rule[v->patch[p].facet * fvdeg__width(sys) + b->species] != rule + 1) continue;
            // The axis of a radius is no part of "the whole boundary".
            if (!b->tag && v->problem->coordinates && !v->kind->in_cells && v->patch[p].area == 0) continue;
            term->patch = p, term->rule = rule;
            term->row = fvdeg__volumes_node(v, v->patch[p].site) * fvdeg__width(sys) + b->species;
            sys->terms++;
        }
    }
}

// Shares a held row's flux among its patches by area. Where a row has a Dirichlet patch, the limits
// of its other patches do not apply.
static void fvdeg__models_share(fvdeg__system *sys) {
    for (int pass = 0; pass < 4; pass++)
        for (fvdeg__term *term = sys->term; term < sys->term + sys->terms; term++) {
            const fvdeg_boundary *b = &sys->problem.boundaries[term->rule];
            fvdeg_real area = fvdeg__max(sys->v.patch[term->patch].area, FVDEG__TINY);
            int holds = b->condition == FVDEG_DIRICHLET ||
                        (fvdeg__models_is_limited(b) && sys->held[term->row] != FVDEG__DIRICHLET);
            if (pass == 0) sys->size[term->row] = 0, sys->held[term->row] = FVDEG__FREE;
            if (pass == 1 && b->condition == FVDEG_DIRICHLET) sys->held[term->row] = FVDEG__DIRICHLET;
            if (pass == 2 && holds) sys->size[term->row] += area;
            if (pass == 3) term->share = holds ? area / sys->size[term->row] : 0;
        }
}

static fvdeg_status fvdeg__models_add_points(fvdeg__system *sys, fvdeg_error *err) {
    for (int i = 0; i < sys->problem.point_source_count; i++) {
        const fvdeg_point_source *source = &sys->problem.point_sources[i];
        const fvdeg__spread *spread = &sys->spread[i];
        fvdeg_real rate = fvdeg__field_at(&source->rate, source->x, sys->t);
        if (!fvdeg__finite(rate))
            return FVDEG__FAIL(err, FVDEG_BAD_LAW, "point source %d: rate is %g at t=%g", i, fvdeg__g(rate),
                               fvdeg__g(sys->t));
        sys->changed |= source->rate.fn != NULL;
        for (int k = 0; k < 8; k++)
            sys->load[spread->node[k] * fvdeg__width(sys) + source->species] += rate * spread->weight[k];
    }
    return FVDEG_OK;
}

static fvdeg_status fvdeg__models_sample_walls(fvdeg__system *sys, fvdeg_error *err) {
    for (fvdeg__term *term = sys->term; term < sys->term + sys->terms; term++) {
        const fvdeg_boundary *b = &sys->problem.boundaries[term->rule];
        const fvdeg_real *x = sys->v.patch[term->patch].x;
        fvdeg_real data = fvdeg__field_at(&b->data, x, sys->t);
        if (!fvdeg__finite(data))
            return FVDEG__FAIL(err, FVDEG_BAD_LAW, "boundary %d: data is %g at %p, t=%g", term->rule, fvdeg__g(data),
                               sys->v.dim, x, fvdeg__g(sys->t));
        sys->changed |= b->rate.fn || (data != term->data && b->condition != FVDEG_DIRICHLET);
        term->data = data;
    }
    return FVDEG_OK;
}

// Samples all data at time t.
static fvdeg_status fvdeg__models_prepare(fvdeg__system *sys, fvdeg_real t, fvdeg_error *err) {
    sys->t = t;
    if (sys->flow) sys->flow(&sys->v, t), sys->changed = 1;
    if (sys->walls) FVDEG__TRY(sys->walls->sample(sys, err));
    if (sys->load) memset(sys->load, 0, (size_t)sys->rows * sizeof *sys->load);
    if (FVDEG__FULL && sys->add_points) FVDEG__TRY(sys->add_points(sys, err));
    return sys->add_sources ? sys->add_sources(sys, err) : FVDEG_OK;
}

// Puts the Dirichlet values into u, and stops it at a limit that it has passed on the way from base.
static void fvdeg__models_hold(const fvdeg__system *sys, const fvdeg_real *base, fvdeg_real *u) {
    for (const fvdeg__term *term = sys->term; term < sys->term + sys->terms; term++) {
        const fvdeg_boundary *b = &sys->problem.boundaries[term->rule];
        fvdeg_real from = base[term->row], *to = &u[term->row], lo = b->limit.lo;
        if (b->condition == FVDEG_DIRICHLET) *to = term->data;
        else if (term->share == 0) continue;
        else if (term->data < 0 && ((from > lo && *to < lo) || (*to > lo && from < lo))) *to = lo;
        else *to = fvdeg__min(*to, b->limit.hi);
    }
}

// The inflow through a term's patch at the value u, with its slope; the samples are those at u. Below the lower
// limit, nothing is drawn out. A system has its own outflow.
static fvdeg_real fvdeg__models_inflow(const fvdeg__system *sys, const fvdeg__term *term, fvdeg_real u,
                                       fvdeg_real *slope) {
    const fvdeg__patch *patch = &sys->v.patch[term->patch];
    const fvdeg_boundary *b = &sys->problem.boundaries[term->rule];
    fvdeg_real inflow = term->data;
    *slope = 0;
    if (b->condition == FVDEG_OUTFLOW && sys->at)
        return *slope = -patch->q * sys->at[patch->site].df, -patch->q * sys->at[patch->site].f;
    if (b->rate.fn)
        inflow += sys->rate(sys->laws ? &sys->laws[sys->v.material[patch->site]] : NULL, &b->rate, u, patch->x, sys->t,
                            slope);
    if (b->condition != FVDEG_INFLOW || (term->share > 0 && inflow < 0 && u < b->limit.lo)) return *slope = 0;
    *slope *= patch->area;
    return inflow * patch->area;
}

FVDEG__INLINE fvdeg_real fvdeg__models_gain(const fvdeg__system *sys, int row) {
    return sys->sigma * ((sys->stored[row] - sys->before[row]) - sys->extra[row]);
}

// Adds the boundary entries. A row at a limit is held there while the flux that this takes lies on
// the right side of the prescribed one.
static void fvdeg__models_boundary(fvdeg__system *sys, const fvdeg_real *u) {
    fvdeg__term *term, *end = sys->term + sys->terms;
    for (term = sys->term; term < end; term++) {
        fvdeg_real slope, flux = fvdeg__models_inflow(sys, term, u[term->row], &slope);
        term->flux += flux, sys->r[term->row] -= flux;
        sys->size[term->row] += fvdeg__abs(flux);
        *fvdeg__models_diagonal(sys, term->row) -= slope;
    }
    for (term = sys->term; term < end; term++) {
        const fvdeg_boundary *b = &sys->problem.boundaries[term->rule];
        int row = term->row, fixed = b->condition == FVDEG_DIRICHLET;
        // Of the patches at a node only some may be at their limit, so the first of those takes all.
        fvdeg_real needed = (fixed ? term->share : 1) * (sys->r[row] + fvdeg__models_gain(sys, row));
        if (term->share == 0 || sys->held[row] == FVDEG__AT_LIMIT) continue;
        if (fixed || (u[row] >= b->limit.hi && needed < 0) || (u[row] == b->limit.lo && needed > 0 && term->flux < 0)) {
            if (!fixed && needed > 4 * FVDEG__EPS * sys->size[row] - term->flux &&
                needed > 0) { // even no outflow is too much
                sys->r[row] += term->flux, term->flux = 0;
                continue;
            }
            sys->held[row] = fixed ? FVDEG__DIRICHLET : FVDEG__AT_LIMIT;
            term->flux += needed;
        }
    }
}

// Leaves only the diagonal entry, made nonzero, in each row that is held or stuck.
FVDEG__INLINE void fvdeg__models_detach(fvdeg__system *sys, size_t n) {
    const unsigned char *held = sys->held;
    fvdeg_real *off = sys->jacobian.off;
    for (int slot = 0, slots = 2 * sys->v.pairs; slot < slots; slot++) {
        size_t row = (size_t)fvdeg__volumes_paired(&sys->v, slot) * n;
        for (size_t k = 0; k < n; k++)
            for (size_t j = 0; j < n && held[row + k]; j++) off[((size_t)slot * n + k) * n + j] = 0;
    }
}

// Adds the time term to the rows of species k of n, and sums them. Returns whether any is held or stuck.
FVDEG__INLINE int fvdeg__models_close(fvdeg__system *sys, const fvdeg_real *u, int k, int n) {
    const fvdeg_real *stored = sys->stored, *before = sys->before, *extra = sys->extra, sigma = sys->sigma;
    fvdeg_real norm = 0, total = 0, amount = sys->asleep, defect = 0, *r = sys->r, *size = sys->size;
    fvdeg_real *diagonal = sys->jacobian.diagonal;
    fvdeg__species *each = &sys->each[k];
    unsigned char *held = sys->held;
    int any = 0;
    FVDEG__EACH (sys->nodes, node) {
        int i = node * n + k;
        fvdeg_real *block_row = diagonal + (size_t)i * (size_t)n, gain = sigma * ((stored[i] - before[i]) - extra[i]);
        total += size[i] += sigma * fvdeg__abs(stored[i]) + fvdeg__abs(block_row[k] * u[i]);
        amount += fvdeg__abs(stored[i]), defect += gain;
        r[i] += gain;
        if (block_row[k] == 0 || held[i]) {
            int j = 0;
            while (j < n && block_row[j] == 0) j++;
            if (held[i]) r[i] = 0, each->held_size += size[i];
            else if (j == n) held[i] = FVDEG__STUCK;
            for (j = 0; j < n && held[i]; j++)
                block_row[j] = j != k ? 0 : block_row[k] > FVDEG__TINY / FVDEG__EPS ? block_row[k] : 1;
            any |= held[i];
        }
        norm += fvdeg__abs(r[i]);
    }
    each->norm = norm, each->size = total, each->amount = amount + FVDEG__EPS * each->peak;
    each->defect = defect - each->produced, each->trade = fvdeg__abs(each->produced);
    return any;
}

// The last two for all rows: for one species, so that the compiler knows it, and for any number.
static void fvdeg__models_close_one(fvdeg__system *sys, const fvdeg_real *u) {
    if (fvdeg__models_close(sys, u, 0, 1)) fvdeg__models_detach(sys, 1);
}

static void fvdeg__models_close_all(fvdeg__system *sys, const fvdeg_real *u) {
    int any = 0;
    for (int k = 0; k < fvdeg__width(sys); k++) any |= fvdeg__models_close(sys, u, k, fvdeg__width(sys));
    if (any) fvdeg__models_detach(sys, (size_t)fvdeg__width(sys));
}

static void fvdeg__models_close_walls(fvdeg__system *sys, const fvdeg_real *u) {
    fvdeg__models_boundary(sys, u);
    sys->close(sys, u);
    for (const fvdeg__term *term = sys->term; term < sys->term + sys->terms; term++) {
        fvdeg__species *each = &sys->each[term->row % fvdeg__width(sys)];
        each->defect -= term->flux, each->trade += fvdeg__abs(term->flux);
    }
}

// The flux at a held row is a small difference of large terms when the step is long. What is lost
// to their rounding is known from the balance, and is given back.
static void fvdeg__models_settle(fvdeg__system *sys) {
    for (fvdeg__term *term = sys->term; term < sys->term + sys->terms; term++) {
        fvdeg__species *each = &sys->each[term->row % fvdeg__width(sys)];
        if (sys->held[term->row] < FVDEG__AT_LIMIT || term->share == 0) continue;
        if (fvdeg__abs(each->defect) <= (256 * FVDEG__EPS + 8 * sys->noise) * each->held_size)
            term->flux += each->defect, each->defect = 0;
    }
    for (fvdeg__species *each = sys->each; each < sys->each + fvdeg__width(sys); each++)
        if (FVDEG__FULL && each->loose &&
            fvdeg__abs(each->defect) <= (256 * FVDEG__EPS + 8 * sys->noise) * each->held_size)
            *each->loose += each->defect, each->defect = 0;
}

static const struct fvdeg__walls fvdeg__models_walls = {fvdeg__models_sample_walls, fvdeg__models_hold,
                                                        fvdeg__models_close_walls, fvdeg__models_settle};

// Evaluates the residual and the Jacobian at u. Returns whether they are numbers.
static int fvdeg__models_evaluate(fvdeg__system *sys, const fvdeg_real *u) {
    int finite = 1;
    sys->count.residuals++;
    memset(sys->held, 0, (size_t)sys->rows);
    for (int k = 0; k < fvdeg__width(sys); k++) sys->each[k].produced = sys->each[k].held_size = 0;
    for (int i = 0; i < sys->terms; i++) sys->term[i].flux = 0;
    sys->kind->assemble(sys, u);
    for (int k = 0; sys->load && k < fvdeg__width(sys); k++) {
        fvdeg_real produced = 0;
        for (int i = k; i < sys->rows; i += fvdeg__width(sys)) {
            sys->r[i] -= sys->load[i], sys->size[i] += fvdeg__abs(sys->load[i]);
            produced += sys->load[i];
        }
        sys->each[k].produced += produced;
    }
    (sys->walls ? sys->walls->close : sys->close)(sys, u);
    for (int k = 0; k < fvdeg__width(sys); k++) finite &= fvdeg__finite(sys->each[k].norm + sys->each[k].size);
    return finite;
}

// Writes B(u).
static void fvdeg__models_storage(const fvdeg__system *sys, const fvdeg_real *u, fvdeg_real *stored) {
    for (int site = 0; site < sys->v.sites; site++)
        for (int k = 0, row = fvdeg__volumes_node(&sys->v, site) * fvdeg__width(sys); k < fvdeg__width(sys); k++)
            stored[row + k] =
                (site < sys->v.nodes ? 0 : stored[row + k]) + sys->kind->site_storage(sys, site, u + row, k);
}

// Says why the last evaluation, at u, gave no number.
static fvdeg_status fvdeg__models_explain(fvdeg__system *sys, const fvdeg_real *u, fvdeg_error *err) {
#ifndef FVDEG_NO_MESSAGES
    fvdeg_real x[3], slope;
    int row = 0;
    if (sys->kind->explain) FVDEG__TRY(sys->kind->explain(sys, u, err));
    for (const fvdeg__term *term = sys->term; term < sys->term + sys->terms; term++)
        if (!fvdeg__finite(fvdeg__models_inflow(sys, term, u[term->row], &slope) + slope))
            return FVDEG__FAIL(err, FVDEG_BAD_LAW, "boundary %d: rate gives no number at u=%g", term->rule,
                               fvdeg__g(u[term->row]));
    while (row + 1 < sys->rows && fvdeg__finite(sys->r[row] + sys->size[row])) row++;
    fvdeg__volumes_point(&sys->v, row / fvdeg__width(sys), x);
    return FVDEG__FAIL(err, FVDEG_BAD_LAW, "a flux or its slope is no number at node %d %p, where %s=%g",
                       row / fvdeg__width(sys), sys->v.dim, x, sys->each[row % fvdeg__width(sys)].name,
                       fvdeg__g(u[row]));
#else
    return (void)sys, (void)u, fvdeg__status(err, FVDEG_BAD_LAW);
#endif
}

// -- The scalar equation.

typedef struct {
    void (*sites)(fvdeg__system *sys, const fvdeg_real *u);
    void (*faces)(fvdeg__system *sys); // null: sites does these too
    fvdeg_real *sums;                  // cell means only: two per node
    void (*means)(const fvdeg__volumes *v, const fvdeg_field *field, int material, fvdeg_real t, fvdeg_real *sums);
    fvdeg_real *dry; // per material: what is left out of b, namely a soil's residual water
    int *behind;     // limited slopes only: per end of a face, the next node along its line, or -1
} fvdeg__scalar;

// Puts the place before the cause in err: a material by its index in problem.materials.
static fvdeg_status fvdeg__models_in_material(int m, fvdeg_status status, fvdeg_error *err) {
    if (!err || !status) return status;
    return m ? FVDEG__FAIL(err, status, "material %d: %s", m - 1, err->text)
             : FVDEG__FAIL(err, status, "material: %s", err->text);
}

// Adds the flux g through a face, and the size of the terms that made it, to r and the Jacobian.
FVDEG__INLINE void fvdeg__models_add_face(fvdeg__system *sys, int face, fvdeg_flux g, fvdeg_real size) {
    const fvdeg__volumes *v = &sys->v;
    int i = fvdeg__volumes_node(v, v->end[2 * face]), j = fvdeg__volumes_node(v, v->end[2 * face + 1]);
    fvdeg_real *off = sys->jacobian.off;
    sys->r[i] += g.g, sys->r[j] -= g.g;
    sys->size[i] += size, sys->size[j] += size;
    sys->jacobian.diagonal[i] += g.da, sys->jacobian.diagonal[j] -= g.db;
    if (v->slot) off[v->slot[face]] += g.db, off[v->slot[face] ^ 1] -= g.da;
    else off[2 * face] = g.db, off[2 * face + 1] = -g.da;
    if (sys->record && face < v->own_faces) sys->record[face] = g.g;
}

// The flux through a face at the current samples. A contact passes what the flow carries, and the
// jump in u over its resistance.
FVDEG__INLINE fvdeg_flux fvdeg__models_flux(const fvdeg__system *sys, int face, fvdeg_real h, fvdeg_real *size) {
    const fvdeg__volumes *v = &sys->v;
    const fvdeg_sample *a = &sys->at[v->end[2 * face]], *b = &sys->at[v->end[2 * face + 1]];
    fvdeg_real q = v->q[face];
    fvdeg_flux g;
    if (face < v->faces - v->contacts) {
        g = sys->problem.flux(&sys->laws[v->material[v->end[2 * face]]], a, b, q, h);
    } else {
        g.g = (a->u - b->u) / h + q * (q > 0 ? a->f : b->f);
        g.da = 1 / h + fvdeg__max(q, 0) * a->df, g.db = fvdeg__min(q, 0) * b->df - 1 / h;
    }
    // The lesser of each pair: a flux may ignore an end that has run far off, and g has the rest.
    *size = fvdeg__min(fvdeg__abs(a->phi), fvdeg__abs(b->phi)) / fvdeg__abs(h) +
            fvdeg__abs(q) * fvdeg__min(fvdeg__abs(a->f), fvdeg__abs(b->f)) + fvdeg__abs(g.g) + fvdeg__abs(g.da * a->u) +
            fvdeg__abs(g.db * b->u);
    return g;
}

static void fvdeg__models_two_point(fvdeg__system *sys) {
    for (int face = 0; face < sys->v.faces; face++) {
        fvdeg_real size;
        fvdeg_flux g = fvdeg__models_flux(sys, face, sys->v.h[face], &size);
        fvdeg__models_add_face(sys, face, g, size);
    }
}

// A loop for the commonest layout, one site per node and one face per pair, around a flux that is
// inlined: differences of phi, with upwind convection if anything moves.
FVDEG__INLINE void fvdeg__models_plain_faces(fvdeg__system *sys, const fvdeg_sample *at, int moves, int sized) {
    const int *end = sys->v.end;
    const fvdeg_real *h = sys->v.h, *flow = sys->v.q;
    fvdeg_real *r = sys->r, *size = sys->size, *diagonal = sys->jacobian.diagonal, *off = sys->jacobian.off;
    FVDEG__EACH (sys->faces, face) {
        size_t slot = 2 * (size_t)face;
        int i = end[slot], j = end[slot + 1];
        fvdeg_real coupling = 1 / h[face], out = moves ? fvdeg__max(flow[face], 0) : 0,
                   in = moves ? out - flow[face] : 0;
        fvdeg_flux g = {(at[i].phi - at[j].phi) * coupling, at[i].k * coupling, -at[j].k * coupling};
        if (moves) g.g += out * at[i].f - in * at[j].f, g.da += out * at[i].df, g.db -= in * at[j].df;
        r[i] += g.g, r[j] -= g.g;
        diagonal[i] += g.da, diagonal[j] -= g.db;
        off[slot] = g.db, off[slot + 1] = -g.da;
        if (sized) {
            fvdeg_real terms =
                fvdeg__abs(at[i].phi * coupling) + fvdeg__abs(g.da * at[i].u) + fvdeg__abs(g.db * at[j].u);
            if (moves) terms += fvdeg__abs(flow[face] * at[i].f);
            size[i] += terms, size[j] += terms;
        }
    }
}

static void fvdeg__models_diffusion(fvdeg__system *sys) {
    if (sys->record) fvdeg__models_two_point(sys);
    else fvdeg__models_plain_faces(sys, sys->at, 0, !sys->skips_size);
}

static void fvdeg__models_upwind(fvdeg__system *sys) {
    if (sys->record) fvdeg__models_two_point(sys);
    else fvdeg__models_plain_faces(sys, sys->at, 1, !sys->skips_size);
}

// Diffusion element by element, and convection face by face.
static void fvdeg__models_elements(fvdeg__system *sys) {
    static const unsigned char ends[6][2] = {{0, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}, {2, 3}};
    const fvdeg__volumes *v = &sys->v;
    fvdeg_element e;
    e.corners = v->dim + 1, e.edges = v->stride, e.ends = ends;
    for (int s = 0; s < v->sites; s++) sys->at[s].dk = fvdeg__laws_dk(&sys->laws[v->material[s]], &sys->at[s]);
    for (int first = 0; first < v->faces; first += e.edges) {
        fvdeg_real out[4][4] = {{0}}; // what leaves one corner, by the u of another
        int site[4];
        for (int k = 0; k < e.edges; k++)
            site[ends[k][0]] = v->end[2 * (first + k)], site[ends[k][1]] = v->end[2 * (first + k) + 1];
        for (int c = 0; c < e.corners; c++) e.at[c] = &sys->at[site[c]];
        e.beta = v->beta + (size_t)first * (size_t)e.edges;
        sys->problem.element_flux(&sys->laws[v->material[site[0]]], &e);
        for (int k = 0; k < e.edges; k++) {
            fvdeg_flux g = {0, 0, 0};
            fvdeg_real size = 0;
            if (v->q[first + k] != 0) g = fvdeg__models_flux(sys, first + k, FVDEG_INF, &size);
            g.g += e.g[k];
            for (int c = 0; c < e.corners; c++) {
                out[ends[k][0]][c] += e.dg[k][c], out[ends[k][1]][c] -= e.dg[k][c];
                size += fvdeg__abs(e.dg[k][c] * e.at[c]->u);
            }
            fvdeg__models_add_face(sys, first + k, g, size + fvdeg__abs(e.g[k]));
        }
        for (int c = 0; c < e.corners; c++) sys->jacobian.diagonal[fvdeg__volumes_node(v, site[c])] += out[c][c];
        for (int k = 0; k < e.edges; k++) {
            sys->jacobian.off[v->slot[first + k]] += out[ends[k][0]][ends[k][1]];
            sys->jacobian.off[v->slot[first + k] ^ 1] += out[ends[k][1]][ends[k][0]];
        }
    }
}

// The reaction in one site at the value u, with its slope.
static fvdeg_real fvdeg__models_reaction(const fvdeg__system *sys, const fvdeg_laws *laws, int site, fvdeg_real u,
                                         fvdeg_real *slope) {
    fvdeg_real x[3], volume = sys->v.volume[site], rate;
    fvdeg__volumes_point(&sys->v, fvdeg__volumes_node(&sys->v, site), x);
    rate = fvdeg__laws_rate(laws, &laws->material->reaction, u, x, sys->t, slope);
    *slope *= volume;
    return rate * volume;
}

// Samples the laws of every site that is awake, and starts its node's row with storage and reaction.
static void fvdeg__models_sites(fvdeg__system *sys, const fvdeg_real *u) {
    const fvdeg__volumes *v = &sys->v;
    const int all[4] = {0, v->sites, 0, 0};
    fvdeg_real *diagonal = sys->jacobian.diagonal, b[2], slope, grain = 0;
    FVDEG__EACH (v->sites > v->nodes ? all : sys->nodes, s) {
        const fvdeg_laws *laws = &sys->laws[v->material[s]];
        int i = fvdeg__volumes_node(v, s);
        fvdeg__laws_sample(laws, u[i], &sys->at[s], b);
        b[0] *= v->capacity[s], b[1] *= v->capacity[s] * sys->sigma, grain += fvdeg__abs(b[1] * u[i]);
        if (i == s) sys->stored[i] = b[0], diagonal[i] = b[1], sys->r[i] = sys->size[i] = 0;
        else sys->stored[i] += b[0], diagonal[i] += b[1];
        if (laws->material->reaction.fn) {
            fvdeg_real loss = fvdeg__models_reaction(sys, laws, s, u[i], &slope);
            sys->r[i] += loss, sys->size[i] += fvdeg__abs(loss), diagonal[i] += slope;
            sys->each->produced -= loss, sys->each->loose = &sys->each->produced;
            sys->each->held_size += fvdeg__abs(loss) + fvdeg__abs(slope * u[i]);
        }
    }
    sys->each->grain = grain;
}

// The same for one material whose only law is phi; square says that this is fvdeg_power(2).
FVDEG__INLINE void fvdeg__models_phi_loop(fvdeg__system *sys, fvdeg_sample *at, const fvdeg_real *u, int square) {
    const fvdeg_real *capacity = sys->v.capacity, sigma = sys->sigma;
    const fvdeg_law *phi = &sys->laws->material->phi;
    fvdeg_real *stored = sys->stored, *diagonal = sys->jacobian.diagonal, *r = sys->r, *size = sys->size;
    FVDEG__EACH (sys->nodes, i) {
        at[i].phi = square ? fvdeg__laws_square(phi, u[i], &at[i].k) : fvdeg__laws_at(sys->laws, phi, u[i], &at[i].k);
        at[i].u = at[i].f = u[i], at[i].df = 1;
        stored[i] = capacity[i] * u[i], diagonal[i] = capacity[i] * sigma, r[i] = size[i] = 0;
    }
}

static void fvdeg__models_phi_sites(fvdeg__system *sys, const fvdeg_real *u) {
    if (sys->laws->material->phi.built_in == fvdeg__laws_square) fvdeg__models_phi_loop(sys, sys->at, u, 1);
    else fvdeg__models_phi_loop(sys, sys->at, u, 0);
}

// For firmware, a whole line with the upwind flux, where face i joins the nodes i and i + 1. The materials are van
// Genuchten's soils, or have only a built-in phi. A soil's sample keeps theta and its slope in phi and k, so that it
// need not be taken again where u is as it was.
FVDEG__INLINE void fvdeg__models_line_sites(fvdeg__system *sys, const fvdeg_real *u, int is_soil) {
    const fvdeg__volumes *v = &sys->v;
    const fvdeg_material *m = NULL;
    fvdeg_sample *at = sys->at;
    fvdeg__laws_curve full = {1, 0, 0, 1};
    for (int s = 0, last = -1, sites = v->sites; s < sites; s++, at++) {
        int i = fvdeg__volumes_node(v, s);
        fvdeg_real b, db;
        if (v->material[s] != last) {
            m = sys->laws[last = v->material[s]].material;
            if (is_soil) full = fvdeg__laws_entry(&m->soil);
        }
        if (!is_soil) {
            at->u = at->f = u[i], at->df = 1, at->phi = m->phi.built_in(&m->phi, u[i], &at->k);
        } else if (at->u != u[i] || at->f == 0) {
            fvdeg_moisture water = fvdeg__laws_genuchten(&m->soil, &full, u[i]);
            if (u[i] >= 0) water.theta += m->soil.storage * u[i], water.dtheta += m->soil.storage;
            at->u = u[i], at->phi = water.theta, at->k = water.dtheta, at->f = water.k, at->df = water.dk;
        }
        b = (is_soil ? at->phi : at->u) * v->capacity[s], db = (is_soil ? at->k : 1) * (v->capacity[s] * sys->sigma);
        if (i == s) sys->r[i] = sys->size[i] = 0;
        else b += sys->stored[i], db += sys->jacobian.diagonal[i];
        sys->stored[i] = b, sys->jacobian.diagonal[i] = db;
    }
}

FVDEG__INLINE void fvdeg__models_line_faces(fvdeg__system *sys, int is_soil) {
    const int *end = sys->v.end;
    const fvdeg_real *h = sys->v.h, *flow = sys->v.q, *stop = flow + sys->v.faces;
    fvdeg_real *r = sys->r, *size = sys->size, *diagonal = sys->jacobian.diagonal, *off = sys->jacobian.off;
    for (; flow < stop; flow++, end += 2, r++, size++, diagonal++, off += 2) {
        const fvdeg_sample *a = &sys->at[end[0]], *b = &sys->at[end[1]];
        fvdeg_real per = 1 / *h++, q = *flow, mean = per * (a->f + b->f) / 2, half = per * (a->u - b->u) / 2, terms;
        fvdeg_flux g = {per * (a->phi - b->phi), per * a->k, -per * b->k};
        if (is_soil) g = fvdeg__fluxes_make(mean * (a->u - b->u), half * a->df + mean, half * b->df - mean);
        if (q > 0) g.g += q * a->f, g.da += q * a->df;
        else g.g += q * b->f, g.db += q * b->df;
        terms = fvdeg__abs(q * a->f) + fvdeg__abs(g.da * a->u) + fvdeg__abs(g.db * b->u);
        if (!is_soil) terms += fvdeg__abs(per * a->phi);
        r[0] += g.g, r[1] -= g.g, size[0] += terms, size[1] += terms;
        diagonal[0] += g.da, diagonal[1] -= g.db, off[0] = g.db, off[1] = -g.da;
        if (sys->record) sys->record[flow - sys->v.q] = g.g;
    }
}

static void fvdeg__models_soil_line(fvdeg__system *sys, const fvdeg_real *u) {
    fvdeg__models_line_sites(sys, u, 1), fvdeg__models_line_faces(sys, 1);
}

static void fvdeg__models_phi_line(fvdeg__system *sys, const fvdeg_real *u) {
    fvdeg__models_line_sites(sys, u, 0), fvdeg__models_line_faces(sys, 0);
}

static void fvdeg__models_scalar_assemble(fvdeg__system *sys, const fvdeg_real *u) {
    const fvdeg__scalar *scalar = (const fvdeg__scalar *)sys->model;
    scalar->sites(sys, u);
    if (sys->v.slot) memset(sys->jacobian.off, 0, 2 * (size_t)sys->v.pairs * sizeof *u);
    if (scalar->faces) scalar->faces(sys);
}

static fvdeg_real fvdeg__models_scalar_storage(const fvdeg__system *sys, int site, const fvdeg_real *u, int species) {
    const fvdeg_material *m = sys->laws[sys->v.material[site]].material;
    fvdeg_real b = u[species];
    if (m->soil.model) b = m->soil.model(&m->soil, b).theta + m->soil.storage * fvdeg__max(b, 0);
    else if (fvdeg__laws_set(&m->b)) b = fvdeg__laws_value(&m->b, b);
    return b * sys->v.capacity[site];
}

// Tames a step from base to u in dry soil, where theta is a power of the suction and the head is a
// poor variable. A step that wets is taken in theta, if bend is set. One that dries at most doubles
// the suction, and where next to no water is left, needs the node's residual (if given) to ask for it.
static void fvdeg__models_tame(const fvdeg__system *sys, const fvdeg_real *base, fvdeg_real *u, const fvdeg_real *r,
                               int bend) {
    for (int i = 0; i < sys->rows; i++) {
        const fvdeg_soil *soil = &sys->laws[sys->v.material[i]].material->soil;
        fvdeg_real dryness = -soil->alpha * base[i], share = (base[i] - u[i]) / base[i];
        if (!(dryness > 1)) {
            if (-soil->alpha * (u[i] + soil->air_entry) > 2) u[i] = -2 / soil->alpha - soil->air_entry;
        } else if (share < 0) {
            u[i] = fvdeg__max(u[i], base[i] * (dryness > 10 && r && r[i] <= 0 ? FVDEG__R(1.001) : 2));
        } else if (bend && share > FVDEG__R(0.1)) {
            fvdeg_real power = soil->n > 0 ? fvdeg__max(soil->n - 1, FVDEG__R(0.3)) : dryness;
            u[i] = base[i] * fvdeg__exp(-fvdeg__log(1 + power * share) / power);
        }
    }
}

// A field at a node: its mean if the sums for that have been taken, else its value there.
static fvdeg_status fvdeg__models_field(const fvdeg__system *sys, const fvdeg_field *field, const fvdeg_real *sums,
                                        const char *name, int node, fvdeg_real *value, fvdeg_error *err) {
    fvdeg_real x[3];
    if (!FVDEG__FULL || !field->fn) sums = NULL;
    fvdeg__volumes_point(&sys->v, node, x);
    *value = sums && sums[2 * node + 1] > 0 ? sums[2 * node] / sums[2 * node + 1] : fvdeg__field_at(field, x, sys->t);
    if (fvdeg__finite(*value)) return FVDEG_OK;
    return FVDEG__FAIL(err, FVDEG_BAD_LAW, "%s is %g at %p, t=%g", name, fvdeg__g(*value), sys->v.dim, x,
                       fvdeg__g(sys->t));
}

// Writes a field at each site of one material (-1: all): its mean if there is room in sums to take that.
static fvdeg_status fvdeg__models_sample(const fvdeg__system *sys, const fvdeg_field *field, const char *name, int m,
                                         fvdeg_real *sums, fvdeg_real *values, fvdeg_error *err) {
    const fvdeg__volumes *v = &sys->v;
    if (sums && field->fn) fvdeg__volumes_means(v, field, m, sys->t, sums);
    for (int s = 0; s < v->sites; s++)
        if (m < 0 || (v->material[s] == m && v->volume[s] != 0))
            FVDEG__TRY(fvdeg__models_field(sys, field, sums, name, fvdeg__volumes_node(v, s), &values[s], err));
    return FVDEG_OK;
}

// Fills sys->sources, unless they are steady and known.
static fvdeg_status fvdeg__models_sources(fvdeg__system *sys, fvdeg_real *sums, fvdeg_error *err) {
    for (int m = 0; m <= sys->problem.material_count && !sys->knows_sources; m++) {
        const fvdeg_field *source = &fvdeg__volumes_material(&sys->problem, m)->source;
        FVDEG__TRY(
            fvdeg__models_in_material(m, fvdeg__models_sample(sys, source, "source", m, sums, sys->sources, err), err));
    }
    sys->knows_sources = sys->problem.steady_sources;
    return FVDEG_OK;
}

// In place of the next one, for steady sources.
static fvdeg_status fvdeg__models_steady_prepare(fvdeg__system *sys, fvdeg_error *err) {
    const fvdeg__volumes *v = &sys->v;
    FVDEG__TRY(fvdeg__models_sources(sys, ((const fvdeg__scalar *)sys->model)->sums, err));
    for (int m = 0; m <= sys->problem.material_count; m++) sys->changed |= sys->laws[m].material->reaction.fn != NULL;
    for (int s = 0; sys->load && s < v->sites; s++)
        sys->load[fvdeg__volumes_node(v, s)] += sys->sources[s] * v->volume[s];
    return FVDEG_OK;
}

static fvdeg_status fvdeg__models_scalar_prepare(fvdeg__system *sys, fvdeg_error *err) {
    const fvdeg__scalar *scalar = (const fvdeg__scalar *)sys->model;
    const fvdeg__volumes *v = &sys->v;
    for (int m = 0; m <= sys->problem.material_count; m++) {
        const fvdeg_material *material = sys->laws[m].material;
        const fvdeg_field *source = &material->source;
        sys->changed |= source->fn || material->reaction.fn;
        if (!source->fn && source->value == 0) continue;
        if (source->fn && scalar->sums) scalar->means(v, source, m, sys->t, scalar->sums);
        for (int s = 0; s < v->sites; s++) {
            int node = fvdeg__volumes_node(v, s);
            fvdeg_real value;
            if (v->material[s] != m || v->volume[s] == 0) continue;
            FVDEG__TRY(fvdeg__models_in_material(
                m, fvdeg__models_field(sys, source, scalar->sums, "source", node, &value, err), err));
            sys->load[node] += value * v->volume[s];
        }
    }
    return FVDEG_OK;
}

// The name of the first law that is no number in a sample, or null.
static const char *fvdeg__models_bad_law(const fvdeg_material *m, const fvdeg_sample *at, const fvdeg_real b[2]) {
    if (!fvdeg__finite(b[0] + b[1])) return m->soil.model ? "the soil" : "b";
    if (!fvdeg__finite(at->phi + at->k + at->dk))
        return m->soil.model ? "the soil" : fvdeg__laws_set(&m->k) ? "k" : "phi";
    return fvdeg__finite(at->f + at->df) ? NULL : "f";
}

static fvdeg_status fvdeg__models_scalar_explain(fvdeg__system *sys, const fvdeg_real *u, fvdeg_error *err) {
    const fvdeg__volumes *v = &sys->v;
    for (int s = 0; s < v->sites; s++) {
        const fvdeg_laws *laws = &sys->laws[v->material[s]];
        fvdeg_real value = u[fvdeg__volumes_node(v, s)], b[2], x[3], slope;
        const char *name;
        fvdeg_sample at;
        fvdeg__laws_sample(laws, value, &at, b);
        name = fvdeg__models_bad_law(laws->material, &at, b);
        if (!name && !fvdeg__finite(fvdeg__models_reaction(sys, laws, s, value, &slope) + slope)) name = "reaction";
        if (!name) continue;
        fvdeg__volumes_point(v, fvdeg__volumes_node(v, s), x);
        return fvdeg__models_in_material(
            v->material[s],
            FVDEG__FAIL(err, FVDEG_BAD_LAW, "%s gives no number at u=%g, at %p", name, fvdeg__g(value), v->dim, x),
            err);
    }
    for (int f = 0; f < v->faces; f++)
        if (!fvdeg__finite(v->q[f]))
            return FVDEG__FAIL(err, FVDEG_BAD_LAW, "the velocity is no number on face %d at t=%g", f, fvdeg__g(sys->t));
    return FVDEG_OK;
}

#ifdef FVDEG_NO_MESSAGES
#define FVDEG__IF_MESSAGES(function) (0 ? (function) : NULL)
#else
#define FVDEG__IF_MESSAGES(function) function
#endif

// In dry soil the residual water would swallow all digits of what can move. If the model only adds
// it, takes it out of the solver's copy of the soil, and returns it.
static fvdeg_real fvdeg__models_drain(fvdeg_soil *soil) {
    fvdeg_soil drained = *soil;
    fvdeg_real residual = soil->theta_r, head;
    if (!soil->model || !(soil->alpha > 0)) return 0;
    drained.theta_r = 0, drained.theta_s -= residual, head = -2 / soil->alpha;
    if (fvdeg__abs(soil->model(soil, head).theta - soil->model(&drained, head).theta - residual) >
        4 * FVDEG__EPS * soil->theta_s)
        return 0;
    *soil = drained;
    return residual;
}

static fvdeg_status fvdeg__models_scalar_create(fvdeg__system *sys, fvdeg__pool *pool, fvdeg_error *err) {
    const fvdeg_problem *p = &sys->problem;
    fvdeg__scalar *scalar = (fvdeg__scalar *)sys->model;
    sys->laws = FVDEG__TAKE(pool, fvdeg_laws, p->material_count + 1);
    scalar->dry = FVDEG__TAKE(pool, fvdeg_real, p->material_count + 1);
    sys->at = FVDEG__TAKE(pool, fvdeg_sample, sys->v.sites);
    if (FVDEG__FULL && scalar->means) scalar->sums = FVDEG__TAKE_EACH(pool, fvdeg_real, sys->v.nodes, 2);
    FVDEG__TRY(fvdeg__pool_check(pool, err));

    sys->each->name = "u", sys->close = fvdeg__models_close_one;
    for (int m = 0; m <= p->material_count; m++) sys->laws[m].material = fvdeg__volumes_material(p, m);
    if (FVDEG__FULL && scalar->sums && p->initial.fn) scalar->means(&sys->v, &p->initial, -1, sys->t, scalar->sums);
    for (int i = 0; i < sys->rows; i++)
        FVDEG__TRY(fvdeg__models_field(sys, &p->initial, scalar->sums, "initial", i, &sys->u[i], err));
    return FVDEG_OK;
}

static const struct fvdeg__model_kind fvdeg__models_scalar = {NULL,
                                                              fvdeg__models_scalar_create,
                                                              NULL,
                                                              fvdeg__models_scalar_storage,
                                                              fvdeg__models_scalar_assemble,
                                                              FVDEG__IF_MESSAGES(fvdeg__models_scalar_explain),
                                                              NULL,
                                                              NULL};

// >>species =======================================================================================
// The assembly of blocks, for every system; and the system whose terms are the user's callbacks.

#define FVDEG__SPECIES_MOST 256

static void fvdeg__species_clear(fvdeg__system *sys) {
    size_t n = (size_t)sys->species, bytes = (size_t)sys->rows * sizeof *sys->r;
    memset(sys->stored, 0, bytes), memset(sys->r, 0, bytes), memset(sys->size, 0, bytes);
    memset(sys->jacobian.diagonal, 0, bytes * n);
    memset(sys->jacobian.off, 0, 2 * (size_t)sys->v.pairs * n * n * sizeof *sys->r);
}

// Adds weight times a loss, with its slopes by the node's values u, to row k of a node. Returns it.
FVDEG__INLINE fvdeg_real fvdeg__species_add_loss(fvdeg__system *sys, int n, int node, int k, const fvdeg_real *u,
                                                 fvdeg_real weight, fvdeg_real loss, const fvdeg_real *slope) {
    fvdeg_real *block_row = sys->jacobian.diagonal + (size_t)(node * n + k) * (size_t)n, size = fvdeg__abs(loss);
    for (int j = 0; j < n; j++) block_row[j] += weight * slope[j], size += fvdeg__abs(slope[j] * u[j]);
    size *= fvdeg__abs(weight);
    sys->r[node * n + k] += weight * loss, sys->size[node * n + k] += size, sys->each[k].held_size += size;
    return weight * loss;
}

// Adds weight times the flux g of species k through a face. ab holds the values at both its ends,
// slope the derivatives by those, and size the size of any terms that these do not reveal.
FVDEG__INLINE void fvdeg__species_add_flux(fvdeg__system *sys, int n, int face, int k, const fvdeg_real *ab,
                                           fvdeg_real weight, fvdeg_real g, const fvdeg_real *slope, fvdeg_real size) {
    const fvdeg__volumes *v = &sys->v;
    size_t width = (size_t)n, slot = (size_t)fvdeg__volumes_slot(v, face);
    int a = fvdeg__volumes_node(v, v->end[2 * face]) * n + k, b = fvdeg__volumes_node(v, v->end[2 * face + 1]) * n + k;
    fvdeg_real *aa = sys->jacobian.diagonal + (size_t)a * width, *bb = sys->jacobian.diagonal + (size_t)b * width;
    fvdeg_real *by_b = sys->jacobian.off + (slot * width + (size_t)k) * width;
    fvdeg_real *by_a = sys->jacobian.off + ((slot ^ 1) * width + (size_t)k) * width;
    for (int j = 0; j < n; j++) {
        fvdeg_real da = weight * slope[j], db = weight * slope[n + j];
        aa[j] += da, by_b[j] += db, by_a[j] -= da, bb[j] -= db;
        size += fvdeg__abs(slope[j] * ab[j]) + fvdeg__abs(slope[n + j] * ab[n + j]);
    }
    size = fvdeg__abs(weight) * (size + fvdeg__abs(g));
    sys->r[a] += weight * g, sys->r[b] -= weight * g, sys->size[a] += size, sys->size[b] += size;
    if (sys->record && face < v->own_faces && k == sys->record_species) sys->record[face] = weight * g;
}

// -- Callbacks.

enum { FVDEG__STORAGE, FVDEG__REACTION, FVDEG__EXCHANGE, FVDEG__FLUX };

typedef struct {
    fvdeg_species d;
    unsigned char *lives; // per site and species
    fvdeg_real *normals;  // three per patch
    fvdeg_real *sums, *field, *scale;
    fvdeg_real *in, *out, *other, *slopes; // of one call: 2n, n, n and 2n^2 entries
    int fault, fault_species;              // 1 + the first callback that gave no number, or 0
    fvdeg_place fault_at;
    fvdeg_real fault_u;
} fvdeg__callbacks;

static fvdeg_place fvdeg__species_place(const fvdeg__system *sys, int site) {
    fvdeg_place at = {{0}, sys->t, sys->v.tag[site], -1, {0}, 0, FVDEG_INF, ((fvdeg__callbacks *)sys->model)->d.user};
    fvdeg__volumes_point(&sys->v, fvdeg__volumes_node(&sys->v, site), at.x);
    return at;
}

// Calls a callback, or the one for its slopes, at c->in. Returns 0 if there is none.
static int fvdeg__species_call(const fvdeg__callbacks *c, int which, int slopes, const fvdeg_place *at,
                               fvdeg_real *out) {
    fvdeg_node_fn *const all[][3] = {{c->d.storage, c->d.reaction, c->d.inflow},
                                     {c->d.storage_slopes, c->d.reaction_slopes, c->d.inflow_slopes}};
    fvdeg_node_fn *local = which == FVDEG__FLUX ? NULL : all[slopes][which];
    fvdeg_face_fn *flux = which != FVDEG__FLUX ? NULL : slopes ? c->d.flux_slopes : c->d.flux;
    int n = c->d.count, plain = which == FVDEG__STORAGE && !c->d.storage;
    memset(out, 0, (size_t)(slopes ? 2 * n * n : n) * sizeof *out);
    if (local) local(c->in, at, out);
    if (flux) flux(c->in, c->in + n, at, out);
    for (int k = 0; k < n && plain; k++) out[slopes ? k * n + k : k] = slopes ? 1 : c->in[k];
    return local || flux || plain;
}

// Column j of the slopes, by a difference that stays in the range. The step follows the value, down
// to a share of its species' scale. Without any scale, it grows until rounding hides it no more.
static void fvdeg__species_difference(const fvdeg__system *sys, int which, const fvdeg_place *at, int j, int width) {
    const fvdeg__callbacks *c = (const fvdeg__callbacks *)sys->model;
    int n = sys->species, k = j < n ? j : j - n;
    fvdeg_range range = sys->each[k].bounds;
    fvdeg_real u = c->in[j], size = fvdeg__max(fvdeg__abs(u), c->scale[k] / 64);
    int is_blind = size < FVDEG__TINY / FVDEG__EPS, shows = 0;
    fvdeg_real step = FVDEG__ROOT_EPS * (is_blind ? 1 : size);
    for (int tries = 0; !shows && tries < 5; tries++, step /= FVDEG__ROOT_EPS) {
        fvdeg_real to =
            fvdeg__clamp(range.hi - u >= fvdeg__min(step, u - range.lo) ? u + step : u - step, range.lo, range.hi);
        c->in[j] = to, shows = !is_blind;
        fvdeg__species_call(c, which, 0, at, c->other);
        for (int i = 0; i < n; i++) {
            fvdeg_real rise = c->other[i] - c->out[i];
            if (tries == 0 || fvdeg__finite(rise)) c->slopes[i * width + j] = rise / (to - u);
            shows |= !(fvdeg__abs(rise) <= 100 * FVDEG__EPS * fvdeg__abs(c->out[i]));
        }
    }
    c->in[j] = u;
}

// Leaves a callback's values at c->in in c->out and their slopes in c->slopes, with nothing for the
// species that do not live in the site. Returns 0 if there is no such callback.
static int fvdeg__species_evaluate(const fvdeg__system *sys, int which, int site, const fvdeg_place *at) {
    fvdeg__callbacks *c = (fvdeg__callbacks *)sys->model;
    int n = sys->species, width = which == FVDEG__FLUX ? 2 * n : n, given;
    const unsigned char *lives = c->lives + (size_t)site * (size_t)n;
    if (!fvdeg__species_call(c, which, 0, at, c->out)) return 0;
    given = fvdeg__species_call(c, which, 1, at, c->slopes);
    for (int j = 0; j < width && !given; j++)
        if (lives[j < n ? j : j - n]) fvdeg__species_difference(sys, which, at, j, width);
    for (int k = 0; k < n; k++) {
        fvdeg_real sum = c->out[k] = lives[k] ? c->out[k] : 0, *slope = c->slopes + k * width;
        for (int j = 0; j < width; j++) sum += slope[j] = lives[k] && lives[j < n ? j : j - n] ? slope[j] : 0;
        if (!fvdeg__finite(sum) && !c->fault)
            c->fault = 1 + which, c->fault_species = k, c->fault_at = *at, c->fault_u = c->in[k];
    }
    return 1;
}

// Copies the values of a site's node to the first or the second half of c->in.
static int fvdeg__species_load(const fvdeg__system *sys, const fvdeg_real *u, int site, int half) {
    int n = sys->species, node = fvdeg__volumes_node(&sys->v, site);
    memcpy(((fvdeg__callbacks *)sys->model)->in + half * n, u + node * n, (size_t)n * sizeof *u);
    return node;
}

static void fvdeg__species_site(fvdeg__system *sys, const fvdeg_real *u, int site) {
    const fvdeg__callbacks *c = (const fvdeg__callbacks *)sys->model;
    int n = sys->species, node = fvdeg__species_load(sys, u, site, 0);
    fvdeg_place at = fvdeg__species_place(sys, site);
    fvdeg__species_evaluate(sys, FVDEG__STORAGE, site, &at);
    for (int k = 0; k < n; k++) {
        sys->stored[node * n + k] += sys->v.capacity[site] * c->out[k];
        fvdeg__species_add_loss(sys, n, node, k, c->in, sys->sigma * sys->v.capacity[site], 0, c->slopes + k * n);
    }
    if (!fvdeg__species_evaluate(sys, FVDEG__REACTION, site, &at)) return;
    for (int k = 0; k < n; k++)
        sys->each[k].produced -=
            fvdeg__species_add_loss(sys, n, node, k, c->in, sys->v.volume[site], c->out[k], c->slopes + k * n);
}

// A face's area times its tensor is its length over its h. One that only carries a flow has h = inf.
static void fvdeg__species_face(fvdeg__system *sys, const fvdeg_real *u, int face) {
    const fvdeg__callbacks *c = (const fvdeg__callbacks *)sys->model;
    const fvdeg__volumes *v = &sys->v;
    int n = sys->species, site = v->end[2 * face];
    fvdeg_place at = fvdeg__species_place(sys, site);
    fvdeg_real e[3], length, area;
    fvdeg__volumes_offset(v, fvdeg__species_load(sys, u, site, 0), fvdeg__species_load(sys, u, v->end[2 * face + 1], 1),
                          e);
    length = fvdeg__sqrt(fvdeg__dot(e, e)), area = length / fvdeg__abs(v->h[face]);
    if (area == 0 && (v->q[face] == 0 || length == 0)) return;
    if (area == 0) area = 1;
    fvdeg__shift(at.x, FVDEG__R(0.5), e), fvdeg__shift(at.normal, 1 / length, e);
    at.h = v->h[face] * area, at.q = v->q[face] / area;
    fvdeg__species_evaluate(sys, FVDEG__FLUX, site, &at);
    for (int k = 0; k < n; k++)
        fvdeg__species_add_flux(sys, n, face, k, c->in, area, c->out[k], c->slopes + 2 * n * k, 0);
}

static void fvdeg__species_term(fvdeg__system *sys, const fvdeg_real *u, fvdeg__term *term) {
    const fvdeg__callbacks *c = (const fvdeg__callbacks *)sys->model;
    const fvdeg__patch *patch = &sys->v.patch[term->patch];
    fvdeg_condition condition = sys->problem.boundaries[term->rule].condition;
    int n = sys->species, k = term->row % n, passes = condition == FVDEG_OUTFLOW;
    fvdeg_place at = fvdeg__species_place(sys, patch->site);
    fvdeg_real *slope = c->slopes + (passes ? 2 * n : n) * k;
    if (condition == FVDEG_DIRICHLET || patch->area == 0) return;
    fvdeg__species_load(sys, u, patch->site, 0), fvdeg__species_load(sys, u, patch->site, 1);
    memcpy(at.x, patch->x, sizeof at.x), memcpy(at.normal, c->normals + 3 * term->patch, sizeof at.normal);
    at.boundary = term->rule, at.q = patch->q / patch->area;
    if (!fvdeg__species_evaluate(sys, passes ? FVDEG__FLUX : FVDEG__EXCHANGE, patch->site, &at)) return;
    for (int j = 0; j < n && passes; j++) slope[j] += slope[n + j];
    term->flux = -fvdeg__species_add_loss(sys, n, term->row / n, k, c->in, passes ? patch->area : -patch->area,
                                          c->out[k], slope);
}

static void fvdeg__species_assemble(fvdeg__system *sys, const fvdeg_real *u) {
    fvdeg__callbacks *c = (fvdeg__callbacks *)sys->model;
    fvdeg__species_clear(sys);
    c->fault = 0;
    for (int k = 0; k < sys->species; k++) {
        if (c->d.reaction) sys->each[k].loose = &sys->each[k].produced;
        c->scale[k] = c->d.unknowns[k].scale;
        for (int i = k; i < sys->rows && c->d.unknowns[k].scale == 0; i += sys->species)
            c->scale[k] = fvdeg__max(c->scale[k], fvdeg__abs(u[i]));
    }
    for (int site = 0; site < sys->v.sites; site++)
        if (sys->v.volume[site] != 0) fvdeg__species_site(sys, u, site);
    for (int face = 0; face < sys->v.faces && c->d.flux; face++) fvdeg__species_face(sys, u, face);
    for (int i = 0; i < sys->terms; i++) fvdeg__species_term(sys, u, &sys->term[i]);
}

static fvdeg_status fvdeg__species_explain(fvdeg__system *sys, const fvdeg_real *u, fvdeg_error *err) {
    static const char names[][9] = {"storage", "reaction", "inflow", "flux"};
    const fvdeg__callbacks *c = (const fvdeg__callbacks *)sys->model;
    if (!c->fault) return (void)u, FVDEG_OK;
    return FVDEG__FAIL(err, FVDEG_BAD_LAW, "%s or its slope gives no number for %s=%g, at %p in region %d",
                       names[c->fault - 1], sys->each[c->fault_species].name, fvdeg__g(c->fault_u), sys->v.dim,
                       c->fault_at.x, c->fault_at.region);
}

// What a site holds of species k at the values in c->in.
static fvdeg_real fvdeg__species_held(const fvdeg__system *sys, int site, int k) {
    const fvdeg__callbacks *c = (const fvdeg__callbacks *)sys->model;
    fvdeg_place at = fvdeg__species_place(sys, site);
    if (!c->lives[(size_t)site * (size_t)sys->species + (size_t)k] || sys->v.volume[site] == 0) return 0;
    fvdeg__species_call(c, FVDEG__STORAGE, 0, &at, c->out);
    return sys->v.capacity[site] * c->out[k];
}

static fvdeg_real fvdeg__species_storage(const fvdeg__system *sys, int site, const fvdeg_real *u, int species) {
    memcpy(((fvdeg__callbacks *)sys->model)->in, u, (size_t)sys->species * sizeof *u);
    return fvdeg__species_held(sys, site, species);
}

// B with one species at an end of its range, and the others as they are.
static void fvdeg__species_storage_bounds(fvdeg__system *sys, fvdeg_real *least, fvdeg_real *most) {
    for (int site = 0; site < sys->v.sites; site++)
        for (int end = 0; end < 2 * sys->species; end++) {
            int k = end / 2, row = fvdeg__species_load(sys, sys->u, site, 0) * sys->species + k;
            fvdeg_real u = end % 2 ? sys->each[k].bounds.hi : sys->each[k].bounds.lo,
                       *sum = (end % 2 ? most : least) + row;
            ((fvdeg__callbacks *)sys->model)->in[k] = u;
            *sum = (site < sys->v.nodes ? 0 : *sum) + (fvdeg__finite(u) ? fvdeg__species_held(sys, site, k) : u);
        }
}

static fvdeg_status fvdeg__species_prepare(fvdeg__system *sys, fvdeg_error *err) {
    const fvdeg__callbacks *c = (const fvdeg__callbacks *)sys->model;
    for (int k = 0, n = sys->species; k < n; k++) {
        const fvdeg_field *source = &c->d.unknowns[k].source;
        if (!source->fn && source->value == 0) continue;
        FVDEG__TRY(fvdeg__models_sample(sys, source, "source", -1, c->sums, c->field, err));
        for (int s = 0; s < sys->v.sites; s++)
            if (c->lives[(size_t)s * (size_t)n + (size_t)k])
                sys->load[fvdeg__volumes_node(&sys->v, s) * n + k] += sys->v.volume[s] * c->field[s];
    }
    return FVDEG_OK;
}

static fvdeg_status fvdeg__species_plan(fvdeg__system *sys, fvdeg_error *err) {
    const fvdeg_species *d = (const fvdeg_species *)sys->problem.model.description;
    FVDEG__REQUIRE(d && d->count > 0 && d->count <= FVDEG__SPECIES_MOST,
                   "the species' description is null, or its count is not from 1 to %d", FVDEG__SPECIES_MOST);
    FVDEG__REQUIRE((d->storage || !d->storage_slopes) && (d->flux || !d->flux_slopes) &&
                       (d->reaction || !d->reaction_slopes) && (d->inflow || !d->inflow_slopes),
                   "the species have slopes for a callback that is null");
    FVDEG__REQUIRE(!sys->problem.initial.fn && sys->problem.initial.value == 0 && !sys->problem.material.source.fn &&
                       sys->problem.material.source.value == 0,
                   "initial and source belong to each of the species' unknowns, not to the problem");
    for (int k = 0; d->unknowns && k < d->count; k++) {
        const fvdeg_unknown *unknown = &d->unknowns[k];
        FVDEG__REQUIRE(unknown->range.lo <= unknown->range.hi && unknown->scale >= 0 && fvdeg__finite(unknown->scale),
                       "unknown %d: range.lo must be below range.hi, and scale finite and not negative", k);
        FVDEG__REQUIRE(unknown->regions ? unknown->region_count > 0 : !unknown->region_count,
                       "unknown %d: regions and region_count must be set together", k);
        for (int i = 0; i < unknown->region_count; i++)
            FVDEG__REQUIRE(!unknown->regions[i] ||
                               fvdeg__mesh_find_group(sys->problem.mesh, 0, NULL, unknown->regions[i]) >= 0,
                           "unknown %d: the mesh has no region with the tag %d", k, unknown->regions[i]);
    }
    sys->close = fvdeg__models_close_all;
    sys->species = d->count, sys->v.interfaces = FVDEG__BETWEEN_REGIONS;
    sys->varies |= d->reaction || d->inflow;
    return FVDEG_OK;
}

// Gives species k its name, range, sites and initial values. Where it does not live, it stays zero.
static fvdeg_status fvdeg__species_settle(fvdeg__system *sys, int k, fvdeg__pool *pool, fvdeg_error *err) {
    const fvdeg__callbacks *c = (const fvdeg__callbacks *)sys->model;
    const fvdeg_unknown *unknown = &c->d.unknowns[k];
    fvdeg_range range = sys->each[k].bounds = fvdeg__bounds(unknown->range);
    size_t length = unknown->name ? strlen(unknown->name) : 4;
    fvdeg__text name;
    sys->each[k].name = name.at = FVDEG__TAKE(pool, char, length + 1);
    FVDEG__TRY(fvdeg__pool_check(pool, err));
    name.end = name.at + length;
    fvdeg__text_put(&name, unknown->name ? unknown->name : "u", length);
    if (!unknown->name) fvdeg__text_integer(&name, 0, (size_t)k);
    sys->varies |= unknown->source.fn != NULL;
    FVDEG__TRY(fvdeg__models_sample(sys, &unknown->initial, "initial", -1, c->sums, c->field, err));
    for (int s = 0; s < sys->v.sites; s++) {
        int lives = !unknown->regions;
        for (int i = 0; i < unknown->region_count; i++) lives |= unknown->regions[i] == sys->v.tag[s];
        c->lives[(size_t)s * (size_t)sys->species + (size_t)k] = (unsigned char)lives;
        if (lives || s < sys->v.nodes)
            sys->u[fvdeg__volumes_node(&sys->v, s) * sys->species + k] =
                lives ? c->field[s] : fvdeg__clamp(0, range.lo, range.hi);
    }
    return FVDEG_OK;
}

static fvdeg_status fvdeg__species_create(fvdeg__system *sys, fvdeg__pool *pool, fvdeg_error *err) {
    const fvdeg__volumes *v = &sys->v;
    int n = sys->species, local[4];
    fvdeg__callbacks *c = FVDEG__TAKE(pool, fvdeg__callbacks, 1);
    fvdeg_unknown *unknowns = FVDEG__TAKE(pool, fvdeg_unknown, n);
    fvdeg__cell cell;
    FVDEG__TRY(fvdeg__pool_check(pool, err));
    c->lives = FVDEG__TAKE_EACH(pool, unsigned char, v->sites, n);
    c->normals = FVDEG__TAKE_EACH(pool, fvdeg_real, v->patches, 3);
    c->field = FVDEG__TAKE(pool, fvdeg_real, v->sites);
    c->scale = FVDEG__TAKE_EACH(pool, fvdeg_real, n, 2 * n + 5);
    if (sys->problem.cell_means) c->sums = FVDEG__TAKE_EACH(pool, fvdeg_real, v->nodes, 2);
    FVDEG__TRY(fvdeg__pool_check(pool, err));
    c->in = c->scale + n, c->out = c->in + 2 * n, c->other = c->out + n, c->slopes = c->other + n;
    c->d = *(const fvdeg_species *)sys->problem.model.description;
    if (c->d.unknowns) memcpy(unknowns, c->d.unknowns, (size_t)n * sizeof *unknowns);
    c->d.unknowns = unknowns;
    sys->model = c, sys->flux_name = "custom";
    for (int p = 0; p < v->patches; p++) {
        fvdeg_real sum[3] = {0, 0, 0};
        fvdeg__volumes_load(v, v->mesh->facet[v->patch[p].facet].cell, &cell);
        fvdeg__volumes_rim(v, &cell, v->mesh->facet[v->patch[p].facet].side, local);
        for (int i = 0; i < cell.pieces; i++) fvdeg__shift(sum, 1, cell.piece[i].n);
        fvdeg__shift(c->normals + 3 * p, 1 / fvdeg__sqrt(fvdeg__dot(sum, sum)), sum);
    }
    for (int k = 0; k < n; k++) FVDEG__TRY(fvdeg__species_settle(sys, k, pool, err));
    return FVDEG_OK;
}

FVDEG_API fvdeg_model fvdeg_species_model(const fvdeg_species *description) {
    static const struct fvdeg__model_kind kind = {fvdeg__species_plan,
                                                  fvdeg__species_create,
                                                  fvdeg__species_prepare,
                                                  fvdeg__species_storage,
                                                  fvdeg__species_assemble,
                                                  FVDEG__IF_MESSAGES(fvdeg__species_explain),
                                                  NULL,
                                                  fvdeg__species_storage_bounds};
    fvdeg_model model = {&kind, description};
    return model;
}

// >>twophase ======================================================================================
// Incompressible two-phase flow (Michel 2001, chapters 5 and 6). The two rows of a node conserve one
// phase each. The pressure is that of the non-wetting phase, which stays bounded in dry rock.

#define FVDEG__TWO_STEPS 1000 // of effective saturation, in tables and checks

// What depends on one saturation; each with its slope.
typedef struct {
    fvdeg_real k[2][2], f[2]; // the mobilities; the wetting phase's share of their sum
    fvdeg_real pc[2];         // phase by phase: the capillary pressure
    fvdeg_real phi[2], up[2]; // global pressure: the integrals of -k1 f pc', and of -f pc', by which it exceeds p
} fvdeg__wetness;

typedef struct {
    fvdeg_well well;
    int node;
    fvdeg_real rate, pressure, f; // now; the wetting phase's share of what it injects
} fvdeg__bore;

typedef struct {
    fvdeg_two_phase d;
    fvdeg_law law[3];         // both kr, and the capillary pressure
    fvdeg_real ends[3][2][2]; // per law and end: the value and slope of a line that replaces it there, or NaN
    fvdeg_real span, f;       // of the mobile saturations; the wetting phase's share of what sources inject
    fvdeg_real *table;        // rows (s, phi, up)
    fvdeg__wetness *at;       // per node, as are
    fvdeg_real *given, *open; // the prescribed inflow; the share of its pressure boundary that both phases pass
    fvdeg_real *source, *sums;
    int *partner; // per patch: 1 + the index of its term for p, or 0
    fvdeg__bore *bore;
    int floats;        // nothing holds the pressure
    fvdeg_real excess; // then: what rounding leaves of the sum of all rates
} fvdeg__two;

// -- The laws.

// Brooks and Corey 1964: s^(3 + 2/n), s^2 (1 - (1 - s)^(1 + 2/n)) and entry s^(-1/n), each with the s
// of its own phase. p holds which of the three it is, the pore index n and the entry pressure.
static fvdeg_real fvdeg__two_brooks_corey(const fvdeg_law *law, fvdeg_real s, fvdeg_real *slope) {
    const int i = (int)law->p[0];
    const fvdeg_real m = i == 2 ? -1 / law->p[1] : 2 / law->p[1] + (i ? 1 : 3), wet = i == 1 ? 1 - s : s;
    const fvdeg_real power = fvdeg__exp(m * fvdeg__log(wet)) * (i == 2 ? law->p[2] : 1);
    *slope = wet > 0 ? m * power / wet : 0;
    if (i != 1) return power;
    *slope = s * (2 * (1 - power) + s * *slope);
    return s * s * (1 - power);
}

// Law i at the effective saturation s. It is constant beyond 0 and 1.
static fvdeg_real fvdeg__two_law(const fvdeg__two *two, int i, fvdeg_real s, fvdeg_real *slope) {
    fvdeg_real inside = fvdeg__clamp(s, 0, 1), value;
    int end = inside > FVDEG__R(0.5);
    const fvdeg_real *line = two->ends[i][end];
    fvdeg_material holds;
    fvdeg_laws laws;
    if (!fvdeg__is_nan(line[0]) && fvdeg__min(inside, 1 - inside) * FVDEG__TWO_STEPS < 1) {
        value = line[0] + (*slope = line[1]) * (inside - (fvdeg_real)end);
    } else {
        holds.range.lo = 0, holds.range.hi = laws.scale = 1, laws.material = &holds;
        value = fvdeg__laws_at(&laws, &two->law[i], inside, slope);
    }
    if (fvdeg__abs(s - inside) > 4 * FVDEG__EPS) *slope = 0;
    return value;
}

static void fvdeg__two_sample(const fvdeg__two *two, fvdeg_real u, fvdeg__wetness *at) {
    fvdeg_real s = (u - two->d.phase[0].residual) / two->span, total;
    for (int i = 0; i < 2; i++) {
        at->k[i][0] = fvdeg__two_law(two, i, i ? 1 - s : s, &at->k[i][1]) / two->d.phase[i].viscosity;
        at->k[i][1] /= (i ? -two->span : two->span) * two->d.phase[i].viscosity;
    }
    total = at->k[0][0] + at->k[1][0];
    at->f[0] = at->k[0][0] / total, at->f[1] = (at->k[0][1] * (1 - at->f[0]) - at->f[0] * at->k[1][1]) / total;
    if (two->table) {
        const fvdeg_real *row =
            two->table + 3 * (int)fvdeg__max(0, fvdeg__min(s * FVDEG__TWO_STEPS, FVDEG__TWO_STEPS - 1));
        if (s > -4 * FVDEG__EPS && s < 1 + 4 * FVDEG__EPS) s = fvdeg__clamp(s, row[0], row[3]);
        at->phi[0] = fvdeg__laws_between(row, 3, 1, s, &at->phi[1]), at->phi[1] /= two->span;
        at->up[0] = fvdeg__laws_between(row, 3, 2, s, &at->up[1]), at->up[1] /= two->span;
    } else {
        at->pc[0] = fvdeg__two_law(two, 2, s, &at->pc[1]), at->pc[1] /= two->span;
    }
}

static fvdeg_real fvdeg__two_share(const fvdeg__two *two, fvdeg_real impurity) {
    fvdeg__wetness at;
    fvdeg__two_sample(two, 1 - impurity, &at);
    return at.f[0];
}

// Settles law i and checks it. Over the first or last step, a line replaces it if it is infinite or
// infinitely steep at that end: the tangent, or the chord.
static fvdeg_status fvdeg__two_settle_law(fvdeg__two *two, int i, fvdeg_error *err) {
    static const char names[][12] = {"phase[0].kr", "phase[1].kr", "capillary"};
    const fvdeg_real step = 1 / FVDEG__R(FVDEG__TWO_STEPS), sign = i < 2 ? 1 : -1;
    fvdeg_law *law = &two->law[i];
    fvdeg_real last = 0, slope;
    *law = i < 2 ? two->d.phase[i].kr : two->d.capillary;
    FVDEG__REQUIRE(!law->fault, "%s: %s", names[i], law->fault);
    if (!fvdeg__laws_set(law) && two->d.pore_index > 0 && (i < 2 || two->d.entry_pressure > 0)) {
        *law = fvdeg__laws_make(fvdeg__two_brooks_corey, (fvdeg_real)i, NULL);
        law->p[1] = two->d.pore_index, law->p[2] = two->d.entry_pressure;
    }
    if (!fvdeg__laws_set(law)) *law = fvdeg_linear(i < 2 ? 1 : 0);
    for (int end = 0; end < 2; end++) {
        fvdeg_real *line = two->ends[i][end], in = end ? -step : step, inner, edge, chord, steep;
        line[0] = FVDEG__NAN;
        inner = fvdeg__two_law(two, i, (fvdeg_real)end + in, &slope);
        edge = fvdeg__two_law(two, i, (fvdeg_real)end, &steep), chord = (inner - edge) / in;
        if (i == 2 && !end && edge == FVDEG_INF) line[0] = inner - slope * in, line[1] = slope;
        else if (!(fvdeg__abs(steep) <= 2 * fvdeg__abs(chord))) line[0] = edge, line[1] = chord;
    }
    for (int j = 0; j <= FVDEG__TWO_STEPS; j++) {
        fvdeg_real s = (fvdeg_real)j / FVDEG__TWO_STEPS, value = fvdeg__two_law(two, i, s, &slope);
        if (!fvdeg__finite(value + slope))
            return FVDEG__FAIL(err, FVDEG_BAD_LAW, "%s gives no number at the effective saturation %g", names[i],
                               fvdeg__g(s));
        if (j ? sign * (value - last) < -64 * FVDEG__EPS * fvdeg__abs(value) : i < 2 && value != 0)
            return FVDEG__FAIL(err, FVDEG_BAD_LAW, "%s must %s, but is %g at the effective saturation %g", names[i],
                               i < 2 ? "rise from 0" : "fall", fvdeg__g(value), fvdeg__g(s));
        last = value;
    }
    return FVDEG_OK;
}

// Checks that something can always move, and integrates over pc by the midpoint rule.
static fvdeg_status fvdeg__two_tabulate(fvdeg__two *two, fvdeg_real *table, fvdeg_error *err) {
    fvdeg_real slope, last = fvdeg__two_law(two, 2, 0, &slope);
    for (int j = 1; j <= FVDEG__TWO_STEPS; j++) {
        fvdeg_real s = (fvdeg_real)j / FVDEG__TWO_STEPS, pc = fvdeg__two_law(two, 2, s, &slope);
        fvdeg_real u = two->d.phase[0].residual + two->span * (s - FVDEG__R(0.5) / FVDEG__TWO_STEPS);
        fvdeg__wetness at;
        fvdeg__two_sample(two, u, &at);
        if (fvdeg__is_nan(at.f[0]))
            return FVDEG__FAIL(err, FVDEG_BAD_LAW, "neither phase can move at u=%g", fvdeg__g(u));
        if (!table) continue;
        table += 3, table[0] = s;
        table[1] = table[-2] + at.k[1][0] * at.f[0] * (last - pc), table[2] = table[-1] + at.f[0] * (last - pc);
        last = pc;
    }
    return FVDEG_OK;
}

// -- Fluxes, for a coupling of 1. Each is g[phase] = {value, by u_a, p_a, u_b, p_b, size of its terms};
// ab holds those four, fall is gravity times the way from a to b, and sign that of the coupling.

// Each phase takes its mobility from upstream of its own potential. Where neither can leave its side,
// a trace of the other side's mobility in the slopes keeps the two pressures coupled.
static void fvdeg__two_by_phase(const fvdeg__two *two, const fvdeg__wetness *const at[2], const fvdeg_real ab[4],
                                fvdeg_real fall, fvdeg_real sign, fvdeg_real g[2][6]) {
    for (int i = 0; i < 2; i++) {
        fvdeg_real wet = (fvdeg_real)(1 - i), weight = two->d.phase[i].density * fall;
        fvdeg_real drop = (ab[1] - ab[3]) - wet * (at[0]->pc[0] - at[1]->pc[0]) + weight;
        int up = drop == 0 ? at[1]->k[i][0] > at[0]->k[i][0] : sign * drop < 0;
        fvdeg_real k = at[up]->k[i][0];
        g[i][0] = k * drop, g[i][1] = -wet * k * at[0]->pc[1], g[i][3] = wet * k * at[1]->pc[1];
        g[i][1 + 2 * up] += at[up]->k[i][1] * drop;
        g[i][2] = fvdeg__max(k, FVDEG__ROOT_EPS * at[!up]->k[i][0]), g[i][4] = -g[i][2];
        g[i][5] = g[i][2] * (wet * fvdeg__abs(at[0]->pc[0]) + fvdeg__abs(weight));
    }
}

// The total flow follows the global pressure, with the harmonic mean of the mobilities. Phase 0 has
// its share from upstream, diffuses by phi, and sinks with the mobility of each phase from the side
// that this leaves (Eymard, Gallouet and Joly 1989).
static void fvdeg__two_by_total(const fvdeg__two *two, const fvdeg__wetness *const at[2], const fvdeg_real ab[4],
                                fvdeg_real fall, fvdeg_real sign, fvdeg_real g[2][6]) {
    const fvdeg_real sink = (two->d.phase[0].density - two->d.phase[1].density) * fall;
    const fvdeg_real m[2] = {at[0]->k[0][0] + at[0]->k[1][0], at[1]->k[0][0] + at[1]->k[1][0]};
    fvdeg_real mean = 2 / (1 / m[0] + 1 / m[1]), *total = g[1];
    fvdeg_real weight = two->d.phase[1].density * fall + sink * (at[0]->f[0] + at[1]->f[0]) / 2;
    fvdeg_real drop = (ab[1] - ab[3]) + (at[0]->up[0] - at[1]->up[0]) + weight;
    int up = sign * drop < 0, top = sign * sink < 0;
    const fvdeg_real *k0 = at[top]->k[0], *k1 = at[!top]->k[1], part = k0[0] > 0 ? k0[0] / (k0[0] + k1[0]) : 0;
    total[0] = mean * drop, total[2] = mean, total[4] = -mean, total[5] = mean * (at[0]->up[0] + fvdeg__abs(weight));
    for (int e = 0; e < 2; e++)
        total[1 + 2 * e] = mean / m[e] * mean / m[e] * (at[e]->k[0][1] + at[e]->k[1][1]) / 2 * drop +
                           mean * ((e ? -1 : 1) * at[e]->up[1] + sink * at[e]->f[1] / 2);
    for (int j = 0; j < 6; j++) g[0][j] = at[up]->f[0] * total[j];
    g[0][1 + 2 * up] += at[up]->f[1] * total[0];
    g[0][0] += at[0]->phi[0] - at[1]->phi[0] + sink * part * k1[0];
    g[0][1] += at[0]->phi[1], g[0][3] -= at[1]->phi[1];
    if (k0[0] + k1[0] > 0)
        g[0][1 + 2 * top] += sink * (1 - part) * (1 - part) * k0[1], g[0][3 - 2 * top] += sink * part * part * k1[1];
    g[0][5] += at[0]->phi[0], total[5] += at[0]->phi[0] + fvdeg__abs(total[0]);
    for (int j = 0; j < 5; j++) total[j] -= g[0][j];
}

// Beyond a cell, a node on an open boundary has no storage to fix its u. It takes the cell's, and what
// passes is shared as in the cell.
static void fvdeg__two_face(fvdeg__system *sys, const fvdeg_real *u, int face) {
    const fvdeg__two *two = (const fvdeg__two *)sys->model;
    const fvdeg__volumes *v = &sys->v;
    int a = fvdeg__volumes_node(v, v->end[2 * face]), b = fvdeg__volumes_node(v, v->end[2 * face + 1]);
    int is_open = b >= v->unknowns && two->open[b] > 0;
    const fvdeg__wetness *const at[2] = {&two->at[a], &two->at[is_open ? a : b]};
    const fvdeg_real ab[4] = {u[2 * a], u[2 * a + 1], u[2 * b], u[2 * b + 1]};
    fvdeg_real e[3] = {0, 0, 0}, g[2][6], coupling = 1 / v->h[face];
    if (fvdeg__dot(two->d.gravity, two->d.gravity) > 0) fvdeg__volumes_offset(v, a, b, e);
    (two->table ? fvdeg__two_by_total : fvdeg__two_by_phase)(two, at, ab, fvdeg__dot(two->d.gravity, e),
                                                             coupling < 0 ? -1 : 1, g);
    if (is_open) {
        fvdeg_real flow = g[0][0] + g[1][0];
        for (int i = 0; i < 2; i++) g[i][1] += g[i][3], g[i][3] = 0;
        for (int j = 0; j < 6; j++) {
            fvdeg_real total = g[0][j] + g[1][j];
            g[0][j] = at[0]->f[0] * total + (j == 1 ? at[0]->f[1] * flow : 0), g[1][j] = total - g[0][j];
        }
        g[1][5] += fvdeg__abs(flow);
    }
    for (int i = 0; i < 2; i++) fvdeg__species_add_flux(sys, 2, face, i, ab, coupling, g[i][0], g[i] + 1, g[i][5]);
}

// -- Sources and boundaries.

// Adds an inflow {value, by u, by p} at a node. Phase 0 has the share f of what enters, and its
// share in the node of what leaves.
static void fvdeg__two_inject(fvdeg__system *sys, const fvdeg_real *u, int node, const fvdeg_real flow[3],
                              fvdeg_real f) {
    const fvdeg_real *own = ((const fvdeg__two *)sys->model)->at[node].f;
    fvdeg_real share = flow[0] > 0 ? f : own[0], turn = flow[0] > 0 ? 0 : own[1] * flow[0];
    for (int i = 0; i < 2; i++, share = 1 - share, turn = -turn) {
        fvdeg_real slope[2] = {share * flow[1] + turn, share * flow[2]};
        sys->each[i].produced -= fvdeg__species_add_loss(sys, 2, node, i, u + 2 * node, -1, share * flow[0], slope);
    }
    // Phase 1 gets the rest, and so the rounding of the whole.
    sys->size[2 * node + 1] += fvdeg__abs(flow[0]), sys->each[1].held_size += fvdeg__abs(flow[0]);
}

// The entry for p on the patch of a term, if that is FVDEG_OUTFLOW and p has one.
static fvdeg__term *fvdeg__two_partner(const fvdeg__system *sys, const fvdeg__term *term) {
    int index = ((const fvdeg__two *)sys->model)->partner[term->patch];
    return index && sys->problem.boundaries[term->rule].condition == FVDEG_OUTFLOW ? &sys->term[index - 1] : NULL;
}

// The total inflow at a node that holds p: the sum of its two rows, in which the storage cancels.
static fvdeg_real fvdeg__two_needed(const fvdeg__system *sys, int node) {
    return sys->r[2 * node] + sys->r[2 * node + 1] - ((const fvdeg__two *)sys->model)->given[node];
}

// Gives phase 0 its share of the flow through the open patches that hold p, or through the others.
static void fvdeg__two_pass(fvdeg__system *sys, const fvdeg_real *u, int holds) {
    for (fvdeg__term *term = sys->term; term < sys->term + sys->terms; term++) {
        fvdeg__term *other = fvdeg__two_partner(sys, term);
        int row = term->row, node = row / 2;
        const fvdeg_real *f = ((const fvdeg__two *)sys->model)->at[node].f, slope[2] = {f[1], 0};
        if (!other || holds != (other->share > 0)) continue;
        if (holds) {
            term->flux = other->share * (node < sys->v.unknowns ? f[0] * fvdeg__two_needed(sys, node) : sys->r[row]);
            sys->each->held_size += other->share * (sys->size[row] + f[0] * sys->size[row + 1]);
            if (term->flux != 0) sys->each->loose = &term->flux;
        } else {
            fvdeg_real flow = other->data * sys->v.patch[term->patch].area;
            term->flux = -fvdeg__species_add_loss(sys, 2, node, 0, u + row, -flow, f[0], slope);
            other->flux = -fvdeg__species_add_loss(sys, 2, node, 1, u + row, flow, f[0], slope);
        }
    }
}

// Where p is held, takes that share out of phase 0's row. Beyond a cell, the row says that u is the cell's.
static void fvdeg__two_open(fvdeg__system *sys, const fvdeg_real *u) {
    const fvdeg__two *two = (const fvdeg__two *)sys->model;
    for (int slot = 0; slot < 2 * sys->v.pairs; slot++) {
        int node = fvdeg__volumes_paired(&sys->v, slot), other = fvdeg__volumes_paired(&sys->v, slot ^ 1);
        fvdeg_real *off = sys->jacobian.off + 4 * (size_t)slot, *own = sys->jacobian.diagonal + 4 * (size_t)node;
        if (two->open[node] == 0) continue;
        for (int j = 0; j < 2; j++) off[j] -= two->open[node] * two->at[node].f[0] * (off[j] + off[2 + j]);
        if (node < sys->v.unknowns) continue;
        sys->size[2 * node] += own[0] = sys->v.capacity[other] * sys->sigma + fvdeg__sqrt(FVDEG__TINY);
        off[0] = -own[0], off[1] = own[1] = 0, sys->r[2 * node] = own[0] * (u[2 * node] - u[2 * other]);
    }
    for (int node = 0; node < sys->v.unknowns; node++) {
        const fvdeg_real *own = sys->jacobian.diagonal + 4 * (size_t)node, *f = two->at[node].f;
        fvdeg_real flow = fvdeg__two_needed(sys, node);
        fvdeg_real slope[2] = {f[0] * (own[0] + own[2]) + f[1] * flow, f[0] * (own[1] + own[3])};
        if (two->open[node] > 0)
            fvdeg__species_add_loss(sys, 2, node, 0, u + 2 * node, -two->open[node], f[0] * flow, slope);
    }
}

static fvdeg_real fvdeg__two_storage(const fvdeg__system *sys, int site, const fvdeg_real *u, int species) {
    return sys->v.capacity[site] * (species ? 1 - u[0] : u[0]);
}

// Where nothing holds the pressure, one row follows from all others, and gives way to keeping p there.
static void fvdeg__two_assemble(fvdeg__system *sys, const fvdeg_real *u) {
    const fvdeg__two *two = (const fvdeg__two *)sys->model;
    const fvdeg__volumes *v = &sys->v;
    fvdeg__species_clear(sys);
    sys->each->loose = NULL;
    for (int node = 0; node < v->nodes; node++) fvdeg__two_sample(two, u[2 * node], &two->at[node]);
    for (int s = 0; s < v->sites; s++) {
        int node = fvdeg__volumes_node(v, s);
        const fvdeg_real flow[3] = {two->source[s], 0, 0}, slope[2][2] = {{1, 0}, {-1, 0}}, full[2] = {1, 0};
        for (int i = 0; i < 2; i++) {
            sys->stored[2 * node + i] += fvdeg__two_storage(sys, s, u + 2 * node, i);
            fvdeg__species_add_loss(sys, 2, node, i, full, sys->sigma * v->capacity[s], 0, slope[i]);
        }
        if (flow[0] != 0) fvdeg__two_inject(sys, u, node, flow, two->f);
    }
    for (const fvdeg__bore *bore = two->bore; bore < two->bore + two->d.well_count; bore++) {
        const fvdeg__wetness *at = &two->at[bore->node];
        fvdeg_real drive = bore->well.index * (bore->pressure - u[2 * bore->node + 1]), m = at->k[0][0] + at->k[1][0];
        const fvdeg_real flow[3] = {bore->rate + m * drive, (at->k[0][1] + at->k[1][1]) * drive, -m * bore->well.index};
        fvdeg__two_inject(sys, u, bore->node, flow, bore->f);
        for (int i = 0; i < 2 && bore->well.index > 0; i++) sys->each[i].loose = &sys->each[i].produced;
    }
    for (int face = 0; face < v->faces; face++) fvdeg__two_face(sys, u, face);
    fvdeg__two_pass(sys, u, 0), fvdeg__two_pass(sys, u, 1);
    if (two->floats) sys->held[1] = FVDEG__STUCK, sys->each[1].produced -= two->excess;
    else fvdeg__two_open(sys, u);
}

// Samples the rates, and sums those that enter, those that leave, and those that sources produce.
static fvdeg_status fvdeg__two_rates(fvdeg__system *sys, fvdeg__sum sum[3], fvdeg_error *err) {
    fvdeg__two *two = (fvdeg__two *)sys->model;
    const fvdeg__volumes *v = &sys->v;
    FVDEG__TRY(fvdeg__models_sources(sys, two->sums, err));
    for (int s = 0; s < v->sites; s++)
        two->source[s] = sys->sources[s] * v->volume[s], fvdeg__add(&sum[two->source[s] < 0], two->source[s]);
    sum[2] = sum[1];
    for (int node = 0; node < v->nodes; node++)
        two->open[node] = 0, two->given[node] = sys->load[2 * node] + sys->load[2 * node + 1];
    for (int i = 0; i < sys->terms; i++) {
        const fvdeg__term *term = &sys->term[i];
        if (term->row % 2) two->partner[term->patch] = i + 1;
        if (sys->problem.boundaries[term->rule].condition == FVDEG_INFLOW)
            two->given[term->row / 2] += term->data * v->patch[term->patch].area;
    }
    for (int node = 0; node < v->nodes; node++)
        if (two->given[node] != 0) fvdeg__add(&sum[two->given[node] < 0], two->given[node]);
    for (int i = 0; i < two->d.well_count; i++) {
        fvdeg__bore *bore = &two->bore[i];
        bore->rate = fvdeg__field_at(&bore->well.rate, bore->well.x, sys->t);
        bore->pressure = fvdeg__field_at(&bore->well.pressure, bore->well.x, sys->t);
        if (!fvdeg__finite(bore->rate + bore->pressure))
            return FVDEG__FAIL(err, FVDEG_BAD_LAW, "well %d: rate or pressure is no number at t=%g", i,
                               fvdeg__g(sys->t));
        fvdeg__add(&sum[bore->rate < 0], bore->rate);
    }
    return FVDEG_OK;
}

static fvdeg_status fvdeg__two_prepare(fvdeg__system *sys, fvdeg_error *err) {
    fvdeg__two *two = (fvdeg__two *)sys->model;
    fvdeg__sum sum[3] = {{0, 0}, {0, 0}, {0, 0}};
    FVDEG__TRY(fvdeg__two_rates(sys, sum, err));
    for (const fvdeg__term *term = sys->term; term < sys->term + sys->terms; term++) {
        const fvdeg_boundary *b = &sys->problem.boundaries[term->rule];
        const fvdeg__term *other = fvdeg__two_partner(sys, term);
        FVDEG__REQUIRE(!b->rate.fn && b->limit.lo == b->limit.hi, "boundary %d: two-phase flow takes no rate or limit",
                       term->rule);
        FVDEG__REQUIRE(b->species || b->condition != FVDEG_DIRICHLET || (term->data >= 0 && term->data <= 1),
                       "boundary %d: the saturation %g is not from 0 to 1", term->rule, fvdeg__g(term->data));
        if (other) two->open[term->row / 2] += other->share;
    }
    two->excess = sum[0].hi + sum[1].hi;
    if (two->d.balance && sum[2].hi < 0 && two->excess >= sum[2].hi) {
        for (int s = 0; s < sys->v.sites; s++)
            if (two->source[s] < 0) two->source[s] *= 1 - two->excess / sum[2].hi;
        two->excess = 0;
    }
    FVDEG__REQUIRE(!two->floats || fvdeg__abs(two->excess) <= fvdeg__max(FVDEG__R(1e-12), 64 * FVDEG__EPS) * sum[0].hi,
                   "nothing holds the pressure, so the rates must sum to zero, but %g enters and %g leaves: %g too %s",
                   fvdeg__g(sum[0].hi), fvdeg__g(-sum[1].hi), fvdeg__g(fvdeg__abs(two->excess)),
                   two->excess > 0 ? "much" : "little");
    return FVDEG_OK;
}

// -- Newton's method and the time step.

// The share f is S-shaped, and Newton's steps would jump to and fro over its bend: no saturation moves
// by more than a fifth of the mobile range, or leaves that. A floating pressure gets the mean zero.
static void fvdeg__two_limit(fvdeg__system *sys, const fvdeg_real *base, fvdeg_real *u) {
    const fvdeg__two *two = (const fvdeg__two *)sys->model;
    fvdeg_real lo = two->d.phase[0].residual, hi = 1 - two->d.phase[1].residual, most = two->span / 5, mean = 0;
    for (int i = 0; i < sys->rows; i += 2) {
        fvdeg_real from = fvdeg__clamp(base[i], lo, hi);
        u[i] = fvdeg__clamp(u[i], from > lo ? fvdeg__max(from - most, lo) : 0,
                            from < hi ? fvdeg__min(from + most, hi) : 1);
    }
    if (!two->floats) return;
    for (int s = 0; s < sys->v.sites; s++)
        mean += sys->v.volume[s] / sys->volume * u[2 * fvdeg__volumes_node(&sys->v, s) + 1];
    for (int i = 1; i < sys->rows; i += 2) u[i] -= mean;
}

static void fvdeg__two_storage_bounds(fvdeg__system *sys, fvdeg_real *least, fvdeg_real *most) {
    const fvdeg_phase *phase = ((const fvdeg__two *)sys->model)->d.phase;
    for (int row = 0; row < sys->rows; row++) {
        fvdeg_real pores = sys->before[row] + sys->before[row ^ 1];
        least[row] = pores * phase[row % 2].residual, most[row] = pores * (1 - phase[1 - row % 2].residual);
    }
}

// -- Set-up.

static fvdeg_status fvdeg__two_plan(fvdeg__system *sys, fvdeg_error *err) {
    const fvdeg_two_phase *d = (const fvdeg_two_phase *)sys->problem.model.description;
    FVDEG__REQUIRE(d, "the two-phase description is null");
    for (int i = 0; i < 2; i++) {
        const fvdeg_phase *phase = &d->phase[i];
        FVDEG__REQUIRE(phase->viscosity >= 0 && phase->residual >= 0 &&
                           fvdeg__finite(phase->viscosity + phase->density),
                       "phase[%d]: viscosity, density or residual is negative or no number", i);
    }
    FVDEG__REQUIRE(d->phase[0].residual + d->phase[1].residual < 1, "the residual saturations must sum to less than 1");
    FVDEG__REQUIRE(d->pore_index >= 0 && d->entry_pressure >= 0 && (d->pore_index > 0 || d->entry_pressure == 0) &&
                       fvdeg__finite(d->pore_index + d->entry_pressure),
                   "pore_index and entry_pressure must be finite and not negative, and the second needs the first");
    FVDEG__REQUIRE(fvdeg__finite(fvdeg__dot(d->gravity, d->gravity)), "gravity is no number");
    FVDEG__REQUIRE(d->impurity >= 0 && d->impurity <= 1, "impurity must be from 0 to 1");
    FVDEG__REQUIRE(d->wells ? d->well_count > 0 : !d->well_count, "wells and well_count must be set together");
    sys->close = fvdeg__models_close_all;
    sys->species = 2, sys->v.interfaces = FVDEG__BETWEEN_NONE;
    if (sys->problem.time.tolerance == 0) sys->problem.time.tolerance = FVDEG__R(1e-3);
    return FVDEG_OK;
}

// Puts well i at the nearest node. One with an index holds the pressure, and gives a guess for it.
static fvdeg_status fvdeg__two_drill(fvdeg__system *sys, int i, fvdeg_real *guess, fvdeg_error *err) {
    fvdeg__two *two = (fvdeg__two *)sys->model;
    fvdeg__bore *bore = &two->bore[i];
    const fvdeg_well *well = &two->d.wells[i];
    fvdeg_real nearest = FVDEG_INF, weight[FVDEG_MAX_CORNERS], x[3];
    int corner[FVDEG_MAX_CORNERS], cell;
    FVDEG__REQUIRE(well->index >= 0 && fvdeg__finite(well->index) && well->impurity >= 0 && well->impurity <= 1,
                   "well %d: index must be finite and not negative, and impurity from 0 to 1", i);
    FVDEG__REQUIRE(well->index > 0 || (!well->pressure.fn && well->pressure.value == 0),
                   "well %d has a pressure but no index", i);
    FVDEG__REQUIRE(fvdeg__finite(fvdeg__dot(well->x, well->x)) &&
                       fvdeg__mesh_locate(sys->v.mesh, well->x, corner, weight, &cell),
                   "well %d lies outside the mesh, at %p", i, sys->v.dim, well->x);
    bore->well = *well, bore->f = fvdeg__two_share(two, well->impurity), bore->node = cell;
    for (int node = 0; node < sys->v.unknowns && !sys->v.kind->in_cells; node++) {
        fvdeg__volumes_point(&sys->v, node, x);
        fvdeg__minus(x, well->x, x);
        if (fvdeg__dot(x, x) < nearest) nearest = fvdeg__dot(x, x), bore->node = node;
    }
    if (well->index > 0) two->floats = 0, *guess = fvdeg__field_at(&well->pressure, well->x, sys->t);
    sys->varies |= well->rate.fn || well->pressure.fn;
    return FVDEG_OK;
}

// Checks that the entries for u and p on a patch go together.
static fvdeg_status fvdeg__two_pair(fvdeg__system *sys, const fvdeg__patch *patch, fvdeg_real *guess,
                                    fvdeg_error *err) {
    const int *rule = sys->v.rule + 2 * patch->facet;
    fvdeg_condition is[2];
    for (int i = 0; i < 2; i++) is[i] = rule[i] ? sys->problem.boundaries[rule[i] - 1].condition : FVDEG_CLOSED;
    FVDEG__REQUIRE(is[1] != FVDEG_OUTFLOW, "boundary %d: FVDEG_OUTFLOW is for the saturation, species 0", rule[1] - 1);
    FVDEG__REQUIRE(
        is[1] == FVDEG_DIRICHLET || (is[0] != FVDEG_DIRICHLET && (is[0] != FVDEG_OUTFLOW || is[1] == FVDEG_INFLOW)),
        "boundary %d needs an entry beside it that holds the pressure, at %p", rule[0] - 1, sys->v.dim, patch->x);
    if (is[1] != FVDEG_DIRICHLET) return FVDEG_OK;
    FVDEG__REQUIRE(rule[0],
                   "boundary %d holds the pressure, so the saturation needs an entry too, such as FVDEG_OUTFLOW",
                   rule[1] - 1);
    ((fvdeg__two *)sys->model)->floats = 0;
    *guess = fvdeg__field_at(&sys->problem.boundaries[rule[1] - 1].data, patch->x, sys->t);
    return FVDEG_OK;
}

static fvdeg_status fvdeg__two_create(fvdeg__system *sys, fvdeg__pool *pool, fvdeg_error *err) {
    const fvdeg__volumes *v = &sys->v;
    fvdeg__two *two = FVDEG__TAKE(pool, fvdeg__two, 1);
    fvdeg_real *table = NULL, guess = 0, pores = 0, volume = 0;
    FVDEG__TRY(fvdeg__pool_check(pool, err));
    two->d = *(const fvdeg_two_phase *)sys->problem.model.description;
    two->at = FVDEG__TAKE(pool, fvdeg__wetness, v->nodes);
    two->given = FVDEG__TAKE(pool, fvdeg_real, v->nodes), two->open = FVDEG__TAKE(pool, fvdeg_real, v->nodes);
    two->source = FVDEG__TAKE(pool, fvdeg_real, v->sites), sys->sources = FVDEG__TAKE(pool, fvdeg_real, v->sites);
    two->partner = FVDEG__TAKE(pool, int, v->patches);
    two->bore = FVDEG__TAKE(pool, fvdeg__bore, two->d.well_count);
    if (sys->problem.cell_means) two->sums = FVDEG__TAKE_EACH(pool, fvdeg_real, v->nodes, 2);
    if (two->d.global_pressure) table = FVDEG__TAKE_EACH(pool, fvdeg_real, FVDEG__TWO_STEPS + 1, 3);
    FVDEG__TRY(fvdeg__pool_check(pool, err));
    sys->model = two, sys->flux_name = table ? "global_pressure" : "phase_upwind";
    sys->each[0].name = "saturation", sys->each[0].bounds.hi = 1, sys->each[1].name = "pressure";
    two->span = 1 - two->d.phase[0].residual - two->d.phase[1].residual, two->floats = 1;
    for (int i = 0; i < 2; i++)
        if (two->d.phase[i].viscosity == 0) two->d.phase[i].viscosity = 1;
    for (int i = 0; i < 3; i++) FVDEG__TRY(fvdeg__two_settle_law(two, i, err));
    FVDEG__TRY(fvdeg__two_tabulate(two, table, err));
    if (table && table[3 * FVDEG__TWO_STEPS + 1] > 0 && v->negative)
        return FVDEG__FAIL(err, FVDEG_BAD_MESH, "%d faces are negative, so capillarity needs upwinding phase by phase",
                           v->negative);
    two->table = table, two->f = fvdeg__two_share(two, two->d.impurity);
    for (int i = 0; i < two->d.well_count; i++) FVDEG__TRY(fvdeg__two_drill(sys, i, &guess, err));
    for (int p = 0; p < v->patches; p++) FVDEG__TRY(fvdeg__two_pair(sys, &v->patch[p], &guess, err));
    FVDEG__TRY(fvdeg__models_sample(sys, &sys->problem.initial, "initial", -1, two->sums, two->source, err));
    for (int s = 0; s < v->sites; s++) pores += v->capacity[s], volume += v->volume[s];
    sys->each[0].trace = sys->each[1].trace = pores / volume / 100;
    for (int node = 0; node < v->nodes; node++)
        sys->u[2 * node] = two->source[node], sys->u[2 * node + 1] = fvdeg__finite(guess) ? guess : 0;
    return FVDEG_OK;
}

FVDEG_API fvdeg_model fvdeg_two_phase_model(const fvdeg_two_phase *description) {
    static const struct fvdeg__model_kind kind = {fvdeg__two_plan,    fvdeg__two_create,        fvdeg__two_prepare,
                                                  fvdeg__two_storage, fvdeg__two_assemble,      NULL,
                                                  fvdeg__two_limit,   fvdeg__two_storage_bounds};
    fvdeg_model model = {&kind, description};
    return model;
}

// >>newton ========================================================================================
// One nonlinear solve of any model: Newton's method with a line search. It can pause after any
// iteration and go on later. Every test compares like with like, so none depends on the units.

// The relative residual at which a solve ends by default.
#define FVDEG__NEWTON_TOLERANCE (FVDEG__EPS > FVDEG__R(1e-10) ? 16 * FVDEG__EPS : FVDEG__R(1e-11))

// The iterations without progress after which a solve has stalled.
#define FVDEG__PATIENCE 12

// The safeguards in the order in which a solve calls on them.
enum { FVDEG__PLAIN, FVDEG__BETTER_VARIABLE, FVDEG__RELAXING };

typedef struct fvdeg__newton {
    fvdeg__system *sys;
    fvdeg_linear_solver *linear;
    const struct fvdeg__safeguards *safeguards; // for the scalar equation, or null
    void *guard;                                // their state
    fvdeg_real *w, *base, *du;                  // the iterate; the one before; the step from there
    fvdeg_real tolerance;
    // An adaptive step needs less: a mean square of r / sigma, with these weights, below enough^2.
    const fvdeg_real *weight;
    fvdeg_real enough, error; // error is the root of that mean, over enough

    fvdeg_real fall, total_fall, best; // the residual's ratio to the one before; to the first; the least of that
    fvdeg_real first_norm, first_size; // of the first species at the guess
    int iteration, left, level, searched, passes;
    int slow, stale; // iterations since the residual was last halved; since it set a clear record
    // Continuation, if there is any: the fractions of the step that it has reached, with what state, and aims at.
    fvdeg_status (*carry_on)(struct fvdeg__newton *nw, int succeeded, fvdeg_error *err);
    fvdeg_real sigma, reached, *anchor, aim;
    int is_rough; // the solve ended on the looser test
    long budget;  // iterations left to this call, if the problem limits them
} fvdeg__newton;

struct fvdeg__safeguards {
    // Before a solve: finds the bounds that its solution keeps.
    fvdeg_status (*begin)(fvdeg__newton *nw, fvdeg_error *err);
    // Keeps w, whose values span the given range, where the laws hold.
    void (*confine)(fvdeg__newton *nw, fvdeg_range span);
    // Evaluates at w, leaving out what is inert, and measures the error.
    int (*evaluate)(fvdeg__newton *nw);
    // Takes the step length * du from base in a better variable than u.
    void (*update)(fvdeg__newton *nw, fvdeg_real length);
    // Takes Newton's step and improves on it; sets the residual's ratio, unless the linear solver fails.
    fvdeg_status (*step)(fvdeg__newton *nw, fvdeg_real *fall, fvdeg_error *err);
    // Moves w along du until the stored amount has changed by change; returns what is left of that.
    fvdeg_real (*shift)(fvdeg__newton *nw, fvdeg_real change, fvdeg_real most);
    // After a failure: says so if a node with much of the residual is stuck where the laws end.
    fvdeg_status (*blame)(fvdeg__newton *nw, fvdeg_error *err);
};

FVDEG__INLINE int fvdeg__is_guarded(const fvdeg__newton *nw) { return FVDEG__FULL && nw->safeguards; }

// Returns the first row whose residual exceeds both the tolerance, as a share of what its volume
// holds on average, and the noise, as a share of its terms; -1 if there is none.
static int fvdeg__newton_open_row(const fvdeg__system *sys, fvdeg_real tolerance, fvdeg_real noise) {
    for (int k = 0; k < fvdeg__width(sys); k++) {
        const fvdeg__species *each = &sys->each[k];
        fvdeg_real density = tolerance * sys->sigma * (each->amount / sys->volume);
        fvdeg_real floor = FVDEG__EPS * (each->size + each->floor) / (fvdeg_real)sys->v.nodes;
        floor = (noise > 0 ? floor : 0) + FVDEG__TINY;
        FVDEG__EACH (sys->nodes, node) {
            int i = node * fvdeg__width(sys) + k;
            if (fvdeg__abs(sys->r[i]) > density * sys->v.volume[node] + noise * sys->size[i] + floor) return i;
        }
    }
    return -1;
}

// Whether the residuals sum to zero, species by species, so that nothing is lost.
static int fvdeg__newton_is_balanced(const fvdeg__system *sys, fvdeg_real slack) {
    for (const fvdeg__species *each = sys->each; each < sys->each + fvdeg__width(sys); each++) {
        fvdeg_real moved = sys->sigma * each->amount + each->trade + each->floor;
        fvdeg_real rounding = 8 * FVDEG__EPS * (moved + each->held_size) + sys->noise * each->held_size;
        if (FVDEG__FULL) rounding += FVDEG__EPS / 4 * each->grain;
        // A state that runs away must not pass because its rounding has come to hide the defect.
        if (sys->sigma == 0)
            rounding += fvdeg__min(FVDEG__EPS * each->size, each->floor / fvdeg__sqrt(FVDEG__ROOT_EPS));
        if (fvdeg__abs(each->defect) > slack * (FVDEG__NEWTON_TOLERANCE / 200 * moved + rounding) + FVDEG__TINY)
            return 0;
    }
    return 1;
}

// The error that an adaptive step may keep after so many iterations. A solve that needs a second is often dragging a
// degenerate front along, one node at a time, and then its residual understates how far the front lags.
static inline fvdeg_real fvdeg__newton_slack(int iterations) { return iterations > 1 ? FVDEG__R(0.1) : 1; }

// A residual at the level of rounding can hide a smooth error that is larger by the condition number,
// and which one more step removes. So a guess is taken as it is only if it has next to no residual,
// and a steady state must pass twice. Once the residual stops falling, more noise is allowed: a flux
// may be known less well than to rounding.
static int fvdeg__newton_is_done(fvdeg__newton *nw) {
    fvdeg__system *sys = nw->sys;
    fvdeg_real noise = nw->iteration ? 4 * FVDEG__EPS : 0, tolerance = nw->iteration ? nw->tolerance : 0;
    int is_late = nw->stale >= FVDEG__PATIENCE / 2; // the residual may then go round in a cycle
    int stalled = nw->stale >= 2 && nw->fall < 4 && (is_late || nw->fall > FVDEG__R(0.25));
    sys->noise = 0;
    nw->is_rough = FVDEG__FULL && nw->enough > 0 && nw->total_fall < FVDEG__R(0.5) &&
                   nw->error < fvdeg__newton_slack(nw->iteration);
    if (nw->is_rough) return 1;
    if (stalled) noise = 128 * FVDEG__EPS;
    if (stalled && is_late) sys->noise = noise = fvdeg__max(FVDEG__ROOT_EPS / 16, sys->laws ? sys->laws->tolerance : 0);
    if (!fvdeg__newton_is_balanced(sys, stalled ? 8 : 1) || fvdeg__newton_open_row(sys, tolerance, noise) >= 0)
        return 0;
    // A step that has no solution must not pass by running away until rounding hides its residual.
    if (FVDEG__FULL && sys->sigma > 0 && nw->first_norm > 0 && sys->each->norm > nw->first_norm / 10 &&
        sys->each->size > nw->first_size / FVDEG__ROOT_EPS)
        return 0;
    return sys->sigma > 0 || nw->passes++ || !nw->iteration;
}

// Brings w within all bounds and evaluates there. Returns the residual's ratio to the one at base.
static fvdeg_real fvdeg__newton_evaluate(fvdeg__newton *nw) {
    fvdeg__system *sys = nw->sys;
    fvdeg_range span = {FVDEG_INF, -FVDEG_INF};
    fvdeg_real now = 0, then = 0;
    for (int k = 0; k < fvdeg__width(sys); k++) {
        fvdeg_range bounds = sys->each[k].bounds;
        fvdeg_real *w = nw->w + k;
        int n = fvdeg__width(sys);
        FVDEG__EACH (sys->nodes, node) {
            fvdeg_real value = fvdeg__clamp(w[node * n], bounds.lo, bounds.hi);
            w[node * n] = value, fvdeg__widen(&span, value);
        }
    }
    if (fvdeg__is_guarded(nw)) nw->safeguards->confine(nw, span);
    if (sys->walls) sys->walls->hold(sys, nw->base, nw->w);
    if (!(fvdeg__is_guarded(nw) ? nw->safeguards->evaluate(nw) : fvdeg__models_evaluate(sys, nw->w))) return FVDEG__NAN;
    for (const fvdeg__species *each = sys->each; each < sys->each + fvdeg__width(sys); each++) {
        fvdeg_real unit = each->old_size + each->old_norm + each->size / 16 + FVDEG__TINY;
        now += each->norm / unit, then += each->old_norm / unit;
    }
    return now == 0 ? 0 : now / then;
}

// Solves jacobian du = weight x, with zero for the rows that are held or stuck. A matrix that
// rounding has made singular gets a heavier diagonal.
static fvdeg_status fvdeg__newton_solve_linear(fvdeg__newton *nw, const fvdeg_real *x, fvdeg_real weight,
                                               fvdeg_real tolerance, fvdeg_error *err) {
    const fvdeg__system *sys = nw->sys;
    const unsigned char *held = sys->held;
    fvdeg_real *du = nw->du;
    for (fvdeg_real more = nw->stale && !fvdeg__is_guarded(nw) ? 8 * FVDEG__EPS : 0;; more = FVDEG__ROOT_EPS) {
        fvdeg_real sum = 0;
        fvdeg_status status;
        for (int i = 0; more > 0 && i < sys->rows; i++) *fvdeg__models_diagonal(sys, i) *= 1 + more;
        status = nw->linear->factor(nw->linear, err);
        FVDEG__EACH (sys->rows_awake, i) du[i] = held[i] ? 0 : weight * x[i];
        if (!status) status = nw->linear->solve(nw->linear, du, tolerance, err);
        FVDEG__EACH (sys->rows_awake, i) sum += du[i] = held[i] ? 0 : du[i];
        if (!status && !fvdeg__finite(sum)) status = FVDEG__FAIL(err, FVDEG_SINGULAR, "the Jacobian is singular");
        if (status) memset(du, 0, (size_t)sys->rows * sizeof *du);
        if (status != FVDEG_SINGULAR || more == FVDEG__ROOT_EPS) return status;
    }
}

// Finds Newton's step, as accurately as is of use, and makes w the base to take it from.
static fvdeg_status fvdeg__newton_direction(fvdeg__newton *nw, fvdeg_error *err) {
    fvdeg__system *sys = nw->sys;
    fvdeg_real tolerance = FVDEG__R(1e-6);
    if (FVDEG__FULL && nw->enough > 0) // what a looser solve leaves shows in the step's error, and shortens the next
        tolerance = fvdeg__clamp(FVDEG__R(0.35) * fvdeg__newton_slack(nw->iteration + 1) / nw->error, FVDEG__R(1e-6),
                                 FVDEG__R(0.2));
    for (fvdeg__species *each = sys->each; each < sys->each + fvdeg__width(sys); each++)
        each->old_norm = each->norm, each->old_size = each->size, each->old_defect = each->defect;
    memcpy(nw->base, nw->w, (size_t)sys->rows * sizeof *nw->w);
    return fvdeg__newton_solve_linear(nw, sys->r, -1, tolerance, err);
}

// Whether the residual is as small as rounding or an inexact flux may let it become.
static int fvdeg__newton_is_near(const fvdeg__newton *nw) {
    return fvdeg__newton_open_row(nw->sys, nw->tolerance, FVDEG__ROOT_EPS / 16) < 0;
}

// Takes the step, and returns the residual's ratio, or NaN. In a stiff problem the residual is a
// poor guide, and the short way to the solution often leads uphill. So a step is shortened only if
// it leaves the numbers, or once such excursions have stopped paying.
static fvdeg_real fvdeg__newton_search(fvdeg__newton *nw) {
    fvdeg__system *sys = nw->sys;
    fvdeg_real length = 1, fall = FVDEG__NAN;
    int is_strict = nw->stale >= (fvdeg__is_guarded(nw) ? FVDEG__PATIENCE - 3 : 3);
    for (int tries = 0; tries < 10; tries++) {
        if (FVDEG__FULL && nw->level > FVDEG__PLAIN) nw->safeguards->update(nw, length);
        else
            FVDEG__EACH (sys->rows_awake, i) nw->w[i] = nw->base[i] + length * nw->du[i];
        if (FVDEG__FULL && sys->kind->limit) sys->kind->limit(sys, nw->base, nw->w);
        if (sys->tame) sys->tame(sys, nw->base, nw->w, sys->r, nw->level == FVDEG__PLAIN);
        fall = fvdeg__newton_evaluate(nw);
        if (fall < 1 || (fall < 100 && fvdeg__newton_is_near(nw))) break;
        if (fvdeg__is_guarded(nw) && nw->level == FVDEG__PLAIN) nw->level = FVDEG__BETTER_VARIABLE;
        else if (is_strict ? tries >= 4 && !fvdeg__is_nan(fall) : fall < (fvdeg__is_guarded(nw) ? FVDEG__HUGE : 100))
            break;
        else length /= length == 1 ? 2 : 4, nw->searched = 1;
    }
    return fall;
}

static fvdeg_status fvdeg__newton_iterate(fvdeg__newton *nw, fvdeg_error *err) {
    fvdeg_real fall = FVDEG__NAN;
    FVDEG__TRY(fvdeg__is_guarded(nw) ? nw->safeguards->step(nw, &fall, err) : fvdeg__newton_direction(nw, err));
    if (!fvdeg__is_guarded(nw)) fall = fvdeg__newton_search(nw);
    nw->iteration++, nw->sys->count.newton_iterations++;
    if (fvdeg__is_nan(fall)) return fvdeg__models_explain(nw->sys, nw->w, err);
    nw->slow = fall > FVDEG__R(0.5) ? nw->slow + 1 : 0;
    nw->total_fall *= nw->fall = fall;
    nw->stale++;
    if (nw->total_fall < FVDEG__R(0.7) * nw->best) nw->best = nw->total_fall, nw->stale = 0;
    return FVDEG_OK;
}

// Names the node with the largest residual.
static fvdeg_status fvdeg__newton_give_up(fvdeg__newton *nw, fvdeg_error *err) {
    const fvdeg__system *sys = nw->sys;
    int row = sizeof err->text > 1 ? fvdeg__newton_open_row(sys, nw->tolerance, 8 * FVDEG__EPS) : 0;
    fvdeg_real x[3];
    if (row < 0) row = 0;
    for (int i = row; i < sys->rows && sizeof err->text > 1; i += fvdeg__width(sys))
        if (fvdeg__abs(sys->r[i]) > fvdeg__abs(sys->r[row])) row = i;
    if (fvdeg__is_guarded(nw)) FVDEG__TRY(nw->safeguards->blame(nw, err));
    fvdeg__volumes_point(&sys->v, row / fvdeg__width(sys), x);
    return FVDEG__FAIL(err, FVDEG_NO_CONVERGENCE, "Newton's method does not converge at node %d %p, where %s=%g",
                       row / fvdeg__width(sys), sys->v.dim, x, sys->each[row % fvdeg__width(sys)].name,
                       fvdeg__g(nw->w[row]));
}

static fvdeg_status fvdeg__newton_restart(fvdeg__newton *nw, fvdeg_error *err) {
    nw->iteration = nw->slow = nw->stale = nw->is_rough = 0;
    nw->fall = nw->total_fall = nw->best = 1;
    return fvdeg__is_nan(fvdeg__newton_evaluate(nw)) ? fvdeg__models_explain(nw->sys, nw->w, err) : FVDEG_OK;
}

// Starts a solve from the guess in w, with sys->sigma, extra and the data in place.
static fvdeg_status fvdeg__newton_start(fvdeg__newton *nw, int most, fvdeg_error *err) {
    nw->level = nw->searched = nw->passes = 0, nw->left = most;
    nw->sigma = nw->sys->sigma, nw->reached = nw->aim = 0;
    memcpy(nw->base, nw->sys->u, (size_t)nw->sys->rows * sizeof *nw->w);
    FVDEG__TRY(fvdeg__newton_restart(nw, err));
    if (FVDEG__FULL) nw->first_norm = nw->sys->each->norm, nw->first_size = nw->sys->each->size;
    return FVDEG_OK;
}

// Continuation: solves for a fraction of the step, only to have a guess for a larger fraction.
// Called when a stage has ended, it starts the next; the last one is the solve that was asked for.
static fvdeg_status fvdeg__newton_continue(fvdeg__newton *nw, int succeeded, fvdeg_error *err) {
    size_t bytes = (size_t)nw->sys->rows * sizeof *nw->w;
    fvdeg_real aim = nw->aim > 0 ? nw->aim : 1;
    if (succeeded) {
        fvdeg_real stride = nw->reached > 0 ? aim / nw->reached : 4;
        nw->aim = fvdeg__min(1, aim * (nw->iteration <= 6 ? fvdeg__min(stride * stride, 64) : stride)),
        nw->reached = aim;
        memcpy(nw->anchor, nw->w, bytes);
    } else {
        if (nw->reached > 0 && fvdeg__is_guarded(nw)) FVDEG__TRY(nw->safeguards->blame(nw, err));
        nw->aim = nw->reached > 0 ? nw->reached * fvdeg__sqrt(fvdeg__sqrt(aim / nw->reached)) : aim / 256;
        if (nw->aim < FVDEG__R(1.001) * nw->reached + FVDEG__EPS * FVDEG__EPS) return fvdeg__newton_give_up(nw, err);
        memcpy(nw->w, nw->reached > 0 ? nw->anchor : nw->sys->u, bytes);
    }
    nw->sys->sigma = nw->sigma / nw->aim;
    memcpy(nw->base, nw->w, bytes);
    return fvdeg__newton_restart(nw, err);
}

// Iterates until the solve has ended, or the call's budget is spent.
static fvdeg_status fvdeg__newton_run(fvdeg__newton *nw, fvdeg_error *err) {
    fvdeg_counters *count = &nw->sys->count;
    fvdeg_status status = FVDEG_OK;
    while (!status) {
        int is_stage = FVDEG__FULL && nw->aim > 0 && nw->aim < 1, is_stalled = nw->stale >= FVDEG__PATIENCE;
        if (is_stage ? nw->iteration && (nw->total_fall < FVDEG__R(1e-6) || fvdeg__newton_is_near(nw))
                     : fvdeg__newton_is_done(nw)) {
            if (!is_stage) break;
            status = nw->carry_on(nw, 1, err);
        } else if (nw->left <= 0 || (is_stalled && !(FVDEG__FULL && nw->carry_on))) {
            status = fvdeg__newton_give_up(nw, err);
        } else if (is_stalled) {
            status = nw->carry_on(nw, 0, err);
        } else if (nw->budget == 0) {
            return FVDEG_UNFINISHED;
        } else {
            status = fvdeg__newton_iterate(nw, err), nw->left--, nw->budget -= nw->budget > 0;
        }
    }
    nw->sys->sigma = nw->sigma;
    count->solves++;
    count->plain_solves += !status && nw->level == FVDEG__PLAIN && !nw->searched && nw->aim == 0;
    count->line_searches += nw->searched;
    if (!FVDEG__FULL) return status;
    count->variable_changes += nw->level >= FVDEG__BETTER_VARIABLE;
    count->relaxations += nw->level == FVDEG__RELAXING;
    count->continuations += nw->aim > 0;
    return status;
}

// >>guard =========================================================================================
// What the structure of the scalar equation offers Newton's method: bounds that the solution keeps,
// the range over which the laws hold, a better variable, and nonlinear Gauss-Seidel.

typedef struct {
    fvdeg_range checked; // the laws are numbers here, and b and phi do not fall
    fvdeg_range valid;   // the material's range, cut back to where a check has failed
} fvdeg__reach;

// What the scheme guarantees.
enum { FVDEG__KEEPS_NOTHING, FVDEG__KEEPS_SIGN, FVDEG__KEEPS_BOUNDS };

typedef struct {
    fvdeg__reach *reach; // per material
    fvdeg_range safe;    // checked in all materials
    fvdeg_range hull;    // of the states and Dirichlet values so far
    fvdeg_range given;   // of the Dirichlet values, and the states up to the last change in other data
    fvdeg_range kept;    // the bounds that the solution is known to keep
    int keeps, is_ready, is_due[2];
    // Per node, what its residual is made of: 4 face + end, 4 site + 2, or 4 term + 3.
    int *start, *item;
    unsigned char *is_alive, *is_awake; // per node; per node, then per face
    int *runs;                          // of the nodes that are awake, then of the faces
    fvdeg_real *load;                   // room for the system's, which is null while there are no sources
    int can_be_inert;
    int may_sleep; // it can, and has not been found awake nearly everywhere
} fvdeg__guard;

// A point between lo and hi for bisection: zero if that lies between, else by turns the arithmetic
// and the geometric mean, as a root may be many decades nearer to zero than the ends are.
static fvdeg_real fvdeg__guard_between(fvdeg_real lo, fvdeg_real hi, int turn) {
    fvdeg_real mean = fvdeg__sqrt(fvdeg__abs(lo) + FVDEG__TINY) * fvdeg__sqrt(fvdeg__abs(hi) + FVDEG__TINY);
    if (lo < 0 && hi > 0) return 0;
    if (lo < 0) mean = -mean;
    return turn % 2 && mean > lo && mean < hi ? mean : lo / 2 + hi / 2;
}

// A nondecreasing function with its slope; it sets slope[1] to the value that counts as zero.
typedef fvdeg_real fvdeg__monotone_fn(void *context, fvdeg_real x, fvdeg_real slope[2]);

// Its root in a finite range, or the end that is nearest to one: Newton's method in a bracket.
static fvdeg_real fvdeg__guard_root(fvdeg__monotone_fn *fn, void *context, fvdeg_real x, fvdeg_range in) {
    fvdeg_real last = FVDEG_INF, good = x, slope[2];
    int has_lo = 0, has_hi = 0;
    x = fvdeg__clamp(x, in.lo, in.hi);
    for (int turn = 0, bisections = 0; turn < 200; turn++) {
        fvdeg_real value = fn(context, x, slope), next = x - value / slope[0];
        if (!fvdeg__finite(value)) return good;
        if (fvdeg__abs(value) <= slope[1]) return x;
        if (value > 0) in.hi = x, has_hi = 1;
        else in.lo = x, has_lo = 1;
        if (!(next > in.lo && next < in.hi) || fvdeg__abs(value) > last / 2)
            next = !has_lo ? in.lo : !has_hi ? in.hi : fvdeg__guard_between(in.lo, in.hi, bisections++);
        if ((has_lo && next <= in.lo) || (has_hi && next >= in.hi)) return x;
        good = x, x = next, last = fvdeg__abs(value);
    }
    return x;
}

// -- The range of the laws. A law is checked as far as the iterates go, and no further.

// What is wrong with the laws at u, or between the sound value from and u; null if nothing is.
static const char *fvdeg__guard_fault(const fvdeg_laws *laws, fvdeg_real from, fvdeg_real u, const char **name) {
    // A law's own error, as that of a high power, can be many roundings; a slow fall shows in the slope.
    fvdeg_real b[2], b_from[2], sign = u > from ? 1 : -1, noise = -FVDEG__ROOT_EPS;
    fvdeg_sample at, at_from;
    fvdeg__laws_sample(laws, u, &at, b);
    fvdeg__laws_sample(laws, from, &at_from, b_from);
    *name = fvdeg__models_bad_law(laws->material, &at, b);
    if (*name) return "gives no number";
    *name = laws->material->soil.model ? "theta" : "b";
    if (b[1] < 0 || sign * (b[0] - b_from[0]) < noise * fvdeg__abs(b[0])) return "decreases";
    *name = fvdeg__laws_set(&laws->material->phi) ? "phi" : "k";
    if (at.k < 0 || sign * (at.phi - at_from.phi) < noise * fvdeg__abs(at.phi))
        return **name == 'k' ? "is negative" : "decreases";
    return NULL;
}

// Widens a material's checked range to hold u. If the laws fail on the way, their valid range ends
// there, and the result is the first value at which they were seen to; else it is u.
static fvdeg_real fvdeg__guard_extend(const fvdeg_laws *laws, fvdeg__reach *reach, fvdeg_real u) {
    int up = u > reach->checked.hi, steps;
    fvdeg_real *end = up ? &reach->checked.hi : &reach->checked.lo, from = *end, bad;
    fvdeg_real to = fvdeg__clamp(u, reach->valid.lo, reach->valid.hi), gap = to - from;
    const char *name;
    if ((to >= reach->checked.lo && to <= reach->checked.hi) || !fvdeg__finite(gap)) return u;
    steps = 1 + (int)(63 / (1 + (reach->checked.hi - reach->checked.lo) / fvdeg__abs(gap)));
    for (int i = steps - 1;; i--) {
        bad = i ? to - gap * (fvdeg_real)i / (fvdeg_real)steps : to;
        if (fvdeg__guard_fault(laws, *end, bad, &name)) break;
        *end = bad;
        if (i == 0) return u;
    }
    to = bad;
    for (int turn = 0; turn < 100; turn++) {
        fvdeg_real middle = up ? fvdeg__guard_between(*end, to, 0) : fvdeg__guard_between(to, *end, 0);
        if (fvdeg__abs(to - *end) <= FVDEG__EPS * laws->scale) break;
        *(fvdeg__guard_fault(laws, *end, middle, &name) ? &to : end) = middle;
    }
    *(up ? &reach->valid.hi : &reach->valid.lo) = *end;
    return bad;
}

// Requires the laws to hold at a value that is given, not sought. A slope may be wrong by rounding
// at the very end of its range.
static fvdeg_status fvdeg__guard_admit(fvdeg__newton *nw, int m, fvdeg_real u, fvdeg_error *err) {
    const fvdeg_laws *laws = &nw->sys->laws[m];
    fvdeg__reach *reach = &((fvdeg__guard *)nw->guard)->reach[m];
    fvdeg_range range = fvdeg__bounds(laws->material->range);
    fvdeg_real bad = u, end = u;
    const char *name, *fault;
    if (u < range.lo || u > range.hi)
        return fvdeg__models_in_material(m, FVDEG__FAIL(err, FVDEG_BAD_INPUT, "u=%g is outside its range", fvdeg__g(u)),
                                         err);
    if (reach->checked.lo <= reach->checked.hi) {
        bad = fvdeg__guard_extend(laws, reach, u);
        end = fvdeg__clamp(u, reach->checked.lo, reach->checked.hi);
        if (end == u) return FVDEG_OK;
    }
    fault = fvdeg__guard_fault(laws, end, bad, &name);
    if (!fault || (*fault != 'g' && end != u && fvdeg__abs(u - end) < 1000 * FVDEG__ROOT_EPS * laws->scale)) {
        reach->checked.lo = fvdeg__min(reach->checked.lo, u), reach->valid.lo = fvdeg__min(reach->valid.lo, u);
        reach->checked.hi = fvdeg__max(reach->checked.hi, u), reach->valid.hi = fvdeg__max(reach->valid.hi, u);
        return FVDEG_OK;
    }
    if (end == bad || *fault == 'g') fvdeg__say(err, FVDEG_BAD_LAW, "%s %s at u=%g", name, fault, fvdeg__g(bad));
    else
        fvdeg__say(err, FVDEG_BAD_LAW, "%s %s between u=%g and u=%g", name, fault, fvdeg__g(fvdeg__min(end, bad)),
                   fvdeg__g(fvdeg__max(end, bad)));
    return fvdeg__models_in_material(m, FVDEG_BAD_LAW, err);
}

// Sets Newton's bounds, and the range inside which no material needs a closer look.
static void fvdeg__guard_set_bounds(fvdeg__newton *nw) {
    fvdeg__guard *guard = (fvdeg__guard *)nw->guard;
    fvdeg_range widest = {FVDEG_INF, -FVDEG_INF}, *bounds = &nw->sys->each->bounds;
    guard->safe.lo = -FVDEG_INF, guard->safe.hi = FVDEG_INF;
    for (int m = 0; m <= nw->sys->problem.material_count; m++) {
        const fvdeg__reach *reach = &guard->reach[m];
        if (reach->checked.lo > reach->checked.hi) continue; // no region has this material
        guard->safe.lo = fvdeg__max(guard->safe.lo, reach->checked.lo);
        guard->safe.hi = fvdeg__min(guard->safe.hi, reach->checked.hi);
        fvdeg__widen(&widest, reach->valid.lo), fvdeg__widen(&widest, reach->valid.hi);
    }
    bounds->lo = fvdeg__max(guard->kept.lo, widest.lo), bounds->hi = fvdeg__min(guard->kept.hi, widest.hi);
}

static void fvdeg__guard_confine(fvdeg__newton *nw, fvdeg_range span) {
    fvdeg__guard *guard = (fvdeg__guard *)nw->guard;
    const fvdeg__volumes *v = &nw->sys->v;
    int outside = 0;
    if (span.lo >= guard->safe.lo && span.hi <= guard->safe.hi) return;
    for (int m = 0; m <= nw->sys->problem.material_count; m++) {
        fvdeg__reach *reach = &guard->reach[m];
        if (reach->checked.lo > reach->checked.hi) continue;
        fvdeg__guard_extend(&nw->sys->laws[m], reach, span.lo);
        fvdeg__guard_extend(&nw->sys->laws[m], reach, span.hi);
        outside |= span.lo < reach->checked.lo || span.hi > reach->checked.hi;
    }
    fvdeg__guard_set_bounds(nw);
    for (int s = 0; s < v->sites && outside; s++) {
        fvdeg_range checked = guard->reach[v->material[s]].checked;
        fvdeg_real *w = &nw->w[fvdeg__volumes_node(v, s)];
        *w = fvdeg__clamp(*w, checked.lo, checked.hi);
    }
}

// Starts afresh from the accepted state. A soil ends far beyond oven dry, so that evaporation which
// it cannot supply is an error and not a head of -1e10.
static fvdeg_status fvdeg__guard_survey(fvdeg__newton *nw, fvdeg_error *err) {
    fvdeg__guard *guard = (fvdeg__guard *)nw->guard;
    fvdeg__system *sys = nw->sys;
    const fvdeg__volumes *v = &sys->v;
    fvdeg__models_wake(sys);
    guard->may_sleep = guard->can_be_inert;
    memset(guard->is_alive, 0, 2 * (size_t)v->nodes + (size_t)v->faces);
    for (int m = 0; m <= sys->problem.material_count; m++) {
        const fvdeg_material *material = sys->laws[m].material;
        fvdeg__reach *reach = &guard->reach[m];
        fvdeg_range span = {FVDEG_INF, -FVDEG_INF};
        reach->checked = span, reach->valid = fvdeg__bounds(material->range);
        for (int s = 0; s < v->sites; s++) {
            fvdeg_real u = sys->u[fvdeg__volumes_node(v, s)];
            if (v->material[s] == m) fvdeg__widen(&span, u);
        }
        if (span.lo > span.hi) continue;
        if (material->soil.model && material->soil.alpha > 0 && reach->valid.lo == -FVDEG_INF)
            reach->valid.lo = fvdeg__min(-1000000 / material->soil.alpha, guard->hull.lo);
        // The middle first: at an end of their range, slopes are least to be trusted.
        FVDEG__TRY(fvdeg__guard_admit(nw, m, span.lo / 2 + span.hi / 2, err));
        FVDEG__TRY(fvdeg__guard_admit(nw, m, span.lo, err));
        FVDEG__TRY(fvdeg__guard_admit(nw, m, span.hi, err));
    }
    return FVDEG_OK;
}

// -- Bounds. If nothing flows into any volume of the constant state c (nothing out: sign -1), then
// a monotone scheme cannot take a state that is below c (above c) past it.

static int fvdeg__guard_is_barrier(fvdeg__newton *nw, fvdeg_real c, fvdeg_real sign) {
    const fvdeg__guard *guard = (const fvdeg__guard *)nw->guard;
    fvdeg__system *sys = nw->sys;
    const fvdeg__volumes *v = &sys->v;
    fvdeg_range span = {c, c};
    fvdeg_real sigma = sys->sigma,
               noise = sys->problem.velocity.face_fluxes ? FVDEG__NEWTON_TOLERANCE : 16 * FVDEG__EPS;
    int holds;
    fvdeg__guard_confine(nw, span);
    if (c < guard->safe.lo || c > guard->safe.hi) return 0;
    fvdeg__models_wake(sys);
    for (int i = 0; i < sys->rows; i++) nw->du[i] = c;
    sys->sigma = 0;
    holds = fvdeg__models_evaluate(sys, nw->du);
    sys->sigma = sigma;
    // A constant diffuses exactly nothing, so only what the flow carries has any rounding.
    memset(sys->size, 0, (size_t)sys->rows * sizeof *sys->size);
    for (int k = 0; k < 2 * v->faces; k++)
        sys->size[fvdeg__volumes_node(v, v->end[k])] += fvdeg__abs(v->q[k / 2] * sys->at[v->end[k]].f);
    for (int i = 0; i < sys->rows && holds; i++) holds = sign * sys->r[i] >= -noise * sys->size[i];
    return holds;
}

// Tries the ends of the data, and zero. An end that the last step has passed is no barrier.
static void fvdeg__guard_find_bounds(fvdeg__newton *nw, fvdeg_range data) {
    fvdeg__guard *guard = (fvdeg__guard *)nw->guard;
    fvdeg__system *sys = nw->sys;
    fvdeg_range seen = sys->each->seen, hull = guard->hull;
    int rose = seen.hi > hull.hi, fell = seen.lo < hull.lo, all = guard->keeps == FVDEG__KEEPS_BOUNDS;
    int low = sys->changed || guard->is_due[0] || data.lo < hull.lo;
    int high = sys->changed || guard->is_due[1] || data.hi > hull.hi;
    if (low && !(fell && !sys->changed && guard->kept.lo == 0)) {
        if (all && !fell && fvdeg__guard_is_barrier(nw, data.lo, -1)) guard->kept.lo = data.lo;
        else if ((data.lo > 0 || (data.lo == 0 && (fell || !all))) && guard->keeps &&
                 fvdeg__guard_is_barrier(nw, 0, -1))
            guard->kept.lo = 0;
        else guard->kept.lo = -FVDEG_INF;
    }
    if (high) guard->kept.hi = all && !rose && fvdeg__guard_is_barrier(nw, data.hi, 1) ? data.hi : FVDEG_INF;
    guard->is_due[0] = fell, guard->is_due[1] = rose;
    guard->hull = data;
    sys->changed = 0;
}

static fvdeg_status fvdeg__guard_begin(fvdeg__newton *nw, fvdeg_error *err) {
    fvdeg__guard *guard = (fvdeg__guard *)nw->guard;
    fvdeg__system *sys = nw->sys;
    const fvdeg__term *term, *end = sys->term + sys->terms;
    fvdeg_range data = sys->each->seen;
    if (sys->changed) guard->given = data;
    for (term = sys->term; term < end; term++) {
        const fvdeg_boundary *b = &sys->problem.boundaries[term->rule];
        if (b->condition == FVDEG_DIRICHLET) fvdeg__widen(&guard->given, term->data);
        else if (term->share > 0 && b->limit.hi < FVDEG_INF) fvdeg__widen(&guard->given, b->limit.hi);
    }
    fvdeg__widen(&data, guard->given.lo), fvdeg__widen(&data, guard->given.hi);
    for (int m = 0; m <= sys->problem.material_count; m++) {
        sys->laws[m].scale = fvdeg__max(fvdeg__abs(data.lo), fvdeg__abs(data.hi));
        if (sys->laws[m].log_shift > 0 && sys->laws[m].scale > 0)
            sys->laws[m].log_shift = FVDEG__R(1e-10) * sys->laws[m].scale;
    }
    if (!guard->is_ready) {
        guard->hull = data, sys->changed = 1;
        FVDEG__TRY(fvdeg__guard_survey(nw, err));
    }
    for (term = sys->term; term < end; term++)
        if (sys->problem.boundaries[term->rule].condition == FVDEG_DIRICHLET)
            FVDEG__TRY(fvdeg__guard_admit(nw, sys->v.material[sys->v.patch[term->patch].site], term->data, err));
    guard->is_ready = 1;
    fvdeg__guard_set_bounds(nw);
    fvdeg__guard_find_bounds(nw, data);
    fvdeg__guard_set_bounds(nw);
    return FVDEG_OK;
}

// Writes B of the bounds, row by row.
static void fvdeg__guard_storage_bounds(fvdeg__newton *nw, fvdeg_real *least, fvdeg_real *most) {
    const fvdeg__guard *guard = (const fvdeg__guard *)nw->guard;
    const fvdeg__volumes *v = &nw->sys->v;
    fvdeg_range bounds = nw->sys->each->bounds;
    fvdeg_real b[2][2] = {{0}};
    for (int s = 0, m = -1; s < v->sites; s++) {
        int i = fvdeg__volumes_node(v, s);
        for (int up = 0; up < 2 && m != v->material[s]; up++) {
            fvdeg_range valid = guard->reach[v->material[s]].valid;
            fvdeg_sample at;
            b[up][0] = fvdeg__clamp(up ? bounds.hi : bounds.lo, valid.lo, valid.hi);
            if (fvdeg__finite(b[up][0]) || (up && nw->sys->laws[v->material[s]].material->soil.model))
                fvdeg__laws_sample(&nw->sys->laws[v->material[s]], fvdeg__min(b[up][0], fvdeg__sqrt(FVDEG__HUGE)), &at,
                                   b[up]);
        }
        m = v->material[s];
        if (i == s) least[i] = most[i] = 0;
        if (v->capacity[s] > 0) least[i] += v->capacity[s] * b[0][0], most[i] += v->capacity[s] * b[1][0];
    }
}

// -- One node at a time.

// Lists, node by node, the faces, further sites and boundary terms of its residual.
static void fvdeg__guard_list(fvdeg__guard *guard, const fvdeg__system *sys) {
    const fvdeg__volumes *v = &sys->v;
    int *next = guard->start + 1;
    for (int pass = 0; pass < 2; pass++) {
        for (int k = 0; k < 2 * v->faces + v->sites + sys->terms; k++) {
            int site = k, end = k - v->sites, term = end - 2 * v->faces;
            int node =
                term >= 0 ? sys->term[term].row / sys->species : fvdeg__volumes_node(v, end >= 0 ? v->end[end] : site);
            if (pass == 0) next[node + 1]++;
            else guard->item[next[node]++] = term >= 0 ? 4 * term + 3 : end >= 0 ? end / 2 * 4 + end % 2 : 4 * site + 2;
        }
        for (int i = 0; i < v->nodes && pass == 0; i++) next[i + 1] += next[i];
    }
}

typedef struct {
    fvdeg__newton *nw;
    int node;
    const int *item, *end;           // its sites come first
    fvdeg_range range;               // where all its laws have been checked
    fvdeg_real from, target, enough; // the better variable's: u at base; the value sought
} fvdeg__local;

static fvdeg__local fvdeg__guard_local(fvdeg__newton *nw, int node) {
    const fvdeg__guard *guard = (const fvdeg__guard *)nw->guard;
    fvdeg__local at = {
        nw, node, guard->item + guard->start[node], guard->item + guard->start[node + 1], nw->sys->each->bounds, 0,
        0,  0};
    for (const int *item = at.item; item < at.end && *item % 4 == 2; item++) {
        fvdeg_range checked = guard->reach[nw->sys->v.material[*item / 4]].checked;
        at.range.lo = fvdeg__max(at.range.lo, checked.lo), at.range.hi = fvdeg__min(at.range.hi, checked.hi);
    }
    return at;
}

// The node's own part in its residual: sigma B + sum of phi/h, and for a soil the conductivity that
// gravity draws on. It rises wherever any law does, so no law is steep as a function of it.
static fvdeg_real fvdeg__guard_variable(void *context, fvdeg_real u, fvdeg_real slope[2]) {
    fvdeg__local *local = (fvdeg__local *)context;
    const fvdeg__system *sys = local->nw->sys;
    const fvdeg__volumes *v = &sys->v;
    fvdeg_real value = 0, size = 0, b[2];
    slope[0] = 0;
    for (const int *site = local->item; site < local->end && *site % 4 == 2; site++) {
        const fvdeg_laws *laws = &sys->laws[v->material[*site / 4]];
        fvdeg_real coupling = 0, flow = 0, storage = sys->sigma * v->capacity[*site / 4];
        fvdeg_sample at, *base = &sys->at[*site / 4];
        for (const int *face = site; face < local->end; face++) {
            if (*face % 4 > 1 || v->end[*face / 4 * 2 + *face % 4] != *site / 4) continue;
            coupling += fvdeg__abs(1 / v->h[*face / 4]);
            if (laws->material->soil.model) flow += fvdeg__abs(v->q[*face / 4]) / 2;
        }
        fvdeg__laws_sample(laws, u, &at, b);
        if (u == local->from) *base = at;
        if (!fvdeg__laws_set(&laws->material->phi)) { // the integral of k, roughly
            fvdeg_laws rough = *laws;
            rough.tolerance = FVDEG__R(1e-2);
            at.phi = u == local->from ? 0 : fvdeg_local_dirichlet(&rough, &at, base, 0, 1).g;
        }
        value += storage * b[0] + coupling * at.phi + flow * at.f;
        size += storage * fvdeg__abs(b[0]) + coupling * fvdeg__abs(at.phi) + flow * fvdeg__abs(at.f);
        slope[0] += storage * b[1] + coupling * at.k + flow * at.df;
    }
    slope[1] = local->enough + 4 * FVDEG__EPS * size;
    return value - local->target;
}

// Returns a point on a flat stretch of that variable between from and u, or u if there is none.
// Steps that jump such a stretch, as from solid to liquid and back, can do so for ever.
static fvdeg_real fvdeg__guard_plateau(fvdeg__local *local, fvdeg_real u, fvdeg_real change, fvdeg_real first_slope) {
    fvdeg_real slope[2], x[2] = {local->from, u}, value[2] = {-change, fvdeg__guard_variable(local, u, slope)};
    fvdeg_real secant = (value[1] - value[0]) / (x[1] - x[0]);
    if (!(fvdeg__min(first_slope, slope[0]) > secant * FVDEG__R(1.05) ||
          (first_slope > 4 * secant && slope[0] > secant)))
        return u;
    for (int turn = 0; turn < 6; turn++) {
        fvdeg_real middle = x[0] / 2 + x[1] / 2, at = fvdeg__guard_variable(local, middle, slope);
        int steeper = fvdeg__abs(value[1] - at) > fvdeg__abs(at - value[0]);
        if (slope[0] < secant / 2) return middle;
        x[steeper] = middle, value[steeper] = at;
    }
    return u;
}

// Gives each node the change in that variable which Newton's step predicts for it.
static void fvdeg__guard_update(fvdeg__newton *nw, fvdeg_real length) {
    fvdeg_range span = {FVDEG_INF, -FVDEG_INF}, bounds = nw->sys->each->bounds;
    for (int i = 0; i < nw->sys->rows; i++) {
        nw->w[i] = fvdeg__clamp(nw->base[i] + length * nw->du[i], bounds.lo, bounds.hi);
        fvdeg__widen(&span, nw->w[i]);
    }
    fvdeg__guard_confine(nw, span);
    for (int i = 0; i < nw->sys->rows; i++) {
        fvdeg_real slope[2], change, u;
        fvdeg__local local;
        if (nw->du[i] == 0) continue;
        local = fvdeg__guard_local(nw, i);
        local.from = nw->base[i];
        local.target = fvdeg__guard_variable(&local, local.from, slope);
        change = slope[0] * length * nw->du[i];
        local.target += change, local.enough = fvdeg__abs(change) / 50;
        *(change > 0 ? &local.range.lo : &local.range.hi) = local.from;
        u = fvdeg__guard_root(fvdeg__guard_variable, &local, nw->w[i], local.range);
        if (u != (change > 0 ? local.range.hi : local.range.lo)) nw->w[i] = u;
        if (nw->stale >= 2) nw->w[i] = fvdeg__guard_plateau(&local, nw->w[i], change, slope[0]);
    }
}

// The node's residual as a function of its own value; it leaves its samples at that value.
static fvdeg_real fvdeg__guard_residual(void *context, fvdeg_real u, fvdeg_real slope[2]) {
    fvdeg__local *local = (fvdeg__local *)context;
    const fvdeg__system *sys = local->nw->sys;
    const fvdeg__volumes *v = &sys->v;
    fvdeg_real r = sys->load ? -sys->load[local->node] : 0, stored = 0, noise = 0;
    slope[0] = 0;
    for (const int *item = local->item; item < local->end; item++) {
        int index = *item / 4, kind = *item % 4;
        fvdeg_real part = 0, size = 0, d = 0, b[2];
        if (kind < 2) {
            fvdeg_flux g = fvdeg__models_flux(sys, index, v->h[index], &size);
            part = kind ? -g.g : g.g, d = kind ? -g.db : g.da;
        } else if (kind == 2) {
            const fvdeg_laws *laws = &sys->laws[v->material[index]];
            fvdeg__laws_sample(laws, u, &sys->at[index], b);
            if (laws->material->reaction.fn) part = fvdeg__models_reaction(sys, laws, index, u, &d);
            stored += v->capacity[index] * b[0], d += sys->sigma * v->capacity[index] * b[1];
        } else {
            part = -fvdeg__models_inflow(sys, &sys->term[index], u, &d), d = -d;
        }
        r += part, slope[0] += d, noise += size + fvdeg__abs(part);
    }
    r += sys->sigma * ((stored - sys->before[local->node]) - sys->extra[local->node]);
    if (local->enough < 0) local->enough = fvdeg__abs(r) / 1000;
    slope[1] = local->enough + 2 * FVDEG__EPS * (noise + sys->sigma * fvdeg__abs(stored));
    return r;
}

// Solves one node's equation for its own value, with the samples of its neighbours as they are.
static void fvdeg__guard_relax_node(fvdeg__newton *nw, fvdeg_real *w, int node, int exactly) {
    const fvdeg__system *sys = nw->sys;
    fvdeg__local local = fvdeg__guard_local(nw, node);
    fvdeg_real u, slope[2];
    for (const int *item = local.end - 1; *item % 4 == 3; item--) {
        const fvdeg__term *term = &sys->term[*item / 4];
        fvdeg_range limit = sys->problem.boundaries[term->rule].limit;
        if (sys->problem.boundaries[term->rule].condition == FVDEG_DIRICHLET) return;
        if (term->share > 0) local.range.hi = fvdeg__min(local.range.hi, limit.hi);
        if (term->share > 0 && term->data < 0 && w[node] >= limit.lo)
            local.range.lo = fvdeg__max(local.range.lo, limit.lo);
    }
    local.enough = exactly ? 0 : -1;
    u = fvdeg__guard_root(fvdeg__guard_residual, &local, w[node], local.range);
    if (sys->at[node].u != u) fvdeg__guard_residual(&local, u, slope);
    w[node] = u;
}

// Checks the laws over a range three times as wide, so that the next relaxation can go further.
static void fvdeg__guard_widen(fvdeg__newton *nw) {
    fvdeg__guard *guard = (fvdeg__guard *)nw->guard;
    fvdeg_range bounds = nw->sys->each->bounds, span = guard->hull;
    fvdeg_real width;
    for (int i = 0; i < nw->sys->rows; i++) fvdeg__widen(&span, nw->w[i]);
    width = span.hi > span.lo ? span.hi - span.lo : span.hi != 0 ? fvdeg__abs(span.hi) : 1;
    span.lo = fvdeg__max(span.lo - width, bounds.lo), span.hi = fvdeg__min(span.hi + width, bounds.hi);
    fvdeg__guard_confine(nw, span);
}

// A sweep forth and one back. For a monotone scheme, solving one node moves at most its residual to
// its neighbours, so the sum of |r| cannot rise, and sweeps alone converge (Rheinboldt 1970).
static void fvdeg__guard_relax(fvdeg__newton *nw) {
    fvdeg__system *sys = nw->sys;
    const fvdeg__volumes *v = &sys->v;
    if (v->beta) return;
    fvdeg__models_wake(sys);
    fvdeg__guard_widen(nw);
    fvdeg__models_hold(sys, nw->w, nw->w);
    for (int s = 0; s < v->sites; s++)
        fvdeg__laws_sample(&sys->laws[v->material[s]], nw->w[fvdeg__volumes_node(v, s)], &sys->at[s], NULL);
    for (int i = 0; i < v->nodes; i++) fvdeg__guard_relax_node(nw, nw->w, i, 0);
    for (int i = v->nodes - 2; i >= 0; i--) fvdeg__guard_relax_node(nw, nw->w, i, 0);
}

// -- Skipping what is inert. Where k = 0 and phi is level, a node neither changes nor acts on its
// neighbours. A node is alive once it has done either, and awake if it or a neighbour is alive.

// Lists the runs of ones.
static void fvdeg__guard_runs(const unsigned char *is_awake, int count, int *runs) {
    const unsigned char *at = is_awake, *end = is_awake + count;
    while (at && (at = (const unsigned char *)memchr(at, 1, (size_t)(end - at))) != NULL) {
        *runs++ = (int)(at - is_awake);
        at = (const unsigned char *)memchr(at, 0, (size_t)(end - at));
        *runs++ = at ? (int)(at - is_awake) : count;
    }
    runs[0] = runs[1] = 0;
}

static void fvdeg__guard_rouse(fvdeg__guard *guard, fvdeg__system *sys, int node) {
    guard->is_alive[node] = guard->is_awake[node] = 1;
    for (int k = guard->start[node]; k < guard->start[node + 1]; k++) {
        int face = guard->item[k] / 4, end = guard->item[k] % 4, other;
        if (end > 1) continue;
        other = sys->v.end[2 * face + 1 - end];
        if (!guard->is_awake[other]) sys->asleep -= fvdeg__abs(sys->before[other]);
        guard->is_awake[other] = guard->is_awake[sys->v.nodes + face] = 1;
    }
}

static void fvdeg__guard_list_awake(fvdeg__guard *guard, fvdeg__system *sys) {
    fvdeg__guard_runs(guard->is_awake, sys->v.nodes, guard->runs);
    fvdeg__guard_runs(guard->is_awake + sys->v.nodes, sys->v.faces, guard->runs + sys->v.nodes + 4);
    sys->nodes = sys->rows_awake = guard->runs, sys->faces = guard->runs + sys->v.nodes + 4;
    sys->asleep = fvdeg__max(sys->asleep, 0);
}

// After an evaluation of all nodes, lets those sleep that it shows to be inert.
static void fvdeg__guard_doze(fvdeg__newton *nw) {
    fvdeg__guard *guard = (fvdeg__guard *)nw->guard;
    fvdeg__system *sys = nw->sys;
    const fvdeg_sample *at = sys->at;
    int awake = 0;
    for (int i = 0; i < sys->rows; i++) {
        int has_terms = guard->item[guard->start[i + 1] - 1] % 4 == 3;
        int is_stirred = !guard->is_awake[i] && (sys->r[i] != 0 || sys->extra[i] != 0);
        if (!guard->is_alive[i] && (at[i].k != 0 || has_terms || is_stirred)) fvdeg__guard_rouse(guard, sys, i);
    }
    for (int face = 0; face < sys->v.faces; face++)
        if (!guard->is_awake[sys->v.nodes + face] && at[sys->v.end[2 * face]].phi != at[sys->v.end[2 * face + 1]].phi)
            fvdeg__guard_rouse(guard, sys, sys->v.end[2 * face]);
    sys->asleep = 0;
    for (int i = 0; i < sys->rows; i++) {
        awake += guard->is_awake[i];
        if (!guard->is_awake[i]) sys->asleep += fvdeg__abs(sys->before[i]), nw->du[i] = 0;
    }
    guard->may_sleep = awake < sys->rows - sys->rows / 8;
    if (guard->may_sleep) fvdeg__guard_list_awake(guard, sys);
    else sys->asleep = 0;
}

// The residual of a scalar problem as an error in the stored density, over what is enough. That is a
// bound; what a solve leaves is rough, and in a stiff step stands for less, by up to a factor of 4 here.
static fvdeg_real fvdeg__guard_density_error(const fvdeg__newton *nw) {
    const fvdeg_real *r = nw->sys->r, *weight = nw->weight, scale = 1 / (nw->sys->sigma * nw->enough * nw->sys->volume);
    const fvdeg_real *capacity = nw->sys->v.capacity, *diagonal = nw->sys->jacobian.diagonal, sigma = nw->sys->sigma;
    fvdeg_real sum = 0;
    FVDEG__EACH (nw->sys->nodes, i) {
        fvdeg_real storage = nw->sys->is_identity ? sigma * capacity[i] / diagonal[i] : 1;
        sum += (r[i] * scale) * (r[i] * scale) * weight[i] * fvdeg__clamp(storage, FVDEG__R(1.0 / 16), 1);
    }
    return fvdeg__sqrt(sum);
}

static int fvdeg__guard_evaluate(fvdeg__newton *nw) {
    fvdeg__guard *guard = (fvdeg__guard *)nw->guard;
    fvdeg__system *sys = nw->sys;
    int is_partial = sys->nodes != sys->all_nodes, roused = 0, finite;
    if (guard->may_sleep) {
        const unsigned char *is_alive = guard->is_alive;
        fvdeg_real faint = FVDEG__EPS / 1024 * (guard->hull.hi - guard->hull.lo); // the far tail of a front
        FVDEG__EACH (sys->nodes, i) {
            if (is_alive[i]) continue;
            if (fvdeg__abs(nw->w[i] - sys->u[i]) <= faint) nw->w[i] = sys->u[i];
            else if (nw->w[i] != sys->u[i]) fvdeg__guard_rouse(guard, sys, i), roused = 1;
        }
        if (!is_partial) sys->asleep = 0;
        else if (roused) fvdeg__guard_list_awake(guard, sys);
    }
    sys->skips_size = nw->enough > 0 && nw->iteration < 2;
    finite = fvdeg__models_evaluate(sys, nw->w);
    sys->skips_size = 0;
    if (guard->may_sleep && !is_partial && finite && nw->level < FVDEG__RELAXING && sys->sigma > 0)
        fvdeg__guard_doze(nw);
    if (nw->enough > 0) nw->error = fvdeg__guard_density_error(nw);
    return finite;
}

// -- Mending the mass, and blame.

// The secant method on the length of the move, which may not exceed most.
static fvdeg_real fvdeg__guard_shift(fvdeg__newton *nw, fvdeg_real change, fvdeg_real most) {
    fvdeg__system *sys = nw->sys;
    const fvdeg_real *du = nw->du, *capacity = sys->v.capacity;
    fvdeg_range bounds = sys->each->bounds;
    fvdeg_real length = 0, left = change, step, slope = 0, top = 0, *w = nw->w, *stored = sys->size;
    int is_plain = sys->is_identity && sys->v.sites == sys->v.nodes;
    FVDEG__EACH (sys->nodes, i) slope += du[i] * capacity[i], top = fvdeg__max(top, fvdeg__abs(du[i]));
    if (slope == 0) return change;
    step = sys->is_identity   ? fvdeg__abs(change / slope)
           : most < FVDEG_INF ? most / 1024
                              : sys->laws->scale / top / 1024;
    if ((change < 0) != (slope < 0)) step = -step;
    memcpy(nw->base, w, (size_t)sys->rows * sizeof *w);
    for (int turn = 0; turn < 8 && fvdeg__abs(length + step) <= most; turn++) {
        fvdeg_range span = {FVDEG_INF, -FVDEG_INF};
        fvdeg_real moved = 0;
        length += step;
        FVDEG__EACH (sys->nodes, i) {
            fvdeg_real value = fvdeg__clamp(nw->base[i] + length * du[i], bounds.lo, bounds.hi);
            w[i] = value, fvdeg__widen(&span, value);
        }
        fvdeg__guard_confine(nw, span);
        fvdeg__models_hold(sys, nw->base, w);
        if (!is_plain) fvdeg__models_storage(sys, w, stored);
        FVDEG__EACH (sys->nodes, i) {
            fvdeg_real value = is_plain ? capacity[i] * w[i] : stored[i];
            moved += value - sys->stored[i], sys->stored[i] = value;
        }
        left -= moved;
        if (moved == 0 || fvdeg__abs(left) <= 16 * FVDEG__EPS * sys->each->amount) break;
        step *= left / moved;
    }
    return left;
}

static fvdeg_status fvdeg__guard_blame_node(fvdeg__newton *nw, int node, fvdeg_error *err) {
    const fvdeg__guard *guard = (const fvdeg__guard *)nw->guard;
    const fvdeg__system *sys = nw->sys;
    fvdeg__local local = fvdeg__guard_local(nw, node);
    fvdeg_real u = nw->w[node], sign = sys->r[node] < 0 ? 1 : -1, x[3];
    fvdeg__volumes_point(&sys->v, node, x);
    for (const int *site = local.item; site < local.end && *site % 4 == 2; site++) {
        int m = sys->v.material[*site / 4];
        fvdeg_real end = sign > 0 ? guard->reach[m].valid.hi : guard->reach[m].valid.lo;
        fvdeg_real near = FVDEG__R(1e-3) * (fvdeg__abs(u) + sys->laws[m].scale);
        fvdeg_range range = fvdeg__bounds(sys->laws[m].material->range);
        const char *name, *fault = NULL;
        if (!(fvdeg__abs(u - end) <= near)) continue;
        if (end != range.lo && end != range.hi)
            fault = fvdeg__guard_fault(&sys->laws[m], end, end + sign * near, &name);
        if (fault)
            fvdeg__say(err, FVDEG_BAD_LAW, "%s %s beyond u=%g, which node %d %p has reached", name, fault,
                       fvdeg__g(end), node, sys->v.dim, x);
        else if (sys->laws[m].material->soil.model && sign < 0)
            fvdeg__say(
                err, FVDEG_BAD_LAW,
                "node %d %p has dried out: more water is drawn than the soil can supply, so set a limit on the head",
                node, sys->v.dim, x);
        else
            fvdeg__say(err, FVDEG_BAD_LAW, "node %d %p has reached the end of the range, u=%g", node, sys->v.dim, x,
                       fvdeg__g(end));
        return fvdeg__models_in_material(m, fault ? FVDEG_BAD_LAW : FVDEG_NO_CONVERGENCE, err);
    }
    return FVDEG_OK;
}

// Whether u can rise everywhere with no change in the sum of the residual, to first order: b is flat, and nothing at
// the boundary answers to u, as in a soil that is full. The Jacobian is then singular.
static int fvdeg__guard_is_afloat(const fvdeg__newton *nw) {
    const fvdeg__system *sys = nw->sys;
    fvdeg_real diagonal = 0, off = 0, b[2];
    fvdeg_sample at;
    if (sys->is_identity) return 0;
    for (int s = 0; s < sys->v.sites; s++) {
        int node = fvdeg__volumes_node(&sys->v, s);
        fvdeg__laws_sample(&sys->laws[sys->v.material[s]], nw->w[node], &at, b);
        if (b[1] != 0 || sys->held[node] > FVDEG__STUCK) return 0;
    }
    for (int i = 0; i < sys->rows; i++) diagonal += sys->jacobian.diagonal[i];
    for (int slot = 0; slot < 2 * sys->v.pairs; slot++) off += sys->jacobian.off[slot];
    return fvdeg__abs(diagonal + off) < FVDEG__ROOT_EPS / 16 * diagonal;
}

static fvdeg_status fvdeg__guard_blame(fvdeg__newton *nw, fvdeg_error *err) {
    const fvdeg__system *sys = nw->sys;
    if (sys->sigma > 0 && fvdeg__abs(sys->each->defect) > sys->each->trade / 1000 && fvdeg__guard_is_afloat(nw))
        return FVDEG__FAIL(
            err, FVDEG_NO_CONVERGENCE, "the domain is %s",
            sys->each->defect < 0
                ? "full, and more comes in than leaves: set a limit on the inflow, or let b "
                  "rise further (for a soil, by its specific storage)"
                : "empty, and more leaves than comes in: set a limit on the outflow, or let b fall further");
    for (int i = 0; i < sys->rows; i++)
        if (fvdeg__abs(sys->r[i]) * (fvdeg_real)sys->rows > sys->each->norm / 100)
            FVDEG__TRY(fvdeg__guard_blame_node(nw, i, err));
    return FVDEG_OK;
}

// In a very long step the storage term drowns in the rounding of the fluxes, and Newton's steps miss
// the mass. The response to a uniform source is the direction in which to mend that. A move that
// is itself within that rounding ends the solve.
static void fvdeg__guard_level(fvdeg__newton *nw) {
    fvdeg__system *sys = nw->sys;
    fvdeg_real lack = -sys->each->defect / sys->sigma;
    int is_last = fvdeg__abs(lack) < 100 * FVDEG__ROOT_EPS * sys->each->amount && nw->stale >= 3 &&
                  fvdeg__newton_open_row(sys, nw->tolerance, 128 * FVDEG__EPS) < 0;
    FVDEG__EACH (sys->nodes, i) sys->jacobian.diagonal[i] *= 1 + 64 * FVDEG__EPS;
    if (fvdeg__newton_solve_linear(nw, sys->v.capacity, sys->sigma, FVDEG__R(1e-6), NULL) == FVDEG_OK)
        lack = nw->safeguards->shift(nw, lack, FVDEG_INF);
    if (is_last && fvdeg__abs(lack) <= 16 * FVDEG__EPS * sys->each->amount) {
        memset(sys->r, 0, (size_t)sys->rows * sizeof *sys->r);
        sys->each->defect = -lack * sys->sigma;
    } else {
        fvdeg__newton_evaluate(nw);
    }
}

// Adds the scalar equation's safeguards to a step whose ratio was fall, and returns the new ratio.
// While the search is strict, a step that went uphill is taken back before relaxing, so that the
// residual cannot rise and the relaxation's proof of convergence holds.
static fvdeg_real fvdeg__guard_improve(fvdeg__newton *nw, fvdeg_real fall) {
    const fvdeg__system *sys = nw->sys;
    const fvdeg__species *each = sys->each;
    if (!fvdeg__is_nan(fall) && (nw->level == FVDEG__RELAXING || nw->slow || nw->stale) && fvdeg__newton_is_near(nw)) {
        if (sys->sigma > 0 && !fvdeg__newton_is_balanced(sys, 1) &&
            fvdeg__abs(each->defect) > FVDEG__ROOT_EPS / 16 * each->held_size &&
            (nw->stale >= 3 || fvdeg__abs(each->defect) > fvdeg__abs(each->old_defect) / 2))
            fvdeg__guard_level(nw);
        return each->norm > 0 ? each->norm / each->old_norm : 0;
    }
    if (fall > FVDEG__R(0.5) && nw->slow && nw->level == FVDEG__PLAIN) nw->level = FVDEG__BETTER_VARIABLE;
    if (fvdeg__is_nan(fall) || (fall > FVDEG__R(0.5) && nw->stale >= 3)) nw->level = FVDEG__RELAXING;
    if (nw->level != FVDEG__RELAXING) return fall;
    if (fvdeg__is_nan(fall) || (fall > 1 && nw->stale >= FVDEG__PATIENCE - 3))
        memcpy(nw->w, nw->base, (size_t)sys->rows * sizeof *nw->w);
    fvdeg__guard_relax(nw);
    return fvdeg__newton_evaluate(nw);
}

// -- Where the domain is afloat, or a part of it, Newton's step has no right length. The mass then says how far to go.

// Whether Newton's step is so long that rounding has chosen its sign.
static int fvdeg__guard_is_adrift(const fvdeg__newton *nw) {
    fvdeg_real work = 0;
    if (nw->sys->is_identity) return 0;
    FVDEG__EACH (nw->sys->nodes, i) work += fvdeg__abs(nw->sys->jacobian.diagonal[i] * nw->du[i]);
    return 16 * FVDEG__EPS * work > nw->sys->each->norm;
}

// The points base + du + x rise or, where rise is 0, base + x du.
typedef struct {
    fvdeg__newton *nw;
    fvdeg_real rise, fall; // fall is the residual's ratio at the last point
} fvdeg__path;

// The sum of the residual at such a point, with the sign that makes it negative at base.
static fvdeg_real fvdeg__guard_defect(void *context, fvdeg_real x, fvdeg_real slope[2]) {
    fvdeg__path *path = (fvdeg__path *)context;
    fvdeg__newton *nw = path->nw;
    const fvdeg__species *each = nw->sys->each;
    FVDEG__EACH (nw->sys->nodes, i)
        nw->w[i] = nw->base[i] + (path->rise != 0 ? nw->du[i] + x * path->rise : x * nw->du[i]);
    slope[0] = 0, slope[1] = fvdeg__abs(each->old_defect) / 100;
    path->fall = fvdeg__newton_evaluate(nw);
    return fvdeg__is_nan(path->fall) ? path->fall : each->old_defect > 0 ? -each->defect : each->defect;
}

// Goes to the x in [0, 1] that keeps the mass, and returns the residual's ratio there.
static fvdeg_real fvdeg__guard_keep_mass(fvdeg__path *path) {
    const fvdeg_range all = {0, 1};
    fvdeg_real slope[2];
    fvdeg__guard_defect(path, fvdeg__guard_root(fvdeg__guard_defect, path, 0, all), slope);
    return path->fall;
}

// Takes only the shape from Newton's step, and the level from the mass, if any level keeps that.
static fvdeg_real fvdeg__guard_ground(fvdeg__newton *nw) {
    const fvdeg__system *sys = nw->sys;
    fvdeg__path path = {nw, FVDEG__TINY, 0};
    fvdeg_real mean = 0, slope[2];
    int turns = fvdeg__newton_is_balanced(sys, 1) ? 0 : 12;
    for (int i = 0; i < sys->rows; i++) mean += nw->du[i] / (fvdeg_real)sys->rows;
    for (int i = 0; i < sys->rows; i++)
        nw->du[i] -= mean, path.rise = fvdeg__max(path.rise, fvdeg__abs(nw->du[i]) + fvdeg__abs(nw->base[i]));
    if (sys->each->defect > 0) path.rise = -path.rise;
    for (; turns > 0; turns--, path.rise *= 4) {
        const fvdeg_real defect = fvdeg__guard_defect(&path, 1, slope);
        if (defect > -slope[1]) return fvdeg__guard_keep_mass(&path);
    }
    fvdeg__guard_defect(&path, 0, slope);
    return path.fall;
}

// Whether a step has raised the residual a thousandfold, as it set out to mend the mass and went far too far.
static int fvdeg__guard_has_overshot(const fvdeg__newton *nw, fvdeg_real fall) {
    const fvdeg__species *each = nw->sys->each;
    if (nw->sys->is_identity || !nw->stale || !(fall > 1000)) return 0;
    return 10 * fvdeg__abs(each->old_defect) > each->old_norm && each->defect / each->old_defect < -1000;
}

static fvdeg_status fvdeg__guard_step(fvdeg__newton *nw, fvdeg_real *fall, fvdeg_error *err) {
    const fvdeg__system *sys = nw->sys;
    const int is_afloat = fvdeg__guard_is_afloat(nw);
    fvdeg__path path = {nw, 0, 0};
    fvdeg_status status = is_afloat ? FVDEG_OK : fvdeg__newton_direction(nw, err);
    for (int s = 0; is_afloat && s < sys->v.sites; s++) // no step can mend the sum, so it is spread evenly
        sys->r[fvdeg__volumes_node(&sys->v, s)] -= sys->each->defect * sys->v.volume[s] / sys->volume;
    if (is_afloat || (!status && fvdeg__guard_is_adrift(nw))) {
        FVDEG__EACH (sys->nodes, i) sys->jacobian.diagonal[i] *= 1 + FVDEG__ROOT_EPS;
        status = fvdeg__newton_direction(nw, err);
    }
    if (status && status != FVDEG_SINGULAR) return status;
    if (!status) *fall = is_afloat ? fvdeg__guard_ground(nw) : fvdeg__newton_search(nw);
    if (!is_afloat && fvdeg__guard_has_overshot(nw, *fall)) *fall = fvdeg__guard_keep_mass(&path), nw->searched = 1;
    *fall = fvdeg__guard_improve(nw, *fall);
    return FVDEG_OK;
}

static const struct fvdeg__safeguards fvdeg__guard_all = {
    fvdeg__guard_begin, fvdeg__guard_confine, fvdeg__guard_evaluate, fvdeg__guard_update,
    fvdeg__guard_step,  fvdeg__guard_shift,   fvdeg__guard_blame};

// >>time ==========================================================================================
// One loop steps every model with every method, lands on goals and jumps, cuts steps that fail, and
// books what crosses the boundary. Then come the methods, and steady states.

// The accounts of each species. The ones from PRODUCED on, one per boundary entry among them, are
// integrated by the same formula as the state, so that the balance closes to rounding.
enum { FVDEG__INITIAL, FVDEG__IMPOSED, FVDEG__TURNOVER, FVDEG__PRODUCED, FVDEG__INFLOWS };

struct fvdeg_solver {
    size_t buffer_end; // memory->used when the set-up ended
    const struct fvdeg__method *method;
    void *history; // the method's own
    int accounts;  // per species
    fvdeg__sum *ledger;
    fvdeg_real *booked; // what the step adds to each account: first the method's history, then all
    fvdeg_real *spare;  // a copy of the state during fvdeg_steady, or null
    fvdeg__sum time, goal;
    fvdeg_real dt, wish;                   // the step under way, or last taken; the size to try next, or 0
    fvdeg_real rest;                       // of a fixed step that is being taken in parts
    fvdeg_real cut_time, progress;         // when the round of cuts began; how far the one before got
    int cuts;                              // in that round, four for each, less one for each step
    unsigned char in_step, lands, at_jump; // the step is under way; ends at the goal; at a jump
    unsigned char in_callback;             // on_step is running
    unsigned char is_fresh;                // nothing before the current state may be relied on
    unsigned char last;                    // what newton.base holds of the last step
    fvdeg_error *note;                     // its text says what was chosen; null in a lean solver, as is
    fvdeg_status (*review)(fvdeg_solver *s, fvdeg_error *err); // which judges new laws
    fvdeg__newton newton;
    fvdeg__pool pool;
    fvdeg__system sys;
};

// What an audit finds in newton.base.
enum { FVDEG__LEFT_NOTHING, FVDEG__LEFT_GAIN, FVDEG__LEFT_OLD_STATE, FVDEG__LEFT_STEADY };

struct fvdeg__method {
    const char *name;
    // Optional: takes the method's memory.
    fvdeg_status (*create)(fvdeg_solver *s, fvdeg_error *err);
    // Optional: sets wish, given the time that is left.
    fvdeg_status (*choose)(fvdeg_solver *s, fvdeg_real left, fvdeg_error *err);
    // Takes the step dt, or goes on with it, and commits it unless it rejects it.
    fvdeg_status (*step)(fvdeg_solver *s, fvdeg_error *err);
};

static fvdeg_real fvdeg__time_between(fvdeg__sum from, fvdeg__sum to) { return (to.hi - from.hi) + (to.lo - from.lo); }

// The first jump after the current time; FVDEG_INF if there is none.
static fvdeg_real fvdeg__time_next_jump(const fvdeg_solver *s) {
    const fvdeg_real *jump = s->sys.problem.time.jumps;
    for (int count = s->sys.problem.time.jump_count; count > 0; count /= 2) {
        int middle = count / 2;
        if (jump[middle] - s->time.hi <= s->time.lo) jump += middle + 1, count--;
    }
    return jump && jump < s->sys.problem.time.jumps + s->sys.problem.time.jump_count ? *jump : FVDEG_INF;
}

// The time at which the step ends.
static fvdeg__sum fvdeg__time_end(const fvdeg_solver *s) {
    fvdeg__sum end = s->time;
    if (s->at_jump) end.hi = fvdeg__time_next_jump(s), end.lo = 0;
    else if (s->lands) end = s->goal;
    else fvdeg__add(&end, s->dt);
    return end;
}

// Samples the data for the end of the step: at a jump, from before it.
static fvdeg_status fvdeg__time_prepare(fvdeg_solver *s, fvdeg_error *err) {
    fvdeg__newton *nw = &s->newton;
    fvdeg_real t = fvdeg__time_end(s).hi;
    if (s->at_jump) t -= FVDEG__EPS * fvdeg__abs(t) + FVDEG__TINY;
    FVDEG__TRY(fvdeg__models_prepare(&s->sys, t, err));
    return fvdeg__is_guarded(nw) ? nw->safeguards->begin(nw, err) : FVDEG_OK;
}

// Adds weight times the rates of the last evaluation to what the step books.
static void fvdeg__time_book(fvdeg_solver *s, fvdeg_real weight) {
    const fvdeg__system *sys = &s->sys;
    for (int k = 0; k < fvdeg__width(sys); k++) {
        s->booked[k * s->accounts + FVDEG__PRODUCED] += weight * sys->each[k].produced;
        s->booked[k * s->accounts + FVDEG__TURNOVER] += weight * sys->each[k].trade;
    }
    for (const fvdeg__term *term = sys->term; term < sys->term + sys->terms; term++)
        s->booked[term->row % fvdeg__width(sys) * s->accounts + FVDEG__INFLOWS + term->rule] += weight * term->flux;
}

// Makes newton.w, whose B is sys.stored, the accepted state.
static void fvdeg__time_adopt(fvdeg_solver *s) {
    fvdeg__system *sys = &s->sys;
    for (int k = 0; k < fvdeg__width(sys); k++) {
        fvdeg_range seen = sys->each[k].seen;
        FVDEG__EACH (sys->nodes, node) {
            int i = node * fvdeg__width(sys) + k;
            fvdeg_real u = s->newton.w[i];
            sys->u[i] = u, sys->before[i] = sys->stored[i];
            fvdeg__widen(&seen, u);
        }
        sys->each[k].seen = seen;
    }
    for (int i = 0; i < sys->terms; i++) sys->term[i].accepted = sys->term[i].flux;
}

// Makes it the state outside of a step, and books the change in mass under the account.
static void fvdeg__time_impose(fvdeg_solver *s, int account) {
    fvdeg__system *sys = &s->sys;
    fvdeg__sum dry = {0, 0};
    fvdeg__models_wake(sys);
    for (int site = 0; sys->laws && site < sys->v.sites; site++)
        fvdeg__add(&dry, sys->v.capacity[site] * ((const fvdeg__scalar *)sys->model)->dry[sys->v.material[site]]);
    fvdeg__add(&s->ledger[account], dry.hi - sys->dry), sys->dry = dry.hi;
    fvdeg__models_storage(sys, s->newton.w, sys->stored);
    for (int i = 0; i < sys->rows; i++) {
        fvdeg__sum *ledger = s->ledger + i % fvdeg__width(sys) * s->accounts;
        fvdeg__add(&ledger[account], sys->stored[i] - sys->before[i]);
        fvdeg__add(&ledger[FVDEG__TURNOVER], fvdeg__abs(sys->stored[i] - sys->before[i]));
    }
    fvdeg__time_adopt(s);
    s->in_step = 0, s->is_fresh = 1, s->last = FVDEG__LEFT_NOTHING;
}

static void fvdeg__time_commit(fvdeg_solver *s) {
    FVDEG_ASSERT(s->dt > 0);
    fvdeg__time_adopt(s);
    for (int j = 0; j < s->accounts * fvdeg__width(&s->sys); j++) fvdeg__add(&s->ledger[j], s->booked[j]);

    for (int k = 0; k < fvdeg__width(&s->sys); k++)
        s->sys.each[k].peak = fvdeg__max(s->sys.each[k].peak, s->sys.each[k].amount);
    s->time = fvdeg__time_end(s);
    s->rest = s->lands || s->at_jump ? 0 : s->rest - s->dt;
    s->is_fresh = s->at_jump;
    s->sys.count.steps++, s->cuts -= s->cuts > 0;
}

// Chooses dt. A fixed step keeps to its grid, also when it has to be taken in parts; a free one
// avoids leaving a sliver before its goal.
static fvdeg_status fvdeg__time_plan(fvdeg_solver *s, fvdeg_error *err) {
    const fvdeg_stepping *time = &s->sys.problem.time;
    fvdeg__sum jump = {fvdeg__time_next_jump(s), 0};
    fvdeg_real to_goal = fvdeg__time_between(s->time, s->goal), to_jump = fvdeg__time_between(s->time, jump);
    fvdeg_real left = fvdeg__min(to_goal, to_jump), slack = 4 * FVDEG__EPS * fvdeg__abs(s->goal.hi);
    if (time->step > 0 && s->rest <= 0) s->wish = s->rest = time->step;
    if (s->method->choose) FVDEG__TRY(s->method->choose(s, left, err));
    s->dt = time->max_step > 0 ? fvdeg__min(s->wish, time->max_step) : s->wish;
    if (time->step > 0 && s->dt > s->rest * FVDEG__R(0.999)) s->dt = s->rest;
    if (time->step == 0 && left > s->dt && left < 2 * s->dt) s->dt = left / 2;
    if (left - s->dt <= fvdeg__clamp(slack, s->dt * FVDEG__R(1e-6), s->dt / 4)) s->dt = left;
    s->lands = s->dt == to_goal, s->at_jump = s->dt == to_jump;
    memset(s->booked, 0, (size_t)(s->accounts * fvdeg__width(&s->sys)) * sizeof *s->booked);
    return FVDEG_OK;
}

// Whether cutting has stopped paying: the step is lost in rounding, or a round of cuts, with few steps between them,
// has brought the run next to no further. Early in a run that is so only if the rounds have stopped getting longer.
static int fvdeg__time_is_stuck(fvdeg_solver *s) {
    const fvdeg_stepping *time = &s->sys.problem.time;
    const fvdeg_real share = FVDEG__R(1e-3) + 200000 * FVDEG__EPS; // steps that rounding swallows always pass
    fvdeg_real elapsed = s->time.hi - time->start, before = s->progress;
    fvdeg_real far = time->step > 0 ? 10 * time->step : fvdeg__time_between(s->time, s->goal);
    if (s->wish < FVDEG__R(1e-14) * elapsed || s->wish < FVDEG__TINY) return 1;
    if (!s->cuts) s->cut_time = s->time.hi;
    if ((s->cuts += 4) < 100) return 0;
    s->cuts = 0, s->progress = s->time.hi - s->cut_time;
    return s->progress <= fvdeg__min(share * far, fvdeg__max(share * elapsed, before));
}

static fvdeg_status fvdeg__time_run(fvdeg_solver *s, fvdeg_error *err) {
    const fvdeg_stepping *time = &s->sys.problem.time;
    fvdeg_counters *count = &s->sys.count;
    s->newton.budget = s->sys.problem.iterations_per_call > 0 ? s->sys.problem.iterations_per_call : -1;
    while (fvdeg__time_between(s->time, s->goal) > 0) {
        long steps = count->steps, budget = s->newton.budget;
        fvdeg_status status = budget == 0 ? FVDEG_UNFINISHED : s->in_step ? FVDEG_OK : fvdeg__time_plan(s, err);
        if (!status) status = s->method->step(s, err);
        if (status == FVDEG_UNFINISHED) return FVDEG__FAIL(err, status, "not finished: call fvdeg_resume");
        s->in_step = 0;
        s->newton.budget -= budget > 0 && budget == s->newton.budget; // a step costs at least one
        if (status) s->wish = s->dt / 4, s->last = FVDEG__LEFT_NOTHING;
        if (count->steps == steps && (status == FVDEG_BAD_INPUT || status == FVDEG_NO_MEMORY || s->dt <= 0 ||
                                      (status && fvdeg__time_is_stuck(s)))) {
            s->wish = s->rest = 0, s->cuts = 0, s->is_fresh = 1;
            return err ? FVDEG__FAIL(err, status, "at t=%g: %s", fvdeg__g(s->time.hi), err->text) : status;
        }
        count->cut_steps += status != FVDEG_OK;
        if (count->steps == steps || !time->on_step) continue;
        s->in_callback = 1, status = time->on_step(s, time->user) ? FVDEG_STOPPED : FVDEG_OK, s->in_callback = 0;
        if (status) return FVDEG__FAIL(err, status, "stopped by on_step at t=%g", fvdeg__g(s->time.hi));
    }
    return fvdeg__status(err, FVDEG_OK);
}

// Forgets the turning points of f, as the caller may have changed the laws since the last call, and
// sets how well the fluxes must be known, unless the problem does.
static void fvdeg__time_reset_laws(fvdeg__system *sys, fvdeg_real tolerance) {
    const size_t cache = offsetof(fvdeg_laws, log_shift) + sizeof(fvdeg_real);
    for (int m = 0; sys->laws && m <= sys->problem.material_count; m++) {
        memset((char *)&sys->laws[m] + cache, 0, sizeof *sys->laws - cache);
        sys->laws[m].tolerance = sys->problem.flux_tolerance > 0 ? sys->problem.flux_tolerance : tolerance;
    }
}

static fvdeg_status fvdeg__time_aim(fvdeg_solver *s, fvdeg__sum goal, fvdeg_error *err) {
    FVDEG__REQUIRE(fvdeg__finite(goal.hi) && goal.hi >= s->time.hi, "cannot advance from t=%g to t=%g",
                   fvdeg__g(s->time.hi), fvdeg__g(goal.hi));
    FVDEG__REQUIRE(!s->in_callback, "on_step must not advance its own solver");
    if (fvdeg__time_between(s->goal, goal) != 0) s->in_step = 0;
    s->goal = goal;
    fvdeg__time_reset_laws(&s->sys, s->sys.problem.time.step > 0 ? 0 : s->sys.problem.time.tolerance / 100);
    return fvdeg__time_run(s, err);
}

FVDEG_API fvdeg_status fvdeg_advance(fvdeg_solver *solver, fvdeg_real t, fvdeg_error *err) {
    fvdeg__sum goal = {t, 0};
    FVDEG__REQUIRE(solver, "the solver is null");
    if (t <= solver->time.hi && solver->time.hi - t <= 4 * FVDEG__EPS * fvdeg__abs(solver->time.hi))
        goal = solver->time;
    return fvdeg__time_aim(solver, goal, err);
}

FVDEG_API fvdeg_status fvdeg_advance_by(fvdeg_solver *solver, fvdeg_real duration, fvdeg_error *err) {
    fvdeg__sum goal;
    FVDEG__REQUIRE(solver, "the solver is null");
    FVDEG__REQUIRE(duration >= 0, "cannot advance by %g", fvdeg__g(duration));
    goal = solver->time;
    fvdeg__add(&goal, duration);
    return fvdeg__time_aim(solver, goal, err);
}

FVDEG_API fvdeg_status fvdeg_resume(fvdeg_solver *solver, fvdeg_error *err) {
    FVDEG__REQUIRE(solver, "the solver is null");
    FVDEG__REQUIRE(!solver->in_callback, "on_step must not advance its own solver");
    return fvdeg__time_run(solver, err);
}

// -- Implicit Euler with a fixed step.

static fvdeg_real fvdeg__time_newton_tolerance(const fvdeg_solver *s) {
    return s->sys.problem.newton_tolerance > 0 ? s->sys.problem.newton_tolerance : FVDEG__NEWTON_TOLERANCE;
}

// Runs or resumes the solve of an implicit step. After a failure, what was learnt of the laws is doubted, and
// what was carried over is dropped, as a bound may leave no room for it.
static fvdeg_status fvdeg__time_solve(fvdeg_solver *s, int most, fvdeg_error *err) {
    fvdeg_status status = s->in_step ? FVDEG_OK : fvdeg__newton_start(&s->newton, most, err);
    s->in_step = 1, s->last = FVDEG__LEFT_NOTHING;
    if (!status) status = fvdeg__newton_run(&s->newton, err);
    if (!status && s->sys.walls) s->sys.walls->settle(&s->sys);
    if (status <= FVDEG_UNFINISHED) return status;
    if (FVDEG__FULL && s->newton.guard) ((fvdeg__guard *)s->newton.guard)->is_ready = 0;
    memset(s->sys.extra, 0, (size_t)s->sys.rows * sizeof *s->sys.extra);
    return status;
}

// Carries the residual that a step leaves into the next. So errors in the mass do not add up, and in
// single precision a change below one rounding per step still takes place in time. Where the
// residual is the noise of large fluxes, only its sum is carried, in proportion to what the
// volumes store that have changed.
static void fvdeg__time_carry(const fvdeg__system *sys, int k, fvdeg_real *carry) {
    const fvdeg__species *each = &sys->each[k];
    fvdeg_real dt = 1 / sys->sigma, rest = -each->defect * dt, most = 16 * FVDEG__NEWTON_TOLERANCE, moving = 0;
    // In a system with an upper bound, a volume may have no room for it.
    for (int j = 0; FVDEG__FULL && !sys->laws && j < sys->species; j++)
        if (sys->each[j].bounds.hi < FVDEG_INF) most = 0, rest = FVDEG_INF;
    if (each->norm * dt > most * each->amount) most = 0;
    FVDEG__EACH (sys->nodes, node) {
        int i = node * fvdeg__width(sys) + k;
        fvdeg_real left = -sys->r[i] * dt;
        rest -= carry[i] = fvdeg__abs(left) < most * fvdeg__abs(sys->stored[i]) ? left : 0;
        if (sys->stored[i] != sys->before[i]) moving += fvdeg__abs(sys->stored[i]);
    }
    if (!(fvdeg__abs(rest) < 16 * FVDEG__NEWTON_TOLERANCE * moving)) return;
    rest /= moving;
    FVDEG__EACH (sys->nodes, node) {
        int i = node * fvdeg__width(sys) + k;
        if (sys->stored[i] != sys->before[i]) carry[i] += rest * fvdeg__abs(sys->stored[i]);
    }
}

static fvdeg_status fvdeg__time_euler(fvdeg_solver *s, fvdeg_error *err) {
    fvdeg__system *sys = &s->sys;
    fvdeg__newton *nw = &s->newton;
    if (!s->in_step) {
        FVDEG__TRY(fvdeg__time_prepare(s, err));
        sys->sigma = 1 / s->dt, nw->tolerance = fvdeg__time_newton_tolerance(s);
        memcpy(nw->w, sys->u, (size_t)sys->rows * sizeof *nw->w);
    }
    FVDEG__TRY(fvdeg__time_solve(s, nw->carry_on ? 1000 : 30, err));

    memset(nw->base, 0, (size_t)sys->rows * sizeof *nw->base);
    FVDEG__EACH (sys->rows_awake, i) nw->base[i] = sys->stored[i] - sys->before[i];
    for (int k = 0; k < fvdeg__width(sys); k++) fvdeg__time_carry(sys, k, sys->extra);
    fvdeg__time_book(s, s->dt);
    fvdeg__time_commit(s);
    s->wish = 2 * s->dt, s->last = FVDEG__LEFT_GAIN;
    return FVDEG_OK;
}

FVDEG_API const struct fvdeg__method *fvdeg_euler(void) {
    static const struct fvdeg__method method = {"euler", NULL, NULL, fvdeg__time_euler};
    return &method;
}

// -- Backward differences of B with variable step and order (Brenan, Campbell and Petzold 1989,
// section 5.2). With psi_j the time from j steps back to the new one, the history is kept as
// phi_j = psi_1 ... psi_j B[t_n, ..., t_n-j]; order k has sigma = 1/psi_1 + ... + 1/psi_k.
// Each step is an implicit Euler step from before + extra, so it keeps the bounds that Euler keeps
// if that start does.

#define FVDEG__MAX_ORDER 5

typedef struct {
    int order, most, depth, since; // depth: differences known; since: steps at this order
    int entries;                   // rows, then accounts
    fvdeg_real psi[FVDEG__MAX_ORDER + 2], old_psi[FVDEG__MAX_ORDER + 2];
    fvdeg_real beta[FVDEG__MAX_ORDER + 2]; // rescales phi_j from the old psi to the new
    fvdeg_real *phi;                       // FVDEG__MAX_ORDER per entry
    fvdeg_real *chi;                       // the same of u, or null where u is B over the capacity
    fvdeg_real *carry;                     // in single precision, per row: what B lacks, being less than its rounding
    fvdeg_real *weight;                    // per node: the domain's volume over the node's capacity
    fvdeg_real *least, *most_stored;       // B of the bounds,
    fvdeg_range bounds;                    // which were these
    fvdeg_range *density;                  // per species: the range of B per capacity so far
    int strongest;                         // the node with the largest source, when there last was one
    fvdeg_real owed;                       // mass that the state lacks
} fvdeg__bdf;

static fvdeg_status fvdeg__time_bdf_create(fvdeg_solver *s, int most, fvdeg_error *err) {
    const fvdeg__system *sys = &s->sys;
    fvdeg__bdf *bdf = FVDEG__TAKE(&s->pool, fvdeg__bdf, 1);
    FVDEG__TRY(fvdeg__pool_check(&s->pool, err));
    s->history = bdf;
    bdf->most = most > 2 && (!sys->laws || sys->problem.time.step > 0) ? 2 : most;
    bdf->entries = sys->rows + s->accounts * sys->species;
    bdf->phi = FVDEG__TAKE_EACH(&s->pool, fvdeg_real, bdf->entries, FVDEG__MAX_ORDER);
    if (!sys->is_identity) bdf->chi = FVDEG__TAKE_EACH(&s->pool, fvdeg_real, sys->rows, FVDEG__MAX_ORDER);
    if (sizeof(fvdeg_real) < sizeof(double)) bdf->carry = FVDEG__TAKE(&s->pool, fvdeg_real, sys->rows);
    bdf->weight = FVDEG__TAKE(&s->pool, fvdeg_real, sys->v.nodes);
    bdf->least = FVDEG__TAKE(&s->pool, fvdeg_real, sys->rows);
    bdf->most_stored = FVDEG__TAKE(&s->pool, fvdeg_real, sys->rows);
    bdf->density = FVDEG__TAKE(&s->pool, fvdeg_range, sys->species);
    FVDEG__TRY(fvdeg__pool_check(&s->pool, err));
    for (int site = 0; site < sys->v.sites; site++)
        bdf->weight[fvdeg__volumes_node(&sys->v, site)] += sys->v.capacity[site];
    for (int i = 0; i < sys->v.nodes; i++)
        bdf->weight[i] = bdf->weight[i] > 0 ? sys->volume / bdf->weight[i] : (fvdeg_real)sys->v.nodes;
    for (int k = 0; k < sys->species; k++) bdf->density[k].lo = FVDEG_INF, bdf->density[k].hi = -FVDEG_INF;
    return FVDEG_OK;
}

static fvdeg_status fvdeg__time_bdf1_create(fvdeg_solver *s, fvdeg_error *err) {
    return fvdeg__time_bdf_create(s, 1, err);
}
static fvdeg_status fvdeg__time_bdf2_create(fvdeg_solver *s, fvdeg_error *err) {
    return fvdeg__time_bdf_create(s, 2, err);
}
static fvdeg_status fvdeg__time_bdf5_create(fvdeg_solver *s, fvdeg_error *err) {
    return fvdeg__time_bdf_create(s, FVDEG__MAX_ORDER, err);
}

// Widens the range of densities, of which the tolerance is a share, to hold these.
static void fvdeg__time_bdf_measure(fvdeg_solver *s, const fvdeg_real *stored) {
    fvdeg__bdf *bdf = (fvdeg__bdf *)s->history;
    const fvdeg__system *sys = &s->sys;
    for (int k = 0; k < sys->species; k++) {
        fvdeg_range range = {FVDEG_INF, -FVDEG_INF}, *density = &bdf->density[k];
        FVDEG__EACH (sys->nodes, node)
            if (sys->v.capacity[node] > 0) fvdeg__widen(&range, stored[node * sys->species + k] * bdf->weight[node]);
        density->lo = fvdeg__min(density->lo, range.lo / sys->volume),
        density->hi = fvdeg__max(density->hi, range.hi / sys->volume);
    }
}

// The error in density that a step may make.
static fvdeg_real fvdeg__time_bdf_allowed(const fvdeg_solver *s, int k) {
    fvdeg_range density = ((const fvdeg__bdf *)s->history)->density[k];
    fvdeg_real size = fvdeg__max(fvdeg__abs(density.lo), fvdeg__abs(density.hi));
    return s->sys.problem.time.tolerance * fvdeg__max(density.hi - density.lo, s->sys.each[k].trace) +
           fvdeg__max(16 * FVDEG__EPS, FVDEG__R(1e-12)) * size;
}

// One of the data at the time t: a boundary's, a point source's, or the source less the reaction at a site.
static fvdeg_real fvdeg__time_datum(const fvdeg__system *sys, int channel, fvdeg_real t) {
    const fvdeg_problem *p = &sys->problem;
    const fvdeg_material *m;
    fvdeg_real x[3];
    int node;
    if (channel < sys->terms) {
        const fvdeg__term *term = &sys->term[channel];
        const fvdeg_boundary *b = &p->boundaries[term->rule];
        const fvdeg_real *at = sys->v.patch[term->patch].x;
        return fvdeg__field_at(&b->data, at, t) + (b->rate.fn ? b->rate.fn(sys->u[term->row], at, t, b->rate.user) : 0);
    }
    if ((channel -= sys->terms) < p->point_source_count)
        return fvdeg__field_at(&p->point_sources[channel].rate, p->point_sources[channel].x, t);
    node = fvdeg__volumes_node(&sys->v, channel -= p->point_source_count);
    m = fvdeg__volumes_material(p, sys->v.material[channel]);
    fvdeg__volumes_point(&sys->v, node, x);
    return fvdeg__field_at(&m->source, x, t) -
           (sys->laws ? fvdeg__laws_rate(NULL, &m->reaction, sys->u[node], x, t, NULL) : 0);
}

// A step sees the data only at its ends. If this one comes and goes in between, returns a step that ends in that pulse.
static fvdeg_real fvdeg__time_find_pulse(const fvdeg_solver *s, int channel, fvdeg_real dt) {
    enum { PROBES = 17 };
    fvdeg_real part[PROBES], value[PROBES], width, lo, hi;
    fvdeg_range all = {FVDEG_INF, -FVDEG_INF};
    for (int j = 0; j < PROBES; j++) { // unevenly, so that no period hides between them
        part[j] = ((fvdeg_real)j + (fvdeg_real)(j * j % 16) / 23 + FVDEG__R(0.01)) / FVDEG__R(16.02);
        fvdeg__widen(&all, value[j] = fvdeg__time_datum(&s->sys, channel, s->time.hi + part[j] * dt));
    }
    width = all.hi - all.lo, lo = fvdeg__min(value[0], value[PROBES - 1]), hi = fvdeg__max(value[0], value[PROBES - 1]);
    for (int j = 1; j < PROBES - 1 && 100 * width > fvdeg__max(all.hi, -all.lo); j++)
        if (value[j] > hi + width / 3 || value[j] < lo - width / 3) return part[j] * dt;
    return dt;
}

// Looks for pulses in a few terms of each boundary entry, in the point sources, and at a few sites: the one where the
// source was last strongest, and others that change from step to step.
static void fvdeg__time_bdf_look_ahead(fvdeg_solver *s, fvdeg_real left) {
    fvdeg__bdf *bdf = (fvdeg__bdf *)s->history;
    const fvdeg__system *sys = &s->sys;
    const int sites = sys->terms + sys->problem.point_source_count, turn = (int)(sys->count.steps % 1000);
    const int term_stride = 1 + sys->terms / 8, site_stride = 1 + sys->v.sites / 4;
    fvdeg_real dt = fvdeg__min(s->wish, left), first = dt, most = 0;
    for (int i = 0; sys->load && i < sys->rows; i++)
        if (fvdeg__abs(sys->load[i]) > most) most = fvdeg__abs(sys->load[i]), bdf->strongest = i / sys->species;
    for (int i = 0; i < sites; i++)
        if (i == 0 || i >= sys->terms || sys->term[i].rule != sys->term[i - 1].rule ||
            (i + 997 * turn) % term_stride == 0)
            dt = fvdeg__time_find_pulse(s, i, dt);
    for (int i = 997 * turn % site_stride; i < sys->v.sites; i += site_stride)
        dt = fvdeg__time_find_pulse(s, sites + i, dt);
    dt = fvdeg__time_find_pulse(s, sites + bdf->strongest, dt);
    if (dt < first) s->wish = dt;
}

// Data that are functions could change unseen within a long step, so the run takes at least fifty, and looks ahead.
static fvdeg_status fvdeg__time_bdf_choose(fvdeg_solver *s, fvdeg_real left, fvdeg_error *err) {
    fvdeg__bdf *bdf = (fvdeg__bdf *)s->history;
    const fvdeg_stepping *time = &s->sys.problem.time;
    if (s->is_fresh) {
        bdf->depth = bdf->since = 0, bdf->order = 1;
        bdf->bounds.lo = bdf->bounds.hi = FVDEG__NAN;
        fvdeg__models_wake(&s->sys);
        fvdeg__time_bdf_measure(s, s->sys.before);
        if (s->sys.count.steps) memset(bdf->phi, 0, (size_t)bdf->entries * FVDEG__MAX_ORDER * sizeof *bdf->phi);
        s->is_fresh = 0;
    }
    if (time->step > 0) return fvdeg__status(err, FVDEG_OK);
    if (s->wish == 0) s->wish = left / 1000;
    if (!s->sys.varies) return FVDEG_OK;
    s->wish = fvdeg__min(s->wish, (s->goal.hi - time->start) / 50);
    fvdeg__time_bdf_look_ahead(s, left);
    return FVDEG_OK;
}

// A combination of one entry's differences. Those beyond the order have the weight 0.
FVDEG__INLINE fvdeg_real fvdeg__time_bdf_mix(const fvdeg_real *weight, const fvdeg_real *all, int entry) {
    const fvdeg_real *phi = all + (size_t)entry * FVDEG__MAX_ORDER;
    return (weight[0] * phi[0] + weight[1] * phi[1]) + (weight[2] * phi[2] + weight[3] * phi[3]) + weight[4] * phi[4];
}

// Sets extra, the accounts' share of it, and the predicted state. Where u has a history of its own,
// that is followed only if it is smooth.
static void fvdeg__time_bdf_predict(fvdeg_solver *s) {
    fvdeg__bdf *bdf = (fvdeg__bdf *)s->history;
    fvdeg__system *sys = &s->sys;
    fvdeg_real share[FVDEG__MAX_ORDER] = {0}, ahead[FVDEG__MAX_ORDER] = {0}, *beta = bdf->beta, *w = s->newton.w;
    fvdeg_real unit = sys->is_identity ? 1 / sys->volume : 0;
    bdf->psi[0] = s->dt;
    for (int j = 0; j < FVDEG__MAX_ORDER; j++) {
        bdf->psi[j + 1] = s->dt + bdf->old_psi[j];
        beta[j] = j < bdf->depth ? (j ? beta[j - 1] : 1) * bdf->psi[j] / bdf->old_psi[j] : 0;
    }
    sys->sigma = 0;
    for (int j = bdf->order - 1; j >= 0; j--) share[j] = sys->sigma, sys->sigma += 1 / bdf->psi[j];
    for (int j = 0; j < bdf->order; j++) share[j] *= beta[j] / sys->sigma, ahead[j] = beta[j];
    for (int i = sys->rows; i < bdf->entries; i++) s->booked[i - sys->rows] = fvdeg__time_bdf_mix(share, bdf->phi, i);
    FVDEG__EACH (sys->rows_awake, i) {
        fvdeg_real change = fvdeg__time_bdf_mix(ahead, bdf->chi ? bdf->chi : bdf->phi, i);
        sys->extra[i] = fvdeg__time_bdf_mix(share, bdf->phi, i);
        if (bdf->chi) {
            fvdeg_real first = ahead[0] * bdf->chi[(size_t)i * FVDEG__MAX_ORDER];
            w[i] = sys->u[i] + (fvdeg__abs(change - first) <= fvdeg__abs(first) / 2 ? change : 0);
        } else {
            w[i] = sys->u[i] + change * (bdf->weight[i] * unit);
        }
    }
    if (bdf->carry)
        FVDEG__EACH (sys->rows_awake, i) sys->extra[i] += bdf->carry[i];
    if (sys->tame) sys->tame(sys, sys->u, w, NULL, 1);
}

// Keeps before + extra within B of the bounds. What that adds is taken from the rows whose extra
// has the same sign, which moves them towards before. Returns whether they have enough.
static int fvdeg__time_bdf_clip(fvdeg_solver *s) {
    fvdeg__bdf *bdf = (fvdeg__bdf *)s->history;
    fvdeg__system *sys = &s->sys;
    if (!s->newton.guard && !sys->kind->storage_bounds) return 1;
    if (bdf->bounds.lo != sys->each->bounds.lo || bdf->bounds.hi != sys->each->bounds.hi) {
        if (s->newton.guard) fvdeg__guard_storage_bounds(&s->newton, bdf->least, bdf->most_stored);
        else sys->kind->storage_bounds(sys, bdf->least, bdf->most_stored);
        bdf->bounds = sys->each->bounds;
    }
    for (int k = 0; k < sys->species; k++) {
        fvdeg_real added = 0, room = 0, sign, *extra = sys->extra;
        FVDEG__EACH (sys->nodes, node) {
            int i = node * sys->species + k;
            fvdeg_real down = bdf->least[i] - sys->before[i], up = bdf->most_stored[i] - sys->before[i], kept;
            if (extra[i] >= down && extra[i] <= up) continue;
            kept = fvdeg__clamp(extra[i], fvdeg__min(down, 0), fvdeg__max(up, 0));
            added += kept - extra[i], extra[i] = kept;
        }
        if (fvdeg__abs(added) <= FVDEG__EPS * sys->each[k].amount / 16) continue;
        sign = added > 0 ? 1 : -1;
        FVDEG__EACH (sys->nodes, node) room += fvdeg__max(sign * extra[node * sys->species + k], 0);
        if (4 * sign * added > room) return 0;
        added /= room;
        FVDEG__EACH (sys->nodes, node)
            extra[node * sys->species + k] -= added * fvdeg__max(sign * extra[node * sys->species + k], 0);
    }
    return 1;
}

// A solve that ends early leaves a small error in the mass. It is removed by scaling the step's
// change, by far less than the step's own error. Returns whether that was enough.
static int fvdeg__time_bdf_project(fvdeg_solver *s) {
    fvdeg__bdf *bdf = (fvdeg__bdf *)s->history;
    fvdeg__system *sys = &s->sys;
    fvdeg__newton *nw = &s->newton;
    fvdeg_real lack = bdf->owed - sys->each->defect / sys->sigma, total = 0, most;
    fvdeg_real rounding = 16 * FVDEG__EPS * sys->each->amount;
    if (fvdeg__abs(lack) > rounding) {
        FVDEG__EACH (sys->nodes, i) {
            fvdeg_real gain = sys->held[i] ? 0 : fvdeg__abs(sys->stored[i] - sys->before[i]);
            nw->du[i] = gain > 0 ? fvdeg__abs(nw->w[i] - sys->u[i]) : 0, total += gain;
        }
        most = fvdeg__min(fvdeg__max(nw->enough * sys->volume, 1000 * rounding) / total, FVDEG__R(0.25));
        if (fvdeg__abs(lack) < most * total) lack = nw->safeguards->shift(nw, lack, most);
    }
    if (nw->is_rough && fvdeg__abs(lack) > 16 * rounding) return 0;
    sys->each->defect = -lack * sys->sigma;
    return 1;
}

// The local errors of the orders k - 1, k and k + 1 over what is allowed, as root mean squares over
// the volume. Rows that are held have no error. A first step takes a share of its change for it.
static void fvdeg__time_bdf_errors(fvdeg_solver *s, fvdeg_real error[3]) {
    const fvdeg__bdf *bdf = (const fvdeg__bdf *)s->history;
    const fvdeg__system *sys = &s->sys;
    int order = bdf->depth ? bdf->order : 0, has_next = bdf->depth > order;
    int last = order ? order - 1 : 0, next = has_next ? order : 0;
    fvdeg_real below[FVDEG__MAX_ORDER] = {0}, last_beta = bdf->beta[last], next_beta = bdf->beta[next];
    for (int j = 0; j < last; j++) below[j] = bdf->beta[j];
    error[0] = error[1] = error[2] = 0;
    for (int k = 0; k < sys->species; k++) {
        fvdeg_real allowed = fvdeg__time_bdf_allowed(s, k), sum[3] = {0, 0, 0}, unit = 1 / (allowed * sys->volume);
        if (!(allowed > 0)) continue;
        FVDEG__EACH (sys->nodes, node) {
            int i = node * sys->species + k;
            const fvdeg_real *phi = bdf->phi + (size_t)i * FVDEG__MAX_ORDER;
            fvdeg_real e = unit * (sys->stored[i] - sys->before[i] - fvdeg__time_bdf_mix(below, phi, 0));
            fvdeg_real weight = sys->held[i] > FVDEG__STUCK ? 0 : bdf->weight[node];
            sum[0] += e * e * weight, e -= unit * last_beta * phi[last];
            sum[1] += e * e * weight, e -= unit * next_beta * phi[next];
            sum[2] += e * e * weight;
        }
        for (int j = 0; j < 3; j++) error[j] = fvdeg__max(error[j], fvdeg__sqrt(sum[j]));
    }
    error[0] = order > 1 ? error[0] * s->dt / bdf->psi[order - 1] : FVDEG_INF;
    error[1] *= order ? s->dt / bdf->psi[order] : FVDEG__R(0.1);
    error[2] = has_next ? error[2] * s->dt / bdf->psi[order + 1] : FVDEG_INF;
}

// Chooses the order that allows the longest next step, and that step.
static void fvdeg__time_bdf_adapt(fvdeg_solver *s, const fvdeg_real error[3]) {
    static const fvdeg_real caution[3] = {4, 3, FVDEG__R(3.5)};
    fvdeg__bdf *bdf = (fvdeg__bdf *)s->history;
    fvdeg_real best = 0;
    int order = bdf->order, rejected = error[1] > 1;
    for (int j = 0; j < 3; j++) {
        int k = order + j - 1;
        fvdeg_real growth =
            fvdeg__exp(-fvdeg__log(caution[j] * error[j] + FVDEG__R(1e-6)) / (fvdeg_real)(bdf->depth ? k + 1 : 1));
        if (k < 1 || k > bdf->most || (j == 2 && (rejected || bdf->since < order - 1))) continue;
        if (growth > best) best = growth, bdf->order = k;
    }
    bdf->since = bdf->order == order && !rejected ? bdf->since + 1 : 0;
    s->wish = s->dt * fvdeg__clamp(best, bdf->depth ? FVDEG__R(0.1) : FVDEG__R(1e-4),
                                   rejected          ? FVDEG__R(0.8)
                                   : bdf->order == 1 ? 5
                                   : bdf->order == 2 ? 2
                                                     : FVDEG__R(1.5));
}

// Puts a new first difference in front of the old ones: phi_j+1 = phi_j - beta_j (old phi_j).
FVDEG__INLINE void fvdeg__time_bdf_push(fvdeg_real *all, int entry, const fvdeg_real *beta, fvdeg_real change) {
    fvdeg_real *phi = all + (size_t)entry * FVDEG__MAX_ORDER;
    fvdeg_real second = change - beta[0] * phi[0], third = second - beta[1] * phi[1], fourth = third - beta[2] * phi[2];
    phi[4] = fourth - beta[3] * phi[3], phi[3] = fourth, phi[2] = third, phi[1] = second, phi[0] = change;
}

// Whether the residual that the solve has left is one of rounding, which the next step takes over.
static int fvdeg__time_bdf_carries(const fvdeg_solver *s) {
    const fvdeg__species *each = s->sys.each;
    return ((const fvdeg__bdf *)s->history)->carry &&
           (!s->newton.is_rough || each->norm <= 16 * FVDEG__EPS * s->sys.sigma * each->amount);
}

static void fvdeg__time_bdf_accept(fvdeg_solver *s) {
    fvdeg__bdf *bdf = (fvdeg__bdf *)s->history;
    fvdeg__system *sys = &s->sys;
    const fvdeg_real beta[4] = {bdf->beta[0], bdf->beta[1], bdf->beta[2], bdf->beta[3]};
    fvdeg_real *gain = s->newton.base; // first what is carried, then what an audit needs
    int depth = 1 + (bdf->depth < bdf->order ? bdf->depth : bdf->order);
    bdf->depth = depth < bdf->most ? depth : bdf->most;
    fvdeg__time_book(s, 1 / sys->sigma);
    memset(gain, 0, (size_t)sys->rows * sizeof *gain);
    if (fvdeg__time_bdf_carries(s)) {
        sys->each->defect -= bdf->owed * sys->sigma;
        for (int k = 0; k < sys->species; k++) fvdeg__time_carry(sys, k, gain);
        bdf->owed = s->newton.safeguards ? -sys->each->defect / sys->sigma : 0;
        for (int i = 0; s->newton.safeguards && i < sys->rows; i++) bdf->owed -= gain[i];
    } else if (s->newton.safeguards) {
        bdf->owed = -sys->each->defect / sys->sigma;
    }
    FVDEG__EACH (sys->rows_awake, i) {
        fvdeg_real change = sys->stored[i] - sys->before[i];
        fvdeg__time_bdf_push(bdf->phi, i, beta, bdf->carry ? change + (gain[i] - bdf->carry[i]) : change);
        if (bdf->carry) bdf->carry[i] = gain[i];
        if (bdf->chi) fvdeg__time_bdf_push(bdf->chi, i, beta, s->newton.w[i] - sys->u[i]);
        gain[i] = change - sys->extra[i];
    }
    for (int i = sys->rows; i < bdf->entries; i++) fvdeg__time_bdf_push(bdf->phi, i, beta, s->booked[i - sys->rows]);
    memcpy(bdf->old_psi, bdf->psi, sizeof bdf->psi);
    fvdeg__time_commit(s);
    s->last = FVDEG__LEFT_GAIN;
}

static fvdeg_status fvdeg__time_bdf_begin(fvdeg_solver *s, fvdeg_error *err) {
    fvdeg__bdf *bdf = (fvdeg__bdf *)s->history;
    fvdeg__newton *nw = &s->newton;
    const fvdeg_stepping *time = &s->sys.problem.time;
    FVDEG__TRY(fvdeg__time_prepare(s, err));
    if (time->step > 0) bdf->order = bdf->depth >= 1 && s->dt < 4 * bdf->old_psi[0] ? bdf->most : 1;
    fvdeg__time_bdf_predict(s);
    if (bdf->order > 1 && !fvdeg__time_bdf_clip(s)) {
        bdf->order = 1, bdf->since = 0;
        fvdeg__time_bdf_predict(s);
    }
    nw->tolerance = fvdeg__time_newton_tolerance(s), nw->weight = bdf->weight, nw->enough = 0;
    if (time->step == 0 && nw->safeguards) nw->enough = fvdeg__time_bdf_allowed(s, 0) / 3;
    else if (time->step == 0) nw->tolerance = fvdeg__max(nw->tolerance, time->tolerance / 1000);
    return FVDEG_OK;
}

static fvdeg_status fvdeg__time_bdf(fvdeg_solver *s, fvdeg_error *err) {
    fvdeg__bdf *bdf = (fvdeg__bdf *)s->history;
    fvdeg__system *sys = &s->sys;
    fvdeg__newton *nw = &s->newton;
    fvdeg_real error[3];
    int is_fixed = sys->problem.time.step > 0;
    fvdeg_status status = s->in_step ? FVDEG_OK : fvdeg__time_bdf_begin(s, err);
    while (!status) {
        status = fvdeg__time_solve(s, is_fixed && nw->carry_on ? 1000 : 40, err);

        if (status || !nw->safeguards || fvdeg__time_bdf_carries(s) || fvdeg__time_bdf_project(s)) break;
        nw->enough /= 100, nw->is_rough = 0, nw->total_fall = 1, sys->count.solves--;
        sys->count.plain_solves -= nw->level == FVDEG__PLAIN && !nw->searched;
        if (fvdeg__is_nan(fvdeg__newton_evaluate(nw))) status = fvdeg__models_explain(sys, nw->w, err);
    }
    if (status > FVDEG_UNFINISHED) s->is_fresh = 1;
    if (status > FVDEG_UNFINISHED && bdf->carry) memset(bdf->carry, 0, (size_t)sys->rows * sizeof *bdf->carry);
    if (status) return status;
    fvdeg__time_bdf_measure(s, sys->stored);
    fvdeg__time_bdf_errors(s, error);
    if (is_fixed || error[1] <= 1) {
        int had_history = bdf->depth;
        fvdeg__time_bdf_accept(s);
        if (!had_history) error[1] = 0;
    } else {
        sys->count.rejected_steps++;
    }
    if (is_fixed) s->wish = 2 * s->dt;
    else fvdeg__time_bdf_adapt(s, error);
    if (s->wish >= FVDEG__R(1e-14) * (s->time.hi - sys->problem.time.start) || s->wish >= s->dt) return FVDEG_OK;
    s->dt = 0;
    return FVDEG__FAIL(
        err, FVDEG_NO_CONVERGENCE,
        "the step has shrunk to nothing with values from %g to %g: the solution blows up, or a law or the data jump",
        fvdeg__g(sys->each->seen.lo), fvdeg__g(sys->each->seen.hi));
}

// Implicit Euler with steps chosen from the error.
static const struct fvdeg__method *fvdeg__time_bdf1(void) {
    static const struct fvdeg__method method = {"euler", fvdeg__time_bdf1_create, fvdeg__time_bdf_choose,
                                                fvdeg__time_bdf};
    return &method;
}

FVDEG_API const struct fvdeg__method *fvdeg_bdf2(void) {
    static const struct fvdeg__method method = {"bdf2", fvdeg__time_bdf2_create, fvdeg__time_bdf_choose,
                                                fvdeg__time_bdf};
    return &method;
}

FVDEG_API const struct fvdeg__method *fvdeg_bdf(void) {
    static const struct fvdeg__method method = {"bdf", fvdeg__time_bdf5_create, fvdeg__time_bdf_choose,
                                                fvdeg__time_bdf};
    return &method;
}

// -- Explicit methods.

typedef struct {
    int stages;
    fvdeg_real *slopes; // per material: the most of k, f' and -f', and the least of b'
    fvdeg_real *start;  // B at the start of the step
} fvdeg__explicit;

// The change from a node to the middle of its face, by the monotonised central limiter.
static fvdeg_real fvdeg__time_muscl_slope(const fvdeg__system *sys, int end) {
    int node = fvdeg__volumes_node(&sys->v, sys->v.end[end]), back = ((const fvdeg__scalar *)sys->model)->behind[end];
    fvdeg_real u = sys->at[node].u, ahead = sys->at[sys->v.end[end ^ 1]].u - u, behind, e[3], far[3], central;
    if (back < 0) return 0;
    behind = u - sys->at[back].u;
    if ((ahead > 0) != (behind > 0)) return 0;
    fvdeg__volumes_offset(&sys->v, node, fvdeg__volumes_node(&sys->v, sys->v.end[end ^ 1]), e);
    fvdeg__volumes_offset(&sys->v, back, node, far);
    central = (ahead + behind) / (2 + 2 * fvdeg__dot(far, e) / fvdeg__dot(e, e));
    return (ahead > 0 ? 1 : -1) * fvdeg__min(fvdeg__abs(central), fvdeg__min(fvdeg__abs(ahead), fvdeg__abs(behind)));
}

// Convection between the reconstructed values, and diffusion between the nodal ones.
static void fvdeg__time_muscl_faces(fvdeg__system *sys) {
    const fvdeg__scalar *scalar = (const fvdeg__scalar *)sys->model;
    const fvdeg__volumes *v = &sys->v;
    for (int face = 0; face < v->faces; face++) {
        const fvdeg_sample *a = &sys->at[v->end[2 * face]], *b = &sys->at[v->end[2 * face + 1]];
        fvdeg_laws *laws = &sys->laws[v->material[v->end[2 * face]]];
        fvdeg_real size;
        fvdeg_flux g = fvdeg__models_flux(sys, face, v->h[face], &size);
        if (v->q[face] != 0 && (scalar->behind[2 * face] >= 0 || scalar->behind[2 * face + 1] >= 0)) {
            fvdeg_sample left, right;
            fvdeg__laws_sample(laws, a->u + fvdeg__time_muscl_slope(sys, 2 * face), &left, NULL);
            fvdeg__laws_sample(laws, b->u + fvdeg__time_muscl_slope(sys, 2 * face + 1), &right, NULL);
            g.g = sys->problem.flux(laws, &left, &right, v->q[face], FVDEG_INF).g +
                  sys->problem.flux(laws, a, b, 0, v->h[face]).g;
        }
        fvdeg__models_add_face(sys, face, g, size);
    }
}

// Finds for each end of a face between two volumes the neighbour that continues its line.
static void fvdeg__time_muscl_lines(fvdeg_solver *s, int *behind) {
    const fvdeg__volumes *v = &s->sys.v;
    for (int end = 0; end < 2 * v->faces; end++) {
        int node = fvdeg__volumes_node(v, v->end[end]), next = fvdeg__volumes_node(v, v->end[end ^ 1]);
        fvdeg__local local = fvdeg__guard_local(&s->newton, node);
        fvdeg_real e[3], back[3];
        behind[end] = -1;
        fvdeg__volumes_offset(v, node, next, e);
        for (const int *item = local.item; item < local.end && node < v->unknowns && next < v->unknowns; item++) {
            int other = *item % 4 < 2 ? fvdeg__volumes_node(v, v->end[(*item / 4 * 2 + *item % 4) ^ 1]) : node;
            fvdeg__volumes_offset(v, other, node, back);
            if (fvdeg__dot(e, back) >
                FVDEG__R(0.9999) * fvdeg__sqrt(fvdeg__dot(e, e)) * fvdeg__sqrt(fvdeg__dot(back, back)))
                behind[end] = other;
        }
    }
}

static fvdeg_status fvdeg__time_explicit_create(fvdeg_solver *s, int stages, fvdeg_error *err) {
    fvdeg__explicit *state = FVDEG__TAKE(&s->pool, fvdeg__explicit, 1);
    FVDEG__REQUIRE(s->newton.guard, "explicit methods are for the scalar equation, made by fvdeg_create");
    FVDEG__TRY(fvdeg__pool_check(&s->pool, err));
    s->history = state;
    state->stages = stages;
    state->slopes = FVDEG__TAKE_EACH(&s->pool, fvdeg_real, s->sys.problem.material_count + 1, 4);
    state->start = FVDEG__TAKE(&s->pool, fvdeg_real, s->sys.rows);
    return fvdeg__pool_check(&s->pool, err);
}

static fvdeg_status fvdeg__time_euler_create(fvdeg_solver *s, fvdeg_error *err) {
    return fvdeg__time_explicit_create(s, 1, err);
}
static fvdeg_status fvdeg__time_heun_create(fvdeg_solver *s, fvdeg_error *err) {
    return fvdeg__time_explicit_create(s, 2, err);
}

static fvdeg_status fvdeg__time_muscl_create(fvdeg_solver *s, fvdeg_error *err) {
    fvdeg__scalar *scalar = (fvdeg__scalar *)s->sys.model;
    FVDEG__TRY(fvdeg__time_explicit_create(s, 2, err));
    FVDEG__REQUIRE(!s->sys.v.kind->by_element, "fvdeg_muscl needs Voronoi or cell-centred volumes");
    scalar->behind = FVDEG__TAKE_EACH(&s->pool, int, s->sys.v.faces, 2);
    FVDEG__TRY(fvdeg__pool_check(&s->pool, err));
    fvdeg__time_muscl_lines(s, scalar->behind);
    scalar->faces = fvdeg__time_muscl_faces;
    return FVDEG_OK;
}

// The extreme slopes of each material's laws over the range of the data.
static void fvdeg__time_explicit_slopes(fvdeg_solver *s) {
    const fvdeg__guard *guard = (const fvdeg__guard *)s->newton.guard;
    for (int m = 0; m <= s->sys.problem.material_count; m++) {
        fvdeg_range checked = guard->reach[m].checked;
        fvdeg_real *slope = ((fvdeg__explicit *)s->history)->slopes + 4 * m, b[2];
        fvdeg_real lo = fvdeg__max(checked.lo, guard->hull.lo), hi = fvdeg__min(checked.hi, guard->hull.hi);
        slope[0] = slope[1] = slope[2] = 0, slope[3] = FVDEG_INF;
        for (int i = 0; i <= 64 && lo <= hi; i++) {
            fvdeg_sample at;
            fvdeg__laws_sample(&s->sys.laws[m], fvdeg__min(lo + (hi - lo) * (fvdeg_real)i / 64, hi), &at, b);
            slope[0] = fvdeg__max(slope[0], at.k), slope[1] = fvdeg__max(slope[1], at.df);
            slope[2] = fvdeg__max(slope[2], -at.df), slope[3] = fvdeg__min(slope[3], b[1]);
        }
    }
}

// The longest step that keeps the scheme monotone (Michel 2001, chapter 1): dt times the fastest
// rate at which a volume can lose what it holds is 1. The Jacobian adds reactions and exchange.
static fvdeg_real fvdeg__time_stable_step(fvdeg_solver *s) {
    const fvdeg__system *sys = &s->sys;
    const fvdeg__volumes *v = &sys->v;
    const fvdeg_real *slopes = ((fvdeg__explicit *)s->history)->slopes;
    fvdeg_real *loss = s->newton.du, *hold = s->newton.base, dt = FVDEG_INF;
    fvdeg__time_explicit_slopes(s);
    for (int i = 0; i < sys->rows; i++) loss[i] = hold[i] = 0;
    for (int site = 0; site < v->sites; site++)
        hold[fvdeg__volumes_node(v, site)] += v->capacity[site] * slopes[4 * v->material[site] + 3];
    for (int k = 0; k < 2 * v->faces + v->patches; k++) {
        const fvdeg__patch *patch = k < 2 * v->faces ? NULL : &v->patch[k - 2 * v->faces];
        int site = patch ? patch->site : v->end[k];
        const fvdeg_real *slope = slopes + 4 * v->material[site];
        fvdeg_real q = patch ? patch->q : k % 2 ? -v->q[k / 2] : v->q[k / 2];
        loss[fvdeg__volumes_node(v, site)] +=
            (patch ? 0 : slope[0] / fvdeg__abs(v->h[k / 2])) + (q > 0 ? q * slope[1] : -q * slope[2]);
    }
    for (int i = 0; i < v->unknowns; i++) {
        fvdeg_real rate = fvdeg__max(loss[i], sys->held[i] ? 0 : fvdeg__abs(sys->jacobian.diagonal[i]));
        if (sys->held[i] != FVDEG__DIRICHLET && rate > 0) dt = fvdeg__min(dt, hold[i] / rate);
    }
    return ((const fvdeg__scalar *)sys->model)->behind ? dt / 2 : dt;
}

// Evaluates F at w, once the nodes without volume have taken the values that balance their fluxes.
static fvdeg_status fvdeg__time_explicit_rate(fvdeg_solver *s, fvdeg_error *err) {
    fvdeg__system *sys = &s->sys;
    fvdeg__newton *nw = &s->newton;
    int free_nodes = 0;
    sys->sigma = 0;
    fvdeg__models_hold(sys, nw->w, nw->w);
    if (!fvdeg__models_evaluate(sys, nw->w)) return fvdeg__models_explain(sys, nw->w, err);
    for (int i = sys->v.unknowns; i < sys->rows; i++) free_nodes |= sys->held[i] != FVDEG__DIRICHLET;
    if (!free_nodes) return FVDEG_OK;
    fvdeg__guard_widen(nw);
    for (int sweep = sys->v.contacts ? 100 : 1; sweep > 0; sweep--)
        for (int i = sys->v.unknowns; i < sys->rows; i++) fvdeg__guard_relax_node(nw, nw->w, i, 1);
    return fvdeg__models_evaluate(sys, nw->w) ? FVDEG_OK : fvdeg__models_explain(sys, nw->w, err);
}

// Evaluates the first stage, and from it the step. A fixed step that is unstable is divided.
static fvdeg_status fvdeg__time_explicit_choose(fvdeg_solver *s, fvdeg_real left, fvdeg_error *err) {
    fvdeg__system *sys = &s->sys;
    const fvdeg_stepping *time = &sys->problem.time;
    fvdeg_real t = s->time.hi, cut = s->wish, stable;
    s->dt = 0, s->last = FVDEG__LEFT_NOTHING;
    for (int b = 0; b < sys->problem.boundary_count; b++)
        FVDEG__REQUIRE(!fvdeg__models_is_limited(&sys->problem.boundaries[b]),
                       "boundary %d has a limit, which needs an implicit method", b);
    FVDEG__TRY(fvdeg__models_prepare(sys, s->at_jump ? t + FVDEG__EPS * fvdeg__abs(t) + FVDEG__TINY : t, err));
    FVDEG__TRY(fvdeg__guard_begin(&s->newton, err));
    memcpy(s->newton.w, sys->u, (size_t)sys->rows * sizeof *sys->u);
    FVDEG__TRY(fvdeg__time_explicit_rate(s, err));
    stable = fvdeg__time_stable_step(s);
    FVDEG__REQUIRE(stable > FVDEG__R(1e-12) * left,
                   "no explicit step is stable, as b is flat or a law is steep: use an implicit method");
    if (time->step == 0) {
        s->wish = FVDEG__R(0.9) * stable;
        if (sys->varies || sys->each->trade > 0) s->wish = fvdeg__min(s->wish, (s->goal.hi - time->start) / 50);
    } else if (fvdeg__min(s->rest, left) > stable * (1 + FVDEG__ROOT_EPS)) {
        s->wish = s->rest / FVDEG__MATH(ceil)(s->rest / stable), sys->count.cut_steps++;
    } else {
        s->wish = s->rest;
    }
    if (cut > 0) s->wish = fvdeg__min(s->wish, cut);
    return FVDEG_OK;
}

static fvdeg_real fvdeg__time_stored(void *context, fvdeg_real u, fvdeg_real slope[2]) {
    const fvdeg__local *local = (const fvdeg__local *)context;
    const fvdeg__system *sys = local->nw->sys;
    fvdeg_real value = 0, b[2];
    fvdeg_sample at;
    slope[0] = 0, slope[1] = FVDEG__EPS * fvdeg__abs(local->target);
    for (const int *site = local->item; site < local->end && *site % 4 == 2; site++) {
        fvdeg__laws_sample(&sys->laws[sys->v.material[*site / 4]], u, &at, b);
        value += sys->v.capacity[*site / 4] * b[0], slope[0] += sys->v.capacity[*site / 4] * b[1];
    }
    return value - local->target;
}

// Finds the w whose B is the target, where a row is not held.
static fvdeg_status fvdeg__time_invert(fvdeg_solver *s, const fvdeg_real *target, fvdeg_error *err) {
    fvdeg__newton *nw = &s->newton;
    fvdeg__guard *guard = (fvdeg__guard *)nw->guard;
    fvdeg_range kept = guard->kept;
    for (int i = 0; i < s->sys.v.unknowns; i++) {
        const fvdeg_material *m = s->sys.laws[s->sys.v.material[i]].material;
        fvdeg__local local = fvdeg__guard_local(nw, i);
        fvdeg_real slope[2], miss;
        if (s->sys.held[i] == FVDEG__DIRICHLET || s->sys.v.capacity[i] == 0) continue;
        local.target = target[i];
        if (s->sys.v.sites == s->sys.v.nodes && !m->soil.model && !fvdeg__laws_set(&m->b)) {
            nw->w[i] = target[i] / s->sys.v.capacity[i];
            if (nw->w[i] >= local.range.lo && nw->w[i] <= local.range.hi) continue;
        }
        for (int tries = 0;; tries++) {
            nw->w[i] = fvdeg__guard_root(fvdeg__time_stored, &local, nw->w[i], local.range);
            miss = fvdeg__time_stored(&local, nw->w[i], slope);
            if (fvdeg__abs(miss) <= 64 * FVDEG__EPS *
                                        (fvdeg__abs(target[i]) + s->sys.each->amount / (fvdeg_real)s->sys.rows +
                                         slope[0] * fvdeg__abs(nw->w[i])))
                break;
            if (tries == 100) {
                s->sys.r[i] = miss;
                FVDEG__TRY(fvdeg__guard_blame_node(nw, i, err));
                return FVDEG__FAIL(err, FVDEG_NO_CONVERGENCE, "no value of u stores what node %d must hold", i);
            }
            // The bounds were found for the data at one time only.
            guard->kept.lo = -FVDEG_INF, guard->kept.hi = FVDEG_INF;
            fvdeg__guard_set_bounds(nw);
            fvdeg__guard_widen(nw);
            local.range = fvdeg__guard_local(nw, i).range;
        }
    }
    guard->kept = kept;
    return FVDEG_OK;
}

// B1 = B - dt F(u); Heun's method then takes the mean of B and B1 - dt F(u1).
static fvdeg_status fvdeg__time_explicit(fvdeg_solver *s, fvdeg_error *err) {
    const fvdeg__explicit *state = (const fvdeg__explicit *)s->history;
    fvdeg__system *sys = &s->sys;
    fvdeg__newton *nw = &s->newton;
    fvdeg_real *target = state->start, weight = s->dt / (fvdeg_real)state->stages;
    memcpy(nw->base, nw->w, (size_t)sys->rows * sizeof *nw->w);
    for (int stage = 0; stage < state->stages; stage++) {
        if (stage) FVDEG__TRY(fvdeg__time_explicit_rate(s, err));
        fvdeg__time_book(s, weight);
        for (int i = 0; i < sys->rows; i++)
            target[i] =
                stage ? (sys->before[i] + (target[i] - s->dt * sys->r[i])) / 2 : sys->before[i] - s->dt * sys->r[i];
        FVDEG__TRY(fvdeg__time_invert(s, target, err));
        if (!stage) FVDEG__TRY(fvdeg__time_prepare(s, err));
        for (int i = 0; i < sys->terms; i++)
            if (sys->term[i].share > 0) sys->held[sys->term[i].row] = FVDEG__DIRICHLET;
    }
    fvdeg__models_hold(sys, nw->w, nw->w);
    fvdeg__models_storage(sys, nw->w, sys->stored);
    for (const fvdeg__term *term = sys->term; term < sys->term + sys->terms; term++)
        s->booked[FVDEG__INFLOWS + term->rule] += term->share * (sys->stored[term->row] - sys->before[term->row]);
    fvdeg__time_commit(s);
    s->wish = 0, s->last = FVDEG__LEFT_OLD_STATE;
    return FVDEG_OK;
}

FVDEG_API const struct fvdeg__method *fvdeg_explicit_euler(void) {
    static const struct fvdeg__method method = {"explicit_euler", fvdeg__time_euler_create, fvdeg__time_explicit_choose,
                                                fvdeg__time_explicit};
    return &method;
}

FVDEG_API const struct fvdeg__method *fvdeg_heun(void) {
    static const struct fvdeg__method method = {"heun", fvdeg__time_heun_create, fvdeg__time_explicit_choose,
                                                fvdeg__time_explicit};
    return &method;
}

FVDEG_API const struct fvdeg__method *fvdeg_muscl(void) {
    static const struct fvdeg__method method = {"muscl", fvdeg__time_muscl_create, fvdeg__time_explicit_choose,
                                                fvdeg__time_explicit};
    return &method;
}

// -- Steady states.

// Whether something fixes the level of every species, rather than the mass that it starts with.
static int fvdeg__time_is_anchored(const fvdeg__system *sys) {
    for (int k = 0; k < sys->species; k++) {
        int anchored = 0;
        for (const fvdeg__term *term = sys->term; term < sys->term + sys->terms; term++) {
            const fvdeg_boundary *b = &sys->problem.boundaries[term->rule];
            anchored |= b->species == k && (term->share > 0 || b->rate.fn ||
                                            (b->condition == FVDEG_OUTFLOW && sys->v.patch[term->patch].q != 0));
        }
        for (int site = 0; sys->laws && site < sys->v.sites; site++)
            anchored |= sys->laws[sys->v.material[site]].material->reaction.fn != NULL;
        if (!anchored) return 0;
    }
    return 1;
}

// One solve from the accepted state.
static fvdeg_status fvdeg__time_try(fvdeg_solver *s, fvdeg_real sigma, int most, fvdeg_error *err) {
    fvdeg__newton *nw = &s->newton;
    s->sys.sigma = sigma, s->in_step = 0;
    if (nw->safeguards) FVDEG__TRY(nw->safeguards->begin(nw, err));
    memcpy(nw->w, s->sys.u, (size_t)s->sys.rows * sizeof *nw->w);
    return fvdeg__time_solve(s, most, err);
}

// A search for the steady state by long steps.
typedef struct {
    fvdeg_real norm;         // the steady residual after the last step, relative
    fvdeg_real sigma, moved; // of the longest step so far; the largest share of a species that it moved
    fvdeg_real since;        // that share, with those of all later steps
    int passes, slowing;     // steps that ended at rest; the latest longest steps that moved less than the one before
} fvdeg__march;

// Accepts the step that was solved. Returns whether the state is at rest: twice after a long step, the steady
// residual is at rounding, or near it and falls no further.
static int fvdeg__time_stride(fvdeg_solver *s, fvdeg__march *march) {
    fvdeg__system *sys = &s->sys;
    const fvdeg_real sigma = sys->sigma, last = march->norm;
    fvdeg_real moved = 0;
    int is_long = 1;
    for (int k = 0; k < sys->species; k++) {
        fvdeg_real sum = 0, *most = &sys->each[k].most;
        for (int i = k; i < sys->rows; i += sys->species) sum += fvdeg__abs(sys->stored[i] - sys->before[i]);
        *most = fvdeg__max(*most, sys->each[k].amount);
        moved = fvdeg__max(moved, sum / (*most + FVDEG__TINY));
    }
    if (sigma < march->sigma) {
        march->slowing = moved < march->moved ? march->slowing + 1 : 0;
        march->sigma = sigma, march->moved = moved, march->since = 0;
    }
    march->since += moved;
    fvdeg__time_adopt(s);
    sys->sigma = march->norm = 0;
    fvdeg__models_evaluate(sys, s->newton.w);
    for (const fvdeg__species *each = sys->each; each < sys->each + sys->species; each++) {
        march->norm += each->norm / (each->size + FVDEG__TINY);
        is_long &= each->norm == 0 || sigma * each->amount < FVDEG__R(1e-5) * each->size;
    }
    if (march->norm == 0) return 1;
    if (!is_long || !fvdeg__newton_is_balanced(sys, 8)) return 0;
    return (march->norm > last / 2 ? fvdeg__newton_is_near(&s->newton)
                                   : fvdeg__newton_open_row(sys, 0, 4 * FVDEG__EPS) < 0) &&
           march->passes++;
}

// Says why the search has failed; status is that of its last step.
static fvdeg_status fvdeg__time_no_rest(const fvdeg__species *each, fvdeg_status status, fvdeg_error *err) {
    // Laws that overflow are not to blame for a state that has run away.
    if (fvdeg__max(each->seen.hi, -each->seen.lo) >
        fvdeg__sqrt(fvdeg__sqrt(FVDEG__HUGE)) * (1 + fvdeg__max(each->before_steady.hi, -each->before_steady.lo)))
        status = FVDEG_OK;
    if (status == FVDEG_BAD_LAW || !err) return status ? status : FVDEG_NO_STEADY_STATE;
    if (status) return FVDEG__FAIL(err, FVDEG_NO_STEADY_STATE, "no steady state was found: %s", err->text);
    return FVDEG__FAIL(
        err, FVDEG_NO_STEADY_STATE,
        "no steady state was found: however long the steps, %s goes on changing (it has spanned %g to %g)", each->name,
        fvdeg__g(each->seen.lo), fvdeg__g(each->seen.hi));
}

// Takes Euler steps that grow tenfold while they succeed. They keep the mass of a closed domain. Where a mobility
// vanishes, a system creeps to its rest, and rounding ends the growth of the steps before it is there. It is then near
// enough if ever longer steps have moved ever less, and next to nothing from the longest on.
static fvdeg_status fvdeg__time_march(fvdeg_solver *s, fvdeg_real sigma, fvdeg_error *err) {
    fvdeg__march march = {FVDEG_INF, FVDEG_INF, 0, 0, 0, 0};
    fvdeg_status status = FVDEG_OK;
    s->sys.count.continuations++;
    for (int step = 0, failures = 0; step < 300 && failures < 40 && sigma > FVDEG__TINY; step++) {
        status = fvdeg__time_try(s, sigma, 30, err);
        failures += status != FVDEG_OK;
        sigma *= status ? 8 : s->newton.iteration > 15 ? FVDEG__R(0.5) : FVDEG__R(0.1);
        if (status) continue;
        if (fvdeg__time_stride(s, &march)) return FVDEG_OK;
        if (!s->sys.laws && failures >= 20 && march.slowing >= 2 && march.since < FVDEG__R(1e-3)) return FVDEG_OK;
    }
    return fvdeg__time_no_rest(s->sys.each, status, err);
}

static fvdeg_status fvdeg__time_find_steady(fvdeg_solver *s, fvdeg_error *err) {
    fvdeg__system *sys = &s->sys;
    fvdeg__species *each = sys->each;
    fvdeg_real sigma = 0, gross = 0;
    int anchored = fvdeg__time_is_anchored(sys);
    sys->sigma = 0;
    if (s->newton.safeguards) FVDEG__TRY(s->newton.safeguards->begin(&s->newton, err));
    memcpy(s->newton.w, sys->u, (size_t)sys->rows * sizeof *sys->u);
    FVDEG__TRY(fvdeg__newton_start(&s->newton, 0, err));
    for (int k = 0; k < sys->species; k++) {
        each[k].floor = FVDEG__EPS * each[k].size, each[k].most = each[k].amount;
        if (each[k].amount > 0) sigma = fvdeg__max(sigma, each[k].norm / each[k].amount);
    }
    for (int i = 0; sys->load && i < sys->rows; i++) gross += fvdeg__abs(sys->load[i]);
    if (sys->laws && !anchored && fvdeg__abs(each->defect) > 1000 * FVDEG__EPS * (gross + each->trade))
        return FVDEG__FAIL(
            err, FVDEG_NO_STEADY_STATE,
            "no steady state exists: nothing lets u act on the inflow, and sources and inflow sum to %g, not 0",
            fvdeg__g(-each->defect));
    if (anchored) {
        fvdeg_status status = fvdeg__time_try(s, 0, 100, err);
        if (!status || !s->spare) return status;
    }
    FVDEG__REQUIRE(s->spare, "the steady state of a closed domain needs fvdeg_create");
    // The rounding that is left of the net inflow is taken back from all volumes alike.
    for (int i = 0; sys->laws && !anchored && sys->load && i < sys->rows; i++)
        sys->load[i] += each->defect * sys->v.volume[i] / sys->volume;
    return fvdeg__time_march(s, sigma > 0 ? sigma : 1, err);
}

FVDEG_API fvdeg_status fvdeg_steady(fvdeg_solver *solver, fvdeg_error *err) {
    fvdeg_solver *s = solver;
    fvdeg__system *sys;
    fvdeg_status status;
    size_t bytes;
    FVDEG__REQUIRE(solver, "the solver is null");
    sys = &s->sys, bytes = (size_t)sys->rows * sizeof *sys->u;
    s->newton.tolerance = fvdeg__time_newton_tolerance(s), s->newton.enough = 0, s->newton.budget = -1;
    s->in_step = 0, s->last = FVDEG__LEFT_NOTHING;
    fvdeg__time_reset_laws(sys, 0);
    FVDEG__TRY(fvdeg__models_prepare(sys, s->time.hi, err));
    memset(sys->extra, 0, bytes);
    for (int k = 0; k < sys->species; k++) sys->each[k].before_steady = sys->each[k].seen;
    if (s->spare) memcpy(s->spare, sys->u, bytes);
    s->newton.carry_on = NULL; // its anchor is the spare
    status = fvdeg__time_find_steady(s, err);
    if (s->spare) s->newton.carry_on = fvdeg__newton_continue;
    for (int k = 0; k < sys->species; k++) sys->each[k].seen = sys->each[k].before_steady, sys->each[k].floor = 0;
    if (s->spare && memcmp(sys->u, s->spare, bytes) != 0) {
        memcpy(sys->u, s->spare, bytes);
        fvdeg__models_storage(sys, sys->u, sys->before);
    }
    s->in_step = 0, s->is_fresh = 1;
    if (s->newton.guard && status) ((fvdeg__guard *)s->newton.guard)->is_ready = 0;
    if (status) return status;
    fvdeg__time_impose(s, FVDEG__IMPOSED);
    s->last = FVDEG__LEFT_STEADY;
    return fvdeg__status(err, FVDEG_OK);
}

// >>solver ========================================================================================
// Checks a problem, settles its defaults and puts a solver together; and what may change afterwards.
// fvdeg_create_lean does only what every solver needs, and fvdeg_create adds the rest.

// fvdeg_create has two stages of its own: choose settles what the problem leaves open and builds the volumes, and
// finish adds to a solver that has its initial state.
typedef fvdeg_status fvdeg__stage_fn(fvdeg_solver *s, fvdeg_error *err);

// What a problem needs. This and the checks read the caller's description and not its copy, so that
// with FVDEG_STATIC a compiler can work them out, and drop all that goes unused.
enum {
    FVDEG__SOILS = 1,
    FVDEG__FLOW = 2,
    FVDEG__SOURCES = 4,
    FVDEG__RATES = 8,    // on the boundary
    FVDEG__NOT_PHI = 16, // some material is more than a built-in phi,
    FVDEG__NOT_SOIL = 32 // or than van Genuchten's soil
};

FVDEG__INLINE int fvdeg__solver_material_needs(const fvdeg_material *m) {
    int is_phi = m->phi.built_in && !fvdeg__laws_set(&m->b) && !fvdeg__laws_set(&m->f) && !m->reaction.fn;
    int is_soil = m->soil.model == fvdeg_van_genuchten && !m->reaction.fn;
    return (is_phi ? 0 : FVDEG__NOT_PHI) | (is_soil ? 0 : FVDEG__NOT_SOIL) |
           (m->soil.model ? FVDEG__SOILS | FVDEG__FLOW : 0) |
           (m->source.fn || m->source.value != 0 ? FVDEG__SOURCES : 0);
}

static int fvdeg__solver_needs(const fvdeg_problem *p) {
    int needs = fvdeg__solver_material_needs(&p->material);
    for (int m = 0; m < p->material_count; m++) needs |= fvdeg__solver_material_needs(&p->materials[m]);
    if (p->model.kind) needs = FVDEG__FLOW | FVDEG__SOURCES;
    for (int i = 0; i < p->boundary_count; i++) needs |= p->boundaries[i].rate.fn ? FVDEG__RATES : 0;
    return fvdeg__volumes_has_velocity(&p->velocity) ? needs | FVDEG__FLOW : needs;
}

static int fvdeg__solver_is_finite(const fvdeg_real *x, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!fvdeg__finite(x[i])) return 0;
    return 1;
}

// Whether a matrix with rows that are stride apart is symmetric and positive definite.
static int fvdeg__solver_is_tensor(const fvdeg_real *t, int dim, int stride) {
    fvdeg_real a[3][3];
    for (int i = 0; i < dim; i++)
        for (int j = 0; j < dim; j++) {
            a[i][j] = t[i * stride + j];
            if (!(fvdeg__abs(a[i][j] - t[j * stride + i]) <= FVDEG__ROOT_EPS * t[i * stride + i])) return 0;
        }
    for (int k = 0; k < dim; k++) {
        if (!(a[k][k] > 0)) return 0;
        for (int i = k + 1; i < dim; i++)
            for (int j = k + 1; j < dim; j++) a[i][j] -= a[i][k] / a[k][k] * a[k][j];
    }
    return 1;
}

static fvdeg_status fvdeg__solver_check_material(const fvdeg_material *m, int dim, fvdeg_error *err) {
    int has_tensor = fvdeg__volumes_is_set(m->tensor[0]) || fvdeg__volumes_is_set(m->tensor[1]) ||
                     fvdeg__volumes_is_set(m->tensor[2]);
    FVDEG__REQUIRE(!has_tensor || fvdeg__solver_is_tensor((const fvdeg_real *)m->tensor, dim, 3),
                   "tensor is not symmetric and positive definite in %dD", dim);
    return fvdeg__laws_check(m, err);
}

static fvdeg_status fvdeg__solver_check_boundary(const fvdeg_boundary *b, int index, fvdeg_error *err) {
    int inflow = b->condition == FVDEG_INFLOW, has_data = b->data.fn || b->data.value != 0;
    FVDEG__REQUIRE((unsigned)b->condition <= FVDEG_OUTFLOW, "boundary %d: no such condition", index);
    FVDEG__REQUIRE(!has_data || inflow || b->condition == FVDEG_DIRICHLET,
                   "boundary %d has data, so its condition must be FVDEG_DIRICHLET or FVDEG_INFLOW", index);
    FVDEG__REQUIRE(inflow || (!b->rate.fn && b->limit.lo == b->limit.hi),
                   "boundary %d has a rate or a limit, so its condition must be FVDEG_INFLOW", index);
    FVDEG__REQUIRE(b->rate.fn || !b->rate.slope, "boundary %d: rate has a slope but no fn", index);
    FVDEG__REQUIRE(b->limit.lo <= b->limit.hi, "boundary %d: limit.lo must be below limit.hi", index);
    FVDEG__REQUIRE(fvdeg__finite(b->data.value), "boundary %d: data is no number", index);
    return FVDEG_OK;
}

static fvdeg_status fvdeg__solver_check(const fvdeg_problem *p, fvdeg_error *err) {
    int dim = p->mesh->dim;
    FVDEG__REQUIRE_SIZE(p, time.step, "");
    FVDEG__REQUIRE_SIZE(p, time.tolerance, "");
    FVDEG__REQUIRE_SIZE(p, time.max_step, "");
    FVDEG__REQUIRE_SIZE(p, flux_tolerance, "");
    FVDEG__REQUIRE_SIZE(p, newton_tolerance, "");
    FVDEG__REQUIRE(fvdeg__finite(p->time.start), "time.start is no number");
    FVDEG__REQUIRE(p->material_count >= 0 && p->material_count < USHRT_MAX && (p->materials || !p->material_count),
                   "materials is null, or material_count is out of range");
    FVDEG__REQUIRE(p->boundary_count >= 0 && p->boundary_count < USHRT_MAX && (p->boundaries || !p->boundary_count),
                   "boundaries is null, or boundary_count is out of range");
    FVDEG__REQUIRE(p->material_count || !p->materials, "materials is set, but material_count is 0");
    FVDEG__REQUIRE(p->boundary_count || !p->boundaries, "boundaries is set, but boundary_count is 0");
    FVDEG__REQUIRE(p->time.jump_count >= 0 && (p->time.jumps || !p->time.jump_count),
                   "time.jumps is null, or time.jump_count is negative");
    for (int i = 0; i < p->time.jump_count; i++)
        FVDEG__REQUIRE(p->time.jumps[i] >= (i ? p->time.jumps[i - 1] : -FVDEG_INF),
                       "time.jumps must increase, but entry %d does not", i);
    FVDEG__REQUIRE(p->coordinates == FVDEG_CARTESIAN || (p->coordinates == FVDEG_CYLINDRICAL && dim < 3) ||
                       (p->coordinates == FVDEG_SPHERICAL && dim == 1),
                   "coordinates: cylindrical ones need a 1D or 2D mesh, spherical ones a 1D mesh");
    for (int i = 0; i < p->mesh->vertices && p->coordinates != FVDEG_CARTESIAN; i++)
        FVDEG__REQUIRE(p->mesh->x[i * dim] >= 0, "vertex %d has a negative radius", i);
    FVDEG__REQUIRE(fvdeg__solver_is_finite(p->velocity.value, 3), "velocity.value is no number");
    FVDEG__REQUIRE(!p->velocity.stream || (dim == 2 && p->coordinates == FVDEG_CARTESIAN),
                   "velocity.stream needs a 2D mesh and Cartesian coordinates");
    for (int m = 0; m <= p->material_count; m++)
        FVDEG__TRY(fvdeg__models_in_material(
            m, fvdeg__solver_check_material(m ? &p->materials[m - 1] : &p->material, dim, err), err));
    for (int i = 0; i < p->boundary_count; i++) FVDEG__TRY(fvdeg__solver_check_boundary(&p->boundaries[i], i, err));
    return FVDEG_OK;
}

static fvdeg_status fvdeg__solver_check_cells(const fvdeg_problem *p, fvdeg_error *err) {
    int dim = p->mesh->dim, size = p->cell_tensor_size;
    FVDEG__REQUIRE(size == 1 || size == dim || size == dim * dim, "cell_tensor_size must be 1, %d or %d", dim,
                   dim * dim);
    for (int c = 0; c < p->mesh->cells; c++) {
        const fvdeg_real *t = p->cell_tensors ? p->cell_tensors + (size_t)c * (size_t)size : NULL;
        for (int k = 0; t && k < (size > dim ? 1 : size); k++)
            FVDEG__REQUIRE(fvdeg__solver_is_tensor(t + k, size > dim ? dim : 1, dim),
                           "cell_tensors: that of cell %d is not symmetric and positive definite", c);
        FVDEG__REQUIRE(!p->cell_porosity || (p->cell_porosity[c] > 0 && fvdeg__finite(p->cell_porosity[c])),
                       "cell_porosity: that of cell %d is not positive", c);
    }
    return FVDEG_OK;
}

// Turns a name into its tag, and checks that the mesh has the tag.
static fvdeg_status fvdeg__solver_resolve(const fvdeg_mesh *mesh, int is_boundary, int index, const char **name,
                                          int *tag, fvdeg_error *err) {
    const char *entry = is_boundary ? "boundary" : "material", *kind = is_boundary ? "boundary" : "region";
    int group = fvdeg__mesh_find_group(mesh, is_boundary, *name, *tag);
    if (is_boundary && !*name && !*tag) return FVDEG_OK;
    FVDEG__REQUIRE(*name || *tag,
                   "material %d needs a name or a tag; problem.material is the one for all other regions", index);
    FVDEG__REQUIRE(group >= 0 || !*name, "%s %d: the mesh has no %s named \"%s\"", entry, index, kind, *name);
    FVDEG__REQUIRE(group >= 0, "%s %d: the mesh has no %s with the tag %d", entry, index, kind, *tag);
    FVDEG__REQUIRE(!is_boundary || mesh->group[group].count, "%s %d: that %s has no facets", entry, index, kind);
    *tag = mesh->group[group].tag, *name = NULL;
    return FVDEG_OK;
}

// Gives the solver its own materials and boundaries, with names turned into tags.
static fvdeg_status fvdeg__solver_copy_entries(fvdeg_solver *s, const fvdeg_problem *p, fvdeg_error *err) {
    fvdeg__system *sys = &s->sys;
    fvdeg_material *materials = FVDEG__TAKE(&s->pool, fvdeg_material, p->material_count);
    fvdeg_boundary *boundaries = FVDEG__TAKE(&s->pool, fvdeg_boundary, p->boundary_count);
    FVDEG__TRY(fvdeg__pool_check(&s->pool, err));
    sys->problem.materials = materials, sys->problem.boundaries = boundaries;
    sys->varies = ((p->velocity.fn || p->velocity.stream) && !p->velocity.steady) || p->material.source.fn ||
                  p->material.reaction.fn;
    for (int m = 0; m < p->material_count; m++) {
        materials[m] = p->materials[m];
        FVDEG__TRY(fvdeg__solver_resolve(p->mesh, 0, m, &materials[m].name, &materials[m].tag, err));
        sys->varies |= materials[m].source.fn || materials[m].reaction.fn;
    }
    for (int i = 0; i < p->boundary_count; i++) {
        boundaries[i] = p->boundaries[i];
        FVDEG__TRY(fvdeg__solver_resolve(p->mesh, 1, i, &boundaries[i].name, &boundaries[i].tag, err));
        sys->varies |= boundaries[i].data.fn || boundaries[i].rate.fn;
    }
    return FVDEG_OK;
}

// Takes the vectors and the matrix. If the volumes lacked memory, this only adds up what is needed.
static void fvdeg__solver_take(fvdeg_solver *s, int has_load) {
    fvdeg__system *sys = &s->sys;
    fvdeg_real **vectors[] = {&sys->u,    &sys->before, &sys->extra,     &sys->stored,  &sys->r,
                              &sys->size, &s->newton.w, &s->newton.base, &s->newton.du, &sys->load};
    fvdeg_matrix *a = &sys->jacobian;
    int n = fvdeg__width(sys), block = n * n;
    for (int i = 0; i < 9 + has_load; i++) *vectors[i] = FVDEG__TAKE(&s->pool, fvdeg_real, sys->rows);
    sys->held = FVDEG__TAKE(&s->pool, unsigned char, sys->rows);
    sys->each = FVDEG__TAKE(&s->pool, fvdeg__species, n);
    sys->term = FVDEG__TAKE_EACH(&s->pool, fvdeg__term, sys->v.patches, n);
    s->accounts = FVDEG__INFLOWS + sys->problem.boundary_count;
    s->ledger = FVDEG__TAKE_EACH(&s->pool, fvdeg__sum, s->accounts, n);
    s->booked = FVDEG__TAKE_EACH(&s->pool, fvdeg_real, s->accounts, n);
    a->n = sys->v.nodes, a->block = n, a->pairs = sys->v.pairs, a->pair = sys->v.pair;
    a->dimension = sys->v.dim;
    a->diagonal = FVDEG__TAKE_EACH(&s->pool, fvdeg_real, a->n, block);
    a->off = FVDEG__TAKE_EACH(&s->pool, fvdeg_real, a->pairs, 2 * block);
}

// Without safeguards, the iterates stay where the ranges of all materials allow.
static void fvdeg__solver_set_ranges(fvdeg__system *sys) {
    fvdeg_range bounds = {-FVDEG_INF, FVDEG_INF}, seen = sys->each->seen;
    for (int m = 0; m <= sys->problem.material_count; m++) {
        fvdeg_range range = fvdeg__bounds(sys->laws[m].material->range);
        bounds.lo = fvdeg__max(bounds.lo, range.lo), bounds.hi = fvdeg__min(bounds.hi, range.hi);
        sys->laws[m].scale = fvdeg__max(fvdeg__abs(seen.lo), fvdeg__abs(seen.hi));
    }
    sys->each->bounds = bounds;
}

// After a change from outside: nothing that was learnt before holds.
static void fvdeg__solver_restart(fvdeg_solver *s) {
    s->in_step = 0, s->is_fresh = 1, s->sys.changed = 1;
    if (FVDEG__FULL) s->sys.knows_sources = 0;
    if (s->newton.guard) ((fvdeg__guard *)s->newton.guard)->is_ready = 0;
    if (s->sys.laws) fvdeg__solver_set_ranges(&s->sys);
}

// Checks that newton.w is fit to be the state.
static fvdeg_status fvdeg__solver_check_state(fvdeg_solver *s, fvdeg_error *err) {
    fvdeg__system *sys = &s->sys;
    const fvdeg_real *w = s->newton.w;
    for (int site = 0; site < sys->v.sites; site++)
        for (int k = 0, node = fvdeg__volumes_node(&sys->v, site); k < fvdeg__width(sys); k++) {
            fvdeg_range range = FVDEG__FULL && !sys->laws
                                    ? sys->each[k].bounds
                                    : fvdeg__bounds(sys->laws[sys->v.material[site]].material->range);
            fvdeg_real u = w[node * fvdeg__width(sys) + k];
            FVDEG__REQUIRE(fvdeg__finite(u) && u >= range.lo && u <= range.hi,
                           "%s=%g at node %d is no number or is outside its range", sys->each[k].name, fvdeg__g(u),
                           node);
        }
    fvdeg__models_storage(sys, w, sys->stored);
    if (fvdeg__solver_is_finite(sys->stored, (size_t)sys->rows)) return FVDEG_OK;
    fvdeg__models_evaluate(sys, w);
    return fvdeg__models_explain(sys, w, err);
}

static fvdeg_status fvdeg__solver_start(fvdeg_solver *s, fvdeg_error *err) {
    fvdeg__system *sys = &s->sys;
    s->newton.sys = sys;
    s->goal.hi = s->time.hi = sys->t;
    for (int site = 0; site < sys->v.sites; site++) sys->volume += sys->v.volume[site];
    fvdeg__models_wake(sys);

    for (int k = 0; k < fvdeg__width(sys); k++) {
        sys->each[k].bounds = fvdeg__bounds(sys->each[k].bounds);
        sys->each[k].seen.lo = FVDEG_INF, sys->each[k].seen.hi = -FVDEG_INF;
    }
    memcpy(s->newton.w, sys->u, (size_t)sys->rows * sizeof *sys->u);
    FVDEG__TRY(fvdeg__solver_check_state(s, err));
    fvdeg__time_impose(s, FVDEG__INITIAL);
    fvdeg__time_reset_laws(sys, 0);
    fvdeg__solver_restart(s);
    return FVDEG_OK;
}

// Sets the loops that suit any laws.
static void fvdeg__solver_use_any_laws(fvdeg__system *sys) {
    fvdeg__scalar *scalar = (fvdeg__scalar *)sys->model;
    if (!sys->problem.flux) sys->problem.flux = fvdeg_upwind;
    sys->walls = &fvdeg__models_walls; // which also settle the accounts of a reaction
    if (!sys->problem.model.kind) scalar->sites = fvdeg__models_sites, scalar->faces = fvdeg__models_two_point;
}

// The smallest choices, unless others are named.
static fvdeg_status fvdeg__solver_choose_lean(fvdeg_solver *s, const fvdeg_problem *p, int needs, fvdeg_error *err) {
    fvdeg__system *sys = &s->sys;
    FVDEG__REQUIRE(!p->point_source_count && !p->contact_count && !p->cell_means && !p->element_flux &&
                       !p->cell_tensors && !p->cell_porosity,
                   "point sources, contacts, cell data and element fluxes need fvdeg_create");
    FVDEG__REQUIRE((p->volumes || p->mesh->dim == 1) &&
                       (p->linear || (!p->volumes && p->mesh->grid[0] && !p->mesh->twin && !p->model.kind)),
                   "a lean solver needs volumes and linear named, unless it is scalar and on a plain 1D box");
    FVDEG__REQUIRE(p->time.step > 0 || (p->time.method && p->time.method != fvdeg_euler),
                   "a lean solver needs time.step, or a method that chooses it");
    if (!p->linear) sys->problem.linear = fvdeg_tridiagonal, sys->v.is_chain = 1;
    if (p->model.kind || p->flux || p->linear || ((needs & FVDEG__NOT_PHI) && (needs & FVDEG__NOT_SOIL)))
        fvdeg__solver_use_any_laws(sys);
    else
        ((fvdeg__scalar *)sys->model)->sites =
            needs & FVDEG__NOT_PHI ? fvdeg__models_soil_line : fvdeg__models_phi_line;
    s->method = p->time.method ? p->time.method() : fvdeg_euler();
    return fvdeg__volumes_build(&sys->v, p->volumes ? p->volumes() : &fvdeg__volumes_line, err);
}

static fvdeg_status fvdeg__solver_build(fvdeg_solver *s, const fvdeg_problem *given, int needs, fvdeg__stage_fn *choose,
                                        fvdeg_error *err) {
    fvdeg__system *sys = &s->sys;
    fvdeg_problem *p = &sys->problem;
    fvdeg_status status;
    if (!given->model.kind) sys->model = FVDEG__TAKE(&s->pool, fvdeg__scalar, 1);
    FVDEG__TRY(fvdeg__solver_copy_entries(s, given, err));
    sys->kind = given->model.kind ? given->model.kind : &fvdeg__models_scalar;
    if (needs & FVDEG__FLOW)
        sys->flow =
            choose || given->volumes || given->velocity.face_fluxes ? fvdeg__volumes_flow : fvdeg__volumes_line_flow;
    if (needs & FVDEG__SOILS) sys->tame = fvdeg__models_tame;
    if (needs & FVDEG__RATES) sys->rate = fvdeg__laws_rate;
    if (given->boundary_count) sys->walls = &fvdeg__models_walls;
    if (needs & FVDEG__SOURCES)
        sys->add_sources = given->model.kind ? sys->kind->prepare : fvdeg__models_scalar_prepare;
    sys->t = p->time.start, sys->species = 1;
    sys->v.problem = p, sys->v.interfaces = FVDEG__BETWEEN_MATERIALS;
    if (given->model.kind && sys->kind->plan) FVDEG__TRY(sys->kind->plan(sys, err));
    if (p->time.tolerance == 0) p->time.tolerance = FVDEG__R(1e-4);
    for (int i = 0; i < given->boundary_count; i++)
        FVDEG__REQUIRE(p->boundaries[i].species >= 0 && p->boundaries[i].species < fvdeg__width(sys),
                       "boundary %d: there is no species %d", i, p->boundaries[i].species);
    sys->v.species = fvdeg__width(sys);
    status = choose ? choose(s, err) : fvdeg__solver_choose_lean(s, given, needs, err);
    if (status && status != FVDEG_NO_MEMORY) return status;
    FVDEG__REQUIRE(sys->v.nodes <= INT_MAX / 8 / fvdeg__width(sys), "there are too many unknowns");
    sys->rows = sys->v.nodes * fvdeg__width(sys);
    s->pool.failed = status != FVDEG_OK;
    fvdeg__solver_take(s, (needs & FVDEG__SOURCES) != 0);
    status = sys->kind->create(sys, &s->pool, err);
    if (status && !(status == FVDEG_NO_MEMORY && sys->v.is_chain)) return status;
    s->newton.linear = p->linear(&sys->jacobian, p->memory, p->linear_user, err);
    FVDEG__TRY(fvdeg__pool_check(&s->pool, err));
    if (!s->newton.linear && err->status) return err->status;
    FVDEG__REQUIRE(s->newton.linear, "the linear solver could not be made");
    for (int m = 0; (needs & FVDEG__SOILS) && m <= p->material_count; m++)
        ((fvdeg__scalar *)sys->model)->dry[m] = fvdeg__models_drain((fvdeg_soil *)&sys->laws[m].material->soil);
    if (given->boundary_count) fvdeg__models_list_terms(sys), fvdeg__models_share(sys);
    if (sys->flow) sys->flow(&sys->v, sys->t);
    if (!given->velocity.face_fluxes && (given->velocity.steady || !(given->velocity.fn || given->velocity.stream)))
        sys->flow = NULL;
    return fvdeg__solver_start(s, err);
}

FVDEG_API void fvdeg_free(fvdeg_solver *solver) {
    fvdeg_memory *memory = solver ? solver->pool.memory : NULL;
    size_t start = solver ? solver->pool.start : 0;
    int is_last = memory && memory->buffer && memory->used == solver->buffer_end;
    if (!solver) return;
    if (solver->newton.linear && solver->newton.linear->free) solver->newton.linear->free(solver->newton.linear);
    fvdeg__volumes_clear(&solver->sys.v);
    fvdeg__pool_free(solver->pool);
    if (is_last) memory->used = start;
}

// A null mesh is usually one that could not be made, and err then says why.
static fvdeg_status fvdeg__solver_no_mesh(fvdeg_error *err) {
    if (err->status >= FVDEG_BAD_INPUT && err->status <= FVDEG_NO_MEMORY &&
        (sizeof err->text == 1 || memchr(err->text, 0, sizeof err->text)))
        return FVDEG__FAIL(err, err->status, "problem.mesh is null: %s", err->text);
    return FVDEG__FAIL(err, FVDEG_BAD_INPUT, "problem.mesh is null");
}

static fvdeg_solver *fvdeg__solver_make(const fvdeg_problem *problem, fvdeg__stage_fn *choose, fvdeg__stage_fn *finish,
                                        fvdeg_error *err) {
    fvdeg_error unwanted;
    fvdeg_status status;
    fvdeg__pool pool;
    fvdeg_solver *s;
    int needs;
    if (!err) fvdeg__status(err = &unwanted, FVDEG_OK);
    if (!problem) return (void)FVDEG__FAIL(err, FVDEG_BAD_INPUT, "the problem is null"), (fvdeg_solver *)NULL;
    if (!FVDEG__FULL && (finish || problem->model.kind))
        return (void)FVDEG__FAIL(err, FVDEG_BAD_INPUT, "FVDEG_LEAN_ONLY allows only fvdeg_create_lean, and no model"),
               (fvdeg_solver *)NULL;
    if (problem->mesh ? fvdeg__solver_check(problem, err) : fvdeg__solver_no_mesh(err)) return NULL;
    needs = fvdeg__solver_needs(problem) | (finish ? FVDEG__SOURCES : 0);
    pool = fvdeg__pool_new(problem->memory, 0);
    s = FVDEG__TAKE(&pool, fvdeg_solver, 1);
    if (!s) return fvdeg__pool_check(&pool, err), fvdeg__pool_free(pool), (fvdeg_solver *)NULL;
    s->pool = pool, s->sys.problem = *problem;
    if (!problem->cell_tensor_size) s->sys.problem.cell_tensor_size = 1;
    fvdeg__status(err, FVDEG_OK);
    status = fvdeg__solver_build(s, problem, needs, choose, err);
    if (!status && finish) status = finish(s, err);
    if (!status && s->method->create) status = s->method->create(s, err);
    if (problem->memory) s->buffer_end = problem->memory->used;
    if (status) return fvdeg_free(s), (fvdeg_solver *)NULL;
    fvdeg__status(err, FVDEG_OK);
    return s;
}

FVDEG_API fvdeg_solver *fvdeg_create_lean(const fvdeg_problem *problem, fvdeg_error *err) {
    return fvdeg__solver_make(problem, NULL, NULL, err);
}

// -- The full solver.

// What is true of the materials that the mesh has.
typedef struct {
    int soil, diffusion, only_k, moves; // some has or does this
    int vanishes, conducts_at_zero;     // all have k(0) = 0 < k(0+); all have k(0) > 0
} fvdeg__traits;

static fvdeg__traits fvdeg__solver_traits(const fvdeg_problem *p) {
    fvdeg__traits traits = {0, 0, 0, fvdeg__volumes_has_velocity(&p->velocity), 1, 1};
    for (int c = 0; c < p->mesh->cells; c++) {
        const fvdeg_material *m;
        if (c && p->mesh->region[c] == p->mesh->region[c - 1]) continue;
        m = fvdeg__volumes_material(p, fvdeg__volumes_material_of(p, p->mesh->region[c]));
        traits.soil |= m->soil.model != NULL;
        traits.only_k |= fvdeg__laws_set(&m->k) || traits.soil;
        traits.diffusion |= fvdeg__laws_set(&m->phi) || traits.only_k;
    }
    traits.moves |= traits.soil;
    return traits;
}

// Looks at k near zero, which matters only where a positive scheme may be used.
static void fvdeg__solver_traits_at_zero(const fvdeg_problem *p, fvdeg__traits *traits) {
    for (int m = 0; m <= p->material_count; m++) {
        fvdeg_laws laws;
        fvdeg_range range;
        fvdeg_real zero = FVDEG__NAN, near = 0;
        int c = 0;
        while (c < p->mesh->cells && fvdeg__volumes_material_of(p, p->mesh->region[c]) != m) c++;
        if (c == p->mesh->cells) continue;
        memset(&laws, 0, sizeof laws);
        laws.material = fvdeg__volumes_material(p, m);
        range = fvdeg__bounds(laws.material->range);
        if (range.lo <= 0 && range.hi > 0 && !traits->soil) {
            zero = fvdeg_sample_at(&laws, 0).k;
            near = fvdeg_sample_at(&laws, fvdeg__min(FVDEG__R(1e-3), range.hi / 2)).k;
        }
        traits->vanishes &= near > 0 && zero <= FVDEG__R(1e-6) * near;
        traits->conducts_at_zero &= zero > FVDEG__R(1e-6) * near;
    }
}

static fvdeg_status fvdeg__solver_copy_lists(fvdeg_solver *s, fvdeg_error *err) {
    fvdeg_problem *p = &s->sys.problem;
    fvdeg_point_source *points;
    FVDEG__REQUIRE(p->point_source_count >= 0 && (p->point_sources || !p->point_source_count),
                   "point_sources is null, or point_source_count is negative");
    FVDEG__REQUIRE(p->contact_count >= 0 && (p->contacts || !p->contact_count),
                   "contacts is null, or contact_count is negative");
    FVDEG__REQUIRE(!p->contact_count || (p->volumes == fvdeg_cells && !p->model.kind),
                   "contacts need the scalar equation on cell-centred volumes");
    for (int i = 0; i < p->contact_count; i++) {
        const fvdeg_contact *c = &p->contacts[i];
        FVDEG__REQUIRE(c->resistance >= 0 && fvdeg__finite(c->resistance),
                       "contact %d: the resistance is negative or no number", i);
        for (int k = 0; k < 2; k++)
            FVDEG__REQUIRE(!c->tags[k] || fvdeg__mesh_find_group(p->mesh, 0, NULL, c->tags[k]) >= 0,
                           "contact %d: the mesh has no region with the tag %d", i, c->tags[k]);
    }
    points = FVDEG__TAKE(&s->pool, fvdeg_point_source, p->point_source_count);
    s->note = FVDEG__TAKE(&s->pool, fvdeg_error, 1);
    FVDEG__TRY(fvdeg__pool_check(&s->pool, err));
    for (int i = 0; i < p->point_source_count; i++) points[i] = p->point_sources[i];
    p->point_sources = points;
    return FVDEG_OK;
}

// Voronoi volumes where they are monotone. Elsewhere barycentric ones are consistent; on those a
// degenerate law needs the positive scheme, and a soil its conductivity from upstream.
static fvdeg_status fvdeg__solver_choose_volumes(fvdeg_solver *s, fvdeg__traits *traits, fvdeg_error *err) {
    fvdeg__system *sys = &s->sys;
    fvdeg_problem *p = &sys->problem;
    fvdeg_volumes_fn *named = p->volumes;
    if (p->mesh->dim == 1) p->element_flux = NULL;
    FVDEG__REQUIRE(!p->element_flux || ((!named || named == fvdeg_barycentric) && !p->model.kind),
                   "element_flux needs the scalar equation on barycentric volumes");
    if (!p->element_flux && (named != fvdeg_barycentric || p->mesh->dim == 1)) {
        fvdeg_status status;
        p->insist &= named != NULL;
        status = fvdeg__volumes_build(&sys->v, named ? named() : fvdeg_voronoi(), err);
        if (status == FVDEG_BAD_MESH && named)
            return FVDEG__FAIL(err, status, "%s; leave the volumes unnamed, or insist", err->text);
        if (status != FVDEG_BAD_MESH) return status;
        *s->note = *err;
        fvdeg__volumes_clear(&sys->v);
    }
    if (!p->flux && !p->element_flux && !p->model.kind) {
        fvdeg__solver_traits_at_zero(p, traits);
        if (traits->vanishes) p->element_flux = fvdeg_positive;
    }
    if (!p->flux) p->flux = traits->soil && !p->element_flux ? fvdeg_upstream : fvdeg_godunov;
    sys->v.drifts = traits->diffusion && !p->element_flux &&
                    (p->flux == fvdeg_centred || p->flux == fvdeg_upstream || p->flux == fvdeg_scharfetter_gummel ||
                     p->flux == fvdeg_local_dirichlet);
    return fvdeg__volumes_build(&sys->v, fvdeg_barycentric(), err);
}

static fvdeg_status fvdeg__solver_choose(fvdeg_solver *s, fvdeg_error *err) {
    fvdeg_problem *p = &s->sys.problem;
    fvdeg__traits traits = fvdeg__solver_traits(p);
    fvdeg_method_fn *method = p->time.method ? p->time.method : p->time.step > 0 ? fvdeg_euler : fvdeg_bdf;
    s->method = method == fvdeg_euler && p->time.step == 0 ? fvdeg__time_bdf1() : method();
    if (!p->linear) p->linear = fvdeg_auto_linear;
    if (!p->volumes && p->contact_count) p->volumes = fvdeg_cells;
    if (p->cell_means && !p->model.kind) ((fvdeg__scalar *)s->sys.model)->means = fvdeg__volumes_means;
    FVDEG__TRY(fvdeg__solver_check_cells(p, err));
    FVDEG__TRY(fvdeg__solver_copy_lists(s, err));
    FVDEG__TRY(fvdeg__solver_choose_volumes(s, &traits, err));
    if (!p->flux) p->flux = fvdeg_local_dirichlet;
    fvdeg__solver_use_any_laws(&s->sys);
    p->contacts = NULL, p->contact_count = 0;
    return FVDEG_OK;
}

// The nodes around a point, and their weights: those of a simplex or a box cell, or one cell.
static int fvdeg__solver_locate(const fvdeg__volumes *v, const fvdeg_real *x, int node[FVDEG_MAX_CORNERS],
                                fvdeg_real weight[FVDEG_MAX_CORNERS]) {
    int cell,
        count = fvdeg__solver_is_finite(x, (size_t)v->dim) ? fvdeg__mesh_locate(v->mesh, x, node, weight, &cell) : 0;
    if (count && v->kind->in_cells) return node[0] = cell, weight[0] = 1, 1;
    for (int k = 0; k < count && v->vertex_node; k++) node[k] = v->vertex_node[node[k]];
    return count;
}

static fvdeg_status fvdeg__solver_spread(fvdeg_solver *s, fvdeg_error *err) {
    fvdeg__system *sys = &s->sys;
    sys->spread = FVDEG__TAKE(&s->pool, fvdeg__spread, sys->problem.point_source_count);
    FVDEG__TRY(fvdeg__pool_check(&s->pool, err));
    for (int i = 0; i < sys->problem.point_source_count; i++) {
        const fvdeg_point_source *source = &sys->problem.point_sources[i];
        fvdeg_real weight[FVDEG_MAX_CORNERS];
        int node[FVDEG_MAX_CORNERS], count = fvdeg__solver_locate(&sys->v, source->x, node, weight);
        FVDEG__REQUIRE(count, "point source %d lies outside the mesh, at %p", i, sys->v.dim, source->x);
        FVDEG__REQUIRE(source->species >= 0 && source->species < sys->species,
                       "point source %d: there is no species %d", i, source->species);
        for (int k = 0; k < count; k++) sys->spread[i].node[k] = node[k], sys->spread[i].weight[k] = weight[k];
        sys->varies |= source->rate.fn != NULL;
        sys->add_points = fvdeg__models_add_points;
    }
    return FVDEG_OK;
}

// Whether f is nondecreasing in every material, as far as the laws have been checked.
static int fvdeg__solver_f_rises(const fvdeg_solver *s) {
    for (int m = 0; m <= s->sys.problem.material_count; m++) {
        fvdeg_range r = ((const fvdeg__guard *)s->newton.guard)->reach[m].checked;
        for (int i = 0; i <= 32 && r.lo <= r.hi; i++)
            if (fvdeg_sample_at(&s->sys.laws[m], fvdeg__min(r.lo + (r.hi - r.lo) * (fvdeg_real)i / 32, r.hi)).df < 0)
                return 0;
    }
    return 1;
}

// Picks the quickest loops that suit the problem. by_phi says that the flux diffuses by differences of phi.
static void fvdeg__solver_choose_loops(fvdeg_solver *s, int by_phi, int moves) {
    fvdeg__system *sys = &s->sys;
    const fvdeg_problem *p = &sys->problem;
    const fvdeg__volumes *v = &sys->v;
    fvdeg__scalar *scalar = (fvdeg__scalar *)sys->model;
    fvdeg__guard *guard = (fvdeg__guard *)s->newton.guard;
    int has_load = p->point_source_count, reacts = 0,
        is_plain = by_phi && v->sites == v->nodes && !v->slot && !v->contacts;
    sys->is_identity = 1;
    for (int m = 0; m <= p->material_count; m++) {
        const fvdeg_material *material = sys->laws[m].material;
        has_load |= material->source.fn || material->source.value != 0, reacts |= material->reaction.fn != NULL;
        sys->is_identity &= !material->soil.model && !fvdeg__laws_set(&material->b);
    }
    sys->load = has_load ? guard->load : NULL;
    scalar->sites = is_plain && sys->is_identity && !reacts && !p->material_count && !fvdeg__laws_set(&p->material.f)
                        ? fvdeg__models_phi_sites
                        : fvdeg__models_sites;
    if (p->element_flux) scalar->faces = fvdeg__models_elements;
    else if (is_plain && !moves && !scalar->behind) scalar->faces = fvdeg__models_diffusion;
    else if (!scalar->behind)
        scalar->faces = is_plain && p->flux == fvdeg_upwind ? fvdeg__models_upwind : fvdeg__models_two_point;
    guard->may_sleep = guard->can_be_inert = scalar->faces == fvdeg__models_diffusion && !has_load && !reacts;
}

// Works out what the scalar scheme guarantees.
static void fvdeg__solver_judge(fvdeg_solver *s) {
    static const struct {
        fvdeg_flux_fn *fn;
        const char *name;
    } known[] = {{fvdeg_local_dirichlet, "local_dirichlet"},
                 {fvdeg_godunov, "godunov"},
                 {fvdeg_engquist_osher, "engquist_osher"},
                 {fvdeg_lax_friedrichs, "lax_friedrichs"},
                 {fvdeg_upwind, "upwind"},
                 {fvdeg_midpoint, "midpoint"},
                 {fvdeg_scharfetter_gummel, "scharfetter_gummel"},
                 {fvdeg_centred, "centred"},
                 {fvdeg_upstream, "upstream"}};
    fvdeg__system *sys = &s->sys;
    const fvdeg_problem *p = &sys->problem;
    fvdeg__traits traits = fvdeg__solver_traits(p);
    fvdeg_flux_fn *flux = p->flux;
    int is_known = 0, splits, orders, admissible = !p->element_flux && !(sys->v.negative && traits.diffusion);
    sys->flux_name = "custom";
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (known[i].fn == flux) sys->flux_name = known[i].name, is_known = 1;
    if (p->element_flux) sys->flux_name = p->element_flux == fvdeg_positive ? "positive" : "custom";
    // Does convection keep the order of two states; does the whole flux keep the bounds?
    splits = is_known && (!traits.moves || (flux == fvdeg_upwind || flux == fvdeg_midpoint
                                                ? fvdeg__solver_f_rises(s)
                                                : flux != fvdeg_centred && (flux != fvdeg_upstream || traits.soil)));
    orders = flux == fvdeg_local_dirichlet || (flux == fvdeg_upstream && traits.soil) ||
             !(traits.only_k || flux == fvdeg_upstream || flux == fvdeg_midpoint ||
               (flux == fvdeg_scharfetter_gummel && traits.moves));
    sys->monotone = admissible && splits && orders;
    ((fvdeg__guard *)s->newton.guard)->keeps = admissible && splits ? FVDEG__KEEPS_BOUNDS : FVDEG__KEEPS_NOTHING;
    if (p->element_flux == fvdeg_positive || (flux == fvdeg_upstream && !traits.soil)) {
        int logarithmic;
        fvdeg__solver_traits_at_zero(p, &traits);
        logarithmic = traits.conducts_at_zero && ((fvdeg__guard *)s->newton.guard)->hull.lo >= 0;
        for (int m = 0; m <= p->material_count; m++) sys->laws[m].log_shift = logarithmic ? FVDEG__R(1e-10) : 0;
        if ((logarithmic || traits.vanishes) && !(admissible && splits))
            ((fvdeg__guard *)s->newton.guard)->keeps = FVDEG__KEEPS_SIGN;
    }
    fvdeg__solver_choose_loops(s, is_known && orders && !traits.only_k && traits.diffusion, traits.moves);
}

static void fvdeg__solver_write_note(fvdeg_solver *s) {
    static const char *const promises[] = {
        "mass is kept, but u may leave its bounds", "mass is kept, and u stays nonnegative", "mass and bounds are kept",
        "the scheme is monotone: mass and bounds are kept, and each step has one solution"};
    const fvdeg__volumes *v = &s->sys.v;
    const fvdeg__guard *guard = (const fvdeg__guard *)s->newton.guard;
    const char *promise = guard ? promises[guard->keeps + s->sys.monotone] : "mass is kept";
    if (s->note->status) fvdeg__say(s->note, FVDEG_OK, "barycentric volumes, as %s; %s", s->note->text, promise);
    else if (v->flips)
        fvdeg__say(s->note, FVDEG_OK, "voronoi volumes, after %d edge flips to mend negative faces; %s", v->flips,
                   promise);
    else if (v->negative && !v->kind->by_element)
        fvdeg__say(s->note, FVDEG_OK, "%s volumes with %d negative faces; %s", v->kind->name, v->negative, promise);
    else fvdeg__say(s->note, FVDEG_OK, "%s volumes; %s", v->kind->name, promise);
}

// Checks the laws over the data, and judges the scheme for them.
static fvdeg_status fvdeg__solver_review(fvdeg_solver *s, fvdeg_error *err) {
    fvdeg__guard *guard = (fvdeg__guard *)s->newton.guard;
    guard->keeps = FVDEG__KEEPS_NOTHING;
    FVDEG__TRY(fvdeg__guard_begin(&s->newton, err));
    fvdeg__solver_judge(s);
    s->sys.changed = 1;
    return FVDEG_OK;
}

static fvdeg_status fvdeg__solver_finish(fvdeg_solver *s, fvdeg_error *err) {
    fvdeg__system *sys = &s->sys;
    fvdeg__guard *guard = NULL;
    s->spare = FVDEG__TAKE(&s->pool, fvdeg_real, sys->rows);
    if (sys->laws) guard = FVDEG__TAKE(&s->pool, fvdeg__guard, 1);
    if (guard) {
        guard->reach = FVDEG__TAKE(&s->pool, fvdeg__reach, sys->problem.material_count + 1);
        guard->start = FVDEG__TAKE(&s->pool, int, sys->v.nodes + 2);
        guard->runs = FVDEG__TAKE(&s->pool, int, sys->v.nodes + sys->v.faces + 8);
        guard->is_alive = FVDEG__TAKE(&s->pool, unsigned char, 2 * sys->v.nodes + sys->v.faces);
        guard->is_awake = guard->is_alive ? guard->is_alive + sys->v.nodes : NULL;
        guard->item = FVDEG__TAKE(&s->pool, int, 2 * sys->v.faces + sys->v.sites + sys->terms);
    }
    if (guard && sys->problem.steady_sources)
        sys->sources = FVDEG__TAKE(&s->pool, fvdeg_real, sys->v.sites), sys->add_sources = fvdeg__models_steady_prepare;
    s->newton.anchor = s->spare, s->newton.carry_on = fvdeg__newton_continue;
    FVDEG__TRY(fvdeg__solver_spread(s, err));
    // Data may be singular at the very start, where no implicit step looks at them.
    if (fvdeg__models_prepare(sys, sys->t, NULL))
        for (int i = 0; i < sys->terms; i++) sys->term[i].data = sys->u[sys->term[i].row];
    if (guard) {
        s->newton.guard = guard, s->newton.safeguards = &fvdeg__guard_all;
        s->review = fvdeg__solver_review, guard->load = sys->load;
        fvdeg__guard_list(guard, sys);
        FVDEG__TRY(fvdeg__solver_review(s, err));
    }
    fvdeg__solver_write_note(s);
    return FVDEG_OK;
}

FVDEG_API fvdeg_solver *fvdeg_create(const fvdeg_problem *problem, fvdeg_error *err) {
    return fvdeg__solver_make(problem, fvdeg__solver_choose, fvdeg__solver_finish, err);
}

// -- Changes between steps.

FVDEG_API fvdeg_status fvdeg_set_values(fvdeg_solver *solver, int first, int count, const fvdeg_real *values,
                                        fvdeg_error *err) {
    fvdeg__system *sys = solver ? &solver->sys : NULL;
    FVDEG__REQUIRE(solver && values, "the solver or values is null");
    FVDEG__REQUIRE(first >= 0 && count >= 0 && count <= sys->rows - first,
                   "%d values from %d on do not fit a state of %d", count, first, sys->rows);
    solver->in_step = 0;
    memcpy(solver->newton.w, sys->u, (size_t)sys->rows * sizeof *values);
    memcpy(solver->newton.w + first, values, (size_t)count * sizeof *values);
    FVDEG__TRY(fvdeg__solver_check_state(solver, err));
    memset(sys->extra + first, 0, (size_t)count * sizeof *values);
    fvdeg__time_impose(solver, FVDEG__IMPOSED);
    fvdeg__solver_restart(solver);
    return fvdeg__status(err, FVDEG_OK);
}

FVDEG_API fvdeg_status fvdeg_set_boundary(fvdeg_solver *solver, int index, const fvdeg_boundary *boundary,
                                          fvdeg_error *err) {
    fvdeg_boundary *own;
    FVDEG__REQUIRE(solver && boundary, "the solver or the boundary is null");
    FVDEG__REQUIRE(index >= 0 && index < solver->sys.problem.boundary_count, "there is no boundary %d", index);
    own = (fvdeg_boundary *)solver->sys.problem.boundaries + index;
    FVDEG__REQUIRE(boundary->condition == own->condition, "boundary %d cannot change its condition", index);
    FVDEG__TRY(fvdeg__solver_check_boundary(boundary, index, err));
    own->data = boundary->data, own->rate = boundary->rate, own->limit = boundary->limit;
    solver->sys.varies |= own->data.fn || own->rate.fn;
    if (boundary->rate.fn) solver->sys.rate = fvdeg__laws_rate;
    fvdeg__models_share(&solver->sys);
    fvdeg__solver_restart(solver);
    return fvdeg__status(err, FVDEG_OK);
}

FVDEG_API fvdeg_status fvdeg_set_material(fvdeg_solver *solver, int index, const fvdeg_material *material,
                                          fvdeg_error *err) {
    fvdeg__system *sys = solver ? &solver->sys : NULL;
    fvdeg_material *own, old;
    fvdeg_real dry;
    fvdeg_status status;
    FVDEG__REQUIRE(solver && material, "the solver or the material is null");
    FVDEG__REQUIRE(sys->laws && index >= -1 && index < sys->problem.material_count, "there is no material %d", index);
    own = (fvdeg_material *)sys->laws[index + 1].material, old = *own;
    FVDEG__TRY(fvdeg__models_in_material(index + 1, fvdeg__laws_check(material, err), err));
    FVDEG__REQUIRE(!material->soil.model == !own->soil.model, "a soil can only be replaced by a soil");
    FVDEG__REQUIRE(sys->load || solver->review || !(fvdeg__solver_material_needs(material) & FVDEG__SOURCES),
                   "a lean solver that was made without sources cannot take one");
    *own = *material, own->name = NULL, own->tag = old.tag;
    memcpy(own->tensor, old.tensor, sizeof old.tensor);
    dry = fvdeg__models_drain(&own->soil);
    if (!solver->review) fvdeg__solver_use_any_laws(sys);
    memcpy(solver->newton.w, sys->u, (size_t)sys->rows * sizeof *sys->u);
    fvdeg__solver_restart(solver);
    status = fvdeg__solver_check_state(solver, err);
    if (!status && solver->review) status = solver->review(solver, err);
    if (status) {
        *own = old;
        fvdeg__solver_restart(solver);
        if (solver->review) solver->review(solver, NULL);
        return status;
    }
    sys->varies |= own->source.fn || own->reaction.fn;
    ((fvdeg__scalar *)sys->model)->dry[index + 1] = dry;
    fvdeg__time_impose(solver, FVDEG__IMPOSED);
    return fvdeg__status(err, FVDEG_OK);
}

// Saved state, format 1, in the machine's byte order: five uint32 (0x31445646, sizeof(fvdeg_real),
// species, rows, accounts); then reals: the time as a sum of two, the state, the residual carried
// over, and each account as a sum of two; then the FNV-1a hash of all that as a uint32.
#define FVDEG__PARTS 5

static size_t fvdeg__solver_parts(const fvdeg_solver *s, uint32_t head[5], const void *part[FVDEG__PARTS],
                                  size_t bytes[FVDEG__PARTS]) {
    const fvdeg__system *sys = &s->sys;
    head[0] = 0x31445646, head[1] = sizeof(fvdeg_real), head[2] = (uint32_t)sys->species;
    head[3] = (uint32_t)sys->rows, head[4] = (uint32_t)s->accounts;
    part[0] = head, part[1] = &s->time, part[2] = sys->u, part[3] = sys->extra, part[4] = s->ledger;
    bytes[0] = 5 * sizeof *head, bytes[1] = sizeof s->time, bytes[2] = bytes[3] = (size_t)sys->rows * sizeof *sys->u;
    bytes[4] = (size_t)(s->accounts * sys->species) * sizeof *s->ledger;
    return bytes[0] + bytes[1] + 2 * bytes[2] + bytes[4] + sizeof *head;
}

static uint32_t fvdeg__solver_hash(const void *bytes, size_t size) {
    uint32_t hash = 2166136261U;
    for (size_t i = 0; i < size; i++) hash = (hash ^ ((const unsigned char *)bytes)[i]) * 16777619U;
    return hash;
}

FVDEG_API size_t fvdeg_save(const fvdeg_solver *solver, void *bytes, size_t size) {
    const void *part[FVDEG__PARTS];
    size_t length[FVDEG__PARTS], at = 0, total;
    uint32_t head[5], hash;
    if (!solver) return 0;
    total = fvdeg__solver_parts(solver, head, part, length);
    if (!bytes || size < total) return total;
    for (int i = 0; i < FVDEG__PARTS; at += length[i++]) {
        if (i == 3 && solver->history) memset((char *)bytes + at, 0, length[i]);
        else memcpy((char *)bytes + at, part[i], length[i]);
    }
    hash = fvdeg__solver_hash(bytes, at);
    memcpy((char *)bytes + at, &hash, sizeof hash);
    return total;
}

FVDEG_API fvdeg_status fvdeg_restore(fvdeg_solver *solver, const void *bytes, size_t size, fvdeg_error *err) {
    const char *from = (const char *)bytes;
    const void *part[FVDEG__PARTS];
    size_t length[FVDEG__PARTS], total;
    uint32_t head[5], hash;
    FVDEG__REQUIRE(solver && bytes, "the solver or the saved state is null");
    total = fvdeg__solver_parts(solver, head, part, length);
    FVDEG__REQUIRE(size >= total && memcmp(bytes, head, length[0]) == 0,
                   "the saved state is cut short, or is of another problem, precision or byte order");
    hash = fvdeg__solver_hash(bytes, total - sizeof hash);
    FVDEG__REQUIRE(memcmp(from + total - sizeof hash, &hash, sizeof hash) == 0, "the saved state is damaged");
    solver->in_step = 0;
    memcpy(solver->newton.w, from + length[0] + length[1], length[2]);
    FVDEG__TRY(fvdeg__solver_check_state(solver, err));
    for (int i = 0; i < solver->sys.terms; i++) solver->sys.term[i].flux = 0;
    fvdeg__time_impose(solver, FVDEG__IMPOSED);
    for (int i = 1; i < FVDEG__PARTS; i++) memcpy((void *)part[i], from += length[i - 1], length[i]);
    solver->goal = solver->time, solver->wish = solver->rest = 0;
    fvdeg__solver_restart(solver);
    return fvdeg__status(err, FVDEG_OK);
}

// Evaluates at u outside of a step, for the time t and the given sigma.
static fvdeg_status fvdeg__solver_evaluate(fvdeg_solver *s, const fvdeg_real *u, fvdeg_real t, fvdeg_real sigma,
                                           fvdeg_error *err) {
    s->in_step = 0, s->sys.sigma = sigma;
    fvdeg__models_wake(&s->sys);
    if (s->history) memset(s->sys.extra, 0, (size_t)s->sys.rows * sizeof *u);
    FVDEG__TRY(fvdeg__models_prepare(&s->sys, t, err));
    return fvdeg__models_evaluate(&s->sys, u) ? fvdeg__status(err, FVDEG_OK) : fvdeg__models_explain(&s->sys, u, err);
}

FVDEG_API fvdeg_status fvdeg_residual(fvdeg_solver *solver, const fvdeg_real *values, fvdeg_real dt,
                                      fvdeg_real *residual, const fvdeg_matrix **jacobian, fvdeg_error *err) {
    fvdeg__system *sys = solver ? &solver->sys : NULL;
    FVDEG__REQUIRE(solver && values && residual, "the solver, values or residual is null");
    FVDEG__REQUIRE(dt > 0, "dt is %g, but must be above 0", fvdeg__g(dt));
    fvdeg__time_reset_laws(sys, 0);
    FVDEG__TRY(fvdeg__solver_evaluate(solver, values, solver->time.hi + (dt < FVDEG_INF ? dt : 0), 1 / dt, err));
    for (const fvdeg__term *term = sys->term; term < sys->term + sys->terms; term++) {
        const fvdeg_boundary *b = &sys->problem.boundaries[term->rule];
        fvdeg_real u = values[term->row],
                   held_at = b->condition == FVDEG_DIRICHLET ? term->data : fvdeg__min(u, b->limit.hi);
        if (term->share > 0 && sys->held[term->row] > FVDEG__STUCK)
            sys->r[term->row] = *fvdeg__models_diagonal(sys, term->row) * (u - held_at);
    }
    memcpy(residual, sys->r, (size_t)sys->rows * sizeof *residual);
    if (jacobian) *jacobian = &sys->jacobian;
    return FVDEG_OK;
}

// >>results =======================================================================================
// What can be asked of a solver: values, integrals, fluxes, and the audit.

FVDEG_API fvdeg_info fvdeg_describe(const fvdeg_solver *solver) {
    const fvdeg__system *sys = solver ? &solver->sys : NULL;
    fvdeg_info info;
    memset(&info, 0, sizeof info);
    info.volumes = info.flux = info.method = info.linear = info.note = "";
    if (!solver) return info;
    info.mesh = sys->problem.mesh;
    info.species = sys->species, info.unknowns = sys->v.unknowns, info.nodes = sys->v.nodes;
    info.faces = sys->v.own_faces + sys->v.patches;
    info.in_cells = sys->v.kind->in_cells, info.monotone = sys->monotone;
    info.volumes = sys->v.kind->name, info.method = solver->method->name;
    if (sys->flux_name) info.flux = sys->flux_name;
    if (solver->newton.linear->name) info.linear = solver->newton.linear->name;
    if (solver->note) info.note = solver->note->text;
    return info;
}

FVDEG_API fvdeg_counters fvdeg_count(const fvdeg_solver *solver) {
    fvdeg_counters count;
    memset(&count, 0, sizeof count);
    if (!solver) return count;
    count = solver->sys.count;
    count.factorisations = solver->newton.linear->factorisations;
    count.linear_iterations = solver->newton.linear->iterations;
    return count;
}

FVDEG_API fvdeg_real fvdeg_time(const fvdeg_solver *solver) { return solver ? solver->time.hi : FVDEG__NAN; }

FVDEG_API const fvdeg_real *fvdeg_values(const fvdeg_solver *solver) { return solver ? solver->sys.u : NULL; }

static int fvdeg__results_has(const fvdeg_solver *solver, int species) {
    return solver && species >= 0 && species < solver->sys.species;
}

FVDEG_API const char *fvdeg_species_name(const fvdeg_solver *solver, int species) {
    return fvdeg__results_has(solver, species) ? solver->sys.each[species].name : "";
}

FVDEG_API fvdeg_real fvdeg_node(const fvdeg_solver *solver, int node, fvdeg_real x[3]) {
    const fvdeg__volumes *v = solver ? &solver->sys.v : NULL;
    fvdeg_real volume = 0;
    if (!v || node < 0 || node >= v->nodes) return FVDEG__NAN;
    if (x) fvdeg__volumes_point(v, node, x);
    if (solver->newton.guard) { // which has a list of each node's sites
        const fvdeg__guard *guard = (const fvdeg__guard *)solver->newton.guard;
        for (int k = guard->start[node]; k < guard->start[node + 1] && guard->item[k] % 4 == 2; k++)
            volume += v->volume[guard->item[k] / 4];
        return volume;
    }
    for (int site = v->nodes; site < v->sites; site++)
        volume += fvdeg__volumes_node(v, site) == node ? v->volume[site] : 0;
    return volume + v->volume[node];
}

FVDEG_API int fvdeg_vertex_node(const fvdeg_solver *solver, int vertex) {
    const fvdeg__volumes *v = solver ? &solver->sys.v : NULL;
    if (!v || v->kind->in_cells || vertex < 0 || vertex >= v->mesh->vertices) return -1;
    return v->vertex_node ? v->vertex_node[vertex] : vertex;
}

// The value of a species at x from a cell's own and a least-squares slope, in which the neighbours
// on the side of x count most. It stays within the extremes of the state.
static fvdeg_real fvdeg__results_in_cell(const fvdeg__system *sys, int cell, const fvdeg_real *x, int k) {
    const fvdeg__volumes *v = &sys->v;
    fvdeg_real normal[3][3] = {{0}}, adjugate[3][3], rise[3] = {0, 0, 0}, dx[3], slope[3],
               u = sys->u[cell * sys->species + k];
    fvdeg_range range = {u, u};
    fvdeg__volumes_point(v, cell, dx);
    for (int d = 0; d < v->dim; d++) dx[d] = x[d] - dx[d];
    for (int end = 0; end < 2 * v->faces; end++) {
        int other = fvdeg__volumes_node(v, v->end[end ^ 1]);
        fvdeg_real e[3], value = sys->u[other * sys->species + k], weight;
        fvdeg__widen(&range, value);
        if (v->end[end] != cell || !fvdeg__finite(v->h[end / 2])) continue;
        fvdeg__volumes_offset(v, cell, other, e);
        weight = (fvdeg__dot(e, dx) > 0 ? 1 : FVDEG__R(1e-4)) / fvdeg__dot(e, e);
        for (int d = 0; d < 3; d++) fvdeg__shift(normal[d], weight * e[d], e);
        fvdeg__shift(rise, weight * (value - u), e);
    }
    for (int d = 0; d < 3; d++) normal[d][d] += normal[d][d] > 0 ? 4 * FVDEG__EPS : 1;
    for (int d = 0; d < 3; d++) fvdeg__cross(normal[(d + 1) % 3], normal[(d + 2) % 3], adjugate[d]);
    fvdeg__apply(adjugate, rise, slope);
    return fvdeg__clamp(u + fvdeg__dot(slope, dx) / fvdeg__dot(normal[0], adjugate[0]), range.lo, range.hi);
}

FVDEG_API fvdeg_status fvdeg_probe(const fvdeg_solver *solver, const fvdeg_real *x, fvdeg_real *values,
                                   fvdeg_error *err) {
    const fvdeg__system *sys = solver ? &solver->sys : NULL;
    fvdeg_real weight[FVDEG_MAX_CORNERS];
    int node[FVDEG_MAX_CORNERS], count;
    FVDEG__REQUIRE(solver && x && values, "the solver, x or values is null");
    count = fvdeg__solver_locate(&sys->v, x, node, weight);
    FVDEG__REQUIRE(count, "the point %p lies outside the mesh", sys->v.dim, x);
    for (int k = 0; k < sys->species; k++) {
        values[k] = sys->v.kind->in_cells ? fvdeg__results_in_cell(sys, node[0], x, k) : 0;
        for (int i = 0; i < count && !sys->v.kind->in_cells; i++)
            values[k] += weight[i] * sys->u[node[i] * sys->species + k];
    }
    return fvdeg__status(err, FVDEG_OK);
}

FVDEG_API fvdeg_balance fvdeg_mass_balance(const fvdeg_solver *solver, int species) {
    fvdeg_balance balance = {FVDEG__NAN, FVDEG__NAN, FVDEG__NAN, FVDEG__NAN, FVDEG__NAN, FVDEG__NAN};
    fvdeg__sum mass = {solver ? solver->sys.dry : 0, 0}, inflow = {0, 0};
    const fvdeg__sum *ledger;
    if (!fvdeg__results_has(solver, species)) return balance;
    ledger = solver->ledger + species * solver->accounts;
    for (int i = species; i < solver->sys.rows; i += solver->sys.species) fvdeg__add(&mass, solver->sys.before[i]);
    for (int j = FVDEG__INFLOWS; j < solver->accounts; j++) fvdeg__add(&inflow, ledger[j].hi);
    balance.initial = ledger[FVDEG__INITIAL].hi, balance.mass = mass.hi, balance.inflow = inflow.hi;
    balance.produced = ledger[FVDEG__PRODUCED].hi, balance.imposed = ledger[FVDEG__IMPOSED].hi;
    balance.error = fvdeg__abs((balance.mass - balance.initial) - balance.inflow - balance.produced - balance.imposed);
    if (balance.error > 0)
        balance.error /= fvdeg__max(
            fvdeg__max(ledger[FVDEG__TURNOVER].hi, fvdeg__max(fvdeg__abs(balance.mass), fvdeg__abs(balance.inflow))),
            solver->sys.each[species].trace * solver->sys.volume);
    return balance;
}

FVDEG_API fvdeg_inflow fvdeg_boundary_inflow(const fvdeg_solver *solver, int index, int species) {
    fvdeg_inflow inflow = {FVDEG__NAN, FVDEG__NAN};
    if (!fvdeg__results_has(solver, species) || index < 0 || index >= solver->sys.problem.boundary_count) return inflow;
    inflow.rate = 0, inflow.total = solver->ledger[species * solver->accounts + FVDEG__INFLOWS + index].hi;
    for (const fvdeg__term *term = solver->sys.term; term < solver->sys.term + solver->sys.terms; term++)
        if (term->rule == index && term->row % solver->sys.species == species) inflow.rate += term->accepted;
    return inflow;
}

FVDEG_API fvdeg_integrals fvdeg_integrate(const fvdeg_solver *solver, int tag, int species) {
    fvdeg_integrals result = {FVDEG__NAN, FVDEG__NAN, FVDEG__NAN, FVDEG__NAN, FVDEG__NAN};
    fvdeg__sum volume = {0, 0}, sum = {0, 0}, mass = {0, 0};
    const fvdeg__system *sys = solver ? &solver->sys : NULL;
    if (!fvdeg__results_has(solver, species)) return result;
    for (int site = 0; site < sys->v.sites; site++) {
        const fvdeg_real *u = sys->u + fvdeg__volumes_node(&sys->v, site) * sys->species;
        if (sys->v.volume[site] == 0 || (tag && sys->v.tag[site] != tag)) continue;
        fvdeg__add(&volume, sys->v.volume[site]);
        fvdeg__add(&sum, sys->v.volume[site] * u[species]);
        fvdeg__add(&mass, sys->kind->site_storage(sys, site, u, species));
        if (sys->laws)
            fvdeg__add(&mass, sys->v.capacity[site] * ((const fvdeg__scalar *)sys->model)->dry[sys->v.material[site]]);
        result.min = fvdeg__min(result.min, u[species]), result.max = fvdeg__max(result.max, u[species]);
    }
    result.volume = volume.hi, result.u = sum.hi, result.mass = mass.hi;
    return result;
}

FVDEG_API fvdeg_norms fvdeg_distance(const fvdeg_solver *solver, const fvdeg_field *exact, int species) {
    fvdeg_norms norms = {FVDEG__NAN, FVDEG__NAN, FVDEG__NAN};
    const fvdeg__volumes *v = solver ? &solver->sys.v : NULL;
    fvdeg_real l1 = 0, squares = 0, top = 0; // squares is in units of top^2, which cannot overflow
    if (!fvdeg__results_has(solver, species)) return norms;
    for (int site = 0; site < v->sites; site++) {
        int node = fvdeg__volumes_node(v, site);
        fvdeg_real x[3], e = solver->sys.u[node * solver->sys.species + species];
        if (v->volume[site] == 0) continue;
        fvdeg__volumes_point(v, node, x);
        e = fvdeg__abs(exact ? e - fvdeg__field_at(exact, x, solver->time.hi) : e);
        if (fvdeg__is_nan(e)) return norms;
        if (e > top) squares *= (top / e) * (top / e), top = e;
        if (e > 0) l1 += v->volume[site] * e, squares += v->volume[site] * (e / top) * (e / top);
    }
    norms.l1 = l1, norms.l2 = top * fvdeg__sqrt(squares), norms.max = top;
    return norms;
}

FVDEG_API fvdeg_face fvdeg_face_at(const fvdeg_solver *solver, int face) {
    const fvdeg__volumes *v = solver ? &solver->sys.v : NULL;
    fvdeg_face ends = {-1, -1};
    if (!v || face < 0 || face >= v->own_faces + v->patches) return ends;
    if (face < v->own_faces)
        ends.from = fvdeg__volumes_node(v, v->end[2 * face]), ends.to = fvdeg__volumes_node(v, v->end[2 * face + 1]);
    else if (v->kind->in_cells) ends.from = v->mesh->facet[v->patch[face - v->own_faces].facet].cell;
    else ends.from = fvdeg__volumes_node(v, v->patch[face - v->own_faces].site);
    return ends;
}

// Evaluates the accepted state with the data of the last step: after a jump, those from before it.
static fvdeg_status fvdeg__results_evaluate(fvdeg_solver *s, fvdeg_error *err) {
    fvdeg_real t = s->time.hi;
    return fvdeg__solver_evaluate(s, s->sys.u, s->at_jump ? t - FVDEG__EPS * fvdeg__abs(t) - FVDEG__TINY : t, 0, err);
}

FVDEG_API fvdeg_status fvdeg_face_fluxes(fvdeg_solver *solver, int species, fvdeg_real *fluxes, fvdeg_error *err) {
    fvdeg__system *sys = solver ? &solver->sys : NULL;
    fvdeg_status status;
    FVDEG__REQUIRE(fvdeg__results_has(solver, species) && fluxes,
                   "the solver or fluxes is null, or there is no species %d", species);
    memset(fluxes, 0, (size_t)(sys->v.own_faces + sys->v.patches) * sizeof *fluxes);
    sys->record = fluxes, sys->record_species = species;
    status = fvdeg__results_evaluate(solver, err);
    sys->record = NULL;
    for (const fvdeg__term *term = sys->term; term < sys->term + sys->terms; term++)
        if (term->row % sys->species == species)
            fluxes[sys->v.own_faces + term->patch] = -(solver->last ? term->accepted : term->flux);
    return status;
}

// -- The audit.

// The largest net flow out of a volume, over the largest flow. Uses net as room.
static fvdeg_real fvdeg__results_divergence(const fvdeg__volumes *v, fvdeg_real *net) {
    fvdeg_real most = 0, worst = 0;
    memset(net, 0, (size_t)v->nodes * sizeof *net);
    for (int k = 0; k < 2 * v->faces + v->patches; k++) {
        const fvdeg__patch *patch = k < 2 * v->faces ? NULL : &v->patch[k - 2 * v->faces];
        fvdeg_real q = patch ? patch->q : k % 2 ? -v->q[k / 2] : v->q[k / 2];
        if (!patch && !fvdeg__finite(v->h[k / 2]) && k / 2 >= v->own_faces) continue;
        net[fvdeg__volumes_node(v, patch ? patch->site : v->end[k])] += q, most = fvdeg__max(most, fvdeg__abs(q));
    }
    for (int i = 0; i < v->unknowns; i++) worst = fvdeg__max(worst, fvdeg__abs(net[i]));
    return worst > 0 ? worst / most : 0;
}

// Whether a node's fluxes would sum to zero if its neighbours had its value, and nothing else acts
// on it. Widens around to the values of those neighbours.
static int fvdeg__results_is_equilibrium(fvdeg_solver *s, int node, const fvdeg_real *values, fvdeg_range *around) {
    const fvdeg__system *sys = &s->sys;
    const fvdeg__volumes *v = &sys->v;
    const fvdeg_sample *at = sys->at;
    fvdeg__local local = fvdeg__guard_local(&s->newton, node);
    fvdeg_real net = sys->load ? -sys->load[node] : 0, size = 0, slope;
    for (const int *item = local.item; item < local.end; item++) {
        int index = *item / 4, kind = *item % 4;
        fvdeg_real part;
        if (kind < 2) {
            fvdeg_real other = values[fvdeg__volumes_node(v, v->end[2 * index + 1 - kind])];
            fvdeg__widen(around, other);
            part = (kind ? -v->q[index] : v->q[index]) * at[v->end[2 * index + kind]].f;
        } else {
            part = kind == 3 ? -sys->term[index].flux
                             : fvdeg__models_reaction(sys, &sys->laws[v->material[index]], index, sys->u[node], &slope);
        }
        net += part, size += fvdeg__abs(part);
    }
    return fvdeg__abs(net) <= 1000 * FVDEG__EPS * size;
}

// At an equilibrium node, u lies between its neighbours and the value that the step started from
// (Fuhrmann and Langmach 1998): a node that gains is no maximum, and one that loses no minimum.
static void fvdeg__results_local_principle(fvdeg_solver *s, fvdeg_audit_report *report) {
    const fvdeg__system *sys = &s->sys;
    const fvdeg_real *left = s->newton.base;
    int is_explicit = s->last == FVDEG__LEFT_OLD_STATE, is_steady = s->last == FVDEG__LEFT_STEADY, others = 0;
    fvdeg_real share = s->history && sys->problem.time.step == 0 && !is_explicit && !is_steady
                           ? sys->problem.time.tolerance
                           : 100 * FVDEG__NEWTON_TOLERANCE;
    fvdeg_real noise = share * (sys->each->seen.hi - sys->each->seen.lo) + 100 * FVDEG__EPS * sys->laws->scale;
    for (int i = 0; i < sys->v.unknowns; i++) {
        fvdeg_range around = {is_explicit ? left[i] : FVDEG_INF, is_explicit ? left[i] : -FVDEG_INF};
        fvdeg_real gain = 0, least = share * sys->each->amount / sys->volume * sys->v.volume[i], excess = 0;
        if (sys->held[i] > FVDEG__STUCK) continue;
        if (!fvdeg__results_is_equilibrium(s, i, is_explicit ? left : sys->u, &around)) {
            others++;
            continue;
        }
        if (s->last == FVDEG__LEFT_NOTHING || around.lo > around.hi ||
            (is_explicit && s->method != fvdeg_explicit_euler()))
            continue;
        if (s->last == FVDEG__LEFT_GAIN) gain = left[i];
        if (gain > least || s->last != FVDEG__LEFT_GAIN) excess = sys->u[i] - around.hi;
        if (-gain > least || s->last != FVDEG__LEFT_GAIN) excess = fvdeg__max(excess, around.lo - sys->u[i]);
        report->violations += excess > noise;
        if (excess <= noise || excess <= report->worst_violation) continue;
        report->worst_violation = excess, report->worst_time = s->time.hi;
        fvdeg__volumes_point(&sys->v, i, report->worst_at);
    }
    if (others > report->non_equilibrium_nodes) report->non_equilibrium_nodes = others;
}

// The range that the data allow: their own, on each side where its end is a barrier, or from zero.
static fvdeg_range fvdeg__results_allowed(fvdeg_solver *s, int species) {
    fvdeg__guard *guard = (fvdeg__guard *)s->newton.guard;
    fvdeg_range allowed = s->sys.each[species].bounds, seen = s->sys.each[species].seen;
    if (!guard) return allowed;
    allowed = seen;
    if (seen.hi > guard->given.hi && fvdeg__guard_is_barrier(&s->newton, guard->given.hi, 1))
        allowed.hi = guard->given.hi;
    if (seen.lo < guard->given.lo && fvdeg__guard_is_barrier(&s->newton, guard->given.lo, -1))
        allowed.lo = guard->given.lo;
    else if (seen.lo < 0 && guard->given.lo > 0 && fvdeg__guard_is_barrier(&s->newton, 0, -1)) allowed.lo = 0;
    return allowed;
}

FVDEG_API fvdeg_status fvdeg_audit(fvdeg_solver *solver, int species, fvdeg_audit_report *report, fvdeg_error *err) {
    fvdeg_range allowed, seen;
    FVDEG__REQUIRE(fvdeg__results_has(solver, species) && report,
                   "the solver or the report is null, or there is no species %d", species);
    FVDEG__TRY(fvdeg__results_evaluate(solver, err));
    if (solver->newton.guard) fvdeg__results_local_principle(solver, report);
    allowed = fvdeg__results_allowed(solver, species), seen = solver->sys.each[species].seen;
    report->steps++;
    report->min = seen.lo, report->max = seen.hi;
    report->bound_excess = fvdeg__max(report->bound_excess, fvdeg__max(allowed.lo - seen.lo, seen.hi - allowed.hi));
    report->balance_error = fvdeg__max(report->balance_error, fvdeg_mass_balance(solver, species).error);
    report->divergence = fvdeg__max(report->divergence, fvdeg__results_divergence(&solver->sys.v, solver->newton.du));
    return FVDEG_OK;
}

// -- The check of slopes. At a kink, any slope between the two one-sided ones is right.

static int fvdeg__results_agree(fvdeg_real slope, fvdeg_real behind, fvdeg_real ahead, fvdeg_real noise) {
    noise += FVDEG__R(1e-2) * fvdeg__abs(slope);
    return slope >= fvdeg__min(behind, ahead) - noise && slope <= fvdeg__max(behind, ahead) + noise;
}

static fvdeg_status fvdeg__results_check_laws(const fvdeg_material *m, fvdeg_range range, fvdeg_error *err) {
    static const char names[][4] = {"b", "phi", "k", "f"};
    const fvdeg_law *const all[] = {&m->b, &m->phi, &m->k, &m->f};
    fvdeg_real width = range.hi - range.lo, step = width * fvdeg__sqrt(FVDEG__ROOT_EPS) / 8;
    for (int k = 0; k < 4; k++)
        for (int i = 0; i < 16 && all[k]->slope && step > 0; i++) {
            fvdeg_real u = range.lo + width * ((fvdeg_real)i + FVDEG__R(0.4)) / 16, slope,
                       value = fvdeg_law_at(all[k], u, &slope);
            fvdeg_real behind = (value - fvdeg_law_at(all[k], u - step, NULL)) / step,
                       ahead = (fvdeg_law_at(all[k], u + step, NULL) - value) / step;
            if (!fvdeg__results_agree(slope, behind, ahead,
                                      16 * FVDEG__EPS * (fvdeg__abs(value) + fvdeg__abs(slope * u)) / step))
                return FVDEG__FAIL(err, FVDEG_BAD_LAW, "the slope of %s is %g at u=%g, but differences give %g",
                                   names[k], fvdeg__g(slope), fvdeg__g(u), fvdeg__g((behind + ahead) / 2));
        }
    return FVDEG_OK;
}

// Adds block times x to y, and the sizes of its terms to size.
static void fvdeg__results_multiply(const fvdeg_real *block, int n, const fvdeg_real *x, fvdeg_real *y,
                                    fvdeg_real *size) {
    for (int i = 0; i < n * n; i++) y[i / n] += block[i] * x[i % n], size[i / n] += fvdeg__abs(block[i] * x[i % n]);
}

// Compares the Jacobian at w, times du, with the change in the residual. room has five vectors.
static fvdeg_status fvdeg__results_check_jacobian(fvdeg_solver *s, fvdeg_real sigma, fvdeg_real *room,
                                                  fvdeg_error *err) {
    fvdeg__system *sys = &s->sys;
    const fvdeg_matrix *a = &sys->jacobian;
    size_t rows = (size_t)sys->rows, n = (size_t)sys->species;
    fvdeg_real *r = room, *slope = r + rows, *size = slope + rows, *behind = size + rows, *u = behind + rows, x[3];
    FVDEG__TRY(fvdeg__solver_evaluate(s, s->newton.w, s->time.hi, sigma, err));
    memset(room, 0, 3 * rows * sizeof *room);
    for (size_t i = 0; i < (size_t)a->n; i++)
        fvdeg__results_multiply(a->diagonal + i * n * n, a->block, s->newton.du + i * n, slope + i * n, size + i * n);
    for (size_t slot = 0; slot < 2 * (size_t)a->pairs; slot++) {
        size_t i = (size_t)fvdeg__volumes_paired(&sys->v, (int)slot) * n,
               j = (size_t)fvdeg__volumes_paired(&sys->v, (int)slot ^ 1) * n;
        fvdeg__results_multiply(a->off + slot * n * n, a->block, s->newton.du + j, slope + i, size + i);
    }
    for (size_t i = 0; i < rows; i++)
        r[i] = sys->r[i], size[i] = sys->held[i] ? FVDEG_INF : size[i] / 100 + 64 * FVDEG__EPS * sys->size[i];
    for (int side = -1; side <= 1; side += 2) {
        for (size_t i = 0; i < rows; i++)
            behind[i] = r[i] - sys->r[i], u[i] = s->newton.w[i] + (fvdeg_real)side * s->newton.du[i];
        FVDEG__TRY(fvdeg__solver_evaluate(s, u, s->time.hi, sigma, err));
    }
    for (int i = 0; i < sys->rows; i++) {
        if (fvdeg__results_agree(slope[i], behind[i], sys->r[i] - r[i], size[i])) continue;
        fvdeg__volumes_point(&sys->v, i / sys->species, x);
        return FVDEG__FAIL(err, FVDEG_BAD_LAW, "a slope of %s is wrong at node %d %p, where %s=%g",
                           sigma > 0 ? "the storage" : "a flux, reaction or boundary rate", i / sys->species,
                           sys->v.dim, x, sys->each[i % sys->species].name, fvdeg__g(s->newton.w[i]));
    }
    return FVDEG_OK;
}

// The Jacobian is tried a little inside the range of the values, off any plateau that they have.
FVDEG_API fvdeg_status fvdeg_check_slopes(fvdeg_solver *solver, fvdeg_error *err) {
    fvdeg__system *sys = solver ? &solver->sys : NULL;
    fvdeg__pool scratch;
    fvdeg_status status;
    fvdeg_real *room, sigma = 0;
    FVDEG__REQUIRE(solver, "the solver is null");
    for (int m = 0; solver->newton.guard && m <= sys->problem.material_count; m++)
        FVDEG__TRY(fvdeg__models_in_material(
            m,
            fvdeg__results_check_laws(sys->laws[m].material, ((fvdeg__guard *)solver->newton.guard)->reach[m].checked,
                                      err),
            err));
    for (int i = 0; i < sys->rows; i++) {
        const fvdeg__species *each = &sys->each[i % sys->species];
        fvdeg_real width = each->seen.hi - each->seen.lo, u = sys->u[i],
                   random = (fvdeg_real)(fvdeg__solver_hash(&i, sizeof i) % 1000 + 1000) / 2000;
        int down = width > 0 ? u - each->seen.lo > width / 2 : u == each->bounds.hi;
        if (width == 0) width = u != 0 ? fvdeg__abs(u) : 1;
        solver->newton.w[i] = u + (down ? -width : width) * random / 16;
        solver->newton.du[i] =
            (solver->newton.w[i] + width * (4 * random - 3) * fvdeg__sqrt(FVDEG__ROOT_EPS) / 16) - solver->newton.w[i];
    }
    scratch = fvdeg__pool_new(sys->problem.memory, 1);
    room = FVDEG__TAKE_EACH(&scratch, fvdeg_real, sys->rows, 5);
    status = fvdeg__pool_check(&scratch, err);
    if (!status) status = fvdeg__results_check_jacobian(solver, 0, room, err);
    for (int k = 0; k < sys->species; k++)
        if (sys->each[k].amount > 0) sigma = fvdeg__max(sigma, 100 * sys->each[k].size / sys->each[k].amount);
    if (!status) status = fvdeg__results_check_jacobian(solver, sigma > 0 ? sigma : 1, room, err);
    fvdeg__pool_free(scratch);
    return status;
}

// >>files =========================================================================================
// Mesh readers and result writers. A reader keeps its first fault and then sees only the end of the
// file, so parsers read on without checking each number.

#ifndef FVDEG_NO_STDIO
#include <stdlib.h>

typedef struct {
    const char *name;
    const unsigned char *begin, *at, *end;
    int by_line;      // nonzero: the end of a line is no mere space
    int binary, swap; // Gmsh: numbers are raw bytes; with the most significant first
    fvdeg_status status;
    fvdeg_error *err;
} fvdeg__reader;

// What the files have told so far. Cells and facets name nodes by their place in the file.
typedef struct {
    fvdeg__pool work; // what the draft does not need
    fvdeg__draft draft;
    fvdeg__set nodes; // by their tags
    fvdeg_real *x;    // three per node
} fvdeg__import;

// -- Text.

// The end of a name, short enough to leave room for a sentence.
static const char *fvdeg__files_short(const char *name) {
    size_t length = name ? strlen(name) : 0;
    return length > 80 ? name + length - 80 : length ? name : "the file";
}

// Puts the file's name and the line before the cause that the error holds, and stops the reader.
static int fvdeg__files_stop(fvdeg__reader *r) {
    size_t line = 1;
    for (const unsigned char *p = r->begin; p < r->at; p++)
        line += *p == '\n' || (*p == '\r' && (p + 1 == r->end || p[1] != '\n'));
    r->status = FVDEG__FAIL(r->err, FVDEG_BAD_FILE, "%s, %s %z: %s", r->name, r->binary ? "byte" : "line",
                            r->binary ? (size_t)(r->at - r->begin) : line, r->err->text);
    r->at = r->end;
    return 0;
}

// Records a reader's first fault, and is worth 0.
#define FVDEG__FAULT(r, ...)                                                                                           \
    ((r)->status ? 0 : ((void)FVDEG__FAIL((r)->err, FVDEG_BAD_FILE, __VA_ARGS__), fvdeg__files_stop(r)))

FVDEG__INLINE int fvdeg__files_is_digit(int c) { return c >= '0' && c <= '9'; }
FVDEG__INLINE int fvdeg__files_is_letter(int c) { return (c | 32) >= 'a' && (c | 32) <= 'z'; }
FVDEG__INLINE int fvdeg__files_is_break(int c) { return c == '\n' || c == '\r'; }

// The next byte; at the end of the file, a line break.
FVDEG__INLINE int fvdeg__files_byte(const fvdeg__reader *r) { return r->at < r->end ? *r->at : '\n'; }

static void fvdeg__files_skip_line(fvdeg__reader *r) {
    while (!fvdeg__files_is_break(fvdeg__files_byte(r))) r->at++;
}

// Skips spaces and # comments, and line breaks if asked. Returns the next byte.
static int fvdeg__files_peek(fvdeg__reader *r, int across_lines) {
    for (; r->at < r->end; r->at++) {
        if (*r->at == '#') fvdeg__files_skip_line(r);
        if (r->at == r->end || *r->at > ' ' || (!across_lines && fvdeg__files_is_break(*r->at))) break;
    }
    return fvdeg__files_byte(r);
}

// Whether a line has another field.
static int fvdeg__files_more(fvdeg__reader *r) { return fvdeg__files_peek(r, 0) > ' '; }

static void fvdeg__files_next_line(fvdeg__reader *r) {
    fvdeg__files_skip_line(r);
    fvdeg__files_peek(r, 1);
}

// Passes over the word, which is in lower case, if it comes next in either case.
static int fvdeg__files_word(fvdeg__reader *r, const char *word) {
    fvdeg__reader after = *r;
    for (; *word; word++, after.at++)
        if (after.at == r->end || (*after.at | 32) != *word) return 0;
    if (fvdeg__files_is_letter(fvdeg__files_byte(&after))) return 0;
    r->at = after.at;
    return 1;
}

// Reports that something else was expected at from.
static int fvdeg__files_expected(fvdeg__reader *r, const unsigned char *from, const char *what) {
    char found[25] = "";
    if (r->status) return 0;
    r->at = from;
    for (int i = 0; i < 24 && i < r->end - from && from[i] > ' '; i++) found[i] = (char)(from[i] < 127 ? from[i] : '?');
    if (found[0] && !r->binary) return FVDEG__FAULT(r, "expected %s, found \"%s\"", what, found);
    return FVDEG__FAULT(r, "expected %s, but the %s", what,
                        from == r->end ? "data end"
                        : r->binary    ? "data differ"
                                       : "line ends");
}

// Passes over a sign, and says whether it was a minus.
static int fvdeg__files_minus(fvdeg__reader *r) {
    int c = fvdeg__files_byte(r);
    r->at += c == '-' || c == '+';
    return c == '-';
}

// Whether a field ends here.
static int fvdeg__files_ended(const fvdeg__reader *r) { return fvdeg__files_byte(r) <= ' ' || *r->at == '#'; }

static uint64_t fvdeg__files_raw(fvdeg__reader *r, int bytes) {
    uint64_t bits = 0;
    if (r->end - r->at < bytes) return (uint64_t)FVDEG__FAULT(r, "the data end too soon");
    for (int i = 0; i < bytes; i++) bits = bits << 8 | r->at[r->swap ? i : bytes - 1 - i];
    r->at += bytes;
    return bits;
}

// A whole number; in binary, one of that many bytes.
static int64_t fvdeg__files_long(fvdeg__reader *r, int bytes) {
    const unsigned char *from, *digits;
    int64_t n = 0;
    int minus;
    if (r->binary) {
        uint64_t bits = fvdeg__files_raw(r, bytes);
        return bytes == 4 ? (int32_t)(uint32_t)bits : (int64_t)bits;
    }
    fvdeg__files_peek(r, !r->by_line);
    from = r->at, minus = fvdeg__files_minus(r), digits = r->at;
    while (fvdeg__files_is_digit(fvdeg__files_byte(r)) && n < INT64_MAX / 10) n = 10 * n + (*r->at++ - '0');
    if (r->at == digits || !fvdeg__files_ended(r)) return fvdeg__files_expected(r, from, "a whole number");
    return minus ? -n : n;
}

// A whole number from lo to hi; lo after a fault.
static int fvdeg__files_within(fvdeg__reader *r, int lo, int hi, const char *what) {
    int64_t n = fvdeg__files_long(r, 4);
    if (n >= lo && n <= hi) return (int)n;
    return lo + FVDEG__FAULT(r, "%s is outside %d to %d", what, lo, hi);
}

static int fvdeg__files_int(fvdeg__reader *r) { return fvdeg__files_within(r, -INT_MAX, INT_MAX, "a number"); }

// A count of items that have that many numbers each, if the rest of the file can hold them.
static int fvdeg__files_count(fvdeg__reader *r, int bytes, int numbers, const char *what) {
    int64_t n = fvdeg__files_long(r, bytes), room = (r->end - r->at) / (r->binary ? 4 : 2);
    if (n >= 0 && n <= room / numbers && n <= INT_MAX / 8) return (int)n;
    return FVDEG__FAULT(r, "the count of %s is more than the file can hold, or negative", what);
}

// A decimal number, rounded correctly. strtod is given no decimal point, so no locale matters.
static double fvdeg__files_decimal(fvdeg__reader *r) {
    char digits[80];
    fvdeg__text text = {digits, digits + 48};
    const unsigned char *from = (fvdeg__files_peek(r, !r->by_line), r->at);
    int minus = fvdeg__files_minus(r), seen = 0, point = 0, c;
    int64_t power = 0;
    for (; c = fvdeg__files_byte(r), fvdeg__files_is_digit(c) || (c == '.' && !point); r->at++) {
        if (c == '.') point = 1;
        else seen = 1, power += (text.at == text.end) - point;
        if (c != '.' && text.at < text.end && (c != '0' || text.at > digits)) *text.at++ = (char)c;
    }
    if (seen && ((c | 32) == 'e' || (c | 32) == 'd')) { // Fortran writes D
        int negative = (r->at++, fvdeg__files_minus(r)), n = 0;
        for (seen = 0; fvdeg__files_is_digit(fvdeg__files_byte(r)) && n < 100000; seen = 1)
            n = 10 * n + (*r->at++ - '0');
        power += negative ? -n : n;
    }
    if (!seen || !fvdeg__files_ended(r)) return fvdeg__files_expected(r, from, "a number");
    if (text.at == digits) return 0;
    text.end = digits + sizeof digits - 1;
    fvdeg__text_put(&text, "e", 1);
    fvdeg__text_integer(&text, power < 0, (size_t)(power < 0 ? -power : power));
    *text.at = 0;
    return (minus ? -1 : 1) * strtod(digits, NULL);
}

// A real number; in binary, one of that many bytes.
static double fvdeg__files_real(fvdeg__reader *r, int bytes) {
    uint64_t bits;
    uint32_t half;
    double wide;
    float narrow;
    if (!r->binary) return fvdeg__files_decimal(r);
    bits = fvdeg__files_raw(r, bytes), half = (uint32_t)bits;
    memcpy(&wide, &bits, sizeof wide);
    memcpy(&narrow, &half, sizeof narrow);
    return bytes == 4 ? (double)narrow : wide;
}

// Replaces a reader's UTF-16 with UTF-8.
static void fvdeg__files_transcode(fvdeg__reader *r, fvdeg__pool *pool) {
    unsigned char *text = FVDEG__TAKE_EACH(pool, unsigned char, (r->end - r->at) / 2, 3), *to = text;
    if (!text) return;
    while (r->end - r->at >= 2) {
        uint64_t c = fvdeg__files_raw(r, 2);
        int more;
        if (c >> 10 == 0x36 && r->end - r->at >= 2) // a surrogate pair
            c = 0x10000 + ((c & 0x3ff) << 10 | (fvdeg__files_raw(r, 2) & 0x3ff));
        more = (c > 0x7f) + (c > 0x7ff) + (c > 0xffff);
        *to++ = (unsigned char)((more ? 0xff80U >> more : 0) | c >> 6 * more);
        while (more--) *to++ = (unsigned char)(0x80 | (c >> 6 * more & 0x3f));
    }
    r->at = text, r->end = to;
}

// Starts reading a file at its first word.
static fvdeg_status fvdeg__files_open(fvdeg__reader *r, const fvdeg_file *file, fvdeg__pool *pool, fvdeg_error *err) {
    const unsigned char *b = (const unsigned char *)(file->size ? file->bytes : "");
    memset(r, 0, sizeof *r);
    r->name = fvdeg__files_short(file->name), r->err = err;
    FVDEG__REQUIRE(b, "the bytes of %s are null", r->name);
    r->at = b, r->end = b + file->size;
    if (file->size >= 2 && (b[0] * b[1] == 0xfe * 0xff || !b[0] != !b[1])) {
        r->swap = b[0] == 0xfe || !b[0];
        fvdeg__files_transcode(r, pool);
    }
    while (r->end - r->at >= 3 && !memcmp(r->at, "\xef\xbb\xbf", 3)) r->at += 3;
    r->begin = r->at;
    fvdeg__files_peek(r, 1);
    return fvdeg__pool_check(pool, err);
}

// -- Nodes and cells.

static fvdeg_status fvdeg__files_take_nodes(fvdeg__import *in, size_t count, fvdeg_error *err) {
    in->nodes = fvdeg__mesh_set(&in->work, 2, count, INT_MAX);
    in->x = FVDEG__TAKE_EACH(&in->work, fvdeg_real, count, 3);
    return fvdeg__pool_check(&in->work, err);
}

// The place of the node with this tag, which must be new if it is to be added, and else known.
static int fvdeg__files_node(fvdeg__import *in, fvdeg__reader *r, int64_t tag, int add) {
    const int key[2] = {(int)(tag % INT_MAX), (int)(tag / INT_MAX % INT_MAX)};
    int known = in->nodes.count, node = r->status ? -1 : fvdeg__mesh_number(&in->nodes, key, add);
    if (add ? node == known : node >= 0) return node;
    return FVDEG__FAULT(r, "node %s%z is %s", tag < 0 ? "-" : "", tag < 0 ? 0 - (size_t)tag : (size_t)tag,
                        add ? "listed twice" : "not listed");
}

// Reads a node's coordinates.
static void fvdeg__files_point(fvdeg__import *in, fvdeg__reader *r, int node, int dim, int bytes) {
    for (int d = 0; d < dim && !r->status; d++) {
        double x = fvdeg__files_real(r, bytes);
        if (fabs(x) <= (double)FVDEG__HUGE) in->x[3 * (size_t)node + (size_t)d] = (fvdeg_real)x;
        else (void)FVDEG__FAULT(r, "a coordinate is not finite");
    }
}

// Reads count node tags, of which the first are corners. While lists are counted, tags are not
// looked up.
static void fvdeg__files_corners(fvdeg__import *in, fvdeg__reader *r, int *corner, int corners, int count, int bytes) {
    for (int i = 0; i < count; i++) {
        int64_t tag = fvdeg__files_long(r, bytes);
        if (i < corners) corner[i] = in->draft.cells.tag ? fvdeg__files_node(in, r, tag, 0) : 0;
    }
}

// Takes the lists that a first pass has counted.
static fvdeg_status fvdeg__files_reserve(fvdeg__import *in, fvdeg__reader *r) {
    if (!in->draft.cells.count) (void)FVDEG__FAULT(r, "the file has no cells");
    FVDEG__TRY(r->status);
    fvdeg__mesh_reserve(&in->draft);
    return fvdeg__pool_check(&in->draft.scratch, r->err);
}

// Renumbers a list's corners, and drops the items with a corner whose number is 0. Numbers are from 1.
static void fvdeg__files_renumber(fvdeg__list *list, const int *number) {
    const fvdeg__list old = *list;
    const int *from = old.corner;
    list->count = list->corners = 0;
    for (size_t i = 0; i < old.count; i++) {
        int corner[FVDEG_MAX_CORNERS], n = old.size[i], used = 1;
        for (int k = 0; k < n; k++) corner[k] = number[*from++] - 1, used &= corner[k] >= 0;
        if (used) fvdeg__mesh_push(list, corner, n, old.tag[i]);
    }
}

// Chooses as many axes as the cells have dimensions. The nodes in use must be level along the others.
static fvdeg_status fvdeg__files_axes(const fvdeg__import *in, const int *used, int keep[3], const char *name,
                                      fvdeg_error *err) {
    fvdeg_real lo[3] = {FVDEG_INF, FVDEG_INF, FVDEG_INF}, hi[3] = {-lo[0], -lo[0], -lo[0]}, size = 0;
    for (int i = 0; i < 3 * in->nodes.count; i++) {
        if (!used[i / 3]) continue;
        lo[i % 3] = fvdeg__min(lo[i % 3], in->x[i]), hi[i % 3] = fvdeg__max(hi[i % 3], in->x[i]);
    }
    for (int d = 0; d < 3; d++) size += hi[d] - lo[d];
    for (int d = 0; d < 3; d++) {
        int wider = 0;
        for (int e = 0; e < 3; e++) wider += hi[e] - lo[e] > hi[d] - lo[d] || (hi[e] - lo[e] == hi[d] - lo[d] && e < d);
        keep[d] = wider < in->draft.dim;
        if (!keep[d] && hi[d] - lo[d] > FVDEG__R(1e-7) * size + fvdeg__mesh_slack(lo[d], hi[d]))
            return FVDEG__FAIL(err, FVDEG_BAD_MESH,
                               "%s: its cells are a %s in space, not parallel to the axes (Gmsh "
                               "saves only physical groups: does the %s lack one?)",
                               name, in->draft.dim == 1 ? "curve" : "surface",
                               in->draft.dim == 1 ? "surface" : "volume");
    }
    return FVDEG_OK;
}

// Completes the draft with the nodes that cells use.
static fvdeg_status fvdeg__files_vertices(fvdeg__import *in, const char *name, fvdeg_error *err) {
    fvdeg__draft *draft = &in->draft;
    int *number = FVDEG__TAKE(&in->work, int, in->nodes.count), keep[3];
    fvdeg_real *to;
    FVDEG__TRY(fvdeg__pool_check(&in->work, err));
    for (size_t i = 0; i < draft->cells.corners; i++) number[draft->cells.corner[i]] = 1;
    for (int i = 0; i < in->nodes.count; i++)
        if (number[i]) number[i] = ++draft->vertices;
    FVDEG__TRY(fvdeg__files_axes(in, number, keep, name, err));
    draft->x = to = FVDEG__TAKE_EACH(&draft->scratch, fvdeg_real, draft->vertices, draft->dim);
    FVDEG__TRY(fvdeg__pool_check(&draft->scratch, err));
    for (int i = 0; i < 3 * in->nodes.count; i++)
        if (number[i / 3] && keep[i % 3]) *to++ = in->x[i];
    fvdeg__files_renumber(&draft->cells, number);
    fvdeg__files_renumber(&draft->facets, number);
    return FVDEG_OK;
}

// -- Gmsh.

// The sections are read four times over, since each pass needs what the one before has found.
enum { FVDEG__SIZES, FVDEG__NODES, FVDEG__COUNT_CELLS, FVDEG__CELLS };

// In place of a dimension: an entity that repeats the cells of another partition.
enum { FVDEG__GHOST = 4 };

typedef struct {
    fvdeg__reader r;
    fvdeg__import *in;
    const unsigned char *end; // of the file
    int pass, version, binary;
    int size_bytes, real_bytes;
    size_t nodes, entity_count, names;
    fvdeg__set entities;            // by tag and dimension
    const unsigned char **physical; // per entity, where the file lists its physical tags
    fvdeg_group *group;             // the names; is_boundary holds the dimension at first
    fvdeg__list counted[4];         // by dimension
} fvdeg__gmsh;

static void fvdeg__files_gmsh_format(fvdeg__gmsh *g) {
    fvdeg__reader *r = &g->r;
    double version = fvdeg__files_decimal(r);
    int bytes;
    g->version = version >= 2 && version < 2.25 ? 2 : fabs(version - 4.1) < 0.01 ? 4 : 0;
    if (!g->version)
        (void)FVDEG__FAULT(r, "Gmsh format %g is not supported: save as 4.1 or 2.2",
                           fvdeg__g((fvdeg_real)(fabs(version) < 1e9 ? version : 0)));
    g->binary = fvdeg__files_within(r, 0, 1, "the file type"), bytes = fvdeg__files_int(r);
    if (g->binary && bytes != 4 && bytes != 8) bytes = 8 + FVDEG__FAULT(r, "the data size is %d, not 4 or 8", bytes);
    g->size_bytes = g->version == 4 ? bytes : 4, g->real_bytes = g->version == 4 ? 8 : bytes;
    if (!g->binary) return;
    fvdeg__files_skip_line(r);
    while (r->at < r->end && fvdeg__files_is_break(*r->at)) r->at++;
    r->swap = !fvdeg__files_byte(r);
    if (fvdeg__files_raw(r, 4) != 1) (void)FVDEG__FAULT(r, "the binary 1 is missing");
}

// Moves to the start of the next line, where the data of a binary file begin.
static void fvdeg__files_gmsh_data(fvdeg__gmsh *g) {
    if (!g->binary) return;
    while (g->r.at < g->r.end && *g->r.at++ != '\n') continue;
    g->r.binary = 1;
}

static void fvdeg__files_gmsh_names(fvdeg__gmsh *g) {
    fvdeg__reader *r = &g->r;
    for (int n = fvdeg__files_count(r, 4, 3, "names"); n > 0 && !r->status; n--, g->names++) {
        int dim = fvdeg__files_within(r, 0, 3, "the dimension"), tag = fvdeg__files_int(r);
        const unsigned char *from = (fvdeg__files_peek(r, 0), r->at), *to;
        char *name;
        for (fvdeg__files_skip_line(r), to = r->at; to > from && to[-1] <= ' ';) to--;
        if (to - from >= 2 && *from == '"' && to[-1] == '"') from++, to--;
        if (g->pass == FVDEG__SIZES || to == from) continue;
        name = FVDEG__TAKE(&g->in->draft.scratch, char, to - from + 1);
        g->group[g->names].name = name ? (char *)memcpy(name, from, (size_t)(to - from)) : NULL;
        g->group[g->names].tag = abs(tag), g->group[g->names].is_boundary = dim;
    }
}

// Passes over a count and that many ints.
static void fvdeg__files_gmsh_skip(fvdeg__gmsh *g) {
    for (int n = fvdeg__files_count(&g->r, g->size_bytes, 1, "tags"); n > 0; n--) fvdeg__files_int(&g->r);
}

// Notes where each entity's physical tags are. The cuts between partitions belong to no group.
static void fvdeg__files_gmsh_entities(fvdeg__gmsh *g, int partitioned) {
    fvdeg__reader *r = &g->r;
    int count[4];
    fvdeg__files_gmsh_data(g);
    if (partitioned) fvdeg__files_long(r, g->size_bytes);
    for (int n = partitioned ? fvdeg__files_count(r, g->size_bytes, 2, "ghosts") : 0; n > 0; n--, g->entity_count++) {
        const int key[2] = {fvdeg__files_int(r), FVDEG__GHOST};
        if (g->pass == FVDEG__NODES) fvdeg__mesh_number(&g->entities, key, 1);
        fvdeg__files_int(r);
    }
    for (int dim = 0; dim < 4; dim++) count[dim] = fvdeg__files_count(r, g->size_bytes, 5, "entities");
    for (int dim = 0; dim < 4; dim++)
        for (int i = 0; i < count[dim] && !r->status; i++, g->entity_count++) {
            int key[2] = {fvdeg__files_int(r), dim}, parent = partitioned ? fvdeg__files_int(r) : dim;
            if (partitioned) fvdeg__files_int(r), fvdeg__files_gmsh_skip(g);
            for (int k = 0; k < (dim ? 6 : 3); k++) fvdeg__files_real(r, 8);
            if (g->pass == FVDEG__NODES && parent == dim) g->physical[fvdeg__mesh_number(&g->entities, key, 1)] = r->at;
            for (int k = 0; k < (dim ? 2 : 1); k++) fvdeg__files_gmsh_skip(g);
        }
}

// Format 2: each node's tag and point, and if parametric its entity and its place on that.
static void fvdeg__files_gmsh_nodes2(fvdeg__gmsh *g, int count, int parametric) {
    fvdeg__reader *r = &g->r;
    for (int i = 0; i < count && !r->status; i++) {
        int node = fvdeg__files_node(g->in, r, fvdeg__files_long(r, 4), 1), dim;
        fvdeg__files_point(g->in, r, node, 3, g->real_bytes);
        if (!parametric) continue;
        dim = fvdeg__files_within(r, 0, 3, "the dimension"), fvdeg__files_int(r);
        for (int k = 0; k < dim % 3; k++) fvdeg__files_real(r, g->real_bytes);
    }
}

// Format 4: a block of tags, then their points. Returns how many of the nodes left it has.
static int fvdeg__files_gmsh_nodes4(fvdeg__gmsh *g, int left) {
    fvdeg__reader *r = &g->r;
    const int first = g->in->nodes.count, dim = fvdeg__files_within(r, 0, 3, "the dimension");
    const int parametric = (fvdeg__files_int(r), fvdeg__files_int(r));
    int count = fvdeg__files_count(r, g->size_bytes, 4, "nodes");
    if (count > left) count = FVDEG__FAULT(r, "there are more nodes than were announced");
    for (int i = 0; i < count; i++) fvdeg__files_node(g->in, r, fvdeg__files_long(r, g->size_bytes), 1);
    for (int i = 0; i < count && !r->status; i++) {
        fvdeg__files_point(g->in, r, first + i, 3, 8);
        for (int k = 0; parametric && k < dim; k++) fvdeg__files_real(r, 8);
    }
    return count;
}

// Reads the head of a section of nodes or elements: the count of blocks, if any, and of items.
static int fvdeg__files_gmsh_head(fvdeg__gmsh *g, int *blocks, int numbers, const char *what) {
    int count;
    if (g->version == 4) fvdeg__files_gmsh_data(g);
    *blocks = g->version == 4 ? fvdeg__files_count(&g->r, g->size_bytes, 4, "blocks") : 0;
    count = fvdeg__files_count(&g->r, g->size_bytes, numbers, what);
    if (g->version == 2) fvdeg__files_gmsh_data(g);
    for (int k = 0; g->version == 4 && k < 2; k++) fvdeg__files_long(&g->r, g->size_bytes);
    return count;
}

static void fvdeg__files_gmsh_nodes(fvdeg__gmsh *g, int parametric) {
    int blocks, count = fvdeg__files_gmsh_head(g, &blocks, 4, "nodes");
    g->nodes += (size_t)count;
    if (g->pass == FVDEG__SIZES) g->r.at = g->r.end;
    else if (g->version == 2) fvdeg__files_gmsh_nodes2(g, count, parametric);
    else
        for (; blocks > 0 && !g->r.status; blocks--) count -= fvdeg__files_gmsh_nodes4(g, count);
}

typedef struct {
    int dim, corners, nodes;
} fvdeg__gmsh_type;

// Reads an element type. One of order p has all its nodes, or p - 1 on each edge and no others.
static fvdeg__gmsh_type fvdeg__files_gmsh_type(fvdeg__reader *r) {
    static const struct {
        unsigned char dim, corners, edges, full[10], hollow[10];
    } shapes[] = {{0, 1, 0, {0}, {15}},
                  {1, 2, 1, {0}, {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}},
                  {2, 3, 3, {2, 9, 21, 23, 25, 42, 43, 44, 45, 46}, {0, 0, 20, 22, 24, 52, 53, 54, 55, 56}},
                  {2, 4, 4, {3, 10, 36, 37, 38, 47, 48, 49, 50, 51}, {0, 16, 39, 40, 41, 57, 58, 59, 60, 61}},
                  {3, 4, 6, {4, 11, 29, 30, 31, 71, 72, 73, 74, 75}, {0, 0, 137, 32, 33, 79, 80, 81, 82, 83}},
                  {3, 5, 8, {7, 14, 118, 119, 120, 121, 122, 123, 124}, {0, 19, 125, 126, 127, 128, 129, 130, 131}},
                  {3, 6, 9, {6, 13, 90, 91, 106, 107, 108, 109, 110}, {0, 18, 111, 112, 113, 114, 115, 116, 117}},
                  {3, 8, 12, {5, 12, 92, 93, 94, 95, 96, 97, 98}, {0, 17, 99, 100, 101, 102, 103, 104, 105}}};
    const int code = fvdeg__files_int(r);
    fvdeg__gmsh_type type = {0, 1, 1};
    for (int p = 1; p <= 10 && code; p++)
        for (int s = 0; s < 8; s++) {
            const int n = p + 1, triangle = n * (n + 1) / 2;
            if (code != shapes[s].full[p - 1] && code != shapes[s].hollow[p - 1]) continue;
            type.dim = shapes[s].dim, type.corners = shapes[s].corners;
            type.nodes = code == shapes[s].hollow[p - 1] ? type.corners + shapes[s].edges * (p - 1)
                         : s == 2                        ? triangle
                         : s == 3                        ? n * n
                         : s == 4                        ? triangle * (n + 2) / 3
                         : s == 5                        ? triangle * (2 * n + 1) / 3
                         : s == 6                        ? triangle * n
                                                         : n * n * n;
            return type;
        }
    (void)FVDEG__FAULT(r, "element type %d is not supported", code);
    return type;
}

// Counts or keeps an element: cells always, facets if they are tagged.
static void fvdeg__files_gmsh_keep(fvdeg__gmsh *g, fvdeg__gmsh_type type, const int *corner, int tag) {
    fvdeg__draft *draft = &g->in->draft;
    if (g->pass == FVDEG__COUNT_CELLS) fvdeg__mesh_push(g->counted + type.dim, corner, type.corners, 0);
    else if (!g->r.status && (type.dim == draft->dim || (type.dim == draft->dim - 1 && tag)))
        fvdeg__mesh_push(type.dim < draft->dim ? &draft->facets : &draft->cells, corner, type.corners, abs(tag));
}

// Format 2: one element as text, or a binary run of them. The first tag is the physical one.
static int fvdeg__files_gmsh_elements2(fvdeg__gmsh *g) {
    fvdeg__reader *r = &g->r;
    const fvdeg__gmsh_type type = (r->binary ? 0 : fvdeg__files_long(r, 4), fvdeg__files_gmsh_type(r));
    const int count = r->binary ? fvdeg__files_count(r, 4, 2, "elements") : 1;
    const int tags = fvdeg__files_count(r, 4, 1, "tags");
    for (int i = 0; i < count && !r->status; i++) {
        int corner[8], tag = 0;
        if (r->binary) fvdeg__files_long(r, 4);
        for (int k = 0; k < tags; k++) tag += fvdeg__files_int(r) * !k;
        fvdeg__files_corners(g->in, r, corner, type.corners, type.nodes, 4);
        fvdeg__files_gmsh_keep(g, type, corner, tag);
    }
    return count;
}

// Format 4: the elements of one entity, each kept once for every group that this is in.
static int fvdeg__files_gmsh_elements4(fvdeg__gmsh *g) {
    fvdeg__reader *r = &g->r, list = *r;
    int key[2], tag[64] = {0}, tags = 0, entity, count, is_ghost;
    fvdeg__gmsh_type type;
    key[1] = fvdeg__files_within(r, 0, 3, "the dimension"), key[0] = fvdeg__files_int(r),
    type = fvdeg__files_gmsh_type(r);
    count = fvdeg__files_count(r, g->size_bytes, 1 + type.nodes, "elements");
    entity = fvdeg__mesh_number(&g->entities, key, 0), key[1] = FVDEG__GHOST;
    is_ghost = entity < 0 && fvdeg__mesh_number(&g->entities, key, 0) >= 0;
    if (entity >= 0) {
        list.at = g->physical[entity], list.end = g->end;
        tags = (int)fvdeg__files_long(&list, g->size_bytes);
    }
    if (tags > 64) return FVDEG__FAULT(r, "entity %d is in more than 64 groups", key[0]);
    for (int k = 0; k < tags; k++) tag[k] = fvdeg__files_int(&list);
    for (int i = 0; i < count && !r->status; i++) {
        int corner[8];
        fvdeg__files_long(r, g->size_bytes);
        fvdeg__files_corners(g->in, r, corner, type.corners, type.nodes, g->size_bytes);
        for (int k = 0; !is_ghost && (k < tags || !k); k++) fvdeg__files_gmsh_keep(g, type, corner, tag[k]);
    }
    return count;
}

static void fvdeg__files_gmsh_elements(fvdeg__gmsh *g) {
    int blocks, left = fvdeg__files_gmsh_head(g, &blocks, 2, "elements");
    while (!g->r.status && (g->version == 2 ? left > 0 : blocks-- > 0))
        left -= g->version == 2 ? fvdeg__files_gmsh_elements2(g) : fvdeg__files_gmsh_elements4(g);
}

// Reads a section if this pass needs it, and says whether it did.
static int fvdeg__files_gmsh_section(fvdeg__gmsh *g) {
    fvdeg__reader *r = &g->r;
    const int early = g->version && g->pass <= FVDEG__NODES, entities = early && g->version == 4;
    const int late = g->version && !early;
    if (!g->version && fvdeg__files_word(r, "meshformat")) fvdeg__files_gmsh_format(g);
    else if (early && fvdeg__files_word(r, "physicalnames")) fvdeg__files_gmsh_names(g);
    else if (entities && fvdeg__files_word(r, "entities")) fvdeg__files_gmsh_entities(g, 0);
    else if (entities && fvdeg__files_word(r, "partitionedentities")) fvdeg__files_gmsh_entities(g, 1);
    else if (early && fvdeg__files_word(r, "nodes")) fvdeg__files_gmsh_nodes(g, 0);
    else if (early && fvdeg__files_word(r, "parametricnodes")) fvdeg__files_gmsh_nodes(g, 1);
    else if (late && fvdeg__files_word(r, "elements")) fvdeg__files_gmsh_elements(g);
    else return 0;
    return 1;
}

// Where "$End" and the name of the section that starts at the reader come; or null.
static const unsigned char *fvdeg__files_gmsh_end(const fvdeg__reader *r) {
    const unsigned char *p = r->at;
    size_t n = 0;
    while (p + n < r->end && p[n] > ' ' && n < 40) n++;
    while (p = (const unsigned char *)memchr(p, '$', (size_t)(r->end - p)), p) {
        if ((size_t)(r->end - p) >= n + 4 && !memcmp(p, "$End", 4) && !memcmp(p + 4, r->at, n)) break;
        p++;
    }
    return p;
}

// Goes through the sections once. Inside one, the reader ends where the section does.
static fvdeg_status fvdeg__files_gmsh_pass(fvdeg__gmsh *g, int pass) {
    fvdeg__reader *r = &g->r;
    g->pass = pass, g->version = 0, r->at = r->begin;
    for (fvdeg__files_peek(r, 1); r->at < r->end && !r->status; fvdeg__files_next_line(r)) {
        const unsigned char *stop;
        if (*r->at != '$') continue;
        r->at++, stop = fvdeg__files_gmsh_end(r);
        if (!stop) {
            (void)FVDEG__FAULT(r, "this section has no $End: is the file cut short?");
            break;
        }
        r->end = stop;
        if (fvdeg__files_gmsh_section(g) && fvdeg__files_peek(r, 1) > ' ')
            fvdeg__files_expected(r, r->at, "the end of the section");
        r->binary = 0, r->at = stop, r->end = g->end;
    }
    return r->status;
}

// Keeps one copy of a cell that is listed for several groups: in the smallest, which says the most.
static fvdeg_status fvdeg__files_gmsh_merge(fvdeg__import *in, fvdeg_error *err) {
    fvdeg__list *list = &in->draft.cells, old = *list;
    fvdeg__set tags, cells;
    size_t runs = 1;
    int width = old.size[0], *members;
    for (size_t i = 1; i < old.count; i++) {
        runs += old.tag[i] != old.tag[i - 1];
        if (old.size[i] > width) width = old.size[i];
    }
    if (runs == 1) return FVDEG_OK;
    tags = fvdeg__mesh_set(&in->work, 1, runs, INT_MAX);
    cells = fvdeg__mesh_set(&in->work, width, old.count, in->nodes.count);
    members = FVDEG__TAKE(&in->work, int, runs);
    FVDEG__TRY(fvdeg__pool_check(&in->work, err));
    for (size_t i = 0; i < old.count; i++)
        if (old.tag[i]) members[fvdeg__mesh_number(&tags, old.tag + i, 1)]++;
    list->count = list->corners = 0;
    for (size_t i = 0; i < old.count; i++) {
        int key[8], n = old.size[i], tag = old.tag[i], c;
        fvdeg__mesh_key(old.corner, n, key, width);
        c = fvdeg__mesh_number(&cells, key, 1);
        if ((size_t)c == list->count) fvdeg__mesh_push(list, old.corner, n, tag);
        else if (tag && (!list->tag[c] || members[fvdeg__mesh_number(&tags, &tag, 1)] <
                                              members[fvdeg__mesh_number(&tags, list->tag + c, 1)]))
            list->tag[c] = tag;
        old.corner += n;
    }
    return FVDEG_OK;
}

static fvdeg_status fvdeg__files_gmsh(fvdeg__import *in, const fvdeg__reader *r, fvdeg_error *err) {
    fvdeg__draft *draft = &in->draft;
    fvdeg__gmsh g;
    memset(&g, 0, sizeof g);
    g.r = *r, g.in = in, g.end = r->end;
    FVDEG__TRY(fvdeg__files_gmsh_pass(&g, FVDEG__SIZES));
    g.entities = fvdeg__mesh_set(&in->work, 2, g.entity_count, INT_MAX);
    g.physical = FVDEG__TAKE(&in->work, const unsigned char *, g.entity_count);
    FVDEG__TRY(fvdeg__files_take_nodes(in, g.nodes, err));
    draft->from.group = g.group = FVDEG__TAKE(&draft->scratch, fvdeg_group, g.names);
    FVDEG__TRY(fvdeg__pool_check(&draft->scratch, err));
    g.names = 0;
    FVDEG__TRY(fvdeg__files_gmsh_pass(&g, FVDEG__NODES));
    FVDEG__TRY(fvdeg__files_gmsh_pass(&g, FVDEG__COUNT_CELLS));
    for (draft->dim = 3; draft->dim > 1 && !g.counted[draft->dim].count;) draft->dim--;
    draft->cells = g.counted[draft->dim], draft->facets = g.counted[draft->dim - 1];
    FVDEG__TRY(fvdeg__files_reserve(in, &g.r));
    FVDEG__TRY(fvdeg__files_gmsh_pass(&g, FVDEG__CELLS));
    for (size_t i = 0; i < g.names; i++) {
        fvdeg_group group = g.group[i];
        group.is_boundary = draft->dim - group.is_boundary;
        if (group.is_boundary == 0 || group.is_boundary == 1) g.group[draft->from.groups++] = group;
    }
    return fvdeg__files_gmsh_merge(in, err);
}

// -- FVCA5.

// Reads the sections of cells, and passes over others. typ1 has one for each number of corners;
// typ2 gives that number with each cell.
static fvdeg_status fvdeg__files_fvca_cells(fvdeg__import *in, fvdeg__reader r) {
    static const char titles[][12] = {"cells",     "control",  "triangles", "quadrangles",
                                      "pentagons", "hexagons", "heptagons", "octagons"};
    while (fvdeg__files_peek(&r, 1) > ' ') {
        int kind = 0, corner[FVDEG_MAX_CORNERS];
        if (!fvdeg__files_is_letter(*r.at)) fvdeg__files_expected(&r, r.at, "a section's title");
        while (kind < 8 && !fvdeg__files_word(&r, titles[kind])) kind++;
        fvdeg__files_next_line(&r);
        if (r.at == r.end) (void)FVDEG__FAULT(&r, "the last section is empty: is the file cut short?");
        while (kind == 8 && r.at < r.end && !fvdeg__files_is_letter(*r.at)) fvdeg__files_next_line(&r);
        for (int i = kind < 8 ? fvdeg__files_count(&r, 4, 3, "cells") : 0; i && !r.status; i--) {
            int n = kind > 1 ? kind + 1 : fvdeg__files_within(&r, 3, FVDEG_MAX_CORNERS, "the count of corners");
            fvdeg__files_corners(in, &r, corner, n, n, 4);
            fvdeg__mesh_push(&in->draft.cells, corner, n, 0);
        }
    }
    return r.status;
}

// The reader has passed the title "vertices".
static fvdeg_status fvdeg__files_fvca(fvdeg__import *in, fvdeg__reader *r, fvdeg_error *err) {
    const int count = fvdeg__files_count(r, 4, 2, "vertices");
    FVDEG__TRY(r->status);
    FVDEG__TRY(fvdeg__files_take_nodes(in, (size_t)count, err));
    for (int i = 0; i < count; i++) fvdeg__files_point(in, r, fvdeg__files_node(in, r, i + 1, 1), 2, 8);
    in->draft.dim = 2;
    FVDEG__TRY(fvdeg__files_fvca_cells(in, *r));
    FVDEG__TRY(fvdeg__files_reserve(in, r));
    return fvdeg__files_fvca_cells(in, *r);
}

// -- Triangle and TetGen.

enum { FVDEG__NODE, FVDEG__ELE, FVDEG__FACE, FVDEG__EDGE, FVDEG__POLY, FVDEG__MEMBERS };

static const char fvdeg__files_endings[FVDEG__MEMBERS][5] = {"node", "ele", "face", "edge", "poly"};

// Which member of a set has this name; FVDEG__MEMBERS if none.
static int fvdeg__files_member(const char *name) {
    const char *dot = name ? strrchr(name, '.') : NULL;
    fvdeg__reader r;
    int member = 0;
    if (!dot) return FVDEG__MEMBERS;
    memset(&r, 0, sizeof r);
    r.at = (const unsigned char *)dot + 1, r.end = r.at + strlen(dot + 1);
    while (member < FVDEG__MEMBERS && !fvdeg__files_word(&r, fvdeg__files_endings[member])) member++;
    return r.at == r.end ? member : FVDEG__MEMBERS;
}

// The next whole number of a header, or the default if the line has ended.
static int fvdeg__files_optional(fvdeg__reader *r, int otherwise) {
    return fvdeg__files_more(r) ? fvdeg__files_int(r) : otherwise;
}

// Reads the nodes and sets the dimension.
static fvdeg_status fvdeg__files_set_nodes(fvdeg__import *in, fvdeg__reader r) {
    const int count = fvdeg__files_count(&r, 4, 2, "nodes");
    in->draft.dim = fvdeg__files_more(&r) ? fvdeg__files_within(&r, 1, 3, "the dimension") : 2;
    if (!count) (void)FVDEG__FAULT(&r, "the file has no nodes");
    FVDEG__TRY(r.status);
    FVDEG__TRY(fvdeg__files_take_nodes(in, (size_t)count, r.err));
    for (int i = 0; i < count && !r.status; i++) {
        fvdeg__files_next_line(&r);
        fvdeg__files_point(in, &r, fvdeg__files_node(in, &r, fvdeg__files_long(&r, 4), 1), in->draft.dim, 8);
    }
    return r.status;
}

// Reads the cells, whose first attribute is their region, and says how many nodes each has.
static fvdeg_status fvdeg__files_set_cells(fvdeg__import *in, fvdeg__reader r, int *nodes) {
    const int count = fvdeg__files_count(&r, 4, 3, "cells");
    const int n = *nodes = fvdeg__files_optional(&r, in->draft.dim + 1);
    const int attributes = fvdeg__files_optional(&r, 0);
    const int dim = in->draft.dim -= in->draft.dim == 3 && (n == 3 || n == 6);
    if (n != dim + 1 && n != (dim + 1) * (dim + 2) / 2)
        (void)FVDEG__FAULT(&r, "a simplex in %dD cannot have %d nodes", dim, n);
    for (int i = 0; i < count && !r.status; i++) {
        int corner[4];
        double tag;
        fvdeg__files_next_line(&r), fvdeg__files_long(&r, 4);
        fvdeg__files_corners(in, &r, corner, dim + 1, n, 4);
        tag = attributes > 0 ? fvdeg__files_decimal(&r) : 0;
        if (!(fabs(tag) <= INT_MAX) || tag != (int)tag)
            tag = FVDEG__FAULT(&r, "the first attribute is the region, and must be a whole number");
        fvdeg__mesh_push(&in->draft.cells, corner, dim + 1, (int)tag);
    }
    fvdeg__files_next_line(&r);
    if (fvdeg__files_is_digit(fvdeg__files_byte(&r)))
        (void)FVDEG__FAULT(&r, "there are more cells than the %d announced", count);
    return r.status;
}

// Reads the facets that have a marker. In a mesh of second order, TetGen may put three more nodes
// before it; it puts at most two neighbours after it.
static fvdeg_status fvdeg__files_set_facets(fvdeg__import *in, fvdeg__reader r, int cell_nodes) {
    const int count = fvdeg__files_count(&r, 4, 2, "facets"), dim = in->draft.dim;
    for (int i = fvdeg__files_optional(&r, 0) ? count : 0; i > 0 && !r.status; i--) {
        int corner[3], rest[4] = {0}, n = 0;
        fvdeg__files_next_line(&r), fvdeg__files_long(&r, 4);
        fvdeg__files_corners(in, &r, corner, dim, dim, 4);
        while (n < 4 && fvdeg__files_more(&r)) rest[n++] = fvdeg__files_int(&r);
        n = n == 4 && cell_nodes == 10 ? 3 : 0;
        if (rest[n]) fvdeg__mesh_push(&in->draft.facets, corner, dim, rest[n]);
    }
    return r.status;
}

// Moves the reader of a .poly file past its own nodes, to the segments.
static void fvdeg__files_set_segments(fvdeg__reader *r) {
    for (int i = fvdeg__files_count(r, 4, 3, "nodes"); i >= 0; i--) fvdeg__files_next_line(r);
}

// r has a reader for each member; the name of one that is absent is null.
static fvdeg_status fvdeg__files_set(fvdeg__import *in, fvdeg__reader *r, const char *name, fvdeg_error *err) {
    int nodes = r[FVDEG__NODE].name ? FVDEG__NODE : FVDEG__POLY, facets, cell_nodes = 0;
    if (!r[nodes].name || !r[FVDEG__ELE].name)
        return FVDEG__FAIL(err, FVDEG_BAD_FILE, "%s: its .%s file is missing", name, r[nodes].name ? "ele" : "node");
    FVDEG__TRY(fvdeg__files_set_nodes(in, r[nodes]));
    if (in->draft.dim == 2 && !r[FVDEG__EDGE].name && r[FVDEG__POLY].name) {
        r[FVDEG__EDGE] = r[FVDEG__POLY];
        fvdeg__files_set_segments(r + FVDEG__EDGE);
    }
    for (int pass = 0; pass < 2; pass++) {
        if (pass) FVDEG__TRY(fvdeg__files_reserve(in, r + FVDEG__ELE));
        FVDEG__TRY(fvdeg__files_set_cells(in, r[FVDEG__ELE], &cell_nodes));
        facets = in->draft.dim == 3 ? FVDEG__FACE : FVDEG__EDGE;
        if (r[facets].name) FVDEG__TRY(fvdeg__files_set_facets(in, r[facets], cell_nodes));
    }
    return FVDEG_OK;
}

// -- Reading.

// Tells a single file's format by its headings.
static fvdeg_status fvdeg__files_single(fvdeg__import *in, fvdeg__reader *r, fvdeg_error *err) {
    const unsigned char *first = r->at;
    if (fvdeg__files_word(r, "vertices")) return fvdeg__files_fvca(in, r, err);
    for (; r->at < r->end; fvdeg__files_next_line(r)) {
        if (fvdeg__files_word(r, "$meshformat")) return fvdeg__files_gmsh(in, r, err);
        if (fvdeg__files_word(r, "$nod")) (void)FVDEG__FAULT(r, "Gmsh format 1 is not supported: save as 4.1 or 2.2");
    }
    fvdeg__files_expected(r, first, "a mesh from Gmsh or FVCA5, or the name of a .node or .ele file");
    return r->status;
}

static fvdeg_status fvdeg__files_parse(fvdeg__import *in, const fvdeg_file *files, int count, fvdeg_error *err) {
    fvdeg__reader r[FVDEG__MEMBERS + 1], *single = r + FVDEG__MEMBERS;
    const char *name;
    FVDEG__REQUIRE(files && count > 0, "there are no files");
    name = fvdeg__files_short(files->name);
    memset(r, 0, sizeof r);
    for (int i = 0; i < count; i++) {
        int member = fvdeg__files_member(files[i].name);
        FVDEG__REQUIRE(count == 1 || (member < FVDEG__MEMBERS && !r[member].name),
                       "%s is no further member of a Triangle or TetGen set", fvdeg__files_short(files[i].name));
        FVDEG__TRY(fvdeg__files_open(r + member, files + i, &in->work, err));
        r[member].by_line = member < FVDEG__MEMBERS;
    }
    FVDEG__TRY(single->name ? fvdeg__files_single(in, single, err) : fvdeg__files_set(in, r, name, err));
    return fvdeg__files_vertices(in, name, err);
}

// Reads a whole file into the pool. One that cannot be opened is left out unless it is needed.
static fvdeg_status fvdeg__files_load(const char *path, int needed, fvdeg_file *files, int *count, fvdeg__pool *pool,
                                      fvdeg_error *err) {
    FILE *stream = fopen(path, "rb");
    long size = -1;
    int ok;
    char *bytes;
    if (!stream && !needed) return FVDEG_OK;
    if (!stream) return FVDEG__FAIL(err, FVDEG_BAD_FILE, "%s cannot be opened", fvdeg__files_short(path));
    if ((fgetc(stream) != EOF || !ferror(stream)) && !fseek(stream, 0, SEEK_END)) size = ftell(stream);
    bytes = size < 0 || fseek(stream, 0, SEEK_SET) ? NULL : FVDEG__TAKE(pool, char, size);
    ok = bytes && fread(bytes, 1, (size_t)size, stream) == (size_t)size;
    fclose(stream);
    FVDEG__TRY(fvdeg__pool_check(pool, err));
    if (!ok) return FVDEG__FAIL(err, FVDEG_BAD_FILE, "%s cannot be read", fvdeg__files_short(path));
    files[*count].name = path, files[*count].bytes = bytes, files[(*count)++].size = (size_t)size;
    return FVDEG_OK;
}

// Loads a file, with the other members of its set, and parses them.
static fvdeg_status fvdeg__files_read(fvdeg__import *in, const char *path, fvdeg_error *err) {
    const int named = fvdeg__files_member(path);
    fvdeg_file files[FVDEG__MEMBERS];
    int count = 0;
    FVDEG__REQUIRE(path, "the path is null");
    FVDEG__TRY(fvdeg__files_load(path, 1, files, &count, &in->work, err));
    for (int member = 0; named < FVDEG__MEMBERS && member < FVDEG__MEMBERS; member++) {
        const size_t stem = strlen(path) - strlen(fvdeg__files_endings[named]);
        char *other = FVDEG__TAKE(&in->work, char, stem + 5);
        if (!other) return fvdeg__pool_check(&in->work, err);
        for (size_t i = 0; i < stem + 4; i++) // the ending in the same case as the one given
            other[i] = (char)(i < stem ? path[i] : fvdeg__files_endings[member][i - stem] & (path[stem] | ~32));
        if (member != named) FVDEG__TRY(fvdeg__files_load(other, 0, files, &count, &in->work, err));
    }
    return fvdeg__files_parse(in, files, count, err);
}

// Makes a mesh from the files, or if count is 0 from the path. The two scratch pools of an import
// are interleaved, so in a buffer they can only end together.
static fvdeg_mesh *fvdeg__files_import(const char *path, const fvdeg_file *files, int count, fvdeg_memory *memory,
                                       fvdeg_error *err) {
    const int in_buffer = memory && memory->buffer;
    fvdeg_error spare;
    fvdeg__import in;
    fvdeg_mesh *mesh = NULL;
    fvdeg_status status;
    if (!err) err = &spare;
    memset(&in, 0, sizeof in);
    in.work = fvdeg__pool_new(memory, 1), in.draft = fvdeg__mesh_draft(NULL, memory);
    status = count ? fvdeg__files_parse(&in, files, count, err) : fvdeg__files_read(&in, path, err);
    if (!in_buffer) fvdeg__pool_free(in.work);
    if (status) fvdeg__pool_free(in.draft.scratch);
    else mesh = fvdeg__mesh_build(&in.draft, err);
    if (in_buffer) fvdeg__pool_free(in.work);
    if (!status && !mesh) (void)FVDEG__FAIL(err, err->status, "%s: %s", fvdeg__files_short(path), err->text);
    return mesh;
}

FVDEG_API fvdeg_mesh *fvdeg_mesh_read(const char *path, fvdeg_memory *memory, fvdeg_error *err) {
    return fvdeg__files_import(path, NULL, 0, memory, err);
}

FVDEG_API fvdeg_mesh *fvdeg_mesh_parse(const fvdeg_file *files, int count, fvdeg_memory *memory, fvdeg_error *err) {
    return fvdeg__files_import(files && count > 0 ? files->name : NULL, files, count ? count : -1, memory, err);
}

// -- Writing.

// Writes x so that it reads back exactly, with a point whatever the locale's is, and then a byte.
static void fvdeg__files_put(FILE *file, fvdeg_real x, char after) {
    const int in_float = sizeof x < sizeof(double);
    char text[48], *to = text;
    snprintf(text, sizeof text, "%.*g", in_float ? 6 : 15, (double)x);
    if ((fvdeg_real)strtod(text, NULL) != x) snprintf(text, sizeof text, "%.*g", in_float ? 9 : 17, (double)x);
    for (const char *p = text; *p; p++) {
        if (fvdeg__files_is_digit(*p) || fvdeg__files_is_letter(*p) || *p == '-' || *p == '+') *to++ = *p;
        else if (to == text || to[-1] != '.') *to++ = '.';
    }
    *to++ = after;
    fwrite(text, 1, (size_t)(to - text), file);
}

static fvdeg_status fvdeg__files_flush(FILE *file, fvdeg_error *err) {
    if (!fflush(file) && !ferror(file)) return fvdeg__status(err, FVDEG_OK);
    return FVDEG__FAIL(err, FVDEG_BAD_FILE, "the file cannot be written: is it open for writing, and is there room?");
}

// A column's title, in quotes if RFC 4180 asks for them.
static void fvdeg__files_csv_title(FILE *file, const char *name) {
    const char *quote = strpbrk(name, ",\"\r\n") ? "\"" : "";
    for (fputs(quote, file); *name; fputc(*name++, file))
        if (*name == '"') fputc('"', file);
    fputs(quote, file);
}

FVDEG_API fvdeg_status fvdeg_write_csv(const fvdeg_solver *solver, FILE *file, fvdeg_error *err) {
    const fvdeg_real *value;
    fvdeg_info info;
    FVDEG__REQUIRE(solver && file, "the %s is null", solver ? "file" : "solver");
    info = fvdeg_describe(solver), value = fvdeg_values(solver);
    fwrite("x,y,z,", 2, (size_t)info.mesh->dim, file);
    for (int s = 0; s < info.species; s++) {
        fvdeg__files_csv_title(file, fvdeg_species_name(solver, s));
        fputc(s + 1 < info.species ? ',' : '\n', file);
    }
    for (int node = 0; node < info.unknowns; node++) {
        fvdeg_real x[3];
        fvdeg_node(solver, node, x);
        for (int d = 0; d < info.mesh->dim; d++) fvdeg__files_put(file, x[d], ',');
        for (int s = 0; s < info.species; s++) fvdeg__files_put(file, *value++, s + 1 < info.species ? ',' : '\n');
    }
    return fvdeg__files_flush(file, err);
}

// Starts an array; of reals if type is null.
static void fvdeg__files_vtu_array(FILE *file, const char *type, const char *name, const char *more) {
    if (!type) type = sizeof(fvdeg_real) < sizeof(double) ? "Float32" : "Float64";
    fprintf(file, "<DataArray type=\"%s\" Name=\"", type);
    for (; *name; name++) {
        if (strchr("<>&\"\t\n\r", *name)) fprintf(file, "&#%d;", *name);
        else fputc((unsigned char)*name < ' ' ? '?' : *name, file);
    }
    fprintf(file, "\"%s format=\"ascii\">\n", more);
}

// One array per species, over the cells or the vertices. A vertex of no cell is given 0.
static void fvdeg__files_vtu_values(FILE *file, const fvdeg_solver *solver, const fvdeg_info *info) {
    const fvdeg_real *values = fvdeg_values(solver);
    for (int s = 0; s < info->species; s++) {
        fvdeg__files_vtu_array(file, NULL, fvdeg_species_name(solver, s), "");
        for (int i = 0; i < (info->in_cells ? info->mesh->cells : info->mesh->vertices); i++) {
            int node = info->in_cells ? i : fvdeg_vertex_node(solver, i);
            fvdeg__files_put(file, node < 0 ? 0 : values[(size_t)node * (size_t)info->species + (size_t)s], '\n');
        }
        fputs("</DataArray>\n", file);
    }
}

// The arrays that describe the cells. VTK turns a prism's triangles the other way than Gmsh.
static void fvdeg__files_vtu_cells(FILE *file, const fvdeg_mesh *mesh) {
    static const unsigned char types[3][9] = {{0, 0, 3}, {0, 0, 0, 5, 9}, {0, 0, 0, 0, 10, 14, 13, 0, 12}};
    static const char names[3][13] = {"connectivity", "offsets", "types"};
    for (int array = 0; array < 3; array++) {
        fvdeg__files_vtu_array(file, array < 2 ? "Int32" : "UInt8", names[array], "");
        for (int c = 0, offset = 0; c < mesh->cells; c++) {
            int v[FVDEG_MAX_CORNERS], n = fvdeg_mesh_cell(mesh, c, v);
            int type = mesh->dim == 2 && n > 4 ? 7 : types[mesh->dim - 1][n];
            for (int i = 0; !array && i < n; i++)
                fprintf(file, "%d%c", v[type == 13 ? i / 3 * 3 + 2 * i % 3 : i], i + 1 < n ? ' ' : '\n');
            if (array) fprintf(file, "%d\n", array == 1 ? offset += n : type);
        }
        fputs("</DataArray>\n", file);
    }
}

FVDEG_API fvdeg_status fvdeg_write_vtu(const fvdeg_solver *solver, FILE *file, fvdeg_error *err) {
    fvdeg_info info;
    FVDEG__REQUIRE(solver && file, "the %s is null", solver ? "file" : "solver");
    info = fvdeg_describe(solver);
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"0.1\" "
          "byte_order=\"LittleEndian\">\n<UnstructuredGrid>\n<FieldData>\n",
          file);
    fvdeg__files_vtu_array(file, NULL, "TimeValue", " NumberOfTuples=\"1\"");
    fvdeg__files_put(file, fvdeg_time(solver), '\n');
    fprintf(file,
            "</DataArray>\n</FieldData>\n<Piece NumberOfPoints=\"%d\" "
            "NumberOfCells=\"%d\">\n<Points>\n",
            info.mesh->vertices, info.mesh->cells);
    fvdeg__files_vtu_array(file, NULL, "points", " NumberOfComponents=\"3\"");
    for (int v = 0; v < info.mesh->vertices; v++) {
        fvdeg_real x[3];
        fvdeg_mesh_vertex(info.mesh, v, x);
        for (int d = 0; d < 3; d++) fvdeg__files_put(file, x[d], d < 2 ? ' ' : '\n');
    }
    fputs("</DataArray>\n</Points>\n<Cells>\n", file);
    fvdeg__files_vtu_cells(file, info.mesh);
    fputs("</Cells>\n<PointData>\n", file);
    if (!info.in_cells) fvdeg__files_vtu_values(file, solver, &info);
    fputs("</PointData>\n<CellData>\n", file);
    if (info.in_cells) fvdeg__files_vtu_values(file, solver, &info);
    fvdeg__files_vtu_array(file, "Int32", "region", "");
    for (int c = 0; c < info.mesh->cells; c++) fprintf(file, "%d\n", info.mesh->region[c]);
    fputs("</DataArray>\n</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", file);
    return fvdeg__files_flush(file, err);
}
#endif

// >>end ===========================================================================================

#endif // FVDEG_IMPLEMENTATION

/*
fvdeg is offered under two licences. Take whichever you prefer.

A. The MIT licence

Copyright (c) 2026 The fvdeg developers

Permission is hereby granted, free of charge, to any person obtaining a copy of this software and
associated documentation files (the "Software"), to deal in the Software without restriction,
including without limitation the rights to use, copy, modify, merge, publish, distribute,
sublicense, and/or sell copies of the Software, and to permit persons to whom the Software is
furnished to do so, subject to the following conditions:

The above copyright notice and this permission notice shall be included in all copies or
substantial portions of the Software.

THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR IMPLIED, INCLUDING BUT
NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY, FITNESS FOR A PARTICULAR PURPOSE AND
NONINFRINGEMENT. IN NO EVENT SHALL THE AUTHORS OR COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM,
DAMAGES OR OTHER LIABILITY, WHETHER IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING FROM, OUT
OF OR IN CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER DEALINGS IN THE SOFTWARE.

B. The public domain

The authors dedicate this software to the public domain, and give up all copyright and related
rights in it, for good and as far as the law allows. Anyone may copy, change, publish, use, compile,
sell or distribute it, as source or in binary form, for any purpose and by any means, with or
without this notice. The disclaimer above applies here too.
*/
