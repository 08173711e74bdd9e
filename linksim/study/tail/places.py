"""Shares out a population's places among its packets, with more for those in more peril."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from linksim.stats.splitting import WHOLE_WEIGHT

# This part of the places goes by weight alone, in case the peril misleads.
_PLAIN_PART = 0.3


class Hand(NamedTuple):
    packet: int
    weight: int
    places: int


def deal(
    weights: Sequence[int], perils: Sequence[float], size: int, deepest: float, random: Random
) -> list[Hand]:
    """The packets that go on, by index. Each has its own weight on average, and the sum is kept.

    The half of the weight in most peril, the half of that, and so on down to the share `deepest`,
    each get as many places. Only the order of the perils counts, so no code has to scale them.
    """
    shares = np.array([it / WHOLE_WEIGHT for it in weights])
    ranks = np.unique(np.negative(perils), return_inverse=True)[1]
    in_as_much_peril = np.cumsum(np.bincount(ranks, shares))[ranks]
    urgency = shares / np.maximum(in_as_much_peril, deepest)
    parts = _PLAIN_PART * shares / shares.sum() + (1 - _PLAIN_PART) * urgency / urgency.sum()
    wanted: list[float] = (size * parts).tolist()

    hands, spare, spare_places = list[Hand](), list[Hand](), 0.0
    for at in np.argsort(ranks, kind="stable").tolist():
        if wanted[at] >= 0.5:
            hands.append(Hand(at, weights[at], max(1, round(wanted[at]))))
            continue
        # Neighbours too light for a place of their own draw lots for one.
        spare.append(Hand(at, weights[at], 1))
        spare_places += wanted[at]
        if spare_places >= 0.5:
            hands.append(_one_for_all(spare, random))
            spare, spare_places = [], 0.0
    return [*hands, _one_for_all(spare, random)] if spare else hands


def _one_for_all(hands: list[Hand], random: Random) -> Hand:
    weights = [it.weight for it in hands]
    return Hand(random.choices(hands, weights)[0].packet, sum(weights), 1)
