// CVODE's settings side by side, and the search for its best.
#include "peer.h"

static void print_row(const peer_setting *s, const race_run *run, double our_ms) {
    static const char *const solvers[] = {"KLU", "band", "tridiagonal", "GMRES", "BiCGStab"};
    static const char *const preconditioners[] = {"", ", Jacobi", ", ILU", ", modified ILU"};
    static const char *const products[] = {"", ", kept Jacobian", ", differences"};
    char name[200], forcing[40] = "", setups[40] = "";
    if (s->forcing > 0) snprintf(forcing, sizeof forcing, ", EpsLin %g", s->forcing);
    if (s->setup_steps) snprintf(setups, sizeof setups, ", set-up every %d", s->setup_steps);
    snprintf(name, sizeof name, "CVODE %s%s%s%s, order %d%s%s%s", solvers[s->solver],
             preconditioners[s->preconditioner], s->right ? " (right)" : "", products[s->product], s->order, forcing,
             setups, s->as_installed ? ", vectors as installed" : "");
    race_row(name, run, our_ms);
}

peer_results peer_race(peer_run_fn *run, const peer_setting *settings, int count, double target, double our_ms) {
    peer_results r = {.best.best.ms = INFINITY, .klu.best.ms = INFINITY};
    for (const peer_setting *s = settings; s < settings + count; s++) {
        race_entrant e = {.run = run, .setting = s, .loosest = s->loosest};
        race_sweep(&e, target);
        print_row(s, &e.best, our_ms);
        if (e.best.ms < r.best.best.ms) r.best = e;
        if (s->solver == PEER_KLU && e.best.ms < r.klu.best.ms) r.klu = e;
    }
    bench_require(r.best.setting != NULL, "CVODE met the error with no setting");
    peer_setting installed = *(const peer_setting *)r.best.setting;
    race_run slow = r.best.best;
    double ms;
    installed.as_installed = 1;
    BENCH_MS(ms, slow = run(&installed, r.best.best.tolerance));
    slow.ms = ms, slow.tolerance = r.best.best.tolerance;
    print_row(&installed, &slow, our_ms);
    return r;
}

// Makes the change with this number; returns 0 if it changes nothing or does not apply.
static int vary(peer_setting *s, int change) {
    static const int steps[] = {0, 1, 5};
    static const double forcings[] = {0, 0.005, 0.015, 0.2, 0.5};
    const peer_setting old = *s;
    if (change < 4) return (s->order = change + 2) != old.order;
    if (change < 7) return (s->setup_steps = steps[change - 4]) != old.setup_steps;
    if (s->solver < PEER_GMRES) return 0;
    if (change < 11) s->preconditioner = change - 7;
    else if (change < 13) s->solver = PEER_GMRES + change - 11;
    else if (change < 16) s->product = change - 13;
    else if (change < 21) s->forcing = forcings[change - 16];
    else s->right = !s->right;
    if (!s->preconditioner && (s->product == PEER_KEPT || s->right)) return 0;
    return s->preconditioner != old.preconditioner || s->solver != old.solver || s->product != old.product ||
           s->forcing != old.forcing || s->right != old.right;
}

void peer_search(peer_run_fn *run, peer_setting setting, double target, double our_ms) {
    enum { CHANGES = 22 };
    race_run best = {.ms = INFINITY};
    for (int k = -1, idle = 0; idle < CHANGES; k++, idle++) {
        peer_setting trial = setting;
        race_entrant e = {.run = run, .setting = &trial};
        if (k >= 0 && !vary(&trial, k % CHANGES)) continue;
        race_sweep(&e, target);
        print_row(&trial, &e.best, our_ms);
        if (e.best.ms < 0.97 * best.ms) best = e.best, setting = trial, idle = 0;
    }
    print_row(&setting, &best, our_ms);
}
