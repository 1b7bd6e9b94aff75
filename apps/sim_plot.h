/* The simulator's error rates as a plot. */
#ifndef BOXPLUS_APPS_SIM_PLOT_H
#define BOXPLUS_APPS_SIM_PLOT_H

#include "plot.h"
#include "sim_report.h"

typedef struct sim_plot {
    plot plot;
    bool by_esn0;
    json_t *rows;
    bool binary;
    double rate, offset_db; /* the code's rate, and the axis less Eb/N0 */
} sim_plot;

void sim_plot_add(sim_plot *curves, const bxp_link *link, const sim_point *point);

/* As plot_finish(). */
int sim_plot_finish(sim_plot *curves, const bxp_sim_settings *settings, int status);

#endif
