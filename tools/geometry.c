#include "geometry.h"
#include "guard.h"
#include "text.h"

#include <stdlib.h>
#include <string.h>

static void free_mesh(void *mesh) { fvdeg_mesh_free(mesh); }

fvdeg_mesh *mesh_keep(fvdeg_mesh *mesh, const fvdeg_error *err, const char *place) {
    if (!mesh) fail("%s%s%s", place ? place : "", place ? ": " : "", err->text);
    defer(free_mesh, mesh);
    return mesh;
}

fvdeg_mesh *mesh_simplices(const fvdeg_mesh *mesh) {
    fvdeg_error err;
    return mesh_keep(fvdeg_mesh_split(mesh, &err), &err, "cutting the mesh into simplices");
}

static int cell_points(const fvdeg_mesh *mesh, int cell, double p[FVDEG_MAX_CORNERS][3]) {
    int corners[FVDEG_MAX_CORNERS], count = fvdeg_mesh_cell(mesh, cell, corners);
    for (int i = 0; i < count; i++) fvdeg_mesh_vertex(mesh, corners[i], p[i]);
    return count;
}

void cell_bounds(const fvdeg_mesh *mesh, int cell, double lo[3], double hi[3]) {
    double p[FVDEG_MAX_CORNERS][3];
    int count = cell_points(mesh, cell, p);
    for (int d = 0; d < 3; d++) {
        lo[d] = INFINITY, hi[d] = -INFINITY;
        for (int i = 0; i < count; i++) lo[d] = fmin(lo[d], p[i][d]), hi[d] = fmax(hi[d], p[i][d]);
    }
}

void cell_centre(const fvdeg_mesh *mesh, int cell, double x[3]) {
    double p[FVDEG_MAX_CORNERS][3];
    int count = cell_points(mesh, cell, p);
    for (int d = 0; d < 3; d++) {
        x[d] = 0;
        for (int i = 0; i < count; i++) x[d] += p[i][d] / count;
    }
}

static double distance(const double *a, const double *b) { return hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]); }

// Polygons have edges between neighbours, and tetrahedra between all corners. For the other solids,
// the base and one edge that rises from it stand for all.
double mesh_spacing(const fvdeg_mesh *mesh) {
    fvdeg_mesh_info shape = fvdeg_mesh_describe(mesh);
    double longest = 0, p[FVDEG_MAX_CORNERS][3] = {{0}};
    for (int c = 0; c < shape.cells; c++) {
        int count = cell_points(mesh, c, p);
        int base = shape.dimension < 3 ? count : count == 4 || count == 6 ? 3 : 4;
        for (int i = 0; i < base; i++) {
            longest = fmax(longest, distance(p[i], p[(i + 1) % base]));
            if (base < count) longest = fmax(longest, distance(p[i], p[base + i % (count - base)]));
        }
    }
    return longest;
}

fvdeg_group mesh_find_group(const fvdeg_mesh *mesh, const char *name, int is_boundary) {
    fvdeg_group best = {0, NULL, is_boundary, 0};
    char *end;
    long tag = strtol(name, &end, 10);
    for (int i = 0, count = fvdeg_mesh_describe(mesh).groups; i < count; i++) {
        fvdeg_group g = fvdeg_mesh_group(mesh, i);
        if (!g.is_boundary != !is_boundary) continue;
        if (g.name && !strcmp(g.name, name)) return g;
        if ((g.name && same_name(g.name, name)) || (!best.tag && !*end && g.tag == tag)) best = g;
    }
    return best;
}

const char *mesh_list_groups(const fvdeg_mesh *mesh, int is_boundary) {
    const char *list = "";
    for (int i = 0, count = fvdeg_mesh_describe(mesh).groups; i < count; i++) {
        fvdeg_group g = fvdeg_mesh_group(mesh, i);
        if (!g.is_boundary != !is_boundary) continue;
        if (strlen(list) > 300) return format("%s, ...", list);
        list = format("%s%s%s", list, *list ? ", " : "", g.name ? g.name : format("%d", g.tag));
    }
    return *list ? list : "none";
}

int mesh_unused_tag(const fvdeg_mesh *mesh) {
    int tag = 1000001; // far from the tags that a case may name by number
    for (int i = 0, count = fvdeg_mesh_describe(mesh).groups; i < count; i++) {
        int used = fvdeg_mesh_group(mesh, i).tag;
        if (used >= tag && used < 2000000000) tag = used + 1;
    }
    return tag;
}
