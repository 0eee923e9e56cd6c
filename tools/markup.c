#include "markup.h"
#include "guard.h"
#include "text.h"

#include <stdio.h>
#include <string.h>

// Beyond ASCII too, characters become references, so the result is right in any encoding.
const char *as_markup(const char *text) {
    char *safe = take(strlen(text) + 1, 8), *out = safe;
    while (*text) {
        long c = text_next(&text);
        if (c < ' ' || (c >= 127 && c < 160) || c == 0xFFFE || c == 0xFFFF) c = 0xFFFD;
        if (c < 127 && !strchr("<>&\"'", (int)c)) *out++ = (char)c;
        else out += sprintf(out, "&#%ld;", c);
    }
    return safe;
}

const char *as_key(const char *text) {
    char *safe = take(strlen(text) + 1, 1), *out = safe;
    while (*text) {
        const char *start = text;
        if (text_next(&text) < 160 && (!(is_letter(*start) || is_digit(*start)) || *start & 0x80)) *out++ = '_';
        else
            while (start < text) *out++ = *start++;
    }
    return safe;
}

int text_width(const char *text) {
    int width = 0;
    for (; *text; width++) text_next(&text);
    return width;
}
