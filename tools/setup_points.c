// The [point] sections of a scalar case.
#include "setup.h"

void setup_position(const setup *s, const section *point, double *x) {
    const double *at = value_tuple(section_need(point, "at"), s->shape.dimension, "a point");
    for (int d = 0; d < s->shape.dimension; d++) x[d] = at[d];
}

void setup_points(setup *s) {
    fvdeg_point_source *points = TAKE(fvdeg_point_source, s->file->count);
    EACH_SECTION(own, s->file, SECTION_POINT) {
        s->problem.point_sources = points;
        fvdeg_point_source *point = points + s->problem.point_source_count++;
        setup_position(s, own, point->x);
        point->rate = setup_field(s, section_need(own, "rate"));
    }
}
