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

#define INLINE static inline __attribute__((always_inline))

typedef uint8_t cl_bytes __attribute__((vector_size(CL_VECTOR_BYTES), may_alias));
typedef int8_t cl_signed_bytes __attribute__((vector_size(CL_VECTOR_BYTES)));
typedef int32_t cl_ints __attribute__((vector_size(CL_VECTOR_BYTES)));
typedef uint32_t cl_counts __attribute__((vector_size(CL_VECTOR_BYTES)));
typedef float cl_floats __attribute__((vector_size(CL_VECTOR_BYTES)));

// A "quad" is a 16-byte part of a vector. Each level defines:
//   cl_add_saturated, cl_subtract_saturated, cl_least, cl_most   unsigned, byte by byte
//   cl_add_signed, cl_subtract_signed                            saturating
//   cl_least_signed, cl_absolute
//   cl_with_sign                 the first, negated where the second is negative
//   cl_choose_equal              the third where the first two are equal, else the fourth
//   cl_look_up                   indices below 16 into a table that fills each quad
//   cl_equal, cl_negatives       the masks of equal bytes, and of negative ones
//   cl_spread                    0xff in the bytes that a mask names
//   cl_zip_low, cl_zip_high      interleave half the bytes of two vectors, quad by quad
//   cl_narrow                    four vectors of integers as one of bytes, saturating
//   cl_best                      the larger of floats that are not positive
//   cl_zip_floats_low, _high     likewise, for floats
//   cl_least_floats, cl_most_floats   the second where the first is NaN
//   cl_in_register               its argument, which the compiler then does not load again
//   cl_load_quads                quad q from sources[16 * q] + offset
enum { CL_QUADS = CL_VECTOR_BYTES / 16 };

#if defined(CL_LEVEL_AVX512) || defined(CL_LEVEL_AVX2)
#include <immintrin.h>

#ifdef CL_LEVEL_AVX512
#define CL_INTRINSIC(name, a, b) ((cl_bytes)_mm512_##name((__m512i)(a), (__m512i)(b)))
#else
#define CL_INTRINSIC(name, a, b) ((cl_bytes)_mm256_##name((__m256i)(a), (__m256i)(b)))
#endif

static inline cl_bytes cl_add_saturated(cl_bytes a, cl_bytes b)
{
    return CL_INTRINSIC(adds_epu8, a, b);
}

static inline cl_bytes cl_least(cl_bytes a, cl_bytes b)
{
    return CL_INTRINSIC(min_epu8, a, b);
}

static inline cl_bytes cl_subtract_saturated(cl_bytes a, cl_bytes b)
{
    return CL_INTRINSIC(subs_epu8, a, b);
}

static inline cl_bytes cl_most(cl_bytes a, cl_bytes b)
{
    return CL_INTRINSIC(max_epu8, a, b);
}

static inline cl_bytes cl_add_signed(cl_bytes a, cl_bytes b)
{
    return CL_INTRINSIC(adds_epi8, a, b);
}

static inline cl_bytes cl_subtract_signed(cl_bytes a, cl_bytes b)
{
    return CL_INTRINSIC(subs_epi8, a, b);
}

static inline cl_bytes cl_least_signed(cl_bytes a, cl_bytes b)
{
    return CL_INTRINSIC(min_epi8, a, b);
}

static inline cl_bytes cl_look_up(cl_bytes table, cl_bytes indices)
{
    return CL_INTRINSIC(shuffle_epi8, table, indices);
}

static inline cl_bytes cl_zip_low(cl_bytes a, cl_bytes b)
{
    return CL_INTRINSIC(unpacklo_epi8, a, b);
}

static inline cl_bytes cl_zip_high(cl_bytes a, cl_bytes b)
{
    return CL_INTRINSIC(unpackhi_epi8, a, b);
}

// As integers, which leaves the floating-point adders to add.
static inline cl_floats cl_best(cl_floats a, cl_floats b)
{
    return (cl_floats)CL_INTRINSIC(min_epu32, a, b);
}

static inline cl_floats cl_zip_floats_low(cl_floats a, cl_floats b)
{
    return (cl_floats)CL_INTRINSIC(unpacklo_epi32, a, b);
}

static inline cl_floats cl_zip_floats_high(cl_floats a, cl_floats b)
{
    return (cl_floats)CL_INTRINSIC(unpackhi_epi32, a, b);
}

// Left alone, GCC loads a value again for each use, and loads are the scarcer resource.
static inline cl_bytes cl_in_register(cl_bytes value)
{
    __asm__("" : "+v"(value));
    return value;
}

static inline cl_bytes cl_narrow_quads(const cl_ints wide[4])
{
    return CL_INTRINSIC(packs_epi16, CL_INTRINSIC(packs_epi32, wide[0], wide[1]),
                        CL_INTRINSIC(packs_epi32, wide[2], wide[3]));
}

static inline __m256i cl_load_two_quads(const int8_t *const *sources, size_t offset)
{
    return _mm256_loadu2_m128i((const __m128i *)(sources[16] + offset),
                               (const __m128i *)(sources[0] + offset));
}
#endif

#if defined(CL_LEVEL_AVX512)

static inline cl_mask cl_equal(cl_bytes a, cl_bytes b)
{
    return _mm512_cmpeq_epi8_mask((__m512i)a, (__m512i)b);
}

static inline cl_mask cl_negatives(cl_bytes values)
{
    return _mm512_movepi8_mask((__m512i)values);
}

static inline cl_bytes cl_absolute(cl_bytes values)
{
    return (cl_bytes)_mm512_abs_epi8((__m512i)values);
}

static inline cl_bytes cl_with_sign(cl_bytes size, cl_bytes sign)
{
    return (cl_bytes)_mm512_mask_sub_epi8((__m512i)size, cl_negatives(sign), (__m512i){0},
                                          (__m512i)size);
}

static inline cl_bytes cl_choose_equal(cl_bytes a, cl_bytes b, cl_bytes equal, cl_bytes unequal)
{
    return (cl_bytes)_mm512_mask_blend_epi8(cl_equal(a, b), (__m512i)unequal, (__m512i)equal);
}

static inline cl_bytes cl_spread(cl_mask mask)
{
    return (cl_bytes)_mm512_movm_epi8(mask);
}

static inline cl_bytes cl_narrow(const cl_ints wide[4])
{
    const __m512i order = _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
    return CL_INTRINSIC(permutexvar_epi32, order, cl_narrow_quads(wide));
}

static inline cl_floats cl_least_floats(cl_floats a, cl_floats b)
{
    return _mm512_min_ps(a, b);
}

static inline cl_floats cl_most_floats(cl_floats a, cl_floats b)
{
    return _mm512_max_ps(a, b);
}

static inline cl_bytes cl_load_quads(const int8_t *const *sources, size_t offset)
{
    return (cl_bytes)_mm512_inserti64x4(_mm512_castsi256_si512(cl_load_two_quads(sources, offset)),
                                        cl_load_two_quads(sources + 32, offset), 1);
}

#elif defined(CL_LEVEL_AVX2)

static inline cl_mask cl_equal(cl_bytes a, cl_bytes b)
{
    return (cl_mask)_mm256_movemask_epi8((__m256i)(a == b));
}

static inline cl_mask cl_negatives(cl_bytes values)
{
    return (cl_mask)_mm256_movemask_epi8((__m256i)values);
}

static inline cl_bytes cl_absolute(cl_bytes values)
{
    return (cl_bytes)_mm256_abs_epi8((__m256i)values);
}

static inline cl_bytes cl_with_sign(cl_bytes size, cl_bytes sign)
{
    return CL_INTRINSIC(sign_epi8, size, sign | 1); // a sign of zero would clear it
}

static inline cl_bytes cl_choose_equal(cl_bytes a, cl_bytes b, cl_bytes equal, cl_bytes unequal)
{
    return (cl_bytes)_mm256_blendv_epi8((__m256i)unequal, (__m256i)equal, (__m256i)(a == b));
}

static inline cl_bytes cl_spread(cl_mask mask)
{
    const int64_t each = 0x0101010101010101;
    const __m256i owner = _mm256_setr_epi64x(0, each, 2 * each, 3 * each);
    const cl_bytes bit = (cl_bytes)_mm256_set1_epi64x((int64_t)0x8040201008040201);
    return (cl_bytes)((CL_INTRINSIC(shuffle_epi8, _mm256_set1_epi32((int)mask), owner) & bit) ==
                      bit);
}

static inline cl_bytes cl_load_quads(const int8_t *const *sources, size_t offset)
{
    return (cl_bytes)cl_load_two_quads(sources, offset);
}

static inline cl_bytes cl_narrow(const cl_ints wide[4])
{
    return CL_INTRINSIC(permutevar8x32_epi32, cl_narrow_quads(wide),
                        _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

static inline cl_floats cl_least_floats(cl_floats a, cl_floats b)
{
    return _mm256_min_ps(a, b);
}

static inline cl_floats cl_most_floats(cl_floats a, cl_floats b)
{
    return _mm256_max_ps(a, b);
}

#else

typedef uint64_t cl_words __attribute__((vector_size(CL_VECTOR_BYTES)));
#define CL_LANE_BITS ((cl_bytes){1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128})
#define CL_EACH_BYTE UINT64_C(0x0101010101010101)

static inline cl_bytes cl_least(cl_bytes a, cl_bytes b)
{
    cl_bytes least;
    for (int i = 0; i < 16; i++)
        least[i] = a[i] < b[i] ? a[i] : b[i];
    return least;
}

static inline cl_bytes cl_most(cl_bytes a, cl_bytes b)
{
    cl_bytes most;
    for (int i = 0; i < 16; i++)
        most[i] = a[i] > b[i] ? a[i] : b[i];
    return most;
}

static inline cl_bytes cl_subtract_saturated(cl_bytes a, cl_bytes b)
{
    return cl_most(a, b) - b;
}

// Where `overflowed` is negative, the limit on the side of `side`; elsewhere `result`.
static inline cl_bytes cl_saturate(cl_bytes result, cl_bytes overflowed, cl_bytes side)
{
    const cl_bytes limit = (cl_bytes)((cl_signed_bytes)side < 0) ^ INT8_MAX;
    return result ^ ((result ^ limit) & (cl_bytes)((cl_signed_bytes)overflowed < 0));
}

static inline cl_bytes cl_add_signed(cl_bytes a, cl_bytes b)
{
    return cl_saturate(a + b, ~(a ^ b) & (a ^ (a + b)), a);
}

static inline cl_bytes cl_subtract_signed(cl_bytes a, cl_bytes b)
{
    return cl_saturate(a - b, (a ^ b) & (a ^ (a - b)), a);
}

static inline cl_bytes cl_least_signed(cl_bytes a, cl_bytes b)
{
    return cl_least(a ^ 0x80, b ^ 0x80) ^ 0x80;
}

static inline cl_bytes cl_absolute(cl_bytes values)
{
    return cl_least(values, -values);
}

static inline cl_bytes cl_with_sign(cl_bytes size, cl_bytes sign)
{
    const cl_bytes negative = (cl_bytes)((cl_signed_bytes)sign < 0);
    return (size ^ negative) - negative;
}

static inline cl_bytes cl_choose_equal(cl_bytes a, cl_bytes b, cl_bytes equal, cl_bytes unequal)
{
    return unequal ^ ((unequal ^ equal) & (cl_bytes)(a == b));
}

static inline cl_bytes cl_look_up(cl_bytes table, cl_bytes indices)
{
    cl_bytes found = {0};
#pragma GCC unroll 16
    for (uint8_t i = 0; i < 16; i++)
        found |= (cl_bytes)(indices == i) & table[i];
    return found;
}

static inline cl_bytes cl_in_register(cl_bytes value)
{
    return value;
}

static inline cl_bytes cl_add_saturated(cl_bytes a, cl_bytes b)
{
    return cl_least(a, ~b) + b;
}

static inline cl_mask cl_equal(cl_bytes a, cl_bytes b)
{
    // The multiplication sums a word's bytes into its top one.
    const cl_words bits = (cl_words)((cl_bytes)(a == b) & CL_LANE_BITS);
    return (cl_mask)(bits[0] * CL_EACH_BYTE >> 56 | (bits[1] * CL_EACH_BYTE >> 56) << 8);
}

static inline cl_mask cl_negatives(cl_bytes values)
{
    return cl_equal(values & 0x80, (cl_bytes){0} + 0x80);
}

static inline cl_bytes cl_spread(cl_mask mask)
{
    const cl_words copies = {(mask & 0xffU) * CL_EACH_BYTE, (mask >> 8) * CL_EACH_BYTE};
    return (cl_bytes)(((cl_bytes)copies & CL_LANE_BITS) != 0);
}

static inline cl_bytes cl_zip_low(cl_bytes a, cl_bytes b)
{
    return (cl_bytes){a[0], b[0], a[1], b[1], a[2], b[2], a[3], b[3],
                      a[4], b[4], a[5], b[5], a[6], b[6], a[7], b[7]};
}

static inline cl_bytes cl_zip_high(cl_bytes a, cl_bytes b)
{
    return (cl_bytes){a[8],  b[8],  a[9],  b[9],  a[10], b[10], a[11], b[11],
                      a[12], b[12], a[13], b[13], a[14], b[14], a[15], b[15]};
}

static inline cl_bytes cl_load_quads(const int8_t *const *sources, size_t offset)
{
    cl_bytes quad;
    memcpy(&quad, sources[0] + offset, sizeof quad);
    return quad;
}

static inline cl_bytes cl_narrow(const cl_ints wide[4])
{
    int32_t values[16];
    memcpy(values, wide, sizeof values);
    uint8_t bytes[16];
#pragma GCC unroll 1
    for (int i = 0; i < 16; i++) {
        const int32_t raised = values[i] < INT8_MIN ? INT8_MIN : values[i];
        bytes[i] = (uint8_t)(raised > INT8_MAX ? INT8_MAX : raised);
    }
    cl_bytes narrow;
    memcpy(&narrow, bytes, sizeof narrow);
    return narrow;
}

static inline cl_floats cl_least_floats(cl_floats a, cl_floats b)
{
    cl_floats least;
    for (int i = 0; i < 4; i++)
        least[i] = a[i] < b[i] ? a[i] : b[i];
    return least;
}

static inline cl_floats cl_most_floats(cl_floats a, cl_floats b)
{
    cl_floats most;
    for (int i = 0; i < 4; i++)
        most[i] = a[i] > b[i] ? a[i] : b[i];
    return most;
}

static inline cl_floats cl_best(cl_floats a, cl_floats b)
{
    return cl_most_floats(a, b);
}

static inline cl_floats cl_zip_floats_low(cl_floats a, cl_floats b)
{
    return (cl_floats){a[0], b[0], a[1], b[1]};
}

static inline cl_floats cl_zip_floats_high(cl_floats a, cl_floats b)
{
    return (cl_floats){a[2], b[2], a[3], b[3]};
}

#endif

enum { CL_FLOAT_LANES = CL_VECTOR_BYTES / sizeof(float) };

static inline cl_floats cl_magnitudes(cl_floats values)
{
    return (cl_floats)((cl_ints)values & INT32_MAX);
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
