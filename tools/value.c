#include "value.h"
#include "text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *describe_uses(int uses) {
    if (!uses) return "must be a constant";
    if (uses == USES_U) return "is a function of u alone";
    if (uses == USES_X) return "may depend on x, y and z only";
    return uses == USES_T ? "may depend on t only" : "may depend on x, y, z and t only";
}

formula *value_formula(const entry *e, int allowed) {
    formula *f = formula_compile(e->value, e->place, &e->file->names);
    int extra = formula_uses(f) & ~allowed;
    for (int i = NODE_U; i <= NODE_T; i++)
        if (extra >> i & 1) fail("%s %s, but uses %c", e->place, describe_uses(allowed), "uxyzt"[i]);
    for (int d = 0; d < 3; d++)
        if (formula_uses(f) >> (NODE_X + d) & 1 && !e->file->coordinate_users[d])
            e->file->coordinate_users[d] = e->place;
    if (!formula_uses(f) && isnan(formula_constant(f))) fail("%s: \"%.60s\" is not a number", e->place, e->value);
    return f;
}

static double constant(const entry *e) {
    char *end;
    double plain = strtod(e->value, &end); // long lists need no compiler
    if (end > e->value && !*end && !e->value[strspn(e->value, "0123456789.+-")]) return plain;
    return formula_constant(value_formula(e, 0));
}

double value_number(const entry *e, double fallback) {
    if (!e) return fallback;
    double x = constant(e);
    if (!isfinite(x)) fail("%s must be finite", e->place);
    return x;
}

double value_positive(const entry *e, double fallback) {
    double x = value_number(e, fallback);
    if (e && x <= 0) fail("%s must be above 0, not %g", e->place, x);
    return x;
}

int value_whole(const entry *e, int fallback, int least, int most) {
    if (!e) return fallback;
    double x = value_number(e, 0), near = floor(x + 0.5);
    if (fabs(x - near) > 1e-12 * fabs(x) || near < least || near > most)
        fail("%s must be a whole number from %d to %d, not %.15g", e->place, least, most, x);
    return (int)near;
}

int value_choice(const entry *e, const char *names, int fallback) {
    if (!e) return fallback;
    int index = name_index(names, e->value);
    if (index >= 0) return index;
    const char *near = name_nearest(names, e->value);
    fail("%s: \"%.40s\" is not known%s The choices are %s", e->place, e->value,
         name_is_near(near, e->value) ? format("; did you mean %s?", near) : ".", name_summary(names));
}

int value_flag(const entry *e, int fallback) { return value_choice(e, "false|no|off|none|0 true|yes|on|1", fallback); }

const char *value_text(const entry *e, const char *fallback) { return e ? e->value : fallback; }

// Beside the case file; but a name from the command line is first tried as it stands.
const char *value_path(const entry *e) {
    if (e->file->is_sealed) fail("%s: this case may not name files", e->place);
    FILE *file = e->is_override ? fopen(e->value, "rb") : NULL;
    if (!file) return path_beside(e->file->path, e->value);
    fclose(file);
    return e->value;
}

entry value_item(const entry *e, const char *text) {
    entry item = *e;
    item.value = text;
    return item;
}

// Drops brackets that hold the whole list, as in "(1, 0)".
static char *unwrapped(const char *value) {
    char *text = format("%s", value);
    int depth = 0, commas = 0;
    for (char *c = text; *c; c++) {
        depth += !!strchr("([{", *c) - !!strchr(")]}", *c);
        commas += depth == 1 && *c == ',';
        if (depth > 0) continue;
        if (c == text || c[1] || (!commas && *text == '(' && strpbrk(text + 2, "+-*/^<>"))) break;
        *c = 0;
        return text + 1;
    }
    return text;
}

// Does the space at c end an item? "1 -2" is two items, "1 - 2" and "sin (x)" are one.
static int space_parts(const char *start, const char *c) {
    const char *next = c + strspn(c, " \t");
    if (c == start || !(is_letter(c[-1]) || is_digit(c[-1]) || strchr(".)]", c[-1]))) return 0;
    if (*next == '-' || *next == '+') return next[1] != ' ';
    return is_letter(*next) || is_digit(*next) || *next == '.' || (*next == '(' && !is_letter(c[-1]));
}

// In "0 0,5" the comma may be decimal; in "1,5" and "0.1 0,5 0.2" it cannot be.
static void refuse_decimal_commas(const entry *e) {
    const char *v = e->value;
    int tight = 0, spaced = 0;
    for (const char *c = v + 1; *v && *c; c++) {
        tight |= *c == ',' && is_digit(c[-1]) && is_digit(c[1]);
        spaced |= *c == ' ' || *c == '\t' || *c == ';';
    }
    if (tight && spaced && !v[strspn(v, "0123456789,;+-eE \t")])
        fail("%s: is a comma in \"%.60s\" decimal? Write a decimal point, or a space after a comma "
             "between two numbers",
             e->place, v);
}

words value_list(const entry *e) {
    words list = {NULL, 0};
    char *start = unwrapped(e->value);
    int depth = 0;
    refuse_decimal_commas(e);
    for (char *c = start;; c++) {
        int last = !*c, blank = *c == ' ' || *c == '\t';
        depth += (*c == '(' || *c == '[') - (*c == ')' || *c == ']');
        if (!last && (depth || !(*c == ',' || *c == ';' || (blank && space_parts(start, c))))) continue;
        *c = 0;
        start = text_trim(start);
        if (*start) *APPEND(list.at, list.count) = start;
        if (last && !list.count) fail("%s has no value", e->place);
        if (last) return list;
        start = c + 1;
    }
}

// Items may be lists in brackets themselves, as in "(0, 1), (2, 3)".
numbers value_numbers(const entry *e) {
    numbers all = {NULL, 0};
    words list = e ? value_list(e) : (words){NULL, 0};
    for (int i = 0; i < list.count; i++) {
        entry group = value_item(e, list.at[i]);
        words inner = value_list(&group);
        for (int j = 0; j < inner.count; j++) {
            entry item = value_item(e, inner.at[j]);
            numbers_add(&all, constant(&item));
        }
    }
    return all;
}

// "0 0,1 1" has no decimal comma if each comma follows a whole point of two or three coordinates.
static const char *with_points_apart(const entry *e, int dimension) {
    char *text = format("%s,", e->value);
    int items = 0;
    for (char *c = text; *c; c++) {
        items += !strchr(", \t", *c) && strchr(", \t", c[1]);
        if (*c != ',') continue;
        if (items != dimension) return e->value;
        *c = ';', items = 0;
    }
    return text;
}

numbers value_points(const entry *e, int dimension) {
    if (!e) return (numbers){NULL, 0};
    int is_plain = dimension > 1 && !strpbrk(e->value, "([{");
    entry apart = value_item(e, is_plain ? with_points_apart(e, dimension) : e->value);
    numbers all = value_numbers(&apart);
    if (all.count % dimension) fail("%s has %d numbers, but each point takes %d", e->place, all.count, dimension);
    return all;
}

const double *value_tuple(const entry *e, int count, const char *what) {
    numbers list = value_numbers(e);
    if (list.count != count)
        fail("%s needs %d number%s (%s), not %d", e->place, count, count > 1 ? "s" : "", what, list.count);
    return list.at;
}
