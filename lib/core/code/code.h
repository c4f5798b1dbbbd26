// SPDX-License-Identifier: GPL-3.0-or-later
// The inside of a codelink_code: a frame is whole words, and then perhaps a shortened one.
#ifndef CL_CODE_H
#define CL_CODE_H

#include "base/family.h"
#include "base/pool.h"

typedef struct {
    size_t words;       // whole ones
    cl_frame_size rest; // the shortened word; zero if there is none
    cl_frame_size size;
} cl_frame_layout;

struct codelink_code {
    cl_pool pool;
    const cl_family *family;
    void *inner;
    cl_frame_size word;
    size_t inner_k; // the size that `inner` has now
    cl_frame_layout frame;
    cl_frame_size largest;
    float *converted;
    size_t converted_room;
};

static inline size_t cl_words_in_frame(const codelink_code *code)
{
    return code->frame.words + (code->frame.rest.k > 0);
}

static inline cl_structure cl_structure_of(const codelink_code *code)
{
    return code->family->describe(code->inner);
}

// Gives the family the size of this word of a frame, and returns it.
cl_frame_size cl_use_word(codelink_code *code, size_t index);

// The n of a frame of `k` bits in whole words, had the code been made for it; 0 if there is none.
size_t cl_code_length_for(const codelink_code *code, size_t k);

// These two take frames for `received.words`; the second takes one.
void cl_code_decode(codelink_code *code, cl_received received, const codelink_decoded *out);
bool cl_code_trace(codelink_code *code, cl_received received, bool soft_output, cl_tracer *tracer,
                   codelink_error *error);

// At most `converted_room` values, as floats.
bool cl_code_widen(codelink_code *code, codelink_input_type type, const void *values, size_t count,
                   const float **soft, codelink_error *error);

#endif
