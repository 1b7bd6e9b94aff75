/* The cases of `boxplus bench`. Each file here holds one table of them, listed in command_bench.c.
 */
#ifndef BOXPLUS_APPS_BENCH_BENCH_H
#define BOXPLUS_APPS_BENCH_BENCH_H

#include "cli.h"

typedef struct bench_run {
    double seconds;     /* how long to keep timing */
    bool by_wall_clock; /* for work on several threads */
    json_t *figures;    /* the case's JSON object, to which it may add */
    bxp_error error;
} bench_run;

typedef struct bench_case {
    const char *name, *description;
    const char *unit; /* of work a second, such as "Mbit/s" */
    /* Prepares its inputs, calls bench_time(), and gives false if `run->error` tells of a fault. */
    bool (*measure)(bench_run *run, const void *settings);
    const void *settings;
} bench_case;

/* Repeats `step`, which gives the work that it did, in the case's unit. Records `rate`, over the
 * thread's CPU time or the wall clock, and the median and worst wall time of one step. */
void bench_time(bench_run *run, double (*step)(void *context), void *context);

/* Fills `run->error` and gives false. */
bool bench_fail(bench_run *run, const char *message);

/* Fills `bytes` with random ones, under `mask`. */
void bench_random_bytes(uint8_t *bytes, size_t count, uint8_t mask);

/* Each table ends with a zeroed entry. */
extern const bench_case bench_decoders[];
extern const bench_case bench_density[];
extern const bench_case bench_design[];
extern const bench_case bench_detectors[];
extern const bench_case bench_modem[];
extern const bench_case bench_rcm[];
extern const bench_case bench_trellis[];

#endif
