/* How many decoder iterations a receiver can spare, given how far it is behind a live input.
 *
 * The limit halves when the input's buffer is a quarter full, and again for each further eighth.
 * It stays above what the good frames have been needing: a limit that they cannot meet loses all of
 * them, where dropping samples would lose only some.
 */
#ifndef BOXPLUS_RADIO_PACE_H
#define BOXPLUS_RADIO_PACE_H

/* Zero it and set `full` to begin. */
typedef struct bxp_pace {
    unsigned full;     /* the limit of a receiver that keeps up */
    unsigned halvings; /* 0 when it does */
    float usual;       /* iterations of a good codeword, lately */
} bxp_pace;

/* `backlog` is the share of the buffer that is in use. */
void bxp_pace_set_backlog(bxp_pace *pace, double backlog);

void bxp_pace_note_success(bxp_pace *pace, unsigned iterations);
unsigned bxp_pace_limit(const bxp_pace *pace);

#endif
