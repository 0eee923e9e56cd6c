#define _XOPEN_SOURCE 700
#include "system.h"
#include "guard.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#ifdef _WIN32
#include <io.h>
#include <process.h>
#include <windows.h>
#else
#include <unistd.h>
#endif

int is_terminal(FILE *stream) { return isatty(fileno(stream)); }

static volatile sig_atomic_t patient, interrupted;
static const char *volatile unfinished; // the temporary file that is being written

static void on_interrupt(int number) {
    static const char last_words[] = "fvdeg: interrupted\n";
    signal(number, on_interrupt);
    if (patient && !interrupted++) return;
    if (unfinished) unlink(unfinished);
    (void)!write(2, last_words, sizeof last_words - 1);
    _exit(EXIT_INTERRUPTED);
}

void catch_interrupts(void) {
    if (signal(SIGINT, on_interrupt) == SIG_IGN) signal(SIGINT, SIG_IGN);
    signal(SIGTERM, on_interrupt);
#ifdef SIGXFSZ
    signal(SIGXFSZ, SIG_IGN); // a file that grows too large is then a failed write like any other
#endif
}

void put_off_interrupts(void) { patient = 1; }
int was_interrupted(void) { return interrupted; }

int same_file(const char *a, const char *b) {
    struct stat first, second;
    if (stat(a, &first) || stat(b, &second) || !S_ISREG(first.st_mode)) return 0;
    if (!first.st_ino) return !strcmp(a, b); // Windows does not number its files
    return first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

// The file that a link leads to, so that the link itself stays.
static const char *final_path(const char *path) {
#ifndef _WIN32
    char *real = realpath(path, NULL);
    if (real) {
        defer(free, real);
        return real;
    }
#endif
    return path;
}

static int replace(const char *from, const char *to) {
#ifdef _WIN32
    errno = EACCES;
    return !MoveFileExA(from, to, MOVEFILE_REPLACE_EXISTING);
#else
    struct stat old;
    if (!stat(to, &old)) chmod(from, old.st_mode & 0777);
    return rename(from, to);
#endif
}

typedef struct {
    const char *path;
    void (*write)(FILE *, void *); // null: only try to begin
    void *data;
    FILE *file;
    const char *temporary;
} writing;

static void abandon(void *job) {
    writing *w = job;
    if (w->file) fclose(w->file);
    if (w->temporary) remove(w->temporary);
    unfinished = NULL;
}

static NO_RETURN void cannot_write(const writing *w, int code) {
    fail("cannot write %s: %s", w->path, strerror(code ? code : EIO));
}

static void write_now(void *job) {
    writing *w = job;
    struct stat status;
    int exists = !stat(w->path, &status);
    if (exists && S_ISDIR(status.st_mode)) cannot_write(w, EISDIR);
    if (exists && access(w->path, W_OK)) cannot_write(w, errno);
    int direct = exists && (!S_ISREG(status.st_mode) || !strncmp(w->path, "/dev/std", 8));
    if (direct && !w->write) return;
    const char *target = direct ? w->path : final_path(w->path);
    if (!direct) w->temporary = format("%s.%d.part", target, (int)getpid());
    defer(abandon, w);
    unfinished = w->temporary;
    w->file = fopen(direct ? target : w->temporary, direct ? "ab" : "wb");
    if (!w->file) cannot_write(w, errno);
    if (!w->write) return;
    w->write(w->file, w->data);
    if (fflush(w->file) || ferror(w->file)) cannot_write(w, errno);
    int failed = fclose(w->file);
    w->file = NULL;
    if (failed || (!direct && replace(w->temporary, target))) cannot_write(w, errno);
    w->temporary = NULL;
}

void write_file(const char *path, void (*write)(FILE *, void *), void *data) {
    writing w = {path, write, data, NULL, NULL};
    fflush(stdout);
    if (strcmp(path, "-") != 0) scoped(write_now, &w);
    else if (write) write(stdout, data);
}

void check_writable(const char *path) { write_file(path, NULL, NULL); }
