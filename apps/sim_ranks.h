/* One point of a simulation, spread over MPI ranks with the counts that one process would get. */
#ifndef BOXPLUS_APPS_SIM_RANKS_H
#define BOXPLUS_APPS_SIM_RANKS_H

#include <boxplus/sim.h>

typedef struct sim_job {
    bxp_sim *sim;
    const bxp_sim_settings *settings; /* with its threads given */
    double ebn0_db;
    uint64_t identity; /* a hash of the link and seed */
    /* Hears the counts of all ranks now and then; false ends the run. */
    bool (*progress)(void *context, const bxp_sim_counts *counts);
    void *context;
} sim_job;

/* As bxp_sim_run(), with rank 0's `counts`. Gives the exit status, for ranks_agree(), and sets
 * `stopped` if the point was cut short. */
int sim_ranks_run(const sim_job *job, bxp_sim_counts *counts, bool *stopped);

#endif
