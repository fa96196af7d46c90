"""The benchmarks' scenes as files, and a way to time a run in a process of its own."""

import json
import os
import resource
import subprocess
import sys
from pathlib import Path
from typing import Any

import tomlkit
import trimesh

from benchmarks.bodies import CELL, car_body
from benchmarks.timing import timed
from vr4pv.resources import shipped

DATA = Path(__file__).parents[2] / "shared" / "data"


def car_scene(folder: Path, triangles: int = 40_000, scale: int = 1) -> dict[str, Any]:
    """The headline job's tables: about 400 cells and three strings of 96, each times `scale`."""
    body, model = car_body(triangles), folder / f"body-{triangles}.ply"
    trimesh.Trimesh(body.vertices, body.faces, process=False).export(model)
    side = CELL / scale**0.5
    datasheet = {"isc": 6.3 / scale, "voc": 0.68, "imp": 5.9 / scale, "vmp": 0.57}
    region = [[-0.93, -2.1, 0.6], [0.93, 2.1, 0.9]]
    return {
        "weather": {"sample": "greensboro"},
        "cell_types": {"cell": {"size": [side, side], **datasheet}},
        "objects": [{"name": "car", "model": str(model), "heading": 30}],
        "cells": [
            {
                "name": "deck",
                "on": "car",
                "type": "cell",
                "fill": {"max_angle": 30, "region": region},
            }
        ],
        "strings": [
            {"name": f"s{n}", "cells": [f"deck.{96 * n}-{96 * n + 95}"], "bypass_every": 24}
            for n in range(3 * scale)
        ],
    }


SHELLS = {
    "prius": (DATA / "cad" / "prius" / "meshes" / "Hybrid.obj", {"units": "cm"}, 0.113),
    "cessna": (DATA / "cad" / "cessna_body_sketchup.dae", {}, 0.186),
    "wing": (DATA / "cad" / "uav_x8_wing.dae", {"units": "mm"}, 0.035),
}
"""Real models, their keys, and the side [m] at which about 400 cells fit on them."""


def shell_scene(folder: Path, name: str) -> dict[str, Any]:
    """The headline job on one of `SHELLS`, or on the drawn `car`."""
    tables = car_scene(folder)
    if name != "car":
        model, keys, side = SHELLS[name]
        tables["objects"][0] |= {"model": str(model), **keys}
        cell, area = tables["cell_types"]["cell"], (side / CELL) ** 2
        cell |= {"size": [side, side], "isc": area * cell["isc"], "imp": area * cell["imp"]}
        del tables["cells"][0]["fill"]["region"]
    return tables


def write_scene(folder: Path, tables: dict[str, Any]) -> Path:
    path = folder / "scene.toml"
    path.write_text(tomlkit.dumps(tables))
    return path


def timed_run(scene: Path, checkout: Path | None = None) -> dict[str, Any]:
    """A summary with `seconds`, `cpu_seconds` and `peak_gb`, from a process warmed on the desk.

    It runs the code of `checkout`, if one is given.
    """
    command = [sys.executable, "-m", "benchmarks.jobs", str(scene)]
    paths = None if checkout is None else os.environ | {"PYTHONPATH": str(checkout)}
    done = subprocess.run(command, stdout=subprocess.PIPE, check=True, cwd=checkout, env=paths)
    return json.loads(done.stdout)


def _time_here(scene: str) -> None:
    from vr4pv import load_scene, simulate
    from vr4pv.warmup.processes import finish_compiling

    small = load_scene(shipped("scenes") / "desk.toml")
    small.period = {"start": "2021-07-01T10:00", "end": "2021-07-01T14:00"}
    simulate(small)
    finish_compiling()
    with timed() as timing:
        summary = simulate(load_scene(scene)).summary
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    print(
        json.dumps(summary | {"seconds": timing.wall, "cpu_seconds": timing.cpu, "peak_gb": peak})
    )


if __name__ == "__main__":
    _time_here(sys.argv[1])
