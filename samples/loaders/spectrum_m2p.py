#!/usr/bin/python3 -B
"""Loops a stream on a Spectrum M2p.65xx, through Spectrum's Python package spcm.

No real instrument has run this loader. When it ends, the card holds the analog pins at VVC and releases the logic pins.
"""

import argparse
import math
from pathlib import Path
from typing import Any

from loader import LoadError, StopRequest, Stream, import_library, read_stream, run

RATE_TOLERANCE = 1e-5
CHANNEL_REGISTER_STEP = 100  # from SPC_AMP0 to SPC_AMP1, and likewise for the offset, filter and output switch


class Card:
    """An open card, and the stream that it is to play."""

    def __init__(self, spcm: Any, card: Any, stream: Stream) -> None:
        self.spcm = spcm
        self.card = card
        self.stream = stream
        self.wiring: dict[str, str | None] = {}

    def hold_vvc(self) -> None:
        """Sets the analog outputs up to give VVC while the card does not play, with no digital output in use."""
        spcm, card, channels = self.spcm, self.card, self.stream.channels
        if len(channels) > card.num_channels():
            raise LoadError(f"the stream has {len(channels)} channels, but the card has {card.num_channels()}; "
                            "choose the rig for this card")
        card.set_i(spcm.SPC_CHENABLE, (1 << len(channels)) - 1)
        for line in range(card.get_i(spcm.SPC_NUM_XIO_LINES)):
            card.set_i(spcm.SPCM_X0_MODE + line, spcm.SPCM_XMODE_DISABLE)
        for index, channel in enumerate(channels):
            step = index * CHANNEL_REGISTER_STEP
            # The register is in millivolts into 50 ohms, which is half the voltage into high impedance.
            card.set_i(spcm.SPC_AMP0 + step, round(self.stream.peak_volts * 1000 / 2))
            card.set_i(spcm.SPC_OFFS0 + step, 0)
            card.set_i(spcm.SPC_FILTER0 + step, 0)
            card.set_i(spcm.SPC_CH0_STOPLEVEL + index, spcm.SPCM_STOPLVL_CUSTOM)
            card.set_i(spcm.SPC_CH0_CUSTOM_STOP + index, channel.vvc_code << (16 - channel.code_bits))
            card.set_i(spcm.SPC_ENABLEOUT0 + step, 1)
            self.wiring[f"Ch{index}"] = channel.pin
        card.write_setup()

    def route_logic(self) -> None:
        """Gives each logic bit a digital output. The card then expects its codes, stop levels too, below those bits."""
        spcm, card, channels = self.spcm, self.card, self.stream.channels
        routes = [(index, bit) for index, channel in enumerate(channels)
                  for bit in range(15, channel.code_bits - 1, -1)]
        lines = card.get_i(spcm.SPC_NUM_XIO_LINES)
        if len(routes) > lines:
            raise LoadError(f"the stream needs {len(routes)} digital outputs, but the card has {lines}; "
                            "it needs the option DigSMB or DigFX2")
        for line, (index, bit) in enumerate(routes):
            source = spcm.SPCM_XMODE_DIGOUTSRC_CH0 << index | spcm.SPCM_XMODE_DIGOUTSRC_BIT15 << (15 - bit)
            self.set_line_mode(line, spcm.SPCM_XMODE_DIGOUT | source)
            card.set_i(spcm.SPC_CH0_CUSTOM_STOP + index, channels[index].vvc_code % (1 << channels[index].code_bits))
            self.wiring[f"X{line}"] = channels[index].logic.get(bit)

    def set_line_mode(self, line: int, mode: int) -> None:
        """Spectrum's examples put single bits only on the card's own lines, so the option's may refuse them."""
        register = self.spcm.SPCM_X0_MODE + line
        try:
            self.card.set_i(register, mode)
            if self.card.get_i(register) == mode:
                return
            answer = "it kept another mode"
        except self.spcm.SpcmException as error:
            answer = str(error)
        raise LoadError(f"the card does not route a single bit to X{line} ({answer}), so it cannot play this rig; "
                        "update its driver and firmware, or use other hardware")

    def load(self, once: bool) -> None:
        spcm, card, stream = self.spcm, self.card, self.stream
        card.card_mode(spcm.SPC_REP_STD_CONTINUOUS)
        card.loops(1 if once else 0)
        card.set_i(spcm.SPC_TRIG_ORMASK, spcm.SPC_TMASK_SOFTWARE)
        card.set_i(spcm.SPC_SAMPLERATE, stream.rate_hz)
        rate_hz = card.get_i(spcm.SPC_SAMPLERATE)
        if not math.isclose(rate_hz, stream.rate_hz, rel_tol=RATE_TOLERANCE):
            raise LoadError(f"the card runs at {rate_hz} Hz, not {stream.rate_hz}; "
                            f"make the stream again with --rate {rate_hz}")
        # Whole loops meet the card's length step, or for one pass the last sample. Zeros would put DC on the panel.
        step = card.get_i(spcm.SPC_AVAILMEMSIZE_STEP)
        samples = stream.samples + -stream.samples % step if once else math.lcm(stream.samples, step)
        transfer = spcm.DataTransfer(card)
        transfer.memory_size(samples)
        transfer.allocate_buffer(samples)
        for index, channel in enumerate(stream.channels):
            transfer.buffer[index, stream.samples:] = channel.words[-1]
            for start in range(0, 1 if once else samples, stream.samples):
                transfer.buffer[index, start:start + stream.samples] = channel.words
        transfer.start_buffer_transfer(spcm.M2CMD_DATA_STARTDMA, spcm.M2CMD_DATA_WAITDMA)


def play(spcm: Any, device: str, stream: Stream, once: bool, stop: StopRequest) -> None:
    with spcm.Card(device, card_type=spcm.SPCM_TYPE_AO) as opened:
        card = Card(spcm, opened, stream)
        card.hold_vvc()
        try:
            card.route_logic()
            card.load(once)
            if not stop.made:
                opened.start(spcm.M2CMD_CARD_ENABLETRIGGER)
                stop.wait(card.wiring, stream.playing_seconds(once))
        finally:
            opened.stop(spcm.M2CMD_DATA_STOPDMA)
            card.hold_vvc()


def main(stop: StopRequest) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stream", type=Path, help="a raw stream for the rig m2p-4ch or m2p-8ch")
    parser.add_argument("--device", default="", help="such as /dev/spcm1; default: the first generator in this PC")
    parser.add_argument("--once", action="store_true", help="play the stream once, and end")
    arguments = parser.parse_args()
    stream = read_stream(arguments.stream)
    if stream.logic or len(stream.channels) not in (1, 2, 4, 8):
        raise LoadError("the card takes 1, 2, 4 or 8 channels and no logic word; use --rig m2p-4ch or m2p-8ch")
    spcm = import_library("spcm", "install Spectrum's driver and spcm, and run this with the Python that has it")
    try:
        play(spcm, arguments.device, stream, arguments.once, stop)
    except (spcm.SpcmException, spcm.SpcmTimeout) as error:
        raise LoadError(f"the card's driver says: {error}; compare the rig's range and rate with your model's")


if __name__ == "__main__":
    run(main)
