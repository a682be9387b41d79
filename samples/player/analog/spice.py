"""Runs ngspice on this folder's netlists, and measures the waveforms."""

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

FOLDER = Path(__file__).resolve().parent
NETLISTS = ("amplifiers.cir", "video.cir", "psig.cir", "switch.cir")
EDGE_NS = 2.0


class ToolError(Exception):
    """A program that the simulation needs is missing or has failed."""


def run_tool(command: list[str], folder: Path) -> str:
    """Runs a program in a folder, and returns all that it printed."""
    try:
        done = subprocess.run(command, cwd=folder, text=True, check=False,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    except OSError as error:
        raise ToolError(f"cannot run {command[0]}: {error.strerror}; "
                        "docs/analog.md says what to install") from error
    if done.returncode != 0:
        raise ToolError(f"{command[0]} failed:\n{done.stdout}")
    return done.stdout


def ngspice(circuit: list[str], commands: list[str]) -> Floats:
    """Returns the columns that the commands write to the file `result`."""
    deck = ["* paneldrive",
            *((FOLDER / name).read_text() for name in NETLISTS),
            *circuit, ".control", "set num_threads=1", "set wr_singlescale",
            "set appendwrite", *commands, "quit", ".endc", ".end", ""]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "deck.cir").write_text("\n".join(deck))
        log = run_tool(["ngspice", "-n", "-b", "deck.cir"], folder)
        # ngspice exits with 0 even when an analysis stops halfway.
        if "error" in log.lower() or "aborted" in log:
            raise ToolError(f"ngspice failed:\n{log}")
        return np.loadtxt(folder / "result", ndmin=2).T


@dataclass(frozen=True)
class Wave:
    """A voltage or a current over time."""

    ns: Floats
    values: Floats

    def at(self, ns: Floats) -> Floats:
        return np.asarray(np.interp(ns, self.ns, self.values))

    def crossings_ns(self, level: float) -> Floats:
        over = self.values - level
        before = np.flatnonzero((over[:-1] > 0) != (over[1:] > 0))
        part = over[before] / (over[before] - over[before + 1])
        return np.asarray(self.ns[before] + part * np.diff(self.ns)[before])


def transient(circuit: list[str], nodes: list[str], length_ns: float,
              longest_step_ns: float) -> list[Wave]:
    """Returns a wave for each of the nodes."""
    step = f"{longest_step_ns}n"
    seconds, *columns = ngspice(circuit, [
        f"save {' '.join(nodes)}", f"tran {step} {length_ns}n 0 {step}",
        f"wrdata result {' '.join(nodes)}"])
    return [Wave(seconds * 1e9, column) for column in columns]


def logic_source(node: str, bits: Integers, sample_ns: float,
                 delay_ns: float, high_volts: float) -> str:
    """A voltage source that plays a 0 or a 1 for each sample."""
    points = [f"0 {bits[0] * high_volts}"]
    for sample in np.flatnonzero(np.diff(bits)) + 1:
        start_ns = sample * sample_ns + delay_ns - EDGE_NS / 2
        points.append(f"{start_ns:.3f}n {bits[sample - 1] * high_volts} "
                      f"{start_ns + EDGE_NS:.3f}n {bits[sample] * high_volts}")
    return f"V{node} {node} 0 pwl(" + "\n+ ".join(points) + ")"
