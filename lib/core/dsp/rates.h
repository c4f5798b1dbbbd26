// SPDX-License-Identifier: GPL-3.0-or-later
// Limits, and the checks that every object with a sample rate makes.
#ifndef CL_RATES_H
#define CL_RATES_H

#include "base/error.h"

enum { CL_MAX_CLOCK_PPM = 50000 };
#define CL_DEFAULT_ROLLOFF 0.35

static inline bool cl_check_sample_rate(double rate, codelink_error *error)
{
    return cl_check_range(rate, 1e-6, 1e12, "the sample rate", error);
}

// A frequency beyond half the sample rate would alias.
static inline bool cl_check_frequency(double hz, double sample_rate, const char *what,
                                      codelink_error *error)
{
    return cl_check_range(hz, -sample_rate / 2, sample_rate / 2, what, error);
}

static inline bool cl_check_phase(double radians, codelink_error *error)
{
    return cl_check_range(radians, -1e6, 1e6, "the phase", error);
}

#endif
