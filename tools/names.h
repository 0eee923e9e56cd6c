// The names that a case defines for its formulas: parameters, tables, and a few of its own keys.
#ifndef NAMES_H
#define NAMES_H

#include "ini.h"

// Fills file->names. A value that is the name of a CSV file becomes a table's formula.
void names_define(ini *file);
// Rows (head, theta, k) from the CSV file or the [table NAME] that the entry names; else null.
const double *names_soil_rows(const entry *e, int *count);

#endif
