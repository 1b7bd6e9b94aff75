/* The processes that mpirun has started. Without a launcher there is one rank, and MPI is never
 * loaded. Every rank must make the same calls in the same order. */
#ifndef BOXPLUS_APPS_RANKS_H
#define BOXPLUS_APPS_RANKS_H

#include <stdbool.h>
#include <stddef.h>

/* Call it before printing anything. From then on only rank 0 is heard. Gives the exit status. */
int ranks_start(void);

size_t ranks_own(void);
size_t ranks_count(void);

/* Each rank gives a record of at most RANKS_LARGEST_RECORD bytes. The result is an array of them
 * all, which is valid until the next call here. */
enum { RANKS_LARGEST_RECORD = 256 };
const void *ranks_gather(const void *own, size_t size);

/* Gives the status of the first rank that has failed, and lets its message be heard. `stopped`
 * becomes true on all ranks if it is so on any, or if any has been interrupted. */
int ranks_agree(int status, bool *stopped);

#endif
