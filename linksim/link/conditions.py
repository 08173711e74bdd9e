"""A link's conditions through time: its channel's state, its delays, and what a script changes."""

import functools
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from linksim.channels.models import Fading, GilbertElliott
from linksim.channels.states import ERASED, Fades, State, amplitude, state_of, steady_level
from linksim.channels.stream import Floats, Stream
from linksim.link.packets import Transmission
from linksim.link.slots import Slots
from linksim.scenario.settings import LinkSettings
from linksim.units import NEVER

Branches = Sequence[tuple[int, int]]
"""Rising times, each with a salt. From each on, all luck is drawn afresh with that salt."""


@dataclass(frozen=True)
class Keys:
    """Of a link's random streams: its channel's state, its verdicts, and its block ACKs."""

    state: int
    feedback: int
    blocks: int


class Conditions:
    """A symbol meets the conditions of the moment at which it starts to be sent.

    `changeable` names what `change` may set. An orbit and a frame start at `origin`.
    """

    def __init__(
        self,
        settings: LinkSettings,
        keys: Keys,
        symbol_time: int,
        *,
        origin: int,
        slots: Slots | None,
        changeable: frozenset[str],
    ) -> None:
        channel, policy = settings.channel, settings.feedback
        self._channel, self._orbit, self._origin = channel, settings.orbit, origin
        self._keys, self._symbol_time, self.slots = keys, symbol_time, slots
        self._state_key = keys.state
        self._states = functools.cache(
            lambda salt: state_of(channel, self._state_key ^ salt, symbol_time)
        )
        self._state: State = self._states(0)
        self._branch_times, self._salts, self._restarted_at = list[int](), [0], 0
        self._fresh_symbols = policy.combines
        self._times: list[int] = [origin]
        self._changes: list[dict[str, Any]] = [{}]
        self.usual_delays = int(settings.link.delay), int(settings.feedback_delay)
        self.feedback_loss = self._usual_loss = policy.loss
        self.scripted, self.delay_can_jump = bool(changeable), "delay" in changeable
        self.delay = None if self.delay_can_jump or self._orbit else self.usual_delays[0]
        """The forward delay, if it never changes."""
        level, disturbed = steady_level(channel), bool(changeable or self._orbit)
        self.steady = level is not None and not disturbed
        self.foreseeable = isinstance(channel, Fading | GilbertElliott) and not disturbed
        """Whether later levels can be looked up at no risk."""
        self.steady_levels = np.array([level or 0.0])
        fades = self._state if isinstance(self._state, Fades) and not disturbed else None
        self._fades_each_symbol = fades is not None and fades.block_time == symbol_time

    def restart(self, time: int, state_key: int, branches: Branches) -> None:
        """The channel starts again with another key. The branches' times count from here."""
        self._state_key, self._restarted_at = state_key, time
        self._states.cache_clear()
        self._branch_times = [time, *(time + at for at, _ in branches)]
        self._salts = [0, 0, *(salt for _, salt in branches)]

    def change(self, time: int, values: dict[str, Any]) -> None:
        """Sets any of an event's conditions from a time on. None restores the scenario's."""
        changes = {k: v for k, v in (self._changes[-1] | values).items() if v is not None}
        self.feedback_loss = changes.get("feedback_loss", self._usual_loss)
        if changes != self._changes[-1]:
            self._times.append(time)
            self._changes.append(changes)

    def forget(self, time: int) -> None:
        """Drops the changes that ended before a time, about which nobody will ask again."""
        over = max(0, bisect_left(self._times, time) - 2)
        del self._times[:over], self._changes[:over]

    def met(
        self, stream: Stream, sent: Transmission, first: int, stop: int
    ) -> Iterator[tuple[Stream, int, int, Floats]]:
        """Some symbols with their levels, in a run for each branch that they fall in."""
        branch = bisect_right(self._branch_times, sent.start_of(first)) if self._branch_times else 0
        while first < stop:
            end = stop
            if branch < len(self._branch_times):
                end = min(stop, sent.position_at(self._branch_times[branch]))
            if first < end:
                salt = self._salts[branch]
                own = stream.branched(salt, self._fresh_symbols) if salt else stream
                yield own, first, end, self._levels(sent, first, end, salt)
            first, branch = max(first, end), branch + 1

    def _levels(self, sent: Transmission, first: int, stop: int, salt: int) -> Floats:
        """One for each symbol, or one for all."""
        if self.steady:
            return self.steady_levels
        if self._fades_each_symbol and not sent.grid and sent.symbol_time == self._symbol_time:
            fades = cast(Fades, self._states(salt))
            return fades.levels(sent.start_of(first) - self._restarted_at, stop - first)
        levels: list[float] = []
        while (at := first + len(levels)) < stop:
            level, until = self.level_at(sent.start_of(at))
            levels += [level] * (min(stop, sent.position_at(until)) - at)
        return np.array(levels)

    def level_at(self, time: int) -> tuple[float, int]:
        """The level at any time up to now, and the time until which it holds."""
        if self._branch_times:
            branch = bisect_right(self._branch_times, time)
            level, until = self._states(self._salts[branch])(time - self._restarted_at)
            until = min([until + self._restarted_at, *self._branch_times[branch : branch + 1]])
        else:
            level, until = self._state(time)
        if len(self._times) > 1:
            later = max(1, bisect_right(self._times, time))
            level = self._changed(level, self._changes[later - 1])
            until = min(until, self._times[later] if later < len(self._times) else NEVER)
        if self._orbit and level > 0:
            level *= amplitude(-self._orbit.loss_db_at(time - self._origin))
            until = min(until, time + self._symbol_time)
        return level, until

    def delay_at(self, time: int) -> int:
        """The propagation delay of a symbol that starts at a time."""
        return self.usual_delays[0] if self.delay is not None else self._delay_at(time, 0)

    def feedback_delay_at(self, time: int) -> int:
        return self.usual_delays[1] if self.delay is not None else self._delay_at(time, 1)

    def arrival(self, sent: Transmission, first: int, stop: int, out: int) -> int:
        """When some symbols have all arrived. The last is `out` at that time."""
        if self.delay is not None:
            return out + self.delay
        last_start = out - sent.symbol_time
        due = out + self.delay_at(last_start)
        since = bisect_right(self._times, sent.start_of(first))
        for change in self._times[since : bisect_left(self._times, out)]:
            before = sent.end_of(sent.position_at(change))
            due = max(due, before + self.delay_at(before - sent.symbol_time))
        return due

    def feedback_key(self, time: int) -> int:
        return self._keys.feedback ^ self._salts[bisect_right(self._branch_times, time)]

    def block_key(self, time: int) -> int:
        return self._keys.blocks ^ self._salts[bisect_right(self._branch_times, time)]

    def _delay_at(self, time: int, direction: int) -> int:
        changed: int | None = self._changes[max(0, bisect_right(self._times, time) - 1)].get(
            "delay"
        )
        if changed is not None:
            return int(changed)
        return (
            self._orbit.delay_at(time - self._origin)
            if self._orbit
            else self.usual_delays[direction]
        )

    def _changed(self, level: float, changes: dict[str, Any]) -> float:
        if changes.get("outage"):
            return ERASED
        if "snr_db" in changes and isinstance(self._channel, Fading):
            return level * amplitude(changes["snr_db"] - self._channel.snr_db)
        if "snr_db" in changes:
            return amplitude(changes["snr_db"])
        return float(changes.get("p", level))
