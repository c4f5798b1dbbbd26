// SPDX-License-Identifier: GPL-3.0-or-later
#include "support.h"

#include <unistd.h>

typedef struct kept {
    struct kept *older;
    void *object;
    void (*release)(void *object);
} kept;

static kept *newest;
static uint64_t random_state;

void *keep(void *object, void (*release)(void *))
{
    kept *entry = malloc(sizeof *entry);
    if (!entry || !object)
        abort();
    *entry = (kept){newest, object, release};
    newest = entry;
    return object;
}

int start_test(__attribute__((unused)) void **state)
{
    random_state = 1;
    return unsetenv("CODELINK_SIMD");
}

int end_test(__attribute__((unused)) void **state)
{
    while (newest) {
        kept *entry = newest;
        newest = entry->older;
        entry->release(entry->object);
        free(entry);
    }
    return 0;
}

void *scratch(size_t size)
{
    return keep(calloc(size ? size : 1, 1), free);
}

void check_near(double value, double expected, double tolerance, const char *text, const char *file,
                int line)
{
    if (!(fabs(value - expected) <= tolerance))
        fail_msg("%s:%d: %s is %g, not %g +- %g", file, line, text, value, expected, tolerance);
}

void assert_error(const codelink_error *error, codelink_status status, const char *words)
{
    if (error->status != status || !strstr(error->message, words))
        fail_msg("expected \"%s\", but status %d says \"%s\"", words, error->status,
                 error->message);
}

static uint32_t random_word(void)
{
    random_state = random_state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(random_state >> 32);
}

uint32_t random_below(uint32_t limit)
{
    return (uint32_t)((uint64_t)random_word() * limit >> 32);
}

double random_normal(void)
{
    const double radius = sqrt(-2 * log((random_word() + 0.5) * 0x1p-32));
    return radius * cos(2 * PI * random_word() * 0x1p-32);
}

uint8_t *random_bits(size_t count)
{
    uint8_t *bits = scratch(count);
    for (size_t i = 0; i < count; i++)
        bits[i] = (uint8_t)random_below(2);
    return bits;
}

uint8_t *random_bytes(size_t count)
{
    uint8_t *bytes = scratch(count);
    for (size_t i = 0; i < count; i++)
        bytes[i] = (uint8_t)random_below(256);
    return bytes;
}

uint8_t *bits_of(const char *text, size_t *count)
{
    uint8_t *bits = scratch(strlen(text));
    size_t length = 0;
    for (; *text; text++) {
        if (*text != ' ')
            bits[length++] = *text == '?' ? CODELINK_ERASED : *text == '1';
    }
    if (count)
        *count = length;
    return bits;
}

size_t differences(const uint8_t *a, const uint8_t *b, size_t count)
{
    size_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] != b[i];
    return sum;
}

double gaussian_tail(double x)
{
    return erfc(x / sqrt(2)) / 2;
}

bool use_level(size_t index)
{
    static const char *const LEVELS[] = {"portable", "neon", "avx2", "avx512"};
    for (size_t i = 0; i < COUNT(LEVELS); i++) {
        if (setenv("CODELINK_SIMD", LEVELS[i], 1) == 0 && codelink_simd_level(NULL) && !index--)
            return true;
    }
    unsetenv("CODELINK_SIMD");
    return false;
}

static void remove_file(void *path)
{
    unlink(path);
}

const char *text_of(const char *format, ...)
{
    enum { ROOM = 8192 };
    char *text = scratch(ROOM);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, ROOM, format, arguments); // NOLINT(clang-analyzer-valist.Uninitialized)
    va_end(arguments);
    return text;
}

const char *temporary_file(const void *contents, size_t size)
{
    static const char PATTERN[] = "/tmp/codelink-test-XXXXXX";
    char *path = memcpy(scratch(sizeof PATTERN), PATTERN, sizeof PATTERN);
    const int file = mkstemp(keep(path, remove_file));
    assert_int_equal(write(file, contents, size), size);
    close(file);
    return path;
}

const char *fsm_file(const void *contents, size_t size)
{
    return text_of("fsm:%s", temporary_file(contents, size));
}

const char *fsm_text(const char *text)
{
    return fsm_file(text, strlen(text));
}

const char *random_fsm(unsigned inputs, unsigned states, unsigned outputs)
{
    const size_t room = 32 + (size_t)16 * inputs * states;
    char *text = scratch(room);
    size_t length = (size_t)snprintf(text, room, "%u %u %u\n", inputs, states, outputs);
    for (unsigned branch = 0; branch < inputs * states; branch++) {
        const unsigned homeward = branch / inputs / 2;
        length += (size_t)snprintf(text + length, room - length, "%u ",
                                   branch % inputs ? random_below(states) : homeward);
    }
    // The branches out of a state differ in their outputs, so the machine loses no data.
    for (unsigned branch = 0, first = 0; branch < inputs * states; branch++) {
        first = branch % inputs ? first : random_below(outputs);
        length += (size_t)snprintf(text + length, room - length, "%u ",
                                   (first + branch % inputs) % outputs);
    }
    return fsm_text(text);
}

static void release_code(void *code)
{
    codelink_code_destroy(code);
}

codelink_code *make_code_with(const char *name, codelink_code_settings settings)
{
    codelink_error error;
    codelink_code *code = codelink_code_create(name, &settings, &error);
    if (!code)
        fail_msg("%s: %s", name, error.message);
    return keep(code, release_code);
}

codelink_code *make_code(const char *name, size_t frame_bits, const char *mode,
                         const char *algorithm)
{
    return make_code_with(
        name,
        (codelink_code_settings){.frame_bits = frame_bits, .mode = mode, .algorithm = algorithm});
}

void assert_code_refused(const char *name, codelink_code_settings settings, const char *words)
{
    codelink_error error = {0};
    codelink_code_destroy(codelink_code_create(name, &settings, &error));
    assert_error(&error, CODELINK_ERROR_INVALID, words);
}

codelink_decoded decode_all(codelink_code *code, const float *soft, size_t frames, size_t batch)
{
    const size_t k = codelink_code_k(code);
    const codelink_decoded all = {scratch(frames * k), ARRAY(float, frames *k),
                                  ARRAY(codelink_frame_report, frames)};
    for (size_t i = 0; i < frames; i += batch) {
        const codelink_decoded part = {all.bits + i * k, all.posteriors + i * k, all.reports + i};
        assert_true(codelink_code_decode_into(code, CODELINK_INPUT_FLOAT,
                                              soft + i * codelink_code_n(code),
                                              least(batch, frames - i), &part, NULL));
    }
    return all;
}

void assert_same_results(const codelink_code *code, codelink_decoded a, codelink_decoded b,
                         size_t frames)
{
    const size_t count = frames * codelink_code_k(code);
    assert_int_equal(differences(a.bits, b.bits, count), 0);
    for (size_t i = 0; i < count; i++)
        assert_near(a.posteriors[i], b.posteriors[i], 0);
    for (size_t i = 0; i < frames; i++) {
        assert_int_equal(a.reports[i].failed, b.reports[i].failed);
        assert_int_equal(a.reports[i].iterations, b.reports[i].iterations);
    }
}

size_t wrong_frames(const codelink_code *code, const uint8_t *a, const uint8_t *b, size_t frames)
{
    const size_t k = codelink_code_k(code);
    size_t wrong = 0;
    for (size_t i = 0; i < frames; i++)
        wrong += memcmp(a + i * k, b + i * k, k) != 0;
    return wrong;
}

uint8_t *encode(codelink_code *code, const uint8_t *bits, size_t frames)
{
    uint8_t *coded = scratch(frames * codelink_code_n(code));
    codelink_code_encode(code, bits, frames, coded);
    return coded;
}

uint8_t *decode(codelink_code *code, const float *soft, size_t frames)
{
    uint8_t *bits = scratch(frames * codelink_code_k(code));
    codelink_code_decode(code, soft, frames, bits);
    return bits;
}

uint8_t *message_number(size_t number, size_t k)
{
    uint8_t *bits = scratch(k);
    for (size_t i = 0; i < k; i++)
        bits[i] = number >> (k - 1 - i) & 1;
    return bits;
}

double agreement(codelink_code *code, const uint8_t *bits, const float *soft)
{
    const uint8_t *word = encode(code, bits, 1);
    double sum = 0;
    for (size_t i = 0; i < codelink_code_n(code); i++)
        sum += word[i] ? soft[i] : 0;
    return sum;
}

double *brute_posteriors(codelink_code *code, const float *soft, const float *priors, bool exact)
{
    const size_t k = codelink_code_k(code);
    const size_t count = k + codelink_code_n(code);
    double *sums = ARRAY(double, 2 * count);
    for (size_t i = 0; i < 2 * count; i++)
        sums[i] = -1e30;
    for (size_t number = 0; number < (size_t)1 << k; number++) {
        const uint8_t *bits = message_number(number, k);
        const uint8_t *word = encode(code, bits, 1);
        double weight = agreement(code, bits, soft);
        for (size_t i = 0; priors && i < k; i++)
            weight += bits[i] ? priors[i] : 0;
        for (size_t i = 0; i < count; i++) {
            double *sum = &sums[2 * i + (i < k ? bits[i] : word[i - k])];
            *sum = fmax(*sum, weight) + (exact ? log1p(exp(-fabs(*sum - weight))) : 0);
        }
    }
    for (size_t i = 0; i < count; i++)
        sums[i] = fmax(fmin(sums[2 * i + 1] - sums[2 * i], 1e6), -1e6);
    return sums;
}

float *noisy(const uint8_t *coded, size_t count, double deviation)
{
    float *soft = ARRAY(float, count);
    for (size_t i = 0; i < count; i++)
        soft[i] = (float)(2 * coded[i] - 1 + (deviation > 0 ? deviation * random_normal() : 0));
    return soft;
}

float *received_at(codelink_code *code, const uint8_t *bits, size_t frames, double ebn0_db)
{
    const size_t n = codelink_code_n(code);
    const double deviation = deviation_at(ebn0_db, (double)codelink_code_k(code) / (double)n);
    float *soft = noisy(encode(code, bits, frames), frames * n, deviation);
    for (size_t i = 0; i < frames * n; i++)
        soft[i] *= (float)(2 / (deviation * deviation));
    return soft;
}

double deviation_at(double ebn0_db, double rate)
{
    return sqrt(pow(10, -ebn0_db / 10) / (2 * rate));
}

uint8_t *encode_stream(const char *name, bool differential, const uint8_t *bits, size_t count,
                       size_t *coded)
{
    codelink_stream_encoder *encoder = codelink_stream_encoder_create(
        name, &(codelink_stream_encoder_settings){differential}, NULL);
    assert_non_null(encoder);
    const codelink_rate rate = codelink_stream_encoder_rate(encoder);
    const size_t room = (count / rate.bits + 2) * rate.coded_bits;
    uint8_t *out = scratch(room);
    const codelink_progress done = codelink_stream_encoder_process(encoder, bits, count, out, room);
    assert_int_equal(done.consumed, count);
    *coded = done.produced +
             codelink_stream_encoder_flush(encoder, out + done.produced, room - done.produced);
    codelink_stream_encoder_destroy(encoder);
    return out;
}

decoded_stream decode_stream(const char *name, codelink_stream_decoder_settings settings,
                             const float *soft, size_t count, size_t chunk)
{
    codelink_stream_decoder *decoder = codelink_stream_decoder_create(name, &settings, NULL);
    assert_non_null(decoder);
    const size_t room = count + 1000;
    decoded_stream out = {.bits = scratch(room)};
    for (size_t consumed = 0; consumed < count;) {
        const codelink_progress done = codelink_stream_decoder_process(
            decoder, soft + consumed, least(chunk, count - consumed), out.bits + out.count,
            least(chunk, room - out.count));
        consumed += done.consumed;
        out.count += done.produced;
    }
    for (size_t produced = 1; produced; out.count += produced)
        produced = codelink_stream_decoder_flush(decoder, out.bits + out.count,
                                                 least(chunk, room - out.count));
    out.status = codelink_stream_decoder_get_status(decoder);
    codelink_stream_decoder_destroy(decoder);
    return out;
}
