// SPDX-License-Identifier: GPL-3.0-or-later
#include <codelink/detection.h>

#include "base/numbers.h"
#include "base/pool.h"
#include "detection/chances.h"

#include <string.h>

#define LARGEST 1e30 // of a setting; squares and sums of it stay finite

struct codelink_detector {
    cl_pool pool;
    size_t hypotheses, columns, repeats;
    bool gaussian;
    double noise_variance;
    double *log_priors;
    double *table;     // the signals, or the logarithms of the likelihoods
    double *penalties; // NULL for the MAP rule
};

static bool check_all(const double *values, size_t count, double least, const char *what,
                      codelink_error *error)
{
    for (size_t i = 0; values && i < count; i++) {
        if (!cl_check_range(values[i], least, LARGEST, what, error))
            return false;
    }
    return true;
}

static bool check_settings(const codelink_detector_settings *settings, codelink_error *error)
{
    const size_t count = settings->hypotheses;
    if (!settings->signals == !settings->likelihoods)
        return CL_INVALID(error, "a detector takes either signals or likelihoods");
    const double observed =
        (double)cl_max(settings->repeats, 1) * (settings->signals ? (double)settings->columns : 1);
    if (!cl_check_range((double)count, 2, CODELINK_MAX_ALPHABET, "the hypotheses", error) ||
        !cl_check_range(observed, 1, CODELINK_MAX_OBSERVED, "the values in one decision", error) ||
        !check_all(settings->priors, count, 0, "a prior", error) ||
        !check_all(settings->penalties, count * count, -LARGEST, "a penalty", error))
        return false;
    double sum = !settings->priors;
    for (size_t i = 0; settings->priors && i < count; i++)
        sum += settings->priors[i];
    if (sum == 0)
        return CL_INVALID(error, "the priors are all zero");
    return settings->signals
               ? check_all(settings->signals, count * settings->columns, -LARGEST,
                           "a signal's value", error)
               : cl_check_range((double)settings->columns, 1, CODELINK_MAX_ALPHABET,
                                "a channel's outputs", error) &&
                     cl_check_chances(settings->likelihoods, count, settings->columns, error);
}

static bool set_up(codelink_detector *detector, const codelink_detector_settings *settings,
                   codelink_error *error)
{
    const size_t count = detector->hypotheses = settings->hypotheses;
    detector->columns = settings->columns;
    detector->repeats = cl_max(settings->repeats, 1);
    detector->gaussian = settings->signals != NULL;
    detector->log_priors = CL_TAKE(&detector->pool, double, count);
    detector->table = CL_TAKE(&detector->pool, double, count * settings->columns);
    detector->penalties =
        settings->penalties ? CL_TAKE(&detector->pool, double, count *count) : NULL;
    if (!cl_pool_check(&detector->pool, error))
        return false;
    for (size_t i = 0; settings->priors && i < count; i++)
        detector->log_priors[i] = log(settings->priors[i]);
    for (size_t i = 0; i < count * settings->columns; i++)
        detector->table[i] =
            settings->signals ? settings->signals[i] : log(settings->likelihoods[i]);
    if (detector->penalties)
        memcpy(detector->penalties, settings->penalties, count * count * sizeof(double));
    return !detector->gaussian ||
           codelink_detector_set_noise_variance(detector, settings->noise_variance, error);
}

codelink_detector *codelink_detector_create(const codelink_detector_settings *settings,
                                            codelink_error *error)
{
    codelink_detector *detector =
        check_settings(settings, error) ? cl_object_create(sizeof *detector, error) : NULL;
    if (detector && set_up(detector, settings, error))
        return detector;
    cl_object_destroy(detector);
    return NULL;
}

void codelink_detector_destroy(codelink_detector *detector)
{
    cl_object_destroy(detector);
}

bool codelink_detector_set_noise_variance(codelink_detector *detector, double variance,
                                          codelink_error *error)
{
    if (!cl_check_range(variance, 1 / LARGEST, LARGEST, "the noise variance", error))
        return false;
    detector->noise_variance = variance;
    return true;
}

size_t codelink_detector_observed(const codelink_detector *detector)
{
    return detector->repeats * (detector->gaussian ? detector->columns : 1);
}

static double gaussian_evidence(const codelink_detector *detector, const double *signal,
                                const float *observed)
{
    // The observation's own square is the same for all, and would only round the rest away.
    double sum = 0;
    for (size_t repeat = 0; repeat < detector->repeats; repeat++) {
        for (size_t i = 0; i < detector->columns; i++, observed++)
            sum += isnan(*observed)
                       ? 0
                       : signal[i] * (cl_limited(*observed, (float)LARGEST) - signal[i] / 2);
    }
    return sum / detector->noise_variance;
}

static double discrete_evidence(const codelink_detector *detector, const double *row,
                                const uint8_t *observed)
{
    double sum = 0;
    for (size_t repeat = 0; repeat < detector->repeats; repeat++)
        sum += row[observed[repeat]];
    return sum;
}

// The first of those that are equal but for rounding.
static size_t first_best(const double *scores, size_t count)
{
    size_t best = 0;
    for (size_t i = 1; i < count; i++)
        best = scores[i] - scores[best] > 1e-12 * fabs(scores[i]) ? i : best;
    return best;
}

// `scores` are log posteriors, and are spoilt.
static size_t decide(const codelink_detector *detector, double *scores)
{
    const size_t count = detector->hypotheses;
    if (scores[first_best(scores, count)] == -INFINITY)
        memcpy(scores, detector->log_priors, count * sizeof *scores);
    const size_t likeliest = first_best(scores, count);
    if (!detector->penalties)
        return likeliest;
    double gains[CODELINK_MAX_ALPHABET];
    memset(gains, 0, count * sizeof *gains);
    for (size_t truth = 0; truth < count; truth++) {
        const double chance = exp(fmin(scores[truth] - scores[likeliest], 0));
        for (size_t decision = 0; decision < count; decision++)
            gains[decision] -= chance * detector->penalties[truth * count + decision];
    }
    return first_best(gains, count);
}

bool codelink_detector_process(const codelink_detector *detector, const void *observations,
                               size_t count, uint8_t *decisions, codelink_error *error)
{
    const size_t observed = codelink_detector_observed(detector);
    const uint8_t *bytes = observations;
    for (size_t i = 0; !detector->gaussian && i < count * observed; i++) {
        if (bytes[i] >= detector->columns)
            return CL_INVALID(error, "the likelihoods are for bytes below %zu, not %u",
                              detector->columns, bytes[i]);
    }
    double scores[CODELINK_MAX_ALPHABET] = {0};
    for (size_t i = 0; i < count; i++) {
        for (size_t truth = 0; truth < detector->hypotheses; truth++) {
            const double *row = detector->table + truth * detector->columns;
            scores[truth] =
                detector->log_priors[truth] +
                (detector->gaussian
                     ? gaussian_evidence(detector, row, (const float *)observations + i * observed)
                     : discrete_evidence(detector, row, bytes + i * observed));
        }
        decisions[i] = (uint8_t)decide(detector, scores);
    }
    return true;
}

void codelink_combine_repeats(const float *values, size_t count, size_t repeats, size_t length,
                              float *means)
{
    for (size_t group = 0; group < count; group++, values += repeats * length) {
        for (size_t i = 0; i < length; i++) {
            double sum = 0;
            for (size_t repeat = 0; repeat < repeats; repeat++)
                sum += cl_limited(values[repeat * length + i], (float)LARGEST);
            *means++ = (float)(sum / (double)repeats);
        }
    }
}
