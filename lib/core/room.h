/* How much memory things take, and how many of them fit. */
#ifndef BOXPLUS_CORE_ROOM_H
#define BOXPLUS_CORE_ROOM_H

#include "core/memory.h"

/* The bytes that have been asked of a pool. */
size_t bxp_pool_bytes(const bxp_pool *pool);

/* Bytes that the process has allocated; 0 if its allocator does not say. */
size_t bxp_heap_in_use(void);

/* How many things of this size fit in three quarters of the machine's memory, or of the process's
 * limit if that is less. It is at least 1. */
size_t bxp_room_for(size_t bytes);

#endif
