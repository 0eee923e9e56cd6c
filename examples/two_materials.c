// A wetting front enters a dry porous block and flows round a tighter lens:
//
//     du/dt = Laplace phi(u),   phi = u^2 in the matrix and u^2 / 25 in the lens,
//
// with u = 1 on the inlet, u = 0 on the outlet, and closed walls. Look for a sharp front, which is held
// up in the lens and closes again behind it.
//
//     two_materials [MESH [OUT.vtu]]
//
// Any 1D, 2D or 3D mesh will do. If it names no "inlet" or no "lens", they are placed in its bounding box.
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

// The part of a bounding box that is to be tagged; size is relative to the box.
typedef struct {
    fvdeg_mesh_info box;
    int axis; // the longest
    double size;
} part;

static double extent(const part *p, int axis) { return p->box.hi[axis] - p->box.lo[axis]; }

static int at_low_end(const fvdeg_real *x, void *user) {
    const part *p = user;
    return x[p->axis] - p->box.lo[p->axis] <= p->size * extent(p, p->axis);
}

static int in_middle(const fvdeg_real *x, void *user) {
    const part *p = user;
    double r = 0;
    for (int k = 0; k < p->box.dimension; k++) r = hypot(r, (x[k] - p->box.lo[k]) / extent(p, k) - 0.5);
    return r <= p->size;
}

static int unused_tag(const fvdeg_mesh *mesh) {
    int tag = 1;
    for (int i = 0; i < fvdeg_mesh_describe(mesh).groups; i++)
        if (fvdeg_mesh_group(mesh, i).tag == tag) tag++, i = -1;
    return tag;
}

// Tags what is missing. A part grows until it holds a facet or a cell, however coarse the mesh is.
static fvdeg_status complete_tags(fvdeg_mesh *mesh, part p, fvdeg_error *err) {
    int tag = unused_tag(mesh);
    for (p.size = 0.02; p.size < 2 && !fvdeg_mesh_find(mesh, 1, "inlet").count; p.size *= 2)
        fvdeg_mesh_tag_boundary(mesh, tag, "inlet", at_low_end, &p, err);
    for (p.size = 0.25; p.size < 2 && !fvdeg_mesh_find(mesh, 0, "lens").count; p.size *= 1.25)
        fvdeg_mesh_tag_region(mesh, tag, "lens", in_middle, &p, err);
    return err->status;
}

static fvdeg_real tight(fvdeg_real u, void *user) { return (void)user, u * fabs(u) / 25; }

static void report(const fvdeg_solver *s) {
    fvdeg_info info = fvdeg_describe(s);
    fvdeg_counters n = fvdeg_count(s);
    fvdeg_balance b = fvdeg_mass_balance(s, 0);
    fvdeg_integrals all = fvdeg_integrate(s, 0, 0),
                    lens = fvdeg_integrate(s, fvdeg_mesh_find(info.mesh, 0, "lens").tag, 0);
    printf("scheme:  %s\n", info.note);
    printf("linear:  %s, for %d unknowns\n", info.linear, info.unknowns);
    printf("work:    %ld steps to t = %.4g (%ld rejected, %ld cut), %ld Newton iterations, %ld factorisations\n",
           n.steps, fvdeg_time(s), n.rejected_steps, n.cut_steps, n.newton_iterations, n.factorisations);
    printf("result:  u from %.3g to %.3g; its mean is %.4f, and %.4f in the lens\n", all.min, all.max,
           all.u / all.volume, lens.u / lens.volume);
    printf("mass:    %.12g at the start + %.12g of inflow = %.12g now\n", b.initial, b.inflow, b.mass);
    printf("balance: relative error %.1e\n", b.error);
}

static int save(const fvdeg_solver *s, const char *path) {
    FILE *file = fopen(path, "w");
    int ok = file && !fvdeg_write_vtu(s, file, NULL);
    if (file && fclose(file)) ok = 0;
    if (ok) printf("wrote:   %s, for ParaView\n", path);
    else perror(path);
    return ok;
}

int main(int argc, char **argv) {
    const char *path = argc > 1 ? argv[1] : "examples/two_materials.msh";
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_read(path, NULL, &err);
    if (!mesh) return fprintf(stderr, "%s\n", err.text), 1;
    part p = {.box = fvdeg_mesh_describe(mesh)};
    for (int k = 1; k < p.box.dimension; k++)
        if (extent(&p, k) > 1.01 * extent(&p, p.axis)) p.axis = k;
    if (complete_tags(mesh, p, &err)) return fprintf(stderr, "%s\n", err.text), fvdeg_mesh_free(mesh), 1;
    printf("mesh:    %s, %dD, %d cells, %d in the lens; %d facets on the inlet\n", path, p.box.dimension, p.box.cells,
           fvdeg_mesh_find(mesh, 0, "lens").count, fvdeg_mesh_find(mesh, 1, "inlet").count);

    fvdeg_boundary ends[] = {{.name = "outlet", .condition = FVDEG_DIRICHLET, .data.value = 0},
                             {.name = "inlet", .condition = FVDEG_DIRICHLET, .data.value = 1}};
    int has_outlet = fvdeg_mesh_find(mesh, 1, "outlet").count > 0;
    fvdeg_solver *s = fvdeg_create(&(fvdeg_problem){.mesh = mesh,
                                                    .material.phi = fvdeg_power(2),
                                                    .materials = &(fvdeg_material){.name = "lens", .phi.fn = tight},
                                                    .material_count = 1,
                                                    .boundaries = has_outlet ? ends : ends + 1,
                                                    .boundary_count = 1 + has_outlet,
                                                    .time.tolerance = 1e-3,
                                                    .linear = fvdeg_sparse_lu},
                                   &err);
    // In the matrix alone the front would be at 2.29 sqrt(t), and by this time at the far end.
    int ok = s && !fvdeg_advance(s, pow(extent(&p, p.axis) / 2.29, 2), &err);
    if (ok) report(s);
    else fprintf(stderr, "%s\n", err.text);
    ok = ok && save(s, argc > 2 ? argv[2] : "two_materials.vtu") && fvdeg_mass_balance(s, 0).error < 1e-12;
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return !ok;
}
