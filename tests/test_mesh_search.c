// Point location and edge flips, as seen through probes and the quality report.
#include "meshes.h"

static real plane(const real *x, real t, void *user) { return (void)t, (void)user, 1 + x[0] - 2 * x[1] + 3 * x[2]; }

static fvdeg_solver *solver_on(const fvdeg_mesh *mesh) {
    fvdeg_problem problem = {.mesh = mesh, .material.phi = fvdeg_linear(1), .initial.fn = plane};
    return fvdeg_create(&problem, NULL);
}

// Probes the unit square or cube, inside and on its walls, and frees the mesh.
static void probe_all_over(fvdeg_mesh *mesh) {
    const int dim = fvdeg_mesh_describe(mesh).dimension;
    fvdeg_solver *solver = solver_on(mesh);
    for (int i = 0; i < 100; i++) {
        real x[3] = {0, 0, 0}, u = 0;
        for (int d = 0; d < dim; d++) x[d] = (real)(i % 4 == d ? i / 4 % 2 : uniform(0, 1));
        CHECK(fvdeg_probe(solver, x, &u, NULL) == FVDEG_OK);
        NEAR(u, plane(x, 0, NULL), TOL(0, 200));
        x[i % dim] = i % 5 ? -0.01F : NAN;
        CHECK(fvdeg_probe(solver, x, &u, NULL) != FVDEG_OK);
    }
    fvdeg_free(solver);
    fvdeg_mesh_free(mesh);
}

static void probes_reproduce_linear_functions(void) {
    fvdeg_box box = {.hi = {1, 1, 1}, .grading = {5, 0.2F}};
    for (int d = 0; d < 3; d++) {
        box.cells[d] = 5 - d;
        fvdeg_mesh *mesh = fvdeg_mesh_box(&box, NULL);
        probe_all_over(fvdeg_mesh_split(mesh, NULL));
        probe_all_over(mesh);
    }
    probe_all_over(four_solids(5, NULL, NULL));
    probe_all_over(one_polygon((real[]){0, 0, 0.5, 0, 1, 0, 1, 1, 2, 2, 0, 2}, 6, NULL));
}

static void a_notch_is_outside(void) {
    fvdeg_mesh *dart = one_polygon((real[]){0, 0, 2, 2, 4, 0, 2, 3}, 4, NULL);
    fvdeg_solver *solver = solver_on(dart);
    real u;
    CHECK(fvdeg_probe(solver, (real[]){2, 1, 0}, &u, NULL) != FVDEG_OK);
    CHECK(fvdeg_probe(solver, (real[]){(real)0.1 * 3, (real)0.3, 0}, &u, NULL) == FVDEG_OK);
    fvdeg_free(solver);
    fvdeg_mesh_free(dart);
}

// Two flat triangles on one long edge, in all four orientations; then with that edge held.
static void flips_mend_all_but_borders(void) {
    static const int first[2][3] = {{0, 1, 2}, {1, 0, 2}}, second[2][3] = {{3, 1, 0}, {1, 3, 0}};
    for (int i = 0; i < 6; i++) {
        int cells[6];
        fvdeg_quality quality;
        memcpy(cells, first[i % 2], sizeof first[0]);
        memcpy(cells + 3, second[i / 2 % 2], sizeof second[0]);
        fvdeg_mesh *mesh = fvdeg_mesh_arrays(&(fvdeg_arrays){.dimension = 2,
                                                             .vertex_count = 4,
                                                             .cell_count = 2,
                                                             .cells = cells,
                                                             .vertices = (real[]){-3, 0, 3, 0, 0, 1, 0, -1},
                                                             .regions = (int[]){1, 1 + (i == 4)},
                                                             .facet_count = i == 5,
                                                             .facets = (int[]){0, 1},
                                                             .facet_tags = (int[]){1}},
                                             NULL);
        CHECK(!fvdeg_mesh_quality(mesh, &quality, NULL));
        CHECK(quality.negative_faces == (i == 4 ? 2 : 1)); // a face on a border counts once per region
        CHECK(quality.negative_after_flips == (i < 4 ? 0 : quality.negative_faces));
        fvdeg_mesh_free(mesh);
    }
}

// With no boundary, flips leave no negative face, except at the seams, which stay.
static void flips_end_on_a_squeezed_torus(void) {
    fvdeg_box box = {.hi = {1, 0.2F}, .cells = {3, 3}, .periodic = {1, 1}};
    fvdeg_mesh *mesh = fvdeg_mesh_acute(&box, 2, NULL);
    fvdeg_quality quality;
    CHECK(!fvdeg_mesh_quality(mesh, &quality, NULL));
    CHECK(quality.negative_faces > 24 && quality.negative_after_flips <= 24);
    fvdeg_mesh_free(mesh);
}

int main(int argc, char **argv) {
    RUN(probes_reproduce_linear_functions);
    RUN(a_notch_is_outside);
    RUN(flips_mend_all_but_borders);
    RUN(flips_end_on_a_squeezed_torus);
    return check_report();
}
