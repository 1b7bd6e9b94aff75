/* The options of the commands that analyse a code on a link. */
#ifndef BOXPLUS_APPS_DESIGN_ANALYSIS_OPTIONS_H
#define BOXPLUS_APPS_DESIGN_ANALYSIS_OPTIONS_H

#include <boxplus/density.h>

#include "design/output.h"
#include "link_options.h"

typedef struct analysis_options {
    link_options link; /* its iterations are 0 unless they were given */
    bxp_density_settings settings;
    design_output output;
    cli_option table[8];
} analysis_options;

/* Sets the defaults and points the table at them; use it as {.more = options.table}. */
void analysis_options_init(analysis_options *options);

/* After parsing: makes what the options describe, and gives the exit status. */
int analysis_options_create(analysis_options *options, bxp_density **density);

#endif
