#include "bench/bench.h"

#include <stdlib.h>
#include <time.h>

enum { KEPT_LATENCIES = 1 << 14 };

static double seconds_on(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static int compare_floats(const void *a, const void *b)
{
    const float first = *(const float *)a, second = *(const float *)b;
    return (first > second) - (first < second);
}

void bench_time(bench_run *run, double (*step)(void *context), void *context)
{
    float latencies[KEPT_LATENCIES]; /* the latest, for the median */
    double work = 0, worst = 0;
    size_t steps = 0;
    const clockid_t clock = run->by_wall_clock ? CLOCK_MONOTONIC : CLOCK_THREAD_CPUTIME_ID;
    const double start = seconds_on(clock);
    double now = seconds_on(CLOCK_MONOTONIC);
    const double end = now + run->seconds;
    do {
        const double before = now;
        work += step(context);
        now = seconds_on(CLOCK_MONOTONIC);
        worst = now - before > worst ? now - before : worst;
        latencies[steps++ % KEPT_LATENCIES] = (float)(now - before);
    } while (now < end);
    const double elapsed = seconds_on(clock) - start;

    const size_t kept = steps < KEPT_LATENCIES ? steps : KEPT_LATENCIES;
    qsort(latencies, kept, sizeof *latencies, compare_floats);
    json_object_set_new(run->figures, "rate", cli_json_number(work / elapsed));
    json_object_set_new(run->figures, "median_us", cli_json_number(1e6 * latencies[kept / 2]));
    json_object_set_new(run->figures, "worst_us", cli_json_number(1e6 * worst));
}

bool bench_fail(bench_run *run, const char *message)
{
    run->error.status = BXP_ERROR_IO;
    snprintf(run->error.message, sizeof run->error.message, "%s", message);
    return false;
}

void bench_random_bytes(uint8_t *bytes, size_t count, uint8_t mask)
{
    unsigned short state[3] = {1, 2, 3};
    for (size_t i = 0; i < count; i++)
        bytes[i] = (uint8_t)(nrand48(state) >> 16) & mask;
}
