// Reads the text of a formula into a graph.
#ifndef PARSE_H
#define PARSE_H

#include "graph.h"

#define PARSE_MAX_DEPTH 100    // of brackets, signs, powers and parameters within one another
#define PARSE_MAX_LENGTH 20000 // characters, with those of the parameters that are used

// A name that formulas may use: it stands for another formula, or is a function given by a table.
typedef struct {
    const char *name, *text, *place;
    const curve *table;
} definition;

// An exact match goes before a built-in name, and that before a match in another letter case.
typedef struct {
    definition *at;
    int count;
} glossary;

// Returns the node of the whole formula. Messages start with the graph's place.
int parse_formula(graph *g, const char *text, const glossary *names);

#endif
