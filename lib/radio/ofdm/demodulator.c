/* IQ to OFDM frames. Each frame is acquired and estimated alone. */
#include <math.h>

#include "core/error.h"
#include "radio/ofdm/frame.h"
#include "radio/ofdm/head.h"
#include "radio/ofdm/search.h"
#include "radio/succession.h"

enum { PAST_CHIRP = 80 }; /* samples after a frame's start, from where it cannot be found again */

typedef struct demodulator {
    bxp_waveform_receiver base;
    bxp_pool pool;
    bxp_waveform_settings settings;
    bxp_rx_stats *stats;
    bxp_ofdm_input input; /* the search goes on from where its samples are needed */
    bxp_ofdm_search search;
    bxp_ofdm_head head;

    bxp_ofdm_lock lock; /* on the latest frame */
    bxp_succession next;
} demodulator;

/* To the end of the last window, at the greatest drift. */
static int64_t frame_reads(size_t symbols)
{
    const double length = (double)symbols * BXP_OFDM_PERIOD;
    return lrint(ceil(length * (1 + BXP_OFDM_MOST_DRIFT))) - BXP_OFDM_PERIOD + BXP_OFDM_SIZE;
}

static bool find_preamble(demodulator *self)
{
    bxp_ofdm_input *input = &self->input;
    const bxp_intake *intake = input->intakes;
    if (self->next.expected) {
        if (!bxp_ofdm_input_reaches(input, self->next.start + BXP_OFDM_CHECK_READS))
            return false;
        self->next.expected = false;
        self->next.on_trial =
            bxp_ofdm_search_check(&self->search, self->next.start, self->lock.turn, &self->lock);
        if (self->next.on_trial)
            return true;
    }
    while (intake->needed_from + BXP_OFDM_CHECK_READS <= intake->end &&
           bxp_ofdm_input_reaches(input, intake->needed_from + BXP_OFDM_SEARCH_READS)) {
        if (bxp_ofdm_search_scan(&self->search, intake->needed_from, &self->lock))
            return true;
        bxp_ofdm_input_need_from(input, intake->needed_from + BXP_OFDM_SEARCH_HOP);
    }
    return false;
}

/* `turn` is what the lock leaves of the carrier offset, in radians a symbol. */
static bxp_signal_quality describe(const demodulator *self, float snr, double turn)
{
    const int64_t first = BXP_MAX(self->lock.start - BXP_OFDM_RAMP - BXP_OFDM_PREFIX / 2, 0);
    return (bxp_signal_quality){
        .sample_index = (uint64_t)first * self->settings.samples_per_symbol / 2,
        .esn0_db = 10 * log10f(snr),
        .carrier_offset =
            (float)((self->lock.turn + turn / BXP_OFDM_PERIOD) * BXP_OFDM_SIZE / (2 * M_PI)),
        .separates_antennas = true,
        .symbol_length = (float)(BXP_OFDM_BINS_PER_SAMPLE * self->settings.samples_per_symbol),
    };
}

static bool read_header(bxp_waveform_receiver *base, uint8_t *header, bxp_signal_quality *quality)
{
    demodulator *self = (demodulator *)base;
    bxp_ofdm_input *input = &self->input;
    while (self->next.header_due || find_preamble(self)) {
        if (!self->next.on_trial)
            bxp_ofdm_input_need_from(input, self->lock.start + PAST_CHIRP);
        self->next.header_due =
            !bxp_ofdm_input_reaches(input, self->lock.start + frame_reads(BXP_OFDM_HEAD));
        if (self->next.header_due)
            return false;
        /* The search measured them at its guess, which may have reached back before the frame. */
        bxp_ofdm_measure_levels(input, &self->lock);
        const bool good = bxp_ofdm_head_read(&self->head, input, &self->lock, header);
        if (!bxp_succession_admit(&self->next, good ? header : NULL))
            continue;
        bxp_ofdm_input_need_from(input, self->lock.start + PAST_CHIRP);
        self->stats->bursts++;
        if (good) {
            self->stats->headers++;
            *quality = describe(self, self->head.snr, 0);
            return true;
        }
        self->stats->header_failures++;
    }
    if (input->intakes->finished) {
        bxp_ofdm_input_need_from(input, input->intakes->end - BXP_INTAKE_EARLY);
        bxp_ofdm_input_set_finished(input, false);
    }
    return false;
}

static bool read_payload(bxp_waveform_receiver *base, const bxp_payload_shape *shape,
                         bxp_received_frame *received, bxp_signal_quality *quality)
{
    demodulator *self = (demodulator *)base;
    bxp_ofdm_frame *frame = (bxp_ofdm_frame *)received;
    const bxp_ofdm_grid *grid = &frame->grid;
    const size_t symbols = bxp_ofdm_symbols(shape);
    if (!bxp_ofdm_input_reaches(&self->input, self->lock.start + frame_reads(symbols)))
        return false;

    /* The head's cyclic delays made the paths seem later than they are. */
    bxp_ofdm_lock lock = self->lock;
    lock.start -= lrint(bxp_ofdm_cyclic_delay(shape->antennas - 1, shape->antennas) / 2);
    bxp_ofdm_grid_read(&frame->grid, &self->input, &lock, &self->head, shape);
    bxp_ofdm_frame_complete(frame, shape);

    *quality = describe(self, bxp_ofdm_frame_snr(frame), grid->turn);
    quality->clock_ppm = (float)(grid->drift * -1e6 / BXP_OFDM_PERIOD);
    quality->clock_weight = (float)grid->drift_weight;
    self->next.expected = true;
    self->next.start = self->lock.start + lrint((double)symbols * (BXP_OFDM_PERIOD + grid->drift));
    return true;
}

static size_t write_samples(bxp_waveform_receiver *base, const bxp_cf32 *samples, size_t count)
{
    demodulator *self = (demodulator *)base;
    bxp_rx_stats *stats = self->stats;
    const size_t taken = bxp_ofdm_input_write(&self->input, (const float complex *)samples, count);
    stats->samples += taken;
    stats->clipped_samples = stats->invalid_samples = 0;
    for (unsigned antenna = 0; antenna < base->antennas; antenna++) {
        stats->clipped_samples += self->input.intakes[antenna].faults.clipped;
        stats->invalid_samples += self->input.intakes[antenna].faults.invalid;
    }
    return taken;
}

static void finish(bxp_waveform_receiver *base)
{
    bxp_ofdm_input_set_finished(&((demodulator *)base)->input, true);
}

static bxp_received_frame *create_frame(const bxp_waveform_receiver *base, bxp_error *error)
{
    const demodulator *self = (const demodulator *)base;
    return bxp_ofdm_frame_create(&self->input, &self->settings, error);
}

static void destroy(bxp_waveform_receiver *base)
{
    demodulator *self = (demodulator *)base;
    bxp_ofdm_head_release(&self->head);
    bxp_ofdm_input_release(&self->input);
    bxp_pool_free(&self->pool);
}

bxp_waveform_receiver *bxp_ofdm_demodulator_create(const bxp_waveform_settings *settings,
                                                   bxp_rx_stats *stats, bxp_error *error)
{
    bxp_pool pool = {0};
    demodulator *self = bxp_pool_allocate(&pool, 1, sizeof *self);
    if (self) {
        self->base = (bxp_waveform_receiver){.antennas = settings->antennas,
                                             .next = &self->next,
                                             .write = write_samples,
                                             .finish = finish,
                                             .read_header = read_header,
                                             .read_payload = read_payload,
                                             .create_frame = create_frame,
                                             .destroy = destroy};
        self->pool = pool;
        self->settings = *settings;
        self->stats = stats;
        self->next.follows = settings->follows;
        const size_t longest = (size_t)frame_reads(bxp_ofdm_most_symbols(settings));
        bxp_ofdm_input_init(&self->input, settings, longest + BXP_OFDM_SEARCH_READS, &self->pool);
        bxp_ofdm_search_init(&self->search, &self->input, &self->pool);
        bxp_ofdm_head_init(&self->head, &self->input, &self->pool);
        if (!self->pool.failed)
            return &self->base;
        destroy(&self->base);
    }
    bxp_fail_memory(error);
    return NULL;
}
