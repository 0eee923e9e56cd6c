// Names from the user's files, made safe for where they go.
#ifndef MARKUP_H
#define MARKUP_H

const char *as_markup(const char *text); // for HTML, SVG and XML, in text or in attributes
const char *as_key(const char *text);    // letters, digits and _ only: for summaries and CSV headings
int text_width(const char *text);        // in characters

#endif
