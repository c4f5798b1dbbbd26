// SPDX-License-Identifier: GPL-3.0-or-later
#include <codelink/base.h>

const char *codelink_version(void)
{
    return CODELINK_VERSION;
}
