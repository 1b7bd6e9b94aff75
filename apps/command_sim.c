#include <errno.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "commands.h"
#include "interrupt.h"
#include "link_options.h"
#include "sim_report.h"
#include "sweep.h"

typedef struct simulation {
    link_options link;
    bxp_sim_settings settings;
    const char *ebn0, *esn0;
    bool csv, json, shows_progress;
    sweep snrs;
    sim_point point; /* the one that is running */
    double started;
} simulation;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

static bool show_progress(void *context, const bxp_sim_counts *counts)
{
    simulation *run = context;
    sim_point point = run->point;
    point.counts = *counts;
    point.seconds = now() - run->started;
    if (run->shows_progress)
        sim_report_progress(&run->settings, &point);
    run->point.interrupted = interrupt_requested();
    return !run->point.interrupted;
}

static int parse(simulation *run, int argc, char **argv)
{
    bxp_sim_settings *settings = &run->settings;
    bxp_sim_defaults(settings, sizeof *settings);
    link_options_init(&run->link);
    uint64_t frames = 0, frame_errors = 0;
    const cli_option options[] = {
        {.more = run->link.table},
        {"channel", "C",
         "awgn (default), rayleigh, block:VECTORS, quasi-static, unknown-phase, "
         "phase-noise:DEGREES, clarke:DOPPLER or isi:TAPS",
         .text = &settings->channel},
        {"ebn0", "A[:STEP:B]", "Eb/N0 in dB; commas join several", .text = &run->ebn0},
        {"esn0", "A[:STEP:B]", "Es/N0 in dB, in place of --ebn0", .text = &run->esn0},
        {"frames", "N", "end a point after this many frames", .large_count = &frames, .least = 1,
         .most = 1e15},
        {"frame-errors", "N", "end a point after this many frame errors",
         .large_count = &frame_errors, .least = 1, .most = 1e15},
        {"snr-mismatch", "DB", "the SNR that the receiver assumes, less the true one",
         .number = &settings->snr_mismatch_db, .least = -100, .most = 100},
        {"seed", "S", "of the bits, fading and noise (default 1)", .large_count = &settings->seed},
        {"threads", "N", "default: one for each CPU", .count = &settings->threads, .least = 1,
         .most = 1024},
        {"csv", NULL, "print CSV", .flag = &run->csv},
        {"json", NULL, "print one JSON object for each point", .flag = &run->json},
        {0},
    };
    const cli_usage usage = {
        "sim [link options] --ebn0 A[:STEP:B] [options]",
        "Measures a link's frame and bit error rates. With neither --frames nor --frame-errors,\n"
        "a point ends at 10000 frames or 100 errors. Ctrl-C prints what has been counted.",
        .options = options};
    cli_parse(&usage, argc, argv);
    if (!run->ebn0 == !run->esn0)
        return cli_fail(CLI_BAD_USAGE, "give either --ebn0 or --esn0, such as --ebn0 0.5:0.1:1");
    if (run->csv && run->json)
        return cli_fail(CLI_BAD_USAGE, "give either --csv or --json, not both");
    if (frames || frame_errors) {
        settings->frames = frames;
        settings->frame_errors = frame_errors;
    }
    settings->link = &run->link.settings;
    settings->progress = show_progress;
    settings->context = run;
    run->shows_progress = isatty(STDERR_FILENO);
    return sweep_parse(&run->snrs, run->ebn0 ? "ebn0" : "esn0", run->ebn0 ? run->ebn0 : run->esn0,
                       -50, 150);
}

static int run_points(simulation *run, bxp_sim *sim)
{
    const sim_format format = run->json ? SIM_JSON : run->csv ? SIM_CSV : SIM_TABLE;
    const double offset = bxp_sim_esn0_offset_db(sim);
    sim_point *point = &run->point;
    for (size_t i = 0; i < run->snrs.count && !interrupt_requested(); i++) {
        const double snr = run->snrs.points[i];
        *point = (sim_point){.ebn0_db = run->ebn0 ? snr : snr - offset,
                             .esn0_db = run->ebn0 ? snr + offset : snr,
                             .counts.size = sizeof point->counts};
        run->started = now();
        bxp_error error;
        const bxp_status status = bxp_sim_run(sim, point->ebn0_db, &point->counts, &error);
        point->seconds = now() - run->started;
        if (run->shows_progress)
            sim_report_progress(&run->settings, NULL);
        if (status != BXP_OK)
            return cli_fail_with(&error);
        sim_report_point(format, &run->settings, bxp_sim_link(sim), point, i == 0);
        if (ferror(stdout))
            return cli_fail(CLI_FAILED, "cannot write to standard output: %s", strerror(errno));
    }
    return interrupt_requested() ? cli_fail(CLI_OK, "interrupted") : CLI_OK;
}

int command_sim(int argc, char **argv)
{
    simulation run = {0};
    int status = parse(&run, argc, argv);
    if (status != CLI_OK)
        return status;
    bxp_error error;
    bxp_sim *sim = bxp_sim_create(&run.settings, &error);
    if (!sim)
        return cli_fail_with(&error);
    interrupt_catch();
    status = run_points(&run, sim);
    bxp_sim_destroy(sim);
    return status;
}
