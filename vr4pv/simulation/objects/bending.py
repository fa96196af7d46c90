"""How a group's pieces bend, or would have to, and what the user should know of it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vr4pv.arrays import Array, Mask, take
from vr4pv.errors import Notice
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.index import MeshIndex
from vr4pv.geometry.placement.curvature import curvature_under
from vr4pv.geometry.placement.footprint import FITS, MISFITS, TIGHT
from vr4pv.geometry.placement.geodesics import footing
from vr4pv.geometry.placement.seats import Rules, bend, with_rows

_ALONG = np.cos(np.radians(20.0))  # A pose that leans more from the surface does not lie on it.
_STRAINS = 0.001, 0.01  # Worth a note, and worth a warning.


def bends(index: MeshIndex, pieces: Cells, curved: Mask) -> tuple[Array, Array]:
    """The least radius [m] and the strain `[piece]` that the surface asks; NaN if not `curved`."""
    radius, strain = np.full((2, len(pieces)), np.nan)
    if curved.any():
        some = take(pieces, curved)
        frames = footing(index, some.center, some.normal, some.right)
        found = curvature_under(index, frames, pieces.outlines[0])
        radius[curved] = np.where(np.isfinite(found.radius), found.radius, np.nan)
        strain[curved] = np.where(np.isfinite(found.radius), found.strain, np.nan)
    return radius, strain


def laid_on(index: MeshIndex, rules: Rules, posed: Cells) -> tuple[Cells, Array, list[Notice]]:
    """Flexible pieces at given poses, bent where they lie on a curve; and their stand-offs [m]."""
    frames = footing(index, posed.center, posed.normal, posed.right)
    near = np.linalg.norm(frames[:, 0] - posed.center, axis=1) <= rules.footprints[0].limit
    rows = np.flatnonzero(near & (np.sum(frames[:, 1] * posed.normal, axis=1) > _ALONG))
    laid, misfit, heights = bend(index, replace(rules, margin=0.0), frames[rows])
    fits, standoff = laid.bent & (misfit == FITS), np.full(len(posed), np.nan)
    standoff[rows[fits]] = heights[fits]
    notes = []
    for cause in np.unique(misfit[laid.bent & ~fits]).tolist():
        count = np.count_nonzero(laid.bent & (misfit == cause))
        text = f"{count} of the poses stay flat: bent, they {MISFITS[cause]}."
        if cause == TIGHT:
            text += f" {too_tight(index, rules, take(laid, misfit == TIGHT))}."
        notes.append(Notice("poses-stay-flat", text))
    return with_rows(posed, rows[fits], take(laid, fits)), standoff, notes


def too_tight(index: MeshIndex, rules: Rules, pieces: Cells) -> str:
    """The bend that is asked of these pieces, and what would work."""
    least = 1000 * np.nanmin(bends(index, pieces, np.ones(len(pieces), bool))[0])
    allowed = 1000 * (rules.min_bend_radius or 0.0)
    return (
        f"The surface bends to a radius of {least:.0f} mm, and min_bend_radius is {allowed:g} mm: "
        f"it takes a type that bends to {least:.0f} mm, or a surface {2 * allowed:g} mm across"
    )


def strained(strain: Array, outline: Array) -> Iterator[Notice]:
    """A warning of strain, which on a double curve grows with the square of a sheet's width."""
    if (worst := np.fmax.reduce(strain, initial=0.0)) > _STRAINS[0]:
        width = 1000 * np.ptp(outline, axis=0).min() * np.sqrt(_STRAINS[0] / worst)
        text = (
            f"the surface curves both ways, which strains them by up to {100 * worst:.2g}%. "
            f"Strips {width:.0f} mm wide would keep within {_STRAINS[0]:.1%}."
        )
        yield Notice("cell-strain", text, minor=bool(worst < _STRAINS[1]))
