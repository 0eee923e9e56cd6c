// A linear solver of your own: hypre's GMRES with BoomerAMG takes the place of the built-in one, and
// the two results are compared. `make hypre` builds and runs it, as one MPI process.
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <mpi.h>
#include <stdlib.h>

typedef struct {
    fvdeg_linear_solver base; // first, so that a pointer to it is a pointer to the whole
    const fvdeg_matrix *matrix;
    MPI_Comm comm;
    HYPRE_BigInt rows;
    HYPRE_IJMatrix a;
    HYPRE_IJVector b, x;
    void *parallel_a, *parallel_b, *parallel_x; // the same three, as hypre's solvers take them
    HYPRE_Solver gmres, amg;
} boomeramg;

// Turns hypre's error flag into a status. After FVDEG_SINGULAR, fvdeg tries an easier system.
static fvdeg_status outcome(const char *what, fvdeg_error *err) {
    const HYPRE_Int flag = HYPRE_GetError();
    const fvdeg_status status = flag ? FVDEG_SINGULAR : FVDEG_OK;
    HYPRE_ClearAllErrors();
    if (err) err->status = status;
    if (err && flag) snprintf(err->text, sizeof err->text, "hypre's %s failed with the flag %d", what, (int)flag);
    return status;
}

static void add_block(const boomeramg *s, int i, int j, const double *entries) {
    const int size = s->matrix->block ? s->matrix->block : 1;
    for (int k = 0; k < size * size; k++) {
        const HYPRE_BigInt row = i * size + k / size, column = j * size + k % size;
        HYPRE_IJMatrixAddToValues(s->a, 1, &(HYPRE_Int){1}, &row, &column, &entries[k]);
    }
}

// Copies the matrix's current values, and builds the multigrid hierarchy.
static fvdeg_status factor(fvdeg_linear_solver *self, fvdeg_error *err) {
    boomeramg *s = (boomeramg *)self;
    const fvdeg_matrix *m = s->matrix;
    const size_t block = m->block ? (size_t)m->block * m->block : 1;
    if (s->a) HYPRE_IJMatrixDestroy(s->a);
    HYPRE_IJMatrixCreate(s->comm, 0, s->rows - 1, 0, s->rows - 1, &s->a);
    HYPRE_IJMatrixSetObjectType(s->a, HYPRE_PARCSR);
    HYPRE_IJMatrixInitialize(s->a);
    for (int i = 0; i < m->n; i++) add_block(s, i, i, m->diagonal + i * block);
    for (int k = 0; k < 2 * m->pairs; k++) add_block(s, m->pair[k], m->pair[k ^ 1], m->off + k * block);
    HYPRE_IJMatrixAssemble(s->a);
    HYPRE_IJMatrixGetObject(s->a, &s->parallel_a);
    HYPRE_ParCSRGMRESSetup(s->gmres, s->parallel_a, s->parallel_b, s->parallel_x);
    self->factorisations++;
    return outcome("set-up", err);
}

static fvdeg_status solve(fvdeg_linear_solver *self, double *x, double tolerance, fvdeg_error *err) {
    const boomeramg *s = (boomeramg *)self;
    HYPRE_Int iterations = 0;
    HYPRE_IJVectorSetValues(s->b, s->rows, NULL, x);
    HYPRE_ParVectorSetConstantValues(s->parallel_x, 0);
    HYPRE_ParCSRGMRESSetTol(s->gmres, fmax(tolerance, 1e-12));
    HYPRE_ParCSRGMRESSolve(s->gmres, s->parallel_a, s->parallel_b, s->parallel_x);
    HYPRE_ParCSRGMRESGetNumIterations(s->gmres, &iterations);
    HYPRE_IJVectorGetValues(s->x, s->rows, NULL, x);
    self->iterations += iterations;
    return outcome("GMRES", err);
}

static void release(fvdeg_linear_solver *self) {
    boomeramg *s = (boomeramg *)self;
    HYPRE_ParCSRGMRESDestroy(s->gmres), HYPRE_BoomerAMGDestroy(s->amg);
    HYPRE_IJVectorDestroy(s->b), HYPRE_IJVectorDestroy(s->x);
    if (s->a) HYPRE_IJMatrixDestroy(s->a);
    free(s);
}

static HYPRE_IJVector make_vector(const boomeramg *s, void **parallel) {
    HYPRE_IJVector v;
    HYPRE_IJVectorCreate(s->comm, 0, s->rows - 1, &v);
    HYPRE_IJVectorSetObjectType(v, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(v);
    HYPRE_IJVectorAssemble(v);
    HYPRE_IJVectorGetObject(v, parallel);
    return v;
}

// The fvdeg_linear_fn; user points to the communicator.
static fvdeg_linear_solver *make_boomeramg(const fvdeg_matrix *matrix, fvdeg_memory *memory, void *user,
                                           fvdeg_error *err) {
    const int block = matrix->block ? matrix->block : 1;
    boomeramg *s = malloc(sizeof *s);
    (void)memory; // hypre has its own allocator
    if (err) *err = s ? (fvdeg_error){FVDEG_OK, ""} : (fvdeg_error){FVDEG_NO_MEMORY, "no memory for BoomerAMG"};
    if (!s) return NULL;
    *s = (boomeramg){.base = {.name = "BoomerAMG", .factor = factor, .solve = solve, .free = release},
                     .matrix = matrix,
                     .comm = *(MPI_Comm *)user,
                     .rows = matrix->n * block};
    s->b = make_vector(s, &s->parallel_b), s->x = make_vector(s, &s->parallel_x);
    HYPRE_BoomerAMGCreate(&s->amg);
    HYPRE_BoomerAMGSetNumFunctions(s->amg, block);
    HYPRE_BoomerAMGSetMaxIter(s->amg, 1); // as a preconditioner: one cycle, and no test
    HYPRE_BoomerAMGSetTol(s->amg, 0);
    HYPRE_ParCSRGMRESCreate(s->comm, &s->gmres);
    HYPRE_ParCSRGMRESSetKDim(s->gmres, 30);
    HYPRE_ParCSRGMRESSetPrecond(s->gmres, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, s->amg);
    return &s->base;
}

// The steady state of div(q u - grad u^2) = 20, with u = 0.2 on the boundary.
static fvdeg_solver *steady_state(const fvdeg_mesh *mesh, fvdeg_linear_fn *linear, void *user) {
    const fvdeg_boundary wall = {.condition = FVDEG_DIRICHLET, .data.value = 0.2};
    fvdeg_error err;
    fvdeg_solver *solver = fvdeg_create(&(fvdeg_problem){.mesh = mesh,
                                                         .material = {.phi = fvdeg_power(2), .source.value = 20},
                                                         .velocity.value = {8, 4, 2},
                                                         .boundaries = &wall,
                                                         .boundary_count = 1,
                                                         .initial.value = 0.2,
                                                         .linear = linear,
                                                         .linear_user = user},
                                        &err);
    if (!solver || fvdeg_steady(solver, &err)) {
        fprintf(stderr, "%s\n", err.text);
        fvdeg_free(solver);
        return NULL;
    }
    const fvdeg_counters count = fvdeg_count(solver);
    printf("%s: %ld Newton and %ld linear iterations, largest u %.10f\n", fvdeg_describe(solver).linear,
           count.newton_iterations, count.linear_iterations, fvdeg_integrate(solver, 0, 0).max);
    return solver;
}

int main(int argc, char **argv) {
    MPI_Comm comm = MPI_COMM_SELF;
    double difference = INFINITY;
    MPI_Init(&argc, &argv), HYPRE_Init();
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1, 1, 1}, .cells = {32, 32, 32}}, NULL);
    fvdeg_solver *built_in = steady_state(mesh, NULL, NULL), *plugged = steady_state(mesh, make_boomeramg, &comm);
    if (built_in && plugged) {
        const int n = fvdeg_describe(plugged).unknowns;
        difference = 0;
        for (int i = 0; i < n; i++)
            difference = fmax(difference, fabs(fvdeg_values(plugged)[i] - fvdeg_values(built_in)[i]));
        printf("Over %d unknowns, the two differ by at most %.1e.\n", n, difference);
    }
    fvdeg_free(built_in), fvdeg_free(plugged), fvdeg_mesh_free(mesh);
    HYPRE_Finalize(), MPI_Finalize();
    return difference < 1e-9 ? EXIT_SUCCESS : EXIT_FAILURE;
}
