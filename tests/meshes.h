// Small meshes, and questions about them, for the mesh and file tests.
#ifndef MESHES_H
#define MESHES_H

#include "check.h"

#include <locale.h>

// The group with this tag; a zeroed one if there is none.
static inline fvdeg_group group_of(const fvdeg_mesh *mesh, int is_boundary, int tag) {
    for (int g = 0; g < fvdeg_mesh_describe(mesh).groups; g++) {
        fvdeg_group group = fvdeg_mesh_group(mesh, g);
        if (group.tag == tag && group.is_boundary == is_boundary) return group;
    }
    return fvdeg_mesh_group(mesh, -1);
}

static inline int has_group(const fvdeg_mesh *mesh, int is_boundary, int tag, const char *name, int count) {
    fvdeg_group group = group_of(mesh, is_boundary, tag);
    int named = name && group.name ? !strcmp(name, group.name) : name == group.name;
    return group.tag == tag && group.count == count && named;
}

// A mesh whose neighbours do not meet side to side has too many boundary facets.
static inline int has_counts(const fvdeg_mesh *mesh, int vertices, int cells, int boundary_facets, double measure) {
    fvdeg_mesh_info info = fvdeg_mesh_describe(mesh);
    int ok = info.vertices == vertices && info.cells == cells && info.boundary_facets == boundary_facets &&
             fabs(info.measure - measure) <= TOL(1e-11, 200) * measure;
    if (!ok)
        printf("    %d vertices, %d cells, %d boundary facets, measure %.12g\n", info.vertices, info.cells,
               info.boundary_facets, info.measure);
    return ok;
}

// A unit cube (region 1) under a pyramid (2), with a prism (3) at x = 1 and a tetrahedron (4) on
// the prism: 14 outer facets, volume 11/6, one unused vertex. Boundary 7 is the floor of cube and prism,
// and 8 the inner facet between them. Vertex v is given the number (v * shuffle + 3) % 13.
static inline fvdeg_mesh *four_solids(int shuffle, fvdeg_memory *memory, fvdeg_error *err) {
    static const real x[13][3] = {{0, 0, 0}, {1, 0, 0},     {1, 1, 0}, {0, 1, 0}, {0, 0, 1},     {1, 0, 1}, {1, 1, 1},
                                  {0, 1, 1}, {.5, .5, 1.5}, {2, 0, 0}, {2, 0, 1}, {1.5, .25, 2}, {1, 1, 1}};
    int cells[] = {0, 1, 2, 3, 4, 5, 6, 7, 4, 5, 6, 7, 8, 1, 2, 9, 5, 6, 10, 5, 10, 6, 11};
    int facets[] = {0, 1, 2, 3, 1, 9, 2, 1, 2, 6, 5};
    real moved[13][3];
    for (int v = 0; v < 13; v++) memcpy(moved[(v * shuffle + 3) % 13], x[v], sizeof x[v]);
    for (int i = 0; i < COUNT(cells); i++) cells[i] = (cells[i] * shuffle + 3) % 13;
    for (int i = 0; i < COUNT(facets); i++) facets[i] = (facets[i] * shuffle + 3) % 13;
    return fvdeg_mesh_arrays(&(fvdeg_arrays){3, 13, 4, moved[0], cells, (int[]){8, 5, 6, 4}, (int[]){1, 2, 3, 4}, NULL,
                                             3, facets, (int[]){4, 3, 4}, (int[]){7, 7, 8}, memory},
                             err);
}

static inline fvdeg_mesh *one_polygon(const real *x, int corners, fvdeg_error *err) {
    int cell[FVDEG_MAX_CORNERS];
    for (int i = 0; i < corners; i++) cell[i] = i;
    return fvdeg_mesh_arrays(&(fvdeg_arrays){.dimension = 2,
                                             .vertex_count = corners,
                                             .cell_count = 1,
                                             .vertices = x,
                                             .cells = cell,
                                             .cell_sizes = &corners},
                             err);
}

// A predicate: x[0] < *user.
static inline int left_of(const real *x, void *user) { return x[0] < *(real *)user; }

// Refuses each allocation of make in turn, and checks that each refusal is reported without a leak.
static inline void refuse_each_allocation(fvdeg_mesh *(*make)(fvdeg_memory *, fvdeg_error *)) {
    for (int refuse = 1, done = 0; !done; refuse++) {
        counting_memory c;
        fvdeg_error err;
        fvdeg_mesh *mesh = make(counting_start(&c, refuse), &err);
        done = c.requests < refuse;
        if (done) CHECK(mesh && err.status == FVDEG_OK);
        else CHECK(!mesh && FAILED(err, FVDEG_NO_MEMORY, "out of memory"));
        fvdeg_mesh_free(mesh);
        CHECK(c.live == 0 && c.memory.used == 0 && c.memory.scratch == 0);
    }
}

// Switches to a locale with a decimal comma, if one is installed.
static inline int comma_locale(void) {
    static const char *const names[] = {"de_DE.UTF-8", "fr_FR.UTF-8", "de_DE", "German"};
    for (int i = 0; i < COUNT(names); i++)
        if (setlocale(LC_ALL, names[i])) return 1;
    return 0;
}

#endif
