/* Decodes payloads on worker threads and hands them back in the order that they came. With one
 * thread there is no worker: the caller's own does the job as it is submitted. One thread at a time
 * may call these functions. */
#ifndef BOXPLUS_RADIO_CREW_H
#define BOXPLUS_RADIO_CREW_H

#include "radio/stream/payload.h"

typedef struct bxp_crew bxp_crew;

/* One frame on its way from the demodulator to the ledger. */
typedef struct bxp_job {
    bxp_header header;
    bxp_signal_quality quality;
    uint64_t header_failures; /* the count when this header was read */
    bxp_received_frame *frame;
    /* It has a twin for each thread, and must live until the job is done. Without one the job only
     * keeps the frame's place, and `refusal` says why. */
    bxp_payload_coder *coder;
    bxp_error refusal;
    const char *mode_name;
    unsigned iteration_limit;

    bxp_payload_result result;
    uint8_t bytes[BXP_MAX_FRAME_BYTES];
} bxp_job;

/* `demodulator` makes the jobs' frames, and must outlive the crew. */
bxp_crew *bxp_crew_create(unsigned threads, const bxp_waveform_receiver *demodulator,
                          bxp_error *error);
void bxp_crew_destroy(bxp_crew *crew);

/* The job to fill and submit next, or NULL until the oldest has been collected. */
bxp_job *bxp_crew_vacancy(bxp_crew *crew);
void bxp_crew_submit(bxp_crew *crew);

/* The oldest job if it is done, or else NULL. It stays intact until a vacancy is filled. */
const bxp_job *bxp_crew_collect(bxp_crew *crew);

/* Waits until the oldest job is done. Gives false at once if there is none. */
bool bxp_crew_await_oldest(bxp_crew *crew);

/* Waits until every job is done, so that no coder is in use. */
void bxp_crew_await_all(bxp_crew *crew);

#endif
