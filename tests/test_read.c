// The readers on well-formed files: our samples, other spellings of them, and the shared corpus.
#include "meshes.h"

enum { MOST = 1 << 15 };

typedef struct {
    int is_boundary, tag;
    const char *name;
    int count;
} expected_group;

typedef struct {
    int vertices, cells, facets, groups;
    double measure;
    expected_group group[5];
} expected;

static const expected plate = {
    15, 12, 12,
    5,  2,  {{0, 1, "all", 8}, {0, 2, "right half", 4}, {1, 1, "bottom", 4}, {1, 5, NULL, 4}, {1, 6, "seam", 2}}};
static const expected block = {22, 28, 31, 3, 3, {{0, 1, "layer", 3}, {0, 2, "top", 25}, {1, 3, "floor", 3}}};
static const expected kite = {
    5, 4, 4, 5, 2, {{0, 1, NULL, 1}, {0, 2, NULL, 2}, {1, 1, NULL, 2}, {1, 2, NULL, 1}, {1, -3, NULL, 1}}};
static const expected curved = {3, 1, 3, 1, 2, {{1, 4, NULL, 2}}};
static const expected tet = {4, 1, 4, 3, 2, {{0, -10, NULL, 1}, {1, 7, NULL, 1}, {1, 8, NULL, 1}}};
static const expected house = {8, 3, 8, 0, 2.75, {{0}}};

static const struct {
    const char *files[3];
    const expected *mesh;
    int is_binary;
} samples[] = {{{"plate_22.msh"}, &plate, 0},
               {{"plate_41.msh"}, &plate, 0},
               {{"plate_22_binary.msh"}, &plate, 1},
               {{"plate_41_binary.msh"}, &plate, 1},
               {{"plate_22_parametric.msh"}, &plate, 0},
               {{"plate_41_parametric.msh"}, &plate, 0},
               {{"plate_22_partitioned.msh"}, &plate, 0},
               {{"plate_41_partitioned.msh"}, &plate, 1},
               {{"block_41.msh"}, &block, 0},
               {{"block_22_order2.msh"}, &block, 1},
               {{"kite.node", "kite.ele", "kite.poly"}, &kite, 0},
               {{"curved.edge", "curved.ele", "curved.node"}, &curved, 0},
               {{"tet.ele", "tet.node", "tet.face"}, &tet, 0},
               {{"house.typ1"}, &house, 0},
               {{"house.typ2"}, &house, 0}};

static const char *sample_path(const char *name) {
    static char path[200];
    snprintf(path, sizeof path, "tests/samples/%s", name);
    return path;
}

// Loads the files of a sample, which hold until the next call, and returns their number.
static int load(int sample, fvdeg_file files[3]) {
    static char bytes[3][MOST];
    int n = 0;
    for (; n < 3 && samples[sample].files[n]; n++) {
        FILE *stream = fopen(sample_path(samples[sample].files[n]), "rb");
        files[n] = (fvdeg_file){samples[sample].files[n], bytes[n], 0};
        if (!CHECK(stream)) continue;
        files[n].size = fread(bytes[n], 1, MOST, stream);
        fclose(stream);
    }
    return n;
}

// Frees the mesh.
static int is_as(fvdeg_mesh *mesh, const expected *e) {
    int ok =
        has_counts(mesh, e->vertices, e->cells, e->facets, e->measure) && fvdeg_mesh_describe(mesh).groups == e->groups;
    for (const expected_group *g = e->group; g < e->group + e->groups; g++)
        ok = ok && has_group(mesh, g->is_boundary, g->tag, g->name, g->count);
    fvdeg_mesh_free(mesh);
    return ok;
}

static void samples_read_by_any_of_their_names(void) {
    for (int s = 0; s < COUNT(samples); s++)
        for (int n = 0; n < 3 && samples[s].files[n]; n++) {
            fvdeg_error err = {FVDEG_BAD_LAW, "x"};
            CHECK(is_as(fvdeg_mesh_read(sample_path(samples[s].files[n]), NULL, &err), samples[s].mesh));
            CHECK(err.status == FVDEG_OK && !err.text[0]);
        }
    fvdeg_mesh *half = fvdeg_mesh_read(sample_path("plate_41_ghosts.msh"), NULL, NULL);
    CHECK(fvdeg_mesh_describe(half).cells == 6);
    fvdeg_mesh_free(half);
}

enum { MARK = 1, CRLF = 2, CR = 4, TABS = 8, UTF16 = 16, BIG = 32 };

static size_t put_unit(unsigned char *to, unsigned unit, int style) {
    to[!(style & BIG)] = (unsigned char)(unit >> 8);
    to[!!(style & BIG)] = (unsigned char)unit;
    return style & UTF16 ? 2 : 1;
}

// Saves text as another editor would.
static void respell(fvdeg_file *file, unsigned char *to, int style) {
    size_t n = 0;
    for (int i = 0; style & MARK && i < (style & UTF16 ? 1 : 3); i++)
        n += put_unit(to + n, style & UTF16 ? 0xfeff : (unsigned char)"\xef\xbb\xbf"[i], style);
    for (size_t i = 0, quoted = 0; i < file->size; i++) {
        unsigned c = ((const unsigned char *)file->bytes)[i];
        quoted ^= c == '"';
        if (c == '\n' && style & (CRLF | CR)) n += put_unit(to + n, '\r', style);
        if (c == ' ' && style & TABS && !quoted) n += put_unit(to + n, '\t', style);
        if (c != '\n' || !(style & CR)) n += put_unit(to + n, c, style);
    }
    file->bytes = to, file->size = n;
}

static void spelling_changes_nothing(void) {
    static const int styles[] = {MARK, CRLF, CR, TABS, UTF16, UTF16 | BIG, UTF16 | MARK | CRLF, UTF16 | MARK | BIG};
    static unsigned char bytes[3][4 * MOST];
    for (int s = 0; s < COUNT(samples); s++)
        for (int i = 0; i < COUNT(styles) && !samples[s].is_binary; i++) {
            fvdeg_file files[3];
            int count = load(s, files);
            for (int n = 0; n < count; n++) respell(files + n, bytes[n], styles[i]);
            CHECK(is_as(fvdeg_mesh_parse(files, count, NULL, NULL), samples[s].mesh));
        }
}

static void a_comma_locale_changes_nothing(void) {
    if (!comma_locale()) {
        SKIP();
        return;
    }
    samples_read_by_any_of_their_names();
    setlocale(LC_ALL, "C");
}

// Each cut is copied to a block of its own, so that a sanitizer sees a read beyond it. A Gmsh file
// marks its end; the other formats may be cut where that cannot be told.
static void a_cut_file_is_refused_or_whole(void) {
    for (int s = 0; s < COUNT(samples); s++) {
        fvdeg_file files[3];
        for (int count = load(s, files), n = 0; n < count; n++) {
            const fvdeg_file whole = files[n];
            for (size_t size = 0; size < whole.size; size++) {
                counting_memory c;
                fvdeg_error err;
                char *cut = malloc(size ? size : 1);
                files[n].bytes = cut ? memcpy(cut, whole.bytes, size) : NULL, files[n].size = size;
                fvdeg_mesh *mesh = fvdeg_mesh_parse(files, count, counting_start(&c, 0), &err);
                if (!mesh) CHECK(err.status != FVDEG_OK && strstr(err.text, "."));
                if (mesh && strstr(whole.name, ".msh")) CHECK(is_as(mesh, samples[s].mesh));
                else fvdeg_mesh_free(mesh);
                CHECK(c.live == 0);
                free(cut);
            }
            files[n] = whole;
        }
    }
}

static int current;

static fvdeg_mesh *read_current(fvdeg_memory *memory, fvdeg_error *err) {
    return fvdeg_mesh_read(sample_path(samples[current].files[0]), memory, err);
}

static void any_allocation_may_fail(void) {
    for (current = 0; current < COUNT(samples); current++) refuse_each_allocation(read_current);
}

static void a_buffer_is_enough(void) {
    static double buffer[MOST];
    for (current = 0; current < COUNT(samples); current++) {
        fvdeg_memory memory = {.buffer = buffer};
        fvdeg_mesh *mesh = NULL;
        for (int tries = 0; !mesh && tries < 50; tries++, memory.size = memory.needed)
            if (CHECK(memory.size <= sizeof buffer)) mesh = read_current(&memory, NULL);
        CHECK(is_as(mesh, samples[current].mesh) && !memory.used && !memory.scratch);
    }
}

// Checks a manifest's list such as: 1="left":8; 2:4; untagged:3
static void check_groups(const fvdeg_mesh *mesh, int is_boundary, char *list) {
    for (char *item = strtok(list, ";"); item; item = strtok(NULL, ";")) {
        char *name = strchr(item, '"');
        int tag = (int)strtol(item, NULL, 10), count = (int)strtol(strrchr(item, ':') + 1, NULL, 10);
        if (name) *strchr(++name, '"') = 0;
        if (tag) CHECK(has_group(mesh, is_boundary, tag, name, count));
    }
}

static void the_shared_corpus_matches_its_manifest(void) {
    enum { DIMENSION = 6, VERTICES, CELLS, MEASURE, FACETS, REGIONS, BOUNDARIES, COLUMNS };
    FILE *manifest = fopen("../shared/meshes/MANIFEST.tsv", "r");
    char line[2000], path[2100], *column[COLUMNS];
    if (!manifest) {
        SKIP();
        return;
    }
    for (int row = 0; fgets(line, sizeof line, manifest); row++) {
        double number[COLUMNS];
        int n = 0;
        for (char *p = strtok(line, "\t\n"); p && n < COLUMNS; p = strtok(NULL, "\t\n"))
            number[n] = strtod(p, NULL), column[n++] = p;
        if (!CHECK(n == COLUMNS) || n < COLUMNS || !row) continue;
        snprintf(path, sizeof path, "../shared/meshes/%s", strtok(column[0], ","));
        fvdeg_mesh *mesh = fvdeg_mesh_read(path, NULL, NULL), *split = fvdeg_mesh_split(mesh, NULL);
        fvdeg_mesh *fine = fvdeg_mesh_refine(mesh, NULL);
        fvdeg_mesh_info info = fvdeg_mesh_describe(fine);
        CHECK(has_counts(mesh, (int)number[VERTICES], (int)number[CELLS], (int)number[FACETS], number[MEASURE]));
        CHECK(split && info.dimension == number[DIMENSION]);
        CHECK(info.boundary_facets == ldexp(number[FACETS], info.dimension - 1));
        CLOSE(info.measure, number[MEASURE], TOL(1e-11, 200));
        check_groups(mesh, 0, column[REGIONS]);
        check_groups(mesh, 1, column[BOUNDARIES]);
        fvdeg_mesh_free(fine);
        fvdeg_mesh_free(split);
        fvdeg_mesh_free(mesh);
    }
    fclose(manifest);
}

static void the_example_has_its_groups(void) {
    static const expected example = {
        2083,
        3992,
        172,
        5,
        2,
        {{0, 1, "matrix", 3576}, {0, 2, "lens", 416}, {1, 1, "inlet", 29}, {1, 2, "outlet", 29}, {1, 3, "walls", 114}}};
    CHECK(is_as(fvdeg_mesh_read("examples/two_materials.msh", NULL, NULL), &example));
}

int main(int argc, char **argv) {
    RUN(samples_read_by_any_of_their_names);
    RUN(spelling_changes_nothing);
    RUN(a_comma_locale_changes_nothing);
    RUN(a_cut_file_is_refused_or_whole);
    RUN(any_allocation_may_fail);
    RUN(a_buffer_is_enough);
    RUN(the_shared_corpus_matches_its_manifest);
    RUN(the_example_has_its_groups);
    return check_report();
}
