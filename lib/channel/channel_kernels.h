/* The bodies of the kernels that kernels.h describes. */
#include "channel/kernels.h"
#include "core/memory.h"
#include "core/simd_complex.h"

enum { TILE = 32 };

SIMD_INLINE vu32 rotate_left(vu32 x, int count)
{
    return x << count | x >> (32 - count);
}

SIMD_INLINE vu32 next_words(vu32 state[4])
{
    const vu32 result = rotate_left(state[0] + state[3], 7) + state[0], shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate_left(state[3], 11);
    return result;
}

/* Box-Muller, for up to TILE vectors that lie BXP_NOISE_LANES samples apart. Short loops let the
 * processor overlap many vectors, where one long chain of dependent steps would stall it. */
SIMD_INLINE void add_tile(vu32 state[4], const bxp_cf32 *input, size_t count, float deviation,
                          bxp_cf32 *output)
{
    vf32 radii[TILE];
    vu32 angles[TILE];
    /* A float keeps its precision near 0, so 13 bits that the angle can spare resolve the tail. */
    for (size_t i = 0; i < count; i++) {
        const vu32 first = next_words(state), second = next_words(state);
        const vf32 high = __builtin_convertvector((vi32)(first >> 1), vf32);
        const vf32 low = __builtin_convertvector((vi32)(second & 0x1fff), vf32);
        radii[i] = high * 0x1p-31F + (low + 0.5F) * 0x1p-44F;
        angles[i] = second & ~0x1fffU;
    }
    for (size_t i = 0; i < count; i++)
        radii[i] = -vf_log(radii[i]);
    for (size_t i = 0; i < count; i++) {
        const vf32 radius = vf_sqrt(radii[i]);
        const vcf32 direction = vc_phasor(angles[i]);
        vf32 halves[2];
        vf_zip(radius * direction.re, radius * direction.im, &halves[0], &halves[1]);
        for (size_t half = 0; half < 2; half++) {
            const size_t at = i * BXP_NOISE_LANES + half * VF_LANES / 2;
            const vf32 clean = input ? vf_load((const float *)(input + at)) : vf_splat(0);
            vf_store((float *)(output + at), clean + halves[half] * deviation);
        }
    }
}

static void add_noise(bxp_noise_state *state, const bxp_cf32 *input, size_t blocks, float deviation,
                      bxp_cf32 *output)
{
    for (size_t block = 0; block < blocks; block += TILE) {
        for (size_t lane = 0; lane < BXP_NOISE_LANES; lane += VF_LANES) {
            const size_t at = block * BXP_NOISE_LANES + lane;
            vu32 words[4];
            for (int i = 0; i < 4; i++)
                memcpy(&words[i], &state->words[i][lane], sizeof(vu32));
            add_tile(words, input ? input + at : NULL, BXP_MIN(blocks - block, TILE), deviation,
                     output + at);
            for (int i = 0; i < 4; i++)
                memcpy(&state->words[i][lane], &words[i], sizeof(vu32));
        }
    }
}

static void add_echoes(const bxp_echo *echoes, size_t echo_count, const bxp_cf32 *input,
                       size_t count, bxp_cf32 *output)
{
    for (size_t i = 0; i < count; i += VF_LANES) {
        vcf32 sum = {0};
        for (const bxp_echo *echo = echoes; echo < echoes + echo_count; echo++) {
            const vcf32 gain = {vf_splat(echo->gain.re), vf_splat(echo->gain.im)};
            const vcf32 term = vc_multiply(vc_load_first(input + i - echo->delay, count - i), gain);
            sum = (vcf32){sum.re + term.re, sum.im + term.im};
        }
        vc_store_first(output + i, sum, count - i);
    }
}

/* Sixteen partial sums at every level, so that all levels round alike. */
SIMD_INLINE bxp_cf32 filter_once(const bxp_sinc_phase *phase, float between, const float *parts)
{
    enum { WIDTH = 16 };
    vf32 sums[WIDTH / VF_LANES] = {0};
    UNROLL(16)
    for (size_t i = 0; i < BXP_COUNT_OF(phase->taps); i += VF_LANES) {
        const vf32 taps = vf_load(phase->taps + i) + between * vf_load(phase->slopes + i);
        sums[i % WIDTH / VF_LANES] += taps * vf_load(parts + i);
    }
    typedef float quad __attribute__((vector_size(16)));
    quad quads[WIDTH / 4];
    memcpy(quads, sums, sizeof quads);
    const quad total = (quads[0] + quads[2]) + (quads[1] + quads[3]);
    return (bxp_cf32){total[0] + total[2], total[1] + total[3]};
}

static void interpolate(const bxp_sinc_phase *phases, const bxp_cf32 *input, uint64_t time,
                        uint64_t step, size_t count, bxp_cf32 *output)
{
    for (size_t i = 0; i < count; i++, time += step) {
        const uint32_t fraction = (uint32_t)time;
        output[i] = filter_once(&phases[fraction >> (32 - BXP_SINC_PHASE_BITS)],
                                (float)(fraction << BXP_SINC_PHASE_BITS) * 0x1p-32F,
                                (const float *)(input + (time >> 32)));
    }
}

static void rotate(const uint32_t *phases, size_t count, bxp_cf32 *samples)
{
    for (size_t i = 0; i < count; i += VF_LANES) {
        const size_t left = count - i;
        const vcf32 turn = vc_phasor((vu32)vf_load_first((const float *)(phases + i), left));
        vc_store_first(samples + i, vc_multiply(vc_load_first(samples + i, left), turn), left);
    }
}
