#include "radio/ofdm/grid.h"

#include <math.h>
#include <string.h>

static const double head_middle = (BXP_OFDM_HEAD - 1) / 2.0; /* in symbols */
static const double usual_drift = 1e-4 * BXP_OFDM_PERIOD;    /* its deviation, beforehand */
static const double most_drift = BXP_OFDM_MOST_DRIFT * BXP_OFDM_PERIOD;
static const float most_chance_excess = 2.5F; /* of a symbol's noise over the frame's */
static const float least_noise = 1e-2F;       /* beside the head's own estimate */

/* One symbol's phasors. */
typedef struct rotation {
    float re[BXP_OFDM_SLOTS], im[BXP_OFDM_SLOTS];
} rotation;

void bxp_ofdm_grid_init(bxp_ofdm_grid *grid, const bxp_ofdm_input *input, size_t most_symbols,
                        bxp_pool *pool)
{
    grid->dsp = input->dsp;
    grid->layout = &input->layout;
    grid->antennas = input->antennas;
    bxp_ofdm_denoiser_init(&grid->denoiser, grid->layout, pool);
    grid->rows = bxp_pool_allocate(pool, most_symbols * grid->antennas, sizeof *grid->rows);
    grid->slides = bxp_pool_allocate(pool, most_symbols, sizeof *grid->slides);
    grid->disturbances = bxp_pool_allocate(pool, most_symbols, sizeof *grid->disturbances);
    grid->phases = bxp_pool_allocate(pool, most_symbols, sizeof *grid->phases);
    grid->known_evidence = bxp_pool_allocate(pool, most_symbols, sizeof *grid->known_evidence);
    grid->evidence = bxp_pool_allocate(pool, most_symbols, sizeof *grid->evidence);
    grid->sums = bxp_pool_allocate(pool, most_symbols, sizeof *grid->sums);
    grid->weights = bxp_pool_allocate(pool, most_symbols, sizeof *grid->weights);
    grid->memory = bxp_pool_allocate(pool, most_symbols, sizeof *grid->memory);
    grid->beliefs = bxp_pool_allocate(pool, most_symbols, sizeof *grid->beliefs);
    for (size_t symbol = 1; !pool->failed && symbol < most_symbols; symbol++)
        grid->memory[symbol] = 1;
}

void bxp_ofdm_grid_release(bxp_ofdm_grid *grid)
{
    bxp_ofdm_denoiser_release(&grid->denoiser);
}

void bxp_ofdm_grid_average_head(const bxp_ofdm_grid *grid, unsigned antenna, float complex *mean)
{
    memset(mean, 0, sizeof(bxp_ofdm_row));
    for (size_t symbol = 0; symbol < BXP_OFDM_HEAD; symbol++) {
        const float complex *row = bxp_ofdm_grid_symbol(grid, symbol)[antenna];
        for (size_t slot = 0; slot < BXP_OFDM_USED; slot++)
            mean[slot] += row[slot] * (1.0F / BXP_OFDM_HEAD);
    }
}

/* From the clock's drift, less what the window has made up for. */
static double remaining_delay(const bxp_ofdm_grid *grid, size_t symbol, double drift)
{
    return drift * ((double)symbol - head_middle) - grid->slides[symbol];
}

/* The evidence of a symbol's known slots, and the sums that give their slope across the band. */
typedef struct comparison {
    bxp_ofdm_evidence evidence;
    float received;
    float complex moment; /* each slot's correlation, times its subcarrier */
    float mean, square;   /* likewise its expected energy, and that times the subcarrier again */
} comparison;

static size_t first_known_slot(size_t symbol)
{
    return symbol < BXP_OFDM_HEAD ? 0 : BXP_OFDM_DATA;
}

static comparison compare(const bxp_ofdm_grid *grid, size_t symbol, double drift)
{
    const size_t first = first_known_slot(symbol);
    rotation back;
    const bxp_planar phasors = {back.re, back.im};
    bxp_ofdm_phasors(grid->layout, 0, -remaining_delay(grid, symbol, drift), first, phasors);
    bxp_ofdm_row *rows = bxp_ofdm_grid_symbol(grid, symbol);
    comparison sums = {0};
    for (size_t slot = first; slot < BXP_OFDM_USED; slot++) {
        float complex correlation = 0;
        float expected = 0;
        for (unsigned antenna = 0; antenna < grid->antennas; antenna++) {
            correlation += bxp_times_conjugate(rows[antenna][slot], grid->common[antenna][slot]);
            expected += bxp_power(grid->common[antenna][slot]);
            sums.received += bxp_power(rows[antenna][slot]);
        }
        correlation = bxp_times(correlation, bxp_planar_get(phasors, (ptrdiff_t)slot));
        const float k = (float)grid->layout->subcarriers[slot];
        sums.evidence.correlation += correlation;
        sums.evidence.expected += expected;
        sums.moment += k * correlation;
        sums.mean += k * expected;
        sums.square += k * k * expected;
    }
    return sums;
}

/* A symbol that was hit by interference counts for less, in tracking as in decoding. */
static float disturbance(const bxp_ofdm_grid *grid, size_t symbol, const comparison *sums)
{
    const size_t count = (BXP_OFDM_USED - first_known_slot(symbol)) * grid->antennas;
    const float error =
        sums->received + sums->evidence.expected - 2 * cabsf(sums->evidence.correlation);
    return error > most_chance_excess * (float)count ? error / (float)count : 1;
}

/* One step of recursive least squares on the symbols' delays, which needs no carrier phase. */
static void follow_clock(bxp_ofdm_grid *grid, size_t symbol)
{
    const comparison sums = compare(grid, symbol, grid->drift);
    const double complex correlation = sums.evidence.correlation;
    const double size = cabs(correlation), expected = sums.evidence.expected;
    if (!(size > 0 && expected > 0))
        return;
    const double centre = sums.mean / expected, spread = sums.square - centre * sums.mean;
    const double slope = cimag((sums.moment - centre * correlation) * conj(correlation)) / size;
    const double lever = -2 * M_PI / BXP_OFDM_SIZE * ((double)symbol - head_middle);
    const double trust = 2 / disturbance(grid, symbol, &sums);
    grid->drift_weight += trust * lever * lever * fmax(spread, 0);
    grid->drift += trust * lever * slope / grid->drift_weight;
    grid->drift = fmax(-most_drift, fmin(grid->drift, most_drift));
}

static bxp_ofdm_row *read_symbol(bxp_ofdm_grid *grid, bxp_ofdm_input *input,
                                 const bxp_ofdm_lock *lock, size_t symbol)
{
    bxp_ofdm_row *rows = bxp_ofdm_grid_symbol(grid, symbol);
    bxp_ofdm_read_symbol(input, lock, (int64_t)symbol * BXP_OFDM_PERIOD + grid->slides[symbol],
                         rows);
    for (unsigned antenna = 0; antenna < grid->antennas; antenna++)
        bxp_ofdm_spurs_weigh(&grid->spurs[antenna], rows[antenna]);
    return rows;
}

/* Each window is placed by the drift that the symbols before it have shown. */
static void read_symbols(bxp_ofdm_grid *grid, bxp_ofdm_input *input, const bxp_ofdm_lock *lock,
                         const bxp_ofdm_head *head, size_t first_payload)
{
    for (size_t symbol = 0; symbol < BXP_OFDM_HEAD; symbol++) {
        bxp_ofdm_row *rows = read_symbol(grid, input, lock, symbol);
        bxp_ofdm_strip(rows, grid->antennas, head->sent[symbol], 0, BXP_OFDM_USED);
    }
    for (unsigned antenna = 0; antenna < grid->antennas; antenna++) {
        bxp_ofdm_grid_average_head(grid, antenna, grid->common[antenna]);
        bxp_ofdm_denoise(&grid->denoiser, &grid->spurs[antenna], 1.0F / BXP_OFDM_HEAD,
                         grid->common[antenna]);
    }
    grid->drift = 0;
    grid->drift_weight = 1 / (usual_drift * usual_drift);
    for (size_t symbol = BXP_OFDM_HEAD; symbol < grid->symbols; symbol++) {
        grid->slides[symbol] = (int)lrint(grid->drift * (double)symbol);
        bxp_ofdm_row *rows = read_symbol(grid, input, lock, symbol);
        bxp_ofdm_strip(rows, grid->antennas, bxp_ofdm_known(grid->layout, symbol),
                       symbol < first_payload ? 0 : BXP_OFDM_DATA, BXP_OFDM_USED);
        follow_clock(grid, symbol);
    }
}

/* Smooths `sums` as a random walk, at the rate that predicts them best. Leaves phasors in them. */
static void smooth_phases(bxp_ofdm_grid *grid)
{
    const size_t symbols = grid->symbols;
    float rates[BXP_DSP_LANES], errors[BXP_DSP_LANES];
    rates[0] = 3e-3F / fmaxf(grid->known_evidence[symbols - 1].expected, 1e-3F);
    for (size_t lane = 1; lane < BXP_DSP_LANES; lane++)
        rates[lane] = 2 * rates[lane - 1];
    const bxp_walk walk = {grid->sums, grid->weights, grid->memory, symbols};
    grid->dsp->smooth(&walk, rates, grid->beliefs, errors);
    size_t best = 0;
    for (size_t lane = 1; lane < BXP_DSP_LANES; lane++)
        if (errors[lane] < errors[best])
            best = lane;
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        const bxp_walk_belief *others = &grid->beliefs[symbol];
        const float complex sum =
            grid->sums[symbol] + bxp_complex(others->re[best], others->im[best]);
        const float size = cabsf(sum);
        grid->sums[symbol] = size > 1e-20F && isfinite(size) ? sum / size : 1;
    }
}

static void rotate(bxp_ofdm_grid *grid, size_t symbol, double angle, double delay)
{
    rotation forward;
    const bxp_planar phasors = {forward.re, forward.im};
    bxp_ofdm_phasors(grid->layout, angle, delay, 0, phasors);
    for (unsigned antenna = 0; antenna < grid->antennas; antenna++)
        grid->dsp->multiply(bxp_ofdm_grid_symbol(grid, symbol)[antenna], phasors, BXP_OFDM_SLOTS);
}

/* Finds each symbol's phase from `evidence`, and divides it out, with the drift the first time. */
static void track_phase(bxp_ofdm_grid *grid, bool removes_drift)
{
    for (size_t symbol = 0; symbol < grid->symbols; symbol++) {
        const bxp_ofdm_evidence *evidence = &grid->evidence[symbol];
        const float trust = 1 / grid->disturbances[symbol];
        grid->sums[symbol] = bxp_times(evidence->correlation, grid->phases[symbol]) * trust;
        grid->weights[symbol] = evidence->expected * trust;
    }
    smooth_phases(grid);
    double complex steps = 0;
    for (size_t symbol = 0; symbol < grid->symbols; symbol++) {
        const float complex back = bxp_times_conjugate(grid->phases[symbol], grid->sums[symbol]);
        rotate(grid, symbol, cargf(back),
               removes_drift ? -remaining_delay(grid, symbol, grid->drift) : 0);
        bxp_ofdm_evidence *known = &grid->known_evidence[symbol];
        known->correlation = bxp_times(known->correlation, back);
        grid->evidence[symbol] = *known;
        grid->phases[symbol] = grid->sums[symbol];
        if (symbol > 0)
            steps += bxp_times_conjugate(grid->phases[symbol], grid->phases[symbol - 1]);
    }
    grid->turn = carg(steps);
}

void bxp_ofdm_grid_track_again(bxp_ofdm_grid *grid)
{
    track_phase(grid, false);
}

/* From the head's scatter about its mean, and the pilots' about the common channel. */
static float measure_noise(const bxp_ofdm_grid *grid, unsigned antenna)
{
    bxp_ofdm_row mean;
    bxp_ofdm_grid_average_head(grid, antenna, mean);
    double sum = 0;
    for (size_t symbol = 0; symbol < grid->symbols; symbol++) {
        const float complex *row = bxp_ofdm_grid_symbol(grid, symbol)[antenna];
        const float complex *expected = symbol < BXP_OFDM_HEAD ? mean : grid->common[antenna];
        float errors = 0;
        for (size_t slot = first_known_slot(symbol); slot < BXP_OFDM_USED; slot++)
            errors += bxp_power(row[slot] - expected[slot]);
        sum += errors / grid->disturbances[symbol];
    }
    const size_t count =
        (BXP_OFDM_HEAD - 1) * BXP_OFDM_USED + (grid->symbols - BXP_OFDM_HEAD) * BXP_OFDM_PILOTS;
    return fmaxf((float)(sum / (double)count), least_noise);
}

static void read_and_track(bxp_ofdm_grid *grid, bxp_ofdm_input *input, const bxp_ofdm_lock *lock,
                           const bxp_ofdm_head *head, const bxp_payload_shape *shape)
{
    read_symbols(grid, input, lock, head, bxp_ofdm_first_payload_symbol(shape->antennas));
    for (size_t symbol = 0; symbol < grid->symbols; symbol++) {
        const comparison sums = compare(grid, symbol, grid->drift);
        grid->evidence[symbol] = grid->known_evidence[symbol] = sums.evidence;
        grid->disturbances[symbol] = disturbance(grid, symbol, &sums);
        grid->phases[symbol] = 1;
    }
    track_phase(grid, true);
}

/* Once it is tracked, the head shows spurs down to the noise. Tells whether the weights changed. */
static bool find_spurs(bxp_ofdm_grid *grid, unsigned antenna)
{
    bxp_ofdm_spurs *spurs = &grid->spurs[antenna];
    bxp_ofdm_row mean;
    bxp_ofdm_grid_average_head(grid, antenna, mean);
    float scatter[BXP_OFDM_USED] = {0};
    for (size_t symbol = 0; symbol < BXP_OFDM_HEAD; symbol++) {
        const float complex *row = bxp_ofdm_grid_symbol(grid, symbol)[antenna];
        for (size_t slot = 0; slot < BXP_OFDM_USED; slot++)
            scatter[slot] += bxp_power(row[slot] - mean[slot]) * (1.0F / (BXP_OFDM_HEAD - 1));
    }
    const bool was_weighted = spurs->found;
    for (size_t slot = 0; was_weighted && slot < BXP_OFDM_USED; slot++)
        scatter[slot] /= spurs->weights[slot] * spurs->weights[slot];
    bxp_ofdm_spurs_find(spurs, grid->layout, scatter, least_noise);
    return was_weighted || spurs->found;
}

void bxp_ofdm_grid_read(bxp_ofdm_grid *grid, bxp_ofdm_input *input, const bxp_ofdm_lock *lock,
                        const bxp_ofdm_head *head, const bxp_payload_shape *shape)
{
    grid->symbols = bxp_ofdm_symbols(shape);
    memcpy(grid->spurs, head->spurs, grid->antennas * sizeof *grid->spurs);
    read_and_track(grid, input, lock, head, shape);
    bool reweighted = false;
    for (unsigned antenna = 0; antenna < grid->antennas; antenna++)
        reweighted |= find_spurs(grid, antenna);
    if (reweighted)
        read_and_track(grid, input, lock, head, shape);
    for (unsigned antenna = 0; antenna < grid->antennas; antenna++)
        grid->noise[antenna] = measure_noise(grid, antenna);
}
