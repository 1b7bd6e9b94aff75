#include "channel/number_list.h"

#include <math.h>
#include <string.h>

#include "core/error.h"
#include "core/memory.h"
#include "core/spec.h"

static const char *skip_spaces(const char *text)
{
    return text + strspn(text, " \t\r\n");
}

/* A signed number, an imaginary one, or "j" alone. */
static bool scan_term(const char **text, double *value, bool *imaginary)
{
    const double sign = **text == '-' ? -1 : 1;
    const char *next = skip_spaces(*text + (**text == '-' || **text == '+'));
    *value = 1;
    if (*next != 'j' && *next != 'i' && !bxp_scan_number(&next, value))
        return false;
    *value *= sign;
    *imaginary = *next == 'j' || *next == 'i';
    *text = skip_spaces(next + *imaginary);
    return fabs(*value) <= 1e30;
}

/* Python prints complex numbers in brackets, so those are allowed. */
static bool scan_complex(const char **text, bxp_cf32 *number)
{
    *text = skip_spaces(*text);
    const bool bracketed = **text == '(';
    *text += bracketed;
    double first, second = 0;
    bool imaginary;
    if (!scan_term(text, &first, &imaginary))
        return false;
    *number = imaginary ? (bxp_cf32){0, (float)first} : (bxp_cf32){(float)first, 0};
    if (!imaginary && (**text == '+' || **text == '-')) {
        if (!scan_term(text, &second, &imaginary) || !imaginary)
            return false;
        number->im = (float)second;
    }
    if (bracketed && **text != ')')
        return false;
    *text = skip_spaces(*text + bracketed);
    return **text == ',' || **text == ';' || !**text;
}

bool bxp_number_list_is_empty(const char *text)
{
    return !text || !*skip_spaces(text);
}

bxp_status bxp_number_list_read(const char *text, bxp_number_list *list, bxp_error *error)
{
    list->count = list->columns = 0;
    for (size_t column = 1;; column++, text++) {
        const char *start = text;
        if (list->count == list->capacity)
            return bxp_fail(error, BXP_ERROR_LIMIT, "there may be at most %zu %ss", list->capacity,
                            list->noun);
        bxp_cf32 *number = &list->numbers[list->count++];
        if (!scan_complex(&text, number) || (list->is_real && number->im != 0) ||
            (*text == ';' && !list->has_rows))
            return bxp_fail(error, BXP_ERROR_INVALID,
                            "%ss must be numbers such as %s, but %s %zu is '%.*s'", list->noun,
                            list->example, list->noun, list->count,
                            (int)BXP_MIN(strcspn(start, list->has_rows ? ",;" : ","), 60), start);
        if (*text == ',')
            continue;
        if (list->columns && column != list->columns)
            return bxp_fail(error, BXP_ERROR_INVALID,
                            "the first row has %zu %ss, but another has %zu", list->columns,
                            list->noun, column);
        list->columns = column;
        column = 0;
        if (!*text)
            return BXP_OK;
    }
}
