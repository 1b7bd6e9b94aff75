#include "decode/rule.h"

#include <string.h>

#include "core/error.h"
#include "core/spec.h"
#include "decode/int8_tables.h"

static const bxp_rule int8_rule = {
    .kind = BXP_RULE_INT8,
    .element_bytes = 1,
    .steps_per_nat = INT8_STEPS_PER_NAT,
    .channel_limit = INT8_CHANNEL_LIMIT,
    .message_limit = INT8_MESSAGE_LIMIT,
    .certain = INT8_MAX,
};

static const bxp_rule int16_rule = {
    .kind = BXP_RULE_INT16,
    .element_bytes = 2,
    .steps_per_nat = 256,
    .channel_limit = 24 * 256,
    .message_limit = 32 * 256,
    .certain = INT16_MAX,
};

/* e^-60 times the smallest float step near 1 is still a normal float: subnormals are slow. */
static const bxp_rule sum_product_rule = {
    .kind = BXP_RULE_SUM_PRODUCT,
    .element_bytes = 4,
    .steps_per_nat = 1,
    .channel_limit = 50,
    .message_limit = 60,
    .certain = 1e8F,
};

/* Min-sum does not care about the scale of its input, so it gets a wide range. */
static const bxp_rule min_sum_rule = {
    .kind = BXP_RULE_MIN_SUM,
    .element_bytes = 4,
    .steps_per_nat = 1,
    .channel_limit = 1e4F,
    .message_limit = 4e4F,
    .certain = 1e8F,
};

/* Low-rate codes live on messages smaller than an 8-bit step. */
static bool needs_16_bits(const bxp_code *code)
{
    return 5 * (uint64_t)code->k < 2 * (uint64_t)code->n;
}

static bxp_rule fast_rule(bxp_spec *spec, const bxp_code *code)
{
    static const char *const widths[] = {"8", "16", NULL};
    static const char *const schedules[] = {"layered", NULL};
    bxp_spec_choice(spec, "schedule", 0, schedules);
    return bxp_spec_choice(spec, "bits", needs_16_bits(code), widths) ? int16_rule : int8_rule;
}

bxp_status bxp_rule_parse(bxp_rule *rule, const char *spec_text, const bxp_code *code,
                          bxp_error *error)
{
    static const char *const schedules[] = {"layered", "flooding", NULL};
    bxp_spec spec;
    const bxp_status status = bxp_spec_parse(&spec, "decoder", spec_text, error);
    if (status != BXP_OK)
        return status;

    if (strcmp(spec.name, "fast") == 0) {
        *rule = fast_rule(&spec, code);
        return bxp_spec_finish(&spec, error);
    }
    if (strcmp(spec.name, "exact") == 0) {
        *rule = sum_product_rule;
    } else if (strcmp(spec.name, "amin") == 0) {
        *rule = sum_product_rule;
        rule->kind = BXP_RULE_AMIN;
    } else if (strcmp(spec.name, "min-sum") == 0) {
        *rule = min_sum_rule;
        rule->scale = (float)bxp_spec_number(&spec, "scale", 1, 0.3, 1);
        rule->offset = (float)bxp_spec_number(&spec, "offset", 0, 0, 10);
    } else {
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "unknown decoder '%.60s'; choose fast, exact, min-sum or amin", spec.name);
    }
    rule->flooding = bxp_spec_choice(&spec, "schedule", 0, schedules);
    return bxp_spec_finish(&spec, error);
}

void bxp_rule_store_certain(const bxp_rule *rule, void *element)
{
    if (rule->element_bytes == 1)
        *(int8_t *)element = (int8_t)rule->certain;
    else if (rule->element_bytes == 2)
        *(int16_t *)element = (int16_t)rule->certain;
    else
        *(float *)element = rule->certain;
}
