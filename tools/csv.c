#include "csv.h"
#include "field.h"
#include "guard.h"
#include "text.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    char **fields;
    int count, line;
} row;

typedef struct {
    const char *name;
    char separator; // a space stands for any run of blanks
    row *rows;
    int count, first; // rows before the first with data are titles and headings
} sheet;

// A spreadsheet's #N/A or #DIV/0! is a faulty value, not a comment.
static int is_comment(const char *line) {
    line += strspn(line, " \t\"");
    size_t word = *line == '#' ? 1 + strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0") : 0;
    if (word > 3 && (line[word] == '!' || line[word] == '?' || !strncmp(line, "#N/A", 4))) return 0;
    return *line == '#' || *line == '%' || *line == '`' || !strncmp(line, "//", 2);
}

// The separator that most lines with digits have outside quotes. Commas come late, since they may
// be decimal: "0,5 1,5" has two fields.
static char find_separator(const char *text) {
    static const char candidates[] = "\t;| ,";
    int votes[5] = {0}, lines = 0;
    if (!strncmp(text, "sep=", 4) && text[4] && text[5] == '\n') return text[4];
    for (; *text; text += *text == '\n') {
        int seen[5] = {0}, digits = 0, letters = 0, quoted = 0, skip = is_comment(text);
        for (const char *start = text += strspn(text, " \t"); *text && *text != '\n'; text++) {
            const char *hit = strchr(candidates, *text);
            quoted ^= *text == '"';
            digits += is_digit(*text), letters += is_letter(*text);
            if (!hit || quoted) continue;
            const char *next = text + strspn(text, " \t");
            int pads = text == start || strchr(" \t,;", text[-1]) || strchr(",;#\n", *next) ||
                       (*text == ' ' && next[strspn(next, "0123456789")] == ':');
            if ((*text != ' ' && *text != '\t') || !pads) seen[hit - candidates] = 1;
        }
        if (skip || digits <= letters) continue;
        lines++;
        for (int i = 0; i < 5; i++) votes[i] += seen[i];
    }
    for (int i = 0; i < 5; i++)
        if (2 * votes[i] > lines) return candidates[i];
    return ',';
}

// Cuts one field off the text, without its quotes. Sets *more if the row has another.
static char *cut_field(char **rest, char separator, int *line, int *more) {
    const char *blanks = separator == '\t' ? " " : " \t";
    char *in = *rest + strspn(*rest, blanks), *field = in, *out = in;
    int quoted = *in == '"';
    for (in += quoted; *in; in++) {
        if (quoted && *in == '"' && in[1] != '"') {
            quoted = 0;
            continue;
        }
        if (!quoted && (*in == '\n' || *in == separator || (separator == ' ' && *in == '\t'))) break;
        *line += *in == '\n';
        in += quoted && *in == '"';
        *out++ = *in;
    }
    *more = *in && *in != '\n';
    *rest = in + (*in != 0);
    *out = 0;
    return text_trim(field);
}

static void cut_rows(sheet *s, char *text) {
    for (int line = 1; *text; line++) {
        char *fields[CSV_MAX_COLUMNS];
        row r = {NULL, 0, line};
        if (is_comment(text)) {
            text_line(&text);
            continue;
        }
        for (int more = 1, count = 0, comment = 0; more;) {
            char *field = cut_field(&text, s->separator, &line, &more);
            char *remark = *field == '#' && s->separator == ' ' ? field : strstr(field, " #");
            if (comment) continue;
            if (remark) *remark = 0, comment = 1;
            if (count == CSV_MAX_COLUMNS) fail("%s:%d: more than %d columns", s->name, line, CSV_MAX_COLUMNS);
            fields[count++] = field;
            if (*field) r.count = count;
        }
        if (!r.count) continue;
        r.fields = memcpy(TAKE(char *, r.count), fields, (size_t)r.count * sizeof *fields);
        *APPEND(s->rows, s->count) = r;
    }
}

static int values_in(const row *r) {
    int count = 0;
    for (int i = 0; i < r->count; i++) count += field_looks_like_value(r->fields[i]);
    return count;
}

// Does the row have a value in a column where the data have one? A title has fewer fields.
static int resembles(const row *r, const row *data) {
    for (int i = 0; i < r->count && i < data->count; i++)
        if (field_looks_like_value(r->fields[i]) && field_looks_like_value(data->fields[i]) &&
            (!i || r->count == data->count))
            return 1;
    return 0;
}

// Data start at the first row with two values, or at faulty rows just above it. A title such as
// "Rain, 2024" is told from those by the headings below it.
static void find_data(sheet *s) {
    while (s->first < s->count && values_in(s->rows + s->first) < 2) s->first++;
    if (s->first == s->count)
        fail("%s: no row has two numbers, or a date like 2024-12-31 and a number; columns are set apart by commas, "
             "semicolons, tabs or spaces",
             s->name);
    const row *data = s->rows + s->first;
    while (s->first && resembles(s->rows + s->first - 1, data)) s->first--;
}

// The column with a heading in the list, be it followed by a unit in brackets; -1 if there is none.
static int column_headed(const sheet *s, const char *name, int is_list) {
    for (int r = s->first - 1; r >= 0; r--) {
        for (int i = 0; i < s->rows[r].count && s->rows[r].count > 1; i++) {
            const char *full = s->rows[r].fields[i], *bare = text_copy(full, strcspn(full, "([/"));
            if (is_list ? name_index(name, bare) >= 0 : same_name(name, full) || same_name(name, bare)) return i;
        }
    }
    return -1;
}

static int is_taken(const int *columns, int width, int column) {
    while (width--)
        if (columns[width] == column) return 1;
    return 0;
}

static const char *field_at(const row *r, int column) { return column < r->count ? r->fields[column] : ""; }

static int has_values(const sheet *s, int column) {
    for (int r = s->first; r < s->count; r++)
        if (field_looks_like_value(field_at(s->rows + r, column))) return 1;
    return 0;
}

// The k-th column as the request names it or its heading gives it away; else -1.
static int known_column(const sheet *s, const csv_request *want, int k) {
    const char *name = want->column[k];
    if (!name) return want->usual[k] ? column_headed(s, want->usual[k], 1) : -1;
    int column = column_headed(s, name, 0);
    if (column < 0 && !name[strspn(name, "0123456789")] && strlen(name) < 4) column = (int)strtol(name, NULL, 10) - 1;
    if (column < 0) fail("%s: no column is headed \"%s\"", s->name, name);
    return column;
}

// The others are the remaining columns of numbers in their order, unless that leaves a choice.
static void choose_columns(const sheet *s, const csv_request *want, int *columns) {
    int next = 0, guessed = 0, width = s->rows[s->first].count;
    if (s->first + 1 < s->count && s->first && s->rows[s->first - 1].count > width) width = s->rows[s->first - 1].count;
    for (int k = 0; k < want->width; k++) {
        columns[k] = known_column(s, want, k);
        if (!want->column[k] && is_taken(columns, k, columns[k])) columns[k] = -1;
    }
    for (int k = 0; k < want->width; k++) {
        if (columns[k] >= 0) continue;
        while (is_taken(columns, want->width, next) || (next < width && !has_values(s, next))) next++;
        columns[k] = next, guessed |= k > 0;
    }
    for (; guessed && next < width; next++)
        if (!is_taken(columns, want->width, next) && has_values(s, next))
            fail("%s:%d: there are more than %d columns of numbers; choose with \"columns =\" in a "
                 "[table NAME] section%s",
                 s->name, s->rows[s->first].line, want->width,
                 s->separator == ',' ? ", or put semicolons between decimal commas" : "");
}

// The decimal mark that some field proves; else the one that goes with the separator, or 0.
static char find_decimal(const sheet *s, const int *columns, int width) {
    int commas = 0;
    for (int r = s->first; r < s->count; r++) {
        for (int k = 0; k < width; k++) {
            const char *field = field_at(s->rows + r, columns[k]);
            if (field_decimal_mark(field)) return field_decimal_mark(field);
            commas |= strchr(field, ',') != NULL;
        }
    }
    if (!commas) return '.';
    return s->separator == ';' ? ',' : 0;
}

// Rows may run either way, but not both.
static void put_in_order(const sheet *s, double *values, int width, int count) {
    int falls = values[0] > values[(count - 1) * width];
    for (int r = 1; r < count; r++) {
        double before = values[(r - 1) * width], now = values[r * width];
        if (falls ? now > before : now < before)
            fail("%s:%d: the rows are out of order: %.15g comes after %.15g", s->name, s->rows[s->first + r].line, now,
                 before);
    }
    for (int i = 0; falls && i < count / 2 * width; i++) {
        double *other = values + (count - 1 - i / width) * width + i % width, kept = *other;
        *other = values[i], values[i] = kept;
    }
}

double *csv_parse(char *text, const char *name, const csv_request *want, int *count) {
    sheet s = {name, find_separator(text), NULL, 0, 0};
    int columns[3] = {0}, width = want->width;
    cut_rows(&s, text);
    find_data(&s);
    choose_columns(&s, want, columns);
    char decimal = want->decimal;
    if (!decimal) decimal = find_decimal(&s, columns, width);
    int dates = field_is_date(field_at(s.rows + s.first, columns[0]));
    if (dates && want->time_unit == 0)
        fail("%s:%d: these are dates; say what t counts with \"time_unit = seconds\" (or minutes, "
             "hours, days) in a [table NAME] section",
             name, s.rows[s.first].line);
    if (!dates && want->time_unit != 0)
        fail("%s:%d: time_unit is for dates such as 2024-12-31, and \"%.40s\" is none", name, s.rows[s.first].line,
             field_at(s.rows + s.first, columns[0]));
    *count = s.count - s.first;
    double *values = TAKE(double, *count *width);
    for (int i = 0; i < *count * width; i++) {
        const row *r = s.rows + s.first + i / width;
        const char *field = field_at(r, columns[i % width]);
        const char *fault =
            dates && i % width == 0 ? field_date(field, values + i) : field_number(field, decimal, values + i);
        if (fault) fail("%s:%d: column %d: \"%.40s\" %s", name, r->line, columns[i % width] + 1, field, fault);
        if (s.separator == ',' && r->count > s.rows[s.first].count && values_in(r) == r->count &&
            (!s.first || r->count > s.rows[s.first - 1].count))
            fail("%s:%d: this row has more numbers than the first; is a comma part of a number?", name, r->line);
    }
    put_in_order(&s, values, width, *count);
    for (int r = *count - 1; dates && r >= 0; r--)
        values[r * width] = (values[r * width] - values[0]) / want->time_unit;
    return values;
}
