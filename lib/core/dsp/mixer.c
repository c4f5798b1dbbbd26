// SPDX-License-Identifier: GPL-3.0-or-later
#include <codelink/mixer.h>

#include "base/numbers.h"
#include "base/pool.h"
#include "dsp/dsp_kernels.h"
#include "dsp/rates.h"

#define ROOT_TWO 1.41421356F
enum { CHUNK = 512 };

struct codelink_mixer {
    cl_pool pool;
    const cl_dsp_kernels *kernels;
    uint64_t step, phase; // fractions of a turn
    uint64_t samples;
};

codelink_mixer *codelink_mixer_create(const codelink_mixer_settings *settings,
                                      codelink_error *error)
{
    const cl_simd *simd = cl_simd_select(error);
    codelink_mixer *mixer = simd ? cl_object_create(sizeof *mixer, error) : NULL;
    if (!mixer || !codelink_mixer_set(mixer, settings, error)) {
        cl_object_destroy(mixer);
        return NULL;
    }
    mixer->kernels = simd->dsp;
    return mixer;
}

void codelink_mixer_destroy(codelink_mixer *mixer)
{
    cl_object_destroy(mixer);
}

bool codelink_mixer_set(codelink_mixer *mixer, const codelink_mixer_settings *settings,
                        codelink_error *error)
{
    const double rate = settings->sample_rate;
    if (!cl_check_sample_rate(rate, error) ||
        !cl_check_frequency(settings->carrier_hz, rate, "the carrier", error) ||
        !cl_check_frequency(settings->mismatch_hz, rate, "the mismatch", error) ||
        !cl_check_phase(settings->phase_rad, error))
        return false;
    mixer->step =
        cl_fraction(settings->carrier_hz / rate) + cl_fraction(settings->mismatch_hz / rate);
    mixer->phase = cl_fraction(settings->phase_rad / CL_TWO_PI);
    return true;
}

// `direction` is 1 or -1, modulo 2^64.
static void mix(codelink_mixer *mixer, uint64_t direction, const codelink_complex *in, size_t count,
                codelink_complex *out)
{
    cl_oscillator oscillator = {.phase = direction * (mixer->phase + mixer->samples * mixer->step),
                                .step = direction * mixer->step};
    mixer->kernels->rotate(&oscillator, in, count, out);
    mixer->samples += count;
}

void codelink_mixer_up(codelink_mixer *mixer, const codelink_complex *in, size_t count,
                       codelink_complex *out)
{
    mix(mixer, 1, in, count, out);
}

void codelink_mixer_down(codelink_mixer *mixer, const codelink_complex *in, size_t count,
                         codelink_complex *out)
{
    mix(mixer, UINT64_MAX, in, count, out);
}

void codelink_mixer_up_real(codelink_mixer *mixer, const codelink_complex *in, size_t count,
                            float *out)
{
    for (size_t done = 0; done < count; done += CHUNK) {
        const size_t length = cl_min(CHUNK, count - done);
        codelink_complex mixed[CHUNK];
        codelink_mixer_up(mixer, in + done, length, mixed);
        for (size_t i = 0; i < length; i++)
            out[done + i] = ROOT_TWO * mixed[i].re;
    }
}

void codelink_mixer_down_real(codelink_mixer *mixer, const float *in, size_t count,
                              codelink_complex *out)
{
    for (size_t i = 0; i < count; i++)
        out[i] = (codelink_complex){ROOT_TWO * in[i], 0};
    codelink_mixer_down(mixer, out, count, out);
}
