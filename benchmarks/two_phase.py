"""A peer for a room: Radiance's two-phase method, with the lamps as one more coefficient."""

import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyradiance

from benchmarks.radiance import faces, octree, program
from benchmarks.timing import Timing, timed
from vr4pv.arrays import Array
from vr4pv.simulation.objects.world import bodies
from vr4pv.simulation.pipeline import Simulation
from vr4pv.threads import cores

_PATCHES = 146
"""Tregenza's, after one for the ground."""
_RAYS, _TRIES = 20_000, 4
"""For each cell, in parts that the cores share. The office's year then has a noise of 1%."""
_SKY = ["void glow sky 0 0 4 1 1 1 0", "sky source all 0 0 4 0 0 1 360"]


def _lamps(simulation: Simulation) -> list[str]:
    """Panels that glow. Rays find those sooner than they test 20 lights."""
    lines = ["void glow lamps 0 0 4 1 1 1 0"]
    for lamp in simulation.spectra.lamps.luminaires if simulation.spectra else []:
        square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2 * lamp.size
        corners = lamp.position + square @ lamp.axes[:2] + 1e-3 * lamp.axes[2]
        facing = np.cross(*lamp.axes[:2]) @ lamp.axes[2]
        lines.append("lamps polygon p 0 0 12 " + " ".join(map(str, corners[:: round(facing)].flat)))
    return lines


def _weather(simulation: Simulation) -> str:
    """As a WEA file."""
    steps = simulation.weather_steps
    time, sky = steps.time, steps.sky
    meridian = -15 * time[0].utcoffset().total_seconds() / 3600
    place = f"latitude {steps.latitude}\nlongitude {-steps.longitude}\ntime_zone {meridian}"
    columns = (time.month, time.day, time.hour + time.minute / 60, sky.dni, sky.dhi)
    rows = "\n".join(" ".join(map(str, row)) for row in zip(*columns, strict=True))
    return f"place site\n{place}\nsite_elevation 0\nweather_data_file_units 1\n{rows}\n"


def radiance_room(simulation: Simulation) -> tuple[Array, Timing]:
    """Daylight `[step, cell]` [W/m²], and the time, in which the lamps' coefficient is found too.

    That is of `rcontrib` on all cores, of `gendaymtx` and of the product; not of the octree.
    """
    body, cells = bodies(simulation.assembly, simulation.rig, 1)[0], simulation.illumination.cells
    sensors = np.hstack([cells.center + 1e-3 * cells.normal, cells.normal]).astype("f4")
    sensors = np.repeat(sensors, _TRIES, axis=0).tobytes()
    library = os.environ | {"RAYPATH": str(Path(pyradiance.BINPATH).parent / "lib")}
    rays, weather = _RAYS // _TRIES, _weather(simulation).encode()
    albedo = [str(simulation.weather_steps.sky.albedo.mean())] * 3

    def run(name: str, *arguments: str, given: bytes) -> Array:
        command = [program(name), *arguments]
        output = subprocess.run(
            command, input=given, env=library, capture_output=True, check=True
        ).stdout
        return np.frombuffer(output, np.float32)[1::3]

    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(1) as pool:
        room = Path(folder, "room.oct")
        surfaces = faces(body.triangles, body.transmittance, body.reflectance)
        octree(room, [*surfaces, *_SKY, *_lamps(simulation)])
        options = f"-I -w -h -fff -ab 12 -lr -12 -ad {rays} -lw {0.1 / rays}".split()
        options += ["-n", str(cores()), "-c", str(_TRIES), "-m", "lamps"]
        options += ["-e", "MF:1", "-f", "reinhart.cal", "-b", "rbin", "-bn", "Nrbins", "-m", "sky"]
        with timed() as timing:
            sky = pool.submit(run, "gendaymtx", "-O1", "-h", "-of", "-g", *albedo, given=weather)
            found = run("rcontrib", *options, str(room), given=sensors).reshape(len(cells), -1)
            daylight = found[:, 1:] @ sky.result().reshape(_PATCHES, -1)
    return daylight.T, timing
