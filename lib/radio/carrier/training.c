#include "radio/carrier/training.h"

#include <float.h>
#include <string.h>

#include "radio/carrier/squaring.h"
#include "radio/carrier/wander.h"

enum {
    SAMPLES = 2 * BXP_TRAINING_SYMBOLS,
    EDGE = 16, /* samples at each end of a known run, into which unknown symbols reach */
};

/* Of the header's power, the share that its codeword explains at -6.5 dB. The codeword nearest to
 * noise explains less, and so weak a frame is past decoding. */
static const float least_fit = 0.2F;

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

static void equalise(bxp_training *training, bxp_equaliser *equaliser, bxp_planar samples,
                     double delay)
{
    bxp_equaliser_set_delay(equaliser, delay);
    for (size_t first = 0; first < BXP_TRAINING_SYMBOLS; first += BXP_DSP_BLOCK)
        bxp_equaliser_run(equaliser, samples, first,
                          BXP_MIN(BXP_DSP_BLOCK, BXP_TRAINING_SYMBOLS - first),
                          training->tracker.symbols);
}

/* Fills `symbols` with the equalised ones over the known ones. */
static void take_signs(bxp_training *training)
{
    for (int i = 0; i < BXP_TRAINING_SYMBOLS; i++)
        training->symbols[i] =
            bxp_times_conjugate(bxp_planar_get(training->tracker.symbols, i), training->known[i]);
}

/* `values` holds a soft sign for each position. */
static bool decode(bxp_training *training, const float *values, uint8_t *header)
{
    float llrs[BXP_HEADER_SENT_BITS], *next = llrs;
    for (size_t position = BXP_PREAMBLE_SYMBOLS; position < BXP_TRAINING_SYMBOLS; position++)
        if (!bxp_is_header_pilot(position))
            *next++ = values[position];
    return bxp_header_decode(&training->decoder, llrs, header);
}

static bool decode_by_pilots(bxp_training *training, uint8_t *header)
{
    bxp_tracker *tracker = &training->tracker;
    memset(tracker->evidence, 0, BXP_TRAINING_CELLS * sizeof *tracker->evidence);
    bxp_tracker_train(tracker, training->sent_planar, BXP_PREAMBLE_CELLS);
    for (size_t position = BXP_PREAMBLE_SYMBOLS; position < BXP_TRAINING_SYMBOLS; position++)
        if (bxp_is_header_pilot(position))
            bxp_tracker_add(tracker, position, training->known[position], 0);
    bxp_tracker_run(tracker, BXP_TRAINING_CELLS);
    tracker->dsp->scale_cells(tracker->symbols, tracker->corrections, BXP_TRAINING_CELLS,
                              training->symbols);

    /* The code needs under 0 dB of any cell, and a few pilots can promise more than is there. */
    float values[BXP_TRAINING_SYMBOLS];
    for (size_t i = BXP_PREAMBLE_SYMBOLS; i < BXP_TRAINING_SYMBOLS; i++)
        values[i] = crealf(bxp_times_conjugate(training->symbols[i], training->known[i])) /
                    (1 + tracker->noise[i / BXP_CELL]);
    return decode(training, values, header);
}

static bool decode_in_deep_noise(bxp_training *training, uint8_t *header)
{
    float values[BXP_TRAINING_SYMBOLS];
    take_signs(training);
    bxp_follow_steady_phase(training->tracker.dsp, training->symbols, values);
    return decode(training, values, header);
}

/* On a chirp, strong phase noise passes for echoes and for delay, so neither is believed. */
static bool decode_in_phase_noise(bxp_training *training, bxp_equaliser *equaliser,
                                  bxp_planar samples, uint8_t *header)
{
    const bxp_echoes none = {.taps[BXP_ECHO_REACH] = 1, .noise = 1};
    bxp_equaliser_design(equaliser, &none);
    float values[BXP_TRAINING_SYMBOLS], best_values[BXP_TRAINING_SYMBOLS] = {0}, best_strength = 0;
    double best_delay = 0;
    for (int halves = -2; halves < 2; halves++) {
        const double delay = 0.25 + halves / 2.0;
        equalise(training, equaliser, samples, delay);
        take_signs(training);
        const float strength = bxp_follow_wandering_phase(training->symbols, values);
        if (strength > best_strength) {
            best_strength = strength, best_delay = delay;
            memcpy(best_values, values, sizeof values);
        }
    }
    equalise(training, equaliser, samples, best_delay);
    return decode(training, best_values, header);
}

static bool fits_header(const bxp_evidence *evidence)
{
    float fit = 0;
    for (size_t c = BXP_PREAMBLE_CELLS; c < BXP_TRAINING_CELLS; c++)
        fit += bxp_power(evidence[c].correlation) / (BXP_CELL * evidence[c].received + FLT_MIN);
    return fit > least_fit * (BXP_TRAINING_CELLS - BXP_PREAMBLE_CELLS);
}

bool bxp_training_read_header(bxp_training *training, bxp_equaliser *equaliser, bxp_planar samples,
                              uint8_t *header)
{
    bxp_tracker *tracker = &training->tracker;
    bxp_echoes echoes;
    fit(tracker->dsp, samples, training->preamble, BXP_PREAMBLE_SYMBOLS, &echoes);
    bxp_equaliser_design(equaliser, &echoes);
    equalise(training, equaliser, samples, 0);
    if (!decode_by_pilots(training, header) && !decode_in_deep_noise(training, header) &&
        !decode_in_phase_noise(training, equaliser, samples, header))
        return false;

    bxp_place_header(header, training->known, training->sent);
    tracker->dsp->mix(training->sent, BXP_TRAINING_SYMBOLS, &unchanged, training->sent_planar);
    bxp_tracker_train(tracker, training->sent_planar, BXP_TRAINING_CELLS);
    bxp_tracker_run(tracker, BXP_TRAINING_CELLS);
    return fits_header(tracker->evidence);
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

/* `symbols` are those sent times the tracked gain and phase, so the echoes need only be steady. */
static float complex learn(bxp_training *training, bxp_equaliser *equaliser, bxp_planar samples,
                           double turn)
{
    const bxp_dsp *dsp = training->pulse->dsp;
    shape(training, BXP_TRAINING_SYMBOLS, training->reference);

    bxp_echoes echoes;
    fit(dsp, samples, training->reference, BXP_TRAINING_SYMBOLS, &echoes);
    const float complex dc = residual_dc(training, samples, &echoes, turn);
    const float power = crealf(dsp->dot(training->reference, training->reference, SAMPLES));
    echoes.noise = (echoes.noise - bxp_power(dc)) * SAMPLES / power;
    bxp_equaliser_design(equaliser, &echoes);
    return dc;
}

float complex bxp_training_learn(bxp_training *training, bxp_equaliser *equaliser,
                                 bxp_planar samples, double turn)
{
    const bxp_tracker *tracker = &training->tracker;
    tracker->dsp->scale_cells(training->sent_planar, tracker->gains, BXP_TRAINING_CELLS,
                              training->symbols);
    return learn(training, equaliser, samples, turn);
}

static double follow_gain(bxp_training *training)
{
    float complex signs[BXP_TRAINING_SYMBOLS], *symbols = training->symbols;
    for (int i = 0; i < BXP_TRAINING_SYMBOLS; i++)
        signs[i] =
            bxp_times_conjugate(bxp_planar_get(training->tracker.symbols, i), training->sent[i]);
    const double turn = bxp_follow_wandering_gain(signs, symbols);
    for (int i = 0; i < BXP_TRAINING_SYMBOLS; i++)
        symbols[i] = bxp_times(symbols[i], training->sent[i]);
    return turn;
}

/* On the chirp, the header's equaliser may have taken the wander for echoes, or the echoes may pass
 * for wander. A second round starts from an equaliser that knows better. */
float complex bxp_training_learn_wandering(bxp_training *training, bxp_equaliser *equaliser,
                                           bxp_planar samples, double turn, double *turn_left)
{
    follow_gain(training);
    learn(training, equaliser, samples, turn);
    equalise(training, equaliser, samples, 0);
    *turn_left = follow_gain(training) / 2;
    return learn(training, equaliser, samples, turn);
}
