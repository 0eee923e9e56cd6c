#include "canvas.h"
#include "guard.h"
#include "markup.h"

#include <math.h>

void canvas_begin(FILE *file, double width, double height, const char *title) {
    fprintf(file,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%.0f\" height=\"%.0f\" "
            "viewBox=\"0 0 %.0f %.0f\" font-family=\"Helvetica,Arial,sans-serif\" font-size=\"12\" "
            "fill=\"#333\" stroke-linejoin=\"round\" role=\"img\">\n"
            "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
            width, height, width, height);
    if (!*title) return;
    double size = fmax(8, fmin(14, (width - 12) / (0.58 * text_width(title))));
    canvas_text(file, width / 2, 20, format(ANCHOR_MIDDLE " font-size=\"%.1f\" font-weight=\"bold\"", size), title);
}

void canvas_end(FILE *file) { fputs("</svg>\n", file); }

void canvas_text(FILE *file, double x, double y, const char *extra, const char *text) {
    fprintf(file, "<text x=\"%.0f\" y=\"%.0f\"%s>%s</text>\n", x, y, extra, as_markup(text));
}

void canvas_text_up(FILE *file, double x, double y, const char *text) {
    if (text_width(text) < 3) canvas_text(file, x - 3, y + 4, ANCHOR_MIDDLE, text);
    else canvas_text(file, -y, x, " transform=\"rotate(-90)\"" ANCHOR_MIDDLE, text);
}

double canvas_x(const canvas *c, double x) { return c->left + c->width * span_share(c->x, x); }
double canvas_y(const canvas *c, double y) { return c->top + c->height * (1 - span_share(c->y, y)); }

static ticks y_ticks(span y, double height) { return ticks_for(y, fmin(height / 32, 8)); }

double canvas_margin(span y, double height) { return ceil(32 + CANVAS_CHARACTER * ticks_width(y_ticks(y, height))); }

// As many as leave room between their labels.
static ticks x_ticks(span x, double width) {
    ticks t = ticks_for(x, fmin(width / 40, 9));
    while (t.count > 3 && width * t.step / (x.hi - x.lo) < 14 + CANVAS_CHARACTER * ticks_width(t))
        t = ticks_every(x, round_step(1.01 * t.step));
    return t;
}

// A short mark at each tick, or a line across the whole frame.
static void rule(const canvas *c, ticks xs, ticks ys, int across) {
    fputs("<path d=\"", c->file);
    for (int i = 0; i < xs.count; i++)
        fprintf(c->file, "M%.1f %.1fv%.1f", canvas_x(c, tick_at(xs, i)), c->top + c->height, across ? -c->height : 4);
    for (int i = 0; i < ys.count; i++)
        fprintf(c->file, "M%.1f %.1fh%.1f", c->left, canvas_y(c, tick_at(ys, i)), across ? c->width : -4);
    if (!across) fprintf(c->file, "M%.1f %.1fv%.1fh%.1f", c->left, c->top, c->height, c->width);
    fprintf(c->file, "\" fill=\"none\" stroke=\"%s\"/>\n", across ? "#e8e8e8" : "#666");
}

void canvas_axes(const canvas *c, const char *x_label, const char *y_label, int with_grid) {
    ticks xs = x_ticks(c->x, c->width), ys = y_ticks(c->y, c->height);
    double bottom = c->top + c->height;
    if (with_grid) rule(c, xs, ys, 1);
    rule(c, xs, ys, 0);
    fputs("<g" ANCHOR_MIDDLE ">\n", c->file);
    for (int i = 0; i < xs.count; i++)
        canvas_text(c->file, canvas_x(c, tick_at(xs, i)), bottom + 17, "", tick_label(xs, i));
    canvas_text(c->file, c->left + c->width / 2, bottom + 34, "", x_label);
    fputs("</g>\n", c->file);
    if (!y_label) return;
    fputs("<g" ANCHOR_END ">\n", c->file);
    for (int i = 0; i < ys.count; i++)
        canvas_text(c->file, c->left - 7, canvas_y(c, tick_at(ys, i)) + 4, "", tick_label(ys, i));
    fputs("</g>\n", c->file);
    canvas_text_up(c->file, c->left - canvas_margin(c->y, c->height) + 17, c->top + c->height / 2, y_label);
}

void canvas_slide(FILE *file, int frame, int is_shown) {
    fprintf(file, "<g data-frame=\"%d\"%s>\n", frame, is_shown ? "" : " display=\"none\"");
}

pen pen_begin(const canvas *c) {
    fputs("<path transform=\"scale(.1)\" d=\"", c->file);
    return (pen){.c = c};
}

// Writes the point that is held back, which becomes the anchor. After "m", pairs mean lines.
static void commit(pen *p, char lead) {
    long step[2];
    for (int d = 0; d < 2; d++) {
        p->anchor[d] = p->last[d];
        step[d] = lround(10 * p->last[d]) - p->written[d];
        p->written[d] += step[d];
    }
    p->reach = 0;
    if (lead != 'm' && !step[0] && !step[1]) return;
    if (lead == 'm' || step[0] >= 0) fputc(lead, p->c->file);
    fprintf(p->c->file, step[1] < 0 ? "%ld%ld" : "%ld %ld", step[0], step[1]);
}

// Can one line from the anchor go on to this point and still pass near all before it? Each point
// narrows the fan of directions that can (Sklansky and Gonzalez 1980).
static int stays_straight(pen *p, double x, double y) {
    const double slack = 0.15, turn = 6.283185307179586;
    double distance = hypot(x - p->anchor[0], y - p->anchor[1]);
    if (distance < p->reach - slack) return 0;
    if (distance <= slack) return 1;
    double angle = atan2(y - p->anchor[1], x - p->anchor[0]), spread = slack / distance;
    if (p->reach == 0) p->heading = angle, p->fan[0] = -spread, p->fan[1] = spread;
    angle = remainder(angle - p->heading, turn);
    if (angle < p->fan[0] || angle > p->fan[1]) return 0;
    p->fan[0] = fmax(p->fan[0], angle - spread), p->fan[1] = fmin(p->fan[1], angle + spread);
    p->reach = fmax(p->reach, distance);
    return 1;
}

void pen_to(pen *p, double x, double y) {
    const canvas *c = p->c;
    x = fmax(c->left, fmin(canvas_x(c, x), c->left + c->width));
    y = fmax(c->top, fmin(canvas_y(c, y), c->top + c->height));
    if (p->is_down && !stays_straight(p, x, y)) commit(p, ' '), stays_straight(p, x, y);
    p->last[0] = x, p->last[1] = y;
    if (!p->is_down) commit(p, 'm');
    p->is_down = 1;
}

void pen_up(pen *p) {
    if (p->is_down) commit(p, ' ');
    p->is_down = 0;
}

void pen_end(pen *p, const char *attributes) {
    pen_up(p);
    fprintf(p->c->file, "\" %s/>\n", attributes);
}
