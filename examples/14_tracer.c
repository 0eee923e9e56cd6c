// A dye is carried round a lens of clay by groundwater. One solver finds the head H, and its face
// fluxes are the velocity of a second:
//
//     div q = 0,  q = -K grad H;      porosity dc/dt + div(q c) = 0.
//
// These fluxes balance in every volume, so c stays between 0 and 1 and no dye is lost. Look for the
// dye's shadow behind the lens.
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

static int in_lens(const fvdeg_real *x, void *user) { return (void)user, hypot(x[0] - 0.8, 1.5 * (x[1] - 0.5)) < 0.3; }
static int examine(fvdeg_solver *s, void *report) { return fvdeg_audit(s, 0, report, NULL) != FVDEG_OK; }

int main(int argc, char **argv) {
    fvdeg_boundary heads[] = {{.name = "xmin", .condition = FVDEG_DIRICHLET, .data.value = 1},
                              {.name = "xmax", .condition = FVDEG_DIRICHLET}};
    fvdeg_boundary dye[] = {{.name = "xmin", .condition = FVDEG_DIRICHLET, .data.value = 1},
                            {.name = "xmax", .condition = FVDEG_OUTFLOW}};
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {2, 1}, .cells = {60, 30}}, &err);
    if (mesh) fvdeg_mesh_tag_region(mesh, 1, "clay", in_lens, NULL, &err);
    fvdeg_solver *darcy =
        fvdeg_create(&(fvdeg_problem){.mesh = mesh,
                                      .material.phi = fvdeg_linear(1),
                                      .materials = &(fvdeg_material){.name = "clay", .phi = fvdeg_linear(1e-3)},
                                      .material_count = 1,
                                      .boundaries = heads,
                                      .boundary_count = 2},
                     &err);
    static fvdeg_real q[5000]; // fvdeg_describe(darcy).faces of them
    if (!darcy || fvdeg_steady(darcy, &err) || fvdeg_face_fluxes(darcy, 0, q, &err))
        return fprintf(stderr, "%s\n", err.text), 1;

    fvdeg_audit_report audit = {0};
    fvdeg_solver *s = fvdeg_create(&(fvdeg_problem){.mesh = mesh,
                                                    .material.b = fvdeg_linear(0.3),
                                                    .velocity.face_fluxes = q,
                                                    .boundaries = dye,
                                                    .boundary_count = 2,
                                                    .time = {.tolerance = 1e-3, .on_step = examine, .user = &audit}},
                                   &err);
    if (!s || fvdeg_advance(s, 1.2, &err)) return fprintf(stderr, "%s\n", err.text), 1;
    fvdeg_integrals lens = fvdeg_integrate(s, 1, 0), all = fvdeg_integrate(s, 0, 0);
    printf("the dye fills %.0f%% of the aquifer and %.0f%% of the lens\n", 100 * all.u / all.volume,
           100 * lens.u / lens.volume);
    printf("c from %g to %g; divergence of q %.0e; balance error %.0e\n", audit.min, audit.max, audit.divergence,
           audit.balance_error);
    int ok = audit.min >= 0 && audit.max <= 1 + 1e-9 && audit.divergence < 1e-10 && audit.balance_error < 1e-10;
    fvdeg_free(darcy);

    if (argc > 1) {
        FILE *file = fopen(argv[1], "w");
        ok &= file && !fvdeg_write_csv(s, file, &err);
        ok &= file && !fclose(file);
    }
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return !ok;
}
