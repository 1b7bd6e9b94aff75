#ifndef BOXPLUS_CODE_NAMED_H
#define BOXPLUS_CODE_NAMED_H

#include <stddef.h>

#define BXP_NAMED_PREFIX "named:"

typedef struct bxp_named_code {
    const char *name; /* with the prefix */
    const char *description;
    const char *spec;
} bxp_named_code;

/* NULL past the last one. */
const bxp_named_code *bxp_named_code_at(size_t index);

#endif
