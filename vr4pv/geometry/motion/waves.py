"""A seeded sea."""

import numpy as np

from vr4pv.arrays import Array

_SHARED_WANDER = 0.3
_OWN_WANDER = 0.08
"""How far the phases stray from an even beat [cycles]: all together, and each from the others."""


class Sea:
    """Roll, pitch and heave as sines whose phases wander, so that no two waves are alike."""

    def __init__(self, roll: float, pitch: float, heave: float, period: float, seed: int) -> None:
        self.amplitudes = np.array([roll, pitch, heave])
        self.period = period
        random = np.random.default_rng(seed)
        self._offsets = random.random(3)
        self._wander_periods = period * random.uniform(11.0, 29.0, 4)
        self._wander_offsets = random.random(4)

    def phase(self, seconds: Array) -> Array:
        """The waves that have passed."""
        return seconds / self.period + _SHARED_WANDER * self._wander(seconds, 3)

    def __call__(self, seconds: Array) -> Array:
        """Roll [°], pitch [°] and heave [m], `[3, step]`."""
        shared = self.phase(seconds)
        own = np.array(
            [self._offsets[k] + _OWN_WANDER * self._wander(seconds, k) for k in range(3)]
        )
        return self.amplitudes[:, None] * _sine(shared + own)

    def _wander(self, seconds: Array, which: int) -> Array:
        return _sine(seconds / self._wander_periods[which] + self._wander_offsets[which])


def _sine(cycles: Array) -> Array:
    return np.sin(2.0 * np.pi * (cycles - np.floor(cycles)))
