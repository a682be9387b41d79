"""A bench for the tests of loading: it makes a stream, runs the printed steps, and looks at the stand-ins' outputs."""

import json
import os
import re
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

import numpy as np

STAND_INS = Path(__file__).resolve().parent / "stand_ins"
HOSTILE_NAME = os.fsdecode(b"-it's $(touch hacked) `touch hacked` \"{file}\" \\ \xc3\xa9\xff\ntouch hacked;")
TIMEOUT_SECONDS = 60

Wiring = dict[str, str]  # the pin on each output


class Bench(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)
        for name in ("m2kcli", "rpsa_client", "fl2k_file2"):
            Path(name).symlink_to(STAND_INS / "stock_programs.py")
        os.environ["RECORDINGS"] = folder.name
        self.environment = os.environ | {"PATH": f"{folder.name}:{os.environ['PATH']}", "PYTHONPATH": str(STAND_INS),
                                         "M2K_URI": "ip:127.0.0.1", "RP_HOST": "127.0.0.1",
                                         "OPENBLAS_NUM_THREADS": "1"}
        signal.signal(signal.SIGINT, signal.default_int_handler)  # so that no child inherits it as ignored

    def paneldrive(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        result = subprocess.run(["paneldrive", *arguments], capture_output=True, text=True, errors="replace",
                                timeout=TIMEOUT_SECONDS)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result

    def make(self, rig: str, *options: str, panel: str = "acx306ak", name: str = HOSTILE_NAME + ".raw") -> None:
        """Makes a stream, and takes the load steps and the amplifiers from what the program says, as a user would."""
        self.panel = panel
        said = self.paneldrive("pattern", "bars", "-p", panel, "--rig", rig, f"--output={name}", *options).stderr
        self.steps = "".join(line for line in said.splitlines(True) if not line.startswith("paneldrive: "))
        info = self.paneldrive("info", "-p", panel, "--rig", rig).stdout
        self.amplifiers = {pin: (float(gain), float(offset)) for pin, gain, offset
                           in re.findall(r"(\w+) +pin volts = (\S+) x DAC volts \+ ([\d.]+)", info)}

    def start_steps(self, **environment: str) -> "subprocess.Popen[str]":
        script = f"trap : INT TERM HUP\n{self.steps}for job in $(jobs -p); do wait $job; done"
        self.process = subprocess.Popen(["bash", "-ec", script], env=self.environment | environment, text=True,
                                        errors="replace", stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                        start_new_session=True)
        return self.process

    def run_steps(self, stop: signal.Signals | None = None, status: int = 0, **environment: str) -> str:
        """Runs the steps, and sends `stop` when a loader says that it plays. Returns their errors."""
        with self.start_steps(**environment) as process:
            assert process.stdout is not None
            try:
                if stop and any(line.startswith("Playing") for line in process.stdout):
                    os.killpg(process.pid, stop)
                errors = process.communicate(timeout=TIMEOUT_SECONDS)[1]
            finally:
                if process.poll() is None:
                    os.killpg(process.pid, signal.SIGKILL)
        self.assertEqual(process.returncode, status, self.steps + errors)
        self.assertFalse(Path("hacked").exists())
        self.assertNotIn("Traceback", errors)
        return errors

    def at_pin(self, pin: str, level: Any) -> Any:
        gain, offset = self.amplifiers.get(pin, (1, 0))
        return gain * level + offset

    def assert_at_rest(self, wiring: Wiring, volts: float) -> None:
        for output, pin in wiring.items():
            self.assertAlmostEqual(self.at_pin(pin, float(Path(f"{output}.rest").read_text())), volts, delta=0.005)

    def assert_pins(self, wiring: Wiring, step_volts: float = 0.003, samples: int | None = None) -> None:
        """Puts the recorded pins in place of those of a stream without a rig. They must match it, and pass check."""
        recordings = {pin: np.load(f"{output}.npz") for output, pin in wiring.items()}
        (rate_hz,) = {round(float(recording["rate_hz"])) for recording in recordings.values()}
        pins = {pin: self.at_pin(pin, recording["samples"]) for pin, recording in recordings.items()}
        samples = samples or len(next(iter(pins.values())))
        self.paneldrive("pattern", "bars", "-p", self.panel, "--rate", str(rate_hz), "--type", "f32", "-o", "pins.raw")
        description = json.loads(Path("pins.raw.json").read_text())
        layout = [(channel["pin"], "<f4") for channel in description["analog"]] + [("logic", "<u2")]
        plain = np.fromfile("pins.raw", np.dtype(layout))
        self.assertTrue(0 <= samples - len(plain) < len(plain) / 200)
        records = plain[np.minimum(np.arange(samples), len(plain) - 1)]  # a rig may hold the last sample
        for pin, levels in pins.items():
            self.assertTrue((levels == np.resize(levels[:samples], len(levels))).all(), f"{pin} does not loop")
        for channel in description["analog"]:
            if (volts := pins.pop(channel["pin"], None)) is not None:
                codes = (volts[:samples] - channel["volts_at_zero"]) / channel["volts_per_code"]
                self.assertLess(abs(codes - records[channel["pin"]]).max() * channel["volts_per_code"], step_volts)
                records[channel["pin"]] = codes
        for pin, levels in pins.items():
            played = records["logic"] >> description["logic"]["pins"].index(pin) & 1
            self.assertTrue((levels[:samples] == played).all(), f"{pin} differs")
        records.tofile("pins.raw")
        Path("pins.raw.json").write_text(json.dumps(description | {"samples": samples}))
        self.paneldrive("check", "pins.raw")
