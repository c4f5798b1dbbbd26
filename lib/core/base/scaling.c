// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/scaling.h"

#include "base/numbers.h"

#include <float.h>
#include <string.h>

// The deviation of Gaussian soft values that carry this many bits each. The fit is that of
// Brannstrom, Rasmussen and Grant (2005).
static double deviation_for(double information)
{
    return pow(-log2(1 - pow(information, 1 / 1.1064)) / 0.3073, 1 / (2 * 0.8935));
}

float cl_working_level(cl_level_cache *cache, cl_frame_size size, size_t present)
{
    if (cache->present == present && cache->size.k == size.k && cache->size.n == size.n)
        return cache->level;
    // Short codes work further from capacity.
    const double margin_db = 35 / sqrt((double)size.n + 100) - 0.6;
    const double rate = cl_clamp((double)size.k / (double)cl_max(present, 1), 0.01, 0.97);
    const double deviation = deviation_for(rate) * pow(10, margin_db / 20);
    const double level = deviation * sqrt(2 / CL_PI) * exp(-deviation * deviation / 8) +
                         deviation * deviation / 2 * erf(deviation / sqrt(8));
    *cache = (cl_level_cache){size, present, (float)level};
    return cache->level;
}

float cl_gain_to_working_level(cl_level_cache *cache, const cl_lane_kernels *kernels,
                               cl_frame_size size, const float *soft)
{
    size_t present = 0;
    const float sum = kernels->measure(soft, size.n, &present);
    return present ? cl_working_level(cache, size, present) * (float)present / sum : 1;
}

float cl_upper_quartile(const float *soft, size_t count)
{
    enum { DROPPED_BITS = 19, BINS = 1 << (31 - DROPPED_BITS) }; // 16 to the octave
    uint32_t histogram[BINS] = {0};
    size_t counted = 0;
    for (size_t i = 0; i < count; i++) {
        const float magnitude = fabsf(soft[i]);
        uint32_t bits = 0;
        memcpy(&bits, &magnitude, sizeof bits);
        if (magnitude > 0 && magnitude <= FLT_MAX) {
            histogram[bits >> DROPPED_BITS]++;
            counted++;
        }
    }
    uint32_t bin = 0;
    for (size_t below = histogram[0]; 4 * below < 3 * counted; below += histogram[bin])
        bin++;
    const uint32_t middle = bin << DROPPED_BITS | 1U << (DROPPED_BITS - 1);
    float quartile = 0;
    memcpy(&quartile, &middle, sizeof quartile);
    return quartile;
}
