// SPDX-License-Identifier: GPL-3.0-or-later
// Which bits of a turbo code's two encoders are sent, and in what order.
//
// A step has streams: the systematic bit, the first encoder's parity bits, and then the second's.
#ifndef CL_MULTIPLEX_H
#define CL_MULTIPLEX_H

#include "trellis/trellis.h"

typedef struct {
    unsigned parities; // of one encoder
    size_t tail_steps;
    unsigned period;
    uint32_t sent[CL_MAX_PUNCTURE_PERIOD]; // by step: bit s says whether stream s is
    // CCSDS runs the pattern on through both tails at once. Otherwise, as in LTE, the first
    // encoder's whole tail follows the frame, and then the second's.
    bool shared_tail;
} cl_multiplex;

// `pattern` is "", a rate such as "1/2", or one mask a stream such as "11,10,01".
bool cl_multiplex_puncture(cl_multiplex *multiplex, const char *pattern, codelink_error *error);

size_t cl_multiplex_length(const cl_multiplex *multiplex, size_t k);

// For each bit sent, its place in an array by encoder, step and output.
void cl_multiplex_list(const cl_multiplex *multiplex, size_t k, uint32_t *places);

#endif
