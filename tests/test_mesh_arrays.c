// Meshes from the caller's arrays: what is accepted, and how faults are named.
#include "meshes.h"

// A square of two triangles, with two spare vertices: one in line with 0 and 1, one to the right.
static const real square_x[] = {0, 0, 1, 0, 1, 1, 0, 1, 3, 0, 2, 1};
static const int square_cells[] = {0, 1, 2, 0, 3, 2};
static const fvdeg_arrays square = {
    .dimension = 2, .vertex_count = 6, .cell_count = 2, .vertices = square_x, .cells = square_cells};

static int refused(fvdeg_arrays arrays, fvdeg_status status, const char *words) {
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_arrays(&arrays, &err);
    fvdeg_mesh_free(mesh);
    return FAILED(err, status, words) && !mesh;
}

static void arrays_keep_their_numbering_and_tags(void) {
    fvdeg_arrays a = square;
    int corner[FVDEG_MAX_CORNERS];
    a.regions = (int[]){0, -7};
    a.facet_count = 5;
    a.facets = (int[]){0, 1, 1, 0, 0, 1, 2, 0, 2, 3};
    a.facet_tags = (int[]){1, 1, 2, 2, 0};
    fvdeg_mesh *mesh = fvdeg_mesh_arrays(&a, NULL);
    CHECK(has_counts(mesh, 6, 2, 4, 1) && fvdeg_mesh_describe(mesh).groups == 3);
    CHECK(has_group(mesh, 0, -7, NULL, 1));
    CHECK(has_group(mesh, 1, 1, NULL, 1) && has_group(mesh, 1, 2, NULL, 2));
    CHECK(fvdeg_mesh_cell(mesh, 1, corner) == 3 && !memcmp(corner, a.cells + 3, 3 * sizeof(int)));
    fvdeg_mesh_free(mesh);
}

static void all_solids_fit_together(void) {
    for (int shuffle = 1; shuffle < 13; shuffle++) {
        fvdeg_mesh *mesh = four_solids(shuffle, NULL, NULL);
        CHECK(has_counts(mesh, 13, 4, 14, 11.0 / 6) && has_group(mesh, 1, 7, NULL, 2));
        fvdeg_mesh_free(mesh);
    }
}

static void bad_counts_and_pointers_are_refused(void) {
    fvdeg_arrays a;
    CHECK(!fvdeg_mesh_arrays(NULL, NULL));
    CHECK((a = square, a.dimension = 4, refused(a, FVDEG_BAD_INPUT, "dimension is 4")));
    CHECK((a = square, a.vertices = NULL, refused(a, FVDEG_BAD_INPUT, "no vertices")));
    CHECK((a = square, a.cell_count = 0, refused(a, FVDEG_BAD_INPUT, "no cells")));
    CHECK((a = square, a.facet_count = 1, refused(a, FVDEG_BAD_INPUT, "facet_tags")));
    a = square, a.cell_sizes = (int[]){3, 2};
    CHECK(refused(a, FVDEG_BAD_MESH, "cell 1 cannot have 2 corners in 2D"));
    a = square, a.vertices = (real[]){0, 0, 1, 0, 1, NAN, 0, 1, 3, 0, 2, 1};
    CHECK(refused(a, FVDEG_BAD_MESH, "vertex 2 has the coordinate NaN"));
    a = square, a.centres = (real[]){0, 0, INFINITY, 0};
    CHECK(refused(a, FVDEG_BAD_MESH, "centre of cell 1"));
}

static void bad_cells_are_named(void) {
    static const struct {
        int count, cells[9];
        const char *words;
    } cases[] = {{2, {0, 1, 2, 0, 2, 6}, "cell 1 names vertex 6, outside 0 to 5"},
                 {1, {0, -1, 2}, "vertex -1"},
                 {1, {0, 1, 1}, "a vertex twice"},
                 {2, {0, 2, 3, 0, 1, 4}, "cell 1 at (1.33333, 0) is flat"},
                 {2, {0, 1, 2, 2, 1, 0}, "repeats cell 0"},
                 {3, {0, 1, 2, 0, 2, 3, 0, 2, 3}, "repeats cell 1"},
                 {2, {0, 1, 2, 0, 1, 3}, "overlaps cell 0"},
                 {3, {0, 1, 2, 0, 2, 3, 0, 2, 5}, "shares one facet with cells 0 and 1"}};
    fvdeg_error err;
    for (int i = 0; i < COUNT(cases); i++) {
        fvdeg_arrays a = square;
        a.cell_count = cases[i].count, a.cells = cases[i].cells;
        CHECK(refused(a, FVDEG_BAD_MESH, cases[i].words));
    }
    CHECK(!one_polygon((real[]){0, 0, 1, 0, 0, 1, 1, 1}, 4, &err));
    FAILED(err, FVDEG_BAD_MESH, "out of order");
    CHECK(!one_polygon((real[]){0, 0, 3, 0, 0, 1, 1, 1}, 4, &err));
    FAILED(err, FVDEG_BAD_MESH, "crosses itself");
    CHECK(refused((fvdeg_arrays){.dimension = 1,
                                 .vertex_count = 3,
                                 .cell_count = 2,
                                 .vertices = (real[]){0, 2, 1},
                                 .cells = (int[]){0, 1, 1, 2}},
                  FVDEG_BAD_MESH, "overlaps"));
}

static void bad_facets_are_named(void) {
    fvdeg_arrays a = square;
    a.facet_count = 1, a.facet_tags = (int[]){5};
    a.facets = (int[]){1, 3, 0};
    CHECK(refused(a, FVDEG_BAD_MESH, "facet 0 at (0.5, 0.5), tagged 5, is no side"));
    a.facets = (int[]){1, 9, 0};
    CHECK(refused(a, FVDEG_BAD_MESH, "facet 0 names vertex 9"));
    a.facet_sizes = (int[]){3};
    CHECK(refused(a, FVDEG_BAD_MESH, "cannot have 3 corners"));
}

static void thin_small_and_distant_cells_are_fine(void) {
    const real shapes[][3] = {{0, 1, 1e-6F}, {0, 1e-9F, 1e-9F}, {4e6F, 1, 2}, {0, 1e9F, 1e3F}};
    for (int i = 0; i < COUNT(shapes); i++) {
        real o = shapes[i][0], w = shapes[i][1], h = shapes[i][2];
        fvdeg_mesh *mesh = one_polygon((real[]){o, o, o + w, o, o + w, o + h, o, o + h}, 4, NULL);
        fvdeg_mesh *split = fvdeg_mesh_split(mesh, NULL);
        CHECK(has_counts(mesh, 4, 1, 4, w * h) && has_counts(split, 4, 2, 4, w * h));
        fvdeg_mesh_free(split);
        fvdeg_mesh_free(mesh);
    }
}

// Quadratic work in the degree, or in the number of regions, would take minutes here.
static void a_vertex_may_have_a_huge_degree(void) {
    enum { N = 100000 };
    static real x[N + 2][2] = {{0, N}};
    static int cells[N][3], regions[N];
    for (int i = 0; i <= N; i++) x[i + 1][0] = (real)i;
    for (int i = 0; i < N; i++) cells[i][1] = regions[i] = i + 1, cells[i][2] = i + 2;
    fvdeg_arrays a = square;
    a.vertex_count = N + 2, a.cell_count = N, a.vertices = x[0], a.cells = cells[0];
    a.regions = regions;
    fvdeg_mesh *mesh = fvdeg_mesh_arrays(&a, NULL);
    CHECK(fvdeg_mesh_describe(mesh).boundary_facets == N + 2);
    CHECK(fvdeg_mesh_describe(mesh).groups == N);
    fvdeg_mesh_free(mesh);
}

static fvdeg_mesh *solids(fvdeg_memory *memory, fvdeg_error *err) { return four_solids(1, memory, err); }

static void any_allocation_may_fail(void) { refuse_each_allocation(solids); }

int main(int argc, char **argv) {
    RUN(arrays_keep_their_numbering_and_tags);
    RUN(all_solids_fit_together);
    RUN(bad_counts_and_pointers_are_refused);
    RUN(bad_cells_are_named);
    RUN(bad_facets_are_named);
    RUN(thin_small_and_distant_cells_are_fine);
    RUN(a_vertex_may_have_a_huge_degree);
    RUN(any_allocation_may_fail);
    return check_report();
}
