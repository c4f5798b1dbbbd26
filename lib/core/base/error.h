// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef CL_ERROR_H
#define CL_ERROR_H

#include <codelink/base.h>

__attribute__((format(printf, 3, 4))) void cl_report(codelink_error *error, codelink_status status,
                                                     const char *format, ...);

// These evaluate to false, so that a check can end in `return CL_INVALID(...)`.
#define CL_INVALID(error, ...) (cl_report(error, CODELINK_ERROR_INVALID, __VA_ARGS__), false)
#define CL_NO_MEMORY(error) (cl_report(error, CODELINK_ERROR_MEMORY, "out of memory"), false)

// Refuses a value outside [least, most], and NaN.
bool cl_check_range(double value, double least, double most, const char *what,
                    codelink_error *error);

#endif
