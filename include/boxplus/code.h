/* Binary codes and their encoders. Every code is one sparse graph; docs/codes.md lists the specs.
 */
#ifndef BOXPLUS_CODE_H
#define BOXPLUS_CODE_H

#include <boxplus/core.h>

BXP_BEGIN_DECLARATIONS

/* A code never changes, so threads may share it. Encoders and decoders keep their code alive. */
typedef struct bxp_code bxp_code;
typedef struct bxp_encoder bxp_encoder;

/* `spec` is a spec string such as "scldgm:k=8192,rate=1/2", or the path of a matrix file.
 * A spec gives the same graph on every machine and in every release. */
BXP_API bxp_code *bxp_code_create(const char *spec, bxp_error *error);
BXP_API void bxp_code_destroy(bxp_code *code);

BXP_API size_t bxp_code_n(const bxp_code *code); /* bits sent */
BXP_API size_t bxp_code_k(const bxp_code *code); /* information bits */

/* A hash of the checks, the bits sent and the information positions: equal for codes that agree. */
BXP_API uint64_t bxp_code_fingerprint(const bxp_code *code);

BXP_API bxp_encoder *bxp_encoder_create(const bxp_code *code, bxp_error *error);
BXP_API void bxp_encoder_destroy(bxp_encoder *encoder);

/* Encodes k information bits into the n bits sent. */
BXP_API void bxp_encoder_encode(bxp_encoder *encoder, const uint8_t *information, uint8_t *sent);

BXP_END_DECLARATIONS

#endif
