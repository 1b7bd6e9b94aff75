/* Binary codes and their encoders. Every code is one sparse graph; docs/codes.md lists the specs.
 */
#ifndef BOXPLUS_CODE_H
#define BOXPLUS_CODE_H

#include <stdio.h>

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

/* The parity-check matrix has a column for each variable, whether it is sent or not. */
typedef struct bxp_code_structure {
    size_t variables, checks, edges, rank;
    size_t circulant_size; /* 0 unless the matrix is quasi-cyclic */
    size_t shortened;      /* variables fixed at 0 */
    size_t punctured;      /* other variables that are not sent */
    size_t dense_checks;   /* encoding costs the edges, plus the square of this */
} bxp_code_structure;

BXP_API void bxp_code_get_structure(const bxp_code *code, bxp_code_structure *structure,
                                    size_t size);

/* Gives the number of ones in a row of the matrix, and their columns unless that is NULL. */
BXP_API size_t bxp_code_check(const bxp_code *code, size_t row, uint32_t *columns);

/* The columns of the k information bits and of the n bits sent. Either may be NULL. */
BXP_API void bxp_code_columns(const bxp_code *code, uint32_t *information, uint32_t *sent);

/* Writes the whole matrix, columns first; `padded` fills short lists with zeros. */
BXP_API bxp_status bxp_code_write_alist(const bxp_code *code, FILE *file, bool padded,
                                        bxp_error *error);

/* From index 0, an example spec of each family, then each named code, then NULL.
 * `description` may be NULL. The strings are static. */
BXP_API const char *bxp_code_catalogue(size_t index, const char **description);

BXP_API bxp_encoder *bxp_encoder_create(const bxp_code *code, bxp_error *error);
BXP_API void bxp_encoder_destroy(bxp_encoder *encoder);

/* Encodes k information bits into the n bits sent. */
BXP_API void bxp_encoder_encode(bxp_encoder *encoder, const uint8_t *information, uint8_t *sent);

BXP_END_DECLARATIONS

#endif
