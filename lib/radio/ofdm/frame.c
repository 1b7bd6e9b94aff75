#include "radio/ofdm/frame.h"

#include <math.h>
#include <string.h>

#include "core/error.h"
#include "radio/ofdm/equaliser.h"

enum { SHOWN_VECTORS = 8 * BXP_OFDM_DATA }; /* that are equalised, for display */

static size_t matrix_size(const bxp_ofdm_frame *frame)
{
    return (size_t)frame->grid.antennas * frame->estimator.shape.antennas;
}

/* Gives the scale of each antenna that makes its noise 1, with the estimate's error. */
static void whiten_matrices(bxp_ofdm_frame *frame, float *scales)
{
    const size_t senders = frame->estimator.shape.antennas, size = matrix_size(frame);
    for (unsigned antenna = 0; antenna < frame->grid.antennas; antenna++)
        scales[antenna] = 1 / sqrtf(frame->grid.noise[antenna] + frame->estimator.errors[antenna]);
    for (size_t pair = 0; pair < size; pair++) {
        const float complex *response = frame->estimator.responses[pair];
        const float scale = scales[pair / senders];
        for (size_t slot = 0; slot < BXP_OFDM_DATA; slot++)
            frame->slot_matrices[slot * size + pair] = response[slot] * scale;
    }
}

static void arrange_symbol(bxp_ofdm_frame *frame, size_t payload_symbol, const float *scales)
{
    const bxp_payload_shape *shape = &frame->estimator.shape;
    const size_t symbol = bxp_ofdm_first_payload_symbol(shape->antennas) + payload_symbol;
    const size_t first = bxp_ofdm_first_vector(shape, payload_symbol), block = shape->block;
    const size_t slots = bxp_ofdm_slots_before(shape, payload_symbol, shape->vectors);
    const size_t antennas = frame->grid.antennas, size = matrix_size(frame);
    for (size_t antenna = 0; antenna < antennas; antenna++) {
        const float complex *row = bxp_ofdm_grid_symbol(&frame->grid, symbol)[antenna];
        float complex *samples = frame->samples + first * antennas + antenna;
        const float scale = scales[antenna];
        for (size_t slot = 0; slot < slots; slot++)
            samples[slot * block * antennas] = row[slot] * scale;
    }
    const float noise = frame->grid.disturbances[symbol];
    for (size_t slot = 0; slot < slots; slot++)
        frame->noise[first + slot * block] = noise;
    const size_t run = block == 1 ? slots : 1; /* matrices that lie together */
    for (size_t slot = 0; slot < slots; slot += run)
        memcpy(frame->matrices + (first + slot * block) * size, frame->slot_matrices + slot * size,
               run * size * sizeof *frame->matrices);
}

static void arrange(bxp_ofdm_frame *frame)
{
    float scales[BXP_MAX_ANTENNAS];
    whiten_matrices(frame, scales);
    const size_t first_payload = bxp_ofdm_first_payload_symbol(frame->estimator.shape.antennas);
    for (size_t i = 0; first_payload + i < frame->grid.symbols; i++)
        arrange_symbol(frame, i, scales);
}

static void equalise_slot(bxp_ofdm_frame *frame, size_t slot, size_t vectors)
{
    const bxp_payload_shape *shape = &frame->estimator.shape;
    const unsigned receivers = frame->grid.antennas, senders = shape->antennas;
    float complex filter[BXP_OFDM_MAX_PAIRS];
    bxp_ofdm_design_filter(frame->slot_matrices + slot * matrix_size(frame), receivers, senders,
                           filter);
    for (size_t first = slot * shape->block; first < vectors;
         first += BXP_OFDM_DATA * shape->block) {
        for (size_t vector = first; vector < BXP_MIN(first + shape->block, vectors); vector++) {
            for (unsigned sender = 0; sender < senders; sender++) {
                float complex sum = 0;
                for (unsigned r = 0; r < receivers; r++)
                    sum += bxp_times(filter[sender * receivers + r],
                                     frame->samples[vector * receivers + r]);
                frame->equalised[vector * senders + sender] = sum;
            }
        }
    }
}

void bxp_ofdm_frame_complete(bxp_ofdm_frame *frame, const bxp_payload_shape *shape)
{
    bxp_ofdm_estimator_train(&frame->estimator, &frame->grid, shape);
    arrange(frame);
    const size_t shown = BXP_MIN(shape->vectors, SHOWN_VECTORS);
    for (size_t slot = 0; slot < BXP_OFDM_DATA; slot++)
        equalise_slot(frame, slot, shown);
    frame->base.symbol_count = shown * shape->antennas;
}

float bxp_ofdm_frame_snr(const bxp_ofdm_frame *frame)
{
    const unsigned senders = frame->estimator.shape.antennas;
    float sum = 0;
    for (size_t pair = 0; pair < matrix_size(frame); pair++) {
        float energy = 0;
        for (size_t slot = 0; slot < BXP_OFDM_DATA; slot++)
            energy += bxp_power(frame->estimator.responses[pair][slot]);
        sum += energy / frame->grid.noise[pair / senders];
    }
    return fmaxf(sum / (float)(frame->grid.antennas * BXP_OFDM_DATA), 1e-3F);
}

static bxp_observation observe(const bxp_received_frame *base, size_t first, size_t count)
{
    const bxp_ofdm_frame *frame = (const bxp_ofdm_frame *)base;
    return (bxp_observation){
        .size = sizeof(bxp_observation),
        .samples = (const bxp_cf32 *)frame->samples + first * frame->grid.antennas,
        .vectors = count,
        .channel = (const bxp_cf32 *)frame->matrices + first * matrix_size(frame),
        .channel_span = 1,
        .n0 = 1,
        .n0_each = frame->noise + first,
    };
}

static void refine(bxp_received_frame *base, size_t first, size_t count, const bxp_cf32 *means,
                   const float *variances)
{
    bxp_ofdm_frame *frame = (bxp_ofdm_frame *)base;
    const bxp_ofdm_belief belief = {first, count, (const float complex *)means, variances};
    bxp_ofdm_estimator_refine(&frame->estimator, &frame->grid, &belief);
    arrange(frame);
}

static void destroy(bxp_received_frame *base)
{
    bxp_ofdm_frame *frame = (bxp_ofdm_frame *)base;
    bxp_ofdm_grid_release(&frame->grid);
    bxp_pool_free(&frame->pool);
}

static bool allocate(bxp_ofdm_frame *frame, const bxp_ofdm_input *input,
                     const bxp_waveform_settings *settings)
{
    bxp_pool *pool = &frame->pool;
    const size_t antennas = input->antennas, size = sizeof(float complex);
    bxp_ofdm_grid_init(&frame->grid, input, bxp_ofdm_most_symbols(settings), pool);
    bxp_ofdm_estimator_init(&frame->estimator, input->antennas, pool);
    frame->slot_matrices =
        bxp_pool_allocate(pool, antennas * BXP_MAX_ANTENNAS * BXP_OFDM_DATA, size);
    frame->samples = bxp_pool_allocate(pool, antennas * settings->max_vectors, size);
    frame->matrices = bxp_pool_allocate(pool, antennas * settings->max_symbols, size);
    frame->equalised = bxp_pool_allocate(pool, settings->max_symbols, size);
    frame->noise = bxp_pool_allocate(pool, settings->max_vectors, sizeof *frame->noise);
    frame->base.symbols = (const bxp_cf32 *)frame->equalised;
    return !pool->failed;
}

bxp_received_frame *bxp_ofdm_frame_create(const bxp_ofdm_input *input,
                                          const bxp_waveform_settings *settings, bxp_error *error)
{
    bxp_pool pool = {0};
    bxp_ofdm_frame *frame = bxp_pool_allocate(&pool, 1, sizeof *frame);
    if (frame) {
        frame->base =
            (bxp_received_frame){.observe = observe, .refine = refine, .destroy = destroy};
        frame->pool = pool;
        if (allocate(frame, input, settings))
            return &frame->base;
        destroy(&frame->base);
    }
    bxp_fail_memory(error);
    return NULL;
}
