#include "support/endpoints.h"

#include <dirent.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/memory.h"
#include "core/random.h"
#include "support/testing.h"

#define READ_TIMEOUT 60.0 /* seconds: only a broken test waits this long */

int testing_enter_folder(void **state)
{
    const char *parent = getenv("TMPDIR");
    char *folder;
    if (asprintf(&folder, "%s/boxplus-test-XXXXXX", parent ? parent : "/tmp") < 0)
        return -1;
    *state = folder;
    return mkdtemp(folder) ? chdir(folder) : -1;
}

int testing_leave_folder(void **state)
{
    DIR *folder = opendir(*state);
    if (!folder)
        return -1;
    for (const struct dirent *entry; (entry = readdir(folder));)
        unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    const int result = rmdir(*state);
    free(*state);
    return result;
}

unsigned testing_free_port(void)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    const int probe = socket(AF_INET, SOCK_STREAM, 0);
    assert_int_equal(bind(probe, (struct sockaddr *)&address, size), 0);
    assert_int_equal(getsockname(probe, (struct sockaddr *)&address, &size), 0);
    close(probe);
    return ntohs(address.sin_port);
}

const char *testing_address(char name[128], const char *scheme, unsigned port, const char *options)
{
    snprintf(name, 128, "%s://127.0.0.1:%u%s", scheme, port, options);
    return name;
}

bxp_endpoint_settings testing_endpoint_settings(bxp_content content, unsigned channels)
{
    bxp_endpoint_settings settings;
    bxp_endpoint_defaults(&settings, sizeof settings);
    settings.content = content;
    settings.channels = channels;
    return settings;
}

bxp_source *testing_source(const char *name, const bxp_endpoint_settings *settings)
{
    bxp_error error;
    return testing_created(bxp_source_create(name, settings, &error), &error);
}

bxp_sink *testing_sink(const char *name, const bxp_endpoint_settings *settings)
{
    bxp_error error;
    return testing_created(bxp_sink_create(name, settings, &error), &error);
}

static void expect_success(bxp_status status, const bxp_error *error)
{
    if (status != BXP_OK)
        fail_msg("%s", error->message);
}

void testing_write(bxp_sink *sink, const void *items, size_t count)
{
    bxp_error error;
    expect_success(bxp_sink_write(sink, items, count, &error), &error);
}

bxp_endpoint_stats testing_finish(bxp_sink *sink)
{
    bxp_error error;
    expect_success(bxp_sink_finish(sink, &error), &error);
    bxp_endpoint_stats stats;
    bxp_sink_get_stats(sink, &stats, sizeof stats);
    bxp_sink_destroy(sink);
    return stats;
}

size_t testing_read_samples(bxp_source *source, bxp_cf32 *samples, size_t count)
{
    const unsigned channels = bxp_source_info(source)->channels;
    size_t done = 0;
    while (done < count) {
        bxp_chunk chunk;
        bxp_error error;
        expect_success(bxp_source_read(source, READ_TIMEOUT, &chunk, sizeof chunk, &error), &error);
        if (chunk.count == 0)
            break;
        const size_t length = BXP_MIN(chunk.count, count - done);
        memcpy(samples + done * channels, chunk.items, length * channels * sizeof *samples);
        done += length;
    }
    return done;
}

bxp_endpoint_stats testing_source_stats(const bxp_source *source)
{
    bxp_endpoint_stats stats;
    bxp_source_get_stats(source, &stats, sizeof stats);
    return stats;
}

bxp_cf32 *testing_random_samples(size_t count)
{
    bxp_cf32 *samples = testing_allocate(count, sizeof *samples);
    bxp_random random = bxp_random_seeded(1, 0);
    for (size_t i = 0; i < count; i++) {
        samples[i].re = (float)(2 * bxp_random_uniform(&random) - 1);
        samples[i].im = (float)(2 * bxp_random_uniform(&random) - 1);
    }
    return samples;
}
