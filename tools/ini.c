#include "ini.h"
#include "guard.h"
#include "text.h"

#include <string.h>

const section *ini_section(const ini *file, section_kind kind) {
    EACH_SECTION(s, file, kind) return s;
    return NULL;
}

const entry *section_get(const section *s, const char *key) {
    for (int i = 0; s && i < s->count; i++)
        if (!strcmp(s->entries[i].key, key)) return s->entries + i;
    return NULL;
}

const entry *ini_get(const ini *file, section_kind kind, const char *key) {
    return section_get(ini_section(file, kind), key);
}

const entry *section_need(const section *s, const char *key) {
    const entry *e = section_get(s, key);
    if (!e) fail("%s needs the key %s", s->place, key);
    return e;
}

int entry_is_off(const entry *e) { return name_index("false|no|off|none", e->value) == 0; }

// Splits "boundary xmin" or "boundary.xmin" into its kind, or -1, and its name.
static int split_heading(const char *heading, char **name) {
    for (size_t n = strlen(heading) < 20 ? strlen(heading) : 20; n; n--) {
        if (!strchr(" \t.:_", heading[n])) continue;
        int kind = name_index(section_names, text_copy(heading, n));
        if (kind < 0) continue;
        *name = text_unquote(format("%s", heading + n + strspn(heading + n, " \t.:")));
        return kind;
    }
    return -1;
}

// Headings that are equal lead to one section.
static section *open_section(ini *file, const char *heading, const char *place) {
    char *name = NULL;
    int kind = split_heading(heading, &name);
    if (kind < 0)
        fail("%s: unknown section [%.40s]; did you mean [%s]?", place, heading,
             name_nearest(section_names, text_copy(heading, strcspn(heading, " ."))));
    const char *title = name_at(section_names, kind);
    if (!*name && kind == SECTION_BOUNDARY) name = format("all");
    if (!*name && kind == SECTION_MATERIAL) kind = SECTION_EQUATION;
    if (*name && kind < SECTION_MATERIAL) fail("%s: [%s] takes no name", place, title);
    if (!*name && kind == SECTION_TABLE) fail("%s: [%s NAME] needs its name", place, title);
    for (section *s = file->sections; s < file->sections + file->count; s++) {
        int is_table = kind == SECTION_TABLE;
        if ((int)s->kind == kind && (is_table ? !strcmp(s->name, name) : same_name(s->name, name))) return s;
    }
    if (file->count == INI_MAX_ITEMS) fail("%s: more than %d sections", place, INI_MAX_ITEMS);
    place = format("%s: [%s%s%s]", place, title, *name ? " " : "", name);
    *APPEND(file->sections, file->count) =
        (section){(section_kind)kind, name, place, extend(NULL, 0, sizeof(entry)), 0};
    return file->sections + file->count - 1;
}

static int home_of(const char *key) {
    for (int kind = 0; kind < SECTION_KINDS; kind++)
        if (*keys_of((section_kind)kind) && name_index(keys_of((section_kind)kind), key) >= 0) return kind;
    return -1;
}

static const char *main_spelling(const section *s, const char *key, const char *place) {
    const char *keys = keys_of(s->kind);
    if (!*key) fail("%s: a key is missing before the =", place);
    if (s->kind == SECTION_PARAMETERS) return key;
    if (name_index(keys, key) >= 0) return name_at(keys, name_index(keys, key));
    const char *near = name_nearest(keys, key), *hint = "";
    if (s->kind == SECTION_BOUNDARY && name_index("neumann|robin|flux", key) == 0)
        near = "inflow", hint = " (the flux into the domain, which may depend on u)";
    else if (home_of(key) >= 0) hint = format(" (%s belongs in [%s])", key, name_at(section_names, home_of(key)));
    else if (!name_is_near(near, key)) hint = " (names of your own go in [parameters])";
    fail("%s: unknown key \"%.40s\" in [%s]; did you mean %s?%s", place, key, name_at(section_names, (int)s->kind),
         near, hint);
}

// A line may not clash with an earlier one; an override removes what it clashes with.
static void put(section *s, entry e) {
    const char *line = e.place;
    int kept = 0;
    e.key = main_spelling(s, e.key, line), e.written = e.value;
    for (int i = 0; e.is_override && i < s->count && !section_get(s, e.key); i++)
        if (same_name(s->entries[i].key, e.key)) e.key = s->entries[i].key;
    e.place = format("%s: %s", line, e.key);
    for (int i = 0; i < s->count; i++) {
        const entry *old = s->entries + i;
        int same = !strcmp(old->key, e.key);
        int rival = *e.value && keys_are_rivals(s->kind, old->key, e.key) && !entry_is_off(old) && !entry_is_off(&e);
        if (same && !e.is_override) fail("%s is given twice; see %s", e.place, old->place);
        if (rival && !e.is_override) fail("%s cannot be given together with %s; keep one of them", e.place, old->key);
        if (!same && !rival) s->entries[kept++] = *old;
    }
    s->count = kept;
    if (!*e.value && !e.is_override && s->kind != SECTION_OUTPUT) fail("%s has no value", e.place);
    if (s->count == INI_MAX_ITEMS) fail("%s: more than %d keys", line, INI_MAX_ITEMS);
    if (*e.value) *APPEND(s->entries, s->count) = e;
}

// # starts a comment outside quotes. So do // and ; after a space, unless the ; parts two numbers.
static char *without_comment(char *line) {
    int quoted = 0;
    line = text_trim(line);
    if (*line == ';' || *line == '%') *line = 0;
    for (char *c = line; *c; c++) {
        int after_space = c == line || c[-1] == ' ' || c[-1] == '\t';
        quoted ^= *c == '"';
        if (quoted || !strchr("#;/", *c)) continue;
        const char *rest = c + 1 + strspn(c + 1, " \t0123456789.,;+-eE");
        if (*c == '#' || (*c == '/' && c[1] == '/' && after_space) ||
            (*c == ';' && (!c[1] || (after_space && *rest && *rest != '#')))) {
            *c = 0;
            break;
        }
    }
    return text_trim(line);
}

// A value goes on in the next line after a backslash, or in an indented one that sets no key.
static int goes_on(const char *line, const char *next) {
    size_t indent = strspn(next, " \t"), word = indent + strcspn(next + indent, "=:#<>!(?\n");
    if (line[strlen(line) - 1] == '\\') return *next != 0;
    int sets_key = (next[word] == '=' && next[word + 1] != '=') || next[word] == ':';
    if (sets_key || !indent || strchr("[#;%\n", next[indent])) return 0;
    return strchr("=,+-*/^(", line[strlen(line) - 1]) || strchr("+-*)", next[indent]);
}

// The next line without comments, joined in place with those that continue it.
static char *next_statement(char **rest, int *number) {
    char *line = text_line(rest);
    if (!line) return NULL;
    ++*number;
    line = without_comment(line);
    for (char *last = line; *last && goes_on(last, *rest); ++*number) {
        char *end = last + strlen(last), *more = without_comment(text_line(rest));
        end -= end[-1] == '\\';
        *end++ = ' ';
        last = memmove(end, more, strlen(more) + 1);
    }
    return text_trim(line);
}

// Finds the section for "section.key", or for a bare key, and leaves the key alone in *key.
static section *section_for(ini *file, char **key, const char *place) {
    char *heading = *key, *dot = strrchr(heading, '.');
    if (dot) {
        *dot = 0, *key = text_trim(dot + 1);
        heading[strcspn(heading, "]")] = 0;
        return open_section(file, text_trim(heading + (*heading == '[')), place);
    }
    int home = ini_get(file, SECTION_PARAMETERS, *key) ? SECTION_PARAMETERS : home_of(*key);
    if (home < 0 || home >= SECTION_MATERIAL)
        fail("%s: \"%.40s\" needs its section, as in mesh.cells=100", place, *key);
    return open_section(file, name_at(section_names, home), place);
}

ini *ini_parse(char *text, const char *path) {
    ini *file = TAKE(ini, 1);
    section *current = NULL;
    file->path = path, file->sections = extend(NULL, 0, sizeof(section));
    for (int done = 0;;) {
        int number = done + 1;
        char *line = next_statement(&text, &done);
        if (!line) return file;
        char *mark = strchr(line, '=') ? strchr(line, '=') : strchr(line, ':');
        // Before the first section, a line of words is a title.
        if (!*line || (!current && *line != '[' && !strchr(line, '='))) continue;
        const char *place = format("%s:%d", path, number);
        if (*line == '[') {
            if (line[strlen(line) - 1] != ']') fail("%s: a heading ends with ] and has its line to itself", place);
            line[strlen(line) - 1] = 0;
            current = open_section(file, text_trim(line + 1), place);
            continue;
        }
        if (!mark) fail("%s: expected key = value or [section], not \"%.40s\"", place, line);
        char *colon = strchr(line, ':');
        if (colon && colon < mark) mark = colon;
        *mark = 0;
        char *key = text_trim(line);
        section *home = current ? current : section_for(file, &key, place);
        put(home, (entry){key, text_unquote(mark + 1), place, 0, file, NULL});
    }
}

void ini_override(ini *file, const char *assignment) {
    const char *place = "command line";
    char *key = format("%s", assignment), *mark = strchr(key, '=');
    if (!mark) fail("%s: expected section.key=value, not \"%.60s\"", place, assignment);
    *mark = 0;
    key = text_trim(key);
    section *home = section_for(file, &key, place);
    put(home, (entry){key, text_unquote(mark + 1), place, 1, file, NULL});
}
