// SPDX-License-Identifier: GPL-3.0-or-later
// G(D), read back from a trellis.
#ifndef CL_GENERATORS_H
#define CL_GENERATORS_H

#include <codelink/analysis.h>

#include "trellis/trellis.h"

// Whether the next state, and the output less that of branch 0, are linear in state and input.
bool cl_trellis_is_linear(const cl_trellis *trellis);

codelink_generator_row cl_generator_row(const cl_trellis *trellis, unsigned input);

// Less any power of D, which only delays.
uint32_t cl_common_factor(const codelink_generator_row *row);

#endif
