// SPDX-License-Identifier: GPL-3.0-or-later
// One radio's DAC to another's ADC, for an emulated device: the channel, with levels, leakage,
// gain control and 12-bit samples. It serves the emulator alone: it is not installed, and may
// change.
#ifndef CODELINK_AIR_H
#define CODELINK_AIR_H

#include <codelink/base.h>

typedef struct codelink_air codelink_air;

// Rates and frequencies are the true ones, with the crystals' errors in them. The sender is heard
// only if the rates are within 5% and the frequencies within half the rate.
typedef struct {
    double sender_rate, receiver_rate;
    double sender_frequency_hz, receiver_frequency_hz;
    double sent_dbm; // at the receiver's input, for a full-scale signal; may be -infinity
    double tone;     // a steady value, of full scale, that is added to what is sent
    double gain_db;  // full scale at the ADC is -gain_db dBm at the input
    double noise_dbm_per_hz;
    uint64_t seed;
} codelink_air_settings;

CODELINK_API codelink_air *codelink_air_create(const codelink_air_settings *settings,
                                               codelink_error *error);
CODELINK_API void codelink_air_destroy(codelink_air *air);
CODELINK_API bool codelink_air_set(codelink_air *air, const codelink_air_settings *settings,
                                   codelink_error *error);

// Whether the sender is heard. If not, the input only marks time, at the receiver's rate.
CODELINK_API bool codelink_air_carries(const codelink_air *air);

// I and Q pairs: in, 12 bits at the top of 16; out, 12 bits at the bottom. Counts are of pairs.
CODELINK_API codelink_progress codelink_air_process(codelink_air *air, const int16_t *sent,
                                                    size_t count, int16_t *received,
                                                    size_t capacity);

// The gain that would have put the last output 15 dB below full scale.
CODELINK_API double codelink_air_best_gain_db(const codelink_air *air);

#endif
