"""Latency tails, against exact ones and plain counts."""

import functools
import json
import math
from collections import defaultdict

import numpy as np
import pytest
from running import cli
from scipy import stats

import linksim
from linksim import InputError, Scenario
from linksim.study.tail.copies import PopulationWork

pytestmark = pytest.mark.filterwarnings("ignore::linksim.LinksimWarning")
BITS, FLIP = 8, 0.11
IDEAL = {"code": {"type": "ideal", "n": BITS, "error": 1}, "channel": {"type": "bsc", "p": FLIP}}
# By default the transmitter gives up after 128 symbols, where the exact share is still 5e-7.
DEEP = IDEAL | {"link": {"max_symbols": 1000}}
SMALL = {"code": {"n": 16}, "decoder": {"beam": 8}}
QUEUE = SMALL | {"traffic": {"type": "poisson", "interval": "20 us"}, "packets": 2000}


@functools.cache
def exact_tail(bits=BITS, symbols=1000):
    """The chance that the information density has stayed below n after 0, 1, 2 … symbols."""
    chances, shares = {0: 1.0}, [1.0]
    for sent in range(1, symbols):
        later = defaultdict(float)
        for flips, chance in chances.items():
            later[flips] += chance * (1 - FLIP)
            later[flips + 1] += chance * FLIP
        chances = {
            flips: chance
            for flips, chance in later.items()
            if flips * math.log2(2 * FLIP) + (sent - flips) * math.log2(2 - 2 * FLIP) < bits
        }
        shares.append(sum(chances.values()))
    return np.array(shares)


def tail(tables, workers=1, **options):
    return linksim.tail(Scenario(**tables), workers=workers, **options)


def covers(found, share, bits=BITS):
    """Whether the interval holds the exact share, where that first falls to `share`."""
    exact = exact_tail(bits)
    symbols = np.argmax(exact <= share)
    _, low, high = found.share_later_than(f"{symbols} us")
    return (low or 0) <= exact[symbols] <= high


def noted(found, text):
    return any(text in note for note in found.notes)


@pytest.fixture(scope="module")
def ideal():
    return tail(IDEAL, down_to=1e-3)


def test_it_agrees_with_an_exact_tail(ideal):
    (found,) = ideal
    exact = exact_tail()[np.rint(found.latency_s * 1e6).astype(int)]
    # Two margins are four standard errors, which leaves room for looking at every latency.
    assert np.all(abs(found.share - exact) <= 2 * (found.share_high - found.share))
    assert np.all(found.share_high - found.share <= 0.3 * np.maximum(found.share, 1e-3))
    assert found.share_high[-1] <= 1e-3 < found.share_high[-2]
    assert (found.method, found.reach, found.collision_floor) == ("splitting", 1e-3, None)
    _, low, high = found.latency_at(1e-3)
    assert low <= np.argmax(exact_tail() <= 1e-3) * 1e-6 <= high
    assert found.share_later_than("1 us").value == 1
    assert found.share_later_than("1 s") == (None, None, found.share_high[-1])


def test_the_command_on_two_workers_gives_what_python_gives_on_one(ideal, tmp_path):
    file = tmp_path / "ideal.toml"
    file.write_text('code = {type="ideal", n=8, error=1}\nchannel = {type="bsc", p=0.11}')
    picture = tmp_path / "tail.png"
    finished = cli("tail", file, "--down-to", 1e-3, "--json", "--workers", 2, "--out", picture)
    assert finished.returncode == 0, finished.stderr
    assert json.loads(finished.stdout) == ideal.to_json()
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_a_long_delay_only_shifts_the_tail(ideal):
    (far,) = tail(IDEAL | {"link": {"delay": "100 us"}}, down_to=1e-3)
    assert far.latency_s == pytest.approx(ideal[0].latency_s + 100e-6)
    assert far.share.tolist() == ideal[0].share.tolist()


def test_packets_that_are_never_delivered_are_a_floor():
    tails = tail(IDEAL | {"link": {"max_symbols": 30}}, down_to=1e-2)
    _, low, high = tails[0].share_later_than("1 s")
    assert low < exact_tail()[30] < high < 1.6 * low
    assert tails[0].latency_at(1e-2).value is None
    assert noted(tails[0], f"{tails[0].share[-1]:.2g} because the transmitter gave up")
    assert linksim.plot.tail(tails).lines[0].get_ydata()[-1] == tails[0].share[-1]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"traffic": {"deadline": "12 us"}}, "traffic.deadline passed"),
        ({"feedback": {"nack_as_ack": 0.1}}, "a NACK was taken for an ACK"),
        ({"detector": {"type": "crc", "bits": 8}}, "a wrong message was accepted"),
        ({"scheduler": "titt", "decoder": {"beam": 2}}, "the decoder stalled"),
    ],
)
def test_a_note_says_why_packets_are_never_delivered(tables, cause):
    (found,) = tail(SMALL | tables, down_to=0.05, within=0.9)
    assert noted(found, f"because {cause}")


def test_it_warns_that_arq_repeats_a_hard_message(ideal):
    (found,) = tail(SMALL | {"feedback": "arq"}, down_to=0.05, within=0.9)
    assert noted(found, "a rare message can be hard") and not ideal[0].notes


def test_a_long_first_burst_still_gives_the_exact_tail():
    """One attempt takes the share from 1 to 3e-4, which time alone could not split."""
    bursts = {"scheduler": {"first_burst": 80, "burst": 20}, "feedback": "stop-and-wait"}
    (found,) = tail(DEEP | bursts, down_to=1e-4, within=0.5)
    exact = stats.binom.sf(
        math.floor((80 * math.log2(1.78) - BITS) / math.log2(0.89 / FLIP)), 80, FLIP
    )
    share, _, high = found.share_later_than("80 us")
    # Two margins are four standard errors.
    assert abs(share - exact) <= 2 * (high - share) <= share


def test_it_states_the_collision_floor_and_allows_for_what_it_cannot_see():
    tables = SMALL | {"code": {"n": 16, "v": 24}, "feedback": {"nack_as_ack": 1e-6}}
    (found,) = tail(tables, down_to=0.2)
    assert found.collision_floor == 4 * 15 / 2**25
    assert noted(found, "collision floor is 1.8e-06") and noted(found, "taken for an ACK")


def test_dependent_packets_are_counted_as_a_run_counts_them():
    tails = tail(QUEUE | {"sweep": {"traffic.interval": ["20 us", "2 us"]}}, at="50 us")
    (found, overloaded), (point,) = tails, linksim.run(Scenario(**QUEUE), workers=1)
    latencies, counts = point.latency_histogram()
    assert found.latency_s.tolist() == latencies.tolist()
    assert found.share == pytest.approx(1 - np.cumsum(counts) / 2000)
    for latency in ("20 us", "50 us"):
        assert found.share_later_than(latency) == pytest.approx(
            point.share_later_than(latency), rel=0.05
        )
    assert found.method == "counting" and 1e-3 < found.reach < 0.1
    assert noted(found, "reaches a share of about") and noted(overloaded, "overloaded")
    assert not len(overloaded.share) and "50 us" in str(tails)
    legend = linksim.plot.tail(tails).get_legend().get_texts()
    assert "overloaded" in legend[1].get_text()


def test_ctrl_c_leaves_the_populations_so_far(monkeypatch):
    replicate = PopulationWork.replicate

    def interrupted(work, share):
        if share.index == 3:
            raise KeyboardInterrupt
        return replicate(work, share)

    monkeypatch.setattr(PopulationWork, "replicate", interrupted)
    with pytest.raises(KeyboardInterrupt) as caught:
        tail(IDEAL | {"sweep": {"seed": [1, 2]}}, down_to=1e-2)
    first, second = tails = caught.value.results
    assert (first.status, second.status) == ("unfinished", "not run")
    assert covers(first, 0.1)
    assert "so far" in str(tails) and "not run" in str(tails)
    assert len(linksim.plot.tail(tails).lines) == 1


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ({"down_to": 0}, "down_to is from the limit of 1e-15"),
        ({"down_to": math.nan}, "down_to is from"),
        ({"within": 30.0}, "within is from"),
        ({"at": "1"}, "not a duration"),
    ],
)
def test_bad_options(options, problem):
    with pytest.raises(InputError, match=problem):
        tail(IDEAL, **options)


@pytest.mark.long
@pytest.mark.parametrize("bits", [BITS, 256])
def test_it_agrees_with_an_exact_tail_at_one_in_ten_million(bits):
    (found,) = tails = tail(DEEP | {"code": IDEAL["code"] | {"n": bits}}, workers=2)
    symbols = np.argmax(exact_tail(bits) <= 1e-7)
    print(tails, symbols, exact_tail(bits)[symbols], found.share_later_than(f"{symbols} us"))
    assert covers(found, 1e-7, bits)


@pytest.mark.long
def test_the_defaults_agree_with_two_million_plain_packets():
    (found,) = tails = tail({})
    print(tails)
    for symbols, count in {32: 128_256, 48: 10_707, 64: 1143, 80: 132, 96: 17}.items():
        _, low, high = found.share_later_than(f"{symbols} us")
        print(symbols, count / 2e6, found.share_later_than(f"{symbols} us"))
        assert low <= (count + 2 * count**0.5) / 2e6 and (count - 2 * count**0.5) / 2e6 <= high


@pytest.mark.long
@pytest.mark.parametrize("down_to", [1e-3, 1e-7])
def test_its_intervals_cover_over_a_hundred_seeds(down_to):
    tails = tail(DEEP | {"sweep": {"seed": range(100)}}, workers=2, down_to=down_to)
    covered = {it: sum(covers(found, it) for found in tails) for it in (down_to**0.5, down_to)}
    print(covered, np.mean([it.packets for it in tails]))
    assert min(covered.values()) >= 90
