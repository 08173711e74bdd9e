"""Multilevel splitting: a population of packets, refilled with copies of those in most peril.

A copy is the same packet run again, with every draw after some time made afresh.
"""

import statistics
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from linksim.link.conditions import Branches
from linksim.stats.splitting import WHOLE_WEIGHT, Population
from linksim.study.tail.places import deal

# A population that stands for this multiple of the wanted share has enough packets beyond it.
_LAST_STEP = 8
_PILOTS, _STEPS_IN_A_LATENCY = 9, 10


@dataclass(frozen=True)
class Fate:
    decided: int
    """The time from which no draw matters. Whether it has come must rest on earlier draws alone."""
    end: int | str
    """Its latency, or why it was not delivered."""
    attempts: int
    refused_until: int
    """Every attempt on the symbols that were out by this time is known to have failed."""
    peril_at: Callable[[int], float] = field(compare=False)
    """Ranks packets by how late they look like being. It too must rest on earlier draws alone."""


Run = Callable[[int, Branches, int], Fate]
"""Takes a packet, its branches, and the time until which its attempts are known to fail."""


class _Member(NamedTuple):
    packet: int
    branches: Branches
    fate: Fate
    weight: int


def follow(index: int, packets: range, run: Run, down_to: float, random: Random) -> Population:
    """Each packet ends with a weight. Those beyond any latency add up to its share, unbiased."""
    size, time = len(packets), 0
    members = [_Member(it, (), run(it, (), 0), WHOLE_WEIGHT // size) for it in packets]
    population = Population(index, size, sum(it.fate.attempts for it in members), runs=size)
    # Steps that came from the members' own futures would bias the estimate.
    pilots = [run(it, [(0, _salt(random))], 0).decided for it in packets[:_PILOTS]]
    usual = statistics.median_low(pilots)
    # Packets that are never delivered put a floor under the tail, and nothing below it matters.
    while _weight(members) > max(
        _LAST_STEP * down_to * WHOLE_WEIGHT, population.undelivered.total()
    ):
        time = min(_half_decided(members), time + 1 + max(usual, time) // _STEPS_IN_A_LATENCY)
        late = [it for it in members if it.fate.decided > time]
        if not late:
            break
        population.end((it.fate.end, it.weight) for it in members if it.fate.decided <= time)
        perils = [it.fate.peril_at(time) for it in late]
        weights = [it.weight for it in late]
        members = []
        for at, weight, count in deal(weights, perils, size, _LAST_STEP * down_to, random):
            packet, past, fate, _ = late[at]
            members.append(_Member(packet, past, fate, weight // count))
            for _ in range(count - 1):
                branches = (*past, (time, _salt(random)))
                own = run(packet, branches, min(time, fate.refused_until))
                members.append(_Member(packet, branches, own, weight // count))
            population.runs += count - 1
    population.end((it.fate.end, it.weight) for it in members)
    population.last_weight = _weight(members) // len(members)
    return population


def _salt(random: Random) -> int:
    return random.getrandbits(62) or 1


def _weight(members: list[_Member]) -> int:
    return sum(it.weight for it in members)


def _half_decided(members: list[_Member]) -> int:
    """The time by which half of their weight has sent all that it needs."""
    left = _weight(members)
    for member in sorted(members, key=lambda it: it.fate.decided):
        left -= 2 * member.weight
        if left <= 0:
            break
    return member.fate.decided
