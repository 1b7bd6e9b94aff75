/* The tuned quasi-cyclic SCLDGM family: a circulant size and a profile for each length and rate.
 *
 * The profiles come from a search by simulation for the earliest waterfall without a floor. Most
 * puncture the outer parity, which gains about 0.15 dB. Every number here is part of the air
 * format.
 */
#include <math.h>

#include "code/layered.h"
#include "core/error.h"
#include "core/memory.h"

enum { OUTER_DEGREE = 3, LARGEST_Z = 512, TERMS = 3 };

/* The share of a stretch in parity that the information's inner degrees follow. */
#define INNER_FOLLOWING 0.75

typedef struct tuned_profile {
    uint8_t rate[2]; /* at which it was tested, as a fraction */
    uint8_t outer_rows;
    bool punctured;
    uint8_t dp;
    struct {
        uint8_t degree, columns;
    } d2[TERMS];
    uint16_t seed; /* of the graph that was tested */
} tuned_profile;

typedef struct length_class {
    uint32_t least_k;
    uint32_t columns;              /* of information, in the graphs that were tested */
    const tuned_profile *profiles; /* by rising rate */
    size_t count;
} length_class;

static const tuned_profile long_profiles[] = {
    {{1, 4}, 23, true, 17, {{7, 64}, {8, 64}}, 1},
    {{1, 3}, 14, true, 18, {{6, 64}, {7, 64}}, 1},
    {{2, 5}, 9, false, 37, {{6, 127}, {22, 1}}, 342},
    {{1, 2}, 5, true, 38, {{5, 96}, {6, 32}}, 739},
    {{3, 5}, 4, true, 31, {{4, 63}, {5, 63}, {22, 2}}, 403},
    {{2, 3}, 4, true, 27, {{3, 15}, {4, 109}, {16, 4}}, 120},
    {{3, 4}, 4, true, 18, {{3, 102}, {4, 15}, {11, 11}}, 696},
    {{5, 6}, 6, true, 8, {{1, 29}, {2, 88}, {10, 11}}, 788},
    {{7, 8}, 5, true, 7, {{1, 30}, {2, 89}, {11, 9}}, 571},
};

static const tuned_profile medium_profiles[] = {
    {{1, 4}, 12, true, 16, {{7, 32}, {8, 32}}, 1},
    {{1, 3}, 7, true, 18, {{6, 40}, {7, 24}}, 861},
    {{2, 5}, 6, true, 16, {{5, 47}, {6, 16}, {20, 1}}, 370},
    {{1, 2}, 4, true, 22, {{4, 30}, {5, 31}, {8, 3}}, 778},
    {{3, 5}, 4, true, 18, {{3, 29}, {4, 30}, {7, 5}}, 557},
    {{2, 3}, 4, true, 14, {{2, 20}, {3, 34}, {7, 10}}, 16},
    {{3, 4}, 6, true, 7, {{1, 29}, {2, 29}, {8, 6}}, 351},
    {{5, 6}, 4, true, 6, {{1, 41}, {2, 14}, {6, 9}}, 50},
    {{7, 8}, 7, false, 1, {{1, 54}, {2, 8}, {3, 2}}, 869},
};

static const tuned_profile short_profiles[] = {
    {{1, 4}, 9, true, 16, {{8, 32}, {9, 32}}, 933},
    {{1, 3}, 6, true, 17, {{6, 15}, {7, 47}, {12, 2}}, 546},
    {{1, 2}, 4, true, 22, {{4, 16}, {5, 48}}, 980},
    {{2, 3}, 4, true, 12, {{2, 8}, {3, 53}, {12, 3}}, 770},
    {{3, 4}, 7, true, 6, {{1, 43}, {2, 15}, {6, 6}}, 757},
    {{7, 8}, 7, false, 1, {{1, 55}, {2, 8}, {3, 1}}, 840},
};

static const length_class classes[] = {
    {8192, 128, long_profiles, BXP_COUNT_OF(long_profiles)},
    {2048, 64, medium_profiles, BXP_COUNT_OF(medium_profiles)},
    {0, 64, short_profiles, BXP_COUNT_OF(short_profiles)},
};

/* The code's parity bits over those at the profile's own rate. The slack of one bit is for n having
 * been rounded. */
static double stretch_of(const tuned_profile *profile, uint32_t k, uint32_t n)
{
    const double own = (double)k * (profile->rate[1] - profile->rate[0]) / profile->rate[0];
    return fabs(n - k - own) <= 1 ? 1 : (n - k) / own;
}

static const tuned_profile *nearest_profile(const length_class *lengths, uint32_t k, uint32_t n)
{
    const tuned_profile *profile = lengths->profiles, *last = profile + lengths->count - 1;
    while (profile < last && stretch_of(profile, k, n) * stretch_of(profile + 1, k, n) < 1)
        profile++;
    return profile;
}

/* A power of two, which fills whole vectors. */
static uint32_t circulant_size(uint32_t k, uint32_t least_columns)
{
    uint32_t z = 1;
    while (z < LARGEST_Z && k / (2 * z) >= least_columns)
        z *= 2;
    return z;
}

/* Shares the fraction between the whole degrees on either side. Call it with rising degrees. */
static void add_degree(bxp_profile *profile, double degree, double fraction, uint32_t most)
{
    degree = fmin(fmax(degree, 1), most);
    const uint32_t lower = (uint32_t)degree;
    const double shares[2] = {lower + 1 - degree, degree - lower};
    for (uint32_t above = 0; above < 2 && shares[above] > 0; above++) {
        uint32_t term = 0;
        while (term < profile->count && profile->degree[term] != lower + above)
            term++;
        profile->count += term == profile->count;
        profile->degree[term] = lower + above;
        profile->fraction[term] += fraction * shares[above];
    }
}

/* Decoding starts at the inner checks that have just one punctured bit, and with two on each it
 * never does. So the outer parity's degree follows the stretch in full, which keeps that load. */
static void fill_inner_degrees(bxp_layer *inner, const tuned_profile *tuned, uint32_t columns,
                               double stretch, uint32_t rows)
{
    const uint32_t most = BXP_MIN(rows, BXP_PROFILE_MAX_DEGREE); /* one edge to each row */
    for (size_t i = 0; i < TERMS && tuned->d2[i].columns; i++)
        add_degree(&inner->degrees[0], tuned->d2[i].degree * (1 + INNER_FOLLOWING * (stretch - 1)),
                   (double)tuned->d2[i].columns / columns, most);
    add_degree(&inner->degrees[1], tuned->dp * stretch, 1, most);
}

bxp_code *bxp_tuned_scldgm(uint32_t k, uint32_t n, uint64_t seed, bxp_error *error)
{
    const length_class *lengths = classes;
    while (k < lengths->least_k)
        lengths++;
    const tuned_profile *tuned = nearest_profile(lengths, k, n);
    const uint32_t z = circulant_size(k, lengths->columns);
    const uint32_t scaled_rows = bxp_divide_up(k, z) * tuned->outer_rows / lengths->columns;
    const uint32_t outer_rows = BXP_MAX(scaled_rows, tuned->outer_rows);
    const uint32_t rows = bxp_divide_up(n - k, z), outer_sent = tuned->punctured ? 0 : outer_rows;
    if (rows < BXP_MAX(outer_sent + 1, outer_rows)) {
        bxp_fail(error, BXP_ERROR_INVALID,
                 "n - k = %u is too little parity for a tuned SCLDGM code of k = %u: lower the "
                 "rate, or give p, d1, d2 and dp",
                 n - k, k);
        return NULL;
    }

    bxp_layered_design design = {
        .k = k, .n = n, .z = z, .layer_count = 2, .even_groups = true, .seed = tuned->seed + seed};
    design.layers[0].rows = outer_rows;
    design.layers[0].punctured = tuned->punctured;
    design.layers[0].degrees[0] = bxp_regular_profile(OUTER_DEGREE);
    fill_inner_degrees(&design.layers[1], tuned, lengths->columns, stretch_of(tuned, k, n),
                       rows - outer_sent);
    return bxp_layered_code(&design, error);
}
