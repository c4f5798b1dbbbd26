// SPDX-License-Identifier: GPL-3.0-or-later
// One type for every trellis code: a finite-state machine that starts in state 0, and the
// pattern that punctures its output. The first bit of a symbol is its most significant.
#ifndef CL_TRELLIS_H
#define CL_TRELLIS_H

#include "base/numbers.h"
#include "base/pool.h"

enum {
    CL_MAX_CONSTRAINT_LENGTH = 15,
    CL_MAX_STATES = 1 << 16,
    CL_MAX_BRANCHES = 1 << 20,
    CL_MAX_INPUT_BITS = 8,
    CL_MAX_OUTPUT_BITS = 16,
    CL_MAX_PUNCTURE_PERIOD = 32,
};

typedef struct {
    unsigned period;                       // steps
    uint16_t sent[CL_MAX_PUNCTURE_PERIOD]; // at each step, a mask over the output symbol
    unsigned sent_bits;                    // in one period
} cl_puncturing;

typedef struct cl_trellis {
    cl_pool pool;
    uint32_t states;
    unsigned input_bits; // of one step
    unsigned output_bits;
    uint32_t *next; // both by branch: state << input_bits | input
    uint16_t *output;
    cl_puncturing puncturing;
    bool shifts; // a linear shift register with one input and no feedback
} cl_trellis;

// Unpunctured, with tables for the caller to fill. Free it with cl_object_destroy.
cl_trellis *cl_trellis_create(uint32_t states, unsigned input_bits, unsigned output_bits,
                              codelink_error *error);

// Each reads what follows its prefix in a code name.
cl_trellis *cl_trellis_uncoded(const char *text, codelink_error *error);
cl_trellis *cl_trellis_convolutional(const char *text, codelink_error *error);
cl_trellis *cl_trellis_recursive(const char *text, codelink_error *error);
cl_trellis *cl_trellis_from_fsm(const char *path, codelink_error *error);

// Marks the states that the encoder can get to. `queue` is scratch; both hold one entry a state.
void cl_trellis_reachable(const cl_trellis *trellis, bool *reachable, uint32_t *queue);

// Where an encoder is in its trellis and in the puncturing pattern.
typedef struct {
    uint32_t state;
    unsigned phase;
} cl_trellis_position;

// Encodes `steps` steps, reading the lowest bit of each byte. Returns the bits written.
size_t cl_trellis_encode(const cl_trellis *trellis, cl_trellis_position *position,
                         const uint8_t *bits, size_t steps, uint8_t *coded);

// The state that `steps` steps of these bits lead to.
uint32_t cl_trellis_walk(const cl_trellis *trellis, uint32_t state, const uint8_t *bits,
                         size_t steps);

static inline uint32_t cl_branch_of(uint32_t state, const uint8_t *bits, unsigned input_bits)
{
    for (unsigned i = 0; i < input_bits; i++)
        state = state << 1 | (bits[i] & 1U);
    return state;
}

#endif
