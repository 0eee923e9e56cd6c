// The sections and keys that a case file may have.
#ifndef KEYS_H
#define KEYS_H

typedef enum {
    SECTION_MESH,
    SECTION_EQUATION,
    SECTION_TWO_PHASE,
    SECTION_SCHEME,
    SECTION_TIME,
    SECTION_OUTPUT,
    SECTION_CONVERGE,
    SECTION_PARAMETERS,
    SECTION_MATERIAL, // this kind and those after it have a name
    SECTION_BOUNDARY,
    SECTION_TABLE,
    SECTION_POINT,
    SECTION_CONTACT,
    SECTION_KINDS
} section_kind;

// Name lists, as in text.h.
extern const char section_names[], coordinate_names[];
const char *keys_of(section_kind kind);

// Do the two keys say the same thing in different ways, so that only one can hold?
int keys_are_rivals(section_kind kind, const char *a, const char *b);

#endif
