// A formula in u, x, y, z and t, compiled once together with its exact slope in u.
#ifndef FORMULA_H
#define FORMULA_H

#include "guard.h"
#include "parse.h"

typedef struct formula formula;

// place starts every message about it.
formula *formula_compile(const char *text, const char *place, const glossary *names);
int formula_uses(const formula *f); // USES_U, USES_X and USES_T

// x has three entries. Value and slope at the same arguments share their work, in either order.
double formula_value(formula *f, double u, const double *x, double t);
double formula_slope(formula *f, double u, const double *x, double t);
// The same for a formula in u alone, in the shape of a library callback.
double formula_law_value(double u, void *f);
double formula_law_slope(double u, void *f);
double formula_constant(const formula *f); // the value of one that uses nothing

// Nonzero if the formula is plainly factor * u^power.
int formula_is_monomial(const formula *f, double *factor, double *power);
const graph *formula_graph(const formula *f, int *value); // and the node of its value

#endif
