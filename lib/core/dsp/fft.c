// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fft.h"

#include "base/error.h"

fftwf_plan cl_fft_create(size_t size, codelink_complex *in, codelink_complex *out,
                         codelink_error *error)
{
    // The planner is shared by the whole process. This puts a lock inside it, for every caller.
    fftwf_make_planner_thread_safe();
    fftwf_plan plan = fftwf_plan_dft_1d((int)size, (fftwf_complex *)in, (fftwf_complex *)out,
                                        FFTW_FORWARD, FFTW_ESTIMATE | FFTW_PRESERVE_INPUT);
    if (!plan)
        cl_report(error, CODELINK_MEMORY, "FFTW cannot plan a transform of %zu points", size);
    return plan;
}

void cl_fft_destroy(fftwf_plan plan)
{
    if (plan)
        fftwf_destroy_plan(plan);
}
