/* `sim --checkpoint FILE`: the counts so far, from which a killed run carries on. Without a path
 * nothing is read or written. Functions report their own failures and give the exit status. */
#ifndef BOXPLUS_APPS_CHECKPOINT_H
#define BOXPLUS_APPS_CHECKPOINT_H

#include <limits.h>

#include "link_options.h"
#include "sim_report.h"

typedef struct checkpoint {
    const char *path;
    char file[PATH_MAX]; /* with links followed */
    json_t *run, *limits, *points;
    uint64_t identity; /* a hash of `run`, which is all that the counts depend on */
    double opened, due;
    bool writable;
} checkpoint;

/* Reads the file, or starts it. One that is damaged, or of another run, is refused untouched. */
int checkpoint_open(checkpoint *saved, const link_options *options,
                    const bxp_sim_settings *settings, const bxp_link *link);

/* Gives a point its counts and seconds, if it has been begun. */
void checkpoint_recall(const checkpoint *saved, sim_point *point);

/* Takes a point's counts, and writes the file if that is due. */
int checkpoint_note(checkpoint *saved, const sim_point *point);

/* Writes the file and releases the rest. Gives `status`, unless that was CLI_OK and this fails. */
int checkpoint_close(checkpoint *saved, int status);

#endif
