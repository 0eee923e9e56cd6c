// Boxes, the acute family, and tagging by a predicate.
#include "meshes.h"

static real coordinate(const fvdeg_mesh *mesh, int vertex, int d) {
    real x[3];
    fvdeg_mesh_vertex(mesh, vertex, x);
    return x[d];
}

static void boxes_number_with_x_fastest(void) {
    static const int last[3][8] = {{1, 2}, {7, 8, 11, 10}, {43, 44, 47, 46, 55, 56, 59, 58}};
    static const int vertices[] = {3, 12, 60}, cells[] = {2, 6, 24}, facets[] = {2, 10, 52};
    fvdeg_box box = {.lo = {-1, 0, 1}, .hi = {1, 3, 2}};
    for (int d = 0; d < 3; d++) {
        fvdeg_error err = {FVDEG_BAD_LAW, "x"};
        int corner[FVDEG_MAX_CORNERS];
        box.cells[d] = d + 2;
        fvdeg_mesh *mesh = fvdeg_mesh_box(&box, &err);
        CHECK(err.status == FVDEG_OK && !err.text[0]);
        CHECK(has_counts(mesh, vertices[d], cells[d], facets[d], d ? 6 : 2));
        CHECK(fvdeg_mesh_cell(mesh, cells[d] - 1, corner) == 2 << d);
        CHECK(!memcmp(corner, last[d], sizeof(int) * (2U << d)));
        CHECK(coordinate(mesh, 1, 0) == 0 && coordinate(mesh, vertices[d] - 1, d) == box.hi[d]);
        CHECK(has_group(mesh, 1, 2, "xmax", cells[d] / 2));
        CHECK(fvdeg_mesh_describe(mesh).groups == 2 * d + 2);
        CHECK(fvdeg_mesh_describe(mesh).lo[d] == box.lo[d]);
        fvdeg_mesh_free(mesh);
    }
}

static void grading_and_lines_place_the_vertices(void) {
    const real lines[] = {0, 1, 5}, gradings[] = {1e-2F, 1, 8, 1e6F};
    for (int i = 0; i < COUNT(gradings); i++) {
        fvdeg_box box = {.hi = {2}, .cells = {20, 2}, .grading = {gradings[i]}, .lines = {0, lines}};
        fvdeg_mesh *mesh = fvdeg_mesh_box(&box, NULL);
        CLOSE((2 - coordinate(mesh, 19, 0)) / coordinate(mesh, 1, 0), gradings[i], TOL(0, 2000));
        CHECK(coordinate(mesh, 21, 1) == 1 && has_counts(mesh, 63, 40, 44, 10));
        fvdeg_mesh_free(mesh);
    }
    fvdeg_mesh *one = fvdeg_mesh_box(&(fvdeg_box){.hi = {2}, .cells = {1}, .grading = {3}}, NULL);
    CHECK(has_counts(one, 2, 1, 2, 2));
    fvdeg_mesh_free(one);
}

static void bad_boxes_are_refused(void) {
    const real back[] = {0, 2, 1};
    const struct {
        fvdeg_box box;
        const char *words;
    } cases[] = {{{.hi = {1}}, "cells[0] must be positive"},
                 {{.hi = {1, 1}, .cells = {2, -1}}, "cells[1]"},
                 {{.hi = {1, 1, 1}, .cells = {2, 0, 2}}, "cells[1]"},
                 {{.hi = {1, 1, 1}, .cells = {2000, 2000, 2000}}, "too many"},
                 {{.hi = {1}, .cells = {INT32_MAX}}, "too many"},
                 {{.hi = {1}, .cells = {2, 2}}, "axis 1"},
                 {{.hi = {NAN}, .cells = {2}}, "NaN"},
                 {{.hi = {INFINITY}, .cells = {2}}, "finite"},
                 {{.hi = {1}, .cells = {2}, .grading = {-1}}, "grading[0] is -1"},
                 {{.cells = {2}, .lines = {back}}, "line 2 is at 1"}};
    fvdeg_error err;
    for (int i = 0; i < COUNT(cases); i++)
        CHECK(!fvdeg_mesh_box(&cases[i].box, &err) && FAILED(err, FVDEG_BAD_INPUT, cases[i].words));
    CHECK(!fvdeg_mesh_box(NULL, &err) && FAILED(err, FVDEG_BAD_INPUT, "null"));
}

static void queries_accept_bad_indices(void) {
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1}, .cells = {2}}, NULL);
    int corner[FVDEG_MAX_CORNERS];
    CHECK(!fvdeg_mesh_cell(mesh, 2, corner) && !fvdeg_mesh_cell(NULL, 0, corner));
    CHECK(!fvdeg_mesh_region(mesh, -1) && !fvdeg_mesh_group(mesh, 2).tag);
    CHECK(isnan(coordinate(mesh, 3, 0)) && coordinate(mesh, 2, 2) == 0);
    CHECK(!fvdeg_mesh_describe(NULL).cells);
    fvdeg_mesh_free(mesh);
}

static void a_short_buffer_reports_the_full_need(void) {
    static double buffer[2000];
    fvdeg_memory memory = {.buffer = buffer, .size = 8};
    fvdeg_box box = {.hi = {1}, .cells = {500}, .memory = &memory};
    fvdeg_error err;
    CHECK(!fvdeg_mesh_box(&box, &err) && FAILED(err, FVDEG_NO_MEMORY, "needs at least"));
    CHECK(memory.used == 0 && memory.needed < 500 * (sizeof(real) + sizeof(int)) + 320);
    memory.size = memory.needed;
    fvdeg_mesh *mesh = fvdeg_mesh_box(&box, &err);
    CHECK(has_counts(mesh, 501, 500, 2, 1));
    CHECK(fvdeg_mesh_tag_region(mesh, 1, NULL, left_of, &(real){1}, &err) == FVDEG_NO_MEMORY);
    CHECK(memory.used == memory.size && fvdeg_mesh_region(mesh, 0) == 0);
    memory.size = sizeof buffer;
    CHECK(!fvdeg_mesh_tag_region(mesh, 1, "all", left_of, &(real){1}, &err));
    fvdeg_mesh_free(mesh);
    CHECK(memory.used == 0);
}

static void predicates_tag_cells_and_outer_facets(void) {
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {4, 2}, .cells = {4, 2}}, NULL);
    char name[] = "clay";
    fvdeg_error err;
    CHECK(!fvdeg_mesh_tag_region(mesh, 5, NULL, left_of, &(real){1}, &err));
    CHECK(!fvdeg_mesh_tag_region(mesh, -2, name, left_of, &(real){3}, &err));
    name[0] = 0;
    CHECK(has_group(mesh, 0, -2, "clay", 6) && !group_of(mesh, 0, 5).tag);
    CHECK(fvdeg_mesh_region(mesh, 2) == -2 && fvdeg_mesh_region(mesh, 3) == 0);
    CHECK(!fvdeg_mesh_tag_region(mesh, -2, "loam", NULL, NULL, &err));
    CHECK(!fvdeg_mesh_tag_region(mesh, 6, "sand", left_of, &(real){1}, &err));
    CHECK(has_group(mesh, 0, -2, "loam", 4) && has_group(mesh, 0, 6, "sand", 2));
    for (int twice = 0; twice < 2; twice++) CHECK(!fvdeg_mesh_tag_boundary(mesh, 9, "sand", left_of, &(real){1}, &err));
    CHECK(has_group(mesh, 1, 9, "sand", 4) && has_group(mesh, 1, 1, "xmin", 2));
    fvdeg_mesh_tag_boundary(mesh, 7, "xmin", NULL, NULL, &err);
    FAILED(err, FVDEG_BAD_INPUT, "belongs to tag 1");
    fvdeg_mesh_tag_region(mesh, 0, NULL, NULL, NULL, &err);
    FAILED(err, FVDEG_BAD_INPUT, "not be 0");
    CHECK(fvdeg_mesh_tag_boundary(NULL, 1, NULL, NULL, NULL, NULL) == FVDEG_BAD_INPUT);
    fvdeg_mesh_free(mesh);
}

static double smallest_cosine(const fvdeg_mesh *mesh) {
    double least = 1;
    int v[FVDEG_MAX_CORNERS];
    for (int c = 0; fvdeg_mesh_cell(mesh, c, v); c++)
        for (int i = 0; i < 3; i++) {
            double e[2][2];
            for (int k = 0; k < 4; k++)
                e[k / 2][k % 2] = coordinate(mesh, v[(i + 1 + k / 2) % 3], k % 2) - coordinate(mesh, v[i], k % 2);
            least = fmin(least, cos(atan2(e[0][1], e[0][0]) - atan2(e[1][1], e[1][0])));
        }
    return least;
}

static void the_acute_family_is_acute(void) {
    fvdeg_box box = {.hi = {1, 1}, .cells = {2, 2}};
    const int vertices[] = {37, 129, 277};
    for (int cuts = 1; cuts <= 3; cuts++) {
        fvdeg_mesh *mesh = fvdeg_mesh_acute(&box, cuts, NULL);
        CHECK(has_counts(mesh, vertices[cuts - 1], 56 * cuts * cuts, 16 * cuts, 1));
        CHECK(has_group(mesh, 1, 4, "ymax", 4 * cuts) && smallest_cosine(mesh) > 0.1);
        fvdeg_mesh_free(mesh);
    }
    box.periodic[1] = 1, box.cells[1] = 1;
    fvdeg_mesh *ring = fvdeg_mesh_acute(&box, 1, NULL);
    CHECK(has_counts(ring, 21, 28, 4, 1) && fvdeg_mesh_describe(ring).groups == 2);
    fvdeg_mesh_free(ring);
}

static void the_acute_family_needs_a_uniform_rectangle(void) {
    const struct {
        fvdeg_box box;
        int cuts;
        const char *words;
    } cases[] = {{{.hi = {1}, .cells = {2}}, 1, "2D"},
                 {{.hi = {1, 1}, .cells = {2, 2}}, 0, "cuts"},
                 {{.hi = {1, 1}, .cells = {2, 2}}, 1 << 20, "too many"},
                 {{.hi = {1, 1}, .cells = {2, 2}, .grading = {2}}, 1, "uniform"},
                 {{.hi = {1}, .cells = {2, 2}}, 1, "lo[1]"}};
    fvdeg_error err;
    for (int i = 0; i < COUNT(cases); i++) {
        CHECK(!fvdeg_mesh_acute(&cases[i].box, cases[i].cuts, &err));
        FAILED(err, FVDEG_BAD_INPUT, cases[i].words);
    }
}

static fvdeg_mesh *tagged_box(fvdeg_memory *memory, fvdeg_error *err) {
    fvdeg_box box = {.hi = {1, 1}, .cells = {2, 2}, .periodic = {1}, .memory = memory};
    fvdeg_mesh *mesh = fvdeg_mesh_box(&box, err);
    if (mesh && !fvdeg_mesh_tag_region(mesh, 1, "a", left_of, &(real){1}, err) &&
        !fvdeg_mesh_tag_boundary(mesh, 9, "b", left_of, &(real){1}, err))
        return mesh;
    fvdeg_mesh_free(mesh);
    return NULL;
}

static fvdeg_mesh *acute_ring(fvdeg_memory *memory, fvdeg_error *err) {
    fvdeg_box box = {.hi = {1, 1}, .cells = {2, 2}, .periodic = {1}, .memory = memory};
    return fvdeg_mesh_acute(&box, 2, err);
}

static void any_allocation_may_fail(void) {
    refuse_each_allocation(tagged_box);
    refuse_each_allocation(acute_ring);
}

int main(int argc, char **argv) {
    RUN(boxes_number_with_x_fastest);
    RUN(grading_and_lines_place_the_vertices);
    RUN(bad_boxes_are_refused);
    RUN(queries_accept_bad_indices);
    RUN(a_short_buffer_reports_the_full_need);
    RUN(predicates_tag_cells_and_outer_facets);
    RUN(the_acute_family_is_acute);
    RUN(the_acute_family_needs_a_uniform_rectangle);
    RUN(any_allocation_may_fail);
    return check_report();
}
