// A formula as a graph of operations, in which equal parts are one node and constants are folded.
#ifndef GRAPH_H
#define GRAPH_H

#include "curve.h"

#include <math.h>

#define GRAPH_MAX_NODES 4000

// The variables are the first nodes, and bit i of a node's uses stands for variable i.
enum { NODE_U, NODE_X, NODE_Y, NODE_Z, NODE_T, NODE_ZERO, NODE_ONE };
enum { USES_U = 1, USES_X = 2 | 4 | 8, USES_T = 16 };

// clang-format off
typedef enum {
    OP_VARIABLE, OP_CONSTANT,
    OP_ADD, OP_SUBTRACT, OP_MULTIPLY, OP_DIVIDE, OP_POWER, OP_MIN, OP_MAX, OP_MOD, OP_ATAN2,
    OP_LESS, OP_AT_MOST, OP_EQUAL, OP_IF,
    OP_ABS, OP_SQRT, OP_CBRT, OP_EXP, OP_EXPM1, OP_LOG, OP_LOG1P, OP_SIN, OP_COS, OP_TAN, OP_ASIN,
    OP_ACOS, OP_ATAN, OP_SINH, OP_COSH, OP_TANH, OP_ERF, OP_ERFC, OP_FLOOR, OP_CURVE,
    OP_CURVE_SLOPE, OP_POWER_SLOPE, OP_MAX_SLOPE, OP_MIN_SLOPE
} operation;
// clang-format on

typedef struct {
    operation op;
    int a, b, c; // earlier nodes; NODE_ZERO where the operation takes fewer
    int uses;
    double value; // of a constant
    const curve *table;
} graph_node;

typedef struct {
    graph_node *nodes;
    int count;
    const char *place; // for messages
} graph;

graph graph_new(const char *place);
// Each returns a node.
int graph_constant(graph *g, double value);
int graph_unary(graph *g, operation op, int a);
int graph_binary(graph *g, operation op, int a, int b);
int graph_if(graph *g, int condition, int then, int otherwise);
int graph_curve(graph *g, const curve *table, int a);
int graph_slope(graph *g, int node); // its derivative by u; at a kink, the one from the right

// Zero times anything is zero, so that (u > 0)*log(u) and the slope of u*sqrt(u) are numbers.
static inline double graph_product(double a, double b) {
    double product = a * b;
    return isnan(product) && (a == 0 || b == 0) ? 0 : product;
}

static inline double graph_apply(operation op, double a, double b, double c, const curve *table) {
    switch (op) {
    case OP_ADD: return a + b;
    case OP_SUBTRACT: return a - b;
    case OP_MULTIPLY: return graph_product(a, b);
    case OP_DIVIDE: return a / b;
    case OP_POWER: return pow(a, b);
    case OP_MIN: return a < b || isnan(a) ? a : b;
    case OP_MAX: return a > b || isnan(a) ? a : b;
    case OP_MOD: return a - b * floor(a / b);
    case OP_ATAN2: return atan2(a, b);
    case OP_LESS: return a < b;
    case OP_AT_MOST: return a <= b;
    case OP_EQUAL: return a == b;
    case OP_IF: return a != 0 ? b : c;
    case OP_ABS: return fabs(a);
    case OP_SQRT: return sqrt(a);
    case OP_CBRT: return cbrt(a);
    case OP_EXP: return exp(a);
    case OP_EXPM1: return expm1(a);
    case OP_LOG: return log(a);
    case OP_LOG1P: return log1p(a);
    case OP_SIN: return sin(a);
    case OP_COS: return cos(a);
    case OP_TAN: return tan(a);
    case OP_ASIN: return asin(a);
    case OP_ACOS: return acos(a);
    case OP_ATAN: return atan(a);
    case OP_SINH: return sinh(a);
    case OP_COSH: return cosh(a);
    case OP_TANH: return tanh(a);
    case OP_ERF: return erf(a);
    case OP_ERFC: return erfc(a);
    case OP_FLOOR: return floor(a);
    case OP_CURVE: return curve_at(table, a);
    case OP_CURVE_SLOPE: return curve_slope(table, a);
    // c is a^b, which saves a second power unless it has left the range of numbers.
    case OP_POWER_SLOPE: return isnormal(c) ? b * c / a : graph_product(b, pow(a, b - 1));
    // a is the difference of the two arguments, b and c are their slopes.
    case OP_MAX_SLOPE: return a > 0 || (a == 0 && b > c) ? b : c;
    case OP_MIN_SLOPE: return a < 0 || (a == 0 && b < c) ? b : c;
    default: return NAN;
    }
}

#endif
