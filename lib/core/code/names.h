// SPDX-License-Identifier: GPL-3.0-or-later
// Code names: FORM:PARAMETERS@PUNCTURING, or a preset that stands for the part before the @.
#ifndef CL_NAMES_H
#define CL_NAMES_H

#include "code/family.h"
#include "trellis/trellis.h"

enum { CL_MAX_NAME_LENGTH = 4095 };

struct cl_code_name {
    const cl_family *family;
    cl_trellis *(*build_trellis)(const char *parameters, codelink_error *error);
    // In lower case and without blanks, unless they are a path.
    char parameters[CL_MAX_NAME_LENGTH + 1];
    char puncturing[CL_MAX_NAME_LENGTH + 1];
};

bool cl_code_name_parse(const char *text, cl_code_name *name, codelink_error *error);

// The punctured trellis that a name stands for.
cl_trellis *cl_code_name_trellis(const cl_code_name *name, codelink_error *error);
cl_trellis *cl_trellis_named(const char *text, codelink_error *error);

#endif
