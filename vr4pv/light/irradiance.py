"""The light on each cell at each step."""

from dataclasses import dataclass

from vr4pv.arrays import Array


@dataclass(frozen=True, eq=False)
class Irradiance:
    """Every array is `[step, cell]` and float32, irradiance in W/m².

    poa_global = open_field − beam_shade − hidden_sky + reflections + rear.
    """

    lit_fraction: Array
    """0 with the sun behind the cell or the horizon; glass passes its transmittance."""
    poa_direct: Array
    poa_sky_diffuse: Array
    poa_reflected: Array
    poa_global: Array
    """The three above, summed: what arrives at the cover."""
    effective_irradiance: Array
    """What passes the cover."""
    open_field: Array
    """What the front would get in this orientation with nothing around it."""
    beam_shade: Array
    """Beam light lost to shadows."""
    hidden_sky: Array
    """Sky diffuse light lost, circumsolar light included."""
    reflections: Array
    """Reflected light, less what open ground would give; it can be negative."""
    rear: Array
    """What a bifacial cell's back gets; it is counted in the `poa_*` arrays too."""
