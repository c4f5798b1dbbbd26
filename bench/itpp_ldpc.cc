// SPDX-License-Identifier: GPL-3.0-or-later
#include "itpp_ldpc.h"

#include <itpp/comm/ldpc.h>

decoder itpp_ldpc(const workload &load, const std::string &alist, int iterations, bool early_stop)
{
    const itpp::LDPC_Parity matrix(alist, "alist");
    const auto peer = std::make_shared<itpp::LDPC_Code>(&matrix);
    peer->set_exit_conditions(iterations, early_stop, false);
    return [&load, peer](uint8_t *bits) {
        const itpp::LLR_calc_unit scale = peer->get_llrcalc();
        itpp::QLLRvec in(static_cast<int>(load.n));
        itpp::QLLRvec out;
        for (size_t frame = 0; frame < load.frames; frame++) {
            for (int i = 0; i < in.size(); i++)
                in[i] = scale.to_qllr(-load.soft[frame * load.n + i]);
            peer->bp_decode(in, out);
            for (int i = 0; i < static_cast<int>(load.k); i++)
                *bits++ = out[i] < 0;
        }
    };
}
