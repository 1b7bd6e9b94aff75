#include "radio/ofdm/head.h"

#include <float.h>
#include <math.h>

/* No antenna is believed to be cleaner than this, beside its signal and at all. */
static const float least_noise_share = 3e-5F, least_noise = 1e-10F;

/* Of the signal's power: scatter that may come from phases which have yet to be tracked. */
static const float untracked_share = 0.03F;

/* Of what the preamble's mean leaves of a DC offset, beside the power of a subcarrier. */
static const float dc_variance = 3e-6F;

void bxp_ofdm_head_init(bxp_ofdm_head *head, const bxp_ofdm_input *input, bxp_pool *pool)
{
    bxp_header_decoder_init(&head->decoder, input->dsp);
    bxp_ofdm_denoiser_init(&head->denoiser, &input->layout, pool);
}

void bxp_ofdm_head_release(bxp_ofdm_head *head)
{
    bxp_ofdm_denoiser_release(&head->denoiser);
}

/* The header's bits are not known yet, so each is taken to be the nearer one. */
static void weigh_spurs(bxp_ofdm_head *head, const bxp_ofdm_layout *layout, unsigned antenna)
{
    float scatter[BXP_OFDM_USED], power = 0;
    for (size_t slot = 0; slot < BXP_OFDM_USED; slot++) {
        float complex sum = 0;
        float energy = 0;
        for (size_t symbol = 0; symbol < BXP_OFDM_HEAD; symbol++) {
            const float complex value = head->rows[symbol][antenna][slot];
            const float agreement = crealf(bxp_times_conjugate(value, sum));
            sum += value * (symbol < BXP_OFDM_HEADER ? 1 : copysignf(1, agreement));
            energy += bxp_power(value);
        }
        scatter[slot] = (energy - bxp_power(sum) / BXP_OFDM_HEAD) / (BXP_OFDM_HEAD - 1);
        power += energy * (1.0F / (BXP_OFDM_HEAD * BXP_OFDM_USED));
    }
    bxp_ofdm_spurs_find(&head->spurs[antenna], layout, scatter,
                        untracked_share * power + least_noise);
    for (size_t symbol = 0; symbol < BXP_OFDM_HEAD; symbol++)
        bxp_ofdm_spurs_weigh(&head->spurs[antenna], head->rows[symbol][antenna]);
}

/* From the sum and the difference of the chirp and the reference. Gives a subcarrier's power. */
static float estimate_antenna(bxp_ofdm_head *head, unsigned antenna)
{
    const float complex *chirp = head->rows[BXP_OFDM_CHIRP][antenna];
    const float complex *reference = head->rows[BXP_OFDM_REFERENCE][antenna];
    float complex *channel = head->channels[antenna];
    float power = 0, noise = 0;
    for (size_t slot = 0; slot < BXP_OFDM_USED; slot++) {
        channel[slot] = (chirp[slot] + reference[slot]) * 0.5F;
        power += bxp_power(reference[slot]) * (1.0F / BXP_OFDM_USED);
        noise += bxp_power(chirp[slot] - reference[slot]) * (0.5F / BXP_OFDM_USED);
    }
    head->noise[antenna] = noise + least_noise_share * power + least_noise;
    bxp_ofdm_denoise(&head->denoiser, &head->spurs[antenna], head->noise[antenna] / 2, channel);
    return power + least_noise;
}

/* Combines the antennas in maximal ratio. */
static void match(const bxp_ofdm_head *head, unsigned antennas, size_t symbol,
                  float complex *matched)
{
    for (size_t slot = 0; slot < BXP_OFDM_USED; slot++)
        matched[slot] = 0;
    for (unsigned antenna = 0; antenna < antennas; antenna++) {
        const float complex *row = head->rows[symbol][antenna], *channel = head->channels[antenna];
        const float weight = 1 / head->noise[antenna];
        for (size_t slot = 0; slot < BXP_OFDM_USED; slot++)
            matched[slot] += bxp_times_conjugate(row[slot], channel[slot]) * weight;
    }
}

/* Squaring takes the bits off, and leaves twice the symbol's phase. */
static void demodulate(const float complex *matched, float *llrs)
{
    double complex square = 0;
    for (size_t slot = 0; slot < BXP_OFDM_USED; slot++)
        square += bxp_times(matched[slot], matched[slot]);
    const float complex phasor = bxp_phasor(isfinite(cabs(square)) ? carg(square) / 2 : 0);
    for (size_t slot = 0; slot < BXP_OFDM_DATA; slot++)
        llrs[slot] = crealf(bxp_times_conjugate(matched[slot], phasor));
}

/* The slope of a line through the phases of the head's symbols, in radians a sample. */
static double remaining_turn(const bxp_ofdm_head *head, const bxp_ofdm_layout *layout,
                             bxp_ofdm_row *matched)
{
    static const double weights[BXP_OFDM_HEAD] = {-0.3, -0.1, 0.1, 0.3};
    double slope = 0;
    for (size_t symbol = 0; symbol < BXP_OFDM_HEAD; symbol++) {
        const float complex *known = bxp_ofdm_known(layout, symbol);
        double complex sum = 0;
        for (size_t slot = 0; slot < BXP_OFDM_USED; slot++)
            sum += matched[symbol][slot] *
                   crealf(bxp_times_conjugate(head->sent[symbol][slot], known[slot]));
        slope += weights[symbol] * carg(sum);
    }
    return slope / BXP_OFDM_PERIOD;
}

/* A DC offset of 1, as each of the empty slots of the head shows it. */
typedef float complex dc_pattern[BXP_OFDM_HEAD][BXP_OFDM_SLOTS - BXP_OFDM_USED];

static void make_dc_pattern(const bxp_ofdm_layout *layout, double turn, dc_pattern pattern)
{
    for (size_t slot = BXP_OFDM_USED; slot < BXP_OFDM_SLOTS; slot++) {
        const double half = (turn + 2 * M_PI * layout->subcarriers[slot] / BXP_OFDM_SIZE) / 2;
        const double size =
            fabs(half) > 1e-9 ? sin(BXP_OFDM_SIZE * half) / sin(half) : BXP_OFDM_SIZE;
        for (int symbol = 0; symbol < BXP_OFDM_HEAD; symbol++)
            pattern[symbol][slot - BXP_OFDM_USED] =
                (float)size *
                bxp_phasor(-half * (BXP_OFDM_SIZE - 1) - turn * symbol * BXP_OFDM_PERIOD);
    }
}

/* The signal biases a mean of the samples, but it leaves the empty slots alone. */
static float complex remaining_dc(const bxp_ofdm_head *head, dc_pattern pattern, unsigned antenna,
                                  float power)
{
    float complex sum = 0;
    float weight = head->noise[antenna] / (dc_variance * power);
    for (size_t symbol = 0; symbol < BXP_OFDM_HEAD; symbol++) {
        for (size_t slot = BXP_OFDM_USED; slot < BXP_OFDM_SLOTS; slot++) {
            const float complex expected = pattern[symbol][slot - BXP_OFDM_USED];
            sum += bxp_times_conjugate(head->rows[symbol][antenna][slot], expected);
            weight += bxp_power(expected);
        }
    }
    return sum / weight;
}

bool bxp_ofdm_head_read(bxp_ofdm_head *head, bxp_ofdm_input *input, bxp_ofdm_lock *lock,
                        uint8_t *header)
{
    const bxp_ofdm_layout *layout = &input->layout;
    const unsigned antennas = input->antennas;
    for (int symbol = 0; symbol < BXP_OFDM_HEAD; symbol++) {
        bxp_ofdm_read_symbol(input, lock, symbol * BXP_OFDM_PERIOD, head->rows[symbol]);
        bxp_ofdm_strip(head->rows[symbol], antennas, bxp_ofdm_known(layout, symbol), 0,
                       BXP_OFDM_USED);
    }
    float powers[BXP_MAX_ANTENNAS], llrs[BXP_HEADER_SENT_BITS] = {0};
    for (unsigned antenna = 0; antenna < antennas; antenna++) {
        weigh_spurs(head, layout, antenna);
        powers[antenna] = estimate_antenna(head, antenna);
    }
    bxp_ofdm_row matched[BXP_OFDM_HEAD];
    for (size_t symbol = 0; symbol < BXP_OFDM_HEAD; symbol++)
        match(head, antennas, symbol, matched[symbol]);
    for (size_t i = 0; i < BXP_OFDM_HEAD - BXP_OFDM_HEADER; i++)
        demodulate(matched[BXP_OFDM_HEADER + i], llrs + i * BXP_OFDM_DATA);
    if (!bxp_header_decode(&head->decoder, llrs, header))
        return false;

    bxp_ofdm_make_head(layout, header, head->sent);
    dc_pattern pattern;
    make_dc_pattern(layout, lock->turn, pattern);
    lock->turn += remaining_turn(head, layout, matched);
    head->snr = 0;
    for (unsigned antenna = 0; antenna < antennas; antenna++) {
        bxp_mixer *level = &lock->levels[antenna];
        level->dc += remaining_dc(head, pattern, antenna, powers[antenna]) / level->scale;
        level->scale = fminf(level->scale / sqrtf(head->noise[antenna]), FLT_MAX);
        head->snr += fmaxf(powers[antenna] / head->noise[antenna] - 1, 1e-3F) / (float)antennas;
    }
    return true;
}
