#include "radio/ofdm/denoiser.h"

#include <math.h>
#include <string.h>

static const double band = (double)BXP_OFDM_DATA / BXP_OFDM_SIZE;
static const double doubt = 1.3;        /* times the noise is taken off each tap's measured power */
static const double least_noise = 1e-7; /* beside a tap's power; it keeps the equations sound */

/* The taps that stand above the noise. */
typedef struct chosen_taps {
    size_t count;
    int delays[BXP_OFDM_TAPS];
    double noise_ratios[BXP_OFDM_TAPS]; /* the noise of a subcarrier over the tap's power */
    double complex values[BXP_OFDM_TAPS];
} chosen_taps;

void bxp_ofdm_denoiser_init(bxp_ofdm_denoiser *denoiser, const bxp_ofdm_layout *layout,
                            bxp_pool *pool)
{
    denoiser->layout = layout;
    bxp_fft_init(&denoiser->fft, BXP_OFDM_SIZE, pool);
    for (int distance = 0; distance < BXP_OFDM_TAPS; distance++)
        for (size_t slot = 0; slot < BXP_OFDM_DATA; slot++)
            denoiser->overlaps[distance] +=
                cos(2 * M_PI * distance * layout->subcarriers[slot] / BXP_OFDM_SIZE);
}

void bxp_ofdm_denoiser_release(bxp_ofdm_denoiser *denoiser)
{
    bxp_fft_release(&denoiser->fft);
}

static void choose_taps(const float complex *matched, double noise, chosen_taps *taps)
{
    taps->count = 0;
    for (int delay = -BXP_OFDM_TAP_MARGIN; delay < BXP_OFDM_TAPS - BXP_OFDM_TAP_MARGIN; delay++) {
        const float complex value = matched[(uint8_t)delay];
        const double smoothed = (2.0 * bxp_power(value) + bxp_power(matched[(uint8_t)(delay - 1)]) +
                                 bxp_power(matched[(uint8_t)(delay + 1)])) /
                                4;
        const double power = band * (smoothed / BXP_OFDM_DATA - doubt * noise) / BXP_OFDM_DATA;
        if (!(power > 0))
            continue;
        taps->delays[taps->count] = delay;
        taps->noise_ratios[taps->count] = fmax(noise / power, least_noise * BXP_OFDM_DATA);
        taps->values[taps->count++] = value;
    }
}

/* It may also change up to three entries on each side, which mean nothing. */
static void subtract_row(double *restrict row, const double *restrict pivot, double share,
                         size_t first, size_t end)
{
    for (size_t j = first / 4 * 4; j < end; j += 4) {
#pragma GCC unroll 4
        for (size_t lane = 0; lane < 4; lane++)
            row[j + lane] -= share * pivot[j + lane];
    }
}

/* Solves (overlaps + noise ratios) h = values in place, by L D L^T. Row i of the factor ends as
 * column i of L D, so that every loop runs along a row. */
static void solve(bxp_ofdm_denoiser *denoiser, chosen_taps *taps)
{
    const size_t count = taps->count;
    double(*factor)[BXP_COUNT_OF(*denoiser->factor)] = denoiser->factor;
    for (size_t i = 0; i < count; i++) {
        memset(factor[i], 0, sizeof *factor);
        for (size_t j = i; j < count; j++)
            factor[i][j] = denoiser->overlaps[taps->delays[j] - taps->delays[i]];
        factor[i][i] += taps->noise_ratios[i];
    }
    for (size_t i = 0; i < count; i++) {
        const double *pivot = factor[i];
        const double inverse = 1 / pivot[i];
        for (size_t later = i + 1; later < count; later++) {
            const double share = pivot[later] * inverse;
            subtract_row(factor[later], pivot, share, later, count);
            taps->values[later] -= share * taps->values[i];
        }
    }
    for (size_t i = count; i-- > 0;) {
        double complex value = taps->values[i];
        for (size_t j = i + 1; j < count; j++)
            value -= factor[i][j] * taps->values[j];
        taps->values[i] = value / factor[i][i];
    }
}

static void weigh_overlaps(const bxp_ofdm_layout *layout, const float *weights,
                           double complex *overlaps)
{
    for (size_t slot = 0; slot < BXP_OFDM_DATA; slot++) {
        const double complex step = cexp(-2 * M_PI * I * layout->subcarriers[slot] / BXP_OFDM_SIZE);
        double complex term = (double)weights[slot] * weights[slot];
        for (size_t distance = 0; distance < BXP_OFDM_TAPS; distance++, term *= step)
            overlaps[distance] += term;
    }
}

/* The same where weights spoil the band's symmetry, so that the overlaps are complex. */
static void solve_weighted(bxp_ofdm_denoiser *denoiser, const float *weights, chosen_taps *taps)
{
    const size_t count = taps->count;
    double complex overlaps[BXP_OFDM_TAPS] = {0};
    weigh_overlaps(denoiser->layout, weights, overlaps);
    double complex(*factor)[BXP_OFDM_TAPS] = denoiser->weighted_factor;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = i; j < count; j++)
            factor[i][j] = overlaps[taps->delays[j] - taps->delays[i]];
        factor[i][i] += taps->noise_ratios[i];
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t later = i + 1; later < count; later++) {
            const double complex share = conj(factor[i][later]) / creal(factor[i][i]);
            for (size_t j = later; j < count; j++)
                factor[later][j] -= share * factor[i][j];
            taps->values[later] -= share * taps->values[i];
        }
    }
    for (size_t i = count; i-- > 0;) {
        for (size_t j = i + 1; j < count; j++)
            taps->values[i] -= factor[i][j] * taps->values[j];
        taps->values[i] /= creal(factor[i][i]);
    }
}

float bxp_ofdm_denoise(bxp_ofdm_denoiser *denoiser, const bxp_ofdm_spurs *spurs, float noise,
                       float complex *response)
{
    bxp_ofdm_spurs_weigh(spurs, response); /* a second time, as the matched filter does */
    const uint8_t *bins = denoiser->layout->bins;
    const bxp_fft *fft = &denoiser->fft;
    memset(fft->frequency, 0, BXP_OFDM_SIZE * sizeof *fft->frequency);
    for (size_t slot = 0; slot < BXP_OFDM_DATA; slot++)
        fft->frequency[bins[slot]] = response[slot];
    bxp_fft_backward(fft);

    chosen_taps taps;
    choose_taps(fft->time, noise, &taps);
    if (spurs->found)
        solve_weighted(denoiser, spurs->weights, &taps);
    else
        solve(denoiser, &taps);

    double freedom = 0;
    memset(fft->time, 0, BXP_OFDM_SIZE * sizeof *fft->time);
    for (size_t i = 0; i < taps.count; i++) {
        fft->time[(uint8_t)taps.delays[i]] = (float complex)taps.values[i];
        freedom += band / (1 + taps.noise_ratios[i] / BXP_OFDM_SIZE);
    }
    bxp_fft_forward(fft);
    for (size_t slot = 0; slot < BXP_OFDM_SLOTS; slot++)
        response[slot] = fft->frequency[bins[slot]];
    bxp_ofdm_spurs_weigh(spurs, response);
    return (float)(noise * freedom / BXP_OFDM_DATA);
}
