// SPDX-License-Identifier: GPL-3.0-or-later
// Runs whole signals through the signal path, `chunk` items at a time.
#ifndef TEST_SIGNALS_H
#define TEST_SIGNALS_H

#include "support.h"

#include <codelink/channel.h>
#include <codelink/pulse.h>
#include <codelink/receiver.h>

#define WHOLE SIZE_MAX

typedef struct {
    codelink_complex *at;
    size_t count;
} samples;

typedef struct {
    samples symbols;
    float *soft;
    codelink_receiver_status status;
} reception;

samples zeros(size_t count);
samples map_bits(codelink_modulation modulation, const uint8_t *bits, size_t count);
samples shape(codelink_pulse pulse, samples symbols, size_t chunk);
samples match(codelink_pulse pulse, unsigned outputs_per_symbol, samples in, size_t chunk);
samples impair(codelink_channel_settings settings, samples in, size_t chunk);
reception receive(codelink_receiver_settings settings, samples in, size_t chunk);

typedef struct {
    size_t errors;
    ptrdiff_t delay;   // symbols
    unsigned quarters; // of a turn
} comparison;

// Errors in the signs of `count` sent symbols from `first` on, at the best single rotation and the
// best single delay within `reach`.
comparison compare_symbols(samples sent, samples received, size_t first, size_t count,
                           ptrdiff_t reach);
codelink_complex turned(codelink_complex value, unsigned quarters);

#endif
