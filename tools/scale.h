// Axes and colours: round numbers, their labels, and the colour map.
#ifndef SCALE_H
#define SCALE_H

typedef struct {
    double lo, hi;
} span;

span span_empty(void);
void span_add(span *s, double x);    // unless it is not finite
span span_drawable(span s);          // widened if it is empty, or one value within rounding
double span_share(span s, double x); // 0 at lo, 1 at hi
double between(const double ends[2], double share);
// The shares of the way from a to b at which it enters and leaves the span; empty if it misses.
span span_clip(span s, double a, double b);

// The multiples first * step ... of a round step that lie in a span.
typedef struct {
    double step, first, largest;
    int count;
} ticks;

double round_step(double least); // the next of 1, 2, 5, 10, ...
ticks ticks_every(span s, double step);
ticks ticks_for(span s, double most); // with no more than that many intervals
double tick_at(ticks t, int index);
const char *tick_label(ticks t, int index);
int ticks_width(ticks t); // of the longest label, in characters
const char *short_number(double x, int digits);

// 0xRRGGBB for a share from 0 to 1.
unsigned colour_at(double share);

#endif
