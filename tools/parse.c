#include "parse.h"
#include "guard.h"
#include "text.h"

#include <stdlib.h>
#include <string.h>

enum { UNREAD = 0, BEING_READ = -1, MAX_ARGUMENTS = 16 };

typedef struct {
    graph *g;
    const glossary *names;
    int *known; // per definition: UNREAD, BEING_READ, or its node + 1
    const char *text, *at, *place;
    int depth;
    size_t length;
} parser;

static const char variables[] = "u x y z t pi|\xCF\x80 e inf|infinity true|yes false|no";
// In the order of the operations from OP_ABS on, and then in the order of the enum below.
static const char functions[] =
    "abs|fabs sqrt cbrt exp expm1 log|ln log1p sin cos tan asin|arcsin acos|arccos atan|arctan "
    "sinh cosh tanh erf erfc floor ceil round log10 log2 sign|sgn step|heaviside pos|ramp sech "
    "pow|power mod atan2 if|ifelse|where clamp|clip min|fmin max|fmax hypot";
// clang-format off
enum {
    CEIL = OP_FLOOR - OP_ABS + 1, ROUND, LOG10, LOG2, SIGN, STEP, POS, SECH,
    POW, MOD, ATAN2, IF, CLAMP, MIN, MAX, HYPOT
};
// clang-format on

static int expression(parser *p);
static int signed_power(parser *p);

static NO_RETURN void refuse(const parser *p, const char *why) {
    const char *where = *p->at ? format("at \"%.24s\"", p->at) : "at the end";
    fail("%s: %s, %s of \"%.80s%s\"", p->place, why, where, p->text, strlen(p->text) > 80 ? "..." : "");
}

// Moves past one of the spellings, which are apart by spaces, if it comes next.
static int accept(parser *p, const char *spellings) {
    p->at += strspn(p->at, " \t");
    for (const char *s = spellings; *s;) {
        size_t n = strcspn(s, " ");
        int word = *s >= 'a' && *s <= 'z';
        if (!strncmp(p->at, s, n) && !(word && (is_letter(p->at[n]) || is_digit(p->at[n])))) {
            p->at += n;
            return 1;
        }
        s += n + (s[n] != 0);
    }
    return 0;
}

static int binary(parser *p, operation op, int a, int b) { return graph_binary(p->g, op, a, b); }
static int negative(parser *p, int a) { return binary(p, OP_SUBTRACT, NODE_ZERO, a); }
static int opposite(parser *p, int a) { return binary(p, OP_EQUAL, a, NODE_ZERO); }

// Letters beyond ASCII belong to names, but not the signs and raised digits among them.
static int starts_name(const char *at) {
    if (!is_letter(*at)) return 0;
    long c = text_next(&at);
    return c < 0x80 || c == 0xB5 || (c >= 0xC0 && c != 0xD7 && c != 0xF7 && c < 0x2000);
}

// Explains what stands where an operator or the end should.
static NO_RETURN void stray(const parser *p, const char *expected) {
    if (*p->at == ',' && is_digit(p->at[1]))
        refuse(p, "one value is expected here (write a decimal point, not a comma)");
    if (*p->at == ',') refuse(p, "one value is expected here");
    if (starts_name(p->at) || is_digit(*p->at) || *p->at == '(')
        refuse(p, "an operator is missing (write products with *, and numbers without units)");
    refuse(p, *p->at == '=' ? "write == to compare" : expected);
}

static int whole(parser *p, const char *text, const char *place) {
    parser inner = *p;
    inner.text = inner.at = text, inner.place = place;
    inner.length += strlen(text);
    if (inner.length > PARSE_MAX_LENGTH) fail("%s: the formula is longer than %d characters", place, PARSE_MAX_LENGTH);
    int node = expression(&inner);
    if (*inner.at) stray(&inner, *inner.at == ')' ? "this ) has no (" : "unexpected character");
    p->length = inner.length;
    return node;
}

// Decimal only; the exponent may have Fortran's d.
static int number(parser *p) {
    const char *end = p->at + strspn(p->at, "0123456789");
    if (*end == '.') end += 1 + strspn(end + 1, "0123456789");
    size_t mantissa = (size_t)(end - p->at);
    if (*end && strchr("eEdD", *end)) {
        const char *digits = end + 1 + (end[1] == '-' || end[1] == '+');
        if (is_digit(*digits)) end = digits + strspn(digits, "0123456789");
    }
    char *copy = text_copy(p->at, (size_t)(end - p->at));
    if (copy[mantissa]) copy[mantissa] = 'e';
    double value = strtod(copy, NULL);
    if (isinf(value)) refuse(p, "this number is too large");
    p->at = end;
    return graph_constant(p->g, value);
}

static int apply(parser *p, int function, const int *x, int count) {
    graph *g = p->g;
    int a = x[0];
    switch (function) {
    case CEIL: return negative(p, graph_unary(g, OP_FLOOR, negative(p, a)));
    case ROUND: return graph_unary(g, OP_FLOOR, binary(p, OP_ADD, a, graph_constant(g, 0.5)));
    case LOG10:
    case LOG2:
        a = graph_unary(g, OP_LOG, a);
        return binary(p, OP_DIVIDE, a, graph_constant(g, log(function == LOG2 ? 2 : 10)));
    case SIGN:
        a = binary(p, OP_LESS, NODE_ZERO, a);
        return binary(p, OP_SUBTRACT, a, binary(p, OP_LESS, x[0], NODE_ZERO));
    case STEP: return binary(p, OP_LESS, NODE_ZERO, a);
    case POS: return binary(p, OP_MAX, a, NODE_ZERO);
    case SECH: return binary(p, OP_DIVIDE, NODE_ONE, graph_unary(g, OP_COSH, a));
    case POW: return binary(p, OP_POWER, a, x[1]);
    case MOD: return binary(p, OP_MOD, a, x[1]);
    case ATAN2: return binary(p, OP_ATAN2, a, x[1]);
    case IF: return graph_if(g, a, x[1], x[2]);
    case CLAMP: return binary(p, OP_MIN, binary(p, OP_MAX, a, x[1]), x[2]);
    case MIN:
    case MAX:
        for (int i = 1; i < count; i++) a = binary(p, function == MIN ? OP_MIN : OP_MAX, a, x[i]);
        return a;
    case HYPOT:
        a = NODE_ZERO;
        for (int i = 0; i < count; i++) a = binary(p, OP_ADD, a, binary(p, OP_MULTIPLY, x[i], x[i]));
        return graph_unary(g, OP_SQRT, a);
    default: return graph_unary(g, (operation)(OP_ABS + function), a);
    }
}

// Reads the arguments after the opening bracket, and applies the table or else the function.
static int call(parser *p, const char *name, const curve *table, int function) {
    int x[MAX_ARGUMENTS] = {0}, count = 0;
    int wanted = table || function < POW ? 1 : function == IF || function == CLAMP ? 3 : 2;
    int open_ended = !table && function >= MIN;
    do {
        if (count == MAX_ARGUMENTS) refuse(p, "too many arguments");
        x[count++] = expression(p);
    } while (accept(p, ", ;"));
    if (!accept(p, ")")) stray(p, "a ) is missing");
    if (count < wanted || (count > wanted && !open_ended))
        refuse(p, format("%s takes %d argument%s, not %d", name, wanted, wanted > 1 ? "s" : "", count));
    return table ? graph_curve(p->g, table, x[0]) : apply(p, function, x, count);
}

static int defined(parser *p, int index) {
    const definition *d = p->names->at + index;
    if (d->table) return accept(p, "(") ? call(p, d->name, d->table, 0) : graph_curve(p->g, d->table, NODE_T);
    if (p->known[index] == BEING_READ) fail("%s: %s is defined by itself", d->place, d->name);
    if (p->known[index] == UNREAD) {
        p->known[index] = BEING_READ;
        p->known[index] = whole(p, d->text, d->place) + 1;
    }
    return p->known[index] - 1;
}

static int look_up(const parser *p, const char *name, int exactly) {
    for (int i = 0; i < p->names->count; i++) {
        const char *other = p->names->at[i].name;
        if (exactly ? !strcmp(other, name) : same_name(other, name)) return i;
    }
    return -1;
}

static NO_RETURN void unknown(const parser *p, const char *name, int is_call) {
    const char *near = name_nearest(is_call ? functions : variables, name);
    for (int i = 0; i < p->names->count; i++)
        if (name_distance(p->names->at[i].name, name) <= name_distance(near, name)) near = p->names->at[i].name;
    fail("%s: unknown %s \"%.40s\"; %s", p->place, is_call ? "function" : "name", name,
         name_is_near(near, name) ? format("did you mean %s?", near)
         : is_call                ? format("there are %s", name_summary(functions))
                                  : "formulas know u, x, y, z, t, pi and what [parameters] defines");
}

static int named(parser *p) {
    static const double constants[] = {3.14159265358979323846, 2.71828182845904523536, INFINITY, 1, 0};
    const char *start = p->at;
    while (starts_name(p->at) || is_digit(*p->at)) text_next(&p->at);
    const char *name = text_copy(start, (size_t)(p->at - start));
    int own = look_up(p, name, 1), function = name_index(functions, name);
    int variable = name_index(variables, name), is_call = p->at[strspn(p->at, " \t")] == '(';
    if (function >= 0 && is_call && (own < 0 || !p->names->at[own].table) && accept(p, "("))
        return call(p, name, NULL, function);
    if (own < 0 && variable < 0) own = look_up(p, name, 0);
    if (own >= 0) return defined(p, own);
    if (variable > NODE_T) return graph_constant(p->g, constants[variable - NODE_T - 1]);
    if (variable >= 0) return variable;
    if (function >= 0) refuse(p, format("%s needs its argument in brackets", name));
    unknown(p, name, is_call);
}

static int operand(parser *p) {
    static const char *const brackets[][2] = {{"(", ")"}, {"[", "]"}, {"|", "|"}};
    for (int i = 0; i < LENGTH(brackets); i++) {
        if (!accept(p, brackets[i][0])) continue;
        int inside = expression(p);
        if (!accept(p, brackets[i][1])) stray(p, format("a %s is missing", brackets[i][1]));
        return *brackets[i][0] == '|' ? graph_unary(p->g, OP_ABS, inside) : inside;
    }
    if (is_digit(p->at[*p->at == '.'])) return number(p);
    if (!starts_name(p->at)) refuse(p, "a number, a name or ( is expected");
    return named(p);
}

// -a^b is -(a^b), and a^b^c is a^(b^c). Every recursion passes through here.
static int signed_power(parser *p) {
    int node;
    if (++p->depth > PARSE_MAX_DEPTH) fail("%s: the formula is nested more than %d deep", p->place, PARSE_MAX_DEPTH);
    if (accept(p, "-")) {
        node = negative(p, signed_power(p));
    } else if (accept(p, "+")) {
        node = signed_power(p);
    } else if (accept(p, "!")) {
        node = opposite(p, signed_power(p));
    } else {
        node = operand(p);
        if (accept(p, "^ **")) node = binary(p, OP_POWER, node, signed_power(p));
        else if (accept(p, "\xC2\xB2")) node = binary(p, OP_POWER, node, graph_constant(p->g, 2));
        else if (accept(p, "\xC2\xB3")) node = binary(p, OP_POWER, node, graph_constant(p->g, 3));
    }
    p->depth--;
    return node;
}

static int product(parser *p) {
    for (int node = signed_power(p);;) {
        if (accept(p, "* \xC3\x97 \xC2\xB7 \xE2\x8B\x85")) node = binary(p, OP_MULTIPLY, node, signed_power(p));
        else if (accept(p, "/ \xC3\xB7")) node = binary(p, OP_DIVIDE, node, signed_power(p));
        else return node;
    }
}

static int sum(parser *p) {
    for (int node = product(p);;) {
        if (accept(p, "+")) node = binary(p, OP_ADD, node, product(p));
        else if (accept(p, "-")) node = binary(p, OP_SUBTRACT, node, product(p));
        else return node;
    }
}

// a < b < c means a < b and b < c, as in a book.
static int comparison(parser *p) {
    static const char *const signs[] = {"<= \xE2\x89\xA4", ">= \xE2\x89\xA5", "<", ">", "==", "!="};
    for (int left = sum(p), all = -1;;) {
        int sign = 0;
        while (sign < LENGTH(signs) && !accept(p, signs[sign])) sign++;
        if (sign == LENGTH(signs)) return all < 0 ? left : all;
        int right = sum(p);
        operation op = sign < 2 ? OP_AT_MOST : sign < 4 ? OP_LESS : OP_EQUAL;
        int holds = binary(p, op, sign % 2 ? right : left, sign % 2 ? left : right);
        if (sign == 5) holds = opposite(p, holds);
        all = all < 0 ? holds : binary(p, OP_MULTIPLY, all, holds);
        left = right;
    }
}

static int negation(parser *p) {
    int nots = 0;
    while (accept(p, "not")) nots++;
    int node = comparison(p);
    while (nots--) node = opposite(p, node);
    return node;
}

static int conjunction(parser *p) {
    int node = negation(p);
    while (accept(p, "&& & and AND"))
        node = graph_if(p->g, node, graph_if(p->g, negation(p), NODE_ONE, NODE_ZERO), NODE_ZERO);
    return node;
}

static int expression(parser *p) {
    int node = conjunction(p);
    while (accept(p, "|| or OR"))
        node = graph_if(p->g, node, NODE_ONE, graph_if(p->g, conjunction(p), NODE_ONE, NODE_ZERO));
    if (!accept(p, "?")) return node;
    p->depth++;
    int then = expression(p);
    if (!accept(p, ":")) stray(p, "a : is missing");
    node = graph_if(p->g, node, then, expression(p));
    p->depth--;
    return node;
}

int parse_formula(graph *g, const char *text, const glossary *names) {
    parser p = {g, names, TAKE(int, names->count), text, text, g->place, 0, 0};
    return whole(&p, text, g->place);
}
