/* One receiver's long life: transmitters that come and go, faults, and then noise alone. */
#ifndef BOXPLUS_SOAK_SCENE_H
#define BOXPLUS_SOAK_SCENE_H

#include <stdbool.h>
#include <stdint.h>

enum { SCENE_MODES = 3 }; /* their long and short links are all that a receiver keeps */

typedef struct scene_settings {
    const char *waveform, *antennas;
    unsigned samples_per_symbol, threads;
    const char *modes[SCENE_MODES]; /* the first is the most used, and the last the least */
    double share;                   /* of the run's samples */
} scene_settings;

/* Prints a line of figures and any failures, and tells whether every check held. */
bool scene_run(const scene_settings *settings, uint64_t samples, uint64_t seed);

#endif
