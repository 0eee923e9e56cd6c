// The velocity as the fluxes of another case, which is solved to its steady state on the same faces.
#include "explain.h"
#include "text.h"

// Faces end at the borders of regions, so the other case may not make any.
static setup *read_other(const setup *s, const entry *e) {
    setup *other = TAKE(setup, 1);
    ini *file = other->file = setup_read(value_path(e), NULL);
    if (ini_get(file, SECTION_EQUATION, "flow") || ini_section(file, SECTION_MESH) || ini_section(file, SECTION_TIME))
        fail("%s: %s must be a steady case with no [mesh] and no flow of its own", e->place, file->path);
    EACH_SECTION(own, file, SECTION_MATERIAL) {
        if (section_get(own, "where"))
            fail("%s: make the region in %s, and only name it here", own->place, s->file->path);
    }
    other->refined = s->refined, other->shape = s->shape;
    other->problem.mesh = other->mesh = s->mesh, other->problem.coordinates = s->problem.coordinates;
    setup_equation(other);
    return other;
}

typedef struct {
    const setup *s;
    const fvdeg_solver *flow;
    const entry *e;
} pairing;

static void check_faces(void *job) {
    const pairing *p = job;
    setup trial = *p->s;
    trial.problem.velocity.value[0] = 1;
    const fvdeg_solver *own = setup_solver(&trial);
    int faces = fvdeg_describe(own).faces, same = faces == fvdeg_describe(p->flow).faces;
    int unknowns = fvdeg_describe(own).unknowns; // a node beyond them lies on a face, in one case or both
    for (int f = 0; same && f < faces; f++) {
        fvdeg_face a = fvdeg_face_at(own, f), b = fvdeg_face_at(p->flow, f);
        same = a.from == b.from && (a.to == b.to || a.to >= unknowns || b.to >= unknowns);
    }
    if (!same) fail("%s: the two cases do not have the same faces; give both the same volumes and tensor", p->e->place);
}

void setup_flow(setup *s) {
    static fvdeg_volumes_fn *const kinds[] = {fvdeg_voronoi, fvdeg_cells, fvdeg_barycentric};
    const entry *e = region_get(s, -1, "flow");
    fvdeg_error err;
    if (!e) return;
    setup *other = read_other(s, e);
    if (s->problem.volumes) other->problem.volumes = s->problem.volumes;
    fvdeg_solver *flow = setup_solver(other);
    s->problem.volumes = kinds[1 + name_index("cells barycentric", fvdeg_describe(flow).volumes)];
    scoped(check_faces, &(pairing){s, flow, e});
    double *fluxes = TAKE(double, fvdeg_describe(flow).faces);
    if (fvdeg_steady(flow, &err) || fvdeg_face_fluxes(flow, 0, fluxes, &err))
        fail("%s: %s", other->file->path, explain(other, &err));
    s->problem.velocity.face_fluxes = fluxes;
}
