#include "sim_plot.h"

#include <math.h>

#include <boxplus/capacity.h>

void sim_plot_add(sim_plot *curves, const bxp_link *link, const sim_point *point)
{
    if (!curves->plot.path || !point->counts.frames)
        return;
    curves->rate = (double)bxp_link_information_bits(link) / (double)bxp_link_coded_bits(link);
    curves->binary = point->binary;
    curves->offset_db = curves->by_esn0 ? point->esn0_db - point->ebn0_db : 0;
    const double x = point->binary ? point->probability : point->ebn0_db + curves->offset_db;
    const bxp_estimate ber = bxp_sim_ber(&point->counts), fer = bxp_sim_fer(&point->counts);
    if (!curves->rows)
        curves->rows = json_array();
    size_t place = json_array_size(curves->rows);
    while (place &&
           json_real_value(json_object_get(json_array_get(curves->rows, place - 1), "x")) > x)
        place--;
    json_array_insert_new(curves->rows, place,
                          json_pack("{sf sf sf sf sf sf sf}", "x", x, "ber", ber.value, "ber_low",
                                    ber.low, "ber_high", ber.high, "fer", fer.value, "fer_low",
                                    fer.low, "fer_high", fer.high));
}

/* The power of ten below all that is drawn. */
static double lowest_decade(const json_t *rows)
{
    double least = 0.1;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        const double ber = json_real_value(json_object_get(row, "ber"));
        least = fmin(least, ber > 0 ? ber : json_real_value(json_object_get(row, "fer_high")));
    }
    return pow(10, floor(log10(least / 3)));
}

static void draw_axes(sim_plot *curves, double limit)
{
    const json_t *first = json_array_get(curves->rows, 0);
    const json_t *last = json_array_get(curves->rows, json_array_size(curves->rows) - 1);
    const double left = fmin(json_real_value(json_object_get(first, "x")), limit);
    const double right = fmax(json_real_value(json_object_get(last, "x")), limit);
    const double margin = fmax((right - left) / 12, curves->binary ? 0.002 : 0.05);
    plot_commands(&curves->plot,
                  "set xlabel '%s'\nset ylabel 'error rate, with its 95%% interval'\n"
                  "set logscale y\nset format y '%%.0e'\nset key below\n"
                  "bottom = %g\nset xrange [%g:%g]\nset yrange [bottom:1.5]\n",
                  curves->binary    ? "probability"
                  : curves->by_esn0 ? "Es/N0 (dB)"
                                    : "Eb/N0 (dB)",
                  lowest_decade(curves->rows), left - margin, right + margin);
}

int sim_plot_finish(sim_plot *curves, const bxp_sim_settings *settings, int status)
{
    static const char *const fields[] = {"x",   "ber",     "ber_low",  "ber_high",
                                         "fer", "fer_low", "fer_high", NULL};
    plot *p = &curves->plot;
    if (!curves->rows) {
        plot_finish(p, CLI_DATA_LOST); /* nothing was counted, so there is nothing to draw */
        return status;
    }
    double limit = NAN;
    if (!curves->binary)
        bxp_link_limit(settings->link, settings->channel, curves->rate, &limit, NULL);
    limit += curves->offset_db;
    plot_data(p, "rates", curves->rows, fields);
    plot_start(p, 1, settings->link, settings->channel, NULL);
    draw_axes(curves, limit);
    plot_commands(
        p, "seen(rate) = rate > 0 ? rate : NaN\nabove(rate) = rate > bottom ? rate : bottom\n"
           "plot $rates using 1:(seen($2)):(above($3)):4 with yerrorlines linetype 1 title 'BER', "
           "$rates using 1:(seen($5)):(above($6)):7 with yerrorlines linetype 2 title 'FER', "
           "$rates using 1:($5 > 0 ? NaN : $7) with points linetype 2 pointtype 10 pointsize 1.5 "
           "title 'no errors: FER below'");
    if (isfinite(limit))
        plot_commands(p,
                      ", '+' using (%g):($0 > 0 ? 1.5 : bottom) every ::0::1 with lines linetype 3 "
                      "dashtype 2 title 'limit, %.2f dB'",
                      limit, limit);
    plot_commands(p, "\n");
    json_decref(curves->rows);
    return plot_finish(p, status);
}
