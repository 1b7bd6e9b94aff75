#include "sim_report.h"

#include <inttypes.h>
#include <math.h>

#include "cli.h"

static double mean_iterations(const sim_point *point)
{
    return (double)point->counts.iterations / (double)point->counts.frames;
}

static double megabits_a_second(const sim_point *point)
{
    return (double)point->counts.bits / point->seconds / 1e6;
}

/* The bits of the frames that came through, for each channel use. */
static double throughput(const sim_point *point)
{
    const bxp_sim_counts *counts = &point->counts;
    return (1 - bxp_sim_fer(counts).value) * (double)counts->bits / (double)counts->vectors;
}

static const char *or_default(const char *text, const char *fallback)
{
    return text ? text : fallback;
}

static void print_heading(const bxp_sim_settings *settings, const bxp_link *link, bool binary)
{
    printf("# %s (n = %zu, k = %zu), %s, %ux%u, %s, seed %" PRIu64,
           or_default(settings->link->code, BXP_DEFAULT_CODE), bxp_link_coded_bits(link),
           bxp_link_information_bits(link), or_default(settings->link->modulation, "qpsk"),
           bxp_link_transmit_antennas(link), bxp_link_receive_antennas(link),
           or_default(settings->channel, "awgn"), settings->seed);
    if (settings->link->stbc)
        printf(", space-time code %s", settings->link->stbc);
    if (settings->link->pilots)
        printf(", pilots %s, estimator %s", settings->link->pilots,
               or_default(settings->link->estimator, "em"));
    if (settings->snr_mismatch_db != 0)
        printf(", SNR mismatch %+g dB", settings->snr_mismatch_db);
    printf("\n%6s %6s %9s %6s %6s %9s %-18s %9s %-18s %6s %7s%s\n", binary ? "p" : "Eb/N0",
           binary ? "info." : "Es/N0", "frames", "errors", "undet.", "FER", " 95% interval", "BER",
           " 95% interval", "iter.", "Mbit/s", settings->increment ? " bit/symbol" : "");
}

static void print_row(const bxp_sim_settings *settings, const sim_point *point)
{
    const bxp_sim_counts *counts = &point->counts;
    const bxp_estimate fer = bxp_sim_fer(counts), ber = bxp_sim_ber(counts);
    if (point->binary)
        printf("%6.4f %6.4f", point->probability, point->information);
    else
        printf("%6.2f %6.2f", point->ebn0_db, point->esn0_db);
    printf(
        " %9" PRIu64 " %6" PRIu64 " %6" PRIu64 " %9.2e [%.1e, %.1e] %9.2e [%.1e, %.1e] %6.1f %7.2f",
        counts->frames, counts->frame_errors, counts->undetected_errors, fer.value, fer.low,
        fer.high, ber.value, ber.low, ber.high, mean_iterations(point), megabits_a_second(point));
    if (settings->increment)
        printf(" %10.3f", throughput(point));
    puts(point->interrupted ? " (interrupted)" : "");
}

/* The fields of CSV and JSON alike. */
static json_t *describe(const bxp_sim_settings *settings, const sim_point *point)
{
    const bxp_sim_counts *counts = &point->counts;
    const bxp_estimate fer = bxp_sim_fer(counts), ber = bxp_sim_ber(counts);
    const struct {
        const char *name;
        json_t *value;
    } fields[] = {
        {point->binary ? "probability" : "ebn0_db",
         cli_json_number(point->binary ? point->probability : point->ebn0_db)},
        {point->binary ? "information" : "esn0_db",
         cli_json_number(point->binary ? point->information : point->esn0_db)},
        {"frames", json_integer((json_int_t)counts->frames)},
        {"frame_errors", json_integer((json_int_t)counts->frame_errors)},
        {"undetected_errors", json_integer((json_int_t)counts->undetected_errors)},
        {"bits", json_integer((json_int_t)counts->bits)},
        {"bit_errors", json_integer((json_int_t)counts->bit_errors)},
        {"fer", cli_json_number(fer.value)},
        {"fer_low", cli_json_number(fer.low)},
        {"fer_high", cli_json_number(fer.high)},
        {"ber", cli_json_number(ber.value)},
        {"ber_low", cli_json_number(ber.low)},
        {"ber_high", cli_json_number(ber.high)},
        {"mean_iterations", cli_json_number(mean_iterations(point))},
        {"throughput", cli_json_number(throughput(point))},
        {"snr_mismatch_db", cli_json_number(settings->snr_mismatch_db)},
        {"seconds", cli_json_number(point->seconds)},
        {"interrupted", json_boolean(point->interrupted)},
    };
    json_t *object = json_object();
    for (size_t i = 0; i < CLI_COUNT_OF(fields); i++)
        json_object_set_new(object, fields[i].name, fields[i].value);
    return object;
}

static void print_csv_line(json_t *object, bool names)
{
    const char *name, *separator = "";
    json_t *value;
    json_object_foreach(object, name, value)
    {
        printf("%s%s", separator, names ? name : "");
        if (!names && !json_is_null(value))
            json_dumpf(value, stdout, JSON_ENCODE_ANY | JSON_REAL_PRECISION(10));
        separator = ",";
    }
    putchar('\n');
}

void sim_report_point(sim_format format, const bxp_sim_settings *settings, const bxp_link *link,
                      const sim_point *point, bool first)
{
    if (format == SIM_JSON) {
        cli_print_json(stdout, describe(settings, point));
    } else if (format == SIM_CSV) {
        json_t *object = describe(settings, point);
        if (first)
            print_csv_line(object, true);
        print_csv_line(object, false);
        json_decref(object);
    } else {
        if (first)
            print_heading(settings, link, point->binary);
        print_row(settings, point);
    }
    fflush(stdout);
}

static double share(uint64_t count, uint64_t limit)
{
    return limit ? (double)count / (double)limit : 0;
}

void sim_report_progress(const bxp_sim_settings *settings, const sim_point *point)
{
    fputs("\r\033[K", stderr);
    if (!point)
        return;
    const bxp_sim_counts *counts = &point->counts;
    if (point->binary)
        fprintf(stderr, "p = %g", point->probability);
    else
        fprintf(stderr, "%.2f dB", point->ebn0_db);
    fprintf(stderr, ": %" PRIu64 " frames, %" PRIu64 " errors, %.1f Mbit/s", counts->frames,
            counts->frame_errors, megabits_a_second(point));
    const double done = fmax(share(counts->frames, settings->frames),
                             share(counts->frame_errors, settings->frame_errors));
    if (done > 0)
        fprintf(stderr, ", %.0f%%, %.0f s left", 100 * done, point->seconds * (1 - done) / done);
}
