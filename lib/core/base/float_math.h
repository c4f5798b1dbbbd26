// SPDX-License-Identifier: GPL-3.0-or-later
// exp and log on vectors, to float precision. They round alike at every level. For kernels only.
#ifndef CL_FLOAT_MATH_H
#define CL_FLOAT_MATH_H

#include "base/vector.h"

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

#endif
