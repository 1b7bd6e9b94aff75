/* IQ to single-carrier frames. Each frame is acquired and estimated alone, feed-forward. */
#include <math.h>
#include <string.h>

#include "core/error.h"
#include "radio/carrier/downmix.h"
#include "radio/carrier/frame.h"
#include "radio/carrier/timing.h"
#include "radio/carrier/training.h"
#include "radio/succession.h"

enum {
    PAST_RIDGE = 64, /* samples after a preamble's start, from where it cannot be found again */
    HEADER_READS = 2 * (BXP_TRAINING_SYMBOLS + BXP_CELL),
    /* Symbols of a burst's tail that are not waited for: late paths, the decimator, rounding. */
    UNNEEDED_TAIL = 20,
};

_Static_assert(BXP_DOWNMIX_LEAD >= (int)BXP_EQUALISER_READS,
               "the equaliser reads before the first symbol");

typedef struct demodulator {
    bxp_waveform_receiver base;
    bxp_training training;
    bxp_pool pool;
    bxp_rx_stats *stats;
    size_t max_cells;
    const float complex *known;
    bxp_pulse pulse;
    bxp_intake own_intake, *intake; /* the search goes on from its `needed_from` */
    bxp_search search;
    bxp_equaliser equaliser;
    bxp_planar samples; /* the frame, mixed down and indexed from its first symbol */

    bxp_acquisition frame; /* the latest */
    bxp_succession next;
} demodulator;

static size_t frame_reads(size_t cells)
{
    const size_t symbols = cells * BXP_CELL + bxp_tail_symbols(cells) - UNNEEDED_TAIL;
    return bxp_round_up(2 * (symbols - cells / 128), BXP_DSP_LANES);
}

/* Zeros after the samples read, as far as the equaliser can reach at the greatest drift. */
static size_t frame_padding(size_t cells)
{
    return BXP_EQUALISER_READS + (size_t)(BXP_MOST_DRIFT * BXP_CELL * (double)cells);
}

static void pad_with_zeros(demodulator *self, size_t count, size_t cells)
{
    memset(self->samples.re + count, 0, frame_padding(cells) * sizeof(float));
    memset(self->samples.im + count, 0, frame_padding(cells) * sizeof(float));
}

static bool find_preamble(demodulator *self)
{
    bxp_intake *intake = self->intake;
    if (self->next.expected) {
        if (!bxp_intake_reaches(intake, self->next.start + BXP_SEARCH_CHECK_READS))
            return false;
        self->next.expected = false;
        self->next.on_trial = bxp_search_check(&self->search, intake, self->next.start,
                                               self->frame.turn, &self->frame);
        if (self->next.on_trial)
            return true;
    }
    while (intake->needed_from + 2 * BXP_PREAMBLE_SYMBOLS <= intake->end &&
           bxp_intake_reaches(intake, intake->needed_from + BXP_SEARCH_READS)) {
        if (bxp_search_scan(&self->search, intake, intake->needed_from, &self->frame))
            return true;
        intake->needed_from += BXP_SEARCH_HOP;
    }
    return false;
}

/* `turn` is what the acquisition leaves of the carrier offset, in radians a cell. */
static void describe(const demodulator *self, float snr, double turn, bxp_signal_quality *quality)
{
    const int64_t first = BXP_MAX(self->frame.start - 2 * BXP_PULSE_REACH, 0);
    *quality = (bxp_signal_quality){
        .sample_index = (uint64_t)first * self->intake->samples_per_symbol / 2,
        .esn0_db = 10 * log10f(snr),
        .carrier_offset = (float)((2 * self->frame.turn + turn / BXP_CELL) / (2 * M_PI)),
        .symbol_length = (float)self->intake->samples_per_symbol,
    };
}

static bool try_header(demodulator *self, uint8_t *header)
{
    self->frame.level.dc = bxp_downmix(self->intake, &self->frame, 1, HEADER_READS, self->samples);
    pad_with_zeros(self, HEADER_READS, BXP_TRAINING_CELLS);
    return bxp_training_read_header(&self->training, &self->equaliser, self->samples, header);
}

static bool read_header(bxp_waveform_receiver *base, uint8_t *header, bxp_signal_quality *quality)
{
    demodulator *self = (demodulator *)base;
    bxp_intake *intake = self->intake;
    while (self->next.header_due || find_preamble(self)) {
        if (!self->next.on_trial)
            intake->needed_from = self->frame.start + PAST_RIDGE;
        self->next.header_due = !bxp_intake_reaches(intake, self->frame.start + HEADER_READS);
        if (self->next.header_due)
            return false;
        const bool good = try_header(self, header);
        if (!bxp_succession_admit(&self->next, good ? header : NULL))
            continue;
        intake->needed_from = self->frame.start + PAST_RIDGE;
        self->stats->bursts++;
        if (good) {
            self->stats->headers++;
            describe(self, self->training.tracker.snr, self->training.tracker.turn, quality);
            return true;
        }
        self->stats->header_failures++;
    }
    if (intake->finished) {
        intake->needed_from = intake->end - BXP_INTAKE_EARLY;
        intake->finished = false;
    }
    return false;
}

static void equalise(demodulator *self, const bxp_timing *timing, size_t count, bxp_planar symbols)
{
    for (size_t first = 0; first < count; first += BXP_DSP_BLOCK) {
        const size_t run = BXP_MIN(BXP_DSP_BLOCK, count - first);
        bxp_equaliser_set_delay(&self->equaliser,
                                bxp_timing_delay(timing, (double)first + (double)run / 2));
        bxp_equaliser_run(&self->equaliser, self->samples, first, run, symbols);
    }
}

/* Designs the payload's equaliser. Without pilots, the carrier offset too must be settled now. */
static void learn_channel(demodulator *self, bool has_pilots)
{
    bxp_training *training = &self->training;
    bxp_acquisition *frame = &self->frame;
    double turn_left = 0;
    const float complex dc =
        has_pilots ? bxp_training_learn(training, &self->equaliser, self->samples, frame->turn)
                   : bxp_training_learn_wandering(training, &self->equaliser, self->samples,
                                                  frame->turn, &turn_left);
    frame->level.dc += dc / frame->level.scale;
    frame->turn += turn_left;
}

static bool read_payload(bxp_waveform_receiver *base, const bxp_payload_shape *shape,
                         bxp_received_frame *received, bxp_signal_quality *quality)
{
    demodulator *self = (demodulator *)base;
    bxp_carrier_frame *frame = (bxp_carrier_frame *)received;
    const bool has_pilots = !shape->differential;
    const size_t cells = bxp_frame_cells(shape->vectors, has_pilots), symbols = cells * BXP_CELL;
    if (!bxp_intake_reaches(self->intake, self->frame.start + (int64_t)frame_reads(cells)))
        return false;

    learn_channel(self, has_pilots);
    const bxp_tracker *header = &self->training.tracker;
    const float dc_variance = 1 / ((1 + header->snr) * BXP_TRAINING_SYMBOLS);
    bxp_downmix(self->intake, &self->frame, dc_variance, frame_reads(cells), self->samples);
    pad_with_zeros(self, frame_reads(cells), cells);

    const bxp_timing_input input = {self->samples, self->known, cells, header->turn, header->snr};
    const bxp_timing timing =
        has_pilots ? bxp_timing_measure(&self->equaliser, &input)
                   : bxp_timing_measure_blind(&self->equaliser, &input, frame->tracker.symbols);
    equalise(self, &timing, symbols, frame->tracker.symbols);
    memcpy(frame->canceller.spectrum, self->equaliser.folded, sizeof self->equaliser.folded);
    bxp_carrier_frame_complete(frame, self->training.sent_planar, shape);

    describe(self, frame->snr, has_pilots ? frame->tracker.turn : 0, quality);
    quality->clock_ppm = (float)(timing.unbiased_drift * -1e6 / 2);
    quality->clock_weight = (float)timing.drift_weight;
    self->next.expected = true;
    self->next.start =
        self->frame.start + 2 * (int64_t)symbols + lrint(bxp_timing_delay(&timing, symbols));
    return true;
}

static size_t write_samples(bxp_waveform_receiver *base, const bxp_cf32 *samples, size_t count)
{
    demodulator *self = (demodulator *)base;
    const size_t taken = bxp_intake_write(self->intake, (const float complex *)samples, count);
    self->stats->samples += taken;
    self->stats->clipped_samples = self->intake->faults.clipped;
    self->stats->invalid_samples = self->intake->faults.invalid;
    return taken;
}

static void finish(bxp_waveform_receiver *base)
{
    bxp_intake *intake = ((demodulator *)base)->intake;
    intake->finished = intake->started;
}

static bxp_received_frame *create_frame(const bxp_waveform_receiver *base, bxp_error *error)
{
    const demodulator *self = (const demodulator *)base;
    return bxp_carrier_frame_create(self->pulse.dsp, self->known, self->max_cells, error);
}

static void destroy(bxp_waveform_receiver *base)
{
    demodulator *self = (demodulator *)base;
    bxp_equaliser_release(&self->equaliser);
    bxp_pool_free(&self->pool);
}

static bool allocate(demodulator *self, unsigned samples_per_symbol)
{
    bxp_pool *pool = &self->pool;
    const bxp_dsp *dsp = bxp_dsp_at(bxp_simd_best());
    const size_t longest = frame_reads(self->max_cells) + frame_padding(self->max_cells);
    const bxp_planar samples = bxp_planar_allocate(pool, BXP_DOWNMIX_LEAD + longest);
    self->known = bxp_known_symbols(self->max_cells, pool);
    bxp_pulse_init(&self->pulse, dsp, 2, 1, pool);
    bxp_intake_init(self->intake, dsp, samples_per_symbol, longest + BXP_SEARCH_READS, pool);
    bxp_search_init(&self->search, &self->pulse, self->known, pool);
    bxp_equaliser_init(&self->equaliser, &self->pulse, pool);
    bxp_training_init(&self->training, &self->pulse, self->known, pool);
    if (!pool->failed)
        self->samples = bxp_planar_from(samples, BXP_DOWNMIX_LEAD);
    return !pool->failed;
}

bxp_waveform_receiver *bxp_carrier_demodulator_create(const bxp_waveform_settings *settings,
                                                      bxp_rx_stats *stats, bxp_error *error)
{
    bxp_pool pool = {0};
    demodulator *self = bxp_pool_allocate(&pool, 1, sizeof *self);
    if (self) {
        self->base = (bxp_waveform_receiver){1,           &self->next,  write_samples, finish,
                                             read_header, read_payload, create_frame,  destroy};
        self->pool = pool;
        self->stats = stats;
        self->intake = settings->intake ? settings->intake : &self->own_intake;
        self->next.follows = settings->follows;
        self->max_cells = bxp_frame_cells(settings->max_vectors, true);
        if (allocate(self, settings->samples_per_symbol))
            return &self->base;
        destroy(&self->base);
    }
    bxp_fail_memory(error);
    return NULL;
}
