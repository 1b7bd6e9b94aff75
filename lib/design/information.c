/* The mutual information of y = a G x + n, for Gaussian symbols and for a constellation. */
#include "core/simd.h"
#include "design/capacity.h"

/* A label is split in two, so that a table for each half gives every hypothesis by one sum. */
static size_t tail_bits(const bxp_linear_model *model)
{
    return (model->levels / model->symbol_bits + 1) / 2 * model->symbol_bits;
}

static size_t stride_of(size_t bits)
{
    return bxp_round_up((size_t)1 << bits, VF_LANES);
}

void bxp_linear_model_allocate(bxp_linear_model *model, bool gaussian, bxp_pool *pool)
{
    const size_t rows = model->rows, columns = model->columns;
    model->matrix = bxp_pool_allocate(pool, rows * columns, sizeof(double));
    model->gram = bxp_pool_allocate(pool, columns * columns, sizeof(double));
    if (gaussian)
        return;
    model->noise = bxp_pool_allocate(pool, rows, sizeof(double));
    model->received = bxp_pool_allocate(pool, rows, sizeof(double));
    model->projection = bxp_pool_allocate(pool, columns, sizeof(double));
    model->heads = bxp_pool_allocate(pool, rows * stride_of(tail_bits(model)), sizeof(float));
    model->tails = bxp_pool_allocate(pool, rows * stride_of(tail_bits(model)), sizeof(float));
    model->weights = bxp_pool_allocate(pool, stride_of(model->levels) + VF_LANES, sizeof(float));
}

static double dot(const double *a, const double *b, size_t count, size_t stride)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i * stride] * b[i * stride];
    return sum;
}

/* Leaves the Cholesky factor of I + snr G'G, or of I + snr GG', in `gram`; gives log2 of its
 * determinant. */
static double factorise(bxp_linear_model *model, double snr, bool by_columns)
{
    const size_t rows = model->rows, size = by_columns ? model->columns : rows;
    const size_t apart = by_columns ? rows : 1, along = by_columns ? 1 : rows;
    const size_t length = by_columns ? rows : model->columns;
    double *factor = model->gram, bits = 0;
    for (size_t i = 0; i < size; i++) {
        for (size_t j = 0; j <= i; j++) {
            const double entry =
                snr * dot(model->matrix + i * apart, model->matrix + j * apart, length, along) -
                dot(factor + i * size, factor + j * size, j, 1);
            factor[i * size + j] = j < i ? entry / factor[j * size + j] : sqrt(1 + fmax(entry, 0));
        }
        bits += log2(factor[i * size + i]);
    }
    return bits;
}

double bxp_gaussian_information(bxp_linear_model *model, double snr)
{
    return factorise(model, snr, model->columns < model->rows);
}

/* What each label of `bits` bits adds to each row, for the symbols from `first` on. */
static void tabulate(const bxp_linear_model *model, double amplitude, size_t first, size_t bits,
                     float *table)
{
    const size_t points = (size_t)1 << model->symbol_bits, rows = model->rows;
    for (size_t row = 0; row < rows; row++, table += stride_of(bits)) {
        table[0] = 0;
        size_t filled = 1;
        for (size_t symbol = first + bits / model->symbol_bits; symbol-- > first;
             filled *= points) {
            const double *gains = model->matrix + symbol * model->axes * rows + row;
            const double real = gains[0], imaginary = model->axes == 2 ? gains[rows] : 0;
            for (size_t label = points; label--;) {
                const double *point = model->points[label];
                const float part = (float)(amplitude * (real * point[0] + imaginary * point[1]));
                for (size_t i = 0; i < filled; i++)
                    table[label * filled + i] = table[i] + part;
            }
        }
    }
}

static void tabulate_halves(bxp_linear_model *model, double snr)
{
    const size_t head_bits = model->levels - tail_bits(model);
    tabulate(model, sqrt(snr), 0, head_bits, model->heads);
    tabulate(model, sqrt(snr), head_bits / model->symbol_bits, tail_bits(model), model->tails);
}

/* Sends `label` with the model's noise, and finds the likelihood of every label over its own. */
static void weigh(bxp_linear_model *model, size_t label)
{
    const size_t bits = tail_bits(model), tails = (size_t)1 << bits, rows = model->rows;
    const size_t head_stride = stride_of(model->levels - bits), tail_stride = stride_of(bits);
    const size_t own_head = label >> bits, own_tail = label & (tails - 1);
    const float own = (float)dot(model->noise, model->noise, rows, 1);
    for (size_t row = 0; row < rows; row++)
        model->received[row] = model->noise[row] + model->heads[row * head_stride + own_head] +
                               model->tails[row * tail_stride + own_tail];
    for (size_t head = 0; head < (size_t)1 << (model->levels - bits); head++) {
        for (size_t tail = 0; tail < tails; tail += VF_LANES) {
            vf32 distance = {0};
            for (size_t row = 0; row < rows; row++) {
                const vf32 gap =
                    (float)(model->received[row] - model->heads[row * head_stride + head]) -
                    vf_load(model->tails + row * tail_stride + tail);
                distance += gap * gap;
            }
            const vf32 exponent = vf_min((own - distance) * 0.5F, vf_splat(60));
            vf_store(model->weights + head * tails + tail, vf_exp(exponent));
        }
    }
    model->weights[label] = 1;
}

static float total(const float *values, size_t count)
{
    vf32 sums = {0};
    for (size_t i = 0; i < count; i += VF_LANES)
        sums += vf_load_first(values + i, count - i);
    return vf_sum(sums);
}

/* Each level keeps the half of the weights that agrees with it, or for BICM folds the two. */
static void add_levels(bxp_linear_model *model, size_t label, double weight, double control,
                       bxp_information_sums *sums)
{
    float *weights = model->weights;
    for (size_t level = 0, half = (size_t)1 << model->levels; (half /= 2) > 0; level++) {
        float *right = weights + (label & half), *wrong = weights + (~label & half);
        const double bits = 1 - log2f(1 + total(wrong, half) / total(right, half));
        sums->levels[level] += weight * bits;
        sums->levels_by_control[level] += weight * bits * control;
        for (size_t i = 0; model->bicm && i < half; i++)
            right[i] += wrong[i];
        weights = right;
    }
    sums->weight += weight;
    sums->control += weight * control;
    sums->control_squared += weight * control * control;
}

/* y' (I + snr GG')^-1 y - n'n, whose two terms have the same mean. */
static double find_control(bxp_linear_model *model, double snr)
{
    const size_t rows = model->rows, columns = model->columns;
    double *solved = model->projection;
    for (size_t i = 0; i < columns; i++) {
        const double *factor = model->gram + i * columns;
        solved[i] = (sqrt(snr) * dot(model->matrix + i * rows, model->received, rows, 1) -
                     dot(factor, solved, i, 1)) /
                    factor[i];
    }
    return dot(model->received, model->received, rows, 1) - dot(solved, solved, columns, 1) -
           dot(model->noise, model->noise, rows, 1);
}

void bxp_information_sample(bxp_linear_model *model, double snr, size_t draws, bxp_random *random,
                            bxp_information_sums *sums)
{
    tabulate_halves(model, snr);
    factorise(model, snr, true);
    for (size_t draw = 0; draw < draws; draw++) {
        const size_t label = bxp_random_below(random, 1U << model->levels);
        for (size_t row = 0; row < model->rows; row++)
            model->noise[row] = bxp_random_normal(random);
        weigh(model, label);
        add_levels(model, label, 1, find_control(model, snr), sums);
    }
}

/* The trapezoid rule, which converges exponentially on a Gaussian. */
void bxp_information_integrate(bxp_linear_model *model, double snr, bxp_information_sums *sums)
{
    const int reach = model->levels > 6 ? 10 : 18;
    const double step = 6.0 / reach;
    tabulate_halves(model, snr);
    for (int i = -reach; i <= reach; i++) {
        for (int j = -reach; j <= reach; j++) {
            model->noise[0] = i * step;
            model->noise[1] = j * step;
            const double weight = exp(-dot(model->noise, model->noise, 2, 1) / 2);
            for (size_t label = 0; weight > 1e-9 && label < (size_t)1 << model->levels; label++) {
                weigh(model, label);
                add_levels(model, label, weight, 0, sums);
            }
        }
    }
}

double bxp_information_mean(const bxp_linear_model *model, const bxp_information_sums *sums,
                            double *levels)
{
    const double control = sums->control / sums->weight;
    const double variance = sums->control_squared / sums->weight - control * control;
    double bits = 0;
    for (size_t level = 0; level < model->levels; level++) {
        const double mean = sums->levels[level] / sums->weight;
        const double covariance = sums->levels_by_control[level] / sums->weight - mean * control;
        const double better = variance > 0 ? mean - covariance / variance * control : mean;
        bits += levels[level] = fmin(fmax(better, 0), 1);
    }
    return bits;
}
