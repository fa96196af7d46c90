"""The net of a bent cell: where the nodes of an even grid over its outline's bounding box lie.

A net is `[..., row, column, 3]`, with rows along the cell's height. Its meshes are tiles.
"""

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.frames import unit


def net_lines(outline: Array, columns: int, rows: int) -> tuple[Array, Array]:
    """The x and the y [m] of the nodes of a net of so many tiles."""
    low, high = outline.min(axis=0), outline.max(axis=0)
    return np.linspace(low[0], high[0], columns + 1), np.linspace(low[1], high[1], rows + 1)


def on_nets(nets: Array, outline: Array, points: Array) -> Array:
    """Points `[cell, point, 2]` of the outline on each cell's net, by bilinear interpolation."""
    tiles = np.array(nets.shape[2:0:-1]) - 1
    place = (points - outline.min(axis=0)) / np.ptp(outline, axis=0) * tiles
    tile = np.clip(np.floor(place).astype(int), 0, tiles - 1)
    u, v = np.moveaxis(place - tile, -1, 0)[..., None]
    cell, i, j = np.arange(len(nets))[:, None], tile[..., 0], tile[..., 1]
    lower = (1 - u) * nets[cell, j, i] + u * nets[cell, j, i + 1]
    upper = (1 - u) * nets[cell, j + 1, i] + u * nets[cell, j + 1, i + 1]
    return (1 - v) * lower + v * upper


def tile_frames(nets: Array) -> Array:
    """`[cell, row, column, 3, 3]`: the middle, normal and right of the plane through each tile."""
    a, b, c, d = nets[:, :-1, :-1], nets[:, :-1, 1:], nets[:, 1:, 1:], nets[:, 1:, :-1]
    right, up = b - a + c - d, d - a + c - b
    return np.stack([(a + b + c + d) / 4, unit(np.cross(right, up)), unit(right)], axis=-2)


def tile_outlines(
    outline: Array, columns: int, rows: int
) -> tuple[Indices, Array, Indices, tuple[Array, ...]]:
    """An outline cut along a net's lines.

    Gives the tiles that hold some of it, counted row by row; their middles `[tile, 2]`; which of
    the shapes each holds; and those shapes, about a tile's middle.
    """
    xs, ys = net_lines(outline, columns, rows)
    half = np.array([xs[1] - xs[0], ys[1] - ys[0]]) / 2
    middles = np.stack(np.meshgrid(xs[:-1], ys[:-1]), axis=-1).reshape(-1, 2) + half
    whole = half * [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]
    if _area(outline) > (1 - 1e-9) * np.ptp(outline, axis=0).prod():
        return np.arange(len(middles)), middles, np.zeros(len(middles), int), (whole,)
    tiles, shape, shapes = list[int](), list[int](), list[Array]()
    for tile, middle in enumerate(middles):
        piece = _within(outline - middle, half)
        if (fraction := _area(piece) / _area(whole)) > 1e-6:
            piece = whole if fraction > 1 - 1e-9 else piece
            known = [i for i, other in enumerate(shapes) if other is piece]
            shape.append(known[0] if known else len(shapes))
            shapes += [] if known else [piece]
            tiles.append(tile)
    return np.array(tiles), middles[tiles], np.array(shape), tuple(shapes)


def _area(outline: Array) -> float:
    x, y = outline.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def _within(polygon: Array, half: Array) -> Array:
    """Sutherland–Hodgman: what lies of a polygon in a rectangle about the origin."""
    for axis, side in ((0, 1), (0, -1), (1, 1), (1, -1)):
        depth, kept = half[axis] - side * polygon[:, axis], []
        depth[np.abs(depth) < 1e-12] = 0.0
        for i in range(len(polygon)):
            if depth[i - 1] * depth[i] < 0.0:
                fraction = depth[i - 1] / (depth[i - 1] - depth[i])
                kept.append(polygon[i - 1] + fraction * (polygon[i] - polygon[i - 1]))
            if depth[i] >= 0.0:
                kept.append(polygon[i])
        polygon = np.reshape(kept, (-1, 2))
    return polygon
