// Text as people save it: any common encoding and line ending in, plain UTF-8 out. Also the
// forgiving comparison of names.
#ifndef TEXT_H
#define TEXT_H

#include <stddef.h>

#define TEXT_MAX_BYTES (64 << 20)

// Decodes UTF-8, UTF-16, UTF-32 or Windows-1252. Lines then end in \n, and typographic spaces,
// quotes and minus signs are ASCII. name is for messages.
char *text_decode(const void *bytes, size_t size, const char *name);
char *text_read(const char *path);
// The code point at *at, which moves on; -1, and one byte on, where it is not UTF-8.
long text_next(const char **at);

char *text_copy(const char *start, size_t length);
char *text_line(char **rest); // cuts off the next line; null at the end
char *text_trim(char *text);  // in place
char *text_unquote(char *text);
int text_ends_with(const char *text, const char *ending); // in any letter case
// The path as seen from the folder of another file.
char *path_beside(const char *file, const char *path);
const char *path_name(const char *path); // without its folder

int is_digit(char c);
int is_letter(char c); // or an underscore, or part of a character beyond ASCII

// Equal but for letter case, spaces, hyphens and underscores.
int same_name(const char *a, const char *b);
// A name list is "name|synonym|synonym other|synonym": entries apart by spaces.
// Returns the index of the entry that has this name, or -1.
int name_index(const char *list, const char *name);
char *name_at(const char *list, int index);             // the entry's first name; null past the end
char *name_nearest(const char *list, const char *name); // the first name of the closest entry
char *name_summary(const char *list);                   // the first names, with commas
int name_is_near(const char *known, const char *typed); // so that a slip of the hand may explain it
int name_distance(const char *a, const char *b);        // edits from one to the other

#endif
