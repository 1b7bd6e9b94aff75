/* Linear dispersion codes (Hassibi and Hochwald, 2002). A block of symbols s_q = a_q + j b_q is
 * sent as S = sum_q (a_q A_q + j b_q B_q), with a row for each channel use and a column for each
 * antenna. */
#ifndef BOXPLUS_MODULATION_DISPERSION_H
#define BOXPLUS_MODULATION_DISPERSION_H

#include <boxplus/core.h>

enum { BXP_DISPERSION_LIMIT = 8 }; /* of symbols, of channel uses and of antennas */

typedef bxp_cf32 bxp_dispersion_matrix[BXP_DISPERSION_LIMIT][BXP_DISPERSION_LIMIT];

typedef struct bxp_dispersion {
    unsigned symbols, uses, antennas;
    /* A_0, j B_0, A_1, j B_1, ...: what each real axis sends, as [axis][use][antenna]. */
    bxp_dispersion_matrix axes[2 * BXP_DISPERSION_LIMIT];
    bool conjugated[BXP_DISPERSION_LIMIT]; /* this use is linear in the symbols' conjugates */
    bool widely_linear; /* some use is linear in neither the symbols nor their conjugates */
    bool orthogonal;    /* a steady channel leaves all axes orthogonal, and equally strong */
} bxp_dispersion;

/* `name` is a built-in code or the path of a file. NULL and "none" are plain multiplexing.
 * The result is scaled for complex symbols. */
bxp_status bxp_dispersion_init(bxp_dispersion *code, const char *name, unsigned antennas,
                               bxp_error *error);

/* Whether `name` asks for more than plain multiplexing. */
bool bxp_dispersion_is_named(const char *name);

/* Scales the code so that symbols of unit energy give the antennas unit mean energy. */
void bxp_dispersion_scale(bxp_dispersion *code, bool real_symbols);

/* Writes one block: `uses` vectors. */
void bxp_dispersion_spread(const bxp_dispersion *code, const bxp_cf32 *symbols, bxp_cf32 *vectors);

uint64_t bxp_dispersion_fingerprint(const bxp_dispersion *code);

/* For bxp_dispersion_init(): fills a zeroed code's sizes and axes from a file. */
bxp_status bxp_dispersion_read(bxp_dispersion *code, const char *path, bxp_error *error);

#endif
