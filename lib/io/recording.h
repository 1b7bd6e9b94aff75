/* Files and pipes: raw samples or bytes, WAV and SigMF. */
#ifndef BOXPLUS_IO_RECORDING_H
#define BOXPLUS_IO_RECORDING_H

#include "io/stream.h"

typedef enum bxp_container {
    BXP_CONTAINER_RAW,
    BXP_CONTAINER_WAV,
    BXP_CONTAINER_SIGMF_PAIR,
    BXP_CONTAINER_SIGMF_ARCHIVE,
} bxp_container;

/* What a header or metadata file says of the samples. */
typedef struct bxp_recording {
    bxp_sample_format format;
    unsigned channels;
    double rate, frequency; /* NaN when unknown */
    uint64_t offset, size;  /* of the samples, in bytes; the size may be BXP_UNTIL_END */
} bxp_recording;

typedef struct bxp_format_choice {
    bxp_container container;
    bxp_sample_format format;
    bool format_given; /* by the user, in place of the container's own or its default */
} bxp_format_choice;

/* From the endpoint's format setting and its extension. */
bxp_status bxp_recording_choose(const bxp_endpoint *endpoint, bxp_format_choice *choice,
                                bxp_error *error);

bxp_status bxp_recording_open_input(bxp_endpoint *endpoint, bxp_error *error);
bxp_status bxp_recording_open_output(bxp_endpoint *endpoint, bxp_error *error);

#endif
