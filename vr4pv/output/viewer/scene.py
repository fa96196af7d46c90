"""What the 3D view shows, and the same as the data that `scene.js` unpacks."""

import base64
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.output.glb import colors_on
from vr4pv.output.viewer.figures import Figure
from vr4pv.output.viewer.measure import Measure

_CLEAR, _CARRIES, _GLOWS = 1, 2, 4
_OBLIQUE = (30.0, 60.0, 120.0, 150.0, 210.0, 240.0, 300.0, 330.0)


class PatchRun(NamedTuple):
    """Cells that follow each other and share a name: a group, or the tiles of a part."""

    name: str
    size: int
    per_module: int = 1
    sensors: bool = False
    """Whether they cast no shadow."""


@dataclass(frozen=True, eq=False)
class ViewerScene:
    """Coloured cells, or a map's tiles, among pale models. All is in the world [m], z up."""

    triangles: Array
    """`[face, corner, 3]`, anticlockwise seen from the front."""
    cell: Indices
    """`[face]`."""
    runs: Sequence[PatchRun]
    measures: Sequence[Measure]
    figures: Sequence[Figure]
    ground: float
    azimuths: Sequence[float] = _OBLIQUE
    """The first view is from the one of these [°] that shows most."""
    tiles: bool = False
    """Whether they join into a surface, and so have no rims and no numbers."""
    suns: Sequence[tuple[str, Array]] = ()
    """The times of a day, each with the direction to the sun."""
    first_sun: int = 0
    marked: Sequence[int] = ()
    """Cells that get numbered pins."""
    north: bool = True
    """Whether +y is north. If not, it is the object's nose."""
    extent: Array | None = None
    """`[point, 3]`: what the first view holds, in place of the cells and their carriers."""

    def data(self) -> dict[str, Any]:
        """For JSON. Points count from `origin`, since map coordinates do not fit in float32."""
        points = self.triangles.reshape(-1, 3) if self.extent is None else self.extent
        origin = (points.min(axis=0) + points.max(axis=0)) / 2
        return {
            # As text, which keeps every digit.
            "origin": [repr(float(each)) for each in origin],
            **self._cells(origin),
            **self._models(origin),
            "runs": [run._asdict() for run in self.runs],
            "measures": [_measure(each) for each in self.measures],
            "grain": max((each.grain for each in self.figures if each.carries), default=0.0),
            "ground": float(self.ground - origin[2]),
            "azimuths": [float(each) for each in self.azimuths],
            "tiles": self.tiles,
            "suns": [{"time": time, "toSun": to_sun.tolist()} for time, to_sun in self.suns],
            "firstSun": self.first_sun,
            "marked": [int(each) for each in self.marked],
            "north": self.north,
            "extent": None if self.extent is None else (self.extent - origin).tolist(),
        }

    def _cells(self, origin: Array) -> dict[str, str]:
        """Corners are fractions of their cell's radius, so like cells compress to nothing."""
        order, count = np.argsort(self.cell, kind="stable"), sum(run.size for run in self.runs)
        cell, triangles = self.cell[order], self.triangles[order] - origin
        low, high = np.full((count, 3), np.inf), np.full((count, 3), -np.inf)
        np.minimum.at(low, cell, triangles.min(axis=1))
        np.maximum.at(high, cell, triangles.max(axis=1))
        faces = np.bincount(cell, minlength=count)
        low[faces == 0] = high[faces == 0] = 0.0
        centers, radii = (low + high) / 2, np.full(count, 1e-9)
        offsets = triangles - centers[cell, None]
        np.maximum.at(radii, cell, np.linalg.norm(offsets, axis=2).max(axis=1))
        return {
            "centers": _packed(centers, "<f4"),
            "radii": _packed(radii, "<f4"),
            "faceCounts": _packed(faces, "<u4"),
            "corners": _packed(np.rint(32767 * offsets / radii[cell, None, None]), "<i2"),
        }

    def _models(self, origin: Array) -> dict[str, str]:
        vertices, faces, looks = [np.empty((0, 3))], [np.empty((0, 3), int)], [np.empty((0, 4))]
        first = 0
        for figure in self.figures:
            vertices.append(figure.vertices - origin)
            faces.append(figure.faces + first)
            flags = _CLEAR * figure.clear + _CARRIES * figure.carries + _GLOWS * figure.glows
            looks.append(np.c_[np.rint(255 * figure.colors), flags])
            first += len(figure.vertices)
        return {
            "vertices": _packed(np.concatenate(vertices), "<f4"),
            "faces": _packed(np.concatenate(faces), "<u4"),
            "looks": _packed(np.concatenate(looks), "u1"),
        }


def _measure(measure: Measure) -> dict[str, Any]:
    palette = np.rint(255 * colors_on(measure.scale, np.linspace(0, 1, 256))).astype(int).tolist()
    return {
        **{key: getattr(measure, key) for key in ("name", "unit", "low", "high", "decimals")},
        "values": _packed(measure.values, "<f4"),
        "kinds": [name for name, _ in measure.kinds],
        "palette": [list(bytes.fromhex(color[1:])) for _, color in measure.kinds] or palette,
    }


def _packed(values: np.ndarray, dtype: str) -> str:
    return base64.b64encode(zlib.compress(values.astype(dtype).tobytes(), 3)).decode()
