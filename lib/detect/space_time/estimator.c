#include "detect/space_time/estimator.h"

#include <complex.h>
#include <math.h>

#include "core/cf32.h"

enum { MOST = BXP_DISPERSION_LIMIT };

#define RIDGE 1e-9 /* of the mean diagonal; it keeps the system regular when pilots are lost */

typedef struct problem {
    const bxp_modulator *modulator;
    const bxp_dispersion *code;
    const bxp_observation *frame;
    size_t transmit, receive;
    /* H^T solves gram X = cross, with gram = sum conj(s) s^T and cross = sum conj(s) y^T. */
    double complex gram[MOST][MOST], cross[MOST][MOST];
} problem;

static double complex widen(bxp_cf32 value)
{
    return CMPLX(value.re, value.im);
}

/* The weight of `count` vectors from `first` on. */
static double weigh(const problem *p, size_t first, size_t count)
{
    float energy = 0;
    for (size_t i = first * p->receive; i < (first + count) * p->receive; i++)
        energy += bxp_energy(p->frame->samples[i]);
    double noise = p->frame->n0_each ? 0 : 1;
    for (size_t i = first; p->frame->n0_each && i < first + count; i++)
        noise += p->frame->n0_each[i] >= 0 ? p->frame->n0_each[i] / (double)count : INFINITY;
    return isfinite(energy) ? 1 / BXP_MAX(noise, 1e-30) : 0;
}

static void add_outer(double complex sums[MOST][MOST], double weight, const bxp_cf32 *left,
                      size_t rows, const bxp_cf32 *right, size_t columns)
{
    for (size_t row = 0; row < rows; row++)
        for (size_t column = 0; column < columns; column++)
            sums[row][column] +=
                weight * widen(bxp_product(bxp_conjugate(left[row]), right[column]));
}

static void add_cross(problem *p, double weight, const bxp_cf32 *sent, size_t vector)
{
    add_outer(p->cross, weight, sent, p->transmit, p->frame->samples + vector * p->receive,
              p->receive);
}

static void add_pilots(problem *p, size_t first)
{
    const bxp_cf32 *pilot = bxp_space_time_of(p->modulator)->pilots;
    for (size_t i = 0; i < p->modulator->lead_vectors; i++, pilot += p->transmit) {
        const double weight = weigh(p, first + i, 1);
        if (weight == 0)
            continue;
        add_outer(p->gram, weight, pilot, p->transmit, pilot, p->transmit);
        add_cross(p, weight, pilot, first + i);
    }
}

/* The second moments are summed as they come, and pass through the code only once. */
static void add_blocks(problem *p, const bxp_mimo_moments *moments, size_t first, size_t end)
{
    const bxp_dispersion *code = p->code;
    const size_t axes = 2 * (size_t)code->symbols;
    double products[2 * MOST * 2 * MOST] = {0};
    for (size_t block = first; block < end; block++) {
        const size_t start = bxp_modulator_block_start(p->modulator, block);
        const double weight = weigh(p, start, code->uses);
        if (weight == 0)
            continue;
        bxp_cf32 sent[MOST * MOST];
        bxp_dispersion_spread(code, moments->means + block * code->symbols, sent);
        for (size_t use = 0; use < code->uses; use++)
            add_cross(p, weight, sent + use * p->transmit, start + use);
        for (size_t i = 0; i < axes * axes; i++)
            products[i] += weight * moments->products[block * axes * axes + i];
    }
    for (size_t i = 0; i < axes * axes; i++)
        for (size_t use = 0; use < code->uses; use++)
            add_outer(p->gram, products[i], code->axes[i / axes][use], p->transmit,
                      code->axes[i % axes][use], p->transmit);
}

/* Gauss-Jordan, which needs no pivoting on a positive definite matrix. */
static void solve(problem *p, bxp_cf32 *matrix)
{
    double trace = 0;
    for (size_t i = 0; i < p->transmit; i++)
        trace += creal(p->gram[i][i]);
    for (size_t i = 0; i < p->transmit; i++)
        p->gram[i][i] += trace > 0 ? RIDGE * trace / (double)p->transmit : 1;
    for (size_t pivot = 0; pivot < p->transmit; pivot++)
        for (size_t row = 0; row < p->transmit; row++) {
            if (row == pivot)
                continue;
            const double complex share = p->gram[row][pivot] / creal(p->gram[pivot][pivot]);
            for (size_t column = 0; column < MOST; column++) {
                p->gram[row][column] -= share * p->gram[pivot][column];
                p->cross[row][column] -= share * p->cross[pivot][column];
            }
        }
    for (size_t row = 0; row < p->receive; row++)
        for (size_t column = 0; column < p->transmit; column++) {
            const double complex gain = p->cross[column][row] / creal(p->gram[column][column]);
            *matrix++ = (bxp_cf32){(float)creal(gain), (float)cimag(gain)};
        }
}

void bxp_estimate_channel(const bxp_modulator *modulator, size_t receive_antennas,
                          const bxp_observation *frame, size_t blocks,
                          const bxp_mimo_moments *moments, bxp_cf32 *matrices)
{
    const size_t run = bxp_modulator_run(modulator, blocks);
    for (size_t first = 0; first < blocks; first += run) {
        problem p = {.modulator = modulator,
                     .code = &bxp_space_time_of(modulator)->code,
                     .frame = frame,
                     .transmit = modulator->antennas,
                     .receive = receive_antennas};
        add_pilots(&p, bxp_modulator_block_start(modulator, first) - modulator->lead_vectors);
        if (moments)
            add_blocks(&p, moments, first, BXP_MIN(first + run, blocks));
        solve(&p, matrices);
        matrices += p.transmit * p.receive;
    }
}
