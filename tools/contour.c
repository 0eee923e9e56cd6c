#include "contour.h"
#include "guard.h"

// Segments are gathered in any order and then followed from end to end. An end is a place: a point
// of the sheet, or after those an edge, where the level crosses it.
struct tracer {
    const sheet *s;
    int *first;        // per place: one of the ends there, + 1
    int *place, *next; // per end; ends 2i and 2i + 1 make segment i. A used end's place is -1
    int ends;
    const double *values;
    double level;
};

tracer *tracer_new(const sheet *s) {
    tracer *t = TAKE(tracer, 1);
    size_t most = 2 * ((size_t)s->triangle_count + (size_t)s->edge_count);
    t->s = s, t->first = TAKE(int, s->point_count + s->edge_count);
    t->place = TAKE(int, most), t->next = TAKE(int, most);
    return t;
}

static void join(tracer *t, int a, int b) {
    for (int i = 0; i < 2; i++) {
        int place = t->place[t->ends] = i ? b : a;
        t->next[t->ends] = t->first[place];
        t->first[place] = ++t->ends;
    }
}

static void visit(const tracer *t, pen *p, int place) {
    const sheet *s = t->s;
    int a = place, b = place;
    double weight = 0, at[2];
    if (place >= s->point_count) {
        a = s->edges[place - s->point_count].ends[0], b = s->edges[place - s->point_count].ends[1];
        weight = (t->level - t->values[a]) / (t->values[b] - t->values[a]);
        if (isnan(weight)) weight = 0.5;
    }
    for (int d = 0; d < 2; d++) at[d] = (1 - weight) * s->points[a].x[s->axes[d]] + weight * s->points[b].x[s->axes[d]];
    pen_to(p, at[0], at[1]);
}

// Takes an unused end off the list at this place; -1 if there is none.
static int unused_end(tracer *t, int place) {
    while (t->first[place]) {
        int end = t->first[place] - 1;
        t->first[place] = t->next[end];
        if (t->place[end] >= 0) return end;
    }
    return -1;
}

// Leaves all lists empty, ready for the next outline.
static void follow(tracer *t, pen *p) {
    for (int start = 0; start < t->ends; start++) {
        int origin = t->place[start];
        if (origin < 0) continue;
        for (int end; (end = unused_end(t, origin)) >= 0; pen_up(p)) {
            visit(t, p, origin);
            while (end >= 0) {
                int place = t->place[end ^ 1];
                t->place[end] = t->place[end ^ 1] = -1;
                visit(t, p, place);
                end = unused_end(t, place);
            }
        }
    }
    for (int place = 0; place < t->s->point_count + t->s->edge_count; place++) t->first[place] = 0;
    t->ends = 0;
}

void trace_above(tracer *t, pen *p, const double *values, double level) {
    const sheet *s = t->s;
    t->values = values, t->level = level;
    for (int i = 0; i < s->triangle_count; i++) {
        int crossed[3], count = 0;
        for (int k = 0; k < 3; k++) {
            const sheet_edge *e = s->edges + s->triangles[i][k];
            if ((values[e->ends[0]] >= level) != (values[e->ends[1]] >= level))
                crossed[count++] = s->point_count + s->triangles[i][k];
        }
        if (count == 2) join(t, crossed[0], crossed[1]);
    }
    for (int i = 0; i < s->edge_count; i++) {
        int a = s->edges[i].ends[0], b = s->edges[i].ends[1], crossing = s->point_count + i;
        if (s->edges[i].is_border && (values[a] >= level || values[b] >= level))
            join(t, values[a] >= level ? a : crossing, values[b] >= level ? b : crossing);
    }
    follow(t, p);
}

static void trace_edges(tracer *t, pen *p, int borders) {
    for (const sheet_edge *e = t->s->edges; e < t->s->edges + t->s->edge_count; e++)
        if (borders ? e->is_border : e->is_interface) join(t, e->ends[0], e->ends[1]);
    follow(t, p);
}

void trace_border(tracer *t, pen *p) { trace_edges(t, p, 1); }
void trace_interfaces(tracer *t, pen *p) { trace_edges(t, p, 0); }
