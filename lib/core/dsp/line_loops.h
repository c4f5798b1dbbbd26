// SPDX-License-Identifier: GPL-3.0-or-later
// The spectral lines of the carrier and the clock. For dsp_kernels.c only.
#ifndef CL_LINE_LOOPS_H
#define CL_LINE_LOOPS_H

#include "dsp/phasor_loops.h"

#include <float.h>

static size_t strongest(const codelink_complex *restrict values, size_t count,
                        uint32_t *restrict powers)
{
    // Floats that are not negative have the order of their bits.
    uint32_t greatest = 0;
    for (size_t i = 0; i < count; i++) {
        const float power = values[i].re * values[i].re + values[i].im * values[i].im;
        memcpy(&powers[i], &power, sizeof power);
        greatest = powers[i] > greatest ? powers[i] : greatest;
    }
    uint32_t first = UINT32_MAX;
    for (uint32_t i = 0; i < (uint32_t)count; i++) {
        const uint32_t candidate = i | -(uint32_t)(powers[i] != greatest);
        first = candidate < first ? candidate : first;
    }
    return first;
}

INLINE void strip_to_order(const codelink_complex *restrict grid, size_t symbols, unsigned order,
                           codelink_complex *restrict line)
{
    for (size_t done = 0; done < symbols; done += BLOCK / CL_GRID, grid += BLOCK) {
        float re[BLOCK];
        float im[BLOCK];
        for (size_t i = 0; i < BLOCK; i++) {
            const codelink_complex y = grid[i];
            const codelink_complex square = {y.re * y.re - y.im * y.im, 2 * y.re * y.im};
            const float scale = 1 / (y.re * y.re + y.im * y.im + FLT_MIN);
            // Negated, so that QPSK's points on the diagonals have phase zero.
            re[i] = order == 2 ? square.re
                               : square.im * (square.im * scale) - square.re * (square.re * scale);
            im[i] = order == 2 ? square.im : -2 * square.im * (square.re * scale);
        }
        for (size_t i = 0; i < BLOCK / CL_GRID; i++) {
            const float *a = re + CL_GRID * i;
            const float *b = im + CL_GRID * i;
            line[done + i] =
                (codelink_complex){(a[0] + a[1]) + (a[2] + a[3]), (b[0] + b[1]) + (b[2] + b[3])};
        }
    }
}

static void strip_modulation(const codelink_complex *grid, size_t symbols, unsigned order,
                             codelink_complex *line)
{
    if (order == 2)
        strip_to_order(grid, symbols, 2, line);
    else
        strip_to_order(grid, symbols, 4, line);
}

static void derotate(const codelink_complex *grid, size_t symbols, const float *phases,
                     codelink_complex *out)
{
    for (size_t done = 0; done < symbols; done += BLOCK / CL_GRID, grid += BLOCK) {
        uint32_t undo[BLOCK];
        for (size_t i = 0; i < BLOCK / CL_GRID; i++) {
            const float turns = phases[done + i];
            // A symbol's phase belongs between its second and third samples.
            const uint32_t middle =
                (uint32_t)(int32_t)((turns - (float)(int32_t)turns) * -0x1p30F) * 4;
            const uint32_t eighth = (uint32_t)(int32_t)((phases[done + i + 1] - turns) * -0x1p29F);
            for (uint32_t sample = 0; sample < CL_GRID; sample++)
                undo[CL_GRID * i + sample] = middle + (2 * sample - 3) * eighth;
        }
        turn(grid, undo, BLOCK, out + CL_GRID * done);
    }
}

static void eye_line(const codelink_complex *restrict grid, size_t symbols, bool quadrature,
                     codelink_complex *restrict line)
{
    const float weight = quadrature ? 1 : 0;
    for (size_t done = 0; done < symbols; done += BLOCK / CL_GRID, grid += BLOCK) {
        float opening[BLOCK];
        for (size_t i = 0; i < BLOCK; i++)
            opening[i] = fabsf(grid[i].re) + weight * fabsf(grid[i].im);
        for (size_t i = 0; i < BLOCK / CL_GRID; i++) {
            const float *eye = opening + CL_GRID * i;
            line[done + i] = (codelink_complex){eye[0] - eye[2], eye[3] - eye[1]};
        }
    }
}

static void sum_fours(const codelink_complex *in, size_t count, codelink_complex *out)
{
    for (size_t done = 0; done < count; done += BLOCK) {
        const size_t length = cl_min(BLOCK, count - done);
        codelink_complex sums[BLOCK];
        for (size_t i = 0; i < length; i++) {
            const codelink_complex *four = in + 4 * (done + i);
            sums[i] = (codelink_complex){(four[0].re + four[1].re) + (four[2].re + four[3].re),
                                         (four[0].im + four[1].im) + (four[2].im + four[3].im)};
        }
        memcpy(out + done, sums, length * sizeof *out);
    }
}

enum { SUMS = 16, SUM_VECTORS = SUMS / CL_FLOAT_LANES }; // running sums, at every level

INLINE codelink_complex total_of(cl_floats *sums)
{
    const cl_four_floats four = cl_fold_vectors(sums, SUM_VECTORS);
    return (codelink_complex){four[0] + four[2], four[1] + four[3]};
}

static cl_rail_sums sum_rails(const codelink_complex *values, size_t count)
{
    cl_floats sums[3][SUM_VECTORS] = {0};
    for (size_t first = 0; first < 2 * count; first += SUMS) {
#pragma GCC unroll 4
        for (size_t i = 0; i < SUM_VECTORS; i++) {
            const cl_floats rails =
                cl_load_floats((const float *)values + first + i * CL_FLOAT_LANES);
            sums[0][i] += rails;
            sums[1][i] += cl_magnitudes(rails);
            sums[2][i] += rails * rails;
        }
    }
    return (cl_rail_sums){total_of(sums[0]), total_of(sums[1]), total_of(sums[2])};
}

static void limit(codelink_complex *line, size_t count, float most)
{
    for (float *at = (float *)line; at < (float *)(line + count); at += CL_FLOAT_LANES) {
        const cl_floats values = cl_load_floats(at);
        const cl_floats sizes = cl_magnitudes(values) + cl_swap_pairs(cl_magnitudes(values));
        cl_store(at, (cl_bytes)(values / cl_most_floats(sizes, (cl_floats){0} + most)));
    }
}

static float agreement(const codelink_complex *restrict groups, size_t count,
                       const double *restrict twice_re, const double *restrict twice_im,
                       size_t reach)
{
    cl_floats sums[SUM_VECTORS] = {0};
    for (size_t done = 0; done < count; done += BLOCK) {
        const size_t length = cl_min(BLOCK, count - done);
        float along[BLOCK];
        for (size_t i = 0; i < length; i++) {
            const codelink_complex own = groups[done + i];
            const float re =
                cl_second_difference(twice_re + done + i, reach) - (float)reach * own.re;
            const float im =
                cl_second_difference(twice_im + done + i, reach) - (float)reach * own.im;
            along[i] = (own.re * re + own.im * im) / sqrtf(re * re + im * im + FLT_MIN);
        }
        for (size_t i = 0; i < length / CL_FLOAT_LANES; i++)
            sums[i % SUM_VECTORS] += cl_load_floats(along + i * CL_FLOAT_LANES);
    }
    const codelink_complex halves = total_of(sums);
    return (halves.re + halves.im) / (float)count;
}

#endif
