// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef CL_BLOCK_TRACE_H
#define CL_BLOCK_TRACE_H

#include "base/tracer.h"
#include "linear/block_code.h"

// `bits` is what the word decoded to, or NULL if errors are only detected. With `lists_words`, a
// small code's words are shown with their costs.
bool cl_trace_block(const cl_block_code *code, const float *soft, const uint8_t *bits,
                    bool lists_words, cl_tracer *tracer, codelink_error *error);

#endif
