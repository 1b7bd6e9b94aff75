/* File names. */
#ifndef BOXPLUS_IO_FILE_H
#define BOXPLUS_IO_FILE_H

#include <limits.h>

#include <boxplus/io.h>

#define BXP_SIGMF_META ".sigmf-meta"
#define BXP_SIGMF_DATA ".sigmf-data"
#define BXP_SIGMF_ARCHIVE ".sigmf"

typedef struct bxp_sigmf_pair {
    char meta[PATH_MAX + sizeof BXP_SIGMF_META], data[PATH_MAX + sizeof BXP_SIGMF_DATA];
} bxp_sigmf_pair;

/* What follows the last slash. */
const char *bxp_path_name(const char *path);

/* The name's last dot and what follows it, or "". */
const char *bxp_path_extension(const char *path);

/* Whatever the letter case. */
bool bxp_path_has_extension(const char *path, const char *extension);

bool bxp_path_is_sigmf_pair(const char *path);

/* From the name of either file, or from the stem that they share. */
void bxp_sigmf_pair_of(const char *path, bxp_sigmf_pair *pair);

#endif
