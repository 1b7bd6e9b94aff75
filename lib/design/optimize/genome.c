#include "design/optimize/genome.h"

#include <math.h>

#include "core/error.h"

enum {
    MOST_KEYS = 8,
    MOST_DEGREE = 200,
    SHARES = 128,           /* a profile's fractions are in these steps */
    LEAST_OUTER_BITS = 256, /* the outer code sets the error floor, which the chart does not show */
    LEAST_OUTER_ROWS = 4,
};

typedef enum key_kind {
    OUTER_SHARE,  /* the rows of the first layer, written as p */
    OUTER_RATE,   /* the same, as the layer's rate */
    MIDDLE_RATE,  /* the rows of the second of three layers */
    LAST_RATE,    /* no gene: it takes what the length leaves */
    OUTER_DEGREE, /* into the first layer, which has few rows */
    LIGHT_DEGREE, /* into a middle layer */
    HEAVY_DEGREE, /* from a parity bit into the last layer */
    PROFILE,      /* from the information into the last layer: three degrees and two shares */
} key_kind;

struct bxp_layered_family {
    const char *name, *start;
    double most_rate;
    struct {
        const char *name;
        key_kind kind;
    } keys[MOST_KEYS + 2];
};

#define SCLDGM_KEYS                                                                                \
    {"p", OUTER_SHARE}, {"d1", OUTER_DEGREE}, {"d2", PROFILE},                                     \
    {                                                                                              \
        "dp", HEAVY_DEGREE                                                                         \
    }
#define TWO_LAYER_KEYS                                                                             \
    {"r1", OUTER_RATE}, {"r2", LAST_RATE}, {"d01", OUTER_DEGREE}, {"d02", PROFILE},                \
        {"d12", HEAVY_DEGREE},

static const struct bxp_layered_family families[] = {
    {"scldgm", "scldgm:", 1, {SCLDGM_KEYS}},
    {"punctured-scldgm", "scldgm:outer=punctured,", 1, {SCLDGM_KEYS}},
    {"layered-ldgm",
     "layered-ldgm:",
     0.24,
     {{"r1", OUTER_RATE},
      {"r2", MIDDLE_RATE},
      {"r3", LAST_RATE},
      {"d01", OUTER_DEGREE},
      {"d02", LIGHT_DEGREE},
      {"d03", HEAVY_DEGREE},
      {"d12", HEAVY_DEGREE},
      {"d13", HEAVY_DEGREE},
      {"d23", LIGHT_DEGREE}}},
    {"layered-ldgm", "layered-ldgm:", 1, {TWO_LAYER_KEYS}},
    {"ira", "ira:", 1, {{"dv", PROFILE}}},
    {"ira-ldgm", "ira-ldgm:", 1, {TWO_LAYER_KEYS}},
};

static void add_gene(bxp_genome *genome, double least, double most, double usual, bool irregular)
{
    most = fmax(least, most);
    genome->genes[genome->count++] =
        (bxp_gene){(uint32_t)least, (uint32_t)most, (uint32_t)fmin(fmax(round(usual), least), most),
                   irregular};
}

static double least_outer_rows(const bxp_code_search *search)
{
    const double z = search->settings.z;
    return fmax(ceil(fmin(LEAST_OUTER_BITS, search->k / 16.0) / z), LEAST_OUTER_ROWS);
}

static void add_genes(bxp_genome *genome, const bxp_code_search *search, key_kind kind, double most)
{
    const double k = search->k, z = search->settings.z, rate = search->best.rate;
    const double parity = (double)search->settings.n - k;
    if (kind == OUTER_SHARE || kind == OUTER_RATE) {
        add_gene(genome, least_outer_rows(search), fmin(0.6 * parity, 0.4 * k) / z,
                 0.04 * parity / z, false);
    } else if (kind == MIDDLE_RATE) {
        add_gene(genome, ceil(0.1 * k / z), 0.3 * parity / z, 0.1 * parity / z, false);
    } else if (kind == OUTER_DEGREE) {
        add_gene(genome, 3, fmin(5, most), 3, false);
    } else if (kind == LIGHT_DEGREE) {
        add_gene(genome, 1, fmin(16, most), 2, false);
    } else if (kind == HEAVY_DEGREE) {
        add_gene(genome, 1, most, 20, false);
    } else if (kind == PROFILE) {
        const double least = genome->count ? 1 : 3; /* alone, lower degrees would leave a floor */
        add_gene(genome, least, fmin(3 + 4 / rate, most), 1 + 2 / rate, false);
        add_gene(genome, least, fmin(3 + 4 / rate, most), 2 + 2 / rate, true);
        add_gene(genome, 0, SHARES / 2.0, 0, true);
        add_gene(genome, least, most, most, true);
        add_gene(genome, 0, SHARES / 3.0, 0, true);
    }
}

bxp_status bxp_genome_init(bxp_genome *genome, const bxp_code_search *search, bxp_error *error)
{
    const bxp_optimize_settings *settings = &search->settings;
    *genome = (bxp_genome){0};
    for (size_t i = BXP_COUNT_OF(families); i-- > 0;)
        if (!strcmp(families[i].name, settings->family) && settings->rate < families[i].most_rate)
            genome->family = &families[i];
    if (!genome->family)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the family must be ldpc, scldgm, punctured-scldgm, layered-ldgm, ira or "
                        "ira-ldgm, not '%.60s'",
                        settings->family);
    if (settings->max_check_degree || !isnan(settings->max_degree_2))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "limits on check degrees and on degree 2 are for LDPC codes only");
    if (settings->max_degree && (settings->max_degree < 3 || settings->max_degree > MOST_DEGREE))
        return bxp_fail(error, BXP_ERROR_INVALID, "the largest degree must be from 3 to %d, not %u",
                        MOST_DEGREE, settings->max_degree);
    const size_t rows = (settings->n - search->k) / settings->z;
    if (genome->family->keys[1].name && (double)rows < 2 * least_outer_rows(search))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "%zu parity bits are too few for an outer code of %.0f and an inner one: "
                        "lower the rate or z, or lengthen the code",
                        settings->n - search->k, least_outer_rows(search) * settings->z);
    const double most = settings->max_degree ? settings->max_degree
                                             : fmin(fmax(40, 4 / settings->rate), MOST_DEGREE);
    for (size_t i = 0; genome->family->keys[i].name; i++)
        add_genes(genome, search, genome->family->keys[i].kind,
                  fmin(most, fmax((double)rows / 2, 3)));
    return BXP_OK;
}

static void print_profile(char *code, const uint32_t *values)
{
    const uint32_t terms[3][2] = {{values[0], SHARES - values[2] - values[4]},
                                  {values[1], values[2]},
                                  {values[3], values[4]}};
    bxp_profile profile = {0};
    for (uint32_t degree = 1; degree <= MOST_DEGREE; degree++)
        for (size_t i = 0; i < BXP_COUNT_OF(terms); i++)
            if (terms[i][0] == degree)
                bxp_profile_append(&profile, degree, (double)terms[i][1] / SHARES);
    bxp_code_search_print_profile(code, &profile);
}

void bxp_genome_print(const bxp_genome *genome, const bxp_code_search *search,
                      const uint32_t *values, char *code)
{
    const struct bxp_layered_family *family = genome->family;
    const uint32_t n = (uint32_t)search->settings.n, z = search->settings.z;
    const bool punctured = strstr(family->start, "punctured");
    uint32_t length = search->k;
    code[0] = 0;
    bxp_code_search_print(code, "%sk=%u,n=%u", family->start, length, n);
    if (z > 1)
        bxp_code_search_print(code, ",z=%u", z);
    for (size_t i = 0; family->keys[i].name; i++) {
        const key_kind kind = family->keys[i].kind;
        bxp_code_search_print(code, ",%s=", family->keys[i].name);
        if (kind == OUTER_SHARE) {
            const uint32_t bits = *values++ * z;
            bxp_code_search_print(code, "%u/%u", bits, n - length + (punctured ? bits : 0));
        } else if (kind == OUTER_RATE || kind == MIDDLE_RATE || kind == LAST_RATE) {
            const uint32_t longer = kind == LAST_RATE ? n : length + *values++ * z;
            bxp_code_search_print(code, "%u/%u", length, longer);
            length = longer;
        } else if (kind == PROFILE) {
            print_profile(code, values);
            values += 5;
        } else {
            bxp_code_search_print(code, "%u", *values++);
        }
    }
}
