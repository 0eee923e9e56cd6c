#include "sheet.h"
#include "geometry.h"
#include "guard.h"

#include <stdlib.h>

// Numbers the pairs (a, b) in the order that they turn up. Each a has a short list of its b.
typedef struct {
    int *first; // per a: an index + 1
    struct pair {
        int b, next;
    } * pairs;
    int count;
} pair_index;

static pair_index pairs_new(int items) {
    return (pair_index){TAKE(int, items), extend(NULL, 0, sizeof(struct pair)), 0};
}

static int pair_number(pair_index *index, int a, int b) {
    int low = a < b ? a : b, high = a < b ? b : a;
    for (int i = index->first[low]; i; i = index->pairs[i - 1].next)
        if (index->pairs[i - 1].b == high) return i - 1;
    *APPEND(index->pairs, index->count) = (struct pair){high, index->first[low]};
    index->first[low] = index->count;
    return index->count - 1;
}

typedef struct {
    int points[3], region;
} facet;

typedef struct {
    sheet *s;
    const fvdeg_mesh *mesh; // simplices
    pair_index points;
    facet *facets;
    int facet_count;
} builder;

// The point where the slice cuts the edge between two vertices, or the vertex if they are one.
static int point_between(builder *b, int from, int to) {
    sheet *s = b->s;
    int number = pair_number(&b->points, from, to);
    if (number < s->point_count) return number;
    sheet_point p = {{0}, from, to, 0};
    double other[3];
    fvdeg_mesh_vertex(b->mesh, from, p.x);
    fvdeg_mesh_vertex(b->mesh, to, other);
    if (from != to) p.weight = (s->level - p.x[s->normal]) / (other[s->normal] - p.x[s->normal]);
    for (int d = 0; d < 3; d++) p.x[d] += p.weight * (other[d] - p.x[d]);
    *APPEND(s->points, s->point_count) = p;
    return number;
}

// A plane cuts a tetrahedron in a triangle or in a quadrangle.
static void slice_cell(builder *b, const int *corners, int region, double top) {
    int side[2][4], count[2] = {0, 0}, cut[4], cuts = 0;
    for (int i = 0; i < 4; i++) {
        double x[3];
        fvdeg_mesh_vertex(b->mesh, corners[i], x);
        int above = x[b->s->normal] > b->s->level || x[b->s->normal] == top;
        side[above][count[above]++] = corners[i];
    }
    for (int i = 0; i < count[0]; i++)
        for (int j = 0; j < count[1]; j++) cut[cuts++] = point_between(b, side[0][i], side[1][j]);
    for (int i = 0; i + 2 < cuts; i++)
        *APPEND(b->facets, b->facet_count) = (facet){{cut[i], cut[i + 1], cut[i + 2]}, region};
}

static void find_edges(sheet *s, const facet *facets, int count) {
    pair_index edges = pairs_new(s->point_count);
    s->triangles = take((size_t)count, sizeof *s->triangles), s->triangle_count = count;
    for (int t = 0; t < count; t++) {
        for (int i = 0; i < 3; i++) {
            int a = facets[t].points[i], b = facets[t].points[(i + 1) % 3];
            int e = s->triangles[t][i] = pair_number(&edges, a, b);
            if (e == s->edge_count) *APPEND(s->edges, s->edge_count) = (sheet_edge){{a, b}, 0, 0, facets[t].region};
            s->edges[e].is_border ^= 1;
            s->edges[e].is_interface |= s->edges[e].region != facets[t].region;
        }
    }
}

static void triangulate(sheet *s, const fvdeg_mesh *mesh) {
    builder b = {.s = s, .mesh = mesh_simplices(mesh)};
    fvdeg_mesh_info shape = fvdeg_mesh_describe(b.mesh);
    b.points = pairs_new(shape.vertices);
    for (int c = 0; c < shape.cells; c++) {
        int corners[FVDEG_MAX_CORNERS] = {0};
        facet f = {{0}, fvdeg_mesh_region(b.mesh, c)};
        if (fvdeg_mesh_cell(b.mesh, c, corners) == 4) {
            slice_cell(&b, corners, f.region, shape.hi[s->normal]);
            continue;
        }
        for (int i = 0; i < 3; i++) f.points[i] = point_between(&b, corners[i], corners[i]);
        *APPEND(b.facets, b.facet_count) = f;
    }
    if (!b.facets) fail("the slice at %c = %g misses the mesh", 'x' + s->normal, s->level);
    find_edges(s, b.facets, b.facet_count);
}

static int by_x(const void *a, const void *b) {
    double x = ((const sheet_point *)a)->x[0], y = ((const sheet_point *)b)->x[0];
    return (x > y) - (x < y);
}

static void line_up(sheet *s, fvdeg_info info, int vertices) {
    s->point_count = info.in_cells ? info.unknowns : vertices;
    s->points = TAKE(sheet_point, s->point_count);
    for (int i = 0; i < s->point_count; i++) {
        sheet_point *p = s->points + i;
        p->from = p->to = i;
        if (info.in_cells) fvdeg_node(s->solver, i, p->x);
        else fvdeg_mesh_vertex(info.mesh, i, p->x);
    }
    qsort(s->points, (size_t)s->point_count, sizeof *s->points, by_x);
}

sheet *sheet_new(const fvdeg_solver *solver, int normal, double level) {
    fvdeg_info info = fvdeg_describe(solver);
    fvdeg_mesh_info shape = fvdeg_mesh_describe(info.mesh);
    sheet *s = TAKE(sheet, 1);
    s->solver = solver, s->dimension = shape.dimension == 1 ? 1 : 2;
    s->normal = shape.dimension == 3 ? normal : -1, s->level = level;
    s->axes[0] = s->normal == 0, s->axes[1] = s->normal == 0 || s->normal == 1 ? 2 : 1;
    for (int d = 0; d < 2; d++) s->extent[d] = (span){shape.lo[s->axes[d]], shape.hi[s->axes[d]]};
    if (s->dimension == 1) line_up(s, info, shape.vertices);
    else triangulate(s, info.mesh);
    return s;
}

typedef struct {
    const sheet *s;
    int species;
    double *values;
} sampling;

static void sample(void *job) {
    const sampling *want = job;
    const sheet *s = want->s;
    fvdeg_info info = fvdeg_describe(s->solver);
    fvdeg_mesh_info shape = fvdeg_mesh_describe(info.mesh);
    const double *u = fvdeg_values(s->solver) + want->species;
    double *mean = TAKE(double, shape.vertices + shape.cells);
    int *shares = TAKE(int, shape.vertices), corners[FVDEG_MAX_CORNERS];
    for (int v = 0; !info.in_cells && v < shape.vertices; v++) {
        int node = fvdeg_vertex_node(s->solver, v);
        mean[v] = node < 0 ? NAN : u[node * info.species];
    }
    for (int c = 0; info.in_cells && c < shape.cells; c++) {
        if (s->dimension == 1) mean[c] = u[c * info.species];
        for (int i = s->dimension == 1 ? 0 : fvdeg_mesh_cell(info.mesh, c, corners); i--;)
            mean[corners[i]] += (u[c * info.species] - mean[corners[i]]) / ++shares[corners[i]];
    }
    for (int i = 0; i < s->point_count; i++) {
        const sheet_point *p = s->points + i;
        want->values[i] = mean[p->from] + p->weight * (mean[p->to] - mean[p->from]);
    }
}

void sheet_sample(const sheet *s, int species, double *values) { scoped(sample, &(sampling){s, species, values}); }

void sheet_corners(const sheet *s, int triangle, int points[3]) {
    const int *a = s->edges[s->triangles[triangle][0]].ends;
    const int *b = s->edges[s->triangles[triangle][1]].ends;
    points[0] = a[0], points[1] = a[1], points[2] = b[b[0] == a[0] || b[0] == a[1]];
}
