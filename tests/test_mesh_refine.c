// Refinement and splitting. Both must keep the measure, and leave no gap between neighbours.
#include "meshes.h"

typedef fvdeg_mesh *operation(const fvdeg_mesh *mesh, fvdeg_error *err);

// Applies the operation and frees the old mesh; passes a failure on.
static fvdeg_mesh *then(operation *apply, fvdeg_mesh *mesh, fvdeg_error *err) {
    fvdeg_mesh *result = mesh ? apply(mesh, err) : NULL;
    fvdeg_mesh_free(mesh);
    return result;
}

static int corner_patch(const real *x, void *user) { return (void)user, x[0] > 1 && x[1] < 2 && x[2] < 1; }

static void a_box_stays_a_box_with_its_tags(void) {
    const int patch[] = {1, 4, 8}, region[] = {2, 4, 4}, vertices[] = {7, 63, 315};
    const int cells[] = {6, 48, 192}, facets[] = {2, 28, 208};
    fvdeg_box box = {.hi = {3, 4, 2}};
    for (int d = 0; d < 3; d++) {
        box.cells[d] = (int)box.hi[d];
        fvdeg_mesh *mesh = fvdeg_mesh_box(&box, NULL);
        fvdeg_mesh_tag_region(mesh, 1, "core", corner_patch, NULL, NULL);
        fvdeg_mesh_tag_boundary(mesh, 9, "patch", corner_patch, NULL, NULL);
        int marked = group_of(mesh, 1, 9).count;
        CHECK(marked == patch[d]);
        mesh = then(fvdeg_mesh_refine, mesh, NULL);
        CHECK(has_counts(mesh, vertices[d], cells[d], facets[d], cells[d] >> (d + 1)));
        for (int again = 0; again < 2; again++) { // tagging again finds the same cells and facets
            CHECK(has_group(mesh, 0, 1, "core", region[d] << (d + 1)));
            CHECK(has_group(mesh, 1, 9, "patch", marked << d));
            fvdeg_mesh_tag_region(mesh, 1, NULL, corner_patch, NULL, NULL);
            fvdeg_mesh_tag_boundary(mesh, 9, NULL, corner_patch, NULL, NULL);
        }
        mesh = then(fvdeg_mesh_split, mesh, NULL);
        CHECK(has_group(mesh, 1, 9, "patch", marked << d << (d == 2)));
        CHECK(has_group(mesh, 0, 1, "core", (region[d] << (d + 1)) * (d == 2 ? 6 : d + 1)));
        mesh = then(fvdeg_mesh_refine, mesh, NULL);
        CHECK(fvdeg_mesh_describe(mesh).boundary_facets == facets[d] << d << (d == 2));
        fvdeg_mesh_free(mesh);
    }
}

static void solids_stay_conforming_under_any_numbering(void) {
    for (int shuffle = 1; shuffle < 13; shuffle++) {
        fvdeg_mesh *mesh = four_solids(shuffle, NULL, NULL), *split = fvdeg_mesh_split(mesh, NULL);
        CHECK(has_counts(split, 13, 12, 20, 11.0 / 6));
        CHECK(has_group(split, 1, 7, NULL, 3) && has_group(split, 1, 8, NULL, 2));
        fvdeg_mesh_free(split);
        mesh = then(fvdeg_mesh_refine, mesh, NULL);
        CHECK(has_counts(mesh, 13 + 24 + 8 + 1, 34, 56, 11.0 / 6));
        CHECK(has_group(mesh, 0, 2, NULL, 10) && has_group(mesh, 1, 7, NULL, 8));
        mesh = then(fvdeg_mesh_split, then(fvdeg_mesh_refine, mesh, NULL), NULL);
        CHECK(fvdeg_mesh_describe(mesh).boundary_facets == 16 * 20);
        CLOSE(fvdeg_mesh_describe(mesh).measure, 11.0 / 6, TOL(0, 20));
        fvdeg_mesh_free(mesh);
    }
}

static void periodic_sides_stay_matched(void) {
    for (int n = 1; n <= 3; n++) {
        fvdeg_box box = {.hi = {.7F, 1, 1}, .cells = {n, 2, n}, .grading = {3}, .periodic = {1, 0, 1}};
        fvdeg_mesh *mesh = then(fvdeg_mesh_split, fvdeg_mesh_box(&box, NULL), NULL);
        CHECK(fvdeg_mesh_describe(mesh).boundary_facets == 4 * n * n);
        mesh = then(fvdeg_mesh_refine, then(fvdeg_mesh_refine, mesh, NULL), NULL);
        CHECK(fvdeg_mesh_describe(mesh).boundary_facets == 64 * n * n);
        CHECK(fvdeg_mesh_describe(mesh).groups == 2);
        fvdeg_mesh_free(mesh);
        mesh = then(fvdeg_mesh_refine, fvdeg_mesh_box(&box, NULL), NULL);
        CHECK(fvdeg_mesh_describe(mesh).boundary_facets == 8 * n * n);
        fvdeg_mesh_free(mesh);
    }
}

// The least measure of a simplex over its longest edge to the power of the dimension.
static double worst_shape(const fvdeg_mesh *mesh) {
    double worst = 1;
    int v[FVDEG_MAX_CORNERS], n;
    for (int c = 0; (n = fvdeg_mesh_cell(mesh, c, v)) != 0; c++) {
        double e[3][3] = {{0}, {0}, {0, 0, 1}}, longest = 0, det = 0;
        real x[4][3] = {{0}};
        for (int i = 0; i < n; i++) fvdeg_mesh_vertex(mesh, v[i], x[i]);
        for (int i = 1; i < n; i++)
            for (int j = i - 1; j >= 0; j--) {
                for (int d = 0; d < 3; d++) e[i - 1][d] = x[i][d] - x[j][d];
                longest = fmax(longest, hypot(hypot(e[i - 1][0], e[i - 1][1]), e[i - 1][2]));
            }
        for (int d = 0; d < 3; d++)
            det += e[2][d] * (e[0][(d + 1) % 3] * e[1][(d + 2) % 3] - e[0][(d + 2) % 3] * e[1][(d + 1) % 3]);
        worst = fmin(worst, fabs(det) / pow(longest, n - 1));
    }
    return worst;
}

static void tetrahedra_keep_their_quality(void) {
    for (int trial = 0; trial < 10; trial++) {
        real x[12];
        for (int i = 0; i < 12; i++) x[i] = (real)(uniform(0, 0.6) + (i == 3 || i == 7 || i == 11));
        fvdeg_mesh *mesh = fvdeg_mesh_arrays(
            &(fvdeg_arrays){
                .dimension = 3, .vertex_count = 4, .cell_count = 1, .vertices = x, .cells = (int[]){0, 1, 2, 3}},
            NULL);
        double first = worst_shape(mesh);
        for (int level = 0; level < 4; level++) mesh = then(fvdeg_mesh_refine, mesh, NULL);
        CHECK(fvdeg_mesh_describe(mesh).cells == 4096 && worst_shape(mesh) > first / 2);
        fvdeg_mesh_free(mesh);
    }
}

static void awkward_polygons_give_no_flat_triangle(void) {
    static const struct {
        int n, vertices, cells; // corners; counts after refinement
        double area;
        real x[16];
    } cases[] = {{4, 9, 4, 1, {0, 0, 1, 0, 2, 0, 1, 1}},                            // a hanging vertex
                 {8, 17, 8, 4, {0, 0, 1, 0, 2, 0, 2, 1, 2, 2, 1, 2, 0, 2, 0, 1}},   // four of them
                 {4, 9, 8, 2, {0, 0, 2, 2, 4, 0, 2, 3}},                            // a dart
                 {8, 21, 24, 7, {0, 0, 0, 3, 1, 3, 1, 1, 2, 1, 2, 3, 3, 3, 3, 0}}}; // a U
    for (int i = 0; i < COUNT(cases); i++)
        for (int turn = 0, n = cases[i].n; turn < n; turn++) {
            real x[16];
            for (int k = 0; k < 2 * n; k += 2) {
                const real *p = cases[i].x + (k + 2 * turn) % (2 * n);
                x[k] = (real)(0.6 * p[0] - 0.8 * p[1]), x[k + 1] = (real)(0.8 * p[0] + 0.6 * p[1]);
            }
            fvdeg_mesh *mesh = one_polygon(x, n, NULL), *split = fvdeg_mesh_split(mesh, NULL);
            CHECK(has_counts(split, n, n - 2, n, cases[i].area) && worst_shape(split) > 0.1);
            mesh = then(fvdeg_mesh_refine, mesh, NULL);
            CHECK(has_counts(mesh, cases[i].vertices, cases[i].cells, 2 * n, cases[i].area));
            fvdeg_mesh_free(split);
            fvdeg_mesh_free(mesh);
        }
}

static void the_largest_polygon_is_handled(void) {
    enum { N = FVDEG_MAX_CORNERS };
    const double angle = 8 * atan(1) / N;
    real x[N][2];
    for (int i = 0; i < N; i++) x[i][0] = (real)cos(i * angle), x[i][1] = (real)sin(i * angle);
    fvdeg_mesh *mesh = one_polygon(x[0], N, NULL), *split = fvdeg_mesh_split(mesh, NULL);
    CHECK(has_counts(split, N, N - 2, N, N * sin(angle) / 2));
    mesh = then(fvdeg_mesh_refine, mesh, NULL);
    CHECK(has_counts(mesh, 2 * N + 1, N, 2 * N, N * sin(angle) / 2));
    fvdeg_mesh_free(split);
    fvdeg_mesh_free(mesh);
}

static void a_dented_hexahedron_is_not_split_wrongly(void) {
    const real x[] = {4, 0, 0, 0, 0, 0, 1, 1, 0, 0, 4, 0, 0, 0, 4, 4, 0, 4, 1, 1, 4, 0, 4, 4};
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_arrays(&(fvdeg_arrays){.dimension = 3,
                                                         .vertex_count = 8,
                                                         .cell_count = 1,
                                                         .vertices = x,
                                                         .cells = (int[]){1, 0, 2, 3, 4, 5, 6, 7},
                                                         .cell_sizes = (int[]){8}},
                                         &err);
    CHECK(has_counts(mesh, 8, 1, 6, 16));
    CHECK(!then(fvdeg_mesh_split, mesh, &err) && FAILED(err, FVDEG_BAD_MESH, "too distorted"));
}

static void null_is_refused(void) {
    fvdeg_error err;
    CHECK(!fvdeg_mesh_refine(NULL, &err) && FAILED(err, FVDEG_BAD_INPUT, "null"));
    CHECK(!fvdeg_mesh_split(NULL, &err) && FAILED(err, FVDEG_BAD_INPUT, "null"));
}

static fvdeg_mesh *chain(fvdeg_memory *memory, fvdeg_error *err) {
    fvdeg_box box = {.hi = {1, 1}, .cells = {2, 1}, .periodic = {1}, .memory = memory};
    fvdeg_mesh *mesh = then(fvdeg_mesh_refine, fvdeg_mesh_box(&box, err), err);
    return then(fvdeg_mesh_refine, then(fvdeg_mesh_split, mesh, err), err);
}

static void any_allocation_may_fail(void) { refuse_each_allocation(chain); }

int main(int argc, char **argv) {
    RUN(a_box_stays_a_box_with_its_tags);
    RUN(solids_stay_conforming_under_any_numbering);
    RUN(periodic_sides_stay_matched);
    RUN(tetrahedra_keep_their_quality);
    RUN(awkward_polygons_give_no_flat_triangle);
    RUN(the_largest_polygon_is_handled);
    RUN(a_dented_hexahedron_is_not_split_wrongly);
    RUN(null_is_refused);
    RUN(any_allocation_may_fail);
    return check_report();
}
