/* Moves between records in memory and vectors that hold one field of a record in each lane. */
#ifndef BOXPLUS_DETECT_MIMO_LANES_H
#define BOXPLUS_DETECT_MIMO_LANES_H

#include <stdbool.h>

#include "core/simd.h"

enum { WIDEST_SHUFFLE = 32 };

/* Each round of unzipping moves one bit of the field's number from the lane to the vector. */
SIMD_INLINE void shuffle_in(const float *records, size_t width, vf32 *fields)
{
    vf32 from[WIDEST_SHUFFLE], to[WIDEST_SHUFFLE];
    for (size_t i = 0; i < width; i++)
        from[i] = vf_load(records + i * VF_LANES);
    for (size_t round = 1; round < width; round *= 2) {
#pragma GCC unroll 16
        for (size_t i = 0; i < width / 2; i++)
            vf_unzip(from[2 * i], from[2 * i + 1], &to[i], &to[width / 2 + i]);
#pragma GCC unroll 32
        for (size_t i = 0; i < width; i++)
            from[i] = to[i];
    }
#pragma GCC unroll 32
    for (size_t i = 0; i < width; i++)
        fields[i] = from[i];
}

SIMD_INLINE void shuffle_out(const vf32 *fields, size_t width, float *records)
{
    vf32 from[WIDEST_SHUFFLE], to[WIDEST_SHUFFLE];
    for (size_t i = 0; i < width; i++)
        from[i] = fields[i];
    for (size_t round = 1; round < width; round *= 2) {
        for (size_t i = 0; i < width / 2; i++)
            vf_zip(from[i], from[width / 2 + i], &to[2 * i], &to[2 * i + 1]);
        for (size_t i = 0; i < width; i++)
            from[i] = to[i];
    }
    for (size_t i = 0; i < width; i++)
        vf_store(records + i * VF_LANES, from[i]);
}

/* Reads `lanes` records of `width` floats. The other lanes become 0. */
static void load_fields(const float *records, size_t width, size_t lanes, vf32 *fields)
{
    switch (lanes == VF_LANES ? width : 0) {
    case 4:
        shuffle_in(records, 4, fields);
        break;
    case 8:
        shuffle_in(records, 8, fields);
        break;
    case 16:
        shuffle_in(records, 16, fields);
        break;
    case 32:
        shuffle_in(records, 32, fields);
        break;
    default:
        if (lanes < VF_LANES)
            memset(fields, 0, width * sizeof *fields);
        for (size_t lane = 0; lane < lanes; lane++)
            for (size_t field = 0; field < width; field++)
                fields[field][lane] = records[lane * width + field];
    }
}

static void store_fields(const vf32 *fields, size_t width, size_t lanes, float *records)
{
    switch (lanes == VF_LANES ? width : 0) {
    case 4:
        shuffle_out(fields, 4, records);
        break;
    case 8:
        shuffle_out(fields, 8, records);
        break;
    case 16:
        shuffle_out(fields, 16, records);
        break;
    default:
        for (size_t lane = 0; lane < lanes; lane++)
            for (size_t field = 0; field < width; field++)
                records[lane * width + field] = fields[field][lane];
    }
}

#endif
