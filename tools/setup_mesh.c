#include "geometry.h"
#include "setup.h"
#include "text.h"

enum { SHAPE_BOXES, SHAPE_SIMPLICES, SHAPE_ACUTE };

static const char *const axes[] = {"x", "y", "z"};

static void refuse_size(const section *mesh, double cells) {
    int most = value_whole(section_get(mesh, "max_cells"), SETUP_MAX_CELLS, 1, 2000000000);
    if (cells > most)
        fail("%s would have %.3g cells, and the limit is %d; max_cells raises it", mesh->place, cells, most);
}

// One value per axis, or one for all. "100x50" is understood too.
static words per_axis(const entry *e, int dimension) {
    char *text = format("%s", e->value);
    for (char *c = text; *c; c++)
        if (c > text && (*c == 'x' || *c == 'X') && !is_letter(c[-1]) && !is_letter(c[1])) *c = ';';
    entry spaced = value_item(e, text);
    words list = value_list(&spaced);
    while (list.count < dimension && (list.count == 1 || list.at[0] == list.at[1])) {
        const char *same = list.at[0];
        *APPEND(list.at, list.count) = same;
    }
    if (list.count > 3 || (dimension && list.count != dimension))
        fail("%s has %d values, but the box has %d dimension%s", e->place, list.count, dimension ? dimension : 3,
             dimension == 1 ? "" : "s");
    return list;
}

static int read_extent(const section *mesh, fvdeg_box *box) {
    const entry *e = section_get(mesh, "box");
    numbers ends = value_numbers(e);
    if (e && (ends.count % 2 || ends.count > 6))
        fail("%s needs 2, 4 or 6 numbers (lo and hi for each dimension), not %d", e->place, ends.count);
    for (int d = 0; d < 3; d++) box->hi[d] = 1;
    for (int d = 0; e && 2 * d < ends.count; d++) {
        box->lo[d] = ends.at[2 * d], box->hi[d] = ends.at[2 * d + 1];
        if (!(box->lo[d] < box->hi[d]) || isinf(box->hi[d] - box->lo[d]))
            fail("%s: %s runs from %g to %g; write lo and hi for x, then for y, then for z", e->place, axes[d],
                 box->lo[d], box->hi[d]);
    }
    return ends.count / 2;
}

static int read_box(const section *mesh, fvdeg_box *box) {
    const entry *cells = section_get(mesh, "cells"), *grading = section_get(mesh, "grading");
    const entry *periodic = section_get(mesh, "periodic");
    int dimension = read_extent(mesh, box);
    words counts = cells ? per_axis(cells, dimension) : (words){NULL, 0};
    for (int d = 0; d < 3; d++) {
        numbers lines = value_numbers(section_get(mesh, axes[d]));
        if (lines.count == 1) fail("%s: %s needs two or more coordinates", mesh->place, axes[d]);
        if (lines.count) {
            box->lines[d] = lines.at, box->cells[d] = lines.count - 1;
        } else if (d < counts.count) {
            entry count = value_item(cells, counts.at[d]);
            box->cells[d] = value_whole(&count, 0, 1, 2000000000);
        }
        if (box->cells[d] && d >= dimension) dimension = d + 1;
    }
    for (int d = 0; d < 3 && (d < dimension || !d); d++)
        if (!box->cells[d]) fail("%s needs box and cells, or file; it has no cells along %s", mesh->place, axes[d]);
    for (int d = 0; grading && d < dimension; d++) {
        entry ratio = value_item(grading, per_axis(grading, dimension).at[d]);
        box->grading[d] = value_positive(&ratio, 0);
    }
    words joined = periodic ? value_list(periodic) : (words){NULL, 0};
    for (int i = 0; i < joined.count; i++) {
        entry axis = value_item(periodic, joined.at[i]);
        int choice = value_choice(&axis, "x y z all|true|yes none|false|no", 0);
        if (choice < 3 && choice >= dimension) fail("%s: there is no %s", axis.place, axis.value);
        for (int d = 0; d < dimension; d++) box->periodic[d] |= choice == d || choice == 3;
    }
    return dimension;
}

static double growth(int dimension, int halvings, int shape) {
    static const double simplices[] = {0, 1, 2, 6};
    return pow(2, dimension * halvings) * (shape == SHAPE_SIMPLICES ? simplices[dimension] : 1);
}

// A convergence study tiles the acute pattern more finely, as the FVCA5 family does.
static fvdeg_mesh *make_box(const section *mesh, int shape, int *halvings, int study) {
    fvdeg_box box = {.memory = NULL};
    fvdeg_error err;
    int dimension = read_box(mesh, &box);
    int cuts = value_whole(section_get(mesh, "cuts"), 1, 1, 10000);
    double cells = growth(dimension, *halvings, shape) * (shape == SHAPE_ACUTE ? 14 * cuts * cuts : 1);
    for (int d = 0; d < dimension; d++) cells *= box.cells[d];
    refuse_size(mesh, cells);
    if (cuts > 1 && shape != SHAPE_ACUTE) fail("%s: cuts needs shape = acute", mesh->place);
    if (shape != SHAPE_ACUTE) return mesh_keep(fvdeg_mesh_box(&box, &err), &err, mesh->place);
    for (int d = 0; d < dimension; d++) box.cells[d] <<= study;
    *halvings -= study;
    return mesh_keep(fvdeg_mesh_acute(&box, cuts, &err), &err, mesh->place);
}

void setup_mesh(setup *s) {
    const section *mesh = ini_section(s->file, SECTION_MESH);
    const entry *file = section_get(mesh, "file");
    fvdeg_error err;
    if (!mesh) fail("%s has no [mesh] section; is it a case file?", s->file->path);
    int halvings = value_whole(section_get(mesh, "refine"), 0, 0, 30) + s->refined.space;
    int shape = value_choice(section_get(mesh, "shape"),
                             "boxes|box|rectangles|quads simplices|triangles|tetrahedra acute|fvca5", SHAPE_BOXES);
    if (file) {
        if (shape == SHAPE_ACUTE) fail("%s: shape = acute needs a box, not a file", mesh->place);
        s->mesh = mesh_keep(fvdeg_mesh_read(value_path(file), NULL, &err), &err, file->place);
        s->shape = fvdeg_mesh_describe(s->mesh);
        refuse_size(mesh, s->shape.cells * growth(s->shape.dimension, halvings, shape));
    } else {
        s->mesh = make_box(mesh, shape, &halvings, s->refined.space);
    }
    while (halvings--) s->mesh = mesh_keep(fvdeg_mesh_refine(s->mesh, &err), &err, mesh->place);
    if (shape == SHAPE_SIMPLICES) s->mesh = mesh_simplices(s->mesh);
    s->shape = fvdeg_mesh_describe(s->mesh);
    s->problem.mesh = s->mesh;
    s->problem.coordinates =
        (fvdeg_coordinates)value_choice(section_get(mesh, "coordinates"), coordinate_names, FVDEG_CARTESIAN);
}
