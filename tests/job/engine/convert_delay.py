#!/usr/bin/python3
"""Usage: convert_delay.py PROGRAM. Measures how long a picture takes through `convert --live`.

A made-up camera sends flat pictures, black and white in turn. It stalls once, and then sends what has piled up, as a
capture device does. Prints the median and the longest delay in milliseconds, before the stall and from a second after
it. The delay runs from the picture's last byte into the input to the middle of its first field out of the output.
"""
import bisect
import statistics
import subprocess
import sys
import threading
import time
from typing import IO

FRAME_S = 1 / 25  # unlike the panel's rate, so that pictures come at every phase of its fields
FRAME_BYTES = 640 * 480
FRAMES_A_SHADE = 13
FRAMES = 260
STALL_FRAME, STALL_S = 104, 0.4
LINE_SAMPLES = 763
FIELD_LINES = (263, 262)
V50_CODES = 54  # from the middle code, of 127 for 4.5 V


def film(camera: IO[bytes], changes_s: list[float]) -> None:
    start_s = time.monotonic()
    for frame in range(FRAMES):
        due_s = start_s + frame * FRAME_S * 0.999 + (STALL_S if frame == STALL_FRAME else 0)
        time.sleep(max(0, due_s - time.monotonic()))
        camera.write(bytes([255 * (frame // FRAMES_A_SHADE % 2)]) * FRAME_BYTES)
        camera.flush()
        if frame % FRAMES_A_SHADE == 0:
            changes_s.append(time.monotonic())
    camera.close()


def watch(stream: IO[bytes]) -> list[float]:
    """The times at which the middle of the picture changes its shade."""
    changes_s = []
    was_white = None
    for field in range(round(FRAMES * FRAME_S * 60) + 10):
        rest = FIELD_LINES[field % 2] * LINE_SAMPLES
        middle = stream.read(130 * LINE_SAMPLES + LINE_SAMPLES // 2)
        is_white = abs(middle[-1] - 128) < V50_CODES
        if is_white != was_white:
            changes_s.append(time.monotonic())
        was_white = is_white
        stream.read(rest - len(middle))
    return changes_s


def main() -> None:
    options = "-q --live -p acx302ak -m ntsc --pins GREEN --type u8 -o - --input-format rawvideo".split()
    for option in ("video_size=640x480", "pixel_format=gray", "framerate=25"):
        options += ["--input-option", option]
    sent_s: list[float] = []
    command = [sys.argv[1], "convert", "-", *options]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
        assert run.stdin and run.stdout
        camera = threading.Thread(target=film, args=(run.stdin, sent_s))
        camera.start()
        shown_s = watch(run.stdout)
        camera.join()
    if len(shown_s) != len(sent_s):
        sys.exit(f"{len(sent_s)} changes went in, and {len(shown_s)} came out")
    delays_ms = [1000 * (shown - sent) for sent, shown in zip(sent_s, shown_s)]
    stall = STALL_FRAME // FRAMES_A_SHADE  # the change that the stall holds up
    after_start, after_stall = (bisect.bisect(sent_s, sent_s[change] + 1) for change in (0, stall))
    for part in (delays_ms[after_start:stall], delays_ms[after_stall:]):
        print(f"{statistics.median(part):.0f} {max(part):.0f}")


if __name__ == "__main__":
    main()
