#include "radio/carrier/search.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "radio/carrier/layout.h"

enum {
    CHIRP = 2 * BXP_CHIRP_SYMBOLS, /* samples, as are the next five */
    PREAMBLE = 2 * BXP_PREAMBLE_SYMBOLS,
    WORD = PREAMBLE - CHIRP,
    MAX_SHIFT = 20, /* of the chirp's peak: a carrier offset of 7.8% of the symbol rate */
    MARGIN = 32,
    PART = 32, /* short enough to be coherent before the fine carrier search */
    CHUNKS = (BXP_DSP_WINDOW - CHIRP) / BXP_DSP_CHUNK,
    FLOOR_CHUNKS = 3, /* a peak is judged against this many after its own */
    PEAK_WIDTH = 3,   /* samples */
    MOST_SHARPENINGS = 4,
    MATCHED_TAPS = 4 * BXP_PULSE_REACH + 2,
};

_Static_assert(BXP_SEARCH_HOP == (CHUNKS - FLOOR_CHUNKS) * BXP_DSP_CHUNK, "scans must meet");

/* Radians a sample of carrier offset for each sample that it moves the chirp's peak earlier. */
static const double turn_per_shift = M_PI / CHIRP;

/* Noise passes the first test at 3 positions in 1e5, and the second at about 1 in 1e10. */
static const float peak_to_floor = 11;
static const float least_match = 25.0F / BXP_PREAMBLE_SYMBOLS;

static void make_templates(bxp_search *search, const bxp_pulse *pulse, const float complex *known)
{
    float complex symbols[BXP_PREAMBLE_SYMBOLS + 3 * BXP_PULSE_REACH] = {0}, samples[PREAMBLE];
    memcpy(symbols + BXP_PULSE_REACH, known, BXP_PREAMBLE_SYMBOLS * sizeof *known);
    bxp_pulse_shape(pulse, symbols + BXP_PULSE_REACH, BXP_PREAMBLE_SYMBOLS, samples);

    for (int i = 0; i < BXP_PREAMBLE_SYMBOLS; i++)
        bxp_planar_set(search->preamble_symbols, i, known[i]);
    for (int i = 0; i < PREAMBLE; i++)
        bxp_planar_set(search->preamble_samples, i, samples[i]);
    memcpy(search->matched_filter.re, pulse->taps, MATCHED_TAPS * sizeof(float));
    for (int shift = -MAX_SHIFT; shift <= MAX_SHIFT; shift++)
        for (int i = 0; i < WORD; i++)
            bxp_planar_set(search->words, (shift + MAX_SHIFT) * WORD + i,
                           samples[CHIRP + i] * bxp_phasor(turn_per_shift * shift * i));

    /* Without its mean the chirp ignores a DC offset, even one that a louder neighbour skews. */
    float peak;
    float complex chirp[CHIRP];
    search->dsp->centre(samples, CHIRP, search->dsp->mean(samples, CHIRP, &peak), 1, chirp);
    bxp_correlator_learn(&search->chirp, chirp, CHIRP);
}

void bxp_search_init(bxp_search *search, const bxp_pulse *pulse, const float complex *known,
                     bxp_pool *pool)
{
    search->dsp = pulse->dsp;
    bxp_correlator_init(&search->chirp, search->dsp, pool);
    search->words = bxp_planar_allocate(pool, (2 * MAX_SHIFT + 1) * WORD);
    search->preamble_symbols = bxp_planar_allocate(pool, BXP_PREAMBLE_SYMBOLS);
    search->preamble_samples = bxp_planar_allocate(pool, PREAMBLE);
    search->matched_filter = bxp_planar_allocate(pool, MATCHED_TAPS);
    search->mixed = bxp_planar_allocate(pool, PREAMBLE + 4 * MARGIN);
    search->filtered = bxp_planar_allocate(pool, BXP_PREAMBLE_SYMBOLS);
    if (!pool->failed)
        make_templates(search, pulse, known);
}

/* Gives the samples about the preamble, indexed from its start. Those before it may be far louder.
 */
static bxp_planar mix_preamble(bxp_search *search, const bxp_intake *intake,
                               const bxp_acquisition *guess)
{
    bxp_intake_mix(intake, guess->start - MARGIN, PREAMBLE + 2 * MARGIN, guess->level, guess->turn,
                   guess->start, search->mixed);
    bxp_planar_limit(search->mixed, MARGIN, 1);
    return bxp_planar_from(search->mixed, MARGIN);
}

/* Moves a guess from the chirp's peak to the start and offset at which the word fits best. */
static void place_word(bxp_search *search, const bxp_intake *intake, bxp_acquisition *guess)
{
    const bxp_planar samples = mix_preamble(search, intake, guess);
    float best_power = 0;
    int best = 0;
    for (int shift = -MAX_SHIFT; shift <= MAX_SHIFT; shift++) {
        const bxp_planar word = bxp_planar_from(search->words, (shift + MAX_SHIFT) * WORD);
        const bxp_planar window = bxp_planar_from(samples, CHIRP + shift);
        const float complex early = search->dsp->dot(window, word, WORD / 2);
        const float complex late = search->dsp->dot(bxp_planar_from(window, WORD / 2),
                                                    bxp_planar_from(word, WORD / 2), WORD / 2);
        /* The halves also count apart, in case phase noise has turned one against the other. */
        const float power = bxp_power(early + late) / 4 + bxp_power(early) + bxp_power(late);
        if (power > best_power)
            best_power = power, best = shift;
    }
    guess->start += best;
    guess->turn = turn_per_shift * best;
}

/* Improves both from the whole preamble. */
static void sharpen(bxp_search *search, const bxp_intake *intake, bxp_acquisition *guess)
{
    const bxp_planar samples = mix_preamble(search, intake, guess);
    const bxp_acquisition coarse = *guess;
    float best_power = 0;
    for (int shift = -1; shift <= 1; shift++) {
        float complex parts[PREAMBLE / PART];
        for (int i = 0; i < PREAMBLE / PART; i++)
            parts[i] = search->dsp->dot(bxp_planar_from(samples, i * PART + shift),
                                        bxp_planar_from(search->preamble_samples, i * PART), PART);
        float power;
        const double turn = bxp_strongest_turn(search->dsp, parts, PREAMBLE / PART, 0, 0.2, &power);
        if (power > best_power) {
            best_power = power;
            guess->start = coarse.start + shift;
            guess->turn = coarse.turn + turn / PART;
        }
    }
}

/* Judges after the matched filter, where noise and other signals are equally white. */
static bool matches(bxp_search *search, const bxp_intake *intake, bxp_acquisition *guess)
{
    enum { HALF = BXP_PREAMBLE_SYMBOLS / 2 };
    const bxp_dsp *dsp = search->dsp;
    const bxp_planar samples = mix_preamble(search, intake, guess), symbols = search->filtered;
    for (int first = 0; first < BXP_PREAMBLE_SYMBOLS; first += HALF)
        dsp->filter(bxp_planar_from(samples, 2 * (first - BXP_PULSE_REACH)), search->matched_filter,
                    MATCHED_TAPS, bxp_planar_from(symbols, first), HALF);
    const float energy = crealf(dsp->dot(symbols, symbols, BXP_PREAMBLE_SYMBOLS));
    const float fit = bxp_power(dsp->dot(symbols, search->preamble_symbols, BXP_PREAMBLE_SYMBOLS));
    if (!(fit > least_match * BXP_PREAMBLE_SYMBOLS * energy) || energy < FLT_MIN)
        return false;
    const float power = crealf(dsp->dot(samples, samples, PREAMBLE)) / PREAMBLE;
    guess->level.scale = fminf(guess->level.scale / sqrtf(power), FLT_MAX);
    return true;
}

static bool confirm_from(bxp_search *search, const bxp_intake *intake, int64_t peak,
                         bxp_acquisition *found)
{
    *found = (bxp_acquisition){
        .start = peak,
        .level = bxp_intake_level(intake, peak + MARGIN, PREAMBLE - 2 * MARGIN),
    };
    place_word(search, intake, found);
    /* A peak that is a few samples out leaves the guess beyond the reach of one sharpening. */
    for (int round = 0; round < MOST_SHARPENINGS; round++) {
        const bxp_acquisition coarse = *found;
        sharpen(search, intake, found);
        if (found->start == coarse.start && fabs(found->turn - coarse.turn) < 2.5 * turn_per_shift)
            break;
    }
    return matches(search, intake, found);
}

static int64_t peak_of(int64_t start, double turn)
{
    const long shift = lrint(turn / turn_per_shift);
    return start - BXP_MAX(-MAX_SHIFT, BXP_MIN(shift, MAX_SHIFT));
}

/* From a false peak the word is placed at random, and sharpening then fits the chirp alone, with
 * a wrong start and offset that cancel. That fit does show where the true peak is. */
static bool confirm(bxp_search *search, const bxp_intake *intake, int64_t peak,
                    bxp_acquisition *found)
{
    if (!confirm_from(search, intake, peak, found))
        return false;
    const int64_t true_peak = peak_of(found->start, found->turn);
    bxp_acquisition again;
    if (llabs(true_peak - peak) > 1 && confirm_from(search, intake, true_peak, &again))
        *found = again;
    return true;
}

bool bxp_search_check(bxp_search *search, const bxp_intake *intake, int64_t start, double turn,
                      bxp_acquisition *found)
{
    return confirm(search, intake, peak_of(start, turn), found);
}

/* Tries the chunk's highest peak, then the highest after that, and so on: the first may be only
 * the dying response to something louder. */
static bool confirm_peaks(bxp_search *search, const bxp_intake *intake, int64_t position,
                          const float complex *correlations, float threshold,
                          bxp_acquisition *found)
{
    for (int from = 0; from < BXP_DSP_CHUNK;) {
        int best = from;
        for (int i = from + 1; i < BXP_DSP_CHUNK; i++)
            if (bxp_power(correlations[i]) > bxp_power(correlations[best]))
                best = i;
        if (bxp_power(correlations[best]) <= threshold)
            return false;
        if (confirm(search, intake, position + best, found))
            return true;
        from = best + PEAK_WIDTH;
    }
    return false;
}

bool bxp_search_scan(bxp_search *search, const bxp_intake *intake, int64_t position,
                     bxp_acquisition *found)
{
    const bxp_dsp *dsp = search->dsp;
    float complex *lags = search->chirp.window;
    bxp_intake_window(intake, position, BXP_DSP_WINDOW, lags);
    bxp_correlator_run(&search->chirp);

    /* The floor comes from after the peak, so a louder burst just before cannot hide it. */
    float sums[CHUNKS], peaks[CHUNKS];
    dsp->chunk_powers(lags, CHUNKS, sums, peaks);
    for (int chunk = 0; chunk + FLOOR_CHUNKS < CHUNKS; chunk++) {
        float sum = 0;
        for (int i = 1; i <= FLOOR_CHUNKS; i++)
            sum += sums[chunk + i];
        const float threshold =
            fmaxf(peak_to_floor * sum / (FLOOR_CHUNKS * BXP_DSP_CHUNK), peaks[chunk + 1]);
        const int first = chunk * BXP_DSP_CHUNK;
        if (peaks[chunk] > threshold &&
            confirm_peaks(search, intake, position + first, lags + first, threshold, found))
            return true;
    }
    return false;
}
