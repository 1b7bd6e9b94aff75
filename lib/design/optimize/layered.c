/* The searches over a layered family: differential evolution, and all its regular codes. */
#include <math.h>

#include "core/error.h"
#include "design/optimize/genome.h"

enum { POPULATION = 40, GENERATIONS = 70, JOINT_GENERATIONS = 4, MOST_CANDIDATES = 2000000 };

static const double CROSSOVER = 0.9;

/* Codes further behind the best are not told apart. */
static const double HEAD_START_DB = 1, JOINT_HEAD_START_DB = 0.01;

static double try_code(const bxp_genome *genome, bxp_code_search *search, const uint32_t *values,
                       double bar_db)
{
    char code[sizeof search->best.code];
    bxp_genome_print(genome, search, values, code);
    bxp_ensemble *ensemble = bxp_ensemble_create(code, NULL);
    const double snr_db = bxp_code_search_score(search, ensemble, bar_db);
    bxp_ensemble_destroy(ensemble);
    bxp_code_search_offer(search, code, snr_db);
    return snr_db;
}

/* Each value up to 40, and then steps of a twentieth. */
static uint32_t next_value(uint32_t value)
{
    return value + BXP_MAX(value / 20, 1);
}

static double count_regular_codes(const bxp_genome *genome)
{
    double codes = 1;
    for (const bxp_gene *gene = genome->genes; gene < genome->genes + genome->count; gene++) {
        uint32_t values = 0;
        for (uint32_t value = gene->least; value <= gene->most; value = next_value(value))
            values++;
        codes *= gene->irregular ? 1 : values;
    }
    return codes;
}

static bxp_status try_regular_codes(const bxp_genome *genome, bxp_code_search *search,
                                    bxp_error *error)
{
    const double codes = count_regular_codes(genome);
    if (codes > MOST_CANDIDATES)
        return bxp_fail(error, BXP_ERROR_LIMIT,
                        "an exhaustive search takes at most %d codes, and these are %.0f: lower "
                        "the largest degree, or use evolution",
                        MOST_CANDIDATES, codes);
    const bxp_gene *genes = genome->genes;
    uint32_t values[BXP_MAX_GENES] = {0};
    for (size_t i = 0; i < genome->count; i++)
        values[i] = genes[i].irregular ? genes[i].usual : genes[i].least;
    for (int tried = 0; tried < codes; tried++) {
        if (tried % POPULATION == 0 && !bxp_code_search_goes_on(search, tried / codes))
            break;
        try_code(genome, search, values, search->best_db - 1e-3);
        for (size_t i = 0; i < genome->count; i++) {
            if (genes[i].irregular)
                continue;
            values[i] = next_value(values[i]);
            if (values[i] <= genes[i].most)
                break;
            values[i] = genes[i].least;
        }
    }
    return BXP_OK;
}

/* A gene's place in its range runs from 0 to 1, on a scale that favours small values. */
typedef struct member {
    double places[BXP_MAX_GENES];
    double snr_db;
} member;

static double span_of(const bxp_gene *gene)
{
    return log((gene->most + 3.0) / (gene->least + 2.0));
}

static double try_member(const bxp_genome *genome, bxp_code_search *search, const member *m,
                         double bar_db)
{
    uint32_t values[BXP_MAX_GENES] = {0};
    for (size_t i = 0; i < genome->count; i++) {
        const bxp_gene *gene = &genome->genes[i];
        const double value = (gene->least + 2.0) * exp(m->places[i] * span_of(gene)) - 2;
        values[i] = (uint32_t)fmin(value + 1e-9, gene->most);
    }
    const double head_start_db =
        search->model == bxp_exit_decodes ? HEAD_START_DB : JOINT_HEAD_START_DB;
    return try_code(genome, search, values, fmin(bar_db, search->best_db + head_start_db));
}

static const member *any_member(const member *members, bxp_random *random)
{
    return &members[bxp_random_below(random, POPULATION)];
}

/* The better of two members, plus a share of the difference of two more. */
static member breed(const member *members, const member *parent, size_t genes, bxp_random *random)
{
    const member *base = any_member(members, random), *rival = any_member(members, random);
    const member *plus = any_member(members, random), *minus = any_member(members, random);
    const double weight = 0.4 + 0.5 * bxp_random_uniform(random);
    base = rival->snr_db < base->snr_db ? rival : base;
    member child = *parent;
    for (size_t i = 0; i < genes; i++) {
        const double place = base->places[i] + weight * (plus->places[i] - minus->places[i]);
        if (bxp_random_uniform(random) < CROSSOVER)
            child.places[i] = place < 0 || place > 1 ? (base->places[i] + (place > 1)) / 2 : place;
    }
    return child;
}

/* The Gaussian model flatters some codes more than others, so densities judge the last rounds. */
static void change_model(const bxp_genome *genome, bxp_code_search *search, member *members)
{
    search->model = bxp_exit_best_model(search->analysis);
    search->best_db = INFINITY;
    for (size_t i = 0; i < POPULATION; i++)
        members[i].snr_db = try_member(genome, search, &members[i], INFINITY);
}

static void evolve(const bxp_genome *genome, bxp_code_search *search)
{
    member members[POPULATION] = {0};
    for (size_t i = 0; i < POPULATION; i++) {
        for (size_t g = 0; g < genome->count; g++) {
            const bxp_gene *gene = &genome->genes[g];
            members[i].places[g] = i ? bxp_random_uniform(&search->random)
                                     : log((gene->usual + 2.5) / (gene->least + 2)) / span_of(gene);
        }
        members[i].snr_db = try_member(genome, search, &members[i], INFINITY);
    }
    for (int generation = 0; generation < GENERATIONS; generation++) {
        if (!bxp_code_search_goes_on(search, (double)generation / GENERATIONS))
            return;
        if (generation == GENERATIONS - JOINT_GENERATIONS)
            change_model(genome, search, members);
        for (member *parent = members; parent < members + POPULATION; parent++) {
            member child = breed(members, parent, genome->count, &search->random);
            child.snr_db = try_member(genome, search, &child, parent->snr_db);
            if (child.snr_db <= parent->snr_db)
                *parent = child;
        }
    }
}

bxp_status bxp_search_layered(bxp_code_search *search, bxp_error *error)
{
    bxp_genome genome;
    const bxp_status status = bxp_genome_init(&genome, search, error);
    if (status != BXP_OK)
        return status;
    const char *method = search->settings.method ? search->settings.method : "evolution";
    const bool exhaustive = strcmp(method, "exhaustive") == 0;
    if (!exhaustive && strcmp(method, "evolution") != 0)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the method for the family %s must be evolution or exhaustive, not '%.60s'",
                        search->settings.family, method);
    uint32_t usual[BXP_MAX_GENES] = {0};
    for (size_t i = 0; i < genome.count; i++)
        usual[i] = genome.genes[i].usual;
    try_code(&genome, search, usual, INFINITY);
    if (exhaustive)
        return try_regular_codes(&genome, search, error);
    evolve(&genome, search);
    return BXP_OK;
}
