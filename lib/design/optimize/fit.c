/* Curve fitting by linear programmes.
 *
 * The chart is cut into cells, and the tunnel's width in a cell is the speed at which decoding
 * crosses it. Each programme moves the variables' and the checks' degrees together, within a trust
 * region, to the least SNR at which the crossing times add up to the iterations allowed.
 *
 * The Gaussian model is wrong by tenths of a dB for very irregular codes, and a search seeks out
 * its errors. So a second round corrects it, cell by cell, by density evolution.
 */
#include <math.h>

#include "design/j.h"
#include "design/optimize/shape.h"
#include "design/programme.h"
#include "design/solve.h"

enum { CHART_CELLS = 44, CELLS = CHART_CELLS + 1, MOST_LOSSES = 400 };
enum { GAUSSIAN_STEPS = 40, JOINT_STEPS = 60, STEPS_PER_SURVEY = 6 };

static const double LEAST_MARGIN_DB = 0.08, MOST_MARGIN_DB = 8;
static const double LEAST_GAIN_DB = 0.004; /* of a dozen steps */
static const double NUDGE = 1e-4;          /* of a finite difference */

typedef struct fit {
    bxp_code_search *search;
    const bxp_exit *analysis;
    const bxp_shape *shape;
    /* Of the messages from the checks: the loss in a cell, and the fall of its logarithm across. */
    double loss[CHART_CELLS], width[CHART_CELLS];
    bool corrects;
    double margin_db; /* above the SNR needed, so that density evolution is quick */
    /* How much further than in the Gaussian model that logarithm falls in an iteration, and how
     * this grows with each term of the shape. */
    double correction[CHART_CELLS], correction_slopes[BXP_SHAPE_MAX_TERMS][CHART_CELLS];
} fit;

static void lay_out_cells(fit *f)
{
    const double last_sigma = bxp_j_loss_inverse(sqrt(f->analysis->ber));
    double edge = 0;
    for (size_t cell = 0; cell < CHART_CELLS; cell++) {
        const double next = -log(bxp_j_loss(last_sigma * pow((cell + 1.0) / CHART_CELLS, 1.4)));
        f->loss[cell] = exp(-(edge + next) / 2);
        f->width[cell] = next - edge;
        edge = next;
    }
}

/* The checks' loss after an iteration, from the variances that the decoder has and that the
 * detector has been told of. */
static double next_loss(const fit *f, const bxp_detector_curve *curve, double variance, double told)
{
    const bxp_shape *shape = f->shape;
    const bxp_j_tables *j = &f->analysis->j;
    double prior = 0, loss = 0, edges = 0;
    for (size_t i = 0; i < shape->first_check; i++)
        prior += shape->nodes[i] * bxp_look_up(j->information, shape->degree[i] * told);
    double detected = bxp_variance_of_information(j, bxp_curve_at(curve, prior));
    for (size_t i = 0; i < shape->first_check; i++) {
        const double degree = shape->degree[i];
        if (f->analysis->grouped)
            detected = bxp_variance_of_information(
                j, bxp_curve_at(curve, bxp_look_up(j->information, degree * told)));
        loss += shape->nodes[i] * degree * bxp_look_up(j->loss, (degree - 1) * variance + detected);
        edges += shape->nodes[i] * degree;
    }
    const double dual = bxp_variance_of_information(j, loss / edges);
    loss = edges = 0;
    for (size_t i = shape->first_check; i < shape->count; i++) {
        const double degree = shape->degree[i];
        loss += shape->nodes[i] * degree * bxp_look_up(j->information, (degree - 1) * dual);
        edges += shape->nodes[i] * degree;
    }
    return loss / edges;
}

/* In a narrow tunnel an iteration passes on all of the last one's gain. The share of it that goes
 * through the detector waits for the next pass, so the gain dies away in between. */
static double speed_in_cell(const fit *f, const bxp_detector_curve *curve, size_t cell)
{
    const double loss = f->loss[cell], period = f->analysis->period, stride = 0.02;
    const double variance = bxp_variance_of_loss(&f->analysis->j, loss);
    const double next = next_loss(f, curve, variance, variance);
    const double speed = (log(loss / next) + f->correction[cell]) / f->width[cell];
    if (period <= 1)
        return speed;
    const double ahead = bxp_variance_of_loss(&f->analysis->j, loss * exp(-stride));
    const double slope = log(next / next_loss(f, curve, variance, ahead)) / stride;
    const double share = fmin(fmax(slope, 1e-6), 1);
    return speed * (1 - pow(1 - share, period)) / (share * period);
}

/* The last errors die out at the rate that the stability condition gives. */
static double speed_at_end(const bxp_shape *shape, const bxp_detector_curve *curve)
{
    double edges = 0, pairs = 0;
    for (size_t i = shape->first_check; i < shape->count; i++) {
        edges += shape->nodes[i] * shape->degree[i];
        pairs += shape->nodes[i] * shape->degree[i] * (shape->degree[i] - 1);
    }
    return 1 - curve->bhattacharyya * 2 * shape->nodes[0] * pairs / (edges * edges);
}

/* In cells for each iteration. */
static void find_speeds(const fit *f, const bxp_detector_curve *curve, double *speeds)
{
    for (size_t cell = 0; cell < CHART_CELLS; cell++)
        speeds[cell] = speed_in_cell(f, curve, cell);
    speeds[CHART_CELLS] = speed_at_end(f->shape, curve);
}

static double spare_iterations(void *context, double snr_db)
{
    const fit *f = context;
    const bxp_detector_curve curve = bxp_surface_curve(&f->search->analysis->surface, snr_db);
    double speeds[CELLS], time = 0, slowest = INFINITY;
    find_speeds(f, &curve, speeds);
    for (size_t cell = 0; cell < CELLS; cell++) {
        time += 1 / speeds[cell];
        slowest = fmin(slowest, speeds[cell]);
    }
    return f->search->iterations * (slowest > 0 ? 1 / time : slowest) - 1;
}

static double needed_snr(fit *f, const bxp_shape *shape, double guess_db, double most_db)
{
    f->shape = shape;
    const bxp_interval range = {guess_db, 0.1, BXP_LEAST_SNR_DB, most_db, 1e-6};
    return bxp_find_root(spare_iterations, f, range);
}

static double shortfall(const fit *f, const bxp_detector_curve *curve, const double *losses)
{
    const double variance = bxp_variance_of_loss(&f->analysis->j, losses[0]);
    return log(next_loss(f, curve, variance, variance) / losses[1]);
}

/* False if decoding does not get through at this SNR. */
static bool find_correction(fit *f, const bxp_shape *shape, double snr_db, double *correction)
{
    bxp_exit *analysis = f->search->analysis;
    const bxp_degrees degrees = bxp_shape_degrees(shape);
    bxp_ensemble *ensemble = bxp_ensemble_of_degrees(&degrees, NULL);
    double losses[MOST_LOSSES];
    const size_t count = ensemble ? bxp_joint_losses(analysis, ensemble, snr_db,
                                                     f->loss[CHART_CELLS - 1], losses, MOST_LOSSES)
                                  : 0;
    bxp_ensemble_destroy(ensemble);
    if (count < 3)
        return false;
    const bxp_detector_curve curve = bxp_surface_curve(&analysis->surface, snr_db);
    f->shape = shape;
    for (size_t cell = 0, i = 0; cell < CHART_CELLS; cell++) {
        while (i + 3 < count && losses[i + 1] > f->loss[cell])
            i++;
        const double share =
            fmin(log(losses[i] / f->loss[cell]) / log(losses[i] / losses[i + 1]), 1);
        correction[cell] = (1 - share) * shortfall(f, &curve, &losses[i]) +
                           share * shortfall(f, &curve, &losses[i + 1]);
    }
    return true;
}

/* Widens the margin until the correction can be found. */
static bool correct(fit *f, const bxp_shape *shape, double snr_db)
{
    f->margin_db = LEAST_MARGIN_DB;
    while (f->margin_db < MOST_MARGIN_DB &&
           !find_correction(f, shape, snr_db + f->margin_db, f->correction))
        f->margin_db *= 1.5;
    return f->margin_db < MOST_MARGIN_DB;
}

static void survey_corrections(fit *f, bxp_shape shape, double snr_db)
{
    for (size_t term = 0; term < shape.count; term++) {
        const double nudge = 10 * NUDGE / shape.degree[term];
        double nudged[CHART_CELLS];
        shape.nodes[term] += nudge;
        const bool found = find_correction(f, &shape, snr_db + f->margin_db, nudged);
        shape.nodes[term] -= nudge;
        for (size_t cell = 0; found && cell < CHART_CELLS; cell++)
            f->correction_slopes[term][cell] = (nudged[cell] - f->correction[cell]) / nudge;
    }
    f->shape = NULL;
}

/* The speeds, and how much each grows in proportion with each term of the shape, then the SNR. */
typedef struct slopes {
    double speeds[CELLS];
    double of[CELLS][BXP_SHAPE_MAX_TERMS + 1];
} slopes;

static void find_slopes(const fit *f, const bxp_shape *shape, double snr_db, slopes *s)
{
    bxp_surface *surface = &f->search->analysis->surface;
    bxp_detector_curve curve = bxp_surface_curve(surface, snr_db);
    fit moved = *f;
    moved.shape = shape;
    find_speeds(&moved, &curve, s->speeds);
    for (size_t term = 0; term <= shape->count; term++) {
        const bool is_snr = term == shape->count;
        const double nudge = is_snr ? -10 * NUDGE : NUDGE / shape->degree[term];
        bxp_shape nudged = *shape;
        if (is_snr)
            curve = bxp_surface_curve(surface, snr_db + nudge);
        else
            nudged.nodes[term] += nudge;
        for (size_t cell = 0; cell < CHART_CELLS; cell++)
            moved.correction[cell] =
                f->correction[cell] + (is_snr ? 0 : nudge * f->correction_slopes[term][cell]);
        moved.shape = &nudged;
        double speeds[CELLS];
        find_speeds(&moved, &curve, speeds);
        for (size_t cell = 0; cell < CELLS; cell++)
            s->of[cell][term] = (speeds[cell] / s->speeds[cell] - 1) / nudge;
    }
}

/* The columns are the changes of the terms and of the SNR, and then for each cell its speed and
 * its time, both over what they are now. Tangents keep the time above 1 over the speed. */
static void add_cells(bxp_programme *programme, const slopes *s, size_t changes, double iterations)
{
    static const double tangents[] = {0.4, 0.65, 0.87, 1, 1.15, 1.5, 2.5};
    double times[BXP_PROGRAMME_MAX_COLUMNS] = {0};
    for (size_t cell = 0; cell < CELLS; cell++) {
        const size_t speed = changes + 2 * cell, time = speed + 1;
        double row[BXP_PROGRAMME_MAX_COLUMNS] = {0};
        bxp_programme_set_column(programme, speed, 0.3, INFINITY, 0);
        memcpy(row, s->of[cell], changes * sizeof *row);
        row[speed] = -1;
        bxp_programme_add_row(programme, row, -1, -1);
        memset(row, 0, sizeof row);
        row[time] = 1;
        for (size_t i = 0; i < BXP_COUNT_OF(tangents); i++) {
            row[speed] = 1 / (tangents[i] * tangents[i]);
            bxp_programme_add_row(programme, row, 2 / tangents[i], INFINITY);
        }
        times[time] = 1 / (s->speeds[cell] * iterations);
    }
    bxp_programme_add_row(programme, times, -INFINITY, 1);
}

/* The numbers of variables and of checks stay, and both sides gain the same number of edges. */
static void add_balances(bxp_programme *programme, const bxp_shape *shape)
{
    double rows[3][BXP_PROGRAMME_MAX_COLUMNS] = {0};
    for (size_t i = 0; i < shape->count; i++) {
        const bool is_check = i >= shape->first_check;
        rows[is_check][i] = 1;
        rows[2][i] = is_check ? -(double)shape->degree[i] : shape->degree[i];
    }
    for (size_t i = 0; i < BXP_COUNT_OF(rows); i++)
        bxp_programme_add_row(programme, rows[i], 0, 0);
}

/* No degree gains or loses more edges for each bit than `reach`. */
static bool improve(bxp_shape *shape, const slopes *s, double reach, double iterations)
{
    bxp_programme programme;
    bxp_programme_start(&programme, shape->count + 1 + (size_t)2 * CELLS);
    for (size_t i = 0; i < shape->count; i++) {
        const double most = reach / shape->degree[i];
        const double room = i == 0 ? fmax(shape->most_degree_2 - shape->nodes[0], 0) : INFINITY;
        bxp_programme_set_column(&programme, i, -fmin(most, shape->nodes[i]), fmin(most, room), 0);
    }
    bxp_programme_set_column(&programme, shape->count, -1, 1, 1);
    add_balances(&programme, shape);
    add_cells(&programme, s, shape->count + 1, iterations);
    double changes[BXP_PROGRAMME_MAX_COLUMNS];
    if (!bxp_programme_solve(&programme, changes))
        return false;
    for (size_t i = 0; i < shape->count; i++)
        shape->nodes[i] = fmax(shape->nodes[i] + changes[i], 0);
    return true;
}

/* Gives the SNR that the shape needs after one programme, or INFINITY if that is no lower. */
static double take_step(fit *f, bxp_shape *shape, double snr_db, double reach)
{
    slopes s;
    find_slopes(f, shape, snr_db, &s);
    bxp_shape next = *shape;
    fit after = *f;
    if (!improve(&next, &s, reach, f->search->iterations) ||
        (f->corrects && !correct(&after, &next, snr_db)))
        return INFINITY;
    const double next_db = needed_snr(&after, &next, snr_db, snr_db);
    if (!(next_db < snr_db - 1e-5))
        return INFINITY;
    *f = after;
    *shape = next;
    f->shape = shape;
    return next_db;
}

static double descend(fit *f, bxp_shape *shape, double snr_db, int first_step, int steps)
{
    double reach = 0.1, earlier_db = INFINITY;
    for (int step = 0; step < steps && reach > 1e-3 && isfinite(snr_db); step++) {
        bxp_shape_adopt(shape, f->search, snr_db);
        if (step % (2 * STEPS_PER_SURVEY) == 1) {
            if (earlier_db - snr_db < LEAST_GAIN_DB)
                break;
            earlier_db = snr_db;
        }
        if (!bxp_code_search_goes_on(f->search,
                                     (first_step + step + 0.0) / (GAUSSIAN_STEPS + JOINT_STEPS)))
            break;
        if (f->corrects && step % STEPS_PER_SURVEY == 0 && correct(f, shape, snr_db)) {
            survey_corrections(f, *shape, snr_db);
            snr_db = needed_snr(f, shape, snr_db, BXP_MOST_SNR_DB);
        }
        const double next_db = take_step(f, shape, snr_db, reach);
        reach = next_db < snr_db ? fmin(1.4 * reach, 0.3) : reach / 2;
        snr_db = fmin(snr_db, next_db);
    }
    return snr_db;
}

void bxp_shape_fit(bxp_shape *shape, bxp_code_search *search)
{
    fit f = {search, .analysis = search->analysis};
    lay_out_cells(&f);
    double snr_db = needed_snr(&f, shape, search->guess_db + 1, BXP_MOST_SNR_DB);
    snr_db = descend(&f, shape, snr_db, 0, GAUSSIAN_STEPS);
    f.corrects = !f.analysis->grouped;
    snr_db = descend(&f, shape, snr_db, GAUSSIAN_STEPS, JOINT_STEPS);
    bxp_shape_adopt(shape, search, snr_db);
}
