// Describes a mesh file, or the mesh of a case, and says which volumes it is fit for.
#include "commands.h"
#include "geometry.h"
#include "setup.h"
#include "text.h"

static void print_point(const char *key, const double *x, int dimension) {
    printf("%s =", key);
    for (int d = 0; d < dimension; d++) printf(" %.15g", x[d] + 0.0);
    printf("\n");
}

static void print_groups(const fvdeg_mesh *mesh, int count) {
    for (int i = 0; i < count; i++) {
        fvdeg_group g = fvdeg_mesh_group(mesh, i);
        const char *kind = g.is_boundary ? "boundary" : "region";
        printf("%s_%d_%s = %d\n", kind, g.tag, g.is_boundary ? "facets" : "cells", g.count);
        if (!g.name) continue;
        printf("%s_%d_name = ", kind, g.tag);
        for (const char *c = g.name; *c; c++) putchar((unsigned char)*c < ' ' ? '?' : *c);
        printf("\n");
    }
}

static void print_quality(const fvdeg_mesh *mesh, int dimension) {
    fvdeg_quality q;
    fvdeg_error err;
    if (fvdeg_mesh_quality(mesh, &q, &err)) {
        notify("note: the quality is not known: %s", err.text);
        return;
    }
    printf("voronoi_faces = %d\nnegative_faces = %d\nnegative_after_flips = %d\n", q.faces, q.negative_faces,
           q.negative_after_flips);
    printf("worst_face = %.15g\n", q.worst_face);
    print_point("worst_face_at", q.worst_face_at, dimension);
    printf("non_orthogonality = %.15g\n", q.non_orthogonality);
    print_point("non_orthogonal_at", q.non_orthogonal_at, dimension);
    printf("voronoi_admissible = %s\n", q.negative_after_flips ? "false" : "true");
    printf("cells_admissible = %s\n", q.cells_admissible ? "true" : "false");
}

void command_mesh(const char *path, const words *overrides) {
    setup s = {.refined = {0, 1}};
    fvdeg_error err;
    if (text_ends_with(path, ".ini")) {
        s.file = setup_read(path, overrides);
        setup_mesh(&s);
        setup_regions(&s);
    } else {
        if (overrides->count) fail("%s: only a case file (.ini) takes overrides", overrides->at[0]);
        s.mesh = mesh_keep(fvdeg_mesh_read(path, NULL, &err), &err, NULL);
    }
    fvdeg_mesh_info shape = fvdeg_mesh_describe(s.mesh);
    printf("dimension = %d\nvertices = %d\ncells = %d\nmeasure = %.15g\nboundary_facets = %d\n", shape.dimension,
           shape.vertices, shape.cells, shape.measure, shape.boundary_facets);
    print_point("lo", shape.lo, shape.dimension);
    print_point("hi", shape.hi, shape.dimension);
    printf("longest_edge = %.15g\n", mesh_spacing(s.mesh));
    print_groups(s.mesh, shape.groups);
    print_quality(s.mesh, shape.dimension);
}
