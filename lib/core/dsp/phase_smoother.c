// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/phase_smoother.h"

#include "base/numbers.h"

#include <float.h>

// In nats: what a narrower window must gain, and a surcharge that is divided by the SNR left in
// that window. Chance alone must not pick one that could slip.
#define NARROWING_PRICE 4.0
#define SLIP_SURCHARGE 150.0
enum { NARROWEST_REACH = 2 };

void cl_phase_smoother_create(cl_phase_smoother *smoother, size_t length, size_t group,
                              cl_pool *pool)
{
    const size_t groups = length / group;
    *smoother = (cl_phase_smoother){
        .group = group,
        .groups = groups,
        .residual = CL_TAKE(pool, codelink_complex, length),
        .sums_re = CL_TAKE(pool, double, 2 * groups),
        .sums_im = CL_TAKE(pool, double, 2 * groups),
        .angles = CL_TAKE(pool, float, groups),
    };
}

// Leaves the groups' sums at the front of `residual`, and the tones' phase in `phases`.
static void remove_tones(cl_phase_smoother *smoother, const cl_tone_finder *finder,
                         const codelink_complex *line, float *phases)
{
    double phase = 0;
    for (size_t first = 0; first < finder->length; first += finder->cell) {
        const double frequency = finder->frequencies[first / finder->cell];
        cl_oscillator undo = {.phase = cl_fraction(-phase), .step = cl_fraction(-frequency)};
        finder->kernels->rotate(&undo, line + first, finder->cell, smoother->residual + first);
        for (int i = 0; i < (int)finder->cell; i++)
            phases[first + i] = (float)phase + (float)frequency * (float)i;
        phase += frequency * (double)finder->cell;
    }
    phases[finder->length] = (float)phase;
    for (size_t group = 0; group < smoother->groups; group++) {
        codelink_complex sum = {0, 0};
        for (size_t i = group * smoother->group; i < (group + 1) * smoother->group; i++) {
            sum.re += smoother->residual[i].re;
            sum.im += smoother->residual[i].im;
        }
        smoother->residual[group] = sum;
    }
}

// Returns the mean power of the groups.
static double integrate_twice(cl_phase_smoother *smoother)
{
    const size_t lead = smoother->groups / 2;
    double re = 0;
    double im = 0;
    double energy = 0;
    for (size_t i = lead; i + 1 < 2 * smoother->groups; i++) {
        if (i - lead < smoother->groups) {
            const codelink_complex value = smoother->residual[i - lead];
            re += value.re;
            im += value.im;
            energy += value.re * value.re + value.im * value.im;
        }
        smoother->sums_re[i + 1] = smoother->sums_re[i] + re;
        smoother->sums_im[i + 1] = smoother->sums_im[i] + im;
    }
    return energy / (double)smoother->groups;
}

// The sum around a group with weights reach, reach - 1, ... 1.
static inline codelink_complex windowed(const cl_phase_smoother *smoother, size_t group,
                                        size_t reach)
{
    const size_t at = group + smoother->groups / 2;
    const double *re = smoother->sums_re;
    const double *im = smoother->sums_im;
    return (codelink_complex){(float)(re[at + reach] - 2 * re[at] + re[at - reach]),
                              (float)(im[at + reach] - 2 * im[at] + im[at - reach])};
}

// The mean component of each group along what its neighbours alone predict.
static double agreement(cl_phase_smoother *smoother, size_t reach)
{
    float *restrict along = smoother->angles;
    for (size_t group = 0; group < smoother->groups; group++) {
        const codelink_complex own = smoother->residual[group];
        const codelink_complex all = windowed(smoother, group, reach);
        const float re = all.re - (float)reach * own.re;
        const float im = all.im - (float)reach * own.im;
        along[group] = (own.re * re + own.im * im) / sqrtf(re * re + im * im + FLT_MIN);
    }
    double sum = 0;
    for (size_t group = 0; group < smoother->groups; group++)
        sum += along[group];
    return sum / (double)smoother->groups;
}

static size_t choose_reach(cl_phase_smoother *smoother, double power)
{
    size_t chosen = smoother->groups / 2;
    double best = agreement(smoother, chosen);
    for (size_t reach = chosen / 2; reach >= NARROWEST_REACH; reach /= 2) {
        const double amplitude = agreement(smoother, reach);
        const double noise = fmax(power - amplitude * amplitude, 1e-4 * power);
        const double gain = 2 * fmax(amplitude, 0) * (amplitude - best) * (double)smoother->groups;
        const double snr = 1.5 * (double)reach * amplitude * amplitude / noise + DBL_MIN;
        if (gain > (NARROWING_PRICE + SLIP_SURCHARGE / snr) * noise) {
            chosen = reach;
            best = amplitude;
        } else if (gain < -NARROWING_PRICE * noise) {
            break;
        }
    }
    return chosen;
}

void cl_phase_smooth(cl_phase_smoother *smoother, const cl_tone_finder *finder,
                     const codelink_complex *line, float *phases)
{
    remove_tones(smoother, finder, line, phases);
    const size_t reach = choose_reach(smoother, integrate_twice(smoother));

    // The phase is smooth on the scale of the window, so a few points across it are enough.
    const size_t stride = cl_max(reach / 8, 1);
    const size_t points = smoother->groups / stride;
    float *angles = smoother->angles;
    for (size_t point = 0; point < points; point++) {
        const codelink_complex sum = windowed(smoother, point * stride, reach);
        const float angle = atan2f(sum.im, sum.re) / (float)CL_TWO_PI;
        angles[point] = point ? angle + roundf(angles[point - 1] - angle) : angle;
    }

    const size_t spacing = stride * smoother->group;
    const float middle = (float)(smoother->group - 1) / 2; // where a group's angle belongs
    for (size_t point = 0; point < points; point++) {
        const float angle = angles[point];
        const float slope = point + 1 < points ? (angles[point + 1] - angle) / (float)spacing : 0;
        for (int i = 0; i < (int)spacing; i++)
            phases[point * spacing + i] += angle + slope * ((float)i - middle);
    }
    phases[finder->length] += angles[points - 1];
}
