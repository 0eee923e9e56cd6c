// The library's messages in the words of a case file: "material 0: b decreases" becomes
// "[material clay]: storage decreases".
#ifndef EXPLAIN_H
#define EXPLAIN_H

#include "setup.h"

const char *explain(const setup *s, const fvdeg_error *err);

#endif
