"""Python's side of the kernels: each decoder's memory for one packet at one receiver."""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numba import boolean, float64, int64

from linksim.channels.stream import FLOATS, INTEGERS, STREAM_TYPE, Stream
from linksim.codes.crc import POLYNOMIALS
from linksim.codes.decoding import REFUSED, Decoding, Floats, Heard, Integers, Message, Setup
from linksim.codes.spinal import kernels
from linksim.codes.spinal.kernels import RANDOM_SPINE, Receiver
from linksim.codes.spinal.masses import Masses, new_masses
from linksim.codes.spinal.ml import Walk, new_walk
from linksim.codes.spinal.perils import perils
from linksim.codes.spinal.proof import Rivals, new_rivals
from linksim.codes.spinal.shape import TreeShape
from linksim.codes.spinal.stack import Stack, new_stack
from linksim.codes.spinal.tree import NONE, Tree, new_tree
from linksim.compiled import entry

_BOTH, _BURSTS = (Receiver.TYPE, Tree.TYPE), (STREAM_TYPE, int64, INTEGERS, FLOATS)
_ARGUMENTS: dict[str, tuple[Any, ...]] = {
    "tune_in": (*_BOTH, int64, boolean, boolean),
    "hear": (*_BOTH, STREAM_TYPE, int64, int64, FLOATS),
    "judge": (*_BOTH, int64),
    "beam_attempts": (*_BOTH, Rivals.TYPE, *_BURSTS),
    "weighed_beam_attempts": (*_BOTH, Masses.TYPE, *_BURSTS),
    "ml_attempt": (*_BOTH, Walk.TYPE, Rivals.TYPE),
    "weighed_ml_attempt": (*_BOTH, Walk.TYPE, Masses.TYPE, float64),
    "stack_attempt": (*_BOTH, Stack.TYPE, Masses.TYPE),
    "weigh_open_nodes": (Tree.TYPE, Stack.TYPE, Masses.TYPE),
}
_NO_MORE_SYMBOLS = (0, np.zeros(1, np.int64), np.zeros(1))


@functools.cache
def compiled(name: str) -> Callable[..., Any]:
    """A kernel's machine code. Only those that a run uses are ever compiled."""
    function: Callable[..., Any] = entry(getattr(kernels, name), *_ARGUMENTS[name])
    return function


class SpinalDecoding(Decoding):
    """What all Spinal decoders share: the message, its symbols and the detector's settings."""

    def __init__(self, shape: TreeShape, setup: Setup, message_key: int) -> None:
        code, detector = shape.code, setup.detector
        self.shape, self.setup, self.tree = shape, setup, new_tree(shape)
        self._receiver = Receiver(
            message_key=message_key,
            initial_spine=RANDOM_SPINE if code.initial_spine == "random" else code.initial_spine,
            crc_bits=detector.spent_bits,
            polynomial=POLYNOMIALS.get(detector.spent_bits, 0),
            most_doubt=detector.most_doubt,
            gives_up=setup.decoder.shortcuts and detector.type == "genie",
        )
        self._tune_in = compiled("tune_in")

    def begin(self, packet: int, message: Message | None) -> None:
        self._packet = packet
        self.tune_to(message, fresh=True)

    def tune_to(self, message: Message | None, fresh: bool = False) -> None:
        if message is not None:
            self.tree.truth[:] = message
        self._tune_in(self._receiver, self.tree, self._packet, message is not None, fresh)

    def hear(self, stream: Stream, first: int, stop: int, levels: Floats) -> None:
        self._stream = stream
        compiled("hear")(self._receiver, self.tree, stream.struct, first, stop, levels)

    def accepted(self) -> Message:
        return self.tree.chosen.copy()

    def perils(self, runs: Sequence[Heard]) -> Floats:
        for run in runs:
            self.hear(*run)
        each: Floats = entry(perils, Tree.TYPE, boolean)(self.tree, self.setup.binary)
        return each[:: self.setup.dimensions]


class _Weighing(SpinalDecoding):
    """A decoder that can tell how sure it is. It works that out only when it is asked."""

    _weighed = False

    @functools.cached_property
    def _masses(self) -> Masses:
        return new_masses(self.shape, self.setup)

    def _weigh(self) -> None:
        raise NotImplementedError

    def _knows(self) -> bool:
        if self.tree.admitted and not self._weighed:
            self._weigh()
            self._weighed = True
        return self.tree.admitted > 0

    def confidence(self) -> float | None:
        return 1 / (1 + self._masses.doubt) if self._knows() else None

    def weak_spines(self) -> list[int]:
        if not self._knows():
            return []
        weakness = self._masses.weakness.tolist()
        doubted = [spine for spine, mass in enumerate(weakness) if mass > -math.inf]
        return sorted(doubted, key=weakness.__getitem__, reverse=True)


class BeamDecoding(_Weighing):
    def __init__(self, shape: TreeShape, setup: Setup, message_key: int) -> None:
        super().__init__(shape, setup, message_key)
        nodes = shape.code.layer_nodes(shape.beam)
        nodes_from = np.array([*itertools.accumulate(reversed(nodes), initial=0)][::-1], np.int64)
        if setup.decoder.type == "bubble":
            nodes_from[:], self._receiver.rebuilds = sum(nodes), not setup.decoder.shortcuts
        self._receiver.nodes_from, self._rivals = nodes_from, new_rivals(shape)
        self._always_weighs = setup.detector.type == "posterior"

    def attempt(self) -> tuple[int, int]:
        return self.attempts(self._stream, *_NO_MORE_SYMBOLS)[1:]

    def attempts(
        self, stream: Stream, first: int, ends: Integers, levels: Floats
    ) -> tuple[int, int, int]:
        self._stream, self._weighed = stream, self._always_weighs
        if self._weighed:
            kernel, aid = compiled("weighed_beam_attempts"), self._masses
        else:
            kernel, aid = compiled("beam_attempts"), self._rivals  # type: ignore[assignment]
        return kernel(self._receiver, self.tree, aid, stream.struct, first, ends, levels)  # type: ignore[no-any-return]

    def _weigh(self) -> None:
        # A CRC's search has no shortcut to lose, so from now on one search does both jobs.
        self._always_weighs = not self._receiver.gives_up
        weigh, stream = compiled("weighed_beam_attempts"), self._stream.struct
        weigh(self._receiver, self.tree, self._masses, stream, *_NO_MORE_SYMBOLS)

    def lost_spine(self) -> int | None:
        if self.tree.admitted and self._receiver.gives_up:
            # A proof may have spared the last attempt its search.
            effort, self._rivals.effort = self._rivals.effort, 0
            self.attempt()
            self._rivals.effort = effort
        return None if self.tree.pruned == NONE else self.tree.pruned


class MLDecoding(_Weighing):
    def __init__(self, shape: TreeShape, setup: Setup, message_key: int) -> None:
        super().__init__(shape, setup, message_key)
        layers = shape.code.spines
        self._receiver.nodes_from = np.full(layers + 1, sum(shape.code.layer_nodes()), np.int64)
        self._walk, self._rivals = new_walk(layers), new_rivals(shape)

    def attempt(self) -> tuple[int, int]:
        self._weighed = False
        if most_doubt := self._receiver.most_doubt:
            return self._weighed_attempt(most_doubt)
        return compiled("ml_attempt")(self._receiver, self.tree, self._walk, self._rivals)  # type: ignore[no-any-return]

    def _weigh(self) -> None:
        self._weighed_attempt(math.inf)

    def _weighed_attempt(self, enough: float) -> tuple[int, int]:
        kernel = compiled("weighed_ml_attempt")
        return kernel(self._receiver, self.tree, self._walk, self._masses, enough)  # type: ignore[no-any-return]


class StackDecoding(_Weighing):
    def __init__(self, shape: TreeShape, setup: Setup, message_key: int) -> None:
        super().__init__(shape, setup, message_key)
        self.stack = new_stack(shape)

    def attempt(self) -> tuple[int, int]:
        verdict = compiled("stack_attempt")(self._receiver, self.tree, self.stack, self._masses)
        self._weighed, most_doubt = False, self._receiver.most_doubt
        if verdict and most_doubt and self._knows() and self._masses.doubt >= most_doubt:
            verdict = REFUSED
        return self.stack.nodes, verdict

    def _weigh(self) -> None:
        compiled("weigh_open_nodes")(self.tree, self.stack, self._masses)


DECODINGS = {"bdm": BeamDecoding, "bubble": BeamDecoding, "ml": MLDecoding, "stack": StackDecoding}
