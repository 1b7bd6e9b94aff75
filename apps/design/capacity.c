#include <math.h>
#include <string.h>

#include <boxplus/capacity.h>

#include "design/output.h"
#include "design/subcommands.h"
#include "sweep.h"

typedef struct request {
    bxp_capacity_settings settings;
    double rate, bits;
    const char *esn0;
    bool levels;
    design_output output;
    bxp_capacity *own, *gaussian; /* `own` is NULL where only Gaussian symbols will do */
} request;

static int parse(request *r, int argc, char **argv)
{
    bxp_capacity_settings *settings = &r->settings;
    bxp_capacity_defaults(settings, sizeof *settings);
    design_output_init(&r->output);
    const cli_option options[] = {
        {"mod", "M", "a modulation (default qpsk), or gaussian", .text = &settings->modulation},
        {"antennas", "TxR", "transmit x receive antennas", .text = &settings->antennas},
        {"stbc", "S", "a space-time code", .text = &settings->stbc},
        {"channel", "C", "awgn (default), rayleigh, quasi-static, ...", .text = &settings->channel},
        {"users", "N", "users who share the channel", .count = &settings->users},
        {"rate", "R", "the code rate of each user", .number = &r->rate, .least = 1e-4, .most = 100},
        {"bits", "B", "or the source bits in a channel use", .number = &r->bits, .least = 1e-4,
         .most = 1000},
        {"esn0", "A[:STEP:B]", "give the capacity, or with a rate the outage, at each Es/N0",
         .text = &r->esn0},
        {"outage", "P", "of the limit on a quasi-static channel (default 1e-3)",
         .number = &settings->outage},
        {"p0", "P", "the probability of 0 in a biased source", .number = &settings->p0},
        {"bicm", NULL, "detect each bit alone, without feedback", .flag = &settings->bicm},
        {"levels", NULL, "list the information in each label bit", .flag = &r->levels},
        {"natural", NULL, "set partitioning in place of Gray labels",
         .flag = &settings->natural_labels},
        {.more = r->output.table},
        {0},
    };
    cli_parse(&(cli_usage){"design capacity [options] --rate R | --bits B | --esn0 A[:STEP:B]",
                           "Gives the least SNR for a rate, or the capacity at an SNR, for the\n"
                           "constellation and for Gaussian symbols.",
                           .options = options},
              argc, argv);
    settings->gaussian = settings->modulation && strcmp(settings->modulation, "gaussian") == 0;
    if (settings->gaussian)
        settings->modulation = NULL;
    if (r->rate && r->bits)
        return cli_fail(CLI_BAD_USAGE, "give either --rate or --bits, not both");
    if (!r->rate && !r->bits && !r->esn0)
        return cli_fail(CLI_BAD_USAGE, "give --rate, --bits or --esn0, such as --rate 1/2");
    if (settings->gaussian && (r->rate || r->levels || settings->bicm))
        return cli_fail(CLI_BAD_USAGE, "Gaussian symbols have no labels: give --bits or --esn0, "
                                       "and none of --rate, --levels and --bicm");
    return design_output_check(&r->output);
}

static int create(request *r)
{
    bxp_error error;
    if (!r->settings.gaussian && !(r->own = bxp_capacity_create(&r->settings, &error))) {
        if (error.status != BXP_ERROR_LIMIT || r->levels || r->settings.bicm)
            return cli_fail_with(&error);
        cli_fail(CLI_OK, "note: %s, so this is for Gaussian symbols", error.message);
    }
    r->settings.gaussian = true;
    if (!(r->gaussian = bxp_capacity_create(&r->settings, &error)))
        return cli_fail_with(&error);
    if (r->rate)
        r->bits = r->rate * bxp_capacity_coded_bits(r->gaussian);
    return CLI_OK;
}

/* Gives the limit for the request's bits if `esn0_db` is NaN. */
static bxp_status find_point(const request *r, bxp_capacity *capacity, double esn0_db,
                             bxp_capacity_point *point, bxp_error *error)
{
    return isnan(esn0_db) ? bxp_capacity_limit(capacity, r->bits, point, sizeof *point, error)
                          : bxp_capacity_at(capacity, esn0_db, point, sizeof *point, error);
}

static int print_point(request *r, double esn0_db)
{
    bxp_error error;
    bxp_capacity_point own, gaussian;
    if ((r->own && find_point(r, r->own, esn0_db, &own, &error)) ||
        find_point(r, r->gaussian, esn0_db, &gaussian, &error))
        return cli_fail_with(&error);
    if (!r->own)
        own = gaussian;
    json_t *row = json_pack("{ss}", "symbols", r->own ? "discrete" : "gaussian");
    design_set(row, "ebn0_db", own.ebn0_db);
    design_set(row, "esn0_db", own.esn0_db);
    design_set(row, "bits", own.bits);
    if (isnan(esn0_db))
        design_set(row, "gaussian_ebn0_db", gaussian.ebn0_db);
    else
        design_set(row, "gaussian_bits", gaussian.bits);
    for (size_t level = 0; r->levels && level < own.level_count; level++) {
        char name[32];
        snprintf(name, sizeof name, "level_%zu", level + 1);
        design_set(row, name, own.levels[level]);
    }
    design_print_row(&r->output, row);
    return CLI_OK;
}

static int print_outage(request *r, double esn0_db)
{
    bxp_error error;
    double own, gaussian;
    if ((r->own && bxp_capacity_outage(r->own, r->bits, esn0_db, &own, &error)) ||
        bxp_capacity_outage(r->gaussian, r->bits, esn0_db, &gaussian, &error))
        return cli_fail_with(&error);
    json_t *row = json_pack("{ss}", "symbols", r->own ? "discrete" : "gaussian");
    design_set(row, "esn0_db", esn0_db);
    design_set(row, "bits", r->bits);
    design_set(row, "outage", r->own ? own : gaussian);
    design_set(row, "gaussian_outage", gaussian);
    design_print_row(&r->output, row);
    return CLI_OK;
}

int design_capacity(int argc, char **argv)
{
    request r = {0};
    sweep snrs = {{NAN}, 1};
    int status = parse(&r, argc, argv);
    if (status == CLI_OK && r.esn0)
        status = sweep_parse(&snrs, "esn0", r.esn0, -50, 150);
    if (status == CLI_OK)
        status = create(&r);
    for (size_t i = 0; status == CLI_OK && i < snrs.count; i++)
        status = (r.esn0 && r.bits ? print_outage : print_point)(&r, snrs.points[i]);
    bxp_capacity_destroy(r.own);
    bxp_capacity_destroy(r.gaussian);
    return status;
}
