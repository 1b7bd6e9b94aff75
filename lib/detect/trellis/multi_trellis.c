/* Detectors that follow a wandering gain through the cells of cells.h: the Markov chain, and the
 * two multi-trellis algorithms of Franceschini, Ferrari and Raheli, "LDPC Coded Modulations". */
#include <math.h>

#include "detect/trellis/cells.h"
#include "detect/trellis/detectors.h"

enum {
    MAX_PHASES = 64,
    MAX_RINGS = 16,
    MAX_STATES = 1024,
    MAX_INTERVAL = 1024,
    USUAL_SECTORS = 32,
    SHORTEST_OVERLAP = 24,
    LONGEST_OVERLAP = 256,
};

static const bxp_channel_traits *assumed(const bxp_detector *detector)
{
    return &((const bxp_trellis_detector *)detector->state)->assumed;
}

static bool fades(const bxp_detector *detector)
{
    return assumed(detector)->memory == BXP_MEMORY_FADING;
}

static bool read_cells(bxp_detector *detector, bxp_spec *spec, unsigned usual_rings,
                       bxp_cells *cells, bxp_trellis_graph *graph)
{
    cells->encoder = bxp_differential_of(detector->modulator);
    const unsigned rotations = cells->encoder->rotations;
    const unsigned usual_phases =
        fades(detector) && cells->encoder->bits <= 2 ? USUAL_SECTORS / 2 / rotations : 8;
    cells->rings = fades(detector) ? bxp_spec_integer(spec, "rings", usual_rings, 1, MAX_RINGS) : 0;
    cells->phases = (unsigned)bxp_spec_integer(spec, "phases", usual_phases, 1, MAX_PHASES);
    if (bxp_cells_count(cells) * rotations > MAX_STATES) {
        bxp_spec_reject(spec, "these rings and phases need %u states, but the most is %d",
                        bxp_cells_count(cells) * rotations, MAX_STATES);
        cells->phases = 1;
    }
    return bxp_cells_graph(cells, graph, &detector->pool);
}

/* Symbols over which the gain stays much the same. */
static double coherence(const bxp_detector *detector)
{
    const double drift =
        fades(detector) ? assumed(detector)->doppler / 0.5 : assumed(detector)->phase_noise / 200;
    return 1 / fmax(drift, 1e-6);
}

static void init_markov(bxp_detector *detector, bxp_spec *spec)
{
    bxp_cells cells;
    bxp_trellis_graph graph;
    if (!bxp_trellis_detector_begin(detector, sizeof(bxp_trellis_detector)))
        return;
    bxp_trellis_detector_assume(detector, spec);
    if (!read_cells(detector, spec, 4, &cells, &graph))
        return;
    if (fades(detector))
        bxp_cells_fade(&cells, assumed(detector)->doppler, &graph, &detector->pool);
    else
        bxp_cells_diffuse(&cells, assumed(detector)->phase_noise, &graph, &detector->pool);
    bxp_trellis_detector_limit_snr(detector, spec, 0);
    const double overlap = fmin(fmax(coherence(detector), SHORTEST_OVERLAP), LONGEST_OVERLAP);
    bxp_trellis_detector_finish(detector, spec, &graph, (size_t)overlap);
}

/* Curves through the book's tuned intervals, up to 200: for fading 20 at fD T = 0.01; for
 * algorithm 1, 20 and 15 at 3 and 5 degrees; for algorithm 2, 30, 15 and 2 at 3, 5 and 10. */
static unsigned usual_interval(const bxp_detector *detector, unsigned algorithm)
{
    const double degrees = fmax(assumed(detector)->phase_noise, 1e-3);
    double interval = algorithm == 1 ? 70 / degrees : 125 / degrees - 10.5;
    if (fades(detector))
        interval = 0.2 / fmax(assumed(detector)->doppler, 1e-6);
    return (unsigned)lround(fmin(fmax(interval, 2), 200));
}

static void init_multi_trellis(bxp_detector *detector, bxp_spec *spec)
{
    bxp_cells cells;
    bxp_trellis_graph graph;
    if (!bxp_trellis_detector_begin(detector, sizeof(bxp_trellis_detector)))
        return;
    bxp_trellis_detector_assume(detector, spec);
    const unsigned algorithm =
        bxp_trellis_detector_count(spec, "algorithm", fades(detector) ? 1 : 2, 2);
    if (!read_cells(detector, spec, 2, &cells, &graph))
        return;
    graph.mix_interval =
        bxp_spec_integer(spec, "interval", usual_interval(detector, algorithm), 1, MAX_INTERVAL);
    bxp_trellis_detector_limit_snr(detector, spec, graph.mix_interval);
    if (algorithm == 1)
        bxp_cells_redraw(&cells, &graph, &detector->pool);
    bxp_trellis_detector_finish(detector, spec, &graph, SHORTEST_OVERLAP);
}

const bxp_detector_kind bxp_markov_detector = {"markov",
                                               bxp_trellis_detector_suits_flat,
                                               init_markov,
                                               bxp_trellis_detector_load,
                                               bxp_trellis_detector_run,
                                               NULL};
const bxp_detector_kind bxp_multi_trellis_detector = {
    "multi-trellis",           bxp_trellis_detector_suits_flat, init_multi_trellis,
    bxp_trellis_detector_load, bxp_trellis_detector_run,        NULL};
