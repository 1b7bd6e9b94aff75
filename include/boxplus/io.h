/* Sources and sinks of IQ and of bytes, named by endpoint strings: see docs/endpoints.md.
 *
 * An item is a byte, or one sample on every channel, interleaved. IQ is bxp_cf32 here, with full
 * scale at 1, whatever the endpoint stores. A program that writes to a pipe should ignore SIGPIPE.
 */
#ifndef BOXPLUS_IO_H
#define BOXPLUS_IO_H

#include <boxplus/core.h>

BXP_BEGIN_DECLARATIONS

typedef enum bxp_content { BXP_CONTENT_IQ, BXP_CONTENT_BYTES } bxp_content;

typedef struct bxp_endpoint_settings {
    size_t size;
    bxp_content content;

    /* For IQ. A NULL or NaN, which is the default, leaves the matter to the endpoint. */
    unsigned channels;        /* up to 64; the default, 0, is a recording's own number, or else 1 */
    const char *channel_list; /* which channels of a radio or recording to use, such as "1,0" */
    const char *format;       /* "cf32", "sc16", "sc8", "cu8", "wav", "sigmf" or a SigMF type */
    double rate;              /* samples a second */
    double frequency;         /* Hz */
    const char *description;  /* UTF-8, for a SigMF sink */
    double gain_db;           /* this and the next three are for a radio */
    const char *antenna, *clock_source, *time_source;

    /* Once this is true a source ends, and a sink fails if it is held up for a second. */
    bool (*should_stop)(void *context);
    /* News for the user, such as a wait for a peer. It may come from another thread. */
    void (*notify)(void *context, const char *message);
    void *context;
} bxp_endpoint_settings;

BXP_API void bxp_endpoint_defaults(bxp_endpoint_settings *settings, size_t size);

typedef enum bxp_endpoint_kind {
    BXP_ENDPOINT_FILE,
    BXP_ENDPOINT_PIPE,       /* also a terminal or a device file */
    BXP_ENDPOINT_CONNECTION, /* TCP: it ends when the peer closes it, and can be opened again */
    BXP_ENDPOINT_ENDLESS,    /* UDP, ZeroMQ and radios */
} bxp_endpoint_kind;

/* What an open endpoint turned out to be. It lives as long as the endpoint. */
typedef struct bxp_endpoint_info {
    bxp_endpoint_kind kind;
    unsigned channels;
    double rate, frequency;  /* NaN when unknown */
    const char *description; /* may be NULL */
    const char *path;        /* the file that a source's items are in; may be NULL */
    size_t largest_message;  /* in bytes, where message boundaries are kept; 0 elsewhere */
} bxp_endpoint_info;

typedef struct bxp_endpoint_stats {
    uint64_t items;
    uint64_t clipped_samples;    /* written past the full scale of an integer format or a radio */
    uint64_t trailing_bytes;     /* of an incomplete last sample */
    uint64_t malformed_messages; /* dropped, oversized ones included */
    uint64_t dropped_datagrams;  /* by a full socket buffer, or for want of a listener */
    uint64_t disconnections;     /* of ZeroMQ peers */
    uint64_t gaps, gap_items;    /* seen in ZeroMQ tag headers or a radio's timestamps */
    uint64_t overrun_items;      /* dropped because the reader fell behind a live source */
    uint64_t overflows, underflows, late_packets, sequence_errors; /* as a radio reports them */
} bxp_endpoint_stats;

/* Sources */

typedef struct bxp_source bxp_source;

/* The items stay valid until the next call on the source. */
typedef struct bxp_chunk {
    const void *items;
    size_t count;
    bool ends_message; /* the chunk is one whole message, which may be empty */
    bool ends_input;   /* there are no items, and there will be no more */
} bxp_chunk;

/* Does not wait for a peer: reading does. `settings` may be NULL. */
BXP_API bxp_source *bxp_source_create(const char *name, const bxp_endpoint_settings *settings,
                                      bxp_error *error);
BXP_API void bxp_source_destroy(bxp_source *source);

/* Gives whatever is ready, or an empty chunk when `timeout` seconds pass without any. */
BXP_API bxp_status bxp_source_read(bxp_source *source, double timeout, bxp_chunk *chunk,
                                   size_t size, bxp_error *error);

/* The share, 0 to 1, of a live source's buffer that waits to be read. It is always 0 for a source
 * that can hold its sender back. */
BXP_API double bxp_source_backlog(const bxp_source *source);

BXP_API const bxp_endpoint_info *bxp_source_info(const bxp_source *source);
BXP_API void bxp_source_get_stats(const bxp_source *source, bxp_endpoint_stats *stats, size_t size);

/* Sinks */

typedef struct bxp_sink bxp_sink;

/* A file is emptied only once every setting has been accepted. */
BXP_API bxp_sink *bxp_sink_create(const char *name, const bxp_endpoint_settings *settings,
                                  bxp_error *error);
BXP_API void bxp_sink_destroy(bxp_sink *sink);

/* Passes all the items on at once, waiting for a peer or for room. Where boundaries are kept
 * they form one message, or several if they exceed the largest. */
BXP_API bxp_status bxp_sink_write(bxp_sink *sink, const void *items, size_t count,
                                  bxp_error *error);

/* Says that silence may follow: a radio ends its burst, and ZeroMQ pads its IQ with zeros. */
BXP_API bxp_status bxp_sink_pause(bxp_sink *sink, bxp_error *error);

/* Completes headers and waits until everything has left. Nothing may be written after it. */
BXP_API bxp_status bxp_sink_finish(bxp_sink *sink, bxp_error *error);

BXP_API const bxp_endpoint_info *bxp_sink_info(const bxp_sink *sink);
BXP_API void bxp_sink_get_stats(const bxp_sink *sink, bxp_endpoint_stats *stats, size_t size);

/* Plain files. The path "-" is standard input or output. */

/* Fails if writing to `output` would overwrite `input`. A SigMF name stands for both its files. */
BXP_API bxp_status bxp_file_check_distinct(const char *input, const char *output, bxp_error *error);

/* Each gives a descriptor for the caller to close, or -1. An output that is the same file as
 * `input`, which may be NULL, is refused untouched. */
BXP_API int bxp_file_open_input(const char *path, bxp_error *error);
BXP_API int bxp_file_open_output(const char *path, const char *input, bxp_error *error);

BXP_END_DECLARATIONS

#endif
