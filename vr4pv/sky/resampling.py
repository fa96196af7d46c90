"""From the weather's rows to steps of another length.

Each row is cut into equal slices, which a resampling fills. A step is then the mean of the slices
that it overlaps, so energy is kept whatever its length and wherever it starts.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vr4pv.arrays import Array
from vr4pv.sky.atmosphere import Atmosphere

Light = dict[str, Array]
"""Some of `ghi`, `dni` and `dhi` [W/m²]."""
ClearSky = Callable[[Array], tuple[Light, Atmosphere]]
"""The cloudless light at these Unix seconds, and the atmosphere that gives it."""


@dataclass(frozen=True, eq=False)
class Slices:
    """Rows of one length, each cut into `count` slices. There may be gaps between rows."""

    rows: Array
    """The rows' middles or instants [s]."""
    spacing: float
    instant: bool
    count: int

    @cached_property
    def seconds(self) -> Array:
        """The slices' middles, `[row × count]`."""
        offsets = ((np.arange(self.count) + 0.5) / self.count - 0.5) * self.spacing
        return (self.rows[:, None] + offsets).ravel()

    def interpolate(self, values: Array) -> Array:
        """A straight line between the rows' middles."""
        return np.interp(self.seconds, self.rows, values)


class Overlap:
    """How steps between `edges` [s] lie over slices."""

    def __init__(self, slices: Slices, edges: Array) -> None:
        self._width = slices.spacing / slices.count
        starts = slices.seconds - self._width / 2.0
        # An edge that rounding puts a hair off a slice's start lies on it.
        self._slice = np.maximum(np.searchsorted(starts, edges + 1e-5, side="right") - 1, 0)
        self._part = np.clip(np.round(edges - starts[self._slice], 5) / self._width, 0.0, 1.0)
        self._covered = np.diff(self._slice + self._part)

    @property
    def covered(self) -> Array:
        """The seconds of each step for which there is weather."""
        return np.round(self._covered * self._width, 5)

    def mean(self, values: Array) -> Array:
        """The mean of slices' values over each step; zero for a step in a gap."""
        whole = np.add.reduceat(values, self._slice)[:-1] * (np.diff(self._slice) > 0)
        total = whole + np.diff(self._part * values[self._slice])
        return total / np.maximum(self._covered, 1e-12)


def moving_average(light: Mapping[str, Array], slices: Slices, clear_sky: ClearSky) -> Light:
    """Each value held, then a centred mean one row wide: a straight line between the middles.

    Veldhuis and Reinders (2012), IEEE Journal of Photovoltaics 2(3).
    """
    return {name: slices.interpolate(values) for name, values in light.items()}


class _Limits(NamedTuple):
    floor: float
    """Added to the clear sky by day [W/m²], which has next to no light at sunrise."""
    ratio: float
    """The highest index that shapes a row's neighbours."""
    excess: float
    """How far a row's daylight part may lie above twice the clear sky [W/m²]."""


_LIMITS = {
    "ghi": _Limits(5.0, 1.5, 100.0),
    "dni": _Limits(30.0, 1.5, 700.0),
    "dhi": _Limits(5.0, 8.0, 100.0),
}


def clear_sky_index(light: Mapping[str, Array], slices: Slices, clear_sky: ClearSky) -> Light:
    """The clear-sky index, interpolated; then each interval is scaled to its own energy."""
    clear, air = clear_sky(slices.seconds)
    if slices.instant:
        at_rows = clear_sky(slices.rows)[0]
        return {name: _through(slices, light[name], at_rows[name], clear[name]) for name in light}
    day = (air.solar_elevation > 0.0).reshape(-1, slices.count)
    if not (lit := day.any(axis=1)).any():
        return {name: np.repeat(values, slices.count) for name, values in light.items()}
    knots = (slices.seconds.reshape(day.shape) * day).sum(axis=1)[lit] / day.sum(axis=1)[lit]

    sliced: Light = {}
    # GHI comes last and takes its shape from the other two, so that the three still add up.
    for name in sorted(light):
        values, limits = light[name], _LIMITS[name]
        reference = (clear[name].reshape(day.shape) + limits.floor) * day
        usual = reference.mean(axis=1)
        if name == "ghi" and {"dni", "dhi"} <= sliced.keys():
            shape = (sliced["dni"] * air.cos_zenith + sliced["dhi"]).reshape(day.shape) * day
        else:
            index = np.minimum(values[lit] / usual[lit], limits.ratio)
            shape = np.interp(slices.seconds, knots, index).reshape(day.shape) * reference
        # Twilight does not fit into a row's few sunlit minutes: what is left lies evenly on it.
        room = usual * max(2.0, limits.ratio) + limits.excess * day.mean(axis=1)
        mean = shape.mean(axis=1)
        sunlit = np.where(mean > 1e-9, np.minimum(values, room), 0.0)
        scaled = shape * (sunlit / np.maximum(mean, 1e-9))[:, None]
        sliced[name] = (scaled + (values - sunlit)[:, None]).ravel()
    return sliced


def _through(slices: Slices, values: Array, clear_at_rows: Array, clear: Array) -> Array:
    """A curve through instants. Each one's index is weighted by its clear sky, to tame dusk."""
    usual = slices.interpolate(clear_at_rows)
    bend = np.divide(clear, usual, out=np.ones_like(usual), where=usual > 1e-6)
    return slices.interpolate(values) * np.minimum(bend, 10.0)


RESAMPLINGS = {"clear-sky": clear_sky_index, "moving-average": moving_average}
