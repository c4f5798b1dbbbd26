// SPDX-License-Identifier: GPL-3.0-or-later
// Packets as bursts of samples, under any code. docs/packets.md gives the frame format.
#ifndef CODELINK_PACKET_H
#define CODELINK_PACKET_H

#include <codelink/code.h>
#include <codelink/modem.h>

#define CODELINK_MAX_PACKET_BYTES 8192

// What both ends must agree on.
typedef struct {
    const char *code; // required
    codelink_code_settings code_settings;
    double samples_per_symbol; // required: 2 to 64, whole or not
    double rolloff;            // 0.2 to 1; the default is 0.35
} codelink_packet_settings;

typedef enum {
    CODELINK_DATA_PACKET = 0,
    CODELINK_TEST_PACKET, // its bytes follow from its sequence number
    CODELINK_END_PACKET,  // empty; ends a transfer, and does not use up its sequence number
} codelink_packet_kind;

typedef struct codelink_packet_transmitter codelink_packet_transmitter;

CODELINK_API codelink_packet_transmitter *
codelink_packet_transmitter_create(const codelink_packet_settings *settings, codelink_error *error);
CODELINK_API void codelink_packet_transmitter_destroy(codelink_packet_transmitter *transmitter);

// Makes the next packet, once the last has been read. `data` is read only for a data packet.
// Returns the length of its burst in samples, or 0 on failure.
CODELINK_API size_t codelink_packet_transmitter_load(codelink_packet_transmitter *transmitter,
                                                     codelink_packet_kind kind,
                                                     codelink_modulation modulation,
                                                     const uint8_t *data, size_t size,
                                                     codelink_error *error);

// Samples of unit power; 0 when the burst is over.
CODELINK_API size_t codelink_packet_transmitter_read(codelink_packet_transmitter *transmitter,
                                                     codelink_complex *samples, size_t capacity);

// Of the code on a packet of `size` bytes and its CRC: tails and padding are counted.
CODELINK_API double codelink_packet_transmitter_code_rate(codelink_packet_transmitter *transmitter,
                                                          size_t size);

typedef struct codelink_packet_receiver codelink_packet_receiver;

typedef struct {
    codelink_packet_settings link;
    double sample_rate; // Hz; required
    // How far the carrier may be off: by default one symbol rate, and never more than half of what
    // the sample rate exceeds that by.
    double max_offset_hz;
    // The sender starts after this receiver, so packets before the first one heard are lost.
    bool from_start;
} codelink_packet_receiver_settings;

// Its pointers are valid until the next call.
typedef struct {
    bool present; // a header was read; nothing else is set without one
    bool intact;  // the payload passed its CRC
    codelink_packet_kind kind;
    codelink_modulation modulation;
    uint32_t sequence; // 24 bits
    const uint8_t *data;
    size_t size;
    uint64_t position; // of the first symbol, in samples
    double snr_db;     // Es/N0
    double offset_hz;
    double clock_ppm;
    // The decoder's effort: of the coded bits, how many had the wrong sign. Known for intact
    // packets and test packets; otherwise both are 0.
    size_t coded_bits, corrected_bits;
    const codelink_complex *symbols; // of the payload, without pilots
    size_t symbol_count;
} codelink_packet;

typedef struct {
    bool locked; // a packet is coming in, or one ended within the last 50,000 symbols
    double snr_db, offset_hz, clock_ppm; // of recent packets; NaN before the first

    uint64_t packets;       // by sequence number, so the lost ones are included
    uint64_t packet_errors; // lost or damaged
    uint64_t packets_lost;
    uint64_t restarts;       // times that the sequence numbers went back
    uint64_t unknown_format; // headers of a later version

    // Of test packets only. A lost one counts as one of the last size, with half its bits wrong.
    uint64_t bits, bit_errors;
    double squared_errors, ber, ber_low, ber_high; // as in codelink_ber_counts
    uint64_t channel_bits, channel_errors;         // the sums of `coded_bits` and `corrected_bits`
} codelink_packet_counts;

CODELINK_API codelink_packet_receiver *
codelink_packet_receiver_create(const codelink_packet_receiver_settings *settings,
                                codelink_error *error);
CODELINK_API void codelink_packet_receiver_destroy(codelink_packet_receiver *receiver);

// Takes samples until a packet is complete, and returns how many. While `packet->present`, call
// again, with no samples if there are none. NaN and infinity count as zero.
CODELINK_API size_t codelink_packet_receiver_process(codelink_packet_receiver *receiver,
                                                     const codelink_complex *samples, size_t count,
                                                     codelink_packet *packet);

// At the end of a stream: pads a packet that was cut short with zeros, and then finds any behind
// its header. Call it while it returns true.
CODELINK_API bool codelink_packet_receiver_flush(codelink_packet_receiver *receiver,
                                                 codelink_packet *packet);

// Says that `count` test packets of `size` bytes were sent in all, so those not yet heard are lost.
// If one of the last three was heard, the silence after them does not end the lock.
CODELINK_API void codelink_packet_receiver_settle(codelink_packet_receiver *receiver,
                                                  uint64_t count, size_t size);

// Zeroes the counts.
CODELINK_API void codelink_packet_receiver_reset(codelink_packet_receiver *receiver);
CODELINK_API codelink_packet_counts
codelink_packet_receiver_get_counts(const codelink_packet_receiver *receiver);

#endif
