/* Capacity averaged over fading, and outage. A Rayleigh matrix is a direction times an independent
 * power gain of known law, so only the direction is left to chance. Every SNR sees the same draws,
 * which makes the curves smooth. */
#include "design/capacity.h"

#include <complex.h>

#include "core/error.h"
#include "core/sized.h"
#include "design/solve.h"

enum { SEED = 1, OUTAGE_DIRECTIONS = 1024 };

static const double LEAST_DB = -50, MOST_DB = 150;
static const double CERTAIN_SNR = 1e9; /* no constellation is in doubt, and floats still do */

static size_t entries(const bxp_capacity *capacity)
{
    return capacity->transmit * capacity->receive;
}

/* The probability that the mean of `count` unit exponentials is below `gain`. */
static double gain_below(size_t count, double gain)
{
    const double x = gain * (double)count;
    if (gain > 50)
        return 1;
    double term = exp((double)count * log(x) - x), sum = 0;
    for (size_t i = 2; i <= count; i++)
        term /= (double)i;
    for (size_t i = count + 1; term > sum * 1e-12; i++) {
        sum += term;
        term *= x / (double)i;
    }
    return sum;
}

typedef struct question {
    bxp_capacity *capacity;
    double wanted;
    size_t direction;
    double *levels;
} question;

static double excess_probability(void *context, double gain_db)
{
    const question *q = context;
    return log(gain_below(entries(q->capacity), bxp_from_db(gain_db)) / q->wanted);
}

/* One gain from each of as many equally likely ranges. */
static void spread_gains(bxp_capacity *capacity)
{
    double gain_db = 0;
    for (size_t i = capacity->draws; i--;) {
        question q = {capacity, .wanted = ((double)i + 0.5) / (double)capacity->draws};
        gain_db =
            bxp_find_root(excess_probability, &q, (bxp_interval){gain_db, 0.01, -99, 16, 1e-5});
        capacity->of_draw[i] = bxp_from_db(gain_db);
    }
}

static void set_matrix(bxp_capacity *capacity)
{
    const size_t transmit = capacity->transmit;
    double *entry = capacity->model.matrix;
    for (size_t use = 0; use < capacity->model.columns * capacity->uses; use++) {
        const double complex *sent = capacity->dispersion + use * transmit;
        for (size_t antenna = 0; antenna < capacity->receive; antenna++) {
            double complex sum = 0;
            for (size_t i = 0; i < transmit; i++)
                if (sent[i] != 0)
                    sum += capacity->channel[antenna * transmit + i] * sent[i];
            *entry++ = M_SQRT2 * creal(sum);
            *entry++ = M_SQRT2 * cimag(sum);
        }
    }
}

static void draw_direction(bxp_capacity *capacity, bxp_random *random)
{
    double energy = 0;
    for (size_t i = 0; i < entries(capacity); i++) {
        const double re = bxp_random_normal(random), im = bxp_random_normal(random);
        capacity->channel[i] = CMPLX(re, im);
        energy += re * re + im * im;
    }
    for (size_t i = 0; i < entries(capacity); i++)
        capacity->channel[i] *= sqrt((double)entries(capacity) / energy);
    set_matrix(capacity);
}

/* Bits in a block, for the matrix that is set. */
static double fixed_information(bxp_capacity *capacity, double snr, size_t draws, uint64_t stream,
                                double *levels)
{
    bxp_linear_model *model = &capacity->model;
    if (capacity->gaussian)
        return bxp_gaussian_information(model, snr);
    bxp_information_sums sums = {0};
    bxp_random random = bxp_random_seeded(SEED, stream);
    if (model->rows == 2 && draws >> model->levels >= 256)
        bxp_information_integrate(model, fmin(snr, CERTAIN_SNR), &sums);
    else
        bxp_information_sample(model, fmin(snr, CERTAIN_SNR), draws, &random, &sums);
    return bxp_information_mean(model, &sums, levels);
}

static double faded_information(bxp_capacity *capacity, double snr, double *levels)
{
    if (capacity->outage_bits != 0 || capacity->of_draw[0] == 0)
        spread_gains(capacity);
    capacity->outage_bits = 0;
    bxp_information_sums sums = {0};
    bxp_random random = bxp_random_seeded(SEED, 0);
    double sum = 0;
    for (size_t i = 0; i < capacity->draws; i++) {
        const double faded = snr * capacity->of_draw[i];
        draw_direction(capacity, &random);
        if (capacity->gaussian)
            sum += bxp_gaussian_information(&capacity->model, faded);
        else
            bxp_information_sample(&capacity->model, fmin(faded, CERTAIN_SNR), 1, &random, &sums);
    }
    return capacity->gaussian ? sum / (double)capacity->draws
                              : bxp_information_mean(&capacity->model, &sums, levels);
}

static double mean_bits(bxp_capacity *capacity, double esn0_db, double *levels)
{
    const double snr = bxp_from_db(esn0_db), uses = (double)capacity->uses;
    if (capacity->tap_count)
        return bxp_isi_information(capacity, snr);
    if (capacity->fading != BXP_FIXED)
        return faded_information(capacity, snr, levels) / uses;
    set_matrix(capacity);
    return fixed_information(capacity, snr, capacity->draws, 0, levels) / uses;
}

static double excess_mean_bits(void *context, double esn0_db)
{
    const question *q = context;
    return mean_bits(q->capacity, esn0_db, q->levels) - q->wanted;
}

/* With one antenna on each side there is one direction, up to a phase. */
static size_t count_directions(const bxp_capacity *capacity)
{
    if (entries(capacity) == 1)
        return 1;
    return capacity->gaussian ? capacity->draws : BXP_MIN(OUTAGE_DIRECTIONS, capacity->draws / 32);
}

static double excess_bits_of_direction(void *context, double esn0_db)
{
    const question *q = context;
    const size_t directions = count_directions(q->capacity);
    const size_t draws = q->capacity->draws * (directions > 1 ? 2 : 1) / directions;
    return fixed_information(q->capacity, bxp_from_db(esn0_db), draws, q->direction + 1,
                             q->levels) /
               (double)q->capacity->uses -
           q->wanted;
}

/* It starts from the limit of as many parallel streams as the antennas allow. */
static bxp_interval snr_interval(const bxp_capacity *capacity, double bits, double tolerance)
{
    const double streams = (double)BXP_MIN(capacity->transmit, capacity->receive);
    const double snr = (exp2(bits / streams) - 1) * streams / (double)capacity->receive;
    return (bxp_interval){bxp_to_db(snr) + 1, 1.5, LEAST_DB, MOST_DB, tolerance};
}

static void find_needs(bxp_capacity *capacity, double bits)
{
    double levels[BXP_CAPACITY_MAX_LEVELS];
    bxp_random random = bxp_random_seeded(SEED, 0);
    question q = {capacity, bits, .levels = levels};
    for (; capacity->outage_bits != bits && q.direction < count_directions(capacity);
         q.direction++) {
        draw_direction(capacity, &random);
        capacity->of_draw[q.direction] = bxp_from_db(
            bxp_find_root(excess_bits_of_direction, &q, snr_interval(capacity, bits, 0.01)));
    }
    capacity->outage_bits = bits;
}

static double outage_at(const bxp_capacity *capacity, double esn0_db)
{
    const double snr = bxp_from_db(esn0_db);
    double sum = 0;
    for (size_t i = 0; i < count_directions(capacity); i++)
        sum += gain_below(entries(capacity), capacity->of_draw[i] / snr);
    return sum / (double)count_directions(capacity);
}

static double spare_outage(void *context, double esn0_db)
{
    const bxp_capacity *capacity = context;
    return log(capacity->outage / fmax(outage_at(capacity, esn0_db), 1e-300));
}

static bxp_status check_snr(double esn0_db, bxp_error *error)
{
    if (esn0_db >= LEAST_DB && esn0_db <= MOST_DB)
        return BXP_OK;
    return bxp_fail(error, BXP_ERROR_INVALID, "Es/N0 must be from %g to %g dB, not %g", LEAST_DB,
                    MOST_DB, esn0_db);
}

static bxp_status check_bits(const bxp_capacity *capacity, double bits, bxp_error *error)
{
    const double most = bxp_capacity_coded_bits(capacity) / capacity->entropy;
    if (!(bits >= 1e-4 && isfinite(bits)))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "a channel use must carry at least 0.0001 bits, not %g", bits);
    if (!capacity->gaussian && bits >= most)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "this modulation carries less than %g bits in a channel use, not %g", most,
                        bits);
    return BXP_OK;
}

static size_t count_levels(const bxp_capacity *capacity)
{
    return capacity->gaussian || capacity->tap_count ? 0 : capacity->model.levels;
}

static void give_point(const bxp_capacity *capacity, bxp_capacity_point *ours,
                       bxp_capacity_point *theirs, size_t size)
{
    ours->ebn0_db = ours->esn0_db + bxp_to_db((double)capacity->receive / ours->bits);
    bxp_give_results(theirs, size, ours, sizeof *ours);
}

bxp_status bxp_capacity_at(bxp_capacity *capacity, double esn0_db, bxp_capacity_point *point,
                           size_t size, bxp_error *error)
{
    if (check_snr(esn0_db, error))
        return BXP_ERROR_INVALID;
    bxp_capacity_point ours = {esn0_db, .level_count = count_levels(capacity)};
    ours.bits = mean_bits(capacity, esn0_db, ours.levels) / capacity->entropy;
    give_point(capacity, &ours, point, size);
    return BXP_OK;
}

bxp_status bxp_capacity_limit(bxp_capacity *capacity, double bits, bxp_capacity_point *point,
                              size_t size, bxp_error *error)
{
    if (check_bits(capacity, bits, error))
        return BXP_ERROR_INVALID;
    bxp_capacity_point ours = {.bits = bits};
    question q = {capacity, bits * capacity->entropy, .levels = ours.levels};
    const bxp_interval interval = snr_interval(capacity, q.wanted, 1e-3);
    if (capacity->fading == BXP_QUASI_STATIC) {
        find_needs(capacity, q.wanted);
        ours.esn0_db = bxp_find_root(spare_outage, capacity, interval);
    } else {
        ours.esn0_db = bxp_find_root(excess_mean_bits, &q, interval);
        ours.level_count = count_levels(capacity);
    }
    if (isinf(ours.esn0_db))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "no Es/N0 from %g to %g dB is the limit for %g bits in a channel use",
                        LEAST_DB, MOST_DB, bits);
    give_point(capacity, &ours, point, size);
    return BXP_OK;
}

bxp_status bxp_capacity_outage(bxp_capacity *capacity, double bits, double esn0_db,
                               double *probability, bxp_error *error)
{
    if (capacity->fading != BXP_QUASI_STATIC)
        return bxp_fail(error, BXP_ERROR_INVALID, "only a quasi-static channel has outages");
    if (check_bits(capacity, bits, error) || check_snr(esn0_db, error))
        return BXP_ERROR_INVALID;
    find_needs(capacity, bits * capacity->entropy);
    *probability = outage_at(capacity, esn0_db);
    return BXP_OK;
}
