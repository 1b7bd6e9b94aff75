/* `--plot FILE`, through gnuplot. A command opens the plot before its work, draws panels, and
 * finishes it. Without a path every call does nothing. */
#ifndef BOXPLUS_APPS_PLOT_H
#define BOXPLUS_APPS_PLOT_H

#include "cli.h"

typedef struct plot {
    const char *path;
    const char *terminal;
    FILE *script;
} plot;

#define PLOT_OPTION(target)                                                                        \
    {                                                                                              \
        "plot", "FILE", "draw it in a .svg or .png file", .text = &(target)->path                  \
    }

/* Makes sure that gnuplot runs and that the file can be written, but leaves the file as it is.
 * It may not be the matrix file of `code`, which may be NULL. Gives the exit status. */
int plot_open(plot *p, const char *code);

/* Starts a picture of panels side by side. Its title names the link, and `remark` unless NULL. */
void plot_start(plot *p, int panels, const bxp_link_settings *link, const char *channel,
                const char *remark);

/* Defines the data block $`name`, from these fields of each object in `rows`. `fields` ends with
 * NULL, and a field that is no number is NaN. */
void plot_data(plot *p, const char *name, const json_t *rows, const char *const *fields);

/* Commands for gnuplot, which must hold nothing that a user wrote. */
void plot_commands(plot *p, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Writes the file if `status` is CLI_OK, and releases the plot. Gives the exit status. */
int plot_finish(plot *p, int status);

#endif
