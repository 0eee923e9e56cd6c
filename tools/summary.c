#include "summary.h"
#include "markup.h"

#include <string.h>

static void add(summary *s, topic about, const char *key, double value) {
    *APPEND(s->facts, s->count) = (fact){about, key, NULL, value};
}

static void add_text(summary *s, topic about, const char *key, const char *text) {
    if (text) *APPEND(s->facts, s->count) = (fact){about, key, text, 0};
}

// The second species is the pressure of two-phase flow.
static const char *key_for(const char *key, int species) { return species ? format("%s_pressure", key) : key; }

static void add_extremes(summary *s, const run *r) {
    for (int k = 0; k < r->species; k++) {
        fvdeg_integrals all = fvdeg_integrate(r->solver, 0, k);
        add(s, TOPIC_RESULT, key_for("min", k), all.min);
        add(s, TOPIC_RESULT, key_for("max", k), all.max);
        add(s, TOPIC_RESULT, key_for("mean", k), all.u / all.volume);
    }
}

static void add_probes(summary *s, const run *r) {
    double *values = TAKE(double, r->species);
    for (int i = 0; i < r->probes.count / r->dimension; i++) {
        run_probe(r, i, values);
        for (int k = 0; k < r->species; k++) add(s, TOPIC_RESULT, key_for(format("probe_%d", i + 1), k), values[k]);
    }
}

static void add_errors(summary *s, const run *r) {
    if (!r->problem->has_exact) return;
    fvdeg_norms error = fvdeg_distance(r->solver, &r->problem->exact, 0);
    add(s, TOPIC_RESULT, "error_l1", error.l1);
    add(s, TOPIC_RESULT, "error_l2", error.l2);
    add(s, TOPIC_RESULT, "error_max", error.max);
    if (!r->sums_errors) return;
    add(s, TOPIC_RESULT, "space_time_error_l1", r->space_time.l1);
    add(s, TOPIC_RESULT, "space_time_error_l2", sqrt(r->space_time.l2));
    add(s, TOPIC_RESULT, "space_time_error_max", r->space_time.max);
}

// The second phase of two-phase flow has the keys of the first, with an ending.
static void add_amount(summary *s, const char *key, const char *name, int phase, double value) {
    add(s, TOPIC_BALANCE, format("%s%s%s", key, as_key(name), phase ? "_phase2" : ""), value);
}

// Entries of one section that share its name are added up.
static void add_inflows(summary *s, const run *r, int phase) {
    const fvdeg_problem *p = &r->problem->problem;
    const char **names = r->problem->boundary_names;
    fvdeg_inflow sum = {0, 0};
    for (int i = phase; i < p->boundary_count; i += r->species) {
        fvdeg_inflow part = fvdeg_boundary_inflow(r->solver, i, phase);
        sum.rate += part.rate, sum.total += part.total;
        if (i + r->species < p->boundary_count && !strcmp(names[i], names[i + r->species])) continue;
        if (!r->problem->is_steady) add_amount(s, "inflow_", names[i], phase, sum.total);
        add_amount(s, "inflow_rate_", names[i], phase, sum.rate);
        sum = (fvdeg_inflow){0, 0};
    }
}

static void add_balance(summary *s, const run *r, int phase, int with_initial) {
    const setup *p = r->problem;
    fvdeg_balance balance = fvdeg_mass_balance(r->solver, phase);
    if (with_initial) add_amount(s, "mass_initial", "", phase, balance.initial);
    add_amount(s, "mass", "", phase, balance.mass);
    if (!p->is_steady) {
        add_amount(s, "gain", "", phase, balance.mass - balance.initial);
        add_amount(s, "inflow", "", phase, balance.inflow);
        add_amount(s, "produced", "", phase, balance.produced);
    }
    add_amount(s, "balance_error", "", phase, balance.error);
    for (int i = 0; i < p->region_count; i++)
        add_amount(s, "mass_in_", p->regions[i]->name, phase,
                   fvdeg_integrate(r->solver, p->region_tags[i], phase).mass);
    add_inflows(s, r, phase);
}

static void add_audit(summary *s, const run *r) {
    const fvdeg_audit_report *a = &r->audit;
    add(s, TOPIC_AUDIT, "audit_steps", (double)a->steps);
    add(s, TOPIC_AUDIT, "audit_balance_error", a->balance_error);
    add(s, TOPIC_AUDIT, "audit_bound_excess", a->bound_excess);
    add(s, TOPIC_AUDIT, "audit_violations", (double)a->violations);
    if (a->violations) {
        add(s, TOPIC_AUDIT, "audit_worst_violation", a->worst_violation);
        add(s, TOPIC_AUDIT, "audit_worst_time", a->worst_time);
        for (int d = 0; d < r->dimension; d++) add(s, TOPIC_AUDIT, format("audit_worst_%c", 'x' + d), a->worst_at[d]);
    }
    add(s, TOPIC_AUDIT, "audit_non_equilibrium_nodes", a->non_equilibrium_nodes);
    add(s, TOPIC_AUDIT, "audit_divergence", a->divergence);
}

static void add_work(summary *s, const run *r) {
    fvdeg_info info = fvdeg_describe(r->solver);
    fvdeg_counters c = fvdeg_count(r->solver);
    add_text(s, TOPIC_WORK, "volumes", info.volumes);
    add_text(s, TOPIC_WORK, "flux", info.flux);
    if (!r->problem->is_steady) add_text(s, TOPIC_WORK, "method", info.method);
    add_text(s, TOPIC_WORK, "linear", info.linear);
    add_text(s, TOPIC_WORK, "monotone", info.monotone ? "true" : "false");
    add(s, TOPIC_WORK, "unknowns", (double)info.unknowns * info.species);
#define COUNTER(name) add(s, TOPIC_WORK, #name, (double)c.name)
    COUNTER(steps), COUNTER(rejected_steps), COUNTER(cut_steps);
    COUNTER(solves), COUNTER(plain_solves), COUNTER(newton_iterations), COUNTER(residuals);
    COUNTER(factorisations), COUNTER(linear_iterations);
    if (c.plain_solves == c.solves) return;
    COUNTER(line_searches), COUNTER(variable_changes), COUNTER(relaxations), COUNTER(continuations);
}

summary summary_of_state(const run *r) {
    summary s = {NULL, 0};
    add(&s, TOPIC_RESULT, "t", fvdeg_time(r->solver));
    add_extremes(&s, r);
    add_probes(&s, r);
    for (int k = 0; k < r->species; k++) add_balance(&s, r, k, 0);
    return s;
}

summary summary_of(const run *r) {
    static const char *const outcomes[] = {"finished", "failed", "interrupted"};
    const double *u = fvdeg_values(r->solver);
    summary s = {NULL, 0};
    double sum = 0;
    for (int i = 0, n = fvdeg_describe(r->solver).unknowns; i < n; i++) sum += u[i * r->species];
    add_work(&s, r);
    for (int k = 0; k < r->species; k++) add_balance(&s, r, k, 1);
    if (r->audits) add_audit(&s, r);
    add_text(&s, TOPIC_RESULT, "status", outcomes[r->outcome]);
    if (!r->problem->is_steady) add(&s, TOPIC_RESULT, "time", fvdeg_time(r->solver));
    add_extremes(&s, r);
    add(&s, TOPIC_RESULT, "sum", sum);
    add(&s, TOPIC_RESULT, "run_min", r->min);
    add(&s, TOPIC_RESULT, "run_max", r->max);
    add_probes(&s, r);
    add_errors(&s, r);
    return s;
}

void summary_print(const summary *s, int with_audit) {
    for (const fact *f = s->facts; f < s->facts + s->count; f++) {
        if (f->about == TOPIC_AUDIT && !with_audit) continue;
        if (f->text) printf("%s = %s\n", f->key, f->text);
        else printf("%s = %.15g\n", f->key, f->value + 0.0);
    }
}
