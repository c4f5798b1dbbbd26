// SPDX-License-Identifier: GPL-3.0-or-later
// What every part of the C API shares: errors, stream progress and the SIMD level.
//
// Objects come from codelink_THING_create, which returns NULL on failure, and go with
// codelink_THING_destroy, which accepts NULL. They allocate only when created. One object serves
// one thread at a time; different objects share nothing. In a settings struct, zero selects a
// field's default, so initialise it with {0} or with designated fields.
#ifndef CODELINK_BASE_H
#define CODELINK_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define CODELINK_API extern "C" __attribute__((visibility("default")))
#else
#define CODELINK_API __attribute__((visibility("default")))
#endif

typedef enum {
    CODELINK_OK = 0,
    CODELINK_ERROR_INVALID, // a bad argument or bad file contents, or a size past a limit
    CODELINK_ERROR_FILE,    // a file cannot be read
    CODELINK_ERROR_MEMORY,
    CODELINK_ERROR_DEVICE, // a radio does not answer
} codelink_status;

// Filled in on failure. Every function that takes one also accepts NULL.
typedef struct {
    codelink_status status;
    char message[512]; // one sentence; names the file and line where there is one
} codelink_error;

// What one call on a stream did, in items. Call again with the input that was not consumed.
typedef struct {
    size_t consumed;
    size_t produced;
} codelink_progress;

// Laid out like float _Complex and std::complex<float>.
typedef struct {
    float re;
    float im;
} codelink_complex;

CODELINK_API const char *codelink_version(void);

// The kernels that new objects will use: "avx512", "avx2", "neon" or "portable". The environment
// variable CODELINK_SIMD forces one. Returns NULL if it names a level that is unknown or not
// available.
CODELINK_API const char *codelink_simd_level(codelink_error *error);

#endif
