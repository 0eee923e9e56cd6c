#include "text.h"
#include "guard.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_NAME = 48 };

int is_digit(char c) { return c >= '0' && c <= '9'; }
static int lower(char c) { return c >= 'A' && c <= 'Z' ? c + 32 : (unsigned char)c; }
int is_letter(char c) { return (lower(c) >= 'a' && lower(c) <= 'z') || c == '_' || (c & 0x80); }

long text_next(const char **at) {
    static const long least[] = {0, 0x80, 0x800, 0x10000};
    const unsigned char *s = (const unsigned char *)(*at)++;
    if (*s < 0x80) return *s;
    if (*s < 0xC2 || *s > 0xF4) return -1;
    int more = *s >= 0xF0 ? 3 : *s >= 0xE0 ? 2 : 1;
    long code = *s & (0x3F >> more);
    for (int i = 1; i <= more; i++) {
        if ((s[i] & 0xC0) != 0x80) return -1;
        code = code << 6 | (s[i] & 0x3F);
    }
    if (code < least[more] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return -1;
    *at += more;
    return code;
}

static char *put_utf8(char *out, long code) {
    int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    *out++ = (char)(more ? (0xFF80 >> more & 0xFF) | code >> 6 * more : code);
    while (more--) *out++ = (char)(0x80 | (code >> 6 * more & 0x3F));
    return out;
}

typedef struct {
    const char *at, *end;
    int width, big_endian; // of a code unit
} decoder;

static long next_unit(decoder *d) {
    unsigned long unit = 0;
    for (int i = 0; i < d->width; i++) unit = unit << 8 | (unsigned char)d->at[d->big_endian ? i : d->width - 1 - i];
    d->at += d->width;
    return unit > 0x10FFFF ? 0xFFFD : (long)unit;
}

// A byte that is not UTF-8 is taken as Windows-1252. Numbers and keys are ASCII in every code page,
// so a wrong guess can only spoil a label.
static long next_code(decoder *d) {
    static const unsigned short windows[32] = {0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021,
                                               0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD,
                                               0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                               0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    if (d->width == 1) {
        unsigned char byte = (unsigned char)*d->at;
        long code = text_next(&d->at);
        return code >= 0 ? code : byte < 0xA0 ? windows[byte & 31] : byte;
    }
    long code = next_unit(d);
    if (code < 0xD800 || code >= 0xE000) return code;
    long low = code < 0xDC00 && d->end - d->at >= d->width ? next_unit(d) : 0;
    return low >= 0xDC00 && low < 0xE000 ? 0x10000 + ((code - 0xD800) << 10) + low - 0xDC00 : 0xFFFD;
}

// By the byte-order mark, or else by where the first character has its zero bytes.
static decoder detect(const char *s, size_t size) {
    decoder d = {s, s + size, 1, 0};
    if (size >= 4 && !s[0] && !s[1]) d.width = 4, d.big_endian = 1;
    else if (size >= 4 && !s[2] && !s[3]) d.width = 4;
    else if (size >= 2 && (!s[0] || !memcmp(s, "\xFE\xFF", 2))) d.width = 2, d.big_endian = 1;
    else if (size >= 2 && (!s[1] || !memcmp(s, "\xFF\xFE", 2))) d.width = 2;
    return d;
}

// The ASCII character that a word processor has replaced; -1 for one that is invisible.
static long plain(long c) {
    if (c == 0xFEFF || c == 0x1A || c == 0xAD || c == 0x200B || c == 0x200E || c == 0x200F) return -1;
    if (c == 0xA0 || c == '\f' || c == 0x202F || c == 0x3000 || (c >= 0x2000 && c <= 0x200A)) return ' ';
    if (c == 0x2212 || (c >= 0x2010 && c <= 0x2013)) return '-';
    if (c == 0x2018 || c == 0x2019) return '\'';
    if (c >= 0x201C && c <= 0x201E) return '"';
    if (c >= 0xFF01 && c <= 0xFF5E) return c - 0xFEE0;
    return c == '\r' || c == 0x85 || c == 0x2028 ? '\n' : c;
}

char *text_decode(const void *bytes, size_t size, const char *name) {
    decoder d = detect(text_copy(bytes, size), size);
    char *text = take(size + 1, 3), *out = text;
    int line = 1;
    for (long previous = 0; d.end - d.at >= d.width;) {
        long code = next_code(&d), c = previous == '\r' && code == '\n' ? -1 : plain(code);
        previous = code;
        if (c < 0) continue;
        if (c < ' ' && c != '\n' && c != '\t')
            fail("%s:%d: this is not a text file (it has the control character %ld); save it as "
                 "plain text or CSV",
                 name, line, c);
        line += c == '\n';
        out = put_utf8(out, c);
    }
    return text;
}

static void close_file(void *file) { fclose(file); }

// Letters beyond ASCII come singly or in pairs in western text, and in runs in other code pages.
static int is_other_code_page(const char *at, size_t size) {
    int run = 0, invalid = 0;
    for (const char *end = at + size; at < end && *at;) {
        long code = text_next(&at);
        run = code < 0 || code > 127 ? run + 1 : 0;
        invalid = run && (invalid || code < 0);
        if (invalid && run > 3) return 1;
    }
    return 0;
}

char *text_read(const char *path) {
    FILE *file = fopen(path, "rb");
    char *bytes = NULL;
    size_t size = 0;
    if (!file) fail("cannot read %s: %s", path, strerror(errno));
    defer(close_file, file);
    for (size_t room = 1 << 14; !feof(file); room *= 4) {
        if (size >= TEXT_MAX_BYTES) fail("%s has %d MB or more", path, TEXT_MAX_BYTES >> 20);
        bytes = memcpy(take(room, 1), bytes ? bytes : "", size);
        size += fread(bytes + size, 1, room - size, file);
        if (ferror(file)) fail("cannot read %s: %s", path, strerror(errno));
    }
    if (!bytes) return take(1, 1);
    char *text = text_decode(bytes, size, path);
    if (detect(bytes, size).width == 1 && is_other_code_page(bytes, size))
        notify("note: %s is not UTF-8 and was read as Windows-1252; if its labels look wrong, save it "
               "as UTF-8",
               path);
    return text;
}

char *text_copy(const char *start, size_t length) { return memcpy(take(length + 1, 1), start, length); }

char *text_line(char **rest) {
    char *line = *rest, *end = line + strcspn(line, "\n");
    if (!*line) return NULL;
    *rest = end + (*end != 0);
    *end = 0;
    return line;
}

char *text_trim(char *text) {
    text += strspn(text, " \t");
    char *end = text + strlen(text);
    while (end > text && (end[-1] == ' ' || end[-1] == '\t')) *--end = 0;
    return text;
}

char *text_unquote(char *text) {
    text = text_trim(text);
    char *close = *text == '"' || *text == '\'' ? strchr(text + 1, *text) : NULL;
    if (!close || close[1]) return text;
    *close = 0;
    return text_trim(text + 1);
}

int text_ends_with(const char *text, const char *ending) {
    size_t n = strlen(text), m = strlen(ending);
    for (size_t i = 1; i <= m; i++)
        if (i > n || lower(text[n - i]) != lower(ending[m - i])) return 0;
    return 1;
}

const char *path_name(const char *path) {
    for (const char *c = path; *c; c++)
        if (*c == '/' || *c == '\\') path = c + 1;
    return path;
}

char *path_beside(const char *file, const char *path) {
    int absolute = *path == '/' || *path == '\\' || (is_letter(*path) && path[1] == ':');
    char *joined = format("%.*s%s", absolute ? 0 : (int)(path_name(file) - file), file, path);
    for (char *c = joined + strlen(joined) - strlen(path); *c; c++)
        if (*c == '\\') *c = '/';
    return joined;
}

static int is_filler(char c) { return c == ' ' || c == '\t' || c == '-' || c == '_'; }

static int same_span(const char *a, const char *end, const char *b) {
    for (;; a++, b++) {
        while (a < end && is_filler(*a)) a++;
        while (is_filler(*b)) b++;
        if (a == end || !*b) return a == end && !*b;
        if (lower(*a) != lower(*b)) return 0;
    }
}

int same_name(const char *a, const char *b) { return same_span(a, a + strlen(a), b); }

int name_index(const char *list, const char *name) {
    for (int index = 0; *list;) {
        const char *end = list + strcspn(list, "| ");
        if (same_span(list, end, name)) return index;
        index += *end == ' ';
        list = end + (*end != 0);
    }
    return -1;
}

char *name_at(const char *list, int index) {
    for (; index > 0 && *list; list++) index -= *list == ' ';
    return *list ? text_copy(list, strcspn(list, "| ")) : NULL;
}

// Insertions, deletions, replacements and swaps of neighbours (Damerau 1964).
int name_distance(const char *a, const char *b) {
    int d[LONGEST_NAME + 1][LONGEST_NAME + 1], last = 0;
    for (int i = 0; i <= LONGEST_NAME && (!i || a[i - 1]); i++) {
        for (int j = 0; j <= LONGEST_NAME && (!j || b[j - 1]); j++) {
            int best = i && j ? d[i - 1][j - 1] + (lower(a[i - 1]) != lower(b[j - 1])) : i + j;
            if (i && d[i - 1][j] < best) best = d[i - 1][j] + 1;
            if (j && d[i][j - 1] < best) best = d[i][j - 1] + 1;
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] && d[i - 2][j - 2] < best)
                best = d[i - 2][j - 2] + 1;
            last = d[i][j] = best;
        }
    }
    return last;
}

int name_is_near(const char *known, const char *typed) { return 2 * name_distance(known, typed) <= (int)strlen(typed); }

char *name_nearest(const char *list, const char *name) {
    int best = 0, least = 1000, index = 0;
    for (const char *at = list; *at;) {
        const char *end = at + strcspn(at, "| ");
        const char *candidate = text_copy(at, (size_t)(end - at));
        // Letters that match count for a little, or every short name would be near a short typo.
        int distance = 3 * name_distance(candidate, name) - (int)strlen(candidate);
        if (distance < least) least = distance, best = index;
        index += *end == ' ';
        at = end + (*end != 0);
    }
    return name_at(list, best);
}

char *name_summary(const char *list) {
    char *summary = take(strlen(list) + 1, 2), *out = summary;
    for (int synonym = 0; *list; list++) {
        if (*list == ' ') *out++ = ',', synonym = 0;
        synonym |= *list == '|';
        if (!synonym) *out++ = *list;
    }
    return summary;
}
