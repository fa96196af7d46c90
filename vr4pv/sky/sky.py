"""The sky at each step, in the parts that are shaded apart."""

from dataclasses import dataclass

from vr4pv.arrays import Array


@dataclass(frozen=True, eq=False)
class Sky:
    """Every array is `[step]`, irradiance in W/m².

    In the open, a plane gets `(dni + circumsolar) · cos(incidence)` from the sun's direction,
    `dome(...)` from the dome, `band · sin(tilt)` from the horizon band and
    `albedo · ghi · (1 − cos(tilt)) / 2` from the ground. The sum of its circumsolar, dome and band
    light is clamped at zero.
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

    def dome(self, cos_tilt: Array, cos_incidence: Array) -> Array:
        """The dome's light `[step, plane]` in the open; `cos_tilt` may be `[plane]`."""
        return self.isotropic[:, None] * (1.0 + cos_tilt) / 2.0
