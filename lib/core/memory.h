#ifndef BOXPLUS_CORE_MEMORY_H
#define BOXPLUS_CORE_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

#define BXP_ALIGNMENT 64 /* bytes: a cache line, and the widest vector */

#define BXP_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define BXP_MIN(a, b) ((a) < (b) ? (a) : (b))
#define BXP_MAX(a, b) ((a) > (b) ? (a) : (b))

static inline size_t bxp_divide_up(size_t value, size_t divisor)
{
    return (value + divisor - 1) / divisor;
}

static inline size_t bxp_round_up(size_t value, size_t multiple)
{
    return bxp_divide_up(value, multiple) * multiple;
}

/* Zeroed, aligned and padded to whole vectors; NULL if there is no memory. Release with free(). */
void *bxp_allocate(size_t count, size_t size);

/* The allocations of one object, so that it checks once and frees once. Zero it to begin. */
typedef struct bxp_pool {
    void *newest;
    bool failed; /* some allocation gave NULL */
} bxp_pool;

void *bxp_pool_allocate(bxp_pool *pool, size_t count, size_t size);
void bxp_pool_free(bxp_pool *pool);

#endif
