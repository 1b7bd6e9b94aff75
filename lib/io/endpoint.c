#include "io/endpoint.h"

#include <math.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "core/error.h"
#include "core/memory.h"
#include "core/sized.h"

#define STOP_GRACE 1.0      /* seconds that a writer may be held up after a stop request */
#define NOTEWORTHY_WAIT 2.0 /* seconds */

void bxp_endpoint_get_stats(const bxp_endpoint *endpoint, bxp_endpoint_stats *stats, size_t size)
{
    uint64_t counters[sizeof *stats / sizeof(uint64_t)];
    for (size_t i = 0; i < BXP_COUNT_OF(counters); i++)
        counters[i] = endpoint->counters[i];
    bxp_give_results(stats, size, counters, sizeof counters);
}

void *bxp_endpoint_attach(bxp_endpoint *endpoint, size_t size, const bxp_transport *methods)
{
    bxp_transport *transport = bxp_allocate(1, size);
    if (!transport)
        return NULL;
    *transport = *methods;
    transport->endpoint = endpoint;
    endpoint->transport = transport;
    return transport;
}

bool bxp_endpoint_is_iq(const bxp_endpoint *endpoint)
{
    return endpoint->settings.content == BXP_CONTENT_IQ;
}

size_t bxp_endpoint_item_size(const bxp_endpoint *endpoint)
{
    return bxp_endpoint_is_iq(endpoint) ? 2 * endpoint->format.width * endpoint->stored_channels
                                        : 1;
}

double bxp_endpoint_need_rate(bxp_endpoint *endpoint)
{
    if (isnan(endpoint->info.rate))
        endpoint->info.rate = BXP_DEFAULT_RATE;
    return endpoint->info.rate;
}

static const char *shown_name(const bxp_endpoint *endpoint)
{
    if (strcmp(endpoint->name, "-") != 0)
        return endpoint->name;
    return endpoint->is_sink ? "standard output" : "standard input";
}

static void compose(const bxp_endpoint *endpoint, bxp_error *note, const char *format,
                    va_list arguments)
{
    const int length =
        snprintf(note->message, sizeof note->message, "%.400s: ", shown_name(endpoint));
    vsnprintf(note->message + length, sizeof note->message - (size_t)length, format, arguments);
}

void bxp_endpoint_notify(const bxp_endpoint *endpoint, const char *format, ...)
{
    if (!endpoint->settings.notify)
        return;
    bxp_error note;
    va_list arguments;
    va_start(arguments, format);
    compose(endpoint, &note, format, arguments);
    va_end(arguments);
    endpoint->settings.notify(endpoint->settings.context, note.message);
}

bxp_status bxp_endpoint_fail(const bxp_endpoint *endpoint, bxp_error *error, bxp_status status,
                             const char *format, ...)
{
    bxp_error note;
    va_list arguments;
    va_start(arguments, format);
    compose(endpoint, &note, format, arguments);
    va_end(arguments);
    return bxp_fail(error, status, "%s", note.message);
}

bxp_status bxp_endpoint_fail_errno(const bxp_endpoint *endpoint, bxp_error *error)
{
    return bxp_fail_errno(error, "cannot %s %s", endpoint->is_sink ? "write to" : "read from",
                          shown_name(endpoint));
}

void bxp_endpoint_drop_message(bxp_endpoint *endpoint, size_t size, const char *reason)
{
    if (BXP_ENDPOINT_COUNT(endpoint, malformed_messages, 1) == 0)
        bxp_endpoint_notify(endpoint, "dropped a message of %zu bytes: %s", size, reason);
}

bool bxp_endpoint_should_stop(const bxp_endpoint *endpoint)
{
    const bxp_endpoint_settings *settings = &endpoint->settings;
    return settings->should_stop && settings->should_stop(settings->context);
}

bxp_status bxp_endpoint_keep_waiting(const bxp_endpoint *endpoint, double since, bxp_error *error)
{
    if (bxp_endpoint_should_stop(endpoint) && bxp_io_now() - since > STOP_GRACE)
        return bxp_endpoint_fail(endpoint, error, BXP_ERROR_IO,
                                 "interrupted while waiting for the other end to take the data");
    return BXP_OK;
}

void bxp_endpoint_await_peer(bxp_endpoint *endpoint, double since)
{
    if (endpoint->told_of_wait || bxp_io_now() - since < NOTEWORTHY_WAIT)
        return;
    endpoint->told_of_wait = true;
    bxp_endpoint_notify(endpoint, "waiting for the other end");
}

double bxp_io_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void bxp_io_sleep(double seconds)
{
    bxp_io_wait(-1, 0, seconds);
}

bool bxp_io_wait(int descriptor, short events, double timeout)
{
    double whole;
    const double fraction = modf(fmax(timeout, 0), &whole);
    const struct timespec span = {(time_t)whole, (long)(1e9 * fraction)};
    struct pollfd item = {.fd = descriptor, .events = events};
    return ppoll(&item, 1, &span, NULL) > 0;
}
