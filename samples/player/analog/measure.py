"""The simulations: steady levels, trimming, video lines and PSIG."""

import re
from dataclasses import dataclass, replace

import numpy as np

import board
from board import Channel, Panel, PsigLoad
from lines import Stream
from spice import FOLDER, Floats, Wave, ngspice, transient

# HCK1 edges from the one inside HST to the one that samples the first group.
GROUP_LEAD = 2
SWEEP_CODES = ["dc Vcode 0 255 1", "wrdata result out"]
TIGHT_TOLERANCE = ".options reltol=1e-6"
# The HCK edge is also moved this far each way, for buffers and wires that
# are faster or slower than their models.
CLOCK_SPREAD_NS = 5.0
# All datasheets allow PSIG this far from its level.
PSIG_BAND_VOLTS = 0.2


def steady_volts(panel: Panel, channel: Channel) -> Floats:
    """The output for each of the 256 codes."""
    circuit = [*board.rails(panel), channel.instance(), *board.swept_code(),
               TIGHT_TOLERANCE]
    return np.asarray(ngspice(circuit, SWEEP_CODES)[1])


def trimmed(panel: Panel, channel: Channel, shares: Floats) -> Channel:
    """Turns P3, as far as it goes, until a voltmeter reads VVC while each
    code plays for its share of the time."""
    settings = np.array([1, 0.5, 0])
    readings = [steady_volts(panel, replace(channel, trim=trim)) @ shares
                for trim in settings]
    return replace(channel, trim=float(
        np.interp(panel.centre_volts, readings, settings)))


def pair_means(volts: Floats) -> Floats:
    """The mean of the two codes of each amplitude, along the last axis."""
    return np.asarray((volts[..., board.REST_CODE:]
                       + volts[..., board.REST_CODE:0:-1]) / 2)


def resistor_effects(panel: Panel, channel: Channel) -> Floats:
    """Volts that each resistor adds to each code when it is 0.1 % high."""
    netlist = (FOLDER / "video.cir").read_text()
    commands = list(SWEEP_CODES)
    for name in re.findall(r"^R\d+", netlist, re.MULTILINE):
        resistor = f"r.x1.{name.lower()}"
        commands += [f"alter {resistor} = @{resistor}[resistance] * 1.001",
                     *SWEEP_CODES,
                     f"alter {resistor} = @{resistor}[resistance] / 1.001"]
    circuit = [*board.rails(panel), channel.instance(), *board.swept_code(),
               TIGHT_TOLERANCE]
    sweeps = ngspice(circuit, commands)[1].reshape(-1, 256)
    return np.asarray(sweeps[1:] - sweeps[0])


@dataclass(frozen=True)
class VideoResult:
    """Errors are the worst of any group, against the stream's volts."""

    largest_step_volts: float
    error_volts: float
    error_with_spread_volts: float
    skew_ns: float
    hck_rise_ns: float
    pin: Wave


def median_delay_ns(wave: Wave, starts_ns: Floats, levels: Floats) -> float:
    """The time from each start until the wave crosses that start's level."""
    delays = []
    for start_ns, level in zip(starts_ns, levels):
        crossings = wave.crossings_ns(level)
        later = crossings[crossings > start_ns]
        delays.append(later[0] - start_ns if later.size else np.inf)
    return float(np.median(delays))


def video_lines(panel: Panel, channel: Channel, stream: Stream) -> VideoResult:
    """Plays two lines of the picture, one of each polarity."""
    first_line, margin_samples = 100, 4
    starts = stream.rises("HST")[first_line:first_line + 3]
    window = slice(starts[0] - margin_samples, starts[2] - margin_samples)
    codes = stream.pins[panel.video_pin][window]
    clock = stream.pins["HCK1"][window]
    pin, hck = transient(
        [*board.rails(panel), channel.instance(),
         *board.played_codes(codes, stream.sample_ns),
         *board.wired_load("out", "pin", panel.video_pf),
         *board.played_clock(panel, clock, stream.sample_ns)],
        ["pin", "hck"], codes.size * stream.sample_ns, longest_step_ns=4)

    high_volts = panel.logic_buffer.high_volts
    edges = np.flatnonzero(np.diff(clock)) + 1
    edges_ns = hck.crossings_ns(high_volts / 2)
    edges_0 = np.searchsorted(edges, starts[:2] - window.start)
    sampling = edges_0[:, None] + GROUP_LEAD + np.arange(panel.groups)
    wanted = stream.volts(codes[edges[sampling] - 1])
    errors = [float(np.abs(pin.at(edges_ns[sampling] + shift_ns)
                           - wanted).max())
              for shift_ns in (0, -CLOCK_SPREAD_NS, CLOCK_SPREAD_NS)]

    volts = stream.volts(codes)
    steps = np.flatnonzero(np.abs(np.diff(volts)) > 1) + 1
    video_delay_ns = median_delay_ns(pin, steps * stream.sample_ns,
                                     (volts[steps - 1] + volts[steps]) / 2)
    hck_delay_ns = float(np.median(edges_ns - edges * stream.sample_ns))
    rises_ns = (hck.crossings_ns(0.9 * high_volts)
                - hck.crossings_ns(0.1 * high_volts))
    return VideoResult(
        largest_step_volts=float(np.abs(np.diff(wanted)).max()),
        error_volts=errors[0], error_with_spread_volts=max(errors),
        skew_ns=video_delay_ns - hck_delay_ns,
        hck_rise_ns=float(np.abs(rises_ns).max()), pin=pin)


@dataclass(frozen=True)
class PsigResult:
    """One step. It has settled once it stays within PSIG_BAND_VOLTS."""

    step_volts: float
    rise_ns: float
    settled_ns: float
    allowed_ns: float
    peak_amperes: float
    pin: Wave


def psig_step(panel: Panel, channel: Channel, load: PsigLoad, stream: Stream,
              sample: int) -> PsigResult:
    """Plays PSIG from just before a sample at which it changes."""
    before, after = 2, 36
    codes = stream.pins["PSIG"][sample - before:sample + after]
    pin, current = transient(
        [*board.rails(panel), channel.instance(),
         *board.played_codes(codes, stream.sample_ns),
         "X2 out stage vvc vpos vneg psig", "Vmeter stage metered 0",
         *board.wired_load("metered", "pin", load.nf * 1000)],
        ["pin", "vmeter#branch"], codes.size * stream.sample_ns,
        longest_step_ns=4)

    start, end = stream.volts(codes[[0, before]])
    ten, ninety = (pin.crossings_ns(start + part * (end - start))
                   for part in (0.1, 0.9))
    outside_ns = pin.ns[np.abs(pin.values - end) > PSIG_BAND_VOLTS]
    rises = stream.rises(load.precharge_pin)
    lead_samples = ((rises - sample) % stream.pins["PSIG"].size).min()
    return PsigResult(
        step_volts=abs(end - start),
        rise_ns=ninety[0] - ten[0] if ninety.size else np.inf,
        settled_ns=outside_ns[-1] - before * stream.sample_ns,
        allowed_ns=lead_samples * stream.sample_ns + load.settle_ns,
        peak_amperes=float(np.abs(current.values).max()), pin=pin)


def psig_steps(panel: Panel, channel: Channel, load: PsigLoad,
               stream: Stream) -> list[PsigResult]:
    """Plays each different step that PSIG makes in the stream."""
    codes = stream.pins["PSIG"]
    first_samples: dict[tuple[int, int], int] = {}
    for sample in np.flatnonzero(np.diff(codes)) + 1:
        if sample >= 2:
            first_samples.setdefault((codes[sample - 1], codes[sample]),
                                     int(sample))
    return [psig_step(panel, channel, load, stream, sample)
            for sample in first_samples.values()]


def unplugged_psig_volts(panel: Panel, bias_amperes: float) -> float:
    """The output of the PSIG stage when its jumper is left out."""
    circuit = [*board.rails(panel), "Vsweep sweep 0 0",
               f"X1 open stage vvc vpos vneg psig bias={bias_amperes}"]
    return float(ngspice(circuit, ["dc Vsweep 0 0 1", "wrdata result stage"])[1, 0])
