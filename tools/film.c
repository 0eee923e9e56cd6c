#include "film.h"
#include "text.h"

#include <string.h>

enum { MOST_PANELS = 9, PROFILES = 5, EXACT_INTERVALS = 1000 };

static const char *with_unit(const char *label, const entry *unit) {
    return unit ? format("%s (%s)", label, unit->value) : label;
}

// "y 0.5", "y = 0.5" or "y"; the default is the middle of z.
static const sheet *read_slice(const run *r, const entry *e) {
    const fvdeg_mesh_info *shape = &r->problem->shape;
    const char *text = value_text(e, "z"), *rest = text + 1 + strspn(text + 1, " =:,");
    int axis = name_index("x y z", text_copy(text, 1));
    if (e && (axis < 0 || shape->dimension < 3))
        fail("%s is an axis and a place on a 3D mesh, such as y 0.5", e->place);
    double level = (shape->lo[axis] + shape->hi[axis]) / 2;
    if (e && *rest) {
        entry place = value_item(e, rest);
        level = value_number(&place, 0);
        if (level < shape->lo[axis] || level > shape->hi[axis])
            fail("%s: the mesh runs from %g to %g", e->place, shape->lo[axis], shape->hi[axis]);
    }
    return sheet_new(r->solver, axis, level);
}

static void read_size(const entry *e, picture *p) {
    p->width = 640, p->height = p->s->dimension == 1 ? 400 : 520;
    if (!e) return;
    char *text = format("%s", e->value);
    if (strchr(text, 'x')) *strchr(text, 'x') = ' ';
    entry spaced = value_item(e, text);
    numbers size = value_numbers(&spaced);
    p->height = size.count > 1 ? size.at[1] : floor(p->height * size.at[0] / p->width);
    p->width = size.at[0];
    if (size.count > 2 || p->width < 160 || p->height < 100 || fmax(p->width, p->height) > 10000)
        fail("%s is a width, or a width and a height, from 160 x 100 to 10000 pixels", e->place);
}

// Returns the label that goes with it.
static const char *read_shown(film *f, const entry *e) {
    const run *r = f->r;
    if (!e) return r->species > 1 ? "saturation" : "u";
    if (r->species > 1 && name_index("saturation pressure|p", e->value) >= 0) {
        f->species = name_index("saturation pressure|p", e->value);
        return e->value;
    }
    f->shows_storage = name_index("storage|theta|water_content", e->value) == 0;
    if (f->shows_storage) region_finder(r->problem);
    else f->shown = value_formula(e, USES_U | USES_X | USES_T);
    return e->value;
}

static numbers fine_points(const sheet *s) {
    const double ends[2] = {s->extent[0].lo, s->extent[0].hi};
    numbers x = {NULL, 0};
    for (int i = 0; i < s->point_count; i++) numbers_add(&x, s->points[i].x[0]);
    for (int i = 0; i <= EXACT_INTERVALS; i++) numbers_add(&x, between(ends, (double)i / EXACT_INTERVALS));
    numbers_sort(&x);
    return x;
}

film *film_new(const run *r) {
    const section *output = ini_section(r->problem->file, SECTION_OUTPUT);
    const entry *range = section_get(output, "range"), *x_unit = section_get(output, "x_unit");
    int radial = r->problem->problem.coordinates != FVDEG_CARTESIAN;
    film *f = TAKE(film, 1);
    picture *p = &f->look;
    f->r = r, p->s = read_slice(r, section_get(output, "slice"));
    read_size(section_get(output, "size"), p);
    p->is_steady = r->problem->is_steady, p->with_grid = value_flag(section_get(output, "grid"), 0);
    p->title = value_text(section_get(output, "title"), "");
    p->label = value_text(section_get(output, "label"), read_shown(f, section_get(output, "show")));
    p->label = with_unit(p->label, section_get(output, "u_unit"));
    p->t_unit = value_text(section_get(output, "t_unit"), "");
    p->axis_labels[0] = with_unit(radial ? "r" : "x", x_unit);
    p->axis_labels[1] = with_unit(radial ? "z" : "y", x_unit);
    p->axis_labels[2] = with_unit("z", x_unit);
    if (p->s->dimension == 1 && r->problem->has_exact && !f->species) p->exact_at = fine_points(p->s);
    if (range) {
        const double *ends = value_tuple(range, 2, "lo and hi");
        if (!(ends[0] < ends[1] && isfinite(ends[1] - ends[0])))
            fail("%s: lo must be below hi, and both finite", range->place);
        p->range = (span){ends[0], ends[1]};
    }
    return f;
}

static double shown_value(const film *f, double u, const double *x, double t) {
    if (f->shown) return formula_value(f->shown, u, x, t);
    if (!f->shows_storage) return u;
    const setup *s = f->r->problem;
    int region = locator_find(s->finder, x);
    const fvdeg_material *m = region < 0 ? &s->problem.material : s->materials + region;
    if (m->soil.model) return m->soil.model(&m->soil, u).theta;
    return region_get(s, region, "storage") ? fvdeg_law_at(&m->b, u, NULL) : u;
}

void film_shoot(film *f, int is_asked_for) {
    const sheet *s = f->look.s;
    frame shot = {fvdeg_time(s->solver), TAKE(double, s->point_count), NULL, is_asked_for};
    const numbers *fine = &f->look.exact_at;
    sheet_sample(s, f->species, shot.values);
    for (int i = 0; i < s->point_count; i++) shot.values[i] = shown_value(f, shot.values[i], s->points[i].x, shot.time);
    if (fine->count) shot.exact = TAKE(double, fine->count);
    for (int i = 0; i < fine->count; i++) {
        const double x[3] = {fine->at[i], 0, 0};
        shot.exact[i] = shown_value(f, field_at(&f->r->problem->exact, x, shot.time), x, shot.time);
    }
    *APPEND(f->frames, f->look.count) = shot;
    f->look.frames = f->frames;
}

// The frames of output.times and the last; without those, a few curves or the last map.
picture film_still(const film *f) {
    picture p = f->look;
    frame *chosen = TAKE(frame, p.count);
    int count = 0, most = MOST_PANELS;
    for (int i = 0; i < p.count; i++)
        if (f->frames[i].is_asked_for || i == p.count - 1) chosen[count++] = f->frames[i];
    if (count == 1 && !chosen->is_asked_for && p.s->dimension == 1) {
        for (count = 0; count < p.count; count++) chosen[count] = f->frames[count];
        most = PROFILES;
    }
    p.frames = chosen, p.count = count < most ? count : most;
    for (int i = 1; i < p.count; i++) chosen[i] = chosen[i * (count - 1) / (p.count - 1)];
    return p;
}
