// SPDX-License-Identifier: GPL-3.0-or-later
// A check works on the chance that each sign is wrong. That keeps its precision for strong
// beliefs, where the usual product of tanh rounds to 1.
#include "ldpc/belief_kernels.h"

#include "base/float_math.h"

#define STRONGEST 40.0F // the product of two such chances is still a normal float
#define WEAKEST 1e-6F   // below it a message is only rounding error

// The chance that exactly one of two things happens.
INLINE cl_floats either(cl_floats a, cl_floats b)
{
    return a * (1 - 2 * b) + b;
}

INLINE cl_ints starting_signs(size_t degree)
{
    // A negative value is a 0, so the signs' XOR is the bits' only for an even degree.
    return (cl_ints){0} + (degree % 2 ? INT32_MIN : 0);
}

INLINE void update_check(const cl_beliefs *beliefs, size_t row, cl_ints kept)
{
    const uint32_t *columns = beliefs->checks->items + beliefs->checks->start[row];
    const size_t degree = cl_list_length(beliefs->checks, row);
    cl_floats *posteriors = (cl_floats *)beliefs->posteriors;
    cl_floats *messages = (cl_floats *)beliefs->messages + beliefs->checks->start[row];
    cl_floats wrong[CL_MAX_ROW_WEIGHT];
    cl_floats wrong_before[CL_MAX_ROW_WEIGHT];
    cl_floats so_far = {0};
    cl_ints signs = starting_signs(degree);
    for (size_t i = 0; i < degree; i++) {
        messages[i] = posteriors[columns[i]] - (cl_floats)((cl_ints)messages[i] & kept);
        signs ^= (cl_ints)messages[i];
        const cl_floats odds =
            cl_exp(-cl_least_floats(cl_magnitudes(messages[i]), cl_floats_of(STRONGEST)));
        wrong[i] = odds / (1 + odds);
        wrong_before[i] = so_far;
        so_far = either(so_far, wrong[i]);
    }
    so_far = cl_floats_of(1e-18F); // so that a check on one bit has a finite answer
    for (size_t i = degree; i-- > 0;) {
        const cl_floats others = either(wrong_before[i], so_far);
        so_far = either(so_far, wrong[i]);
        const cl_floats size = cl_log((1 - others) / others);
        const cl_floats incoming = messages[i];
        messages[i] = (cl_floats)(((cl_ints)size & (size > WEAKEST)) |
                                  ((signs ^ (cl_ints)incoming) & INT32_MIN));
        if (beliefs->gathered)
            ((cl_floats *)beliefs->gathered)[columns[i]] += messages[i];
        else
            posteriors[columns[i]] = incoming + messages[i];
    }
}

static void iterate(const cl_beliefs *beliefs, unsigned fresh)
{
    const size_t bytes = beliefs->columns * sizeof(cl_floats);
    cl_ints kept = {0};
    for (size_t lane = 0; lane < CL_FLOAT_LANES; lane++)
        kept[lane] = (int32_t)(fresh >> lane & 1) - 1;
    if (beliefs->gathered)
        memcpy(beliefs->gathered, beliefs->channel, bytes);
    for (size_t row = 0; row < beliefs->checks->count; row++)
        update_check(beliefs, row, kept);
    if (beliefs->gathered)
        memcpy(beliefs->posteriors, beliefs->gathered, bytes);
}

static unsigned check(const cl_beliefs *beliefs, unsigned lanes)
{
    const cl_floats *posteriors = (const cl_floats *)beliefs->posteriors;
    cl_ints failed = {0};
    for (size_t row = 0; row < beliefs->checks->count; row++) {
        cl_ints signs = starting_signs(cl_list_length(beliefs->checks, row));
        CL_EACH_IN_LIST (column, beliefs->checks, row)
            signs ^= (cl_ints)posteriors[*column];
        failed |= signs;
    }
    for (size_t column = 0; column < beliefs->columns; column++)
        failed |= posteriors[column] == 0;
    for (size_t lane = 0; lane < CL_FLOAT_LANES; lane++)
        lanes &= ~((unsigned)(failed[lane] < 0) << lane);
    return lanes;
}

const cl_belief_kernels CL_AT_LEVEL(cl_belief) = {iterate, check};
