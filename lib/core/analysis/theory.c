// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/theory.h"

#include "base/error.h"
#include "base/numbers.h"

enum { HALVINGS = 60, INTEGRATION_STEPS = 2000 };

static const struct {
    const char *noun;
    double best, worst;
} LEVELS[] = {
    [CODELINK_CHANNEL_GAUSSIAN] = {"Eb/N0 in dB", 60, -30},
    [CODELINK_CHANNEL_GAUSSIAN_HARD] = {"Eb/N0 in dB", 60, -30},
    [CODELINK_CHANNEL_SYMMETRIC] = {"the chance of a flip", 0, 0.5},
    [CODELINK_CHANNEL_ERASURE] = {"the chance of an erasure", 0, 1},
};

bool codelink_check_level(codelink_channel_kind channel, double level, codelink_error *error)
{
    if ((size_t)channel >= CL_COUNT(LEVELS))
        return CL_INVALID(error, "there is no channel number %d", (int)channel);
    return cl_check_range(level, fmin(LEVELS[channel].best, LEVELS[channel].worst),
                          fmax(LEVELS[channel].best, LEVELS[channel].worst), LEVELS[channel].noun,
                          error);
}

static double normal_tail(double x)
{
    return erfc(x / sqrt(2)) / 2;
}

cl_binary_channel cl_binary_channel_at(codelink_channel_kind kind, double level, double rate)
{
    if (kind == CODELINK_CHANNEL_SYMMETRIC || kind == CODELINK_CHANNEL_ERASURE)
        return (cl_binary_channel){kind, NAN, level};
    const double esn0 = rate * pow(10, level / 10);
    return (cl_binary_channel){kind, esn0, normal_tail(sqrt(2 * esn0))};
}

double cl_overlap(cl_binary_channel channel)
{
    if (channel.kind == CODELINK_CHANNEL_GAUSSIAN)
        return exp(-channel.esn0);
    const double p = channel.chance;
    return channel.kind == CODELINK_CHANNEL_ERASURE ? p : 2 * sqrt(p * (1 - p));
}

double cl_log_choices(size_t from, size_t chosen)
{
    int sign = 0;
    return lgamma_r((double)from + 1, &sign) - lgamma_r((double)chosen + 1, &sign) -
           lgamma_r((double)(from - chosen) + 1, &sign);
}

// With ties counting half, an even distance does as well as the odd one below it.
static double log_majority_flipped(double p, size_t distance)
{
    const size_t odd = distance - 1 + distance % 2;
    const size_t least = odd / 2 + 1;
    double sum = 0;
    double term = 1;
    for (size_t flips = least; flips <= odd && term > 1e-17; flips++) {
        sum += term;
        term *= (double)(odd - flips) / (double)(flips + 1) * p / (1 - p);
    }
    return cl_log_choices(odd, least) + (double)least * log(p) + (double)(odd - least) * log1p(-p) +
           log(sum);
}

double cl_log_confusion(cl_binary_channel channel, size_t distance)
{
    if (channel.kind == CODELINK_CHANNEL_ERASURE)
        return (double)distance * log(channel.chance) - log(2);
    if (channel.kind != CODELINK_CHANNEL_GAUSSIAN)
        return log_majority_flipped(channel.chance, distance);
    const double x = sqrt(2 * (double)distance * channel.esn0);
    // Past 35 the tail would underflow, and its asymptote is within 0.1% above it.
    return x < 35 ? log(normal_tail(x)) : -x * x / 2 - log(x * sqrt(CL_TWO_PI));
}

double cl_level_where(double (*noisiness)(cl_binary_channel), double target,
                      codelink_channel_kind kind, double rate)
{
    if ((size_t)kind >= CL_COUNT(LEVELS))
        return NAN;
    double good = LEVELS[kind].best;
    double bad = LEVELS[kind].worst;
    for (int i = 0; i < HALVINGS; i++) {
        const double middle = (good + bad) / 2;
        *(noisiness(cl_binary_channel_at(kind, middle, rate)) < target ? &good : &bad) = middle;
    }
    return good;
}

// One less the capacity, in bits.
static double equivocation(cl_binary_channel channel)
{
    const double p = channel.chance;
    if (channel.kind == CODELINK_CHANNEL_ERASURE)
        return p;
    if (channel.kind != CODELINK_CHANNEL_GAUSSIAN)
        return p > 0 ? -p * log2(p) - (1 - p) * log2(1 - p) : 0;
    // A soft value has mean 4 Es/N0 and twice that variance.
    const double mean = 4 * channel.esn0;
    const double step = 20.0 / INTEGRATION_STEPS;
    double sum = 0;
    for (int i = 0; i <= INTEGRATION_STEPS; i++) {
        const double x = i * step - 10;
        sum += exp(-x * x / 2) * log1p(exp(-mean - sqrt(2 * mean) * x));
    }
    return sum * step / sqrt(CL_TWO_PI) / log(2);
}

double codelink_shannon_limit(codelink_channel_kind channel, double rate)
{
    if (!(rate > 0))
        return NAN;
    if (rate >= 1 && channel <= CODELINK_CHANNEL_GAUSSIAN_HARD)
        return INFINITY;
    return cl_level_where(equivocation, 1 - rate, channel, rate);
}

double codelink_unconstrained_limit(double rate)
{
    return 10 * log10(expm1(2 * rate * log(2)) / (2 * rate));
}

// That the phase errs by more than `angle` to one side (Craig, 1991).
static double phase_tail(double esn0, double angle)
{
    const double step = (CL_PI - angle) / INTEGRATION_STEPS;
    double sum = 0;
    for (int i = 0; i < INTEGRATION_STEPS; i++)
        sum += exp(-esn0 * pow(sin(angle) / sin((i + 0.5) * step), 2));
    return sum * step / CL_TWO_PI;
}

double codelink_uncoded_ber(codelink_channel_kind channel, codelink_modulation modulation,
                            double level)
{
    const cl_binary_channel binary = cl_binary_channel_at(channel, level, 1);
    if (channel == CODELINK_CHANNEL_ERASURE)
        return level / 2;
    if (channel == CODELINK_CHANNEL_SYMMETRIC || modulation <= CODELINK_QPSK)
        return binary.chance;
    // Points 1, 2, 3 and 4 places away differ in 1, 2, 2 and 2 bits on average.
    if (modulation == CODELINK_8PSK)
        return 2 *
               (phase_tail(3 * binary.esn0, CL_PI / 8) +
                phase_tail(3 * binary.esn0, 3 * CL_PI / 8)) /
               3;
    const double x = sqrt(0.8 * binary.esn0);
    return (3 * normal_tail(x) + 2 * normal_tail(3 * x) - normal_tail(5 * x)) / 4;
}
