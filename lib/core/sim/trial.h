// SPDX-License-Identifier: GPL-3.0-or-later
// What the two ways of simulating share: a run of frames in, each one's bit errors out.
#ifndef CL_TRIAL_H
#define CL_TRIAL_H

#include <codelink/simulation.h>

#include "base/numbers.h"

#define CL_FRAME_LOST UINT32_MAX

typedef struct {
    double level;
    uint64_t message_key, noise_key;
    uint64_t first;
    size_t frames;
} cl_trial;

#endif
