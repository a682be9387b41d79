#!/usr/bin/python3
"""Simulates the player's analog board, and prints the tables of
docs/analog.md. It plays lines from paneldrive through the netlists in this
folder into the loads of all four panels, and tries the switch."""

import argparse
import itertools
import shutil
import sys
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np

import measure
import switching
from board import LADDER_VOLTS, PANELS, REST_CODE, Channel, Panel, PsigLoad
from lines import Stream, make_stream
from report import Report, millivolts
from spice import Floats, ToolError, Wave, run_tool
from switching import MS, START_NS, STOP_NS, WARM_UP_NS

CODES = np.arange(256)
VIDEO_CHANNELS = 6

# From the datasheets.
CEXT_DELAY_NS = 1 * MS
CEXT_BELOW_SUPPLY_VOLTS = 2.0
HCK_RISE_LIMIT_NS = 30.0
WHITE_VOLTS = 0.5
# The datasheets set no limit on these, so the limits are this design's own.
STEADY_LIMIT_CODES = 1
SAMPLING_LIMIT_CODES = 2
GAIN_LIMIT_FRACTION = 0.003
SKEW_LIMIT_NS = 5.0
DC_LIMIT_VOLTS = 0.02
TRIMMED_LIMIT_VOLTS = DC_LIMIT_VOLTS / 4
OFF_SUPPLY_LIMIT_VOLTS = 0.5
UNPLUGGED_PSIG_LIMIT_VOLTS = 0.3

# At the amplifier's input, this stands for the resistors' 17 mV and the
# amplifier's 20 mV at the output, and a little more.
WORST_INPUT_OFFSET_VOLTS = 0.0105
WORST_PSIG_BIAS_AMPERES = 20e-6
LEAST_STRAY_PF = 1


def volts_range(wave: Wave) -> str:
    return f"{wave.values.min():.2f} to {wave.values.max():.2f}"


def judge_levels(report: Report, panel: Panel, channel: Channel,
                 stream: Stream, gains: list[float]) -> None:
    volts = measure.steady_volts(panel, channel)
    gain = np.polyfit(CODES, volts, 1)[0] * CODES.size / LADDER_VOLTS
    error = np.abs(volts - stream.volts(CODES)).max()
    report.add("levels", panel.name,
               *(f"{volts[code]:.2f}" for code in (0, REST_CODE, 255)),
               f"{gain:.3f}", millivolts(error))
    for preset_gain in sorted(set(gains)):
        report.require(
            panel, abs(preset_gain / gain - 1) <= GAIN_LIMIT_FRACTION,
            f"the rig has a gain of {preset_gain:g}, but the circuit has "
            f"{gain:.3f}")
    report.require(
        panel, error <= STEADY_LIMIT_CODES * stream.volts_per_code,
        f"a steady code is {millivolts(error)} mV from the rig's level")
    reach = min(panel.centre_volts - volts[0], volts[-1] - panel.centre_volts)
    report.require(panel, reach >= panel.black_volts,
                   f"the codes reach only {reach:.2f} V from VVC, not black")
    report.require_ratings(panel, volts)


def judge_offsets(report: Report, panel: Panel, nominal: Channel, shares: Floats) -> None:
    """Trims the channels with the largest offset each way."""
    def worst_dc_volts(channels: list[Channel]) -> float:
        volts = np.array([measure.steady_volts(panel, channel) for channel in channels])
        return float(np.abs(measure.pair_means(volts) - panel.centre_volts).max())

    built = [replace(nominal, input_offset_volts=sign * WORST_INPUT_OFFSET_VOLTS) for sign in (-1, 1)]
    left = worst_dc_volts([measure.trimmed(panel, channel, shares) for channel in built])
    report.add("offsets", panel.name, millivolts(worst_dc_volts(built)), millivolts(left))
    report.require(panel, left <= TRIMMED_LIMIT_VOLTS, f"trimming leaves {millivolts(left)} mV of DC")


def judge_video(report: Report, panel: Panel, channel: Channel,
                stream: Stream, skews_ns: list[float]) -> None:
    result = measure.video_lines(panel, channel, stream)
    worst = result.error_with_spread_volts
    report.add("video", panel.name, f"{channel.stray_pf:g}", f"{panel.video_pf:g}",
               f"{result.largest_step_volts:.1f}",
               millivolts(result.error_volts), millivolts(worst),
               f"{result.skew_ns:.0f}", f"{result.hck_rise_ns:.0f}",
               volts_range(result.pin))
    report.require(
        panel,
        result.largest_step_volts > 0.9 * (panel.black_volts - WHITE_VOLTS),
        f"the lines of {panel.pattern} have no step from black to white")
    report.require(
        panel, worst <= SAMPLING_LIMIT_CODES * stream.volts_per_code,
        f"video is {millivolts(worst)} mV off at the sampling instant")
    for skew_ns in sorted(set(skews_ns)):
        report.require(
            panel, abs(skew_ns - result.skew_ns) <= SKEW_LIMIT_NS,
            f"the rig has a skew of {skew_ns:g} ns, but the circuit has "
            f"{result.skew_ns:.0f} ns")
    report.require(panel, result.hck_rise_ns <= HCK_RISE_LIMIT_NS,
                   f"HCK takes {result.hck_rise_ns:.0f} ns to rise")
    report.require_ratings(panel, result.pin.values)


def judge_psig(report: Report, panel: Panel, channel: Channel,
               load: PsigLoad, stream: Stream) -> None:
    steps = measure.psig_steps(panel, channel, load, stream)
    worst = max(steps, key=lambda step: step.settled_ns - step.allowed_ns)
    report.add("psig", f"{panel.name}, {load.aspect}", f"{load.nf:g}",
               f"{worst.step_volts:.1f}", f"{worst.rise_ns:.0f}",
               f"{worst.settled_ns:.0f}", f"{worst.allowed_ns:.0f}",
               f"{worst.peak_amperes:.2f}")
    report.require(
        panel, worst.settled_ns <= worst.allowed_ns,
        f"PSIG in {load.aspect} has not settled after "
        f"{worst.allowed_ns:.0f} ns")
    report.require_ratings(
        panel, np.concatenate([step.pin.values for step in steps]))


def judge_unplugged_psig(report: Report, panel: Panel) -> None:
    for sign in (-1, 1):
        volts = measure.unplugged_psig_volts(panel, sign * WORST_PSIG_BIAS_AMPERES)
        report.require(panel, abs(volts - panel.centre_volts) <= UNPLUGGED_PSIG_LIMIT_VOLTS,
                       f"without its jumper, the PSIG stage gives {volts:.2f} V")


def judge_sequence(report: Report, panel: Panel, pins: switching.PanelPins) -> dict[str, float]:
    """Returns when each step of switching on and off happens, in ms."""
    def first_and_last_ns(holds: Floats) -> Floats:
        times_ns = pins.supply.ns[holds > 0]
        return np.asarray(times_ns[[0, -1]] if times_ns.size else [np.inf, np.inf])

    supply_on, supply_off = first_and_last_ns(pins.supply.values - panel.least_panel_volts)
    cext_rising, _ = first_and_last_ns(pins.cext.values - panel.panel_volts / 2)
    cext_up, _ = first_and_last_ns(pins.cext.values - panel.panel_volts + CEXT_BELOW_SUPPLY_VOLTS)
    joined, parted = first_and_last_ns(np.abs(pins.video.values - pins.com.values) - DC_LIMIT_VOLTS)
    report.require(panel, supply_on + CEXT_DELAY_NS < cext_rising < cext_up < joined < START_NS + WARM_UP_NS,
                   "the supply, Cext/Rext and the signals do not come in that order before the scan")
    report.require(panel, STOP_NS < parted < supply_off, "the signals do not go before the supply")
    return {"From the first pulse: the supply is in its range": (supply_on - START_NS) / MS,
            "Cext/Rext is within 2 V of the supply": (cext_up - START_NS) / MS,
            "Video, PSIG and COM are connected": (joined - START_NS) / MS,
            "From the last pulse: video, PSIG and COM are at rest": (parted - STOP_NS) / MS,
            "The supply leaves its range": (supply_off - STOP_NS) / MS}


def judge_switch(report: Report, panels: list[Panel]) -> None:
    """Each row has the worst of all the panels, with both extremes of what is unknown."""
    sequences = []
    for case in switching.CASES:
        ends = []
        for panel, unknowns in itertools.product(panels, switching.EXTREMES):
            pins = switching.run_case(panel, case, unknowns)
            supply, com, video = (wave.values[-1] for wave in (pins.supply, pins.com, pins.video))
            ends.append((supply, abs(com - video), 0 if unknowns.input_diodes else panel.centre_volts - com,
                         com if unknowns.input_diodes else 0))
            report.require(panel, abs(com - video) <= DC_LIMIT_VOLTS,
                           f"{case.name}: COM ends {millivolts(com - video)} mV from the video pins")
            left = supply if case.plays else pins.supply.values.max()
            report.require(panel, left <= OFF_SUPPLY_LIMIT_VOLTS, f"{case.name}: the panel gets {left:.1f} V")
            report.require_ratings(panel, pins.video.values)
            if case.plays:
                sequences.append(judge_sequence(report, panel, pins))
        supply, across_glass, below_vvc, with_diodes = np.max(ends, axis=0)
        report.add("cases", case.name, f"{supply:.1f}", millivolts(across_glass), f"{below_vvc:.2f}",
                   f"{with_diodes:.1f}")
    for step in sequences[0]:
        times_ms = [sequence[step] for sequence in sequences]
        report.add("sequence", step, f"{min(times_ms):.0f} to {max(times_ms):.0f}")


def add_part_spreads(report: Report, panel: Panel, channel: Channel, shares: Floats) -> None:
    """Adds what other parts than the nominal ones do to the steady levels."""
    def add(change: str, effects: Floats) -> None:
        # Each row of `effects` is one cause, and all add in the worst way.
        at_rest = effects[:, [REST_CODE]]
        dc = measure.pair_means(effects) - (effects @ shares)[:, None]
        report.add("parts", change, *(
            millivolts(np.abs(volts).sum(axis=0).max())
            for volts in (at_rest, effects - at_rest, np.diff(effects), dc)))

    per_thousandth = measure.resistor_effects(panel, channel)
    add("Resistors of 0.1 %", per_thousandth)
    add("Resistors of 1 %", 10 * per_thousandth)
    nominal = measure.steady_volts(panel, channel)
    for ohms in (5, 25, 50):
        add(f"Outputs of {ohms} ohms",
            (measure.steady_volts(panel, replace(channel, pin_ohms=ohms)) - nominal)[None, :])


def simulate(paneldrive: str, rig: str, panels: list[Panel]) -> Report:
    report = Report()
    rig_file = tomllib.loads(run_tool([paneldrive, "info", "--rig", rig], Path()).lstrip("\ufeff"))
    outputs = rig_file["instrument"][0].get("channel", [])
    gains = [output.get("gain", 1) for output in outputs]
    skews_ns = [output.get("skew_ns", 0) for output in outputs[:VIDEO_CHANNELS]]
    for panel in panels:
        options = ["-p", panel.name, "-m", panel.mode]
        stream = make_stream(paneldrive, rig, [panel.pattern, *options])
        flicker = make_stream(paneldrive, rig, ["flicker", "-p", panel.name, *panel.trim_options]).pins[panel.video_pin]
        shares = np.bincount(flicker, minlength=CODES.size) / flicker.size
        channel = measure.trimmed(panel, Channel(), shares)
        judge_levels(report, panel, channel, stream, gains)
        judge_offsets(report, panel, channel, shares)
        judge_video(report, panel, channel, stream, skews_ns)
        for load in panel.psig_loads:
            judge_psig(report, panel, channel, load,
                       make_stream(paneldrive, rig, [panel.pattern, *options, "--wide"])
                       if load.aspect == "16:9" else stream)
        judge_unplugged_psig(report, panel)
        if panel is PANELS[-1]:  # it has the least time to settle, and the highest levels
            judge_video(report, panel, replace(channel, stray_pf=LEAST_STRAY_PF), stream, skews_ns)
            add_part_spreads(report, panel, channel, shares)
    judge_switch(report, panels)
    return report


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--check", action="store_true",
        help="exit with 1 if the rig disagrees or a limit is missed")
    parser.add_argument("--paneldrive", default="paneldrive", metavar="PATH",
                        help="the program (default: the one on the PATH)")
    parser.add_argument("--rig", type=Path, metavar="FILE",
                        help="your copy of the preset ice40.toml")
    parser.add_argument("--panel", choices=[panel.name for panel in PANELS],
                        help="only this panel (default: all)")
    arguments = parser.parse_args()
    panels = [panel for panel in PANELS
              if arguments.panel in (None, panel.name)]
    program = shutil.which(arguments.paneldrive)
    if program is None:
        parser.error(f"there is no program {arguments.paneldrive}; give its "
                     "path with --paneldrive")
    try:
        report = simulate(str(Path(program).resolve()),
                          str(arguments.rig.resolve()) if arguments.rig else "ice40", panels)
    except ToolError as error:
        print(f"{parser.prog}: error: {error}", file=sys.stderr)
        return 2
    print(report.markdown())
    for miss in report.misses:
        print(f"{parser.prog}: {miss}", file=sys.stderr)
    return 1 if arguments.check and report.misses else 0


if __name__ == "__main__":
    sys.exit(main())
