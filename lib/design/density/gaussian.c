#include "design/density/gaussian.h"

#include <math.h>

#include "design/j.h"

/* Into a variable go a mean and a variance. Into a check go the moments of the doubt,
 * 1 - tanh(x/2), which keep their digits as decoding ends. */
enum { MEAN, VARIANCE };
enum { DOUBT, DOUBT_SQUARED, ERRORS, SIZE };

static const double CERTAIN_DOUBT = 1e-11, CERTAIN_MEAN = 100;
static const double FAINTEST_MEAN = 1e-5; /* below it, tanh is linear */

/* Each moment, and its slopes by the mean and by the log of the deviation. */
typedef struct moments {
    double value[2], by_mean[2], by_spread[2];
} moments;

/* The trapezoid rule, with steps short beside both the deviation and the doubt's own bend. */
static moments integrate(double mean, double deviation)
{
    static const double REACH = 9, NO_DOUBT = 60;
    const double step = fmin(0.6, 0.9 / deviation);
    const double last = fmin(REACH, (NO_DOUBT - mean) / deviation);
    moments m = {0};
    for (int i = 0; i * step - REACH <= last; i++) {
        const double z = i * step - REACH, doubt = 2 / (1 + exp(mean + deviation * z));
        double term = exp(-z * z / 2) * step / sqrt(2 * M_PI);
        for (int k = 0; k < 2; k++) {
            m.value[k] += term *= doubt;
            m.by_mean[k] += term * z / deviation;
            m.by_spread[k] += term * (z * z - 1);
        }
    }
    return m;
}

static double log_error(const moments *m, const double *wanted, int k)
{
    return log(wanted[k] / m->value[k]) * m->value[k];
}

static double clamp(double value, double limit)
{
    return isfinite(value) ? fmax(fmin(value, limit), -limit) : 0;
}

/* Newton's method on the logs of the moments, first with the variance tied to the mean. */
static void fit(const double *wanted, bool two_moments, double *mean, double *deviation)
{
    enum { MOST_STEPS = 40 };
    *deviation = bxp_j_loss_inverse(wanted[DOUBT]);
    for (int i = 0; i < MOST_STEPS; i++) {
        *mean = *deviation * *deviation / 2;
        const moments m = integrate(*mean, *deviation);
        const double change =
            clamp(log_error(&m, wanted, 0) / (2 * *mean * m.by_mean[0] + m.by_spread[0]), 0.5);
        if (fabs(change) < 1e-7)
            break;
        *deviation *= exp(change);
    }
    for (int i = 0; two_moments && i < MOST_STEPS; i++) {
        const moments m = integrate(*mean, *deviation);
        const double first = log_error(&m, wanted, 0), second = log_error(&m, wanted, 1);
        const double determinant = m.by_mean[0] * m.by_spread[1] - m.by_mean[1] * m.by_spread[0];
        const double shift =
            (first * m.by_spread[1] - second * m.by_spread[0]) / determinant / *mean;
        const double spread = (second * m.by_mean[0] - first * m.by_mean[1]) / determinant;
        const double length = fmax(fabs(shift), fabs(spread));
        if (!(length > 1e-7 && isfinite(length)))
            break;
        *mean *= exp(shift * fmin(1, 0.3 / length));
        *deviation *= exp(spread * fmin(1, 0.3 / length));
    }
}

static void add_gaussians(void *state, const double *a, const double *b, double *sum)
{
    (void)state;
    for (int i = MEAN; i <= VARIANCE; i++)
        sum[i] = a[i] + b[i];
}

static void mix_variable(void *state, const double *output, double weight, double *mixture)
{
    (void)state;
    const double deviation = sqrt(output[VARIANCE]);
    const moments m =
        deviation > 0 ? integrate(output[MEAN], deviation) : (moments){.value = {1, 1}};
    mixture[DOUBT] += weight * m.value[0];
    mixture[DOUBT_SQUARED] += weight * m.value[1];
    mixture[ERRORS] += weight * erfc(deviation > 0 ? output[MEAN] / deviation * M_SQRT1_2 : 0) / 2;
}

static void send_doubts(void *state, const double *mixture, double *message)
{
    (void)state;
    message[DOUBT] = mixture[DOUBT];
    message[DOUBT_SQUARED] = mixture[DOUBT_SQUARED];
}

/* Doubts u and v give u + v - uv. */
static void join_doubts(void *state, const double *a, const double *b, double *joint)
{
    (void)state;
    const double u = a[DOUBT], v = b[DOUBT], u2 = a[DOUBT_SQUARED], v2 = b[DOUBT_SQUARED];
    joint[DOUBT] = u + v - u * v;
    joint[DOUBT_SQUARED] = u2 + v2 + u2 * v2 + 2 * (u * v - u2 * v - u * v2);
}

/* The mixture holds the mean square in place of the variance. */
static void mix_check(void *state, const double *output, double weight, double *mixture)
{
    const bxp_gaussians *gaussians = state;
    double mean = fmax(2 * (1 - output[DOUBT]), 0);
    double deviation = 2 * sqrt(fmax(1 - 2 * output[DOUBT] + output[DOUBT_SQUARED], 0));
    if (output[DOUBT] < CERTAIN_DOUBT)
        mean = CERTAIN_MEAN, deviation = sqrt(2 * CERTAIN_MEAN);
    else if (mean > FAINTEST_MEAN)
        fit(output, gaussians->two_moments, &mean, &deviation);
    mixture[MEAN] += weight * mean;
    mixture[VARIANCE] += weight * (deviation * deviation + mean * mean);
}

static void send_gaussian(void *state, const double *mixture, double *message)
{
    const bxp_gaussians *gaussians = state;
    const double mean = message[MEAN] = mixture[MEAN];
    message[VARIANCE] =
        gaussians->two_moments ? fmax(mixture[VARIANCE] - mean * mean, 0) : 2 * mean;
}

static double error_rate(void *state, const double *mixture)
{
    (void)state;
    return mixture[ERRORS];
}

void bxp_gaussians_init(bxp_gaussians *gaussians, bool two_moments)
{
    static const double zeros[SIZE];
    *gaussians = (bxp_gaussians){{gaussians,
                                  SIZE,
                                  {zeros, add_gaussians, mix_variable, send_doubts},
                                  {zeros, join_doubts, mix_check, send_gaussian},
                                  gaussians->channel,
                                  .error_rate = error_rate},
                                 .two_moments = two_moments};
}
