/* How the I and Q of a sample are stored. An integer's largest value stands for 1. */
#ifndef BOXPLUS_IO_SAMPLE_FORMAT_H
#define BOXPLUS_IO_SAMPLE_FORMAT_H

#include <boxplus/core.h>

typedef struct bxp_sample_format {
    char type;      /* 'f', 'i' or 'u', as in SigMF */
    unsigned width; /* bytes in each of I and Q */
    bool big_endian;
} bxp_sample_format;

#define BXP_NATIVE_CF32 ((bxp_sample_format){'f', 4, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__})

enum { BXP_DATATYPE_CAPACITY = 24 };

/* Reads a complex SigMF datatype, such as ci16_le, or a customary name, such as sc16. */
bool bxp_sample_format_parse(const char *name, bxp_sample_format *format);
void bxp_sample_format_datatype(bxp_sample_format format, char name[BXP_DATATYPE_CAPACITY]);

bool bxp_sample_format_is_native(bxp_sample_format format);

/* `stored` need not be aligned. */
void bxp_samples_decode(bxp_sample_format format, const void *stored, size_t count,
                        bxp_cf32 *samples);

/* `stored` is aligned. Gives the number of samples that were clipped. */
size_t bxp_samples_encode(bxp_sample_format format, const bxp_cf32 *samples, size_t count,
                          void *stored);

/* Scales by `gain` and holds I and Q within full scale; NaN becomes 0. Gives the number of
 * samples that were clipped. */
size_t bxp_samples_limit(const bxp_cf32 *samples, size_t count, float gain, bxp_cf32 *limited);

/* Unsigned integers of 1 to 8 bytes, at any alignment. */
static inline uint64_t bxp_load_integer(const uint8_t *bytes, unsigned width, bool big_endian)
{
    uint64_t value = 0;
    for (unsigned i = 0; i < width; i++)
        value = value << 8 | bytes[big_endian ? i : width - 1 - i];
    return value;
}

static inline void bxp_store_integer(uint8_t *bytes, unsigned width, bool big_endian,
                                     uint64_t value)
{
    for (unsigned i = 0; i < width; i++, value >>= 8)
        bytes[big_endian ? width - 1 - i : i] = (uint8_t)value;
}

#endif
