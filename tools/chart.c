#include "chart.h"
#include "canvas.h"
#include "guard.h"
#include "markup.h"

#include <math.h>

static const char *stroke(const series *s, int unit) {
    return format("fill=\"none\" stroke=\"#%06x\" stroke-width=\"%g\"%s", s->colour, unit * (s->is_dashed ? 1.2 : 2),
                  s->is_dashed ? format(" stroke-dasharray=\"%d %d\"", 5 * unit, 3 * unit) : "");
}

// What lies beyond the frame is left out.
static void draw_series(const canvas *c, const series *s) {
    if (s->count == 1) {
        if (span_clip(c->y, s->y[0], s->y[0]).hi == 1)
            fprintf(c->file, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"4\" fill=\"#%06x\"/>\n", canvas_x(c, s->x[0]),
                    canvas_y(c, s->y[0]), s->colour);
        return;
    }
    pen p = pen_begin(c);
    for (int i = 1; i < s->count; i++) {
        const double *x = s->x + i - 1, *y = s->y + i - 1;
        span seen = span_clip(c->y, y[0], y[1]);
        if (seen.lo > 0) pen_up(&p);
        if (seen.lo > seen.hi) continue;
        if (!p.is_down) pen_to(&p, between(x, seen.lo), between(y, seen.lo));
        pen_to(&p, between(x, seen.hi), between(y, seen.hi));
        if (seen.hi < 1) pen_up(&p);
    }
    pen_end(&p, stroke(s, 10));
}

// In rows above the frame, where it hides nothing. Returns its height; a null file only measures.
static double legend(FILE *file, const chart *c, double left, double top) {
    double x = left, y = 0;
    for (const series *s = c->curves; s < c->curves + c->count; s++) {
        if (!s->label) continue;
        double width = 30 + 6.4 * text_width(s->label);
        if (y == 0 || (x > left && x + width > c->width)) x = left, y += 16;
        if (file) {
            fprintf(file, "<path d=\"M%.0f %.0fh14\" %s/>\n", x, top + y - 10, stroke(s, 1));
            canvas_text(file, x + 18, top + y - 6, "", s->label);
        }
        x += width;
    }
    return y;
}

void chart_draw(FILE *file, const chart *c) {
    span x = span_empty(), y = span_empty();
    for (const series *s = c->curves; s < c->curves + c->count; s++)
        for (int i = 0; i < s->count; i++) span_add(&x, s->x[i]), span_add(&y, s->y[i]);
    x = span_drawable(c->x.lo < c->x.hi ? c->x : x), y = span_drawable(y);
    double pad = 0.04 * (y.hi - y.lo), head = *c->title ? 32 : 10;
    y = c->y.lo < c->y.hi ? span_drawable(c->y) : (span){y.lo - pad, y.hi + pad};
    double indent = canvas_margin(y, c->height - head - 42);
    double top = head + legend(NULL, c, indent, head), height = fmax(c->height - top - 42, 60);
    double left = canvas_margin(y, height);
    canvas frame = {file, left, top, fmax(c->width - left - 22, 40), height, x, y};
    canvas_begin(file, left + frame.width + 22, top + height + 42, c->title);
    canvas_axes(&frame, c->x_label, c->y_label, 1);
    legend(file, c, indent, head);
    for (const series *s = c->curves; s < c->curves + c->count; s++) {
        if (s->slide) canvas_slide(file, s->slide - 1, s->slide == c->shown_slide);
        draw_series(&frame, s);
        if (s->slide) fputs("</g>\n", file);
    }
    canvas_end(file);
}
