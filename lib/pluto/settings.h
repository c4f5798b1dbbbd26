// SPDX-License-Identifier: GPL-3.0-or-later
// Checks, writes and reads back a Pluto's settings.
#ifndef CL_PLUTO_SETTINGS_H
#define CL_PLUTO_SETTINGS_H

#include "device.h"

#include <math.h>

// Differs from any real settings.
#define CL_UNKNOWN_SETTINGS                                                                        \
    ((codelink_pluto_settings){NAN, NAN, NAN, NAN, NAN, "", NAN, false, NAN})

// Against what any Pluto can do; the device's own ranges are checked when they are written.
bool cl_check_settings(const codelink_pluto_settings *settings, codelink_error *error);

// Writes what differs from `old`. The attenuation is left alone.
bool cl_write_settings(cl_device *device, const codelink_pluto_settings *settings,
                       const codelink_pluto_settings *old, codelink_error *error);

// `actual` comes in as what was written, and what the device can tell is replaced.
bool cl_read_settings(cl_device *device, codelink_pluto_settings *actual, codelink_error *error);

#endif
