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
    training->known = known;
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
    pulse->dsp->mix(known, BXP_TRAINING_SYMBOLS, &unchanged, training->sent_planar);
    memcpy(training->symbols, known, BXP_PREAMBLE_SYMBOLS * sizeof *known);
    shape(training, BXP_PREAMBLE_SYMBOLS, training->preamble);
}

static void fit(const bxp_dsp *dsp, bxp_planar samples, bxp_planar sent, size_t symbols,
                bxp_echoes *echoes)
{
    bxp_echoes_fit(dsp, bxp_planar_from(samples, EDGE), bxp_planar_from(sent, EDGE),
                   2 * (symbols - EDGE), echoes);
}

/* Equalises the training symbols for these echoes, and tracks those that are known beforehand. */
static void track_pilots(bxp_training *training, bxp_equaliser *equaliser, bxp_planar samples,
                         const bxp_echoes *echoes)
{
    bxp_tracker *tracker = &training->tracker;
    bxp_equaliser_design(equaliser, echoes);
    bxp_equaliser_set_delay(equaliser, 0);
    for (size_t first = 0; first < BXP_TRAINING_SYMBOLS; first += BXP_DSP_BLOCK)
        bxp_equaliser_run(equaliser, samples, first,
                          BXP_MIN(BXP_DSP_BLOCK, BXP_TRAINING_SYMBOLS - first), tracker->symbols);
    memset(tracker->evidence, 0, BXP_TRAINING_CELLS * sizeof *tracker->evidence);
    bxp_tracker_train(tracker, training->sent_planar, BXP_PREAMBLE_CELLS);
    for (size_t position = BXP_PREAMBLE_SYMBOLS; position < BXP_TRAINING_SYMBOLS; position++)
        if (bxp_is_header_pilot(position))
            bxp_tracker_add(tracker, position, training->sent[position], 0);
    bxp_tracker_run(tracker, BXP_TRAINING_CELLS);
}

static bool decode(bxp_training *training, const float complex *corrections, uint8_t *header)
{
    const bxp_tracker *tracker = &training->tracker;
    float llrs[BXP_HEADER_SENT_BITS], *next = llrs;
    tracker->dsp->scale_cells(tracker->symbols, corrections, BXP_TRAINING_CELLS, training->symbols);
    for (size_t position = BXP_PREAMBLE_SYMBOLS; position < BXP_TRAINING_SYMBOLS; position++)
        if (!bxp_is_header_pilot(position))
            *next++ =
                crealf(bxp_times_conjugate(training->symbols[position], training->known[position]));
    return bxp_header_decode(&training->decoder, llrs, header);
}

/* The code needs no more than 0 dB of any cell, and a few pilots can promise more than is there. */
static bool decode_as_tracked(bxp_training *training, uint8_t *header)
{
    const bxp_tracker *tracker = &training->tracker;
    float complex corrections[BXP_TRAINING_CELLS + 2];
    for (int cell = -1; cell <= BXP_TRAINING_CELLS; cell++) {
        const float noise = tracker->noise[BXP_MAX(0, BXP_MIN(cell, BXP_TRAINING_CELLS - 1))];
        corrections[cell + 1] = tracker->corrections[cell] * (1 / (1 + noise));
    }
    return decode(training, corrections + 1, header);
}

/* In deep noise the pilots are too few to follow. Squaring takes the data off every symbol, and
 * leaves twice the carrier's turn, which is then taken to be steady. */
static bool decode_as_steady(bxp_training *training, uint8_t *header)
{
    const bxp_tracker *tracker = &training->tracker;
    float complex squares[BXP_TRAINING_CELLS] = {0}, corrections[BXP_TRAINING_CELLS + 2], phase = 0;
    for (int position = 0; position < BXP_TRAINING_SYMBOLS; position++) {
        const float complex sign = bxp_times_conjugate(bxp_planar_get(tracker->symbols, position),
                                                       training->known[position]);
        squares[position / BXP_CELL] += bxp_times(sign, sign);
    }
    float power;
    const double turn =
        bxp_strongest_turn(tracker->dsp, squares, BXP_TRAINING_CELLS, 0, 0.06, &power) / 2;
    for (int cell = 0; cell < BXP_TRAINING_CELLS; cell++)
        phase += tracker->evidence[cell].correlation * bxp_phasor(-turn * cell);
    for (int cell = -1; cell <= BXP_TRAINING_CELLS; cell++)
        corrections[cell + 1] = bxp_phasor(-cargf(phase) - turn * cell);
    return decode(training, corrections + 1, header);
}

bool bxp_training_read_header(bxp_training *training, bxp_equaliser *equaliser, bxp_planar samples,
                              uint8_t *header)
{
    bxp_tracker *tracker = &training->tracker;
    bxp_echoes echoes;
    fit(tracker->dsp, samples, training->preamble, BXP_PREAMBLE_SYMBOLS, &echoes);
    track_pilots(training, equaliser, samples, &echoes);
    if (!decode_as_tracked(training, header) && !decode_as_steady(training, header)) {
        /* On a chirp, strong phase noise passes for echoes. */
        const bxp_echoes none = {.taps[BXP_ECHO_REACH] = 1, .noise = 1};
        track_pilots(training, equaliser, samples, &none);
        if (!decode_as_tracked(training, header))
            return false;
    }

    bxp_place_header(header, training->known, training->sent);
    tracker->dsp->mix(training->sent, BXP_TRAINING_SYMBOLS, &unchanged, training->sent_planar);
    bxp_tracker_train(tracker, training->sent_planar, BXP_TRAINING_CELLS);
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
