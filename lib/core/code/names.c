// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/names.h"

#include "base/error.h"
#include "base/numbers.h"
#include "trellis/puncturing.h"

#include <stdio.h>
#include <string.h>

static const struct {
    const char *form;
    const cl_family *family;
    cl_trellis *(*build_trellis)(const char *parameters, codelink_error *error);
    bool takes_path;
    codelink_code_listing listing;
} FORMS[] = {
    {"none", &cl_trellis_family, cl_trellis_uncoded, false, {"none", "uncoded"}},
    {"conv",
     &cl_trellis_family,
     cl_trellis_convolutional,
     false,
     {"conv:171,133", "convolutional, in octal (~133 inverts) or as G(D): conv:[1,D,1,0;0,1,D,1]"}},
    {"rsc",
     &cl_trellis_family,
     cl_trellis_recursive,
     false,
     {"rsc:13,15", "recursive systematic, feedback first"}},
    {"fsm",
     &cl_trellis_family,
     cl_trellis_from_fsm,
     true,
     {"fsm:FILE", "any finite-state encoder, in gr-trellis's file format"}},
};

static const struct {
    codelink_code_listing listing;
    const char *definition;
    const char *punctured_definition; // where the standard changes the code to puncture it
} PRESETS[] = {
    {{"ccsds", "conv:171,~133; punctured (ccsds@3/4), it is not inverted"},
     "conv:171,~133",
     "conv:171,133"},
    {{"ccsds-uninverted", "conv:171,133, also the code of DVB-S"}, "conv:171,133", NULL},
    {{"nasa-dsn", "conv:~133,171"}, "conv:~133,171", NULL},
    {{"nasa-dsn-uninverted", "conv:133,171"}, "conv:133,171", NULL},
    {{"wifi", "conv:133,171, of IEEE 802.11"}, "conv:133,171", NULL},
    {{"lte", "conv:133,171,165; LTE sends it tail-biting"}, "conv:133,171,165", NULL},
};

bool codelink_code_list(size_t index, codelink_code_listing *listing)
{
    if (index < CL_COUNT(FORMS))
        *listing = FORMS[index].listing;
    else if (index - CL_COUNT(FORMS) < CL_COUNT(PRESETS))
        *listing = PRESETS[index - CL_COUNT(FORMS)].listing;
    else
        return false;
    return true;
}

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

// Drops blanks and lowers case. A blank between digits stays, so "17 1" cannot pass for 171.
static void normalise(const char *text, size_t length, char *out)
{
    char last = 0;
    for (size_t i = 0; i < length; i++) {
        if (text[i] == ' ' || text[i] == '\t')
            continue;
        if (is_digit(last) && is_digit(text[i]) && text[i - 1] != last)
            *out++ = ' ';
        last = *out++ = (char)(text[i] >= 'A' && text[i] <= 'Z' ? text[i] - 'A' + 'a' : text[i]);
    }
    *out = 0;
}

static bool parse_form(const char *text, size_t length, cl_code_name *name, codelink_error *error)
{
    const size_t form_length = cl_min(strcspn(text, ":"), length);
    normalise(text, form_length, name->parameters);
    for (size_t i = 0; i < CL_COUNT(FORMS); i++) {
        if (strcmp(name->parameters, FORMS[i].form) != 0)
            continue;
        name->family = FORMS[i].family;
        name->build_trellis = FORMS[i].build_trellis;
        const size_t start = cl_min(form_length + 1, length);
        if (!FORMS[i].takes_path)
            normalise(text + start, length - start, name->parameters);
        else if (start < length)
            snprintf(name->parameters, sizeof name->parameters, "%.*s", (int)(length - start),
                     text + start);
        else
            return CL_INVALID(error, "a file must follow, as in %s", FORMS[i].listing.name);
        return true;
    }
    return CL_INVALID(error,
                      "'%.*s' is not a code; try ccsds, conv:171,133, rsc:13,15 or fsm:FILE, or "
                      "list them with 'codelink codes'",
                      (int)cl_min(length, 60), text);
}

bool cl_code_name_parse(const char *text, cl_code_name *name, codelink_error *error)
{
    if (!text)
        return CL_INVALID(error, "the code has no name");
    size_t length = strlen(text);
    if (length > CL_MAX_NAME_LENGTH)
        return CL_INVALID(error, "a code name may have at most %d characters", CL_MAX_NAME_LENGTH);

    // A path may hold an @ too, so only a last part that looks like a pattern is one.
    name->puncturing[0] = 0;
    const char *at = strrchr(text, '@');
    if (at && !at[1 + strspn(at + 1, "0123456789/, ")]) {
        normalise(at + 1, strlen(at + 1), name->puncturing);
        if (!name->puncturing[0])
            return CL_INVALID(error, "a rate or masks must follow the @, as in @3/4 or @11,10");
        length = (size_t)(at - text);
    }

    normalise(text, length, name->parameters);
    const bool punctured = name->puncturing[0] && strcmp(name->puncturing, "1/2") != 0;
    for (size_t i = 0; i < CL_COUNT(PRESETS); i++) {
        if (strcmp(name->parameters, PRESETS[i].listing.name) == 0) {
            text = punctured && PRESETS[i].punctured_definition ? PRESETS[i].punctured_definition
                                                                : PRESETS[i].definition;
            length = strlen(text);
        }
    }
    return parse_form(text, length, name, error);
}

cl_trellis *cl_code_name_trellis(const cl_code_name *name, codelink_error *error)
{
    cl_trellis *trellis = name->build_trellis(name->parameters, error);
    if (trellis && name->puncturing[0] && !cl_trellis_puncture(trellis, name->puncturing, error)) {
        cl_object_destroy(trellis);
        return NULL;
    }
    return trellis;
}

cl_trellis *cl_trellis_named(const char *text, codelink_error *error)
{
    cl_code_name name;
    return cl_code_name_parse(text, &name, error) ? cl_code_name_trellis(&name, error) : NULL;
}
