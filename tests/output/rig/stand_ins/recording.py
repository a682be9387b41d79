"""What a stand-in's connectors give, saved in the folder $RECORDINGS for the test to read."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

FAULT = os.environ.get("FAULT", "")  # the way in which a stand-in is to fail


def record_loop(rate_hz: float, outputs: dict[str, ArrayLike]) -> None:
    """Saves what the outputs repeat: volts for an analog one, and 0 or 1 for a logic one."""
    for name, samples in outputs.items():
        np.savez(Path(os.environ["RECORDINGS"], f"{name}.npz"), rate_hz=rate_hz, samples=samples)


def record_passes(passes: int) -> None:
    """Saves how often the outputs play; 0 is without end."""
    Path(os.environ["RECORDINGS"], "passes").write_text(str(passes))


def record_rest(output: str, volts: float | None) -> None:
    """Saves the steady level of an output. None is for one that plays or is switched off."""
    Path(os.environ["RECORDINGS"], f"{output}.rest").write_text(str(np.nan if volts is None else volts))
