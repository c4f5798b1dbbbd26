// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/text.h"

#include "base/error.h"
#include "base/numbers.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char SEPARATORS[] = " \t\n,;[](){}\"'";
enum { FOREIGN = '~' }; // stands for any character that no format gives a meaning

typedef struct {
    const uint8_t *at, *end;
    enum { UTF8, UTF16_LITTLE, UTF16_BIG } encoding;
} characters;

static uint32_t next_character(characters *input)
{
    const uint8_t *at = input->at;
    const size_t left = (size_t)(input->end - at);
    if (input->encoding != UTF8 && left >= 2) {
        input->at += 2;
        return input->encoding == UTF16_BIG ? at[0] << 8U | at[1] : at[1] << 8U | at[0];
    }
    if ((at[0] & 0xe0) == 0xc0 && left >= 2 && (at[1] & 0xc0) == 0x80) {
        input->at += 2;
        return (at[0] & 0x1fU) << 6 | (at[1] & 0x3fU);
    }
    if ((at[0] & 0xf0) == 0xe0 && left >= 3 && (at[1] & 0xc0) == 0x80 && (at[2] & 0xc0) == 0x80) {
        input->at += 3;
        return (at[0] & 0x0fU) << 12 | (at[1] & 0x3fU) << 6 | (at[2] & 0x3fU);
    }
    return *input->at++;
}

static char to_ascii(uint32_t character)
{
    switch (character) {
    case 0x2212: // minus sign
    case 0x2013: // en dash
        return '-';
    case 0x00a0: // no-break spaces
    case 0x202f:
    case 0xfeff: // byte-order mark
    case 0x001a: // DOS end of file
    case '\f':
        return ' ';
    case '\t':
        return '\t';
    case '\r':
    case '\n':
        return '\n';
    default:
        return (char)(character >= ' ' && character < 0x7f ? character : FOREIGN);
    }
}

// Not a per cent sign, nor a spreadsheet's mark for a bad cell: those must not vanish.
static bool starts_comment(const char *start, const char *at)
{
    static const char *const BAD_CELLS[] = {"#N/A",   "#DIV/0!", "#VALUE!", "#REF!",
                                            "#NAME?", "#NUM!",   "#NULL!"};
    if (*at == '%')
        return at == start || at[-1] < '0' || at[-1] > '9';
    for (size_t i = 0; i < CL_COUNT(BAD_CELLS); i++) {
        if (strncmp(at, BAD_CELLS[i], strlen(BAD_CELLS[i])) == 0)
            return false;
    }
    return true;
}

static void blank_comments(char *text)
{
    for (char *at = strpbrk(text, "#%"); at; at = strpbrk(at + 1, "#%")) {
        if (starts_comment(text, at))
            memset(at, ' ', strcspn(at, "\n"));
    }
}

static bool transcribe(characters input, char *ascii, const char *source, codelink_error *error)
{
    char *out = ascii;
    for (uint32_t previous = 0; input.at < input.end;) {
        const uint32_t character = next_character(&input);
        if (character == 0)
            return CL_INVALID(error,
                              "%.300s is not text: it holds a zero byte (UTF-16 needs a "
                              "byte-order mark)",
                              source);
        if (character != '\n' || previous != '\r')
            *out++ = to_ascii(character);
        previous = character;
    }
    blank_comments(ascii);
    return true;
}

cl_text *cl_text_create(const char *bytes, size_t size, const char *source, codelink_error *error)
{
    if (size > CL_TEXT_MAX_BYTES) {
        cl_report(error, CODELINK_ERROR_INVALID,
                  "%.300s is longer than the limit for text, %zu MiB", source,
                  CL_TEXT_MAX_BYTES >> 20);
        return NULL;
    }
    characters input = {(const uint8_t *)bytes, (const uint8_t *)bytes + size, UTF8};
    if (size >= 2 && memcmp(bytes, "\xff\xfe", 2) == 0)
        input.encoding = UTF16_LITTLE;
    else if (size >= 2 && memcmp(bytes, "\xfe\xff", 2) == 0)
        input.encoding = UTF16_BIG;

    cl_text *text = cl_object_create(sizeof *text, error);
    if (!text)
        return NULL;
    char *ascii = CL_TAKE(&text->pool, char, size + 1);
    if (!cl_pool_check(&text->pool, error) || !transcribe(input, ascii, source, error)) {
        cl_object_destroy(text);
        return NULL;
    }
    text->source = source;
    text->start = ascii;
    cl_text_rewind(text);
    return text;
}

static void report_unreadable(const char *path, codelink_error *error)
{
    char reason[100] = "";
    strerror_r(errno, reason, sizeof reason);
    cl_report(error, CODELINK_ERROR_FILE, "cannot read %.300s: %s", path, reason);
}

// Reads until the end, or until the text is past the limit: a pipe has no size to ask for.
static cl_text *read_open_file(FILE *file, const char *path, codelink_error *error)
{
    char *bytes = NULL;
    size_t size = 0;
    for (size_t room = 1 << 16; size <= CL_TEXT_MAX_BYTES; room *= 2) {
        room = cl_min(room, CL_TEXT_MAX_BYTES + 1);
        char *larger = realloc(bytes, room);
        if (!larger) {
            free(bytes);
            (void)CL_NO_MEMORY(error);
            return NULL;
        }
        bytes = larger;
        size += fread(bytes + size, 1, room - size, file);
        if (size < room)
            break;
    }
    cl_text *text = NULL;
    if (ferror(file))
        report_unreadable(path, error);
    else
        text = cl_text_create(bytes, size, path, error);
    free(bytes);
    return text;
}

cl_text *cl_text_read(const char *path, codelink_error *error)
{
    FILE *file = fopen(path, "rb");
    if (!file) {
        report_unreadable(path, error);
        return NULL;
    }
    cl_text *text = read_open_file(file, path, error);
    fclose(file);
    return text;
}

bool cl_text_next(cl_text *text)
{
    const char *at = text->cursor;
    unsigned line = text->line;
    for (; *at && strchr(SEPARATORS, *at); at++)
        line += *at == '\n';
    if (!*at)
        return false;
    text->line = line;
    text->word = at;
    text->word_length = strcspn(at, SEPARATORS);
    text->cursor = at + text->word_length;
    return true;
}

void cl_text_rewind(cl_text *text)
{
    text->cursor = text->word = text->start;
    text->word_length = 0;
    text->line = 1;
}

void cl_text_skip_line(cl_text *text)
{
    text->cursor += strcspn(text->cursor, "\n");
}

// A row of bits with a slip or two in it, such as l0011.
static bool is_mostly_bits(const cl_text *text)
{
    size_t bits = 0;
    size_t foreign = 0;
    for (size_t i = 0; i < text->word_length; i++) {
        bits += text->word[i] == '0' || text->word[i] == '1';
        foreign += text->word[i] == FOREIGN;
    }
    return bits && 2 * (bits + foreign) > text->word_length;
}

// Whether the current line has about as many numbers as the next has words.
static bool is_like_next_line(const cl_text *text)
{
    cl_text ahead = *text;
    size_t numbers = is_mostly_bits(text);
    int64_t value = 0;
    while (cl_text_line_goes_on(&ahead) && cl_text_next(&ahead))
        numbers += cl_text_integer(&ahead, &value);
    if (!cl_text_next(&ahead))
        return false;
    const size_t words = 1 + cl_text_words_left(&ahead);
    return numbers && (words > 1 ? numbers + 1 >= words : !cl_text_line_goes_on(text));
}

void cl_text_skip_title(cl_text *text, bool headerless)
{
    for (cl_text ahead = *text; cl_text_next(&ahead); *text = ahead) {
        if (!isalpha((unsigned char)ahead.word[0]) && ahead.word[0] != FOREIGN)
            return;
        const char *sign = ahead.word + strcspn(ahead.word, "=\n");
        if (*sign == '=' && sign[1 + strspn(sign + 1, " \t")] == '[')
            ahead.cursor = sign + 1;
        else if (headerless && is_like_next_line(&ahead))
            return;
        else
            cl_text_skip_line(&ahead);
    }
}

bool cl_text_line_goes_on(const cl_text *text)
{
    cl_text ahead = *text;
    return cl_text_next(&ahead) && ahead.line == text->line;
}

size_t cl_text_words_left(const cl_text *text)
{
    size_t count = 0;
    for (cl_text ahead = *text; cl_text_next(&ahead) && ahead.line == text->line;)
        count++;
    return count;
}

// Reads the digits, with or without a point, and counts the power of ten that they lack.
static const char *read_mantissa(const char *at, const char *end, int64_t *digits, int *power)
{
    enum { MOST_DIGITS = 100 };
    const char *start = at;
    for (bool after_point = false; at < end && at < start + MOST_DIGITS; at++) {
        if (*at == '.' && !after_point && at > start) {
            after_point = true;
        } else if (!isdigit((unsigned char)*at) || (*digits >= INT32_MAX && *at != '0')) {
            break;
        } else if (*digits >= INT32_MAX) {
            *power += !after_point;
        } else {
            *digits = *digits * 10 + (*at - '0');
            *power -= after_point;
        }
    }
    return at > start ? at : NULL;
}

bool cl_text_integer(const cl_text *text, int64_t *value)
{
    enum { LIMIT = 1000000000 };
    const char *end = text->word + text->word_length;
    const bool negative = text->word[0] == '-';
    int64_t digits = 0;
    int power = 0;
    const char *at = read_mantissa(text->word + negative, end, &digits, &power);
    if (at && end - at == 4 && tolower(at[0]) == 'e' && at[1] == '+' && at[2] == '0' &&
        isdigit((unsigned char)at[3]))
        power += at[3] - '0';
    else if (at != end)
        return false;
    for (; power < 0 && digits % 10 == 0; power++)
        digits /= 10;
    for (; power > 0 && digits < LIMIT; power--)
        digits *= 10;
    *value = negative ? -digits : digits;
    return power == 0 && digits < LIMIT;
}

bool cl_text_read_count(cl_text *text, const char *what, uint32_t least, uint32_t most,
                        uint32_t *value, codelink_error *error)
{
    if (!cl_text_next(text))
        return CL_INVALID(error, "%.300s:%u: the file ends where %s should be", text->source,
                          text->line, what);
    int64_t number = 0;
    if (cl_text_integer(text, &number) && number >= least && number <= most) {
        *value = (uint32_t)number;
        return true;
    }
    char complaint[160];
    snprintf(complaint, sizeof complaint, "stands where %s should be (%u to %u)", what, least,
             most);
    return cl_text_reject(text, complaint, error);
}

bool cl_text_reject(const cl_text *text, const char *complaint, codelink_error *error)
{
    return CL_INVALID(error, "%.250s:%u: '%.*s' %s", text->source, text->line,
                      (int)cl_min(text->word_length, 40), text->word, complaint);
}
