// The scalar equation against exact solutions and reference values: travelling wave, Barenblatt,
// the examples of VoronoiFVM.jl, strong degeneracy.
#include "problems.h"

// Eymard, Fuhrmann and Gaertner 2004, section 5. The values are from a separate program.
static void travelling_wave_meets_the_reference(void) {
    static const double want[2][2][3] = {{{5.80141e-3, 2.57614e-2, 2.27379e-1}, {8.80388e-2, 1.61061e-1, 7.00038e-1}},
                                         {{2.36776e-3, 1.00401e-2, 1.18790e-1}, {4.44343e-2, 8.45509e-2, 4.18939e-1}}};
    for (int level = 0; level < 2; level++)
        for (int k = 0; k < 2; k++) {
            fvdeg_norms e = wave_error(100 << level, k ? fvdeg_godunov : fvdeg_local_dirichlet,
                                       (fvdeg_stepping){.step = 0.004 / 12800});
            NEAR(e.l1, want[level][k][0], fmax(1e-3 * want[level][k][0], 40 * 100 * EPS)); // u reaches 40
            NEAR(e.l2, want[level][k][1], fmax(1e-3 * want[level][k][1], 40 * 100 * EPS));
            NEAR(e.max, want[level][k][2], fmax(1e-3 * want[level][k][2], 40 * 100 * EPS));
        }
}

// Once the error in time is small, the paper's orders show: 2 in L1, 3/2 in L2, 1 in the maximum.
static void travelling_wave_shows_its_order(void) {
    fvdeg_stepping time = {.tolerance = 1e-7};
    fvdeg_norms coarse, fine;
    if (EPS > 1e-10) {
        SKIP();
        return;
    }
    coarse = wave_error(100, NULL, time), fine = wave_error(400, NULL, time);
    NEAR(log2(coarse.l1 / fine.l1) / 2, 2, 0.2);
    NEAR(log2(coarse.l2 / fine.l2) / 2, 1.5, 0.15);
    NEAR(log2(coarse.max / fine.max) / 2, 1, 0.15);
}

static void barenblatt_meets_the_reference(void) {
    CLOSE(barenblatt_error(1, 1000, (fvdeg_stepping){.step = 9e-5}), 1.329e-2, TOL(1e-3, 1e5));
    CLOSE(barenblatt_error(2, 128, (fvdeg_stepping){.step = 9e-5}), 1.593e-2, TOL(1e-3, 1e5));
}

static double nodal_sum(const fvdeg_solver *s) {
    double sum = 0;
    for (int i = 0; i < fvdeg_describe(s).unknowns; i++) sum += fvdeg_values(s)[i];
    return sum;
}

static void voronoifvm_example_102(void) {
    fvdeg_flux_fn *fluxes[] = {fvdeg_scharfetter_gummel, fvdeg_upwind, fvdeg_centred, fvdeg_local_dirichlet};
    const double want[] = {1.0000454019910097, 1.0999999996144567, 0.4235243429556226, 1.0000454019910097};
    fvdeg_mesh *mesh = line(0, 1, 10);
    for (int k = 0; k < COUNT(fluxes); k++) {
        fvdeg_solver *s = make(&(fvdeg_problem){
            .mesh = mesh, .material.phi = fvdeg_linear(0.01), .velocity.value = {1}, ENDS(0, 1), .flux = fluxes[k]});
        if (steady(s)) NEAR(nodal_sum(s), want[k], TOL(1e-9, 200));
        fvdeg_free(s);
    }
    fvdeg_mesh_free(mesh);
}

static real example_106_start(const real *x, real t, void *user) {
    (void)user;
    return pow(t, -1.0 / 3) * fmax(0, 1 - x[0] * x[0] * pow(t, -2.0 / 3) / 12);
}

static void voronoifvm_example_106(void) {
    fvdeg_mesh *mesh = line(-1, 1, 20);
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                            .material.phi.fn = square,
                                            .initial.fn = example_106_start,
                                            .time = {.start = 0.001, .step = 1e-4}});
    if (advance(s, 0.01)) {
        CHECK(fvdeg_count(s).steps == 90);
        NEAR(nodal_sum(s), 46.66666666647518, TOL(1e-9, 1e3));
        NEAR(fvdeg_values(s)[10], 4.69411485925652, TOL(1e-9, 1e3));
        NEAR(fvdeg_values(s)[15], 2.561704698783881, TOL(1e-9, 1e3));
        NEAR(fvdeg_values(s)[18], 0.031040474191022842, TOL(1e-9, 1e3));
    }
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

static real radial_exact(const real *x, real t, void *user) {
    double r = x[0], values[] = {(25 - r * r) / 4, (25 - r * r) / 6, log(r / 5) / log(0.2), (5 / r - 1) / 4};
    (void)t;
    return values[*(int *)user];
}

// Disk, ball, ring and shell; the cylindrical ones also in r and z.
static void voronoifvm_example_203(void) {
    for (int trial = 0; trial < 6; trial++) {
        int k = trial < 4 ? trial : 2 * (trial - 4), hollow = k >= 2;
        fvdeg_field exact = {.fn = radial_exact, .user = &k};
        fvdeg_boundary ends[] = {{.name = "xmax", .condition = FVDEG_DIRICHLET},
                                 {.name = "xmin", .condition = FVDEG_DIRICHLET, .data.value = 1}};
        fvdeg_mesh *mesh = fvdeg_mesh_box(
            &(fvdeg_box){.lo = {hollow}, .hi = {5, 1}, .cells = {50 - 10 * hollow, trial < 4 ? 0 : 10}}, NULL);
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .coordinates = k % 2 ? FVDEG_SPHERICAL : FVDEG_CYLINDRICAL,
                                                .material = {.phi = fvdeg_linear(1), .source.value = !hollow},
                                                .boundaries = ends,
                                                .boundary_count = 1 + hollow});
        if (steady(s))
            NEAR(fvdeg_distance(s, &exact, 0).max, hollow ? (k == 2 ? 0.00879962e-2 : 0.03017135e-2) : 0,
                 TOL(hollow ? 1e-10 : 1e-14, 20));
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

static real left_half_full(const real *x, real t, void *user) { return (void)t, (void)user, x[0] > 0.75 ? 0.5 : 0; }
static int right_half(const real *x, void *user) { return (void)user, x[0] > 0.5; }

// Fuhrmann and Langmach 1998, section 6: returns by how much u at the interface ever exceeds both
// its neighbours.
static double interface_peak(int convects, double left, double right) {
    fvdeg_mesh *mesh = line(0, 1, 100);
    fvdeg_problem p = {.mesh = mesh,
                       .material_count = 1,
                       .initial.fn = left_half_full,
                       .velocity.value = {-convects},
                       .flux = fvdeg_engquist_osher,
                       .boundaries = &(fvdeg_boundary){.condition = FVDEG_OUTFLOW},
                       .boundary_count = 1,
                       .time.step = convects ? 0.01 : 0.1};
    fvdeg_material other = {.tag = 2};
    fvdeg_audit_report audit = {0};
    fvdeg_solver *s;
    double peak = -1, arrived = 0;
    fvdeg_mesh_tag_region(mesh, 2, NULL, right_half, NULL, NULL);
    *(convects ? &p.material.f : &p.material.phi) = fvdeg_power(left);
    *(convects ? &other.f : &other.phi) = fvdeg_power(right);
    p.materials = &other;
    s = make(&p);
    for (int step = 1; step <= 300 && advance(s, step * p.time.step); step++) {
        const real *u = fvdeg_values(s);
        peak = fmax(peak, u[50] - fmax(u[49], u[51])), arrived = fmax(arrived, u[50]);
        fvdeg_audit(s, 0, &audit, NULL);
        if (step == 1 && !convects && right == 6) CHECK(u[40] == 0);
    }
    CHECK(arrived > 0.001 && audit.violations == 0 && audit.min >= 0);
    CHECK((audit.non_equilibrium_nodes > 0) == convects);
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return peak;
}

static void two_materials_make_a_maximum_only_where_they_should(void) {
    CHECK(interface_peak(0, 2, 6) <= 0);
    CHECK(interface_peak(0, 6, 2) <= 0);
    CHECK(interface_peak(1, 2, 4) <= TOL(1e-9, 10));
    CHECK(interface_peak(1, 4, 2) > 1e-3);
}

static real evje_f(real u, void *user) { return (void)user, u * u / 8; }
static real evje_phi(real u, void *user) {
    return (void)user, u < 0.5 ? 0 : u < 0.6 ? (u - 0.5) * (u - 0.5) / 8 : (0.01 + 0.2 * (u - 0.6)) / 8;
}
static real ramp(const real *x, real t, void *user) { return (void)t, (void)user, fmax(0, fmin(1, 2 - 5 * x[0])); }

// Evje and Karlsen's example: the largest drop between nodes stays below 0.5, and shrinks above.
static void degenerate_diffusion_has_a_shock_below_one_half(void) {
    double above[2];
    for (int level = 0; level < 2; level++) {
        int n = 100 << 2 * level;
        fvdeg_mesh *mesh = line(0, 1, n);
        fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                                .material = {.f.fn = evje_f, .phi.fn = evje_phi},
                                                .velocity.value = {1},
                                                .initial.fn = ramp,
                                                ENDS(1, 0),
                                                .flux = fvdeg_godunov});
        double below = 0;
        above[level] = 0;
        for (int i = 0; i < n && (i || advance(s, 3)); i++) {
            const real *u = fvdeg_values(s) + i;
            if (u[1] > 0.6) above[level] = fmax(above[level], u[0] - u[1]);
            if (u[1] < 0.5) below = fmax(below, u[0] - u[1]);
        }
        CHECK(below > 0.2);
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
    CHECK(above[1] < above[0] / 2.5);
}

static real squares(const real *x, real t, void *user) {
    (void)t, (void)user;
    return 0.5 + 0.5 * (fabs(x[1] - 0.5) < 0.1) * ((fabs(x[0] - 0.2) < 0.1) - (fabs(x[0] - 0.8) < 0.1));
}
static real upper_half(real u, void *user) { return *(double *)user * fmax(u - 0.5, 0); }
static real half_square(real u, void *user) { return (void)user, u * u / 2; }

// Michel 2001, chapter 4: the square of ones spreads, and the square of zeros is only carried.
static void two_squares_spread_and_are_carried(void) {
    double k = 0.2;
    fvdeg_mesh *mesh = fvdeg_mesh_acute(&(fvdeg_box){.hi = {1, 1}, .cells = {1, 1}}, 30, NULL);
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh,
                                            .material.phi = {.fn = upper_half, .user = &k},
                                            .velocity = {.stream = whirl, .steady = 1},
                                            .initial.fn = squares,
                                            EVERYWHERE(.value = 0.5),
                                            .volumes = fvdeg_cells,
                                            .flux = fvdeg_upwind,
                                            .time.step = 0.0014});
    if (advance(s, 0.028)) {
        fvdeg_audit_report audit = {0};
        fvdeg_integrals all = fvdeg_integrate(s, 0, 0);
        fvdeg_audit(s, 0, &audit, NULL);
        CHECK(fvdeg_describe(s).unknowns == 12600);
        CHECK(audit.min >= 0 && audit.max <= 1 && audit.divergence < 1000 * EPS);
        CHECK(all.max < 0.8 && all.min < 0.01);
    }
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

static real level(const real *x, real t, void *user) { return (void)x, (void)t, *(double *)user; }

// Where nothing flows in, a boundary value is felt only through diffusion, so only above 0.5.
static void boundary_value_acts_only_where_there_is_diffusion(void) {
    for (int i = 0; i < 2; i++) {
        double k = 0.005, start = i ? 0.9 : 0.45;
        fvdeg_mesh *mesh = fvdeg_mesh_acute(&(fvdeg_box){.hi = {1, 1}, .cells = {1, 1}}, 6, NULL);
        fvdeg_solver *s =
            make(&(fvdeg_problem){.mesh = mesh,
                                  .material = {.phi = {.fn = upper_half, .user = &k}, .f.fn = half_square},
                                  .velocity = {.stream = whirl, .steady = 1},
                                  .initial = {.fn = level, .user = &start},
                                  EVERYWHERE(.value = 0),
                                  .volumes = fvdeg_cells});
        if (advance(s, 0.5) && i)
            CHECK(fvdeg_integrate(s, 0, 0).min < 0.8 && fvdeg_integrate(s, 0, 0).min >= 0.5 - 1e-3);
        if (!i) NEAR(fvdeg_integrate(s, 0, 0).min, start, TOL(1e-12, 100));
        fvdeg_free(s), fvdeg_mesh_free(mesh);
    }
}

// The melted length is the integral of the liquid fraction.
static void stefan_front_follows_the_square_root(void) {
    fvdeg_mesh *mesh = line(0, 2, 200);
    fvdeg_solver *s = make(&(fvdeg_problem){.mesh = mesh, .material.phi = fvdeg_melting(1, 1, 1), ENDS(2, 0)});
    for (double t = 0.25; t <= 1 && advance(s, t); t *= 2) {
        double melted = 0;
        for (int i = 0; i <= 200; i++) melted += fvdeg_node(s, i, NULL) * fmin(fvdeg_values(s)[i], 1);
        NEAR(melted, 2 * 0.6200626333 * sqrt(t), 2e-3);
    }
    fvdeg_free(s), fvdeg_mesh_free(mesh);
}

int main(int argc, char **argv) {
    RUN(travelling_wave_meets_the_reference);
    RUN(travelling_wave_shows_its_order);
    RUN(barenblatt_meets_the_reference);
    RUN(voronoifvm_example_102);
    RUN(voronoifvm_example_106);
    RUN(voronoifvm_example_203);
    RUN(two_materials_make_a_maximum_only_where_they_should);
    RUN(degenerate_diffusion_has_a_shock_below_one_half);
    RUN(two_squares_spread_and_are_carried);
    RUN(boundary_value_acts_only_where_there_is_diffusion);
    RUN(stefan_front_follows_the_square_root);
    return check_report();
}
