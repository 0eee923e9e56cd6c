#include "output.h"
#include "markup.h"
#include "report.h"
#include "system.h"
#include "text.h"

#include <string.h>

enum { CSV, VTU, PVD, SVG, HTML, HISTORY, FILE_KINDS };

static const char *const file_keys[] = {"csv", "vtu", "pvd", "svg", "html", "history"};
static const char *const endings[] = {".csv", ".vtu", ".pvd", ".svg", ".html", "_history.csv"};

struct output {
    run *r;
    const char *paths[FILE_KINDS]; // null where not wanted; {} in one makes a file per frame
    int plots, prints_audit;
    film *movie;
    history *log;
    numbers times;       // that the run lands on
    int next_time;       // the first that is still to come
    int frames;          // even intervals, each of which ends in a frame; 0: none
    numbers frame_times; // of those taken
    summary facts;
    int kind; // of the file being written
};

// "true" takes the name of the case, in the current folder.
static const char *read_path(const entry *e, int kind) {
    if (!e || entry_is_off(e)) return NULL;
    if (name_index("true|yes|on", e->value) < 0) return e->value;
    const char *name = path_name(e->file->path), *dot = strrchr(name, '.');
    return format("%.*s%s", (int)(dot ? (size_t)(dot - name) : strlen(name)), name, endings[kind]);
}

static int is_series(const output *o, int kind) {
    return (kind == CSV || kind == VTU) && o->paths[kind] && strstr(o->paths[kind], "{}");
}

static const char *numbered(const char *path, int number) {
    const char *mark = strstr(path, "{}");
    return mark ? format("%.*s%04d%s", (int)(mark - path), path, number, mark + 2) : path;
}

// The members of a PVD series lie beside it.
static const char *member_path(const output *o, int number) {
    const char *path = o->paths[PVD];
    int stem = (int)strlen(path) - 4 * text_ends_with(path, ".pvd");
    return format("%.*s_%04d.vtu", stem, path, number);
}

static void write_csv(FILE *file, void *data) {
    fvdeg_error err;
    if (fvdeg_write_csv(((output *)data)->r->solver, file, &err) && !ferror(file)) fail("%s", err.text);
}

static void write_vtu(FILE *file, void *data) {
    fvdeg_error err;
    if (fvdeg_write_vtu(((output *)data)->r->solver, file, &err) && !ferror(file)) fail("%s", err.text);
}

static void write_pvd(FILE *file, void *data) {
    const output *o = data;
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n", file);
    for (int i = 0; i < o->frame_times.count; i++)
        fprintf(file, "<DataSet timestep=\"%.15g\" file=\"%s\"/>\n", o->frame_times.at[i],
                as_markup(path_name(member_path(o, i))));
    fputs("</Collection>\n</VTKFile>\n", file);
}

static void write_svg(FILE *file, void *data) {
    picture still = film_still(((output *)data)->movie);
    picture_svg(file, &still);
}

static void write_html(FILE *file, void *data) {
    const output *o = data;
    report_write(file, o->movie, o->log, &o->facts);
}

static void write_history(FILE *file, void *data) { history_write(file, ((output *)data)->log); }

static void (*const writers[])(FILE *, void *) = {write_csv, write_vtu,  write_pvd,
                                                  write_svg, write_html, write_history};

// The series' index is rewritten with each member, so it is good whenever the run ends.
static void take_frame(output *o, int is_asked_for) {
    double t = fvdeg_time(o->r->solver);
    int number = o->frame_times.count;
    if (number && o->frame_times.at[number - 1] == t) return;
    numbers_add(&o->frame_times, t);
    if (o->movie) film_shoot(o->movie, is_asked_for);
    for (int kind = CSV; kind <= VTU; kind++)
        if (is_series(o, kind)) write_file(numbered(o->paths[kind], number), writers[kind], o);
    if (!o->paths[PVD]) return;
    write_file(member_path(o, number), write_vtu, o);
    write_file(o->paths[PVD], write_pvd, o);
}

// The end of the first interval that no frame has reached.
static double next_frame_time(const output *o) {
    double start = o->r->problem->problem.time.start, length = o->r->problem->end - start;
    if (!o->frames) return INFINITY;
    if (!o->frame_times.count) return start;
    double done = (o->frame_times.at[o->frame_times.count - 1] - start) / length * o->frames;
    return start + length * (floor(done + 1e-6) + 1 - 1e-6) / o->frames;
}

void output_record(output *o) {
    double t = fvdeg_time(o->r->solver);
    int is_asked_for = o->next_time < o->times.count && t >= o->times.at[o->next_time];
    o->next_time += is_asked_for;
    if (is_asked_for || t >= next_frame_time(o)) take_frame(o, is_asked_for);
    if (o->log) history_add(o->log, o->r);
    o->r->next_pause = fmin(next_frame_time(o), o->log ? history_next_time(o->log, o->r) : INFINITY);
}

double output_next_stop(const output *o) {
    return o->next_time < o->times.count ? o->times.at[o->next_time] : o->r->problem->end;
}

// Times beyond the run are left out, so that a shorter run needs no second override.
static void read_schedule(output *o, const section *keys) {
    const setup *p = o->r->problem;
    numbers all = value_numbers(section_get(keys, "times"));
    int series = o->paths[PVD] || is_series(o, CSV) || is_series(o, VTU);
    numbers_sort(&all);
    for (int i = 0; i < all.count && !p->is_steady; i++)
        if (all.at[i] >= p->problem.time.start && all.at[i] <= p->end) numbers_add(&o->times, all.at[i]);
    if (series ? !o->times.count : o->paths[HTML] != NULL) o->frames = 40;
    else if (o->paths[SVG] && o->r->dimension == 1 && !o->times.count) o->frames = 4;
    o->frames = value_whole(section_get(keys, "frames"), o->frames, 0, 9999);
}

// Any value outside [output] may name a file, as it stands or beside the case.
static int is_input(const ini *file, const char *path) {
    for (const section *s = file->sections; s < file->sections + file->count; s++)
        for (const entry *e = s->entries; s->kind != SECTION_OUTPUT && e < s->entries + s->count; e++)
            if (same_file(path, path_beside(file->path, e->written)) || (e->is_override && same_file(path, e->written)))
                return 1;
    return same_file(path, file->path);
}

static void check_path(const output *o, int kind, const entry *e) {
    const char *path = o->paths[kind];
    if (is_input(e->file, path))
        fail("%s would overwrite %s, which the case reads; choose another name", e->place, path);
    for (int other = 0; other < kind; other++)
        if (o->paths[other] && !strcmp(o->paths[other], path) && strcmp(path, "-") != 0 &&
            strncmp(path, "/dev/", 5) != 0)
            fail("%s and %s are both to be written to %s", e->place, file_keys[other], path);
    check_writable(numbered(path, 0));
}

output *output_new(run *r) {
    const section *keys = ini_section(r->problem->file, SECTION_OUTPUT);
    output *o = TAKE(output, 1);
    o->r = r, o->plots = value_flag(section_get(keys, "plot"), 0), o->prints_audit = r->audits;
    for (int kind = 0; kind < FILE_KINDS; kind++) {
        const entry *e = section_get(keys, file_keys[kind]);
        o->paths[kind] = read_path(e, kind);
        if (o->paths[kind]) check_path(o, kind, e);
    }
    if (o->paths[SVG] || o->paths[HTML] || o->plots) o->movie = film_new(r);
    if (o->paths[HTML] || o->paths[HISTORY]) o->log = history_new(r);
    if (o->paths[HTML]) r->audits = 1;
    read_schedule(o, keys);
    if (!r->problem->is_steady) output_record(o);
    return o;
}

static void write_one(void *data) {
    output *o = data;
    write_file(o->paths[o->kind], writers[o->kind], o);
}

// One file that fails does not cost the others.
int output_finish(output *o) {
    int failures = 0, takes_stdout = 0;
    message why;
    o->facts = summary_of(o->r);
    for (int kind = 0; kind < FILE_KINDS; kind++) takes_stdout |= o->paths[kind] && !strcmp(o->paths[kind], "-");
    if (!takes_stdout) summary_print(&o->facts, o->prints_audit);
    if (o->log) history_add(o->log, o->r);
    take_frame(o, 0);
    if (o->plots) picture_terminal(stdout, &o->movie->look);
    for (o->kind = 0; o->kind < FILE_KINDS; o->kind++) {
        if (!o->paths[o->kind] || o->kind == PVD || is_series(o, o->kind)) continue;
        if (guarded(write_one, o, &why)) notify("%s", why.text), failures++;
    }
    return failures;
}
