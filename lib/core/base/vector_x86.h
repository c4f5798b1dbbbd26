// SPDX-License-Identifier: GPL-3.0-or-later
// The vector layer for AVX2 and AVX-512. For vector.h only.
#ifndef CL_VECTOR_X86_H
#define CL_VECTOR_X86_H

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

static inline cl_bytes cl_most_signed(cl_bytes a, cl_bytes b)
{
    return CL_INTRINSIC(max_epi8, a, b);
}

static inline cl_words cl_sum_bytes(cl_bytes values)
{
    return (cl_words)CL_INTRINSIC(sad_epu8, values, (cl_bytes){0});
}

static inline cl_shorts cl_most_shorts(cl_shorts a, cl_shorts b)
{
    return (cl_shorts)CL_INTRINSIC(max_epi16, a, b);
}

static inline cl_shorts cl_zip_shorts_low(cl_shorts a, cl_shorts b)
{
    return (cl_shorts)CL_INTRINSIC(unpacklo_epi16, a, b);
}

static inline cl_shorts cl_zip_shorts_high(cl_shorts a, cl_shorts b)
{
    return (cl_shorts)CL_INTRINSIC(unpackhi_epi16, a, b);
}

static inline cl_counts cl_least_counts(cl_counts a, cl_counts b)
{
    return (cl_counts)CL_INTRINSIC(min_epu32, a, b);
}

#if defined(CL_LEVEL_AVX512)

static inline cl_ints cl_round(cl_floats values)
{
    return (cl_ints)_mm512_cvtps_epi32(values);
}

static inline cl_floats cl_plain_floats(cl_floats values)
{
    // Four bits for each class of value, of which NaN and zero are the first three.
    return _mm512_fixupimm_ps(values, values, _mm512_set1_epi32(0x888), 0);
}

static inline cl_ints cl_widen_to_ints(const int8_t *source)
{
    return (cl_ints)_mm512_cvtepi8_epi32(_mm_loadu_si128((const __m128i *)source));
}

static inline cl_shorts cl_widen_to_shorts(const int8_t *source)
{
    return (cl_shorts)_mm512_cvtepi8_epi16(_mm256_loadu_si256((const __m256i *)source));
}

static inline void cl_interleave_words(cl_words a, cl_words b, cl_words both[2])
{
    const __m512i low = _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11);
    both[0] = (cl_words)_mm512_permutex2var_epi64((__m512i)a, low, (__m512i)b);
    both[1] = (cl_words)_mm512_permutex2var_epi64((__m512i)a, low + 4, (__m512i)b);
}

static inline cl_floats cl_swap_pairs(cl_floats values)
{
    return _mm512_permute_ps(values, 0xb1);
}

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

#else

static inline cl_ints cl_round(cl_floats values)
{
    return (cl_ints)_mm256_cvtps_epi32(values);
}

static inline cl_floats cl_plain_floats(cl_floats values)
{
    return _mm256_and_ps(values, _mm256_cmp_ps(values, (cl_floats){0}, _CMP_NEQ_OQ));
}

static inline cl_ints cl_widen_to_ints(const int8_t *source)
{
    return (cl_ints)_mm256_cvtepi8_epi32(_mm_loadl_epi64((const __m128i *)source));
}

static inline cl_shorts cl_widen_to_shorts(const int8_t *source)
{
    return (cl_shorts)_mm256_cvtepi8_epi16(_mm_loadu_si128((const __m128i *)source));
}

static inline void cl_interleave_words(cl_words a, cl_words b, cl_words both[2])
{
    const __m256i low = (__m256i)CL_INTRINSIC(unpacklo_epi64, a, b);
    const __m256i high = (__m256i)CL_INTRINSIC(unpackhi_epi64, a, b);
    both[0] = (cl_words)_mm256_permute2x128_si256(low, high, 0x20);
    both[1] = (cl_words)_mm256_permute2x128_si256(low, high, 0x31);
}

static inline cl_floats cl_swap_pairs(cl_floats values)
{
    return _mm256_permute_ps(values, 0xb1);
}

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

#endif

#endif
