#include "scale.h"
#include "guard.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

span span_empty(void) { return (span){INFINITY, -INFINITY}; }

void span_add(span *s, double x) {
    if (isfinite(x)) s->lo = fmin(s->lo, x), s->hi = fmax(s->hi, x);
}

span span_drawable(span s) {
    if (s.lo > s.hi) return (span){0, 1};
    s.lo = fmax(fmin(s.lo, 1e300), -1e300), s.hi = fmax(fmin(s.hi, 1e300), -1e300);
    double size = fmax(fabs(s.lo), fabs(s.hi));
    if (size < 1e-290) return (span){-1, 1};
    return s.hi - s.lo > 1e-11 * size ? s : (span){s.lo - size / 10, s.hi + size / 10};
}

double span_share(span s, double x) { return (x - s.lo) / (s.hi - s.lo); }

double between(const double ends[2], double share) { return ends[0] + share * (ends[1] - ends[0]); }

// Rounding may put a value just beyond a range that it should fill, so the range is a little wider.
span span_clip(span s, double a, double b) {
    double margin = 1e-3 * (s.hi - s.lo), lo = s.lo - margin, hi = s.hi + margin;
    if (!isfinite(b - a) || fmax(a, b) < lo || fmin(a, b) > hi) return span_empty();
    if (a == b) return (span){0, 1};
    return (span){(fmax(lo, fmin(a, hi)) - a) / (b - a), (fmax(lo, fmin(b, hi)) - a) / (b - a)};
}

double round_step(double least) {
    double unit = pow(10, floor(log10(least))), lead = least / unit * (1 - 1e-6);
    return unit * (lead <= 1 ? 1 : lead <= 2 ? 2 : lead <= 5 ? 5 : 10);
}

ticks ticks_every(span s, double step) {
    double first = ceil(s.lo / step - 1e-3), last = floor(s.hi / step + 1e-3);
    return (ticks){step, first, fmax(fabs(first), fabs(last)) * step, (int)(last - first) + 1};
}

ticks ticks_for(span s, double most) { return ticks_every(s, round_step((s.hi - s.lo) / fmax(most, 2.5))); }

double tick_at(ticks t, int index) { return (t.first + index) * t.step + 0.0; }

// "2.50e+06" becomes "2.5e6".
static const char *tidy(char *text) {
    char *e = strchr(text, 'e');
    if (!e) return text;
    long power = strtol(e + 1, NULL, 10);
    while (e[-1] == '0' && strchr(text, '.')) e--;
    e -= e[-1] == '.';
    return format("%.*se%ld", (int)(e - text), text, power);
}

const char *short_number(double x, int digits) {
    return tidy(format("%.*g", fabs(x) >= 1000 && fabs(x) < 1e5 && digits < 5 ? 5 : digits, x));
}

const char *tick_label(ticks t, int index) {
    double x = tick_at(t, index);
    int last = (int)floor(log10(t.step) + 1e-6); // the place of the last digit that counts
    if (x == 0) return "0";
    if (t.largest < 1e5 && t.largest >= 1e-3) return format("%.*f", last < 0 ? -last : 0, x);
    return tidy(format("%.*e", (int)floor(log10(fabs(x)) + 1e-6) - last, x));
}

int ticks_width(ticks t) {
    size_t widest = 1;
    for (int i = 0; i < t.count; i++)
        if (strlen(tick_label(t, i)) > widest) widest = strlen(tick_label(t, i));
    return (int)widest;
}

// Ten samples of viridis (Smith and van der Walt 2015, public domain), whose lightness rises evenly.
unsigned colour_at(double share) {
    static const unsigned stops[] = {0x440154, 0x482878, 0x3e4989, 0x31688e, 0x26828e,
                                     0x1f9e89, 0x35b779, 0x6ece58, 0xb5de2b, 0xfde725};
    double at = fmax(0, fmin(share, 1)) * (LENGTH(stops) - 1);
    int i = (int)fmin(at, LENGTH(stops) - 2);
    unsigned colour = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        double a = stops[i] >> shift & 255, b = stops[i + 1] >> shift & 255;
        colour |= (unsigned)lround(a + (at - i) * (b - a)) << shift;
    }
    return colour;
}
