// What [output] asks for: when the run must pause, and the files that are written.
#ifndef OUTPUT_H
#define OUTPUT_H

#include "summary.h"

typedef struct output output;

// Checks that the files can be written, and records the initial state.
output *output_new(run *r);
double output_next_stop(const output *o); // a time that the run must land on
// Records what is due at a pause or a stop, and sets the run's next pause.
void output_record(output *o);
// Writes the results, prints the summary, and returns the number of files that failed.
int output_finish(output *o);

#endif
