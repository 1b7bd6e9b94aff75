#include "support/testing.h"

#include <stdlib.h>
#include <string.h>

void testing_assert_between(double value, double low, double high, const char *expression,
                            const char *file, int line)
{
    if (value >= low && value <= high)
        return;
    print_error("%s is %.9g, outside [%.9g, %.9g]\n", expression, value, low, high);
    _fail(file, line);
}

void testing_assert_contains(const char *text, const char *part, const char *file, int line)
{
    if (strstr(text, part))
        return;
    print_error("\"%s\" does not contain \"%s\"\n", text, part);
    _fail(file, line);
}

void *testing_created(void *object, const bxp_error *error)
{
    if (object)
        return object;
    fail_msg("%s", error->message);
    abort(); /* not reached; cmocka does not declare that a failure never returns */
}

void *testing_allocate(size_t count, size_t size)
{
    const bxp_error no_memory = {BXP_ERROR_MEMORY, "out of memory"};
    return testing_created(calloc(count ? count : 1, size), &no_memory);
}
