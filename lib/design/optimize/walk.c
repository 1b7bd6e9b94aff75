/* The random walk of Franceschini, Ferrari and Raheli: a Gaussian step at a constant rate is kept
 * if decoding then succeeds at a lower SNR. It follows every iteration, so it suits a few of them.
 */
#include <math.h>

#include "design/optimize/shape.h"

enum { TRIALS = 30000, OFFER_PERIOD = 250 };

static const double FIRST_STEP = 0.2, LAST_STEP = 0.01; /* in edges for each bit */

/* Nodes pass from one degree to another on the same side. */
typedef struct transfer {
    size_t from, to;
    double edges; /* that each adds to the variables' side, or takes from the checks' */
} transfer;

static transfer draw_transfer(const bxp_shape *shape, bxp_random *random)
{
    const bool checks = bxp_random_below(random, 2);
    const size_t first = checks ? shape->first_check : 0;
    const uint32_t count = (uint32_t)(checks ? shape->count - first : shape->first_check);
    transfer t;
    do
        t.from = first + bxp_random_below(random, count);
    while (shape->nodes[t.from] <= 0);
    t.to = first + (t.from - first + 1 + bxp_random_below(random, count - 1)) % count;
    t.edges = ((double)shape->degree[t.to] - shape->degree[t.from]) * (checks ? -1 : 1);
    return t;
}

/* Two transfers whose edges cancel. A step that would overdraw a degree empties it. */
static bool take_step(bxp_shape *shape, double size, bxp_random *random)
{
    const transfer pair[2] = {draw_transfer(shape, random), draw_transfer(shape, random)};
    if (pair[0].edges * pair[1].edges > 0)
        return false;
    double edges = size * fabs(bxp_random_normal(random));
    for (size_t i = 0; i < 2; i++)
        edges = fmin(edges, shape->nodes[pair[i].from] * fabs(pair[i].edges));
    for (size_t i = 0; i < 2; i++) {
        double *from = &shape->nodes[pair[i].from];
        *from -= edges / fabs(pair[i].edges);
        shape->nodes[pair[i].to] += edges / fabs(pair[i].edges);
        if (*from < -1e-12)
            return false;
        *from = *from < 1e-12 ? 0 : *from;
    }
    return shape->nodes[0] <= shape->most_degree_2 + 1e-9;
}

static double score(const bxp_shape *shape, bxp_code_search *search, double bar_db)
{
    const bxp_degrees degrees = bxp_shape_degrees(shape);
    bxp_ensemble *ensemble = bxp_ensemble_of_degrees(&degrees, NULL);
    const double snr_db = bxp_code_search_score(search, ensemble, bar_db);
    bxp_ensemble_destroy(ensemble);
    return snr_db;
}

void bxp_shape_walk(bxp_shape *shape, bxp_code_search *search)
{
    double snr_db = score(shape, search, INFINITY);
    for (int trial = 0; trial <= TRIALS && isfinite(snr_db); trial++) {
        const double done = (double)trial / TRIALS;
        bxp_shape next = *shape;
        if (take_step(&next, FIRST_STEP * pow(LAST_STEP / FIRST_STEP, done), &search->random)) {
            const double next_db = score(&next, search, snr_db - 2e-4);
            if (next_db < snr_db)
                *shape = next, snr_db = next_db;
        }
        if (trial % OFFER_PERIOD == 0) {
            bxp_shape_adopt(shape, search, snr_db);
            if (!bxp_code_search_goes_on(search, done))
                return;
        }
    }
}
