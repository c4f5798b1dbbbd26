// SPDX-License-Identifier: GPL-3.0-or-later
// Log-domain metrics, as the soft-output decoders keep them.
#ifndef CL_SOFT_METRICS_H
#define CL_SOFT_METRICS_H

// A soft value counts as certain from here on. Floats still resolve 0.01 beside it.
#define CL_CERTAIN 1e5F
// The size of a result that the code itself makes certain.
#define CL_SUREST 1e6F
// The metric of what cannot happen. It is finite, so that differences are never NaN.
#define CL_IMPOSSIBLE (-1e30F)

#endif
