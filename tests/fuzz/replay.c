/* In place of libFuzzer: gives the target each file that is named. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "support.h"

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        FILE *file = fopen(argv[i], "rb");
        struct stat facts;
        REQUIRE(file && fstat(fileno(file), &facts) == 0);
        const size_t count = (size_t)facts.st_size;
        uint8_t *bytes = malloc(count ? count : 1);
        REQUIRE(bytes && fread(bytes, 1, count, file) == count);
        fclose(file);
        fprintf(stderr, "%s\n", argv[i]);
        LLVMFuzzerTestOneInput(bytes, count);
        free(bytes);
    }
    return EXIT_SUCCESS;
}
