#include "picture.h"
#include "chart.h"
#include "guard.h"

span picture_range(const picture *p) {
    span all = span_empty();
    for (const frame *f = p->frames; f < p->frames + p->count; f++)
        for (int i = 0; i < p->s->point_count; i++) span_add(&all, f->values[i]);
    return span_drawable(p->range.lo < p->range.hi ? p->range : all);
}

const char *picture_caption(const picture *p, const frame *f) {
    const char *when = p->is_steady ? "steady state"
                                    : format("t = %s%s%s", short_number(f->time, 3), *p->t_unit ? " " : "", p->t_unit);
    if (p->s->normal < 0) return when;
    return format("%s, %c = %s", when, 'x' + p->s->normal, short_number(p->s->level, 4));
}

// Later curves are darker. Slides keep the first curve behind them, for comparison.
static void draw_profiles(FILE *file, const picture *p) {
    int n = p->s->point_count;
    double *x = TAKE(double, n);
    chart c = {p->title,        p->axis_labels[0], p->label, p->width, p->height,
               p->s->extent[0], p->range,          NULL,     0,        p->count};
    for (int i = 0; i < n; i++) x[i] = p->s->points[i].x[0];
    if (p->as_slides && p->count > 1)
        *APPEND(c.curves, c.count) = (series){x, p->frames->values, n, "start", 0xcccccc, 0, 0};
    for (int i = 0; i < p->count; i++) {
        const frame *f = p->frames + i;
        int slide = p->as_slides ? i + 1 : 0, is_last = i == p->count - 1;
        double age = slide || p->count == 1 ? 0.3 : 0.85 - 0.75 * i / (p->count - 1);
        const char *label = !slide ? picture_caption(p, f) : is_last ? p->label : NULL;
        *APPEND(c.curves, c.count) = (series){x, f->values, n, label, colour_at(age), 0, slide};
        if (f->exact && (slide || is_last))
            *APPEND(c.curves, c.count) =
                (series){p->exact_at.at, f->exact, p->exact_at.count, is_last ? "exact" : NULL, 0xe4572e, 1, slide};
    }
    chart_draw(file, &c);
}

void picture_svg(FILE *file, const picture *p) {
    if (p->s->dimension == 1) draw_profiles(file, p);
    else picture_map(file, p);
}
