#include "core/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static bool is_too_large(size_t count, size_t size)
{
    return size != 0 && count > SIZE_MAX / 4 / size;
}

void *bxp_allocate(size_t count, size_t size)
{
    if (is_too_large(count, size))
        return NULL;
    const size_t bytes = bxp_round_up(BXP_MAX(count * size, 1), BXP_ALIGNMENT);
    void *memory = aligned_alloc(BXP_ALIGNMENT, bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}

/* Each block starts with a pointer to the one allocated before it. */
void *bxp_pool_allocate(bxp_pool *pool, size_t count, size_t size)
{
    void **block = is_too_large(count, size) ? NULL : bxp_allocate(BXP_ALIGNMENT + count * size, 1);
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    *block = pool->newest;
    pool->newest = block;
    return (char *)block + BXP_ALIGNMENT;
}

void bxp_pool_free(bxp_pool *pool)
{
    /* The pool may live inside one of its own blocks. */
    void **block = pool->newest;
    *pool = (bxp_pool){0};
    while (block) {
        void **older = *block;
        free(block);
        block = older;
    }
}
