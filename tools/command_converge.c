// Solves a case on finer and finer levels, and prints the errors with their orders.
#include "advice.h"
#include "commands.h"
#include "run.h"

enum { NORMS = 3, MOST_LEVELS = 16 };

typedef struct {
    ini *file;
    int levels, in_space, in_time;
    double factor;                       // by which the step shrinks from level to level
    const run *finest;                   // null where the exact solution is known
    int level;                           // being solved
    double errors[NORMS], orders[NORMS]; // of the last level
} study;

static setup *set_up(const study *s, int level) {
    refinement refined = {s->in_space ? level : 0, s->in_time ? pow(s->factor, level) : 1};
    return setup_case(s->file, refined);
}

static run *solve(const study *s, int level) {
    run *r = run_new(set_up(s, level));
    run_advance(r, r->problem->end);
    run_check(r);
    return r;
}

static double finest_value(const double *x, double t, void *user) {
    double values[2] = {NAN, NAN};
    (void)t;
    fvdeg_probe(((const run *)user)->solver, x, values, NULL);
    return values[0];
}

static fvdeg_norms errors_of(const study *s, const run *r) {
    fvdeg_field finest = {0, finest_value, (void *)s->finest};
    if (r->sums_errors) return (fvdeg_norms){r->space_time.l1, sqrt(r->space_time.l2), r->space_time.max};
    return fvdeg_distance(r->solver, s->finest ? &finest : &r->problem->exact, 0);
}

static void print_level(void *data) {
    study *s = data;
    const run *r = solve(s, s->level);
    fvdeg_norms norms = errors_of(s, r);
    double errors[NORMS] = {norms.l1, norms.l2, norms.max};
    if (!s->level)
        printf("# errors %s, against %s\n%5s %9s %8s %13s %6s %13s %6s %13s %6s\n",
               r->sums_errors          ? "over space and time"
               : r->problem->is_steady ? "of the steady state"
                                       : "at the end",
               s->finest ? format("level %d", s->levels) : "the exact solution", "level", "unknowns", "steps",
               "error_l1", "order", "error_l2", "order", "error_max", "order");
    printf("%5d %9d %8ld", s->level + 1, fvdeg_describe(r->solver).unknowns * r->species, fvdeg_count(r->solver).steps);
    for (int k = 0; k < NORMS; k++) {
        s->orders[k] = log(s->errors[k] / errors[k]) / log(s->in_space ? 2 : s->factor);
        s->errors[k] = errors[k];
        printf(" %13.6e %6s", errors[k], isfinite(s->orders[k]) ? format("%.2f", s->orders[k]) : "-");
    }
    printf("\n");
    fflush(stdout);
}

// Sets up the finest level first, so that one that is too large is refused before any work.
static void look_ahead(void *data) {
    const study *s = data;
    const setup *finest = set_up(s, s->levels - 1);
    if (finest->is_steady && !s->in_space) fail("%s: a steady case cannot be refined in time", s->file->path);
    advise(finest);
}

static int knows_exact(const ini *file) {
    for (int i = 0; i < file->count; i++)
        if (file->sections[i].kind != SECTION_PARAMETERS && section_get(file->sections + i, "exact")) return 1;
    return 0;
}

void command_converge(const char *path, const words *overrides) {
    static const char *const names[NORMS] = {"l1", "l2", "max"};
    study s = {.file = setup_read(path, overrides)};
    const section *keys = ini_section(s.file, SECTION_CONVERGE);
    int refine = value_choice(section_get(keys, "refine"), "both space time", 0);
    s.in_space = refine != 2, s.in_time = refine != 1;
    s.levels = value_whole(section_get(keys, "levels"), 4, 2, MOST_LEVELS);
    s.factor = value_positive(section_get(keys, "step_factor"), 2);
    scoped(look_ahead, &s);
    if (!knows_exact(s.file)) s.finest = solve(&s, s.levels - 1);
    for (; s.level < s.levels - (s.finest != NULL); s.level++) scoped(print_level, &s);
    for (int k = 0; k < NORMS; k++) printf("error_%s = %.15g\n", names[k], s.errors[k]);
    for (int k = 0; k < NORMS; k++)
        if (isfinite(s.orders[k])) printf("order_%s = %.15g\n", names[k], s.orders[k]);
}
