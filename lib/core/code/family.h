// SPDX-License-Identifier: GPL-3.0-or-later
// What a family of codes provides. A new family needs one of these and a row in names.c.
//
// A family deals in words. code.c makes a frame of as many words as it takes.
#ifndef CL_FAMILY_H
#define CL_FAMILY_H

#include <codelink/code.h>

typedef struct {
    size_t k, n;
} cl_frame_size;

typedef struct cl_code_name cl_code_name;

typedef struct {
    const float *soft;
    size_t words;
    bool scaled; // the values are true log ratios; those made from bytes are not
} cl_received;

typedef struct {
    const char *noun;              // for errors: "an LDPC code"
    const char *const *algorithms; // the default first, and NULL last
    bool has_modes;
    bool iterates;
    // Sets `size` to that of a word. A code with a size of its own ignores `frame_bits`.
    void *(*create)(const cl_code_name *name, const codelink_code_settings *settings,
                    cl_frame_size *size, codelink_error *error);
    void (*destroy)(void *code);
    // Shortens the word, or restores it. One field of `size` is zero on entry, and is filled in.
    // NULL if words have one size.
    bool (*resize)(void *code, cl_frame_size *size, codelink_error *error);
    void (*encode)(void *code, const uint8_t *bits, size_t words, uint8_t *coded);
    // The reports come zeroed.
    void (*decode)(void *code, const cl_received *received, const codelink_decoded *out);
    // As codelink_code_positions, for one word. NULL if no code of the family is systematic.
    bool (*positions)(const void *code, int64_t *places);
} cl_family;

extern const cl_family cl_trellis_family;
extern const cl_family cl_ldpc_family;

// 0 for NULL. For an unknown name, the index of the list's end.
size_t cl_algorithm_index(const char *const *algorithms, const char *name);

// Where the results go that follow `count` words or frames of `k` bits.
static inline codelink_decoded cl_decoded_after(const codelink_decoded *out, size_t count, size_t k)
{
    return (codelink_decoded){out->bits ? out->bits + count * k : NULL,
                              out->posteriors ? out->posteriors + count * k : NULL,
                              out->reports ? out->reports + count : NULL};
}

#endif
