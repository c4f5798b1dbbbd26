// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/lane_kernels.h"

#include "base/float_math.h"
#include "base/numbers.h"
#include "base/rows.h"

#include <float.h>

enum { CHUNK = 64 }; // soft values; a fixed count keeps float sums the same at every level

enum { CHUNK_VECTORS = CHUNK / CL_FLOAT_LANES, MOST_FETCHED = 1 << 16 };

// Unless `careful`, an infinity or a NaN spoils the sums.
INLINE void measure_chunk(const float *soft, bool careful, cl_floats *sums, cl_counts *count)
{
#pragma GCC unroll 16
    for (size_t i = 0; i < CHUNK_VECTORS; i++) {
        cl_floats magnitude = cl_magnitudes(cl_load_floats(soft + i * CL_FLOAT_LANES));
        if (careful)
            magnitude = (cl_floats)((cl_ints)magnitude & (magnitude <= FLT_MAX));
        sums[i] += magnitude;
        *count += cl_least_counts((cl_counts)magnitude, (cl_counts){0} + 1);
    }
}

INLINE float measure_floats(const float *soft, size_t count, bool careful, size_t *nonzero)
{
    cl_floats sums[CHUNK_VECTORS] = {0};
    cl_counts counts = {0};
    for (; count >= CHUNK; count -= CHUNK, soft += CHUNK)
        measure_chunk(soft, careful, sums, &counts);
    if (count) {
        float last[CHUNK] = {0};
        memcpy(last, soft, count * sizeof *soft);
        measure_chunk(last, careful, sums, &counts);
    }
    *nonzero = cl_sum_counts(counts);

    const cl_four_floats four = cl_fold_vectors(sums, CHUNK_VECTORS);
    return (four[0] + four[2]) + (four[1] + four[3]);
}

static float measure(const float *soft, size_t count, size_t *nonzero)
{
    const float sum = measure_floats(soft, count, false, nonzero);
    return sum <= FLT_MAX ? sum : measure_floats(soft, count, true, nonzero);
}

INLINE uint64_t sum_magnitudes(const int8_t *soft, size_t count, size_t *nonzero)
{
    cl_words sums = {0};
    size_t zeros = 0;
    size_t done = 0;
    for (; done + CL_VECTOR_BYTES <= count; done += CL_VECTOR_BYTES) {
        const cl_bytes values = cl_load(soft + done);
        sums += cl_sum_bytes(cl_absolute(values));
        zeros += cl_count_equal(values, (cl_bytes){0});
    }
    uint64_t sum = 0;
    for (size_t i = 0; i < sizeof sums / sizeof sums[0]; i++)
        sum += sums[i];
    for (; done < count; done++) {
        sum += (uint64_t)(soft[done] < 0 ? -soft[done] : soft[done]);
        zeros += !soft[done];
    }
    *nonzero = count - zeros;
    return sum;
}

static uint64_t measure_bytes(const int8_t *soft, size_t count, size_t *nonzero)
{
    return sum_magnitudes(soft, count, nonzero);
}

static uint32_t weigh_bytes(const int8_t *soft, size_t count)
{
    size_t unused = 0;
    return (uint32_t)sum_magnitudes(soft, count, &unused);
}

// `signs` are any bytes with the signs of the values. Returns the number of faint ones.
INLINE unsigned put_rounded(const cl_ints rounded[4], cl_bytes signs, int8_t *quantised)
{
    const cl_bytes zero = {0};
    const cl_bytes narrow = cl_most_signed(cl_narrow(rounded), zero - INT8_MAX);
    const cl_bytes least = cl_most_signed(cl_least_signed(signs, zero + 1), zero - 1);
    const cl_bytes result = cl_choose_equal(narrow, zero, least, narrow);
    cl_store(quantised, result);
    return CL_VECTOR_BYTES - cl_count_equal(result, narrow);
}

INLINE unsigned quantise_chunk(const void *soft, bool of_bytes, float gain, int8_t *quantised)
{
    unsigned faint = 0;
    EACH_PART(part)
    {
        cl_ints rounded[4];
        cl_ints signs[4]; // a float's bits, as an integer, have its sign
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++) {
            const size_t first = (4 * part + i) * CL_FLOAT_LANES;
            const cl_floats values =
                of_bytes ? __builtin_convertvector(cl_widen_to_ints((const int8_t *)soft + first),
                                                   cl_floats)
                         : cl_plain_floats(cl_load_floats((const float *)soft + first));
            rounded[i] = cl_round(
                of_bytes ? values * gain : cl_least_floats(values * gain, cl_floats_of(INT8_MAX)));
            signs[i] = (cl_ints)values;
        }
        const size_t first = part * CL_VECTOR_BYTES;
        faint += put_rounded(rounded,
                             of_bytes ? cl_load((const int8_t *)soft + first) : cl_narrow(signs),
                             quantised + first);
    }
    return faint;
}

INLINE unsigned quantise_either(const uint8_t *soft, size_t count, size_t size, float gain,
                                int8_t *quantised)
{
    size_t faint = 0;
    gain = gain > FLT_MIN ? gain : FLT_MIN; // or infinity would become NaN
    // These values are in cache by now, and those that follow are most likely measured next.
    uintptr_t following = (uintptr_t)(soft + (count * size < MOST_FETCHED ? count * size : 0));
    for (; count >= CHUNK; count -= CHUNK, soft += CHUNK * size, quantised += CHUNK) {
        for (size_t line = 0; line < CHUNK * size / 64; line++, following += 64)
            __builtin_prefetch((const void *)following);
        faint = cl_max(faint, quantise_chunk(soft, size == 1, gain, quantised));
    }
    if (count) {
        float last[CHUNK] = {0};
        int8_t result[CHUNK];
        memcpy(last, soft, count * size);
        faint = cl_max(faint, quantise_chunk(last, size == 1, gain, result));
        memcpy(quantised, result, count);
    }
    return (unsigned)faint;
}

static unsigned quantise(const float *soft, size_t count, float gain, int8_t *quantised)
{
    return quantise_either((const uint8_t *)soft, count, sizeof *soft, gain, quantised);
}

static unsigned quantise_bytes(const int8_t *soft, size_t count, float gain, int8_t *quantised)
{
    return quantise_either((const uint8_t *)soft, count, sizeof *soft,
                           gain < INT8_MAX ? gain : INT8_MAX, quantised);
}

static void gather(const int8_t *const *sources, size_t count, cl_row *rows)
{
    for (size_t first = 0; first < count; first += 16) {
        for (size_t part = 0; part < PARTS; part++) {
            cl_bytes tile[16];
#pragma GCC unroll 16
            for (size_t i = 0; i < 16; i++)
                tile[i] = cl_load_quads(sources + part * CL_VECTOR_BYTES + i, first);
            cl_transpose_quads(tile);
#pragma GCC unroll 16
            for (size_t i = 0; i < 16; i++)
                PART(rows[first + i], part) = tile[i];
        }
    }
}

static void slice(const cl_row *rows, size_t count, uint64_t *masks)
{
    for (size_t i = 0; i < count; i++) {
        EACH_PART(part)
        {
            MASK_PART(masks[i], part) =
                cl_negatives(cl_subtract_signed((cl_bytes){0}, PART(rows[i], part)));
        }
    }
}

static void scatter(const uint64_t *masks, size_t count, uint8_t *bits, size_t pitch)
{
    for (size_t first = 0; first < count; first += 16) {
        for (size_t part = 0; part < PARTS; part++) {
            cl_bytes tile[16];
#pragma GCC unroll 16
            for (size_t i = 0; i < 16; i++)
                tile[i] = cl_spread(MASK_PART(masks[first + i], part)) & 1;
            cl_transpose_quads(tile);
            uint8_t *out = bits + part * CL_VECTOR_BYTES * pitch + first;
#pragma GCC unroll 16
            for (size_t i = 0; i < 16; i++) {
                for (size_t quad = 0; quad < CL_QUADS; quad++)
                    memcpy(out + (16 * quad + i) * pitch, (uint8_t *)&tile[i] + 16 * quad, 16);
            }
        }
    }
}

static void blend(cl_row *rows, const uint8_t *source, size_t count, uint64_t lanes)
{
    for (size_t part = 0; part < PARTS; part++) {
        const cl_bytes chosen = cl_spread(MASK_PART(lanes, part));
        for (size_t i = 0; i < count; i++) {
            cl_bytes incoming;
            memcpy(&incoming, source + i * CL_LANES + part * CL_VECTOR_BYTES, sizeof incoming);
            PART(rows[i], part) = (incoming & chosen) | (PART(rows[i], part) & ~chosen);
        }
    }
}

// Transposes the 4 x 4 floats that each quad position holds across the 4 vectors.
INLINE void transpose_floats(cl_floats tile[4])
{
#pragma GCC unroll 2
    for (int round = 0; round < 2; round++) {
        const cl_floats zipped[4] = {
            cl_zip_floats_low(tile[0], tile[2]), cl_zip_floats_high(tile[0], tile[2]),
            cl_zip_floats_low(tile[1], tile[3]), cl_zip_floats_high(tile[1], tile[3])};
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++)
            tile[i] = zipped[i];
    }
}

static void gather_floats(const float *soft, size_t pitch, size_t used, size_t count,
                          float *vectors)
{
    const int8_t *sources[CL_VECTOR_BYTES]; // as cl_load_quads takes them
    for (size_t lane = 0; lane < CL_FLOAT_LANES; lane++)
        sources[lane / 4 * 16 + lane % 4] = (const int8_t *)(soft + cl_min(lane, used - 1) * pitch);
    size_t first = 0;
    for (; first + 4 <= count; first += 4) {
        cl_floats tile[4];
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++)
            tile[i] = (cl_floats)cl_load_quads(sources + i, first * sizeof *soft);
        transpose_floats(tile);
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++) {
            const cl_ints is_number = cl_magnitudes(tile[i]) >= 0;
            ((cl_floats *)vectors)[first + i] =
                (cl_floats)((cl_ints)cl_limit_floats(tile[i], CL_CERTAIN) & is_number);
        }
    }
    for (size_t i = first * CL_FLOAT_LANES; i < count * CL_FLOAT_LANES; i++)
        vectors[i] = cl_limited(
            soft[cl_min(i % CL_FLOAT_LANES, used - 1) * pitch + i / CL_FLOAT_LANES], CL_CERTAIN);
}

static void scatter_floats(const float *vectors, size_t count, float *soft, size_t pitch,
                           size_t used)
{
    size_t first = 0;
    // A cache line of each lane at a time, since their lines may well compete for one set.
    for (; used == CL_FLOAT_LANES && first + 16 <= count; first += 16) {
        cl_floats tiles[4][4];
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++) {
#pragma GCC unroll 4
            for (size_t j = 0; j < 4; j++)
                tiles[i][j] = ((const cl_floats *)vectors)[first + 4 * i + j];
            transpose_floats(tiles[i]);
        }
#pragma GCC unroll 16
        for (size_t lane = 0; lane < CL_FLOAT_LANES; lane++) {
#pragma GCC unroll 4
            for (size_t i = 0; i < 4; i++) {
                typedef float quad __attribute__((vector_size(16)));
                const cl_floats whole = tiles[i][lane % 4];
                const size_t at = lane / 4 * 4;
                const quad part = {whole[at], whole[at + 1], whole[at + 2], whole[at + 3]};
                memcpy(soft + lane * pitch + first + 4 * i, &part, sizeof part);
            }
        }
    }
    for (size_t lane = 0; lane < used; lane++) {
        for (size_t i = first; i < count; i++)
            soft[lane * pitch + i] = vectors[i * CL_FLOAT_LANES + lane];
    }
}

const cl_lane_kernels CL_AT_LEVEL(cl_lane) = {
    measure, quantise, measure_bytes, quantise_bytes, weigh_bytes,   gather,
    slice,   scatter,  blend,         CL_FLOAT_LANES, gather_floats, scatter_floats};
