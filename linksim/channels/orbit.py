"""One pass of a satellite in a circular orbit, over a spherical Earth that does not turn."""

import functools
import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from linksim import ceilings
from linksim.table import BadKey, Number, Table
from linksim.units import SECOND

_EARTH_KM = 6371.0
_GRAVITY = 398_600.4418  # GM, in km³/s²
_LIGHT = 299_792.458  # km/s

Degrees = Annotated[float, Field(ge=0, le=90), Number]


class Orbit(Table):
    """A satellite rises at time 0, and its distance sets the delay and a further loss.

    Times are in picoseconds. After the pass, both keep their last values.

    >>> orbit = Orbit(altitude_km=600)
    >>> round(orbit.range_km(0)), round(orbit.range_km(orbit.pass_time // 2))
    (1932, 600)
    """

    altitude_km: Annotated[float, Field(ge=1, le=ceilings.ALTITUDE_KM), Number]
    """The orbit's height above the ground."""
    peak_elevation: Degrees = 90.0
    """The highest that the satellite gets, in degrees."""
    min_elevation: Degrees = 10.0
    """The elevation at which the pass begins and ends, in degrees."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.peak_elevation <= self.min_elevation:
            problem = f"should be above min_elevation, which is {self.min_elevation:g}"
            raise BadKey("peak_elevation", problem)
        return self

    @functools.cached_property
    def pass_time(self) -> int:
        """From rising to setting."""
        lowest, highest = map(self._cosine, (self.min_elevation, self.peak_elevation))
        return round(2 * math.acos(min(1, lowest / highest)) / self._speed)

    def range_km(self, time: int) -> float:
        """The slant range, by the law of cosines at the Earth's centre."""
        from_peak = min(time, self.pass_time) - self.pass_time / 2
        apart = 1 - self._nearest * math.cos(self._speed * from_peak)
        height = self.altitude_km
        return math.sqrt(height**2 + 2 * _EARTH_KM * (_EARTH_KM + height) * apart)

    def delay_at(self, time: int) -> int:
        """One way."""
        return round(self.range_km(time) / _LIGHT * SECOND)

    def loss_db_at(self, time: int) -> float:
        """The free-space loss beyond that at the zenith."""
        return 20 * math.log10(self.range_km(time) / self.altitude_km)

    @functools.cached_property
    def _speed(self) -> float:
        """Radians a picosecond."""
        return math.sqrt(_GRAVITY / (_EARTH_KM + self.altitude_km) ** 3) / SECOND

    @functools.cached_property
    def _nearest(self) -> float:
        return self._cosine(self.peak_elevation)

    def _cosine(self, elevation: float) -> float:
        """Of the angle between terminal and satellite, at the Earth's centre."""
        angle, ratio = math.radians(elevation), _EARTH_KM / (_EARTH_KM + self.altitude_km)
        return math.cos(math.acos(ratio * math.cos(angle)) - angle)
