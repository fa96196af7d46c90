"""Adaptive sampling: a step gets four times the paths for as long as that changes its light."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from vr4pv.arrays import Array, Mask, take
from vr4pv.light import quality
from vr4pv.light.pathtrace.correlated import Estimator, TracedSteps


class Levels:
    """Estimators of the same changes with ever more paths, each built when it is first needed."""

    def __init__(
        self,
        build: Callable[[int], Estimator],
        least: float,
        most: float,
        budget: float,
        tolerance: float,
        growth: float,
        few: bool,
        always: int = 1,
    ) -> None:
        """They have from `least` to `most` times the `budget`, which is a usual step's paths.

        A step takes the first `always` of them whatever they find. On `few` facets two levels often
        agree by chance, so there the level before them must agree too.
        """
        self.parts = [part for part in least * 4.0 ** np.arange(12) if part <= most]
        """Each level's paths, as a fraction of the budget."""
        self.tolerances = [tolerance * part**growth for part in self.parts]
        self.always, self.few = always, few
        self.estimator = cache(lambda level: build(int(self.parts[level] * budget)))


class Refinement:
    """One kind of change through some steps, at the level that each step has reached."""

    def __init__(self, levels: Levels, worth: Sequence[Array], bound: Array | None = None) -> None:
        """`worth[quantity]` is what a unit of change adds `[step, facet]`, in W/m². With a `bound`
        on what they add in all, a step may go without paths. A further quantity is an estimator's
        own doubt of the last one."""
        self._levels, self._worth = levels, worth
        shape = np.broadcast_shapes(*(each.shape for each in worth))
        self.changes = np.zeros((len(worth), *shape), np.float32)
        """`[quantity, step, facet]`."""
        self.difference = np.zeros(shape, np.float32) if bound is None else bound
        """`[step, facet]`: how far the step's last level is from the one before [W/m²]."""
        self._earlier = np.zeros(shape, np.float32)
        self._rows, self._bounded = np.arange(shape[0]), bound is not None

    def refine(self, level: int, steps: TracedSteps, scale: Array) -> bool:
        """Take the steps in doubt to this level, if any. `scale[step, facet]` is their light."""
        if level >= len(self._levels.parts):
            return False
        if level >= self._levels.always or self._bounded:
            doubt = self.difference[self._rows]
            if self._levels.few:
                doubt = np.maximum(doubt, self._earlier[self._rows] / 2)
            relative = doubt / scale[self._rows]
            self._rows = self._rows[_in_doubt(relative, self._levels.tolerances[level])]
        if not len(rows := self._rows):
            return False
        found = self._levels.estimator(level)(take(steps, rows))
        found, unresolved = found[: len(self._worth)], found[len(self._worth) :]
        moved = zip(self._worth, found - self.changes[:, rows], strict=True)
        difference = np.abs(sum(worth[rows] * change for worth, change in moved))
        if level:
            self._earlier[rows] = self.difference[rows]
        self.difference[rows] = difference + sum(self._worth[-1][rows] * u for u in unresolved)
        if level:
            noisy = difference < quality.NOISE_DIFFERENCE * scale[rows]
            found += np.float32(quality.EARLIER_WEIGHT) * noisy * (self.changes[:, rows] - found)
        self.changes[:, rows] = found
        return True

    def added(self) -> Array:
        """`[step, facet]` [W/m²]."""
        parts = zip(self._worth, self.changes, strict=True)
        return sum((worth * each for worth, each in parts), np.zeros_like(self.changes[0]))


def _in_doubt(relative: Array, tolerance: float) -> Mask:
    """Whether differences `[step, facet]` are worth a level that has this tolerance."""
    tolerance = max(tolerance, quality.LEAST_TOLERANCE)
    many = (relative > tolerance).mean(axis=1) > 0.05
    worst = min(quality.WORST_TOLERANCE * tolerance, quality.MOST_TOLERANCE)
    return many | (relative.max(axis=1) > worst)
