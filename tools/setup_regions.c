// Where each [material] holds, and what it takes over from [equation].
#include "geometry.h"
#include "setup.h"

static int find_region(setup *s, const section *own) {
    const entry *where = section_get(own, "where");
    int tag = mesh_find_group(s->mesh, own->name, 0).tag;
    fvdeg_error err;
    if (!where && !tag)
        fail("%s: the mesh has no such region (it has: %s); name one of these, or make one with "
             "where = FORMULA",
             own->place, mesh_list_groups(s->mesh, 0));
    if (!where) return tag;
    if (tag) fail("%s: the mesh has this region already; where needs a new name", own->place);
    tag = mesh_unused_tag(s->mesh);
    if (fvdeg_mesh_tag_region(s->mesh, tag, own->name, setup_holds, value_formula(where, USES_X), &err))
        fail("%s: %s", where->place, err.text);
    if (!mesh_find_group(s->mesh, own->name, 0).count) fail("%s holds at the centre of no cell", where->place);
    return tag;
}

void setup_regions(setup *s) {
    s->regions = TAKE(const section *, s->file->count);
    s->region_tags = TAKE(int, s->file->count);
    EACH_SECTION(own, s->file, SECTION_MATERIAL) {
        int tag = find_region(s, own);
        for (int i = 0; i < s->region_count; i++)
            if (s->region_tags[i] == tag)
                fail("%s is the same region as [material %s]", own->place, s->regions[i]->name);
        s->regions[s->region_count] = own, s->region_tags[s->region_count++] = tag;
    }
}

// A material that gives diffusivity does not inherit phi, and so for all rivals.
const entry *region_get(const setup *s, int index, const char *key) {
    const section *own = index < 0 ? NULL : s->regions[index];
    if (section_get(own, key)) return section_get(own, key);
    for (int i = 0; own && i < own->count; i++)
        if (keys_are_rivals(own->kind, own->entries[i].key, key) && !entry_is_off(own->entries + i)) return NULL;
    return ini_get(s->file, SECTION_EQUATION, key);
}

const entry *region_override(const setup *s, const char *key) {
    for (int i = 0; i < s->region_count; i++)
        if (section_get(s->regions[i], key)) return section_get(s->regions[i], key);
    return NULL;
}

int region_of_cell(const setup *s, int cell) {
    int index = s->region_count - 1, tag = fvdeg_mesh_region(s->mesh, cell);
    while (index >= 0 && s->region_tags[index] != tag) index--;
    return index;
}

const locator *region_finder(setup *s) {
    if (!s->finder) s->finder = locator_new(s->mesh, s->region_tags, s->region_count);
    return s->finder;
}

typedef struct {
    const locator *finder;
    fvdeg_field *fields; // the rest of the domain, then each region
} patchwork;

static double patchwork_value(const double *x, double t, void *user) {
    const patchwork *p = user;
    return field_at(p->fields + 1 + locator_find(p->finder, x), x, t);
}

fvdeg_field region_field(setup *s, const char *key) {
    if (!region_override(s, key)) return setup_field(s, region_get(s, -1, key));
    patchwork *p = TAKE(patchwork, 1);
    *p = (patchwork){region_finder(s), TAKE(fvdeg_field, s->region_count + 1)};
    for (int i = -1; i < s->region_count; i++) p->fields[i + 1] = setup_field(s, region_get(s, i, key));
    return (fvdeg_field){0, patchwork_value, p};
}
