/* From the settings of a capacity to its linear model. */
#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <boxplus/channel.h>
#include <boxplus/constellation.h>

#include "core/error.h"
#include "core/sized.h"
#include "core/spec.h"
#include "design/capacity.h"
#include "modulation/dispersion.h"

enum { MAX_USERS = 64, MAX_BRANCH_BITS = 12 };
enum { LEAST_DRAWS = 2048, MOST_DRAWS = 1 << 16, HYPOTHESES = 1 << 24 };

void bxp_capacity_defaults(bxp_capacity_settings *settings, size_t size)
{
    const bxp_capacity_settings defaults = {.users = 1, .outage = 1e-3, .p0 = 0.5};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

static bxp_status check_numbers(const bxp_capacity_settings *settings, bxp_error *error)
{
    if (settings->users < 1 || settings->users > MAX_USERS)
        return bxp_fail(error, BXP_ERROR_INVALID, "users must number 1 to %d, not %u", MAX_USERS,
                        settings->users);
    if (!(settings->outage >= 1e-9 && settings->outage <= 0.99))
        return bxp_fail(error, BXP_ERROR_INVALID, "the outage must be from 1e-9 to 0.99, not %g",
                        settings->outage);
    if (!(settings->p0 > 0 && settings->p0 < 1))
        return bxp_fail(error, BXP_ERROR_INVALID, "p0 must be between 0 and 1, not %g",
                        settings->p0);
    return BXP_OK;
}

static bxp_status read_antennas(bxp_capacity *capacity, const bxp_capacity_settings *settings,
                                bxp_error *error)
{
    unsigned transmit, receive;
    if (bxp_antennas_parse(settings->antennas, &transmit, &receive, error))
        return BXP_ERROR_INVALID;
    if (settings->users > 1 && (transmit > 1 || settings->stbc))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "each of several users has one antenna and no space-time code");
    capacity->transmit = (size_t)transmit * settings->users;
    capacity->receive = receive;
    return BXP_OK;
}

static bxp_status find_fading(const char *text, bxp_fading *fading, bxp_error *error)
{
    static const struct {
        const char *name;
        bxp_fading fading;
    } kinds[] = {{"awgn", BXP_FIXED},          {"phase-noise", BXP_FIXED},
                 {"unknown-phase", BXP_FIXED}, {"isi", BXP_FIXED},
                 {"rayleigh", BXP_ERGODIC},    {"block", BXP_ERGODIC},
                 {"clarke", BXP_ERGODIC},      {"quasi-static", BXP_QUASI_STATIC}};
    bxp_spec spec;
    if (bxp_spec_parse(&spec, "channel", text ? text : "awgn", error))
        return BXP_ERROR_INVALID;
    for (size_t i = 0; i < BXP_COUNT_OF(kinds); i++) {
        *fading = kinds[i].fading;
        if (strcmp(kinds[i].name, spec.name) == 0)
            return BXP_OK;
    }
    return bxp_fail(error, BXP_ERROR_INVALID, "the capacity of channel '%.60s' is not known",
                    spec.name);
}

/* The simulator's own channel checks the spec, and gives the matrix where that is fixed. */
static bxp_status read_channel(bxp_capacity *capacity, const char *text, bxp_error *error)
{
    const size_t transmit = capacity->transmit, entries = transmit * capacity->receive;
    const bxp_channel_settings settings = {sizeof settings, text, transmit, capacity->receive,
                                           .vectors = 1};
    bxp_error fault;
    bxp_channel *channel = bxp_channel_create(&settings, &fault);
    if (!channel)
        return bxp_fail(error, fault.status, "%s", fault.message);
    capacity->channel = bxp_pool_allocate(&capacity->pool, entries, sizeof *capacity->channel);
    const bxp_cf32 silence[MAX_USERS] = {0};
    const bxp_cf32 *matrix = bxp_channel_pass(channel, silence, 0)->channel;
    const double scale = sqrt((double)entries / bxp_channel_energy(channel));
    for (size_t i = 0; capacity->channel && i < entries; i++)
        capacity->channel[i] =
            scale * (matrix ? matrix[i].re + I * matrix[i].im : i / transmit == i % transmit);
    bxp_channel_destroy(channel);
    bxp_channel_traits traits;
    if (bxp_channel_traits_parse(text, &traits, error))
        return BXP_ERROR_INVALID;
    capacity->tap_count = traits.tap_count > 1 ? traits.tap_count : 0;
    for (size_t i = 0; i < capacity->tap_count; i++)
        capacity->taps[i] = scale * CMPLX(traits.taps[i].re, traits.taps[i].im);
    if (traits.tap_count == 1 && capacity->channel)
        capacity->channel[0] = 1;
    return find_fading(text, &capacity->fading, error);
}

/* The point's number around the circle, or along each axis in turn, lowest bit first. */
static size_t natural_label(const bxp_cf32 *points, size_t label, unsigned bits)
{
    const unsigned axes = bits % 2 ? 1 : 2, axis_bits = bits / axes;
    const size_t count = (size_t)1 << bits;
    const bxp_cf32 point = points[label];
    size_t ranks[2] = {0}, natural = 0;
    for (size_t i = 0; axes == 2 && i < count; i++) {
        ranks[0] += points[i].re < point.re;
        ranks[1] += points[i].im < point.im;
    }
    if (axes == 1)
        ranks[0] = (size_t)lround((atan2f(point.im, point.re) / (2 * M_PI) + 1) * (double)count);
    for (unsigned bit = 0; bit < bits; bit++) {
        const size_t rank = axes == 2 ? ranks[bit % 2] >> axis_bits : ranks[0];
        natural = natural << 1 | (rank >> bit / axes & 1);
    }
    return natural;
}

/* With the phase known, differential encoding changes no capacity. */
static bxp_status read_modulation(bxp_linear_model *model, const bxp_capacity_settings *settings,
                                  bxp_error *error)
{
    const char *name = settings->modulation ? settings->modulation : "qpsk";
    bxp_constellation *constellation =
        bxp_constellation_create(name + (strncmp(name, "de-", 3) == 0 ? 3 : 0), error);
    if (!constellation)
        return BXP_ERROR_INVALID;
    const bxp_cf32 *points = bxp_constellation_points(constellation);
    model->symbol_bits = bxp_constellation_bits(constellation);
    model->axes = model->symbol_bits > 1 ? 2 : 1;
    model->bicm = settings->bicm;
    for (size_t label = 0; label < (size_t)1 << model->symbol_bits; label++) {
        double *point =
            model
                ->points[settings->natural_labels ? natural_label(points, label, model->symbol_bits)
                                                  : label];
        point[0] = sqrt((double)model->axes) * points[label].re;
        point[1] = sqrt((double)model->axes) * points[label].im;
    }
    bxp_constellation_destroy(constellation);
    return BXP_OK;
}

/* Without a space-time code, each of up to MAX_USERS antennas sends a symbol of its own. */
static bxp_status read_dispersion(bxp_capacity *capacity, const char *stbc, bxp_error *error)
{
    const size_t transmit = capacity->transmit, axes = capacity->model.axes;
    bxp_dispersion code = {.symbols = transmit, .uses = 1};
    if (stbc) {
        const bxp_status status = bxp_dispersion_init(&code, stbc, transmit, error);
        if (status != BXP_OK)
            return status;
        bxp_dispersion_scale(&code, axes == 1);
    }
    capacity->uses = code.uses;
    capacity->symbols = code.symbols;
    const size_t size = code.uses * transmit, count = axes * code.symbols * size;
    capacity->dispersion = bxp_pool_allocate(&capacity->pool, count, sizeof(double complex));
    for (size_t i = 0; capacity->dispersion && i < count; i++) {
        const size_t symbol = i / size / axes, axis = i / size % axes, antenna = i % transmit;
        const bxp_cf32 own = {symbol == antenna && axis == 0, symbol == antenna && axis == 1};
        const bxp_cf32 sent =
            stbc ? code.axes[2 * symbol + axis][i % size / transmit][antenna] : own;
        capacity->dispersion[i] = CMPLX(sent.re, sent.im) / sqrt((double)(axes * transmit));
    }
    return BXP_OK;
}

static bxp_status check_size(const bxp_capacity *capacity, bxp_error *error)
{
    const size_t bits = capacity->model.levels * BXP_MAX(capacity->tap_count, 1);
    const size_t most = capacity->tap_count ? MAX_BRANCH_BITS : BXP_CAPACITY_MAX_LEVELS;
    if (capacity->tap_count && capacity->model.bicm)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the capacity of BICM is not known with intersymbol interference");
    if (bits > most)
        return bxp_fail(error, BXP_ERROR_LIMIT,
                        "a constellation's capacity takes at most %zu bits at once, not %zu", most,
                        bits);
    return BXP_OK;
}

static size_t count_draws(const bxp_capacity *capacity)
{
    if (capacity->gaussian)
        return MOST_DRAWS / 4;
    const size_t draws = HYPOTHESES >> capacity->model.levels;
    return BXP_MIN(BXP_MAX(draws, LEAST_DRAWS), MOST_DRAWS);
}

static bxp_status init(bxp_capacity *capacity, const bxp_capacity_settings *given, bxp_error *error)
{
    bxp_capacity_settings settings;
    bxp_capacity_defaults(&settings, sizeof settings);
    bxp_linear_model *model = &capacity->model;
    if (bxp_take_settings(&settings, sizeof settings, given, error) ||
        check_numbers(&settings, error) || read_antennas(capacity, &settings, error) ||
        read_channel(capacity, settings.channel, error) || read_modulation(model, &settings, error))
        return BXP_ERROR_INVALID;
    if (settings.gaussian && capacity->fading != BXP_FIXED)
        model->axes = 2;
    bxp_status status = read_dispersion(capacity, settings.stbc, error);
    if (status != BXP_OK)
        return status;
    model->rows = 2 * capacity->uses * capacity->receive;
    model->columns = model->axes * capacity->symbols;
    model->levels = model->symbol_bits * capacity->symbols;
    status = settings.gaussian ? BXP_OK : check_size(capacity, error);
    if (status != BXP_OK)
        return status;
    capacity->gaussian = settings.gaussian;
    capacity->outage = settings.outage;
    capacity->entropy =
        -settings.p0 * log2(settings.p0) - (1 - settings.p0) * log2(1 - settings.p0);
    capacity->draws = count_draws(capacity);
    capacity->of_draw = bxp_pool_allocate(&capacity->pool, capacity->draws, sizeof(double));
    bxp_linear_model_allocate(model, settings.gaussian, &capacity->pool);
    if (capacity->tap_count && !settings.gaussian)
        bxp_isi_allocate(capacity);
    return capacity->pool.failed ? bxp_fail_memory(error) : BXP_OK;
}

bxp_capacity *bxp_capacity_create(const bxp_capacity_settings *settings, bxp_error *error)
{
    bxp_capacity *capacity = bxp_allocate(1, sizeof *capacity);
    if (!capacity)
        bxp_fail_memory(error);
    else if (init(capacity, settings, error) == BXP_OK)
        return capacity;
    bxp_capacity_destroy(capacity);
    return NULL;
}

void bxp_capacity_destroy(bxp_capacity *capacity)
{
    if (capacity)
        bxp_pool_free(&capacity->pool);
    free(capacity);
}

double bxp_capacity_coded_bits(const bxp_capacity *capacity)
{
    return (double)capacity->model.levels / (double)capacity->uses;
}
