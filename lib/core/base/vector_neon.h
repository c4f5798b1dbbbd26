// SPDX-License-Identifier: GPL-3.0-or-later
// The vector layer for 64-bit ARM. For vector.h only.
#ifndef CL_VECTOR_NEON_H
#define CL_VECTOR_NEON_H

#include <arm_neon.h>

#define CL_SIGNED(name, a, b) ((cl_bytes)name((int8x16_t)(a), (int8x16_t)(b)))
#define CL_LANE_BITS ((cl_bytes){1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128})

static inline cl_bytes cl_add_saturated(cl_bytes a, cl_bytes b)
{
    return (cl_bytes)vqaddq_u8((uint8x16_t)a, (uint8x16_t)b);
}

static inline cl_bytes cl_subtract_saturated(cl_bytes a, cl_bytes b)
{
    return (cl_bytes)vqsubq_u8((uint8x16_t)a, (uint8x16_t)b);
}

static inline cl_bytes cl_least(cl_bytes a, cl_bytes b)
{
    return (cl_bytes)vminq_u8((uint8x16_t)a, (uint8x16_t)b);
}

static inline cl_bytes cl_most(cl_bytes a, cl_bytes b)
{
    return (cl_bytes)vmaxq_u8((uint8x16_t)a, (uint8x16_t)b);
}

static inline cl_bytes cl_zip_low(cl_bytes a, cl_bytes b)
{
    return (cl_bytes)vzip1q_u8((uint8x16_t)a, (uint8x16_t)b);
}

static inline cl_bytes cl_zip_high(cl_bytes a, cl_bytes b)
{
    return (cl_bytes)vzip2q_u8((uint8x16_t)a, (uint8x16_t)b);
}

static inline cl_bytes cl_look_up(cl_bytes a, cl_bytes b)
{
    return (cl_bytes)vqtbl1q_u8((uint8x16_t)a, (uint8x16_t)b);
}

static inline cl_bytes cl_add_signed(cl_bytes a, cl_bytes b)
{
    return CL_SIGNED(vqaddq_s8, a, b);
}

static inline cl_bytes cl_subtract_signed(cl_bytes a, cl_bytes b)
{
    return CL_SIGNED(vqsubq_s8, a, b);
}

static inline cl_bytes cl_least_signed(cl_bytes a, cl_bytes b)
{
    return CL_SIGNED(vminq_s8, a, b);
}

static inline cl_bytes cl_most_signed(cl_bytes a, cl_bytes b)
{
    return CL_SIGNED(vmaxq_s8, a, b);
}

static inline cl_bytes cl_absolute(cl_bytes values)
{
    return (cl_bytes)vabsq_s8((int8x16_t)values);
}

static inline cl_bytes cl_with_sign(cl_bytes size, cl_bytes sign)
{
    return (cl_bytes)vbslq_u8(vcltzq_s8((int8x16_t)sign), (uint8x16_t)-size, (uint8x16_t)size);
}

static inline cl_bytes cl_choose_equal(cl_bytes a, cl_bytes b, cl_bytes equal, cl_bytes unequal)
{
    return (cl_bytes)vbslq_u8((uint8x16_t)(a == b), (uint8x16_t)equal, (uint8x16_t)unequal);
}

// NEON has no instruction for this. Three rounds of adding neighbours sum each half.
static inline cl_mask cl_mask_of(cl_bytes chosen)
{
    uint8x16_t bits = (uint8x16_t)(chosen & CL_LANE_BITS);
    for (int round = 0; round < 3; round++)
        bits = vpaddq_u8(bits, bits);
    return vgetq_lane_u16((uint16x8_t)bits, 0);
}

static inline cl_mask cl_equal(cl_bytes a, cl_bytes b)
{
    return cl_mask_of((cl_bytes)(a == b));
}

static inline cl_mask cl_negatives(cl_bytes values)
{
    return cl_mask_of((cl_bytes)vcltzq_s8((int8x16_t)values));
}

static inline cl_bytes cl_spread(cl_mask mask)
{
    return (cl_bytes)vtstq_u8(vcombine_u8(vdup_n_u8((uint8_t)mask), vdup_n_u8(mask >> 8)),
                              (uint8x16_t)CL_LANE_BITS);
}

static inline cl_bytes cl_in_register(cl_bytes value)
{
    return value;
}

static inline cl_bytes cl_load_quads(const int8_t *const *sources, size_t offset)
{
    return (cl_bytes)vld1q_s8(sources[0] + offset);
}

static inline cl_words cl_sum_bytes(cl_bytes values)
{
    return (cl_words)vpaddlq_u32(vpaddlq_u16(vpaddlq_u8((uint8x16_t)values)));
}

static inline cl_bytes cl_narrow(const cl_ints wide[4])
{
    const int16x8_t low = vqmovn_high_s32(vqmovn_s32((int32x4_t)wide[0]), (int32x4_t)wide[1]);
    const int16x8_t high = vqmovn_high_s32(vqmovn_s32((int32x4_t)wide[2]), (int32x4_t)wide[3]);
    return (cl_bytes)vqmovn_high_s16(vqmovn_s16(low), high);
}

static inline cl_shorts cl_most_shorts(cl_shorts a, cl_shorts b)
{
    return (cl_shorts)vmaxq_s16((int16x8_t)a, (int16x8_t)b);
}

static inline cl_shorts cl_zip_shorts_low(cl_shorts a, cl_shorts b)
{
    return (cl_shorts)vzip1q_s16((int16x8_t)a, (int16x8_t)b);
}

static inline cl_shorts cl_zip_shorts_high(cl_shorts a, cl_shorts b)
{
    return (cl_shorts)vzip2q_s16((int16x8_t)a, (int16x8_t)b);
}

static inline cl_counts cl_least_counts(cl_counts a, cl_counts b)
{
    return (cl_counts)vminq_u32((uint32x4_t)a, (uint32x4_t)b);
}

// By comparison, since the minimum and maximum instructions treat NaN and -0 otherwise than x86.
static inline cl_floats cl_least_floats(cl_floats a, cl_floats b)
{
    return (cl_floats)vbslq_f32((uint32x4_t)(a < b), (float32x4_t)a, (float32x4_t)b);
}

static inline cl_floats cl_most_floats(cl_floats a, cl_floats b)
{
    return (cl_floats)vbslq_f32((uint32x4_t)(a > b), (float32x4_t)a, (float32x4_t)b);
}

static inline cl_floats cl_best(cl_floats a, cl_floats b)
{
    return (cl_floats)cl_least_counts((cl_counts)a, (cl_counts)b);
}

static inline cl_floats cl_zip_floats_low(cl_floats a, cl_floats b)
{
    return (cl_floats)vzip1q_f32((float32x4_t)a, (float32x4_t)b);
}

static inline cl_floats cl_zip_floats_high(cl_floats a, cl_floats b)
{
    return (cl_floats)vzip2q_f32((float32x4_t)a, (float32x4_t)b);
}

static inline cl_floats cl_swap_pairs(cl_floats values)
{
    return (cl_floats)vrev64q_f32((float32x4_t)values);
}

static inline cl_ints cl_round(cl_floats values)
{
    return (cl_ints)vcvtnq_s32_f32((float32x4_t)values);
}

static inline cl_floats cl_plain_floats(cl_floats values)
{
    return (cl_floats)((uint32x4_t)values & vcagtq_f32((float32x4_t)values, vdupq_n_f32(0)));
}

static inline cl_ints cl_widen_to_ints(const int8_t *source)
{
    uint32_t four = 0;
    memcpy(&four, source, sizeof four);
    return (cl_ints)vmovl_s16(vget_low_s16(vmovl_s8(vcreate_s8(four))));
}

static inline cl_shorts cl_widen_to_shorts(const int8_t *source)
{
    return (cl_shorts)vmovl_s8(vld1_s8(source));
}

static inline void cl_interleave_words(cl_words a, cl_words b, cl_words both[2])
{
    both[0] = (cl_words)vzip1q_u64((uint64x2_t)a, (uint64x2_t)b);
    both[1] = (cl_words)vzip2q_u64((uint64x2_t)a, (uint64x2_t)b);
}

#endif
