"""The latency tail from weighted packets. Each population of them is one sample."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from linksim.stats.estimates import clopper_pearson, effective_trials
from linksim.stats.histogram import Histogram
from linksim.stats.tails import late_share
from linksim.stats.tally import Tally

Floats = NDArray[np.float64]
WHOLE_WEIGHT = 1 << 200
"""Weights are whole numbers, as a histogram's counts are. This one stands for all packets."""
_INTERVALS_IN_A_LOGIT = 8


class Curve(NamedTuple):
    """The share of all packets not delivered within each latency, which is in picoseconds."""

    latencies: list[int]
    share: Floats
    low: Floats
    high: Floats

    def down_to(self, share: float) -> "Curve":
        """It ends where its interval has passed that share."""
        stop = next(iter(np.flatnonzero(self.high <= share)), len(self.high)) + 1
        return Curve(self.latencies[:stop], self.share[:stop], self.low[:stop], self.high[:stop])

    def margin(self, least: float) -> float:
        """Its widest margin, as a part of the share there, or of `least` if that is greater."""
        margins = np.maximum(self.high - self.share, self.share - self.low)
        return float(np.max(margins / np.maximum(self.share, least)))


NO_CURVE = Curve([], np.empty(0), np.empty(0), np.empty(0))


@dataclass
class Population:
    index: int
    packets: int
    attempts: int
    """Those of its first packets, which are plain ones."""
    runs: int = 0
    """Its packets and all their copies."""
    latencies: Histogram = field(default_factory=Histogram)
    undelivered: Counter[str] = field(default_factory=Counter)
    """Their weight, by cause."""
    last_weight: int = 0

    def end(self, packets: Iterable[tuple[int | str, int]]) -> None:
        """Takes each one's latency, or why it was not delivered, and its weight."""
        weights = Counter[int]()
        for end, weight in packets:
            if isinstance(end, str):
                self.undelivered[end] += weight
            else:
                weights[end] += weight
        self.latencies.add(weights.items())

    def shares(self, latencies: Sequence[int]) -> Floats:
        bins = list(self.latencies)
        weights = [it / WHOLE_WEIGHT for it in (*(it[1] for it in bins), self.undelivered.total())]
        passed = np.searchsorted(
            [float(it) for it, _ in bins], list(map(float, latencies)), "right"
        )
        beyond: Floats = np.minimum(1, np.cumsum(weights[::-1])[::-1])
        return beyond[passed]


def _grid(histogram: Histogram) -> list[int]:
    """With no packet delivered, the share is the same at any latency."""
    return [latency for latency, _ in histogram] or [0]


def split_curve(populations: Sequence[Population]) -> Curve:
    count, packets = len(populations), populations[0].packets
    latencies = _grid(sum((it.latencies for it in populations), Histogram()))
    shares = np.array([it.shares(latencies) for it in populations])
    share = shares.mean(axis=0)
    if count < 2:
        return Curve(latencies, share, np.zeros_like(share), np.ones_like(share))
    deepest = count * WHOLE_WEIGHT / float(np.median([float(it.last_weight) for it in populations]))
    ends: list[tuple[float, float]] = []
    for samples in shares.T:
        if not samples.any():
            ends.append((0, min([clopper_pearson(0, deepest)[1], *(it[1] for it in ends[-1:])])))
        else:
            # Rare populations lie far above the rest, and a run that has met none looks too sure.
            with_another = np.append(samples, samples.max())
            ends.append((_interval(samples, packets)[0], _interval(with_another, packets)[1]))
    low, high = np.array(ends).T
    return Curve(latencies, share, low, high)


def _interval(shares: Floats, packets: int) -> tuple[float, float]:
    """The binomial one, for as many plain packets as would give the populations' variance."""
    count, mean = len(shares), float(shares.mean())
    variance = float(shares.var(ddof=1)) / count
    return clopper_pearson(mean, effective_trials(mean, variance, count * packets / mean, count))


def counted_curve(tally: Tally) -> Curve:
    """From plain packets. Where there is no interval, its ends are 0 and 1."""
    histogram, packets = tally.histograms["latency"], tally["packets"]
    latencies = _grid(histogram)
    late = packets - np.cumsum([count for _, count in histogram] or [0])
    # An interval takes a pass over all bins, so only some get one, and the rest lie between those.
    logits = np.round(_INTERVALS_IN_A_LOGIT * np.log((late + 0.5) / (packets - late + 0.5)))
    some = sorted({*np.unique(logits, return_index=True)[1], len(late) - 1}, reverse=True)
    estimates = [late_share(tally, latencies[at]) for at in some]
    low = np.interp(late, late[some], [it.low or 0 for it in estimates])
    high = np.interp(late, late[some], [it.high or 1 for it in estimates])
    return Curve(latencies, late / packets, low, high)
