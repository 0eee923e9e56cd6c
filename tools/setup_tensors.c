// The tensor and the porosity: per material where they are constant, else per cell.
#include "geometry.h"
#include "setup.h"

typedef struct {
    formula *entries[9], *factor, *porosity; // each may be null, for 1
    int size;                                // 1, the dimension or its square
} medium;

static medium read_medium(const setup *s, int region) {
    const entry *tensor = region_get(s, region, "tensor"), *k = region_get(s, region, "diffusivity");
    const entry *porosity = region_get(s, region, "porosity");
    medium m = {{NULL}, NULL, porosity ? value_formula(porosity, USES_X) : NULL, 1};
    int n = s->shape.dimension, is_zero = 1;
    formula *diffusivity = k ? value_formula(k, USES_U | USES_X | USES_T) : NULL;
    if (k && formula_uses(diffusivity) & USES_X) m.factor = diffusivity;
    if (!tensor) return m;
    words list = value_list(tensor);
    if (list.count != 1 && list.count != n && list.count != n * n)
        fail("%s has %d entries; in %dD it takes %s", tensor->place, list.count, n,
             n == 1 ? "1" : format("1, %d (the diagonal) or %d (all, by rows)", n, n * n));
    for (m.size = 0; m.size < list.count; m.size++) {
        entry item = value_item(tensor, list.at[m.size]);
        formula *f = m.entries[m.size] = value_formula(&item, USES_X);
        is_zero &= !formula_uses(f) && formula_constant(f) == 0;
    }
    if (is_zero) fail("%s must be positive; for no diffusion write phi = 0", tensor->place);
    return m;
}

static double at(formula *f, const double *x) { return f ? formula_value(f, 0, x, 0) : 1; }

static double component(const medium *m, int n, int i, int j, const double *x) {
    if (m->size < n * n && i != j) return 0;
    return at(m->factor, x) * at(m->entries[m->size == 1 ? 0 : m->size == n ? i : i * n + j], x);
}

static int varies(const medium *m) {
    for (int i = 0; i < m->size; i++)
        if (m->entries[i] && formula_uses(m->entries[i])) return 1;
    return m->factor != NULL;
}

static void fill_cells(setup *s, const medium *media, int size, int porous) {
    int n = s->shape.dimension;
    double *tensors = size ? TAKE(double, (size_t)s->shape.cells *(size_t)size) : NULL;
    double *porosity = porous ? TAKE(double, s->shape.cells) : NULL;
    s->problem.cell_tensors = tensors, s->problem.cell_tensor_size = size;
    s->problem.cell_porosity = porosity;
    for (int c = 0; c < s->shape.cells; c++) {
        const medium *m = media + 1 + region_of_cell(s, c);
        double x[3];
        cell_centre(s->mesh, c, x);
        for (int k = 0; k < size; k++)
            *tensors++ = size > n ? component(m, n, k / n, k % n, x) : component(m, n, k, k, x);
        if (porous) porosity[c] = at(m->porosity, x);
    }
}

void setup_tensors(setup *s) {
    static const double origin[3] = {0};
    medium *media = TAKE(medium, s->region_count + 1); // the rest of the domain comes first
    int n = s->shape.dimension, per_cell = 0, size = 1, porous = 0;
    for (int r = 0; r <= s->region_count; r++) {
        media[r] = read_medium(s, r - 1);
        per_cell |= varies(media + r), porous |= media[r].porosity != NULL;
        if (media[r].size > size) size = media[r].size;
    }
    for (int r = 0; !per_cell && r <= s->region_count; r++) {
        fvdeg_material *m = r ? s->materials + r - 1 : &s->problem.material;
        for (int k = 0; media[r].entries[0] && k < n * n; k++)
            m->tensor[k / n][k % n] = component(media + r, n, k / n, k % n, origin);
    }
    if (per_cell || porous) fill_cells(s, media, per_cell ? size : 0, porous);
}
