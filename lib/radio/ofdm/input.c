#include "radio/ofdm/input.h"

#include "radio/dsp/complex_vector.h"

enum { PIECE = 2048 }; /* samples that are split into antennas at once */

void bxp_ofdm_input_init(bxp_ofdm_input *input, const bxp_waveform_settings *settings,
                         size_t longest, bxp_pool *pool)
{
    input->dsp = bxp_dsp_at(bxp_simd_best());
    input->antennas = settings->antennas;
    input->intakes = settings->intake ? settings->intake : input->own_intakes;
    bxp_ofdm_layout_init(&input->layout);
    for (unsigned antenna = 0; antenna < input->antennas; antenna++)
        bxp_intake_init(&input->intakes[antenna], input->dsp, settings->samples_per_symbol, longest,
                        pool);
    input->one_antenna = bxp_pool_allocate(pool, PIECE, sizeof *input->one_antenna);
    input->mixed = bxp_planar_allocate(pool, BXP_OFDM_SIZE);
    bxp_fft_init(&input->fft, BXP_OFDM_SIZE, pool);
}

void bxp_ofdm_input_release(bxp_ofdm_input *input)
{
    bxp_fft_release(&input->fft);
}

size_t bxp_ofdm_input_write(bxp_ofdm_input *input, const float complex *samples, size_t count)
{
    const size_t antennas = input->antennas;
    if (antennas == 1)
        return bxp_intake_write(input->intakes, samples, count);
    float complex *restrict one = input->one_antenna;
    count = BXP_MIN(count, PIECE);
    for (size_t antenna = 0; antenna < antennas; antenna++) {
        for (size_t i = 0; i < count; i++)
            memcpy(one + i, samples + i * antennas + antenna, sizeof *one);
        count = bxp_intake_write(&input->intakes[antenna], one, count);
    }
    return count;
}

bool bxp_ofdm_input_reaches(bxp_ofdm_input *input, int64_t position)
{
    bool reaches = false;
    for (unsigned antenna = 0; antenna < input->antennas; antenna++)
        reaches = bxp_intake_reaches(&input->intakes[antenna], position);
    return reaches;
}

void bxp_ofdm_input_need_from(bxp_ofdm_input *input, int64_t position)
{
    for (unsigned antenna = 0; antenna < input->antennas; antenna++)
        input->intakes[antenna].needed_from = position;
}

void bxp_ofdm_input_set_finished(bxp_ofdm_input *input, bool finished)
{
    for (unsigned antenna = 0; antenna < input->antennas; antenna++)
        input->intakes[antenna].finished = finished && input->intakes[antenna].started;
}

void bxp_ofdm_measure_levels(const bxp_ofdm_input *input, bxp_ofdm_lock *lock)
{
    for (unsigned antenna = 0; antenna < input->antennas; antenna++)
        lock->levels[antenna] =
            bxp_intake_level(&input->intakes[antenna], lock->start, 2 * BXP_OFDM_PERIOD);
}

void bxp_ofdm_transform(bxp_ofdm_input *input, const bxp_ofdm_lock *lock, unsigned antenna,
                        int64_t offset)
{
    const bxp_planar mixed = input->mixed;
    float complex *time = input->fft.time;
    bxp_intake_mix(&input->intakes[antenna], lock->start + offset, BXP_OFDM_SIZE,
                   lock->levels[antenna], lock->turn, lock->start, mixed);
    for (size_t i = 0; i < BXP_OFDM_SIZE; i += VF_LANES)
        store_pairs(time + i, load_planar(mixed, i));
    bxp_fft_forward(&input->fft);
}

void bxp_ofdm_read_symbol(bxp_ofdm_input *input, const bxp_ofdm_lock *lock, int64_t offset,
                          bxp_ofdm_row *rows)
{
    const uint8_t *bins = input->layout.bins;
    const float complex *spectrum = input->fft.frequency;
    for (unsigned antenna = 0; antenna < input->antennas; antenna++) {
        bxp_ofdm_transform(input, lock, antenna, offset);
        for (size_t slot = 0; slot < BXP_OFDM_SLOTS; slot++)
            memcpy(rows[antenna] + slot, spectrum + bins[slot], sizeof *spectrum);
    }
}

void bxp_ofdm_strip(bxp_ofdm_row *rows, unsigned antennas, const float complex *sent, size_t first,
                    size_t end)
{
    for (unsigned antenna = 0; antenna < antennas; antenna++)
        for (size_t slot = first; slot < end; slot += VF_LANES)
            store_pairs(rows[antenna] + slot,
                        correlate((complex_vector){0}, load_pairs(rows[antenna] + slot),
                                  load_pairs(sent + slot)));
}
