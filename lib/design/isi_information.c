/* The information rate of independent, equally likely symbols through intersymbol interference.
 * For a constellation it is the mean log likelihood ratio of one long sequence, by the forward pass
 * over the channel's trellis. */
#include <complex.h>

#include "core/simd.h"
#include "design/capacity.h"

enum { FREQUENCIES = 4096, BRANCH_BUDGET = 1 << 25, LEAST_STEPS = 1 << 14, MOST_STEPS = 1 << 18 };

static size_t count_branches(const bxp_capacity *capacity)
{
    return (size_t)1 << capacity->model.symbol_bits * capacity->tap_count;
}

void bxp_isi_allocate(bxp_capacity *capacity)
{
    capacity->trellis = bxp_pool_allocate(
        &capacity->pool, 4 * bxp_round_up(count_branches(capacity), VF_LANES), sizeof(float));
}

static double power_response(const bxp_capacity *capacity, double angle)
{
    double complex sum = 0;
    for (size_t i = 0; i < capacity->tap_count; i++)
        sum += capacity->taps[i] * cexp(I * angle * (double)i);
    return creal(sum * conj(sum));
}

/* Real symbols put the same signal at each frequency and at its negative. */
static double gaussian_rate(const bxp_capacity *capacity, double snr)
{
    const bool real = capacity->model.axes == 1;
    double sum = 0;
    for (int i = 0; i < FREQUENCIES; i++) {
        const double angle = 2 * M_PI * (i + 0.5) / FREQUENCIES;
        const double mirrored = real ? power_response(capacity, -angle) : 0;
        sum += log2(1 + snr * (power_response(capacity, angle) + mirrored));
    }
    return sum / FREQUENCIES / (real ? 2 : 1);
}

/* A branch is the last symbols, the newest in its top bits. The noise has variance 1 an axis. */
typedef struct trellis {
    size_t branches, points;
    float *re, *im; /* what each branch gives without noise */
    float *likelihoods, *states;
} trellis;

static trellis lay_out(const bxp_capacity *capacity, double snr)
{
    const bxp_linear_model *model = &capacity->model;
    const size_t branches = count_branches(capacity), stride = bxp_round_up(branches, VF_LANES);
    float *memory = capacity->trellis;
    const trellis t = {branches,
                       (size_t)1 << model->symbol_bits,
                       memory,
                       memory + stride,
                       memory + 2 * stride,
                       memory + 3 * stride};
    for (size_t branch = 0; branch < branches; branch++) {
        double complex sum = 0;
        for (size_t delay = capacity->tap_count, rest = branch; delay--; rest /= t.points) {
            const double *point = model->points[rest % t.points];
            sum += capacity->taps[delay] * CMPLX(point[0], point[1]);
        }
        sum *= sqrt(2 * snr / (double)model->axes);
        t.re[branch] = (float)creal(sum);
        t.im[branch] = (float)cimag(sum);
        t.states[branch] = branch == 0;
    }
    return t;
}

/* Gives the likelihood of the sample given those before it, over that of its own noise. */
static double advance(const trellis *t, size_t sent, float noise_re, float noise_im)
{
    const size_t states = t->branches / t->points;
    for (size_t i = 0; i < t->branches; i += VF_LANES) {
        const vf32 re = t->re[sent] - vf_load(t->re + i), im = t->im[sent] - vf_load(t->im + i);
        const vf32 exponent = -0.5F * (re * (re + 2 * noise_re) + im * (im + 2 * noise_im));
        vf_store(t->likelihoods + i, vf_exp(vf_max(exponent, vf_splat(-40))));
    }
    for (size_t first = 0; first < t->branches; first += states)
        for (size_t state = 0; state < states; state++)
            t->likelihoods[first + state] *= t->states[state];
    float total = 0;
    for (size_t state = 0; state < states; state++) {
        float sum = 0;
        for (size_t oldest = 0; oldest < t->points; oldest++)
            sum += t->likelihoods[state * t->points + oldest];
        total += t->states[state] = sum;
    }
    /* The floors here and above keep subnormal numbers out. */
    for (size_t state = 0; state < states; state++)
        t->states[state] = t->states[state] / total + 1e-18F;
    return total / (double)t->points;
}

double bxp_isi_information(const bxp_capacity *capacity, double snr)
{
    if (capacity->gaussian)
        return gaussian_rate(capacity, snr);
    const trellis t = lay_out(capacity, snr);
    const size_t steps = BXP_MIN(BXP_MAX(BRANCH_BUDGET / t.branches, LEAST_STEPS), MOST_STEPS);
    bxp_random random = bxp_random_seeded(1, 0);
    /* The noise along the signal has a mean of 0, and its share of the scatter is taken out. */
    double bits = 0, along = 0, along_squared = 0, bits_by_along = 0;
    for (size_t step = 0, sent = 0; step < steps; step++) {
        sent = (bxp_random_below(&random, t.points) * t.branches + sent) / t.points;
        const double re = bxp_random_normal(&random), im = bxp_random_normal(&random);
        const double gained = -log2(advance(&t, sent, (float)re, (float)im));
        const double control = re * t.re[sent] + im * t.im[sent];
        bits += gained;
        along += control;
        along_squared += control * control;
        bits_by_along += gained * control;
    }
    const double count = (double)steps;
    const double slope = (bits_by_along - bits * along / count) / along_squared;
    return fmin(fmax((bits - slope * along) / count, 0), (double)capacity->model.symbol_bits);
}
