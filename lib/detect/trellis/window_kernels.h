/* Moves a frame's windows into the lanes and their results back out. */
#ifndef BOXPLUS_DETECT_TRELLIS_WINDOW_KERNELS_H
#define BOXPLUS_DETECT_TRELLIS_WINDOW_KERNELS_H

#include "core/simd_complex.h"
#include "detect/trellis/engine.h"

typedef struct sample {
    vcf32 value;
    vf32 precision;
} sample;

/* VF_LANES windows in turn. Time t is step `first + lane * length + t` of the frame, and runs from
 * -overlap to length + overlap. Steps outside the frame see nothing. */
typedef struct windows {
    const bxp_trellis_engine *engine;
    const bxp_trellis_graph *graph;
    const bxp_trellis_frame *frame;
    ptrdiff_t first, length, overlap;
    sample *samples; /* both are indexed from time 0 */
    vf32 *priors;
} windows;

static windows first_windows(const bxp_trellis_engine *engine, const bxp_trellis_frame *frame)
{
    const bxp_trellis_graph *graph = &engine->graph;
    const size_t overlap = BXP_MIN(engine->overlap, frame->steps);
    return (windows){engine,
                     graph,
                     frame,
                     .length = (ptrdiff_t)bxp_trellis_window(engine, frame->steps),
                     .overlap = (ptrdiff_t)overlap,
                     .samples = (sample *)engine->samples + overlap * graph->advance +
                                (graph->span - graph->advance),
                     .priors = (vf32 *)engine->priors + 2 * overlap * graph->input_bits};
}

static bool next_windows(windows *w)
{
    w->first += VF_LANES * w->length;
    return w->first < (ptrdiff_t)w->frame->steps;
}

/* The lane that is at `step` of the frame at time t, or -1. */
SIMD_INLINE int lane_at(const windows *w, ptrdiff_t t, size_t step)
{
    const ptrdiff_t distance = (ptrdiff_t)step - w->first - t;
    if (distance < 0 || distance >= VF_LANES * w->length)
        return -1;
    const uint32_t lane = (uint32_t)distance / (uint32_t)w->length;
    return lane * w->length == distance ? (int)lane : -1;
}

/* Each round interleaves the first half of the rows with the second. */
SIMD_INLINE void transpose(vf32 *rows)
{
    UNROLL(4)
    for (int round = 1; round < VF_LANES; round *= 2) {
        vf32 zipped[VF_LANES];
        UNROLL(8)
        for (int i = 0; i < VF_LANES / 2; i++)
            vf_zip(rows[i], rows[i + VF_LANES / 2], &zipped[2 * i], &zipped[2 * i + 1]);
        UNROLL(16)
        for (int i = 0; i < VF_LANES; i++)
            rows[i] = zipped[i];
    }
}

/* A vector from index `start` of an array of `size`, with 0 outside it. */
SIMD_INLINE vf32 load_within(const float *array, ptrdiff_t start, ptrdiff_t size)
{
    if (start >= 0 && start + VF_LANES <= size)
        return vf_load(array + start);
    float padded[VF_LANES] = {0};
    for (ptrdiff_t i = BXP_MAX(start, 0); i < BXP_MIN(start + VF_LANES, size); i++)
        padded[i - start] = array[i];
    return vf_load(padded);
}

/* rows[i][lane] = array[start + lane * stride + i] */
static void load_across(const float *array, ptrdiff_t size, ptrdiff_t start, ptrdiff_t stride,
                        vf32 *rows)
{
    for (int lane = 0; lane < VF_LANES; lane++)
        rows[lane] = load_within(array, start + lane * stride, size);
    transpose(rows);
}

SIMD_INLINE vi32 lane_numbers(void)
{
    vi32 numbers;
    for (int lane = 0; lane < VF_LANES; lane++)
        numbers[lane] = lane;
    return numbers;
}

/* A sample that is not finite counts for nothing. */
SIMD_INLINE sample clean_sample(vcf32 raw, bxp_cf32 turn, vf32 precision)
{
    const vcf32 z = vc_multiply(raw, (vcf32){vf_splat(turn.re), vf_splat(turn.im)});
    const vi32 finite = vf_abs(z.re) + vf_abs(z.im) < INFINITY;
    return (sample){{(vf32)((vi32)vf_clip(z.re, BXP_TRELLIS_SAMPLE_LIMIT) & finite),
                     (vf32)((vi32)vf_clip(z.im, BXP_TRELLIS_SAMPLE_LIMIT) & finite)},
                    (vf32)((vi32)precision & finite)};
}

static void load_samples(const windows *w)
{
    const bxp_trellis_frame *frame = w->frame;
    const ptrdiff_t advance = w->graph->advance, size = (ptrdiff_t)frame->steps * advance;
    const ptrdiff_t stride = w->length * advance, end = stride + w->overlap * advance;
    const vi32 lanes = lane_numbers() * (int32_t)stride;
    for (ptrdiff_t i = (1 - w->overlap) * advance - w->graph->span; i < end; i += VF_LANES) {
        const ptrdiff_t start = w->first * advance + i;
        vf32 parts[2 * VF_LANES], precisions[VF_LANES];
        for (ptrdiff_t half = 0; half < 2 * VF_LANES; half += VF_LANES)
            load_across((const float *)frame->samples, 2 * size, 2 * start + half, 2 * stride,
                        parts + half);
        if (frame->precisions)
            load_across(frame->precisions, size, start, stride, precisions);
        for (ptrdiff_t j = 0; j < BXP_MIN(VF_LANES, end - i); j++) {
            const vi32 inside = (vu32)(lanes + (int32_t)(start + j)) < (uint32_t)size;
            const vf32 precision = frame->precisions
                                       ? precisions[j]
                                       : (vf32)((vi32)vf_splat(frame->precision) & inside);
            w->samples[i + j] =
                clean_sample((vcf32){parts[2 * j], parts[2 * j + 1]}, frame->turn, precision);
        }
    }
}

/* Each bit gets P(0) and P(1) over the larger of them, or the logarithms of those. */
static void load_priors(const windows *w, bool logarithms)
{
    const ptrdiff_t bits = w->graph->input_bits, lead = w->graph->lead_steps * bits;
    const ptrdiff_t size = (ptrdiff_t)w->frame->steps * bits - lead;
    const ptrdiff_t stride = w->length * bits, end = stride + w->overlap * bits;
    const vi32 lanes = lane_numbers() * (int32_t)stride;
    const vf32 likely = vf_splat(logarithms ? 0 : 1);
    const vf32 never = vf_splat(logarithms ? BXP_TRELLIS_BARRED : 0);
    vf32 llrs[VF_LANES] = {0};
    for (ptrdiff_t i = -w->overlap * bits; i < end; i += VF_LANES) {
        const ptrdiff_t start = w->first * bits + i;
        if (w->frame->priors)
            load_across(w->frame->priors, size, start - lead, stride, llrs);
        for (ptrdiff_t j = 0; j < BXP_MIN(VF_LANES, end - i); j++) {
            const vi32 leading = (vu32)(lanes + (int32_t)(start + j)) < (uint32_t)lead;
            const vf32 llr = vf_clip(llrs[j], logarithms ? 1e30F : BXP_TRELLIS_LLR_LIMIT);
            const vf32 unlikely = logarithms ? -vf_abs(llr) : vf_exp(-vf_abs(llr));
            w->priors[2 * (i + j)] = vf_select(llr < 0, unlikely, likely);
            w->priors[2 * (i + j) + 1] =
                vf_select(leading, never, vf_select(llr < 0, likely, unlikely));
        }
    }
}

static void store_extrinsic(const windows *w, float *extrinsic)
{
    const ptrdiff_t bits = w->graph->input_bits, lead = w->graph->lead_steps * bits;
    const ptrdiff_t size = (ptrdiff_t)w->frame->steps * bits - lead, stride = w->length * bits;
    const vf32 *llrs = w->engine->extrinsic;
    for (ptrdiff_t i = 0; i < stride; i += VF_LANES) {
        const ptrdiff_t count = BXP_MIN(VF_LANES, stride - i);
        vf32 rows[VF_LANES];
        for (ptrdiff_t j = 0; j < VF_LANES; j++)
            rows[j] = llrs[i + BXP_MIN(j, count - 1)];
        transpose(rows);
        for (int lane = 0; lane < VF_LANES; lane++) {
            const ptrdiff_t start = w->first * bits + lane * stride + i - lead;
            const ptrdiff_t stop = BXP_MIN(start + count, size);
            if (start >= 0 && stop == start + VF_LANES)
                vf_store(extrinsic + start, rows[lane]);
            else
                for (ptrdiff_t j = BXP_MAX(start, 0); j < stop; j++)
                    extrinsic[j] = rows[lane][j - start];
        }
    }
}

#endif
