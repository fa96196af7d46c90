"""Batches where they stand at one moment."""

from collections.abc import Iterator, Sequence

import numpy as np

from vr4pv.arrays import Array
from vr4pv.studio.drawing.device import transformed
from vr4pv.studio.framing import CORNERS
from vr4pv.studio.render_mesh import Batch


class Placed:
    def __init__(self, by_object: Sequence[tuple[int, list[Batch]]], poses: Array) -> None:
        """`poses` is `world_from_object`."""
        self.batches = [batch for _, batches in by_object for batch in batches]
        self.has_glass = any(batch.glass for batch in self.batches)
        self.world_from_local = poses[[index for index, batches in by_object for _ in batches]]
        middle = np.reshape([batch.middle for batch in self.batches], (-1, 3, 1))
        half = np.reshape([batch.half for batch in self.batches], (-1, 1, 3))
        turn = self.world_from_local[:, :3, :3]
        self.world_from_local[:, :3, 3:] += turn @ middle
        self.corners = (half * CORNERS) @ turn.swapaxes(1, 2) + self.world_from_local[
            :, None, :3, 3
        ]
        """`[batch, 8, 3]`: their boxes in the world."""

    def within(self, clip_from_world: Array) -> Iterator[tuple[Batch, Array]]:
        """Those that may be in view, each with its `world_from_local`."""
        clip = transformed(clip_from_world, self.corners)
        sides, depth = clip[..., :2], clip[..., 3:]
        outside = np.any((sides > depth).all(axis=1) | (sides < -depth).all(axis=1), axis=1)
        for index in np.flatnonzero(~outside):
            yield self.batches[index], self.world_from_local[index]
