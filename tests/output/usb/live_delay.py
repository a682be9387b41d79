#!/usr/bin/env python3
"""Usage: live_delay.py PANELDRIVE LIBFAKE_LIBUSB

Prints the delay from a live source to the pins of the simulated board, through `convert --live | send -`.

The source is a camera of 60 pictures a second that goes from black to white and back. Its clock is the count of
samples at the board's pins, so the delay is that of the pictures' queues, the pipe, USB and the board. The board runs
slower than real time, which hides most of the time that `convert` takes to work on a picture.
"""

import os
import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import BinaryIO, IO

SAMPLES_A_SECOND = 12_000_000
RECORD_BYTES = 9
PICTURES_A_SECOND = 60
WIDTH, HEIGHT = 160, 120
# White for 7 pictures of every 15, which is no whole number of pairs, so the changes meet every part of a pair.
CYCLE_PICTURES, WHITE_PICTURES = 15, 7
CHANGES = 4
# Black is 4 V from VVC, which is 110 codes from 128. Half of white, as a blended field may show it, is far inside.
NOT_BLACK = re.compile(rb"[\x2A-\xD6]")


def picture(number: int) -> bytes:
    is_white = number % CYCLE_PICTURES >= CYCLE_PICTURES - WHITE_PICTURES
    return b"FRAME\n" + (b"\xEB" if is_white else b"\x10") * (WIDTH * HEIGHT)


def measure(camera: IO[bytes], pins: BinaryIO, pictures: int) -> list[float]:
    """The seconds from the first white picture of each cycle to the first dot that is not black."""
    delays: list[float] = []
    samples = 0
    white_since = None
    while len(delays) < CHANGES:
        records = pins.read(RECORD_BYTES * SAMPLES_A_SECOND // 2000)
        if not records:
            sys.exit("The pipe has ended early")
        if white_since is not None and (dot := NOT_BLACK.search(records[::RECORD_BYTES])):
            delays.append((samples + dot.start() - white_since) / SAMPLES_A_SECOND)
            white_since = None
        samples += len(records) // RECORD_BYTES
        if samples * PICTURES_A_SECOND >= pictures * SAMPLES_A_SECOND:
            if pictures % CYCLE_PICTURES == CYCLE_PICTURES - WHITE_PICTURES:
                white_since = samples
            camera.write(picture(pictures))
            camera.flush()
            pictures += 1
    return delays


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    program, stand_in = (str(Path(path).resolve(strict=True)) for path in sys.argv[1:])
    pins_out, pins_in = os.pipe()
    environment = {**os.environ, "LD_PRELOAD": stand_in, "FAKE_USB_STRAP": "acx302ak",
                   "FAKE_USB_PINS": f"/dev/fd/{pins_in}"}
    with tempfile.TemporaryDirectory() as folder, os.fdopen(pins_out, "rb") as pins:
        convert = subprocess.Popen([program, *"convert - --live -q -p acx302ak -m ntsc --rig ice40 -o -".split()],
                                   stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        send = subprocess.Popen([program, "send", "-q", "-"], stdin=convert.stdout, env=environment, cwd=folder,
                                pass_fds=[pins_in])
        os.close(pins_in)
        try:
            assert convert.stdin is not None
            convert.stdin.write(f"YUV4MPEG2 W{WIDTH} H{HEIGHT} F{PICTURES_A_SECOND}:1 Ip A1:1 Cmono\n".encode())
            convert.stdin.write(picture(0))
            convert.stdin.flush()
            delays = [1e3 * seconds for seconds in measure(convert.stdin, pins, 1)]
        finally:
            for process in (send, convert):
                process.kill()
                process.wait()
    print(f"live source to pins: mean {statistics.mean(delays):.0f} ms, from {min(delays):.0f} to {max(delays):.0f}")


if __name__ == "__main__":
    main()
