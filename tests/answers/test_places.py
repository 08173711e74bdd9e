"""Dealing out a population's places moves weight about, and must not make or lose any."""

from random import Random

import numpy as np
import pytest

from linksim.stats.splitting import WHOLE_WEIGHT
from linksim.study.tail.places import deal


@pytest.mark.parametrize("distinct_perils", [1, 4, 1000])
def test_each_packet_keeps_its_weight_on_average(distinct_perils):
    luck, deals = Random(1), 2000
    weights = [WHOLE_WEIGHT // luck.randrange(100, 400) for _ in range(60)]
    perils = [luck.randrange(distinct_perils) for _ in weights]
    kept = np.zeros((deals, len(weights)))
    for row in kept:
        hands = deal(weights, perils, 20, 1e-6, luck)
        assert sum(it.weight for it in hands) == sum(weights)
        for hand in hands:
            row[hand.packet] += hand.weight / weights[hand.packet]
    assert (kept == 0).any()
    assert np.all(abs(kept.mean(axis=0) - 1) <= 4 * kept.std(axis=0) / deals**0.5)


def test_equal_perils_share_alike_and_a_greater_one_gets_more():
    weights = [WHOLE_WEIGHT // 100] * 10
    assert [it.places for it in deal(weights, [0] * 10, 50, 1e-6, Random(1))] == [5] * 10
    hands = deal(weights, range(10), 500, 1e-6, Random(1))
    assert [it.packet for it in hands] == list(range(9, -1, -1))
    harmonic = 1 / np.arange(1, 11)
    wanted = 500 * (0.3 / 10 + 0.7 * harmonic / harmonic.sum())
    assert [it.places for it in hands] == pytest.approx(wanted, abs=0.5)
