"""A day by the second with all physics, against one Embree ray for each point and step."""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.jobs import car_scene, timed_run, write_scene
from vr4pv.geometry.frames import inverse, move, turn
from vr4pv.raytrace.caster import CLEARANCE
from vr4pv.raytrace.cell_points import sample_points
from vr4pv.resources import shipped
from vr4pv.scene.reading import load_scene
from vr4pv.shadows.rays import RayEngine
from vr4pv.simulation.objects.world import bodies
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.threads import in_parallel

_PLAIN_STEPS = 2000
"""The plain way is timed on this many steps, spread over the daylight, and scaled to them all."""


def driving(folder: Path, street: bool, hours: int) -> dict[str, Any]:
    """The headline car, never at rest: up and down a street with trees, or turning in waves."""
    time = pd.date_range("2021-07-01", "2021-07-02", freq="1s")
    phase = np.arange(len(time)) * 2 * np.pi / 83.7
    x, y = 1.5 * np.sin(phase), 55 * np.cos(phase)
    heading = np.degrees(np.arctan2(np.gradient(x), np.gradient(y)))
    table = pd.DataFrame({"time": time, "x": x, "y": y, "heading": heading})
    table.to_csv(folder / "poses.csv", index=False, float_format="%.3f")
    tables = car_scene(folder)
    motion: dict[str, Any] = {"keyframes": "poses.csv"}
    if street:
        tables["objects"].append({"name": "street", "model": str(shipped("models") / "street.glb")})
    else:
        motion["waves"] = {"roll": 8, "pitch": 4, "heave": 0.1, "period": 4}
    tables["objects"][0] |= {"motion": motion, "heading": 0}
    start = time[0] + pd.Timedelta(hours=12 - hours / 2)
    end = start + pd.Timedelta(hours=hours)
    return tables | {"period": {"start": start.isoformat(), "end": end.isoformat(), "step": "1s"}}


def plain_way(scene: Path) -> float:
    """The seconds for beam shading alone. A ray that one body stops is not cast at the next."""
    with StageCache() as stage_cache:
        simulation = Simulation(load_scene(scene), stage_cache)
        weather_steps, rig, cells = (
            simulation.weather_steps,
            simulation.rig,
            simulation.illumination.cells,
        )
        surfaces, own = bodies(simulation.assembly, rig, 7), simulation.illumination.body[0]
    day = np.flatnonzero(weather_steps.sky.sun[:, 2] > 0)
    steps = day[:: max(len(day) // _PLAIN_STEPS, 1)]
    sun = weather_steps.sky.sun[steps]
    world_from_body = rig.poses(weather_steps.seconds[steps], sun).world_from_body
    points = cells.at(sample_points(cells.outlines[0], 64)) + CLEARANCE * cells.normal[:, None]
    points, engine = points.reshape(-1, 3), RayEngine(surfaces)
    casters = {body: engine.caster(body) for body, faces in enumerate(surfaces) if len(faces)}
    fixed = (points - surfaces[own].bvh.origin).astype(np.float32)

    def shade(rows: slice) -> None:
        for direction, poses in zip(sun[rows], world_from_body[rows], strict=True):
            lit = slice(None)
            for body, caster in casters.items():
                body_from_world = inverse(poses[body])
                origins = fixed[lit]
                if body != own:
                    origins = (
                        move(body_from_world @ poses[own], points[lit]) - surfaces[body].bvh.origin
                    )
                rays = np.tile(
                    turn(body_from_world, direction).astype(np.float32), (len(origins), 1)
                )
                lit = caster.local_transmission(origins.astype(np.float32, copy=False), rays) > 0

    start = time.perf_counter()
    in_parallel(shade, len(steps))
    return (time.perf_counter() - start) * len(day) / len(steps)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="an hour around noon")
    parser.add_argument("--against", type=Path, help="a checkout of another version, to time too")
    options = parser.parse_args()
    hours = 1 if options.quick else 24
    for label, street in (("In the open", False), ("In a street", True)):
        with tempfile.TemporaryDirectory() as folder:
            scene = write_scene(Path(folder), driving(Path(folder), street, hours))
            run, plain = timed_run(scene), plain_way(scene)
            other = options.against and timed_run(scene, options.against.absolute())
        print(
            f"{label}: {run['cells']} cells, {run['steps']:,} steps, {run['seconds']:.1f} s and "
            f"{run['peak_gb']:.2f} GB;"
            f" {run['seconds'] / plain:.2f} of the plain way's {plain:.1f} s"
        )
        if other:
            ratio = run["seconds"] / other["seconds"]
            print(f"  {ratio:.2f} of the other version's {other['seconds']:.1f} s")


if __name__ == "__main__":
    main()
