#include "radio/ofdm/search.h"

#include <float.h>

#include "radio/dsp/complex_vector.h"

enum {
    CELL = 16, /* lags of the correlator that are summed together */
    CELLS = (BXP_DSP_WINDOW - BXP_OFDM_SIZE) / CELL,
    HOP_CELLS = BXP_OFDM_SEARCH_HOP / CELL,
    WINDOW_CELLS = 3, /* they hold every path, wherever the first falls */
    FLOOR_CELLS = CELLS - HOP_CELLS - WINDOW_CELLS,

    EARLIEST = -32, /* the delays, from a guessed start, at which paths are looked for */
    DELAYS = 96,
    SPREAD = 40, /* of the prefix and the cyclic delays */

    OFFSET_STEPS = 3, /* in a subcarrier spacing */
    MOST_STEPS = 3 * OFFSET_STEPS,
};

/* Noise passes the first test in about 1 cell in 2000. The second is put twice, to the share of the
 * energy that lies in a window: in the reference, beyond what chance puts there, and in what the
 * chirp and the reference agree on. */
static const float least_rise = 0.75F, least_share = 0.12F;

static const float tone_limit = 4;    /* in power, over the geometric mean */
static const float least_kept = 0.2F; /* of the energy; with less, what is left is a tone's skirt */
static const float weakest_path = 2e-3F; /* that bears on the timing, beside the strongest */

/* The share of each antenna's energy at each delay. */
typedef float profiles[BXP_MAX_ANTENNAS][DELAYS];

static void make_templates(bxp_ofdm_search *search)
{
    const bxp_ofdm_layout *layout = &search->input->layout;
    const bxp_fft *symbol_fft = &search->input->fft;
    memset(symbol_fft->frequency, 0, BXP_OFDM_SIZE * sizeof *symbol_fft->frequency);
    for (size_t slot = 0; slot < BXP_OFDM_USED; slot++) {
        symbol_fft->frequency[layout->bins[slot]] = layout->chirp[slot];
        for (size_t symbol = 0; symbol < BXP_OFDM_HEADER; symbol++)
            bxp_planar_set(search->preamble[symbol], layout->bins[slot],
                           conjf(bxp_ofdm_known(layout, symbol)[slot]));
    }
    bxp_fft_backward(symbol_fft);
    bxp_correlator_learn(&search->chirp, symbol_fft->time, BXP_OFDM_SIZE);
}

void bxp_ofdm_search_init(bxp_ofdm_search *search, bxp_ofdm_input *input, bxp_pool *pool)
{
    search->input = input;
    bxp_correlator_init(&search->chirp, input->dsp, pool);
    for (size_t symbol = 0; symbol < BXP_OFDM_HEADER; symbol++)
        search->preamble[symbol] = bxp_planar_allocate(pool, BXP_OFDM_SIZE);
    if (!pool->failed)
        make_templates(search);
}

/* Cuts back the bins that stand far above their geometric mean. Otherwise a tone would hide a
 * frame, and a few bins alone would often gather in a window by chance. Gives the energy
 * that the bins in use had. */
static float limit_tones(float complex *spectrum, bxp_planar used)
{
    vf32 logarithms = {0}, energy = {0};
    for (size_t i = 0; i < BXP_OFDM_SIZE; i += VF_LANES)
        logarithms +=
            power(load_planar(used, i)) * vf_log(power(load_pairs(spectrum + i)) + 1e-20F);
    const vf32 limit = vf_splat(tone_limit * expf(vf_sum(logarithms) / BXP_OFDM_USED));
    for (size_t i = 0; i < BXP_OFDM_SIZE; i += VF_LANES) {
        const complex_vector bins = load_pairs(spectrum + i);
        energy += power(load_planar(used, i)) * power(bins);
        const vf32 scale = vf_sqrt(limit / vf_max(power(bins), limit));
        store_pairs(spectrum + i, (complex_vector){bins.re * scale, bins.im * scale});
    }
    return vf_sum(energy);
}

/* Gives the response to one symbol of the preamble at each delay, and its energy at all. */
static float respond(bxp_ofdm_search *search, const bxp_ofdm_lock *lock, unsigned antenna,
                     int symbol, float complex *response)
{
    enum { CHUNKS = BXP_OFDM_SIZE / BXP_DSP_CHUNK };
    bxp_ofdm_input *input = search->input;
    bxp_ofdm_transform(input, lock, antenna, symbol * BXP_OFDM_PERIOD);
    const float whole = BXP_OFDM_SIZE * limit_tones(input->fft.frequency, search->preamble[symbol]);
    input->dsp->multiply(input->fft.frequency, search->preamble[symbol], BXP_OFDM_SIZE);
    bxp_fft_backward(&input->fft);
    memcpy(response, input->fft.time + BXP_OFDM_SIZE + EARLIEST, -EARLIEST * sizeof *response);
    memcpy(response - EARLIEST, input->fft.time, (DELAYS + EARLIEST) * sizeof *response);
    float sums[CHUNKS], peaks[CHUNKS], energy = 1e-6F;
    input->dsp->chunk_powers(input->fft.time, CHUNKS, sums, peaks);
    for (size_t i = 0; i < CHUNKS; i++)
        energy += sums[i];
    return fmaxf(energy, whole * least_kept);
}

static void pool_antennas(profiles shares, unsigned antennas, float *pooled)
{
    memset(pooled, 0, sizeof shares[0]);
    for (unsigned antenna = 0; antenna < antennas; antenna++)
        for (size_t i = 0; i < DELAYS; i++)
            pooled[i] += shares[antenna][i];
}

/* Of the window that holds the most. Antennas that hear only noise add little to it. */
static float window_share(profiles shares, unsigned antennas, size_t *window)
{
    float pooled[DELAYS], gain = 0, most_gain = 0, squares = 0;
    pool_antennas(shares, antennas, pooled);
    *window = 0;
    for (size_t first = 1; first + SPREAD <= DELAYS; first++) {
        gain += pooled[first + SPREAD - 1] - pooled[first - 1];
        if (gain > most_gain)
            most_gain = gain, *window = first;
    }
    for (unsigned antenna = 0; antenna < antennas; antenna++) {
        float share = 0;
        for (size_t i = 0; i < SPREAD; i++)
            share += shares[antenna][*window + i];
        squares += share > 0 ? share * share : 0;
    }
    return sqrtf(squares);
}

/* Tries the carrier offsets within `steps` of the lock's, and keeps the best. */
static bool choose_offset(bxp_ofdm_search *search, int steps, bxp_ofdm_lock *lock, size_t *window)
{
    const double centre = lock->turn;
    double best_turn = centre;
    float best_share = 0;
    for (int step = -steps; step <= steps; step++) {
        lock->turn = centre + step * 2 * M_PI / (OFFSET_STEPS * BXP_OFDM_SIZE);
        profiles shares;
        for (unsigned antenna = 0; antenna < search->input->antennas; antenna++) {
            float complex response[DELAYS];
            const float scale = 1 / respond(search, lock, antenna, BXP_OFDM_REFERENCE, response);
            for (size_t i = 0; i < DELAYS; i += VF_LANES)
                vf_store(shares[antenna] + i,
                         power(load_pairs(response + i)) * scale - 1.0F / BXP_OFDM_SIZE);
        }
        size_t its_window;
        const float share = window_share(shares, search->input->antennas, &its_window);
        if (share > best_share)
            best_share = share, best_turn = lock->turn, *window = its_window;
    }
    lock->turn = best_turn;
    return best_share > least_share;
}

/* Mends the offset by the turn from the chirp to the reference, and gives the profiles that
 * they agree on: where they differ, those are below 0. */
static void join_symbols(bxp_ofdm_search *search, unsigned antennas, size_t window,
                         bxp_ofdm_lock *lock, profiles shares)
{
    float complex responses[BXP_MAX_ANTENNAS][BXP_OFDM_HEADER][DELAYS], turn = 0;
    for (unsigned antenna = 0; antenna < antennas; antenna++) {
        float complex(*response)[DELAYS] = responses[antenna];
        for (int symbol = 0; symbol < BXP_OFDM_HEADER; symbol++) {
            const float scale = 1 / sqrtf(respond(search, lock, antenna, symbol, response[symbol]));
            for (size_t i = 0; i < DELAYS; i++)
                response[symbol][i] *= scale;
        }
        for (size_t i = window; i < window + SPREAD; i++)
            turn += bxp_times_conjugate(response[1][i], response[0][i]);
    }
    lock->turn += cargf(turn) / BXP_OFDM_PERIOD;
    const float complex step = bxp_phasor(cargf(turn));
    for (unsigned antenna = 0; antenna < antennas; antenna++) {
        for (size_t i = 0; i < DELAYS; i++) {
            const float complex chirp = bxp_times(responses[antenna][BXP_OFDM_CHIRP][i], step);
            const float complex reference = responses[antenna][BXP_OFDM_REFERENCE][i];
            shares[antenna][i] =
                bxp_power(chirp + reference) / 4 - bxp_power(chirp - reference) / 2;
        }
    }
}

/* How far to move the start, so that the least energy falls outside the prefix. Where there is a
 * choice, the paths are centred in it. */
static int best_shift(profiles shares, unsigned antennas, size_t window)
{
    float pooled[DELAYS], strongest = 0, outside = 0;
    pool_antennas(shares, antennas, pooled);
    for (size_t i = 0; i < DELAYS; i++) {
        strongest = fmaxf(strongest, pooled[i]);
        outside += i < window || i >= window + SPREAD ? fabsf(pooled[i]) : 0;
    }
    const float floor = fmaxf(weakest_path * strongest, 2 * outside / (DELAYS - SPREAD));
    float costs[DELAYS] = {0};
    for (int i = 0; i < DELAYS; i++) {
        for (int centre = 0; pooled[i] > floor && centre < DELAYS; centre++) {
            const float distance = fabsf((float)(i - centre)) - BXP_OFDM_PREFIX / 2.0F;
            const float spare = distance + BXP_OFDM_PREFIX / 2.0F;
            costs[centre] += (pooled[i] - floor) * (BXP_MAX(distance, 0) + 1e-5F * spare * spare);
        }
    }
    int best = (int)window + SPREAD / 2;
    for (int centre = 0; centre < DELAYS; centre++)
        if (costs[centre] < costs[best])
            best = centre;
    return EARLIEST + best - BXP_OFDM_PREFIX / 2;
}

static bool confirm(bxp_ofdm_search *search, int64_t start, double turn, int steps,
                    bxp_ofdm_lock *lock)
{
    const unsigned antennas = search->input->antennas;
    *lock = (bxp_ofdm_lock){.start = start, .turn = turn};
    bxp_ofdm_measure_levels(search->input, lock);
    size_t window = 0;
    if (!choose_offset(search, steps, lock, &window))
        return false;
    profiles shares;
    join_symbols(search, antennas, window, lock, shares);
    if (!(window_share(shares, antennas, &window) > least_share))
        return false;
    lock->start += best_shift(shares, antennas, window);
    return true;
}

bool bxp_ofdm_search_check(bxp_ofdm_search *search, int64_t start, double turn,
                           bxp_ofdm_lock *found)
{
    return confirm(search, start, turn, 0, found);
}

/* Adds the square of each window's rise above the floor. That comes from after the window, so a
 * louder burst just before cannot hide it. */
static void add_rises(bxp_ofdm_search *search, const bxp_intake *intake, int64_t position,
                      float *rises)
{
    float complex *lags = search->chirp.window;
    bxp_intake_window(intake, position, BXP_DSP_WINDOW, lags);
    bxp_correlator_run(&search->chirp);

    float cells[CELLS];
    for (size_t cell = 0; cell < CELLS; cell++) {
        vf32 sum = {0};
        for (size_t i = 0; i < CELL; i += VF_LANES)
            sum += power(load_pairs(lags + cell * CELL + i));
        cells[cell] = vf_sum(sum);
    }
    for (size_t cell = 0; cell < HOP_CELLS; cell += VF_LANES) {
        vf32 window = {0}, floor = vf_splat(1);
        for (size_t i = 0; i < WINDOW_CELLS; i++)
            window += vf_load(cells + cell + i);
        for (size_t i = 1; i <= FLOOR_CELLS; i++)
            floor += vf_load(cells + cell + WINDOW_CELLS + i);
        const vf32 rise = vf_max(window / floor * FLOOR_CELLS / WINDOW_CELLS - 1, vf_splat(0));
        vf_store(rises + cell, vf_load(rises + cell) + rise * rise);
    }
}

bool bxp_ofdm_search_scan(bxp_ofdm_search *search, int64_t position, bxp_ofdm_lock *found)
{
    const bxp_ofdm_input *input = search->input;
    float rises[HOP_CELLS + 1] = {0};
    for (unsigned antenna = 0; antenna < input->antennas; antenna++)
        add_rises(search, &input->intakes[antenna], position, rises);
    const float threshold = least_rise * least_rise * (0.85F + 0.15F * (float)input->antennas);
    for (int cell = 0; cell < HOP_CELLS; cell++) {
        if (!(rises[cell] > threshold && rises[cell] >= rises[cell + 1]))
            continue;
        if (confirm(search, position + cell * CELL + CELL / 2, 0, MOST_STEPS, found))
            return true;
        cell++; /* that try covered the next cell too */
    }
    return false;
}
