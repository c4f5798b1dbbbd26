// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void cl_report(codelink_error *error, codelink_status status, const char *format, ...)
{
    if (!error)
        return;
    error->status = status;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

bool cl_check_range(double value, double least, double most, const char *what,
                    codelink_error *error)
{
    if (value >= least && value <= most)
        return true;
    return CL_INVALID(error, "%s must be between %.10g and %.10g, not %.10g", what, least, most,
                      value);
}
