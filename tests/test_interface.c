// The solver's interface: bad input, changes between steps, the open residual, and the check of slopes.
#include "soils.h"

static fvdeg_mesh *mesh;

static void refused(fvdeg_problem p, const char *words, int line) {
    fvdeg_error err;
    if (!p.mesh) p.mesh = mesh;
    check_that(!fvdeg_create(&p, &err) && !fvdeg_create(&p, NULL), "refused", __FILE__, line);
    check_error(&err, FVDEG_BAD_INPUT, words, __FILE__, line);
}

#define REFUSED(words, ...) refused((fvdeg_problem){__VA_ARGS__}, words, __LINE__)
#define BOUNDARY(...) .boundaries = &(fvdeg_boundary){__VA_ARGS__}, .boundary_count = 1
#define MATERIAL(...) .materials = &(fvdeg_material){__VA_ARGS__}, .material_count = 1
#define POINT(...) .point_sources = &(fvdeg_point_source){__VA_ARGS__}, .point_source_count = 1

static real first_coordinate(const real *x, real t, void *user) { return (void)t, (void)user, x[0]; }
static real loss(real u, const real *x, real t, void *user) { return (void)x, (void)t, (void)user, u * u * u; }
static int right_half(const real *x, void *user) { return (void)user, x[0] > 0.5; }

static void bad_problems_name_their_field(void) {
    fvdeg_mesh *ball = cube(3, 1), *astride = line(-1, 1, 2);
    real cells[64] = {1, 1, -1};
    REFUSED("time.step", .time.step = -1);
    REFUSED("time.tolerance", .time.tolerance = NAN);
    REFUSED("time.start", .time.start = FVDEG_INF);
    REFUSED("time.jumps", .time.jump_count = 2);
    REFUSED("entry 1", .time = {.jumps = (real[]){2, 1}, .jump_count = 2});
    REFUSED("material_count", .material_count = 1);
    REFUSED("material_count is 0", .materials = &(fvdeg_material){.tag = 1});
    REFUSED("boundary_count", .boundary_count = -1);
    REFUSED("boundary_count is 0", .boundaries = &(fvdeg_boundary){.tag = 1});
    REFUSED("coordinates", .coordinates = FVDEG_SPHERICAL);
    REFUSED("coordinates", .mesh = ball, .coordinates = FVDEG_CYLINDRICAL);
    REFUSED("negative radius", .mesh = astride, .coordinates = FVDEG_SPHERICAL);
    REFUSED("velocity.value", .velocity.value = {0, NAN});
    REFUSED("velocity.stream", .mesh = ball, .velocity.stream = whirl);
    REFUSED("material: tensor", .material.tensor = {{1, 2}, {2, 1}});
    REFUSED("material 0: tensor", MATERIAL(.tag = 1, .tensor = {{1, 0.5}, {0, 1}}));
    REFUSED("material: phi and k", .material = {.phi = fvdeg_linear(1), .k = fvdeg_linear(1)});
    REFUSED("no region named \"sand\"", MATERIAL(.name = "sand"));
    REFUSED("no region with the tag 7", MATERIAL(.tag = 7));
    REFUSED("no boundary named \"top\"", BOUNDARY(.name = "top"));
    REFUSED("no boundary with the tag 5", BOUNDARY(.tag = 5));
    REFUSED("no such condition", BOUNDARY(.condition = (fvdeg_condition)7));
    REFUSED("has data", BOUNDARY(.data.value = 1));
    REFUSED("a rate or a limit", BOUNDARY(.condition = FVDEG_DIRICHLET, .rate.fn = loss));
    REFUSED("limit.lo", BOUNDARY(.condition = FVDEG_INFLOW, .limit = {1, 0}));
    REFUSED("data is no number", BOUNDARY(.condition = FVDEG_INFLOW, .data.value = NAN));
    REFUSED("no species 1", BOUNDARY(.species = 1));
    REFUSED("outside its range", .material.range = {0, 1}, .initial.value = 2);
    REFUSED("outside its range", .material.range = {0, 1}, EVERYWHERE(.value = 2));
    REFUSED("cell_tensor_size", .cell_tensors = cells, .cell_tensor_size = 3);
    REFUSED("that of cell 2", .cell_tensors = cells);
    REFUSED("that of cell 0", .cell_tensors = cells, .cell_tensor_size = 4);
    REFUSED("cell_porosity: that of cell 2", .cell_porosity = cells);
    REFUSED("point_sources", .point_source_count = 1);
    REFUSED("outside the mesh, at (2, 0)", POINT(.x = {2}));
    REFUSED("no species 3", POINT(.species = 3));
    REFUSED("contacts need", .contacts = &(fvdeg_contact){{0, 1}, 1}, .contact_count = 1, .volumes = fvdeg_voronoi);
    REFUSED("resistance", .contacts = &(fvdeg_contact){{0, 1}, -1}, .contact_count = 1);
    REFUSED("the tag 9", .contacts = &(fvdeg_contact){{9, 1}, 1}, .contact_count = 1);
    REFUSED("element_flux", .element_flux = fvdeg_positive, .volumes = fvdeg_cells);
    REFUSED("fvdeg_muscl", .time.method = fvdeg_muscl, .volumes = fvdeg_barycentric);
    REFUSED("tridiagonal", .linear = fvdeg_tridiagonal);
    fvdeg_mesh_free(ball), fvdeg_mesh_free(astride);
}

static void a_mesh_that_failed_is_still_the_cause(void) {
    fvdeg_error err = {0};
    CHECK(!fvdeg_create(&(fvdeg_problem){0}, &err) && !fvdeg_create(&(fvdeg_problem){0}, NULL));
    FAILED(err, FVDEG_BAD_INPUT, "problem.mesh is null");
    CHECK(!fvdeg_create(&(fvdeg_problem){.mesh = fvdeg_mesh_read("build/absent.msh", NULL, &err)}, &err));
    FAILED(err, FVDEG_BAD_FILE, "absent.msh");
    CHECK(!fvdeg_create(NULL, &err));
    FAILED(err, FVDEG_BAD_INPUT, "the problem is null");
}

static void null_and_out_of_range_are_harmless(void) {
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh, .time.start = 1, BOUNDARY(.tag = 1)});
    fvdeg_audit_report audit = {0};
    real room[64] = {0};
    const fvdeg_status statuses[] = {fvdeg_advance(NULL, 1, NULL),
                                     fvdeg_advance(s, 0.5, NULL),
                                     fvdeg_advance(s, NAN, NULL),
                                     fvdeg_advance(s, FVDEG_INF, NULL),
                                     fvdeg_advance_by(NULL, 1, NULL),
                                     fvdeg_advance_by(s, -1, NULL),
                                     fvdeg_resume(NULL, NULL),
                                     fvdeg_steady(NULL, NULL),
                                     fvdeg_set_values(s, 0, 1, NULL, NULL),
                                     fvdeg_set_values(s, 20, 6, room, NULL),
                                     fvdeg_set_values(s, -1, 1, room, NULL),
                                     fvdeg_set_values(s, 0, 1, (real[]){NAN}, NULL),
                                     fvdeg_set_boundary(s, 1, &(fvdeg_boundary){0}, NULL),
                                     fvdeg_set_boundary(s, 0, NULL, NULL),
                                     fvdeg_set_boundary(s, 0, &(fvdeg_boundary){.condition = FVDEG_DIRICHLET}, NULL),
                                     fvdeg_set_material(s, 0, &(fvdeg_material){0}, NULL),
                                     fvdeg_set_material(NULL, 0, NULL, NULL),
                                     fvdeg_set_material(s, -1, &(fvdeg_material){.soil = SOIL(0, 0.4, 1, 2, 1)}, NULL),
                                     fvdeg_restore(s, NULL, 0, NULL),
                                     fvdeg_residual(s, room, 0, room, NULL, NULL),
                                     fvdeg_residual(s, NULL, 1, room, NULL, NULL),
                                     fvdeg_probe(s, (real[]){2, 0}, room, NULL),
                                     fvdeg_probe(s, (real[]){NAN, 0}, room, NULL),
                                     fvdeg_probe(NULL, room, room, NULL),
                                     fvdeg_face_fluxes(s, 1, room, NULL),
                                     fvdeg_audit(s, -1, &audit, NULL),
                                     fvdeg_audit(s, 0, NULL, NULL),
                                     fvdeg_check_slopes(NULL, NULL),
                                     fvdeg_mesh_quality(NULL, NULL, NULL)};
    for (int k = 0; k < COUNT(statuses); k++) CHECK(statuses[k] == FVDEG_BAD_INPUT);
    CHECK(isnan(fvdeg_time(NULL)) && !fvdeg_values(NULL) && !fvdeg_describe(NULL).nodes && !fvdeg_count(NULL).steps &&
          !fvdeg_save(NULL, NULL, 0));
    CHECK(isnan(fvdeg_node(s, 25, NULL)) && isnan(fvdeg_mass_balance(s, 1).mass) &&
          isnan(fvdeg_boundary_inflow(s, 1, 0).rate) && isnan(fvdeg_integrate(s, 9, 0).min));
    CHECK(isnan(fvdeg_distance(s, &(fvdeg_field){.value = NAN}, 0).max) && fvdeg_face_at(s, -1).from == -1 &&
          fvdeg_vertex_node(s, 25) == -1 && !*fvdeg_species_name(s, 1));
    CHECK(fvdeg_time(s) == 1 && fvdeg_resume(s, NULL) == FVDEG_OK && fvdeg_distance(s, NULL, 0).max == 0 &&
          fvdeg_mesh_find(mesh, 0, "right").count == 8 && !fvdeg_mesh_find(mesh, 1, "right").tag);
    fvdeg_free(s), fvdeg_free(NULL);
}

static real falling(real u, void *user) { return (void)user, -u; }

static void changes_between_steps_are_booked(void) {
    for (int fixed = 0; fixed < 2; fixed++) {
        fvdeg_boundary inlet = {.name = "xmin", .condition = FVDEG_INFLOW, .data.value = 2};
        fvdeg_material right = {.name = "right", .phi = fvdeg_power(2)};
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .material.phi = fvdeg_linear(1),
                                                .materials = &right,
                                                .material_count = 1,
                                                .boundaries = &inlet,
                                                .boundary_count = 1,
                                                .initial.value = 1,
                                                .time.step = 0.1 * fixed});
        fvdeg_error err;
        double imposed, before;
        advance(s, 1);
        imposed = (7 - fvdeg_values(s)[12]) * fvdeg_node(s, 12, NULL);
        inlet.data.value = -1;
        CHECK(!fvdeg_set_values(s, 12, 1, (real[]){7}, NULL) && !fvdeg_set_boundary(s, 0, &inlet, NULL) &&
              advance(s, 1.5));
        CLOSE(fvdeg_boundary_inflow(s, 0, 0).total, 1.5, TOL(1e-13, 20));
        CLOSE(fvdeg_mass_balance(s, 0).imposed, imposed, TOL(1e-13, 20));
        fvdeg_set_material(s, 0, &(fvdeg_material){.phi.fn = falling}, &err);
        FAILED(err, FVDEG_BAD_LAW, "material 0: phi decreases");
        right.b = fvdeg_linear(3), right.source.value = 4, before = fvdeg_integrate(s, 1, 0).mass;
        CHECK(!fvdeg_set_material(s, 0, &right, NULL));
        CLOSE(fvdeg_integrate(s, 1, 0).mass, 3 * before, TOL(1e-13, 20));
        if (advance(s, 2)) CLOSE(fvdeg_mass_balance(s, 0).produced, 1, TOL(1e-13, 50));
        CLOSE(fvdeg_mass_balance(s, 0).mass, 1 + 1 + imposed + 2 * before + 1, TOL(1e-12, 100));
        fvdeg_free(s);
    }
}

static void porosity_weighs_the_storage(void) {
    real porosity[16];
    for (int c = 0; c < 16; c++) porosity[c] = c % 4 < 2 ? 0.1 : 0.3;
    for (int in_cells = 0; in_cells < 2; in_cells++) {
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .material = {.phi = fvdeg_linear(1), .source.value = 1},
                                                .cell_porosity = porosity,
                                                .initial.value = 1,
                                                .volumes = in_cells ? fvdeg_cells : NULL});
        CLOSE(fvdeg_mass_balance(s, 0).initial, 0.2, TOL(1e-14, 10));
        if (advance(s, 100)) CLOSE(fvdeg_values(s)[5], 501, 1e-3);
        fvdeg_free(s);
    }
}

// Newton's method written outside the library reaches the library's own step.
static void residual_and_jacobian_serve_an_outside_solver(void) {
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                            .material = {.phi = fvdeg_power(2), .reaction.fn = loss},
                                            .velocity.value = {1, 2},
                                            .initial.value = 1,
                                            ENDS(2, 0.5),
                                            .time.step = 0.1});
    fvdeg_linear_solver *lu = NULL;
    const fvdeg_matrix *jacobian;
    real u[25], r[25];
    memcpy(u, fvdeg_values(s), sizeof u);
    for (int k = 0; k < 7 && CHECK(!fvdeg_residual(s, u, 0.1, r, &jacobian, NULL)); k++) {
        if (!lu) lu = fvdeg_sparse_lu(jacobian, NULL, NULL, NULL);
        CHECK(!lu->factor(lu, NULL) && !lu->solve(lu, r, 0, NULL));
        for (int i = 0; i < 25; i++) u[i] -= r[i];
    }
    for (int i = 0; i < 25 && (i || advance(s, 0.1)); i++) CLOSE(u[i], fvdeg_values(s)[i], TOL(1e-10, 100));
    if (lu) lu->free(lu);
    fvdeg_free(s);
}

static real twice(real u, void *user) { return *(double *)user * 2 * u; }
static real loss_slope(real u, const real *x, real t, void *user) {
    return (void)x, (void)t, *(double *)user * 3 * u * u;
}

// Every scheme's Jacobian passes; a slope that is a tenth off does not.
static void wrong_slopes_are_found(void) {
    fvdeg_flux_fn *fluxes[] = {fvdeg_local_dirichlet, fvdeg_upwind, fvdeg_godunov, fvdeg_centred, fvdeg_upstream};
    fvdeg_volumes_fn *kinds[] = {fvdeg_voronoi, fvdeg_cells, fvdeg_barycentric, fvdeg_barycentric};
    for (int trial = 0; trial < 23; trial++) {
        double factor[3] = {1, 1, 1};
        const fvdeg_boundary sides[] = {
            {.name = "xmax", .condition = FVDEG_OUTFLOW},
            {.name = "ymin", .condition = FVDEG_INFLOW, .rate = {loss, loss_slope, &factor[2]}}};
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .material = {.b = fvdeg_power(1.5),
                                                             .phi = {.fn = square, .slope = twice, .user = &factor[0]},
                                                             .reaction = {loss, loss_slope, &factor[1]}},
                                                .velocity.value = {1, 0.3},
                                                .initial.fn = first_coordinate,
                                                .boundaries = sides,
                                                .boundary_count = 2,
                                                .flux = fluxes[trial % 5],
                                                .volumes = kinds[trial / 5 % 4],
                                                .element_flux = trial / 5 == 3 ? fvdeg_positive : NULL});
        fvdeg_error err;
        if (trial >= 20) factor[trial - 20] = trial == 20 ? 1.1 : 30;
        fvdeg_check_slopes(s, &err);
        if (trial < 20) succeeded(err.status, &err);
        else
            FAILED(err, FVDEG_BAD_LAW,
                   trial == 20 ? "material: the slope of phi" : "reaction or boundary rate is wrong at node");
        fvdeg_free(s);
    }
}

static int count_step(fvdeg_solver *s, void *user) {
    return fvdeg_audit(s, 0, (fvdeg_audit_report *)user, NULL) != FVDEG_OK;
}
static real drop(const real *x, real t, void *user) {
    return (void)t, (void)user, fmax(0, 0.02 - x[0] * x[0] - x[1] * x[1]);
}
static real never(const real *x, real t, void *user) { return (void)x, (void)t, (void)user, 0; }

// Most of this domain is inert, and is skipped unless there is a source, even one that is zero.
static void skipping_and_auditing_change_nothing(void) {
    fvdeg_mesh *fine = cube(2, 30);
    for (int fixed = 0; fixed < 2; fixed++) {
        fvdeg_audit_report audit = {0};
        fvdeg_problem p = {.mesh = fine,
                           .material.phi = fvdeg_power(2),
                           .initial.fn = drop,
                           .time = {.step = 0.2 * fixed, .max_step = 0.2 * fixed + 0.04 * !fixed}};
        fvdeg_solver *s[3];
        s[0] = make(&p);
        p.time.on_step = count_step, p.time.user = &audit, s[1] = make(&p);
        p.material.source.fn = never, s[2] = make(&p);
        for (int k = 0; k < 3; k++) advance(s[k], 2);
        for (int i = 0; i < 31 * 31; i++)
            NEAR(fabs(fvdeg_values(s[1])[i] - fvdeg_values(s[0])[i]) +
                     fabs(fvdeg_values(s[2])[i] - fvdeg_values(s[0])[i]),
                 0, TOL(1e-12, 10));
        CHECK(audit.violations == 0 && fvdeg_values(s[0])[7] > 0 && fvdeg_values(s[0])[25] == 0);
        for (int k = 0; k < 3; k++) fvdeg_free(s[k]);
    }
    fvdeg_mesh_free(fine);
}

int main(int argc, char **argv) {
    mesh = cube(2, 4);
    fvdeg_mesh_tag_region(mesh, 1, "right", right_half, NULL, NULL);
    RUN(bad_problems_name_their_field);
    RUN(a_mesh_that_failed_is_still_the_cause);
    RUN(null_and_out_of_range_are_harmless);
    RUN(changes_between_steps_are_booked);
    RUN(porosity_weighs_the_storage);
    RUN(residual_and_jacobian_serve_an_outside_solver);
    RUN(wrong_slopes_are_found);
    RUN(skipping_and_auditing_change_nothing);
    fvdeg_mesh_free(mesh);
    return check_report();
}
