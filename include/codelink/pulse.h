// SPDX-License-Identifier: GPL-3.0-or-later
// Pulse shaping and the matched filter, at any ratio of samples to symbols.
//
// Symbols of unit energy become samples of unit power, and come back from the matched filter with
// gain 1 and no delay: its output k is symbol k. In between, symbol k peaks at time k + span / 2.
//
// A call that fills its output may hold more: call again, with no input if there is none. At the
// end of a stream, call flush until it returns 0; the object is then ready for another stream.
#ifndef CODELINK_PULSE_H
#define CODELINK_PULSE_H

#include <codelink/base.h>

#define CODELINK_MAX_SAMPLES_PER_SYMBOL 10000

typedef enum {
    CODELINK_ROOT_RAISED_COSINE = 0,
    CODELINK_SINC, // under a Hann window
} codelink_pulse_shape;

typedef struct {
    codelink_pulse_shape shape;
    double samples_per_symbol; // 1 or more, whole or not
    double rolloff;            // 0 to 1, for the root-raised cosine; here 0 means 0
    unsigned span;             // symbols, 2 to 1024; the default suits the roll-off
} codelink_pulse;

// From "rrc" or "sinc", in either case.
CODELINK_API bool codelink_pulse_shape_named(const char *name, codelink_pulse_shape *shape,
                                             codelink_error *error);

// The span, with the default filled in.
CODELINK_API unsigned codelink_pulse_span(const codelink_pulse *pulse);

// How many samples a stream of this many symbols becomes, flush included.
CODELINK_API size_t codelink_shaper_samples(const codelink_pulse *pulse, size_t symbols);

typedef struct codelink_shaper codelink_shaper;

CODELINK_API codelink_shaper *codelink_shaper_create(const codelink_pulse *pulse,
                                                     codelink_error *error);
CODELINK_API void codelink_shaper_destroy(codelink_shaper *shaper);
CODELINK_API codelink_progress codelink_shaper_process(codelink_shaper *shaper,
                                                       const codelink_complex *symbols,
                                                       size_t count, codelink_complex *samples,
                                                       size_t capacity);
CODELINK_API size_t codelink_shaper_flush(codelink_shaper *shaper, codelink_complex *samples,
                                          size_t capacity);

typedef struct codelink_matched_filter codelink_matched_filter;

// It puts out `outputs_per_symbol` samples a symbol, 1 to 64.
CODELINK_API codelink_matched_filter *codelink_matched_filter_create(const codelink_pulse *pulse,
                                                                     unsigned outputs_per_symbol,
                                                                     codelink_error *error);
CODELINK_API void codelink_matched_filter_destroy(codelink_matched_filter *filter);
CODELINK_API codelink_progress codelink_matched_filter_process(codelink_matched_filter *filter,
                                                               const codelink_complex *samples,
                                                               size_t count, codelink_complex *out,
                                                               size_t capacity);
CODELINK_API size_t codelink_matched_filter_flush(codelink_matched_filter *filter,
                                                  codelink_complex *out, size_t capacity);

#endif
