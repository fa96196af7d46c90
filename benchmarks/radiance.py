"""The peer for beam shading: Radiance's `rtrace`, with a ray from each point, on all cores."""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pyradiance

from vr4pv.arrays import Array
from vr4pv.geometry.cells import Cells
from vr4pv.shadows.interface import CLEARANCE
from vr4pv.shadows.samples import sample_points
from vr4pv.threads import cores

_DIRECTIONS_A_CALL = 500


def program(name: str) -> str:
    return str(Path(pyradiance.BINPATH) / name)


def radiance_beam(triangles: Array, cells: Cells, sun: Array) -> tuple[Array, float]:
    """The lit share `[step, cell]` at 64 points, and the seconds spent in `rtrace` alone.

    Radiance is spared the cells with the sun behind them, the octree and all shading of hits.
    """
    points = cells.at(sample_points(cells.outlines[0], 64)) + CLEARANCE * cells.normal[:, None]
    front = sun @ cells.normal.T > 0
    lit, seconds = np.zeros(front.shape), 0.0
    with tempfile.TemporaryDirectory() as folder:
        scene, octree, rays = (Path(folder, name) for name in ("scene.rad", "scene.oct", "rays"))
        faces = (f"grey polygon f 0 0 9 {' '.join(map(str, t.ravel()))}" for t in triangles)
        scene.write_text("\n".join(["void plastic grey 0 0 5 .2 .2 .2 0 0", *faces]))
        with octree.open("wb") as file:
            subprocess.run([program("oconv"), "-w", "-f", scene], stdout=file, check=True)
        command = [program("rtrace"), "-n", str(cores()), "-w", "-h", "-ff", "-oL", octree]
        for start in range(0, len(sun), _DIRECTIONS_A_CALL):
            step, cell = np.nonzero(front[start : start + _DIRECTIONS_A_CALL])
            rows = np.empty((len(step), 64, 6), np.float32)
            rows[..., :3], rows[..., 3:] = points[cell], sun[start + step, None]
            rows.tofile(rays)
            with rays.open("rb") as source, rays.with_suffix(".out").open("wb") as sink:
                began = time.perf_counter()
                subprocess.run(command, stdin=source, stdout=sink, check=True)
                seconds += time.perf_counter() - began
            distance = np.fromfile(rays.with_suffix(".out"), np.float32).reshape(-1, 64)
            lit[start + step, cell] = np.mean(distance > 1e9, axis=1)
    return lit, seconds
