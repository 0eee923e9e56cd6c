// Where a formula jumps or bends as one of its variables runs.
#ifndef BREAKS_H
#define BREAKS_H

#include "formula.h"
#include "scale.h"

// Adds the values of NODE_T or NODE_U, among them those within the span, at which a part of the
// formula in that variable alone may jump, and if asked those at which one bends, with one within
// each hump between them.
void breaks_find(const formula *f, int variable, span within, int bends_too, numbers *found);

#endif
