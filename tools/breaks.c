// The rows of a table with a linear argument are solved for. All other breaks are searched: each
// comparison, floor, mod, abs, min, max and table is on one of its branches, and where two samples
// differ in a branch, bisection finds the first change between them.
#include "breaks.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

enum { SAMPLES = 4096, MOST_OPERATIONS = 50000000 };
enum { SMOOTH, BENDS, JUMPS };

typedef struct {
    double rate, offset; // NaN where a node is not linear in the variable
} line;

static line line_of(const graph_node *n, line a, line b) {
    if (!n->uses) return (line){0, n->value};
    if (n->op == OP_ADD) return (line){a.rate + b.rate, a.offset + b.offset};
    if (n->op == OP_SUBTRACT) return (line){a.rate - b.rate, a.offset - b.offset};
    if (n->op == OP_DIVIDE && b.rate == 0) return (line){a.rate / b.offset, a.offset / b.offset};
    if (n->op == OP_MULTIPLY && (a.rate == 0 || b.rate == 0))
        return (line){a.rate * b.offset + b.rate * a.offset, a.offset * b.offset};
    return (line){NAN, NAN};
}

static void add_rows(const curve *table, line argument, int least, numbers *found) {
    for (int row = 0; row < table->count; row++) {
        double at = (table->rows[2 * row] - argument.offset) / argument.rate;
        if (curve_break(table, row) >= least && isfinite(at)) numbers_add(found, at);
    }
}

static int kind_of(const graph_node *n) {
    int worst = SMOOTH;
    if (n->op == OP_LESS || n->op == OP_AT_MOST || n->op == OP_FLOOR || n->op == OP_MOD) return JUMPS;
    if (n->op == OP_ABS || n->op == OP_MIN || n->op == OP_MAX) return BENDS;
    for (int row = 0; n->op == OP_CURVE && row < n->table->count; row++)
        if (curve_break(n->table, row) > worst) worst = curve_break(n->table, row);
    return worst;
}

typedef struct {
    int node, kind;
    double branch;      // at the point that the search has reached
    double first, last; // its values at the ends of a piece
} part;

typedef struct {
    const graph *g;
    int variable;
    part *parts; // the operations in the variable alone
    int count;
    double *slots; // one per node
    long operations;
} search;

static double branch_of(const graph_node *n, double a, double b, double value) {
    if (n->op == OP_MOD) return floor(a / b);
    if (n->op == OP_CURVE) return curve_row(n->table, a);
    return n->op == OP_ABS || n->op == OP_MIN || n->op == OP_MAX ? a < b : value;
}

// The worst kind of the parts that have changed their branch at x. If it moves, the search goes there.
static int change_at(search *s, double x, int moves) {
    double *slots = s->slots;
    int worst = SMOOTH;
    slots[s->variable] = x, s->operations += s->count;
    for (part *p = s->parts; p < s->parts + s->count; p++) {
        const graph_node *n = s->g->nodes + p->node;
        slots[p->node] = graph_apply(n->op, slots[n->a], slots[n->b], slots[n->c], n->table);
        double branch = p->kind ? branch_of(n, slots[n->a], slots[n->b], slots[p->node]) : 0;
        if (isnan(branch)) branch = INFINITY;
        if (branch != p->branch && p->kind > worst) worst = p->kind;
        if (moves) p->branch = branch;
    }
    return worst;
}

// Narrows a change down to two neighbouring numbers.
static span bisect(search *s, span gap) {
    for (;;) {
        double middle = gap.lo / 2 + gap.hi / 2;
        if (middle <= gap.lo || middle >= gap.hi) return gap;
        *(change_at(s, middle, 0) ? &gap.hi : &gap.lo) = middle;
    }
}

// Both t < 5 and t <= 5 break at 5, which is the one of the two neighbours with fewer digits.
static double rounder(span gap) {
    char digits[32];
    snprintf(digits, sizeof digits, "%.15g", gap.lo);
    return strtod(digits, NULL) == gap.lo ? gap.lo : gap.hi;
}

static int has_hump(search *s, const double piece[2], double inside) {
    change_at(s, between(piece, 1e-3), 0);
    for (part *p = s->parts; p < s->parts + s->count; p++) p->first = s->slots[p->node];
    change_at(s, between(piece, 1 - 1e-3), 0);
    for (part *p = s->parts; p < s->parts + s->count; p++) p->last = s->slots[p->node];
    change_at(s, inside, 0);
    for (const part *p = s->parts; p < s->parts + s->count; p++)
        if (s->slots[p->node] < fmin(p->first, p->last) || s->slots[p->node] > fmax(p->first, p->last)) return 1;
    return 0;
}

// One step from break to break would see nothing of an arch of max(0, sin(t)). The point that is
// added within such a piece is off its centre, where a whole wave would be 0 again.
static void split_humps(search *s, span within, int first, numbers *found) {
    for (int i = first, end = found->count; end > first && i <= end; i++) {
        const double piece[2] = {i > first ? found->at[i - 1] : within.lo, i < end ? found->at[i] : within.hi};
        double inside = between(piece, 0.382);
        if (piece[1] - piece[0] > 1e-9 * fabs(inside) && has_hump(s, piece, inside)) numbers_add(found, inside);
    }
}

// Adds nothing if the breaks are too many to find, as those of floor(1e9*t).
static void sweep(search *s, span within, int least, numbers *found) {
    int before = found->count;
    double reached = within.lo, last = -INFINITY;
    change_at(s, reached, 1);
    for (int i = 1; i <= SAMPLES; i++) {
        double share = (double)i / SAMPLES, sample = (1 - share) * within.lo + share * within.hi;
        while (sample > reached && change_at(s, sample, 0)) {
            span gap = bisect(s, (span){reached, sample});
            reached = gap.hi;
            if (change_at(s, reached, 1) >= least && reached - last > 16 * DBL_EPSILON * fabs(reached))
                numbers_add(found, last = rounder(gap));
            if (s->operations <= MOST_OPERATIONS) continue;
            found->count = before;
            return;
        }
        reached = fmax(reached, sample);
    }
    if (least == BENDS) split_humps(s, within, before, found);
}

void breaks_find(const formula *f, int variable, span within, int bends_too, numbers *found) {
    int root, least = bends_too ? BENDS : JUMPS, worst = SMOOTH;
    const graph *g = formula_graph(f, &root);
    search s = {g, variable, TAKE(part, g->count), 0, TAKE(double, g->count), 0};
    line *lines = TAKE(line, g->count);
    for (int i = 0; i < g->count; i++) s.slots[i] = g->nodes[i].value;
    for (int i = 0; i <= root; i++) {
        const graph_node *n = g->nodes + i;
        lines[i] = i == variable ? (line){1, 0} : line_of(n, lines[n->a], lines[n->b]);
        if (i == variable || n->uses != 1 << variable) continue;
        int is_solved = n->op == OP_CURVE && !isnan(lines[n->a].rate), kind = is_solved ? SMOOTH : kind_of(n);
        if (is_solved) add_rows(n->table, lines[n->a], least, found);
        s.parts[s.count++] = (part){.node = i, .kind = kind};
        if (kind > worst) worst = kind;
    }
    if (worst >= least) sweep(&s, within, least, found);
}
