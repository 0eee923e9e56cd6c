#include "guard.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct holding {
    struct holding *next;
    void (*release)(void *);
    void *object;
} holding;

static holding *holdings; // of all guards, the latest first
static jmp_buf *landing;  // of the innermost guard
static message reason;

static int attempt(void (*job)(void *), void *data) {
    jmp_buf here;
    landing = &here;
    if (setjmp(here)) {
        landing = NULL;
        return 1;
    }
    job(data);
    landing = NULL;
    return 0;
}

int guarded(void (*job)(void *), void *data, message *why) {
    const holding *mark = holdings;
    jmp_buf *outer = landing;
    int failed = attempt(job, data);
    landing = outer;
    while (holdings != mark) {
        holding *last = holdings;
        holdings = last->next;
        last->release(last->object);
        free(last);
    }
    if (failed) *why = reason;
    return failed;
}

void scoped(void (*job)(void *), void *data) {
    message why;
    if (guarded(job, data, &why)) fail("%s", why.text);
}

void fail(const char *pattern, ...) {
    va_list args;
    va_start(args, pattern);
    vsnprintf(reason.text, sizeof reason.text, pattern, args);
    va_end(args);
    longjmp(*landing, 1);
}

void notify(const char *pattern, ...) {
    message line;
    va_list args;
    va_start(args, pattern);
    vsnprintf(line.text, sizeof line.text, pattern, args);
    va_end(args);
    for (char *c = line.text; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 127) *c = '?';
    fflush(stdout);
    fprintf(stderr, "fvdeg: %s\n", line.text);
}

void defer(void (*release)(void *), void *object) {
    holding *item = malloc(sizeof *item);
    if (!item) {
        release(object);
        fail("out of memory");
    }
    *item = (holding){holdings, release, object};
    holdings = item;
}

void *take(size_t count, size_t size) {
    void *block = count <= SIZE_MAX / 2 / size ? calloc(count ? count : 1, size) : NULL;
    if (!block) fail("out of memory");
    defer(free, block);
    return block;
}

// The capacity is not stored: it is the next power of two, and at least 8.
void *extend(void *array, int count, size_t size) {
    if (!array) return take(8, size);
    if (count < 8 || (count & (count - 1))) return array;
    if (count >= 1 << 30) fail("out of memory");
    return memcpy(take(2 * (size_t)count, size), array, (size_t)count * size);
}

char *format(const char *pattern, ...) {
    va_list args;
    va_start(args, pattern);
    size_t size = (size_t)vsnprintf(NULL, 0, pattern, args) + 1;
    va_end(args);
    char *text = take(size, 1);
    va_start(args, pattern);
    vsnprintf(text, size, pattern, args);
    va_end(args);
    return text;
}

void numbers_add(numbers *list, double value) { *APPEND(list->at, list->count) = value; }

static int by_value(const void *a, const void *b) {
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

void numbers_sort(numbers *list) {
    int kept = 1;
    if (!list->count) return;
    qsort(list->at, (size_t)list->count, sizeof(double), by_value);
    for (int i = 1; i < list->count; i++)
        if (list->at[i] != list->at[kept - 1]) list->at[kept++] = list->at[i];
    list->count = kept;
}
