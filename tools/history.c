#include "history.h"

#include <string.h>

typedef struct {
    history *h;
    const run *r;
} reading;

static void fill_last_row(void *job) {
    const reading *read = job;
    summary now = summary_of_state(read->r);
    for (int i = 0; i < now.count; i++) {
        numbers *column = read->h->columns + i;
        column->at[column->count - 1] = now.facts[i].value;
    }
}

void history_add(history *h, const run *r) {
    int rows = h->columns->count;
    if (rows && h->columns->at[rows - 1] == fvdeg_time(r->solver) && !r->problem->is_steady) return;
    for (int i = 0; i < h->keys.count; i++) numbers_add(h->columns + i, 0);
    scoped(fill_last_row, &(reading){h, r});
}

history *history_new(const run *r) {
    summary first = summary_of_state(r);
    history *h = TAKE(history, 1);
    h->columns = TAKE(numbers, first.count);
    for (int i = 0; i < first.count; i++) *APPEND(h->keys.at, h->keys.count) = first.facts[i].key;
    if (!r->problem->is_steady) history_add(h, r);
    return h;
}

double history_next_time(const history *h, const run *r) {
    const numbers *t = h->columns;
    if (t->count < HISTORY_ROWS) return -INFINITY;
    return t->at[t->count - 1] + (r->problem->end - t->at[0]) / HISTORY_ROWS;
}

const numbers *history_column(const history *h, const char *key) {
    for (int i = 0; i < h->keys.count; i++)
        if (!strcmp(h->keys.at[i], key)) return h->columns + i;
    return NULL;
}

void history_write(FILE *file, void *data) {
    const history *h = data;
    for (int row = -1; row < h->columns->count; row++) {
        for (int i = 0; i < h->keys.count; i++) {
            if (row < 0) fputs(h->keys.at[i], file);
            else fprintf(file, "%.15g", h->columns[i].at[row] + 0.0);
            fputc(i + 1 < h->keys.count ? ',' : '\n', file);
        }
    }
}
