#include "modulation/dispersion.h"

#include <math.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "core/cf32.h"
#include "core/error.h"
#include "core/random.h"

#define TOLERANCE 1e-4F /* on the entries of a scaled code, which a file gives to a few digits */

static void set_linear(bxp_dispersion *code, size_t symbol, size_t use, size_t antenna,
                       bxp_cf32 weight)
{
    code->axes[2 * symbol][use][antenna] = weight;
    code->axes[2 * symbol + 1][use][antenna] = (bxp_cf32){-weight.im, weight.re};
}

static void make_multiplexing(bxp_dispersion *code, unsigned antennas)
{
    *code = (bxp_dispersion){.symbols = antennas, .uses = 1, .antennas = antennas};
    for (size_t antenna = 0; antenna < antennas; antenna++)
        set_linear(code, antenna, 0, antenna, (bxp_cf32){1, 0});
}

/* (s_0, s_1), then (-s_1*, s_0*). */
static void make_alamouti(bxp_dispersion *code)
{
    make_multiplexing(code, 2);
    code->uses = 2;
    code->axes[0][1][1].re = code->axes[3][1][0].im = 1;
    code->axes[1][1][1].im = code->axes[2][1][0].re = -1;
}

/* Belfiore, Rekaya and Viterbo, 2005, with t and u the roots of x^2 = x + 1:
 * ((1 + ju)(s_0 + t s_1), j (1 + jt)(s_2 + u s_3)), then
 * ((1 + ju)(s_2 + t s_3), (1 + jt)(s_0 + u s_1)). */
static void make_golden(bxp_dispersion *code)
{
    *code = (bxp_dispersion){.symbols = 4, .uses = 2, .antennas = 2};
    const float t = (1 + sqrtf(5)) / 2, u = 1 - t;
    for (size_t second = 0; second < 2; second++) {
        const bxp_cf32 left = second ? (bxp_cf32){t, -1} : (bxp_cf32){1, u};
        const bxp_cf32 right = second ? (bxp_cf32){u, -1} : (bxp_cf32){1, t};
        set_linear(code, second, 0, 0, left);
        set_linear(code, second, 1, 1, right);
        set_linear(code, 2 + second, 1, 0, left);
        set_linear(code, 2 + second, 0, 1, (bxp_cf32){-right.im, right.re});
    }
}

/* Equation (36) of Hassibi and Hochwald. The table holds 4 x |x| for each entry x. */
static void make_three_antenna(bxp_dispersion *code)
{
    static const int8_t squares[8][4][3] = {
        {{4, 0, 0}, {0, 4, 0}, {0, 0, 4}, {0, 0, 0}},
        {{0, -2, 0}, {-2, 0, 2}, {0, 2, 0}, {2, 0, 2}},
        {{0, 2, 0}, {-2, 0, -2}, {0, 2, 0}, {2, 0, -2}},
        {{2, -1, 0}, {-1, -2, -1}, {0, -1, 2}, {1, 0, -1}},
        {{4, 0, 0}, {0, 0, 0}, {0, 0, -4}, {0, -4, 0}},
        {{2, 1, 0}, {1, -2, 1}, {0, 1, 2}, {-1, 0, 1}},
        {{0, -2, 0}, {2, 0, -2}, {0, 2, 0}, {-2, 0, -2}},
        {{4, 0, 0}, {0, 0, 0}, {0, 0, -4}, {0, 4, 0}},
    };
    *code = (bxp_dispersion){.symbols = 4, .uses = 4, .antennas = 3};
    for (size_t axis = 0; axis < 8; axis++)
        for (size_t use = 0; use < 4; use++)
            for (size_t antenna = 0; antenna < 3; antenna++) {
                const float square = squares[axis][use][antenna];
                const float entry = copysignf(sqrtf(fabsf(square)) / 2, square);
                code->axes[axis][use][antenna] =
                    axis % 2 ? (bxp_cf32){0, entry} : (bxp_cf32){entry, 0};
            }
}

bool bxp_dispersion_is_named(const char *name)
{
    return name && *name && strcasecmp(name, "none") != 0;
}

static bxp_status find(bxp_dispersion *code, const char *name, unsigned antennas, bxp_error *error)
{
    if (!bxp_dispersion_is_named(name))
        make_multiplexing(code, antennas);
    else if (strcasecmp(name, "alamouti") == 0)
        make_alamouti(code);
    else if (strcasecmp(name, "golden") == 0)
        make_golden(code);
    else if (strcasecmp(name, "ld-3x1") == 0)
        make_three_antenna(code);
    else if (strpbrk(name, "./") || access(name, F_OK) == 0)
        return bxp_dispersion_read(code, name, error);
    else
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the space-time code must be none, alamouti, golden, ld-3x1 or the path of "
                        "a file, not '%.60s'",
                        name);
    return BXP_OK;
}

/* Whether every B_q is `sign` times A_q in this use. */
static bool is_linear(const bxp_dispersion *code, size_t use, float sign)
{
    for (size_t symbol = 0; symbol < code->symbols; symbol++)
        for (size_t antenna = 0; antenna < code->antennas; antenna++) {
            const bxp_cf32 a = code->axes[2 * symbol][use][antenna];
            const bxp_cf32 jb = code->axes[2 * symbol + 1][use][antenna];
            if (hypotf(jb.im - sign * a.re, jb.re + sign * a.im) > TOLERANCE)
                return false;
        }
    return true;
}

/* Whether X^H Y + Y^H X is `diagonal` times the identity, for the matrices of two axes. */
static bool pair_gives(const bxp_dispersion *code, size_t x, size_t y, float diagonal)
{
    for (size_t row = 0; row < code->antennas; row++)
        for (size_t column = 0; column < code->antennas; column++) {
            bxp_cf32 sum = {row == column ? -diagonal : 0, 0};
            for (size_t use = 0; use < code->uses; use++) {
                const bxp_cf32 *first = code->axes[x][use], *second = code->axes[y][use];
                bxp_add_product(&sum, bxp_conjugate(first[row]), second[column]);
                bxp_add_product(&sum, bxp_conjugate(second[row]), first[column]);
            }
            if (hypotf(sum.re, sum.im) > TOLERANCE)
                return false;
        }
    return true;
}

static void classify(bxp_dispersion *code)
{
    for (size_t use = 0; use < code->uses; use++) {
        code->conjugated[use] = is_linear(code, use, -1);
        code->widely_linear |= !code->conjugated[use] && !is_linear(code, use, 1);
    }
    const float own = 2 * (float)code->uses / (float)code->symbols;
    code->orthogonal = true;
    for (size_t x = 0; x < 2 * (size_t)code->symbols; x++)
        for (size_t y = 0; y <= x; y++)
            code->orthogonal &= pair_gives(code, x, y, x == y ? own : 0);
}

bxp_status bxp_dispersion_init(bxp_dispersion *code, const char *name, unsigned antennas,
                               bxp_error *error)
{
    memset(code, 0, sizeof *code);
    const bxp_status status = find(code, name, antennas, error);
    if (status != BXP_OK)
        return status;
    if (code->antennas != antennas)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the space-time code '%.100s' needs %u transmit antennas, not %u", name,
                        code->antennas, antennas);
    bxp_dispersion_scale(code, false);
    classify(code);
    return BXP_OK;
}

void bxp_dispersion_scale(bxp_dispersion *code, bool real_symbols)
{
    double energy = 0;
    for (size_t axis = 0; axis < 2 * (size_t)code->symbols; axis += real_symbols ? 2 : 1)
        for (size_t use = 0; use < code->uses; use++)
            for (size_t antenna = 0; antenna < code->antennas; antenna++)
                energy += bxp_energy(code->axes[axis][use][antenna]);
    const float scale = (float)sqrt((real_symbols ? 1 : 2) * code->uses * code->antennas / energy);
    for (size_t axis = 0; axis < 2 * (size_t)code->symbols; axis++)
        for (size_t use = 0; use < code->uses; use++)
            for (size_t antenna = 0; antenna < code->antennas; antenna++)
                code->axes[axis][use][antenna] = bxp_scaled(code->axes[axis][use][antenna], scale);
}

void bxp_dispersion_spread(const bxp_dispersion *code, const bxp_cf32 *symbols, bxp_cf32 *vectors)
{
    for (size_t use = 0; use < code->uses; use++)
        for (size_t antenna = 0; antenna < code->antennas; antenna++) {
            bxp_cf32 sum = {0, 0};
            for (size_t q = 0; q < code->symbols; q++) {
                const bxp_cf32 a = code->axes[2 * q][use][antenna];
                const bxp_cf32 jb = code->axes[2 * q + 1][use][antenna];
                sum.re += a.re * symbols[q].re + jb.re * symbols[q].im;
                sum.im += a.im * symbols[q].re + jb.im * symbols[q].im;
            }
            *vectors++ = sum;
        }
}

/* Entries are rounded, so that machines that round differently agree. */
uint64_t bxp_dispersion_fingerprint(const bxp_dispersion *code)
{
    uint64_t hash = bxp_hash(code->symbols, code->uses);
    for (size_t axis = 0; axis < 2 * (size_t)code->symbols; axis++)
        for (size_t use = 0; use < code->uses; use++)
            for (size_t antenna = 0; antenna < code->antennas; antenna++) {
                const bxp_cf32 entry = bxp_scaled(code->axes[axis][use][antenna], 256);
                hash = bxp_hash(bxp_hash(hash, (uint64_t)lroundf(entry.re)),
                                (uint64_t)lroundf(entry.im));
            }
    return hash;
}
