/* With u^2 = -ln(1 - J), the ratio of u to sigma is smooth and nearly constant, so short Chebyshev
 * series give it both ways. They are fitted to quadrature of J, which the tests repeat. */
#include "design/j.h"

#include <math.h>

enum { TERMS = 20 };

/* A series in x / (x + knee), which is stretched over [-1, 1] for x from 0 to `top`. */
typedef struct series {
    double knee, top, terms[TERMS];
} series;

/* u^2 / sigma^2, from sigma. */
static const series forward = {
    4,
    BXP_MOST_SIGMA,
    {1.560089226983e-01,  -2.887566208837e-02, -1.959862150976e-03, 2.622956705134e-03,
     -1.169668975786e-04, -9.426774616292e-05, 4.992209658891e-05,  -1.083524528163e-05,
     -4.926488270546e-07, 1.716137814977e-06,  -6.483602452007e-07, 1.483009712401e-07,
     1.835015196738e-08,  -2.681097477854e-08, 1.363283821318e-08,  -3.383185152861e-09,
     1.884079087189e-10,  4.984311359479e-10,  -2.993526940220e-10, 1.221412249987e-10}};

/* sigma / u, from u. */
static const series backward = {
    2, 10, {2.559938958369e+00,  2.442695963309e-01, 1.677572658703e-02,  -2.345929192924e-02,
            5.241494003958e-04,  1.381070746599e-03, -2.397514328782e-04, -1.191891997703e-05,
            -4.146330675112e-06, 1.629130219477e-08, 2.985236357733e-06,  -1.474073596647e-06,
            2.462934675318e-07,  3.073268947384e-08, -4.946629994507e-08, 3.051952283117e-08,
            -1.291581552820e-08, 2.867356568848e-09, 3.924162772506e-10,  -7.826385844956e-10}};

/* Clenshaw's recurrence. */
static double evaluate(const series *s, double x)
{
    const double t = 2 * (s->top + s->knee) / s->top * x / (x + s->knee) - 1;
    double latest = 0, before = 0;
    for (int i = TERMS - 1; i > 0; i--) {
        const double next = 2 * t * latest + (s->terms[i] - before);
        before = latest;
        latest = next;
    }
    return t * latest + s->terms[0] - before;
}

static double log_loss(double sigma)
{
    sigma = fmin(fabs(sigma), BXP_MOST_SIGMA);
    return -sigma * sigma * evaluate(&forward, sigma);
}

static double sigma_of(double log_of_loss)
{
    const double u = sqrt(-log_of_loss);
    return u < backward.top ? u * evaluate(&backward, u) : BXP_MOST_SIGMA;
}

double bxp_j(double sigma)
{
    return -expm1(log_loss(sigma));
}

double bxp_j_inverse(double information)
{
    return information > 0 ? sigma_of(log1p(-fmin(information, 1))) : 0;
}

double bxp_j_loss(double sigma)
{
    return exp(log_loss(sigma));
}

double bxp_j_loss_inverse(double loss)
{
    return loss < 1 ? sigma_of(log(fmax(loss, 0))) : 0;
}
