/* What tx, rx and channel share: an input and an output endpoint, their options, and what is
 * told of them at the end. Functions that give an exit status report their own failures. */
#ifndef BOXPLUS_APPS_TRANSFER_H
#define BOXPLUS_APPS_TRANSFER_H

#include <boxplus/io.h>

#include "cli.h"

typedef struct transfer {
    const char *input, *output, *stats_path;
    bxp_endpoint_settings iq;                /* for the end that carries IQ */
    cli_option options[8], radio_options[5]; /* use them as {.more = ...} */
    bxp_source *source;
    bxp_sink *sink;
    bool output_failed;
    FILE *stats_file;
} transfer;

void transfer_init(transfer *self);

/* `iq` is NULL for an end that carries bytes. Open the input first, and the output last of all,
 * since that empties it. */
int transfer_open_input(transfer *self, const bxp_endpoint_settings *iq);
int transfer_open_output(transfer *self, const bxp_endpoint_settings *iq);

int transfer_read(transfer *self, double timeout, bxp_chunk *chunk);
int transfer_write(transfer *self, const void *items, size_t count);
int transfer_pause(transfer *self);

/* Takes the status so far. Completes the output, and warns of every fault that either end
 * counted. */
int transfer_finish(transfer *self, int status);

/* For a command whose loss no receiver will name: CLI_DATA_LOST if an end counted one, or if the
 * user stopped the reading of a file. */
int transfer_check_loss(const transfer *self);

/* Adds the counters of both ends to the command's own, which it releases, and writes them if
 * --stats asked. Takes the status so far. */
int transfer_write_stats(transfer *self, json_t *stats, int status);

void transfer_release(transfer *self);

#endif
