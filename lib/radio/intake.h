/* The receiver's window on its input: valid samples, two to a symbol, at absolute positions. */
#ifndef BOXPLUS_RADIO_INTAKE_H
#define BOXPLUS_RADIO_INTAKE_H

#include "radio/dsp/dsp.h"

enum {
    BXP_INTAKE_HISTORY = 512, /* samples that may be read before `needed_from` */
    BXP_INTAKE_EARLY = 64,    /* by which reading starts before an input does */
};

typedef struct bxp_intake {
    const bxp_dsp *dsp;
    float complex *samples;
    size_t capacity;
    int64_t first, end;  /* positions of samples[0] and of the next sample to come */
    int64_t needed_from; /* the reader moves this on, which makes room */
    int64_t kept_from;   /* that of a second reader, while it waits its turn */
    int64_t awaited;     /* the position that it last asked for in vain */
    bool started, finished;
    bxp_sample_faults faults;

    /* The decimator, for more than two samples a symbol. */
    unsigned samples_per_symbol;
    size_t tap_count;
    float *taps[2]; /* for even and odd positions */
    float complex *held;
    size_t held_count;
} bxp_intake;

/* `longest` is the most that the reader will ask for past `needed_from`. A failure is marked in
 * `pool`. The intake starts zeroed; a second reader calls this again, and it then suits both. */
void bxp_intake_init(bxp_intake *intake, const bxp_dsp *dsp, unsigned samples_per_symbol,
                     size_t longest, bxp_pool *pool);

size_t bxp_intake_write(bxp_intake *intake, const float complex *input, size_t count);

/* Whether the samples before `position` can be read. Once `finished` is set they always can:
 * the last sample is repeated, which adds no step to a DC offset. */
bool bxp_intake_reaches(bxp_intake *intake, int64_t position);

static inline const float complex *bxp_intake_at(const bxp_intake *intake, int64_t position)
{
    return intake->samples + (position - intake->first);
}

/* The mean of `count` samples, and a scale that keeps their squares within a float's range. */
bxp_mixer bxp_intake_level(const bxp_intake *intake, int64_t position, size_t count);

/* Copies samples for a search, at the level of their last quarter. Any frame that the search can
 * find covers that, so what comes before the frame is limited and cannot swamp the arithmetic. */
void bxp_intake_window(const bxp_intake *intake, int64_t position, size_t count,
                       float complex *output);

/* Mixes `count` samples from `position` on down by `turn` radians a sample, with phase 0 at
 * `origin`. The mixer gives the DC offset and the scale. */
void bxp_intake_mix(const bxp_intake *intake, int64_t position, size_t count, bxp_mixer mixer,
                    double turn, int64_t origin, bxp_planar output);

#endif
