// SPDX-License-Identifier: GPL-3.0-or-later
// One code that sends the same as a chain of them, or as a code of another family.
#ifndef CL_EQUIVALENT_H
#define CL_EQUIVALENT_H

#include "code/code.h"
#include "linear/block_code.h"
#include "trellis/trellis.h"

// Of a concatenation, without its tails. Free the results with cl_object_destroy.
cl_trellis *cl_equivalent_trellis(const cl_structure *chain, codelink_error *error);

// Of a frame of the size in use. Outputs that are inverted for every message are left upright.
cl_block_code *cl_equivalent_block(codelink_code *code, codelink_error *error);

#endif
