// The laws, soils, reactions and sources of each region.
#include "names.h"
#include "setup.h"
#include "text.h"

static fvdeg_law formula_law(formula *f) {
    return (fvdeg_law){.fn = formula_law_value, .slope = formula_law_slope, .user = f};
}

static fvdeg_law odd_power(const entry *e, double c, double m) {
    if (c == 1) return fvdeg_power(m);
    entry odd = value_item(e, m > 1 ? format("%.17g*u*abs(u)^%.17g", c, m - 1)
                                    : format("if(u < 0, -1, 1)*%.17g*abs(u)^%.17g", c, m));
    return formula_law(value_formula(&odd, USES_U));
}

// c u^m for phi and storage, which must not decrease, goes on below 0 as an odd function.
static fvdeg_law read_law(const entry *e, int rises) {
    formula *f = value_formula(e, USES_U);
    double c, m;
    if (!formula_is_monomial(f, &c, &m)) return formula_law(f);
    if (m == 1 || c == 0 || (rises && m == 0)) return fvdeg_linear(m == 1 ? c : 0);
    if (!rises || m < 0) return formula_law(f);
    return odd_power(e, c, m);
}

// A diffusivity in x alone is a factor on the tensor; see setup_tensors.c. That of fast diffusion,
// c u^m with -1 < m < 0, is infinite at 0, so its integral takes its place.
static void read_diffusivity(const entry *e, fvdeg_material *m) {
    formula *k = value_formula(e, USES_U | USES_X | USES_T);
    int uses = formula_uses(k);
    double c, power;
    if (uses & USES_T || (uses & USES_U && uses & USES_X))
        fail("%s is a function of u, or of x, y and z; for a product of the two, give the factor "
             "in x, y and z as tensor",
             e->place);
    if (uses == USES_U && formula_is_monomial(k, &c, &power) && power > -1 && power < 0)
        m->phi = odd_power(e, c / (power + 1), power + 1);
    else if (uses == USES_U) m->k = formula_law(k);
    else if (uses) m->phi = fvdeg_linear(1);
    else if (value_number(e, 0) < 0) fail("%s must not be negative", e->place);
    else if (value_number(e, 0) > 0) m->phi = fvdeg_linear(value_number(e, 0));
}

static void read_laws(const setup *s, int region, fvdeg_material *m) {
    const entry *storage = region_get(s, region, "storage"), *f = region_get(s, region, "f");
    const entry *phi = region_get(s, region, "phi"), *melting = region_get(s, region, "melting");
    const entry *k = region_get(s, region, "diffusivity"), *range = region_get(s, region, "range");
    if (storage) m->b = read_law(storage, 1);
    if (f) m->f = read_law(f, 0);
    if (phi && formula_uses(value_formula(phi, USES_U))) m->phi = read_law(phi, 1);
    if (k) read_diffusivity(k, m);
    if (melting) {
        const double *p = value_tuple(melting, 3, "latent heat, solid and liquid diffusivity");
        m->phi = fvdeg_melting(p[0], p[1], p[2]);
    }
    if (range) {
        const double *ends = value_tuple(range, 2, "lo and hi; inf leaves a side open");
        if (ends[0] >= ends[1]) fail("%s: lo must be below hi", range->place);
        m->range = (fvdeg_range){ends[0], ends[1]};
    }
}

static void read_soil(const setup *s, int region, const section *own, fvdeg_soil *soil) {
    static fvdeg_moisture (*const models[])(const fvdeg_soil *, double) = {fvdeg_van_genuchten, fvdeg_brooks_corey,
                                                                           fvdeg_gardner};
    static const char *const keys[] = {"theta_s", "alpha",      "ks",        "n",
                                       "theta_r", "tortuosity", "air_entry", "specific_storage"};
    double *const fields[] = {&soil->theta_s, &soil->alpha,      &soil->ks,        &soil->n,
                              &soil->theta_r, &soil->tortuosity, &soil->air_entry, &soil->storage};
    const entry *model = region_get(s, region, "soil");
    if (!model || entry_is_off(model)) {
        for (int i = 0; i < LENGTH(keys); i++)
            if (section_get(own, keys[i]))
                fail("%s describes a soil, and needs soil = van_genuchten or another model (names "
                     "of your own go in [parameters])",
                     section_get(own, keys[i])->place);
        return;
    }
    soil->table = names_soil_rows(model, &soil->rows);
    soil->model = soil->table ? fvdeg_soil_table
                              : models[value_choice(model,
                                                    "van_genuchten|vg|van_genuchten_mualem|mualem "
                                                    "brooks_corey|bc gardner|exponential",
                                                    0)];
    int required = soil->table ? 0 : soil->model == fvdeg_gardner ? 3 : 4;
    for (int i = 0; i < LENGTH(keys); i++) {
        const entry *e = region_get(s, region, keys[i]);
        if (!e && i < required) fail("%s needs %s for its soil", own->place, keys[i]);
        *fields[i] = value_number(e, 0);
        // To the library a tortuosity of 0 means the usual one.
        if (e && fields[i] == &soil->tortuosity && soil->tortuosity == 0) soil->tortuosity = 1e-300;
    }
}

// A source that depends on u is a reaction with the other sign.
static void read_sources(setup *s, int region, const section *own, fvdeg_material *m) {
    const int any = USES_U | USES_X | USES_T;
    const entry *reaction = region_get(s, region, "reaction");
    const entry *source = region_get(s, region, "source");
    const entry *demand = region_get(s, region, "root_demand");
    formula *loss = reaction ? setup_formula(s, reaction, any) : NULL;
    if (source && formula_uses(value_formula(source, any)) & USES_U) {
        entry net = value_item(source, format("(%s) - (%s)", value_text(reaction, "0"), source->value));
        loss = setup_formula(s, &net, any);
    } else {
        m->source = setup_field(s, source);
        if (source && formula_uses(value_formula(source, any)) & USES_T) s->problem.steady_sources = 0;
    }
    if (loss && (formula_uses(loss) || formula_constant(loss) != 0)) m->reaction = setup_rate(loss);
    if (!demand) return;
    const entry *heads = region_get(s, region, "root_heads");
    if (!heads || m->reaction.fn) fail("%s: root_demand needs root_heads, and no source that depends on u", own->place);
    fvdeg_roots *roots = TAKE(fvdeg_roots, 1);
    roots->demand = setup_field(s, demand);
    for (int i = 0; i < 4; i++) roots->head[i] = value_tuple(heads, 4, "falling heads")[i];
    m->reaction = fvdeg_root_uptake(roots);
}

static fvdeg_material read_material(setup *s, int region) {
    const section *own = region < 0 ? ini_section(s->file, SECTION_EQUATION) : s->regions[region];
    fvdeg_material m = {.tag = 0};
    if (region >= 0) m.tag = s->region_tags[region];
    if (!own) return m;
    read_laws(s, region, &m);
    read_soil(s, region, own, &m.soil);
    read_sources(s, region, own, &m);
    return m;
}

// Where the materials cover the whole mesh, [equation] need not be complete by itself.
void setup_materials(setup *s) {
    fvdeg_material *materials = TAKE(fvdeg_material, s->region_count);
    int covered = s->region_count > 0;
    s->problem.steady_sources = 1;
    for (int i = 0; i < s->region_count; i++) materials[i] = read_material(s, i);
    for (int c = 0; covered && c < s->shape.cells; c++) covered = region_of_cell(s, c) >= 0;
    s->problem.material = covered ? materials[0] : read_material(s, -1);
    s->problem.materials = s->materials = s->region_count ? materials : NULL;
    s->problem.material_count = s->region_count;
}
