#include "module.h"

#include <time.h>

#include <mpi.h>

static void start(int *rank, int *count)
{
    int level;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &level);
    MPI_Comm_rank(MPI_COMM_WORLD, rank);
    MPI_Comm_size(MPI_COMM_WORLD, count);
}

/* A blocking call would spin, on a core that a slower rank may need. */
static void gather(const void *own, void *all, size_t size)
{
    const struct timespec pause = {.tv_nsec = 500000};
    MPI_Request request;
    MPI_Iallgather(own, (int)size, MPI_BYTE, all, (int)size, MPI_BYTE, MPI_COMM_WORLD, &request);
    for (int done = 0; MPI_Request_get_status(request, &done, MPI_STATUS_IGNORE) == 0 && !done;)
        nanosleep(&pause, NULL);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
}

static void finish(void)
{
    MPI_Finalize();
}

__attribute__((visibility("default"))) const mpi_module bxp_mpi_module = {start, gather, finish};
