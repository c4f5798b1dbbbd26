# SPDX-License-Identifier: GPL-3.0-or-later
"""What is known of a code without running it: facts, text and diagrams."""
