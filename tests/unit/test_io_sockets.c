/* Sockets through the C API, on loopback, and the ring that live transports use. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "io/gnuradio_wire.h"
#include "io/open.h"
#include "io/relay.h"
#include "support/endpoints.h"
#include "support/testing.h"

enum { COUNT = 10007, CHANNELS = 2 };

typedef struct sending {
    bxp_sink *sink;
    const bxp_cf32 *samples;
    bxp_status status;
} sending;

static void *send_all(void *argument)
{
    sending *job = argument;
    job->status = bxp_sink_write(job->sink, job->samples, COUNT, NULL);
    if (job->status == BXP_OK)
        job->status = bxp_sink_finish(job->sink, NULL);
    return NULL;
}

static void two_channels_cross_every_socket(void **state)
{
    (void)state;
    static const struct {
        const char *sink, *sink_options, *source, *source_options;
    } cases[] = {
        {"tcp", "", "tcp", ""},
        {"tcp", "?connect", "tcp", "?listen"},
        {"udp", "?size=8000", "udp", ""},
#ifdef BXP_HAVE_ZEROMQ
        {"zmq+push", "?pad=0", "zmq+pull", ""},
        {"zmq+push", "?connect&tags&pad=0", "zmq+pull", "?listen"},
        {"zmq+pub", "?key=iq&tags&pad=0", "zmq+sub", "?key=iq"},
        {"zmq+rep", "?pad=0", "zmq+req", ""},
#endif
    };
    const bxp_endpoint_settings settings = testing_endpoint_settings(BXP_CONTENT_IQ, CHANNELS);
    bxp_cf32 *sent = testing_random_samples(COUNT * CHANNELS);
    for (size_t i = 0; i < BXP_COUNT_OF(cases); i++) {
        char name[128];
        const unsigned port = testing_free_port();
        testing_address(name, cases[i].sink, port, cases[i].sink_options);
        sending job = {testing_sink(name, &settings), sent, BXP_OK};
        pthread_t sender;
        assert_int_equal(pthread_create(&sender, NULL, send_all, &job), 0);
        testing_address(name, cases[i].source, port, cases[i].source_options);
        bxp_source *source = testing_source(name, &settings);
        bxp_cf32 *got = testing_allocate(COUNT * CHANNELS, sizeof *got);
        assert_int_equal(testing_read_samples(source, got, COUNT), COUNT);
        pthread_join(sender, NULL);
        assert_int_equal(job.status, BXP_OK);
        assert_memory_equal(got, sent, COUNT * CHANNELS * sizeof *got);
        assert_int_equal(testing_source_stats(source).gaps, 0);
        bxp_source_destroy(source);
        bxp_sink_destroy(job.sink);
        free(got);
    }
    free(sent);
}

static void addresses_mean_loopback_unless_a_host_is_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {{"tcp://:5000", "127.0.0.1"},
                                           {"udp://5000", "127.0.0.1"},
                                           {"zmq+pub://*:5000?tags", "0.0.0.0"},
                                           {"tcp://[::1]:5000/", "::1"}};
    bxp_address address;
    for (size_t i = 0; i < BXP_COUNT_OF(cases); i++) {
        assert_int_equal(bxp_address_parse(&address, cases[i][0], NULL), BXP_OK);
        assert_string_equal(address.host, cases[i][1]);
        assert_int_equal(address.port, 5000);
    }
    static const char *const bad[] = {"tcp://",     "tcp://host", "tcp://:0",   "tcp://:65536",
                                      "tcp://:50x", "http://:80", "zmq://:5000"};
    for (size_t i = 0; i < BXP_COUNT_OF(bad); i++)
        assert_int_equal(bxp_address_parse(&address, bad[i], NULL), BXP_ERROR_INVALID);
}

/* As GNU Radio 3.10 serialises the bytes aa bb cc with the metadata {a: 1}. */
static const uint8_t pdu[] = {7, 9,  7, 2, 0, 1, 'a', 3, 0, 0,    0,    1,
                              6, 10, 0, 0, 0, 0, 3,   1, 0, 0xAA, 0xBB, 0xCC};

static void a_pdu_or_tag_that_is_cut_short_is_refused(void **state)
{
    (void)state;
    /* One tag: its position, then the key true, that PDU as its value, and the source true. */
    uint8_t tagged[BXP_TAG_HEADER_SIZE + 8 + 1 + sizeof pdu + 1] = {0};
    const uint64_t tags = 1;
    bxp_tag_header_make(77, tagged);
    memcpy(tagged + BXP_TAG_HEADER_SIZE - sizeof tags, &tags, sizeof tags);
    memcpy(tagged + sizeof tagged - 1 - sizeof pdu, pdu, sizeof pdu);
    bxp_wire_payload payload;
    for (size_t size = 0; size <= sizeof pdu; size++)
        assert_int_equal(bxp_pdu_parse(pdu, size, &payload), size == sizeof pdu);
    assert_ptr_equal(payload.bytes, pdu + sizeof pdu - 3);
    for (size_t size = 0; size <= sizeof tagged; size++)
        assert_int_equal(bxp_tag_header_parse(tagged, size, &payload), size == sizeof tagged);
    assert_int_equal(payload.first_item, 77);
    assert_int_equal(payload.count, 0);
}

/* A source that never waits: message n starts with n, and goes on with n % 301 of its low byte. */
typedef struct firehose {
    bxp_transport transport;
    uint32_t next, message[80];
    uint64_t bytes;
} firehose;

enum { FIREHOSE_MESSAGES = 200000 };

static size_t firehose_length(uint32_t number)
{
    return number % 301 + sizeof number;
}

static bxp_status firehose_read(bxp_transport *transport, double timeout, bxp_chunk *chunk,
                                bxp_error *error)
{
    firehose *self = (firehose *)transport;
    (void)timeout;
    if (self->next == FIREHOSE_MESSAGES)
        return bxp_endpoint_fail(transport->endpoint, error, BXP_ERROR_IO, "dry");
    memset(self->message, (uint8_t)self->next, sizeof self->message);
    self->message[0] = self->next;
    *chunk = (bxp_chunk){self->message, firehose_length(self->next++), true, false};
    self->bytes += chunk->count;
    return BXP_OK;
}

static void firehose_destroy(bxp_transport *transport)
{
    free(transport);
}

static void a_full_ring_drops_whole_messages_and_counts_them(void **state)
{
    (void)state;
    bxp_endpoint *endpoint = testing_allocate(1, sizeof *endpoint);
    endpoint->settings.content = BXP_CONTENT_BYTES;
    const bxp_transport methods = {.read = firehose_read, .destroy = firehose_destroy};
    const firehose *hose = bxp_endpoint_attach(endpoint, sizeof *hose, &methods);
    assert_int_equal(bxp_relay_attach(endpoint, 5000, NULL), BXP_OK);
    bxp_endpoint_stats stats = {0};
    while (stats.overrun_items == 0)
        bxp_endpoint_get_stats(endpoint, &stats, sizeof stats);

    uint64_t bytes = 0;
    bxp_error error = {0};
    for (int64_t last = -1; error.status == BXP_OK;) {
        bxp_chunk chunk = {0};
        endpoint->transport->read(endpoint->transport, BXP_WAIT_SLICE, &chunk, &error);
        if (chunk.count == 0)
            continue;
        const uint32_t number = *(const uint32_t *)chunk.items;
        assert_true(number > last && chunk.ends_message);
        assert_int_equal(chunk.count, firehose_length(number));
        for (size_t i = sizeof number; i < chunk.count; i++)
            assert_int_equal(((const uint8_t *)chunk.items)[i], (uint8_t)number);
        last = number;
        bytes += chunk.count;
    }
    assert_contains(error.message, "dry");
    bxp_endpoint_get_stats(endpoint, &stats, sizeof stats);
    assert_int_equal(bytes + stats.overrun_items, hose->bytes);
    bxp_endpoint_close(endpoint);
    free(endpoint);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_channels_cross_every_socket),
        cmocka_unit_test(addresses_mean_loopback_unless_a_host_is_named),
        cmocka_unit_test(a_pdu_or_tag_that_is_cut_short_is_refused),
        cmocka_unit_test(a_full_ring_drops_whole_messages_and_counts_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
