/* For the tests of sources and sinks. */
#ifndef BOXPLUS_TESTS_ENDPOINTS_H
#define BOXPLUS_TESTS_ENDPOINTS_H

#include <boxplus/io.h>

/* A cmocka group's set-up and tear-down: work in a new, empty folder, and remove it. */
int testing_enter_folder(void **state);
int testing_leave_folder(void **state);

unsigned testing_free_port(void);

/* "SCHEME://127.0.0.1:PORT" and then `options`. */
const char *testing_address(char name[128], const char *scheme, unsigned port, const char *options);

bxp_endpoint_settings testing_endpoint_settings(bxp_content content, unsigned channels);

/* Each fails the test, with the library's message, if the call fails. */
bxp_source *testing_source(const char *name, const bxp_endpoint_settings *settings);
bxp_sink *testing_sink(const char *name, const bxp_endpoint_settings *settings);
void testing_write(bxp_sink *sink, const void *items, size_t count);

/* Finishes and destroys the sink, and gives its counters. */
bxp_endpoint_stats testing_finish(bxp_sink *sink);

/* Reads until `count` samples on each channel have come or the input ends, and gives how many. */
size_t testing_read_samples(bxp_source *source, bxp_cf32 *samples, size_t count);

bxp_endpoint_stats testing_source_stats(const bxp_source *source);

/* Seeded values of I and Q, uniform within full scale. Release them with free(). */
bxp_cf32 *testing_random_samples(size_t count);

#endif
