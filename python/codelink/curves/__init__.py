# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves: simulating, measuring, storing and showing them."""
