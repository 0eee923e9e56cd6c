#include "explain.h"
#include "geometry.h"
#include "text.h"

#include <stdlib.h>
#include <string.h>

// What the library knows by a number. A kind of -1 stands for a cell.
static const struct {
    const char *library, *own;
    int kind;
} numbered[] = {{"material ", "material", SECTION_MATERIAL},
                {"boundary ", "boundary", SECTION_BOUNDARY},
                {"point source ", "point", SECTION_POINT},
                {"well ", "well", SECTION_POINT},
                {"contact ", "contact", SECTION_CONTACT},
                {"cell_porosity: that of cell ", "porosity", -1},
                {"cell_tensors: that of cell ", "tensor, or diffusivity,", -1}};

static const char *const renamed[][2] = {{"material:", "[equation]:"},   {": b ", ": storage "},
                                         {": k ", ": diffusivity "},     {"soil.", ""},
                                         {"phase[0].kr", "k1"},          {"phase[1].kr", "k2, as a law of 1 - u,"},
                                         {", made by fvdeg_create", ""}, {"fvdeg_", ""}};

static const char *cell_place(const setup *s, int cell) {
    double x[3];
    cell_centre(s->mesh, cell, x);
    const char *text = format("%g", x[0]);
    for (int d = 1; d < s->shape.dimension; d++) text = format("%s, %g", text, x[d]);
    return text;
}

// Null if the case has no such item.
static const char *title_of(const setup *s, const char *word, int kind, long index) {
    if (kind < 0) return index < s->shape.cells ? format("%s at (%s)", word, cell_place(s, (int)index)) : NULL;
    if (kind == SECTION_BOUNDARY)
        return index < s->problem.boundary_count ? format("[%s %s]", word, s->boundary_names[index]) : NULL;
    EACH_SECTION(own, s->file, (section_kind)kind) {
        if (!index--) return format("[%s%s%s]", word, *own->name ? " " : "", own->name);
    }
    return NULL;
}

// Translates what stands at *at, and moves past it. A colon that ends it may start the next phrase.
static const char *translate(const setup *s, const char **at) {
    for (int i = 0; i < LENGTH(numbered); i++) {
        size_t n = strlen(numbered[i].library);
        char *end;
        if (strncmp(*at, numbered[i].library, n) != 0 || !is_digit((*at)[n])) continue;
        const char *title = title_of(s, numbered[i].own, numbered[i].kind, strtol(*at + n, &end, 10));
        if (title) return *at = end, title;
    }
    for (int i = 0; i < LENGTH(renamed); i++) {
        size_t n = strlen(renamed[i][0]), colon = renamed[i][0][n - 1] == ':';
        if (strncmp(*at, renamed[i][0], n) != 0) continue;
        *at += n - colon;
        return text_copy(renamed[i][1], strlen(renamed[i][1]) - colon);
    }
    return text_copy((*at)++, 1);
}

const char *explain(const setup *s, const fvdeg_error *err) {
    const char *text = "";
    for (const char *at = err->text; *at;) text = format("%s%s", text, translate(s, &at));
    return text;
}
