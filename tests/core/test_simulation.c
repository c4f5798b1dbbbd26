// SPDX-License-Identifier: GPL-3.0-or-later
#include "support.h"

#include <codelink/simulation.h>

static void release(void *simulator)
{
    codelink_simulator_destroy(simulator);
}

static codelink_simulator *make_simulator(codelink_simulator_settings settings)
{
    codelink_error error = {0};
    codelink_simulator *simulator = codelink_simulator_create(&settings, &error);
    if (!simulator)
        fail_msg("%s", error.message);
    return keep(simulator, release);
}

static codelink_error_counts run(codelink_simulator *simulator, double level, uint64_t first,
                                 uint64_t frames)
{
    codelink_error_counts counts;
    assert_true(codelink_simulator_run(simulator, level, first, frames, 0, &counts, NULL));
    return counts;
}

static void assert_count(uint64_t count, double expected)
{
    assert_near((double)count, expected, 4.5 * sqrt(expected));
}

TEST(uncoded_rates_equal_their_formulas)
{
    for (codelink_modulation modulation = CODELINK_BPSK; modulation <= CODELINK_16QAM;
         modulation++) {
        codelink_simulator *simulator =
            make_simulator((codelink_simulator_settings){"none", .modulation = modulation});
        const codelink_error_counts counts = run(simulator, 5, 0, 500);
        assert_count(counts.bit_errors,
                     (double)counts.bits *
                         codelink_uncoded_ber(CODELINK_CHANNEL_GAUSSIAN, modulation, 5));
    }
    assert_near(codelink_uncoded_ber(CODELINK_CHANNEL_GAUSSIAN, CODELINK_BPSK, 9.588), 1e-5, 1e-8);
    const codelink_error_counts erased = run(
        make_simulator((codelink_simulator_settings){"none", .channel = CODELINK_CHANNEL_ERASURE}),
        0.1, 0, 200);
    assert_count(erased.bit_errors, 0.05 * (double)erased.bits);
}

TEST(a_perfect_code_has_its_exact_word_error_rate)
{
    const double p = gaussian_tail(sqrt(2 * 4.0 / 7 * pow(10, 0.4)));
    const double wrong = 1 - pow(1 - p, 7) - 7 * p * pow(1 - p, 6);
    codelink_simulator_settings settings = {"hamming:7,4",
                                            .channel = CODELINK_CHANNEL_GAUSSIAN_HARD};
    assert_count(run(make_simulator(settings), 4, 0, 200000).frame_errors, 200000 * wrong);
    settings.channel = CODELINK_CHANNEL_SYMMETRIC;
    assert_count(run(make_simulator(settings), p, 0, 200000).frame_errors, 200000 * wrong);
}

TEST(counts_do_not_depend_on_how_frames_are_shared_out)
{
    const struct {
        codelink_simulator_settings settings;
        double level;
    } cases[] = {
        {{"conv:7,5@11,10", .code_settings = {.frame_bits = 101}}, 2},
        {{"ldpc:ccsds-128", .modulation = CODELINK_8PSK}, 4},
        {{"turbo:13,15,k=40", .channel = CODELINK_CHANNEL_SYMMETRIC}, 0.12},
        {{"golay:23,12", .channel = CODELINK_CHANNEL_GAUSSIAN_HARD, .modulation = CODELINK_16QAM},
         5},
        {{"conv:7,5", .modulation = CODELINK_QPSK, .waveform = {2, 0.35, 0.1, 20}}, 3},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        const codelink_error_counts whole =
            run(make_simulator(cases[i].settings), cases[i].level, 3, 90);
        assert_in_range(whole.frame_errors, 5, 90);
        for (size_t level = 0; use_level(level); level++) {
            codelink_simulator *simulator = make_simulator(cases[i].settings);
            const codelink_error_counts last = run(simulator, cases[i].level, 20, 73);
            const codelink_error_counts first = run(simulator, cases[i].level, 3, 17);
            assert_int_equal(first.bit_errors + last.bit_errors, whole.bit_errors);
            assert_near(first.squared_errors + last.squared_errors, whole.squared_errors, 0);
        }
    }
}

TEST(a_run_ends_on_the_frame_that_meets_its_quota)
{
    codelink_simulator *simulator =
        make_simulator((codelink_simulator_settings){.code = "hamming:7,4"});
    codelink_error_counts counts;
    assert_true(codelink_simulator_run(simulator, 3, 0, 100000, 25, &counts, NULL));
    assert_int_equal(counts.frame_errors, 25);
    assert_int_equal(run(simulator, 3, 0, counts.frames).bit_errors, counts.bit_errors);
    assert_int_equal(run(simulator, 3, 0, counts.frames - 1).frame_errors, 24);
}

TEST(intervals_cover_the_true_rate_of_a_bursty_code)
{
    codelink_simulator *simulator = make_simulator(
        (codelink_simulator_settings){"ldpc:ccsds-128", .code_settings = {.iterations = 10}});
    enum { RUNS = 200, FRAMES = 200 };
    const codelink_error_counts all = run(simulator, 2.5, 0, (uint64_t)RUNS * FRAMES);
    const double ber = (double)all.bit_errors / (double)all.bits;
    const double fer = (double)all.frame_errors / (double)all.frames;
    size_t covered[3] = {0};
    for (uint64_t i = 0; i < RUNS; i++) {
        const codelink_error_counts counts = run(simulator, 2.5, i * FRAMES, FRAMES);
        const codelink_intervals found = codelink_error_intervals(&counts, 1);
        covered[0] += found.ber_low <= ber && ber <= found.ber_high;
        covered[1] += found.fer_low <= fer && fer <= found.fer_high;
        const double as_if_independent = 1.96 * sqrt((double)counts.bit_errors);
        covered[2] +=
            fabs((double)counts.bit_errors - ber * (double)counts.bits) < as_if_independent;
    }
    assert_in_range(covered[0], 181, 198);
    assert_in_range(covered[1], 181, 198);
    assert_in_range(covered[2], 0, 140);
}

TEST(packets_that_are_never_heard_count_as_half_wrong)
{
    const codelink_error_counts counts =
        run(make_simulator((codelink_simulator_settings){"conv:7,5", .waveform = {2}}), -25, 0, 10);
    assert_true(counts.frames_lost == 10 && 2 * counts.bit_errors == counts.bits);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(uncoded_rates_equal_their_formulas),
        RUN(a_perfect_code_has_its_exact_word_error_rate),
        RUN(counts_do_not_depend_on_how_frames_are_shared_out),
        RUN(a_run_ends_on_the_frame_that_meets_its_quota),
        RUN(intervals_cover_the_true_rate_of_a_bursty_code),
        RUN(packets_that_are_never_heard_count_as_half_wrong),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
