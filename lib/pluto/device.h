// SPDX-License-Identifier: GPL-3.0-or-later
// A connection to a Pluto. Every function here may block, and only the worker calls them. One
// that fails with CODELINK_ERROR_DEVICE leaves the connection unusable: a late reply would be taken
// for the next one.
#ifndef CL_DEVICE_H
#define CL_DEVICE_H

#include "context.h"

#include <codelink/pluto.h>

typedef struct {
    const char *uri;
    bool transmits;
    _Atomic double heartbeat; // when a call last returned, in seconds

    cl_context *context;
    struct iio_device *phy, *stream, *dac;
    struct iio_channel *path, *oscillator; // of this direction
    struct iio_channel *tx_path, *tx_oscillator;
    struct iio_channel *rails[2];
    struct iio_buffer *buffer;
    size_t buffer_samples;
} cl_device;

double cl_seconds(void);

// Notes the heartbeat, and turns libiio's negative result into an error about `what`.
bool cl_device_check(cl_device *device, long result, const char *what, codelink_error *error);

bool cl_device_connect(cl_device *device, codelink_error *error);
void cl_device_disconnect(cl_device *device);

enum { CL_MAX_BUFFER_SAMPLES = 1 << 18, CL_TX_KERNEL_BUFFERS = 8 };

bool cl_device_open_stream(cl_device *device, double sample_rate, codelink_error *error);
void cl_device_close_stream(cl_device *device);

// The buffer's I and Q pairs; ask again after each transfer.
int16_t *cl_device_samples(const cl_device *device);

// Refills or pushes the buffer. `*count` is how many samples that was, and `*gap` whether the
// device has overflowed or underflowed since the last transfer.
bool cl_device_transfer(cl_device *device, size_t *count, bool *gap, codelink_error *error);

bool cl_device_is_transmitter_off(cl_device *device, bool *off, codelink_error *error);
bool cl_device_power_transmitter(cl_device *device, bool on, codelink_error *error);
bool cl_device_attenuate(cl_device *device, double attenuation_db, codelink_error *error);
bool cl_device_silence(cl_device *device, codelink_error *error);

#define CL_GREATEST_ATTENUATION_DB 89.75

#endif
