"""Stands in for the WaveForms SDK's libdwf.so and a Digital Discovery, with the C prototypes of dwf.h."""

import ctypes
from collections.abc import Callable
from ctypes import CFUNCTYPE, c_double, c_int, c_uint, c_void_p
from typing import Any

import numpy as np

from recording import FAULT, record_loop, record_passes, record_rest

PROTOTYPES: dict[str, list[Any]] = {
    "Enum": [c_int, c_void_p], "DeviceOpen": [c_int, c_void_p], "DeviceClose": [c_int], "GetLastErrorMsg": [c_void_p],
    "DeviceAutoConfigureSet": [c_int, c_int], "AnalogIOChannelNodeSet": [c_int, c_int, c_int, c_double],
    "AnalogIOConfigure": [c_int], "DigitalOutReset": [c_int], "DigitalOutConfigure": [c_int, c_int],
    "DigitalOutPlayRateSet": [c_int, c_double], "DigitalOutRunSet": [c_int, c_double],
    "DigitalOutWaitSet": [c_int, c_double], "DigitalOutRepeatSet": [c_int, c_uint],
    "DigitalOutEnableSet": [c_int, c_int, c_int], "DigitalOutTypeSet": [c_int, c_int, c_int],
    "DigitalOutIdleSet": [c_int, c_int, c_int], "DigitalOutPlayDataSet": [c_int, c_void_p, c_uint, c_uint],
}


class Library:
    def __init__(self) -> None:
        self.settings: dict[tuple[Any, ...], Any] = {}
        self.words = np.zeros(0, np.uint16)

    def __getattr__(self, symbol: str) -> Callable[..., int]:
        """A C function without declared arguments, as ctypes gives it, so a wrong type arrives as a wrong value."""
        name = symbol.removeprefix("FDwf")
        self.callback = CFUNCTYPE(c_int, *PROTOTYPES[name])(lambda *arguments: self._call(name, *arguments))
        return ctypes.cast(self.callback, CFUNCTYPE(c_int))

    def _call(self, name: str, *arguments: Any) -> bool:
        if name in ("Enum", "DeviceOpen"):
            c_int.from_address(arguments[1]).value = 1
        elif name == "GetLastErrorMsg":
            ctypes.memmove(arguments[0], b"USB error\0", 10)
        elif name == "DigitalOutPlayDataSet":
            self.words = np.frombuffer(ctypes.string_at(arguments[1], arguments[2] // 8 * arguments[3]), np.uint16)
            return FAULT != "transfer"
        elif name == "DigitalOutConfigure" and arguments[1]:
            return self._start()
        elif name == "DigitalOutConfigure":
            record_rest("DIO24", 0)
        else:
            self.settings[(name, *arguments[1:-1])] = arguments[-1]
        return True

    def _start(self) -> bool:
        """Each pass is the run, and then the wait with every pin at its idle level."""
        rate_hz, run_s, wait_s, passes = (self.settings[(f"DigitalOut{name}Set",)]
                                          for name in ("PlayRate", "Run", "Wait", "Repeat"))
        if wait_s < 1e-6 or round(run_s * rate_hz) != len(self.words):
            return False
        record_passes(passes)
        record_rest("VIO", self.settings["AnalogIOChannelNodeSet", 0, 0])
        record_rest("DIO24", None)
        for bit in range(16):
            if self.settings.get(("DigitalOutEnableSet", bit)) and self.settings["DigitalOutTypeSet", bit] == 5:
                idle = [self.settings["DigitalOutIdleSet", bit] == 2] * round(wait_s * rate_hz)
                record_loop(rate_hz, {f"DIO{24 + bit}": np.append(self.words >> bit & 1, idle)})
        return True
