// SPDX-License-Identifier: GPL-3.0-or-later
// Prints Y in Mbit/s, for the benchmarks that are written in Python.
#include "harness.h"

#include <cstdio>

int main()
{
    return guarded([] { std::printf("%.1f\n", yardstick().mbps); });
}
