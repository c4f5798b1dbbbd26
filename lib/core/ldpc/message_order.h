// SPDX-License-Identifier: GPL-3.0-or-later
// The columns in which gr-fec's ldpc_encoder puts a message.
#ifndef CL_MESSAGE_ORDER_H
#define CL_MESSAGE_ORDER_H

#include "ldpc/matrix.h"

// Fills `order` with all the columns: first `rank` of parity, and then the message in its order.
bool cl_gr_fec_order(const cl_matrix *matrix, uint32_t *order, uint32_t *rank,
                     codelink_error *error);

#endif
