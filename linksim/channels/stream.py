"""One transmitter's symbols on their way over one link, and the noise that each of them meets.

A symbol's noise depends on the link, the packet, the spine and the symbol's index alone. A Gaussian
channel keeps the noise of 0 dB and scales the signal, so symbols of any SNR can be added up.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, Self

import numba
import numpy as np
from numba.experimental import structref
from numpy.typing import NDArray

from linksim.channels.noise import draw, gaussian, uniform
from linksim.compiled import Struct, entry, inner, kernel

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
INTEGERS, FLOATS = numba.int64[::1], numba.float64[::1]

STREAM_TYPE = Struct(
    [
        *((name, INTEGERS) for name in ("spines", "indices")),
        *((name, numba.int64) for name in ("noise_key", "first_index", "far_index")),
        *((name, numba.int64) for name in ("dimensions", "binary", "try_symbols")),
        ("erasure", numba.float64),
    ]
)
SUREST_BIT = 1e-12


@kernel
def _new_stream(spines: Integers, indices: Integers, numbers: Integers, erasure: float) -> Any:
    it = structref.new(STREAM_TYPE)
    it.spines, it.indices, it.erasure, it.try_symbols = spines, indices, erasure, len(spines)
    it.noise_key, it.first_index, it.far_index = numbers[0], numbers[1], numbers[2]
    it.dimensions, it.binary = numbers[3], numbers[4]
    return it


@inner
def symbol_at(stream: Any, packet_key: int, position: int) -> tuple[int, int, int]:
    """A symbol's spine, its index in that spine, and the key of its noise.

    `packet_key` is draw(stream.noise_key, packet).
    """
    repeat, at = position // stream.try_symbols, position % stream.try_symbols
    spine, index = stream.spines[at], stream.first_index + stream.indices[at]
    return spine, index, draw(draw(packet_key, (repeat << 16) + spine), index)


@inner
def is_erased(stream: Any, key: int, level: float) -> bool:
    return bool(level < 0 or (stream.erasure > 0 and uniform(key, 2) < stream.erasure))


@kernel
def _meet(
    stream: Any, packet: int, first: int, levels: Floats, noise: Floats, gains: Floats
) -> None:
    packet_key, dimensions = draw(stream.noise_key, packet), stream.dimensions
    for at in range(len(noise) // dimensions):
        key, level = symbol_at(stream, packet_key, first + at)[2], levels[min(at, len(levels) - 1)]
        for part in range(dimensions):
            place = at * dimensions + part
            if is_erased(stream, key, level):
                noise[place] = gains[place] = 0
            elif stream.binary:
                p = max(level, SUREST_BIT)
                noise[place] = -1 if uniform(key, 0) < level else 1
                gains[place] = math.sqrt(math.log((1 - p) / p) / 2)
            else:
                noise[place], gains[place] = gaussian(draw(key, part)), level


@kernel
def _mark_erased(stream: Any, packet: int, first: int, levels: Floats) -> None:
    packet_key = draw(stream.noise_key, packet)
    for at in range(len(levels)):
        if is_erased(stream, symbol_at(stream, packet_key, first + at)[2], levels[at]):
            levels[at] = -1


@functools.cache
def _compiled(name: str) -> Callable[..., Any]:
    about = (STREAM_TYPE, numba.int64, numba.int64, FLOATS)
    kernels: dict[str, tuple[Any, ...]] = {
        "new": (_new_stream, INTEGERS, INTEGERS, INTEGERS, numba.float64),
        "meet": (_meet, *about, FLOATS, FLOATS),
        "erased": (_mark_erased, *about),
    }
    function: Callable[..., Any] = entry(*kernels[name])
    return function


class Stream:
    """Position i holds symbol `first_index + indices[i]` of spine `spines[i]`.

    Positions beyond the arrays repeat them with new noise, as the tries of ARQ do. Wherever
    `levels` are asked for, they are one for each symbol, or a single one for all.
    """

    def __init__(
        self,
        spines: Integers,
        indices: Integers,
        *,
        noise_key: int,
        first_index: int = 0,
        dimensions: int = 1,
        binary: bool = False,
        erasure: float = 0.0,
    ) -> None:
        self.spines, self.indices, self.first_index = spines, indices, first_index
        self.dimensions, self.binary, self.erasure = dimensions, binary, erasure
        self._noise_key, self._far_index = noise_key, 0
        self._branches: dict[int, Self] = {}
        self.struct = self._new_struct()
        """The same for kernels, as a STREAM_TYPE."""

    def reordered(self, spines: Integers, indices: Integers) -> Self:
        """The same link, for a packet that chooses its own order of symbols."""
        return self._changed(spines=spines, indices=indices)

    def branched(self, salt: int, fresh_symbols: bool) -> Self:
        """With fresh noise. A code whose symbols are random adds `far_index` to get fresh ones."""
        if salt not in self._branches:
            far_index = 1 << 24 | salt % 2**29 if fresh_symbols else 0
            self._branches[salt] = self._changed(
                _noise_key=self._noise_key ^ salt, _far_index=far_index
            )
        return self._branches[salt]

    def meet(self, packet: int, first: int, stop: int, levels: Floats) -> tuple[Floats, Floats]:
        """The noise and the gain of each real symbol. Both are 0 for one that is erased.

        On a binary channel the noise is a factor, −1 for a flip, and the gain is √(LLR/2).
        """
        noise, gains = np.empty((2, (stop - first) * self.dimensions))
        _compiled("meet")(self.struct, packet, first, levels, noise, gains)
        return noise, gains

    def with_erasures(self, packet: int, first: int, stop: int, levels: Floats) -> Floats:
        """A level for each symbol, which is negative if the symbol is erased."""
        each = np.empty(stop - first)
        each[:] = levels
        if self.erasure:
            _compiled("erased")(self.struct, packet, first, each)
        return each

    def _changed(self, **changes: Any) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self), **changes, _branches={})
        other.struct = other._new_struct()
        return other

    def _new_struct(self) -> Any:
        numbers = [self._noise_key, self.first_index, self._far_index, self.dimensions, self.binary]
        numbered = np.array(numbers, np.int64)
        return _compiled("new")(self.spines, self.indices, numbered, self.erasure)
