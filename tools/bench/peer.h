// SUNDIALS CVODE as the peer: BDF with analytic Jacobians, for du/dt = rate(u).
#ifndef PEER_H
#define PEER_H

#include "race.h"
#include "sparse.h"

#include <sundials/sundials_nvector.h>

typedef struct {
    sparse_pattern pattern;
    double start, end, scale; // the absolute tolerance is scale times the relative one
    void (*rate)(void *user, const double *u, double *rate);
    void (*jacobian)(void *user, const double *u, double *entries);
    void (*times)(void *user, const double *u, const double *v, double *product); // optional: Jacobian times v
    void *user;
} peer_ode;

typedef struct {
    enum { PEER_KLU, PEER_BAND, PEER_TRIDIAGONAL, PEER_GMRES, PEER_BICGSTAB } solver;
    enum { PEER_PLAIN, PEER_JACOBI, PEER_ILU, PEER_MILU } preconditioner;
    enum { PEER_EXACT, PEER_KEPT, PEER_DIFFERENCES } product; // kept: with the preconditioner's Jacobian
    int order;                                                // the highest
    int right;                                                // nonzero: precondition from the right
    double forcing;                                           // CVodeSetEpsLin; 0: the default, 0.05
    int setup_steps;  // the most steps between new Jacobians and factors; 0: the defaults, 51 and 20
    double loosest;   // see race_entrant
    int as_installed; // nonzero: keep the library's own vector operations
} peer_setting;

// Advances u from start to end. The result's error is 0, or infinite if CVODE gave up.
race_run peer_solve(const peer_ode *ode, const peer_setting *setting, double tolerance, double *u);

// Gives a serial vector, and so its clones, the operations of peer_vectors.c.
void peer_use_own_operations(N_Vector v);

// Sweeps each setting and prints its row. Returns the fastest, and the fastest with KLU.
typedef struct {
    race_entrant best, klu;
} peer_results;

typedef race_run peer_run_fn(const void *setting, double tolerance);

peer_results peer_race(peer_run_fn *run, const peer_setting *settings, int count, double target, double our_ms);

// Looks for a better setting than the given one, changing one choice at a time, and prints all it tries.
void peer_search(peer_run_fn *run, peer_setting setting, double target, double our_ms);

#endif
