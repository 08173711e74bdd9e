import numpy as np
import pytest
from running import run
from scipy import optimize, special

from linksim import InputError
from linksim.channels.orbit import Orbit

R, C = 6371.0, 299_792.458


def slant_range(height, degrees):
    angle = np.radians(degrees)
    return np.sqrt((R + height) ** 2 - (R * np.cos(angle)) ** 2) - R * np.sin(angle)


@pytest.mark.parametrize(("height", "peak", "least"), [(600, 90, 10), (1200, 40, 0), (300, 26, 25)])
def test_a_pass_against_positions_in_space(height, peak, least):
    orbit = Orbit(altitude_km=height, peak_elevation=peak, min_elevation=least)
    speed = np.sqrt(398_600.4418 / (R + height) ** 3)

    def sight(tilt, seconds):
        """The range and the elevation from a terminal that lies off the orbit's plane."""
        up = np.array([np.cos(tilt), 0, np.sin(tilt)])
        line = (R + height) * np.array([np.cos(speed * seconds), np.sin(speed * seconds), 0])
        line -= R * up
        return np.linalg.norm(line), np.degrees(np.arcsin(min(1, line @ up / np.linalg.norm(line))))

    tilt = optimize.brentq(lambda it: sight(it, 0)[1] - peak, 0, 1, xtol=1e-15)
    half = optimize.brentq(lambda it: sight(tilt, it)[1] - least, 0, 2000)
    assert orbit.pass_time / 1e12 == pytest.approx(2 * half)
    for share in (0, 0.2, 0.5, 0.9, 1):
        time, (distance, elevation) = (
            round(share * orbit.pass_time),
            sight(tilt, (2 * share - 1) * half),
        )
        assert distance == pytest.approx(slant_range(height, elevation))
        assert orbit.delay_at(time) == pytest.approx(distance / C * 1e12, rel=1e-9)
        assert orbit.loss_db_at(time) == pytest.approx(20 * np.log10(distance / height), abs=1e-8)
    assert orbit.delay_at(5 * orbit.pass_time) == orbit.delay_at(0)


def test_the_standards_figure():
    assert round(Orbit(altitude_km=600).range_km(0)) == 1932


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "altitude_km: this key is required"),
        ({"altitude_km": 600_000}, "above the limit of 400,000"),
        ({"altitude_km": 600, "peak_elevation": 10}, "should be above min_elevation, which is 10"),
        ({"altitude_km": 600, "min_elevation": -1}, "min_elevation: should be greater"),
    ],
)
def test_bad_keys(keys, message):
    with pytest.raises(InputError, match=message):
        Orbit(**keys)


def over(seconds, **tables):
    traffic = {"type": "periodic", "interval": "50 s"}
    return run(duration=f"{seconds} s", orbit={"altitude_km": 600}, traffic=traffic, **tables)


def test_a_run_says_how_it_differs_from_its_pass():
    def notes(seconds):
        return " ".join(over(seconds).notes)

    assert "the satellite set after 509.6 s" in notes(600)
    assert "first 100 s of a pass of 509.6 s" in notes(100) and '"509.599 s"' in notes(100)
    assert "pass" not in notes(509.599)


def test_the_capacity_is_the_mean_over_the_pass():
    orbit, times = Orbit(altitude_km=600), np.linspace(0, 400e12, 4001)
    snrs = np.array([10 * (600 / orbit.range_km(int(time))) ** 2 for time in times])
    gaussian = np.log2(1 + snrs).mean() / 2
    faded = (np.exp(1 / snrs) * special.exp1(1 / snrs)).mean() / np.log(4)
    unchanging = {"type": "gilbert-elliott", "good_snr_db": 10, "bad_snr_db": 10}
    for channel, expected in (("awgn", gaussian), ("rayleigh", faded), (unchanging, gaussian)):
        assert over(401, channel=channel)[0]["capacity"] == pytest.approx(expected, rel=1e-3)
