/* Lists of values such as "2", "0:0.25:2" or "1,1.5,3:1:6". */
#ifndef BOXPLUS_APPS_SWEEP_H
#define BOXPLUS_APPS_SWEEP_H

#include <stddef.h>

enum { SWEEP_MAX_POINTS = 10000 };

typedef struct sweep {
    double points[SWEEP_MAX_POINTS];
    size_t count;
} sweep;

/* Reads the value of --`option`, or reports the fault, and gives the exit status. */
int sweep_parse(sweep *list, const char *option, const char *text, double least, double most);

#endif
