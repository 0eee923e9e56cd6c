// The numbers of a run as they change in time.
#ifndef HISTORY_H
#define HISTORY_H

#include "summary.h"

#define HISTORY_ROWS 5000 // up to here every step is a row; then one per this share of the run

typedef struct {
    words keys;
    numbers *columns; // the first is the time
} history;

history *history_new(const run *r); // its first row is the initial state, unless that is a guess
void history_add(history *h, const run *r);
double history_next_time(const history *h, const run *r); // when another row is due
const numbers *history_column(const history *h, const char *key);
void history_write(FILE *file, void *h); // as CSV

#endif
