// The three kinds of control volume: consistency, orders, interfaces, and what each refuses.
#include "problems.h"

static real plane(const real *x, real t, void *user) {
    return (void)t, (void)user, 1 + 0.7 * x[0] - 0.4 * x[1] + 0.3 * x[2];
}

// diag(1, 1000, 30), turned about two axes.
static void turned_tensor(real tensor[3][3], int dim) {
    const double c = cos(0.6), s = sin(0.6), d = dim == 3 ? cos(0.4) : 1, e = dim == 3 ? sin(0.4) : 0;
    const double turn[3][3] = {{c, -s * d, s * e}, {s, c * d, -c * e}, {0, e, d}}, values[] = {1, 1000, 30};
    for (int i = 0; i < 9; i++) {
        tensor[i / 3][i % 3] = 0;
        for (int k = 0; k < 3; k++) tensor[i / 3][i % 3] += turn[i / 3][k] * values[k] * turn[i % 3][k];
    }
}

// With default options, a linear solution is found at the nodes and between them.
static void check_linear(const fvdeg_mesh *mesh, fvdeg_volumes_fn *volumes, int turned) {
    fvdeg_problem p = {.mesh = mesh, .material.phi = fvdeg_linear(1), EVERYWHERE(.fn = plane), .volumes = volumes};
    int corners[FVDEG_MAX_CORNERS], count = fvdeg_mesh_cell(mesh, 0, corners);
    real x[3] = {0}, corner[3], u;
    fvdeg_solver *s;
    if (turned) turned_tensor(p.material.tensor, fvdeg_mesh_describe(mesh).dimension);
    s = make(&p);
    for (int k = 0; k < count; k++) {
        fvdeg_mesh_vertex(mesh, corners[k], corner);
        for (int d = 0; d < 3; d++) x[d] += corner[d] * (k + 2) * 2 / (count * (count + 3));
    }
    if (s && steady(s) && CHECK(fvdeg_probe(s, x, &u, NULL) == FVDEG_OK)) {
        double tolerance = EPS > 1e-10 ? 1e4 * EPS * fvdeg_distance(s, NULL, 0).max : 1e-9;
        NEAR(fvdeg_distance(s, &(fvdeg_field){.fn = plane}, 0).max, 0, tolerance);
        NEAR(u, plane(x, 0, NULL), tolerance);
        CLOSE(fvdeg_integrate(s, 0, 0).volume, fvdeg_mesh_describe(mesh).measure, 1e-3);
    }
    fvdeg_free(s);
}

// A box of simplices whose inner vertices are moved at random.
static fvdeg_mesh *shaken(int dim, int n, double by) {
    fvdeg_mesh *box = cube(dim, n), *split = fvdeg_mesh_split(box, NULL), *mesh;
    fvdeg_mesh_info info = fvdeg_mesh_describe(split);
    real *x = calloc((size_t)info.vertices + 1, 3 * sizeof *x);
    int *cells = calloc((size_t)info.cells + FVDEG_MAX_CORNERS, 4 * sizeof *cells);
    for (int i = 0; i < info.vertices; i++) {
        real *at = x + i * dim;
        fvdeg_mesh_vertex(split, i, at);
        for (int d = 0; d < dim; d++) at[d] += at[d] > 0 && at[d] < 1 ? uniform(-by, by) / n : 0;
    }
    for (int c = 0; c < info.cells; c++) fvdeg_mesh_cell(split, c, cells + c * (dim + 1));
    mesh = fvdeg_mesh_arrays(
        &(fvdeg_arrays){
            .dimension = dim, .vertex_count = info.vertices, .cell_count = info.cells, .vertices = x, .cells = cells},
        NULL);
    free(x), free(cells), fvdeg_mesh_free(box), fvdeg_mesh_free(split);
    return mesh;
}

static fvdeg_mesh *acute(int n) { return fvdeg_mesh_acute(&(fvdeg_box){.hi = {1, 1}, .cells = {n, n}}, 1, NULL); }

static void linear_solutions_are_exact(void) {
    for (int dim = 1; dim <= 3; dim++) {
        fvdeg_mesh *box = fvdeg_mesh_box(
            &(fvdeg_box){.hi = {1, 2, 1}, .cells = {5, dim > 1 ? 4 : 0, dim > 2 ? 3 : 0}, .grading = {3, 0.5}}, NULL);
        fvdeg_mesh *rough = shaken(dim, 5, 0.2), *triangles = acute(2);
        check_linear(box, NULL, 0), check_linear(box, NULL, 1), check_linear(box, fvdeg_cells, 0),
            check_linear(box, fvdeg_barycentric, 0);
        check_linear(rough, NULL, 0), check_linear(rough, NULL, 1);
        check_linear(triangles, dim == 1 ? fvdeg_voronoi : dim == 2 ? fvdeg_cells : fvdeg_barycentric, 0);
        fvdeg_mesh_free(box), fvdeg_mesh_free(rough), fvdeg_mesh_free(triangles);
    }
}

static void linear_solutions_are_exact_on_the_corpus(void) {
    FILE *manifest = fopen("../shared/meshes/MANIFEST.tsv", "r");
    char row[4096], path[4200];
    if (!manifest) {
        SKIP();
        return;
    }
    for (int i = 0; fgets(row, sizeof row, manifest); i++) {
        fvdeg_mesh *mesh;
        int faults = check_state.faults;
        snprintf(path, sizeof path, "../shared/meshes/%.*s", (int)strcspn(row, ",\t"), row);
        if (i == 0 || !CHECK(mesh = fvdeg_mesh_read(path, NULL, NULL))) continue;
        check_linear(mesh, NULL, 0), check_linear(mesh, NULL, 1);
        if (check_state.faults > faults) printf("    on %s\n", path);
        fvdeg_mesh_free(mesh);
    }
    fclose(manifest);
}

// u = 2 + sin(s), s = x + 2y + 3z, solves div(q u^2 - grad u^2) + u = source, with q = (1, 1, 1).
static real made_up(const real *x, real t, void *user) {
    return (void)t, (void)user, 2 + sin(x[0] + 2 * x[1] + 3 * x[2]);
}
static real decay(real u, const real *x, real t, void *user) { return (void)x, (void)t, (void)user, u; }

static real made_up_source(const real *x, real t, void *user) {
    const double sum[] = {0, 1, 3, 6}, squares[] = {0, 1, 5, 14};
    double u = made_up(x, t, NULL), slope = cos(x[0] + 2 * x[1] + 3 * x[2]);
    return 2 * u * slope * sum[*(int *)user] - 2 * (slope * slope - u * (u - 2)) * squares[*(int *)user] + u;
}

static double made_up_error(fvdeg_mesh *mesh, fvdeg_volumes_fn *volumes, fvdeg_flux_fn *flux,
                            fvdeg_element_fn *element_flux) {
    int dim = fvdeg_mesh_describe(mesh).dimension;
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                            .material = {.phi = fvdeg_power(2),
                                                         .f = fvdeg_power(2),
                                                         .reaction.fn = decay,
                                                         .source = {.fn = made_up_source, .user = &dim}},
                                            .velocity.value = {1, 1, 1},
                                            .initial.value = 1,
                                            EVERYWHERE(.fn = made_up),
                                            .volumes = volumes,
                                            .flux = flux,
                                            .element_flux = element_flux});
    double error = steady(s) ? fvdeg_distance(s, &(fvdeg_field){.fn = made_up}, 0).l2 : NAN;
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return error;
}

static void manufactured_solutions_converge_at_their_order(void) {
    for (int dim = 1; dim <= 3; dim++) {
        int n = dim == 3 ? 6 : 10;
        NEAR(log2(made_up_error(cube(dim, n), NULL, NULL, NULL) / made_up_error(cube(dim, 2 * n), NULL, NULL, NULL)), 2,
             0.15);
        NEAR(log2(made_up_error(cube(dim, n), fvdeg_cells, NULL, NULL) /
                  made_up_error(cube(dim, 2 * n), fvdeg_cells, NULL, NULL)),
             2, 0.15);
        NEAR(log2(made_up_error(cube(dim, n), fvdeg_barycentric, fvdeg_centred, NULL) /
                  made_up_error(cube(dim, 2 * n), fvdeg_barycentric, fvdeg_centred, NULL)),
             2, 0.15);
    }
    NEAR(log2(made_up_error(line(0, 1, 40), NULL, fvdeg_upwind, NULL) /
              made_up_error(line(0, 1, 80), NULL, fvdeg_upwind, NULL)),
         1, 0.1);
    NEAR(log2(made_up_error(acute(4), NULL, NULL, NULL) / made_up_error(acute(8), NULL, NULL, NULL)), 2, 0.15);
    NEAR(log2(made_up_error(acute(4), fvdeg_cells, NULL, NULL) / made_up_error(acute(8), fvdeg_cells, NULL, NULL)), 2,
         0.15);
    CHECK(log2(made_up_error(shaken(3, 6, 0.15), NULL, NULL, fvdeg_positive) /
               made_up_error(shaken(3, 12, 0.15), NULL, NULL, fvdeg_positive)) > 0.8);
}

static real spike(const real *x, real t, void *user) {
    return (void)t, (void)user, fabs(x[0] - 0.5) + fabs(x[1] - 0.5) + fabs(x[2] - 0.5) < 0.3;
}

static void positive_scheme_stays_nonnegative_in_3d(void) {
    fvdeg_mesh *mesh = shaken(3, 6, 0.2);
    for (int trial = 0; trial < 4; trial++) {
        fvdeg_problem p = {.mesh = mesh,
                           .material.phi = fvdeg_power(1 + floor(trial / 2.0)),
                           .initial.fn = spike,
                           .time.step = 1e-5,
                           .flux = trial % 2 ? NULL : fvdeg_centred,
                           .element_flux = trial == 1 ? fvdeg_positive : NULL};
        fvdeg_audit_report audit = {0};
        fvdeg_solver *s;
        turned_tensor(p.material.tensor, 3);
        s = make(&p);
        if (advance(s, 5e-5)) fvdeg_audit(s, 0, &audit, NULL);
        CHECK(trial % 2 ? audit.min >= 0 && !strcmp(fvdeg_describe(s).flux, "positive")
                        : audit.min < -1e-3 && audit.bound_excess > 1e-3 && audit.violations > 0);
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

static int right_half(const real *x, void *user) { return (void)user, x[0] > 0.5; }

// Conductivities 1 and 9 in series, from materials, tensors or cells; with a contact; with a film at xmax.
static real film(real u, const real *x, real t, void *user) { return (void)x, (void)t, (void)user, -4 * u; }

static void resistances_add_up(void) {
    for (int trial = 0; trial < 24; trial++) {
        int how = trial % 3, in_cells = trial / 3 % 2, dim = 1 + trial / 6 % 2, extras = trial / 12;
        fvdeg_mesh *mesh = cube(dim, 4);
        fvdeg_material right = {
            .name = "right", .phi = fvdeg_linear(how ? 1 : 9), .tensor = {{how == 1 ? 9 : 1}, {0, 1}}};
        fvdeg_boundary ends[] = {
            {.name = "xmin", .condition = FVDEG_DIRICHLET, .data.value = 1},
            {.name = "xmax", .condition = extras ? FVDEG_INFLOW : FVDEG_DIRICHLET, .rate.fn = extras ? film : NULL}};
        double flux = 1 / (0.5 + 0.5 / 9 + 0.25 * extras + 2 * (extras && in_cells));
        real cells[16], fluxes[100], u;
        fvdeg_solver *s;
        for (int c = 0; c < 16; c++) cells[c] = c % 4 < 2 ? 1 : 9;
        fvdeg_mesh_tag_region(mesh, 5, "right", right_half, NULL, NULL);
        s = make(&(fvdeg_problem){.mesh = mesh,
                                  .material.phi = fvdeg_linear(1),
                                  .materials = &right,
                                  .material_count = 1,
                                  .cell_tensors = how == 2 ? cells : NULL,
                                  .boundaries = ends,
                                  .boundary_count = 2,
                                  .contacts = &(fvdeg_contact){{5, 0}, 2},
                                  .contact_count = extras && in_cells,
                                  .volumes = in_cells ? fvdeg_cells : NULL});
        if (steady(s) && CHECK(fvdeg_face_fluxes(s, 0, fluxes, NULL) == FVDEG_OK &&
                               fvdeg_probe(s, (real[]){0.3, 0.4}, &u, NULL) == FVDEG_OK)) {
            CLOSE(fvdeg_boundary_inflow(s, 0, 0).rate, flux, TOL(1e-11, 200));
            CLOSE(fvdeg_boundary_inflow(s, 1, 0).rate, -flux, TOL(1e-11, 200));
            CLOSE(u, 1 - 0.3 * flux, in_cells ? 1e-4 : TOL(1e-11, 200));
            CLOSE(fvdeg_integrate(s, 5, 0).volume, 0.5, TOL(1e-14, 10));
            if (dim == 1) CLOSE(fluxes[1], flux, TOL(1e-11, 200));
        }
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static real travelling_sine(const real *x, real t, void *user) {
    return exp(-0.04 * PI * PI * *(int *)user * t) * sin(2 * PI * (x[0] + x[1] + x[2] - 0.5 * *(int *)user * t));
}

static void periodic_boxes_wrap_round(void) {
    fvdeg_volumes_fn *kinds[] = {fvdeg_voronoi, fvdeg_cells, fvdeg_barycentric};
    for (int trial = 0; trial < 9; trial++) {
        int dim = 1 + trial / 3, n = dim == 3 ? 10 : 20;
        fvdeg_field exact = {.fn = travelling_sine, .user = &dim};
        fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1, 1, 1},
                                                       .cells = {n, dim > 1 ? n : 0, dim > 2 ? n : 0},
                                                       .periodic = {1, dim > 1, dim > 2}},
                                          NULL);
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .material.phi = fvdeg_linear(0.01),
                                                .velocity.value = {0.5, 0.5, 0.5},
                                                .initial = exact,
                                                .volumes = kinds[trial % 3],
                                                .flux = fvdeg_centred});
        if (advance(s, 0.2)) NEAR(fvdeg_distance(s, &exact, 0).max, 0, 4.5 * dim / (n * n));
        CHECK(fvdeg_describe(s).unknowns == (int)pow(n, dim) && fvdeg_vertex_node(s, n) == (trial % 3 == 1 ? -1 : 0));
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static real logarithm(const real *x, real t, void *user) {
    return (void)t, (void)user, -log(hypot(x[0] - 0.51, x[1] - 0.48)) / (2 * PI);
}

static void point_source_gives_the_fundamental_solution(void) {
    fvdeg_mesh *mesh = cube(2, 41);
    for (int in_cells = 0; in_cells < 2; in_cells++) {
        fvdeg_solver *s =
            make(&(fvdeg_problem){.mesh = mesh,
                                  .material.phi = fvdeg_linear(1),
                                  EVERYWHERE(.fn = logarithm),
                                  .volumes = in_cells ? fvdeg_cells : NULL,
                                  .point_sources = &(fvdeg_point_source){.x = {0.51, 0.48}, .rate.value = 1},
                                  .point_source_count = 1});
        real x[3] = {0.2, 0.7}, u = NAN;
        if (steady(s)) fvdeg_probe(s, x, &u, NULL);
        CLOSE(u, logarithm(x, 0, NULL), in_cells ? 0.05 : 1e-3);
        CLOSE(fvdeg_boundary_inflow(s, 0, 0).rate, -1, TOL(1e-11, 1e4));
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

static real slab(const real *x, real t, void *user) { return (void)t, (void)user, x[0] < 0.33; }

// The edge of the slab lies where sampling misjudges it by a third of a cell or more.
static void cell_means_weigh_rough_data(void) {
    fvdeg_volumes_fn *kinds[] = {fvdeg_voronoi, fvdeg_cells, fvdeg_barycentric};
    for (int trial = 0; trial < 9; trial++) {
        fvdeg_mesh *mesh = cube(1 + trial / 3, trial % 3 == 1 ? 5 : 6);
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .material.source.fn = slab,
                                                .initial.fn = slab,
                                                .cell_means = 1,
                                                .volumes = kinds[trial % 3],
                                                .time.step = 1});
        NEAR(fvdeg_mass_balance(s, 0).initial, 0.33, 0.015);
        if (advance(s, 1)) NEAR(fvdeg_mass_balance(s, 0).produced, 0.33, 0.015);
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static real counted_slab(const real *x, real t, void *calls) { return ++*(long *)calls, slab(x, t, NULL); }

// A steady source gives the same result for fewer calls, and a new material brings its own.
static void steady_sources_are_taken_once(void) {
    fvdeg_mesh *mesh = cube(2, 6);
    for (int means = 0; means < 2; means++) {
        double mass[2], middle[2];
        long calls[2] = {0, 0};
        for (int steady = 0; steady < 2; steady++) {
            fvdeg_problem p = {
                .mesh = mesh,
                .material = {.phi = fvdeg_power(2), .source = {.fn = counted_slab, .user = &calls[steady]}},
                .cell_means = means,
                .steady_sources = steady,
                .time.step = 0.1};
            fvdeg_solver *s = make(&p);
            advance(s, 1);
            mass[steady] = fvdeg_mass_balance(s, 0).mass, middle[steady] = fvdeg_values(s)[24];
            p.material.source = (fvdeg_field){.value = 2};
            CHECK(fvdeg_set_material(s, -1, &p.material, NULL) == FVDEG_OK);
            if (advance(s, 2)) CLOSE(fvdeg_mass_balance(s, 0).mass - mass[steady], 2, TOL(1e-10, 100));
            fvdeg_free(s);
        }
        CLOSE(mass[1], mass[0], TOL(1e-10, 100)), CLOSE(middle[1], middle[0], TOL(1e-9, 1000));
        CHECK(calls[0] == 11 * calls[1]);
    }
    fvdeg_mesh_free(mesh);
}

static void whirl_field(const real *x, real t, real *q, void *user) {
    (void)t, (void)user;
    q[0] = 10 * (x[0] - x[0] * x[0]) * (1 - 2 * x[1]), q[1] = -10 * (x[1] - x[1] * x[1]) * (1 - 2 * x[0]);
}

static void spreading(const real *x, real t, real *q, void *user) {
    (void)t, (void)user, q[0] = x[0], q[1] = x[1] * x[1], q[2] = x[2];
}

// A stream function, its field, and the face fluxes of another solve are one and the same flow.
static void velocities_agree_and_are_free_of_divergence(void) {
    fvdeg_volumes_fn *kinds[] = {fvdeg_voronoi, fvdeg_cells, fvdeg_barycentric};
    fvdeg_mesh *mesh = acute(2);
    for (int kind = 0; kind < 3; kind++) {
        fvdeg_solver *carrier =
            make(&(fvdeg_problem){.mesh = mesh, .velocity.stream = whirl, .initial.value = 1, .volumes = kinds[kind]});
        real fluxes[400], u[4] = {NAN, NAN, NAN, NAN};
        const fvdeg_velocity velocities[] = {
            {.stream = whirl}, {.fn = whirl_field}, {.face_fluxes = fluxes}, {.fn = spreading}};
        CHECK(fvdeg_describe(carrier).faces <= COUNT(fluxes) &&
              fvdeg_face_fluxes(carrier, 0, fluxes, NULL) == FVDEG_OK);
        for (int k = 0; k < 4; k++) {
            fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                    .velocity = velocities[k],
                                                    .initial.fn = slab,
                                                    .volumes = kinds[kind],
                                                    .time.step = 0.05});
            fvdeg_audit_report audit = {0};
            if (advance(s, 0.2)) fvdeg_audit(s, 0, &audit, NULL), fvdeg_probe(s, (real[]){0.6, 0.2}, &u[k], NULL);
            CHECK(k < 3 ? audit.divergence < 100 * EPS && audit.max <= 1 && !audit.non_equilibrium_nodes
                        : audit.divergence > 0.1);
            if (k < 3) CLOSE(u[k], u[0], TOL(1e-10, 1000));
            fvdeg_free(s);
        }
        CHECK(u[0] > 0.1);
        fvdeg_free(carrier);
    }
    fvdeg_mesh_free(mesh);
}

// With u = 1 and free outflow, what leaves is the integral of div q, in each geometry.
static void flow_is_integrated_over_the_true_faces(void) {
    const double want[] = {1, 2, 3, 2 * PI, 3 * PI, 4 * PI};
    for (int trial = 0; trial < 12; trial++) {
        int k = trial / 2;
        fvdeg_mesh *mesh = cube((int[]){1, 2, 3, 1, 2, 1}[k], 3);
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .coordinates = k < 3   ? FVDEG_CARTESIAN
                                                               : k < 5 ? FVDEG_CYLINDRICAL
                                                                       : FVDEG_SPHERICAL,
                                                .velocity.fn = spreading,
                                                .initial.value = 1,
                                                .boundaries = &(fvdeg_boundary){.condition = FVDEG_OUTFLOW},
                                                .boundary_count = 1,
                                                .volumes = trial % 2 ? fvdeg_cells : NULL});
        real fluxes[400];
        double out = 0;
        fvdeg_face_fluxes(s, 0, fluxes, NULL);
        for (int f = 0; f < fvdeg_describe(s).faces; f++) out += fvdeg_face_at(s, f).to < 0 ? fluxes[f] : 0;
        CLOSE(out, want[k], TOL(1e-13, 100));
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static void unfit_volumes_are_refused_unless_insisted_on(void) {
    fvdeg_mesh *box = cube(2, 3), *right_angled = fvdeg_mesh_split(box, NULL), *rough = shaken(3, 3, 0.2),
               *obtuse = shaken(2, 6, 0.3);
    fvdeg_problem p = {.mesh = box, .material.phi = fvdeg_linear(1)};
    fvdeg_quality quality;
    fvdeg_error err;
    fvdeg_solver *s;
    turned_tensor(p.material.tensor, 2);
    for (int k = 0; k < 2; k++) {
        p.volumes = k ? fvdeg_cells : fvdeg_voronoi, p.insist = 0;
        CHECK(!fvdeg_create(&p, &err));
        FAILED(err, FVDEG_BAD_MESH, "two-point flux is inconsistent at (");
        p.insist = 1;
        fvdeg_free(make(&p));
    }
    p.volumes = NULL;
    s = make(&p);
    CHECK(!strcmp(fvdeg_describe(s).volumes, "barycentric") && strstr(fvdeg_describe(s).note, "inconsistent") &&
          !fvdeg_describe(s).monotone);
    fvdeg_free(s);
    CHECK(!fvdeg_create(&(fvdeg_problem){.mesh = right_angled, .volumes = fvdeg_cells, .insist = 1}, &err));
    FAILED(err, FVDEG_BAD_MESH, "coincide");
    CHECK(!fvdeg_create(&(fvdeg_problem){.mesh = obtuse, .volumes = fvdeg_cells}, &err));
    FAILED(err, FVDEG_BAD_MESH, "acute triangles");
    CHECK(!fvdeg_create(&(fvdeg_problem){.mesh = rough, .volumes = fvdeg_voronoi}, &err));
    FAILED(err, FVDEG_BAD_MESH, "not Delaunay");
    CHECK(!fvdeg_mesh_quality(box, &quality, NULL) && quality.cells_admissible && quality.non_orthogonality == 0 &&
          quality.faces == 24);
    CHECK(!fvdeg_mesh_quality(right_angled, &quality, NULL) && !quality.cells_admissible && quality.faces == 24 &&
          !quality.negative_faces);
    NEAR(quality.non_orthogonality, atan(0.5) * 180 / PI, TOL(1e-12, 1000));
    fvdeg_mesh_free(box), fvdeg_mesh_free(right_angled), fvdeg_mesh_free(rough), fvdeg_mesh_free(obtuse);
}

int main(int argc, char **argv) {
    RUN(linear_solutions_are_exact);
    RUN(linear_solutions_are_exact_on_the_corpus);
    RUN(manufactured_solutions_converge_at_their_order);
    RUN(positive_scheme_stays_nonnegative_in_3d);
    RUN(resistances_add_up);
    RUN(periodic_boxes_wrap_round);
    RUN(point_source_gives_the_fundamental_solution);
    RUN(cell_means_weigh_rough_data);
    RUN(steady_sources_are_taken_once);
    RUN(velocities_agree_and_are_free_of_divergence);
    RUN(flow_is_integrated_over_the_true_faces);
    RUN(unfit_volumes_are_refused_unless_insisted_on);
    return check_report();
}
