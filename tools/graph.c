#include "graph.h"
#include "guard.h"

static int intern(graph *g, graph_node node) {
    for (int i = NODE_ZERO; i < g->count; i++) {
        const graph_node *n = g->nodes + i;
        if (n->op == node.op && n->a == node.a && n->b == node.b && n->c == node.c && n->table == node.table &&
            n->value == node.value)
            return i;
    }
    if (g->count == GRAPH_MAX_NODES)
        fail("%s: the formula and its slope have more than %d operations", g->place, GRAPH_MAX_NODES);
    *APPEND(g->nodes, g->count) = node;
    return g->count - 1;
}

int graph_constant(graph *g, double value) {
    return intern(g, (graph_node){OP_CONSTANT, NODE_ZERO, NODE_ZERO, NODE_ZERO, 0, value, NULL});
}

graph graph_new(const char *place) {
    graph g = {NULL, 0, place};
    for (int i = NODE_U; i <= NODE_T; i++)
        *APPEND(g.nodes, g.count) = (graph_node){OP_VARIABLE, NODE_ZERO, NODE_ZERO, NODE_ZERO, 1 << i, 0, NULL};
    graph_constant(&g, 0);
    graph_constant(&g, 1);
    return g;
}

static int make(graph *g, operation op, int a, int b, int c, const curve *table) {
    const graph_node *n = g->nodes;
    int uses = n[a].uses | n[b].uses | n[c].uses;
    if (!uses) return graph_constant(g, graph_apply(op, n[a].value, n[b].value, n[c].value, table));
    return intern(g, (graph_node){op, a, b, c, uses, 0, table});
}

int graph_unary(graph *g, operation op, int a) { return make(g, op, a, NODE_ZERO, NODE_ZERO, NULL); }

int graph_curve(graph *g, const curve *table, int a) { return make(g, OP_CURVE, a, NODE_ZERO, NODE_ZERO, table); }

int graph_if(graph *g, int condition, int then, int otherwise) {
    if (condition == NODE_ZERO) return otherwise;
    if (then == otherwise || !g->nodes[condition].uses) return then;
    return make(g, OP_IF, condition, then, otherwise, NULL);
}

static int times(graph *g, int a, int b) {
    if (a == NODE_ZERO || b == NODE_ZERO) return NODE_ZERO;
    if (a == NODE_ONE || b == NODE_ONE) return a == NODE_ONE ? b : a;
    return make(g, OP_MULTIPLY, a < b ? a : b, a < b ? b : a, NODE_ZERO, NULL);
}

// Small whole and half powers become products and a root, which are several times quicker.
static int power(graph *g, int a, int b) {
    double m = g->nodes[b].value;
    if (!g->nodes[a].uses || g->nodes[b].uses || !(m >= 0 && m <= 8) || 2 * m != floor(2 * m))
        return make(g, OP_POWER, a, b, NODE_ZERO, NULL);
    int result = m == floor(m) ? NODE_ONE : graph_unary(g, OP_SQRT, a);
    for (int n = (int)m; n; n /= 2) {
        if (n % 2) result = times(g, result, a);
        if (n > 1) a = times(g, a, a);
    }
    return result;
}

int graph_binary(graph *g, operation op, int a, int b) {
    if (op == OP_MULTIPLY) return times(g, a, b);
    if (op == OP_POWER) return power(g, a, b);
    if ((op == OP_ADD || op == OP_SUBTRACT) && b == NODE_ZERO) return a;
    if (op == OP_ADD && a == NODE_ZERO) return b;
    if (op == OP_DIVIDE && b == NODE_ONE) return a;
    return make(g, op, a, b, NODE_ZERO, NULL);
}

static int plus(graph *g, int a, int b) { return graph_binary(g, OP_ADD, a, b); }
static int minus(graph *g, int a, int b) { return graph_binary(g, OP_SUBTRACT, a, b); }
static int over(graph *g, double c, int b) { return graph_binary(g, OP_DIVIDE, graph_constant(g, c), b); }

// f'(a), where node v is f(a).
static int outer_slope(graph *g, graph_node f, int v) {
    const double bell = 1.1283791670955126; // 2/sqrt(pi)
    int a = f.a;
    switch (f.op) {
    case OP_SQRT: return over(g, 0.5, v);
    case OP_CBRT: return over(g, 1.0 / 3, times(g, v, v));
    case OP_EXP: return v;
    case OP_EXPM1: return graph_unary(g, OP_EXP, a);
    case OP_LOG: return over(g, 1, a);
    case OP_LOG1P: return over(g, 1, plus(g, NODE_ONE, a));
    case OP_SIN: return graph_unary(g, OP_COS, a);
    case OP_COS: return minus(g, NODE_ZERO, graph_unary(g, OP_SIN, a));
    case OP_TAN: return plus(g, NODE_ONE, times(g, v, v));
    case OP_ASIN:
    case OP_ACOS: return over(g, f.op == OP_ASIN ? 1 : -1, graph_unary(g, OP_SQRT, minus(g, NODE_ONE, times(g, a, a))));
    case OP_ATAN: return over(g, 1, plus(g, NODE_ONE, times(g, a, a)));
    case OP_SINH: return graph_unary(g, OP_COSH, a);
    case OP_COSH: return graph_unary(g, OP_SINH, a);
    case OP_TANH: return minus(g, NODE_ONE, times(g, v, v));
    case OP_ERF:
    case OP_ERFC:
        v = graph_unary(g, OP_EXP, minus(g, NODE_ZERO, times(g, a, a)));
        return times(g, graph_constant(g, f.op == OP_ERF ? bell : -bell), v);
    case OP_CURVE: return make(g, OP_CURVE_SLOPE, a, NODE_ZERO, NODE_ZERO, f.table);
    default: return NODE_ZERO; // comparisons and floor
    }
}

// The slope of node v, from the slopes d of the nodes before it.
static int node_slope(graph *g, int v, const int *d) {
    graph_node n = g->nodes[v];
    int a = n.a, b = n.b, da = d[a], db = d[b], part;
    switch (n.op) {
    case OP_ADD: return plus(g, da, db);
    case OP_SUBTRACT: return minus(g, da, db);
    case OP_MULTIPLY: part = times(g, da, b); return plus(g, part, times(g, a, db));
    case OP_DIVIDE: part = minus(g, da, times(g, v, db)); return times(g, part, over(g, 1, b));
    case OP_POWER:
        part = times(g, da, make(g, OP_POWER_SLOPE, a, b, v, NULL));
        return plus(g, part, times(g, db, times(g, v, graph_unary(g, OP_LOG, a))));
    case OP_MIN: return make(g, OP_MIN_SLOPE, minus(g, a, b), da, db, NULL);
    case OP_MAX: return make(g, OP_MAX_SLOPE, minus(g, a, b), da, db, NULL);
    case OP_ABS: return make(g, OP_MAX_SLOPE, a, da, minus(g, NODE_ZERO, da), NULL);
    case OP_MOD:
        part = graph_unary(g, OP_FLOOR, graph_binary(g, OP_DIVIDE, a, b));
        return minus(g, da, times(g, db, part));
    case OP_ATAN2:
        part = minus(g, times(g, b, da), times(g, a, db));
        return times(g, part, over(g, 1, plus(g, times(g, a, a), times(g, b, b))));
    case OP_IF: return graph_if(g, a, db, d[n.c]);
    default: return times(g, da, outer_slope(g, n, v));
    }
}

int graph_slope(graph *g, int node) {
    int *d = TAKE(int, node + NODE_ONE + 1);
    for (int v = 0; v <= NODE_ONE; v++) d[v] = v == NODE_U ? NODE_ONE : NODE_ZERO;
    for (int v = NODE_ONE + 1; v <= node; v++) d[v] = g->nodes[v].uses & USES_U ? node_slope(g, v, d) : NODE_ZERO;
    return d[node];
}
