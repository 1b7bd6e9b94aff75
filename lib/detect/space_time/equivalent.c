#include "detect/space_time/equivalent.h"

#include <math.h>
#include <string.h>

#include "core/cf32.h"

void bxp_equivalent_init(bxp_equivalent *self, const bxp_modulator *modulator,
                         size_t receive_antennas, size_t max_blocks, bxp_pool *pool)
{
    const bxp_dispersion *code = &bxp_space_time_of(modulator)->code;
    *self = (bxp_equivalent){.modulator = modulator,
                             .code = code,
                             .receive_antennas = receive_antennas,
                             .rows = receive_antennas * code->uses,
                             .columns = (size_t)code->symbols * (code->widely_linear ? 2 : 1)};
    self->samples = bxp_pool_allocate(pool, max_blocks * self->rows, sizeof(bxp_cf32));
    self->matrices =
        bxp_pool_allocate(pool, max_blocks * self->rows, self->columns * sizeof(bxp_cf32));
    self->noises = bxp_pool_allocate(pool, max_blocks, sizeof(float));
    const size_t symbols = code->orthogonal ? max_blocks * code->symbols : 0;
    self->combined = bxp_pool_allocate(pool, symbols, sizeof(bxp_cf32));
    self->gains = bxp_pool_allocate(pool, symbols, sizeof(bxp_cf32));
    self->symbol_noises = bxp_pool_allocate(pool, symbols, sizeof(float));
}

/* A use that sends the symbols' conjugates is conjugated back. */
static bxp_cf32 adjust(const bxp_dispersion *code, size_t use, float scale, bxp_cf32 value)
{
    return bxp_scaled(code->conjugated[use] ? bxp_conjugate(value) : value, scale);
}

/* The rows of one use. `channel` may be NULL for the identity. */
static void fill_rows(const bxp_equivalent *self, const bxp_cf32 *channel, size_t use, float scale,
                      bxp_cf32 *rows)
{
    const bxp_dispersion *code = self->code;
    for (size_t row = 0; row < self->receive_antennas; row++)
        for (size_t column = 0; column < self->columns; column++) {
            const bxp_cf32 *sent = code->axes[code->widely_linear ? column : 2 * column][use];
            bxp_cf32 sum = channel ? (bxp_cf32){0, 0} : sent[row];
            for (size_t antenna = 0; channel && antenna < code->antennas; antenna++)
                bxp_add_product(&sum, channel[row * code->antennas + antenna], sent[antenna]);
            *rows++ = adjust(code, use, scale, sum);
        }
}

/* The level to which a block's noises are brought, or NaN if any is not valid. */
static float least_noise(const float *noises, size_t count)
{
    float least = INFINITY;
    for (size_t i = 0; i < count; i++) {
        if (!(noises[i] >= 0))
            return NAN;
        least = BXP_MIN(least, noises[i]);
    }
    return least;
}

static void build_block(bxp_equivalent *self, const bxp_observation *frame, size_t block,
                        bool with_matrix)
{
    const size_t start = bxp_modulator_block_start(self->modulator, block);
    const size_t antennas = self->receive_antennas, entries = antennas * self->code->antennas;
    const size_t span = frame->channel_span ? frame->channel_span : frame->vectors;
    const float *noises = frame->n0_each ? frame->n0_each + start : NULL;
    if (noises)
        self->noises[block] = least_noise(noises, self->code->uses);
    const bxp_cf32 *previous = NULL;
    for (size_t use = 0; use < self->code->uses; use++) {
        const bool louder = noises && noises[use] > self->noises[block];
        const float scale = louder ? sqrtf(self->noises[block] / noises[use]) : 1;
        const size_t row = block * self->rows + use * antennas;
        for (size_t i = 0; i < antennas; i++)
            self->samples[row + i] =
                adjust(self->code, use, scale, frame->samples[(start + use) * antennas + i]);
        if (!with_matrix)
            continue;
        const bxp_cf32 *channel =
            frame->channel ? frame->channel + (start + use) / span * entries : NULL;
        if (louder || (previous && previous != channel &&
                       memcmp(previous, channel, entries * sizeof *channel) != 0))
            self->steady = false;
        previous = channel;
        fill_rows(self, channel, use, scale, self->matrices + row * self->columns);
    }
}

void bxp_equivalent_build(bxp_equivalent *self, const bxp_observation *frame, size_t count)
{
    const bool shared = !frame->n0_each && (!frame->channel || !frame->channel_span ||
                                            frame->channel_span >= frame->vectors);
    self->steady = true;
    for (size_t block = 0; block < count; block++)
        build_block(self, frame, block, block == 0 || !shared);
    self->blocks = (bxp_observation){.size = sizeof(bxp_observation),
                                     .samples = self->samples,
                                     .vectors = count,
                                     .channel = self->matrices,
                                     .channel_span = !shared,
                                     .n0 = frame->n0,
                                     .n0_each = frame->n0_each ? self->noises : NULL};
}

/* The matched filter of one column, and through `energy` that column's own. */
static bxp_cf32 match(const bxp_equivalent *self, const bxp_cf32 *column, const bxp_cf32 *samples,
                      float *energy)
{
    bxp_cf32 sum = {0, 0};
    *energy = 0;
    for (size_t row = 0; row < self->rows; row++, column += self->columns) {
        bxp_add_product(&sum, bxp_conjugate(*column), samples[row]);
        *energy += bxp_energy(*column);
    }
    return sum;
}

void bxp_equivalent_combine(bxp_equivalent *self)
{
    const bxp_observation *blocks = &self->blocks;
    const size_t symbols = self->code->symbols, width = self->columns / symbols;
    for (size_t block = 0, i = 0; block < blocks->vectors; block++) {
        const bxp_cf32 *samples = self->samples + block * self->rows;
        const bxp_cf32 *column =
            self->matrices + block * blocks->channel_span * self->rows * self->columns;
        for (size_t symbol = 0; symbol < symbols; symbol++, column += width, i++) {
            float energy;
            bxp_cf32 matched = match(self, column, samples, &energy);
            if (self->code->widely_linear)
                matched.im = match(self, column + 1, samples, &energy).re;
            self->gains[i].re = sqrtf(energy);
            self->combined[i] = bxp_scaled(matched, energy > 0 ? 1 / self->gains[i].re : 0);
            self->symbol_noises[i] = self->noises[block];
        }
    }
    self->symbols = (bxp_observation){.size = sizeof(bxp_observation),
                                      .samples = self->combined,
                                      .vectors = blocks->vectors * symbols,
                                      .channel = self->gains,
                                      .channel_span = 1,
                                      .n0 = blocks->n0,
                                      .n0_each = blocks->n0_each ? self->symbol_noises : NULL};
}
