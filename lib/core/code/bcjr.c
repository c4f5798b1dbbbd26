// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/error.h"
#include "code/names.h"
#include "trellis/bcjr_frames.h"
#include "trellis/bcjr_stream.h"

struct codelink_bcjr {
    cl_pool pool;
    cl_trellis *trellis;
    cl_frame_size size;
    bool streaming, coded_output;
    cl_trellis_frame frame;
    cl_bcjr_frames frames;
    cl_bcjr_stream stream;
};

static bool set_up(codelink_bcjr *decoder, const codelink_bcjr_settings *settings,
                   codelink_error *error)
{
    static const char *const ALGORITHMS[] = {"log-map", "max-log", NULL};
    if (!cl_check_algorithm(ALGORITHMS, settings->algorithm, "BCJR", error) ||
        !cl_check_range((double)settings->frame_bits, 0, CODELINK_MAX_FRAME_BITS, "frame_bits",
                        error))
        return false;
    const cl_bcjr_options options = {cl_name_index(ALGORITHMS, settings->algorithm) == 0, true,
                                     settings->extrinsic};
    cl_pool *pool = &decoder->pool;
    decoder->coded_output = settings->coded_output;
    decoder->streaming = settings->mode && strcmp(settings->mode, "streaming") == 0;
    if (decoder->streaming) {
        if (settings->frame_bits)
            return CL_INVALID(error, "a stream has no frame size");
        if (!cl_bcjr_stream_create(&decoder->stream, decoder->trellis, options,
                                   settings->coded_output, pool, error))
            return false;
        decoder->size = (cl_frame_size){decoder->stream.rate.bits, decoder->stream.rate.coded_bits};
        return true;
    }
    if (!cl_frame_create(&decoder->frame, decoder->trellis, settings->mode, settings->frame_bits,
                         pool, error))
        return false;
    decoder->size = cl_frame_size_of(&decoder->frame, decoder->frame.steps);
    return cl_bcjr_frames_create(&decoder->frames, &decoder->frame, options, pool, error);
}

codelink_bcjr *codelink_bcjr_create(const char *name, const codelink_bcjr_settings *settings,
                                    codelink_error *error)
{
    codelink_bcjr *decoder = cl_object_create(sizeof *decoder, error);
    if (!decoder)
        return NULL;
    decoder->trellis = cl_trellis_named(name, error);
    if (decoder->trellis &&
        set_up(decoder, settings ? settings : &(codelink_bcjr_settings){0}, error))
        return decoder;
    codelink_bcjr_destroy(decoder);
    return NULL;
}

void codelink_bcjr_destroy(codelink_bcjr *decoder)
{
    if (decoder)
        cl_object_destroy(decoder->trellis);
    cl_object_destroy(decoder);
}

size_t codelink_bcjr_k(const codelink_bcjr *decoder)
{
    return decoder->size.k;
}

size_t codelink_bcjr_n(const codelink_bcjr *decoder)
{
    return decoder->size.n;
}

codelink_progress codelink_bcjr_process(codelink_bcjr *decoder, const float *coded,
                                        const float *priors, size_t frames, codelink_bcjr_out out,
                                        size_t capacity)
{
    out.coded = decoder->coded_output ? out.coded : NULL;
    if (decoder->streaming)
        return cl_bcjr_stream_process(&decoder->stream, coded, priors, frames, out, capacity);
    const size_t count = cl_min(frames, capacity);
    cl_bcjr_frames_decode(&decoder->frames,
                          (cl_bcjr_io){coded, priors, out.bits, out.coded, .lanes = count});
    return (codelink_progress){count, count};
}

size_t codelink_bcjr_flush(codelink_bcjr *decoder, codelink_bcjr_out out, size_t capacity)
{
    out.coded = decoder->coded_output ? out.coded : NULL;
    return decoder->streaming ? cl_bcjr_stream_flush(&decoder->stream, out, capacity) : 0;
}
