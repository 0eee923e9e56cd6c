// Columns of numbers from a CSV file, as spreadsheets and data loggers write them.
#ifndef CSV_H
#define CSV_H

#define CSV_MAX_COLUMNS 256

typedef struct {
    int width;             // how many columns to read, at most 3; the first is the argument
    const char *column[3]; // each by heading or by number from 1; null: found from the file
    const char *usual[3];  // a name list of the headings that give each column away, or null
    char decimal;          // '.' or ','; 0: found from the file
    double time_unit;      // seconds; dates count from the earliest in these. 0: no dates
} csv_request;

// Returns the rows, by increasing first column, and sets their count. The text is cut up on the
// way; name is for messages.
double *csv_parse(char *text, const char *name, const csv_request *request, int *count);

#endif
