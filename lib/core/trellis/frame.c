// SPDX-License-Identifier: GPL-3.0-or-later
#include "trellis/frame.h"

#include "base/error.h"
#include "base/numbers.h"
#include "trellis/puncturing.h"

#include <string.h>

enum { MAX_STEPS_TIMES_STATES = 1 << 28 }; // the reference decoder keeps two bytes for each

static bool steps_for_coded_bits(const cl_trellis_frame *frame, size_t n, size_t *steps,
                                 codelink_error *error)
{
    const size_t shortest = cl_frame_size_of(frame, 1).n;
    if (n < shortest)
        return CL_INVALID(error, "%zu coded bits are too few: the shortest frame has %zu%s", n,
                          shortest, frame->tail.steps ? ", with its tail" : "");
    const size_t whole = cl_steps_within(frame->trellis, n);
    if (cl_sent_bits(frame->trellis, whole) != n)
        return CL_INVALID(error, "no frame has %zu coded bits; the nearest have %zu and %zu", n,
                          cl_sent_bits(frame->trellis, whole),
                          cl_sent_bits(frame->trellis, whole + 1));
    *steps = whole - frame->tail.steps;
    return true;
}

cl_frame_size cl_frame_size_of(const cl_trellis_frame *frame, size_t steps)
{
    return (cl_frame_size){steps * frame->trellis->input_bits,
                           cl_sent_bits(frame->trellis, steps + frame->tail.steps)};
}

bool cl_frame_resize(cl_trellis_frame *frame, cl_frame_size *size, codelink_error *error)
{
    const unsigned width = frame->trellis->input_bits;
    size_t steps = size->k / width;
    if (size->k % width)
        return CL_INVALID(error, "this code takes %u bits a step, and %zu is not a multiple", width,
                          size->k);
    if (!size->k && !steps_for_coded_bits(frame, size->n, &steps, error))
        return false;
    if (frame->tail_biting && steps != frame->steps &&
        !cl_tail_biting_resize(&frame->biting, frame->trellis, steps, error))
        return false;
    frame->steps = steps;
    *size = cl_frame_size_of(frame, steps);
    return true;
}

static bool set_mode(cl_trellis_frame *frame, const char *mode, cl_pool *pool,
                     codelink_error *error)
{
    frame->terminated = !mode || strcmp(mode, "terminated") == 0;
    if (frame->terminated)
        return cl_tail_find(&frame->tail, frame->trellis, pool, error);
    frame->tail_biting = strcmp(mode, "tail-biting") == 0;
    if (frame->tail_biting)
        return cl_tail_biting_create(&frame->biting, frame->trellis, pool, error);
    return strcmp(mode, "truncated") == 0 ||
           CL_INVALID(error, "a frame's mode is terminated, truncated or tail-biting, not '%.40s'",
                      mode);
}

bool cl_frame_create(cl_trellis_frame *frame, const cl_trellis *trellis, const char *mode,
                     size_t frame_bits, cl_pool *pool, codelink_error *error)
{
    *frame = (cl_trellis_frame){.trellis = trellis};
    cl_frame_size size = {.k = frame_bits};
    if (!size.k)
        size.k = CL_DEFAULT_FRAME_BITS - CL_DEFAULT_FRAME_BITS % trellis->input_bits;
    const size_t longest = (size_t)MAX_STEPS_TIMES_STATES / trellis->states * trellis->input_bits;
    if (size.k > longest)
        return CL_INVALID(error, "with %u states the limit is %zu bits a frame; stream longer data",
                          trellis->states, longest);
    return set_mode(frame, mode, pool, error) && cl_frame_resize(frame, &size, error);
}

uint32_t cl_frame_start(const cl_trellis_frame *frame, const uint8_t *bits)
{
    return frame->tail_biting
               ? cl_tail_biting_start(&frame->biting, frame->trellis, bits, frame->steps)
               : 0;
}

uint8_t *cl_frame_encode(const cl_trellis_frame *frame, const uint8_t *bits, uint8_t *coded)
{
    const cl_trellis *trellis = frame->trellis;
    cl_trellis_position position = {cl_frame_start(frame, bits), 0};
    coded += cl_trellis_encode(trellis, &position, bits, frame->steps, coded);
    for (size_t left = frame->tail.steps; left > 0; left--) {
        uint8_t input[CL_MAX_INPUT_BITS];
        cl_write_symbol(frame->tail.inputs[left - 1][position.state], trellis->input_bits, input);
        coded += cl_trellis_encode(trellis, &position, input, 1, coded);
    }
    return coded;
}

size_t cl_merging_steps(const cl_trellis *trellis)
{
    // Paths take longer to merge with more memory and with fewer parity bits.
    const codelink_rate rate = cl_trellis_rate(trellis);
    const size_t parity = cl_max(rate.coded_bits, rate.bits + 1) - rate.bits;
    return (size_t)6 * cl_bit_length(trellis->states) * cl_max(2, rate.coded_bits / parity);
}
