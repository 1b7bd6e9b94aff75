/* soak [SAMPLES [SEED]]: the receiver through a long run of faults; see docs/reliability.md. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/memory.h"
#include "scene.h"

/* The first has over 2^32 samples of the default run. */
static const scene_settings scenes[] = {
    {"single-carrier", "1x1", 2, 1, {"qpsk-1/2", "16qam-3/4", "de-qpsk-1/2"}, 0.6},
    {"single-carrier", "1x1", 3, 2, {"qpsk-1/2", "256qam-7/8", "qpsk-1/4"}, 0.15},
    {"ofdm", "1x1", 2, 1, {"qpsk-1/2", "64qam-3/4", "bpsk-1/2"}, 0.2},
    {"ofdm", "2x2", 2, 2, {"2x2-qpsk-1/2", "2x2-qpsk-3/4", "2x2-16qam-1/2"}, 0.05},
};

static bool read_number(const char *text, double least, double *value)
{
    char *end;
    *value = strtod(text, &end);
    return end != text && !*end && *value >= least && *value <= 1e15 && *value == floor(*value);
}

int main(int argc, char **argv)
{
    double samples = 1e10, seed = 1;
    if (argc > 3 || (argc > 1 && !read_number(argv[1], 1, &samples)) ||
        (argc > 2 && !read_number(argv[2], 0, &seed))) {
        fputs("usage: soak [SAMPLES [SEED]], whole numbers up to 1e15 (default 1e10 and 1)\n",
              stderr);
        return 2;
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    printf("%g samples, seed %.0f\n", samples, seed);
    bool holds = true;
    for (size_t i = 0; i < BXP_COUNT_OF(scenes); i++)
        holds &= scene_run(&scenes[i], (uint64_t)(samples * scenes[i].share),
                           (uint64_t)seed * BXP_COUNT_OF(scenes) + i);
    return holds ? 0 : 3;
}
