"""Stands in for Spectrum's package spcm and an M2p card. The numbers are those of spcm_core's constants."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from recording import FAULT, record_loop, record_passes, record_rest

SPCM_TYPE_AO = 2
SPC_AVAILMEMSIZE_STEP, SPC_CHENABLE, SPC_SAMPLERATE = 10203, 11000, 20000
SPC_OFFS0, SPC_AMP0, SPC_FILTER0, SPC_ENABLEOUT0 = 30000, 30010, 30080, 30091
SPC_TRIG_ORMASK, SPC_TMASK_SOFTWARE, SPC_REP_STD_CONTINUOUS = 40410, 1, 0x4000
SPC_CH0_STOPLEVEL, SPC_CH0_CUSTOM_STOP, SPCM_STOPLVL_CUSTOM = 206020, 206050, 0x20
SPCM_X0_MODE, SPC_NUM_XIO_LINES, SPCM_XMODE_DISABLE, SPCM_XMODE_DIGOUT = 600200, 600400, 0, 8
SPCM_XMODE_DIGOUTSRC_CH0, SPCM_XMODE_DIGOUTSRC_BIT15 = 0x01000000, 0x00100000
M2CMD_CARD_ENABLETRIGGER, M2CMD_DATA_STARTDMA, M2CMD_DATA_WAITDMA, M2CMD_DATA_STOPDMA = 8, 0x10000, 0x20000, 0x40000

if FAULT == "no driver":
    raise Exception("The device driver is not found.\nInstall it.")


class SpcmException(Exception):
    pass


class SpcmTimeout(Exception):
    pass


class Card:
    def __init__(self, device: str, card_type: int) -> None:
        self.registers = defaultdict(int, {SPC_NUM_XIO_LINES: 4 if FAULT == "stock card" else 20,
                                           SPC_AVAILMEMSIZE_STEP: 3 * 32 if FAULT == "other step" else 32})
        self.memory: NDArray[np.int16] = np.zeros((0, 0), np.int16)
        self.mode = 0
        self.passes = 1
        self.playing = False

    def __enter__(self) -> "Card":
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def num_channels(self) -> int:
        return 8

    def active_channels(self) -> int:
        return self.registers[SPC_CHENABLE].bit_count()

    def get_i(self, register: int) -> int:
        return self.registers[register]

    def set_i(self, register: int, value: int) -> None:
        is_of_the_option = SPCM_X0_MODE + 4 <= register < SPCM_X0_MODE + 20
        if FAULT == "only groups of bits" and is_of_the_option and (value >> 20 & 15).bit_count() == 1:
            raise SpcmException("value not allowed")
        self.registers[register] = value

    def card_mode(self, mode: int) -> None:
        self.mode = mode

    def loops(self, passes: int) -> None:
        self.passes = passes

    def _digital_outputs(self) -> dict[int, tuple[int, int]]:
        """The channel and the bit that feed each X line in use."""
        modes = {line: self.registers[SPCM_X0_MODE + line] for line in range(self.registers[SPC_NUM_XIO_LINES])}
        return {line: ((mode >> 24).bit_length() - 1, 16 - (mode >> 20 & 15).bit_length())
                for line, mode in modes.items() if mode & SPCM_XMODE_DIGOUT}

    def _volts(self, channel: int, words: NDArray[np.int16]) -> NDArray[np.float64]:
        """Into high impedance. The bits that feed digital outputs are shifted out of the code."""
        shift = sum(source == channel for source, _ in self._digital_outputs().values())
        amplitude_mv, offset_mv, enabled = (self.registers[first + 100 * channel]
                                            for first in (SPC_AMP0, SPC_OFFS0, SPC_ENABLEOUT0))
        return np.asarray(((words << shift) / 32768 * amplitude_mv + offset_mv) * 2 / 1000 * enabled)

    def write_setup(self) -> None:
        for channel in range(self.active_channels()):
            custom = self.registers[SPC_CH0_STOPLEVEL + channel] == SPCM_STOPLVL_CUSTOM
            word = np.array([self.registers[SPC_CH0_CUSTOM_STOP + channel] if custom else 0]).astype(np.int16)
            record_rest(f"Ch{channel}", None if self.playing else self._volts(channel, word)[0])

    def start(self, flags: int) -> None:
        assert self.mode == SPC_REP_STD_CONTINUOUS
        record_passes(self.passes)
        assert (flags, self.registers[SPC_TRIG_ORMASK]) == (M2CMD_CARD_ENABLETRIGGER, SPC_TMASK_SOFTWARE)
        self.playing = True
        self.write_setup()
        rate_hz = self.registers[SPC_SAMPLERATE]
        record_loop(rate_hz, {f"Ch{index}": self._volts(index, words) for index, words in enumerate(self.memory)})
        record_loop(rate_hz, {f"X{line}": self.memory[channel] >> bit & 1
                              for line, (channel, bit) in self._digital_outputs().items()})

    def stop(self, flags: int) -> None:
        self.playing = False


class DataTransfer:
    def __init__(self, card: Card) -> None:
        self.card = card

    def memory_size(self, samples: int) -> None:
        if samples % self.card.registers[SPC_AVAILMEMSIZE_STEP] != 0:
            raise SpcmException("SPC_MEMSIZE: value not allowed")
        self.samples = samples

    def allocate_buffer(self, samples: int) -> None:
        self.buffer = np.zeros((self.card.active_channels(), samples), np.int16)

    def start_buffer_transfer(self, *flags: int) -> None:
        if FAULT == "transfer":
            raise SpcmTimeout("A card timeout occured")
        assert flags == (M2CMD_DATA_STARTDMA, M2CMD_DATA_WAITDMA)
        self.card.memory = self.buffer[:, :self.samples].copy()
