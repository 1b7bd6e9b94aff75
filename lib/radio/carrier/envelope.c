#include "radio/carrier/envelope.h"

#include <math.h>

#include "radio/carrier/steps.h"

enum { RUN = BXP_CELL / 2 }; /* symbols that share a signal power */

static const double least_snr = 1e-3, most_snr = 1e4;
static const double least_power = 1e-18;
static const float outlier = 2.5F; /* a header cell's noise over the mean */

typedef struct powers {
    double signal, noise;
} powers;

typedef struct stretch {
    const float *energies;
    size_t count;
    double mean, variance; /* of those */
} stretch;

void bxp_envelope_init(bxp_envelope *envelope, const bxp_dsp *dsp, size_t max_cells, bxp_pool *pool)
{
    envelope->dsp = dsp;
    envelope->powers = bxp_pool_allocate(pool, max_cells, sizeof(float));
    envelope->memory = bxp_pool_allocate(pool, max_cells, sizeof(float));
    envelope->levels = bxp_pool_allocate(pool, max_cells, sizeof(float));
    envelope->energies = bxp_pool_allocate(pool, max_cells * BXP_CELL, sizeof(float));
}

static float complex sign_at(const bxp_envelope_input *input, ptrdiff_t position)
{
    return bxp_times_conjugate(bxp_planar_get(input->symbols, position),
                               bxp_planar_get(input->sent, position));
}

/* The gain hardly moves between two known symbols, so what differs is noise. Cells that have met
 * a fault are left out. */
static powers measure_header(const bxp_envelope *envelope, const bxp_envelope_input *input)
{
    float noises[BXP_TRAINING_CELLS] = {0};
    for (ptrdiff_t i = 1; i < BXP_TRAINING_SYMBOLS; i++)
        noises[i / BXP_CELL] +=
            bxp_power(sign_at(input, i) - sign_at(input, i - 1)) * (0.5F / BXP_CELL);
    powers header = {.noise = INFINITY};
    for (int round = 0; round < 3; round++) {
        double noise = 0, power = 0, cells = 0;
        for (int c = 0; c < BXP_TRAINING_CELLS; c++)
            if (noises[c] <= outlier * header.noise)
                noise += noises[c], power += envelope->powers[c], cells++;
        header = (powers){(power - noise) / cells, noise / cells + least_power};
    }
    return header;
}

/* The variance comes from the differences of neighbours, which fading does not reach. */
static stretch measure_stretch(const float *energies, size_t count)
{
    double sum = energies[0], squares = 0;
    for (size_t i = 1; i < count; i++) {
        const double change = energies[i] - energies[i - 1];
        sum += energies[i], squares += change * change;
    }
    return (stretch){energies, count, sum / (double)count + least_power,
                     squares / (2 * (double)(count - 1))};
}

static bool has_noise(const stretch *part, double noise, double energy_variance)
{
    const double signal = part->mean - noise, doubt = 1 / sqrt((double)part->count);
    const double expected = energy_variance * signal * signal + (2 * signal + noise) * noise;
    const double slack = 1.2 + 10 * doubt;
    return signal > -(0.1 + 2 * doubt) * noise && part->variance < slack * expected &&
           expected < slack * part->variance;
}

/* It errs towards noise. A tone passes for a clean signal, so `ceiling` bounds the SNR. */
static powers split_power(const stretch *part, double energy_variance, double ceiling)
{
    const double variance = part->variance * (1 + 1.5 / sqrt((double)part->count));
    const double square = (part->mean * part->mean - variance) / (1 - energy_variance);
    const double signal = fmin(sqrt(fmax(square, 0)), part->mean * ceiling / (1 + ceiling));
    return (powers){signal, part->mean - signal};
}

static double run_power(const stretch *part, size_t first)
{
    float sum = 0;
    for (size_t i = 0; i < RUN; i++)
        sum += part->energies[first + i];
    return sum / RUN;
}

/* How much of a run's departure from the stretch's mean is fading, and not chance. */
static double fading_share(const stretch *part)
{
    double spread = 0;
    for (size_t first = 0; first < part->count; first += RUN) {
        const double departure = run_power(part, first) - part->mean;
        spread += departure * departure;
    }
    const double chance = 1.1 * part->variance * (double)(part->count - RUN) / (RUN * RUN);
    return spread > chance ? 1 - chance / spread : 0;
}

static void scale_stretch(const stretch *part, powers mean, bxp_planar symbols,
                          float complex *payload, float *noise)
{
    const double share = mean.signal > 0 ? fading_share(part) : 0;
    for (size_t first = 0; first < part->count; first += RUN) {
        const double signal = mean.signal + share * (run_power(part, first) - part->mean);
        const double usable = BXP_MAX(signal, least_snr * mean.noise);
        const float scale = 1 / sqrtf((float)usable);
        const float variance = (float)BXP_MAX(mean.noise / usable, 1 / most_snr);
        for (size_t i = first; i < first + RUN; i++) {
            payload[i] = bxp_planar_get(symbols, (ptrdiff_t)i) * scale;
            noise[i] = variance;
        }
    }
}

float bxp_envelope_level(bxp_envelope *envelope, const bxp_envelope_input *input,
                         float complex *payload, float *noise)
{
    const size_t cells = input->cells - BXP_TRAINING_CELLS;
    const bxp_planar symbols = bxp_planar_from(input->symbols, BXP_TRAINING_SYMBOLS);
    envelope->dsp->cell_powers(input->symbols, input->cells, envelope->powers);
    bxp_find_steps(envelope->powers + BXP_TRAINING_CELLS, cells, envelope->memory,
                   envelope->levels);
    for (size_t i = 0; i < cells * BXP_CELL; i++)
        envelope->energies[i] = bxp_power(bxp_planar_get(symbols, (ptrdiff_t)i));

    const powers header = measure_header(envelope, input);
    const double ceiling = fmax(header.signal / header.noise, 1);
    double snr = 0;
    for (size_t first = 0, end = 1; first < cells * BXP_CELL; end++) {
        if (end < cells && envelope->memory[end] != 0)
            continue;
        const stretch part = measure_stretch(envelope->energies + first, end * BXP_CELL - first);
        const powers mean = has_noise(&part, header.noise, input->energy_variance)
                                ? (powers){part.mean - header.noise, header.noise}
                                : split_power(&part, input->energy_variance, ceiling);
        scale_stretch(&part, mean, bxp_planar_from(symbols, (ptrdiff_t)first), payload + first,
                      noise + first);
        snr += (double)part.count * fmin(fmax(mean.signal / mean.noise, least_snr), most_snr);
        first += part.count;
    }
    return (float)(snr / (double)(cells * BXP_CELL));
}
