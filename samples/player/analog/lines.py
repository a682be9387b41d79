"""Makes streams with paneldrive, and reads their pins."""

import json
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spice import Floats, Integers, ToolError, run_tool

CHANNELS = 7


@dataclass(frozen=True)
class Stream:
    """The codes of each analog pin, and the 0 or 1 of each logic pin."""

    sample_ns: float
    volts_at_zero: float
    volts_per_code: float
    pins: dict[str, Integers]

    def volts(self, codes: Integers) -> Floats:
        """What paneldrive expects these codes to put on a pin."""
        return np.asarray(self.volts_at_zero + self.volts_per_code * codes)

    def rises(self, pin: str) -> Integers:
        return np.flatnonzero(np.diff(self.pins[pin]) > 0) + 1


def make_stream(paneldrive: str, rig: str, options: list[str]) -> Stream:
    """Makes two fields of a test pattern; the options say which."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run_tool([paneldrive, "pattern", *options, "--rig", rig,
                  "-f", "raw", "-o", "lines.raw"], folder)
        sidecar = folder / "lines.raw.json"
        description = (json.loads(sidecar.read_text()) if sidecar.exists()
                       else {})
        channels = description.get("analog", [])
        if [channel["type"] for channel in channels] != ["u8"] * CHANNELS:
            raise ToolError(f"{rig} is not one instrument with {CHANNELS} u8 "
                            "channels; start from `paneldrive info --rig "
                            "ice40`")
        records = np.fromfile(folder / "lines.raw", np.dtype(
            [("codes", "u1", CHANNELS), ("logic", "<u2")]))
    pins = {channel["pin"]: records["codes"][:, index].astype(np.int64)
            for index, channel in enumerate(channels) if channel["pin"]}
    for bit, pin in enumerate(description["logic"]["pins"]):
        pins[pin] = (records["logic"] >> bit & 1).astype(np.int64)
    return Stream(1e9 / description["sample_rate_hz"],
                  channels[0]["volts_at_zero"], channels[0]["volts_per_code"],
                  pins)
