"""A year by the hour on a curved shell, against Radiance, Embree and PVMismatch."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.circuit import pvmismatch_on_all_cores, strings_circuit
from benchmarks.embree import embree_beam
from benchmarks.jobs import SHELLS, shell_scene, timed_run, write_scene
from benchmarks.radiance import radiance_beam
from benchmarks.timing import Timing, timed
from vr4pv.arrays import Array
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.raytrace.caster import CLEARANCE
from vr4pv.raytrace.cell_points import sample_points
from vr4pv.scene.reading import load_scene
from vr4pv.shadows.beam import BeamShade
from vr4pv.shadows.engines import ENGINES
from vr4pv.simulation.objects.world import bodies
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.threads import cores

_POINTS = 64
_STRINGS, _SPANS = 3, (24, 24, 24, 24)
"""The scene's wiring: its strings, and the cells under each bypass diode of one."""


def beam(name: str, body: Surfaces, cells: Cells, sun: Array) -> tuple[Array, Timing]:
    """An engine's lit fraction and its time, with all set-up for this body counted."""
    for directions in (sun[:30], sun):
        fresh = [Surfaces.joined([body])]
        with timed() as timing:
            engine = ENGINES[name](fresh)
            shade = BeamShade(engine, fresh, cells, np.zeros(len(cells), int), _POINTS)
            lit = shade.lit_fraction(directions)
        engine.close()
    return lit, timing


def row(label: str, timing: Timing, remark: str, scale: float = 1.0) -> float:
    """Prints a row of the table, and returns its wall time [s] times `scale`."""
    seconds = timing.wall * scale
    print(f"{label:24}{seconds:8.2f}{timing.cpu / timing.wall:10.2f}  {remark}", flush=True)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--quick", action="store_true", help="`rays` alone, and a fifth of the peers' hours"
    )
    shells = ["car", *SHELLS]
    parser.add_argument("shell", nargs="?", choices=shells, default="car", help="`car` is drawn")
    options = parser.parse_args()
    quick = options.quick
    every = 5 if quick else 1
    with tempfile.TemporaryDirectory() as folder, StageCache() as stage_cache:
        scene = write_scene(Path(folder), shell_scene(Path(folder), options.shell))
        runs = sorted((timed_run(scene) for _ in range(5)), key=lambda run: run["seconds"])
        simulation = Simulation(load_scene(scene), stage_cache)
        chunks = list(simulation.chunks())
        body, cells = (
            bodies(simulation.assembly, simulation.rig, 1)[0],
            simulation.illumination.cells,
        )
    sun = np.vstack([chunk.irradiance.sky.sun for chunk in chunks])
    light = np.vstack([chunk.irradiance.light.effective_irradiance for chunk in chunks])
    temp = np.vstack([chunk.temp_cell[chunk.irradiance.bright] for chunk in chunks])
    day = np.flatnonzero((sun[:, 2] > 0) & light.any(axis=1))
    dni = np.concatenate([chunk.irradiance.sky.dni for chunk in chunks])
    sunny = day[dni[day] > 0]
    print(
        f"{len(body):,} triangles, {len(cells)} cells at {_POINTS} points, {len(day):,} daylight "
        f"hours of which {len(sunny):,} are sunny, {cores()} cores"
    )
    print(f"{'':24}{'Seconds':>8}{'CPU/wall':>10}")
    least, median, most = (runs[rank] for rank in (0, len(runs) // 2, -1))
    whole = row(
        f"The whole run, by {median['shadows']}",
        Timing(median["seconds"], median["cpu_seconds"]),
        f"{least['seconds']:.2f} to {most['seconds']:.2f} s in {len(runs)} runs",
    )

    ours, seconds = {}, {}
    for name in ["rays"] if quick else ENGINES:
        ours[name], timing = beam(name, body, cells, sun[sunny])
        seconds[name] = row(f"Beam by {name}", timing, "")
    points = cells.at(sample_points(cells.outlines[0], _POINTS)) + CLEARANCE * cells.normal[:, None]
    some = sunny[::every]
    # Errors are weighted by irradiance: Radiance drops a grazing sun, which gives almost none.
    beam_poa = dni[some, None] * np.maximum(sun[some] @ cells.normal.T, 0.0)
    # Embree is spared the windows: it takes them as opaque.
    radiance = partial(radiance_beam, transmittance=body.transmittance)
    for peer, shade in {"Radiance": radiance, "Embree": embree_beam}.items():
        theirs, timing = shade(body.triangles, points, cells.normal, sun[some])
        errors = {
            n: np.average(abs(lit[::every] - theirs), weights=beam_poa) for n, lit in ours.items()
        }
        remark = "beam differs by " + ", ".join(f"{e:.4%} from {n}" for n, e in errors.items())
        seconds[peer] = row(f"Beam by {peer}", timing, remark, len(sunny) / len(some))

    light, temp = (values[day[::every], : _STRINGS * sum(_SPANS)] for values in (light, temp))
    theirs, timing = pvmismatch_on_all_cores(light, temp, _SPANS)
    power = strings_circuit(_STRINGS, _SPANS).solve(light, temp).power
    remark = f"our energy differs by {power.sum() / theirs.sum() - 1:+.2%} with the same cell"
    pvmismatch = row("Circuit by PVMismatch", timing, remark, len(day) / len(light))

    for peer in ("Radiance", "Embree"):
        print(
            f"The whole run is {(seconds[peer] + pvmismatch) / whole:.1f} times as fast as {peer} "
            f"and PVMismatch, and {seconds[peer] / whole:.1f} times as fast as {peer} alone"
        )
        for name in ours:
            print(
                f"  Beam by {name} is {seconds[peer] / seconds[name]:.2f} times as fast as {peer}"
            )


if __name__ == "__main__":
    main()
