#include "radio/carrier/wander.h"

#include <math.h>

enum {
    COUNT = BXP_TRAINING_SYMBOLS,
    LAG = 12, /* symbols; it measures up to 4% of the symbol rate */
};

/* A neighbour's weight falls by `decay` for each symbol of distance. Gives the squared error. */
static float predict(const float complex *signs, float decay, float complex *gains)
{
    float weights[COUNT], weight = 0, error = 0;
    float complex sum = 0;
    for (int i = 0; i < COUNT; i++) {
        gains[i] = sum, weights[i] = weight;
        sum = decay * sum + signs[i], weight = decay * weight + 1;
    }
    sum = 0, weight = 0;
    for (int i = COUNT; i-- > 0;) {
        gains[i] = (gains[i] + sum) * (1 / (weights[i] + weight));
        error += bxp_power(signs[i] - gains[i]);
        sum = decay * sum + signs[i], weight = decay * weight + 1;
    }
    return error;
}

double bxp_follow_wandering_gain(const float complex *signs, float complex *gains)
{
    static const float decays[] = {0.98F, 0.94F, 0.85F, 0.7F, 0.45F};
    float least_error = INFINITY;
    for (size_t i = 0; i < BXP_COUNT_OF(decays); i++) {
        const float error = predict(signs, decays[i], gains);
        if (i > 0 && error > least_error) {
            predict(signs, decays[i - 1], gains);
            break;
        }
        least_error = error;
    }
    float complex turn = 0;
    for (int i = LAG; i < COUNT; i++)
        turn += bxp_times_conjugate(gains[i], gains[i - LAG]);
    return cargf(turn) / LAG;
}
