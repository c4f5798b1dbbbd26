// SPDX-License-Identifier: GPL-3.0-or-later
// FFTW plans, made safely beside GNU Radio's.
#ifndef CL_FFT_H
#define CL_FFT_H

#include <codelink/base.h>

#include <fftw3.h>

// A forward transform that leaves `in` as it was.
fftwf_plan cl_fft_create(size_t size, codelink_complex *in, codelink_complex *out,
                         codelink_error *error);
void cl_fft_destroy(fftwf_plan plan);

#endif
