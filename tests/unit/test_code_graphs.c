/* The cycles of constructed graphs, counted on the expanded graph by plain search. */
#include <stdlib.h>

#include "code/matrix.h"
#include "code/outline.h"
#include "core/memory.h"
#include "support/testing.h"

/* The shortest cycle through `root`, or `limit` if that is less, counted in variables. */
static uint32_t shortest_cycle(const bxp_graph *rows, const bxp_graph *columns, uint32_t root,
                               uint32_t largest_degree, uint32_t limit, uint32_t *scratch)
{
    uint32_t *depth = scratch, *parent = depth + rows->checks, *queue = parent + rows->checks;
    uint32_t count = 0, shortest = limit;
    queue[count++] = root;
    depth[root] = 1;
    parent[root] = UINT32_MAX;
    for (uint32_t next = 0; next < count && 2 * depth[queue[next]] - 1 < shortest; next++) {
        const uint32_t check = queue[next];
        for (uint32_t e = rows->check_start[check]; e < rows->check_start[check + 1]; e++) {
            const uint32_t via = rows->edge_variable[e];
            if (via == parent[check] || bxp_graph_degree(columns, via) > largest_degree)
                continue;
            for (uint32_t f = columns->check_start[via]; f < columns->check_start[via + 1]; f++) {
                const uint32_t other = columns->edge_variable[f];
                if (depth[other] && other != check) {
                    shortest = BXP_MIN(shortest, depth[check] + depth[other] - 1);
                } else if (!depth[other]) {
                    depth[other] = depth[check] + 1;
                    parent[other] = via;
                    queue[count++] = other;
                }
            }
        }
    }
    for (uint32_t i = 0; i < count; i++)
        depth[queue[i]] = 0;
    return shortest;
}

/* In edges, up to `limit`, among the variables up to a degree. Destroys the code. */
static uint32_t girth(bxp_code *code, uint32_t largest_degree, uint32_t limit)
{
    bxp_graph columns;
    assert_true(bxp_graph_transpose(&code->graph, &columns));
    uint32_t *scratch = testing_allocate(3 * code->graph.checks, sizeof *scratch);
    uint32_t shortest = limit / 2;
    for (uint32_t root = 0; root < code->graph.checks; root++)
        shortest = shortest_cycle(&code->graph, &columns, root, largest_degree, shortest, scratch);
    free(scratch);
    bxp_graph_free(&columns);
    bxp_code_destroy(code);
    return 2 * shortest;
}

static bxp_code *create(const char *spec)
{
    bxp_error error;
    return testing_created(bxp_code_create(spec, &error), &error);
}

static void ldpc_graphs_have_no_four_cycles(void **state)
{
    (void)state;
    static const char *const specs[] = {
        "ldpc:n=48,dv=3,dc=6",
        "ldpc:n=48,dv=3,dc=6,method=random",
        "ldpc:n=6000,dv=3,dc=6",
        "ldpc:n=1000,dv=3,dc=25",
        "named:c1,n=1000",
        "named:c1,n=1000,method=random",
        "named:c1,n=4096,z=64",
        "ldpc:n=2048,dv=3,dc=6,z=512",
        "ldpc:n=4088,dv=4,dc=32,z=511",
        "ldpc:n=20000,dv=2:0.94+16:0.056+80:0.004,dc=7",
    };
    for (size_t i = 0; i < BXP_COUNT_OF(specs); i++)
        assert_int_equal(girth(create(specs[i]), UINT32_MAX, 6), 6);
    assert_int_equal(girth(create("ldpc:n=6000,dv=3,dc=6,girth=4"), UINT32_MAX, 6), 4);
}

static void progressive_growth_and_lifting_avoid_six_cycles(void **state)
{
    (void)state;
    assert_int_equal(girth(create("ldpc:n=1008,dv=3,dc=6,method=random"), UINT32_MAX, 8), 6);
    assert_int_equal(girth(create("ldpc:n=1008,dv=3,dc=6"), UINT32_MAX, 8), 8);
    assert_int_equal(girth(create("ldpc:n=2048,dv=3,dc=6,z=64"), UINT32_MAX, 8), 8);
}

/* Such a cycle of 2w edges is a codeword of weight w. */
static void variables_of_degree_two_form_no_short_cycles(void **state)
{
    (void)state;
    assert_in_range(girth(create("named:awgn-ldpc,n=20000"), 2, 40), 20, 40);
    assert_in_range(girth(create("named:awgn-ldpc,n=19200,z=64"), 2, 40), 20, 40);
    assert_in_range(girth(create("ldpc:n=20000,dv=2:0.94+16:0.06,dc=6"), 2, 40), 14, 40);
    assert_in_range(girth(create("ldpc:n=19200,dv=2:0.94+16:0.06,dc=6,z=64"), 2, 40), 14, 40);
}

static void lifting_reports_four_cycles_exactly_when_it_makes_them(void **state)
{
    (void)state;
    bxp_random random = bxp_random_seeded(1, 0);
    unsigned clean = 0;
    enum { TRIALS = 300 };
    for (int trial = 0; trial < TRIALS; trial++) {
        const uint32_t rows = 1 + bxp_random_below(&random, 3);
        bxp_matrix matrix;
        bxp_matrix_start(&matrix, 4 + bxp_random_below(&random, 30), rows, 4);
        for (uint32_t column = 0; column < matrix.columns; column++)
            for (uint32_t edge = 2 + bxp_random_below(&random, 3); edge > 0; edge--)
                bxp_matrix_add(&matrix, bxp_random_below(&random, rows), column, BXP_ANY_SHIFT);
        const bool is_clean = bxp_lift(&matrix, &random) == 0;
        bxp_error error;
        bxp_code *code = testing_created(bxp_code_assemble(&matrix, &error), &error);
        assert_int_equal(girth(code, UINT32_MAX, 6), is_clean ? 6 : 4);
        clean += is_clean;
    }
    assert_in_range(clean, TRIALS / 10, TRIALS - TRIALS / 10);
}

static void an_outline_needs_no_graph(void **state)
{
    (void)state;
    bxp_code_outline outline;
    assert_int_equal(bxp_code_outline_read("ldpc:lambda=2:0.4+3:0.6,dc=5", &outline, NULL), BXP_OK);
    assert_int_equal(outline.kind, BXP_OUTLINE_LDPC);
    assert_near(outline.ldpc.variables.fraction[0], 0.5, 1e-12);
    assert_int_equal(bxp_code_outline_read("named:two-layer-ldgm,d12=9", &outline, NULL), BXP_OK);
    assert_int_equal(outline.kind, BXP_OUTLINE_LAYERED);
    assert_int_equal(outline.layers.layers[0].rows, 210);
    assert_int_equal(outline.layers.layers[1].degrees[1].degree[0], 9);
    assert_int_equal(bxp_code_outline_read("named:c1,puncture=1", &outline, NULL), BXP_OK);
    assert_int_equal(outline.kind, BXP_OUTLINE_NONE);
    assert_int_equal(bxp_code_outline_read("named:c1,dv=3", &outline, NULL), BXP_ERROR_INVALID);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ldpc_graphs_have_no_four_cycles),
        cmocka_unit_test(progressive_growth_and_lifting_avoid_six_cycles),
        cmocka_unit_test(variables_of_degree_two_form_no_short_cycles),
        cmocka_unit_test(lifting_reports_four_cycles_exactly_when_it_makes_them),
        cmocka_unit_test(an_outline_needs_no_graph),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
