"""What a moving body does to its own cells, which is fixed in its frame."""

import numpy as np

from vr4pv.arrays import Array
from vr4pv.geometry.cells import Cells
from vr4pv.light.aiming import Aim
from vr4pv.light.bins import COARSE, FINE
from vr4pv.light.rays import BAND_TOP, share
from vr4pv.light.stage import Stage
from vr4pv.light.sun_table import SunTable
from vr4pv.light.survey import Survey
from vr4pv.light.view import Alone, Setting, View, single, sunshine
from vr4pv.sky.sky import Sky

_CENTERS = single(FINE.centers)
_HALF_ROW = np.sin(np.pi / FINE.rows / 2)


class CarriedView:
    """The view from a body in any attitude, alone above evenly lit ground."""

    def __init__(self, setting: Setting, stage: Stage, cells: Cells, effort: float) -> None:
        """The stage holds the body alone, in its own frame, and no ground."""
        self._setting, self._normal = setting, cells.normal
        self._table: SunTable | None = None
        self._bins: Array | None = None
        self.openness = np.ones(len(cells))
        """`[cell]`: the share of its view that the body leaves free."""
        self.outlook = cells.normal * 2.0 / 3.0
        """`[cell, 3]`: the mean direction of that free view."""
        self.transfer: Array | None = None
        """`[bin, cell]`: that free view by `COARSE` bin; None if the body has no faces."""
        if not stage.bodies:
            return

        aim = Aim.of(cells, setting.options.samples, stage.lift)
        reflections = setting.options.reflections
        survey = Survey(stage, aim, _moments, 0.0, effort, reflections)
        bins = np.zeros((2, len(cells), len(FINE)), np.float32)
        for sight in survey.sights():
            owner = sight.rays.owner
            rows = slice(owner[0], owner[-1] + 1)
            place = (owner - owner[0]) * len(FINE) + FINE.of(sight.rays.direction)
            for some, weight in zip(bins[:, rows], (sight.escaped, sight.rays.weight), strict=True):
                some += np.bincount(place, weight, some.size).reshape(some.shape)
        self._bins = np.ascontiguousarray(bins.reshape(-1, len(FINE)).T)
        self.openness = bins[0].sum(axis=1)
        self.outlook = share(bins[0] @ _CENTERS, self.openness[:, None], self.outlook)
        halves = bins[0].reshape(-1, COARSE.rows, 2, COARSE.columns, 2)
        self.transfer = single(halves.sum(axis=(2, 4)).reshape(len(cells), -1).T)
        if reflections:
            bounces = survey.bounces()
            self._table = SunTable(bounces, [0.0])
            self._responses = bounces.reflect(bounces.glow, 0.0)

    def parts(self, sky: Sky, turns: Array) -> Alone:
        """The view at each step; `turns[step, 3, 3]` takes the body's frame to the world's."""
        up = turns[:, 2]
        dome, band, ground = self._shares(up)
        by_sun = by_sky = by_ground = np.zeros((1, len(self._normal)), np.float32)
        bounced = sky.albedo * sky.ghi
        if self._setting.options.reflections:
            by_ground = single(bounced[:, None] * (1.0 - up @ self._normal.T) / 2.0) * ground
        if self._table is not None:
            sun = np.einsum("sij,si->sj", turns, sky.sun)
            by_sun = self._table.reflected(sun, sunshine(sky)[:, None])
            # Two moments give an open patch exactly its sky and its ground. Over all tilts, the
            # band's sin(tilt) has the mean π/4.
            mean = (sky.isotropic + bounced) / 2.0 + sky.band * np.pi / 4.0
            tilt = 0.75 * (sky.isotropic - bounced)[:, None] * up
            by_sky = single(np.c_[mean, tilt]) @ self._responses
        return Alone(View(dome, band, ground, by_ground), by_sun, by_sky)

    def _shares(self, up: Array) -> tuple[Array, Array, Array]:
        if self._bins is None:
            ones = np.ones((1, len(self._normal)), np.float32)
            return ones, ones, ones
        height = single(up) @ _CENTERS.T
        above = np.clip(0.5 + height / np.float32(2 * _HALF_ROW), 0.0, 1.0)
        in_band = np.maximum(1.0 - np.abs(height / np.float32(BAND_TOP) - 0.5), 0.0)
        sky = above @ self._bins
        # A sliver of sky or ground that no ray found is as open as the whole view.
        doubt = np.concatenate([self.openness, np.ones_like(self.openness)]) * np.float32(1e-4)
        sums = (sky, in_band @ self._bins, self._bins.sum(axis=0) - sky)
        dome, band, ground = (np.divide(*np.split(light + doubt, 2, axis=1)) for light in sums)
        return dome, band, ground


def _moments(directions: Array) -> Array:
    return np.c_[np.ones(len(directions)), directions]
