/* From the settings of a link to its capacity limit. */
#include <math.h>
#include <string.h>

#include <boxplus/capacity.h>

#include "core/error.h"
#include "core/sized.h"
#include "design/solve.h"
#include "modulation/space_time.h"

/* Levels and users change nothing in a constellation, so "mlc-8psk" has the capacity of "8psk". */
static const char *constellation_of(const char *modulation, bxp_spec *spec)
{
    if (!modulation || bxp_spec_parse(spec, "modulation", modulation, NULL) != BXP_OK)
        return modulation;
    const char *dash = strchr(spec->name, '-');
    return dash && bxp_constellation_find(dash + 1) ? dash + 1 : modulation;
}

static bxp_status find_limit(const bxp_link_settings *link, const char *channel, double rate,
                             double *ebn0_db, bxp_error *error)
{
    bxp_spec spec;
    bxp_capacity_settings settings;
    bxp_capacity_defaults(&settings, sizeof settings);
    settings.modulation = constellation_of(link->modulation, &spec);
    settings.users = bxp_modulation_users(link->modulation);
    settings.antennas = link->antennas;
    settings.stbc = link->stbc;
    settings.channel = channel;
    bxp_error fault;
    bxp_capacity *capacity = bxp_capacity_create(&settings, &fault);
    settings.gaussian = !capacity && fault.status == BXP_ERROR_LIMIT;
    if (settings.gaussian)
        capacity = bxp_capacity_create(&settings, &fault);
    if (!capacity)
        return bxp_fail(error, fault.status, "%s", fault.message);
    bxp_capacity_point point = {.ebn0_db = NAN};
    const bxp_status status = bxp_capacity_limit(capacity, rate * bxp_capacity_coded_bits(capacity),
                                                 &point, sizeof point, error);
    bxp_capacity_destroy(capacity);
    *ebn0_db = point.ebn0_db;
    return status;
}

/* Pilots that only start a frame have a share that depends on the length of the code. */
static bxp_status weigh_pilots(const bxp_modulator *modulator, const char *spec, double *cost_db,
                               bxp_error *error)
{
    size_t vectors = modulator->lead_period;
    if (!vectors) {
        bxp_code *code = bxp_code_create(spec ? spec : BXP_DEFAULT_CODE, error);
        if (!code)
            return BXP_ERROR_INVALID;
        vectors = bxp_modulator_vectors(modulator, bxp_code_n(code));
        bxp_code_destroy(code);
    }
    *cost_db = bxp_to_db((double)vectors / (double)(vectors - modulator->lead_vectors));
    return BXP_OK;
}

static bxp_status find_pilot_cost(const bxp_link_settings *link, double *cost_db, bxp_error *error)
{
    unsigned transmit, receive;
    if (bxp_antennas_parse(link->antennas, &transmit, &receive, error))
        return BXP_ERROR_INVALID;
    bxp_modulator *modulator = bxp_modulator_create(link->modulation, transmit, error);
    bxp_status status =
        modulator ? bxp_modulator_add_space_time(modulator, link->stbc, link->pilots, NULL, error)
                  : BXP_ERROR_INVALID;
    if (status == BXP_OK)
        status = weigh_pilots(modulator, link->code, cost_db, error);
    bxp_modulator_destroy(modulator);
    return status;
}

bxp_status bxp_link_limit(const bxp_link_settings *link, const char *channel, double rate,
                          double *ebn0_db, bxp_error *error)
{
    bxp_link_settings ours;
    bxp_link_defaults(&ours, sizeof ours);
    double limit_db = NAN, pilots_db = 0;
    bxp_status status = bxp_take_settings(&ours, sizeof ours, link, error);
    if (status == BXP_OK)
        status = find_limit(&ours, channel, rate, &limit_db, error);
    if (status == BXP_OK && ours.pilots)
        status = find_pilot_cost(&ours, &pilots_db, error);
    *ebn0_db = status == BXP_OK ? limit_db + pilots_db : NAN;
    return status;
}
