#include <boxplus/multilevel.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include <boxplus/capacity.h>
#include <boxplus/density.h>

#include "code/code_list.h"
#include "core/error.h"
#include "core/sized.h"
#include "modulation/constellation.h"

enum { MAX_CODES = 64, DENSITY_LEVELS = 256 };

static const double LOWEST_ESN0_DB = -50, PRECISION_DB = 0.002;
static const double UNCODED_THRESHOLD_DB = 10.53; /* for a BER of 1e-6, as in density evolution */

struct bxp_multilevel {
    bxp_capacity *capacity;
    size_t count;
    bxp_level codes[MAX_CODES]; /* each with its rate and need */
    bxp_pool pool;
};

void bxp_multilevel_defaults(bxp_multilevel_settings *settings, size_t size)
{
    const bxp_multilevel_settings defaults = {.margin_db = 0.4};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

static bxp_capacity *create_capacity(const bxp_multilevel_settings *given, bxp_error *error)
{
    const char *name = given->modulation ? given->modulation : "8psk";
    const char *channel = given->channel ? given->channel : "awgn";
    bxp_capacity_settings settings;
    bxp_capacity_defaults(&settings, sizeof settings);
    settings.modulation = name + (strncasecmp(name, "mlc-", 4) == 0 ? 4 : 0);
    settings.channel = channel;
    settings.natural_labels = true;
    if (bxp_constellation_find(settings.modulation) < 2)
        bxp_fail(error, BXP_ERROR_INVALID,
                 "the modulation must be one of mlc-qpsk to mlc-256qam, not '%.60s'", name);
    else if (strcmp(channel, "awgn") != 0 && strcmp(channel, "rayleigh") != 0)
        bxp_fail(error, BXP_ERROR_INVALID, "the channel must be awgn or rayleigh, not '%.60s'",
                 channel);
    else
        return bxp_capacity_create(&settings, error);
    return NULL;
}

static double bpsk_information(double rate, double ebn0_db)
{
    return bxp_j(sqrt(8 * rate * pow(10, ebn0_db / 10)));
}

static bool find_need(bxp_level *entry, double margin_db, bxp_error *error)
{
    if (strncasecmp(entry->code, "uncoded:", strlen("uncoded:")) == 0) {
        entry->rate = 1;
        entry->needed = bpsk_information(1, UNCODED_THRESHOLD_DB + margin_db);
        return true;
    }
    bxp_link_settings link;
    bxp_link_defaults(&link, sizeof link);
    link.code = entry->code;
    bxp_density_settings settings;
    bxp_density_defaults(&settings, sizeof settings);
    settings.link = &link;
    settings.levels = DENSITY_LEVELS;
    bxp_density *density = bxp_density_create(&settings, error);
    double ebn0_db;
    const bool found = density && bxp_density_threshold(density, 0, &ebn0_db, error) == BXP_OK;
    if (found) {
        entry->rate = bxp_ensemble_rate(bxp_density_ensemble(density));
        entry->needed = bpsk_information(entry->rate, ebn0_db + margin_db);
    }
    bxp_density_destroy(density);
    return found;
}

static bool init(bxp_multilevel *self, const bxp_multilevel_settings *given, bxp_error *error)
{
    bxp_multilevel_settings settings;
    bxp_multilevel_defaults(&settings, sizeof settings);
    if (bxp_take_settings(&settings, sizeof settings, given, error) != BXP_OK)
        return false;
    if (!(settings.margin_db >= 0 && settings.margin_db <= 10)) {
        bxp_fail(error, BXP_ERROR_INVALID, "the margin must be from 0 to 10 dB, not %g",
                 settings.margin_db);
        return false;
    }
    const char *specs[MAX_CODES];
    const size_t count =
        bxp_code_list_split(settings.codes ? settings.codes : BXP_MULTILEVEL_DEFAULT_CODES, specs,
                            MAX_CODES, &self->pool);
    if (!count) {
        bxp_fail_memory(error);
        return false;
    }
    if (count > MAX_CODES) {
        bxp_fail(error, BXP_ERROR_LIMIT, "there may be %d codes to choose from, not %zu", MAX_CODES,
                 count);
        return false;
    }
    self->capacity = create_capacity(&settings, error);
    for (; self->capacity && self->count < count; self->count++) {
        self->codes[self->count].code = specs[self->count];
        if (!find_need(&self->codes[self->count], settings.margin_db, error))
            return false;
    }
    return self->capacity != NULL;
}

bxp_multilevel *bxp_multilevel_create(const bxp_multilevel_settings *settings, bxp_error *error)
{
    bxp_multilevel *self = bxp_allocate(1, sizeof *self);
    if (!self)
        bxp_fail_memory(error);
    else if (init(self, settings, error))
        return self;
    bxp_multilevel_destroy(self);
    return NULL;
}

void bxp_multilevel_destroy(bxp_multilevel *multilevel)
{
    if (!multilevel)
        return;
    bxp_capacity_destroy(multilevel->capacity);
    bxp_pool_free(&multilevel->pool);
    free(multilevel);
}

static const bxp_level *best_code(const bxp_multilevel *self, double information)
{
    const bxp_level *best = NULL;
    for (const bxp_level *code = self->codes; code < self->codes + self->count; code++)
        if (code->needed <= information && (!best || code->rate > best->rate))
            best = code;
    return best;
}

/* The level has the information at `high`. */
static double find_crossing(bxp_capacity *capacity, size_t level, double needed, double high)
{
    for (double low = LOWEST_ESN0_DB; high - low > PRECISION_DB;) {
        const double middle = (low + high) / 2;
        bxp_capacity_point point = {0};
        bxp_capacity_at(capacity, middle, &point, sizeof point, NULL);
        *(point.levels[level] >= needed ? &high : &low) = middle;
    }
    return high;
}

bxp_status bxp_multilevel_choose(bxp_multilevel *multilevel, double esn0_db,
                                 bxp_multilevel_design *design, size_t size, bxp_error *error)
{
    bxp_capacity_point point;
    const bxp_status status =
        bxp_capacity_at(multilevel->capacity, esn0_db, &point, sizeof point, error);
    if (status != BXP_OK)
        return status;
    bxp_multilevel_design ours = {.threshold_db = LOWEST_ESN0_DB, .level_count = point.level_count};
    for (size_t i = 0; i < point.level_count; i++) {
        const bxp_level *code = best_code(multilevel, point.levels[i]);
        if (!code)
            return bxp_fail(error, BXP_ERROR_INVALID,
                            "at %g dB level %zu carries %.3f bit, which is too little for every "
                            "code; add one of a lower rate, or take a smaller constellation",
                            esn0_db, i + 1, point.levels[i]);
        bxp_level *level = &ours.levels[i];
        *level = *code;
        level->information = point.levels[i];
        level->threshold_db = find_crossing(multilevel->capacity, i, code->needed, esn0_db);
        ours.bits += code->rate;
        ours.threshold_db = fmax(ours.threshold_db, level->threshold_db);
    }
    bxp_give_results(design, size, &ours, sizeof ours);
    return BXP_OK;
}
