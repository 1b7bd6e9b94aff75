/* Every string that names something. The first byte says what the lines after it are. Paths are
 * passed over, and an endpoint is only parsed: this target opens nothing. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <boxplus/impairments.h>

#include "code/outline.h"
#include "core/memory.h"
#include "io/address.h"
#include "io/sample_format.h"
#include "sim/trial.h"
#include "support.h"

enum { MEMORY = 4 << 20, LONGEST_DRAWN = 1200, MOST_VECTORS = 1000, SAMPLES = 64 };

/* The next line, or NULL if it is empty. */
static const char *next_line(char **text)
{
    const char *line = strsep(text, "\n");
    return line && *line ? line : NULL;
}

static bool starts_with_family(const char *spec)
{
    const char *example;
    for (size_t i = 0; (example = bxp_code_catalogue(i, NULL)); i++)
        if (strncmp(spec, example, strcspn(example, ":") + 1) == 0)
            return true;
    return false;
}

/* Long random graphs take seconds to draw, so they get no further than their outline. */
static bool is_quick_to_build(const char *spec)
{
    if (!spec || !starts_with_family(spec))
        return false;
    bxp_code_outline outline;
    bxp_code_outline_read(spec, &outline, NULL);
    return outline.ldpc.n <= LONGEST_DRAWN && outline.layers.n <= LONGEST_DRAWN;
}

static bool all_are_quick_to_build(const char *codes)
{
    char *copy = codes ? strdup(codes) : NULL, *rest = copy;
    bool quick = copy != NULL;
    while (quick && rest)
        quick = is_quick_to_build(strsep(&rest, ";"));
    free(copy);
    return quick;
}

static void try_code(char *text)
{
    if (!is_quick_to_build(text))
        return;
    bxp_error error = {0};
    bxp_code *code = bxp_code_create(text, &error);
    if (fuzz_explained(code, &error))
        REQUIRE(bxp_code_k(code) > 0 && bxp_code_n(code) > 0);
    bxp_code_destroy(code);
}

static void try_link(char *text)
{
    bxp_link_settings settings;
    bxp_link_defaults(&settings, sizeof settings);
    const char **fields[] = {&settings.code,     &settings.modulation, &settings.antennas,
                             &settings.detector, &settings.decoder,    &settings.interleaver,
                             &settings.channel,  &settings.stbc,       &settings.pilots,
                             &settings.estimator};
    for (size_t i = 0; i < BXP_COUNT_OF(fields); i++)
        *fields[i] = next_line(&text);
    if (!all_are_quick_to_build(settings.code) || (settings.stbc && strpbrk(settings.stbc, "./")))
        return;
    settings.iterations = 2;
    settings.detector_period = settings.batch = 1;
    bxp_error error = {0};
    bxp_link *link = bxp_link_create(&settings, &error);
    if (!fuzz_explained(link, &error))
        return;
    const bxp_sim_settings simulation = {.channel = settings.channel};
    /* An exhaustive search of many bits is slow by nature. */
    const bool is_quick = bxp_link_vectors(link) <= MOST_VECTORS &&
                          bxp_link_coded_bits(link) <= 12 * bxp_link_vectors(link);
    bxp_trial trial = {0};
    bxp_outcome outcome;
    if (fuzz_explained(bxp_trial_init(&trial, link, &simulation, &error), &error) && is_quick)
        fuzz_explained(bxp_trial_run(&trial, 0.5, 0, 1, &outcome, &error) == BXP_OK, &error);
    bxp_trial_free(&trial);
}

static void try_taps(char *text)
{
    bxp_impairments_settings settings;
    bxp_impairments_defaults(&settings, sizeof settings);
    settings.taps = text;
    settings.signal_power = 1;
    bxp_error error = {0};
    bxp_impairments *impairments = bxp_impairments_create(&settings, &error);
    if (!fuzz_explained(impairments, &error))
        return;
    bxp_cf32 samples[SAMPLES] = {{1, -1}};
    bxp_impairments_write(impairments, samples, SAMPLES);
    bxp_impairments_flush(impairments);
    const size_t count = bxp_impairments_read(impairments, samples, SAMPLES);
    for (size_t i = 0; i < count; i++)
        REQUIRE(isfinite(samples[i].re) && isfinite(samples[i].im));
    bxp_impairments_destroy(impairments);
}

static void try_endpoint(char *text)
{
    bxp_sample_format format;
    if (bxp_sample_format_parse(text, &format))
        REQUIRE(format.width >= 1 && format.width <= 8);
    bxp_address address;
    bxp_error error = {0};
    if (!fuzz_explained(bxp_address_parse(&address, text, &error) == BXP_OK, &error))
        return;
    REQUIRE(address.port > 0 && address.host[0]);
    bxp_address_listens(&address, false);
    fuzz_explained(bxp_spec_finish(&address.options, &error) == BXP_OK, &error);
}

void fuzz_one(fuzz_input input)
{
    static void (*const kinds[])(char *) = {try_code, try_link, try_taps, try_endpoint};
    const uint32_t kind = fuzz_take(&input, 1);
    char *text = strndup((const char *)input.bytes, input.count);
    REQUIRE(text);
    /* The byte's upper bits make memory run out sooner. */
    const uint32_t scarcity = kind / BXP_COUNT_OF(kinds);
    fuzz_limit_memory(scarcity ? 64 * scarcity * scarcity : MEMORY);
    kinds[kind % BXP_COUNT_OF(kinds)](text);
    free(text);
}
