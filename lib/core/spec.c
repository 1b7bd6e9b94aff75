#include "core/spec.h"

#include <ctype.h>
#include <locale.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/memory.h"

/* A host such as a Qt flowgraph may have set a locale with decimal commas. */
static bool scan_decimal(const char **text, double *value)
{
    const locale_t c_locale = newlocale(LC_NUMERIC_MASK, "C", (locale_t)0);
    if (!c_locale)
        return false;
    char *end;
    *value = strtod_l(*text, &end, c_locale);
    freelocale(c_locale);
    const bool found = end != *text;
    *text = end;
    return found;
}

bool bxp_scan_number(const char **text, double *value)
{
    if (!scan_decimal(text, value))
        return false;
    if (**text == '/') {
        double divisor;
        ++*text;
        if (!scan_decimal(text, &divisor) || divisor == 0)
            return false;
        *value /= divisor;
    }
    return isfinite(*value);
}

static char *trim(char *text)
{
    while (isspace((unsigned char)*text))
        text++;
    for (size_t length = strlen(text); length && isspace((unsigned char)text[length - 1]);)
        text[--length] = '\0';
    return text;
}

static const char *find(const bxp_spec *spec, const char *key)
{
    for (size_t i = 0; i < spec->field_count; i++)
        if (strcmp(spec->fields[i].key, key) == 0)
            return spec->fields[i].value;
    return NULL;
}

static void add_field(bxp_spec *spec, char *field)
{
    char *equals = strchr(field, '=');
    if (equals)
        *equals = '\0';
    const char *key = equals ? trim(field) : BXP_SPEC_BARE;
    const char *value = trim(equals ? equals + 1 : field);
    if (!equals && !*value)
        return;
    if (!equals && spec->field_count > 0) {
        bxp_spec_reject(spec, "'%.60s' is not of the form key=value", value);
    } else if (!*value) {
        bxp_spec_reject(spec, "%.60s has no value", key);
    } else if (find(spec, key)) {
        bxp_spec_reject(spec, "%.60s is given twice", key);
    } else if (spec->field_count == BXP_SPEC_MAX_FIELDS) {
        bxp_spec_reject(spec, "more than %d settings", BXP_SPEC_MAX_FIELDS);
    } else {
        spec->fields[spec->field_count].key = key;
        spec->fields[spec->field_count++].value = value;
    }
}

static bxp_status report(const bxp_spec *spec, bxp_error *error)
{
    if (spec->fault.status != BXP_OK && error)
        *error = spec->fault;
    return spec->fault.status;
}

bxp_status bxp_spec_parse(bxp_spec *spec, const char *kind, const char *text, bxp_error *error)
{
    *spec = (bxp_spec){.kind = kind, .name = ""};
    const size_t length = strnlen(text, sizeof spec->text);
    if (length > BXP_SPEC_MAX_LENGTH) {
        bxp_fail(&spec->fault, BXP_ERROR_LIMIT, "the %s spec is longer than %d characters", kind,
                 BXP_SPEC_MAX_LENGTH);
        return report(spec, error);
    }
    char *rest = memcpy(spec->text, text, length);
    spec->name = trim(strsep(&rest, ":"));
    while (rest)
        add_field(spec, strsep(&rest, ","));
    return report(spec, error);
}

void bxp_spec_reject(bxp_spec *spec, const char *format, ...)
{
    if (spec->fault.status != BXP_OK)
        return;
    char reason[sizeof spec->fault.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    bxp_fail(&spec->fault, BXP_ERROR_INVALID, "%s '%.60s': %s", spec->kind, spec->name, reason);
}

static bool is_known(const bxp_spec *spec, const char *key)
{
    for (size_t i = 0; i < spec->known_count; i++)
        if (strcmp(spec->known_keys[i], key) == 0)
            return true;
    return false;
}

const char *bxp_spec_text(bxp_spec *spec, const char *key, const char *fallback)
{
    if (!is_known(spec, key) && spec->known_count < BXP_COUNT_OF(spec->known_keys))
        spec->known_keys[spec->known_count++] = key;
    const char *value = find(spec, key);
    return value ? value : fallback;
}

bool bxp_spec_has(bxp_spec *spec, const char *key)
{
    return bxp_spec_text(spec, key, NULL) != NULL;
}

void bxp_spec_require(bxp_spec *spec, const char *key)
{
    if (!bxp_spec_has(spec, key))
        bxp_spec_reject(spec, "%s is missing", key);
}

static bool read_in_range(const char *text, double least, double most, double *value)
{
    return bxp_scan_number(&text, value) && !*text && *value >= least && *value <= most;
}

double bxp_spec_number(bxp_spec *spec, const char *key, double fallback, double least, double most)
{
    const char *text = bxp_spec_text(spec, key, NULL);
    double value;
    if (!text)
        return fallback;
    if (read_in_range(text, least, most, &value))
        return value;
    bxp_spec_reject(spec, "%s must be a number from %g to %g, not '%.60s'", key, least, most, text);
    return fallback;
}

int64_t bxp_spec_integer(bxp_spec *spec, const char *key, int64_t fallback, int64_t least,
                         int64_t most)
{
    const int64_t exact_in_double = (INT64_C(1) << 53) - 1;
    most = BXP_MIN(most, exact_in_double);
    const char *text = bxp_spec_text(spec, key, NULL);
    double value;
    if (!text)
        return fallback;
    if (read_in_range(text, (double)least, (double)most, &value) && value == floor(value))
        return (int64_t)value;
    bxp_spec_reject(spec, "%s must be a whole number from %lld to %lld, not '%.60s'", key,
                    (long long)least, (long long)most, text);
    return fallback;
}

static void join(char *list, size_t capacity, const char *const *words, size_t count)
{
    size_t length = 0;
    list[0] = '\0';
    for (size_t i = 0; i < count && length < capacity; i++)
        length += (size_t)snprintf(list + length, capacity - length, i ? ", %s" : "%s", words[i]);
}

int bxp_spec_choice(bxp_spec *spec, const char *key, int fallback, const char *const *choices)
{
    const char *text = bxp_spec_text(spec, key, NULL);
    if (!text)
        return fallback;
    size_t count = 0;
    for (; choices[count]; count++)
        if (strcmp(choices[count], text) == 0)
            return (int)count;
    char list[512];
    join(list, sizeof list, choices, count);
    bxp_spec_reject(spec, "%s must be one of %s, not '%.60s'", key, list, text);
    return fallback;
}

bxp_status bxp_spec_finish(bxp_spec *spec, bxp_error *error)
{
    for (size_t i = 0; i < spec->field_count; i++) {
        const char *key = spec->fields[i].key;
        if (is_known(spec, key))
            continue;
        char list[512];
        join(list, sizeof list, spec->known_keys, spec->known_count);
        bxp_spec_reject(spec, "unknown setting '%.60s'; it takes %s",
                        strcmp(key, BXP_SPEC_BARE) == 0 ? spec->fields[i].value : key,
                        spec->known_count ? list : "none");
    }
    return report(spec, error);
}
