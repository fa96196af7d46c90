"""A peer for beam shading: Radiance, with the suns as light sources, on all cores."""

import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyradiance

from benchmarks.timing import Timing, timed
from vr4pv.arrays import Array
from vr4pv.threads import cores

_DIRECT_ONLY = ["-I", "-ab", "0", "-dt", "0", "-dc", "1", "-dj", "0"]
_SUN_DIAMETER = 0.533
"""[°]. With `-dj 0`, every shadow ray goes to the centre."""
_SUNS_A_PROCESS = 600
"""Enough that loading the octree is a small part of a process's time."""


def program(name: str) -> str:
    return str(Path(pyradiance.BINPATH) / name)


def octree(path: Path, primitives: list[str], *options: str | Path) -> None:
    with path.open("wb") as file:
        command = [program("oconv"), "-w", "-f", *options, "-"]
        subprocess.run(command, input="\n".join(primitives).encode(), stdout=file, check=True)


def faces(
    triangles: Array, transmittance: Array | float, reflectance: Array | float = 0.0
) -> list[str]:
    """Matt polygons, which pass their transmittance straight on."""
    both = np.c_[tuple(np.ones(len(triangles)) * each for each in (transmittance, reflectance))]
    materials, material = np.unique(both, axis=0, return_inverse=True)
    kinds = [
        f"trans m{n} 0 0 7{f' {t + r}' * 3} 0 0 {t / (t + r)} 1"
        if t
        else f"plastic m{n} 0 0 5{f' {r}' * 3} 0 0"
        for n, (t, r) in enumerate(materials)
    ]
    return [f"void {kind}" for kind in kinds] + [
        f"m{n} polygon f 0 0 9 {' '.join(map(str, corners.ravel()))}"
        for n, corners in zip(material, triangles, strict=True)
    ]


def radiance_beam(
    triangles: Array, points: Array, normal: Array, sun: Array, transmittance: Array | float = 0.0
) -> tuple[Array, Timing]:
    """The lit fraction `[step, cell]` of `points[cell, point, 3]`, and the time in `rcontrib`.

    `rcontrib` is `rtrace` with a result for each sun, which a circuit needs. Each core runs its
    own processes, on binary input. Building the octrees is not timed.
    """
    sensors = np.concatenate(np.broadcast_arrays(points, normal[:, None]), axis=2, dtype=np.float32)
    count = cores() * -(-len(sun) // (cores() * _SUNS_A_PROCESS))
    batches = np.array_split(sun, count)
    solid_angle = 2 * np.pi * (1 - np.cos(np.radians(_SUN_DIAMETER / 2)))
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(cores()) as pool:
        folder = Path(name)
        sensors.tofile(folder / "sensors")
        octree(folder / "body.oct", faces(triangles, transmittance))

        def add_suns(batch: int) -> None:
            suns = [
                f"void light sun{n} 0 0 3 1 1 1\nsun{n} source s 0 0 4 {x} {y} {z} {_SUN_DIAMETER}"
                for n, (x, y, z) in enumerate(batches[batch])
            ]
            octree(folder / f"{batch}.oct", suns, "-i", folder / "body.oct")
            (folder / f"{batch}.txt").write_text("".join(f"sun{n}\n" for n in range(len(suns))))

        def trace(batch: int) -> bytes:
            command = [program("rcontrib"), *_DIRECT_ONLY, "-w", "-h", "-fff"]
            command += ["-c", str(points.shape[1]), "-M", f"{batch}.txt", f"{batch}.oct"]
            with (folder / "sensors").open("rb") as source:
                return subprocess.check_output(command, stdin=source, cwd=folder)

        list(pool.map(add_suns, range(count)))
        with timed() as timing:
            outputs = list(pool.map(trace, range(count)))
    rgb = [np.frombuffer(output, np.float32).reshape(len(points), -1, 3) for output in outputs]
    irradiance, unshaded = np.hstack(rgb)[..., 0].T, solid_angle * sun @ normal.T
    return np.divide(irradiance, unshaded, np.zeros(unshaded.shape), where=unshaded > 0), timing
