#include "formula.h"

#include <float.h>

typedef struct {
    operation op;
    int to, a, b, c;
    const curve *table;
} instruction;

// The code has three stages, so that nothing is computed again for arguments that have not changed.
enum { STAGE_TIME, STAGE_VALUE, STAGE_SLOPE, STAGES };

struct formula {
    graph g;
    int value, slope; // nodes
    double *slots;    // one per node
    instruction *stage[STAGES + 1];
};

// Marks the nodes that the root depends on.
static char *needed_by(const graph *g, int root) {
    char *needed = TAKE(char, g->count);
    needed[root] = 1;
    for (int i = root; i > NODE_ONE; i--)
        if (needed[i]) needed[g->nodes[i].a] = needed[g->nodes[i].b] = needed[g->nodes[i].c] = 1;
    return needed;
}

static void schedule(formula *f) {
    const char *for_value = needed_by(&f->g, f->value), *for_slope = needed_by(&f->g, f->slope);
    instruction *code = TAKE(instruction, f->g.count);
    for (int stage = 0; stage < STAGES; stage++) {
        f->stage[stage] = code;
        for (int i = NODE_ONE + 1; i < f->g.count; i++) {
            const graph_node *n = f->g.nodes + i;
            int own = n->uses == USES_T ? STAGE_TIME : for_value[i] ? STAGE_VALUE : STAGE_SLOPE;
            if (n->uses && own == stage && (for_value[i] || for_slope[i]))
                *code++ = (instruction){n->op, i, n->a, n->b, n->c, n->table};
        }
    }
    f->stage[STAGES] = code;
}

formula *formula_compile(const char *text, const char *place, const glossary *names) {
    formula *f = TAKE(formula, 1);
    f->g = graph_new(place);
    f->value = parse_formula(&f->g, text, names);
    f->slope = graph_slope(&f->g, f->value);
    f->slots = TAKE(double, f->g.count);
    for (int i = 0; i < f->g.count; i++) f->slots[i] = i <= NODE_T ? NAN : f->g.nodes[i].value;
    schedule(f);
    return f;
}

int formula_uses(const formula *f) { return f->g.nodes[f->value].uses; }
double formula_constant(const formula *f) { return f->slots[f->value]; }

const graph *formula_graph(const formula *f, int *value) {
    *value = f->value;
    return &f->g;
}

static void run(formula *f, int stage) {
    double *s = f->slots;
    for (const instruction *i = f->stage[stage], *end = f->stage[stage + 1]; i < end; i++)
        s[i->to] = graph_apply(i->op, s[i->a], s[i->b], s[i->c], i->table);
}

double formula_law_value(double u, void *law) {
    formula *f = law;
    if (u != f->slots[NODE_U]) f->slots[NODE_U] = u, run(f, STAGE_VALUE);
    return f->slots[f->value];
}

static double exact_slope(formula *f, double u) {
    formula_law_value(u, f);
    run(f, STAGE_SLOPE);
    return f->slots[f->slope];
}

// Where the tangent is vertical, as that of sqrt(u) at 0, Newton's method gets the slope from just
// beside it. The step at 0 is the smallest whose square is still a normal number.
double formula_law_slope(double u, void *law) {
    double slope = exact_slope(law, u);
    if (isfinite(slope) || !isfinite(formula_law_value(u, law))) return slope;
    double step = fmax(DBL_EPSILON * fabs(u), sqrt(DBL_MIN)), above = exact_slope(law, u + step);
    return isfinite(above) ? above : exact_slope(law, u - step);
}

// A new point or time spoils the last value, which a u of NaN records.
static void move_to(formula *f, const double *x, double t) {
    double *s = f->slots;
    if (t == s[NODE_T] && x[0] == s[NODE_X] && x[1] == s[NODE_Y] && x[2] == s[NODE_Z]) return;
    if (t != s[NODE_T]) s[NODE_T] = t, run(f, STAGE_TIME);
    s[NODE_X] = x[0], s[NODE_Y] = x[1], s[NODE_Z] = x[2], s[NODE_U] = NAN;
}

double formula_value(formula *f, double u, const double *x, double t) {
    move_to(f, x, t);
    return formula_law_value(u, f);
}

double formula_slope(formula *f, double u, const double *x, double t) {
    move_to(f, x, t);
    return formula_law_slope(u, f);
}

typedef struct {
    double factor, power; // NaN where a node is not of that form
} monomial;

int formula_is_monomial(const formula *f, double *factor, double *power) {
    monomial *m = TAKE(monomial, f->g.count);
    for (int i = 0; i <= f->value; i++) {
        const graph_node *n = f->g.nodes + i;
        monomial a = m[n->a], b = m[n->b];
        if (i == NODE_U) m[i] = (monomial){1, 1};
        else if (!n->uses) m[i] = (monomial){n->value, 0};
        else if (n->op == OP_MULTIPLY) m[i] = (monomial){a.factor * b.factor, a.power + b.power};
        else if (n->op == OP_SUBTRACT && n->a == NODE_ZERO) m[i] = (monomial){-b.factor, b.power};
        else if (n->op == OP_DIVIDE && (b.power == 0 || a.power == 0))
            m[i] = (monomial){a.factor / b.factor, a.power - b.power};
        else if (n->op == OP_SQRT && n->a == NODE_U) m[i] = (monomial){1, 0.5};
        else if (n->op == OP_POWER && n->a == NODE_U && b.power == 0) m[i] = (monomial){1, b.factor};
        else m[i] = (monomial){NAN, NAN};
    }
    *factor = m[f->value].factor, *power = m[f->value].power;
    return isfinite(*factor) && isfinite(*power);
}
