"""What splitting asks of the engine: a copy shares its parent's past, and nothing else."""

import math
import random
import statistics

import pytest
from scipy.stats import spearmanr

import linksim
from linksim.network.calibration import blueprint_of
from linksim.stats.split import split_of
from linksim.study.tail.copies import fates


class Doubling(linksim.FeedbackPolicy):
    memoryless = True

    def transmit(self, packet):
        while True:
            yield packet.send(max(4, packet.sent // 2) + int(packet.random.integers(2)))
            yield packet.wait()


class Naming(linksim.FeedbackPolicy):
    memoryless = True

    def transmit(self, packet):
        yield packet.send(8)
        while True:
            nack = yield packet.wait()
            yield packet.send(spines=[nack.report, 3])

    def report(self, reception):
        return reception.weakest_spine


BASE = {"code": {"n": 16}, "decoder": {"beam": 8}, "channel": {"snr_db": 5}}
FAR = {"link": {"delay": "7.5 us", "preamble": "2 us"}}
RECEIVERS = [{"from": "a", "to": "b"}, {"from": "a", "to": "c", "delay": "3 us"}]
LINKS = {
    "plain": {},
    "bursts": FAR | {"scheduler": {"burst": 3}, "channel": {"snr_db": 5, "erasure": 0.2}},
    "fading": FAR | {"channel": {"type": "rayleigh"}, "feedback": {"loss": 0.3}},
    "lossy": FAR | {"feedback": {"type": "stop-and-wait", "loss": 0.3, "jitter": "3 us"}},
    "arq": {"feedback": {"type": "arq", "symbols": 16}},
    "slow": {"decoder": {"beam": 8, "time_per_attempt": "4.5 us"}},
    "crc": {"detector": {"type": "crc", "bits": 8}},
    "deadline": {"traffic": {"deadline": "22.5 us"}, "feedback": {"nack_as_ack": 0.01}},
    "capped": {"link": {"max_symbols": 20}, "channel": {"type": "rician"}},
    "ideal": {"code": {"type": "ideal", "n": 8}, "decoder": {}, "channel": "bsc"},
    "listening": FAR | {"feedback": {"type": Doubling, "loss": 0.2}},
    "naming": FAR | {"feedback": {"type": Naming}},
    "complex": {"channel": {"snr_db": 2, "complex": True}},
    "multicast": {"network": {"links": RECEIVERS, "source": "a", "destination": ["b", "c"]}},
}


@pytest.mark.parametrize("name", LINKS)
def test_a_copy_is_its_parent_up_to_the_branch(name):
    blueprint = blueprint_of(linksim.Scenario(**BASE | LINKS[name]))
    assert split_of(blueprint).independent
    run, plainly, luck, changed = (
        fates(blueprint),
        fates(blueprint, plain=True),
        random.Random(1),
        0,
    )
    for packet in range(15):
        branches, time, parent = (), 0, run(packet, (), 0)
        for _ in range(4):
            assert run(packet, (*branches, (parent.decided, 99)), 0) == parent
            if parent.decided - time < 2:
                break
            time = luck.randrange(time + 1, parent.decided)
            branches = (*branches, (time, luck.randrange(1, 2**62)))
            copy = run(packet, branches, min(time, parent.refused_until))
            assert copy == (slowly := plainly(packet, branches, 0))
            assert copy.decided > time
            assert copy.peril_at(time) == parent.peril_at(time)
            assert copy.peril_at(copy.decided - 1) == slowly.peril_at(copy.decided - 1)
            changed, parent = changed + (copy != parent), copy
    assert changed >= 5


@pytest.mark.parametrize("name", ["plain", "fading", "ideal", "naming", "complex", "multicast"])
def test_packets_in_more_peril_end_later(name):
    run = fates(blueprint_of(linksim.Scenario(**BASE | LINKS[name])))
    packets = [run(packet, (), 0) for packet in range(3000)]
    time = statistics.median_low(it.decided for it in packets)
    late = [(it.peril_at(time), it.decided) for it in packets if it.decided > time]
    # With no tie between them, the rank correlation has a standard error of 1/√count.
    assert spearmanr(late).statistic > 3 / len(late) ** 0.5


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::linksim.LinksimWarning")
@pytest.mark.parametrize("name", [*LINKS, "ldpc"])
def test_splitting_agrees_with_counting(name):
    ldpc = {"code": {"type": "nr-ldpc", "n": 40, "round_symbols": 40}, "decoder": {}}
    ldpc["channel"] = {"snr_db": 0, "complex": True}
    scenario = linksim.Scenario(**BASE | LINKS.get(name, ldpc), packets=120_000)
    splits = linksim.tail(scenario.replace(sweep={"seed": [1, 2, 3, 4]}), down_to=1e-3, workers=1)
    (counted,), first = linksim.run(scenario.replace(seed=5), workers=1), splits[0]
    assert counted["failure_share"] < 0.9
    for share in (0.3, 0.03, 2e-3):
        latency = f"{round(1e12 * (first.latency_at(share).value or first.latency_s[-1]))} ps"
        ours = [it.share_later_than(latency) for it in splits]
        theirs = counted.share_later_than(latency)
        gap = statistics.mean(it.value for it in ours) - theirs.value
        error = math.hypot(standard_error(theirs), *(standard_error(it) / 4 for it in ours))
        print(name, latency, theirs.value, f"{gap / error:+.1f} standard errors")
        assert abs(gap) <= 4 * error


def standard_error(estimate):
    return (estimate.high - estimate.low) / 4
