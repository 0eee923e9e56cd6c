#include "locate.h"
#include "geometry.h"
#include "guard.h"

typedef struct {
    int simplex, next; // next is 0 at the end of a bucket
} bucket_item;

// The mesh as simplices, each listed in the buckets of a uniform grid that its box touches.
struct locator {
    const fvdeg_mesh *mesh;
    fvdeg_mesh_info shape;
    int side, *first, *region;
    bucket_item *items;
    int item_count;
};

static int bucket_along(const locator *l, int d, double x) {
    if (d >= l->shape.dimension) return 0;
    double at = (x - l->shape.lo[d]) / (l->shape.hi[d] - l->shape.lo[d]) * l->side;
    return (int)fmax(0, fmin(at, l->side - 1));
}

static void list_simplex(locator *l, int simplex) {
    double lo[3], hi[3];
    int from[3], to[3];
    cell_bounds(l->mesh, simplex, lo, hi);
    for (int d = 0; d < 3; d++) {
        double margin = 1e-6 * (hi[d] - lo[d]);
        from[d] = bucket_along(l, d, lo[d] - margin), to[d] = bucket_along(l, d, hi[d] + margin);
    }
    for (int k = from[2]; k <= to[2]; k++) {
        for (int j = from[1]; j <= to[1]; j++) {
            for (int i = from[0]; i <= to[0]; i++) {
                int *first = l->first + (k * l->side + j) * l->side + i;
                *APPEND(l->items, l->item_count) = (bucket_item){simplex, *first};
                *first = l->item_count;
            }
        }
    }
}

locator *locator_new(const fvdeg_mesh *mesh, const int *tags, int count) {
    locator *l = TAKE(locator, 1);
    l->mesh = mesh_simplices(mesh), l->shape = fvdeg_mesh_describe(l->mesh);
    l->side = 1 + (int)pow(l->shape.cells / 4.0, 1.0 / l->shape.dimension);
    l->first = TAKE(int, pow(l->side, l->shape.dimension) + 1);
    l->region = TAKE(int, l->shape.cells);
    for (int c = 0; c < l->shape.cells; c++) {
        int index = count - 1, tag = fvdeg_mesh_region(l->mesh, c);
        while (index >= 0 && tags[index] != tag) index--;
        l->region[c] = index;
        list_simplex(l, c);
    }
    return l;
}

// The determinant of the edges from p[0], padded with the identity.
static double signed_size(double p[4][3], int dimension) {
    double e[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int i = 0; i < dimension; i++)
        for (int d = 0; d < 3; d++) e[i][d] = p[i + 1][d] - p[0][d];
    return e[0][0] * (e[1][1] * e[2][2] - e[1][2] * e[2][1]) - e[0][1] * (e[1][0] * e[2][2] - e[1][2] * e[2][0]) +
           e[0][2] * (e[1][0] * e[2][1] - e[1][1] * e[2][0]);
}

// The least barycentric coordinate of x: negative outside the simplex.
static double depth_in(const locator *l, int simplex, const double *x) {
    int corners[FVDEG_MAX_CORNERS], count = fvdeg_mesh_cell(l->mesh, simplex, corners);
    double p[4][3] = {{0}}, least = 1;
    for (int i = 0; i < count; i++) fvdeg_mesh_vertex(l->mesh, corners[i], p[i]);
    double whole = signed_size(p, count - 1);
    for (int i = 0; i < count; i++) {
        for (int d = 0; d < 3; d++) p[i][d] = x[d];
        least = fmin(least, signed_size(p, count - 1) / whole);
        fvdeg_mesh_vertex(l->mesh, corners[i], p[i]);
    }
    return least;
}

int locator_find(const locator *l, const double *x) {
    int bucket = 0, region = -1;
    double best = -INFINITY;
    for (int d = 2; d >= 0; d--) bucket = bucket * l->side + bucket_along(l, d, x[d]);
    for (int i = l->first[bucket]; i; i = l->items[i - 1].next) {
        int simplex = l->items[i - 1].simplex;
        double depth = fmin(depth_in(l, simplex, x), -1e-9); // all that hold x tie
        if (depth > best || (depth == best && l->region[simplex] > region)) best = depth, region = l->region[simplex];
    }
    return region;
}
