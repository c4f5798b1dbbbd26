// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc/encoder.h"

#include "base/numbers.h"
#include "ldpc/message_order.h"

#include <string.h>

enum { TILE = 64 }; // columns

// Rough costs in cycles. Only their order matters.
static size_t least_batch(const cl_ldpc_encoder *encoder)
{
    const cl_solver *solver = &encoder->solver;
    const cl_encoder_plan *plan = &encoder->blocks.plan;
    if (!plan->steps)
        return 0;
    if (solver->matrix->odd_circulants)
        return SIZE_MAX;
    size_t alone = 50;
    for (size_t i = 0; i < plan->step_count; i++)
        alone += 15 + cl_divide_up(plan->steps[i].length, CL_LANES) * (2 + plan->steps[i].terms);
    const size_t together = (size_t)(solver->gap ? 3 : 2) * cl_matrix_ones(solver->matrix) +
                            (size_t)solver->gap * solver->left_over + 10 * encoder->pitch;
    return together / alone + 1;
}

static bool solve_as_gr_fec(cl_ldpc_encoder *encoder, const cl_matrix *matrix, cl_pool *pool,
                            codelink_error *error)
{
    bool *is_parity = CL_TAKE(pool, bool, matrix->columns.count);
    uint32_t rank = 0;
    if (!cl_pool_check(pool, error) || !cl_gr_fec_order(matrix, encoder->message, &rank, error))
        return false;
    for (size_t i = 0; i < rank; i++)
        is_parity[*encoder->message++] = true;
    encoder->k = matrix->columns.count - rank;
    return cl_solver_create(&encoder->solver, matrix, is_parity, pool, error);
}

static bool solve(cl_ldpc_encoder *encoder, const cl_matrix *matrix, cl_pool *pool,
                  codelink_error *error)
{
    if (!cl_solver_create(&encoder->solver, matrix, NULL, pool, error))
        return false;
    for (uint32_t column = 0; column < matrix->columns.count; column++) {
        if (matrix->odd_circulants ? column + matrix->rows.count < matrix->columns.count
                                   : !encoder->solver.is_parity[column])
            encoder->message[encoder->k++] = column;
    }
    return true;
}

bool cl_ldpc_encoder_create(cl_ldpc_encoder *encoder, const cl_matrix *matrix,
                            const cl_circulants *form, bool as_gr_fec, const cl_simd *simd,
                            cl_pool *pool, codelink_error *error)
{
    encoder->message = CL_TAKE(pool, uint32_t, matrix->columns.count);
    encoder->simd = simd;
    encoder->pitch = cl_round_up(matrix->columns.count, TILE) | TILE; // odd, to spread cache sets
    encoder->words = CL_TAKE(pool, uint8_t, CL_LANES * encoder->pitch);
    encoder->bits = CL_TAKE(pool, uint64_t, encoder->pitch);
    if (!cl_pool_check(pool, error) ||
        !(as_gr_fec ? solve_as_gr_fec : solve)(encoder, matrix, pool, error) ||
        !cl_block_encoder_create(&encoder->blocks, form, &encoder->solver, simd, pool, error))
        return false;
    encoder->least_batch = least_batch(encoder);
    return true;
}

static void place_message(const cl_placement *placement, const uint8_t *restrict bits,
                          uint8_t *restrict word)
{
    CL_EACH_RUN (run, placement->message) {
        const cl_run place = *run;
        for (size_t i = 0; i < place.length; i++)
            word[place.column + i] = *bits++ & 1;
    }
    CL_EACH_RUN (run, placement->fixed)
        memset(word + run->column, 0, run->length);
}

static void send(const cl_placement *placement, const uint8_t *word, uint8_t *coded)
{
    CL_EACH_RUN (run, placement->sent) {
        memcpy(coded, word + run->column, run->length);
        coded += run->length;
    }
}

static void encode_batch(const cl_ldpc_encoder *encoder, const cl_placement *placement,
                         const uint8_t *bits, size_t count, uint8_t *coded)
{
    const cl_lane_kernels *kernels = encoder->simd->lane;
    const size_t columns = cl_round_up(encoder->solver.matrix->columns.count, TILE);
    for (size_t i = 0; i < count; i++)
        place_message(placement, bits + i * placement->size.k, encoder->words + i * encoder->pitch);
    // What the parity columns start as makes no difference.
    const size_t loaded = placement->fixed.count ? columns : placement->message_end;
    for (size_t first = 0; first < loaded; first += TILE) {
        const int8_t *sources[CL_LANES];
        for (size_t lane = 0; lane < CL_LANES; lane++)
            sources[lane] = (const int8_t *)encoder->words + lane * encoder->pitch + first;
        cl_row tile[TILE];
        kernels->gather(sources, TILE, tile);
        kernels->slice(tile, TILE, encoder->bits + first);
    }
    cl_solve(&encoder->solver, encoder->bits, NULL);
    kernels->scatter(encoder->bits, columns, encoder->words, encoder->pitch);
    for (size_t i = 0; i < count; i++)
        send(placement, encoder->words + i * encoder->pitch, coded + i * placement->size.n);
}

void cl_ldpc_encode(const cl_ldpc_encoder *encoder, const cl_placement *placement,
                    const uint8_t *bits, size_t words, uint8_t *coded)
{
    while (words) {
        size_t count = cl_min(words, CL_LANES);
        if (count >= encoder->least_batch) {
            encode_batch(encoder, placement, bits, count, coded);
        } else {
            count = 1;
            place_message(placement, bits, encoder->blocks.plan.memory);
            cl_block_encode(&encoder->blocks);
            send(placement, encoder->blocks.plan.memory, coded);
        }
        bits += count * placement->size.k;
        coded += count * placement->size.n;
        words -= count;
    }
}
