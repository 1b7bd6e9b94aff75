#include "detect/trellis/cells.h"

#include <complex.h>
#include <math.h>

enum { RADII = 64, ANGLES = 16, STEP_SIZES = 16, DIRECTIONS = 16 }; /* points of each integral */

static const double RAREST_MOVE = 0.02; /* over staying; all but the next cells are dropped below */

/* Sectors of the whole circle: the gain's phase and the encoder's rotation together. */
static unsigned sectors(const bxp_cells *cells)
{
    return cells->phases * cells->encoder->rotations;
}

static uint32_t state_at(const bxp_cells *cells, unsigned ring, unsigned sector)
{
    sector %= sectors(cells);
    return (ring * cells->phases + sector % cells->phases) * cells->encoder->rotations +
           sector / cells->phases;
}

/* The Rayleigh radius in the middle of part `index` of `parts` equally likely ones. */
static double rayleigh_radius(unsigned index, unsigned parts)
{
    return sqrt(-log1p(-(index + 0.5) / parts));
}

/* The size of the mean gain in a cell of this ring, and the variance about it. */
static void ring_moments(const bxp_cells *cells, unsigned ring, double *mean, double *variance)
{
    double radius = 0, energy = 0;
    for (unsigned i = 0; i < RADII; i++) {
        const double point = rayleigh_radius(ring * RADII + i, cells->rings * RADII);
        radius += point / RADII;
        energy += point * point / RADII;
    }
    const double half_angle = M_PI / sectors(cells);
    *mean = radius * sin(half_angle) / half_angle;
    *variance = energy - *mean * *mean;
}

static void fill_cell(const bxp_cells *cells, unsigned cell, bxp_trellis_graph *graph)
{
    const bxp_differential *encoder = cells->encoder;
    const unsigned symbols = 1U << encoder->bits, first_state = cell * encoder->rotations;
    double size = 1, variance = 0;
    if (cells->rings)
        ring_moments(cells, cell / cells->phases, &size, &variance);
    const double complex gain = size * cexp(2 * M_PI * I * (cell % cells->phases) / sectors(cells));
    for (unsigned symbol = 0; symbol < symbols; symbol++) {
        const double complex sent = CMPLX(encoder->points[symbol].re, encoder->points[symbol].im);
        graph->points[cell * symbols + symbol] =
            (bxp_cf32){(float)creal(gain * sent), (float)cimag(gain * sent)};
        graph->spreads[cell * symbols + symbol] =
            (float)(encoder->inner_bits ? variance * creal(sent * conj(sent)) : variance);
    }
    for (unsigned rotation = 0, branch = first_state * symbols; rotation < encoder->rotations;
         rotation++)
        for (unsigned label = 0; label < symbols; label++, branch++) {
            const unsigned symbol = encoder->follows[rotation << encoder->inner_bits][label];
            graph->next_state[branch] = first_state + (symbol >> encoder->inner_bits);
            graph->output_of[branch] = cell * symbols + symbol;
        }
}

bool bxp_cells_graph(const bxp_cells *cells, bxp_trellis_graph *graph, bxp_pool *pool)
{
    const unsigned count = bxp_cells_count(cells);
    *graph = (bxp_trellis_graph){.states = count * cells->encoder->rotations,
                                 .input_bits = cells->encoder->bits,
                                 .start_state = BXP_TRELLIS_ANY_STATE,
                                 .end_state = BXP_TRELLIS_ANY_STATE,
                                 .lead_steps = 1,
                                 .metric = cells->rings ? BXP_METRIC_SPREAD : BXP_METRIC_DISTANCE,
                                 .outputs = count << cells->encoder->bits,
                                 .span = 1,
                                 .advance = 1,
                                 .group_states = cells->encoder->rotations};
    graph->spreads = bxp_pool_allocate(pool, graph->outputs, sizeof *graph->spreads);
    if (!bxp_trellis_graph_allocate(graph, pool))
        return false;
    for (unsigned cell = 0; cell < count; cell++)
        fill_cell(cells, cell, graph);
    return true;
}

void bxp_cells_redraw(const bxp_cells *cells, bxp_trellis_graph *graph, bxp_pool *pool)
{
    const unsigned kept = cells->rings ? 1 : cells->encoder->rotations,
                   count = graph->states / kept;
    graph->moves = bxp_pool_allocate(pool, (size_t)graph->states * count, sizeof *graph->moves);
    for (uint32_t from = 0; graph->moves && from < graph->states; from++)
        for (uint32_t to = from % kept; to < graph->states; to += kept)
            graph->moves[graph->move_count++] = (bxp_trellis_move){from, to, 1.0F / count};
}

/* `odds` holds, for each ring that `ring` may move to, each turn by a number of sectors. */
static void add_moves(const bxp_cells *cells, unsigned ring, double *odds, bxp_trellis_graph *graph)
{
    const unsigned circle = sectors(cells), count = BXP_MAX(cells->rings, 1) * circle;
    const double rarest = RAREST_MOVE * odds[ring * circle];
    double total = 0;
    for (unsigned i = 0; i < count; i++) {
        const int turn = (int)BXP_MIN(i % circle, circle - i % circle),
                  climb = (int)(i / circle - ring);
        if (odds[i] < rarest && turn * turn + climb * climb > 1)
            odds[i] = 0;
        total += odds[i];
    }
    for (unsigned sector = 0; sector < circle; sector++)
        for (unsigned i = 0; i < count; i++)
            if (odds[i] > 0)
                graph->moves[graph->move_count++] = (bxp_trellis_move){
                    state_at(cells, ring, sector), state_at(cells, i / circle, sector + i % circle),
                    (float)(odds[i] / total)};
}

/* Gives room for the odds of one state's moves. */
static double *start_chain(bxp_trellis_graph *graph, bxp_pool *pool)
{
    graph->mix_interval = 1;
    graph->moves =
        bxp_pool_allocate(pool, (size_t)graph->states * graph->states, sizeof *graph->moves);
    return graph->moves ? bxp_pool_allocate(pool, graph->states, sizeof(double)) : NULL;
}

/* A random walk in continuous time from sector to sector, which has the right variance however
 * wide they are. This is its kernel, as a sum of the circle's harmonics. */
void bxp_cells_diffuse(const bxp_cells *cells, double degrees, bxp_trellis_graph *graph,
                       bxp_pool *pool)
{
    double *odds = start_chain(graph, pool);
    if (!odds)
        return;
    const unsigned circle = sectors(cells);
    const double variance = pow(degrees * circle / 360, 2);
    for (unsigned turn = 0; turn < circle; turn++)
        for (unsigned harmonic = 0; harmonic < circle; harmonic++) {
            const double angle = 2 * M_PI * harmonic / circle;
            odds[turn] += exp(variance * (cos(angle) - 1)) * cos(angle * turn);
        }
    add_moves(cells, 0, odds, graph);
}

/* Counts where f' = rho f + w lands, over a grid of the innovation w. */
static void count_landings(const bxp_cells *cells, double complex gain, double rho, double *odds)
{
    const unsigned circle = sectors(cells);
    for (unsigned size = 0; size < STEP_SIZES; size++) {
        const double radius = sqrt(1 - rho * rho) * rayleigh_radius(size, STEP_SIZES);
        for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
            const double complex next =
                rho * gain + radius * cexp(2 * M_PI * I * (direction + 0.5) / DIRECTIONS);
            const unsigned ring = (unsigned)(-expm1(-creal(next * conj(next))) * cells->rings);
            const long turn = lround(carg(next) / (2 * M_PI) * circle) + circle;
            odds[BXP_MIN(ring, cells->rings - 1) * circle + turn % circle]++;
        }
    }
}

/* Slow fading may cross no edge from the grid's points, so the next cells keep some chance. */
void bxp_cells_fade(const bxp_cells *cells, double doppler, bxp_trellis_graph *graph,
                    bxp_pool *pool)
{
    double *odds = start_chain(graph, pool);
    const unsigned circle = sectors(cells), radii = BXP_MAX(RADII / cells->rings, 8);
    const double rho = j0(2 * M_PI * doppler),
                 least = doppler * radii * ANGLES * STEP_SIZES * DIRECTIONS / 4;
    for (unsigned ring = 0; odds && ring < cells->rings; ring++) {
        for (unsigned i = 0; i < graph->states; i++)
            odds[i] = 0;
        for (unsigned i = 0; i < radii * ANGLES; i++) {
            const unsigned radius = ring * radii + i / ANGLES;
            const double angle = 2 * M_PI * ((i % ANGLES + 0.5) / ANGLES - 0.5) / circle;
            count_landings(cells, rayleigh_radius(radius, cells->rings * radii) * cexp(I * angle),
                           rho, odds);
        }
        const unsigned here = ring * circle;
        const unsigned next[] = {here + 1, here + circle - 1, here - circle, here + circle};
        for (size_t i = 0; i < BXP_COUNT_OF(next); i++)
            if (next[i] < graph->states)
                odds[next[i]] = fmax(odds[next[i]], least);
        add_moves(cells, ring, odds, graph);
    }
}
