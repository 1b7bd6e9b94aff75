#include "design/degrees.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <boxplus/code.h>

#include "core/memory.h"

enum { MILLION = 1000000 }; /* a spec has six decimals */

void bxp_profile_append(bxp_profile *profile, uint32_t degree, double fraction)
{
    if (fraction <= 0)
        return;
    if (profile->count && profile->degree[profile->count - 1] == degree) {
        profile->fraction[profile->count - 1] += fraction;
    } else if (profile->count < BXP_PROFILE_MAX_TERMS) {
        profile->degree[profile->count] = degree;
        profile->fraction[profile->count++] = fraction;
    }
}

double bxp_nodes_per_edge(const bxp_profile *edges)
{
    double sum = 0;
    for (uint32_t i = 0; i < edges->count; i++)
        sum += edges->fraction[i] / edges->degree[i];
    return sum;
}

bxp_profile bxp_concentrated_degrees(double mean)
{
    const double lower = floor(mean + 1e-9), heavier = mean - lower > 1e-9 ? mean - lower : 0;
    const double heavier_edges = heavier * (lower + 1) / mean;
    bxp_profile edges = {0};
    bxp_profile_append(&edges, (uint32_t)lower, 1 - heavier_edges);
    bxp_profile_append(&edges, (uint32_t)lower + 1, heavier_edges);
    return edges;
}

double bxp_degrees_rate(const bxp_degrees *degrees)
{
    return 1 - bxp_nodes_per_edge(&degrees->rho) / bxp_nodes_per_edge(&degrees->lambda);
}

__attribute__((format(printf, 3, 4))) static size_t print(char *text, size_t size,
                                                          const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const size_t length = (size_t)vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return BXP_MIN(length, size - 1);
}

/* From integers, since the caller's locale may write a comma for the point. */
static size_t print_fraction(char *text, size_t size, double fraction)
{
    const long millionths = lround(fraction * MILLION);
    long decimals = millionths % MILLION;
    int digits = 6;
    for (; digits > 1 && decimals % 10 == 0; digits--)
        decimals /= 10;
    return print(text, size, "%ld.%0*ld", millionths / MILLION, digits, decimals);
}

size_t bxp_profile_print(const bxp_profile *profile, char *text, size_t size)
{
    if (profile->count == 1)
        return print(text, size, "%u", profile->degree[0]);
    size_t length = 0;
    for (uint32_t i = 0; i < profile->count; i++) {
        if (profile->fraction[i] * MILLION < 0.5)
            continue;
        length += print(text + length, size - length, length ? "+%u:" : "%u:", profile->degree[i]);
        length += print_fraction(text + length, size - length, profile->fraction[i]);
    }
    return length;
}

void bxp_degrees_print(const bxp_degrees *degrees, size_t n, char *text, size_t size)
{
    size_t length = print(text, size, "ldpc:n=%zu,rate=", n);
    length += print_fraction(text + length, size - length, bxp_degrees_rate(degrees));
    length += print(text + length, size - length, ",lambda=");
    length += bxp_profile_print(&degrees->lambda, text + length, size - length);
    length += print(text + length, size - length, ",rho=");
    bxp_profile_print(&degrees->rho, text + length, size - length);
}

bxp_status bxp_degrees_publish(const bxp_degrees *degrees, size_t n, char *text, size_t size,
                               bxp_error *error)
{
    bxp_degrees_print(degrees, n, text, size);
    bxp_code *code = bxp_code_create(text, NULL);
    if (!code) {
        print(text + strlen(text), size - strlen(text), ",girth=4");
        code = bxp_code_create(text, error);
    }
    const bxp_status status = code ? BXP_OK : BXP_ERROR_INVALID;
    bxp_code_destroy(code);
    return status;
}
