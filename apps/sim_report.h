/* The simulator's results as a table, CSV or JSON, and its progress line. */
#ifndef BOXPLUS_APPS_SIM_REPORT_H
#define BOXPLUS_APPS_SIM_REPORT_H

#include <boxplus/sim.h>

typedef enum sim_format { SIM_TABLE, SIM_CSV, SIM_JSON } sim_format;

typedef struct sim_point {
    double ebn0_db, esn0_db;
    bool binary; /* the channel has no SNR, but these */
    double probability, information;
    bxp_sim_counts counts;
    double seconds;
    bool interrupted;
} sim_point;

/* `first` asks for the heading too. */
void sim_report_point(sim_format format, const bxp_sim_settings *settings, const bxp_link *link,
                      const sim_point *point, bool first);

/* One line on standard error, which each call overwrites. NULL clears it. */
void sim_report_progress(const bxp_sim_settings *settings, const sim_point *point);

#endif
