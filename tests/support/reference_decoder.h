/* The decoder as the textbook has it, one check and one number at a time. */
#ifndef BOXPLUS_TESTS_REFERENCE_DECODER_H
#define BOXPLUS_TESTS_REFERENCE_DECODER_H

#include "decode/rule.h"

/* The messages that one check sends back for its inputs, both in the rule's stored units. */
void reference_check(const bxp_rule *rule, const double *inputs, size_t degree, double *outputs);

/* The posterior LLR of each bit sent, after exactly `iterations`. */
void reference_decode(const bxp_code *code, const bxp_rule *rule, const float *llrs,
                      unsigned iterations, double *posteriors);

#endif
