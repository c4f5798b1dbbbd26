// SPDX-License-Identifier: GPL-3.0-or-later
// LDPC codes: built in, typed as H=ROWS, or from a file.
#include "base/bit_rows.h"
#include "base/error.h"
#include "base/numbers.h"
#include "code/names.h"
#include "ldpc/encoder.h"
#include "ldpc/sources.h"
#include "ldpc/sum_product.h"

#include <stdio.h>
#include <string.h>

enum { DEFAULT_ITERATIONS = 50 };

typedef enum { MIN_SUM, LAYERED_SUM_PRODUCT, FLOODING_SUM_PRODUCT } algorithm_kind;
static const char *const ALGORITHMS[] = {"min-sum", "sum-product", "sum-product-flooding", NULL};

typedef struct {
    cl_pool pool;
    cl_matrix *matrix;
    bool as_gr_fec;
    cl_circulants form;
    cl_ldpc_encoder encoder;
    size_t algorithm;
    cl_min_sum min_sum;
    cl_sum_product sum_product;
    cl_placement whole, shortened;
    const cl_placement *placement; // one of those
    size_t least_k;                // so that every bit left out is one that would be sent
} ldpc_code;

static const struct {
    const char *prefix;
    cl_matrix *(*build)(const char *variant, codelink_error *error);
} STANDARDS[] = {
    {"wifi", cl_matrix_wifi},   {"dvbs2", cl_matrix_dvbs2}, {"ccsds", cl_matrix_ccsds},
    {"ar4ja", cl_matrix_ar4ja}, {"nr", cl_matrix_nr},
};

// Takes the options off the end of a path.
static bool split_options(char *path, uint32_t *circulant_size, bool *as_gr_fec,
                          codelink_error *error)
{
    for (char *comma = strrchr(path, ','); comma; *comma = 0, comma = strrchr(path, ',')) {
        char option[CL_MAX_NAME_LENGTH + 1];
        cl_code_name_normalise(comma + 1, strlen(comma + 1), option);
        if (strcmp(option, "order=gr-fec") == 0)
            *as_gr_fec = true;
        else if (strncmp(option, "z=", 2) != 0)
            break;
        else if (!cl_parse_count(option + 2, "the circulant size z", 1, CL_MAX_COLUMNS,
                                 circulant_size, error))
            return false;
    }
    return true;
}

static cl_matrix *read_matrix(const cl_code_name *name, const char *plain, bool *as_gr_fec,
                              codelink_error *error)
{
    char path[CL_MAX_NAME_LENGTH + 1];
    snprintf(path, sizeof path, "%s",
             strncmp(plain, "h=", 2) == 0 ? strchr(name->parameters, '=') + 1 : name->parameters);
    uint32_t circulant_size = 0;
    if (!split_options(path, &circulant_size, as_gr_fec, error))
        return NULL;
    cl_text *text = cl_code_name_text(name, path, error);
    cl_matrix *matrix = text ? cl_matrix_from_text(text, circulant_size, error) : NULL;
    cl_object_destroy(text);
    return matrix;
}

static cl_matrix *find_matrix(const cl_code_name *name, bool *as_gr_fec, codelink_error *error)
{
    char plain[CL_MAX_NAME_LENGTH + 1];
    cl_code_name_normalise(name->parameters, strlen(name->parameters), plain);
    for (size_t i = 0; i < CL_COUNT(STANDARDS); i++) {
        const size_t length = strlen(STANDARDS[i].prefix);
        // No built-in name has a dot, and most files do.
        if (strncmp(plain, STANDARDS[i].prefix, length) == 0 && !strchr(plain, '.') &&
            (plain[length] == '-' || !plain[length]))
            return STANDARDS[i].build(plain + length + (plain[length] == '-'), error);
    }
    return read_matrix(name, plain, as_gr_fec, error);
}

static bool place_bits(ldpc_code *code, codelink_error *error)
{
    const cl_matrix *matrix = code->matrix;
    const cl_ldpc_encoder *encoder = &code->encoder;
    const size_t columns = matrix->columns.count;
    if (!cl_placement_create(&code->whole, columns, &code->pool, error) ||
        !cl_placement_create(&code->shortened, columns, &code->pool, error))
        return false;
    cl_placement_set(&code->whole, matrix, encoder->message, encoder->k, encoder->k);
    code->placement = &code->whole;
    code->least_k = 1;
    for (size_t i = 0; i < encoder->k; i++) {
        if (matrix->unsent[encoder->message[i]])
            code->least_k = i + 1;
    }
    const cl_frame_size size = code->whole.size;
    if (!size.k)
        return CL_INVALID(error, "the matrix has rank %zu, its length, so it leaves no message",
                          columns);
    return size.n >= size.k ||
           CL_INVALID(error, "only %zu bits are sent for a message of %zu", size.n, size.k);
}

static bool set_up(ldpc_code *code, const codelink_code_settings *settings, codelink_error *error)
{
    const cl_simd *simd = cl_simd_select(error);
    if (!simd ||
        !cl_circulants_find(&code->form, code->matrix, !code->as_gr_fec, &code->pool, error) ||
        !cl_ldpc_encoder_create(&code->encoder, code->matrix, &code->form, code->as_gr_fec, simd,
                                &code->pool, error) ||
        !place_bits(code, error))
        return false;
    const cl_stopping stopping = {settings->iterations ? settings->iterations : DEFAULT_ITERATIONS,
                                  !settings->no_early_stop};
    if (code->algorithm == MIN_SUM)
        return cl_min_sum_create(&code->min_sum, code->matrix, &code->form, code->whole.size,
                                 stopping, simd, &code->pool, error);
    return cl_sum_product_create(&code->sum_product, code->matrix,
                                 code->algorithm == FLOODING_SUM_PRODUCT, stopping, simd,
                                 &code->pool, error);
}

static void destroy(void *object)
{
    ldpc_code *code = object;
    cl_object_destroy(code->matrix);
    cl_object_destroy(code);
}

static void *create(const cl_code_name *name, const codelink_code_settings *settings,
                    cl_frame_size *size, codelink_error *error)
{
    ldpc_code *code = cl_object_create(sizeof *code, error);
    if (!code)
        return NULL;
    code->algorithm = cl_algorithm_index(ALGORITHMS, settings->algorithm);
    code->matrix = find_matrix(name, &code->as_gr_fec, error);
    if (code->matrix && set_up(code, settings, error)) {
        *size = code->whole.size;
        return code;
    }
    destroy(code);
    return NULL;
}

static bool resize(void *object, cl_frame_size *size, codelink_error *error)
{
    ldpc_code *code = object;
    const cl_frame_size whole = code->whole.size;
    const size_t parity = whole.n - whole.k;
    if (size->k ? size->k < code->least_k : size->n < code->least_k + parity)
        return CL_INVALID(error,
                          "%zu %s are too few for a word of this code: the shortest has %zu bits, "
                          "and %zu coded",
                          size->k + size->n, size->k ? "bits" : "coded bits", code->least_k,
                          code->least_k + parity);
    const size_t k = size->k ? size->k : size->n - parity;
    if (k != whole.k && k != code->shortened.size.k)
        cl_placement_set(&code->shortened, code->matrix, code->encoder.message, whole.k, k);
    code->placement = k == whole.k ? &code->whole : &code->shortened;
    *size = code->placement->size;
    return true;
}

static void encode(void *object, const uint8_t *bits, size_t words, uint8_t *coded)
{
    const ldpc_code *code = object;
    cl_ldpc_encode(&code->encoder, code->placement, bits, words, coded);
}

static void decode(void *object, const cl_received *received, const codelink_decoded *out)
{
    ldpc_code *code = object;
    if (code->algorithm == MIN_SUM)
        cl_min_sum_decode(&code->min_sum, code->placement, received->soft, received->words, out);
    else
        cl_sum_product_decode(&code->sum_product, code->placement, received, out);
}

static bool positions(const void *object, int64_t *places)
{
    const ldpc_code *code = object;
    for (size_t i = 0; i < code->placement->size.k; i++)
        places[i] = code->placement->places[code->encoder.message[i]];
    return true;
}

const cl_family cl_ldpc_family = {
    .noun = "an LDPC code",
    .algorithms = ALGORITHMS,
    .iterates = true,
    .create = create,
    .destroy = destroy,
    .resize = resize,
    .encode = encode,
    .decode = decode,
    .positions = positions,
};
