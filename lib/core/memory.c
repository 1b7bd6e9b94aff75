#include "core/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "core/room.h"

/* It stands before each block of a pool, in the first BXP_ALIGNMENT bytes. */
typedef struct block_header {
    struct block_header *older;
    size_t bytes;
} block_header;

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

void *bxp_pool_allocate(bxp_pool *pool, size_t count, size_t size)
{
    block_header *block =
        is_too_large(count, size) ? NULL : bxp_allocate(BXP_ALIGNMENT + count * size, 1);
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    *block = (block_header){pool->newest, count * size};
    pool->newest = block;
    return (char *)block + BXP_ALIGNMENT;
}

size_t bxp_pool_bytes(const bxp_pool *pool)
{
    size_t bytes = 0;
    for (const block_header *block = pool->newest; block; block = block->older)
        bytes += block->bytes;
    return bytes;
}

void bxp_pool_free(bxp_pool *pool)
{
    /* The pool may live inside one of its own blocks. */
    block_header *block = pool->newest;
    *pool = (bxp_pool){0};
    while (block) {
        block_header *older = block->older;
        free(block);
        block = older;
    }
}
