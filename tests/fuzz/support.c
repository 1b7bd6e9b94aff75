#include "support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

static size_t memory_left;

/* The linker's --wrap gives these their names. */
void *__real_aligned_alloc(size_t alignment, size_t size);
void *__wrap_aligned_alloc(size_t alignment, size_t size);

void *__wrap_aligned_alloc(size_t alignment, size_t size)
{
    if (size > memory_left)
        return NULL;
    memory_left -= size;
    return __real_aligned_alloc(alignment, size);
}

void fuzz_limit_memory(size_t bytes)
{
    memory_left = bytes;
}

void fuzz_fail(const char *condition, const char *file, int line)
{
    fprintf(stderr, "%s:%d: it is not so that %s\n", file, line, condition);
    abort();
}

bool fuzz_explained(bool succeeded, const bxp_error *error)
{
    REQUIRE(succeeded || (error->status != BXP_OK && error->message[0]));
    return succeeded;
}

uint32_t fuzz_take(fuzz_input *input, unsigned width)
{
    uint32_t value = 0;
    for (unsigned i = 0; i < width && input->count > 0; i++, input->count--)
        value |= (uint32_t)*input->bytes++ << 8 * i;
    return value;
}

const char *fuzz_as_file(fuzz_input input)
{
    static char path[32];
    static int file;
    if (!path[0]) {
        file = memfd_create("input", MFD_CLOEXEC);
        snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    }
    REQUIRE(pwrite(file, input.bytes, input.count, 0) == (ssize_t)input.count);
    REQUIRE(ftruncate(file, (off_t)input.count) == 0);
    return path;
}

static void exit_when_time_is_spent(void)
{
    static unsigned long long inputs;
    const char *limit = ++inputs % 8 ? NULL : getenv("BOXPLUS_FUZZ_SECONDS");
    const double spent = limit ? (double)clock() / CLOCKS_PER_SEC : 0;
    if (limit && spent >= strtod(limit, NULL)) {
        fprintf(stderr, "%llu inputs in %.0f s of CPU time\n", inputs, spent);
        _exit(EXIT_SUCCESS); /* libFuzzer takes exit() for a fault */
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    fuzz_limit_memory(SIZE_MAX);
    fuzz_one((fuzz_input){bytes, count});
    exit_when_time_is_spent();
    return 0;
}
