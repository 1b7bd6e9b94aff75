/* Check-regular ensembles for the erasure channel, in closed form. Decoding succeeds where
 * erasures * lambda(x) <= 1 - (1 - x)^(1/(dc - 1)), so lambda copies that series while it can. */
#include <string.h>
#include <strings.h>

#include <boxplus/ldpc_design.h>

#include "core/error.h"
#include "core/sized.h"
#include "design/degrees.h"
#include "design/solve.h"

enum { MAX_TERMS = 100000, MAX_CHECK_DEGREE = 1000 };

typedef struct series {
    bxp_bec_settings settings;
    double power;                /* 1 / (dc - 1), which is also T_2 */
    double nodes;                /* for each edge, where the rate is given */
    unsigned last;               /* the sums below run from degree 2 to this one */
    double sum, by_degree, next; /* of T_i, of T_i / i, and the next T_i */
} series;

void bxp_bec_defaults(bxp_bec_settings *settings, size_t size)
{
    const bxp_bec_settings defaults = {.check_degree = 7, .n = 50000};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

static void restart(series *s)
{
    s->last = 1;
    s->sum = s->by_degree = 0;
    s->next = s->power;
}

static void take_term(series *s)
{
    s->last++;
    s->sum += s->next;
    s->by_degree += s->next / s->last;
    s->next *= (s->last - 1 - s->power) / s->last;
}

static unsigned count_terms(series s)
{
    restart(&s);
    do
        take_term(&s);
    while (s.last <= MAX_TERMS &&
           (s.settings.rate ? s.nodes * s.sum <= s.by_degree : s.sum <= s.settings.erasures));
    return s.last;
}

static double erasures_with(const series *s, double top)
{
    return s->settings.rate ? (s->by_degree - s->sum / top) / (s->nodes - 1 / top)
                            : s->settings.erasures;
}

/* The log of the terms past `last`, over x^(top - 1), at x = e^-t. It is convex in t. */
static double log_room(const series *s, double top, double t)
{
    const double x = exp(-t);
    series rest = *s;
    double sum = 0, power = 1;
    if (t * s->last > 2) {
        while (power > 1e-14) {
            sum += rest.next * power;
            power *= x;
            take_term(&rest);
        }
        return log(sum) + (top - 1 - s->last) * t;
    }
    for (restart(&rest); rest.last < s->last; take_term(&rest))
        sum += rest.next * (power *= x);
    return log(1 - pow(-expm1(-t), s->power) - sum) + (top - 1) * t;
}

static bool converges_with(void *context, double degree)
{
    const series *s = context;
    const double top = floor(degree), remainder = erasures_with(s, top) - s->sum;
    double low = log(1e-12), high = log(30);
    while (high - low > 1e-5) {
        const double third = (high - low) / 3;
        if (log_room(s, top, exp(low + third)) < log_room(s, top, exp(high - third)))
            high -= third;
        else
            low += third;
    }
    return remainder >= 0 && log(remainder) <= log_room(s, top, exp(low)) + 1e-9;
}

static bxp_status count_degrees(const char *rule, unsigned terms, unsigned *degrees,
                                bxp_error *error)
{
    const bool divides = strncasecmp(rule, "n/", 2) == 0;
    const char *rest = rule + (divides ? 2 : 0);
    double number = 0;
    const bool is_number = bxp_scan_number(&rest, &number) && !*rest;
    if (strcmp(rule, "log") == 0)
        number = log(terms) + 2;
    else if (strcmp(rule, "sqrt") == 0)
        number = sqrt(terms);
    else if (divides && is_number && number >= 1)
        number = terms / number + 2;
    else if (divides || !is_number || number != floor(number))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "degrees must be a whole number, log, sqrt or like n/4, not '%.60s'", rule);
    else if (number < 2 || number >= terms)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "this check degree leaves room for 2 to %u degrees, not %g", terms - 1,
                        number);
    *degrees = (unsigned)fmin(round(number), terms - 1);
    return BXP_OK;
}

static bxp_status check_request(const bxp_bec_settings *settings, bxp_error *error)
{
    const double given = settings->rate + settings->erasures, dc = settings->check_degree;
    if ((settings->rate != 0) == (settings->erasures != 0))
        return bxp_fail(error, BXP_ERROR_INVALID, "give either a rate or an erasure probability");
    if (!(given > 0 && given < 1))
        return bxp_fail(error, BXP_ERROR_INVALID, "the %s must be between 0 and 1, not %g",
                        settings->rate ? "rate" : "erasure probability", given);
    if (dc < 3 || dc > MAX_CHECK_DEGREE)
        return bxp_fail(error, BXP_ERROR_INVALID, "the check degree must be from 3 to %d, not %g",
                        MAX_CHECK_DEGREE, dc);
    if (settings->rate >= 1 - 2 / dc)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "checks of degree %g allow only rates below 1 - 2/%g = %.4g, not %g: raise "
                        "the check degree",
                        dc, dc, 1 - 2 / dc, given);
    if (settings->erasures && given <= 1 / (dc - 1))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "checks of degree %g need an erasure probability above 1/%g, not %g: raise "
                        "the check degree",
                        dc, dc - 1, given);
    return BXP_OK;
}

static bxp_status choose_degrees(series *s, bxp_bec_design *design, bxp_error *error)
{
    const char *type = s->settings.type ? s->settings.type : "mb", *rule = s->settings.degrees;
    const bool every = strcasecmp(type, "a") == 0, shrinks = strcasecmp(type, "mb") == 0;
    if (!every && !shrinks && strcasecmp(type, "b") != 0)
        return bxp_fail(error, BXP_ERROR_INVALID, "the type must be a, b or mb, not '%.60s'", type);
    if (every && rule)
        return bxp_fail(error, BXP_ERROR_INVALID, "type a has every degree; use b or mb for fewer");
    const unsigned terms = design->terms = design->max_degree = count_terms(*s);
    if (terms > MAX_TERMS)
        return bxp_fail(
            error, BXP_ERROR_LIMIT,
            "checks of degree %u need variables of degree over %d: lower the check degree",
            s->settings.check_degree, MAX_TERMS);
    design->degrees = terms - 1;
    if (!every && count_degrees(rule ? rule : "n/4", terms, &design->degrees, error))
        return BXP_ERROR_INVALID;
    for (restart(s); s->last < design->degrees;)
        take_term(s);
    const double least = s->last + 1;
    if (shrinks) {
        const double top = bxp_find_threshold(
            converges_with, s, (bxp_interval){terms, terms / 2.0, least, terms, 0.5});
        design->max_degree = (unsigned)fmin(fmax(top, least), terms);
    }
    return BXP_OK;
}

static void assess(const series *s, bxp_bec_design *design)
{
    const double dc = s->settings.check_degree, top = design->max_degree;
    const double erasures = design->erasures = erasures_with(s, top);
    const double rate = design->rate =
        1 - erasures / (dc * (s->by_degree + (erasures - s->sum) / top));
    const double base = s->settings.rate ? rate : 1 - erasures, least_delta = pow(base, dc);
    design->bound =
        s->settings.rate ? (1 - rate) * (1 - least_delta) : 1 - erasures / (1 - least_delta);
    design->delta = 1 - erasures / (1 - rate);
    design->mu = log(least_delta) / log(design->delta);
    design->delta_ratio = design->delta / least_delta;
}

static bxp_status publish(series s, bxp_bec_design *design, bxp_error *error)
{
    if (!s.settings.n || design->degrees > BXP_PROFILE_MAX_TERMS ||
        design->max_degree > BXP_PROFILE_MAX_DEGREE)
        return BXP_OK;
    bxp_degrees degrees = {.rho = bxp_regular_profile(s.settings.check_degree)};
    for (restart(&s); s.last < design->degrees; take_term(&s))
        bxp_profile_append(&degrees.lambda, s.last + 1, s.next / design->erasures);
    bxp_profile_append(&degrees.lambda, design->max_degree, 1 - s.sum / design->erasures);
    return bxp_degrees_publish(&degrees, s.settings.n, design->code, sizeof design->code, error);
}

bxp_status bxp_design_bec(const bxp_bec_settings *settings, bxp_bec_design *design, size_t size,
                          bxp_error *error)
{
    series s;
    bxp_bec_defaults(&s.settings, sizeof s.settings);
    if (bxp_take_settings(&s.settings, sizeof s.settings, settings, error) ||
        check_request(&s.settings, error))
        return BXP_ERROR_INVALID;
    s.power = 1.0 / (s.settings.check_degree - 1);
    s.nodes = 1 / ((1 - s.settings.rate) * s.settings.check_degree);
    restart(&s);
    bxp_bec_design ours = {0};
    const bxp_status status = choose_degrees(&s, &ours, error);
    if (status != BXP_OK)
        return status;
    assess(&s, &ours);
    if (ours.rate <= 0)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "%u degrees leave no rate at an erasure probability of %g: allow more",
                        ours.degrees, ours.erasures);
    if (publish(s, &ours, error))
        return BXP_ERROR_INVALID;
    bxp_give_results(design, size, &ours, sizeof ours);
    return BXP_OK;
}
