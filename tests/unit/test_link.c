/* The link: round trips, feedback, resuming, and a user's own detector. */
#include "support/testing.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

#include <boxplus/channel.h>
#include <boxplus/sim.h>

#include "core/random.h"
#include "link/link.h"

enum { MOST_BITS = 2048 };

static const char *const short_code = "wifi:n=648,rate=1/2";

typedef struct frame {
    bxp_link *link;
    bxp_channel *channel;
    uint8_t sent[MOST_BITS], received[MOST_BITS];
    bxp_cf32 symbols[MOST_BITS];
    bxp_observation seen;
    bxp_frame_result result;
} frame;

static bxp_link_settings settings_for(const char *code, const char *modulation)
{
    bxp_link_settings settings;
    bxp_link_defaults(&settings, sizeof settings);
    settings.code = code;
    settings.modulation = modulation;
    return settings;
}

static void send_frame(frame *f, const bxp_link_settings *settings, double n0)
{
    bxp_error error;
    bxp_link *original = testing_created(bxp_link_create(settings, &error), &error);
    f->link = testing_created(bxp_link_clone(original, &error), &error);
    bxp_random random = bxp_random_seeded(1, 0);
    bxp_random_bits(&random, f->sent, MOST_BITS);
    bxp_link_transmit(original, f->sent, f->symbols);
    bxp_link_destroy(original);
    const bxp_channel_settings channel = {
        sizeof channel, "awgn", 1, 1, bxp_link_vectors(f->link), 1};
    f->channel = testing_created(bxp_channel_create(&channel, &error), &error);
    f->seen = *bxp_channel_pass(f->channel, f->symbols, n0);
}

static void receive_frame(frame *f)
{
    assert_int_equal(bxp_link_receive(f->link, &f->seen, 1, f->received, &f->result, NULL), BXP_OK);
}

/* The bits must be right, and the expected symbols near those that were sent. */
static void finish_decoded(frame *f)
{
    assert_true(f->result.converged);
    assert_memory_equal(f->sent, f->received, bxp_link_information_bits(f->link));
    bxp_cf32 means[MOST_BITS];
    bxp_link_expected_symbols(f->link, 0, means, NULL);
    double miss = 0;
    for (size_t i = 0; i < f->seen.vectors; i++)
        miss += pow(means[i].re - f->symbols[i].re, 2) + pow(means[i].im - f->symbols[i].im, 2);
    assert_between(miss / (double)f->seen.vectors, 0, f->seen.n0 / 4);
    bxp_channel_destroy(f->channel);
    bxp_link_destroy(f->link);
}

static void every_modulation_and_order_crosses_a_noisy_channel(void **state)
{
    (void)state;
    static const char *const modulations[] = {"bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam"};
    static const double noises[] = {0.7, 0.35, 0.15, 0.08, 0.025, 0.008};
    static const char *const orders[] = {NULL, "none", "random", "systematic", "degree"};
    /* 1001 bits fill no whole number of symbols. */
    const char *const codes[] = {short_code, "ldpc:n=1001,dv=3,dc=7"};
    for (size_t m = 0; m < BXP_COUNT_OF(modulations); m++) {
        for (size_t choice = 0; choice < 10; choice++) {
            bxp_link_settings settings = settings_for(codes[choice / 5], modulations[m]);
            settings.interleaver = orders[choice % 5];
            frame f;
            send_frame(&f, &settings, noises[m]);
            const size_t bits = bxp_constellation_find(modulations[m]);
            assert_int_equal(f.seen.vectors, ((choice / 5 ? 1001 : 648) + bits - 1) / bits);
            receive_frame(&f);
            finish_decoded(&f);
        }
    }
}

static void resuming_on_a_better_observation_saves_a_frame(void **state)
{
    (void)state;
    const bxp_link_settings settings = settings_for(short_code, "16qam");
    frame f;
    send_frame(&f, &settings, 0.08);
    assert_int_equal(bxp_link_resume(f.link, &f.seen, f.received, NULL, NULL), BXP_ERROR_INVALID);
    const bxp_cf32 wrong_gain = {0.6F, 0.45F};
    f.seen.channel = &wrong_gain;
    bxp_link_set_iterations(f.link, 13);
    receive_frame(&f);
    assert_false(f.result.converged);
    assert_int_equal(f.result.iterations, 13);
    f.seen.channel = NULL;
    assert_int_equal(bxp_link_resume(f.link, &f.seen, f.received, &f.result, NULL), BXP_OK);
    assert_between(f.result.iterations, 14, 26);

    bxp_error error;
    f.seen.vectors--;
    assert_int_equal(bxp_link_resume(f.link, &f.seen, f.received, NULL, &error), BXP_ERROR_INVALID);
    assert_contains(error.message, "has 162 vectors, but the observation has 161");
    f.seen.vectors++;
    finish_decoded(&f);
}

/* Two radios must agree on these for ever. */
static void bit_orders_are_pinned(void **state)
{
    (void)state;
    static const struct {
        const char *code, *modulation;
        uint64_t fingerprint, order;
    } pins[] = {
        {"wifi:n=648,rate=1/2", "qpsk", 0x7d0ca5e65f67f47cU, 0},
        {"wifi:n=648,rate=1/2", "16qam", 0xcacd59081970ea5bU, 0xff37ce944fbb63b4U},
        {"wifi:n=648,rate=5/6", "64qam", 0xac3f8587ef16ef6eU, 0xd20324d2182c10f7U},
    };
    for (size_t i = 0; i < BXP_COUNT_OF(pins); i++) {
        const bxp_link_settings settings = settings_for(pins[i].code, pins[i].modulation);
        bxp_error error;
        bxp_link *link = testing_created(bxp_link_create(&settings, &error), &error);
        uint64_t order = 0;
        for (size_t place = 0; link->order && place < 648; place++) {
            order = bxp_hash(order, link->order[place]);
            if (i == 2 && place % 6 < 4) /* the strong places hold information bits */
                assert_between(link->order[place], 0, 539);
        }
        assert_int_equal(bxp_link_fingerprint(link), pins[i].fingerprint);
        assert_int_equal(order, pins[i].order);
        bxp_link_destroy(link);
    }
}

static bxp_sim_counts simulate(const bxp_link_settings *link, double ebn0_db, uint64_t frames)
{
    const bxp_sim_settings settings = {sizeof settings, link, .frames = frames, .threads = 2};
    bxp_error error;
    bxp_sim *sim = testing_created(bxp_sim_create(&settings, &error), &error);
    bxp_sim_counts counts = {.size = sizeof counts};
    assert_int_equal(bxp_sim_run(sim, ebn0_db, &counts, &error), BXP_OK);
    bxp_sim_destroy(sim);
    return counts;
}

static void feedback_to_the_demapper_lowers_the_error_rate(void **state)
{
    (void)state;
    bxp_link_settings settings = settings_for(short_code, "256qam");
    settings.iterations = 40;
    const bxp_sim_counts iterative = simulate(&settings, 8.6, 400);
    settings.detector_period = settings.iterations;
    const bxp_sim_counts once = simulate(&settings, 8.6, 400);
    assert_between(once.frame_errors, 40, 360);
    assert_between(iterative.frame_errors, 1, 0.8 * (double)once.frame_errors);
}

typedef struct usage {
    atomic_int created, destroyed, passes_with_priors;
} usage;

static void *create_own(void *context, const bxp_detector_settings *settings, bxp_error *error)
{
    if (strcmp(settings->modulation, "bpsk") != 0) {
        *error = (bxp_error){BXP_ERROR_INVALID, "BPSK only"};
        return NULL;
    }
    ((usage *)context)->created++;
    return context;
}

static void destroy_own(void *state)
{
    ((usage *)state)->destroyed++;
}

static void run_own(void *state, const bxp_observation *seen, const float *priors, float *extrinsic)
{
    ((usage *)state)->passes_with_priors += priors != NULL;
    for (size_t i = 0; i < seen->vectors; i++)
        extrinsic[i] = seen->samples[i].re * (4 * (1 / seen->n0));
}

static void a_users_detector_runs_in_the_simulator(void **state)
{
    (void)state;
    usage used = {0};
    bxp_detector_ops ops = {sizeof ops, &used, false, create_own, destroy_own, NULL, run_own};
    bxp_link_settings settings = settings_for(short_code, "bpsk");
    const bxp_sim_counts built_in = simulate(&settings, 1.2, 200);
    settings.custom_detector = &ops;
    const bxp_sim_counts own = simulate(&settings, 1.2, 200);
    assert_between(own.frame_errors, 5, 100);
    assert_memory_equal(&own, &built_in, sizeof own);
    assert_int_equal(used.passes_with_priors, 0);

    ops.uses_priors = true;
    settings.detector_period = 25;
    simulate(&settings, -5, 7);
    assert_int_equal(used.passes_with_priors, 3 * 7);
    assert_int_equal(used.created, 3);
    assert_int_equal(used.destroyed, 3);

    bxp_error error;
    settings.modulation = "qpsk";
    assert_null(bxp_link_create(&settings, &error));
    assert_string_equal(error.message, "BPSK only");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_modulation_and_order_crosses_a_noisy_channel),
        cmocka_unit_test(resuming_on_a_better_observation_saves_a_frame),
        cmocka_unit_test(bit_orders_are_pinned),
        cmocka_unit_test(feedback_to_the_demapper_lowers_the_error_rate),
        cmocka_unit_test(a_users_detector_runs_in_the_simulator),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
