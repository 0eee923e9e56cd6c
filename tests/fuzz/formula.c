// libFuzzer target: any text as a formula, compiled and evaluated.
#include "../../tools/breaks.h"
#include "../../tools/text.h"

#include <stdint.h>
#include <stdlib.h>

typedef struct {
    const uint8_t *bytes;
    size_t size;
} input;

static void try_formula(void *data) {
    static const double rows[] = {0, 1, 2, 5, 2, 7, 4, 7}, x[3] = {0.5, -1, 0};
    static const curve table = {rows, 4, 0};
    const input *in = data;
    const char *text = text_decode(in->bytes, in->size, "fuzz");
    definition names[] = {{"m", "2*u", "m", NULL}, {"me", text, "me", NULL}, {"g", NULL, "g", &table}};
    formula *f = formula_compile(text, "fuzz", &(glossary){names, LENGTH(names)});
    numbers times = {NULL, 0};
    double factor, power, first = formula_value(f, 0.3, x, 1);
    for (int u = -1; u <= 1; u++) formula_slope(f, u, x, u);
    double again = formula_value(f, 0.3, x, 1);
    if (first != again && !(isnan(first) && isnan(again))) abort();
    formula_is_monomial(f, &factor, &power);
    breaks_find(f, NODE_T, (span){0, 10}, 1, &times);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    message why;
    guarded(try_formula, &(input){bytes, size}, &why);
    return 0;
}
