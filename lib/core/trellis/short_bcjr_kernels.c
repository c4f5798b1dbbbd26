// SPDX-License-Identifier: GPL-3.0-or-later
// As in bcjr_butterflies.h, the forward pass keeps one step of each block, and the backward pass
// runs each block again. A branch gains the soft values at its ones.
#include "base/vector.h"
#include "trellis/short_bcjr.h"

enum {
    LANES = CL_VECTOR_BYTES / sizeof(int16_t),
    LABELS = 1 << CL_TABULATED_WIDTH,
    HELD_STATES = 8, // up to so many, the metrics stay in registers
    // Beyond the reach of any path in the steps that it takes to get to every state.
    IMPOSSIBLE = -8192,
};

typedef struct {
    const cl_butterfly *butterflies;
    size_t states;
    unsigned width;
    bool recursive;
    const int8_t *soft; // of the first lane
    cl_shorts *gammas;  // by step of a block, and label
    cl_shorts *alphas;  // by step of a block, and state
    cl_shorts *now, *next, *betas;
} pass;

INLINE void copy(cl_shorts *restrict to, const cl_shorts *restrict from, size_t states)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < states; i++)
        to[i] = from[i];
}

INLINE void normalise(cl_shorts *metrics, size_t states)
{
    const cl_shorts first = metrics[0];
#pragma GCC unroll 8
    for (size_t i = 0; i < states; i++)
        metrics[i] -= first;
}

INLINE void open_in_state_zero(cl_shorts *metrics, size_t states, bool surely)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < states; i++)
        metrics[i] = (cl_shorts){0} + (int16_t)(i && surely ? IMPOSSIBLE : 0);
}

INLINE void price_block(const pass *run, size_t first, size_t steps)
{
    for (size_t step = 0; step < steps; step++) {
        cl_shorts *gammas = run->gammas + step * LABELS;
#pragma GCC unroll 3
        for (size_t bit = 0; bit < run->width; bit++) {
            const cl_shorts value = cl_widen_to_shorts(
                run->soft + ((first + step + 1) * run->width - 1 - bit) * CL_LANES);
            gammas[1 << bit] = value;
#pragma GCC unroll 3
            for (size_t lower = 1; lower < 1U << bit; lower++)
                gammas[(1U << bit) + lower] = gammas[lower] + value;
        }
    }
}

INLINE cl_shorts gamma_at(const pass *run, size_t step, uint32_t offset)
{
    return (cl_shorts)cl_in_register(
        *(const cl_bytes *)((const uint8_t *)(run->gammas + step * LABELS) + offset));
}

INLINE void forward_step(const pass *run, size_t step, const cl_shorts *restrict from,
                         cl_shorts *restrict to)
{
#pragma GCC unroll 4
    for (size_t j = 0; j < run->states / 2; j++) {
        const cl_shorts straight = gamma_at(run, step, run->butterflies[j].straight);
        const cl_shorts crossed = gamma_at(run, step, run->butterflies[j].crossed);
        to[j] = cl_most_shorts(from[2 * j] + straight, from[2 * j + 1] + crossed);
        to[j + run->states / 2] = cl_most_shorts(from[2 * j] + crossed, from[2 * j + 1] + straight);
    }
}

// Leaves the metrics after the last step in `now`.
INLINE void forward_block(const pass *run, size_t steps, bool keeps)
{
    const size_t states = run->states;
    if (states > HELD_STATES) {
        copy(run->alphas, run->now, states);
        for (size_t step = 0; step < steps; step++)
            forward_step(run, step, run->alphas + step * states,
                         step + 1 < steps ? run->alphas + (step + 1) * states : run->now);
        return;
    }
    for (size_t step = 0; step < steps; step++) {
        if (keeps)
            copy(run->alphas + step * states, run->now, states);
        forward_step(run, step, run->now, run->next);
        copy(run->now, run->next, states);
    }
}

// Returns the a-posteriori value of the input.
INLINE cl_shorts backward_step(const pass *run, size_t step, const cl_shorts *restrict after,
                               cl_shorts *restrict before)
{
    const cl_shorts *alphas = run->alphas + step * run->states;
    cl_shorts zeros = (cl_shorts){0} + INT16_MIN;
    cl_shorts ones = zeros;
#pragma GCC unroll 4
    for (size_t j = 0; j < run->states / 2; j++) {
        const cl_shorts straight = gamma_at(run, step, run->butterflies[j].straight);
        const cl_shorts crossed = gamma_at(run, step, run->butterflies[j].crossed);
        const cl_shorts even_low = after[j] + straight;
        const cl_shorts even_high = after[j + run->states / 2] + crossed;
        const cl_shorts odd_low = after[j] + crossed;
        const cl_shorts odd_high = after[j + run->states / 2] + straight;
        before[2 * j] = cl_most_shorts(even_low, even_high);
        before[2 * j + 1] = cl_most_shorts(odd_low, odd_high);
        const cl_shorts first = cl_most_shorts(
            alphas[2 * j] + even_low, alphas[2 * j + 1] + (run->recursive ? odd_high : odd_low));
        const cl_shorts second = cl_most_shorts(
            alphas[2 * j] + even_high, alphas[2 * j + 1] + (run->recursive ? odd_low : odd_high));
        const bool swapped = run->recursive && run->butterflies[j].swapped;
        zeros = cl_most_shorts(zeros, swapped ? second : first);
        ones = cl_most_shorts(ones, swapped ? first : second);
    }
    return ones - zeros;
}

// Afterwards, quad q of tile[i] holds eight steps of lane 8 q + i.
INLINE void transpose_eight(cl_shorts tile[8])
{
#pragma GCC unroll 3
    for (int round = 0; round < 3; round++) {
        cl_shorts zipped[8];
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++) {
            zipped[2 * i] = cl_zip_shorts_low(tile[i], tile[i + 4]);
            zipped[2 * i + 1] = cl_zip_shorts_high(tile[i], tile[i + 4]);
        }
        copy(tile, zipped, 8);
    }
}

typedef struct {
    size_t frames, k;
    uint8_t *bits;
    float *posteriors;
} outputs;

INLINE void put_lane(const int16_t *restrict values, size_t count, const outputs *out, size_t at)
{
    float *restrict posteriors = out->posteriors;
    uint8_t *restrict bits = out->bits;
    for (size_t i = 0; posteriors && i < count; i++)
        posteriors[at + i] = values[i];
    for (size_t i = 0; bits && i < count; i++)
        bits[at + i] = values[i] > 0;
}

static void put_block(cl_shorts results[CL_SHORT_BLOCK], size_t first, outputs out)
{
    enum { ROW = CL_SHORT_BLOCK };
    _Alignas(64) int16_t lanes[LANES][ROW];
    for (size_t half = 0; half < ROW; half += 8) {
        cl_shorts tile[8];
        copy(tile, results + half, 8);
        transpose_eight(tile);
        copy(results + half, tile, 8);
    }
#pragma GCC unroll 32
    for (size_t lane = 0; lane < LANES; lane++) {
#pragma GCC unroll 2
        for (size_t half = 0; half < ROW; half += 8)
            memcpy(lanes[lane] + half, (const int16_t *)(results + half + lane % 8) + lane / 8 * 8,
                   16);
    }
    for (size_t lane = 0; first + ROW <= out.k && lane < out.frames; lane++)
        put_lane(lanes[lane], ROW, &out, lane * out.k + first);
    for (size_t lane = 0; first + ROW > out.k && lane < out.frames; lane++)
        put_lane(lanes[lane], out.k - first, &out, lane * out.k + first);
}

INLINE void run_frames(const cl_short_bcjr *decoder, size_t lane, outputs out, size_t states,
                       unsigned width, bool recursive)
{
    cl_shorts gammas[CL_SHORT_BLOCK * LABELS];
    cl_shorts held[3][HELD_STATES];
    cl_butterfly few[HELD_STATES / 2];
    cl_shorts *spare = (cl_shorts *)decoder->scratch;
    const bool holds = states <= HELD_STATES;
    memcpy(few, decoder->plan->butterflies, cl_min(states, HELD_STATES) / 2 * sizeof *few);
    const pass run = {holds ? few : decoder->plan->butterflies,
                      states,
                      width,
                      recursive,
                      (const int8_t *)decoder->soft + lane,
                      gammas,
                      spare + 3 * states,
                      holds ? held[0] : spare,
                      holds ? held[1] : spare + states,
                      holds ? held[2] : spare + 2 * states};
    for (size_t step = 0; step < CL_SHORT_BLOCK; step++)
        gammas[step * LABELS] = (cl_shorts){0};
    const size_t steps = out.k + decoder->frame->tail.steps;
    const size_t blocks = cl_divide_up(steps, CL_SHORT_BLOCK);
    cl_shorts *checkpoints = (cl_shorts *)decoder->checkpoints;

    open_in_state_zero(run.now, states, true);
    copy(checkpoints, run.now, states);
    for (size_t block = 1; block < blocks; block++) {
        price_block(&run, (block - 1) * CL_SHORT_BLOCK, CL_SHORT_BLOCK);
        forward_block(&run, CL_SHORT_BLOCK, false);
        normalise(run.now, states);
        copy(checkpoints + block * states, run.now, states);
    }
    // Only the tail's own inputs get to state 0 in time.
    open_in_state_zero(run.betas, states, decoder->frame->terminated);
    cl_shorts results[CL_SHORT_BLOCK] = {0};
    for (size_t block = blocks; block-- > 0;) {
        const size_t first = block * CL_SHORT_BLOCK;
        const size_t count = cl_min(steps - first, CL_SHORT_BLOCK);
        price_block(&run, first, count);
        copy(run.now, checkpoints + block * states, states);
        forward_block(&run, count, true);
        for (size_t step = count; step-- > 0;) {
            results[step] = backward_step(&run, step, run.betas, run.next);
            copy(run.betas, run.next, states);
        }
        normalise(run.betas, states);
        if (first < out.k)
            put_block(results, first, out);
    }
}

static void decode(const cl_short_bcjr *decoder, size_t frames, uint8_t *bits, float *posteriors)
{
    const size_t k = decoder->frame->steps;
    const size_t states = decoder->frame->trellis->states;
    const unsigned width = decoder->plan->width;
    const bool recursive = decoder->plan->recursive;
    for (size_t lane = 0; lane < frames; lane += LANES) {
        outputs out = {.frames = cl_min(frames - lane, LANES), .k = k};
        out.bits = bits ? bits + lane * k : NULL;
        out.posteriors = posteriors ? posteriors + lane * k : NULL;
        if (states == 8 && width == 2 && recursive)
            run_frames(decoder, lane, out, 8, 2, true);
        else if (states == 8 && width == 2)
            run_frames(decoder, lane, out, 8, 2, false);
        else if (states == 4 && width == 2)
            run_frames(decoder, lane, out, 4, 2, recursive);
        else
            run_frames(decoder, lane, out, states, width, recursive);
    }
}

const cl_short_bcjr_kernels CL_AT_LEVEL(cl_short_bcjr) = {decode};
