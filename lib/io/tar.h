/* As much of tar as a SigMF archive needs: ustar, with pax and GNU long names and sizes. */
#ifndef BOXPLUS_IO_TAR_H
#define BOXPLUS_IO_TAR_H

#include <limits.h>
#include <stdio.h>

#include <boxplus/core.h>

enum { BXP_TAR_BLOCK = 512, BXP_TAR_NAME_CAPACITY = 100 };

typedef struct bxp_tar_member {
    char name[PATH_MAX];
    uint64_t offset, size; /* of its contents */
} bxp_tar_member;

/* Moves to the next regular file, from a zeroed member at first. The name is empty at the end. */
bxp_status bxp_tar_next(FILE *archive, bxp_tar_member *member, bxp_error *error);

/* `folder` and `name` must each be shorter than BXP_TAR_NAME_CAPACITY. */
void bxp_tar_make_header(const char *folder, const char *name, uint64_t size,
                         uint8_t header[BXP_TAR_BLOCK]);

#endif
