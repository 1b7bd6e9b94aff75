/* What every unit test includes: cmocka, and a few assertions that it lacks. */
#ifndef BOXPLUS_TESTS_TESTING_H
#define BOXPLUS_TESTS_TESTING_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <boxplus/core.h>

#define assert_near(value, expected, tolerance)                                                    \
    testing_assert_between(value, (double)(expected) - (tolerance),                                \
                           (double)(expected) + (tolerance), #value, __FILE__, __LINE__)
#define assert_between(value, low, high)                                                           \
    testing_assert_between(value, low, high, #value, __FILE__, __LINE__)
#define assert_contains(text, part) testing_assert_contains(text, part, __FILE__, __LINE__)

void testing_assert_between(double value, double low, double high, const char *expression,
                            const char *file, int line);
void testing_assert_contains(const char *text, const char *part, const char *file, int line);

/* Gives `object` back, or fails the test with the message in `error` if it is NULL. */
void *testing_created(void *object, const bxp_error *error) __attribute__((returns_nonnull));

/* Zeroed memory, or a failed test. Release it with free(). */
void *testing_allocate(size_t count, size_t size) __attribute__((returns_nonnull));

#endif
