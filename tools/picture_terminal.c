// A quick look in the terminal: braille dots or coloured blocks where it has them, else ASCII.
#include "guard.h"
#include "picture.h"
#include "system.h"

#include <stdlib.h>
#include <string.h>

enum { COLUMNS = 64, ROWS = 16, MAP_ROWS = 22, MARGIN = 10 };

static const char shades[] = ".:-=+*#%@";

static int has_unicode(void) {
    static const char *const names[] = {"LC_ALL", "LC_CTYPE", "LANG"};
    for (int i = 0; i < LENGTH(names); i++) {
        const char *value = getenv(names[i]);
        if (value && *value) return strstr(value, "UTF-8") || strstr(value, "utf8");
    }
    return 0;
}

static int has_colour(FILE *file) {
    const char *term = getenv("TERM");
    return is_terminal(file) && has_unicode() && !getenv("NO_COLOR") && term && strcmp(term, "dumb") != 0;
}

static int cell_of(span s, double x, int cells) { return (int)fmax(0, fmin(span_share(s, x) * cells, cells - 1)); }

static void left_axis(FILE *file, span y, int row, int rows) {
    const char *label = row == 0 ? short_number(y.hi, 3) : row == rows - 1 ? short_number(y.lo, 3) : "";
    fprintf(file, "%*s |", MARGIN - 2, label);
}

static void bottom_axis(FILE *file, span x, int columns) {
    const char *lo = short_number(x.lo, 3);
    int room = columns - (int)strlen(lo) - 1;
    fprintf(file, "%*s", MARGIN, "+");
    for (int i = 0; i < columns; i++) fputc('-', file);
    fprintf(file, "\n%*s%s %*s\n", MARGIN, "", lo, room > 0 ? room : 0, short_number(x.hi, 3));
}

// A braille character has 2 x 4 dots.
static void draw_curve(FILE *file, const sheet *s, const double *values, span range) {
    static const unsigned char bits[4][2] = {{1, 8}, {2, 16}, {4, 32}, {64, 128}};
    unsigned char dots[ROWS][COLUMNS] = {{0}};
    int unicode = has_unicode();
    for (int i = 0; i < s->point_count; i++) {
        int j = i + (i + 1 < s->point_count);
        double xs[2] = {s->points[i].x[0], s->points[j].x[0]}, ys[2] = {values[i], values[j]};
        span seen = span_clip(range, ys[0], ys[1]);
        if (seen.lo > seen.hi) continue;
        int x0 = cell_of(s->extent[0], between(xs, seen.lo), 2 * COLUMNS);
        int x1 = cell_of(s->extent[0], between(xs, seen.hi), 2 * COLUMNS);
        int y0 = cell_of(range, between(ys, seen.lo), 4 * ROWS), y1 = cell_of(range, between(ys, seen.hi), 4 * ROWS);
        int steps = 1 + abs(x1 - x0) + abs(y1 - y0);
        for (int k = 0; k <= steps; k++) {
            int x = x0 + (int)lround((double)(x1 - x0) * k / steps);
            int y = 4 * ROWS - 1 - y0 - (int)lround((double)(y1 - y0) * k / steps);
            dots[y / 4][x / 2] |= bits[y % 4][x % 2];
        }
    }
    for (int row = 0; row < ROWS; row++, fputc('\n', file)) {
        left_axis(file, range, row, ROWS);
        for (const unsigned char *d = dots[row]; d < dots[row] + COLUMNS; d++) {
            if (*d && unicode) fprintf(file, "\xE2%c%c", 0xA0 | *d >> 6, 0x80 | (*d & 63));
            else fputc(*d ? '*' : ' ', file);
        }
    }
    bottom_axis(file, s->extent[0], COLUMNS);
}

// Sets the pixels whose centres lie in the triangle. Row 0 is the top one.
static void paint(const sheet *s, int triangle, const double *values, double *pixels, int w, int h) {
    int at[3];
    double x[3], y[3];
    sheet_corners(s, triangle, at);
    for (int k = 0; k < 3; k++) {
        x[k] = w * span_share(s->extent[0], s->points[at[k]].x[s->axes[0]]) - 0.5;
        y[k] = h * (1 - span_share(s->extent[1], s->points[at[k]].x[s->axes[1]])) - 0.5;
    }
    double area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0]);
    int right = (int)fmin(fmax(x[0], fmax(x[1], x[2])) + 1, w - 1);
    int foot = (int)fmin(fmax(y[0], fmax(y[1], y[2])) + 1, h - 1);
    for (int j = (int)fmax(0, fmin(y[0], fmin(y[1], y[2]))); j <= foot; j++) {
        for (int i = (int)fmax(0, fmin(x[0], fmin(x[1], x[2]))); i <= right; i++) {
            double b = ((i - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (j - y[0])) / area;
            double c = ((x[1] - x[0]) * (j - y[0]) - (i - x[0]) * (y[1] - y[0])) / area;
            if (b >= -1e-9 && c >= -1e-9 && b + c <= 1 + 1e-9)
                pixels[j * w + i] = (1 - b - c) * values[at[0]] + b * values[at[1]] + c * values[at[2]];
        }
    }
}

// layer is 3 for the character and 4 for its background.
static void set_colour(FILE *file, int layer, double share) {
    unsigned c = colour_at(share), r = c >> 16, g = c >> 8 & 255, b = c & 255;
    if (isnan(share)) fprintf(file, "\033[%d9m", layer);
    else if (getenv("COLORTERM")) fprintf(file, "\033[%d8;2;%u;%u;%um", layer, r, g, b);
    else fprintf(file, "\033[%d8;5;%um", layer, 16 + 36 * (r / 48) + 6 * (g / 48) + b / 48);
}

// One character for two pixels, given as shares of the range; NaN lies outside the domain.
static void put_pixels(FILE *file, double upper, double lower, int colour) {
    if (isnan(upper) && isnan(lower)) {
        fputs(colour ? "\033[0m " : " ", file);
    } else if (!colour) {
        double share = (fmin(upper, lower) + fmax(upper, lower)) / 2;
        fputc(shades[cell_of((span){0, 1}, share, LENGTH(shades) - 1)], file);
    } else {
        set_colour(file, 3, isnan(upper) ? lower : upper);
        set_colour(file, 4, isnan(upper) ? upper : lower);
        fputs(isnan(upper) ? "\xE2\x96\x84" : "\xE2\x96\x80", file);
    }
}

static void draw_map(FILE *file, const sheet *s, const double *values, span range) {
    double aspect = (s->extent[0].hi - s->extent[0].lo) / (s->extent[1].hi - s->extent[1].lo);
    int rows = (int)fmax(5, fmin(COLUMNS / aspect / 2, MAP_ROWS)), colour = has_colour(file);
    int columns = (int)fmax(12, fmin(2 * rows * aspect, COLUMNS));
    double *pixels = TAKE(double, 2 * rows * columns);
    for (int i = 0; i < 2 * rows * columns; i++) pixels[i] = NAN;
    for (int t = 0; t < s->triangle_count; t++) paint(s, t, values, pixels, columns, 2 * rows);
    for (int row = 0; row < rows; row++, fputs(colour ? "\033[0m\n" : "\n", file)) {
        const double *upper = pixels + 2 * row * columns, *lower = upper + columns;
        left_axis(file, s->extent[1], row, rows);
        for (int i = 0; i < columns; i++)
            put_pixels(file, span_share(range, upper[i]), span_share(range, lower[i]), colour);
    }
    bottom_axis(file, s->extent[0], columns);
    fprintf(file, "%*s ", MARGIN - 1, short_number(range.lo, 3));
    for (int i = 0; i < 27; i++) put_pixels(file, (i + 0.5) / 27, (i + 0.5) / 27, colour);
    fprintf(file, "%s %s\n", colour ? "\033[0m" : "", short_number(range.hi, 3));
}

void picture_terminal(FILE *file, const picture *p) {
    picture last = *p;
    last.frames += p->count - 1, last.count = 1;
    fprintf(file, "\n%*s%s, %s\n", MARGIN, "", p->label, picture_caption(p, last.frames));
    if (p->s->dimension == 1) draw_curve(file, p->s, last.frames->values, picture_range(&last));
    else draw_map(file, p->s, last.frames->values, picture_range(&last));
}
