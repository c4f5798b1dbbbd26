// SPDX-License-Identifier: GPL-3.0-or-later
// The inside of an analysis, which each family's file fills in.
#ifndef CL_ANALYSIS_H
#define CL_ANALYSIS_H

#include "analysis/weights.h"
#include "code/code.h"
#include "ldpc/matrix.h"
#include "linear/block_code.h"

enum { CL_MOST_NOTES = 8 };

struct codelink_analysis {
    cl_pool pool;
    codelink_code *code;
    cl_trellis *equivalent_trellis;
    cl_block_code *equivalent_block;
    cl_block_code *span; // of a codebook that is linear

    codelink_facts facts;
    codelink_trellis_facts trellis;
    codelink_block_facts block;
    codelink_ldpc_facts ldpc;
    cl_spectrum spectrum; // empty unless it is whole
    const char *notes[CL_MOST_NOTES];
    bool out_of_memory;
};

// Records that `what` is missing, for the reason that a step failed with.
void cl_note_missing(codelink_analysis *analysis, const char *what, const codelink_error *reason);

// Lists up to `rows` of the distances that occur.
void cl_list_spectrum(codelink_analysis *analysis, const cl_spectrum *spectrum, size_t rows);

// These do what their limits allow, and leave notes for the rest.
void cl_describe_trellis(codelink_analysis *analysis, const cl_trellis *trellis);
void cl_analyse_block(codelink_analysis *analysis, const cl_block_code *block);
void cl_analyse_ldpc(codelink_analysis *analysis, const cl_structure *code, size_t k);

// After cl_describe_trellis. Fails on bad settings.
bool cl_analyse_paths(codelink_analysis *analysis, const cl_trellis *trellis,
                      const codelink_analysis_settings *settings, codelink_error *error);

#endif
