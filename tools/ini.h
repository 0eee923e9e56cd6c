// A case file as sections of keys and values, with the command line's overrides put in. Keys are
// checked and given their main spelling; values stay text.
#ifndef INI_H
#define INI_H

#include "keys.h"
#include "parse.h"

#define INI_MAX_ITEMS 2000 // sections in a file, and keys in a section

typedef struct ini ini;

typedef struct {
    const char *key, *value;
    const char *place; // "dam.ini:12: phi"
    int is_override;
    ini *file;
    const char *written; // the value before names_define has changed it
} entry;

typedef struct {
    section_kind kind;
    const char *name, *place; // name is "" for the kinds that have none
    entry *entries;
    int count;
} section;

struct ini {
    const char *path;
    section *sections;
    int count;
    glossary names;                  // what formulas may use; filled in by names_define
    const char *coordinate_users[3]; // the place of the first formula in x, y and z, or null
    int is_sealed;                   // nonzero: it may not name other files
};

ini *ini_parse(char *text, const char *path); // cuts up the text
// "section.key=value". It replaces the key and its rivals; with no value it removes the key.
void ini_override(ini *file, const char *assignment);

const section *ini_section(const ini *file, section_kind kind); // the first of its kind, or null
// Null if the key is not given. The section may be null.
const entry *section_get(const section *s, const char *key);
const entry *ini_get(const ini *file, section_kind kind, const char *key);
const entry *section_need(const section *s, const char *key);
int entry_is_off(const entry *e); // false, no, off or none

#define EACH_SECTION(s, file, wanted)                                                                                  \
    for (const section *(s) = (file)->sections; (s) != (file)->sections + (file)->count; (s)++)                        \
        if ((s)->kind == (wanted))

#endif
