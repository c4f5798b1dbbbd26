// SPDX-License-Identifier: GPL-3.0-or-later
#include "linear/trace.h"

#include "base/error.h"
#include "base/numbers.h"

#include <string.h>

enum { MOST_LISTED_BITS = 6 };

static void list_words(const cl_block_code *code, const float *soft, const uint8_t *decoded,
                       cl_tracer *tracer)
{
    cl_trace_title(tracer,
                   "Maximum likelihood. A codeword costs the sizes of the received values that "
                   "it contradicts: for hard bits, the Hamming distance.");
    cl_trace_row(tracer, "message\tcodeword\tcost\tdecoded");
    for (unsigned message = 0; message < 1U << code->k; message++) {
        uint8_t bits[CL_MAX_CODEBOOK_BITS];
        uint8_t word[CL_MAX_TRACED_WORD];
        cl_write_symbol(message, (unsigned)code->k, bits);
        cl_block_encode_word(code, bits, word);
        double cost = 0;
        for (size_t i = 0; i < code->n; i++)
            cost += fmax(word[i] ? -soft[i] : soft[i], 0);
        cl_trace_bits(tracer, bits, code->k);
        cl_trace_bits(tracer, word, code->n);
        cl_trace_number(tracer, cost);
        cl_trace_row(tracer, "\t%s", memcmp(bits, decoded, code->k) == 0 ? "<--" : "");
    }
}

static void show_syndrome(const cl_block_code *code, const uint8_t *signs, const uint8_t *syndrome,
                          cl_tracer *tracer)
{
    cl_trace_title(
        tracer,
        "Checks. Each adds up the received bits that its row of H marks; an erasure counts as 0.");
    cl_trace_row(tracer, "check\trow of H\tbits marked\tsum");
    for (size_t row = 0; row < code->n - code->k; row++) {
        const uint8_t *marks = code->checks + row * code->n;
        cl_trace_add(tracer, "%zu", row + 1);
        cl_trace_bits(tracer, marks, code->n);
        cl_trace_add(tracer, "\t");
        for (size_t i = 0; i < code->n; i++)
            cl_trace_add(tracer, "%c", marks[i] ? '0' + signs[i] : '.');
        cl_trace_row(tracer, "\t%u", syndrome[row]);
    }
}

static void labelled(cl_tracer *tracer, const char *label, const uint8_t *bits, size_t count)
{
    cl_trace_add(tracer, "%s", label);
    cl_trace_bits(tracer, bits, count);
    cl_trace_end(tracer);
}

bool cl_trace_block(const cl_block_code *code, const float *soft, const uint8_t *bits,
                    bool lists_words, cl_tracer *tracer, codelink_error *error)
{
    const size_t n = code->n;
    if (n > CL_MAX_TRACED_WORD)
        return CL_INVALID(error, "a trace is for a small example: at most %d bits a word",
                          CL_MAX_TRACED_WORD);
    lists_words &= code->k <= MOST_LISTED_BITS;
    if (!cl_trace_fits(tracer, n + (lists_words ? (size_t)1 << code->k : 0), error))
        return false;
    uint8_t signs[CL_MAX_TRACED_WORD];
    uint8_t received[CL_MAX_TRACED_WORD];
    uint8_t syndrome[CL_MAX_TRACED_WORD];
    for (size_t i = 0; i < n; i++) {
        signs[i] = soft[i] > 0;
        received[i] = soft[i] > 0 || soft[i] < 0 ? signs[i] : CODELINK_ERASED;
    }
    if (!code->words) {
        cl_block_syndrome(code, signs, syndrome);
        show_syndrome(code, signs, syndrome, tracer);
    }
    if (lists_words && bits)
        list_words(code, soft, bits, tracer);
    cl_trace_title(tracer, "The word.");
    labelled(tracer, "received", received, n);
    if (!code->words)
        labelled(tracer, "syndrome", syndrome, n - code->k);
    if (!bits)
        return true;
    uint8_t word[CL_MAX_TRACED_WORD];
    cl_block_encode_word(code, bits, word);
    for (size_t i = 0; i < n; i++)
        signs[i] ^= word[i];
    labelled(tracer, "error pattern", signs, n);
    labelled(tracer, "codeword", word, n);
    labelled(tracer, "message", bits, code->k);
    return true;
}
