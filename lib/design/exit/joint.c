/* Density evolution with the detector in the loop. The decoder's messages keep their true densities
 * and so do the detector's outputs; only its priors are taken as Gaussian, which changes little. */
#include <math.h>

#include "design/exit/exit.h"

enum { ITERATIONS_BETWEEN_TESTS = 4 };

void bxp_joint_init(bxp_exit *analysis, const char *decoder)
{
    bxp_check_rule rule = {0};
    bxp_check_rule_read(&rule, decoder, NULL); /* A-min* stays sum-product, which it is close to */
    bxp_grid_init(&analysis->grid, BXP_SURFACE_LEVELS, &rule, &analysis->pool);
    analysis->evolution.model = &analysis->grid.model;
    bxp_evolution_allocate(&analysis->evolution, BXP_MAX_EDGE_TYPES, &analysis->pool);
}

static void iterate(bxp_exit *analysis, const bxp_ensemble *ensemble, double snr_db, bool detects,
                    bool first)
{
    bxp_evolution *evolution = &analysis->evolution;
    if (first)
        bxp_evolution_start(evolution, ensemble);
    if (first || detects) {
        const double prior = first ? 0 : bxp_evolution_feedback(evolution, ensemble);
        bxp_surface_density(&analysis->surface, snr_db, prior, analysis->grid.pmf);
        bxp_grid_take_channel(&analysis->grid);
    }
    bxp_evolution_variables(evolution, ensemble);
    bxp_evolution_checks(evolution, ensemble);
}

bool bxp_joint_decodes(bxp_exit *analysis, const bxp_ensemble *ensemble, double snr_db,
                       unsigned iterations)
{
    /* With time to spare, the schedule does not change where decoding ends. */
    const bool endless = iterations >= BXP_ENDLESS_ITERATIONS && !analysis->passes;
    const unsigned period = endless ? BXP_MIN(analysis->period, 2) : analysis->period;
    const unsigned span = BXP_MAX(period, ITERATIONS_BETWEEN_TESTS);
    double before = 1;
    for (unsigned done = 0; done < iterations && !analysis->surface.fault.status;) {
        const bool detects =
            period && done % period == 0 && (!analysis->passes || done / period < analysis->passes);
        iterate(analysis, ensemble, snr_db, detects, done == 0);
        if (++done % span && done < iterations)
            continue;
        const double ber = bxp_evolution_ber(&analysis->evolution, ensemble);
        if (ber <= analysis->ber)
            return true;
        if (bxp_evolution_stalls(before, ber, span))
            break;
        before = ber;
    }
    return false;
}

size_t bxp_joint_losses(bxp_exit *analysis, const bxp_ensemble *ensemble, double snr_db,
                        double last_loss, double *losses, size_t room)
{
    losses[0] = 1;
    for (size_t i = 1; i < room; i++) {
        iterate(analysis, ensemble, snr_db, analysis->period != 0, i == 1);
        losses[i] = fmax(1 - analysis->grid.model.information(&analysis->grid), 1e-12);
        if (losses[i] <= last_loss)
            return i + 1;
        if (!(losses[i] < losses[i - 1] * (1 - 1e-4)))
            break;
    }
    return 0;
}
