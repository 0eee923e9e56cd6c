// What differs between operating systems: terminals, interrupts, and replacing a file safely.
#ifndef SYSTEM_H
#define SYSTEM_H

#include <stdio.h>

int is_terminal(FILE *stream);

enum { EXIT_INTERRUPTED = 130 };

// After this, Ctrl-C or SIGTERM ends the program with EXIT_INTERRUPTED, and leaves no temporary file.
void catch_interrupts(void);
// After this, the first of them only sets was_interrupted.
void put_off_interrupts(void);
int was_interrupted(void);

int same_file(const char *a, const char *b); // both name one regular file that exists

// Has write(file, data) fill a temporary file, which replaces path only when all is written.
// "-" is standard output; devices and pipes are written directly.
void write_file(const char *path, void (*write)(FILE *, void *), void *data);
// Fails now if write_file could not even begin.
void check_writable(const char *path);

#endif
