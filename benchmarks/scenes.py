"""A year on each real scene: the whole command, and its beam shading beside Radiance's.

Radiance shades the beam alone. It gets every sunny hour but only a sample of the cells, since all
would take it hours, and its time is extended to all of them along a line through one cell's.
The beam never reaches the office's cells, so there Radiance does the sky, bounces and lamps too.
"""

import argparse
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomlkit

from benchmarks.jobs import DATA, write_scene
from benchmarks.radiance import radiance_beam
from benchmarks.scaling import delft
from benchmarks.startup import medians
from benchmarks.timing import Timing, timed
from benchmarks.two_phase import radiance_room
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.raytrace.caster import CLEARANCE
from vr4pv.raytrace.cell_points import sample_points
from vr4pv.resources import shipped
from vr4pv.scene.reading import load_scene
from vr4pv.shadows.beam import BeamShade
from vr4pv.shadows.rays import RayEngine
from vr4pv.simulation.objects.world import bodies
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.stage_cache import StageCache

_POINTS = 64
Tables = dict[str, Any]


def house_and_oak(data: Path = DATA) -> Tables:
    """A house with 15 modules, a neighbour, and an oak that is bare in winter."""
    text = (data.parent / "cases" / "designs" / "house_and_oak.toml").read_text()
    return tomlkit.parse(text.replace("../../data", data.as_posix())).unwrap()


def roof_and_oak(data: Path = DATA, rows: int = 4, columns: int = 10) -> Tables:
    """Those modules on a flat roof, with the oak at twice its size just south of it."""
    tables = house_and_oak(data)
    oak = tables["objects"][-1] | {"units": 3.6, "position": [0, -12, 0]}
    grid = {"center": [0, 0, 7], "rows": rows, "columns": columns, "gap": 0.05}
    return tables | {
        "objects": [{"name": "roof", "box": [14, 10, 6]}, oak],
        "cells": [{"name": "array", "on": "roof", "module": "topcon440", "grid": grid}],
        "inverter": {"ac_power": 425 * rows * columns, "efficiency": 0.97},
    }


def felled(tables: Tables) -> Tables:
    """The same without the oak."""
    return tables | {"objects": [each for each in tables["objects"] if each["name"] != "oak"]}


def beams(scene: Path, sampled: int) -> tuple[int, Timing, Timing, float]:
    """The cells; our beam's time and Radiance's; and their difference, weighted by irradiance."""
    with StageCache() as stage_cache:
        simulation = Simulation(load_scene(scene), stage_cache)
        steps, cells = simulation.weather_steps, simulation.illumination.cells
        month = simulation.illumination.like_month[steps.time.month]
        seasons = {m: bodies(simulation.assembly, simulation.rig, m)[0] for m in np.unique(month)}
    sky, some = steps.sky, np.unique(np.linspace(0, len(cells) - 1, sampled).astype(int))
    origin, normal = cells.center.mean(axis=0), cells.normal[some]
    points = cells.at(sample_points(cells.outlines[0], _POINTS))[some] - origin
    points += CLEARANCE * normal[:, None]
    ours, theirs, sums = np.zeros((3, 2))
    for season, body in seasons.items():
        sunny = (month == season) & (sky.sun[:, 2] > 0) & (sky.dni > 0)
        sun = sky.sun[sunny]
        for directions in (sun[:40], sun):  # The first round loads the kernels.
            fresh = [Surfaces.joined([body])]
            with timed() as timing:
                shade = BeamShade(RayEngine(fresh), fresh, cells, 0 * cells.shape, _POINTS)
                lit = shade.lit_fraction(directions)[:, some]
        ours += timing.wall, timing.cpu
        (_, one), (found, many) = (
            radiance_beam(body.triangles - origin, points[:n], normal[:n], sun, body.transmittance)
            for n in (1, len(some))
        )
        scale = (len(cells) - 1) / max(len(some) - 1, 1)
        theirs += one.wall + scale * (many.wall - one.wall), one.cpu + scale * (many.cpu - one.cpu)
        weight = sky.dni[sunny, None] * np.maximum(sun @ normal.T, 0.0)
        sums += np.sum(weight * np.abs(lit - found)), weight.sum()
    return len(cells), Timing(*ours), Timing(*theirs), sums[0] / sums[1]


def office(scene: Path, out: Path, run: Timing) -> None:
    """Prints its row."""
    with StageCache() as stage_cache:
        daylight, theirs = radiance_room(Simulation(load_scene(scene), stage_cache))
    cells = pd.read_csv(out / "cells.csv")
    ours = cells[["direct_kwh_m2", "sky_diffuse_kwh_m2", "reflected_kwh_m2"]].to_numpy().sum()
    print(
        f"{'office':10}{len(cells):7}{_times(run)}{'':17}{_times(theirs)}  "
        f"{theirs.wall / run.wall:.3g} times the command; "
        f"our daylight differs by {1000 * ours / daylight.sum() - 1:+.1%}"
    )


def _times(timing: Timing) -> str:
    return f"{f'{timing.wall:.1f} ({timing.cpu:.1f})':>17}"


def main() -> None:
    jobs = {
        "house": lambda _: felled(house_and_oak()),
        "house-oak": lambda _: house_and_oak(),
        "roof": lambda _: felled(roof_and_oak()),
        "roof-oak": lambda _: roof_and_oak(),
        "delft": delft,
    }
    names = [*jobs, "office"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"some of {', '.join(names)}; by default all")
    parser.add_argument("--quick", action="store_true", help="12 cells for Radiance, not 60")
    options = parser.parse_args()
    sampled = 12 if options.quick else 60
    print(f"Seconds, with CPU seconds in brackets. Radiance is scaled from {sampled} cells.")
    print(f"{'':10}{'Cells':>7}{'Whole command':>17}{'Our beam':>17}{'Radiance beam':>17}")
    with tempfile.TemporaryDirectory() as temporary:
        folders, scenes = {name: Path(temporary, name) for name in options.names or names}, {}
        for name, folder in folders.items():
            folder.mkdir()
            shown = shipped("scenes") / "office.toml"
            scenes[name] = write_scene(folder, jobs[name](folder)) if name in jobs else shown
        commands = [
            ["-m", "vr4pv", "run", str(scenes[name]), "--out", str(folders[name] / "results")]
            for name in scenes
        ]
        whole = dict(zip(scenes, medians(commands, 5), strict=True))
        for name, run in whole.items():
            if name == "office":
                office(scenes[name], folders[name] / "results", run)
                continue
            cells, ours, theirs, difference = beams(scenes[name], sampled)
            times = "".join(map(_times, (run, ours, theirs)))
            remark = f"{theirs.wall / run.wall:.3g} times the command; differs by {difference:.3%}"
            if bare := name.endswith("-oak") and whole.get(name.removesuffix("-oak")):
                remark += f"; {run.wall / bare.wall:.2f} ({run.cpu / bare.cpu:.2f}) times no oak"
            print(f"{name:10}{cells:7,}{times}  {remark}", flush=True)


if __name__ == "__main__":
    main()
