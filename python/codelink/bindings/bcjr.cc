// SPDX-License-Identifier: GPL-3.0-or-later
// The core's BCJR decoder on flat arrays. bcjr.py checks shapes, and is the public face.
#include "arrays.h"

#include <codelink/bcjr.h>
#include <pybind11/stl.h>

namespace
{

using soft_decoder = guarded<codelink_bcjr>;

// Calls `fill(decoder, out, capacity)` until it gives nothing. Returns the bits' and the code bits'
// values.
template <typename Fill>
py::tuple collect_soft(soft_decoder &self, size_t frames, bool coded_output, Fill fill)
{
    std::vector<float> bits;
    std::vector<float> coded;
    self.use([&](codelink_bcjr *decoder) {
        const size_t k = codelink_bcjr_k(decoder);
        const size_t n = coded_output ? codelink_bcjr_n(decoder) : 0;
        size_t held = 0;
        for (size_t room = frames + 1, produced = room; produced == room; held += produced) {
            room = held ? 4096 : room;
            bits.resize((held + room) * k);
            coded.resize((held + room) * n);
            produced = fill(
                decoder, codelink_bcjr_out{&bits[held * k], n ? &coded[held * n] : nullptr}, room);
        }
        bits.resize(held * k);
        coded.resize(held * n);
    });
    return py::make_tuple(to_array(std::move(bits)), to_array(std::move(coded)));
}

py::tuple process_soft(soft_decoder &self, const flat<float> &soft,
                       const std::optional<flat<float>> &priors, bool coded_output)
{
    const size_t k = self.use(codelink_bcjr_k);
    const size_t n = self.use(codelink_bcjr_n);
    const size_t frames = soft.size() / n;
    size_t consumed = 0;
    return collect_soft(self, frames, coded_output,
                        [&](codelink_bcjr *decoder, codelink_bcjr_out out, size_t room) {
                            const codelink_progress done = codelink_bcjr_process(
                                decoder, soft.data() + consumed * n,
                                priors ? priors->data() + consumed * k : nullptr, frames - consumed,
                                out, room);
                            consumed += done.consumed;
                            return done.produced;
                        });
}

} // namespace

void bind_bcjr(py::module_ &module)
{
    py::class_<soft_decoder>(module, "Bcjr")
        .def(py::init([](const std::string &name, size_t frame_bits, const std::string &mode,
                         const std::string &algorithm, bool extrinsic, bool coded_output) {
            const codelink_bcjr_settings settings{frame_bits, c_text(mode), c_text(algorithm),
                                                  extrinsic, coded_output};
            return std::make_unique<soft_decoder>(owned<codelink_bcjr>(
                checked(codelink_bcjr_create, c_text(name), &settings), codelink_bcjr_destroy));
        }))
        .def("k", [](soft_decoder &self) { return self.use(codelink_bcjr_k); })
        .def("n", [](soft_decoder &self) { return self.use(codelink_bcjr_n); })
        .def("process", process_soft)
        .def("flush", [](soft_decoder &self, bool coded_output) {
            return collect_soft(self, 0, coded_output, codelink_bcjr_flush);
        });
}
