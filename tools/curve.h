// A function given by rows (x, y): a time series or a tabulated law. It is constant beyond its ends.
#ifndef CURVE_H
#define CURVE_H

typedef struct {
    const double *rows; // x does not decrease; the same x twice is a jump
    int count;
    int stairs; // nonzero: a value holds until the next row; else straight lines
} curve;

// At a jump this is the value before it, which is the one that a step ending there has seen.
double curve_at(const curve *c, double x);
double curve_slope(const curve *c, double x);
int curve_row(const curve *c, double x); // the last one before x, or -1
// 2 if the curve jumps at this row, 1 if it only bends, else 0.
int curve_break(const curve *c, int row);

#endif
