# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of an emulated unit, by the names of their files. A bad value raises ValueError."""

from typing import Any

from .description import ADC, DAC, PHY

CRYSTAL_HZ = 40_000_000
GAIN_MODES = ("manual", "fast_attack", "slow_attack", "hybrid")
STATUS_REGISTER = 0x80000088
FPGA_DIVIDER = 8

_SWITCH = (0, 1, 1)


class Chip:
    """An AD9363, as it is after power-up. Its crystal runs `crystal_ppm` fast."""

    def __init__(self, crystal_ppm: float) -> None:
        self.crystal_ppm = crystal_ppm
        self.values: dict[str, Any] = {
            "rate": 3_000_000, "xo_correction": CRYSTAL_HZ, "in_out_voltage_filter_fir_en": 0,
            "filter_fir_config": "",
            "out_altvoltage0_RX_LO_frequency": 2_400_000_000, "out_altvoltage0_RX_LO_powerdown": 0,
            "out_altvoltage1_TX_LO_frequency": 2_450_000_000, "out_altvoltage1_TX_LO_powerdown": 0,
            "in_voltage0_hardwaregain": 60.0, "in_voltage0_gain_control_mode": "slow_attack",
            "out_voltage0_hardwaregain": -10.0,
            "in_voltage0_rf_port_select": "A_BALANCED", "out_voltage0_rf_port_select": "A",
            "in_voltage_rf_bandwidth": 18_000_000, "out_voltage_rf_bandwidth": 18_000_000,
            **{f"in_voltage_{loop}_tracking_en": 1
               for loop in ("quadrature", "rf_dc_offset", "bb_dc_offset")},
        }
        for index, tone in enumerate(("I_F1", "I_F2", "Q_F1", "Q_F2")):
            name = f"out_altvoltage{index}_TX1_{tone}"
            self.values |= {f"{name}_frequency": 100_000, f"{name}_scale": 0.25, f"{name}_raw": 1}
        self.divided = {ADC: False, DAC: False}
        self.status = {ADC: 0, DAC: 0}
        self._register = {ADC: 0, DAC: 0}

    def true(self, nominal: float) -> float:
        """What a rate or a frequency really is, given the crystal and its trim."""
        return float(nominal * CRYSTAL_HZ * (1 + 1e-6 * self.crystal_ppm)
                     / self.values["xo_correction"])

    def stream_rate(self, device: str) -> float:
        return float(self.values["rate"] / (FPGA_DIVIDER if self.divided[device] else 1))

    def gain_range(self) -> tuple[int, int, int]:
        frequency = self.values["out_altvoltage0_RX_LO_frequency"]
        return (-1, 1, 73) if frequency < 1.3e9 else (-3, 1, 71)

    def _range(self, name: str) -> tuple[float, float, float]:
        """Least, step and most."""
        least_rate = 520_833 if self.values["in_out_voltage_filter_fir_en"] else 2_083_333
        by_ending: dict[str, tuple[float, float, float]] = {
            "rate": (least_rate, 1, 61_440_000),
            "xo_correction": (CRYSTAL_HZ - 8000, 1, CRYSTAL_HZ + 8000),
            "LO_frequency": (325_000_000, 1, 3_800_000_000),
            "in_voltage0_hardwaregain": self.gain_range(),
            "out_voltage0_hardwaregain": (-89.75, 0.25, 0),
            "rf_bandwidth": (200_000, 1, 20_000_000),
            "frequency": (0, 1, self.values["rate"] // 2),
            "scale": (0, 2**-14, 1),
        }
        return next((by_ending[end] for end in by_ending if name.endswith(end)), _SWITCH)

    def read(self, device: str, name: str) -> str:
        rate = self.values["rate"]
        if name == "direct_reg_access":
            return hex(self.status[device] if self._register[device] == STATUS_REGISTER else 0)
        if device != PHY and "sampling_frequency" in name:
            return (f"{rate} {rate // FPGA_DIVIDER} " if name.endswith("_available")
                    else str(int(self.stream_rate(device))))
        name = "rate" + name.partition("sampling_frequency")[2] if "sampling" in name else name
        if name == "tx_path_rates":
            return f"BBPLL:{rate * 64} DAC:{rate * 8} T2:{rate * 4} T1:{rate * 2} TF:{rate} " \
                   f"TXSAMP:{rate}"
        if name.endswith("gain_control_mode_available"):
            return " ".join(GAIN_MODES)
        if name.endswith("_available"):
            return "[{} {} {}]".format(*self._range(name.removesuffix("_available")))
        value = self.values[name]
        return f"{value:.6f} dB" if name.endswith("hardwaregain") else str(value)

    def write(self, device: str, name: str, text: str) -> None:
        if name == "direct_reg_access":
            self._register[device], *value = (int(word, 0) for word in text.split())
            if value and self._register[device] == STATUS_REGISTER:
                self.status[device] &= ~value[0]
        elif device != PHY and name.endswith("sampling_frequency"):
            self._choose_divider(device, int(text))
        else:
            self._write_value("rate" if name.endswith("sampling_frequency") else name, text)

    def _choose_divider(self, device: str, rate: int) -> None:
        whole = self.values["rate"]
        if min(abs(rate - whole), abs(rate - whole // FPGA_DIVIDER)) > 1:
            raise ValueError("the FPGA divides by 1 or 8")
        self.divided[device] = rate < whole // 2

    def _write_value(self, name: str, text: str) -> None:
        mode = self.values["in_voltage0_gain_control_mode"]
        if name not in self.values or (name == "in_voltage0_hardwaregain" and mode != "manual"):
            raise ValueError("it cannot be set")
        if name.endswith("gain_control_mode") and text not in GAIN_MODES:
            raise ValueError("there is no such mode")
        if isinstance(self.values[name], str):
            self.values[name] = text
            return
        least, step, most = self._range(name)
        value = float(text.removesuffix("dB"))
        if not least <= value <= most:
            raise ValueError("it is out of range")
        self.values[name] = type(self.values[name])(round(value / step) * step)
