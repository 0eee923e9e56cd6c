#include "curve.h"

#include <math.h>

// The last row whose x is below the given one (or equal, if asked); -1 if there is none.
static int row_before(const curve *c, double x, int or_equal) {
    int lo = -1, hi = c->count;
    while (hi - lo > 1) {
        int middle = lo + (hi - lo) / 2;
        double at = c->rows[2 * middle];
        if (at < x || (or_equal && at == x)) lo = middle;
        else hi = middle;
    }
    return lo;
}

int curve_row(const curve *c, double x) { return row_before(c, x, 0); }

static double slope_after(const curve *c, int row) {
    if (c->stairs || row < 0 || row >= c->count - 1) return 0;
    const double *r = c->rows + 2 * row;
    return (r[3] - r[1]) / (r[2] - r[0]);
}

double curve_at(const curve *c, double x) {
    int row = row_before(c, x, 0);
    if (row < 0) return isnan(x) ? x : c->rows[1];
    const double *r = c->rows + 2 * row;
    if (c->stairs || row == c->count - 1) return r[1];
    return x == r[2] ? r[3] : r[1] + slope_after(c, row) * (x - r[0]);
}

double curve_slope(const curve *c, double x) {
    return slope_after(c, row_before(c, x, x != c->rows[2 * c->count - 2]));
}

int curve_break(const curve *c, int row) {
    const double *r = c->rows + 2 * row;
    if (row && (c->stairs || r[0] == r[-2])) return r[1] != r[-1] ? 2 : 0;
    return slope_after(c, row - 1) != slope_after(c, row);
}
