// What differs between operating systems: terminals, interrupts, and replacing a file safely.
#ifndef SYSTEM_H
#define SYSTEM_H

#include <stdio.h>

int is_terminal(FILE *stream);

// After this, the first Ctrl-C or SIGTERM only sets was_interrupted; the second ends the program.
void catch_interrupts(void);
int was_interrupted(void);

// Has write(file, data) fill a temporary file, which replaces path only when all is written.
// "-" is standard output; devices and pipes are written directly.
void write_file(const char *path, void (*write)(FILE *, void *), void *data);
// Fails now if write_file could not even begin.
void check_writable(const char *path);

#endif
