// SPDX-License-Identifier: GPL-3.0-or-later
// What a family of codes provides. A new family needs one of these and a row in names.c.
#ifndef CL_FAMILY_H
#define CL_FAMILY_H

#include <codelink/code.h>

typedef struct {
    size_t k, n;
} cl_frame_size;

typedef struct cl_code_name cl_code_name;

typedef struct {
    void *(*create)(const cl_code_name *name, const codelink_code_settings *settings,
                    cl_frame_size *size, codelink_error *error);
    void (*destroy)(void *code);
    // One field of `size` is zero on entry, and is filled in.
    bool (*resize)(void *code, cl_frame_size *size, codelink_error *error);
    void (*encode)(void *code, const uint8_t *bits, uint8_t *coded);
    void (*decode)(void *code, const float *soft, size_t frames, uint8_t *bits);
} cl_family;

extern const cl_family cl_trellis_family;

#endif
