/* What a source or sink shares with the transport that moves its bytes. */
#ifndef BOXPLUS_IO_ENDPOINT_H
#define BOXPLUS_IO_ENDPOINT_H

#include <limits.h>
#include <stdatomic.h>

#include <boxplus/io.h>

#include "io/sample_format.h"

enum { BXP_MAX_CHANNELS = 64 };

#define BXP_DEFAULT_RATE 1e6 /* samples a second, where one is needed and none was given */
#define BXP_WAIT_SLICE 0.05  /* seconds between looks at the stop request */

typedef struct bxp_endpoint bxp_endpoint;
typedef struct bxp_transport bxp_transport;

/* A transport counts in bytes, and moves whole items only. Its own state follows this struct. */
struct bxp_transport {
    bxp_endpoint *endpoint;
    /* `chunk` comes zeroed. It may give nothing before the timeout, which is at most a slice. */
    bxp_status (*read)(bxp_transport *transport, double timeout, bxp_chunk *chunk,
                       bxp_error *error);
    bxp_status (*write)(bxp_transport *transport, const uint8_t *bytes, size_t count,
                        bxp_error *error);
    bxp_status (*pause)(bxp_transport *transport, bxp_error *error);  /* may be NULL */
    bxp_status (*finish)(bxp_transport *transport, bxp_error *error); /* may be NULL */
    void (*destroy)(bxp_transport *transport);                        /* frees it too */
    double (*backlog)(bxp_transport *transport);                      /* may be NULL */
    bool drains;   /* its reads heed the stop request themselves, after giving what they hold */
    bool can_wait; /* a relay whose ring is full stops reading it, and drops nothing itself */
};

struct bxp_endpoint {
    char name[PATH_MAX];
    bool is_sink;
    bxp_endpoint_settings settings; /* its strings are valid only while the endpoint opens */
    bxp_endpoint_info info;
    char *path, *description; /* owned; what `info` points to */

    /* Set by the transport as it opens. */
    bxp_transport *transport;
    bxp_sample_format format;
    unsigned stored_channels; /* more than info.channels where only some are picked */
    size_t largest_write;     /* bytes */
    bool paced;               /* nothing holds the writer back, so the clock must */

    unsigned picks[BXP_MAX_CHANNELS], pick_count; /* the channel list */
    bool told_of_wait;
    _Atomic uint64_t counters[sizeof(bxp_endpoint_stats) / sizeof(uint64_t)];
};

/* Adds to a field of the endpoint's stats, from any thread, and gives its old value. */
#define BXP_ENDPOINT_COUNT(endpoint, field, amount)                                                \
    atomic_fetch_add(                                                                              \
        &(endpoint)->counters[offsetof(bxp_endpoint_stats, field) / sizeof(uint64_t)], amount)

void bxp_endpoint_get_stats(const bxp_endpoint *endpoint, bxp_endpoint_stats *stats, size_t size);

/* Zeroed memory for a transport, which becomes the endpoint's and is destroyed with it. */
void *bxp_endpoint_attach(bxp_endpoint *endpoint, size_t size, const bxp_transport *methods);

bool bxp_endpoint_is_iq(const bxp_endpoint *endpoint);

/* The bytes of an item as the transport moves it. */
size_t bxp_endpoint_item_size(const bxp_endpoint *endpoint);

/* Gives the rate, after settling on the default if there was none. */
double bxp_endpoint_need_rate(bxp_endpoint *endpoint);

/* These two put the endpoint's name before the message. */
void bxp_endpoint_notify(const bxp_endpoint *endpoint, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
bxp_status bxp_endpoint_fail(const bxp_endpoint *endpoint, bxp_error *error, bxp_status status,
                             const char *format, ...) __attribute__((format(printf, 4, 5)));

/* "cannot read NAME" or "cannot write NAME", with the system's words for errno. */
bxp_status bxp_endpoint_fail_errno(const bxp_endpoint *endpoint, bxp_error *error);

/* Counts a message that is being dropped, and tells the user why for the first. */
void bxp_endpoint_drop_message(bxp_endpoint *endpoint, size_t size, const char *reason);

bool bxp_endpoint_should_stop(const bxp_endpoint *endpoint);

/* For a writer that has been held up from the time `since`: fails when it should give up. */
bxp_status bxp_endpoint_keep_waiting(const bxp_endpoint *endpoint, double since, bxp_error *error);

/* Tells the user, once, of a long wait for a peer. */
void bxp_endpoint_await_peer(bxp_endpoint *endpoint, double since);

/* Time, in seconds on a steady clock. A signal may cut a sleep or a wait short. */
double bxp_io_now(void);
void bxp_io_sleep(double seconds);
bool bxp_io_wait(int descriptor, short events, double timeout);

#endif
