/* Timing for the peer programs, which each print one JSON line as `boxplus bench` does. */
#ifndef BOXPLUS_BENCH_PEER_H
#define BOXPLUS_BENCH_PEER_H

#include <stdio.h>
#include <time.h>

#define PEER_SECONDS 0.5

static inline double peer_cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static inline void peer_report(double rate, const char *unit, long frames, long frame_errors)
{
    printf("{\"rate\": %g, \"unit\": \"%s\", \"frames\": %ld, \"frame_errors\": %ld}\n", rate, unit,
           frames, frame_errors);
}

#endif
