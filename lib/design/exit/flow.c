/* Information flowing round an ensemble and its detector. Variances add at a variable. At a check
 * the same goes for dual variances, which are those of messages whose information is the loss. */
#include <math.h>

#include "core/sized.h"
#include "design/exit/exit.h"

static const double STALLED = 2e-6; /* the relative gain of an iteration */

typedef struct flow {
    bxp_exit *analysis;
    const bxp_ensemble *ensemble;
    const bxp_detector_curve *curve;
    double to_variables[BXP_MAX_EDGE_TYPES]; /* variances */
    double to_checks[BXP_MAX_EDGE_TYPES];    /* dual variances */
    unsigned iterations, passes;
    bxp_exit_step step;
} flow;

static double sum_of_inputs(const flow *f, const bxp_node_class *class, const double *inputs)
{
    double sum = 0;
    for (uint32_t type = 0; type < f->ensemble->edge_types; type++)
        sum += class->degree[type] * inputs[type];
    return sum;
}

/* What a variable knows of one of its copies, apart from the detector's word on that copy. */
static double prior_of(const flow *f, size_t index)
{
    const bxp_node_class *class = &f->ensemble->variables.classes[index];
    const double copies = (class->copies - 1.0) * f->analysis->detected[index];
    return bxp_look_up(f->analysis->j.information,
                       copies + sum_of_inputs(f, class, f->to_variables));
}

static double mean_prior(const flow *f)
{
    const bxp_node_side *variables = &f->ensemble->variables;
    double mean = 0;
    for (size_t i = 0; i < variables->count; i++)
        mean += variables->classes[i].count * variables->classes[i].copies * prior_of(f, i);
    return mean;
}

static void run_detector(flow *f)
{
    const bxp_node_side *variables = &f->ensemble->variables;
    bxp_exit *analysis = f->analysis;
    f->step.to_detector = mean_prior(f);
    f->step.to_decoder = 0;
    for (size_t i = 0; i < variables->count; i++) {
        const double output =
            bxp_curve_at(f->curve, analysis->grouped ? prior_of(f, i) : f->step.to_detector);
        analysis->detected[i] = bxp_variance_of_information(&analysis->j, output);
        f->step.to_decoder += variables->classes[i].count * variables->classes[i].copies * output;
    }
    f->passes++;
}

/* Gives the mean information on all the edges, and the mean loss on each type. */
static double run_side(const flow *f, const bxp_node_side *side, const double *inputs,
                       const double *loss_table, double *losses)
{
    const uint32_t types = f->ensemble->edge_types;
    for (size_t i = 0; i < side->count; i++) {
        const bxp_node_class *class = &side->classes[i];
        const double sum = sum_of_inputs(f, class, inputs) +
                           (class->copies ? class->copies * f->analysis->detected[i] : 0);
        for (uint32_t type = 0; type < types; type++)
            if (class->degree[type])
                losses[type] += class->count * class->degree[type] *
                                bxp_look_up(loss_table, sum - inputs[type]);
    }
    double loss = 0, edges = 0;
    for (uint32_t type = 0; type < types; type++) {
        loss += losses[type];
        edges += side->edges[type];
        losses[type] /= side->edges[type];
    }
    return 1 - loss / edges;
}

static void run_variables(flow *f)
{
    const bxp_j_tables *j = &f->analysis->j;
    double losses[BXP_MAX_EDGE_TYPES] = {0};
    f->step.to_checks = run_side(f, &f->ensemble->variables, f->to_variables, j->loss, losses);
    for (uint32_t type = 0; type < f->ensemble->edge_types; type++)
        f->to_checks[type] = bxp_variance_of_information(j, losses[type]);
}

/* Tells whether any type of edge has gained. */
static bool run_checks(flow *f)
{
    const bxp_j_tables *j = &f->analysis->j;
    double losses[BXP_MAX_EDGE_TYPES] = {0};
    f->step.to_variables = run_side(f, &f->ensemble->checks, f->to_checks, j->information, losses);
    bool gained = false;
    for (uint32_t type = 0; type < f->ensemble->edge_types; type++) {
        const double variance = bxp_variance_of_loss(j, losses[type]);
        gained |= variance > f->to_variables[type] * (1 + STALLED) + 1e-12;
        f->to_variables[type] = variance;
    }
    return gained;
}

/* The mean of a table over the posteriors of the information bits. */
static double posterior_mean(const flow *f, const double *table)
{
    const bxp_node_side *variables = &f->ensemble->variables;
    double sum = 0, count = 0;
    for (size_t i = 0; i < variables->count; i++) {
        const bxp_node_class *class = &variables->classes[i];
        if (!class->information)
            continue;
        sum += class->count * bxp_look_up(table, class->copies * f->analysis->detected[i] +
                                                     sum_of_inputs(f, class, f->to_variables));
        count += class->count;
    }
    return sum / count;
}

/* Without a curve, the decoder runs alone on this input. */
static flow start_flow(bxp_exit *analysis, const bxp_ensemble *ensemble,
                       const bxp_detector_curve *curve, double input)
{
    for (size_t i = 0; i < ensemble->variables.count; i++)
        analysis->detected[i] = bxp_variance_of_information(&analysis->j, input);
    return (flow){analysis, ensemble, .curve = curve};
}

/* One iteration. False once decoding has succeeded or stalled. */
static bool advance(flow *f)
{
    const bxp_exit *analysis = f->analysis;
    const bool loops = analysis->period && (!analysis->passes || f->passes < analysis->passes);
    const bool detects = !f->iterations || (loops && f->iterations % analysis->period == 0);
    if (detects)
        run_detector(f);
    run_variables(f);
    const bool gained = run_checks(f);
    f->iterations++;
    f->step.ber = posterior_mean(f, analysis->j.ber);
    return f->step.ber > analysis->ber && (gained || (loops && !detects));
}

bool bxp_exit_decodes(bxp_exit *analysis, const bxp_ensemble *ensemble, double snr_db,
                      unsigned iterations)
{
    const bxp_detector_curve curve = bxp_surface_curve(&analysis->surface, snr_db);
    flow f = start_flow(analysis, ensemble, &curve, 0);
    while (advance(&f) && f.iterations < iterations)
        continue;
    return f.step.ber <= analysis->ber;
}

size_t bxp_exit_follow(bxp_exit *analysis, const bxp_ensemble *ensemble,
                       const bxp_detector_curve *curve, bxp_exit_step *steps, size_t size,
                       size_t room)
{
    flow f = start_flow(analysis, ensemble, curve, 0);
    for (bool going = true; going && f.iterations < room;) {
        going = advance(&f);
        f.step.posterior = posterior_mean(&f, analysis->j.information);
        bxp_give_results((char *)steps + (f.iterations - 1) * size, size, &f.step, sizeof f.step);
    }
    return f.iterations;
}

void bxp_exit_respond(bxp_exit *analysis, const bxp_ensemble *ensemble,
                      const bxp_detector_curve *curve, bxp_exit_point *point)
{
    flow f = start_flow(analysis, ensemble, NULL, point->input);
    do
        run_variables(&f);
    while (run_checks(&f) && ++f.iterations < BXP_ENDLESS_ITERATIONS);
    point->decoder = mean_prior(&f);

    point->variables = point->checks = NAN;
    if (ensemble->edge_types != 1)
        return;
    f = start_flow(analysis, ensemble, curve, 0);
    f.to_variables[0] = bxp_variance_of_information(&analysis->j, point->input);
    run_detector(&f);
    run_variables(&f);
    point->variables = f.step.to_checks;
    f.to_checks[0] = bxp_variance_of_loss(&analysis->j, point->input);
    run_checks(&f);
    point->checks = f.step.to_variables;
}
