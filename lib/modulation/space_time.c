#include "modulation/space_time.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/cf32.h"
#include "core/error.h"
#include "core/random.h"

enum { MAX_PILOTS = 1 << 16, MAX_PERIOD = 1 << 26 };

typedef enum pilot_pattern { TOGETHER, IN_TURN } pilot_pattern;

static void put_pilots(const bxp_modulator *modulator, size_t blocks, bxp_cf32 *symbols,
                       float *variances)
{
    const bxp_space_time *self = modulator->state;
    const size_t count = modulator->lead_vectors * modulator->antennas;
    for (size_t block = 0; count && block < blocks; block += bxp_modulator_run(modulator, blocks)) {
        const size_t start = bxp_modulator_block_start(modulator, block) * modulator->antennas;
        memcpy(symbols + start - count, self->pilots, count * sizeof *symbols);
        if (variances)
            memset(variances + start - count, 0, count * sizeof *variances);
    }
}

static void map(const bxp_modulator *modulator, const uint8_t *bits, size_t blocks,
                bxp_cf32 *symbols)
{
    const bxp_dispersion *code = &bxp_space_time_of(modulator)->code;
    put_pilots(modulator, blocks, symbols, NULL);
    for (size_t block = 0; block < blocks; block++, bits += modulator->block_bits) {
        bxp_cf32 points[BXP_DISPERSION_LIMIT];
        bxp_constellation_map(&modulator->constellation, bits, code->symbols, points);
        bxp_dispersion_spread(
            code, points, symbols + bxp_modulator_block_start(modulator, block) * code->antennas);
    }
}

/* A complex symbol's variance is taken as half on each axis. */
static void spread_variances(const bxp_dispersion *code, bool real_symbols, const float *given,
                             float *variances)
{
    for (size_t use = 0; use < code->uses; use++)
        for (size_t antenna = 0; antenna < code->antennas; antenna++) {
            float sum = 0;
            for (size_t q = 0; q < code->symbols; q++)
                sum += given[q] * (bxp_energy(code->axes[2 * q][use][antenna]) +
                                   bxp_energy(code->axes[2 * q + !real_symbols][use][antenna]));
            *variances++ = sum / 2;
        }
}

static void expect(const bxp_modulator *modulator, const float *llrs, size_t blocks,
                   bxp_cf32 *means, float *variances)
{
    const bxp_dispersion *code = &bxp_space_time_of(modulator)->code;
    put_pilots(modulator, blocks, means, variances);
    for (size_t block = 0; block < blocks; block++, llrs += modulator->block_bits) {
        const size_t start = bxp_modulator_block_start(modulator, block) * code->antennas;
        bxp_cf32 points[BXP_DISPERSION_LIMIT];
        float spreads[BXP_DISPERSION_LIMIT];
        bxp_constellation_expect(&modulator->constellation, llrs, code->symbols, points, spreads);
        bxp_dispersion_spread(code, points, means + start);
        if (variances)
            spread_variances(code, modulator->constellation.bits == 1, spreads, variances + start);
    }
}

static const bxp_modulator_kind kind = {.map = map, .expect = expect};

const bxp_space_time *bxp_space_time_of(const bxp_modulator *modulator)
{
    return modulator && modulator->kind == &kind ? modulator->state : NULL;
}

static bxp_cf32 strongest_point(const bxp_constellation *constellation)
{
    bxp_cf32 best = constellation->points[0];
    for (size_t label = 1; label < (size_t)1 << constellation->bits; label++)
        if (bxp_energy(constellation->points[label]) > 1.01F * bxp_energy(best))
            best = constellation->points[label];
    return best;
}

/* Antenna m sends the m-th row of a DFT, or else has every pilot to itself in turn. Either way the
 * antennas' sequences are orthogonal. */
static void fill_pilots(const bxp_modulator *modulator, pilot_pattern pattern, bxp_cf32 *pilots)
{
    const size_t count = modulator->lead_vectors, antennas = modulator->antennas;
    const bxp_cf32 point = strongest_point(&modulator->constellation);
    for (size_t i = 0; i < count; i++, pilots += antennas) {
        if (pattern == IN_TURN)
            pilots[i % antennas] = point;
        for (size_t antenna = 0; pattern == TOGETHER && antenna < antennas; antenna++) {
            const double angle = 2 * M_PI * (double)(i * antenna) / (double)count;
            pilots[antenna] = (bxp_cf32){(float)cos(angle), (float)sin(angle)};
        }
    }
}

typedef struct pilot_plan {
    size_t count, period;
    pilot_pattern pattern;
} pilot_plan;

static bxp_status read_pilots(const char *text, const bxp_dispersion *code, pilot_plan *plan,
                              bxp_error *error)
{
    static const char *const patterns[] = {"together", "turns", NULL};
    char named[BXP_SPEC_MAX_LENGTH + 2];
    snprintf(named, sizeof named, "pilots:%s", text && *text ? text : "0");
    bxp_spec spec;
    if (bxp_spec_parse(&spec, "link option", named, error) != BXP_OK)
        return spec.fault.status;
    plan->count = (size_t)bxp_spec_integer(&spec, BXP_SPEC_BARE, 0, 0, MAX_PILOTS);
    plan->period = (size_t)bxp_spec_integer(&spec, "every", 0, 1, MAX_PERIOD);
    plan->pattern = (pilot_pattern)bxp_spec_choice(&spec, "pattern", TOGETHER, patterns);
    if (plan->count < code->antennas && (plan->count || plan->period || plan->pattern))
        bxp_spec_reject(&spec, "there must be a pilot for each of %u transmit antennas, not %zu",
                        code->antennas, plan->count);
    if (plan->period && (plan->period <= plan->count || (plan->period - plan->count) % code->uses))
        bxp_spec_reject(&spec, "every must be the %zu pilots and then whole blocks of %u, not %zu",
                        plan->count, code->uses, plan->period);
    return bxp_spec_finish(&spec, error);
}

static bxp_status convert(bxp_modulator *modulator, const bxp_dispersion *code, pilot_plan plan,
                          bxp_error *error)
{
    bxp_space_time *self = bxp_pool_allocate(&modulator->pool, 1, sizeof *self);
    bxp_cf32 *pilots =
        bxp_pool_allocate(&modulator->pool, plan.count * code->antennas, sizeof *pilots);
    if (modulator->pool.failed)
        return bxp_fail_memory(error);
    *self = (bxp_space_time){*code, pilots};
    modulator->kind = &kind;
    modulator->state = self;
    modulator->lead_vectors = plan.count;
    modulator->lead_period = plan.period;
    modulator->block_vectors = code->uses;
    modulator->block_bits = (size_t)code->symbols * modulator->constellation.bits;
    modulator->bits_alike &= code->orthogonal;
    const uint64_t layout = bxp_hash(bxp_hash(plan.count, plan.period), plan.pattern);
    modulator->fingerprint =
        bxp_hash(bxp_hash(modulator->fingerprint, bxp_dispersion_fingerprint(code)), layout);
    fill_pilots(modulator, plan.pattern, pilots);
    return BXP_OK;
}

bxp_status bxp_modulator_add_space_time(bxp_modulator *modulator, const char *stbc,
                                        const char *pilots, const bxp_modulator *twin,
                                        bxp_error *error)
{
    const bool coded = bxp_dispersion_is_named(stbc);
    if (!coded && (!pilots || !*pilots || strcmp(pilots, "0") == 0))
        return BXP_OK;
    if (modulator->kind != &bxp_memoryless_modulator)
        return bxp_fail(error, BXP_ERROR_INVALID, "with %s the modulation must be one of %s",
                        coded ? "a space-time code" : "pilots", BXP_CONSTELLATION_NAMES);
    bxp_dispersion code;
    bxp_status status = BXP_OK;
    if (bxp_space_time_of(twin))
        code = bxp_space_time_of(twin)->code;
    else if ((status = bxp_dispersion_init(&code, stbc, modulator->antennas, error)) != BXP_OK)
        return status;
    else if (modulator->constellation.bits == 1)
        bxp_dispersion_scale(&code, true);
    pilot_plan plan = {0};
    status = read_pilots(pilots, &code, &plan, error);
    return status == BXP_OK ? convert(modulator, &code, plan, error) : status;
}
