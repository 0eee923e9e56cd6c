// The value of a key as a number, a list, a choice, a file or a formula. Where a function has a
// fallback, the entry may be null.
#ifndef VALUE_H
#define VALUE_H

#include "formula.h"
#include "ini.h"

typedef struct {
    const char **at;
    int count;
} words;

double value_number(const entry *e, double fallback);   // finite
double value_positive(const entry *e, double fallback); // finite and above 0
int value_whole(const entry *e, int fallback, int least, int most);
int value_flag(const entry *e, int fallback);
int value_choice(const entry *e, const char *names, int fallback); // the index in a name list
const char *value_text(const entry *e, const char *fallback);
const char *value_path(const entry *e); // of a file to read

// Items are set apart by commas, semicolons, or spaces that no operator bridges.
words value_list(const entry *e);
entry value_item(const entry *e, const char *text);  // the same key with another value
numbers value_numbers(const entry *e);               // which may be infinite
numbers value_points(const entry *e, int dimension); // their coordinates in a row
// Exactly count numbers; what says what they are, for the message.
const double *value_tuple(const entry *e, int count, const char *what);
// allowed is made of USES_U, USES_X and USES_T.
formula *value_formula(const entry *e, int allowed);

#endif
