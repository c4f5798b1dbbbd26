// SPDX-License-Identifier: GPL-3.0-or-later
// Up- and downconversion, for complex and for real passband signals.
//
// The oscillator's angle is 2 pi (carrier + mismatch) t + phase, with t counted from the first
// sample. That also holds after a change, so a mismatch set back to zero restores the phase too.
#ifndef CODELINK_MIXER_H
#define CODELINK_MIXER_H

#include <codelink/base.h>

typedef struct codelink_mixer codelink_mixer;

typedef struct {
    double sample_rate; // Hz; required
    double carrier_hz;  // within half the sample rate
    double mismatch_hz;
    double phase_rad;
} codelink_mixer_settings;

CODELINK_API codelink_mixer *codelink_mixer_create(const codelink_mixer_settings *settings,
                                                   codelink_error *error);
CODELINK_API void codelink_mixer_destroy(codelink_mixer *mixer);
CODELINK_API bool codelink_mixer_set(codelink_mixer *mixer, const codelink_mixer_settings *settings,
                                     codelink_error *error);

// in x exp(j angle), and in x exp(-j angle). `out` may be `in`.
CODELINK_API void codelink_mixer_up(codelink_mixer *mixer, const codelink_complex *in, size_t count,
                                    codelink_complex *out);
CODELINK_API void codelink_mixer_down(codelink_mixer *mixer, const codelink_complex *in,
                                      size_t count, codelink_complex *out);

// sqrt(2) Re(in x exp(j angle)), and sqrt(2) in x exp(-j angle). The second leaves an image at
// twice the carrier, for the matched filter to remove.
CODELINK_API void codelink_mixer_up_real(codelink_mixer *mixer, const codelink_complex *in,
                                         size_t count, float *out);
CODELINK_API void codelink_mixer_down_real(codelink_mixer *mixer, const float *in, size_t count,
                                           codelink_complex *out);

#endif
