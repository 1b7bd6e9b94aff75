#ifndef BOXPLUS_CODE_ENCODER_H
#define BOXPLUS_CODE_ENCODER_H

#include "code/code.h"

/* An encoder that works bit by bit even on a quasi-cyclic code: the reference for the other. */
bxp_encoder *bxp_encoder_create_plain(const bxp_code *code, bxp_error *error);

/* A variable of the last codeword, whether it was sent or not. */
uint8_t bxp_encoder_variable(const bxp_encoder *encoder, uint32_t variable);

#endif
