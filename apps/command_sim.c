#include <errno.h>
#include <string.h>
#include <unistd.h>

#include <boxplus/channel.h>
#include <boxplus/io.h>
#include <boxplus/modem.h>

#include "checkpoint.h"
#include "clock.h"
#include "commands.h"
#include "interrupt.h"
#include "link_options.h"
#include "ranks.h"
#include "sim_plot.h"
#include "sim_ranks.h"
#include "sim_report.h"
#include "sweep.h"

typedef struct simulation {
    link_options link;
    bxp_sim_settings settings;
    const char *ebn0, *esn0, *probability;
    bool csv, json, shows_progress;
    sweep values;    /* SNRs or probabilities */
    sim_point point; /* the one that is running */
    sim_plot curves;
    checkpoint saved;
    double started;
    int saving_status;
    bool stopped;
} simulation;

static bool note_progress(void *context, const bxp_sim_counts *counts)
{
    simulation *run = context;
    sim_point point = run->point;
    point.counts = *counts;
    point.seconds = clock_seconds() - run->started;
    if (run->shows_progress)
        sim_report_progress(&run->settings, &point);
    if (run->saving_status == CLI_OK)
        run->saving_status = checkpoint_note(&run->saved, &point);
    run->point.interrupted = interrupt_requested() || run->saving_status != CLI_OK;
    return !run->point.interrupted;
}

/* One rank's counts are only a share, so they are neither shown nor saved. */
static bool watch_share(void *context, const bxp_sim_counts *counts)
{
    (void)context;
    (void)counts;
    return !interrupt_requested();
}

/* If the channel is a binary one, the point gets its figures. A bad one is left to the simulator.
 */
static bool describe_channel(const char *spec, sim_point *point)
{
    bxp_channel_settings settings;
    bxp_channel_defaults(&settings, sizeof settings);
    settings.channel = spec;
    settings.vectors = 1;
    bxp_channel *channel = bxp_channel_create(&settings, NULL);
    point->binary =
        channel && bxp_channel_is_binary(channel, &point->probability, &point->information);
    bxp_channel_destroy(channel);
    return channel != NULL;
}

static int parse_values(simulation *run)
{
    const char *channel = run->settings.channel;
    const bool valid = describe_channel(channel, &run->point), has_snr = run->ebn0 || run->esn0;
    if (has_snr && (run->probability || run->point.binary))
        return cli_fail(CLI_BAD_USAGE, "a binary channel has a probability and no SNR, as in "
                                       "--channel bsc:0.1 or --channel bsc --probability 0.1,0.2");
    if (run->probability && valid)
        return cli_fail(CLI_BAD_USAGE, "--probability needs a binary channel without its P: "
                                       "--channel bsc, bec, bac:t=T or z");
    if (run->probability)
        return sweep_parse(&run->values, "probability", run->probability, 0, 1);
    run->values.count = 1;
    if (!has_snr && (run->point.binary || !valid))
        return CLI_OK;
    if (!run->ebn0 == !run->esn0)
        return cli_fail(CLI_BAD_USAGE, "give either --ebn0 or --esn0, such as --ebn0 0.5:0.1:1");
    return sweep_parse(&run->values, run->ebn0 ? "ebn0" : "esn0", run->ebn0 ? run->ebn0 : run->esn0,
                       -50, 150);
}

static int parse(simulation *run, int argc, char **argv)
{
    bxp_sim_settings *settings = &run->settings;
    bxp_sim_defaults(settings, sizeof *settings);
    link_options_init(&run->link);
    uint64_t frames = 0, frame_errors = 0;
    unsigned increment = 0;
    const char *mode = NULL;
    const cli_option options[] = {
        {"mode", "NAME", "the link of a named mode; see 'boxplus modes'", .text = &mode},
        {.more = run->link.table},
        {"channel", "C",
         "awgn (default), rayleigh, block:VECTORS, quasi-static, unknown-phase, "
         "phase-noise:DEGREES, clarke:DOPPLER, isi:TAPS, bsc:P, bec:P, bac:P,t=T or z:P",
         .text = &settings->channel},
        {"ebn0", "A[:STEP:B]", "Eb/N0 in dB; commas join several", .text = &run->ebn0},
        {"esn0", "A[:STEP:B]", "Es/N0 in dB, in place of --ebn0", .text = &run->esn0},
        {"probability", "A[:STEP:B]", "the P of a binary channel, which takes no SNR",
         .text = &run->probability},
        {"increment", "N", "send RCM this many symbols at a time, until it converges",
         .count = &increment, .least = 1, .most = 1e8},
        {"frames", "N", "end a point after this many frames", .large_count = &frames, .least = 1,
         .most = 1e15},
        {"frame-errors", "N", "end a point after this many frame errors",
         .large_count = &frame_errors, .least = 1, .most = 1e15},
        {"snr-mismatch", "DB", "the SNR that the receiver assumes, less the true one",
         .number = &settings->snr_mismatch_db, .least = -100, .most = 100},
        {"seed", "S", "of the bits, fading and noise (default 1)", .large_count = &settings->seed},
        {"threads", "N", "default: one for each CPU, or under mpirun one",
         .count = &settings->threads, .least = 1, .most = 1024},
        {"checkpoint", "FILE", "save the counts here as they grow, and carry on from them",
         .text = &run->saved.path},
        {"csv", NULL, "print CSV", .flag = &run->csv},
        {"json", NULL, "print one JSON object for each point", .flag = &run->json},
        PLOT_OPTION(&run->curves.plot),
        {0},
    };
    const cli_usage usage = {
        "sim [--mode NAME | link options] --ebn0 A[:STEP:B] [options]",
        "Measures a link's frame and bit error rates. With neither --frames nor --frame-errors,\n"
        "a point ends at 10000 frames or 100 errors. Ctrl-C prints what has been counted.\n"
        "Under mpirun the ranks share the frames.",
        .options = options};
    cli_parse(&usage, argc, argv);
    if (run->csv && run->json)
        return cli_fail(CLI_BAD_USAGE, "give either --csv or --json, not both");
    bxp_error error;
    if (mode && bxp_mode_apply(mode, &run->link.settings, &error) != BXP_OK)
        return cli_fail_with(&error);
    if (frames || frame_errors) {
        settings->frames = frames;
        settings->frame_errors = frame_errors;
    }
    settings->increment = increment;
    settings->link = &run->link.settings;
    settings->progress = ranks_count() > 1 ? watch_share : note_progress;
    if (ranks_count() > 1 && !settings->threads)
        settings->threads = 1;
    settings->context = run;
    run->curves.by_esn0 = run->esn0 != NULL;
    run->shows_progress = ranks_own() == 0 && isatty(STDERR_FILENO);
    if (ranks_own() > 0)
        run->saved.path = run->curves.plot.path = NULL;
    return parse_values(run);
}

static int count_point(simulation *run, bxp_sim *sim)
{
    sim_point *point = &run->point;
    const sim_job job = {sim, &run->settings, point->ebn0_db, run->saved.identity, note_progress,
                         run};
    if (ranks_count() > 1)
        return sim_ranks_run(&job, &point->counts, &point->interrupted);
    bxp_error error;
    const bxp_status status = bxp_sim_run(sim, point->ebn0_db, &point->counts, &error);
    return status == BXP_OK ? CLI_OK : cli_fail_with(&error);
}

static int run_point(simulation *run, bxp_sim *sim, const char *channel, size_t index)
{
    const sim_format format = run->json ? SIM_JSON : run->csv ? SIM_CSV : SIM_TABLE;
    const double offset = bxp_sim_esn0_offset_db(sim), value = run->values.points[index];
    sim_point *point = &run->point;
    *point = (sim_point){.ebn0_db = run->ebn0 ? value : value - offset,
                         .esn0_db = run->ebn0 ? value + offset : value,
                         .counts.size = sizeof point->counts};
    describe_channel(channel, point);
    checkpoint_recall(&run->saved, point);
    run->started = clock_seconds() - point->seconds;
    const int status = ranks_agree(count_point(run, sim), &run->stopped);
    point->seconds = clock_seconds() - run->started;
    if (run->shows_progress)
        sim_report_progress(&run->settings, NULL);
    if (status != CLI_OK)
        return status;
    if (run->saving_status == CLI_OK)
        run->saving_status = checkpoint_note(&run->saved, point);
    sim_report_point(format, &run->settings, bxp_sim_link(sim), point, index == 0);
    sim_plot_add(&run->curves, bxp_sim_link(sim), point);
    if (ferror(stdout))
        return cli_fail(CLI_FAILED, "cannot write to standard output: %s", strerror(errno));
    return run->saving_status;
}

/* The points from `first` to before `end`, which share a channel. */
static int run_points(simulation *run, const char *channel, size_t first, size_t end)
{
    bxp_sim_settings settings = run->settings;
    settings.channel = channel;
    bxp_error error;
    bxp_sim *sim = bxp_sim_create(&settings, &error);
    int status = sim ? CLI_OK : cli_fail_with(&error);
    interrupt_catch();
    if (status == CLI_OK && first == 0)
        status = checkpoint_open(&run->saved, &run->link, &run->settings, bxp_sim_link(sim));
    status = ranks_agree(status, &run->stopped);
    for (size_t i = first; status == CLI_OK && i < end && !run->stopped; i++)
        status = ranks_agree(run_point(run, sim, channel, i), &run->stopped);
    bxp_sim_destroy(sim);
    return status;
}

static int run_probabilities(simulation *run)
{
    const char *given = run->settings.channel;
    int status = CLI_OK;
    for (size_t i = 0; status == CLI_OK && i < run->values.count && !run->stopped; i++) {
        char channel[256];
        snprintf(channel, sizeof channel, "%.200s%cp=%.15g", given, strchr(given, ':') ? ',' : ':',
                 run->values.points[i]);
        status = run_points(run, channel, i, i + 1);
    }
    return status;
}

static int open_plot(simulation *run)
{
    const char *picture = run->curves.plot.path, *saved = run->saved.path;
    if (picture && saved &&
        (strcmp(picture, saved) == 0 || bxp_file_check_distinct(saved, picture, NULL) != BXP_OK))
        return cli_fail(CLI_BAD_USAGE, "--plot and --checkpoint name the same file, '%s'", saved);
    return plot_open(&run->curves.plot, run->link.settings.code);
}

int command_sim(int argc, char **argv)
{
    simulation run = {0};
    int status = ranks_start();
    if (status != CLI_OK)
        return status;
    status = parse(&run, argc, argv);
    status = ranks_agree(status == CLI_OK ? open_plot(&run) : status, &run.stopped);
    if (status == CLI_OK)
        status = run.probability ? run_probabilities(&run)
                                 : run_points(&run, run.settings.channel, 0, run.values.count);
    status = checkpoint_close(&run.saved, status);
    status = sim_plot_finish(&run.curves, &run.settings, status);
    return status == CLI_OK && run.stopped ? cli_fail(CLI_OK, "interrupted") : status;
}
