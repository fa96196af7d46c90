"""What the design checks cost: of the headline job, and for many cells on a city.

Run as `python -m benchmarks.checks`. They must take under 3% of the job's CPU time, and ten times
the cells and buildings must take at most fifteen times as long.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import trimesh

from benchmarks.jobs import car_scene
from vr4pv import simulate
from vr4pv.scene.schema import Scene
from vr4pv.simulation.checks.design import design_warnings
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.stage_cache import StageCache

MOST_OF_JOB, MOST_GROWTH = 0.03, 15.0


def check_seconds(scene: Scene) -> float:
    """CPU time, with nothing of the checks built before."""
    with StageCache() as cache:
        simulation = Simulation(scene, cache)
        assembly, rig = simulation.assembly, simulation.rig
        start = time.process_time()
        design_warnings(scene, assembly, rig, None, cache)
        return time.process_time() - start


def city(buildings: int, height: float) -> Scene:
    """Blocks of 192 triangles and 10 m, on a plaza of other optics, each with ten posed cells."""
    side, block = (
        int(buildings**0.5) + 1,
        trimesh.creation.box([12, 12, 10]).subdivide(iterations=2),
    )
    places = [(20.0 * (k % side), 20.0 * (k // side), 5.0) for k in range(buildings)]
    town = trimesh.util.concatenate([block.copy().apply_translation(each) for each in places])
    poses = [
        {"position": (x + along, y, height), "tilt": 20}
        for x, y, _ in places
        for along in np.arange(-4.5, 5).tolist()
    ]
    plaza = {"name": "plaza", "box": [5000, 5000, 1], "position": [0, 0, -1], "reflectance": 0.4}
    return Scene(
        weather={"clear_sky": True},
        objects=[{"name": "town", "model": town, "units": "m"}, plaza],
        cells=[{"name": "roofs", "on": "town", "type": "perc", "poses": poses}],
    )


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        scene = Scene(**car_scene(Path(folder)))
        simulate(scene)
        start = time.process_time()
        simulate(scene)
        job = time.process_time() - start
        fraction = min(check_seconds(scene) for _ in range(3)) / job
    print(f"The headline job takes {job:.2f} s, and its checks {fraction:.2%} of that.")
    worst = 0.0
    for state, height in (("clear of", 10.1), ("inside", 9.0)):
        small, large = (check_seconds(city(count, height)) for count in (300, 3000))
        worst = max(worst, large / small)
        print(
            f"30,000 cells {state} 576,000 triangles: {large:.2f} s, {large / small:.1f} × a tenth."
        )
    return int(fraction > MOST_OF_JOB or worst > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
