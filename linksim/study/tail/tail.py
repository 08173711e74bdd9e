"""Finds each point's latency tail: by splitting if packets are independent, else by counting."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from linksim import ceilings
from linksim.codes.spinal.code import SpinalCode
from linksim.errors import InputError, brief
from linksim.results.results import PointResult
from linksim.results.tails import Tail, Tails
from linksim.scenario.scenario import Point, Scenario
from linksim.stats.collector import Collector
from linksim.stats.split import Split
from linksim.stats.splitting import (
    NO_CURVE,
    WHOLE_WEIGHT,
    Curve,
    Population,
    counted_curve,
    split_curve,
)
from linksim.stats.stored import PointFacts
from linksim.stats.totals import WHOLE
from linksim.study.dispatch import check_arguments
from linksim.study.inquiry import Inquiry, Send, inquire
from linksim.study.replication import Work
from linksim.study.run import plan, warn_of_notes
from linksim.study.tail.copies import PopulationWork, repeats_hard_messages, sudden_chances
from linksim.theory.collisions import least_collision_error
from linksim.units import SECOND

# Every level adds variance, so a deeper tail needs larger populations to keep their skew small.
_SIZE_A_DECADE, _LEAST_SIZE = 500 / 7, 100
_LEAST_POPULATIONS, _MOST_PACKETS = 12, 200_000
# With this many events expected among the plain packets, their share is in the curve.
_SEEN = 30


def tail(
    scenario: Scenario,
    *,
    down_to: float = 1e-7,
    within: float = 0.3,
    at: str | Sequence[str] = (),
    workers: int | None = None,
    cluster: Any = None,
    progress: bool | None = None,
) -> Tails:
    """The share of packets not delivered within each latency, at each point of a scenario.

    It works until the 95% intervals of all shares above `down_to` are ±`within` of them. Where
    packets depend on each other it only counts the scenario's `packets`. The printed table also
    has the latencies in `at`. The other arguments, notes and Ctrl-C are as for `run`.
    """
    check_arguments("tail", scenario, workers, cluster)
    for name, value, least in (("down_to", down_to, ceilings.TAIL_SHARE), ("within", within, 0.01)):
        if not (isinstance(value, float) and least <= value < 1):
            raise InputError(f"{name} is from the limit of {least} to below 1, not {brief(value)}")

    def begin(point: Point) -> Inquiry:
        work, facts = plan(point)
        if work.split.independent:
            return _Splitting(point, work, facts["notes"], down_to, within)
        return _Counting(point, work, facts, down_to)

    tails = Tails(scenario.name, down_to, [at] if isinstance(at, str) else at)
    inquire(scenario.points(), begin, tails, workers, cluster, progress)
    warn_of_notes(tails)
    return tails


class _Splitting:
    """It is also the collector of its populations. They count in order, whenever they finish."""

    may_stop = False

    def __init__(
        self, point: Point, work: Work, notes: list[str], down_to: float, within: float
    ) -> None:
        self._point, self._notes, self._down_to, self._within = point, notes, down_to, within
        size = self._size = max(_LEAST_SIZE, round(-_SIZE_A_DECADE * math.log10(down_to)))
        self._work = PopulationWork(work.blueprint, Split(size, 0, independent=True), down_to)
        self._done: dict[int, Population] = {}
        self._count, self._is_complete = _LEAST_POPULATIONS, False

    @property
    def wanted(self) -> int:
        return self._count * self._size

    @property
    def packets(self) -> int:
        return len(self._done) * self._size

    @property
    def finished(self) -> bool:
        return len(self._done) == self._count

    def missing(self) -> Iterator[int]:
        return (index for index in range(self._count) if index not in self._done)

    def add(self, population: Population) -> None:
        self._done[population.index] = population

    def _populations(self) -> list[Population]:
        return [self._done[it] for it in sorted(self._done)]

    def _curve(self) -> Curve:
        return split_curve(self._populations()) if self._done else NO_CURVE

    def run(self, send: Send) -> None:
        doing = f"Splitting down to {self._down_to:.3g}"
        while True:
            send([self._work], [self], doing)
            margin = self._curve().margin(self._down_to)
            if margin <= self._within or self.wanted >= _MOST_PACKETS:
                break
            # A margin that is due to one stray population falls in proportion to their number,
            # not to its root. So this is the least growth that could do.
            growth = min(4, max(1.15, margin / self._within))
            self._count = math.ceil(min(_MOST_PACKETS / self._size, growth * self._count))
            doing = f"Narrowing ±{margin:.0%} to ±{self._within:.0%}"
        self._is_complete = True

    def answer(self) -> Tail:
        curve, notes, populations = self._curve(), list(self._notes), self._populations()
        if self._is_complete and curve.margin(self._down_to) > self._within:
            notes.append(
                f"Splitting stopped short of ±{self._within:.0%}, at its limit of "
                f"{_MOST_PACKETS:,} packets and their copies. It gains least under ARQ, and where "
                "the share falls a thousandfold from one attempt to the next."
            )
        if populations and repeats_hard_messages(self._work.blueprint):
            notes.append(
                "Each try repeats the same symbols, so a rare message can be hard in all of them. "
                "Splitting meets such messages only among the packets that it starts with, so far "
                "down the tail its shares and their intervals are often too low."
            )
        if lost := sum((it.undelivered for it in populations), Counter[str]()):
            whole = len(populations) * WHOLE_WEIGHT
            causes = (f"{it / whole:.2g} because {cause}" for cause, it in lost.most_common())
            notes.append(
                "Packets that are never delivered put a floor under the tail: a share of "
                f"{', and '.join(causes)}."
            )
        attempts = sum(it.attempts for it in populations) / max(1, self.packets)
        for event, chance in sudden_chances(self._work.blueprint, attempts).items():
            if 0 < chance * self.packets < _SEEN:
                unseen = min(chance, 3 / self.packets)
                curve = curve._replace(high=np.minimum(1, curve.high + unseen))
                notes.append(
                    f"Splitting follows packets that are already late, so it can miss {event}. "
                    f"The upper end of each interval includes {unseen:.2g} for that."
                )
        status = "complete" if self._is_complete else "unfinished" if populations else "not run"
        runs = sum(it.runs for it in populations)
        return _answer(self._point, status, notes, "splitting", curve, self._down_to, runs)


class _Counting:
    def __init__(self, point: Point, work: Work, facts: PointFacts, down_to: float) -> None:
        self._point, self._work, self._down_to = point, work, down_to
        self._collector = Collector(facts)

    def run(self, send: Send) -> None:
        send([self._work], [self._collector], f"Counting {self._collector.wanted:,} packets")

    def answer(self) -> Tail:
        collector, result = self._collector, PointResult(0, self._collector)
        whole, curve = collector.totals[WHOLE], NO_CURVE
        if whole["packets"] and not (result["overloaded"] and result["latency_max_s"] is None):
            curve = counted_curve(whole)
        notes = [
            "Packets depend on each other here, so they cannot be split, and are counted plainly. "
            "More packets reach deeper.",
            *result.notes,
        ]
        status = "complete" if collector.finished else collector.status
        return _answer(
            self._point, status, notes, "counting", curve, self._down_to, whole["packets"]
        )


def _answer(
    point: Point,
    status: str,
    notes: list[str],
    method: str,
    curve: Curve,
    down_to: float,
    runs: int,
) -> Tail:
    curve, code = curve.down_to(down_to), point.scenario.code
    floor = least_collision_error(code, code.v) if isinstance(code, SpinalCode) else None
    vague = curve.high[curve.high > 2 * curve.share]
    reach = float(vague.max(initial=2 * down_to)) / 2 if len(curve.share) else 1.0
    if down_to < reach < 1:
        notes.append(
            f"The tail reaches a share of about {reach:.1g}. Below that, its interval is wider "
            "than a factor of 2."
        )
    if floor and len(curve.share):
        notes.append(
            f"The collision floor is {floor:.2g}: that share of packets has the spine values of "
            "another message, and is never delivered. A curve that falls below it has missed them."
        )
    seconds = np.array([latency / SECOND for latency in curve.latencies])
    return Tail(point.labels, status, notes, method, seconds, *curve[1:], reach, floor, runs)
