/* All that the program asks of MPI, whose binary interface differs between implementations. */
#ifndef BOXPLUS_APPS_MPI_MODULE_H
#define BOXPLUS_APPS_MPI_MODULE_H

#include <stddef.h>

/* MPI itself ends the job if one of these fails. */
typedef struct mpi_module {
    void (*start)(int *rank, int *count);
    /* Every rank gives `size` bytes, and gets those of all ranks in order. */
    void (*gather)(const void *own, void *all, size_t size);
    void (*finish)(void);
} mpi_module;

#define MPI_MODULE_FILE "boxplus/mpi.so" /* from the library's folder */
#define MPI_MODULE_SYMBOL "bxp_mpi_module"

#endif
