// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef CL_MODEM_H
#define CL_MODEM_H

#include <codelink/modem.h>

void cl_demap(codelink_modulation modulation, float noise_power, const codelink_complex *symbols,
              size_t count, float *soft);

#endif
