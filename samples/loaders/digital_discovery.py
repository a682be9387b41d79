#!/usr/bin/python3 -B
"""Loops a stream's logic pins on a Digilent Digital Discovery, through the WaveForms SDK.

No real instrument has run this loader. When it ends, the pins stop. It drives no analog pins.
"""

import argparse
import ctypes
import math
from ctypes import byref, c_double, c_int
from pathlib import Path

from loader import LoadError, StopRequest, Stream, read_stream, run

CLOCK_HZ = 100e6
RESTART_SECONDS = 1e-6  # the shortest pause between two passes
HIGHEST_LOGIC_VOLTS = 3.3
FIRST_PIN = 24  # output 0 is marked DIO 24

# From dwf.h.
DIGITAL_DISCOVERY = 4
TYPE_PLAY = 5
IDLE_LOW = 1
IDLE_HIGH = 2


class WaveForms:
    """The SDK's library. A call that fails raises LoadError."""

    def __init__(self) -> None:
        try:
            self.library = ctypes.CDLL("libdwf.so")
        except OSError as error:
            raise LoadError(f"{error}; install Digilent's WaveForms")

    def __call__(self, name: str, *arguments: object) -> None:
        if getattr(self.library, f"FDwf{name}")(*arguments) == 0:
            message = ctypes.create_string_buffer(512)
            self.library.FDwfGetLastErrorMsg(message)
            raise LoadError(f"FDwf{name} failed: {message.value.decode(errors='replace').strip()}")


def pause_samples(stream: Stream) -> int:
    """How many samples at the end of the stream the pause between two passes stands in for."""
    count = math.ceil(RESTART_SECONDS * stream.rate_hz - 1e-9)
    if (stream.logic_words[-count:] != stream.logic_words[-1]).any():
        raise LoadError("the pins change in the stream's last microsecond, where the instrument has to pause; "
                        "make it with --rig digital-discovery, or give your rig restart_ns = 1000")
    return count


def start(dwf: WaveForms, device: c_int, stream: Stream, pause: int, once: bool) -> None:
    dwf("DeviceAutoConfigureSet", device, 0)
    dwf("AnalogIOChannelNodeSet", device, 0, 0, c_double(min(stream.logic_high_volts, HIGHEST_LOGIC_VOLTS)))
    dwf("AnalogIOConfigure", device)
    rate_hz = CLOCK_HZ / round(CLOCK_HZ / stream.rate_hz)
    played = stream.samples - pause
    dwf("DigitalOutPlayRateSet", device, c_double(rate_hz))
    dwf("DigitalOutRunSet", device, c_double(played / rate_hz))
    dwf("DigitalOutWaitSet", device, c_double(pause / rate_hz))
    dwf("DigitalOutRepeatSet", device, 1 if once else 0)
    for bit in stream.logic:
        dwf("DigitalOutEnableSet", device, bit, 1)
        dwf("DigitalOutTypeSet", device, bit, TYPE_PLAY)
        dwf("DigitalOutIdleSet", device, bit, IDLE_HIGH if int(stream.logic_words[-1]) >> bit & 1 else IDLE_LOW)
    dwf("DigitalOutPlayDataSet", device, ctypes.c_void_p(stream.logic_words.ctypes.data), 16, played)
    dwf("DigitalOutConfigure", device, 1)


def main(stop: StopRequest) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stream", type=Path, help="a raw stream for the rig digital-discovery")
    parser.add_argument("--once", action="store_true", help="play the stream once, and end")
    arguments = parser.parse_args()
    stream = read_stream(arguments.stream)
    if stream.channels or abs(CLOCK_HZ / max(1, round(CLOCK_HZ / stream.rate_hz)) - stream.rate_hz) > 1:
        raise LoadError("the instrument takes only logic pins, at 100 MHz / N; use --rig digital-discovery")
    pause = pause_samples(stream)
    dwf = WaveForms()
    found, device = c_int(), c_int()
    dwf("Enum", DIGITAL_DISCOVERY, byref(found))
    if found.value == 0:
        raise LoadError("no Digital Discovery was found; connect one")
    dwf("DeviceOpen", 0, byref(device))
    try:
        start(dwf, device, stream, pause, arguments.once)
        stop.wait({f"DIO {FIRST_PIN + bit}": pin for bit, pin in stream.logic.items()},
                  stream.playing_seconds(arguments.once))
    finally:
        dwf("DigitalOutReset", device)
        dwf("DigitalOutConfigure", device, 0)
        dwf("DeviceClose", device)


if __name__ == "__main__":
    run(main)
