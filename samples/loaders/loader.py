"""What the loaders share: a raw stream with its description, and a run that can be stopped safely."""

import importlib
import json
import math
import signal
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

try:
    import numpy as np
    from numpy.typing import NDArray
except ImportError as missing:
    sys.exit(f"{Path(sys.argv[0]).name}: error: {missing}; install python3-numpy")

DESCRIPTION_VERSION = 1


class LoadError(Exception):
    """Its text names the cause and the remedy."""


@dataclass(frozen=True)
class Channel:
    """One analog output."""

    pin: str | None  # None for an idle one
    code_bits: int
    vvc_code: int  # the code that puts the pin at VVC
    logic: dict[int, str]  # the logic pin on each bit above the code
    words: NDArray[np.int16]


@dataclass(frozen=True)
class Stream:
    """All that one instrument plays."""

    rate_hz: int
    samples: int
    peak_volts: float  # the DAC goes from -peak_volts to +peak_volts; 0 without a DAC
    channels: list[Channel]
    logic_high_volts: float
    logic: dict[int, str]  # the pin on each bit of the logic word
    logic_words: NDArray[np.uint16]

    def playing_seconds(self, once: bool) -> float:
        """How long a loader waits. For one pass, that includes time for the instrument to start."""
        return self.samples / self.rate_hz + 0.1 if once else math.inf


def import_library(name: str, remedy: str) -> Any:
    try:
        return importlib.import_module(name)
    except Exception as error:  # spcm raises a plain one when its driver is missing
        raise LoadError(f"cannot load {name}: {' '.join(str(error).split())}; {remedy}")


def read_stream(path: Path) -> Stream:
    """Reads a raw stream, and the description that lies beside it."""
    description_path = Path(f"{path}.json")
    try:
        return _parse_stream(path, json.loads(description_path.read_bytes()))
    except (KeyError, TypeError, ValueError, ZeroDivisionError) as error:
        raise LoadError(f"{description_path} is not the description of a stream for a rig ({error!r}); "
                        "make the stream again, with --rig") from error


def _pins_by_bit(word: dict[str, Any]) -> dict[int, str]:
    return {bit: pin for bit, pin in enumerate(word.get("pins", [])) if pin}


def _parse_stream(path: Path, description: dict[str, Any]) -> Stream:
    if description["format_version"] > DESCRIPTION_VERSION:
        raise LoadError(f"{path} is from a later paneldrive; use the loaders of that release")
    analog = description["analog"]
    if description["format"] != "raw" or any(channel["type"] != "s16" for channel in analog):
        raise LoadError(f"{path} is not a raw stream of s16 codes; make it with the instrument's --rig and -f raw")
    low_volts, high_volts = description["dac_range_volts"] if analog else (0, 0)
    if low_volts != -high_volts:
        raise LoadError(f"{path} is for a DAC of {low_volts} to {high_volts} V; give the rig a range centred on 0")
    samples = int(description["samples"])
    expected_bytes = samples * description["record_bytes"]
    if path.stat().st_size != expected_bytes:
        raise LoadError(f"{path} has {path.stat().st_size} bytes, but its description says {expected_bytes}; "
                        "make the stream again")
    logic_type = {"u8": "u1", "u16": "<u2", None: None}[description["logic"]["type"]]
    fields = [(str(index), "<i2") for index in range(len(analog))] + ([("logic", logic_type)] if logic_type else [])
    records = np.memmap(path, dtype=np.dtype(fields), mode="r")
    channels = [
        Channel(pin=entry["pin"],
                code_bits=entry.get("code_bits", 16),
                vvc_code=round((description["vvc_volts"] - entry["volts_at_zero"]) / entry["volts_per_code"]),
                logic=_pins_by_bit(entry.get("logic", {})),
                words=records[str(index)])
        for index, entry in enumerate(analog)
    ]
    return Stream(rate_hz=int(description["sample_rate_hz"]), samples=samples, peak_volts=high_volts,
                  channels=channels, logic_high_volts=description["logic_high_volts"],
                  logic=_pins_by_bit(description["logic"]),
                  logic_words=np.array(records["logic"] if logic_type else [], dtype=np.uint16))


class StopRequest:
    """Notes Ctrl-C and similar signals, so that none can cut a command or the way out short."""

    def __init__(self) -> None:
        self.made = False
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT):
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._note)

    def _note(self, *_: object) -> None:
        self.made = True

    def wait(self, wiring: dict[str, str | None], seconds: float = math.inf) -> None:
        """Says which output has which pin, and returns after `seconds` or when the user stops the loader."""
        print(", ".join(f"{output}: {pin or 'idle'}" for output, pin in wiring.items()))
        print("Playing. Switch the panel off before or straight after you stop with Ctrl-C." if seconds == math.inf
              else "Playing once. Switch the panel off when that ends.", flush=True)
        end = time.monotonic() + seconds
        while not self.made and time.monotonic() < end:
            time.sleep(0.02)


def run(load: Callable[[StopRequest], None]) -> None:
    """Runs a loader, and turns its errors into a message and an exit status of 1."""
    try:
        load(StopRequest())
    except (LoadError, OSError) as error:
        sys.exit(f"{Path(sys.argv[0]).name}: error: {error}")
