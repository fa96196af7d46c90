"""What a moving body does to its own cells, which is fixed in its frame."""

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.frames import direction
from vr4pv.light.aiming import Aim
from vr4pv.light.rays import BAND_TOP, share
from vr4pv.light.stage import Stage
from vr4pv.light.sun_table import SunTable
from vr4pv.light.survey import Survey
from vr4pv.light.view import Setting, View, single, sunshine
from vr4pv.sky.sky import Sky

_ROWS, _COLUMNS = 28, 24
"""Bins of direction. A row is as high as the horizon band."""
_BINS = direction(
    (np.arange(_COLUMNS) + 0.5) * 360 / _COLUMNS - 180,
    (np.arange(_ROWS)[:, None] + 0.5) * 180 / _ROWS - 90,
).reshape(-1, 3)
_HALF_ROW = np.sin(np.pi / _ROWS / 2)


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
        if not stage.bodies:
            return

        aim = Aim.of(cells, setting.options.samples, stage.lift)
        reflections = setting.options.reflections
        survey = Survey(stage, aim, _moments, 0.0, effort, reflections)
        bins = np.zeros((2, len(cells), len(_BINS)), np.float32)
        for sight in survey.sights():
            owner = sight.rays.owner
            rows = slice(owner[0], owner[-1] + 1)
            place = (owner - owner[0]) * len(_BINS) + _bin_of(sight.rays.direction)
            for some, weight in zip(bins[:, rows], (sight.escaped, sight.rays.weight), strict=True):
                some += np.bincount(place, weight, some.size).reshape(some.shape)
        self._bins = np.ascontiguousarray(bins.reshape(-1, len(_BINS)).T)
        self.openness = bins[0].sum(axis=1)
        self.outlook = share(bins[0] @ _BINS, self.openness[:, None], self.outlook)
        if reflections:
            bounces = survey.bounces()
            self._table = SunTable(bounces, [0.0])
            self._responses = bounces.reflect(bounces.glow, 0.0)

    def at(self, sky: Sky, turns: Array) -> View:
        """The view at each step; `turns[step, 3, 3]` takes the body's frame to the world's."""
        up = turns[:, 2]
        dome, band, ground = self._shares(up)
        reflected = np.zeros((1, len(self._normal)), np.float32)
        bounced = sky.albedo * sky.ghi
        if self._setting.options.reflections:
            reflected = single(np.c_[bounced, -bounced[:, None] * up] / 2.0) @ single(
                np.vstack([np.ones(len(self._normal)), self._normal.T])
            )
            reflected *= ground
        if self._table is not None:
            sun = np.einsum("sij,si->sj", turns, sky.sun)
            reflected += self._table.reflected(sun, sunshine(sky)[:, None])
            # The first two moments give an open patch exactly its sky and its ground.
            mean = (sky.isotropic + bounced) / 2.0 + sky.band * 2.0 / 3.0
            tilt = 0.75 * (sky.isotropic - bounced)[:, None] * up
            reflected += single(np.c_[mean, tilt]) @ self._responses
        return View(dome, band, ground, reflected)

    def _shares(self, up: Array) -> tuple[Array, Array, Array]:
        if self._bins is None:
            ones = np.ones((1, len(self._normal)), np.float32)
            return ones, ones, ones
        height = single(up) @ single(_BINS.T)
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


def _bin_of(directions: Array) -> Indices:
    x, y, z = directions.T
    row = (np.arcsin(np.clip(z, -1.0, 1.0)) / np.pi + 0.5) * _ROWS
    column = (np.arctan2(x, y) / np.pi + 1.0) / 2.0 * _COLUMNS
    return np.minimum(row.astype(int), _ROWS - 1) * _COLUMNS + column.astype(int) % _COLUMNS
