"""The light on every cell, one chunk of steps at a time."""

from collections.abc import Sequence

import numpy as np
from pvlib import iam

from vr4pv.arrays import Indices
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.poses import Poses
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.light.irradiance import Irradiance
from vr4pv.light.options import Covers, LightOptions
from vr4pv.shadows.beam import BeamShade
from vr4pv.shadows.interface import Engine
from vr4pv.sky.sky import Sky

__all__ = ["Covers", "LightOptions", "Lighting"]


class Lighting:
    """Lights cells that are each given in the frame of their body."""

    def __init__(
        self,
        engine: Engine,
        bodies: Sequence[Surfaces],
        cells: Cells,
        body: Indices,
        covers: Covers,
        options: LightOptions,
        horizon,
        ground: float,
        albedos: tuple[float, float],
    ) -> None:
        self._beam = BeamShade(engine, bodies, cells, body, options.samples)
        self._cells, self._body, self._covers = cells, body, covers
        self._options, self._horizon = options, horizon

    def shine(self, sky: Sky, poses: Poses | None) -> Irradiance:
        """The light at these steps; `poses` is None when nothing moves."""
        frames = None if poses is None else poses.world_from_body
        normal = self._cells.normal[None]
        if frames is not None:
            normal = np.einsum("scij,cj->sci", frames[:, self._body, :3, :3], normal[0])
        cosine = np.maximum((normal * sky.sun[:, None]).sum(-1), 0.0)
        up = np.clip(normal[..., 2], -1, 1)
        lit = self._beam.lit_share(sky.sun, frames)
        if self._horizon is not None:
            lit = lit * self._horizon.visible(sky.sun)[:, None]
        beam, halo = sky.dni[:, None] * cosine, sky.circumsolar[:, None] * cosine
        rest = sky.dome(up, cosine) + sky.band[:, None] * np.sqrt(1 - up**2)
        open_sky, seen = np.maximum(halo + rest, 0), np.maximum(halo * lit + rest, 0)
        ground = (sky.albedo * sky.ghi)[:, None] * (1 - up) / 2 + 0 * cosine
        effective = beam * lit + seen + ground
        if self._options.iam:
            a_r = self._covers.a_r
            diffuse = iam.martin_ruiz_diffuse(np.degrees(np.arccos(up)), a_r)
            direct = iam.martin_ruiz(np.degrees(np.arccos(np.minimum(cosine, 1))), a_r)
            effective = beam * lit * direct + seen * diffuse["sky"] + ground * diffuse["ground"]
        parts = (
            lit,
            beam * lit,
            seen,
            ground,
            beam * lit + seen + ground,
            effective * (1 - self._covers.soiling),
            beam + open_sky + ground,
            beam * (1 - lit),
            open_sky - seen,
            0 * seen,
            0 * seen,
        )
        return Irradiance(*(part.astype(np.float32) for part in parts))
