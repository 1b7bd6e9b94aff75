#include "modulation/modulator.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"

static const bxp_modulator_kind *const kinds[] = {
    &bxp_memoryless_modulator, &bxp_differential_modulator, &bxp_multilevel_modulator,
    &bxp_idma_modulator,       &bxp_rcm_modulator,
};

static const bxp_modulator_kind *find_kind(const char *name, bxp_error *error)
{
    char names[512] = "";
    for (size_t i = 0; i < BXP_COUNT_OF(kinds); i++) {
        if (kinds[i]->answers_to(name))
            return kinds[i];
        const size_t length = strlen(names);
        snprintf(names + length, sizeof names - length, i ? ", %s" : "%s", kinds[i]->names);
    }
    bxp_fail(error, BXP_ERROR_INVALID, "the modulation must be one of %s, not '%.60s'", names,
             name);
    return NULL;
}

static bxp_status init(bxp_modulator *modulator, const char *modulation, bxp_error *error)
{
    bxp_spec spec;
    if (bxp_spec_parse(&spec, "modulation", modulation, error) != BXP_OK)
        return spec.fault.status;
    modulator->kind = find_kind(spec.name, error);
    if (!modulator->kind)
        return BXP_ERROR_INVALID;
    modulator->kind->init(modulator, &spec);
    return modulator->pool.failed ? bxp_fail_memory(error) : bxp_spec_finish(&spec, error);
}

bxp_modulator *bxp_modulator_create(const char *modulation, unsigned antennas, bxp_error *error)
{
    bxp_modulator *modulator = bxp_allocate(1, sizeof *modulator);
    if (!modulator) {
        bxp_fail_memory(error);
        return NULL;
    }
    *modulator = (bxp_modulator){.antennas = antennas, .levels = 1, .users = 1, .p0 = 0.5};
    if (init(modulator, modulation ? modulation : "qpsk", error) == BXP_OK)
        return modulator;
    bxp_modulator_destroy(modulator);
    return NULL;
}

void bxp_modulator_destroy(bxp_modulator *modulator)
{
    if (modulator)
        bxp_pool_free(&modulator->pool);
    free(modulator);
}

size_t bxp_modulator_bits(const bxp_modulator *modulator, size_t vectors)
{
    if (modulator->rateless)
        return vectors ? modulator->block_bits : 0;
    const size_t period = modulator->lead_period, lead = modulator->lead_vectors;
    const size_t periods = period ? vectors / period : 0, rest = vectors - periods * period;
    const size_t data = vectors - periods * lead - BXP_MIN(rest, lead);
    return data / modulator->block_vectors * modulator->block_bits;
}

size_t bxp_modulator_vectors(const bxp_modulator *modulator, size_t bits)
{
    const size_t blocks = bxp_divide_up(bits, modulator->block_bits);
    return blocks ? bxp_modulator_block_start(modulator, blocks - 1) + modulator->block_vectors
                  : modulator->lead_vectors;
}
