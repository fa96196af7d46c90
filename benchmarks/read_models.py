"""Time and memory to load and prepare a model, at the usual size and at ten times that.

Run as `python -m benchmarks.read_models [--quick] [--city]`. Both must grow no faster than the
file, give or take a half. `--city` adds a binary STL and a GLB of five million triangles.
"""

import json
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import trimesh

from vr4pv.scene.objects import Object
from vr4pv.scene.schema import Scene
from vr4pv.simulation.objects.shapes import load_shape

USUAL = 40_000
SLACK = 1.5
FORMATS = ("stl", "ply", "glb", "obj", "dae", "3mf", "json")


def hills(triangles: int) -> trimesh.Trimesh:
    """A wavy square of about this many triangles."""
    side = round((triangles / 2) ** 0.5) + 1
    x, y = np.mgrid[0 : 50 : side * 1j, 0 : 50 : side * 1j].reshape(2, -1)
    corner = np.arange(side * side).reshape(side, side)[:-1, :-1].reshape(-1, 1)
    faces = corner + np.array([0, side, side + 1, 0, side + 1, 1])
    vertices = np.column_stack([x, y, np.sin(x) * np.cos(y)])
    return trimesh.Trimesh(vertices, faces.reshape(-1, 3), process=False)


def write(mesh: trimesh.Trimesh, path: Path) -> Path:
    if path.suffix != ".json":
        mesh.export(path)
        return path
    buildings = np.array_split(mesh.faces[:, None], len(mesh.faces) // 50)
    objects = {
        f"b{number}": {
            "type": "Building",
            "geometry": [{"type": "MultiSurface", "lod": "2", "boundaries": faces.tolist()}],
        }
        for number, faces in enumerate(buildings)
    }
    vertices = mesh.vertices.round(3).tolist()
    path.write_text(json.dumps({"type": "CityJSON", "CityObjects": objects, "vertices": vertices}))
    return path


def measure(path: Path, repeats: int) -> np.ndarray:
    """The file's bytes, the least CPU time [s], and the peak of Python's and NumPy's memory."""
    scene = Scene(objects=[Object(name="model", model=path)])
    times = []
    for _ in range(repeats):
        start = time.process_time()
        load_shape(scene, 0).surfaces(1)
        times.append(time.process_time() - start)
    tracemalloc.start()
    load_shape(scene, 0).surfaces(1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([path.stat().st_size, min(times), peak])


def main() -> int:
    usual = USUAL // 10 if "--quick" in sys.argv else USUAL
    meshes, worst = [hills(usual), hills(10 * usual)], 0.0
    print(f"{len(meshes[0].faces):,} triangles, and the growth at ten times as many")
    print(f"{'':6}{'ms':>8}{'MB':>8}{'file ×':>9}{'time ×':>9}{'memory ×':>10}")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in FORMATS:
            path = Path(folder) / f"model.{suffix}"
            small, large = (measure(write(mesh, path), 3) for mesh in meshes)
            file, seconds, memory = large / small
            worst = max(worst, seconds / file, memory / file)
            figures = f"{small[1] * 1e3:8.0f}{small[2] / 1e6:8.1f}"
            print(f"{suffix:6}{figures}{file:9.1f}{seconds:9.1f}{memory:10.1f}")
        for suffix in ("stl", "glb") if "--city" in sys.argv else ():
            _, seconds, peak = measure(write(hills(5_000_000), Path(folder) / f"city.{suffix}"), 1)
            print(f"five million triangles as {suffix}: {seconds:.1f} s, {peak / 1e6:,.0f} MB")
    print(f"The worst growth is {worst:.2f} times the file's; the limit is {SLACK}.")
    return int(worst > SLACK)


if __name__ == "__main__":
    sys.exit(main())
