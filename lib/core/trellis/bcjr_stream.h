// SPDX-License-Identifier: GPL-3.0-or-later
// BCJR on an endless stream, by sliding windows, one in each lane.
//
// A window leads in from a margin on either side. If its forward metrics then differ from those
// that the window before really ended with, as with a catastrophic code, it takes those instead.
// Windows lie on a fixed grid, so chunking changes nothing.
#ifndef CL_BCJR_STREAM_H
#define CL_BCJR_STREAM_H

#include <codelink/bcjr.h>
#include <codelink/stream_code.h>

#include "base/outbox.h"
#include "trellis/bcjr_lanes.h"

// Lengths are in puncturing periods.
typedef struct {
    cl_bcjr_lanes lanes;
    codelink_rate rate;
    size_t window, margin;
    float *coded, *priors; // a margin, and then what has not been put out
    size_t room, filled;
    float *carried; // by state
    float *bits_out, *coded_out;
    cl_outbox outbox;
    bool wants_coded;
} cl_bcjr_stream;

bool cl_bcjr_stream_create(cl_bcjr_stream *stream, const cl_trellis *trellis,
                           cl_bcjr_options options, bool wants_coded, cl_pool *pool,
                           codelink_error *error);

codelink_progress cl_bcjr_stream_process(cl_bcjr_stream *stream, const float *coded,
                                         const float *priors, size_t count, codelink_bcjr_out out,
                                         size_t capacity);
size_t cl_bcjr_stream_flush(cl_bcjr_stream *stream, codelink_bcjr_out out, size_t capacity);

#endif
