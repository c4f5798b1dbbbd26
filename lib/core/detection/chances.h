// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef CL_CHANCES_H
#define CL_CHANCES_H

#include "base/error.h"

#include <math.h>

// Whether each row is chances that add up to 1.
static inline bool cl_check_chances(const double *matrix, size_t rows, size_t columns,
                                    codelink_error *error)
{
    for (size_t row = 0; row < rows; row++) {
        double sum = 0;
        for (size_t i = 0; i < columns; i++, sum += *matrix++) {
            if (!cl_check_range(*matrix, 0, 1, "a probability", error))
                return false;
        }
        if (fabs(sum - 1) > 1e-3)
            return CL_INVALID(error, "the probabilities in row %zu add up to %g, not 1", row + 1,
                              sum);
    }
    return true;
}

#endif
