#include "field.h"
#include "text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char digits[] = "0123456789";

int field_looks_like_value(const char *field) {
    field += *field == '-' || *field == '+';
    field += *field == '.' || *field == ',';
    const char *rest = field + strspn(field, "0123456789.,+-eEdD' :/TZ");
    return is_digit(*field) && (!*rest || !strcmp(rest, "UTC"));
}

// Three numbers with the same mark between them, of which the middle one is no group of thousands.
int field_is_date(const char *field) {
    const char *mark = field + strspn(field, digits);
    if (mark == field || !*mark || !strchr("-/.", *mark)) return 0;
    size_t middle = strspn(mark + 1, digits);
    return middle >= 1 && middle <= 2 && mark[middle + 1] == *mark;
}

// Could the mark at this place set thousands apart?
static int may_group(const char *field, const char *mark) {
    field += *field == '-' || *field == '+';
    size_t lead = strspn(field, digits);
    return lead >= 1 && lead <= 3 && *field != '0' && is_digit(mark[-1]) && strspn(mark + 1, digits) == 3 &&
           mark[4] != 'e' && mark[4] != 'E';
}

char field_decimal_mark(const char *field) {
    const char *first = strpbrk(field, ".,"), *last = first;
    if (!first || field_is_date(field) || !field_looks_like_value(field)) return 0;
    for (const char *c = first; c; c = strpbrk(c + 1, ".,")) last = c;
    if (first != last && *first == *last) return *last == '.' ? ',' : '.';
    if (first == last && may_group(field, last)) return 0;
    return *last;
}

const char *field_number(const char *field, char decimal, double *value) {
    char plain[64], *out = plain, *end;
    int past_decimal = 0;
    if (!*field) return "is empty; fill the gap or remove the row";
    if (!field_looks_like_value(field) || strlen(field) >= sizeof plain) return "is not a number";
    if (!decimal && strpbrk(field, ".,"))
        return "may have a decimal mark or a thousands mark; say \"decimal = comma\" or "
               "\"decimal = point\" in a [table NAME] section";
    for (const char *c = field; *c; c++) {
        if (*c == decimal) *out++ = '.', past_decimal = 1;
        else if (strchr("eEdD", *c)) *out++ = 'e';
        else if (is_digit(*c) || *c == '-' || *c == '+') *out++ = *c;
        else if (!strchr(".,' ", *c)) return "is not a number";
        else if (past_decimal || !may_group(field, c))
            return *c == '.' || *c == ',' ? "does not have the decimal mark of the other numbers" : "is not a number";
    }
    *out = 0;
    *value = strtod(plain, &end);
    return *end || !isfinite(*value) ? "is not a number" : NULL;
}

// Reads up to four digits; -1 if there are none.
static int whole(const char **at) {
    int value = is_digit(**at) ? 0 : -1;
    for (int i = 0; i < 4 && is_digit(**at); i++) value = 10 * value + *(*at)++ - '0';
    return value;
}

static int whole_after(const char **at, char mark) {
    if (**at != mark) return -1;
    ++*at;
    return whole(at);
}

// Days in the Gregorian calendar, with years that begin in March so that leap days come last.
static long day_number(int year, int month, int day) {
    long y = year - (month < 3), m = (month + 9) % 12;
    return 365 * y + y / 4 - y / 100 + y / 400 + (153 * m + 2) / 5 + day;
}

// hh:mm[:ss[.s]], then Z or an offset from UTC. NaN if it is something else.
static double time_of_day(const char *at) {
    int hour = whole(&at), minute = whole_after(&at, ':');
    double second = 0;
    if (*at == ':' && is_digit(at[1])) {
        char *end;
        second = strtod(at + 1, &end), at = end;
    }
    if (hour < 0 || hour > 24 || minute < 0 || minute > 59 || second >= 61) return NAN;
    at += *at == ' ';
    if (*at == '+' || *at == '-') {
        int sign = *at++ == '-' ? -1 : 1, zone = whole(&at);
        if (zone < 0) return NAN;
        if (zone >= 100) minute -= sign * (zone / 100 * 60 + zone % 100);
        else minute -= sign * (60 * zone + (*at == ':' ? whole_after(&at, ':') : 0));
    }
    return !*at || same_name(at, "z") || same_name(at, "utc") ? 3600 * hour + 60 * minute + second : NAN;
}

const char *field_date(const char *field, double *seconds) {
    const char *wrong = "is not a date like 2024-12-31 or 2024-12-31 23:59:00";
    if (!field_is_date(field)) return wrong;
    size_t lead = strspn(field, digits);
    char mark = field[lead];
    int year = whole(&field), month = whole_after(&field, mark), day = whole_after(&field, mark);
    if (lead != 4 && (mark != '.' || day < 1000))
        return "may have the day or the month first; write dates like 2024-12-31";
    if (lead != 4) {
        int first = year;
        year = day, day = first;
    }
    if (year < 1 || month < 1 || month > 12 || day < 1 ||
        day_number(year, month, day) >= day_number(year + month / 12, month % 12 + 1, 1))
        return wrong;
    *seconds = 86400.0 * (double)day_number(year, month, day);
    if (*field) *seconds += *field == ' ' || *field == 'T' ? time_of_day(field + 1) : NAN;
    return isnan(*seconds) ? wrong : NULL;
}
