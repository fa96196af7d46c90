"""The curved car body of the benchmarks: 40,000 triangles, with a canopy and 400 cells."""

from collections.abc import Callable

import numpy as np

from vr4pv.arrays import Array
from vr4pv.geometry.cells import Cells, rectangle
from vr4pv.geometry.frames import unit
from vr4pv.geometry.mesh import Mesh

CELL = 0.125
_WIDTH, _LENGTH, _WAIST = 1.05, 2.7, 0.55
_CANOPY = np.array([0.33, 0.75, 0.42])
_CANOPY_CENTER = np.array([0.0, 0.3, 0.82])


def _deck_height(x: Array, y: Array) -> Array:
    return _WAIST + 0.32 * np.sqrt(1.0 - (x / _WIDTH) ** 4 - (y / _LENGTH) ** 4) * (
        1.0 - 0.25 * (x / _WIDTH) ** 2 - 0.3 * (y / _LENGTH) ** 2
    )


def _closed(rings: int, spokes: int, point: Callable[[Array, Array], Array]) -> Mesh:
    polar, around = np.meshgrid(
        np.linspace(1e-3, np.pi - 1e-3, rings + 1),
        np.linspace(0, 2 * np.pi, spokes, endpoint=False),
        indexing="ij",
    )
    corner = np.arange((rings + 1) * spokes).reshape(rings + 1, spokes)
    a, b = corner[:-1], corner[1:]
    c, d = np.roll(b, -1, axis=1), np.roll(a, -1, axis=1)
    faces = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
    return Mesh.plain(point(polar, around).reshape(-1, 3), faces)


def _shell(polar: Array, around: Array) -> Array:
    radius = np.sin(polar) * 0.99999 / (np.cos(around) ** 4 + np.sin(around) ** 4) ** 0.25
    x, y = _WIDTH * radius * np.cos(around), _LENGTH * radius * np.sin(around)
    z = _WAIST + np.sign(np.cos(polar)) * (_deck_height(x, y) - _WAIST)
    return np.stack([x, y, z], axis=-1)


def _canopy(polar: Array, around: Array) -> Array:
    ball = [np.sin(polar) * np.cos(around), np.sin(polar) * np.sin(around), np.cos(polar)]
    return _CANOPY_CENTER + _CANOPY * np.stack(ball, axis=-1)


def car_body(triangles: int = 40_000) -> Mesh:
    """A shell 5.4 m by 2.1 m, curved both ways; a fifth of the triangles make its canopy."""
    scale = (triangles / 40_000) ** 0.5
    shell = _closed(round(100 * scale), round(160 * scale), _shell)
    canopy = _closed(round(50 * scale), round(80 * scale), _canopy)
    return Mesh.plain(
        np.concatenate([shell.vertices, canopy.vertices]),
        np.concatenate([shell.faces, canopy.faces + len(shell.vertices)]),
        "body",
    )


def car_cells(count: int = 400) -> Cells:
    """Cells on the deck around the canopy, in snaking rows; more than 400 are smaller."""
    size = CELL * min(1.0, (400 / count) ** 0.5)
    pitch = size * 1.03
    x, y = np.meshgrid(*(np.arange(0.5 - n, n) * pitch for n in (int(1 / pitch), int(2.6 / pitch))))
    x[1::2] = x[1::2, ::-1]
    x, y = x.ravel(), y.ravel()
    outwards = (x / _WIDTH) ** 4 + (y / _LENGTH) ** 4
    spread = _CANOPY[:2] + 0.75 * size
    on_canopy = (x / spread[0]) ** 2 + ((y - _CANOPY_CENTER[1]) / spread[1]) ** 2 < 1.0
    rows = np.sort(np.argsort(outwards + 9.0 * on_canopy, kind="stable")[:count])
    x, y = x[rows], y[rows]
    slope_x = (_deck_height(x + 1e-5, y) - _deck_height(x - 1e-5, y)) / 2e-5
    slope_y = (_deck_height(x, y + 1e-5) - _deck_height(x, y - 1e-5)) / 2e-5
    normal = unit(np.stack([-slope_x, -slope_y, np.ones_like(x)], axis=1))
    right = unit(np.stack([np.ones_like(x), np.zeros_like(x), slope_x], axis=1))
    center = np.stack([x, y, _deck_height(x, y)], axis=1) + 5e-4 * normal
    return Cells(center, normal, right, np.zeros(count, np.int32), (rectangle(size, size),))
