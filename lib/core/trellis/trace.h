// SPDX-License-Identifier: GPL-3.0-or-later
// The work of the trellis decoders on one frame. `bits` is what the frame decoded to.
#ifndef CL_TRELLIS_TRACE_H
#define CL_TRELLIS_TRACE_H

#include "base/tracer.h"
#include "trellis/frame.h"

bool cl_trace_viterbi(const cl_trellis_frame *frame, const float *soft, const uint8_t *bits,
                      cl_tracer *tracer, codelink_error *error);
bool cl_trace_bcjr(const cl_trellis_frame *frame, bool exact, const float *soft,
                   const uint8_t *bits, cl_tracer *tracer, codelink_error *error);

#endif
