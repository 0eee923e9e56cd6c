#include "names.h"
#include "csv.h"
#include "text.h"
#include "value.h"

#include <string.h>

static const char arguments[] = "t|time|date|datetime|timestamp|u|x|z|h|head";

static int is_csv(const char *value) {
    return text_ends_with(value, ".csv") || text_ends_with(value, ".tsv") || text_ends_with(value, ".txt") ||
           text_ends_with(value, ".dat");
}

static void name_columns(const entry *e, csv_request *want) {
    char *rest = format("%s", e->value), *columns[3];
    int count = 0;
    for (int more = 1; more; count++) {
        size_t n = strcspn(rest, strpbrk(e->value, ",;") || want->width == 2 ? ",;" : " ");
        if (count == want->width) fail("%s names more than %d columns", e->place, want->width);
        more = rest[n] != 0, rest[n] = 0;
        columns[count] = text_unquote(rest), rest += n + 1;
    }
    for (int i = 0; i < count; i++) want->column[want->width - count + i] = columns[i];
}

static const double *inline_rows(const entry *e, int width, int *count) {
    numbers list = value_numbers(e);
    if (list.count % width) fail("%s needs %d numbers for each row", e->place, width);
    for (int i = 0; i < list.count; i++)
        if (!isfinite(list.at[i]) || (i && i % width == 0 && list.at[i] < list.at[i - width]))
            fail("%s: row %d is out of order or not finite", e->place, i / width + 1);
    *count = list.count / width;
    return list.at;
}

// From a [table] section, or with a null section from the file that the entry names.
static const double *read_rows(const section *s, const entry *file, csv_request want, int *count) {
    static const double seconds[] = {0, 1, 60, 3600, 86400};
    static const char marks[] = {0, '.', ','};
    if (section_get(s, "rows")) return inline_rows(section_get(s, "rows"), want.width, count);
    if (section_get(s, "columns")) name_columns(section_get(s, "columns"), &want);
    want.decimal = marks[value_choice(section_get(s, "decimal"), "auto point|dot|. comma|,", 0)];
    want.time_unit = seconds[value_choice(section_get(s, "time_unit"),
                                          "none seconds|second|s minutes|minute|min hours|hour|h days|day|d", 0)];
    const char *path = value_path(s ? section_need(s, "file") : file);
    return csv_parse(text_read(path), path, &want, count);
}

static const curve *read_curve(const section *s, const entry *file) {
    csv_request want = {2, {NULL}, {arguments, s ? s->name : file->key}, 0, 0};
    curve *c = TAKE(curve, 1);
    c->rows = read_rows(s, file, want, &c->count);
    c->stairs = value_choice(section_get(s, "interpolation"), "linear step|steps|constant|previous|hold", 0);
    return c;
}

const double *names_soil_rows(const entry *e, int *count) {
    csv_request want = {3, {NULL}, {"head|h|u|psi", "theta|water_content", "k|conductivity"}, 0, 0};
    EACH_SECTION(s, e->file, SECTION_TABLE) {
        if (same_name(s->name, e->value)) return read_rows(s, NULL, want, count);
    }
    return is_csv(e->value) ? read_rows(NULL, e, want, count) : NULL;
}

static int is_defined(const ini *file, const char *name) {
    for (int i = 0; i < file->names.count; i++)
        if (!strcmp(file->names.at[i].name, name)) return 1;
    return 0;
}

static void define(ini *file, definition d) {
    const char *c = d.name;
    while (is_letter(*c) || (c > d.name && is_digit(*c))) c++;
    if (*c) fail("%s: a name has only letters, digits and _, and starts with a letter", d.place);
    if (!d.name[1] && strchr("uxyzt", *d.name)) fail("%s: %s is a variable; choose another name", d.place, d.name);
    if (is_defined(file, d.name)) fail("%s: this name is already taken", d.place);
    *APPEND(file->names.at, file->names.count) = d;
}

static int is_soil(const ini *file, const section *table) {
    for (int i = 0; i < file->count; i++)
        if (same_name(value_text(section_get(file->sections + i, "soil"), ""), table->name)) return 1;
    return 0;
}

// "inflow = rain.csv" becomes a table of t, "phi = law.csv" one of u, "initial = u.csv" one of x.
static void adopt_file(ini *file, entry *e) {
    static const char keys[] = "dirichlet|inflow|pressure|inflow2|total_inflow|source|rate|root_demand|velocity "
                               "storage|phi|diffusivity|f|reaction|k1|k2|capillary initial|exact|porosity|tensor";
    int argument = name_index(keys, e->key);
    if (argument < 0 || !is_csv(e->value)) return;
    const char *name = format("file_%d", file->names.count);
    define(file, (definition){name, NULL, e->place, read_curve(NULL, e)});
    e->value = format("%s(%c)", name, "tux"[argument]);
}

void names_define(ini *file) {
    static const char *const quotable[] = {"exact", "initial"};
    const section *parameters = ini_section(file, SECTION_PARAMETERS);
    for (int i = 0; parameters && i < parameters->count; i++) {
        const entry *e = parameters->entries + i;
        define(file, (definition){e->key, e->value, e->place, NULL});
    }
    EACH_SECTION(s, file, SECTION_TABLE) {
        if (!is_soil(file, s)) define(file, (definition){s->name, NULL, s->place, read_curve(s, NULL)});
    }
    for (section *s = file->sections; s < file->sections + file->count; s++)
        for (int i = 0; s->kind != SECTION_PARAMETERS && i < s->count; i++) adopt_file(file, s->entries + i);
    for (int i = 0; i < LENGTH(quotable); i++) {
        const entry *e = ini_get(file, SECTION_EQUATION, quotable[i]);
        if (e && !is_defined(file, e->key)) define(file, (definition){e->key, e->value, e->place, NULL});
    }
    if (!value_choice(ini_get(file, SECTION_MESH, "coordinates"), coordinate_names, 0)) return;
    if (!is_defined(file, "r")) define(file, (definition){"r", "x", file->path, NULL});
    *APPEND(file->names.at, file->names.count) = (definition){"z", "y", file->path, NULL};
}
