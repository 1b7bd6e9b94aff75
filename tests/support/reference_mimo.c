#include "support/reference_mimo.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/testing.h"

enum { MAX_DEPTH = 32 }; /* real rows, for the filter */

typedef struct hypothesis {
    uint32_t bits; /* the first is the most significant */
    double distance, rank;
} hypothesis;

static double complex widen(bxp_cf32 z)
{
    return z.re + I * z.im;
}

double complex reference_response(const bxp_mimo_model *model, const bxp_cf32 *matrix, size_t row,
                                  const double complex *symbols)
{
    double complex sum = 0;
    for (size_t q = 0, at = row * model->streams; q < model->streams; q++, at++)
        sum += model->widely_linear ? widen(matrix[2 * at]) * creal(symbols[q]) +
                                          widen(matrix[2 * at + 1]) * cimag(symbols[q])
                                    : widen(matrix[at]) * symbols[q];
    return sum;
}

static void map_bits(const bxp_mimo_model *model, uint32_t bits, double complex *symbols)
{
    const unsigned width = model->constellation->bits;
    for (size_t q = model->streams; q-- > 0; bits >>= width)
        symbols[q] = widen(model->constellation->points[bits & ((1U << width) - 1)]);
}

/* -ln P(bits) up to a constant, leaving out bit `skipped`. */
static double prior_cost(const float *priors, uint32_t bits, int count, int skipped)
{
    double cost = 0;
    for (int i = 0; priors && i < count; i++)
        if (i != skipped)
            cost += fmax(0, bits >> (count - 1 - i) & 1 ? priors[i] : -priors[i]);
    return cost;
}

static double soft_min(double a, double b)
{
    return isinf(a) ? b : fmin(a, b) - log1p(exp(-fabs(a - b)));
}

static int by_rank(const void *a, const void *b)
{
    const double first = ((const hypothesis *)a)->rank, second = ((const hypothesis *)b)->rank;
    return (first > second) - (first < second);
}

/* Moves the best `size` of `count` to the front, and says how many there are. */
static size_t keep_best(hypothesis *all, size_t count, size_t size, reference_result *result)
{
    if (size >= count)
        return count;
    qsort(all, count, sizeof *all, by_rank);
    result->margin = fmin(result->margin, all[size].rank - all[size - 1].rank);
    return size;
}

static void sum_moments(const reference_vector *vector, const hypothesis *list, size_t size,
                        int bits, reference_result *result)
{
    const size_t width = 2 * vector->model->streams;
    double total = INFINITY;
    for (size_t i = 0; i < size; i++)
        total =
            soft_min(total, list[i].distance + prior_cost(vector->priors, list[i].bits, bits, -1));
    for (size_t i = 0; i < size; i++) {
        double complex symbols[BXP_MIMO_MAX_STREAMS];
        map_bits(vector->model, list[i].bits, symbols);
        const double *x = (const double *)symbols;
        const double chance =
            exp(total - list[i].distance - prior_cost(vector->priors, list[i].bits, bits, -1));
        for (size_t p = 0; p < width; p++) {
            result->means[p] += chance * x[p];
            for (size_t q = 0; q < width; q++)
                result->products[p * width + q] += chance * x[p] * x[q];
        }
    }
}

static hypothesis *list_all(const reference_vector *vector, int bits, bool rank_by_priors)
{
    hypothesis *all = testing_allocate((size_t)1 << bits, sizeof *all);
    for (uint32_t i = 0; i < 1U << bits; i++) {
        double complex symbols[BXP_MIMO_MAX_STREAMS];
        map_bits(vector->model, i, symbols);
        all[i].bits = i;
        for (size_t row = 0; row < vector->model->rows; row++) {
            const double complex error =
                widen(vector->samples[row]) -
                reference_response(vector->model, vector->matrix, row, symbols);
            all[i].distance += creal(error * conj(error)) / vector->n0;
        }
        all[i].rank =
            all[i].distance + (rank_by_priors ? prior_cost(vector->priors, i, bits, -1) : 0);
    }
    return all;
}

/* From the first `size` entries, or with `list_size` below that, from the best of each side. */
static void sum_llrs(const reference_vector *vector, const hypothesis *all, size_t size,
                     size_t list_size, bool exact, double clip, reference_result *result)
{
    const int bits = (int)(vector->model->streams * vector->model->constellation->bits);
    hypothesis *side = testing_allocate(size, sizeof *side);
    for (int bit = 0; bit < bits; bit++) {
        double costs[2] = {INFINITY, INFINITY};
        for (unsigned value = 0; value < 2; value++) {
            size_t found = 0;
            for (size_t i = 0; i < size; i++)
                if ((all[i].bits >> (bits - 1 - bit) & 1) == value)
                    side[found++].rank =
                        all[i].distance + prior_cost(vector->priors, all[i].bits, bits, bit);
            found = keep_best(side, found, list_size, result);
            for (size_t i = 0; i < found; i++)
                costs[value] = (exact ? soft_min : fmin)(costs[value], side[i].rank);
        }
        result->llrs[bit] = fmax(-clip, fmin(clip, costs[1] - costs[0]));
    }
    free(side);
}

reference_result reference_enumerate(const reference_vector *vector, const char *name,
                                     size_t list_size, double clip)
{
    const int bits = (int)(vector->model->streams * vector->model->constellation->bits);
    const bool exact = strcmp(name, "max-log") != 0, list_a_side = strcmp(name, "ext-lsd") == 0;
    const size_t count = (size_t)1 << bits;
    reference_result result = {.margin = INFINITY};
    hypothesis *all = list_all(vector, bits, strcmp(name, "ml-lsd") != 0);
    const size_t size = keep_best(all, count, list_size, &result);
    sum_moments(vector, all, size, bits, &result);
    sum_llrs(vector, all, list_a_side ? count : size, list_size, exact, clip, &result);
    free(all);
    return result;
}

/* Solves a positive definite system whose right side is column `size`. */
static void solve(double system[][MAX_DEPTH + 1], size_t size, double *solution)
{
    for (size_t pivot = 0; pivot < size; pivot++)
        for (size_t row = 0; row < size; row++) {
            const double share = row == pivot ? 0 : system[row][pivot] / system[pivot][pivot];
            for (size_t column = pivot; column <= size; column++)
                system[row][column] -= share * system[pivot][column];
        }
    for (size_t row = 0; row < size; row++)
        solution[row] = system[row][size] / system[row][row];
}

/* The real model: for each axis its column, and its prior mean and variance. */
typedef struct real_model {
    double columns[2 * BXP_MIMO_MAX_STREAMS][MAX_DEPTH];
    double means[2 * BXP_MIMO_MAX_STREAMS], variances[2 * BXP_MIMO_MAX_STREAMS];
} real_model;

/* A complex symbol is taken as circular, which makes this the usual complex filter. */
static void describe_stream(const reference_vector *vector, size_t stream, real_model *real)
{
    const bxp_constellation *constellation = vector->model->constellation;
    const int bits = (int)constellation->bits;
    const float *priors = vector->priors ? vector->priors + stream * bits : NULL;
    double complex mean = 0;
    double energy = 0, total = 0;
    for (uint32_t label = 0; label < 1U << bits; label++) {
        const double complex point = widen(constellation->points[label]);
        const double chance = exp(-prior_cost(priors, label, bits, -1));
        total += chance, mean += chance * point, energy += chance * creal(point * conj(point));
    }
    mean /= total;
    const double variance = energy / total - creal(mean * conj(mean));
    for (size_t part = 0; part < 2; part++) {
        double complex unit[BXP_MIMO_MAX_STREAMS] = {0};
        unit[stream] = part ? I : 1;
        const size_t axis = 2 * stream + part;
        real->means[axis] = part ? cimag(mean) : creal(mean);
        real->variances[axis] = bits > 1 ? variance / 2 : part ? 0 : variance;
        for (size_t row = 0; row < vector->model->rows; row++) {
            const double complex gain =
                reference_response(vector->model, vector->matrix, row, unit);
            real->columns[axis][2 * row] = creal(gain);
            real->columns[axis][2 * row + 1] = cimag(gain);
        }
    }
}

/* Cancels the other axes and whitens what is left of them: the cost is weight x^2 - 2 matched x. */
static void filter_axis(const reference_vector *vector, const real_model *real, size_t axis,
                        double *weight, double *matched)
{
    const size_t depth = 2 * vector->model->rows;
    double system[MAX_DEPTH][MAX_DEPTH + 1] = {{0}}, rest[MAX_DEPTH], filter[MAX_DEPTH];
    for (size_t i = 0; i < depth; i++) {
        rest[i] = ((const float *)vector->samples)[i];
        system[i][i] = vector->n0 / 2;
        system[i][depth] = real->columns[axis][i];
        for (size_t other = 0; other < 2 * vector->model->streams; other++) {
            const double *column = real->columns[other];
            rest[i] -= other == axis ? 0 : column[i] * real->means[other];
            for (size_t j = 0; other != axis && j < depth; j++)
                system[i][j] += real->variances[other] * column[i] * column[j];
        }
    }
    solve(system, depth, filter);
    *weight = *matched = 0;
    for (size_t i = 0; i < depth; i++) {
        *weight += filter[i] * real->columns[axis][i] / 2;
        *matched += filter[i] * rest[i] / 2;
    }
}

reference_result reference_sic_mmse(const reference_vector *vector)
{
    const bxp_mimo_model *model = vector->model;
    const unsigned bits = model->constellation->bits;
    reference_result result = {.margin = INFINITY};
    real_model real = {0};
    for (size_t stream = 0; stream < model->streams; stream++)
        describe_stream(vector, stream, &real);
    for (size_t stream = 0; stream < model->streams; stream++) {
        bxp_cf32 samples[2] = {0}, matrix[4] = {0}; /* a scalar channel for each axis */
        for (size_t part = 0; part < 2; part++) {
            double weight, matched;
            filter_axis(vector, &real, 2 * stream + part, &weight, &matched);
            matrix[3 * part].re = (float)sqrt(weight);
            samples[part].re = (float)(matched / sqrt(weight));
        }
        const bxp_mimo_model scalar = {model->constellation, 1, 2, true, 1};
        const reference_vector filtered = {&scalar, samples, matrix, 1,
                                           vector->priors ? vector->priors + stream * bits : NULL};
        const reference_result one = reference_enumerate(&filtered, "app", SIZE_MAX, INFINITY);
        memcpy(result.llrs + stream * bits, one.llrs, bits * sizeof(double));
        memcpy(result.means + 2 * stream, one.means, 2 * sizeof(double));
    }
    return result;
}

/* The cost |y - H x|^2 / N0 + |x|^2 as a quadratic form in x with a 1 appended. */
typedef double quadratic[2 * BXP_MIMO_MAX_STREAMS + 1][2 * BXP_MIMO_MAX_STREAMS + 1];

static void form_quadratic(const reference_vector *vector, quadratic form)
{
    const size_t axes = 2 * vector->model->streams;
    real_model real = {0};
    for (size_t stream = 0; stream < vector->model->streams; stream++)
        describe_stream(vector, stream, &real);
    for (size_t i = 0; i <= axes; i++)
        for (size_t j = 0; j <= axes; j++) {
            form[i][j] = i == j && i < axes;
            for (size_t row = 0; row < 2 * vector->model->rows; row++) {
                const double minus = -((const float *)vector->samples)[row];
                form[i][j] += (i < axes ? real.columns[i][row] : minus) *
                              (j < axes ? real.columns[j][row] : minus) / vector->n0;
            }
        }
}

/* Minimises over one real axis after another, weakest stream first: forms[i + 1] lacks order[i]. */
static void order_axes(size_t axes, quadratic *forms, size_t *order)
{
    bool gone[BXP_MIMO_MAX_STREAMS] = {false};
    for (size_t i = 0; i < axes; i++) {
        double least = INFINITY;
        order[i] = i ? order[i - 1] + 1 : 0;
        for (size_t axis = 0; i % 2 == 0 && axis < axes; axis += 2) {
            const double energy = forms[i][axis][axis] + forms[i][axis + 1][axis + 1];
            if (!gone[axis / 2] && energy < least)
                least = energy, order[i] = axis;
        }
        const size_t k = order[i];
        gone[k / 2] = true;
        for (size_t p = 0; p <= axes; p++)
            for (size_t q = 0; q <= axes; q++)
                forms[i + 1][p][q] =
                    forms[i][p][q] - forms[i][p][k] * forms[i][k][q] / forms[i][k][k];
    }
}

/* The labels of the undecided axes are 0, so they add the same to every node's rank. */
static void rank_node(const reference_vector *vector, quadratic form, hypothesis *node)
{
    const size_t axes = 2 * vector->model->streams;
    const int bits = (int)(vector->model->streams * vector->model->constellation->bits);
    double complex symbols[BXP_MIMO_MAX_STREAMS + 1];
    map_bits(vector->model, node->bits, symbols);
    symbols[axes / 2] = 1;
    const double *x = (const double *)symbols;
    node->distance = 0;
    for (size_t p = 0; p <= axes; p++)
        for (size_t q = 0; q <= axes; q++)
            node->distance += x[p] * x[q] * (form[p][q] - (p == q));
    node->rank = node->distance + prior_cost(vector->priors, node->bits, bits, -1);
}

reference_result reference_k_best(const reference_vector *vector, size_t list_size, double clip)
{
    const size_t axes = 2 * vector->model->streams, width = vector->model->constellation->bits;
    const size_t bits = axes / 2 * width;
    quadratic forms[2 * BXP_MIMO_MAX_STREAMS + 1];
    size_t order[2 * BXP_MIMO_MAX_STREAMS], count = 1;
    form_quadratic(vector, forms[0]);
    order_axes(axes, forms, order);
    reference_result result = {.margin = INFINITY};
    hypothesis *nodes = testing_allocate(list_size << width / 2, sizeof *nodes);
    for (size_t i = axes; i-- > 0;) {
        for (size_t bit = order[i] % 2; bit < width; bit += 2, count *= 2)
            for (size_t j = 0; j < count; j++)
                nodes[count + j].bits =
                    nodes[j].bits | 1U << (bits - 1 - order[i] / 2 * width - bit);
        for (size_t j = 0; j < count; j++)
            rank_node(vector, forms[i], &nodes[j]);
        count = keep_best(nodes, count, list_size, &result);
    }
    sum_moments(vector, nodes, count, (int)bits, &result);
    sum_llrs(vector, nodes, count, list_size, true, clip, &result);
    free(nodes);
    return result;
}
