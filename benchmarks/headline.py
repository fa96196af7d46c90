"""A year by the hour on the curved car body, against Radiance and PVMismatch on the same cores."""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.circuit import pvmismatch_on_all_cores
from benchmarks.jobs import car_scene, timed_run, write_scene
from benchmarks.radiance import radiance_beam
from vr4pv.arrays import Array
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.scene.reading import load_scene
from vr4pv.shadows.beam import BeamShade
from vr4pv.shadows.engines import ENGINES
from vr4pv.simulation.memo import Memo
from vr4pv.simulation.objects.world import bodies
from vr4pv.simulation.pipeline import Simulation
from vr4pv.threads import cores


def beam(name: str, body: Surfaces, cells: Cells, sun: Array) -> tuple[Array, float]:
    """An engine's lit share and its seconds, with all set-up for this body counted."""
    for directions in (sun[:30], sun):
        fresh = [Surfaces.joined([body])]
        start = time.perf_counter()
        engine = ENGINES[name](fresh)
        shade = BeamShade(engine, fresh, cells, np.zeros(len(cells), int), 64)
        lit = shade.lit_share(directions)
        seconds = time.perf_counter() - start
        engine.close()
    return lit, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="the peers on a 25th of the hours")
    every = 25 if parser.parse_args().quick else 1
    with tempfile.TemporaryDirectory() as folder, Memo() as memo:
        scene = write_scene(Path(folder), car_scene(Path(folder)))
        runs = sorted((timed_run(scene) for _ in range(5)), key=lambda run: run["seconds"])
        simulation = Simulation(load_scene(scene), memo)
        chunks = list(simulation.chunks())
        body, cells = (
            bodies(simulation.assembly, simulation.rig, 1)[0],
            simulation.illumination.cells,
        )
    sun = np.vstack([chunk.exposure.sky.sun for chunk in chunks])
    light = np.vstack([chunk.exposure.light.effective_irradiance for chunk in chunks])
    temp = np.vstack([chunk.temp_cell[chunk.exposure.bright] for chunk in chunks])
    day = np.flatnonzero((sun[:, 2] > 0) & light.any(axis=1))
    some = day[::every]
    print(
        f"{len(body):,} triangles, {len(cells)} cells, {len(day)} daylight hours, {cores()} cores"
    )

    theirs, radiance = radiance_beam(body.triangles, cells, sun[some])
    _, pvmismatch = pvmismatch_on_all_cores(light[some, :288], temp[some, :288])
    radiance, pvmismatch = (seconds * len(day) / len(some) for seconds in (radiance, pvmismatch))
    print(f"Radiance, beam shading alone {radiance:7.2f} s\nPVMismatch {pvmismatch:25.2f} s")
    for name in ENGINES:
        lit, seconds = beam(name, body, cells, sun[day])
        difference = np.abs(lit[::every] - theirs).mean()
        print(
            f"Beam by {name:20} {seconds:7.2f} s: {radiance / seconds:5.1f} times as fast as "
            f"Radiance; the lit share differs by {difference:.5f} on average"
        )
    least, seconds, most = (runs[rank]["seconds"] for rank in (0, 2, 4))
    print(f"The whole run, by {runs[0]['shadows']:10} {seconds:7.2f} s ({least:.2f} to {most:.2f})")
    print(f"  {radiance / seconds:.1f} times as fast as Radiance's beam shading alone")
    print(f"  {(radiance + pvmismatch) / seconds:.0f} times as fast as Radiance and PVMismatch")


if __name__ == "__main__":
    main()
