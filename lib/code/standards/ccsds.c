/* The LDPC codes of CCSDS 231.1 (telecommand) and 131.0 (telemetry: AR4JA and C2). */
#include <math.h>

#include "code/families.h"
#include "code/matrix.h"
#include "code/rate_matching.h"
#include "code/standards/tables.h"
#include "core/memory.h"

static bxp_code *build_telecommand(uint32_t n, uint32_t k, bxp_error *error)
{
    bxp_matrix matrix;
    bxp_matrix_start(&matrix, (n - k) / 4, 4, 8);
    for (uint32_t row = 0; row < matrix.rows; row++) {
        const int8_t *shifts = bxp_ccsds_tc_shifts[__builtin_ctz(n / 128)][row];
        bxp_matrix_add(&matrix, row, row, 0);
        for (uint32_t column = 0; column < matrix.columns; column++)
            if (shifts[column] >= 0)
                bxp_matrix_add(&matrix, row, column, (uint32_t)shifts[column]);
    }
    return bxp_code_assemble(&matrix, error);
}

enum { IDENTITY = -1, AR4JA_COLUMNS = 11 };

/* Rate 4/5, as sums of the M x M permutations. Rates 2/3 and 1/2 keep the last 7 and 5 columns. */
static const int ar4ja_sums[3][AR4JA_COLUMNS][3] = {
    {[8] = {IDENTITY}, [10] = {IDENTITY, 1}},
    {{21, 22, 23},
     {IDENTITY},
     {15, 16, 17},
     {IDENTITY},
     {9, 10, 11},
     {IDENTITY},
     {IDENTITY},
     {IDENTITY},
     {0},
     {IDENTITY},
     {2, 3, 4}},
    {{IDENTITY},
     {24, 25, 26},
     {IDENTITY},
     {18, 19, 20},
     {IDENTITY},
     {12, 13, 14},
     {IDENTITY},
     {5, 6},
     {0},
     {7, 8},
     {IDENTITY}},
};

/* A permutation is 4 x 4 blocks, with one circulant in each row and column. */
static void add_permutation(bxp_matrix *matrix, uint32_t row, uint32_t column, int number)
{
    static const bxp_ar4ja_permutation identity = {0};
    const bxp_ar4ja_permutation *permutation =
        number == IDENTITY ? &identity : &bxp_ar4ja_permutations[number - 1];
    for (uint32_t j = 0; j < 4; j++)
        bxp_matrix_add(matrix, 4 * row + j, 4 * column + (permutation->theta + j) % 4,
                       permutation->phi[j][__builtin_ctz(matrix->z / 32)] % matrix->z);
}

static bxp_code *build_ar4ja(uint32_t n, uint32_t k, bxp_error *error)
{
    const uint32_t m = (n - k) / 2, columns = n / m + 1;
    bxp_matrix matrix;
    bxp_matrix_start(&matrix, m / 4, 4 * 3, 4 * columns);
    for (uint32_t row = 0; row < 3; row++) {
        for (uint32_t column = 0; column < columns; column++) {
            const int *sum = ar4ja_sums[row][AR4JA_COLUMNS - columns + column];
            for (int term = 0; term < 3 && sum[term]; term++)
                add_permutation(&matrix, row, column, sum[term]);
        }
    }
    bxp_code *code = bxp_code_assemble(&matrix, error);
    if (code)
        bxp_withhold(code, n, n + m);
    return code;
}

enum { C2_Z = 511, C2_K = 7154 };

/* The matrix has two redundant checks, and the standard's generator spans a subcode. */
static bxp_code *build_c2(uint32_t n, uint32_t k, bxp_error *error)
{
    bxp_matrix matrix;
    bxp_matrix_start(&matrix, C2_Z, 2, 16);
    for (uint32_t row = 0; row < matrix.rows; row++)
        for (uint32_t column = 0; column < matrix.columns; column++)
            for (int term = 0; term < 2; term++)
                bxp_matrix_add(&matrix, row, column, bxp_ccsds_c2_shifts[row][column][term]);
    bxp_code *code = bxp_code_assemble(&matrix, error);
    if (!code)
        return NULL;
    code->k = C2_K;
    code->subcode[0] = (bxp_block_parity){14, 0x6760};
    code->subcode[1] = (bxp_block_parity){15, 0xbeb0};
    code->subcode_count = 2;
    /* (8160,7136) drops 18 leading zeros, and fills its frame with two zeros at the end. */
    bxp_shorten(code, 0, C2_K - k);
    while (code->n < n)
        code->sent[code->n++] = code->shortened[0];
    return code;
}

static const struct {
    uint32_t n, k;
    bxp_code *(*build)(uint32_t n, uint32_t k, bxp_error *error);
} codes[] = {
    {128, 64, build_telecommand}, {256, 128, build_telecommand}, {512, 256, build_telecommand},
    {2048, 1024, build_ar4ja},    {1536, 1024, build_ar4ja},     {1280, 1024, build_ar4ja},
    {8192, 4096, build_ar4ja},    {6144, 4096, build_ar4ja},     {5120, 4096, build_ar4ja},
    {32768, 16384, build_ar4ja},  {24576, 16384, build_ar4ja},   {20480, 16384, build_ar4ja},
    {8176, C2_K, build_c2},       {8160, 7136, build_c2},
};

bxp_code *bxp_build_ccsds(bxp_spec *spec, bxp_error *error)
{
    const uint32_t n = bxp_spec_integer(spec, "n", 0, 1, BXP_CODE_MAX_VARIABLES);
    const uint32_t k = bxp_spec_integer(spec, "k", 0, 1, BXP_CODE_MAX_VARIABLES);
    const double rate = bxp_read_rate(spec, "rate", 0);
    size_t found = 0, matches = 0;
    for (size_t i = 0; i < BXP_COUNT_OF(codes); i++) {
        if ((!n || n == codes[i].n) && (!k || k == codes[i].k) &&
            (rate == 0 || fabs(rate - (double)codes[i].k / codes[i].n) < BXP_RATE_TOLERANCE)) {
            found = i;
            matches++;
        }
    }
    if (matches != 1)
        bxp_spec_reject(spec,
                        "n, k and rate must pick one of (128,64), (256,128), (512,256), "
                        "(8176,7154), (8160,7136), or k = 1024, 4096 or 16384 at rate 1/2, "
                        "2/3 or 4/5; these fit %zu",
                        matches);
    if (bxp_spec_finish(spec, error))
        return NULL;
    return codes[found].build(codes[found].n, codes[found].k, error);
}
