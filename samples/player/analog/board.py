"""The panels as loads, and the circuit that stands around one channel."""

from dataclasses import dataclass

from spice import Integers, logic_source

LADDER_VOLTS = 3.3
NEGATIVE_SUPPLY_VOLTS = -5.0
LOGIC_SERIES_OHMS = 47.0
REST_CODE = 128
# Of the wire to the panel, with the relay in it.
WIRE_PF = 12.0
WIRE_NH = 60.0


@dataclass(frozen=True)
class Buffer:
    """A logic buffer. The delay is without the effect of its load."""

    high_volts: float
    delay_ns: float
    ohms: float


LVC245 = Buffer(high_volts=3.3, delay_ns=3.5, ohms=15)
AHCT245 = Buffer(high_volts=5.0, delay_ns=4.5, ohms=30)


@dataclass(frozen=True)
class PsigLoad:
    """PSIG is due `settle_ns` after the rise of the precharge pin."""

    aspect: str
    nf: float
    precharge_pin: str
    settle_ns: float = 0


@dataclass(frozen=True)
class Panel:
    """A datasheet's figures, and the supply and buffer chosen for them.

    Each capacitance is the datasheet's maximum. The pattern is one that
    steps the video pin between black and white.
    """

    name: str
    mode: str
    pattern: str
    video_pin: str
    groups: int
    analog_pins: int
    centre_volts: float
    com_volts: float
    most_watts: float
    black_volts: float
    absolute_max_volts: float
    video_pf: float
    hck_pf: float
    psig_loads: tuple[PsigLoad, ...]
    panel_volts: float = 12.0
    least_panel_volts: float = 11.4
    supply_volts: float = 13.5  # of the board: V+
    logic_buffer: Buffer = LVC245
    # For a stream whose mean is VVC. A pair of 525 lines has one line too many.
    trim_options: tuple[str, ...] = ("-m", "ntsc", "--set",
                                     "modes.ntsc.field_lines=[263]")


PANELS = (
    Panel("acx302ak", "ntsc", "checker", "RED", groups=294,
          analog_pins=4, com_volts=5.2, most_watts=0.075,
          centre_volts=5.5, black_volts=4.0, absolute_max_volts=13,
          video_pf=310, hck_pf=95,
          psig_loads=(PsigLoad("4:3", 20, "WIDE"),
                      PsigLoad("16:9", 50, "WIDE"))),
    Panel("acx306ak", "ntsc", "checker", "RED", groups=164,
          analog_pins=4, com_volts=5.5, most_watts=0.055,
          centre_volts=6.0, black_volts=4.0, absolute_max_volts=13,
          video_pf=150, hck_pf=65,
          psig_loads=(PsigLoad("4:3", 8, "WIDE"),)),
    Panel("lcx027akb", "ntsc", "checker", "RED", groups=267,
          analog_pins=3, com_volts=5.85, most_watts=0.05,
          centre_volts=6.0, black_volts=4.0, absolute_max_volts=15,
          video_pf=145, hck_pf=10, psig_loads=()),
    Panel("lcx026ale", "svga", "crosshatch", "SIG1", groups=134,
          analog_pins=7, com_volts=6.6, most_watts=0.3,
          centre_volts=7.0, black_volts=4.5, absolute_max_volts=15,
          video_pf=200, hck_pf=12,
          psig_loads=(PsigLoad("4:3", 12, "PCG", settle_ns=800),),
          panel_volts=15.5, least_panel_volts=15.0,
          supply_volts=15.5, logic_buffer=AHCT245,
          trim_options=("-m", "vga")),
)


def rail_volts(panel: Panel) -> dict[str, float]:
    """The supplies of a channel, by their nodes."""
    return {"v33": LADDER_VOLTS, "vvc": panel.centre_volts,
            "vpos": panel.supply_volts, "vneg": NEGATIVE_SUPPLY_VOLTS}


def rails(panel: Panel) -> list[str]:
    return [f"V{node} {node} 0 {volts}"
            for node, volts in rail_volts(panel).items()]


@dataclass(frozen=True)
class Channel:
    """What differs between two channels that are built from video.cir."""

    pin_ohms: float = LVC245.ohms
    stray_pf: float = 4
    input_offset_volts: float = 0
    trim: float = 0.5

    def instance(self) -> str:
        """The channel, from the nodes b0 to b7 to `out`."""
        return ("X1 b0 b1 b2 b3 b4 b5 b6 b7 out v33 vvc vpos vneg video "
                f"rpin={self.pin_ohms} stray={self.stray_pf}p "
                f"offset={self.input_offset_volts} trim={self.trim}")


def played_codes(codes: Integers, sample_ns: float) -> list[str]:
    """Sources that play the codes on b0 to b7."""
    return [logic_source(f"b{bit}", codes >> bit & 1, sample_ns,
                         LVC245.delay_ns, LADDER_VOLTS) for bit in range(8)]


def swept_code() -> list[str]:
    """Sources that put the value of the source Vcode on b0 to b7."""
    return ["Vcode code 0 0", *(
        f"Bb{bit} b{bit} 0 V = {LADDER_VOLTS} * "
        f"(floor((v(code) + 0.5) / {1 << bit}) - "
        f"2 * floor((v(code) + 0.5) / {2 << bit}))" for bit in range(8))]


def wired_load(source: str, pin: str, pf: float) -> list[str]:
    """A short wire from a node to a pin of the panel."""
    return [f"L{pin} {source} {pin} {WIRE_NH}n",
            f"C{pin} {pin} 0 {pf + WIRE_PF}p",
            f"R{pin} {pin} 0 1meg"]


def played_clock(panel: Panel, bits: Integers, sample_ns: float) -> list[str]:
    """A logic buffer that plays the bits into the panel's pin `hck`."""
    buffer = panel.logic_buffer
    return [logic_source("clock", bits, sample_ns, buffer.delay_ns,
                         buffer.high_volts),
            f"Rclock clock series {buffer.ohms + LOGIC_SERIES_OHMS}",
            *wired_load("series", "hck", panel.hck_pf)]
