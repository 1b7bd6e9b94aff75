#include "sweep.h"

#include <math.h>
#include <stdlib.h>

#include "cli.h"

/* Reads A or A:STEP:B as the three numbers of a range. */
static bool scan_range(const char **text, double range[3])
{
    for (int fields = 1;; fields++) {
        char *end;
        range[fields - 1] = strtod(*text, &end);
        if (end == *text || !isfinite(range[fields - 1]))
            return false;
        *text = end;
        if (*end != ':' || fields == 3) {
            if (fields == 1)
                range[1] = 1, range[2] = range[0];
            return fields != 2 && (*end == ',' || !*end);
        }
        ++*text;
    }
}

int sweep_parse(sweep *list, const char *option, const char *text, double least, double most)
{
    list->count = 0;
    for (const char *next = text;; next++) {
        double range[3];
        if (!scan_range(&next, range))
            return cli_fail(CLI_BAD_USAGE,
                            "--%s must be A, A:STEP:B or a list of those with commas, not '%s'",
                            option, text);
        const double first = range[0], step = range[1], last = range[2];
        const double steps = floor((last - first) / step + 1e-6);
        if (step == 0 || steps < 0)
            return cli_fail(CLI_BAD_USAGE, "--%s: a step of %g never gets from %g to %g", option,
                            step, first, last);
        if (fmin(first, last) < least || fmax(first, last) > most)
            return cli_fail(CLI_BAD_USAGE, "--%s must be from %g to %g, not '%s'", option, least,
                            most, text);
        if (steps >= (double)(SWEEP_MAX_POINTS - list->count))
            return cli_fail(CLI_BAD_USAGE, "--%s may have at most %d points, and '%s' has more",
                            option, SWEEP_MAX_POINTS, text);
        /* Rounded, so that a point of a range is the number that one would type. */
        for (int i = 0; i <= (int)steps; i++)
            list->points[list->count++] = round((first + i * step) * 1e9) / 1e9 + 0.0;
        if (!*next)
            return CLI_OK;
    }
}
