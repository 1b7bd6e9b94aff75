/* What a spec says of its ensemble, before any graph is drawn. */
#ifndef BOXPLUS_CODE_OUTLINE_H
#define BOXPLUS_CODE_OUTLINE_H

#include "code/layered.h"
#include "code/ldpc.h"

typedef struct bxp_code_outline {
    enum { BXP_OUTLINE_NONE, BXP_OUTLINE_LDPC, BXP_OUTLINE_LAYERED } kind;
    bxp_ldpc_design ldpc;
    bxp_layered_design layers;
} bxp_code_outline;

/* An LDPC spec needs no length here. The kind is NONE where only the graph will tell: for
 * standards, files, tuned codes, and any code that is shortened, punctured or repeated. */
bxp_status bxp_code_outline_read(const char *text, bxp_code_outline *outline, bxp_error *error);

#endif
