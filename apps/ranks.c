#include "ranks.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"
#include "interrupt.h"
#include "mpi/module.h"

static const mpi_module *mpi;
static int own_rank, rank_count = 1;
static void *records;

/* What the launchers of Open MPI, of MPICH and its kin, and of PMIx tell a process; or -1. */
static long launched_as(const char *open_mpi, const char *pmi)
{
    const char *value = getenv(open_mpi) ? getenv(open_mpi) : getenv(pmi);
    return value ? strtol(value, NULL, 10) : -1;
}

static void drop_messages(void)
{
    __fpurge(stderr);
}

/* Messages wait in the buffer, since they are wanted if this is the first rank to fail. */
static bool fall_silent(void)
{
    static char held[BUFSIZ];
    return setvbuf(stderr, held, _IOFBF, sizeof held) == 0 && atexit(drop_messages) == 0 &&
           freopen("/dev/null", "w", stdout);
}

static const mpi_module *load_module(void)
{
    Dl_info library;
    const char *slash = dladdr(bxp_version(), &library) ? strrchr(library.dli_fname, '/') : NULL;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%.*s" MPI_MODULE_FILE,
             slash ? (int)(slash + 1 - library.dli_fname) : 0, slash ? library.dli_fname : "");
    void *module = dlopen(path, RTLD_NOW | RTLD_GLOBAL); /* MPI's own plug-ins need its symbols */
    return module ? dlsym(module, MPI_MODULE_SYMBOL) : NULL;
}

int ranks_start(void)
{
    const long launched = launched_as("OMPI_COMM_WORLD_SIZE", "PMI_SIZE");
    if (launched <= 1 && (launched == 1 || !getenv("PMIX_RANK")))
        return CLI_OK;
    if (launched_as("PMIX_RANK", "PMI_RANK") > 0 && !fall_silent())
        return cli_fail(CLI_FAILED, "cannot silence a rank");
    mpi = load_module();
    if (!mpi)
        return cli_fail(CLI_FAILED, "mpirun needs a build with BOXPLUS_MPI, and its library: %s",
                        dlerror());
    mpi->start(&own_rank, &rank_count);
    atexit(mpi->finish);
    if (launched > rank_count)
        return cli_fail(CLI_FAILED, "this mpirun is not of the MPI that boxplus was built with");
    records = calloc((size_t)rank_count, RANKS_LARGEST_RECORD);
    if (!records) /* leaving without MPI's farewell makes the launcher end the other ranks */
        _Exit(cli_fail(CLI_FAILED, "out of memory"));
    return CLI_OK;
}

size_t ranks_own(void)
{
    return (size_t)own_rank;
}

size_t ranks_count(void)
{
    return (size_t)rank_count;
}

const void *ranks_gather(const void *own, size_t size)
{
    if (rank_count == 1)
        return own;
    mpi->gather(own, records, size);
    return records;
}

int ranks_agree(int status, bool *stopped)
{
    const struct verdict {
        int status, stopped;
    } own = {status, *stopped || interrupt_requested()}, *all = ranks_gather(&own, sizeof own);
    status = CLI_OK;
    for (int rank = 0; rank < rank_count; rank++) {
        *stopped |= all[rank].stopped;
        if (status == CLI_OK && all[rank].status != CLI_OK && rank == own_rank)
            fflush(stderr);
        status = status == CLI_OK ? all[rank].status : status;
    }
    if (own_rank > 0)
        drop_messages();
    return status;
}
