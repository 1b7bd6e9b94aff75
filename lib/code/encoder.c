/* Runs a code's solver. Each step corrects what the last frame left, so nothing is cleared.
 *
 * Bits are held one a byte. When the solver works on blocks, each block column is held twice in a
 * row, so that any rotation of it is one plain read.
 */
#include "code/encoder.h"

#include <string.h>

#include "code/solver.h"
#include "core/error.h"
#include "core/memory.h"

typedef uint8_t bytes16 __attribute__((vector_size(16)));

enum { CHUNK = 4 * sizeof(bytes16) }; /* bits of a block row that are summed in registers */

/* Bits that are neighbours both in the caller's array and in `word`. */
typedef struct run {
    uint32_t offset, length;
} run;

typedef struct run_list {
    run *runs;
    size_t count;
} run_list;

struct bxp_encoder {
    bxp_pool pool;
    bxp_code *code;
    uint32_t z;     /* 0 when working bit by bit */
    uint8_t *word;  /* every variable */
    uint8_t *sums;  /* of one block row, or of the leftover checks */
    uint64_t *flip; /* a row of the solver's inverse */
    run_list information, sent;
};

static uint32_t offset_of(const bxp_encoder *encoder, uint32_t variable)
{
    return encoder->z ? variable + variable / encoder->z * encoder->z : variable;
}

uint8_t bxp_encoder_variable(const bxp_encoder *encoder, uint32_t variable)
{
    return encoder->word[offset_of(encoder, variable)];
}

static void flip_variable(bxp_encoder *encoder, uint32_t variable, uint8_t flip)
{
    uint8_t *bit = encoder->word + offset_of(encoder, variable);
    bit[encoder->z] = bit[0] ^= flip;
}

static uint8_t sum_check(const bxp_encoder *encoder, uint32_t check)
{
    const bxp_graph *graph = &encoder->code->graph;
    uint8_t sum = 0;
    for (uint32_t edge = graph->check_start[check]; edge < graph->check_start[check + 1]; edge++)
        sum ^= encoder->word[graph->edge_variable[edge]];
    return sum;
}

static bytes16 load(const uint8_t *source)
{
    bytes16 vector;
    memcpy(&vector, source, sizeof vector);
    return vector;
}

/* Writes whole chunks, so up to CHUNK - 1 bytes past the z sums. */
static void sum_block_row(const bxp_encoder *encoder, uint32_t row, uint8_t *sums)
{
    const bxp_blocks *blocks = &encoder->code->blocks;
    const bxp_circulant *first = blocks->circulants + blocks->row_start[row];
    const bxp_circulant *end = blocks->circulants + blocks->row_start[row + 1];
    const size_t z = blocks->z;
    for (size_t i = 0; i < z; i += CHUNK) {
        bytes16 sum[4] = {0};
        for (const bxp_circulant *circulant = first; circulant < end; circulant++) {
            const uint8_t *source =
                encoder->word + circulant->column * 2 * z + circulant->shift + i;
            for (size_t part = 0; part < 4; part++)
                sum[part] ^= load(source + part * sizeof *sum);
        }
        memcpy(sums + i, sum, sizeof sum);
    }
    for (const bxp_circulant *circulant = first; circulant < end; circulant++)
        if (circulant->gap != BXP_NO_GAP)
            sums[circulant->gap] ^=
                encoder->word[circulant->column * 2 * z + circulant->shift + circulant->gap];
}

static void run_block_step(bxp_encoder *encoder, bxp_step step)
{
    const size_t z = encoder->z, shift = bxp_step_shift(&encoder->code->blocks, step);
    uint8_t *block = encoder->word + step.variable * 2 * z, *sums = encoder->sums;
    sum_block_row(encoder, step.check, sums);
    for (size_t i = 0; i < z; i += sizeof(bytes16)) {
        const bytes16 corrected = load(sums + i) ^ load(block + shift + i);
        memcpy(sums + i, &corrected, sizeof corrected);
    }
    memcpy(block + shift, sums, z);
    memcpy(block + shift + z, sums, z - shift);
    memcpy(block, sums + z - shift, shift);
}

static void run_steps(bxp_encoder *encoder, const bxp_step *steps, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        if (encoder->z)
            run_block_step(encoder, steps[i]);
        else
            encoder->word[steps[i].variable] ^= sum_check(encoder, steps[i].check);
    }
}

static void solve_gap(bxp_encoder *encoder, const bxp_schedule *schedule)
{
    const bxp_solver *solver = encoder->code->solver;
    for (uint32_t i = 0; i < schedule->leftover_count; i++) {
        if (encoder->z)
            sum_block_row(encoder, schedule->leftover[i], encoder->sums + i * encoder->z);
        else
            encoder->sums[i] = sum_check(encoder, schedule->leftover[i]);
    }
    const size_t words = solver->row_words, count = solver->bits.leftover_count;
    memset(encoder->flip, 0, words * sizeof *encoder->flip);
    for (size_t first = 0; first < count; first += 64) {
        uint64_t failed = 0;
        for (size_t i = 0; i < BXP_MIN(count - first, 64); i++)
            failed |= (uint64_t)encoder->sums[first + i] << i;
        bxp_add_rows(encoder->flip, solver->inverse + first * words, words, failed);
    }
    for (size_t i = 0; i < count; i++)
        if (solver->gap[i] != BXP_NO_VARIABLE)
            flip_variable(encoder, solver->gap[i], encoder->flip[i / 64] >> i % 64 & 1);
}

static void enter_subcode(bxp_encoder *encoder, bxp_block_parity check)
{
    const bxp_blocks *blocks = &encoder->code->blocks;
    uint8_t sum = 0;
    for (uint32_t column = 0; column < blocks->columns; column++) {
        const uint8_t *block = encoder->word + offset_of(encoder, column * blocks->z);
        for (uint32_t i = 0; i < blocks->z; i++)
            sum ^= block[i] & (check.mask >> column);
    }
    for (uint32_t i = 0; i < blocks->z; i++)
        flip_variable(encoder, check.column * blocks->z + i, sum & 1);
}

static void copy_run(uint8_t *target, const uint8_t *source, size_t length)
{
    if (length == 1)
        *target = *source;
    else
        memcpy(target, source, length);
}

void bxp_encoder_encode(bxp_encoder *encoder, const uint8_t *information, uint8_t *sent)
{
    for (size_t i = 0; i < encoder->information.count; i++) {
        const run next = encoder->information.runs[i];
        copy_run(encoder->word + next.offset, information, next.length);
        if (encoder->z)
            copy_run(encoder->word + next.offset + encoder->z, information, next.length);
        information += next.length;
    }

    const bxp_code *code = encoder->code;
    const bxp_schedule *schedule = encoder->z ? &code->solver->blocks : &code->solver->bits;
    run_steps(encoder, schedule->steps, schedule->early_count);
    solve_gap(encoder, schedule);
    run_steps(encoder, schedule->steps, schedule->step_count);
    for (uint32_t i = 0; i < code->subcode_count; i++)
        enter_subcode(encoder, code->subcode[i]);

    for (size_t i = 0; i < encoder->sent.count; i++) {
        const run next = encoder->sent.runs[i];
        copy_run(sent, encoder->word + next.offset, next.length);
        sent += next.length;
    }
}

static run_list find_runs(bxp_encoder *encoder, const uint32_t *variables, size_t count)
{
    run_list list = {bxp_pool_allocate(&encoder->pool, count, sizeof(run)), 0};
    for (size_t i = 0; list.runs && i < count; i++) {
        const uint32_t offset = offset_of(encoder, variables[i]);
        if (i == 0 || offset != offset_of(encoder, variables[i - 1]) + 1)
            list.runs[list.count++].offset = offset;
        list.runs[list.count - 1].length++;
    }
    return list;
}

static bxp_encoder *create(const bxp_code *code, uint32_t z, bxp_error *error)
{
    bxp_pool pool = {0};
    bxp_encoder *encoder = bxp_pool_allocate(&pool, 1, sizeof *encoder);
    if (!encoder) {
        bxp_fail_memory(error);
        return NULL;
    }
    *encoder = (bxp_encoder){.pool = pool, .code = bxp_code_retain(code), .z = z};
    const bxp_solver *solver = code->solver;
    encoder->word = bxp_pool_allocate(&encoder->pool, 2 * code->graph.variables + CHUNK, 1);
    encoder->sums = bxp_pool_allocate(&encoder->pool, solver->bits.leftover_count + z + CHUNK, 1);
    encoder->flip = bxp_pool_allocate(&encoder->pool, solver->row_words, sizeof *encoder->flip);
    encoder->information = find_runs(encoder, code->information, code->k);
    encoder->sent = find_runs(encoder, code->sent, code->n);
    if (!encoder->pool.failed)
        return encoder;
    bxp_encoder_destroy(encoder);
    bxp_fail_memory(error);
    return NULL;
}

bxp_encoder *bxp_encoder_create(const bxp_code *code, bxp_error *error)
{
    return create(code, code->solver->blocks.steps ? code->blocks.z : 0, error);
}

bxp_encoder *bxp_encoder_create_plain(const bxp_code *code, bxp_error *error)
{
    return create(code, 0, error);
}

void bxp_encoder_destroy(bxp_encoder *encoder)
{
    if (!encoder)
        return;
    bxp_code_destroy(encoder->code);
    bxp_pool_free(&encoder->pool);
}
