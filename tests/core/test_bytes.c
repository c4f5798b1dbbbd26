// SPDX-License-Identifier: GPL-3.0-or-later
// The decoders that take int8 values as they are, against the same values as floats.
#include "support.h"

static int8_t *as_bytes(float *soft, size_t count, double gain)
{
    int8_t *bytes = ARRAY(int8_t, count);
    for (size_t i = 0; i < count; i++)
        soft[i] = bytes[i] = (int8_t)fmax(fmin(round(gain * soft[i]), INT8_MAX), INT8_MIN);
    return bytes;
}

static void compare(const char *name, codelink_code_settings settings, size_t frames, double gain)
{
    codelink_code *code = make_code_with(name, settings);
    const size_t k = frames * codelink_code_k(code);
    const size_t n = frames * codelink_code_n(code);
    float *soft = noisy(encode(code, random_bits(k), frames), n, 0.9);
    const int8_t *bytes = as_bytes(soft, n, gain);
    const codelink_decoded expected = decode_all(code, soft, frames, frames);
    for (size_t level = 0; use_level(level); level++) {
        const codelink_decoded found = {ARRAY(uint8_t, k),
                                        settings.algorithm ? ARRAY(float, k) : NULL, NULL};
        assert_true(codelink_code_decode_into(make_code_with(name, settings), CODELINK_INPUT_INT8,
                                              bytes, frames, &found, NULL));
        assert_memory_equal(found.bits, expected.bits, k);
        for (size_t i = 0; found.posteriors && i < k; i++)
            assert_near(found.posteriors[i], expected.posteriors[i], 0);
    }
}

// The largest gain leaves only the two extremes, which tries the range of the metrics.
static const double GAINS[] = {1.5, 30, 1e6};

TEST(viterbi_gives_the_same_bits)
{
    const char *names[] = {"ccsds", "ccsds@7/8", "conv:561,753", "rsc:13,15", THREE_STATES};
    for (size_t i = 0; i < COUNT(names) * COUNT(GAINS); i++)
        compare(names[i / COUNT(GAINS)],
                (codelink_code_settings){.frame_bits = 1 + random_below(300)}, 1 + random_below(70),
                GAINS[i % COUNT(GAINS)]);
}

TEST(max_log_in_16_bits_gives_the_same_values)
{
    const char *names[] = {"conv:3,1",        "conv:7,5",  "rsc:7,5",
                           "conv:15,17",      "rsc:13,15", "rsc:13,15,17",
                           "rsc:23,33@11,10", "ccsds",     "conv:557,663,711"};
    for (size_t i = 0; i < COUNT(names) * COUNT(GAINS); i++) {
        const codelink_code_settings settings = {i % 4 ? 1 + random_below(100) : 2,
                                                 i % 2 ? "truncated" : "terminated",
                                                 "max-log",
                                                 0,
                                                 false,
                                                 false};
        compare(names[i / COUNT(GAINS)], settings, 1 + random_below(70), GAINS[i % COUNT(GAINS)]);
    }
}

TEST(a_long_stream_gives_the_same_bits_in_one_piece_as_in_small_ones)
{
    enum { BITS = 200000 };
    size_t count = 0;
    const uint8_t *sent = random_bits(BITS);
    const uint8_t *coded = encode_stream("ccsds", false, sent, BITS, &count);
    float *soft = noisy(coded, count, 0.85);
    memmove(soft + 300000, soft + 300001, (--count - 300000) * sizeof *soft); // a slip
    const int8_t *bytes = as_bytes(soft, count, 30);
    const decoded_stream expected =
        decode_stream("ccsds", (codelink_stream_decoder_settings){0}, soft, count, 1000);
    assert_in_range(differences(expected.bits, sent, 149000), 1, 5000);

    codelink_stream_decoder *decoder = codelink_stream_decoder_create("ccsds", NULL, NULL);
    uint8_t *bits = ARRAY(uint8_t, expected.count + 1);
    size_t produced =
        codelink_stream_decoder_process_int8(decoder, bytes, count, bits, expected.count + 1)
            .produced;
    produced +=
        codelink_stream_decoder_flush(decoder, bits + produced, expected.count + 1 - produced);
    const codelink_stream_decoder_status status = codelink_stream_decoder_get_status(decoder);
    codelink_stream_decoder_destroy(decoder);
    assert_int_equal(produced, expected.count);
    assert_memory_equal(bits, expected.bits, produced);
    assert_true(status.realignments == 1 &&
                status.channel_errors == expected.status.channel_errors);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(viterbi_gives_the_same_bits),
        RUN(max_log_in_16_bits_gives_the_same_values),
        RUN(a_long_stream_gives_the_same_bits_in_one_piece_as_in_small_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
