"""Key poses: a few of a run's poses are solved as fixed scenes, and the others lie between them.

This serves what turns on a hinge or two, such as a lid, a rotor or rows of trackers.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial.distance import cdist

from vr4pv.arrays import Array, Indices, take
from vr4pv.light import quality
from vr4pv.light.radiosity.solver import RadiositySolver
from vr4pv.light.radiosity.visibility_probe import VisibilityProbe
from vr4pv.light.view_factors import ViewFactors
from vr4pv.sky.sky import Sky

_NEIGHBOURS = 4


def farthest_points(states: Array, most: int) -> list[int] | None:
    """Rows that leave no state out of reach, each the farthest yet; None if `most` are too few."""
    rows = [int(cdist(states[:1], states, "chebyshev").argmax())]
    gap = np.full(len(states), np.inf)
    while len(rows) <= most:
        gap = np.minimum(gap, cdist(states[rows[-1:]], states, "chebyshev")[0])
        # Even a slight swing has both its ends solved.
        if gap.max() <= (quality.KEY_REACH if len(rows) > 1 else 0.0):
            return rows
        rows.append(int(gap.argmax()))
    return None


class KeyPoses:
    """Solves the first keys, adds more where they miss something or differ, and interpolates."""

    def __init__(
        self,
        states: Array,
        first: list[int],
        solve: Callable[[int], RadiositySolver],
        trial: Sky,
        probe: VisibilityProbe,
    ) -> None:
        """`solve` takes a row of `states[pose, value]`. Keys are compared under `trial` skies."""
        self._states = states[:0]
        self._views: list[RadiositySolver] = []
        logs: list[Array] = []
        unlike = np.zeros((quality.MAX_KEYS, quality.MAX_KEYS))
        fractions = probe.fractions[:0]
        rows = first
        while rows and len(logs) < quality.MAX_KEYS:
            for row in rows:
                self._views.append(solve(row))
                logs.append(_log_irradiance(self._views[-1], trial))
                unlike[len(logs) - 1, : len(logs)] = np.abs(logs - logs[-1]).max(axis=1)
            self._states = np.vstack([self._states, states[rows]])
            fractions = np.vstack([fractions, probe.at(np.array(rows))])
            rows = self._missed(states, probe, fractions)
            rows = rows or self._neediest(states, unlike + unlike.T)

    def _missed(self, states: Array, probe: VisibilityProbe, fractions: Array) -> list[int]:
        """The row least like what the keys' `fractions` predict, if one is unlike it.

        Keys on either side of a bridge look alike, and say nothing of what lies between them.
        """
        states = states[probe.rows]
        keys, weights = self._weights(states)
        predicted = np.einsum("sk,skc->sc", weights, fractions[keys])
        between = self._gap(states) > quality.POSE_GRAINS[0]
        miss = np.abs(predicted - probe.fractions).max(axis=1) * between
        return [int(probe.rows[miss.argmax()])] if miss.max() > probe.noise else []

    def _neediest(self, states: Array, unlike: Array) -> list[int]:
        """The row that most needs to be a key, if any does."""
        keys, weights = self._weights(states)
        nearest = np.take_along_axis(keys, weights.argmax(axis=1)[:, None], axis=1)
        finer = quality.KEY_REFINEMENTS
        difference = (unlike[nearest, keys] * (weights > 0.2)).max(axis=1)
        gap = self._gap(states)
        needy = np.any([(difference > by) & (gap > reach) for by, reach in finer], axis=0)
        return [int(np.argmax(needy * difference * gap))] if needy.any() else []

    def _gap(self, states: Array) -> Array:
        return cdist(states, self._states, "chebyshev").min(axis=1)

    def _weights(self, states: Array) -> tuple[Indices, Array]:
        """Keys `[step, neighbour]` and their weights, by kriging with a linear variogram.

        Along a path that is linear interpolation between the keys on either side.
        """
        distance = cdist(states, self._states)
        keys = np.argsort(distance, axis=1, kind="stable")[:, :_NEIGHBOURS]
        system = np.ones((len(keys), keys.shape[1] + 1, keys.shape[1] + 1))
        system[:, :-1, :-1] = cdist(self._states, self._states)[keys[:, None], keys[..., None]]
        system[:, -1, -1] = 0.0
        known = np.c_[np.take_along_axis(distance, keys, axis=1), np.ones(len(keys))]
        weights = np.linalg.solve(system, known[..., None])[:, :-1, 0]
        weights[weights < 0.01] = 0.0
        return keys, weights / weights.sum(axis=1, keepdims=True)

    def terms(self, sky: Sky, states: Array) -> Iterator[tuple[Indices, ViewFactors]]:
        """Each key's steps and weighted view factors. A pose far from all keys is left out."""
        keys, weights = self._weights(states)
        weights[self._gap(states) >= 1.5 * quality.KEY_REACH] = 0.0
        for key in np.unique(keys[weights > 0.0]):
            steps, column = np.nonzero((keys == key) & (weights > 0.0))
            weight = weights[steps, column, None].astype(np.float32)
            view = self._views[key].at(take(sky, steps))
            yield steps, ViewFactors(*(weight * part for part in view))


def _log_irradiance(view: RadiositySolver, sky: Sky) -> Array:
    """The logarithm of the light on each facet under each sky, were the beam shaded."""
    light = view.at(sky).reflected + sky.dhi[:, None] * view.sky_view
    return np.log(np.maximum(light, 0.0) + quality.KEY_DARKNESS * sky.ghi[:, None] + 1e-9).ravel()
