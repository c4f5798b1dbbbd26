// SPDX-License-Identifier: GPL-3.0-or-later
// LDPC encoders and decoders, against dense algebra, brute force and peeling by hand.
#include "support.h"

static const char *const ALGORITHMS[] = {"min-sum", "sum-product", "sum-product-flooding"};

typedef struct {
    size_t rows, columns;
    uint8_t *ones;
    const char *name;
} dense;

static void save(dense *matrix, const char *options)
{
    const size_t line = matrix->columns + 1;
    char *text = memset(scratch(matrix->rows * line), '\n', matrix->rows * line);
    for (size_t i = 0; i < matrix->rows * matrix->columns; i++)
        text[i + i / matrix->columns] = (char)('0' + matrix->ones[i]);
    matrix->name = text_of("ldpc:%s%s", temporary_file(text, matrix->rows * line), options);
}

// Each block column gets `weight` circulants, some of which may share a block or cancel.
static dense random_matrix(size_t layers, size_t blocks, size_t size, size_t weight)
{
    dense matrix = {layers * size, blocks * size, scratch(layers * blocks * size * size), NULL};
    for (size_t circulant = 0; circulant < blocks * weight; circulant++) {
        const size_t layer = random_below((uint32_t)layers);
        const size_t shift = random_below((uint32_t)size);
        for (size_t i = 0; i < size; i++)
            matrix.ones[(layer * size + i) * matrix.columns + circulant / weight * size +
                        (i + shift) % size] ^= 1;
    }
    save(&matrix, "");
    return matrix;
}

static size_t rank_of(const dense *matrix)
{
    const size_t n = matrix->columns;
    uint8_t *ones = memcpy(scratch(matrix->rows * n), matrix->ones, matrix->rows * n);
    size_t rank = 0;
    for (uint8_t *row = ones; row < ones + matrix->rows * n; row += n) {
        const uint8_t *pivot = memchr(row, 1, n);
        rank += pivot != NULL;
        for (uint8_t *later = row + n; pivot && later < ones + matrix->rows * n; later += n) {
            const uint8_t flip = later[pivot - row];
            for (size_t i = 0; i < n; i++)
                later[i] ^= row[i] & flip;
        }
    }
    return rank;
}

static bool is_codeword(const dense *matrix, const uint8_t *word)
{
    uint8_t failed = 0;
    for (size_t row = 0; row < matrix->rows; row++) {
        uint8_t sum = 0;
        for (size_t i = 0; i < matrix->columns; i++)
            sum ^= matrix->ones[row * matrix->columns + i] & word[i];
        failed |= sum;
    }
    return !failed;
}

static void check_encoder(const dense *matrix)
{
    enum { FRAMES = 66 };
    codelink_code *code = make_code(matrix->name, 0, NULL, NULL);
    const size_t k = codelink_code_k(code);
    const size_t n = matrix->columns;
    assert_int_equal(k, n - rank_of(matrix));
    int64_t *positions = ARRAY(int64_t, k);
    assert_true(codelink_code_positions(code, positions, NULL));
    const uint8_t *bits = random_bytes(FRAMES * k);
    const uint8_t *words = encode(code, bits, FRAMES);
    for (size_t frame = 0; frame < FRAMES; frame += 13) {
        assert_true(is_codeword(matrix, words + frame * n));
        assert_memory_equal(encode(code, bits + frame * k, 1), words + frame * n, n);
        for (size_t i = 0; i < k; i++)
            assert_int_equal(words[frame * n + (size_t)positions[i]], bits[frame * k + i] & 1);
    }
}

TEST(any_matrix_gets_a_systematic_encoder)
{
    static const size_t SIZES[] = {1, 1, 45, 5, 16, 33, 64, 71, 130};
    for (size_t trial = 0; trial < 120; trial++) {
        const size_t size = SIZES[trial % COUNT(SIZES)];
        const size_t layers = 2 + random_below(size == 1 ? 150 : 3);
        dense matrix = random_matrix(layers, layers + 1 + random_below(size == 1 ? 150 : 3), size,
                                     2 + random_below(4));
        use_level(trial / COUNT(SIZES) % 3);
        check_encoder(&matrix);
        if (trial % 4 == 0) {
            save(&matrix, ",order=gr-fec");
            check_encoder(&matrix);
        }
    }
}

TEST(the_hand_example)
{
    const float strong = logf(9);
    const float weak = logf(0.4F / 0.6F);
    const float soft[] = {strong, weak, weak, weak, weak, weak};
    codelink_code *code = make_code_with(
        "ldpc:H=101010,100101,011001,010110",
        (codelink_code_settings){.algorithm = "sum-product-flooding", .iterations = 1});
    assert_int_equal(codelink_code_k(code), 3);
    int64_t positions[3];
    assert_true(codelink_code_positions(code, positions, NULL));
    assert_int_equal(positions[0], 0);
    assert_near(1 / (1 + expf(decode_all(code, soft, 1, 1).posteriors[0])), 0.115358, 1e-6);
}

// With no cycles, belief propagation is exact, so counting evidence twice would show.
TEST(sum_product_on_a_tree_equals_brute_force)
{
    enum { K = 6 };
    for (size_t algorithm = 1; algorithm < COUNT(ALGORITHMS); algorithm++) {
        codelink_code *code = make_code_with(
            "ldpc:H=1110000000,0011110000,0000011000,0001000111",
            (codelink_code_settings){
                .algorithm = ALGORITHMS[algorithm], .iterations = 9, .no_early_stop = true});
        for (int trial = 0; trial < 40; trial++) {
            const float *soft = received_at(code, random_bits(K), 1, trial / 5.0 - 3);
            const double *expected = brute_posteriors(code, soft, NULL, true);
            const codelink_decoded found = decode_all(code, soft, 1, 1);
            assert_int_equal(found.reports[0].iterations, 9);
            for (size_t i = 0; i < K; i++)
                assert_near(found.posteriors[i], expected[i], 1e-4);
        }
    }
}

static void check_consistency(const char *name, const char *algorithm, double ebn0_db,
                              size_t frames)
{
    const codelink_code_settings settings = {.algorithm = algorithm, .iterations = 12};
    codelink_code *code = make_code_with(name, settings);
    const uint8_t *bits = random_bits(frames * codelink_code_k(code));
    float *soft = received_at(code, bits, frames, ebn0_db);
    for (size_t i = 0; i < frames; i += 3)
        soft[i * codelink_code_n(code) + i] = i % 2 ? NAN : 0;
    const codelink_decoded expected = decode_all(code, soft, frames, frames);
    assert_true(wrong_frames(code, bits, expected.bits, frames) < frames);
    for (size_t level = 0; use_level(level); level++) {
        code = make_code_with(name, settings);
        assert_same_results(code, decode_all(code, soft, frames, frames), expected, frames);
        assert_same_results(code, decode_all(code, soft, frames, 1), expected, frames);
    }
}

TEST(results_are_the_same_at_every_level_and_in_any_batch)
{
    check_consistency("ldpc:wifi-648-1/2", NULL, 1.8, 70);
    check_consistency("ldpc:wifi-1944-5/6", NULL, 3.3, 64);
    check_consistency("ldpc:nr-bg2-3", NULL, 2, 130);
    check_consistency("ldpc:ar4ja-1024-2/3", NULL, 2.6, 8);
    check_consistency("ldpc:ccsds-128", NULL, 3, 70);
    check_consistency("ldpc:ccsds-c2", NULL, 3.8, 3);
    check_consistency("ldpc:dvbs2-16200-5/6", NULL, 3.1, 3);
    check_consistency(random_matrix(60, 120, 1, 3).name, NULL, 4, 70);
    check_consistency(random_matrix(3, 6, 70, 4).name, NULL, 4, 5);
    check_consistency("ldpc:ccsds-128", "sum-product", 3, 40);
    check_consistency("ldpc:nr-bg2-3", "sum-product-flooding", 2, 40);
}

TEST(reports_tell_good_frames_from_bad)
{
    enum { FRAMES = 100 };
    for (size_t algorithm = 0; algorithm < COUNT(ALGORITHMS); algorithm++) {
        codelink_code *code = make_code_with(
            "ldpc:wifi-648-1/2",
            (codelink_code_settings){.algorithm = ALGORITHMS[algorithm], .iterations = 30});
        const size_t k = codelink_code_k(code);
        const uint8_t *bits = random_bits(FRAMES * k);
        float *soft = received_at(code, bits, FRAMES, 1);
        memset(soft, 0, codelink_code_n(code) * sizeof *soft); // satisfies every check, in a way
        const codelink_decoded found = decode_all(code, soft, FRAMES, FRAMES);
        size_t failed = 0;
        for (size_t i = 0; i < FRAMES; i++) {
            failed += found.reports[i].failed;
            assert_true(found.reports[i].failed
                            ? found.reports[i].iterations == 30
                            : !differences(bits + i * k, found.bits + i * k, k));
        }
        assert_true(found.reports[0].failed);
        assert_in_range(failed, 20, 70);
    }
}

static bool peels(const dense *matrix, const uint8_t *hard)
{
    uint8_t *left = memcpy(scratch(matrix->columns), hard, matrix->columns);
    for (size_t row = 0, idle = 0; idle < matrix->rows; row = (row + 1) % matrix->rows, idle++) {
        size_t erased = 0;
        size_t last = 0;
        for (size_t i = 0; i < matrix->columns; i++) {
            if (matrix->ones[row * matrix->columns + i] && left[i] == CODELINK_ERASED) {
                erased++;
                last = i;
            }
        }
        if (erased == 1)
            left[last] = (uint8_t)(idle = 0);
    }
    return !memchr(left, CODELINK_ERASED, matrix->columns);
}

TEST(erasures_decode_exactly_when_peeling_does)
{
    const dense matrix = random_matrix(100, 200, 1, 3);
    for (size_t algorithm = 0; algorithm < COUNT(ALGORITHMS); algorithm++) {
        codelink_code *code =
            make_code_with(matrix.name, (codelink_code_settings){.algorithm = ALGORITHMS[algorithm],
                                                                 .iterations = 100});
        const size_t k = codelink_code_k(code);
        size_t solved = 0;
        for (int trial = 0; trial < 150; trial++) {
            const uint8_t *bits = random_bits(k);
            uint8_t *hard = encode(code, bits, 1);
            for (size_t i = 0; i < matrix.columns; i++)
                hard[i] = random_below(100) < 40 ? CODELINK_ERASED : hard[i];
            codelink_frame_report report;
            const codelink_decoded out = {scratch(k), NULL, &report};
            assert_true(codelink_code_decode_into(code, CODELINK_INPUT_HARD, hard, 1, &out, NULL));
            assert_int_equal(!report.failed, peels(&matrix, hard));
            assert_true(report.failed || !differences(bits, out.bits, k));
            solved += !report.failed;
        }
        assert_in_range(solved, 20, 130);
    }
}

TEST(min_sum_takes_any_scale_and_wild_values)
{
    enum { FRAMES = 200 };
    codelink_code *code = make_code("ldpc:wifi-648-1/2", 0, NULL, NULL);
    const size_t count = FRAMES * codelink_code_n(code);
    const uint8_t *bits = random_bits(FRAMES * codelink_code_k(code));
    const uint8_t *words = encode(code, bits, FRAMES);
    const float *soft = received_at(code, bits, FRAMES, 1.5);
    const size_t usual = wrong_frames(code, bits, decode(code, soft, FRAMES), FRAMES);
    assert_in_range(usual, 5, 25);
    const struct {
        float scale, certain;
    } CASES[] = {{1e3F, 0}, {1e-3F, 0}, {1e-30F, 0},  {1e30F, 0},
                 {1, 1e9F}, {1, 3e38F}, {1, INFINITY}};
    float *changed = ARRAY(float, count);
    for (size_t each = 0; each < COUNT(CASES); each++) {
        for (size_t i = 0; i < count; i++)
            changed[i] = CASES[each].certain > 0 && i % 50 == 0
                             ? CASES[each].certain * (float)(2 * words[i] - 1)
                             : soft[i] * CASES[each].scale;
        assert_true(wrong_frames(code, bits, decode(code, changed, FRAMES), FRAMES) <= usual + 1);
    }
    for (size_t algorithm = 0; algorithm < COUNT(ALGORITHMS); algorithm++) {
        for (size_t i = 0; i < count; i++)
            changed[i] = i % 4 ? INFINITY * (float)(2 * words[i] - 1) : NAN;
        code = make_code("ldpc:wifi-648-1/2", 0, NULL, ALGORITHMS[algorithm]);
        const codelink_decoded found = decode_all(code, changed, 8, 8);
        assert_int_equal(wrong_frames(code, bits, found.bits, 8), 0);
        assert_true(isfinite(found.posteriors[1]));
    }
}

TEST(a_frame_of_any_size_is_whole_words_and_a_shortened_one)
{
    codelink_code *word = make_code("ldpc:ccsds-128", 0, NULL, NULL);
    codelink_code *code = make_code("ldpc:ccsds-128", 200, NULL, NULL);
    for (size_t k = 1; k <= 200; k++) {
        const size_t n = k + (k + 63) / 64 * 64;
        assert_true(codelink_code_set_n(code, n, NULL));
        assert_int_equal(codelink_code_k(code), k);
        const uint8_t *bits = random_bits(3 * k);
        const size_t rest = (k - 1) % 64 + 1;
        const uint8_t *padded = encode(word, memcpy(scratch(64), bits + k - rest, rest), 1);
        const uint8_t *coded = encode(code, bits, 3);
        assert_memory_equal(coded + n - 64 - rest, padded, rest);
        assert_memory_equal(coded + n - 64, padded + 64, 64);
        assert_memory_equal(decode_all(code, noisy(coded, 3 * n, 0.4), 3, 3).bits, bits, 3 * k);
    }
    codelink_error error;
    assert_false(codelink_code_set_n(code, 128 + 64, &error));
    assert_error(&error, CODELINK_ERROR_INVALID, "too few");
    assert_int_equal(codelink_code_k(code), 200);
}

TEST(punctured_message_bits_have_no_position)
{
    codelink_code *code = make_code("ldpc:nr-bg2-4", 30, NULL, NULL);
    assert_int_equal(codelink_code_n(code), 50 * 4 - 10);
    int64_t positions[30];
    assert_true(codelink_code_positions(code, positions, NULL));
    for (int i = 0; i < 30; i++)
        assert_int_equal(positions[i], i < 8 ? -1 : i - 8);
}

TEST(bad_names_and_settings_are_refused)
{
    const codelink_code_settings none = {0};
    assert_code_refused("ldpc:wifi-1944-1/3", none, "rates 1/2, 2/3");
    assert_code_refused("ldpc:dvbs2-16200-9/10", none, "at 64800 only");
    assert_code_refused("ldpc:nr-bg1-17", none, "lifting size");
    assert_code_refused("ldpc:ar4ja", none, "1024, 4096");
    assert_code_refused("ldpc:ccsds-64", none, "ccsds-128");
    assert_code_refused("ldpc:ccsds-128@3/4", none, "punctured");
    assert_code_refused("ldpc:H=10,01", none, "no message");
    assert_code_refused("ldpc:ccsds-128", (codelink_code_settings){.mode = "truncated"}, "trellis");
    assert_code_refused("ldpc:ccsds-128", (codelink_code_settings){.algorithm = "viterbi"},
                        "min-sum, sum-product or");
    assert_code_refused("ldpc:ccsds-128", (codelink_code_settings){.iterations = 10001}, "10000");
    assert_code_refused("ccsds", (codelink_code_settings){.iterations = 5}, "does not iterate");
    assert_code_refused("ldpc:/dev/zero", (codelink_code_settings){.no_files = true}, "in a file");
    assert_int_equal(codelink_code_k(make_code(" LDPC: WiFi-648-1/2 ", 0, NULL, NULL)), 324);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(any_matrix_gets_a_systematic_encoder),
        RUN(the_hand_example),
        RUN(sum_product_on_a_tree_equals_brute_force),
        RUN(results_are_the_same_at_every_level_and_in_any_batch),
        RUN(reports_tell_good_frames_from_bad),
        RUN(erasures_decode_exactly_when_peeling_does),
        RUN(min_sum_takes_any_scale_and_wild_values),
        RUN(a_frame_of_any_size_is_whole_words_and_a_shortened_one),
        RUN(punctured_message_bits_have_no_position),
        RUN(bad_names_and_settings_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
