/* The simulator's counting and its confidence intervals. */
#include "support/testing.h"

#include <math.h>

#include "core/random.h"
#include "sim/tally.h"

static double binomial_at_most(int errors, int trials, double rate)
{
    double sum = 0;
    for (int i = 0; i <= errors; i++)
        sum += exp(lgamma(trials + 1) - lgamma(i + 1) - lgamma(trials - i + 1) + i * log(rate) +
                   (trials - i) * log1p(-rate));
    return sum;
}

static void fer_interval_leaves_the_binomial_tails(void **state)
{
    (void)state;
    static const int cases[][2] = {{1, 2}, {1, 10}, {9, 10}, {100, 5000}, {3, 100000000}};
    for (size_t i = 0; i < BXP_COUNT_OF(cases); i++) {
        const int errors = cases[i][0], frames = cases[i][1];
        const bxp_estimate fer =
            bxp_sim_fer(&(bxp_sim_counts){.frames = frames, .frame_errors = errors});
        assert_near(binomial_at_most(errors, frames, fer.high), 0.025, 1e-6);
        assert_near(binomial_at_most(errors - 1, frames, fer.low), 0.975, 1e-6);
    }
    const bxp_estimate none = bxp_sim_fer(&(bxp_sim_counts){.frames = 1000});
    assert_near(none.low, 0, 0);
    assert_near(none.high, 1 - pow(0.025, 0.001), 1e-9);
    const bxp_estimate all = bxp_sim_fer(&(bxp_sim_counts){.frames = 8, .frame_errors = 8});
    assert_near(all.low, pow(0.025, 0.125), 1e-9);
    assert_true(isnan(bxp_sim_ber(&(bxp_sim_counts){0}).value));
}

/* One frame in 20 fails, with 1 to 199 of its 1000 bits wrong. An interval that took the bits as
 * independent would cover the truth about one time in seven. */
static void ber_interval_covers_bursty_errors(void **state)
{
    (void)state;
    bxp_random random = bxp_random_seeded(1, 0);
    int covered = 0;
    for (int run = 0; run < 1000; run++) {
        bxp_sim_counts counts = {.frames = 500, .bits = 500000};
        for (int frame = 0; frame < 500; frame++) {
            const uint32_t errors =
                bxp_random_below(&random, 20) ? 0 : 1 + bxp_random_below(&random, 199);
            counts.bit_errors += errors;
            counts.squared_bit_errors += errors * errors;
        }
        const bxp_estimate ber = bxp_sim_ber(&counts);
        covered += ber.low <= 0.005 && 0.005 <= ber.high;
    }
    assert_between(covered, 930, 985);
}

static void chunks_are_counted_in_frame_order(void **state)
{
    (void)state;
    bxp_pool pool = {0};
    bxp_tally tally;
    bxp_tally_init(&tally, &(bxp_sim_settings){.frame_errors = 3}, 10, 2, 3, &pool);
    bxp_tally_start(&tally, &(bxp_sim_counts){0}, UINT64_MAX);
    bxp_frame_chunk *chunks[3];
    for (uint32_t i = 0; i < 3; i++) {
        chunks[i] = bxp_tally_claim(&tally);
        chunks[i]->outcomes[0] = (bxp_outcome){i + 1, 7, {5, i == 1}};
        chunks[i]->outcomes[1] = (bxp_outcome){0, 7, {1, true}};
    }
    assert_null(bxp_tally_claim(&tally));
    bxp_tally_finish(&tally, chunks[2]);
    bxp_tally_finish(&tally, chunks[1]);
    assert_int_equal(tally.counts.frames, 0);
    bxp_tally_finish(&tally, chunks[0]);
    const bxp_sim_counts expected = {0, 5, 3, 1, 50, 6, 17, 14, 35};
    assert_memory_equal(&tally.counts, &expected, sizeof expected);
    bxp_pool_free(&pool);
}

static void run_until(uint64_t frames, bxp_sim_counts *counts)
{
    bxp_link_settings link;
    bxp_link_defaults(&link, sizeof link);
    link.code = "wifi:n=648,rate=1/2";
    const bxp_sim_settings settings = {sizeof settings, &link, "rayleigh", .frames = frames};
    bxp_error error;
    bxp_sim *sim = testing_created(bxp_sim_create(&settings, &error), &error);
    assert_int_equal(bxp_sim_run(sim, 3, counts, &error), BXP_OK);
    assert_int_equal(bxp_sim_run(sim, NAN, counts, &error), BXP_ERROR_INVALID);
    bxp_sim_destroy(sim);
}

static void a_run_carries_on_from_its_counts(void **state)
{
    (void)state;
    bxp_sim_counts whole = {.size = sizeof whole}, parts = whole;
    run_until(250, &whole);
    run_until(77, &parts);
    run_until(250, &parts);
    assert_between(whole.frame_errors, 10, 200);
    assert_memory_equal(&whole, &parts, sizeof whole);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fer_interval_leaves_the_binomial_tails),
        cmocka_unit_test(ber_interval_covers_bursty_errors),
        cmocka_unit_test(chunks_are_counted_in_frame_order),
        cmocka_unit_test(a_run_carries_on_from_its_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
