// SPDX-License-Identifier: GPL-3.0-or-later
// Arithmetic on vectors of log-domain metrics, to float precision. It rounds alike at every level.
// For kernels only.
#ifndef CL_FLOAT_MATH_H
#define CL_FLOAT_MATH_H

#include "base/soft_metrics.h"
#include "base/vector.h"

#include <stdbool.h>

INLINE cl_floats cl_floats_of(float value)
{
    return value - (cl_floats){0};
}

// For x from -87 to 0.
INLINE cl_floats cl_exp(cl_floats x)
{
    const float rounder = 0x1.8p23F; // adding it leaves a whole number in the low bits
    const cl_floats shifted = x * 1.44269504F + rounder;
    const cl_floats whole = shifted - rounder;
    const cl_floats r = x - whole * 0.693359375F + whole * 2.12194440e-4F;
    const cl_floats series =
        1 + r * (1 + r * (1.0F / 2 +
                          r * (1.0F / 6 + r * (1.0F / 24 + r * (1.0F / 120 + r * (1.0F / 720))))));
    return (cl_floats)((cl_counts)series + ((cl_counts)shifted << 23));
}

// For a positive normal x: its exponent, plus a series in (m - 1) / (m + 1) for the rest.
INLINE cl_floats cl_log(cl_floats x)
{
    const int32_t root_half = 0x3f3504f3;
    const cl_ints exponent = ((cl_ints)x - root_half) >> 23;
    const cl_floats rest = (cl_floats)((cl_counts)x - ((cl_counts)exponent << 23));
    const cl_floats s = (rest - 1) / (rest + 1);
    const cl_floats s2 = s * s;
    return __builtin_convertvector(exponent, cl_floats) * 0.69314718F +
           2 * s * (1 + s2 * (1.0F / 3 + s2 * (1.0F / 5 + s2 * (1.0F / 7 + s2 * (1.0F / 9)))));
}

INLINE void cl_fill_floats(cl_floats *vectors, size_t count, float value)
{
    for (size_t i = 0; i < count; i++)
        vectors[i] = cl_floats_of(value);
}

INLINE cl_floats cl_limit_floats(cl_floats values, float limit)
{
    return cl_most_floats(cl_least_floats(values, cl_floats_of(limit)), cl_floats_of(-limit));
}

// What it costs a bit to be 0, and to be 1: nothing if it agrees with its soft value.
INLINE void cl_bit_metrics(cl_floats soft, cl_floats metrics[2])
{
    const cl_ints negative = (cl_ints)soft >> 31;
    metrics[1] = (cl_floats)((cl_ints)soft & negative);
    metrics[0] = (cl_floats)(((cl_ints)soft ^ INT32_MIN) & ~negative);
}

// log(exp(a) + exp(b)) if `exact`, and otherwise the larger.
INLINE cl_floats cl_either(cl_floats a, cl_floats b, bool exact)
{
    const cl_floats larger = cl_most_floats(a, b);
    if (!exact)
        return larger;
    const cl_floats share = cl_exp(cl_most_floats(-cl_magnitudes(a - b), cl_floats_of(-20)));
    const cl_floats s = share / (2 + share);
    const cl_floats s2 = s * s;
    const cl_floats s4 = s2 * s2;
    return larger + s * (2 + s2 * (2.0F / 3) +
                         s4 * (2.0F / 5 + s2 * (2.0F / 7) + s4 * (2.0F / 9 + s2 * (2.0F / 11))));
}

INLINE cl_floats cl_log_ratio(cl_floats ones, cl_floats zeros)
{
    return cl_limit_floats(ones - zeros, CL_SUREST);
}

#endif
