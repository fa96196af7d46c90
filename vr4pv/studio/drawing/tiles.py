"""Cells face-on with their shadows, from shadow maps of their own, whatever the camera does."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from vr4pv.arrays import Array, Indices, take
from vr4pv.geometry.frames import move, unit
from vr4pv.studio.drawing.device import Device, RenderTarget, transformed
from vr4pv.studio.drawing.placed import Placed
from vr4pv.studio.drawing.shadow import SAMPLERS, DisplayShadowMap, across, sun_axes
from vr4pv.studio.scenery import Moment, Scenery

_TILE = np.dtype([("corner", "f4", 2), ("in_map", "f4", 3), ("sunny", "f4")])
_ALL_OVER = np.array(list(np.ndindex(5, 5))) / 4
"""Points of a cell's bounding box, enough to frame a bent one."""
_MAP_SIZE = 640
_MOST_SPREAD = 20.0
"""How many cells wide one map may be."""


class Tiles:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._map = DisplayShadowMap(device, _MAP_SIZE)
        self.canvas = RenderTarget(device.context)

    def draw(
        self, scenery: Scenery, moment: Moment, casters: Placed, which: Indices, side: int
    ) -> None:
        """Onto `canvas`: a row of squares `side` pixels wide, clear around each outline."""
        frames = moment.world_from_object[scenery.carrier[which]]
        cells = take(scenery.cells, which).moved(frames)
        triangles, flat, tile = _triangles(scenery, tuple(which.tolist()))
        triangles = move(frames[tile, None], triangles)
        bounds = np.array([(each.min(axis=0), each.max(axis=0)) for each in cells.outlines])
        low, high = bounds[cells.shape].swapaxes(0, 1)
        corners = cells.at(low[:, None] + (high - low)[:, None] * _ALL_OVER)
        normal = unit(np.cross(*(triangles[:, 1:] - triangles[:, :1]).swapaxes(0, 1)))
        flat = (flat - (low + high)[tile, None] / 2) / (high - low).max(axis=1)[tile, None, None]
        vertices = np.zeros((len(tile), 3), _TILE)
        vertices["corner"][..., 0] = (tile[:, None] + 0.5 + flat[..., 0]) * 2 / len(which) - 1
        vertices["corner"][..., 1] = 2 * flat[..., 1]
        sunny = (normal @ moment.sun > 0.0) & moment.sunny
        vertices["sunny"] = sunny[:, None]

        size = (side * len(which), side)
        self.canvas.use(size).clear(0.36, 0.41, 0.48, 0.0)
        axes = sun_axes(moment.sun)
        program = self._device.program("tile", "tile", *["GLASS"] * casters.has_glass)
        program.set(**SAMPLERS)
        for run in _runs(corners @ axes[:2].T, float((high - low).max())):
            faces = (tile >= run.start) & (tile < run.stop)
            if sunny[faces].any():
                self._map.update(casters, axes, across(axes, corners[run]))
                raised = triangles[faces] + self._map.offset * normal[faces, None]
                vertices["in_map"][faces] = transformed(self._map.map_from_world, raised)[..., :3]
            self.canvas.use(size)
            self._device.context.enable_only(0)
            self._map.bind(SAMPLERS["near_depth"])
            self._device.stream(program, vertices[faces].ravel())


@lru_cache(maxsize=1)
def _triangles(scenery: Scenery, which: tuple[int, ...]) -> tuple[Array, Array, Indices]:
    """Of these cells: in their objects' frames, laid flat, and whose each is."""
    cells = take(scenery.cells, np.array(which))
    triangles, tile = cells.triangles()
    return triangles, cells.flat_triangles()[0], tile


def _runs(corners: Array, size: float) -> Iterator[slice]:
    """Stretches of cells `[cell, corner, 2]` that lie near enough to share a map."""
    start = 0
    while start < len(corners):
        low = np.minimum.accumulate(corners[start:].min(axis=1))
        high = np.maximum.accumulate(corners[start:].max(axis=1))
        stop = start + int(np.count_nonzero((high - low).max(axis=1) <= _MOST_SPREAD * size))
        yield slice(start, stop)
        start = stop
