// One HTML page that needs nothing else: the solution with a time slider, the balance, the audit,
// and the case itself.
#ifndef REPORT_H
#define REPORT_H

#include "film.h"
#include "history.h"

void report_write(FILE *file, const film *f, const history *h, const summary *facts);

#endif
