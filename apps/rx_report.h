/* What rx tells its user: losses, progress, the summary, and why a link is silent. */
#ifndef BOXPLUS_APPS_RX_REPORT_H
#define BOXPLUS_APPS_RX_REPORT_H

#include <boxplus/modem.h>

#include "cli.h"

typedef struct rx_report {
    bool quiet, shows_progress;
    double start_time, start_cpu_time, next_update;
    uint64_t stream, bytes; /* how far reception has come */
    struct {
        uint64_t first, count;
        char reason[256];
    } loss;              /* a run of lost frames that may still grow */
    json_t *lost_ranges; /* the first so many */
    uint64_t omitted_ranges;
    bool hurries; /* iterations are being cut */
} rx_report;

/* `output` is the endpoint's name: progress would garble bytes that go to the same terminal. */
void rx_report_start(rx_report *self, bool quiet, const char *output);
void rx_report_event(rx_report *self, const bxp_rx_event *event);

/* Says when the limit on iterations is first cut, and when it is restored. */
void rx_report_pace(rx_report *self, unsigned limit, unsigned full_limit);

/* Call it often; it acts a few times a second. */
void rx_report_progress(rx_report *self, const bxp_rx_stats *stats);

/* Prints the summary, and gives the statistics for the caller to release. Sets `*complete` if a
 * signal came and nothing of it was lost. */
json_t *rx_report_finish(rx_report *self, const bxp_rx *rx, bool *complete);

#endif
