"""What a link asks of a code: it gives a decoding the symbols, and gets a verdict and its work."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from linksim.codes.decoder import Decoder
from linksim.codes.detector import Detector

if TYPE_CHECKING:
    from linksim.channels.stream import Stream

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Message = Integers
"""A message in whatever form its code likes. The link only hands it on."""

Heard = tuple["Stream", int, int, Floats]
"""The arguments of `hear`."""

REFUSED, RIGHT, WRONG = range(3)


@dataclass(frozen=True)
class Setup:
    """What a receiver's decodings are made for. Links with equal set-ups share their memory."""

    decoder: Decoder
    detector: Detector
    symbols: int
    """The most symbols that a packet can bring."""
    dimensions: int
    binary: bool


class Decoding:
    """One packet's symbols at one receiver. It is used again for later packets.

    Symbols come only just before an attempt, so between attempts it stays as the last one left it.
    """

    def begin(self, packet: int, message: Message | None) -> None:
        """Forgets all symbols. They will be of the packet's own message, or of a given one."""
        raise NotImplementedError

    def hear(self, stream: "Stream", first: int, stop: int, levels: Floats) -> None:
        """Makes the symbols at these positions, adds their noise, and keeps them."""
        raise NotImplementedError

    def tune_to(self, message: Message | None) -> None:
        """The next symbols are of another message, as when a relay sends on a wrong one."""
        raise NotImplementedError

    def attempt(self) -> tuple[int, int]:
        """Decodes. Gives the work, counted as nodes, and REFUSED, RIGHT or WRONG."""
        raise NotImplementedError

    def attempts(
        self, stream: "Stream", first: int, ends: Integers, levels: Floats
    ) -> tuple[int, int, int]:
        """Hears symbols up to each end in turn and decodes, until an attempt accepts.

        Gives how many attempts it made, all their work, and the last verdict. A compiled code
        does this in one call.
        """
        count, total, verdict, start = 0, 0, REFUSED, first
        for stop in ends.tolist():
            met = levels if len(levels) == 1 else levels[start - first : stop - first]
            self.hear(stream, start, stop, met)
            work, verdict = self.attempt()
            count, total, start = count + 1, total + work, stop
            if verdict:
                break
        return count, total, verdict

    def accepted(self) -> Message:
        """A copy of the message that the last attempt accepted."""
        raise NotImplementedError

    def perils(self, runs: Sequence[Heard]) -> Floats:
        """After `begin`: how far from decoding the packet is, after 0, 1, 2 … of these symbols.

        A tail makes more copies of packets with higher values. Only their order matters.
        """
        return np.zeros(1 + sum(stop - first for _, first, stop, _ in runs))

    def lost_spine(self) -> int | None:
        """The spine at which the last attempt lost the true message, if the code can tell."""
        return None

    def confidence(self) -> float | None:
        """The chance that the last attempt's best message is right, if the decoder can tell."""
        return None

    def weak_spines(self) -> list[int]:
        """The spines of which the last attempt was unsure, the least sure first, if it can tell."""
        return []
