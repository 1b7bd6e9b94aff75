/* SigMF metadata, or an archive if the first byte is odd. */
#include <stdlib.h>
#include <string.h>

#include "io/sigmf.h"
#include "support.h"

enum { CHECKSUM_AT = 148, CHECKSUM_SIZE = 8, MAGIC_AT = 257 };

/* So that a changed header is read, and not just refused. */
static void mend_checksums(uint8_t *archive, size_t size)
{
    for (uint8_t *block = archive; size >= BXP_TAR_BLOCK;
         block += BXP_TAR_BLOCK, size -= BXP_TAR_BLOCK) {
        if (memcmp(block + MAGIC_AT, "ustar", 5) != 0)
            continue;
        unsigned sum = 0;
        memset(block + CHECKSUM_AT, ' ', CHECKSUM_SIZE);
        for (size_t i = 0; i < BXP_TAR_BLOCK; i++)
            sum += block[i];
        snprintf((char *)block + CHECKSUM_AT, CHECKSUM_SIZE, "%06o", sum);
    }
}

static bxp_status read_archive(fuzz_input input, bxp_sigmf *sigmf, bxp_error *error)
{
    uint8_t *copy = malloc(input.count);
    REQUIRE(copy);
    mend_checksums(memcpy(copy, input.bytes, input.count), input.count);
    FILE *archive = fmemopen(copy, input.count, "rb");
    REQUIRE(archive);
    bxp_tar_member samples;
    const bxp_status status = bxp_sigmf_read_archive(archive, sigmf, &samples, error);
    REQUIRE(status != BXP_OK || samples.offset <= input.count);
    fclose(archive);
    free(copy);
    return status;
}

static void check_round_trip(const bxp_sigmf *sigmf)
{
    char *text = bxp_sigmf_compose(&sigmf->recording, sigmf->description, NULL);
    bxp_sigmf again;
    REQUIRE(text && bxp_sigmf_parse((uint8_t *)text, strlen(text), &again, NULL) == BXP_OK);
    REQUIRE(again.recording.channels == sigmf->recording.channels);
    REQUIRE(again.recording.format.width == sigmf->recording.format.width);
    REQUIRE(!sigmf->description || strcmp(again.description, sigmf->description) == 0);
    free(again.description);
    free(text);
}

void fuzz_one(fuzz_input input)
{
    const bool is_archive = fuzz_take(&input, 1) % 2 && input.count > 0;
    bxp_sigmf sigmf;
    bxp_error error = {0};
    const bxp_status status = is_archive
                                  ? read_archive(input, &sigmf, &error)
                                  : bxp_sigmf_parse(input.bytes, input.count, &sigmf, &error);
    if (fuzz_explained(status == BXP_OK, &error)) {
        REQUIRE(sigmf.recording.channels >= 1 && sigmf.recording.channels <= BXP_MAX_CHANNELS);
        REQUIRE(!strchr(sigmf.dataset, '/'));
        check_round_trip(&sigmf);
    }
    free(sigmf.description);
}
