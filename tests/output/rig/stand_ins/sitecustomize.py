"""Python imports this at its start. It answers a request for libdwf.so with the stand-in."""

import ctypes
import importlib
from typing import Any


class LibraryOrStandIn(ctypes.CDLL):
    def __new__(cls, name: str | None, *_: Any, **__: Any) -> Any:
        return importlib.import_module("dwf").Library() if name == "libdwf.so" else super().__new__(cls)


setattr(ctypes, "CDLL", LibraryOrStandIn)
