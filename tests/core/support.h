// SPDX-License-Identifier: GPL-3.0-or-later
// What the C tests share. They use only the public API.
#ifndef TEST_SUPPORT_H
#define TEST_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <codelink/code.h>
#include <codelink/stream_code.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define PI 3.14159265358979323846

// Each test starts from the same seed, and its memory, codes and files are freed after it.
#define TEST(name) static void name(__attribute__((unused)) void **state)
#define RUN(name) cmocka_unit_test_setup_teardown(name, start_test, end_test)
int start_test(void **state);
int end_test(void **state);

void *keep(void *object, void (*release)(void *));

// Exactly the size asked for, so that the sanitizer sees an overrun.
void *scratch(size_t size);
#define ARRAY(type, count) ((type *)scratch(sizeof(type) * (count)))

#define assert_near(value, expected, tolerance)                                                    \
    check_near(value, expected, tolerance, #value, __FILE__, __LINE__)
void check_near(double value, double expected, double tolerance, const char *text, const char *file,
                int line);
void assert_error(const codelink_error *error, codelink_status status, const char *words);

// The tests' own generator, independent of the library's.
uint32_t random_below(uint32_t limit);
double random_normal(void);
uint8_t *random_bits(size_t count);
uint8_t *random_bytes(size_t count);

// From text such as "11 01"; `count` may be NULL.
uint8_t *bits_of(const char *text, size_t *count);
size_t differences(const uint8_t *a, const uint8_t *b, size_t count);
double gaussian_tail(double x);

// Sets CODELINK_SIMD to level number `index`; false past the last that this processor has.
bool use_level(size_t index);

// printf, into memory that lasts for the test.
__attribute__((format(printf, 1, 2))) const char *text_of(const char *format, ...);

// Returns the path of a temporary file with these contents.
const char *temporary_file(const void *contents, size_t size);

// Returns "fsm:PATH" of a temporary file with these contents.
const char *fsm_file(const void *contents, size_t size);
const char *fsm_text(const char *text);
// Every state has a branch to state 0, so there is a tail; the rest is random.
const char *random_fsm(unsigned inputs, unsigned states, unsigned outputs);

codelink_code *make_code(const char *name, size_t frame_bits, const char *mode,
                         const char *algorithm);
codelink_code *make_code_with(const char *name, codelink_code_settings settings);
void assert_code_refused(const char *name, codelink_code_settings settings, const char *words);

// Bits, posteriors and reports, from one call for every `batch` frames.
codelink_decoded decode_all(codelink_code *code, const float *soft, size_t frames, size_t batch);
void assert_same_results(const codelink_code *code, codelink_decoded a, codelink_decoded b,
                         size_t frames);
size_t wrong_frames(const codelink_code *code, const uint8_t *a, const uint8_t *b, size_t frames);

uint8_t *encode(codelink_code *code, const uint8_t *bits, size_t frames);
uint8_t *decode(codelink_code *code, const float *soft, size_t frames);

// By trying every message: the a-posteriori values of its k bits, and then of the n code bits.
// `priors` may be NULL. Without `exact`, only the best message on each side counts.
double *brute_posteriors(codelink_code *code, const float *soft, const float *priors, bool exact);

// The sum of the soft values at a codeword's ones, which the likeliest word makes largest.
double agreement(codelink_code *code, const uint8_t *bits, const float *soft);
uint8_t *message_number(size_t number, size_t k);

// +-1, plus Gaussian noise of this standard deviation.
float *noisy(const uint8_t *coded, size_t count, double deviation);
// True log ratios from a Gaussian channel.
float *received_at(codelink_code *code, const uint8_t *bits, size_t frames, double ebn0_db);
double deviation_at(double ebn0_db, double rate);

uint8_t *encode_stream(const char *name, bool differential, const uint8_t *bits, size_t count,
                       size_t *coded);

typedef struct {
    uint8_t *bits;
    size_t count;
    codelink_stream_decoder_status status;
} decoded_stream;

// Offers input, and room for output, `chunk` items at a time.
decoded_stream decode_stream(const char *name, codelink_stream_decoder_settings settings,
                             const float *soft, size_t count, size_t chunk);

static inline size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

#endif
