// SPDX-License-Identifier: GPL-3.0-or-later
// The emulator's signal path. One thread uses an object at a time.
#include "bindings.h"
#include "core.h"

#include <codelink/air.h>

namespace py = pybind11;

namespace
{

struct air {
    gr::codelink::owned<codelink_air> object;
};

py::bytes carry(air &self, const py::bytes &sent)
{
    const std::string in = sent;
    const size_t count = in.size() / (2 * sizeof(int16_t));
    // Room for the fastest clock that is heard.
    std::vector<int16_t> out(2 * (count + count / 16 + 64));
    codelink_progress done{};
    {
        const py::gil_scoped_release released;
        done = codelink_air_process(self.object.get(), reinterpret_cast<const int16_t *>(in.data()),
                                    count, out.data(), out.size() / 2);
    }
    return {reinterpret_cast<const char *>(out.data()), done.produced * 2 * sizeof(int16_t)};
}

} // namespace

void bind_air(py::module_ &module)
{
    using gr::codelink::checked;
    using py::arg;
    py::class_<codelink_air_settings>(module, "AirSettings")
        .def(py::init<double, double, double, double, double, double, double, double, uint64_t>(),
             py::kw_only(), arg("sender_rate"), arg("receiver_rate"), arg("sender_frequency_hz"),
             arg("receiver_frequency_hz"), arg("sent_dbm"), arg("tone"), arg("gain_db"),
             arg("noise_dbm_per_hz"), arg("seed"));
    py::class_<air>(module, "Air")
        .def(py::init([](const codelink_air_settings &settings) {
            return air{{checked(codelink_air_create, &settings), codelink_air_destroy}};
        }))
        .def("set",
             [](air &self, const codelink_air_settings &settings) {
                 checked(codelink_air_set, self.object.get(), &settings);
             })
        .def("carries", [](air &self) { return codelink_air_carries(self.object.get()); })
        .def("best_gain_db", [](air &self) { return codelink_air_best_gain_db(self.object.get()); })
        .def("carry", carry);
}
