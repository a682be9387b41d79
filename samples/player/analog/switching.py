"""Simulates the switch: what the panel gets when the FPGA starts, stops or fails."""

from dataclasses import dataclass
from functools import cache

import numpy as np

import board
from board import Panel
from spice import Wave, logic_source, transient

MS = 1e6  # in ns
PULSE_PERIOD_NS = 1e9 / 93_750
RAILS_UP_NS = 10 * MS
START_NS = 20 * MS  # of whatever the pin POWER does
WARM_UP_NS = 100 * MS  # the player scans this long after its first pulse
STOP_NS = START_NS + WARM_UP_NS + 10 * MS
END_NS = STOP_NS + 100 * MS


@dataclass(frozen=True)
class Case:
    """Whether POWER pulses at first, and where it and the channels are left."""

    name: str
    plays: bool
    last_power_volts: float
    last_code: int


# Where the FPGA's levels are unknown, these are the worst ones.
CASES = (
    Case("Power-up, with the FPGA not configured", False, 3.3, 255),
    Case("Idle", False, 0, board.REST_CODE),
    Case("The end of a stream", True, 0, board.REST_CODE),
    Case("A stopped clock", True, 3.3, 255),
    Case("The FPGA loses its power", True, 0, 0),
)


@dataclass(frozen=True)
class Unknowns:
    """The thresholds of U5, and whether the panel's inputs have diodes to its supply."""

    rising_volts: float
    falling_volts: float
    input_diodes: bool


EXTREMES = (Unknowns(1.2, 0.5, input_diodes=True), Unknowns(2.1, 1.4, input_diodes=False))


@dataclass(frozen=True)
class PanelPins:
    supply: Wave
    cext: Wave
    video: Wave
    com: Wave


@cache
def detector_source(plays: bool, last_volts: float) -> str:
    """A source that gives the detector's output. The detector settles within a short burst of
    pulses, so only that is simulated, and its middle is stretched to last until STOP_NS."""
    pulses = 280 if plays else 0
    burst_ns = pulses * PULSE_PERIOD_NS
    levels = np.array([0] + [1, 0] * pulses + [last_volts > 0])
    alive, = transient([logic_source("power", levels, PULSE_PERIOD_NS / 2, 0, 3.3), "X1 power alive detector"],
                       ["alive"], burst_ns + 8 * MS, longest_step_ns=5000)
    ns = np.arange(0, alive.ns[-1], 10 * PULSE_PERIOD_NS)
    stretched_ns = START_NS + ns + (ns > 0.9 * burst_ns) * plays * (STOP_NS - START_NS - burst_ns)
    points = (f"{at_ns:.0f}n {volts:.4f}" for at_ns, volts in zip(stretched_ns, alive.at(ns)))
    return f"Valive alive 0 pwl(0 0 {' '.join(points)})"


def panel_load(panel: Panel, input_diodes: bool) -> list[str]:
    """The panel, with the parts of docs/wiring.md on its supply and on Cext/Rext."""
    return [f"Rpanel supply 0 {panel.panel_volts ** 2 / panel.most_watts}", "Csupply supply 0 4.8u",
            "Rext supply cext 10k", "Cext cext 0 470n", "Dext cext supply junction", "Rcext cext 0 1meg",
            f"Rvideo video 0 {1e6 / panel.analog_pins}", f"Cvideo video 0 {panel.video_pf * panel.analog_pins}p",
            "Rcom com 0 1meg", "Ccom com 0 1n", ".model junction d is=2.5n n=1.75 rs=1",
            *(["Dvideo video supply junction"] if input_diodes else [])]


def run_case(panel: Panel, case: Case, unknowns: Unknowns) -> PanelPins:
    """Every case begins with the board's rails at 0 V."""
    def rail(node: str, volts: float) -> str:
        return f"V{node} {node} 0 pwl(0 0 {RAILS_UP_NS}n {volts})"

    rails = board.rail_volts(panel) | {"v5": 5, "v12": 12, "source": panel.panel_volts, "trimmed": panel.com_volts}
    codes = np.array([board.REST_CODE if case.plays else case.last_code, case.last_code])
    bits = [f"Bb{bit} b{bit} 0 V = v(v33) * (time < {STOP_NS}n ? {first} : {last})"
            for bit in range(8) for first, last in [codes >> bit & 1]]
    return PanelPins(*transient(
        [*(rail(node, volts) for node, volts in rails.items()), *bits, board.Channel().instance(),
         detector_source(case.plays, case.last_power_volts), *panel_load(panel, unknowns.input_diodes),
         "X2 alive v5 v12 vvc source supply out video trimmed com switch "
         f"rising={unknowns.rising_volts} falling={unknowns.falling_volts}", ".options method=gear"],
        ["supply", "cext", "video", "com"], END_NS, longest_step_ns=0.25 * MS))
