"""Height maps, through rasterio: a vertex at each pixel's centre, in map coordinates."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.crs import CRS
from rasterio.errors import NotGeoreferencedWarning, RasterioIOError

from vr4pv.arrays import Array
from vr4pv.errors import InputError, Notice
from vr4pv.geometry.mesh import Material, Mesh
from vr4pv.readers.cad.assembly import Node, flatten
from vr4pv.readers.cad.limits import TRIANGLES, damaged
from vr4pv.readers.cad.model import UNIT_WORDS, UNITS, Model
from vr4pv.readers.cad.projection import WGS84, in_utm, location_of
from vr4pv.readers.text import decode

_LAND = Material(color=(0.62, 0.6, 0.52, 1.0))
_VOIDS = (-9999.0, -32767.0, -32768.0, -99999.0)
"""Codes for no data that files use without declaring them."""
_WEB_MERCATOR = 3857
_HEIGHT_UNITS = UNITS | UNIT_WORDS | {"metre": 1.0, "us survey foot": 1200 / 3937}


def read_geotiff(path: Path) -> Model:
    """A GeoTIFF of one band, or a TIFF with a world file."""
    quiet = warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning)
    with quiet, rasterio.open(path.absolute(), driver="GTiff") as raster:
        if raster.count > 2 or raster.transform.is_identity:
            cause = "this TIFF is a picture, with no single band of heights placed on a map"
            raise InputError(cause, "Give a terrain or surface model (DTM, DSM) as GeoTIFF")
        beside = tuple(file for file in map(Path, raster.files) if file.name != path.name)
        return replace(_surface(raster, raster.crs), companions=beside)


def read_ascii_grid(path: Path) -> Model:
    """Esri's ASCII grid. Its reference system is that of a .prj file of the same name."""
    lines = (line.strip() for line in decode(path.read_bytes(), "").splitlines())
    text = "".join(f"{line}\n" for line in lines if line)
    beside = tuple(f for f in map(path.with_suffix, (".prj", ".PRJ")) if f.is_file())[:1]
    wkt = decode(beside[0].read_bytes(), "").strip() if beside else ""
    with (
        rasterio.MemoryFile(text.encode(), ext=".asc") as file,
        file.open(driver="AAIGrid", DATATYPE="Float64") as raster,
    ):
        system = CRS.from_wkt(wkt) if wkt.endswith("]") else None
        if not system and raster.res[0] < 0.01 and np.abs(raster.bounds).max() <= 360.0:
            system = CRS.from_string(WGS84)
        return replace(_surface(raster, system), companions=beside)


def _surface(raster: Any, system: Any) -> Model:
    TRIANGLES.check(2 * (raster.height - 1) * (raster.width - 1))
    try:
        stored = raster.read(1, masked=True).astype(float).filled(np.nan)
    except RasterioIOError as error:
        raise damaged("not all of its heights are there") from error
    known = (np.abs(stored) < 1e9) & ~np.isin(stored, _VOIDS)
    heights = stored[known] * raster.scales[0] + raster.offsets[0]
    row, column = np.nonzero(known)
    a, b, c, d, e, f = raster.transform[:6]
    x, y = a * (column + 0.5) + b * (row + 0.5) + c, d * (column + 0.5) + e * (row + 0.5) + f
    points, notes = np.column_stack([x, y, heights]), _notices(heights, known.size)
    if not len(faces := _faces(known, np.where(known, stored, 0.0))):
        raise InputError("the height map holds no heights side by side", "Export it again")
    unit = location = None
    if system and (system.is_geographic or system.to_epsg() == _WEB_MERCATOR):
        unit, (points, location, note) = 1.0, in_utm(system, points)
        notes.append(note)
    elif system and system.is_projected:
        unit, location = system.linear_units_factor[1], location_of(system, x.mean(), y.mean())
    if unit and (height_unit := _HEIGHT_UNITS.get((raster.units[0] or "").lower())):
        points[:, 2] *= height_unit / unit
    # Rows run from north to south, unless the file says otherwise.
    mesh = Mesh.plain(points, faces if a * e < b * d else faces[:, ::-1], "Terrain", _LAND)
    return Model(flatten(Node(meshes=[mesh])), unit, "z", location=location, warnings=tuple(notes))


def _faces(known: np.ndarray, heights: Array) -> np.ndarray:
    """Two triangles to a square, parted along its flatter diagonal, which follows eaves."""
    number = np.where(known, np.cumsum(known, dtype=np.int32).reshape(known.shape) - 1, -1)
    nw, sw, se, ne = np.s_[:-1, :-1], np.s_[1:, :-1], np.s_[1:, 1:], np.s_[:-1, 1:]
    squares = np.stack([number[corner].ravel() for corner in (nw, sw, se, ne)], axis=1)
    other = np.abs(heights[nw] - heights[se]) > np.abs(heights[sw] - heights[ne])
    other = ((other & known[sw] & known[ne]) | ~known[nw] | ~known[se]).ravel()
    squares[other] = np.roll(squares[other], 1, axis=1)
    faces = squares[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    return faces[(faces >= 0).all(axis=1)]


def _notices(heights: Array, pixels: int) -> list[Notice]:
    notes = []
    if len(heights) < pixels:
        text = f"{pixels - len(heights):,} of its {pixels:,} pixels have no height, and are holes."
        notes.append(Notice("height-map-holes", text, minor=True))
    if heights.any() and (flat := np.mean(heights == 0.0)) > 0.5:
        text = (
            f"{flat:.0%} of its heights are 0. If they count from the ground, as a canopy's do, "
            "raise it to the terrain with `position`."
        )
        notes.append(Notice("heights-above-ground", text))
    return notes
