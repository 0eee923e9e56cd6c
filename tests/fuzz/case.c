// libFuzzer target: any bytes as a CSV file, and as a case file up to its first step, summary and
// figure. The case may name no other file, and its mesh is kept small.
#include "../../tools/advice.h"
#include "../../tools/csv.h"
#include "../../tools/film.h"
#include "../../tools/names.h"
#include "../../tools/summary.h"
#include "../../tools/text.h"

#include <stdint.h>

typedef struct {
    const uint8_t *bytes;
    size_t size;
} input;

static void try_csv(void *data) {
    const input *in = data;
    csv_request want = {2 + (int)(in->size % 2), {NULL, in->size % 3 ? NULL : "2"}, {"time"}, 0, 0};
    if (in->size % 5 < 2) want.time_unit = 60;
    int count;
    csv_parse(text_decode(in->bytes, in->size, "fuzz"), "fuzz", &want, &count);
}

static void close_file(void *file) { fclose(file); }

static void draw(const run *r) {
    FILE *sink = fopen("/dev/null", "w");
    if (!sink) return;
    defer(close_file, sink);
    film *movie = film_new(r);
    film_shoot(movie, 0);
    picture_svg(sink, &movie->look);
    picture_terminal(sink, &movie->look);
}

static void try_case(void *data) {
    const input *in = data;
    ini *file = ini_parse(text_decode(in->bytes, in->size, "fuzz"), "fuzz");
    file->is_sealed = 1;
    ini_override(file, "mesh.max_cells=300");
    names_define(file);
    setup *s = setup_case(file, (refinement){0, 1});
    // The work must be bounded. That of a steady solve, which is left out, and of a quadrature near a pole is not.
    s->problem.iterations_per_call = 8;
    if (!s->problem.model.kind && (!s->problem.flux || s->problem.flux == fvdeg_local_dirichlet))
        s->problem.flux = fvdeg_godunov;
    run *r = run_new(s);
    advise(s);
    if (s->shape.cells > 64) return;
    r->next_pause = -INFINITY;
    if (!s->is_steady) run_advance(r, s->end);
    summary_of(r);
    draw(r);
    run_check(r);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    message why;
    guarded(try_csv, &(input){bytes, size}, &why);
    guarded(try_case, &(input){bytes, size}, &why);
    return 0;
}
