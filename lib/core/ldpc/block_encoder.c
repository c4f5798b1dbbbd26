// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc/block_encoder.h"

#include "base/numbers.h"

#include <string.h>

enum {
    SMALLEST_SIZE = 2,
    MOST_GAP_BLOCKS = 16,
    MOST_DENSE_BITS = 1 << 20,
    PADDING = 2 * CL_LANES, // bytes; for kernels that overshoot
    PACKED_SHIFTS = 8,
};

// Each gap block is a sum of rotations of the left-over layers' syndromes.
typedef struct {
    uint32_t count; // of each
    uint32_t blocks[MOST_GAP_BLOCKS];
    uint8_t *responses; // by layer, block and element: the block for a 1 in the layer's element 0
} dense_part;

static uint32_t ring(const cl_block_encoder *encoder, size_t block)
{
    return (uint32_t)(encoder->rings + block * encoder->ring_pitch);
}

static void add_step(cl_encoder_plan *plan, cl_step_kind kind, size_t target, size_t length)
{
    plan->steps[plan->step_count++] =
        (cl_encoder_step){kind, (uint32_t)target, (uint32_t)length, 0};
}

static void add_term(cl_encoder_plan *plan, size_t source)
{
    plan->terms[plan->term_count++] = (uint32_t)source;
    plan->steps[plan->step_count - 1].terms++;
}

// Sums a layer into a ring, leaving out `target` and the blocks that are not yet `known`.
static void sum_layer(cl_block_encoder *encoder, uint32_t layer, uint32_t target, const bool *known)
{
    const cl_circulants *form = encoder->form;
    const uint32_t first = form->layers.start[layer];
    const uint32_t end = form->layers.start[layer + 1];
    uint32_t own_shift = 0;
    for (uint32_t i = first; i < end; i++)
        own_shift = form->layers.items[i] == target ? form->shifts[i] : own_shift;
    add_step(&encoder->plan, CL_SUM, ring(encoder, target), form->size);
    for (uint32_t i = first; i < end; i++) {
        const uint32_t block = form->layers.items[i];
        if (block != target && known[block])
            add_term(&encoder->plan, ring(encoder, block) +
                                         (form->shifts[i] + form->size - own_shift) % form->size);
    }
}

static size_t packed_pitch(size_t size)
{
    return cl_round_up(size / 4 + PADDING, CL_LANES);
}

// Long circulants are packed, eight bits a byte. A rotation is then a byte's offset into one of
// eight copies.
static void plan_dense(cl_block_encoder *encoder, const dense_part *dense, size_t packed_at)
{
    cl_encoder_plan *plan = &encoder->plan;
    const size_t size = encoder->form->size;
    const size_t pitch = packed_pitch(size);
    const bool packed = size > CL_LANES && dense->count > 1;
    for (size_t i = 0; packed && i < (size_t)dense->count * PACKED_SHIFTS; i++) {
        add_step(plan, CL_PACK, packed_at + (1 + i) * pitch, 2 * size);
        add_term(plan,
                 ring(encoder, encoder->form->blocks + i / PACKED_SHIFTS) + i % PACKED_SHIFTS);
    }
    for (size_t output = 0; output < dense->count; output++) {
        const size_t target = ring(encoder, dense->blocks[output]);
        add_step(plan, CL_SUM, packed ? packed_at : target, packed ? cl_divide_up(size, 8) : size);
        for (size_t i = 0; i < dense->count * size; i++) {
            const size_t input = i / size;
            const size_t turn = i % size;
            if (!dense->responses[(input * dense->count + output) * size + (size - turn) % size])
                continue;
            add_term(plan,
                     packed ? packed_at + (1 + input * PACKED_SHIFTS + turn % 8) * pitch + turn / 8
                            : ring(encoder, encoder->form->blocks + input) + turn);
        }
        if (packed) {
            add_step(plan, CL_UNPACK, target, size);
            add_term(plan, packed_at);
        }
    }
}

// The inverse is made of circulants too, so one solution for each left-over layer gives all of it.
static bool ask_solver(const cl_solver *solver, const uint32_t *layers, size_t size,
                       const dense_part *dense, cl_pool *scratch, codelink_error *error)
{
    uint64_t *bits = CL_TAKE(scratch, uint64_t, solver->matrix->columns.count);
    uint64_t *targets = CL_TAKE(scratch, uint64_t, solver->matrix->rows.count);
    if (!cl_pool_check(scratch, error))
        return false;
    for (size_t input = 0; input < dense->count; input++) {
        // Where blocks may be inverted, syndromes have an even weight, so the inverse of that 1
        // does as well.
        const bool inverted = solver->matrix->odd_circulants != NULL;
        for (size_t i = 0; i < size; i++)
            targets[layers[input] * size + i] = (uint64_t)((i == 0) != inverted) << input;
    }
    cl_solve(solver, bits, targets);
    for (size_t i = 0; i < size * dense->count * dense->count; i++) {
        const size_t block = dense->blocks[i / size % dense->count];
        dense->responses[i] = bits[block * size + i % size] >> i / size / dense->count & 1;
    }
    return true;
}

static void substitute(cl_block_encoder *encoder, const cl_peeling *peeling, bool *known)
{
    for (size_t i = 0; i < peeling->solved; i++) {
        sum_layer(encoder, peeling->rows[i], peeling->pivots[i], known);
        known[peeling->pivots[i]] = true;
    }
}

// Running sums down the layers, and then along the elements for what each column of them carries.
static void plan_staircase(cl_block_encoder *encoder, bool *known)
{
    const cl_circulants *form = encoder->form;
    for (uint32_t layer = 0; layer < form->layers.count; layer++) {
        sum_layer(encoder, layer, encoder->message_blocks + layer, known);
        known[encoder->message_blocks + layer] = true;
    }
    add_step(&encoder->plan, CL_RUNNING_SUM, ring(encoder, form->blocks), form->size);
    add_term(&encoder->plan, ring(encoder, form->blocks - 1));
    for (uint32_t block = encoder->message_blocks; block < form->blocks; block++) {
        add_step(&encoder->plan, CL_SUM, ring(encoder, block), form->size);
        add_term(&encoder->plan, ring(encoder, block));
        add_term(&encoder->plan, ring(encoder, form->blocks));
    }
}

static void plan_gap(cl_block_encoder *encoder, const cl_peeling *peeling, const dense_part *dense,
                     size_t packed_at, bool *known)
{
    substitute(encoder, peeling, known);
    if (!dense->count)
        return;
    for (uint32_t i = 0; i < dense->count; i++)
        sum_layer(encoder, peeling->rows[peeling->solved + i], encoder->form->blocks + i, known);
    plan_dense(encoder, dense, packed_at);
    memset(known, true, encoder->form->blocks);
    substitute(encoder, peeling, known);
}

static void plan_inversions(cl_block_encoder *encoder, const uint32_t *odd_circulants)
{
    cl_encoder_plan *plan = &encoder->plan;
    const cl_circulants *form = encoder->form;
    const uint32_t sum = ring(encoder, form->blocks);
    for (uint32_t block = encoder->message_blocks; block < form->blocks;
         block++, odd_circulants++) {
        add_step(plan, CL_SUM, sum, form->size);
        add_term(plan, ring(encoder, block));
        for (uint32_t message = 0; message < encoder->message_blocks; message++) {
            if (*odd_circulants >> message & 1)
                add_term(plan, ring(encoder, message));
        }
        add_step(plan, CL_FILL_WITH_PARITY, sum, form->size);
        add_step(plan, CL_SUM, ring(encoder, block), form->size);
        add_term(plan, ring(encoder, block));
        add_term(plan, sum);
    }
}

// Takes the plan's memory, and plans the steps that turn the message into rings.
static bool start_plan(cl_block_encoder *encoder, const dense_part *dense, size_t *packed_at,
                       cl_pool *pool, codelink_error *error)
{
    const cl_circulants *form = encoder->form;
    cl_encoder_plan *plan = &encoder->plan;
    const size_t size = form->size;
    encoder->ring_pitch = cl_round_up(2 * size + PADDING, CL_LANES);
    encoder->rings = cl_round_up(form->blocks * size + PADDING, CL_LANES);
    *packed_at = ring(encoder, form->blocks + 1 + dense->count);
    const size_t copies = (size_t)dense->count * PACKED_SHIFTS;
    const size_t steps = 4 * (size_t)form->blocks + copies;
    plan->memory = CL_TAKE(pool, uint8_t, *packed_at + (1 + copies) * packed_pitch(size));
    plan->steps = CL_TAKE(pool, cl_encoder_step, steps);
    plan->terms = CL_TAKE(pool, uint32_t,
                          2 * (steps + form->layers.start[form->layers.count]) +
                              size * dense->count * dense->count);
    if (!cl_pool_check(pool, error))
        return false;
    for (size_t block = 0; block < encoder->message_blocks; block++) {
        add_step(plan, CL_SUM, ring(encoder, block), size);
        add_term(plan, block * size);
    }
    return true;
}

static bool build_plan(cl_block_encoder *encoder, const cl_solver *solver, cl_pool *pool,
                       cl_pool *scratch, codelink_error *error)
{
    const cl_circulants *form = encoder->form;
    cl_lists columns;
    cl_peeling peeling;
    bool *is_parity = CL_TAKE(scratch, bool, form->blocks);
    if (!cl_lists_transpose(&form->layers, form->blocks, &columns, scratch, error))
        return false;
    memset(is_parity + encoder->message_blocks, true, form->layers.count);
    if (!cl_peel(&peeling, &form->layers, &columns, is_parity, scratch, error))
        return false;
    const uint32_t gap = form->staircase ? 0 : form->layers.count - peeling.solved;
    dense_part dense = {0};
    const size_t dense_bits = (size_t)gap * gap * form->size;
    if (gap > MOST_GAP_BLOCKS || dense_bits > MOST_DENSE_BITS)
        return true;
    for (uint32_t block = encoder->message_blocks; dense.count < gap; block++) {
        if (!peeling.is_pivot[block])
            dense.blocks[dense.count++] = block;
    }
    dense.responses = CL_TAKE(scratch, uint8_t, dense_bits);
    bool *known = CL_TAKE(scratch, bool, form->blocks);
    size_t packed_at = 0;
    if (!cl_pool_check(scratch, error) || !start_plan(encoder, &dense, &packed_at, pool, error))
        return false;
    memset(known, true, encoder->message_blocks);

    if (form->staircase) {
        plan_staircase(encoder, known);
        return true;
    }
    if (!ask_solver(solver, peeling.rows + peeling.solved, form->size, &dense, scratch, error))
        return false;
    plan_gap(encoder, &peeling, &dense, packed_at, known);
    if (solver->matrix->odd_circulants)
        plan_inversions(encoder, solver->matrix->odd_circulants);
    return true;
}

bool cl_block_encoder_create(cl_block_encoder *encoder, const cl_circulants *form,
                             const cl_solver *solver, const cl_simd *simd, cl_pool *pool,
                             codelink_error *error)
{
    *encoder = (cl_block_encoder){.simd = simd, .form = form};
    if (form->size < SMALLEST_SIZE || form->layers.count >= form->blocks)
        return true;
    encoder->message_blocks = form->blocks - form->layers.count;
    const size_t message = (size_t)encoder->message_blocks * form->size;
    if (!solver->matrix->odd_circulants &&
        memchr(solver->is_parity + message, false, solver->matrix->rows.count))
        return true;
    cl_pool scratch = {0};
    const bool built = build_plan(encoder, solver, pool, &scratch, error);
    cl_pool_free(&scratch);
    return built;
}

void cl_block_encode(const cl_block_encoder *encoder)
{
    const cl_circulants *form = encoder->form;
    int8_t *memory = (int8_t *)encoder->plan.memory;
    encoder->simd->ldpc->encode(&encoder->plan);
    if (form->staircase) {
        cl_transpose_bytes(encoder->simd->lane, memory + ring(encoder, encoder->message_blocks),
                           encoder->ring_pitch, form->layers.count, form->size,
                           memory + (size_t)encoder->message_blocks * form->size,
                           form->layers.count);
        return;
    }
    for (size_t block = encoder->message_blocks; block < form->blocks; block++)
        memcpy(memory + block * form->size, memory + ring(encoder, block), form->size);
}
