"""A packet's peril, against the likelihoods of the messages that differ in the last segment."""

import naive
import numpy as np
import pytest
from hypothesis import given
from scipy.special import logsumexp
from spinal_rig import Rig, packets


@given(packets())
def test_it_is_the_sum_of_the_rivals_root_likelihood_ratios(packet):
    code, spines, levels, ends = packet
    rig = Rig(code, spines, levels)
    found = rig.decoding.perils([(rig.stream, 0, ends[-1], rig.levels)])
    rig.heard = ends[-1]
    likelihoods, last = rig.log_likelihoods(), code.spines - 1
    sums = np.zeros((2**code.k, rig.heard + 1))
    for segment, row in enumerate(sums):
        spine = naive.spines_of(code, [*rig.truth[:-1], segment])[-1]
        for at in np.flatnonzero(rig.spines == last):
            row[at + 1 :] += likelihoods[at, naive.symbol(code, spine, int(rig.indices[at]))]
    leads = np.delete(sums - sums[rig.truth[-1]], rig.truth[-1], axis=0)
    assert found == pytest.approx(logsumexp(leads / 2, axis=0), rel=1e-4, abs=1e-4)
