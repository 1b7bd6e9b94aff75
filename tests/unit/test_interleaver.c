/* The order that keeps bits of one degree together. */
#include "support/testing.h"

#include <stdlib.h>

#include "link/interleaver.h"

static void the_degree_order_is_a_shuffle_within_rising_degrees(void **state)
{
    (void)state;
    enum { N = 600 };
    bxp_error error;
    bxp_code *code = testing_created(
        bxp_code_create("ldpc:n=600,rate=1/2,dv=2:0.4+3:0.5+7:0.1,dc=6", &error), &error);
    uint32_t order[N], degrees[N] = {0}, uses[N] = {0}, falls = 0;
    for (uint32_t edge = 0; edge < bxp_graph_edges(&code->graph); edge++)
        degrees[code->graph.edge_variable[edge]]++;
    assert_int_equal(bxp_interleaver_order(BXP_INTERLEAVER_DEGREE, code, NULL, order, &error),
                     BXP_OK);
    for (size_t i = 0; i < N; i++)
        assert_int_equal(++uses[order[i]], 1);
    for (size_t i = 1; i < N; i++) {
        assert_true(degrees[code->sent[order[i - 1]]] <= degrees[code->sent[order[i]]]);
        falls += order[i] < order[i - 1];
    }
    assert_between(falls, 0.4 * N, 0.6 * N);
    bxp_code_destroy(code);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_degree_order_is_a_shuffle_within_rising_degrees),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
