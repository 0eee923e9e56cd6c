// One run of CVODE. The matrix I - gamma J is formed here, since the installed library's matrix
// operations are as unoptimised as its vectors.
#include "peer.h"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_spbcgs.h>
#include <sunlinsol/sunlinsol_spgmr.h>

enum { KRYLOV_LIMIT = 50 }; // iterations in one solve

typedef struct {
    const peer_ode *ode;
    const peer_setting *setting;
    double *kept, *current, *factors; // the Jacobian of the last set-up, that of this iterate, and L and U
} state;

static int rate(double t, N_Vector u, N_Vector du, void *user) {
    const peer_ode *ode = ((state *)user)->ode;
    ode->rate(ode->user, NV_DATA_S(u), NV_DATA_S(du));
    return (void)t, 0;
}

static int prepare(double t, N_Vector u, N_Vector du, int reuse, int *renewed, double gamma, void *user) {
    const state *s = user;
    const sparse_pattern *p = &s->ode->pattern;
    if (!reuse) s->ode->jacobian(s->ode->user, NV_DATA_S(u), s->kept);
    *renewed = !reuse;
    if (s->setting->preconditioner == PEER_JACOBI) {
        for (int i = 0; i < p->n; i++) s->factors[i] = 1 / (1 - gamma * s->kept[p->diagonal[i]]);
    } else {
        sparse_shift(p, gamma, s->kept, s->factors);
        if (s->setting->solver > PEER_BAND)
            sparse_ilu(p, s->setting->preconditioner == PEER_MILU ? 0.95 : 0, s->factors);
    }
    return (void)t, (void)du, 0;
}

static int precondition(double t, N_Vector u, N_Vector du, N_Vector r, N_Vector z, double gamma, double delta, int side,
                        void *user) {
    const state *s = user;
    const sparse_pattern *p = &s->ode->pattern;
    if (s->setting->preconditioner != PEER_JACOBI) sparse_ilu_solve(p, s->factors, NV_DATA_S(r), NV_DATA_S(z));
    else
        for (int i = 0; i < p->n; i++) NV_Ith_S(z, i) = s->factors[i] * NV_Ith_S(r, i);
    return (void)t, (void)u, (void)du, (void)gamma, (void)delta, (void)side, 0;
}

static int prepare_product(double t, N_Vector u, N_Vector du, void *user) {
    const state *s = user;
    if (s->setting->product == PEER_EXACT && !s->ode->times) s->ode->jacobian(s->ode->user, NV_DATA_S(u), s->current);
    return (void)t, (void)du, 0;
}

static int product(N_Vector v, N_Vector result, double t, N_Vector u, N_Vector du, void *user, N_Vector work) {
    const state *s = user;
    const int exact = s->setting->product == PEER_EXACT;
    if (exact && s->ode->times) s->ode->times(s->ode->user, NV_DATA_S(u), NV_DATA_S(v), NV_DATA_S(result));
    else sparse_times(&s->ode->pattern, exact ? s->current : s->kept, NV_DATA_S(v), NV_DATA_S(result));
    return (void)t, (void)du, (void)work, 0;
}

static int form_matrix(double t, N_Vector u, N_Vector du, SUNMatrix m, int reuse, int *renewed, double gamma,
                       void *user, N_Vector a, N_Vector b, N_Vector c) {
    const state *s = user;
    const sparse_pattern *p = &s->ode->pattern;
    prepare(t, u, du, reuse, renewed, gamma, user);
    if (s->setting->solver == PEER_KLU) {
        for (int i = 0; i <= p->n; i++) SM_INDEXPTRS_S(m)[i] = p->start[i];
        for (int k = 0; k < p->start[p->n]; k++) SM_INDEXVALS_S(m)[k] = p->column[k], SM_DATA_S(m)[k] = s->factors[k];
    } else if (s->setting->solver == PEER_BAND) {
        for (int i = 0; i < p->n; i++)
            for (int k = p->start[i]; k < p->start[i + 1]; k++) SM_ELEMENT_B(m, i, p->column[k]) = s->factors[k];
    }
    return (void)a, (void)b, (void)c, 0;
}

static SUNLinearSolver_Type direct(SUNLinearSolver solver) { return (void)solver, SUNLINEARSOLVER_DIRECT; }

static int tridiagonal(SUNLinearSolver solver, SUNMatrix m, N_Vector x, N_Vector b, double tolerance) {
    const state *s = solver->content;
    sparse_tridiagonal_solve(s->ode->pattern.n, s->factors, NV_DATA_S(b), NV_DATA_S(x));
    return (void)m, (void)tolerance, 0;
}

static SUNLinearSolver attach_direct(void *cvode, state *s, N_Vector u, SUNMatrix *m) {
    const sparse_pattern *p = &s->ode->pattern;
    SUNLinearSolver solver;
    *m = s->setting->solver == PEER_KLU ? SUNSparseMatrix(p->n, p->n, p->start[p->n], CSR_MAT, u->sunctx)
                                        : SUNBandMatrix(p->n, 1, 1, u->sunctx);
    if (s->setting->solver == PEER_KLU) {
        solver = SUNLinSol_KLU(u, *m, u->sunctx);
        SUNLinSol_KLUSetOrdering(solver, 0); // AMD, which halves the time of the default
    } else if (s->setting->solver == PEER_BAND) {
        solver = SUNLinSol_Band(u, *m, u->sunctx);
    } else {
        solver = SUNLinSolNewEmpty(u->sunctx);
        solver->content = s, solver->ops->gettype = direct, solver->ops->solve = tridiagonal;
    }
    bench_require(!CVodeSetLinearSolver(cvode, solver, *m) && !CVodeSetLinSysFn(cvode, form_matrix),
                  "CVODE refused the direct solver");
    return solver;
}

static SUNLinearSolver attach_krylov(void *cvode, const peer_setting *setting, N_Vector u) {
    const int side = !setting->preconditioner ? SUN_PREC_NONE : setting->right ? SUN_PREC_RIGHT : SUN_PREC_LEFT;
    SUNLinearSolver solver =
        (setting->solver == PEER_GMRES ? SUNLinSol_SPGMR : SUNLinSol_SPBCGS)(u, side, KRYLOV_LIMIT, u->sunctx);
    bench_require(!CVodeSetLinearSolver(cvode, solver, NULL), "CVODE refused the Krylov solver");
    if (setting->preconditioner) CVodeSetPreconditioner(cvode, prepare, precondition);
    if (setting->product != PEER_DIFFERENCES) CVodeSetJacTimes(cvode, prepare_product, product);
    CVodeSetEpsLin(cvode, setting->forcing);
    return solver;
}

static race_run integrate(void *cvode, const state *s, double tolerance, N_Vector u) {
    race_run run = {0};
    double t;
    CVodeSStolerances(cvode, tolerance, tolerance * s->ode->scale);
    CVodeSetMaxOrd(cvode, s->setting->order);
    CVodeSetLSetupFrequency(cvode, s->setting->setup_steps);
    CVodeSetJacEvalFrequency(cvode, s->setting->setup_steps);
    CVodeSetMaxNumSteps(cvode, 20000);
    CVodeSetStopTime(cvode, s->ode->end);
    CVodeSetErrFile(cvode, NULL);
    run.error = CVode(cvode, s->ode->end, u, &t, CV_NORMAL) < 0 ? INFINITY : 0;
    CVodeGetNumSteps(cvode, &run.steps);
    CVodeGetNumNonlinSolvIters(cvode, &run.newton);
    CVodeGetNumLinSolvSetups(cvode, &run.setups);
    CVodeGetNumLinIters(cvode, &run.linear);
    return run;
}

race_run peer_solve(const peer_ode *ode, const peer_setting *setting, double tolerance, double *u) {
    const size_t entries = ode->pattern.start[ode->pattern.n];
    double *store = bench_zeroed(3 * entries, sizeof *store);
    state s = {ode, setting, store, store + entries, store + 2 * entries};
    SUNContext context = NULL;
    SUNMatrix matrix = NULL;
    bench_require(!SUNContext_Create(NULL, &context), "SUNDIALS did not start");
    N_Vector vector = N_VMake_Serial(ode->pattern.n, u, context);
    void *cvode = CVodeCreate(CV_BDF, context);
    if (!setting->as_installed) peer_use_own_operations(vector);
    bench_require(!CVodeInit(cvode, rate, ode->start, vector) && !CVodeSetUserData(cvode, &s), "CVODE did not start");
    SUNLinearSolver solver = setting->solver < PEER_GMRES ? attach_direct(cvode, &s, vector, &matrix)
                                                          : attach_krylov(cvode, setting, vector);
    const race_run run = integrate(cvode, &s, tolerance, vector);
    CVodeFree(&cvode);
    if (setting->solver == PEER_TRIDIAGONAL) SUNLinSolFreeEmpty(solver);
    else SUNLinSolFree(solver);
    SUNMatDestroy(matrix), N_VDestroy(vector), SUNContext_Free(&context), free(store);
    return run;
}
