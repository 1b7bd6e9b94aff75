#include "radio/ofdm/estimator.h"

#include <string.h>

void bxp_ofdm_estimator_init(bxp_ofdm_estimator *estimator, unsigned receive_antennas,
                             bxp_pool *pool)
{
    const size_t pairs = (size_t)receive_antennas * BXP_MAX_ANTENNAS;
    estimator->trained = bxp_pool_allocate(pool, pairs, sizeof(bxp_ofdm_row));
    estimator->responses = bxp_pool_allocate(pool, pairs, sizeof(bxp_ofdm_row));
    estimator->steps = bxp_pool_allocate(pool, pairs, sizeof(bxp_ofdm_row));
}

/* How many symbols from one antenna alone the training is worth. */
static float training_weight(unsigned senders)
{
    return (float)(senders * senders) / (1.0F / BXP_OFDM_HEAD + (float)(senders - 1));
}

/* Undoes the covers, which are a DFT matrix, and then the sender's cyclic delay. */
static void separate(const bxp_ofdm_grid *grid, const float complex *head, unsigned antenna,
                     unsigned sender, unsigned senders, float complex *response)
{
    const float share = 1 / (float)senders;
    for (size_t slot = 0; slot < BXP_OFDM_DATA; slot++)
        response[slot] = head[slot] * share;
    for (unsigned round = 1; round < senders; round++) {
        const float complex cover = bxp_ofdm_cover(round, sender, senders) * share;
        const float complex *row = bxp_ofdm_grid_symbol(grid, BXP_OFDM_HEAD + round - 1)[antenna];
        for (size_t slot = 0; slot < BXP_OFDM_DATA; slot++)
            response[slot] += bxp_times_conjugate(row[slot], cover);
    }
    float re[BXP_OFDM_SLOTS], im[BXP_OFDM_SLOTS];
    const bxp_planar phasors = {re, im};
    bxp_ofdm_phasors(grid->layout, 0, -bxp_ofdm_cyclic_delay(sender, senders), 0, phasors);
    grid->dsp->multiply(response, phasors, BXP_OFDM_DATA);
}

void bxp_ofdm_estimator_train(bxp_ofdm_estimator *estimator, bxp_ofdm_grid *grid,
                              const bxp_payload_shape *shape)
{
    const unsigned senders = shape->antennas;
    estimator->shape = *shape;
    for (unsigned antenna = 0, pair = 0; antenna < grid->antennas; antenna++) {
        bxp_ofdm_row head;
        bxp_ofdm_grid_average_head(grid, antenna, head);
        const float noise = grid->noise[antenna] / training_weight(senders);
        estimator->errors[antenna] = 0;
        for (unsigned sender = 0; sender < senders; sender++, pair++) {
            separate(grid, head, antenna, sender, senders, estimator->trained[pair]);
            memcpy(estimator->responses[pair], estimator->trained[pair], sizeof(bxp_ofdm_row));
            estimator->errors[antenna] += bxp_ofdm_denoise(&grid->denoiser, &grid->spurs[antenna],
                                                           noise, estimator->responses[pair]);
        }
    }
}

/* What the refinement keeps for each sender and slot. */
typedef struct sender_sums {
    float gains[BXP_MAX_ANTENNAS][BXP_OFDM_DATA]; /* received energy over noise */
    float energies[BXP_MAX_ANTENNAS][BXP_OFDM_DATA];
} sender_sums;

static void start_sums(bxp_ofdm_estimator *estimator, const bxp_ofdm_grid *grid, sender_sums *sums)
{
    const unsigned senders = estimator->shape.antennas;
    const float weight = training_weight(senders);
    memset(sums, 0, sizeof *sums);
    for (unsigned pair = 0; pair < grid->antennas * senders; pair++) {
        const float complex *response = estimator->responses[pair];
        for (size_t slot = 0; slot < BXP_OFDM_DATA; slot++) {
            estimator->steps[pair][slot] =
                (estimator->trained[pair][slot] - response[slot]) * weight;
            sums->gains[pair % senders][slot] +=
                bxp_power(response[slot]) / grid->noise[pair / senders];
            sums->energies[pair % senders][slot] = weight;
        }
    }
}

/* The decoder does not tell how its doubts about a vector's symbols are related, and to take them
 * as unrelated biases the estimate. So a vector in doubt counts for little. */
static void add_vector(bxp_ofdm_estimator *estimator, bxp_ofdm_grid *grid, size_t symbol,
                       size_t slot, const float complex *means, const float *variances,
                       sender_sums *sums)
{
    const unsigned senders = estimator->shape.antennas;
    float doubt = 0;
    for (unsigned sender = 0; sender < senders; sender++)
        doubt += variances[sender] * sums->gains[sender][slot];
    const float trust = 1 / (1 + doubt), weight = trust / grid->disturbances[symbol];
    for (unsigned sender = 0; sender < senders; sender++)
        sums->energies[sender][slot] += weight * (bxp_power(means[sender]) + variances[sender]);

    bxp_ofdm_evidence *evidence = &grid->evidence[symbol];
    for (unsigned antenna = 0; antenna < grid->antennas; antenna++) {
        bxp_ofdm_row *responses = estimator->responses + antenna * senders;
        bxp_ofdm_row *steps = estimator->steps + antenna * senders;
        const float complex received = bxp_ofdm_grid_symbol(grid, symbol)[antenna][slot];
        float complex expected = 0;
        for (unsigned sender = 0; sender < senders; sender++)
            expected += bxp_times(responses[sender][slot], means[sender]);
        for (unsigned sender = 0; sender < senders; sender++)
            steps[sender][slot] += (bxp_times_conjugate(received - expected, means[sender]) -
                                    responses[sender][slot] * variances[sender]) *
                                   weight;
        evidence->correlation += bxp_times_conjugate(received, expected) * trust;
        evidence->expected += bxp_power(expected) * trust;
    }
}

static void take_steps(bxp_ofdm_estimator *estimator, bxp_ofdm_grid *grid, const sender_sums *sums)
{
    const unsigned senders = estimator->shape.antennas;
    for (unsigned antenna = 0, pair = 0; antenna < grid->antennas; antenna++) {
        estimator->errors[antenna] = 0;
        for (unsigned sender = 0; sender < senders; sender++, pair++) {
            float noise = 0;
            for (size_t slot = 0; slot < BXP_OFDM_DATA; slot++) {
                const float inverse = 1 / sums->energies[sender][slot];
                estimator->responses[pair][slot] += estimator->steps[pair][slot] * inverse;
                noise += inverse * grid->noise[antenna] / BXP_OFDM_DATA;
            }
            estimator->errors[antenna] += bxp_ofdm_denoise(&grid->denoiser, &grid->spurs[antenna],
                                                           noise, estimator->responses[pair]);
        }
    }
}

void bxp_ofdm_estimator_refine(bxp_ofdm_estimator *estimator, bxp_ofdm_grid *grid,
                               const bxp_ofdm_belief *belief)
{
    const bxp_payload_shape *shape = &estimator->shape;
    const size_t first_payload = bxp_ofdm_first_payload_symbol(shape->antennas);
    sender_sums sums;
    start_sums(estimator, grid, &sums);
    for (size_t i = 0; first_payload + i < grid->symbols; i++) {
        const size_t end = bxp_ofdm_slots_before(shape, i, belief->first + belief->count);
        for (size_t slot = bxp_ofdm_slots_before(shape, i, belief->first); slot < end; slot++) {
            const size_t vector = bxp_ofdm_first_vector(shape, i) + slot * shape->block;
            const size_t index = (vector - belief->first) * shape->antennas;
            add_vector(estimator, grid, first_payload + i, slot, belief->means + index,
                       belief->variances + index, &sums);
        }
    }
    take_steps(estimator, grid, &sums);
    bxp_ofdm_grid_track_again(grid);
}
