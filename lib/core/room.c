#include "core/room.h"

#include <malloc.h>
#include <stdint.h>
#include <sys/resource.h>
#include <unistd.h>

size_t bxp_heap_in_use(void)
{
#if defined __GLIBC__ && __GLIBC_MINOR__ >= 33
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
#else
    return 0;
#endif
}

size_t bxp_room_for(size_t bytes)
{
    uint64_t memory = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0)
        memory = BXP_MIN(memory, limit.rlim_cur);
    const uint64_t fitting = memory / 4 * 3 / BXP_MAX(bytes, 1);
    return (size_t)BXP_MAX(BXP_MIN(fitting, SIZE_MAX), 1);
}
