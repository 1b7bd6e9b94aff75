/* Lists of code specs, such as the levels of a multilevel code: "named:a14;named:a34". */
#ifndef BOXPLUS_CODE_CODE_LIST_H
#define BOXPLUS_CODE_CODE_LIST_H

#include "core/memory.h"

/* Cuts a copy of `list` at each semicolon, unless all of it is the path of a file. Gives the number
 * of specs, of which the first `most` go in `specs`, or 0 without memory. */
size_t bxp_code_list_split(const char *list, const char **specs, size_t most, bxp_pool *pool);

#endif
