"""Adds up the information density log2 p(y|x)/p(y) of a packet's symbols."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import float64, int64

from linksim.channels.noise import draw, gaussian, uniform
from linksim.channels.stream import FLOATS, INTEGERS, STREAM_TYPE, Stream, is_erased, symbol_at
from linksim.codes.decoding import REFUSED, RIGHT, Decoding, Floats, Heard, Integers, Message, Setup
from linksim.codes.messages import message_bits
from linksim.codes.pam import log_mean_likelihood
from linksim.compiled import entry, inner, kernel

# A sum of whole bits can equal the threshold, and then counts as reaching it.
_ROUNDING_BITS = 1e-9


@inner
def _density(stream: Any, key: int, level: float, symbol_key: int, c: int) -> float:
    """Of one symbol, whose noise has `key`."""
    if is_erased(stream, key, level):
        return 0.0
    if stream.binary:
        return 1 + math.log2(level if uniform(key, 0) < level else 1 - level)
    levels, nats = 1 << c, 0.0
    spacing = level * math.sqrt(12 / (levels * levels - 1))
    for part in range(stream.dimensions):
        sent, noise = draw(symbol_key, part) & (levels - 1), gaussian(draw(key, part))
        nats -= noise * noise / 2 + log_mean_likelihood(sent * spacing + noise, spacing, levels)
    return nats / math.log(2)


@kernel
def _add_up(
    stream: Any, first: int, ends: Integers, levels: Floats,
    message_key: int, packet: int, c: int, missing: float,
) -> tuple[int, float]:  # fmt: skip
    """Hears bursts until no bits are missing. Gives their count, and the bits still missing."""
    packet_key, codeword_key = draw(stream.noise_key, packet), draw(message_key, packet)
    start = first
    for burst, stop in enumerate(ends):
        for position in range(start, stop):
            _, index, key = symbol_at(stream, packet_key, position)
            level = levels[min(position - first, len(levels) - 1)]
            missing -= _density(stream, key, level, draw(codeword_key, index + stream.far_index), c)
        if missing <= 0:
            return burst + 1, missing
        start = stop
    return len(ends), missing


@kernel
def _densities(
    stream: Any, first: int, stop: int, levels: Floats, message_key: int, packet: int, c: int
) -> Floats:
    packet_key, codeword_key = draw(stream.noise_key, packet), draw(message_key, packet)
    each = np.empty(stop - first)
    for at in range(stop - first):
        _, index, key = symbol_at(stream, packet_key, first + at)
        level = levels[min(at, len(levels) - 1)]
        each[at] = _density(stream, key, level, draw(codeword_key, index + stream.far_index), c)
    return each


@functools.cache
def _compiled() -> Any:
    return entry(_add_up, STREAM_TYPE, int64, INTEGERS, FLOATS, int64, int64, int64, float64)


class IdealDecoding(Decoding):
    """No message is ever wrong, so all symbols are of the packet's own."""

    def __init__(self, n: int, c: int, threshold: float, setup: Setup, message_key: int) -> None:
        self._n, self._c, self._threshold = n, c, threshold - _ROUNDING_BITS
        self._message_key, self._crc_bits = message_key, setup.detector.spent_bits
        self._add_up, self._end = _compiled(), np.zeros(1, np.int64)

    def begin(self, packet: int, message: Message | None) -> None:
        self._packet, self._missing = packet, self._threshold

    def tune_to(self, message: Message | None) -> None:
        pass

    def hear(self, stream: Stream, first: int, stop: int, levels: Floats) -> None:
        self._end[0] = stop
        self.attempts(stream, first, self._end, levels)

    def attempt(self) -> tuple[int, int]:
        return 0, RIGHT if self._missing <= 0 else REFUSED

    def attempts(
        self, stream: Stream, first: int, ends: Integers, levels: Floats
    ) -> tuple[int, int, int]:
        count, self._missing = self._add_up(
            stream.struct, first, ends, levels,
            self._message_key, self._packet, self._c, self._missing,
        )  # fmt: skip
        return count, *self.attempt()

    def perils(self, runs: Sequence[Heard]) -> Floats:
        densities = entry(_densities, STREAM_TYPE, int64, int64, FLOATS, int64, int64, int64)
        about = (self._message_key, self._packet, self._c)
        each = [densities(stream.struct, *symbols, *about) for stream, *symbols in runs]
        return -np.cumsum(np.concatenate([[0.0], *each]))

    def accepted(self) -> Message:
        return message_bits(self._n, self._message_key, self._packet, self._crc_bits)
