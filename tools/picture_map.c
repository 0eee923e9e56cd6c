// A 2D sheet as filled contours. Their size follows the picture's detail, not the mesh's.
#include "contour.h"
#include "guard.h"
#include "picture.h"

enum { BAR_GAP = 14, BAR_WIDTH = 12, PANEL_GAP = 26, CAPTION = 18, FOOT = 42 };

// Colour bands, and the ticks of their bar. Each band has a round value at its middle, so that a
// plateau at 0 or 0.5 has one colour.
typedef struct {
    span range;
    ticks middles, marks;
} bands;

static bands choose_bands(span range, double height) {
    double step = round_step((range.hi - range.lo) / 40);
    span wider = {range.lo - 0.49 * step, range.hi + 0.49 * step};
    return (bands){range, ticks_every(wider, step), ticks_for(range, fmin(height / 26, 7))};
}

static double band_foot(const bands *b, int band) { return tick_at(b->middles, band) - b->middles.step / 2; }
static unsigned band_colour(const bands *b, int band) { return colour_at(band / (b->middles.count - 1.0)); }

// Each band covers all that lies above its foot, so no seams show between them.
static void fill_bands(const canvas *c, tracer *t, const bands *b, const double *values, int count) {
    fputs("<g fill-rule=\"evenodd\">\n", c->file);
    for (int band = 0; band < b->middles.count; band++) {
        double level = band ? band_foot(b, band) : -INFINITY;
        int reached = 0;
        for (int i = 0; !reached && i < count; i++) reached = values[i] >= level;
        if (!reached) break;
        pen p = pen_begin(c);
        trace_above(t, &p, values, level);
        pen_end(&p, format("fill=\"#%06x\"", band_colour(b, band)));
    }
    fputs("</g>\n", c->file);
}

static void draw_cells(const canvas *c, const fvdeg_mesh *mesh) {
    pen p = pen_begin(c);
    for (int cell = 0, cells = fvdeg_mesh_describe(mesh).cells; cell < cells; cell++, pen_up(&p)) {
        int corners[FVDEG_MAX_CORNERS], count = fvdeg_mesh_cell(mesh, cell, corners);
        for (int i = 0; i <= count; i++) {
            double x[3];
            fvdeg_mesh_vertex(mesh, corners[i % count], x);
            pen_to(&p, x[0], x[1]);
        }
    }
    pen_end(&p, "fill=\"none\" stroke=\"#fff\" stroke-opacity=\".4\" stroke-width=\"6\"");
}

static void draw_lines(const canvas *c, tracer *t, const picture *pic) {
    if (pic->with_grid && pic->s->normal < 0) draw_cells(c, fvdeg_describe(pic->s->solver).mesh);
    pen p = pen_begin(c);
    trace_interfaces(t, &p);
    pen_end(&p, "fill=\"none\" stroke=\"#fff\" stroke-opacity=\".8\" stroke-width=\"10\"");
    p = pen_begin(c);
    trace_border(t, &p);
    pen_end(&p, "fill=\"none\" stroke=\"#555\" stroke-width=\"10\"");
}

static double bar_room(const bands *b) {
    return ceil(BAR_GAP + BAR_WIDTH + 30 + CANVAS_CHARACTER * ticks_width(b->marks));
}

static void draw_bar(const canvas *bar, const bands *b, const char *label) {
    double right = bar->left + bar->width;
    for (int band = 0; band < b->middles.count; band++) {
        double foot = canvas_y(bar, band ? band_foot(b, band) : b->range.lo);
        fprintf(bar->file, "<path d=\"M%.0f %.1fV%.0fh%dV%.1f\" fill=\"#%06x\"/>\n", bar->left, foot, bar->top,
                BAR_WIDTH, foot, band_colour(b, band));
    }
    fprintf(bar->file, "<path d=\"M%.0f %.0fv%.0fh%dv%.0fz", bar->left, bar->top, bar->height, BAR_WIDTH, -bar->height);
    for (int i = 0; i < b->marks.count; i++)
        fprintf(bar->file, "M%.0f %.1fh4", right, canvas_y(bar, tick_at(b->marks, i)));
    fputs("\" fill=\"none\" stroke=\"#666\"/>\n", bar->file);
    for (int i = 0; i < b->marks.count; i++)
        canvas_text(bar->file, right + 7, canvas_y(bar, tick_at(b->marks, i)) + 4, "", tick_label(b->marks, i));
    canvas_text_up(bar->file, bar->left - BAR_GAP + bar_room(b) - 9, bar->top + bar->height / 2, label);
}

// Sizes the panels, to scale unless the domain is very long, and returns how many go in a row.
static int arrange(int panels, double width, double height, canvas *c) {
    double aspect = fmax(0.25, fmin((c->x.hi - c->x.lo) / (c->y.hi - c->y.lo), 6));
    int best = 1;
    for (int columns = 1; columns <= panels; columns++) {
        int rows = (panels + columns - 1) / columns;
        double across = (width + PANEL_GAP) / columns - PANEL_GAP;
        double size = fmin(across, aspect * (height / rows - CAPTION - FOOT));
        if (columns == 1 || size >= c->width) best = columns, c->width = size;
    }
    c->height = floor(fmax(c->width / aspect, 40)), c->width = floor(c->height * aspect);
    return best;
}

void picture_map(FILE *file, const picture *p) {
    const sheet *s = p->s;
    int panels = p->as_slides ? 1 : p->count;
    double head = *p->title ? 28 : 4;
    canvas c = {file, 0, 0, 0, 0, span_drawable(s->extent[0]), span_drawable(s->extent[1])};
    bands b = choose_bands(picture_range(p), p->height);
    double room = p->width - canvas_margin(c.y, p->height) - bar_room(&b);
    int columns = arrange(panels, room, p->height - head, &c), rows = (panels - 1) / columns + 1;
    double left = canvas_margin(c.y, c.height), down = c.height + CAPTION + FOOT;
    double right = left + columns * (c.width + PANEL_GAP) - PANEL_GAP;
    canvas bar = {file, right + BAR_GAP, head + CAPTION, BAR_WIDTH, rows * down - CAPTION - FOOT, b.range, b.range};
    b = choose_bands(b.range, bar.height);
    tracer *t = tracer_new(s);
    canvas_begin(file, right + bar_room(&b), head + rows * down, p->title);
    for (int i = 0; i < p->count; i++) {
        int column = i % panels % columns, row = i % panels / columns;
        c.left = left + column * (c.width + PANEL_GAP), c.top = head + CAPTION + row * down;
        if (p->as_slides) canvas_slide(file, i, i == p->count - 1);
        canvas_text(file, c.left + c.width / 2, c.top - 7, ANCHOR_MIDDLE, picture_caption(p, p->frames + i));
        fill_bands(&c, t, &b, p->frames[i].values, s->point_count);
        if (p->as_slides) fputs("</g>\n", file);
        if (p->as_slides && i < p->count - 1) continue;
        draw_lines(&c, t, p);
        canvas_axes(&c, p->axis_labels[s->axes[0]], column ? NULL : p->axis_labels[s->axes[1]], 0);
    }
    draw_bar(&bar, &b, p->label);
    canvas_end(file);
}
