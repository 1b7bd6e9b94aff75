/* SigMF 1.x metadata. */
#ifndef BOXPLUS_IO_SIGMF_H
#define BOXPLUS_IO_SIGMF_H

#include "io/recording.h"
#include "io/tar.h"

enum { BXP_SIGMF_LARGEST_METADATA = 1 << 26 };

typedef struct bxp_sigmf {
    bxp_recording recording;
    uint64_t trailing_bytes;
    char dataset[NAME_MAX + 1]; /* the samples' file, if it is not the usual one */
    char *description;          /* may be NULL; the caller frees it, even after a failure */
} bxp_sigmf;

bxp_status bxp_sigmf_parse(const uint8_t *bytes, size_t count, bxp_sigmf *sigmf, bxp_error *error);

/* Parses the next `size` bytes of a file. */
bxp_status bxp_sigmf_read(FILE *file, uint64_t size, bxp_sigmf *sigmf, bxp_error *error);

/* Parses the one recording in an archive, and finds its samples. */
bxp_status bxp_sigmf_read_archive(FILE *archive, bxp_sigmf *sigmf, bxp_tar_member *samples,
                                  bxp_error *error);

/* Gives JSON text for the caller to free, or NULL. */
char *bxp_sigmf_compose(const bxp_recording *recording, const char *description, bxp_error *error);

#endif
