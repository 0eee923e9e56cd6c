// The results of a run as keys and values.
#ifndef SUMMARY_H
#define SUMMARY_H

#include "run.h"

typedef enum { TOPIC_RESULT, TOPIC_BALANCE, TOPIC_AUDIT, TOPIC_WORK, TOPICS } topic;

typedef struct {
    topic about;
    const char *key, *text; // text is null for a number
    double value;
} fact;

typedef struct {
    fact *facts;
    int count;
} summary;

summary summary_of(const run *r);
// The numbers that a history follows from step to step.
summary summary_of_state(const run *r);
void summary_print(const summary *s, int with_audit);

#endif
