// Failure and memory. Work runs inside guarded(), which owns all that the work takes and is where
// fail() returns to, so no other file frees anything or passes errors along.
#ifndef GUARD_H
#define GUARD_H

#include <stddef.h>

#ifdef __GNUC__
#define NO_RETURN __attribute__((noreturn))
#define NEVER_NULL __attribute__((returns_nonnull))
#define LIKE_PRINTF(at) __attribute__((format(__printf__, at, (at) + 1)))
#else
#define NO_RETURN
#define NEVER_NULL
#define LIKE_PRINTF(at)
#endif

#define LENGTH(array) ((int)(sizeof(array) / sizeof((array)[0])))

typedef struct {
    char text[1024];
} message;

// Runs job(data), then releases what it took. Returns 0, or 1 with the reason in why.
int guarded(void (*job)(void *), void *data, message *why);
// The same, but a failure goes on to the enclosing guard.
void scoped(void (*job)(void *), void *data);
NO_RETURN LIKE_PRINTF(1) void fail(const char *pattern, ...);
// Prints "fvdeg: " and a line on standard error, with control characters made harmless.
LIKE_PRINTF(1) void notify(const char *pattern, ...);

// Has release(object) called when the innermost guard ends, the latest first.
void defer(void (*release)(void *), void *object);
NEVER_NULL void *take(size_t count, size_t size); // zeroed
// Room for one more item after count, in an array that only this function has enlarged.
NEVER_NULL void *extend(void *array, int count, size_t size);
NEVER_NULL LIKE_PRINTF(1) char *format(const char *pattern, ...);

#define TAKE(type, count) ((type *)take((size_t)(count), sizeof(type)))
// Appends an item to the array and is worth its address.
#define APPEND(array, count) ((array) = extend(array, count, sizeof *(array)), &(array)[(count)++])

typedef struct {
    double *at;
    int count;
} numbers;

void numbers_add(numbers *list, double value);
void numbers_sort(numbers *list); // increasing, each value once

#endif
