"""Cards with an alpha texture, such as leaves, as small pieces of even opacity."""

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.mesh import Pixels

PIECES = 8000
"""Cards are cut as finely as this many pieces allow, and never into more than 64 each."""

_SAMPLES = 1 << 20
_CLEAR = 0.004
"""One step of an 8-bit alpha: a piece this near to clear, or to opaque, is so."""


def cut_cards(triangles: Array, uv: Array, alpha: Pixels) -> tuple[Array, Indices, Array]:
    """The pieces `[piece, corner, 3]` that are not clear, each one's card, and its mean opacity.

    `triangles` and `uv` are `[card, corner, ...]`; `alpha` is `[row, column]` and repeats.
    A card of even opacity stays whole.
    """
    weights = _subdivision(int(np.clip(np.sqrt(PIECES / len(triangles)), 1, 8)))
    count = int(np.clip(_SAMPLES // (len(triangles) * len(weights)), 16, 256))
    samples = (_spread(count) @ weights).reshape(-1, 3)
    block = max(_SAMPLES // len(samples), 1)
    opacity = np.concatenate(
        [
            _look_up(alpha, samples @ uv[start : start + block]).reshape(-1, count).mean(axis=1)
            for start in range(0, len(uv), block)
        ]
    ).reshape(len(triangles), -1)
    opacity = np.where(opacity > 255 * (1 - _CLEAR), 1.0, opacity / 255)

    even = np.ptp(opacity, axis=1) < _CLEAR
    whole = np.flatnonzero(even & (opacity[:, 0] > _CLEAR))
    card, piece = np.nonzero(~even[:, None] & (opacity > _CLEAR))
    return (
        np.concatenate([triangles[whole], weights[piece] @ triangles[card]]),
        np.concatenate([whole, card]),
        np.concatenate([opacity[whole, 0], opacity[card, piece]]),
    )


def _subdivision(cuts: int) -> Array:
    """The barycentric corners `[cuts², corner, 3]` of the equal pieces of a triangle."""
    cells = [(i, j) for i in range(cuts) for j in range(cuts - i)]
    upright = [[(i, j), (i + 1, j), (i, j + 1)] for i, j in cells]
    inverted = [[(i + 1, j), (i + 1, j + 1), (i, j + 1)] for i, j in cells if i + j < cuts - 1]
    return _barycentric(np.array(upright + inverted) / cuts)


def _spread(count: int) -> Array:
    """Barycentric points `[count, 3]`, even over a triangle and in no rows that could alias."""
    index = np.arange(count) + 0.5
    reach, across = np.sqrt(index / count), index * (np.sqrt(5) - 1) / 2 % 1.0
    return _barycentric(np.column_stack([reach * across, reach * (1 - across)]))


def _barycentric(points: Array) -> Array:
    return np.concatenate([1 - points.sum(axis=-1, keepdims=True), points], axis=-1)


def _look_up(alpha: Pixels, uv: Array) -> Pixels:
    rows, columns = alpha.shape
    row = np.floor((1 - uv[..., 1]) * rows).astype(int) % rows
    return alpha[row, np.floor(uv[..., 0] * columns).astype(int) % columns]
