/* Text files as editors save them. */
#ifndef BOXPLUS_CORE_TEXT_H
#define BOXPLUS_CORE_TEXT_H

#include <boxplus/core.h>

/* Drops a byte-order mark, and turns UTF-16 or UTF-32 of either order into UTF-8. Without a mark
 * they are recognised by the zero bytes of an ASCII first character. Other bytes pass unchanged.
 * Gives `*length` bytes and a terminating zero for the caller to free, or NULL. */
char *bxp_text_decode(const uint8_t *bytes, size_t count, size_t *length, bxp_error *error);

#endif
