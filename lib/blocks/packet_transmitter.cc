// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet_settings.h"
#include "sample_block.h"
#include "status.h"

#include <gnuradio/codelink/packet.h>

#include <condition_variable>
#include <deque>

namespace gr::codelink
{
namespace
{

constexpr size_t SEND_QUEUE = 32;    // packets, beyond which send() waits
constexpr size_t PORT_QUEUE = 65536; // beyond which the port drops them
constexpr int END_PACKETS = 3;       // so that losing one does not leave a transfer open

void check_packet_size(size_t size)
{
    if (size > CODELINK_MAX_PACKET_BYTES)
        throw std::invalid_argument("a packet holds at most " +
                                    std::to_string(CODELINK_MAX_PACKET_BYTES) + " bytes, not " +
                                    std::to_string(size));
}

class packet_transmitter_impl : public packet_transmitter
{
public:
    packet_transmitter_impl(const codelink_packet_settings &settings, const std::string &modulation,
                            size_t test_bytes, uint64_t test_packets)
        : gr::sync_block("packet_transmitter", io_signature::make(0, 0, 0), sample_signature()),
          d_transmitter(checked(codelink_packet_transmitter_create, &settings),
                        codelink_packet_transmitter_destroy),
          d_modulation(modulation_named(modulation)), d_test_bytes(test_bytes),
          d_test_packets(test_packets)
    {
        check_packet_size(test_bytes);
        message_port_register_in(d_port);
        set_msg_handler(d_port, [this](const pmt::pmt_t &message) { accept(message); });
    }

    void set_modulation(const std::string &modulation) override
    {
        const std::lock_guard lock(d_core_mutex);
        d_modulation = modulation_named(modulation);
    }

    bool send(const std::vector<uint8_t> &data, double timeout) override
    {
        check_packet_size(data.size());
        if (!(timeout >= 0))
            throw std::invalid_argument("the timeout must be 0 seconds or more");
        std::unique_lock lock(d_core_mutex);
        // A longer one would overflow the clock.
        if (!d_room.wait_for(lock, std::chrono::duration<double>(std::min(timeout, 1e9)),
                             [this] { return d_queue.size() < SEND_QUEUE; }))
            return false;
        if (d_finishing)
            throw std::invalid_argument("the transfer has finished, so no packet can follow");
        d_queue.push_back(data);
        lock.unlock();
        _post(d_port, pmt::PMT_NIL); // wakes the block's thread
        return true;
    }

    double code_rate(size_t packet_bytes) override
    {
        const std::lock_guard lock(d_core_mutex);
        return codelink_packet_transmitter_code_rate(d_transmitter.get(), packet_bytes);
    }

    void finish() override { _post(d_port, pmt::PMT_EOF); }

    pmt::pmt_t status() override
    {
        const std::lock_guard lock(d_core_mutex);
        return make_dict({{"frames_sent", pmt::from_uint64(d_sent)},
                          {"frames_dropped", pmt::from_uint64(d_dropped)},
                          {"transmitter_done", pmt::from_bool(d_done)}});
    }

    int work(int noutput_items, gr_vector_const_void_star & /*input_items*/,
             gr_vector_void_star &output_items) override
    {
        auto *out = static_cast<codelink_complex *>(output_items[0]);
        const auto capacity = static_cast<size_t>(noutput_items);
        const std::lock_guard lock(d_core_mutex);
        size_t produced = 0;
        while (produced < capacity && (d_left || start_burst(produced))) {
            const size_t count = codelink_packet_transmitter_read(
                d_transmitter.get(), out + produced, capacity - produced);
            produced += count;
            d_left -= count;
            if (!d_left)
                add_item_tag(0, nitems_written(0) + produced - 1, pmt::mp("tx_eob"), pmt::PMT_T);
        }
        d_done = !produced && d_finishing;
        return d_done ? WORK_DONE : static_cast<int>(produced);
    }

private:
    void accept(const pmt::pmt_t &message)
    {
        const std::lock_guard lock(d_core_mutex);
        d_finishing = d_finishing || pmt::is_eof_object(message);
        if (pmt::is_null(message) || pmt::is_eof_object(message))
            return;
        try {
            if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message)))
                throw std::invalid_argument("it does not hold bytes");
            check_packet_size(pmt::length(pmt::cdr(message)));
            if (d_queue.size() >= PORT_QUEUE)
                throw std::invalid_argument("packets come faster than they can be sent");
            d_queue.push_back(pmt::u8vector_elements(pmt::cdr(message)));
        } catch (const std::invalid_argument &error) {
            d_dropped++;
            d_logger->error("dropped a PDU: {}", error.what());
        }
    }

    size_t load(codelink_packet_kind kind, const uint8_t *data, size_t size)
    {
        d_sent += kind != CODELINK_END_PACKET;
        return checked(codelink_packet_transmitter_load, d_transmitter.get(), kind, d_modulation,
                       data, size);
    }

    // False if there is nothing to send.
    bool start_burst(size_t offset)
    {
        d_finishing = d_finishing || (d_test_packets && d_tests_sent == d_test_packets);
        if (!d_queue.empty()) {
            const std::vector<uint8_t> data = std::move(d_queue.front());
            d_queue.pop_front();
            d_room.notify_all();
            d_left = load(CODELINK_DATA_PACKET, data.data(), data.size());
        } else if (d_finishing && d_ends_sent < END_PACKETS) {
            d_ends_sent++;
            d_left = load(CODELINK_END_PACKET, nullptr, 0);
        } else if (d_test_bytes && !d_finishing) {
            d_tests_sent++;
            d_left = load(CODELINK_TEST_PACKET, nullptr, d_test_bytes);
        } else {
            return false;
        }
        add_item_tag(0, nitems_written(0) + offset, pmt::mp("tx_sob"), pmt::PMT_T);
        add_item_tag(0, nitems_written(0) + offset, pmt::mp("packet_len"),
                     pmt::from_long(static_cast<long>(d_left)));
        return true;
    }

    owned<codelink_packet_transmitter> d_transmitter;
    codelink_modulation d_modulation;
    size_t d_test_bytes;
    uint64_t d_test_packets;
    pmt::pmt_t d_port = pmt::mp("packets");

    std::mutex d_core_mutex;
    std::condition_variable d_room;
    std::deque<std::vector<uint8_t>> d_queue;
    size_t d_left = 0; // samples of the present burst
    uint64_t d_sent = 0;
    uint64_t d_tests_sent = 0;
    uint64_t d_dropped = 0;
    int d_ends_sent = 0;
    bool d_finishing = false;
    bool d_done = false;
};

} // namespace

packet_transmitter::sptr packet_transmitter::make(const std::string &code,
                                                  const std::string &modulation,
                                                  double samples_per_symbol, double rolloff,
                                                  size_t frame_bits, const std::string &mode,
                                                  size_t test_bytes, uint64_t test_packets)
{
    return gnuradio::make_block_sptr<packet_transmitter_impl>(
        packet_settings(code, code_settings(frame_bits, mode, NO_DECODER, 0, true),
                        samples_per_symbol, rolloff),
        modulation, test_bytes, test_packets);
}

} // namespace gr::codelink
