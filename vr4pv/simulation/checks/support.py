"""What cells lie on: nothing, glass or a body. All is in their object's frame."""

import numpy as np

from vr4pv.arrays import Mask
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.index import index_of
from vr4pv.geometry.mesh import Mesh
from vr4pv.readers.cad.model import is_glass
from vr4pv.simulation.checks.obstacles import COINCIDENT, obstacle_of
from vr4pv.simulation.objects.shapes import Shape

_RESTING = 0.05
"""A cell with a face this close behind it lies on that face [m]."""
_PANEL = 0.06
"""The thickest that a panel is, with air behind it [m]; a small one, a tenth of its diagonal."""
_LONGEST_STRUT = 3.0
"""A mount that the model leaves out holds a cell this far off at most [m]."""


def unsupported(cells: Cells, mesh: Mesh) -> Mask:
    """`[cell]`: whether it is far from the mesh, and so are all that it forms an array with."""
    width = max(float(np.hypot(*np.ptp(outline, axis=0))) for outline in cells.outlines)
    limit = max(2 * width, min(float(np.linalg.norm(mesh.size)) / 2, _LONGEST_STRUT))
    far = np.linalg.norm(index_of(mesh).nearest(cells.center)[0] - cells.center, axis=1) > limit
    if far.all() or not far.any():
        return far
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    gap, other = KDTree(cells.center).query(cells.center, 9, distance_upper_bound=2 * width)
    ends = np.nonzero(np.isfinite(gap))[0], other[np.isfinite(gap)]
    links = coo_array((np.ones(len(ends[0])), ends), shape=(len(cells),) * 2)
    array = connected_components(links, directed=False)[1]
    return ~np.isin(array, array[~far])


def on_glass(cells: Cells, shape: Shape) -> Mask:
    """`[cell]`: whether it lies on a face that passes light, or whose material is named glass."""
    found, front = np.zeros(len(cells), dtype=bool), cells.center + COINCIDENT * cells.normal
    if shape.seasons.whole.transmittance.any():
        distance, _, passing = obstacle_of(shape.seasons.whole).first_hit(
            front, -cells.normal, _RESTING
        )
        found |= np.isfinite(distance) & (passing > 0.0)
    if (named := np.array([is_glass(each.name) for each in shape.mesh.materials])).any():
        face = index_of(shape.mesh).first_hit(front, -cells.normal, far=_RESTING)[1]
        found |= (face >= 0) & named[shape.mesh.material[face]]
    return found


def on_a_body(cells: Cells, mesh: Mesh) -> Mask:
    """`[cell]`: whether it lies on something thicker than a panel, so no air reaches its back."""
    index, front = index_of(mesh), cells.center + COINCIDENT * cells.normal
    gap = index.first_hit(front, -cells.normal, far=_RESTING)[0]
    panel = min(_PANEL, float(np.linalg.norm(mesh.size)) / 10)
    within = front - np.minimum(gap, _RESTING)[:, None] * cells.normal
    return np.isfinite(gap) & (index.first_hit(within, -cells.normal, near=panel)[1] >= 0)
