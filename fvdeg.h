/* fvdeg.h - finite volumes for nonlinear, degenerate convection-diffusion */

#ifndef FVDEG_H
#define FVDEG_H

#include <math.h>
#include <stddef.h>
#ifndef FVDEG_NO_STDIO
#include <stdio.h>
#endif

#define FVDEG_VERSION_MAJOR 0
#define FVDEG_VERSION_MINOR 9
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
    size_t scratch; // kept by the library: bytes that a running set-up holds besides
    size_t needed;  // kept by the library: the most that was asked for, granted or not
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
    fvdeg_real p[4];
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
    fvdeg_real theta_r, theta_s; // residual and saturated water content
    fvdeg_real alpha;            // 1/length; Brooks-Corey: 1/(air-entry suction)
    fvdeg_real n;                // van Genuchten's n > 1; Brooks-Corey: the pore-size index
    fvdeg_real ks;               // saturated conductivity
    fvdeg_real tortuosity;       // Mualem's l; 0 means 0.5 (Brooks-Corey: 1)
    fvdeg_real air_entry;        // van Genuchten: a suction >= 0 up to which the soil stays full
    fvdeg_real storage;          // specific storage: storage * head is added to theta at head > 0
    const fvdeg_real *table;     // fvdeg_soil_table: rows (head, theta, k), head increasing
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
    // Private: the turning points of f that were found between seen_lo and seen_hi.
    fvdeg_real seen_lo, seen_hi, turn[6];
    int turns;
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
typedef fvdeg_flux fvdeg_flux_fn(fvdeg_laws *laws, const fvdeg_sample *a, const fvdeg_sample *b,
                                 fvdeg_real q, fvdeg_real h);

FVDEG_API fvdeg_flux_fn fvdeg_local_dirichlet;    // exact for the steady 1D problem; monotone
FVDEG_API fvdeg_flux_fn fvdeg_upwind;             // monotone if f is nondecreasing
FVDEG_API fvdeg_flux_fn fvdeg_godunov;            // monotone
FVDEG_API fvdeg_flux_fn fvdeg_engquist_osher;     // monotone
FVDEG_API fvdeg_flux_fn fvdeg_lax_friedrichs;     // monotone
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
// Halves every edge. Tags and names carry over, and a box stays a box.
FVDEG_API fvdeg_mesh *fvdeg_mesh_refine(const fvdeg_mesh *mesh, fvdeg_error *err);
// Cuts every cell into simplices, conformingly and with the same vertices.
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
FVDEG_API fvdeg_status fvdeg_mesh_tag_region(fvdeg_mesh *mesh, int tag, const char *name,
                                             fvdeg_predicate *where, void *user, fvdeg_error *err);
FVDEG_API fvdeg_status fvdeg_mesh_tag_boundary(fvdeg_mesh *mesh, int tag, const char *name,
                                               fvdeg_predicate *where, void *user,
                                               fvdeg_error *err);

typedef struct fvdeg_mesh_info {
    int dimension, vertices, cells;
    int boundary_facets; // facets of exactly one cell
    int groups;          // regions and boundaries together
    fvdeg_real measure;  // length, area or volume
    fvdeg_real lo[3], hi[3];
} fvdeg_mesh_info;

FVDEG_API fvdeg_mesh_info fvdeg_mesh_describe(const fvdeg_mesh *mesh);
FVDEG_API fvdeg_group fvdeg_mesh_group(const fvdeg_mesh *mesh, int index); // the mesh owns the name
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
    int faces, negative_faces;    // of the Voronoi volumes
    int negative_after_flips;     // those that remain when a 2D mesh is mended
    fvdeg_real worst_face;        // the lowest face measure over edge length^(dimension - 1)
    fvdeg_real worst_face_at[3];  // the middle of that edge
    fvdeg_real non_orthogonality; // degrees between a facet's normal and the line of cell centres
    fvdeg_real non_orthogonal_at[3]; // the middle of the worst facet
    int cells_admissible;            // nonzero: fvdeg_cells accepts the mesh
} fvdeg_quality;

FVDEG_API fvdeg_status fvdeg_mesh_quality(const fvdeg_mesh *mesh, fvdeg_quality *quality,
                                          fvdeg_error *err);

// >>linear ----------------------------------------------------------------------------------------

// A sparse matrix of n x n blocks, each block x block and stored by rows. Beside the diagonal it
// has, for each pair p = (i, j) with i != j, the blocks (i, j) at off[2p] and (j, i) at off[2p + 1].
// Pairs come in any order, and repeated ones add up.
typedef struct fvdeg_matrix {
    int n, block, pairs; // block 0 means 1
    const int *pair;
    fvdeg_real *diagonal, *off;
    int dimension;            // optional, to find an ordering sooner:
    const fvdeg_real *points; // dimension coordinates for each of the n nodes
} fvdeg_matrix;

// A solver for one matrix, which it borrows: the pattern stays, the values may change. To plug in
// your own, put this struct first in yours.
typedef struct fvdeg_linear_solver {
    const char *name;
    // Takes in the matrix's current values. They must then stay until the last solve.
    fvdeg_status (*factor)(struct fvdeg_linear_solver *self, fvdeg_error *err);
    // Replaces the right-hand side x with the solution. An iterative solver may stop when the
    // residual has fallen by the factor tolerance; 0 asks for all that the precision allows.
    fvdeg_status (*solve)(struct fvdeg_linear_solver *self, fvdeg_real *x, fvdeg_real tolerance,
                          fvdeg_error *err);
    void (*free)(struct fvdeg_linear_solver *self);
    long factorisations, iterations; // counters
    size_t fill;                     // entries of L and U, the diagonal once
} fvdeg_linear_solver;

// Analyses the pattern and takes all memory. The library's own solvers ignore user.
typedef fvdeg_linear_solver *fvdeg_linear_fn(const fvdeg_matrix *matrix, fvdeg_memory *memory,
                                             void *user, fvdeg_error *err);

FVDEG_API fvdeg_linear_fn fvdeg_tridiagonal; // block 1, and pair p must be (p, p + 1)
FVDEG_API fvdeg_linear_fn fvdeg_band_lu;
FVDEG_API fvdeg_linear_fn fvdeg_sparse_lu;   // supernodal, under nested dissection
FVDEG_API fvdeg_linear_fn fvdeg_krylov;      // iterative, with incomplete LU and multigrid
FVDEG_API fvdeg_linear_fn fvdeg_auto_linear; // chooses among them, and reuses factors

// >>models ----------------------------------------------------------------------------------------

// The velocity q: the first of these that is set. With none, soils feel gravity and nothing else
// moves.
typedef struct fvdeg_velocity {
    const fvdeg_real *face_fluxes; // borrowed: what fvdeg_face_fluxes gave for the same volumes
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
    int cell_means;    // nonzero: initial and source are averaged over each volume, not sampled
    fvdeg_model model; // unset: the scalar equation

    fvdeg_volumes_fn *volumes;      // null: chosen to suit the mesh and the tensors
    fvdeg_flux_fn *flux;            // null: fvdeg_local_dirichlet
    fvdeg_element_fn *element_flux; // barycentric volumes: does the diffusion in place of flux
    fvdeg_real flux_tolerance;      // see fvdeg_laws.tolerance
    int insist;                     // nonzero: use the named volumes even where they are unfit

    fvdeg_stepping time;
    fvdeg_real newton_tolerance; // of a fixed step or steady state, relative; 0: near rounding
    int iterations_per_call;     // > 0: return FVDEG_UNFINISHED after that many
    fvdeg_linear_fn *linear;     // null: fvdeg_auto_linear
    void *linear_user;
    fvdeg_memory *memory;
} fvdeg_problem;

// >>species ---------------------------------------------------------------------------------------

// >>twophase --------------------------------------------------------------------------------------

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
FVDEG_API fvdeg_status fvdeg_advance_by(fvdeg_solver *solver, fvdeg_real duration,
                                        fvdeg_error *err);
// Goes on with an advance that returned FVDEG_UNFINISHED or FVDEG_STOPPED.
FVDEG_API fvdeg_status fvdeg_resume(fvdeg_solver *solver, fvdeg_error *err);
// Replaces the state, which is the guess, with the steady one for the data at the current time.
FVDEG_API fvdeg_status fvdeg_steady(fvdeg_solver *solver, fvdeg_error *err);

// >>solver ----------------------------------------------------------------------------------------

FVDEG_API fvdeg_solver *fvdeg_create(const fvdeg_problem *problem, fvdeg_error *err);
// For firmware: links little beyond what the problem names. See the manual for what it leaves out.
FVDEG_API fvdeg_solver *fvdeg_create_lean(const fvdeg_problem *problem, fvdeg_error *err);
FVDEG_API void fvdeg_free(fvdeg_solver *solver); // accepts null

// Changes between steps. What they add to the mass is booked, so the balance still closes.
FVDEG_API fvdeg_status fvdeg_set_values(fvdeg_solver *solver, const fvdeg_real *values,
                                        fvdeg_error *err);
// Replaces the data, rate and limit of boundaries[index]; its facets and condition stay.
FVDEG_API fvdeg_status fvdeg_set_boundary(fvdeg_solver *solver, int index,
                                          const fvdeg_boundary *boundary, fvdeg_error *err);
// Replaces materials[index], or material if index is -1; its region and tensor stay.
FVDEG_API fvdeg_status fvdeg_set_material(fvdeg_solver *solver, int index,
                                          const fvdeg_material *material, fvdeg_error *err);

// Saves state, time and accumulated fluxes, if size suffices; returns the bytes that they take.
FVDEG_API size_t fvdeg_save(const fvdeg_solver *solver, void *bytes, size_t size);
// Sets them again, in a solver made from the same problem.
FVDEG_API fvdeg_status fvdeg_restore(fvdeg_solver *solver, const void *bytes, size_t size,
                                     fvdeg_error *err);

// For an outside integrator: the residual, at the trial values and the time t + dt, of an implicit
// Euler step from the current state (dt = FVDEG_INF: of the steady equation). Both arrays have
// nodes * species entries. If jacobian is not null it is pointed to the solver's own matrix, which
// holds until the solver is next used.
FVDEG_API fvdeg_status fvdeg_residual(fvdeg_solver *solver, const fvdeg_real *values, fvdeg_real dt,
                                      fvdeg_real *residual, const fvdeg_matrix **jacobian,
                                      fvdeg_error *err);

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
FVDEG_API fvdeg_status fvdeg_probe(const fvdeg_solver *solver, const fvdeg_real *x,
                                   fvdeg_real *values, fvdeg_error *err);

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
    fvdeg_real rate;  // into the domain, at the end of the last step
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
FVDEG_API fvdeg_norms fvdeg_distance(const fvdeg_solver *solver, const fvdeg_field *exact,
                                     int species);

// The nodes that a face joins; to is -1 on the boundary.
typedef struct fvdeg_face {
    int from, to;
} fvdeg_face;

FVDEG_API fvdeg_face fvdeg_face_at(const fvdeg_solver *solver, int face);
// Writes the amount per time that crosses each face in that direction.
FVDEG_API fvdeg_status fvdeg_face_fluxes(fvdeg_solver *solver, int species, fvdeg_real *fluxes,
                                         fvdeg_error *err);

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
FVDEG_API fvdeg_status fvdeg_audit(fvdeg_solver *solver, int species, fvdeg_audit_report *report,
                                   fvdeg_error *err);
// Compares the Jacobian, and so every slope you supplied, with differences near the current state.
FVDEG_API fvdeg_status fvdeg_check_slopes(fvdeg_solver *solver, fvdeg_error *err);

// >>files -----------------------------------------------------------------------------------------

#ifndef FVDEG_NO_STDIO
// Reads Gmsh 2.2 and 4.1 (ASCII or binary), FVCA5 typ1 and typ2, or Triangle and TetGen (name any
// one of the set's files).
FVDEG_API fvdeg_mesh *fvdeg_mesh_read(const char *path, fvdeg_memory *memory, fvdeg_error *err);

// The contents of a file; name tells the members of a Triangle or TetGen set apart by its ending.
typedef struct fvdeg_file {
    const char *name;
    const void *bytes;
    size_t size;
} fvdeg_file;

FVDEG_API fvdeg_mesh *fvdeg_mesh_parse(const fvdeg_file *files, int count, fvdeg_memory *memory,
                                       fvdeg_error *err);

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
FVDEG__INLINE fvdeg_real fvdeg__exp(fvdeg_real x) { return FVDEG__MATH(exp)(x); }
FVDEG__INLINE fvdeg_real fvdeg__log(fvdeg_real x) { return FVDEG__MATH(log)(x); }
FVDEG__INLINE fvdeg_real fvdeg__min(fvdeg_real a, fvdeg_real b) { return a < b ? a : b; }
FVDEG__INLINE fvdeg_real fvdeg__max(fvdeg_real a, fvdeg_real b) { return a > b ? a : b; }
FVDEG__INLINE int fvdeg__finite(fvdeg_real x) { return fvdeg__abs(x) <= FVDEG__HUGE; }

// A NaN stays one.
FVDEG__INLINE fvdeg_real fvdeg__clamp(fvdeg_real x, fvdeg_real lo, fvdeg_real hi) {
    return fvdeg__min(hi, fvdeg__max(lo, x));
}

// The range with "no bounds" spelled out.
static inline fvdeg_range fvdeg__bounds(fvdeg_range range) {
    if (range.lo == range.hi) range.lo = -FVDEG_INF, range.hi = FVDEG_INF;
    return range;
}

static inline fvdeg_real fvdeg__field_at(const fvdeg_field *field, const fvdeg_real *x,
                                         fvdeg_real t) {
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
#define FVDEG__FAIL(err, status, ...)                                                              \
    (0 ? fvdeg__say(err, status, __VA_ARGS__) : fvdeg__status(err, status))
#else
#define FVDEG__FAIL(err, status, ...) (fvdeg__say(err, status, __VA_ARGS__), status)
#endif

// Returns FVDEG_BAD_INPUT from the calling function unless the condition holds.
#define FVDEG__REQUIRE(condition, ...)                                                             \
    do {                                                                                           \
        if (!(condition)) return FVDEG__FAIL(err, FVDEG_BAD_INPUT, __VA_ARGS__);                   \
    } while (0)

// Passes a failure on to the caller.
#define FVDEG__TRY(call)                                                                           \
    do {                                                                                           \
        fvdeg_status fvdeg__tried = (call);                                                        \
        if (fvdeg__tried != FVDEG_OK) return fvdeg__tried;                                         \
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
    } else if (held + bytes <= memory->size / align * align &&
               (uintptr_t)memory->buffer % align == 0) {
        size_t at = pool->is_scratch ? memory->size / align * align - memory->scratch
                                     : memory->used - bytes;
        block = memset((char *)memory->buffer + at, 0, bytes);
    }
    pool->failed = !block;
    return block;
}

// count items, or count times each, of a type. Negative counts are refused as too large.
#define FVDEG__TAKE(pool, type, count)                                                             \
    ((type *)fvdeg__pool_take(pool, (size_t)(count), sizeof(type)))
#define FVDEG__TAKE_EACH(pool, type, count, each)                                                  \
    ((type *)fvdeg__pool_take(pool, (size_t)(count), (size_t)(each) * sizeof(type)))

static fvdeg_status fvdeg__pool_check(const fvdeg__pool *pool, fvdeg_error *err) {
    const fvdeg_memory *memory = pool->memory;
    if (!pool->failed) return FVDEG_OK;
    if (!memory || !memory->buffer)
        return FVDEG__FAIL(err, FVDEG_NO_MEMORY, "out of memory on the way to %z bytes or more",
                           memory ? memory->needed : pool->bytes);
    if ((uintptr_t)memory->buffer % sizeof(void *) ||
        (uintptr_t)memory->buffer % sizeof(fvdeg_real))
        return FVDEG__FAIL(err, FVDEG_NO_MEMORY, "memory.buffer is not aligned");
    return FVDEG__FAIL(err, FVDEG_NO_MEMORY, "the buffer has %z bytes, and needs at least %z",
                       memory->size, memory->needed);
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
    if (pool.is_scratch) memory->scratch -= pool.bytes;
    else if (!memory->buffer || memory->used == pool.start + pool.bytes) memory->used -= pool.bytes;
}

// >>laws ==========================================================================================

// >>fluxes ========================================================================================

// >>mesh ==========================================================================================

// >>volumes =======================================================================================

// >>linear ========================================================================================

// >>models ========================================================================================

// >>species =======================================================================================

// >>twophase ======================================================================================

// >>newton ========================================================================================

// >>time ==========================================================================================

// >>solver ========================================================================================

// >>results =======================================================================================

// >>files =========================================================================================

// >>end ===========================================================================================

#endif // FVDEG_IMPLEMENTATION
