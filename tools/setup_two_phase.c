// [two_phase], and what [point] and [boundary] sections mean with it.
#include "setup.h"
#include "text.h"

// A case gives both relative permeabilities in the wetting saturation; the library wants each in its own.
static double mirrored_value(double s, void *f) { return formula_law_value(1 - s, f); }
static double mirrored_slope(double s, void *f) { return -formula_law_slope(1 - s, f); }

static fvdeg_law read_law(const entry *e, int mirrored) {
    if (!e) return (fvdeg_law){.fn = NULL};
    return (fvdeg_law){.fn = mirrored ? mirrored_value : formula_law_value,
                       .slope = mirrored ? mirrored_slope : formula_law_slope,
                       .user = value_formula(e, USES_U)};
}

static double of_phase(const section *keys, const char *key, int phase) {
    const entry *e = section_get(keys, key);
    return e ? value_tuple(e, 2, "the wetting phase's, then the other's")[phase] : 0;
}

// One number acts down the last axis.
static void read_gravity(const entry *e, int dimension, double *gravity) {
    if (!e || entry_is_off(e)) return;
    if (value_list(e).count == 1) gravity[dimension - 1] = -value_number(e, 0);
    for (int d = 0; value_list(e).count > 1 && d < dimension; d++)
        gravity[d] = value_tuple(e, dimension, "a vector")[d];
}

static double impurity(const entry *e, double fallback) {
    double saturation = value_number(e, 1);
    if (saturation < 0 || saturation > 1) fail("%s is a saturation, from 0 to 1", e->place);
    return e ? 1 - saturation : fallback;
}

static void read_wells(setup *s, fvdeg_two_phase *flow) {
    fvdeg_well *wells = TAKE(fvdeg_well, s->file->count);
    EACH_SECTION(own, s->file, SECTION_POINT) {
        fvdeg_well *well = wells + flow->well_count++;
        const entry *pressure = section_get(own, "pressure");
        setup_position(s, own, well->x);
        well->rate = setup_field(s, pressure ? section_get(own, "rate") : section_need(own, "rate"));
        well->pressure = setup_field(s, pressure);
        if (section_get(own, "index")) section_need(own, "pressure");
        if (pressure) well->index = value_positive(section_need(own, "index"), 0);
        well->impurity = impurity(section_get(own, "injected"), flow->impurity);
        flow->wells = wells;
    }
}

// Refuses the keys of the one model in a case of the other, which would otherwise do nothing.
static void refuse_strangers(const ini *file, int is_two_phase) {
    static const char scalar[] = "storage|phi|diffusivity|f|melting|velocity|stream|flow|reaction|range|soil|gravity|"
                                 "root_demand|min|max|flux|resistance";
    static const char two_phase[] = "pressure|inflow2|total_inflow|index|injected";
    for (const section *s = file->sections; s < file->sections + file->count; s++) {
        if (s->kind == SECTION_PARAMETERS || s->kind == SECTION_TWO_PHASE || s->kind == SECTION_OUTPUT) continue;
        for (const entry *e = s->entries; e < s->entries + s->count; e++)
            if (name_index(is_two_phase ? scalar : two_phase, e->key) == 0)
                fail("%s has no meaning %s [two_phase]", e->place, is_two_phase ? "with" : "without");
    }
}

void setup_two_phase(setup *s) {
    const section *keys = ini_section(s->file, SECTION_TWO_PHASE);
    refuse_strangers(s->file, keys != NULL);
    if (!keys) return;
    fvdeg_two_phase *flow = TAKE(fvdeg_two_phase, 1);
    for (int i = 0; i < 2; i++)
        flow->phase[i] = (fvdeg_phase){read_law(section_get(keys, i ? "k2" : "k1"), i), of_phase(keys, "viscosity", i),
                                       of_phase(keys, "density", i), of_phase(keys, "residual", i)};
    if (section_get(keys, "viscosity") && !(flow->phase[0].viscosity > 0 && flow->phase[1].viscosity > 0))
        fail("%s must be above 0", section_get(keys, "viscosity")->place);
    flow->capillary = read_law(section_get(keys, "capillary"), 0);
    flow->pore_index = value_positive(section_get(keys, "pore_index"), 0);
    flow->entry_pressure = value_number(section_get(keys, "entry_pressure"), 0);
    read_gravity(section_get(keys, "gravity"), s->shape.dimension, flow->gravity);
    flow->impurity = impurity(section_get(keys, "injected"), 0);
    flow->balance = value_flag(section_get(keys, "balance"), 0);
    flow->global_pressure =
        value_choice(section_get(keys, "scheme"), "phase_upwind|upwind|phase_by_phase global_pressure|global", 0);
    read_wells(s, flow);
    s->problem.model = fvdeg_two_phase_model(flow);
}

// At a held pressure or a total rate, both phases pass unless the section says otherwise.
fvdeg_boundary setup_second_phase(setup *s, const section *own, fvdeg_boundary *first) {
    const entry *pressure = section_get(own, "pressure"), *total = section_get(own, "total_inflow");
    const entry *data = pressure ? pressure : total ? total : section_get(own, "inflow2");
    fvdeg_boundary second = {.condition = FVDEG_CLOSED, .data = setup_field(s, data), .species = 1};
    if (data) second.condition = pressure ? FVDEG_DIRICHLET : FVDEG_INFLOW;
    if ((pressure || total) && first->condition == FVDEG_CLOSED && !value_flag(section_get(own, "closed"), 0))
        first->condition = FVDEG_OUTFLOW;
    return second;
}
