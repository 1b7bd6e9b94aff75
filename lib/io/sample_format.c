#include "io/sample_format.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include <volk/volk.h>

#include "core/memory.h"

enum { BLOCK = 512 }; /* samples limited at a time, on the stack */

static const struct {
    const char *name;
    bxp_sample_format format;
} names[] = {
    {"cf32", {'f', 4, false}},    {"fc32", {'f', 4, false}},    {"cfile", {'f', 4, false}},
    {"cf64", {'f', 8, false}},    {"fc64", {'f', 8, false}},    {"sc16", {'i', 2, false}},
    {"cs16", {'i', 2, false}},    {"ci16", {'i', 2, false}},    {"sc8", {'i', 1, false}},
    {"cs8", {'i', 1, false}},     {"ci8", {'i', 1, false}},     {"cu8", {'u', 1, false}},
    {"ci8_le", {'i', 1, false}},  {"cu8_le", {'u', 1, false}},  {"cf32_le", {'f', 4, false}},
    {"cf32_be", {'f', 4, true}},  {"cf64_le", {'f', 8, false}}, {"cf64_be", {'f', 8, true}},
    {"ci32_le", {'i', 4, false}}, {"ci32_be", {'i', 4, true}},  {"ci16_le", {'i', 2, false}},
    {"ci16_be", {'i', 2, true}},  {"cu32_le", {'u', 4, false}}, {"cu32_be", {'u', 4, true}},
    {"cu16_le", {'u', 2, false}}, {"cu16_be", {'u', 2, true}},
};

bool bxp_sample_format_parse(const char *name, bxp_sample_format *format)
{
    for (size_t i = 0; i < BXP_COUNT_OF(names); i++) {
        if (strcasecmp(name, names[i].name) == 0) {
            *format = names[i].format;
            return true;
        }
    }
    return false;
}

void bxp_sample_format_datatype(bxp_sample_format format, char name[BXP_DATATYPE_CAPACITY])
{
    const char *order = format.big_endian ? "_be" : "_le";
    snprintf(name, BXP_DATATYPE_CAPACITY, "c%c%u%s", format.type, 8 * format.width,
             format.width == 1 ? "" : order);
}

static bool is_host_type(bxp_sample_format format, char type, unsigned width)
{
    return format.type == type && format.width == width &&
           (width == 1 || format.big_endian == BXP_NATIVE_CF32.big_endian);
}

bool bxp_sample_format_is_native(bxp_sample_format format)
{
    return is_host_type(format, 'f', sizeof(float));
}

static uint64_t sign_bit(bxp_sample_format format)
{
    return (UINT64_C(1) << 8 * format.width) / 2;
}

/* An unsigned format's zero lies midway between two codes, so its scale is symmetric too. */
static double full_scale(bxp_sample_format format)
{
    return (double)sign_bit(format) - (format.type == 'u' ? 0.5 : 1);
}

typedef union float_bits {
    float as_float;
    double as_double;
    uint32_t narrow;
    uint64_t wide;
} float_bits;

static float decode_value(bxp_sample_format format, const uint8_t *stored)
{
    const uint64_t bits = bxp_load_integer(stored, format.width, format.big_endian);
    if (format.type == 'f')
        return format.width == 4 ? (float_bits){.narrow = (uint32_t)bits}.as_float
                                 : (float)(float_bits){.wide = bits}.as_double;
    if (format.type == 'u')
        return (float)((double)bits / full_scale(format) - 1);
    const uint64_t sign = sign_bit(format);
    return (float)(((double)(bits ^ sign) - (double)sign) / full_scale(format));
}

static void encode_value(bxp_sample_format format, float value, uint8_t *stored)
{
    uint64_t bits;
    if (format.type == 'f')
        bits = format.width == 4 ? (float_bits){.as_float = value}.narrow
                                 : (float_bits){.as_double = value}.wide;
    else
        bits = (uint64_t)llrint((format.type == 'u' ? value + 1.0 : value) * full_scale(format));
    bxp_store_integer(stored, format.width, format.big_endian, bits);
}

void bxp_samples_decode(bxp_sample_format format, const void *stored, size_t count,
                        bxp_cf32 *samples)
{
    const uint8_t *bytes = stored;
    float *values = (float *)samples;
    if (bxp_sample_format_is_native(format)) {
        memcpy(samples, stored, count * sizeof *samples);
    } else if (is_host_type(format, 'i', 2) && (uintptr_t)stored % sizeof(int16_t) == 0) {
        volk_16i_s32f_convert_32f(values, stored, INT16_MAX, 2 * count);
    } else if (is_host_type(format, 'i', 1)) {
        volk_8i_s32f_convert_32f(values, stored, INT8_MAX, 2 * count);
    } else if (is_host_type(format, 'u', 1)) {
        for (size_t i = 0; i < 2 * count; i++)
            values[i] = (bytes[i] - 127.5F) / 127.5F;
    } else {
        for (size_t i = 0; i < 2 * count; i++)
            values[i] = decode_value(format, bytes + i * format.width);
    }
}

static float limit(float value)
{
    return isnan(value) ? 0 : fminf(fmaxf(value, -1), 1);
}

size_t bxp_samples_limit(const bxp_cf32 *samples, size_t count, float gain, bxp_cf32 *limited)
{
    unsigned clipped = 0;
    for (size_t i = 0; i < count; i++) {
        limited[i] = (bxp_cf32){gain * samples[i].re, gain * samples[i].im};
        clipped += !((fabsf(limited[i].re) <= 1) & (fabsf(limited[i].im) <= 1));
    }
    for (size_t i = 0; clipped && i < count; i++)
        limited[i] = (bxp_cf32){limit(limited[i].re), limit(limited[i].im)};
    return clipped;
}

static void encode_values(bxp_sample_format format, const float *values, size_t count, void *stored)
{
    uint8_t *bytes = stored;
    if (is_host_type(format, 'i', 2)) {
        volk_32f_s32f_convert_16i(stored, values, INT16_MAX, count);
    } else if (is_host_type(format, 'i', 1)) {
        volk_32f_s32f_convert_8i(stored, values, INT8_MAX, count);
    } else if (is_host_type(format, 'u', 1)) {
        for (size_t i = 0; i < count; i++)
            bytes[i] = (uint8_t)(values[i] * 127.5F + 128);
    } else {
        for (size_t i = 0; i < count; i++)
            encode_value(format, values[i], bytes + i * format.width);
    }
}

size_t bxp_samples_encode(bxp_sample_format format, const bxp_cf32 *samples, size_t count,
                          void *stored)
{
    if (format.type == 'f') {
        encode_values(format, (const float *)samples, 2 * count, stored);
        return 0;
    }
    size_t clipped = 0;
    bxp_cf32 limited[BLOCK] = {0};
    for (size_t done = 0; done < count; done += BLOCK) {
        const size_t length = BXP_MIN(count - done, BLOCK);
        clipped += bxp_samples_limit(samples + done, length, 1, limited);
        encode_values(format, (const float *)limited, 2 * length,
                      (uint8_t *)stored + 2 * done * format.width);
    }
    return clipped;
}
