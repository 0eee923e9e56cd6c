// Finds the region of a point, for values that a case gives region by region.
#ifndef LOCATE_H
#define LOCATE_H

#include "fvdeg.h"

typedef struct locator locator;

locator *locator_new(const fvdeg_mesh *mesh, const int *tags, int count);
// The index in tags of the region at x, or -1. On an interface it is the higher index.
int locator_find(const locator *l, const double *x);

#endif
