"""Every bundled scenario is valid, and a short run of each gives its answer."""

import tomllib
import warnings
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import pytest

import linksim
from linksim.scenario.oversights import sweep_notes

ROOT = Path(__file__).parents[2]
FILES = sorted((ROOT / "scenarios").glob("*.toml"))
TIMING_ONLY = ("wifi", "nr-harq", "leo", "geo", "underwater", "satellite")


def run(name: str, packets: int, settings: Mapping[str, Any] = {}) -> linksim.Results:
    with warnings.catch_warnings():
        # So few packets bring notes on the intervals.
        warnings.simplefilter("ignore", linksim.LinksimWarning)
        return linksim.run(linksim.load(name).replace(settings, packets=packets), workers=1)


def rising(values: Any) -> bool:
    return all(first < second for first, second in pairwise(values))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_it_loads_by_name_and_its_points_are_valid(path: Path) -> None:
    scenario = linksim.load(path.stem)
    assert scenario.name == tomllib.loads(path.read_text(encoding="utf-8"))["name"]
    assert scenario.points()
    assert not list(sweep_notes(scenario, scenario.points()))


@pytest.mark.parametrize(
    "name", [path.stem for path in FILES if not path.stem.startswith("paper-")]
)
def test_it_is_documented_and_asks_a_short_question(name: str) -> None:
    assert f"| `{name}` |" in (ROOT / "docs" / "bundled.md").read_text(encoding="utf-8")
    if name not in ("plain", "schedulers"):
        question = linksim.load(name).name
        assert question.endswith("?") and len(question) < 62


@pytest.mark.parametrize("name", TIMING_ONLY)
def test_a_technology_states_its_limits_and_sources(name: str) -> None:
    text = (ROOT / "scenarios" / f"{name}.toml").read_text(encoding="utf-8")
    assert text.startswith("# Timing only")
    assert "\n# [1] " in text and "assumed" in text


def test_round_trip() -> None:
    goodputs = run("round-trip", 100)["goodput_bps"].reshape(3, 4)
    stream, ratemore, arq, stop_and_wait = goodputs.T
    assert all(stream > ratemore) and ratemore[0] > arq[0]
    assert stop_and_wait == pytest.approx(ratemore, rel=0.03)


def test_slow_decoder() -> None:
    results = run("slow-decoder", 100, {"sweep.decoder.time_per_node": ["300 ps", "3 ns"]})
    for slow, very_slow in results["latency_mean_s"].reshape(2, 2, 2):
        assert slow[1] < 0.98 * slow[0]
        assert very_slow[1] == pytest.approx(very_slow[0], rel=0.01)


def test_lost_acks() -> None:
    results = run("lost-acks", 200, {"sweep.feedback.loss": [0, 0.5]})
    stream, ratemore = results["goodput_bps"].reshape(2, 2)
    assert 0.95 < stream[1] / stream[0] < 1
    assert ratemore[1] / ratemore[0] < 0.75


def test_short_crc() -> None:
    genie, shortest, *_, longest = run("short-crc", 150)
    assert shortest["undetected"] > genie["undetected"] == longest["undetected"] == 0
    assert genie["rate"] > shortest["rate"] > longest["rate"]


def test_deadline() -> None:
    results = run("deadline", 500, {"sweep.traffic.interval": ["2 ms", "300 us"]})
    light, heavy, _, heavy_but_clear = results["cause_deadline"]
    assert heavy > max(light, heavy_but_clear)
    assert max(results["latency_max_s"]) <= 1e-3


def test_age() -> None:
    results = run("age", 400, {"sweep.traffic.interval": ["100 us", "28 us"]})
    periodic, queued, *fresher = results["age_mean_s"].reshape(5, 2)
    assert all(periodic[1] < it[1] < queued[1] for it in fresher)
    # A sawtooth: half an interval on top of the latency.
    assert periodic[0] == pytest.approx(50e-6 + results[0]["latency_mean_s"], rel=0.01)


def test_outage() -> None:
    results = run("outage", 200)
    calm, fade, outage, no_feedback = results["latency_max_s"]
    assert calm < 100e-6 < fade < 1e-3
    assert [outage, no_feedback] == pytest.approx([2e-3, 2e-3], rel=0.03)
    assert not results["failure_share"].any()


def test_wifi() -> None:
    stop_and_wait, ratemore = run("wifi", 30, {"code.n": 256})
    exchange = (20 + 44 + 50) * 1e-6
    assert ratemore["ack_latency_mean_s"] == pytest.approx(exchange + 8e-6, rel=1e-4)
    assert stop_and_wait["ack_latency_mean_s"] == pytest.approx(2 * exchange + 8e-6, rel=1e-4)


def test_nr_harq() -> None:
    results = run("nr-harq", 100)
    assert rising(results["goodput_bps"][:4]) and rising(results["latency_mean_s"])
    # A full link sends four bursts of ten symbols in each period of 2.5 ms.
    assert results["goodput_bps"][3:] == pytest.approx(results["rate"][3:] * 16_000, rel=0.05)
    slots = {}
    for it in linksim.replay(linksim.load("nr-harq"), point=4, count=20).happenings:
        slots.setdefault((it.packet, it.symbols.stop), {})[it.kind] = it.start // (5 * 10**8)
    answered = (it for it in slots.values() if "feedback" in it)
    waits = {(it["burst"] % 5, it["feedback"] - it["burst"]) for it in answered}
    assert waits == {(0, 4), (1, 3), (2, 2), (3, 6)}


def test_leo() -> None:
    scenario = linksim.load("leo")
    assert scenario.packets == scenario.orbit.pass_time // scenario.traffic.interval + 1
    assert 2 * scenario.orbit.delay_at(0) == pytest.approx(12.89e9, abs=0.005e9)
    results = run("leo", 102, {"traffic.interval": "5 s"})
    stream, stop_and_wait, ratemore, tracking, arq = results
    assert rising(it["latency_mean_s"] for it in (stream, ratemore, stop_and_wait))
    assert rising(it["rate"] for it in (stream, arq, tracking, stop_and_wait))


def test_geo() -> None:
    results = run("geo", 200, {"sweep.scheduler.first_burst": [18, 22, 36]})
    at_once, in_order = results["latency_mean_s"].reshape(2, 3)
    assert rising([0.27073, *at_once[::-1]])
    assert all(in_order[:2] > at_once[:2] + 0.1)


def test_underwater() -> None:
    stop_and_wait, ratemore = run("underwater", 100, {"link.delay": "1 s"})
    assert ratemore["goodput_bps"] > 2 * stop_and_wait["goodput_bps"]
    assert ratemore["rate"] < stop_and_wait["rate"]


def test_relay() -> None:
    results = run("relay", 100, {"sweep.network.links.2.channel.snr_db": [0, 9]})
    weak, strong = results["latency_mean_s"].reshape(2, 4)
    assert weak[3] < weak[2] < weak[1] == weak[0]
    assert strong[0] < strong[3] < strong[2]


def test_satellite() -> None:
    decoded, amplified = run("satellite", 200, {"feedback.calibration_packets": 500})
    assert 12.885e-3 < amplified["latency_mean_s"] < decoded["latency_mean_s"]
    assert decoded["symbols_sent_mean"] / 2 < amplified["symbols_sent_mean"]


def test_multicast() -> None:
    results = run("multicast", 100)
    near, far = results.to_numpy("flows")["latency_mean_s"].reshape(4, 2).T
    assert len(set(near)) == 1 and rising(far)
    assert rising(results["goodput_bps"][::-1])


@pytest.mark.parametrize("name", ["codes-snr", "codes-round-trip"])
def test_codes_meet_on_equal_terms(name: str) -> None:
    points = [point.scenario for point in linksim.load(name).points()]
    assert {(it.payload_bits, it.channel.complex) for it in points} == {(128, True)}
    assert all(it.detector.type != "genie" or it.code.type == "ideal" for it in points)
    quick = {"feedback.calibration_packets": 50} if name == "codes-round-trip" else {}
    chosen = points[:4] if quick else points[8:12]
    crc, posterior, ideal, ldpc = (
        linksim.run(it.replace(quick, packets=60), workers=1)[0]["goodput_bps"] for it in chosen
    )
    assert ideal > max(crc, posterior) and min(crc, posterior) > ldpc
