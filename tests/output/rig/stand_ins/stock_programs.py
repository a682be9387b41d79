#!/usr/bin/python3 -B
"""Stands in for m2kcli, rpsa_client or fl2k_file2, whichever name it is called by. Each reads as its source does."""

import json
import os
import struct
import sys
from pathlib import Path

import numpy as np

from recording import record_loop


def after(flag: str) -> str:
    return sys.argv[sys.argv.index(flag) + 1]


def settings_given() -> dict[str, str]:
    return {word.split("=")[0]: word.split("=")[1] for word in sys.argv if "=" in word}


def m2kcli() -> None:
    settings = settings_given()
    assert sys.argv[2] == os.environ["M2K_URI"] and (settings["format"], settings["cyclic"]) == ("binary", "1")
    channels = [int(channel) for channel in settings["channel"].split(",")]
    # It starts when it has buffer_size values, which count both analog channels.
    values = np.frombuffer(sys.stdin.buffer.read(), "<f8" if sys.argv[1] == "analog-out" else "<u2",
                           int(settings["buffer_size"]))
    if sys.argv[1] == "analog-out":
        assert settings["raw"] == "0" and settings["sampling_frequency"] == "75000000" and len(values) % 8 == 0
        record_loop(75e6 / int(settings["oversampling_ratio"]),
                    {f"W{channel + 1}": values[channel::len(channels)] for channel in channels})
    else:
        assert len(values) % 4 == 0
        record_loop(100e6 / round(100e6 / float(settings["sampling_frequency_out"])),
                    {f"DIO{channel}": values >> channel & 1 for channel in channels})


def rpsa_client() -> None:
    assert after("-h") == os.environ["RP_HOST"]
    saved = Path(os.environ["RECORDINGS"], "board.json")
    settings = json.loads(saved.read_text()) if saved.exists() else {"block_size": 65536, "dac_size": 787968}
    if sys.argv[1] == "-c":
        saved.write_text(json.dumps(settings | settings_given()))
        return
    assert (sys.argv[1], after("-f"), after("-r"), settings["dac_pass_mode"]) == ("-o", "wav", "inf", "DAC_NET")
    # It takes the first 44 bytes as the header, and all the rest as samples.
    content = Path(after("-d")).read_bytes()
    assert struct.unpack_from("<4s16xHH10xH", content) == (b"RIFF", 1, 2, 16)
    codes = np.frombuffer(content, "<i2", offset=44)
    assert codes.nbytes % 256 == 0 and codes.nbytes <= int(settings["block_size"]) <= int(settings["dac_size"]) / 12
    step = int(65536 * int(settings["dac_rate"]) / 125e6)
    record_loop(125e6 * step / 65536, {"OUT1": (codes[0::2] >> 2) / 8192, "OUT2": (codes[1::2] >> 2) / 8192})


def fl2k_file2() -> None:
    """Plays two blocks. It reads one colour at a time, as with -readMode 3, and opens them in the hardest order."""
    files = {colour: open(after(f"-{colour}"), "rb") for colour in "BGR" if f"-{colour}" in sys.argv}
    played = dict.fromkeys(files, b"")
    for _ in range(2):
        for colour, file in files.items():
            assert f"-{colour}8" in sys.argv and after(f"-sign{colour}") == "s"
            played[colour] += file.read(1_310_720)
    assert all(len(codes) == 2 * 1_310_720 for codes in played.values())
    record_loop(float(after("-s")), {colour: (np.frombuffer(codes, np.int8) / 256 + 0.5) * 0.7
                                     for colour, codes in played.items()})


if __name__ == "__main__":
    {"m2kcli": m2kcli, "rpsa_client": rpsa_client, "fl2k_file2": fl2k_file2}[Path(sys.argv[0]).name]()
