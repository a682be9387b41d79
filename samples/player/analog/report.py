"""The tables of docs/analog.md, and the limits that a simulation has missed."""

from dataclasses import dataclass, field

from board import Panel
from measure import CLOCK_SPREAD_NS
from spice import Floats

ABSOLUTE_MIN_VOLTS = -1.0  # from the datasheets

HEADINGS = {
    "levels": ("Panel", "Code 0, V", "Code 128, V", "Code 255, V", "Gain",
               "Worst error of any code, mV"),
    "offsets": ("Panel", "DC before trimming, mV", "DC after trimming, mV"),
    "video": ("Panel", "Stray, pF", "Load, pF", "Step, V", "Error, mV",
              f"Error with HCK {CLOCK_SPREAD_NS:g} ns early or late, mV",
              "Skew, ns", "HCK rise, ns", "Pin's range, V"),
    "psig": ("Panel", "Load, nF", "Step, V", "Rise from 10 to 90 %, ns",
             "Settling time, ns", "Allowed, ns", "Peak current, A"),
    "parts": ("Parts", "Shift of code 128, mV",
              "Further shift of other codes, mV",
              "Change in the size of one step, mV",
              "DC that trimming leaves, mV"),
    "cases": ("Case", "Supply, V", "COM from the video pins, mV",
              "COM below VVC, V", "COM with input diodes, V"),
    "sequence": ("Step", "Time, ms"),
}


@dataclass
class Report:
    """The rows of each table, and the limits that were missed."""

    rows: dict[str, list[tuple[str, ...]]] = field(default_factory=dict)
    misses: list[str] = field(default_factory=list)

    def add(self, table: str, *cells: str) -> None:
        self.rows.setdefault(table, []).append(cells)

    def require(self, panel: Panel, holds: bool, otherwise: str) -> None:
        miss = f"{panel.name}: {otherwise}"
        if not holds and miss not in self.misses:
            self.misses.append(miss)

    def require_ratings(self, panel: Panel, volts: Floats) -> None:
        low, high = volts.min(), volts.max()
        self.require(
            panel,
            ABSOLUTE_MIN_VOLTS < low and high < panel.absolute_max_volts,
            f"a pin goes from {low:.2f} to {high:.2f} V, which is beyond "
            "its absolute maximum ratings")

    def markdown(self) -> str:
        tables = []
        for table, heading in HEADINGS.items():
            rows = self.rows.get(table, [])
            lines = [f"| {' | '.join(row)} |" for row in (heading, *rows)]
            lines.insert(1, "|---" * len(heading) + "|")
            tables.append("\n".join(lines))
        return "\n\n".join(tables)


def millivolts(volts: float) -> str:
    return f"{volts * 1000:.0f}"
