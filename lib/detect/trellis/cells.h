/* Trellises for differential modulation over an unknown gain. The gain's plane is cut into cells,
 * and each cell has a coherent trellis of its own, whose states are the encoder's rotations. The
 * encoder cannot be told from a rotated copy, so the cells span only the angle of one rotation. */
#ifndef BOXPLUS_DETECT_TRELLIS_CELLS_H
#define BOXPLUS_DETECT_TRELLIS_CELLS_H

#include "detect/trellis/graph.h"
#include "modulation/differential.h"

/* Cell ring * phases + i has the angle i / phases of a rotation. For Rayleigh fading the rings are
 * equally likely; with no `rings` the gain is on the unit circle. */
typedef struct bxp_cells {
    const bxp_differential *encoder;
    unsigned phases, rings;
} bxp_cells;

static inline unsigned bxp_cells_count(const bxp_cells *cells)
{
    return cells->phases * BXP_MAX(cells->rings, 1);
}

/* All of these allocate from `pool`, which the caller checks. The first makes the trellises side
 * by side, starting anywhere; each of the others then says how their metrics mix. */
bool bxp_cells_graph(const bxp_cells *cells, bxp_trellis_graph *graph, bxp_pool *pool);

/* Algorithm 1: the gain is drawn afresh, so each state gets its mean over the cells. A phase is
 * drawn within one rotation; fading is drawn from the whole plane, which hides the rotation too. */
void bxp_cells_redraw(const bxp_cells *cells, bxp_trellis_graph *graph, bxp_pool *pool);

/* Markov chains, for Wiener phase noise of this deviation and for Clarke fading of this fD T. */
void bxp_cells_diffuse(const bxp_cells *cells, double degrees, bxp_trellis_graph *graph,
                       bxp_pool *pool);
void bxp_cells_fade(const bxp_cells *cells, double doppler, bxp_trellis_graph *graph,
                    bxp_pool *pool);

#endif
