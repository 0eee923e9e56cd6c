// The [boundary] sections: which facets each means, and their condition.
#include "geometry.h"
#include "setup.h"
#include "text.h"

#include <string.h>

// Facets take the last entry that matches, so the wider kinds are listed first.
enum { RANK_ALL, RANK_NAMED, RANK_CUT };

typedef struct {
    int axis; // -1: any side
    double at, margin;
    formula *where; // may be null
} patch;

static int in_patch(const double *x, void *user) {
    const patch *p = user;
    if (p->axis >= 0 && fabs(x[p->axis] - p->at) > p->margin) return 0;
    return !p->where || setup_holds(x, p->where);
}

static int is_all(const char *name) { return name_index("all|default|*", name) == 0; }

// 0 to 5 for a side of the bounding box, else -1.
static int side_named(const setup *s, const char *name) {
    int side = name_index("xmin|left xmax|right ymin ymax zmin zmax bottom|base top", name);
    if (side >= 6) side += 2 * s->shape.dimension - 8;
    return side < 2 * s->shape.dimension ? side : -1;
}

static int tag_patch(setup *s, const section *own, int side, const entry *where) {
    patch p = {side < 0 ? -1 : side / 2, 0, 0, where ? value_formula(where, USES_X) : NULL};
    int tag = mesh_unused_tag(s->mesh);
    fvdeg_error err;
    if (side >= 0) {
        double lo = s->shape.lo[p.axis], hi = s->shape.hi[p.axis];
        p.at = side % 2 ? hi : lo, p.margin = 1e-9 * (hi - lo) + 1e-15 * fabs(p.at);
    }
    fvdeg_status status = fvdeg_mesh_tag_boundary(s->mesh, tag, NULL, in_patch, &p, &err);
    if (status == FVDEG_NO_MEMORY) fail("%s: %s", own->place, err.text);
    if (status || !mesh_find_group(s->mesh, format("%d", tag), 1).count)
        fail("%s: %s", own->place,
             where ? "where holds at the centre of none of these boundary facets"
                   : "no boundary facet lies in this side of the mesh's bounding box");
    return tag;
}

// The tag for one name in a section's list, or 0 for the whole boundary.
static int find_facets(setup *s, const section *own, const char *name) {
    const entry *where = section_get(own, "where");
    int tag = mesh_find_group(s->mesh, name, 1).tag, side = side_named(s, name);
    if (!where && (tag || is_all(name))) return tag;
    if (tag && side < 0 && !is_all(name))
        fail("%s: where can cut a side (xmin ... zmax) or the whole boundary, but not the mesh's "
             "own group \"%s\"; choose a new name and describe the facets by where alone",
             own->place, name);
    if (side < 0 && !is_all(name) && (!where || section_get(own, "on")))
        fail("%s: there is no boundary \"%s\"; the mesh has: %s. Others are all, the sides (xmin to "
             "%cmax), or a new name with where = FORMULA",
             own->place, name, mesh_list_groups(s->mesh, 1), "xyz"[s->shape.dimension - 1]);
    return tag_patch(s, own, side, where);
}

// "xmin, xmax" and "xmin xmax" are two boundaries, unless the mesh has that name or it is a new one.
static words split_names(const setup *s, const section *own) {
    char *text = format("%s", value_text(section_get(own, "on"), own->name));
    const char *marks = strchr(text, ',') ? "," : " ";
    words list = {NULL, 0};
    int is_new =
        section_get(own, "where") && !section_get(own, "on") && side_named(s, text_copy(text, strcspn(text, ", "))) < 0;
    if (is_new || mesh_find_group(s->mesh, text, 1).tag || side_named(s, text) >= 0) marks = "";
    for (int more = 1; more;) {
        size_t n = strcspn(text, marks);
        more = text[n] != 0, text[n] = 0;
        if (n) *APPEND(list.at, list.count) = text_unquote(text);
        text += n + 1;
    }
    return list;
}

static fvdeg_boundary read_condition(setup *s, const section *own) {
    const entry *dirichlet = section_get(own, "dirichlet"), *inflow = section_get(own, "inflow");
    const entry *lo = section_get(own, "min"), *hi = section_get(own, "max");
    fvdeg_boundary b = {.condition = FVDEG_CLOSED};
    if (value_flag(section_get(own, "outflow"), 0)) b.condition = FVDEG_OUTFLOW;
    value_flag(section_get(own, "closed"), 0);
    if (dirichlet) b.condition = FVDEG_DIRICHLET, b.data = setup_field(s, dirichlet);
    if (inflow || lo || hi) b.condition = FVDEG_INFLOW;
    if (inflow && formula_uses(value_formula(inflow, USES_U | USES_X | USES_T)) & USES_U)
        b.rate = setup_rate(setup_formula(s, inflow, USES_U | USES_X | USES_T));
    else if (inflow) b.data = setup_field(s, inflow);
    if (lo || hi) b.limit = (fvdeg_range){value_number(lo, -INFINITY), value_number(hi, INFINITY)};
    if (lo && b.limit.lo >= b.limit.hi) fail("%s must be below max", lo->place);
    return b;
}

static int rank_of(const section *own) {
    if (section_get(own, "where")) return RANK_CUT;
    return is_all(value_text(section_get(own, "on"), own->name)) ? RANK_ALL : RANK_NAMED;
}

void setup_boundaries(setup *s) {
    fvdeg_boundary *list = NULL;
    words names = {NULL, 0};
    int species = s->problem.model.kind ? 2 : 1;
    for (int rank = RANK_ALL; rank <= RANK_CUT; rank++) {
        EACH_SECTION(own, s->file, SECTION_BOUNDARY) {
            if (rank_of(own) != rank) continue;
            fvdeg_boundary b[2] = {read_condition(s, own)};
            if (species == 2) b[1] = setup_second_phase(s, own, b);
            words parts = split_names(s, own);
            for (int i = 0; i < parts.count; i++) {
                b[0].tag = b[1].tag = find_facets(s, own, parts.at[i]);
                for (int k = 0; k < species; k++) {
                    *APPEND(list, s->problem.boundary_count) = b[k];
                    *APPEND(names.at, names.count) = section_get(own, "on") ? own->name : parts.at[i];
                }
            }
        }
    }
    s->problem.boundaries = list, s->boundary_names = names.at;
}
