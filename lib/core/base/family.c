// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/family.h"

#include "base/error.h"

#include <stdio.h>
#include <string.h>

size_t cl_name_index(const char *const *names, const char *name)
{
    size_t index = 0;
    while (name && names[index] && strcmp(names[index], name) != 0)
        index++;
    return index;
}

bool cl_check_algorithm(const char *const *algorithms, const char *name, const char *noun,
                        codelink_error *error)
{
    if (algorithms[cl_name_index(algorithms, name)])
        return true;
    char list[200] = "";
    for (size_t i = 0; algorithms[i]; i++) {
        const char *joint = algorithms[i + 1] ? ", " : " or ";
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", i ? joint : "",
                 algorithms[i]);
    }
    return CL_INVALID(error, "the algorithm of %s is %s, not '%.40s'", noun, list, name);
}

bool cl_check_settings_apply(const cl_family *family, const codelink_code_settings *settings,
                             codelink_error *error)
{
    if (!family->has_modes && settings->mode && strcmp(settings->mode, "terminated") != 0)
        return CL_INVALID(error, "the mode '%.40s' is for trellis codes, not for %s",
                          settings->mode, family->noun);
    return family->iterates || !settings->iterations ||
           CL_INVALID(error, "the decoder of %s does not iterate", family->noun);
}
