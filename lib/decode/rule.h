/* A decoder spec, resolved: the check rule, its arithmetic and the schedule. */
#ifndef BOXPLUS_DECODE_RULE_H
#define BOXPLUS_DECODE_RULE_H

#include "code/code.h"

typedef enum bxp_rule_kind {
    BXP_RULE_INT8,  /* soft minimum through tables; check_int8.h */
    BXP_RULE_INT16, /* sum-product with a cubic correction; check_int16.h */
    BXP_RULE_SUM_PRODUCT,
    BXP_RULE_MIN_SUM,
    BXP_RULE_AMIN,
    BXP_RULE_KINDS
} bxp_rule_kind;

typedef struct bxp_rule {
    bxp_rule_kind kind;
    bool flooding;
    float scale, offset;  /* min-sum: magnitude = max(scale * least - offset, 0) */
    size_t element_bytes; /* 1: int8_t, 2: int16_t, 4: float */
    float steps_per_nat;  /* stored value = LLR * steps_per_nat */
    /* In stored units. The channel's limit lies under the messages', so that a check can always
     * overrule a bit that has no other. `certain` stands for a bit known to be 0. */
    float channel_limit, message_limit, certain;
} bxp_rule;

bxp_status bxp_rule_parse(bxp_rule *rule, const char *spec, const bxp_code *code, bxp_error *error);

/* Writes rule->certain as one element. */
void bxp_rule_store_certain(const bxp_rule *rule, void *element);

#endif
