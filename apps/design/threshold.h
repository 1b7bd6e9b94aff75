/* What `design threshold` hands to each of its methods. */
#ifndef BOXPLUS_APPS_DESIGN_THRESHOLD_H
#define BOXPLUS_APPS_DESIGN_THRESHOLD_H

#include "design/analysis_options.h"
#include "sweep.h"

typedef struct threshold_request {
    analysis_options options;
    sweep mismatches; /* in dB; there is a row for each */
    uint64_t samples; /* for the method exit; 0 for its default */
} threshold_request;

/* Prints the rows of `--method exit`, and gives the exit status. */
int design_exit_threshold(threshold_request *request);

#endif
