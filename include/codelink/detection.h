// SPDX-License-Identifier: GPL-3.0-or-later
// Decisions among hypotheses, the combining of repeats, and discrete channels.
#ifndef CODELINK_DETECTION_H
#define CODELINK_DETECTION_H

#include <codelink/base.h>

#define CODELINK_MAX_ALPHABET 256   // hypotheses, and a discrete channel's inputs and outputs
#define CODELINK_MAX_OBSERVED 65536 // values in one decision

// Takes the decision of least expected penalty, and the lowest of any that tie.
typedef struct codelink_detector codelink_detector;

// Matrices are row by row, and are copied. Give either `signals` or `likelihoods`.
typedef struct {
    size_t hypotheses;
    const double *priors; // in any scale; equal by default
    // Of deciding on the column when the row is true. The default is 1 for any error, which is the
    // MAP rule, and with equal priors the ML rule.
    const double *penalties;
    size_t repeats; // independent observations in one decision; the default is 1

    // Observations are floats: a row of `signals`, plus Gaussian noise. NaN is a missing value.
    const double *signals;
    // Or they are bytes: a row of `likelihoods` gives the chance of each.
    const double *likelihoods;
    size_t columns;        // of either
    double noise_variance; // of each float: N0 / 2
} codelink_detector_settings;

CODELINK_API codelink_detector *codelink_detector_create(const codelink_detector_settings *settings,
                                                         codelink_error *error);
CODELINK_API void codelink_detector_destroy(codelink_detector *detector);
CODELINK_API bool codelink_detector_set_noise_variance(codelink_detector *detector, double variance,
                                                       codelink_error *error);

// The floats or bytes that one decision takes.
CODELINK_API size_t codelink_detector_observed(const codelink_detector *detector);

// Makes `count` decisions. Fails on a byte that the likelihoods have no column for. What no
// hypothesis could have caused is decided by the priors.
CODELINK_API bool codelink_detector_process(const codelink_detector *detector,
                                            const void *observations, size_t count,
                                            uint8_t *decisions, codelink_error *error);

// Turns each `repeats` vectors of `length` values into their mean, `count` times. NaN counts as 0.
CODELINK_API void codelink_combine_repeats(const float *values, size_t count, size_t repeats,
                                           size_t length, float *means);

// A channel without memory, on bytes. What it does follows from the seed and the number of the
// byte, so it does not depend on chunking.
typedef struct codelink_discrete_channel codelink_discrete_channel;

// Row i of `transitions` gives the chance of each output for input i.
CODELINK_API codelink_discrete_channel *
codelink_discrete_channel_create(const double *transitions, size_t inputs, size_t outputs,
                                 uint64_t seed, codelink_error *error);
// On bits. An erased bit comes out as CODELINK_ERASED, and one that goes in erased stays so.
CODELINK_API codelink_discrete_channel *
codelink_discrete_channel_create_binary(double flip_chance, double erasure_chance, uint64_t seed,
                                        codelink_error *error);
CODELINK_API bool codelink_discrete_channel_set_binary(codelink_discrete_channel *channel,
                                                       double flip_chance, double erasure_chance,
                                                       codelink_error *error);
CODELINK_API void codelink_discrete_channel_destroy(codelink_discrete_channel *channel);

// Fails on a byte that is no input. `out` may be `in`.
CODELINK_API bool codelink_discrete_channel_process(codelink_discrete_channel *channel,
                                                    const uint8_t *in, size_t count, uint8_t *out,
                                                    codelink_error *error);

#endif
