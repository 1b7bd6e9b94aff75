/* Threads that work through a tally, one trial each. */
#ifndef BOXPLUS_SIM_TEAM_H
#define BOXPLUS_SIM_TEAM_H

#include "sim/tally.h"

/* Runs until the tally is complete, a trial fails or `settings->progress` says to stop. */
bxp_status bxp_team_run(bxp_tally *tally, bxp_trial *trials, size_t count, double n0,
                        const bxp_sim_settings *settings, bxp_error *error);

#endif
