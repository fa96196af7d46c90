"""Flat cells in space."""

from dataclasses import dataclass

import numpy as np

from vr4pv.arrays import Array, Indices


def rectangle(width: float, height: float) -> Array:
    """The outline `[4, 2]` of a rectangle about its centre, anticlockwise."""
    return np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]) * [width, height] / 2


def polygon_area(outline: Array) -> float:
    """The area inside an outline `[corner, 2]`; positive if it runs anticlockwise."""
    x, y = outline.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


@dataclass(frozen=True, eq=False)
class Cells:
    """Flat polygons in one frame. A point (x, y) of an outline lies at center + x·right + y·up."""

    center: Array
    """`[cell, 3]`, float64 [m]."""
    normal: Array
    """`[cell, 3]`, unit, out of the front."""
    right: Array
    """`[cell, 3]`, unit, along the width."""
    shape: Indices
    """`[cell]`, into `outlines`."""
    outlines: tuple[Array, ...]
    """Each `[corner, 2]` [m], anticlockwise seen from the front; it may be concave."""

    @property
    def up(self) -> Array:
        """`[cell, 3]`, unit, along the height."""
        return np.cross(self.normal, self.right)

    @property
    def area(self) -> Array:
        """`[cell]` [m²]."""
        return np.array([polygon_area(outline) for outline in self.outlines])[self.shape]

    def __len__(self) -> int:
        return len(self.center)
