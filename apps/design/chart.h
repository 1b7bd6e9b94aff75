/* EXIT charts, as rows and as pictures. */
#ifndef BOXPLUS_APPS_DESIGN_CHART_H
#define BOXPLUS_APPS_DESIGN_CHART_H

#include <boxplus/exit.h>

#include "design/output.h"
#include "plot.h"

#define SAMPLES_OPTION(target)                                                                     \
    {                                                                                              \
        "samples", "N", "LLRs for each point of a detector's EXIT curve (default 524288)",         \
            .large_count = (target), .least = 1000, .most = 1 << 28                                \
    }

/* Arrays of rows. Those of `curves` have an input and what each part puts out for it; those of
 * `steps` have what flows in an iteration. */
typedef struct chart {
    json_t *curves, *steps;
    double ebn0_db;
    bool by_esn0; /* that is Es/N0 instead */
} chart;

/* Each gives the exit status. Release the chart either way. */
int chart_find_curves(chart *c, bxp_exit *analysis, const bxp_ensemble *ensemble, size_t count);
int chart_find_steps(chart *c, bxp_exit *analysis, const bxp_ensemble *ensemble, size_t count);
void chart_release(chart *c);

/* For an analysis that knows of no detector. */
void chart_add_step(chart *c, double to_checks, double to_variables, double ber);

void chart_print(design_output *output, const json_t *rows);

/* The variables and the checks, with the detector and the decoder beside them if it has those. */
void chart_draw(const chart *c, plot *p, const bxp_link_settings *link, const char *channel);

#endif
