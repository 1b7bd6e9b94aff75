/* What goes wrong between the antenna and the receiver. */
#ifndef BOXPLUS_SOAK_FAULTS_H
#define BOXPLUS_SOAK_FAULTS_H

#include "channel/noise.h"

/* The radio's state. Zero it and call radio_init() to begin. */
typedef struct radio {
    bxp_random random;
    bxp_noise noise;
    unsigned antennas;
    float gain;
    bxp_cf32 dc_offset;
} radio;

/* Counts and positions are in samples on each antenna. */
typedef struct stretch {
    bxp_cf32 *samples;
    size_t count;
} stretch;

void radio_init(radio *self, unsigned antennas, uint64_t seed);

/* Between `least` and `most`, with every order of magnitude as likely. */
double radio_draw(radio *self, double least, double most);

/* Applies the gain and the DC offset. */
void radio_pass(const radio *self, stretch heard);

/* The same, with a random fault that starts at `first`. It may shorten the stretch, and gives the
 * fault's name. */
const char *radio_pass_with_fault(radio *self, stretch *heard, size_t first);

#endif
