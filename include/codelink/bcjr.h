// SPDX-License-Identifier: GPL-3.0-or-later
// A soft-in, soft-out decoder for trellis codes, from which to build iterative receivers.
//
// Soft values are true values of log P(1)/P(0). From 1e5 on they count as certain, and NaN is an
// erasure. Results are always finite.
#ifndef CODELINK_BCJR_H
#define CODELINK_BCJR_H

#include <codelink/base.h>

typedef struct codelink_bcjr codelink_bcjr;

typedef struct {
    size_t frame_bits; // as in codelink_code_settings
    // As there, or "streaming". A stream's "frame" is one period of its puncturing, or one step.
    const char *mode;
    const char *algorithm; // "log-map" (the default), which is exact, or "max-log"
    // Take each bit's own soft value off its result: the prior, or what came from the channel.
    bool extrinsic;
    bool coded_output; // also give results for the code bits, which is slower
} codelink_bcjr_settings;

// Either may be NULL.
typedef struct {
    float *bits;  // k a frame
    float *coded; // n a frame; needs `coded_output`
} codelink_bcjr_out;

// `settings` may be NULL.
CODELINK_API codelink_bcjr *codelink_bcjr_create(const char *name,
                                                 const codelink_bcjr_settings *settings,
                                                 codelink_error *error);
CODELINK_API void codelink_bcjr_destroy(codelink_bcjr *decoder);
CODELINK_API size_t codelink_bcjr_k(const codelink_bcjr *decoder);
CODELINK_API size_t codelink_bcjr_n(const codelink_bcjr *decoder);

// Takes n soft values a frame and, unless `priors` is NULL, k priors. All counts are in frames.
// Frames come out at once; 16 together are the fastest. A stream lags, and a call that fills its
// output may hold more: call again, with no input if there is none.
CODELINK_API codelink_progress codelink_bcjr_process(codelink_bcjr *decoder, const float *coded,
                                                     const float *priors, size_t frames,
                                                     codelink_bcjr_out out, size_t capacity);

// At the end of a stream, call it until it returns 0.
CODELINK_API size_t codelink_bcjr_flush(codelink_bcjr *decoder, codelink_bcjr_out out,
                                        size_t capacity);

#endif
