// SPDX-License-Identifier: GPL-3.0-or-later
// Detectors and discrete channels against closed forms.
#include "support.h"

#include <codelink/detection.h>

static void release_detector(void *detector)
{
    codelink_detector_destroy(detector);
}

static void release_channel(void *channel)
{
    codelink_discrete_channel_destroy(channel);
}

static uint8_t *detect(codelink_detector_settings settings, const void *observations, size_t count)
{
    codelink_detector *detector = keep(codelink_detector_create(&settings, NULL), release_detector);
    uint8_t *decisions = scratch(count);
    assert_true(codelink_detector_process(detector, observations, count, decisions, NULL));
    return decisions;
}

static const double LIKELIHOODS[] = {0.4, 0.3, 0.3, 0.3, 0.4, 0.3, 0.3, 0.3, 0.4};

TEST(the_textbook_penalty)
{
    static const double DISTANCES[] = {0, 1, 2, 1, 0, 1, 2, 1, 0};
    static const uint8_t SEEN[] = {0, 1, 2};
    codelink_detector_settings settings = {
        .hypotheses = 3, .likelihoods = LIKELIHOODS, .columns = 3};
    assert_memory_equal(detect(settings, SEEN, 3), SEEN, 3);
    settings.penalties = DISTANCES;
    assert_memory_equal(detect(settings, SEEN, 3), bits_of("111", NULL), 3);
    settings.repeats = 3; // the posterior of 2 is then 0.54
    assert_int_equal(*detect(settings, (uint8_t[]){2, 2, 2}, 1), 2);
}

TEST(impossible_hypotheses_and_observations)
{
    const codelink_detector_settings settings = {.hypotheses = 3,
                                                 .priors = (double[]){0, 1, 2},
                                                 .likelihoods =
                                                     (double[]){1, 0, 0, 0, 1, 0, 0, 0.1, 0.9},
                                                 .columns = 3};
    assert_memory_equal(detect(settings, (uint8_t[]){0, 1, 2}, 3), ((uint8_t[]){2, 1, 2}), 3);
}

// The threshold is (variance / 2) log(prior 0 x penalty of a false 1 / (prior 1 x penalty of a
// false 0)).
TEST(priors_and_penalties_move_the_threshold)
{
    const codelink_detector_settings settings = {.hypotheses = 2,
                                                 .priors = (double[]){0.8, 0.2},
                                                 .penalties = (double[]){0, 3, 2, 0},
                                                 .signals = (double[]){-1, 1},
                                                 .columns = 1,
                                                 .noise_variance = 0.5};
    const float threshold = 0.25F * logf(0.8F * 3 / (0.2F * 2));
    const float seen[] = {threshold - 1e-4F, threshold + 1e-4F, NAN, INFINITY, -INFINITY};
    assert_memory_equal(detect(settings, seen, 5), bits_of("01010", NULL), 5);
}

TEST(four_signals_and_their_repeats_have_the_closed_form_error_rate)
{
    enum { TRIALS = 100000 };
    static const double SIGNALS[] = {1, 0, 0, 1, -1, 0, 0, -1};
    for (size_t repeats = 1; repeats <= 3; repeats += 2) {
        uint8_t *sent = scratch(TRIALS);
        float *seen = ARRAY(float, 2 * repeats * TRIALS);
        for (size_t i = 0; i < 2 * repeats * TRIALS; i++) {
            const size_t message = sent[i / 2 / repeats] = i / 2 / repeats % 4;
            seen[i] = (float)(SIGNALS[2 * message + i % 2] + 0.7 * random_normal());
        }
        codelink_detector_settings settings = {.hypotheses = 4,
                                               .repeats = repeats,
                                               .signals = SIGNALS,
                                               .columns = 2,
                                               .noise_variance = 0.49};
        const uint8_t *decided = detect(settings, seen, TRIALS);
        const double tail = gaussian_tail(sqrt((double)repeats / 2) / 0.7);
        assert_near((double)differences(decided, sent, TRIALS) / TRIALS, 2 * tail - tail * tail,
                    0.005);

        float *means = ARRAY(float, (size_t)2 * TRIALS);
        codelink_combine_repeats(seen, TRIALS, repeats, 2, means);
        settings.repeats = 1;
        assert_true(differences(detect(settings, means, TRIALS), decided, TRIALS) <= 1);
    }
}

TEST(channels_keep_their_probabilities_in_any_chunks)
{
    enum { TRIALS = 300000 };
    uint8_t *in = scratch(TRIALS);
    for (size_t i = 0; i < TRIALS; i++)
        in[i] = i % 3;
    const double binary[] = {0.7, 0.1, 0.2, 0.1, 0.7, 0.2, 0, 0, 1};
    for (size_t tabulated = 0; tabulated < 2; tabulated++) {
        const double *expected = tabulated ? LIKELIHOODS : binary;
        codelink_discrete_channel *whole =
            keep(codelink_discrete_channel_create(expected, 3, 3, 5, NULL), release_channel);
        codelink_discrete_channel *chunked =
            keep(tabulated ? codelink_discrete_channel_create(expected, 3, 3, 5, NULL)
                           : codelink_discrete_channel_create_binary(0.1, 0.2, 5, NULL),
                 release_channel);
        uint8_t *out = scratch(TRIALS);
        uint8_t *again = scratch(TRIALS);
        assert_true(codelink_discrete_channel_process(whole, in, TRIALS, out, NULL));
        double counts[9] = {0};
        double same_twice = 0;
        for (size_t i = 0; i < TRIALS; i++) {
            assert_true(codelink_discrete_channel_process(chunked, in + i, 1, again + i, NULL));
            counts[3 * in[i] + out[i]]++;
            same_twice += i % 3 == 1 && out[i] == 1 && out[i - 1] == 0;
        }
        assert_memory_equal(out, again, TRIALS);
        for (size_t i = 0; i < 9; i++)
            assert_near(3 * counts[i] / TRIALS, expected[i], expected[i] > 0 ? 0.006 : 0);
        assert_near(3 * same_twice / TRIALS, expected[0] * expected[4], 0.006);
    }
}

TEST(bad_settings_and_bytes_are_refused)
{
    codelink_error error;
    const double two[] = {-1, 1};
    const struct {
        codelink_detector_settings settings;
        const char *words;
    } cases[] = {
        {{.hypotheses = 2}, "either"},
        {{.hypotheses = 1, .signals = two, .columns = 1}, "hypotheses"},
        {{.hypotheses = 2, .signals = two, .columns = 1}, "noise variance"},
        {{.hypotheses = 2, .priors = two, .signals = two, .columns = 1}, "a prior"},
        {{.hypotheses = 2, .priors = (double[]){0, 0}, .signals = two, .columns = 1}, "all zero"},
        {{.hypotheses = 2, .signals = (double[]){NAN, 0}, .columns = 1}, "signal's value"},
        {{.hypotheses = 2, .repeats = 70000, .signals = two, .columns = 1}, "65536"},
        {{.hypotheses = 2, .likelihoods = LIKELIHOODS, .columns = 2}, "row 1 add up to 0.7"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_null(codelink_detector_create(&cases[i].settings, &error));
        assert_error(&error, CODELINK_ERROR_INVALID, cases[i].words);
    }
    assert_null(codelink_discrete_channel_create_binary(0.6, 0.6, 0, &error));
    uint8_t byte = 3;
    assert_false(codelink_discrete_channel_process(
        keep(codelink_discrete_channel_create_binary(0, 0, 0, NULL), release_channel), &byte, 1,
        &byte, &error));
    assert_error(&error, CODELINK_ERROR_INVALID, "below 3, not 3");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(the_textbook_penalty),
        RUN(impossible_hypotheses_and_observations),
        RUN(priors_and_penalties_move_the_threshold),
        RUN(four_signals_and_their_repeats_have_the_closed_form_error_rate),
        RUN(channels_keep_their_probabilities_in_any_chunks),
        RUN(bad_settings_and_bytes_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
