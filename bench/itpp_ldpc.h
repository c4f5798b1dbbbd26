// SPDX-License-Identifier: GPL-3.0-or-later
// In a file of its own, since IT++ and gr-fec use the same include guards.
#ifndef INCLUDED_CODELINK_ITPP_LDPC_H
#define INCLUDED_CODELINK_ITPP_LDPC_H

#include "harness.h"

// For a matrix whose message comes first.
decoder itpp_ldpc(const workload &load, const std::string &alist, int iterations, bool early_stop);

#endif
