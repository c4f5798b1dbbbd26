// SPDX-License-Identifier: GPL-3.0-or-later
// The vector layer: the few byte operations that compilers do not find by themselves, on the
// widest register of the level being compiled. Only *_kernels.c files include it.
#ifndef CL_VECTOR_H
#define CL_VECTOR_H

#include <stdint.h>
#include <string.h>

#if defined(CL_LEVEL_AVX512)
#define CL_VECTOR_BYTES 64
typedef uint64_t cl_mask; // one bit a byte lane
#elif defined(CL_LEVEL_AVX2)
#define CL_VECTOR_BYTES 32
typedef uint32_t cl_mask;
#else
#define CL_VECTOR_BYTES 16
typedef uint16_t cl_mask;
#endif

#if defined(CL_LEVEL_AVX512) || defined(CL_LEVEL_NEON)
#define CL_VECTOR_REGISTERS 32
#else
#define CL_VECTOR_REGISTERS 16
#endif

#ifdef CL_SANITIZE // with every access checked, the specialised copies take minutes to compile
#define INLINE static inline
#else
#define INLINE static inline __attribute__((always_inline))
#endif

typedef uint8_t cl_bytes __attribute__((vector_size(CL_VECTOR_BYTES), may_alias));
typedef int8_t cl_signed_bytes __attribute__((vector_size(CL_VECTOR_BYTES)));
typedef int16_t cl_shorts __attribute__((vector_size(CL_VECTOR_BYTES), may_alias));
typedef uint64_t cl_words __attribute__((vector_size(CL_VECTOR_BYTES), may_alias));
typedef int32_t cl_ints __attribute__((vector_size(CL_VECTOR_BYTES)));
typedef uint32_t cl_counts __attribute__((vector_size(CL_VECTOR_BYTES)));
typedef float cl_floats __attribute__((vector_size(CL_VECTOR_BYTES)));

// A "quad" is a 16-byte part of a vector. Each level defines:
//   cl_add_saturated, cl_subtract_saturated, cl_least, cl_most   unsigned, byte by byte
//   cl_add_signed, cl_subtract_signed                            saturating
//   cl_least_signed, cl_most_signed, cl_absolute, cl_most_shorts, cl_least_counts
//   cl_sum_bytes                 the sum of each eight, unsigned
//   cl_with_sign                 the first, negated where the second is negative
//   cl_choose_equal              the third where the first two are equal, else the fourth
//   cl_look_up                   indices below 16 into a table that fills each quad
//   cl_equal, cl_negatives       the masks of equal bytes, and of negative ones
//   cl_spread                    0xff in the bytes that a mask names
//   cl_zip_low, cl_zip_high      interleave half the bytes of two vectors, quad by quad
//   cl_narrow                    four vectors of integers as one of bytes, saturating
//   cl_best                      the larger of floats that are not positive
//   cl_zip_floats_low, _high, cl_zip_shorts_low, _high   likewise, for those types
//   cl_interleave_words          two whole vectors
//   cl_swap_pairs                each float with its neighbour
//   cl_round                     to the nearest, ties to even; up to 2^22, and roughly below -128
//   cl_plain_floats              +0 for NaN and for -0
//   cl_widen_to_ints, cl_widen_to_shorts   as many bytes as fill the vector
//   cl_least_floats, cl_most_floats        the second where the first is NaN
//   cl_in_register               its argument, which the compiler then does not load again
//   cl_load_quads                quad q from sources[16 * q] + offset
enum { CL_QUADS = CL_VECTOR_BYTES / 16 };

#if defined(CL_LEVEL_AVX512) || defined(CL_LEVEL_AVX2)
#include "base/vector_x86.h"
#elif defined(CL_LEVEL_NEON)
#include "base/vector_neon.h"
#else
#include "base/vector_portable.h"
#endif

enum { CL_FLOAT_LANES = CL_VECTOR_BYTES / sizeof(float) };

static inline cl_floats cl_magnitudes(cl_floats values)
{
    return (cl_floats)((cl_ints)values & INT32_MAX);
}

typedef float cl_four_floats __attribute__((vector_size(16)));

// Adds the upper half of the floats to the lower, until four are left: one order at every level.
// It spoils the vectors, whose number is a power of two.
INLINE cl_four_floats cl_fold_vectors(cl_floats *vectors, size_t count)
{
#pragma GCC unroll 4
    for (size_t width = count / 2; width > 0; width /= 2) {
#pragma GCC unroll 8
        for (size_t i = 0; i < width; i++)
            vectors[i] += vectors[i + width];
    }
    union {
        cl_floats whole;
        cl_four_floats quads[CL_QUADS];
    } split = {vectors[0]};
#pragma GCC unroll 2
    for (size_t width = CL_QUADS / 2; width > 0; width /= 2) {
#pragma GCC unroll 2
        for (size_t i = 0; i < width; i++)
            split.quads[i] += split.quads[i + width];
    }
    return split.quads[0];
}

INLINE unsigned cl_count_equal(cl_bytes a, cl_bytes b)
{
#if CL_VECTOR_BYTES > 16
    return (unsigned)__builtin_popcountll(cl_equal(a, b));
#else
    // The multiplication sums a word's bytes into its top one.
    const cl_words ones = (cl_words)((cl_bytes)(a == b) & 1);
    return (unsigned)((ones[0] + ones[1]) * UINT64_C(0x0101010101010101) >> 56);
#endif
}

INLINE uint32_t cl_sum_counts(cl_counts counts)
{
    typedef uint32_t four __attribute__((vector_size(16)));
    const union {
        cl_counts whole;
        four quads[CL_QUADS];
    } split = {counts};
    four sum = {0};
#pragma GCC unroll 4
    for (size_t i = 0; i < CL_QUADS; i++)
        sum += split.quads[i];
    return sum[0] + sum[1] + sum[2] + sum[3];
}

// These three take any alignment.
static inline cl_bytes cl_load(const void *source)
{
    cl_bytes loaded;
    memcpy(&loaded, source, sizeof loaded);
    return loaded;
}

static inline void cl_store(void *target, cl_bytes values)
{
    memcpy(target, &values, sizeof values);
}

static inline cl_floats cl_load_floats(const float *source)
{
    cl_floats loaded;
    memcpy(&loaded, source, sizeof loaded);
    return loaded;
}

// Transposes the 16 x 16 bytes that each quad position holds across the 16 vectors.
INLINE void cl_transpose_quads(cl_bytes vectors[16])
{
#pragma GCC unroll 4
    for (int round = 0; round < 4; round++) {
        cl_bytes zipped[16];
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++) {
            zipped[2 * i] = cl_zip_low(vectors[i], vectors[i + 8]);
            zipped[2 * i + 1] = cl_zip_high(vectors[i], vectors[i + 8]);
        }
#pragma GCC unroll 16
        for (size_t i = 0; i < 16; i++)
            vectors[i] = zipped[i];
    }
}

#endif
