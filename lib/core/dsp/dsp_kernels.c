// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/dsp_kernels.h"

#include "base/numbers.h"
#include "base/vector.h"

#include <float.h>

enum {
    GROUP_FLOATS = 2 * CL_TAP_GROUP,
    GROUP_VECTORS = GROUP_FLOATS / CL_FLOAT_LANES,
    BLOCK = 256, // samples of scratch on the stack
};

typedef float four_floats __attribute__((vector_size(16)));

// Sixteen running sums at every level, added up in one order.
INLINE codelink_complex dot(const float *samples, const float *taps, size_t floats)
{
    union {
        cl_floats vectors[GROUP_VECTORS];
        four_floats quads[4];
    } sums = {0};
    for (size_t first = 0; first < floats; first += GROUP_FLOATS) {
#pragma GCC unroll 4
        for (size_t i = 0; i < GROUP_VECTORS; i++)
            sums.vectors[i] += cl_load_floats(samples + first + i * CL_FLOAT_LANES) *
                               cl_load_floats(taps + first + i * CL_FLOAT_LANES);
    }
    const four_floats sum = (sums.quads[0] + sums.quads[2]) + (sums.quads[1] + sums.quads[3]);
    const four_floats pair = sum + (four_floats){sum[2], sum[3], sum[2], sum[3]};
    return (codelink_complex){pair[0], pair[1]};
}

static size_t filter(const cl_filter_bank *bank, const codelink_complex *in, size_t available,
                     cl_place *place, cl_place step, size_t most, codelink_complex *restrict out)
{
    const size_t floats = 2 * bank->length;
    cl_place at = *place;
    size_t count = 0;
    for (; count < most && at.whole + bank->length <= available; count++) {
        const size_t phase = (size_t)(((at.fraction >> 32) * bank->phases + (1U << 31)) >> 32);
        out[count] = dot((const float *)(in + at.whole), bank->taps + phase * floats, floats);
        cl_place_advance(&at, step);
    }
    *place = at;
    return count;
}

static void double_rate(const cl_filter_bank *bank, const codelink_complex *restrict in,
                        size_t count, codelink_complex *restrict out)
{
    enum { VECTORS = 4, SAMPLES = VECTORS * CL_FLOAT_LANES / 2 };
    const float *taps = bank->taps + 2 * bank->length;
    for (size_t first = 0; first < count; first += SAMPLES) {
        const float *early = (const float *)(in + first - bank->centre);
        const float *late = early + 2 * (bank->length - 1);
        cl_floats sums[VECTORS] = {0};
        for (size_t tap = 0; tap < bank->length / 2; tap++, early += 2, late -= 2) {
#pragma GCC unroll 4
            for (size_t i = 0; i < VECTORS; i++)
                sums[i] += taps[2 * tap] * (cl_load_floats(early + i * CL_FLOAT_LANES) +
                                            cl_load_floats(late + i * CL_FLOAT_LANES));
        }
        codelink_complex halfway[SAMPLES];
        memcpy(halfway, sums, sizeof halfway);
        for (size_t i = 0; i < SAMPLES; i++) {
            out[2 * (first + i)] = in[first + i];
            out[2 * (first + i) + 1] = halfway[i];
        }
    }
}

// exp(2 pi j phase / 2^32), to float precision: Taylor series within an eighth of a turn.
INLINE codelink_complex phasor(uint32_t phase)
{
    const uint32_t quadrant = (phase + (1U << 29)) >> 30;
    const float x = (float)(int32_t)(phase - (quadrant << 30)) * (float)(CL_TWO_PI * 0x1p-32);
    const float x2 = x * x;
    const float sine =
        x + x * x2 * (-1.0F / 6 + x2 * (1.0F / 120 + x2 * (-1.0F / 5040 + x2 * (1.0F / 362880))));
    const float cosine =
        1 + x2 * (-0.5F + x2 * (1.0F / 24 + x2 * (-1.0F / 720 + x2 * (1.0F / 40320))));
    const float re = quadrant & 1 ? -sine : cosine;
    const float im = quadrant & 1 ? cosine : sine;
    return (codelink_complex){quadrant & 2 ? -re : re, quadrant & 2 ? -im : im};
}

INLINE void turn(const codelink_complex *in, const uint32_t *restrict phases, size_t count,
                 codelink_complex *out)
{
    // Through separate planes: the arrays may be the same, and on interleaved values GCC fuses
    // the multiplication, which would round differently from level to level.
    float re[BLOCK];
    float im[BLOCK];
    for (size_t i = 0; i < count; i++) {
        const codelink_complex by = phasor(phases[i]);
        re[i] = in[i].re * by.re - in[i].im * by.im;
        im[i] = in[i].re * by.im + in[i].im * by.re;
    }
    for (size_t i = 0; i < count; i++)
        out[i] = (codelink_complex){re[i], im[i]};
}

static void rotate(cl_oscillator *oscillator, const codelink_complex *in, size_t count,
                   codelink_complex *out)
{
    cl_oscillator now = *oscillator;
    for (size_t done = 0; done < count; done += BLOCK) {
        const size_t length = cl_min(BLOCK, count - done);
        uint32_t phases[BLOCK];
        if (now.acceleration) {
            for (size_t i = 0; i < length; i++, now.phase += now.step, now.step += now.acceleration)
                phases[i] = (uint32_t)(now.phase >> 32);
        } else {
            for (size_t i = 0; i < length; i++, now.phase += now.step)
                phases[i] = (uint32_t)(now.phase >> 32);
        }
        turn(in + done, phases, length, out + done);
    }
    *oscillator = now;
}

// Threefry-2x32 with 20 rounds (Salmon, Moraes, Dror and Shaw, 2011).
INLINE void threefry(const uint32_t keys[3], uint32_t *low, uint32_t *high)
{
    static const unsigned ROTATIONS[8] = {13, 15, 26, 6, 17, 29, 16, 24};
    uint32_t a = *low + keys[0];
    uint32_t b = *high + keys[1];
#pragma GCC unroll 20
    for (uint32_t round = 0; round < 20; round++) {
        a += b;
        b = (b << ROTATIONS[round % 8] | b >> (32 - ROTATIONS[round % 8])) ^ a;
        if (round % 4 == 3) {
            const uint32_t injection = round / 4 + 1;
            a += keys[injection % 3];
            b += keys[(injection + 1) % 3] + injection;
        }
    }
    *low = a;
    *high = b;
}

// For a positive normal float: the exponent, plus a series in (m - 1) / (m + 1) for the rest.
INLINE float logarithm(float value)
{
    const int32_t root_half = 0x3f3504f3;
    union {
        float number;
        int32_t bits;
    } split = {value};
    const int32_t exponent = (split.bits - root_half) >> 23;
    split.bits -= exponent * (1 << 23);
    const float s = (split.number - 1) / (split.number + 1);
    const float s2 = s * s;
    return (float)exponent * 0.69314718F +
           2 * s * (1 + s2 * (1.0F / 3 + s2 * (1.0F / 5 + s2 * (1.0F / 7 + s2 * (1.0F / 9)))));
}

// Box and Muller's method. The radius takes 44 bits, so the tails are true out to 7.9 sigma.
static void gaussian(uint64_t seed, uint64_t first, size_t count, codelink_complex *restrict pairs)
{
    const uint32_t keys[3] = {(uint32_t)seed, (uint32_t)(seed >> 32),
                              (uint32_t)seed ^ (uint32_t)(seed >> 32) ^ 0x1bd11bda};
    for (size_t i = 0; i < count; i++) {
        uint32_t a = (uint32_t)(first + i);
        uint32_t b = (uint32_t)((first + i) >> 32);
        threefry(keys, &a, &b);
        const float coarse = (float)(int32_t)(a >> 10);
        const float fine = (float)(int32_t)((a & 0x3ff) << 12 | (b & 0xfff)) + 0.5F;
        const float radius = sqrtf(fabsf(2 * logarithm((coarse + fine * 0x1p-22F) * 0x1p-22F)));
        const codelink_complex direction = phasor((b & ~0xfffU) | 0x800);
        pairs[i] = (codelink_complex){radius * direction.re, radius * direction.im};
    }
}

static void antipodal(const uint8_t *restrict bits, const float *restrict noise, size_t count,
                      float mean, float deviation, float *restrict soft)
{
    for (size_t i = 0; i < count; i++)
        soft[i] = (float)(2 * bits[i] - 1) * mean + deviation * noise[i];
}

static void sanitise(const float *restrict in, size_t count, float *restrict out)
{
    // The lower limit keeps squares clear of subnormal numbers, which are slow.
    for (size_t i = 0; i < count; i++)
        out[i] = fabsf(in[i]) < 1e12F && fabsf(in[i]) > 1e-16F ? in[i] : 0;
}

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

static void derotate(codelink_complex *grid, size_t symbols, const float *phases)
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
        turn(grid, undo, BLOCK, grid);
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

const cl_dsp_kernels CL_AT_LEVEL(cl_dsp) = {
    filter,   double_rate, rotate,           gaussian, antipodal,
    sanitise, strongest,   strip_modulation, derotate, eye_line,
};
