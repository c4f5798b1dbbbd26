// SPDX-License-Identifier: GPL-3.0-or-later
#include "settings.h"

#include "base/error.h"
#include "base/numbers.h"

#include <ad9361.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define CRYSTAL_HZ 40e6
#define LEAST_RATE 65105
#define LEAST_CONVERTER_RATE 520834 // below it, the FPGA divides by 8
#define MOST_RATE 61.44e6
enum { FPGA_DIVIDER = 8 };

codelink_pluto_settings codelink_pluto_defaults(void)
{
    return (codelink_pluto_settings){.sample_rate = 2e6,
                                     .side_tuning = 0.25,
                                     .trim_ppm = NAN,
                                     .gain_mode = "manual",
                                     .gain_db = 50,
                                     .attenuation_db = 50};
}

static bool check_gain_mode(const codelink_pluto_settings *settings, codelink_error *error)
{
    static const char *const MODES[] = {"manual", "slow_attack", "fast_attack", "hybrid"};
    for (size_t i = 0; i < CL_COUNT(MODES); i++) {
        if (strncmp(settings->gain_mode, MODES[i], sizeof settings->gain_mode) == 0)
            return true;
    }
    return CL_INVALID(error,
                      "the gain mode is manual, slow_attack, fast_attack or hybrid, not '%.16s'",
                      settings->gain_mode);
}

bool cl_check_settings(const codelink_pluto_settings *settings, codelink_error *error)
{
    return cl_check_range(settings->frequency_hz, 46e6, 6e9, "the frequency in Hz", error) &&
           cl_check_range(settings->sample_rate, LEAST_RATE, MOST_RATE, "the sample rate", error) &&
           (settings->bandwidth_hz == 0 ||
            cl_check_range(settings->bandwidth_hz, 200e3, 56e6, "the bandwidth in Hz", error)) &&
           cl_check_range(settings->side_tuning, -0.4, 0.4, "the side tuning", error) &&
           (isnan(settings->trim_ppm) ||
            cl_check_range(settings->trim_ppm, -200, 200, "the trim in ppm", error)) &&
           check_gain_mode(settings, error) &&
           cl_check_range(settings->gain_db, -10, 73, "the gain in dB", error) &&
           cl_check_range(settings->attenuation_db, 0, CL_GREATEST_ATTENUATION_DB,
                          "the attenuation in dB", error);
}

typedef struct {
    double least, most;
} range;

// From "[least step most]". Firmware that gives no range is left to refuse a value itself.
static bool read_range(cl_device *device, const struct iio_channel *channel, const char *attribute,
                       range *allowed, codelink_error *error)
{
    char text[128] = "";
    *allowed = (range){-INFINITY, INFINITY};
    const ssize_t length = channel
                               ? iio_channel_attr_read(channel, attribute, text, sizeof text)
                               : iio_device_attr_read(device->phy, attribute, text, sizeof text);
    if (length == -ENOENT || !cl_device_check(device, length, "read a range", error))
        return length == -ENOENT;
    if (text[0] == '[') {
        char *rest = NULL;
        allowed->least = strtod(text + 1, &rest);
        strtod(rest, &rest);
        allowed->most = strtod(rest, NULL);
    }
    return true;
}

static bool write_trim(cl_device *device, double trim_ppm, codelink_error *error)
{
    range hz;
    return read_range(device, NULL, "xo_correction_available", &hz, error) &&
           cl_check_range(trim_ppm, 1e6 * (hz.least / CRYSTAL_HZ - 1),
                          1e6 * (hz.most / CRYSTAL_HZ - 1), "on this Pluto, the trim in ppm",
                          error) &&
           cl_device_check(
               device,
               iio_device_attr_write_longlong(device->phy, "xo_correction",
                                              llround(CRYSTAL_HZ * (1 + trim_ppm * 1e-6))),
               "set the trim", error);
}

static bool read_whole(cl_device *device, const struct iio_channel *channel, const char *attribute,
                       double *value, codelink_error *error)
{
    long long whole = 0;
    const int result = channel ? iio_channel_attr_read_longlong(channel, attribute, &whole)
                               : iio_device_attr_read_longlong(device->phy, attribute, &whole);
    *value = (double)whole;
    return cl_device_check(device, result, "read a setting", error);
}

static bool write_rate(cl_device *device, double rate, codelink_error *error)
{
    const double divider = rate < LEAST_CONVERTER_RATE ? FPGA_DIVIDER : 1;
    const double wanted = round(rate * divider);
    double converter = 0;
    // The other direction shares the converter, and setting it afresh would interrupt that.
    if (!read_whole(device, device->path, "sampling_frequency", &converter, error))
        return false;
    if (fabs(converter - wanted) > 2 &&
        !(cl_device_check(device, ad9361_set_bb_rate(device->phy, (unsigned long)wanted),
                          "set the sample rate", error) &&
          read_whole(device, device->path, "sampling_frequency", &converter, error)))
        return false;
    double stream = 0;
    return read_whole(device, device->rails[0], "sampling_frequency", &stream, error) &&
           (fabs(stream - converter / divider) <= 2 ||
            cl_device_check(device,
                            iio_channel_attr_write_longlong(device->rails[0], "sampling_frequency",
                                                            (long long)(converter / divider)),
                            "set the FPGA's divider", error));
}

static bool write_bandwidth(cl_device *device, const codelink_pluto_settings *settings,
                            codelink_error *error)
{
    range allowed;
    if (!read_range(device, device->path, "rf_bandwidth_available", &allowed, error))
        return false;
    const double hz = settings->bandwidth_hz != 0 ? settings->bandwidth_hz
                                                  : cl_clamp(fmax(settings->sample_rate, 200e3),
                                                             allowed.least, allowed.most);
    return cl_check_range(hz, allowed.least, allowed.most, "on this Pluto, the bandwidth in Hz",
                          error) &&
           cl_device_check(
               device, iio_channel_attr_write_longlong(device->path, "rf_bandwidth", llround(hz)),
               "set the bandwidth", error);
}

static double side_hz(const codelink_pluto_settings *settings)
{
    return settings->side_tuning * settings->sample_rate;
}

static bool write_frequency(cl_device *device, const codelink_pluto_settings *settings,
                            codelink_error *error)
{
    const double side = side_hz(settings);
    range allowed;
    return read_range(device, device->oscillator, "frequency_available", &allowed, error) &&
           cl_check_range(settings->frequency_hz, allowed.least + side, allowed.most + side,
                          "on this Pluto, the frequency in Hz", error) &&
           cl_device_check(device,
                           iio_channel_attr_write_longlong(device->oscillator, "frequency",
                                                           llround(settings->frequency_hz - side)),
                           "set the frequency", error);
}

static bool write_gain(cl_device *device, const codelink_pluto_settings *settings,
                       codelink_error *error)
{
    if (!cl_device_check(
            device, iio_channel_attr_write(device->path, "gain_control_mode", settings->gain_mode),
            "set the gain mode", error))
        return false;
    range allowed;
    return strcmp(settings->gain_mode, "manual") != 0 ||
           (read_range(device, device->path, "hardwaregain_available", &allowed, error) &&
            cl_check_range(settings->gain_db, allowed.least, allowed.most,
                           "at this frequency, the gain in dB", error) &&
            cl_device_check(
                device,
                iio_channel_attr_write_double(device->path, "hardwaregain", settings->gain_db),
                "set the gain", error));
}

bool cl_write_settings(cl_device *device, const codelink_pluto_settings *settings,
                       const codelink_pluto_settings *old, codelink_error *error)
{
#define CHANGED(field) (settings->field != old->field)
    const bool trim = !isnan(settings->trim_ppm) && CHANGED(trim_ppm);
    const bool rate = CHANGED(sample_rate);
    const bool bandwidth = rate || CHANGED(bandwidth_hz);
    const bool frequency = trim || rate || CHANGED(frequency_hz) || CHANGED(side_tuning);
    // The gain's range depends on the frequency.
    const bool gain =
        frequency || CHANGED(gain_db) || strcmp(settings->gain_mode, old->gain_mode) != 0;
    const bool quiet = settings->transmitter_off && CHANGED(transmitter_off);
#undef CHANGED
    // The chip calibrates its transmitter on these changes, and some firmware fails them while the
    // transmit oscillator is off. It is therefore switched on for the while, with nothing to send.
    bool wake = false;
    if ((trim || bandwidth || (frequency && device->transmits)) &&
        !cl_device_is_transmitter_off(device, &wake, error))
        return false;
    if (wake &&
        !(cl_device_silence(device, error) && cl_device_power_transmitter(device, true, error)))
        return false;
    const bool written = (!trim || write_trim(device, settings->trim_ppm, error)) &&
                         (!rate || write_rate(device, settings->sample_rate, error)) &&
                         (!bandwidth || write_bandwidth(device, settings, error)) &&
                         (!frequency || write_frequency(device, settings, error)) &&
                         (device->transmits || !gain || write_gain(device, settings, error));
    if (!written && error->status == CODELINK_ERROR_DEVICE)
        return false;
    const bool off = wake || (written && quiet && !device->transmits);
    return (!off || cl_device_power_transmitter(device, false, error)) && written;
}

bool cl_read_settings(cl_device *device, codelink_pluto_settings *actual, codelink_error *error)
{
    double crystal = 0;
    double gain = 0;
    if (!read_whole(device, device->rails[0], "sampling_frequency", &actual->sample_rate, error) ||
        !read_whole(device, device->oscillator, "frequency", &actual->frequency_hz, error) ||
        !read_whole(device, device->path, "rf_bandwidth", &actual->bandwidth_hz, error) ||
        !read_whole(device, NULL, "xo_correction", &crystal, error) ||
        !cl_device_check(device, iio_channel_attr_read_double(device->path, "hardwaregain", &gain),
                         "read the gain", error))
        return false;
    actual->frequency_hz += side_hz(actual);
    actual->trim_ppm = 1e6 * (crystal - CRYSTAL_HZ) / CRYSTAL_HZ;
    if (device->transmits) {
        actual->attenuation_db = fabs(gain);
        return true;
    }
    actual->gain_db = gain;
    return cl_device_check(device,
                           iio_channel_attr_read(device->path, "gain_control_mode",
                                                 actual->gain_mode, sizeof actual->gain_mode),
                           "read the gain mode", error);
}
