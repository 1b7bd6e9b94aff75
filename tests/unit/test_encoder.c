/* The encoder against the definition of a code, and against dense Gaussian elimination. */
#include <stdlib.h>
#include <string.h>

#include "code/encoder.h"
#include "code/matrix.h"
#include "code/solver.h"
#include "core/memory.h"
#include "support/testing.h"

static void assert_codeword(const bxp_code *code, const bxp_encoder *encoder,
                            const uint8_t *information, const uint8_t *sent)
{
    const bxp_graph *graph = &code->graph;
    uint32_t wrong = 0;
    for (uint32_t check = 0; check < graph->checks; check++) {
        uint8_t sum = 0;
        for (uint32_t edge = graph->check_start[check]; edge < graph->check_start[check + 1];
             edge++)
            sum ^= bxp_encoder_variable(encoder, graph->edge_variable[edge]);
        wrong += sum;
    }
    for (uint32_t i = 0; i < code->k; i++)
        wrong += bxp_encoder_variable(encoder, code->information[i]) != information[i];
    for (uint32_t i = 0; i < code->n; i++)
        wrong += bxp_encoder_variable(encoder, code->sent[i]) != sent[i];
    for (uint32_t i = 0; i < code->shortened_count; i++)
        wrong += bxp_encoder_variable(encoder, code->shortened[i]);
    assert_int_equal(wrong, 0);
}

/* Several frames, since an encoder starts each from the one before. */
static void assert_encodes(const bxp_code *code, bxp_random *random)
{
    bxp_error error;
    bxp_encoder *fast = testing_created(bxp_encoder_create(code, &error), &error);
    bxp_encoder *plain = testing_created(bxp_encoder_create_plain(code, &error), &error);
    uint8_t *information = testing_allocate(code->k, 1);
    uint8_t *sent = testing_allocate(code->n, 1), *reference = testing_allocate(code->n, 1);
    for (int frame = 0; frame < 3; frame++) {
        bxp_random_bits(random, information, code->k);
        bxp_encoder_encode(fast, information, sent);
        bxp_encoder_encode(plain, information, reference);
        assert_codeword(code, fast, information, sent);
        assert_int_equal(memcmp(sent, reference, code->n), 0);
    }
    free(information);
    free(sent);
    free(reference);
    bxp_encoder_destroy(fast);
    bxp_encoder_destroy(plain);
}

/* The rank of the columns from `first` on. */
static uint32_t dense_rank(const bxp_graph *graph, uint32_t first)
{
    const size_t width = graph->variables;
    uint8_t *basis = testing_allocate(width + 1, width), *row = basis + width * width;
    uint32_t rank = 0;
    for (uint32_t check = 0; check < graph->checks; check++) {
        memset(row, 0, width);
        for (uint32_t edge = graph->check_start[check]; edge < graph->check_start[check + 1];
             edge++)
            row[graph->edge_variable[edge]] = 1;
        for (size_t column = first; column < width; column++) {
            uint8_t *pivot = basis + column * width;
            if (!row[column])
                continue;
            if (!pivot[column]) {
                memcpy(pivot, row, width);
                rank++;
            }
            for (size_t i = column; i < width; i++)
                row[i] ^= pivot[i];
        }
    }
    free(basis);
    return rank;
}

/* Some rows repeat others, some rows and columns are empty, and some blocks hold two circulants. */
static bxp_code *random_code(uint32_t z, bxp_random *random)
{
    const uint32_t columns = 2 + bxp_random_below(random, 250 / z);
    const uint32_t rows = 1 + bxp_random_below(random, columns - 1);
    const uint32_t weight = 1 + bxp_random_below(random, bxp_random_below(random, 2) ? 8 : columns);
    bxp_matrix matrix;
    bxp_matrix_start(&matrix, z, rows, columns);
    const uint64_t seed = bxp_random_next(random);
    for (uint32_t row = 0; row < rows; row++) {
        bxp_random of_row = bxp_random_seeded(seed, bxp_random_below(random, 8 * rows));
        for (uint32_t column = 0; column < columns; column++) {
            if (bxp_random_below(&of_row, columns + 2) >= weight)
                continue;
            const uint32_t shift = bxp_random_below(&of_row, z);
            bxp_matrix_add(&matrix, row, column, shift);
            if (z > 1 && bxp_random_below(&of_row, 4) == 0)
                bxp_matrix_add(&matrix, row, column, (shift + 1) % z);
        }
    }
    bxp_error error;
    return testing_created(bxp_code_assemble(&matrix, &error), &error);
}

static void any_matrix_encodes_with_its_true_rank(void **state)
{
    (void)state;
    static const uint32_t sizes[] = {1, 1, 1, 2, 7, 16, 67};
    bxp_random random = bxp_random_seeded(1, 0);
    unsigned redundant_but_in_order = 0, out_of_order = 0, wide_gaps = 0;
    for (size_t trial = 0; trial < 400; trial++) {
        bxp_code *code = random_code(sizes[trial % BXP_COUNT_OF(sizes)], &random);
        const uint32_t rank = dense_rank(&code->graph, 0);
        assert_int_equal(code->k, code->graph.variables - rank);
        const bool in_order = code->information[code->k - 1] == code->k - 1;
        assert_int_equal(in_order, dense_rank(&code->graph, code->k) == rank);
        assert_encodes(code, &random);
        redundant_but_in_order += in_order && rank < code->graph.checks;
        out_of_order += !in_order;
        wide_gaps += code->solver->row_words > 1;
        bxp_code_destroy(code);
    }
    assert_true(redundant_but_in_order > 20 && out_of_order > 20 && wide_gaps > 20);
}

static void every_family_gives_codewords(void **state)
{
    (void)state;
    static const char *const specs[] = {
        "scldgm:k=1001,rate=7/8",
        "scldgm:k=999,rate=1/3,p=0.05,d1=3,d2=5,dp=12,outer=punctured,z=24",
        "ldpc:n=100000,dv=3,dc=6",
        "ldpc:n=4096,dv=4,dc=8,z=128,rate=1/2",
        "ldpc:n=1000,dv=3,dc=6,shorten=100,puncture=50,repeat=2000",
        "ira:k=100,n=150,dv=3,z=50",
        "named:low-rate-ira-ldgm,k=700,z=32",
        "named:three-layer-ldgm,k=700",
        "wifi:n=648,rate=5/6",
        "nr:bg=2,k=40,rate=1/2",
        "dvbs2:n=16200,rate=2/3,puncture=1000",
        "ccsds:k=16384,rate=4/5",
        "ccsds:n=8160",
    };
    bxp_random random = bxp_random_seeded(2, 0);
    for (size_t i = 0; i < BXP_COUNT_OF(specs); i++) {
        bxp_error error;
        bxp_code *code = testing_created(bxp_code_create(specs[i], &error), &error);
        assert_encodes(code, &random);
        bxp_code_destroy(code);
    }
}

static void structured_codes_are_encoded_in_linear_time_on_blocks(void **state)
{
    (void)state;
    static const struct {
        const char *spec;
        uint32_t dense_blocks;
    } cases[] = {{"scldgm:k=8192,rate=1/2", 0}, {"wifi:n=1944,rate=1/2", 1},
                 {"nr:bg=1,z=384", 1},          {"nr:bg=2,z=52", 1},
                 {"dvbs2:n=64800,rate=1/2", 1}, {"ira:k=4096,rate=1/2,dv=4,z=64", 1}};
    for (size_t i = 0; i < BXP_COUNT_OF(cases); i++) {
        bxp_error error;
        bxp_code *code = testing_created(bxp_code_create(cases[i].spec, &error), &error);
        assert_non_null(code->solver->blocks.steps);
        assert_int_equal(code->solver->blocks.leftover_count, cases[i].dense_blocks);
        bxp_code_destroy(code);
    }
}

static void an_encoder_keeps_its_code_alive(void **state)
{
    (void)state;
    bxp_error error;
    bxp_code *code = testing_created(bxp_code_create("ldgm:k=1,n=3,dv=2", &error), &error);
    bxp_encoder *encoder = testing_created(bxp_encoder_create(code, &error), &error);
    bxp_code_destroy(code);
    uint8_t sent[3];
    bxp_encoder_encode(encoder, (const uint8_t[]){1}, sent);
    assert_memory_equal(sent, "\1\1\1", sizeof sent);
    bxp_encoder_destroy(encoder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_matrix_encodes_with_its_true_rank),
        cmocka_unit_test(every_family_gives_codewords),
        cmocka_unit_test(structured_codes_are_encoded_in_linear_time_on_blocks),
        cmocka_unit_test(an_encoder_keeps_its_code_alive),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
