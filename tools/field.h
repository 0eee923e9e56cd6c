// One field of a CSV file as a number or a date.
#ifndef FIELD_H
#define FIELD_H

// Looks like a number or a date, and so is not a heading.
int field_looks_like_value(const char *field);
int field_is_date(const char *field);
// '.' or ',' if the field can only be read with that decimal mark, else 0.
char field_decimal_mark(const char *field);

// Each returns null, or what is wrong as the end of a sentence about the field.
const char *field_number(const char *field, char decimal, double *value); // decimal 0: unknown
const char *field_date(const char *field, double *seconds);

#endif
