// Time to an error with nothing inert, beside CVODE: u_t + div(q u - grad u^2) = 0 on a Delaunay mesh
// of a closed square, where a whirl carries a hill on a slope once around. Both sides start from the
// mesh's arrays and use Voronoi volumes with upwind fluxes. The error is the relative L1 distance from
// a tight run of fvdeg, so CVODE can meet it only if the two agree in space.
// Arguments: "quick" for fvdeg's sweep alone, "search" to tune CVODE.
#include "delaunay.h"
#include "peer.h"

enum { CELLS = 223, MOST_NEIGHBOURS = 12 };
static const double end = 0.03, target = 1e-3;
static delaunay triangles;
static double *reference, *measure; // per node: the tight run's value, and the volume

static double whirl(const double *x, double t, void *user) {
    return (void)t, (void)user, 400 * x[0] * (1 - x[0]) * x[1] * (1 - x[1]);
}

static double hill(const double *x, double t, void *user) {
    const double dx = x[0] - 0.3, dy = x[1] - 0.5;
    return (void)t, (void)user, 0.1 + 0.2 * x[1] + exp(-80 * (dx * dx + dy * dy));
}

static double distance(const double *u) {
    double sum = 0, mass = 0;
    for (int i = 0; i < triangles.vertices; i++)
        sum += measure[i] * fabs(u[i] - reference[i]), mass += measure[i] * reference[i];
    return sum / mass;
}

typedef struct {
    fvdeg_flux_fn *flux;
    int is_reference;
} our_setting;

static race_run ours(const void *user, double tolerance) {
    const our_setting *setting = user;
    const fvdeg_arrays arrays = {.dimension = 2,
                                 .vertex_count = triangles.vertices,
                                 .cell_count = triangles.triangles,
                                 .vertices = triangles.x[0],
                                 .cells = triangles.corner};
    fvdeg_mesh *mesh = fvdeg_mesh_arrays(&arrays, NULL);
    fvdeg_solver *solver = race_solve(&(fvdeg_problem){.mesh = mesh,
                                                       .material.phi = fvdeg_power(2),
                                                       .velocity = {.stream = whirl, .steady = 1},
                                                       .initial.fn = hill,
                                                       .flux = setting->flux,
                                                       .time.tolerance = tolerance},
                                      end);
    for (int i = 0; setting->is_reference && i < triangles.vertices; i++)
        reference[i] = fvdeg_values(solver)[i], measure[i] = fvdeg_node(solver, i, (double[3]){0});
    const race_run run = race_finish(solver, distance(fvdeg_values(solver)));
    fvdeg_mesh_free(mesh);
    return run;
}

// The peer's equations: du/dt = diffusion u|u| + convection u, with two matrices.
typedef struct {
    sparse_pattern pattern;
    double *diffusion, *convection, *work;
} operators;

// A node's neighbours in increasing order, itself among them, while the faces are collected.
typedef struct {
    int count;
    double volume;
    struct face {
        int to;
        double weight, outflow; // weight: the face's length over the edge's
    } faces[MOST_NEIGHBOURS + 1];
} star;

static void add_face(star *s, struct face face) {
    int k = 0;
    while (k < s->count && s->faces[k].to < face.to) k++;
    if (k < s->count && s->faces[k].to == face.to) {
        s->faces[k].weight += face.weight, s->faces[k].outflow += face.outflow;
        return;
    }
    bench_require(s->count <= MOST_NEIGHBOURS, "a vertex has too many neighbours");
    for (int j = s->count++; j > k; j--) s->faces[j] = s->faces[j - 1];
    s->faces[k] = face;
}

// Each side of a triangle gives the piece of a face from its middle to the circumcentre.
static star *collect_faces(void) {
    star *stars = bench_zeroed(triangles.vertices, sizeof *stars);
    for (int s = 0; s < 3 * triangles.triangles; s++) {
        const int i = triangles.corner[s], j = triangles.corner[delaunay_next(s)];
        const double *a = triangles.x[i], *b = triangles.x[j], weight = delaunay_cotangent(&triangles, s) / 2;
        const double dx = b[0] - a[0], dy = b[1] - a[1], middle[2] = {a[0] + dx / 2, a[1] + dy / 2};
        const double centre[2] = {middle[0] - weight * dy, middle[1] + weight * dx};
        const double flow = whirl(centre, 0, NULL) - whirl(middle, 0, NULL), volume = weight * (dx * dx + dy * dy) / 4;
        add_face(&stars[i], (struct face){j, weight, flow}), add_face(&stars[j], (struct face){i, weight, -flow});
        stars[i].volume += volume, stars[j].volume += volume;
    }
    return stars;
}

static operators assemble(void) {
    const int n = triangles.vertices;
    star *stars = collect_faces();
    operators o = {sparse_new(n, 7 * n), bench_zeroed(7 * n, sizeof(double)), bench_zeroed(7 * n, sizeof(double)),
                   bench_zeroed(n, sizeof(double))};
    for (int i = 0, k = 0; i < n; o.pattern.start[++i] = k) {
        double weights = 0, outflows = 0;
        add_face(&stars[i], (struct face){i, 0, 0});
        for (const struct face *f = stars[i].faces; f < stars[i].faces + stars[i].count; f++, k++) {
            if (f->to == i) o.pattern.diagonal[i] = k;
            o.pattern.column[k] = f->to;
            o.diffusion[k] = f->weight / stars[i].volume, weights += f->weight;
            if (f->outflow > 0) outflows += f->outflow;
            else o.convection[k] = -f->outflow / stars[i].volume;
        }
        o.diffusion[o.pattern.diagonal[i]] = -weights / stars[i].volume;
        o.convection[o.pattern.diagonal[i]] = -outflows / stars[i].volume;
    }
    free(stars);
    return o;
}

static void rate(void *user, const double *u, double *du) {
    const operators *o = user;
    const sparse_pattern *p = &o->pattern;
    for (int i = 0; i < p->n; i++) o->work[i] = u[i] * fabs(u[i]);
    for (int i = 0; i < p->n; i++) {
        double sum = 0;
        for (int k = p->start[i]; k < p->start[i + 1]; k++)
            sum += o->diffusion[k] * o->work[p->column[k]] + o->convection[k] * u[p->column[k]];
        du[i] = sum;
    }
}

static void jacobian(void *user, const double *u, double *entries) {
    const operators *o = user;
    for (int k = 0; k < o->pattern.start[o->pattern.n]; k++)
        entries[k] = o->diffusion[k] * 2 * fabs(u[o->pattern.column[k]]) + o->convection[k];
}

static race_run theirs(const void *setting, double tolerance) {
    operators o = assemble();
    const peer_ode ode = {o.pattern, 0, end, 1, rate, jacobian, NULL, &o};
    double *u = bench_zeroed(o.pattern.n, sizeof *u);
    for (int i = 0; i < o.pattern.n; i++) u[i] = hill(triangles.x[i], 0, NULL);
    race_run run = peer_solve(&ode, setting, tolerance, u);
    run.error += distance(u);
    sparse_free(&o.pattern), free(o.diffusion), free(o.convection), free(o.work), free(u);
    return run;
}

// The best settings that the search has found, then two plain ones. It starts from the first.
static const peer_setting settings[] = {
    {.solver = PEER_GMRES, .preconditioner = PEER_MILU, .order = 4, .right = 1, .forcing = 0.2, .setup_steps = 5},
    {.solver = PEER_BICGSTAB, .preconditioner = PEER_MILU, .order = 4, .right = 1, .forcing = 0.5, .setup_steps = 5},
    {.solver = PEER_GMRES, .preconditioner = PEER_ILU, .order = 5},
    {.solver = PEER_KLU, .order = 5, .loosest = 1e-3}, // a run takes seconds
};

int main(int argc, char **argv) {
    const char *title = "Whirl on triangles, 50,176 nodes";
    const int quick = race_asked(argc, argv, "quick");
    race_entrant us = {.name = "fvdeg", .run = ours, .setting = &(our_setting){fvdeg_upwind, 0}};
    bench_keep_memory();
    triangles = delaunay_square(CELLS);
    reference = bench_zeroed(triangles.vertices, sizeof(double));
    measure = bench_zeroed(triangles.vertices, sizeof(double));
    printf("%s, to a relative L1 error in time of %.0e.\n\n", title, target);
    ours(&(our_setting){fvdeg_upwind, 1}, 1e-7);
    race_open(&us, target, quick);
    if (race_asked(argc, argv, "search")) {
        peer_search(theirs, settings[0], target, us.best.ms);
    } else if (!quick) {
        const peer_results r = peer_race(theirs, settings, RACE_COUNT(settings), target, us.best.ms);
        race_save("build/bench/unstructured.runs", title, target, (race_entrant[]){us, r.best, r.klu}, 3);
    }
    // The default flux is more accurate in space, so its distance from the reference is mostly upwind's error.
    const race_run other = race_try(&(race_entrant){.run = ours, .setting = &(our_setting){0}}, us.best.tolerance);
    printf("\nWith its default flux in place of upwind, fvdeg takes %.4g ms and %ld steps at that tolerance,\n"
           "and the solution differs by %.1e.\n",
           other.ms, other.steps, other.error);
    return 0;
}
