#include "design/chart.h"

#include <stdlib.h>

enum { MOST_DRAWN_STEPS = 400 }; /* more only blacken the tunnel */

int chart_find_curves(chart *c, bxp_exit *analysis, const bxp_ensemble *ensemble, size_t count)
{
    bxp_exit_point *points = calloc(count, sizeof *points);
    if (!points)
        return cli_fail(CLI_FAILED, "out of memory");
    bxp_error error;
    const bool failed =
        bxp_exit_chart(analysis, ensemble, c->ebn0_db, points, sizeof *points, count, &error);
    c->curves = json_array();
    for (size_t i = 0; !failed && i < count; i++) {
        json_t *row = json_object();
        design_set(row, "input", points[i].input);
        design_set(row, "detector", points[i].detector);
        design_set(row, "decoder", points[i].decoder);
        design_set(row, "variables", points[i].variables);
        design_set(row, "checks", points[i].checks);
        json_array_append_new(c->curves, row);
    }
    free(points);
    return failed ? cli_fail_with(&error) : CLI_OK;
}

int chart_find_steps(chart *c, bxp_exit *analysis, const bxp_ensemble *ensemble, size_t count)
{
    bxp_exit_step *steps = calloc(count, sizeof *steps);
    if (!steps)
        return cli_fail(CLI_FAILED, "out of memory");
    bxp_error error;
    const bool failed =
        bxp_exit_trace(analysis, ensemble, c->ebn0_db, steps, sizeof *steps, &count, &error);
    c->steps = json_array();
    for (size_t i = 0; !failed && i < count; i++) {
        const bxp_ber_range range = bxp_ber_of_information(steps[i].posterior);
        json_t *row = json_pack("{sI}", "iteration", (json_int_t)i + 1);
        design_set(row, "to_detector", steps[i].to_detector);
        design_set(row, "to_decoder", steps[i].to_decoder);
        design_set(row, "to_checks", steps[i].to_checks);
        design_set(row, "to_variables", steps[i].to_variables);
        design_set(row, "ber", steps[i].ber);
        design_set(row, "ber_least", range.least);
        design_set(row, "ber_most", range.most);
        json_array_append_new(c->steps, row);
    }
    free(steps);
    return failed ? cli_fail_with(&error) : CLI_OK;
}

void chart_add_step(chart *c, double to_checks, double to_variables, double ber)
{
    json_t *row = json_pack("{sI}", "iteration", (json_int_t)json_array_size(c->steps) + 1);
    design_set(row, "to_checks", to_checks);
    design_set(row, "to_variables", to_variables);
    design_set(row, "ber", ber);
    json_array_append_new(c->steps, row);
}

void chart_release(chart *c)
{
    json_decref(c->curves);
    json_decref(c->steps);
}

void chart_print(design_output *output, const json_t *rows)
{
    for (size_t i = 0; i < json_array_size(rows); i++)
        design_print_row(output, json_incref(json_array_get(rows, i)));
}

static double field(const json_t *rows, size_t index, const char *name)
{
    return json_number_value(json_object_get(json_array_get(rows, index), name));
}

static bool has_curve(const chart *c, const char *name)
{
    return json_is_number(json_object_get(json_array_get(c->curves, 0), name));
}

/* The corners of the trajectory on the upper curve. Checks answer within the same iteration, so
 * `lag` takes their output from the one before. */
static void add_corners(const chart *c, plot *p, const char *across, const char *up, size_t lag)
{
    const size_t count = json_array_size(c->steps), stride = count / MOST_DRAWN_STEPS + 1;
    plot_commands(p, "$corners << END\n0 0\n");
    for (size_t i = 0; i < count; i += stride)
        plot_commands(p, "%.5f %.5f\n", i < lag ? 0 : field(c->steps, i - lag, across),
                      field(c->steps, i, up));
    plot_commands(p, "END\n");
}

static void draw_panel(const chart *c, plot *p, const char *upper, const char *lower)
{
    plot_commands(p,
                  "set xlabel 'information from the %s'\nset ylabel 'information to the %s'\n"
                  "plot $corners with steps linetype 3 title 'trajectory'",
                  lower, lower);
    if (has_curve(c, upper))
        plot_commands(p,
                      ", $%s using 1:2 with lines linetype 1 title '%s', "
                      "$%s using 3:1 with lines linetype 2 title '%s'",
                      upper, upper, upper, lower);
    plot_commands(p, "\n");
}

void chart_draw(const chart *c, plot *p, const bxp_link_settings *link, const char *channel)
{
    const bool has_detector = has_curve(c, "detector");
    char remark[64];
    snprintf(remark, sizeof remark, "%s = %.2f dB", c->by_esn0 ? "Es/N0" : "Eb/N0", c->ebn0_db);
    plot_data(p, "detector", c->curves, (const char *[]){"input", "detector", "decoder", NULL});
    plot_data(p, "variables", c->curves, (const char *[]){"input", "variables", "checks", NULL});
    plot_start(p, 1 + has_detector, link, channel, remark);
    plot_commands(p, "set xrange [0:1]\nset yrange [0:1]\nset key bottom right\n");
    if (has_detector) {
        add_corners(c, p, "to_detector", "to_decoder", 0);
        draw_panel(c, p, "detector", "decoder");
    }
    add_corners(c, p, "to_variables", "to_checks", 1);
    draw_panel(c, p, "variables", "checks");
}
