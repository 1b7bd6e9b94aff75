#include "radio/carrier/training.h"

#include <math.h>
#include <string.h>

enum {
    SAMPLES = 2 * BXP_TRAINING_SYMBOLS,
    EDGE = 16, /* samples at each end of a known run, into which unknown symbols reach */
};

/* -6.5 dB. The codeword nearest to noise fits it worse, and so weak a frame is past decoding. */
static const float least_header_snr = 0.22F;

static const bxp_mixer unchanged = {.phasor = 1, .step = 1, .scale = 1};

/* The samples that the first `count` of `symbols` give. */
static void shape(bxp_training *training, size_t count, bxp_planar samples)
{
    bxp_pulse_shape(training->pulse, training->symbols, count, training->samples);
    training->pulse->dsp->mix(training->samples, 2 * count, &unchanged, samples);
}

void bxp_training_init(bxp_training *training, const bxp_pulse *pulse, const float complex *known,
                       bxp_pool *pool)
{
    training->pulse = pulse;
    bxp_header_decoder_init(&training->decoder, pulse->dsp);
    bxp_tracker_init(&training->tracker, pulse->dsp, BXP_TRAINING_CELLS, pool);
    training->sent_planar = bxp_planar_allocate(pool, BXP_TRAINING_SYMBOLS);
    training->preamble = bxp_planar_allocate(pool, 2 * BXP_PREAMBLE_SYMBOLS);
    training->reference = bxp_planar_allocate(pool, SAMPLES);
    training->tone = bxp_planar_allocate(pool, SAMPLES);
    training->samples = bxp_pool_allocate(pool, SAMPLES, sizeof *training->samples);
    float complex *padded =
        bxp_pool_allocate(pool, BXP_TRAINING_SYMBOLS + 3 * BXP_PULSE_REACH, sizeof *padded);
    if (pool->failed)
        return;
    training->symbols = padded + BXP_PULSE_REACH;
    memcpy(training->sent, known, sizeof training->sent);
    memcpy(training->symbols, known, BXP_PREAMBLE_SYMBOLS * sizeof *known);
    shape(training, BXP_PREAMBLE_SYMBOLS, training->preamble);
}

static void fit(const bxp_dsp *dsp, bxp_planar samples, bxp_planar sent, size_t symbols,
                bxp_echoes *echoes)
{
    bxp_echoes_fit(dsp, bxp_planar_from(samples, EDGE), bxp_planar_from(sent, EDGE),
                   2 * (symbols - EDGE), echoes);
}

static void track_pilots(bxp_training *training)
{
    bxp_tracker *tracker = &training->tracker;
    memset(tracker->evidence, 0, BXP_TRAINING_CELLS * sizeof *tracker->evidence);
    for (size_t position = 0; position < BXP_TRAINING_SYMBOLS; position++)
        if (position < BXP_PREAMBLE_SYMBOLS || bxp_is_header_pilot(position))
            bxp_tracker_add(tracker, position, training->sent[position], 0);
    bxp_tracker_run(tracker, BXP_TRAINING_CELLS);
}

static bool decode(bxp_training *training, uint8_t *header)
{
    const bxp_tracker *tracker = &training->tracker;
    float llrs[BXP_HEADER_SENT_BITS], *next = llrs;
    tracker->dsp->scale_cells(tracker->symbols, tracker->corrections, BXP_TRAINING_CELLS,
                              training->symbols);
    for (size_t position = BXP_PREAMBLE_SYMBOLS; position < BXP_TRAINING_SYMBOLS; position++)
        if (!bxp_is_header_pilot(position)) {
            /* The code needs no more than 0 dB of any part, and a few pilots can promise more
             * than is there. */
            const float weight = 1 / (1 + tracker->noise[position / BXP_CELL]);
            *next++ = crealf(training->symbols[position]) * weight;
            *next++ = cimagf(training->symbols[position]) * weight;
        }
    return bxp_header_decode(&training->decoder, llrs, header);
}

bool bxp_training_read_header(bxp_training *training, bxp_equaliser *equaliser, bxp_planar samples,
                              uint8_t *header)
{
    bxp_tracker *tracker = &training->tracker;
    bxp_echoes echoes;
    fit(tracker->dsp, samples, training->preamble, BXP_PREAMBLE_SYMBOLS, &echoes);
    bxp_equaliser_design(equaliser, &echoes);
    bxp_equaliser_set_delay(equaliser, 0);
    for (size_t first = 0; first < BXP_TRAINING_SYMBOLS; first += BXP_DSP_BLOCK)
        bxp_equaliser_run(equaliser, samples, first,
                          BXP_MIN(BXP_DSP_BLOCK, BXP_TRAINING_SYMBOLS - first), tracker->symbols);
    track_pilots(training);
    if (!decode(training, header))
        return false;

    bxp_place_header(header, training->sent);
    for (size_t position = BXP_PREAMBLE_SYMBOLS; position < BXP_TRAINING_SYMBOLS; position++)
        if (!bxp_is_header_pilot(position))
            bxp_tracker_add(tracker, position, training->sent[position], 0);
    bxp_tracker_run(tracker, BXP_TRAINING_CELLS);
    return tracker->snr > least_header_snr;
}

/* The mean of what the echoes leave unexplained, before mixing. The plain mean of the samples
 * would hold that of the data, which is too much for the dense constellations. */
static float complex residual_dc(bxp_training *training, bxp_planar samples,
                                 const bxp_echoes *echoes, double turn)
{
    enum { COUNT = SAMPLES - 2 * EDGE };
    const bxp_dsp *dsp = training->pulse->dsp;
    const float complex step = bxp_phasor(-turn);
    for (size_t i = 0; i < COUNT; i++)
        training->samples[i] = 1;
    const bxp_mixer mixer = {.phasor = bxp_phasor(-turn * EDGE), .step = step, .scale = 1};
    dsp->mix(training->samples, COUNT, &mixer, training->tone);

    float complex sum = dsp->dot(bxp_planar_from(samples, EDGE), training->tone, COUNT);
    for (int tap = 0; tap < BXP_ECHO_TAPS; tap++)
        if (echoes->taps[tap] != 0) {
            const bxp_planar path =
                bxp_planar_from(training->reference, EDGE + BXP_ECHO_REACH - tap);
            sum -= echoes->taps[tap] * dsp->dot(path, training->tone, COUNT);
        }
    return sum * (1.0F / COUNT);
}

float complex bxp_training_learn(bxp_training *training, bxp_equaliser *equaliser,
                                 bxp_planar samples, double turn)
{
    /* The reference carries the tracked gain and phase, so the echoes need only be steady. */
    const bxp_tracker *tracker = &training->tracker;
    const bxp_dsp *dsp = tracker->dsp;
    dsp->mix(training->sent, BXP_TRAINING_SYMBOLS, &unchanged, training->sent_planar);
    dsp->scale_cells(training->sent_planar, tracker->gains, BXP_TRAINING_CELLS, training->symbols);
    shape(training, BXP_TRAINING_SYMBOLS, training->reference);

    bxp_echoes echoes;
    fit(dsp, samples, training->reference, BXP_TRAINING_SYMBOLS, &echoes);
    const float complex dc = residual_dc(training, samples, &echoes, turn);
    const float power = crealf(dsp->dot(training->reference, training->reference, SAMPLES));
    echoes.noise = (echoes.noise - bxp_power(dc)) * SAMPLES / power;
    bxp_equaliser_design(equaliser, &echoes);
    return dc;
}
