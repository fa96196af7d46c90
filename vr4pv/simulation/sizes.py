"""Whether a model's size and place are believable."""

import numpy as np

from vr4pv.arrays import Array
from vr4pv.readers.cad.model import UNITS, unit_name

_MAP = 10_000.0
"""A model this far from its origin lies in map coordinates [m]."""


def on_a_map(bounds: Array) -> bool:
    """Whether a model with these bounds `[2, 3]` [m] lies in map coordinates."""
    return bool(np.hypot(*np.clip(0.0, bounds[0, :2], bounds[1, :2])) > _MAP)


def likely_units(size: Array, unit: float | None) -> list[str]:
    """The units that a model of an implausible `size[3]` [m] may be in, likeliest first.

    `unit` is what its file declares, in metres; with none, the size is read as metres.
    """
    longest, height = float(size.max()), float(size[2])
    # A town is wide and low. A thing that is both long and tall is larger than any building.
    if unit is None:
        too_large = height > 100.0 or (longest > 100.0 and height > longest / 5) or longest > 5e3
        too_large |= longest > 100.0 and height < 3.0
    else:
        too_large = unit >= 1.0 and height > 250.0 and height > longest / 20
        too_large |= height > 1000.0 and height > longest / 5
    if not too_large and longest >= 0.01:
        return []
    lengths = {name: longest / (unit or 1.0) * metres for name, metres in UNITS.items()}
    fitting = [name for name, length in lengths.items() if 0.03 <= length <= 100.0]
    # Millimetres are by far the commonest unit, unless they make a thing smaller than a hand bag
    # that would be a vehicle in centimetres.
    usual = ["cm", "mm"] if 300.0 < longest / (unit or 1.0) < 700.0 else ["mm", "cm"]
    order = [*usual, "in"] if too_large else ["m", "in", "ft"]
    return [name for name in order if name in fitting] or (["mm"] if too_large else [])


def size_warnings(size: Array, unit: float | None) -> list[str]:
    """A warning for an implausible size [m], which names the likely unit."""
    if not (units := likely_units(size, unit)):
        return []
    longest = size.max() / (unit or 1.0)
    first, *others = (f'units = "{name}" ({longest * UNITS[name]:.3g} m long)' for name in units)
    source = f"its file says {unit_name(unit)}" if unit else "its file names no unit"
    sides = " × ".join(f"{length:.4g}" for length in size)
    return [
        f"It measures {sides} m, which is implausible; {source}. The likely unit is {units[0]}: "
        f"set {', or '.join([first, *others])}. If the size is right, set "
        f'units = "{unit_name(unit or 1.0)}".'
    ]
