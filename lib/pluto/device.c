// SPDX-License-Identifier: GPL-3.0-or-later
#include "device.h"

#include "base/error.h"
#include "base/numbers.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#define STATUS_REGISTER 0x80000088U

#define BUFFER_SECONDS 0.016
enum {
    OVERFLOW_BIT = 4,
    UNDERFLOW_BIT = 1,
    RX_KERNEL_BUFFERS = 16,
    // Long enough for a calibration. Users hear of a silent device sooner, from the heartbeat.
    TIMEOUT_MILLISECONDS = 3000,
};

double cl_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool cl_device_check(cl_device *device, long result, const char *what, codelink_error *error)
{
    device->heartbeat = cl_seconds();
    if (device->context->broken)
        result = -EPIPE;
    if (result >= 0)
        return true;
    if (result == -EINVAL || result == -ERANGE)
        return CL_INVALID(error, "the Pluto at %.200s refuses to %s", device->uri, what);
    if (result != -EBUSY)
        device->context->broken = true;
    char reason[100];
    iio_strerror((int)-result, reason, sizeof reason);
    // libiio gives EPIPE for a timeout as well as for a closed connection.
    cl_report(error, CODELINK_ERROR_DEVICE, "cannot %s on the Pluto at %.200s: %s", what,
              device->uri,
              result == -EPIPE   ? "it has gone, or does not answer"
              : result == -EBUSY ? "another program is using it"
                                 : reason);
    return false;
}

static bool find_parts(cl_device *device)
{
    const struct iio_context *iio = device->context->iio;
    device->phy = iio_context_find_device(iio, "ad9361-phy");
    device->dac = iio_context_find_device(iio, "cf-ad9361-dds-core-lpc");
    device->stream =
        device->transmits ? device->dac : iio_context_find_device(iio, "cf-ad9361-lpc");
    if (!device->phy || !device->dac || !device->stream)
        return false;
    device->tx_path = iio_device_find_channel(device->phy, "voltage0", true);
    device->tx_oscillator = iio_device_find_channel(device->phy, "altvoltage1", true);
    device->path = iio_device_find_channel(device->phy, "voltage0", device->transmits);
    device->oscillator = iio_device_find_channel(
        device->phy, device->transmits ? "altvoltage1" : "altvoltage0", true);
    device->rails[0] = iio_device_find_channel(device->stream, "voltage0", device->transmits);
    device->rails[1] = iio_device_find_channel(device->stream, "voltage1", device->transmits);
    return device->tx_path && device->tx_oscillator && device->path && device->oscillator &&
           device->rails[0] && device->rails[1];
}

bool cl_device_connect(cl_device *device, codelink_error *error)
{
    device->context = cl_context_acquire(device->uri);
    if (!device->context) {
        char reason[100];
        iio_strerror(errno, reason, sizeof reason);
        cl_report(error, CODELINK_ERROR_DEVICE, "there is no Pluto at %.200s: %s", device->uri,
                  reason);
        return false;
    }
    if (!find_parts(device))
        return CL_INVALID(error, "the device at %.200s is not a Pluto: it has no AD9361",
                          device->uri);
    return cl_device_check(device,
                           iio_context_set_timeout(device->context->iio, TIMEOUT_MILLISECONDS),
                           "set the timeout", error);
}

void cl_device_disconnect(cl_device *device)
{
    // Closing would otherwise wait for a reply that may never come.
    if (device->buffer)
        iio_buffer_cancel(device->buffer);
    cl_device_close_stream(device);
    if (device->context)
        cl_context_release(device->context);
    device->context = NULL;
}

static uint32_t gap_bit(const cl_device *device)
{
    return device->transmits ? UNDERFLOW_BIT : OVERFLOW_BIT;
}

static bool clear_gap(cl_device *device, codelink_error *error)
{
    return cl_device_check(device,
                           iio_device_reg_write(device->stream, STATUS_REGISTER, gap_bit(device)),
                           "clear the status", error);
}

bool cl_device_open_stream(cl_device *device, double sample_rate, codelink_error *error)
{
    device->buffer_samples =
        cl_min(cl_round_up((size_t)(sample_rate * BUFFER_SECONDS), 256), CL_MAX_BUFFER_SAMPLES);
    iio_channel_enable(device->rails[0]);
    iio_channel_enable(device->rails[1]);
    const unsigned buffers = device->transmits ? CL_TX_KERNEL_BUFFERS : RX_KERNEL_BUFFERS;
    if (!cl_device_check(device, iio_device_set_kernel_buffers_count(device->stream, buffers),
                         "set the number of buffers", error))
        return false;
    device->buffer = iio_device_create_buffer(device->stream, device->buffer_samples, false);
    return cl_device_check(device,
                           device->buffer ? 0
                           : errno        ? -errno
                                          : -EIO,
                           "open a buffer", error) &&
           clear_gap(device, error);
}

void cl_device_close_stream(cl_device *device)
{
    if (device->buffer)
        iio_buffer_destroy(device->buffer);
    device->buffer = NULL;
}

int16_t *cl_device_samples(const cl_device *device)
{
    return iio_buffer_start(device->buffer);
}

bool cl_device_transfer(cl_device *device, size_t *count, bool *gap, codelink_error *error)
{
    const ssize_t bytes =
        device->transmits ? iio_buffer_push(device->buffer) : iio_buffer_refill(device->buffer);
    uint32_t status = 0;
    if (!cl_device_check(device, bytes, device->transmits ? "send samples" : "get samples",
                         error) ||
        !cl_device_check(device, iio_device_reg_read(device->stream, STATUS_REGISTER, &status),
                         "read the status", error))
        return false;
    // A refill may be short. It may also carry more channels, if another reader has enabled them.
    if (iio_buffer_step(device->buffer) != 2 * sizeof(int16_t))
        return cl_device_check(device, -EBUSY, "get samples", error);
    *count = (size_t)bytes / (2 * sizeof(int16_t));
    *gap = status & gap_bit(device);
    return !*gap || clear_gap(device, error);
}

// Early firmware has none.
static bool has_power_switch(const cl_device *device)
{
    return iio_channel_find_attr(device->tx_oscillator, "powerdown");
}

bool cl_device_is_transmitter_off(cl_device *device, bool *off, codelink_error *error)
{
    *off = false;
    return !has_power_switch(device) ||
           cl_device_check(device,
                           iio_channel_attr_read_bool(device->tx_oscillator, "powerdown", off),
                           "read a setting", error);
}

bool cl_device_power_transmitter(cl_device *device, bool on, codelink_error *error)
{
    return !has_power_switch(device) ||
           cl_device_check(device,
                           iio_channel_attr_write_bool(device->tx_oscillator, "powerdown", !on),
                           "switch the transmit oscillator", error);
}

bool cl_device_attenuate(cl_device *device, double attenuation_db, codelink_error *error)
{
    return cl_device_check(
        device, iio_channel_attr_write_double(device->tx_path, "hardwaregain", -attenuation_db),
        "set the attenuation", error);
}

// When its buffer closes, the DAC goes back to its tone generator, so the tones are zeroed too.
bool cl_device_silence(cl_device *device, codelink_error *error)
{
    if (!cl_device_attenuate(device, CL_GREATEST_ATTENUATION_DB, error))
        return false;
    for (unsigned i = 0; i < iio_device_get_channels_count(device->dac); i++) {
        const struct iio_channel *tone = iio_device_get_channel(device->dac, i);
        if (iio_channel_get_type(tone) == IIO_ALTVOLTAGE &&
            !cl_device_check(device, iio_channel_attr_write_double(tone, "scale", 0),
                             "zero the tones", error))
            return false;
    }
    return cl_device_power_transmitter(device, false, error);
}
