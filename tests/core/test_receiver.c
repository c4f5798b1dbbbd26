// SPDX-License-Identifier: GPL-3.0-or-later
// Time is in symbols, so frequencies are in symbol rates.
#include "signals.h"

typedef struct {
    codelink_modulation modulation;
    double ratio; // samples a symbol
    double esn0_db, offset, drift, clock_ppm;
} scene;

static samples random_symbols(codelink_modulation modulation, size_t count)
{
    count *= codelink_bits_per_symbol(modulation, NULL);
    return map_bits(modulation, random_bits(count), count);
}

static samples transmit(scene link, samples symbols)
{
    const codelink_channel_settings channel = {{link.ratio, 1, link.esn0_db, random_below(1000)},
                                               link.offset,
                                               link.drift,
                                               2,
                                               link.clock_ppm};
    const codelink_pulse pulse = {.samples_per_symbol = link.ratio, .rolloff = 0.35};
    return impair(channel, shape(pulse, symbols, WHOLE), WHOLE);
}

static codelink_receiver_settings settings_for(scene link)
{
    return (codelink_receiver_settings){link.modulation, link.ratio, .symbol_rate = 1};
}

// No slip, and about as few errors as ideal synchronisation 0.3 dB lower would make.
static void check_errors(scene link, samples sent, samples received, size_t first, size_t count,
                         ptrdiff_t reach)
{
    const double width = (double)codelink_bits_per_symbol(link.modulation, NULL);
    const double expected =
        width * (double)count * gaussian_tail(sqrt(2 * pow(10, (link.esn0_db - 0.3) / 10) / width));
    const size_t errors = compare_symbols(sent, received, first, count, reach).errors;
    if ((double)errors > expected + 4 * sqrt(expected))
        fail_msg("%zu errors for %.1f, from symbol %zu at %g samples a symbol and offset %g",
                 errors, expected, first, link.ratio, link.offset);
}

static void check_scene(scene link)
{
    enum { SYMBOLS = 14000 };
    const samples sent = random_symbols(link.modulation, SYMBOLS);
    const reception got = receive(settings_for(link), transmit(link, sent), WHOLE);
    check_errors(link, sent, got.symbols, 0, SYMBOLS, 8);
    assert_true(got.status.locked);
    assert_near(got.status.offset_hz, link.offset + link.drift * SYMBOLS,
                1e-3 + 3000 * fabs(link.drift));
    assert_near(got.status.snr_db, link.esn0_db, 0.7);
    assert_near(got.status.level_db, 0, 0.5);
    assert_near(got.status.clock_ppm, link.clock_ppm, 100);
}

TEST(it_acquires_from_the_first_symbol_across_its_range)
{
    for (int step = -5; step <= 5; step++) {
        check_scene((scene){CODELINK_QPSK, 4, 3, 0.25 * step, 0, 50});
        check_scene((scene){CODELINK_QPSK, 4, 25, 0.25 * step - 0.01, 0, -50});
        check_scene((scene){CODELINK_BPSK, 4, 0, 0.25 * step, 0, 50});
    }
}

TEST(it_takes_any_ratio_clock_error_and_drift)
{
    static const double RATIOS[] = {2, 2.01, 2.5, 3.14159, 5, 7.77, 40};
    for (size_t i = 0; i < COUNT(RATIOS); i++) {
        check_scene((scene){CODELINK_QPSK, RATIOS[i], 6, 0.3, 0, 0});
        check_scene((scene){CODELINK_BPSK, RATIOS[i], 6, -0.2, 0, 0});
    }
    check_scene((scene){CODELINK_QPSK, 4, 8, 0.1, 0, 10000});
    check_scene((scene){CODELINK_BPSK, 4, 8, 0.1, 0, -10000});
    check_scene((scene){CODELINK_QPSK, 4, 8, 0.1, 2e-6, 0});
    check_scene((scene){CODELINK_BPSK, 4, 10, 0.5, -3e-5, 0});
}

TEST(soft_values_are_calibrated_at_any_gain)
{
    enum { SYMBOLS = 30000 };
    static const float GAINS[] = {1e-9F, 1, 3e4F};
    for (size_t i = 0; i < 2 * COUNT(GAINS); i++) {
        const scene link = {i % 2 ? CODELINK_QPSK : CODELINK_BPSK, 4, 3, 0.4, 0, 0};
        const size_t width = 1 + i % 2;
        const samples in = transmit(link, random_symbols(link.modulation, SYMBOLS));
        for (size_t j = 0; j < in.count; j++)
            in.at[j] = (codelink_complex){in.at[j].re * GAINS[i / 2], in.at[j].im * GAINS[i / 2]};
        const reception got = receive(settings_for(link), in, WHOLE);
        assert_near(got.status.level_db, 20 * log10f(GAINS[i / 2]), 0.3);
        // True soft values foretell their own error rate, and have the mean square m^2 + 2 m.
        double foretold = 0;
        double square = 0;
        for (size_t j = 0; j < SYMBOLS * width; j++) {
            foretold += 1 / (1 + expf(fabsf(got.soft[j])));
            square += got.soft[j] * got.soft[j];
        }
        const double mean = 4 * pow(10, 0.3) / (double)width;
        const double count = (double)(SYMBOLS * width);
        assert_near(foretold / count / gaussian_tail(sqrt(mean / 2)), 1, 0.06);
        assert_near(square / count / (mean * mean + 2 * mean), 1, 0.08);
    }
}

TEST(it_depends_on_neither_chunks_nor_level)
{
    static const size_t CHUNKS[] = {1, 7, 4096};
    const scene link = {CODELINK_QPSK, 3.7, 5, -0.6, 1e-7, 100};
    const samples in = transmit(link, random_symbols(link.modulation, 9000));
    const reception whole = receive(settings_for(link), in, WHOLE);
    for (size_t i = 0; i < COUNT(CHUNKS); i++) {
        use_level(i);
        const reception again = receive(settings_for(link), in, CHUNKS[i]);
        assert_int_equal(again.symbols.count, whole.symbols.count);
        assert_memory_equal(again.soft, whole.soft, 2 * whole.symbols.count * sizeof(float));
    }
}

TEST(it_relocks_after_zeros_nans_and_infinities)
{
    static const float POISONS[] = {0, NAN, INFINITY, 3e38F, 1e9F};
    const scene link = {CODELINK_QPSK, 4, 10, 0.7, 0, 0};
    const samples sent = random_symbols(link.modulation, 24000);
    for (size_t i = 0; i < 2 * COUNT(POISONS); i++) {
        const samples in = transmit(link, sent);
        const size_t spoiled = i % 2 ? 24000 : 1; // samples
        for (size_t j = 0; j < spoiled; j++)
            in.at[32000 + j] = (codelink_complex){POISONS[i / 2], -POISONS[i / 2]};
        const reception got = receive(settings_for(link), in, WHOLE);
        for (size_t j = 0; j < 2 * got.symbols.count; j++)
            assert_true(isfinite(got.soft[j]));
        const size_t resumes = 8100 + spoiled / 4 + (i == 9 ? 3000 : 0);
        check_errors(link, sent, got.symbols, 0, i == 9 ? 5000 : 7900, 8);
        check_errors(link, sent, got.symbols, resumes, 24000 - resumes, 40);
        assert_true(got.status.locked);
    }
}

TEST(it_follows_a_jump_in_frequency)
{
    // By a quarter of the symbol rate, QPSK's line falls on the same place.
    static const double JUMPS[] = {0.001, 0.05, 0.25, -0.5, 1.2};
    enum { HALF = 12000 };
    for (size_t i = 0; i < COUNT(JUMPS); i++) {
        const scene before = {CODELINK_QPSK, 4, 15, 0, 0, 0};
        const scene after = {CODELINK_QPSK, 4, 15, JUMPS[i], 0, 0};
        const samples sent = random_symbols(CODELINK_QPSK, (size_t)2 * HALF);
        const samples in = transmit(after, sent);
        memcpy(in.at, transmit(before, sent).at, sizeof *in.at * 4 * HALF);
        const reception got = receive(settings_for(before), in, WHOLE);
        check_errors(after, sent, got.symbols, HALF + 2500, HALF - 2500, 60);
        assert_near(got.status.offset_hz, JUMPS[i], 1e-3);
    }
}

TEST(it_takes_short_bursts_whole)
{
    enum { BURST = 500, LENGTH = 8000 };
    for (size_t start = 2000; start < 4100; start += 190) {
        const scene link = {start % 20 ? CODELINK_BPSK : CODELINK_QPSK, 4, 12, 0.9, 0, 0};
        const samples sent = zeros(LENGTH);
        memcpy(sent.at + start, random_symbols(link.modulation, BURST).at, BURST * sizeof *sent.at);
        const reception got = receive(settings_for(link), transmit(link, sent), WHOLE);
        check_errors(link, sent, got.symbols, start, BURST, 60);
        assert_false(got.status.locked);
    }
}

TEST(noise_and_a_bare_carrier_are_not_locked)
{
    const scene link = {CODELINK_BPSK, 4, 10, 0.2, 0, 0};
    const samples sent = zeros(40000);
    for (int bare_carrier = 0; bare_carrier < 2; bare_carrier++) {
        for (size_t i = 0; i < sent.count; i++)
            sent.at[i].re = (float)bare_carrier;
        const reception got = receive(settings_for(link), transmit(link, sent), WHOLE);
        assert_true(isnan(got.status.snr_db));
        assert_near((double)got.symbols.count, 40012, 200);
    }
}

TEST(bad_settings_are_refused)
{
    static const struct {
        codelink_receiver_settings settings;
        const char *words;
    } CASES[] = {
        {{.sample_rate = 1.9, .symbol_rate = 1}, "between 2 and 10000"},
        {{.sample_rate = 4}, "the symbol rate"},
        {{.sample_rate = NAN, .symbol_rate = 1}, "the sample rate"},
        {{.sample_rate = 4, .symbol_rate = 1, .carrier_hz = 3}, "the carrier"},
        {{.sample_rate = 4, .symbol_rate = 1, .rolloff = 2}, "roll-off"},
        {{.sample_rate = 4, .symbol_rate = 1, .window_symbols = 1000}, "power of two"},
        {{.sample_rate = 9000, .symbol_rate = 1, .window_symbols = 65536}, "window in samples"},
        {{.modulation = 9, .sample_rate = 4, .symbol_rate = 1}, "modulation"},
    };
    for (size_t i = 0; i < COUNT(CASES); i++) {
        codelink_error error;
        assert_null(codelink_receiver_create(&CASES[i].settings, &error));
        assert_error(&error, CODELINK_ERROR_INVALID, CASES[i].words);
    }
}

TEST(every_window_size_works)
{
    const scene link = {CODELINK_QPSK, 2.5, 12, 0.3, 0, 100};
    const samples sent = random_symbols(link.modulation, 40000);
    const samples in = transmit(link, sent);
    codelink_receiver_settings settings = settings_for(link);
    for (settings.window_symbols = 512; settings.window_symbols <= 65536;
         settings.window_symbols *= 2)
        check_errors(link, sent, receive(settings, in, WHOLE).symbols, 0, sent.count, 8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(it_acquires_from_the_first_symbol_across_its_range),
        RUN(it_takes_any_ratio_clock_error_and_drift),
        RUN(soft_values_are_calibrated_at_any_gain),
        RUN(it_depends_on_neither_chunks_nor_level),
        RUN(it_relocks_after_zeros_nans_and_infinities),
        RUN(it_follows_a_jump_in_frequency),
        RUN(it_takes_short_bursts_whole),
        RUN(noise_and_a_bare_carrier_are_not_locked),
        RUN(bad_settings_are_refused),
        RUN(every_window_size_works),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
