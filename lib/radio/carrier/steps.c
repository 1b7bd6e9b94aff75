#include "radio/carrier/steps.h"

#include <math.h>

#include "radio/carrier/layout.h"

enum { MOST_STEPS = 64 };

static const float least_power = 1e-18F;
static const float least_evidence = 14; /* a log-likelihood ratio; noise reaches it once in 1e4 */

/* Minus the log-likelihood, over BXP_CELL, of Gaussian cells with one variance. */
static float cost(float total_power, size_t cells)
{
    return (float)cells * logf(total_power / (float)cells + least_power);
}

/* The likeliest step within a stretch, or 0. The two sides are summed apart, because one may be
 * too small to survive a subtraction. */
static size_t likeliest_step(const float *powers, size_t cells, float *later)
{
    float total = 0;
    for (size_t c = cells; c-- > 0;)
        later[c] = total += powers[c];
    float least_cost = cost(total, cells) - least_evidence / BXP_CELL, earlier = 0;
    size_t best = 0;
    for (size_t c = 1; c < cells; c++) {
        earlier += powers[c - 1];
        const float split = cost(earlier, c) + cost(later[c], cells - c);
        if (split < least_cost)
            least_cost = split, best = c;
    }
    return best;
}

void bxp_find_steps(const float *powers, size_t cells, float *memory, float *levels)
{
    for (size_t c = 0; c < cells; c++)
        memory[c] = c > 0;
    for (size_t first = 0, steps = 0; first < cells;) {
        size_t end = first + 1;
        while (end < cells && memory[end] != 0)
            end++;
        const size_t step = likeliest_step(powers + first, end - first, levels + first);
        if (step > 0 && steps++ < MOST_STEPS) {
            memory[first + step] = 0;
            continue;
        }
        const float level = sqrtf(levels[first] / (float)(end - first) + least_power);
        while (first < end)
            levels[first++] = level;
    }
}

/* The squared change from the cell before, over the share of the noise that it should hold. */
static float jump(const float complex *sums, const float *weights, size_t c)
{
    const float before = weights[c - 1], after = weights[c];
    return bxp_power(sums[c] * before - sums[c - 1] * after) / (before * after * (before + after));
}

void bxp_find_jumps(const float complex *sums, const float *weights, size_t cells, float *memory)
{
    float total = 0;
    for (size_t c = 1; c < cells; c++)
        total += jump(sums, weights, c);
    for (size_t c = 1; c < cells; c++)
        if (jump(sums, weights, c) * (float)cells > least_evidence * total)
            memory[c] = 0;
}
