"""The lit share of every cell at every step."""

from collections.abc import Sequence

import numpy as np

from vr4pv.arrays import Array, Indices, take
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.frames import inverse, turn
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.shadows.interface import Engine, Suspect


class BeamShade:
    def __init__(
        self, engine: Engine, bodies: Sequence[Surfaces], cells: Cells, body: Indices, samples: int
    ) -> None:
        self._bodies = bodies
        self._count = len(cells)
        self._sets = []
        for own in np.unique(body):
            rows = np.flatnonzero(body == own)
            some = take(cells, rows)
            self._sets.append((int(own), rows, some, engine.shader(some, samples)))

    def lit_share(self, sun: Array, world_from_body: Array | None = None) -> Array:
        lit = np.zeros((len(sun), self._count), np.float32)
        for own, rows, cells, shader in self._sets:
            own_from_world = None if world_from_body is None else inverse(world_from_body[:, own])
            local = sun if own_from_world is None else turn(own_from_world, sun)
            front = local @ cells.normal.T > 0
            suspects = [
                Suspect(b, front, None if b == own else own_from_world @ world_from_body[:, b])
                for b, surfaces in enumerate(self._bodies)
                if len(surfaces)
            ]
            lit[:, rows] = shader.lit_share(local, suspects) * front
        return lit
