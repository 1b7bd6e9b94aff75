/* Public structs grow from release to release, so the caller's may be shorter than ours. */
#ifndef BOXPLUS_CORE_SIZED_H
#define BOXPLUS_CORE_SIZED_H

#include <boxplus/core.h>

/* Copies our struct of results into the caller's, zeroing any part that we do not know. */
void bxp_give_results(void *theirs, size_t their_size, const void *ours, size_t our_size);

/* The same for the body of a `_defaults` function; it also sets the leading `size`. */
void bxp_give_defaults(void *theirs, size_t their_size, const void *ours, size_t our_size);

/* Lays the caller's settings, which may be NULL, over `ours`, which holds the defaults. */
bxp_status bxp_take_settings(void *ours, size_t our_size, const void *theirs, bxp_error *error);

#endif
