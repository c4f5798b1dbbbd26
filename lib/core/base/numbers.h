// SPDX-License-Identifier: GPL-3.0-or-later
// Small arithmetic helpers.
#ifndef CL_NUMBERS_H
#define CL_NUMBERS_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#define CL_PI 3.14159265358979323846
#define CL_TWO_PI (2 * CL_PI)
#define CL_COUNT(array) (sizeof(array) / sizeof((array)[0]))

static inline size_t cl_min(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t cl_max(size_t a, size_t b)
{
    return a > b ? a : b;
}

static inline size_t cl_divide_up(size_t value, size_t unit)
{
    return (value + unit - 1) / unit;
}

static inline size_t cl_round_up(size_t value, size_t unit)
{
    return cl_divide_up(value, unit) * unit;
}

static inline double cl_clamp(double value, double least, double most)
{
    return fmin(fmax(value, least), most);
}

// Within +-limit, and zero for NaN.
static inline float cl_limited(float value, float limit)
{
    const float capped = value > limit ? limit : value;
    return capped >= -limit ? capped : capped < 0 ? -limit : 0;
}

// For a reading on a display: averages over about eight values, but follows a step at once.
static inline double cl_steadied(double last, double now, double step)
{
    return fabs(now - last) < step ? last + (now - last) / 8 : now;
}

// Where a parabola through three values peaks, from -1 to 1.
static inline double cl_peak_between(double below, double middle, double above)
{
    const double curvature = 2 * middle - below - above;
    return curvature > 0 ? cl_clamp((above - below) / curvature / 2, -1, 1) : 0;
}

// The number of bits needed to write `value`; 0 for 0.
static inline unsigned cl_bit_length(uint64_t value)
{
    return value ? 64 - (unsigned)__builtin_clzll(value) : 0;
}

// Rounded down; 0 for 0.
static inline unsigned cl_log2(uint64_t value)
{
    return 63 - (unsigned)__builtin_clzll(value | 1);
}

static inline unsigned cl_bit_count(uint64_t value)
{
    return (unsigned)__builtin_popcountll(value);
}

static inline unsigned cl_parity(uint64_t value)
{
    return (unsigned)__builtin_parityll(value);
}

// One bit a byte, the highest first.
static inline void cl_write_symbol(unsigned symbol, unsigned width, uint8_t *bits)
{
    for (unsigned i = 0; i < width; i++)
        bits[i] = symbol >> (width - 1 - i) & 1;
}

// Hashes of its multiples are the SplitMix64 sequence.
#define CL_HASH_STEP UINT64_C(0x9e3779b97f4a7c15)

// Spreads every input bit over the whole result (the SplitMix64 finaliser).
static inline uint64_t cl_hash(uint64_t value)
{
    value += CL_HASH_STEP;
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
    value = (value ^ value >> 27) * 0x94d049bb133111eb;
    return value ^ value >> 31;
}

// Word `index` of a key's endless sequence.
static inline uint64_t cl_random_word(uint64_t key, uint64_t index)
{
    return cl_hash(key + index * CL_HASH_STEP);
}

#endif
