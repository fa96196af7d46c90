"""What a caller chooses about the light: the cells' covers, and which physics is on."""

from dataclasses import dataclass

from vr4pv.arrays import Array


@dataclass(frozen=True, eq=False)
class Covers:
    """What lies between the light and each cell. Every array is `[cell]`."""

    a_r: Array
    """Martin and Ruiz's coefficient of angular loss."""
    soiling: Array
    """The share of light that dirt stops."""
    bifaciality: Array
    """What light on the back is worth, as a share of light on the front; 0 for an opaque back."""


@dataclass(frozen=True)
class LightOptions:
    """Which physics is on."""

    samples: int = 64
    """Points per cell for the beam's shadows."""
    diffuse_shading: bool = True
    """If false, only beam and circumsolar light are shaded."""
    reflections: bool = True
    """If false, objects reflect nothing and the ground takes no shadow."""
    iam: bool = True
    """If false, the cover passes light alike at every angle."""
    effort: float = 1.0
    """Scales the rays spent on the sky view and reflections. A preview can do with 0.1."""
