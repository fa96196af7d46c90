"""The sky at each step, in the parts that are shaded apart."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from vr4pv.arrays import Array


@dataclass(frozen=True, eq=False)
class Sky:
    """Every array is `[step]`, irradiance in W/m².

    In the open, a plane gets `(dni + circumsolar) · cos(incidence)` from the sun's direction,
    `dome(...)` from the dome, `band · sin(tilt)` from the horizon band and
    `albedo · ghi · (1 − cos(tilt)) / 2` from the ground. The sum of its circumsolar, dome and band
    light is clamped at zero. A sun below the horizontal gives no beam, whatever `dni` says.
    """

    sun: Array
    """`[step, 3]`: the unit vector to the apparent sun, in the world."""
    ghi: Array
    dni: Array
    dhi: Array
    circumsolar: Array
    """On a plane that faces the sun."""
    isotropic: Array
    """From the dome, on a level plane."""
    band: Array
    """From the horizon band, on a wall. Often negative."""
    albedo: Array

    even_dome: ClassVar[bool] = True
    """Whether `dome` is plainly `isotropic · (1 + cos(tilt)) / 2`."""

    def dome(self, cos_tilt: Array, cos_incidence: Array) -> Array:
        """The dome's light `[step, plane]` in the open; `cos_tilt` may be `[plane]`."""
        return self.isotropic[:, None] * (1.0 + cos_tilt) / 2.0

    def on_planes(
        self,
        normals: Array,
        beam: Array | float = 1.0,
        circumsolar: Array | float = 1.0,
        dome: Array | float = 1.0,
        band: Array | float = 1.0,
    ) -> tuple[Array, Array, Array]:
        """Direct, sky diffuse and ground-reflected light `[step, plane]` on normals `[plane, 3]`.

        The other arguments are the shares seen of each part, and broadcast to `[step, plane]`.
        """
        cos_tilt = normals[:, 2]
        cos_incidence = np.maximum(self.sun @ normals.T, 0.0)
        facing = cos_incidence * (self.sun[:, 2:] > 0.0)
        diffuse = self.circumsolar[:, None] * circumsolar * facing
        diffuse += self.dome(cos_tilt, cos_incidence) * dome
        diffuse += self.band[:, None] * (np.hypot(normals[:, 0], normals[:, 1]) * band)
        ground = (self.albedo * self.ghi)[:, None] * ((1.0 - cos_tilt) / 2.0)
        return self.dni[:, None] * beam * facing, np.maximum(diffuse, 0.0), ground
