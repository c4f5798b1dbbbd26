// SPDX-License-Identifier: GPL-3.0-or-later
// Code names: FORM:PARAMETERS@PUNCTURING, or a preset that stands for the part before the @.
#ifndef CL_NAMES_H
#define CL_NAMES_H

#include "base/text.h"
#include "code/family.h"
#include "trellis/trellis.h"

enum { CL_MAX_NAME_LENGTH = 4095 };

struct cl_code_name {
    const cl_family *family;
    const char *form;
    bool takes_path;
    bool no_files;
    cl_trellis *(*build_trellis)(const char *parameters, codelink_error *error);
    // In lower case and without blanks, unless they are a path.
    char parameters[CL_MAX_NAME_LENGTH + 1];
    char puncturing[CL_MAX_NAME_LENGTH + 1];
};

bool cl_code_name_parse(const char *text, cl_code_name *name, codelink_error *error);

// Lowers case and drops blanks, as is done to parameters that cannot be a path.
void cl_code_name_normalise(const char *text, size_t length, char *out);

// Rows of bits as typed in the name, or else the file at that path, if the name may open files.
cl_text *cl_code_name_text(const cl_code_name *name, const char *rows_or_path,
                           codelink_error *error);

// All of `text` as a whole number in this range. `what` names it in the error.
bool cl_parse_count(const char *text, const char *what, uint32_t least, uint32_t most,
                    uint32_t *value, codelink_error *error);

// The punctured trellis that a name stands for.
cl_trellis *cl_code_name_trellis(const cl_code_name *name, codelink_error *error);
cl_trellis *cl_trellis_named(const char *text, codelink_error *error);

#endif
