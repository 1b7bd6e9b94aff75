/* What the fuzz targets share. Each defines fuzz_one(), and aborts if a promise is broken. */
#ifndef BOXPLUS_TESTS_FUZZ_SUPPORT_H
#define BOXPLUS_TESTS_FUZZ_SUPPORT_H

#include <boxplus/core.h>

typedef struct fuzz_input {
    const uint8_t *bytes;
    size_t count;
} fuzz_input;

void fuzz_one(fuzz_input input);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count);

#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(#condition, __FILE__, __LINE__))
_Noreturn void fuzz_fail(const char *condition, const char *file, int line);

/* Requires that a call which failed has said why. Gives `succeeded` back. */
bool fuzz_explained(bool succeeded, const bxp_error *error);

/* Takes a number of 1 to 4 bytes from the front. An empty input gives zeros. */
uint32_t fuzz_take(fuzz_input *input, unsigned width);

/* Makes bxp_allocate() fail once this input has had so many more bytes in all. That keeps what is
 * built small, and takes the library down its paths for a lack of memory. */
void fuzz_limit_memory(size_t bytes);

/* The path of a file in memory that holds the input, until the next call. */
const char *fuzz_as_file(fuzz_input input);

#endif
