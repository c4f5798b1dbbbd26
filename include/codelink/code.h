// SPDX-License-Identifier: GPL-3.0-or-later
// A code, chosen by name, that encodes and decodes frames. docs/codes.md gives the names.
#ifndef CODELINK_CODE_H
#define CODELINK_CODE_H

#include <codelink/values.h>

#define CODELINK_MAX_FRAME_BITS (1 << 24)

typedef struct codelink_code codelink_code;

typedef struct {
    // Information bits in a frame. The default is 2048, less what does not fill a trellis step.
    size_t frame_bits;
    // "terminated" (the default), "truncated" or "tail-biting".
    const char *mode;
    // "viterbi" (the default), or "reference" for the exact floating-point decoder.
    const char *algorithm;
} codelink_code_settings;

// `settings` may be NULL.
CODELINK_API codelink_code *codelink_code_create(const char *name,
                                                 const codelink_code_settings *settings,
                                                 codelink_error *error);
CODELINK_API void codelink_code_destroy(codelink_code *code);

// The bits that go into one frame, and those that come out, tail included.
CODELINK_API size_t codelink_code_k(const codelink_code *code);
CODELINK_API size_t codelink_code_n(const codelink_code *code);

// Change the frame size, up to the size at creation. On failure the size stays as it was.
CODELINK_API bool codelink_code_set_k(codelink_code *code, size_t k, codelink_error *error);
CODELINK_API bool codelink_code_set_n(codelink_code *code, size_t n, codelink_error *error);

// `frames` x k bits in, of which only the lowest bit of each byte is read; `frames` x n out.
CODELINK_API void codelink_code_encode(codelink_code *code, const uint8_t *bits, size_t frames,
                                       uint8_t *coded);

// `frames` x n soft values in, `frames` x k bits out. A frame gives the same bits alone or in a
// batch, and at every SIMD level; batches of 64 are the fastest.
CODELINK_API void codelink_code_decode(codelink_code *code, const float *soft, size_t frames,
                                       uint8_t *bits);
CODELINK_API void codelink_code_decode_int8(codelink_code *code, const int8_t *soft, size_t frames,
                                            uint8_t *bits);

// From 0, 1 and CODELINK_ERASED. Fails on any other byte.
CODELINK_API bool codelink_code_decode_hard(codelink_code *code, const uint8_t *hard, size_t frames,
                                            uint8_t *bits, codelink_error *error);

typedef struct {
    const char *name; // a preset, or an example of a form
    const char *summary;
} codelink_code_listing;

// The built-in names and forms, one by one. False past the last.
CODELINK_API bool codelink_code_list(size_t index, codelink_code_listing *listing);

#endif
