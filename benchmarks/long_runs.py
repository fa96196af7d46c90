"""Each cell at 12 steps of a run of 12,000, against fixed runs with more than their usual rays.

Those have four times the rays, and for undersides, which are run by themselves, twelve times.

python -m benchmarks.long_runs
"""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from benchmarks.bodies import car_body, car_cells
from tests.light import radiance
from tests.light.moving import frozen
from tests.light.scenes import NOTHING, box, lighting, perez_day, poses_of, sensors
from vr4pv.arrays import Array, take
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.frames import pose, unit
from vr4pv.geometry.poses import Poses
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.light.model import IrradianceModel
from vr4pv.light.radiosity.daylight_coefficients import grid_corners, node_directions
from vr4pv.light.sources import beam_plus_circumsolar
from vr4pv.resources import shipped
from vr4pv.scene.schema import Scene
from vr4pv.simulation.objects.assembly import load_shapes
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.sky.sky import Sky

Run = tuple[list[Surfaces], Cells, Poses]
_DECK = 400
_RANDOM = np.random.default_rng(1).uniform(-1, 1, (5, 12))


def _sky() -> Sky:
    """Each sun lies on a node of the daylight coefficients, so the fixed runs blur no shadow."""
    sky = take(perez_day(), np.arange(2, 14))
    nodes, weights = grid_corners(sky.sun)
    sun = node_directions(nodes[np.arange(len(nodes)), weights.argmax(axis=1)])
    return replace(sky, sun=sun, ghi=sky.ghi + beam_plus_circumsolar(sky) * (sun - sky.sun)[:, 2])


_SKY = _sky()


def barge() -> Run:
    """60 cells along 90 m, under a bridge that is 4 m wide and 3 m above them."""
    bodies = [box([-60, -2, 4.5], [60, 2, 5.3], 0.3), box([-5, -45, 0], [5, 45, 1.5], 0.3)]
    cells = sensors([(0, y, 1.501, 0, 0) for y in np.linspace(-44, 44, 60)], 1.0)
    return bodies, cells, poses_of(pose(np.outer(np.linspace(-70, 70, 12) + 0.37, [0, 1, 0])))


def car(around: str, underneath: bool = False, wheels: bool = False) -> Run:
    """With 400 cells on its deck, and if wanted 40 on its belly, and wheels among them."""
    mesh, cells, (a, b, c, d, e) = car_body(4000), car_cells(), _RANDOM
    faces = mesh.vertices[mesh.faces]
    if underneath:
        cells = Cells.joined([cells, _belly(faces[: int(0.8 * len(faces))], cells)])
    if around == "trees":
        with StageCache() as stage_cache:
            street = Scene(objects=[{"name": "street", "model": shipped("models") / "street.glb"}])
            world = load_shapes(street, stage_cache)[0].surfaces(7)
        way = pose(np.c_[1.5 * a, 50 * b, 0 * a], 180 * (c > 0) + 5 * d)
    else:
        world = radiance.street()[0] if around == "street" else NOTHING
        way = pose(np.c_[30 * a, 2 * b, 0 * a + 0.05], 180 * c, 2 * d, 4 * e)
    corners = [np.array([x, y, 0.0]) for x in (-0.6, 0.6) for y in (-1.3, 1.3)] * wheels
    parts = [box(at - [0.08, 0.3, 0.0], at + [0.08, 0.3, 0.5], 0.1) for at in corners]
    return [world, Surfaces.joined([Surfaces.of(faces, 0.3), *parts])], cells, poses_of(way)


def _belly(shell: Array, like: Cells) -> Cells:
    center, cross = shell.mean(axis=1), np.cross(*(shell[:, 1:] - shell[:, :1]).swapaxes(0, 1))
    normal = unit(cross * np.sum(cross * (center - center.mean(axis=0)), axis=1, keepdims=True))
    area = np.linalg.norm(cross, axis=1) * (normal[:, 2] < -0.3)
    rows = np.random.default_rng(0).choice(len(area), 40, False, area / area.sum())
    center, normal = center[rows] + 0.005 * normal[rows], normal[rows]
    right = unit(np.cross([0, 1, 0], normal))
    return Cells(center, normal, right, np.zeros(40, np.int32), like.outlines)


SCENES: dict[str, Callable[[], Run]] = {
    "barge": barge,
    "street": partial(car, "street"),
    "trees": partial(car, "trees"),
    "undersides": partial(car, "open", True),
    "undersides in the street": partial(car, "street", True),
    "undersides with wheels, in the street": partial(car, "street", True, True),
    "undersides under trees": partial(car, "trees", True),
}


def long_run(
    bodies: list[Surfaces], cells: Cells, sky: Sky, poses: Poses, **settings: Any
) -> IrradianceModel:
    """Prepared for 12,000 steps like these, which roam too far for key poses."""
    light, again = lighting(bodies, cells, sky, 1, **settings), np.arange(12_000) % len(sky.ghi)
    run = take(poses, again)
    run.world_from_body[:, 1, 0, 3] += 50.0 * np.arange(len(again))
    light.prepare(take(sky, again), run)
    return light


def differences(
    bodies: list[Surfaces], cells: Cells, poses: Poses, steps: Sequence[int] = range(12)
) -> tuple[Array, Array]:
    """`[step, cell]`, as fractions of at least 20 W/m²; and the run's own estimate `[cell]`."""
    sky, poses = take(_SKY, np.array(steps)), take(poses, np.array(steps))
    light = long_run(bodies, cells, sky, poses)
    sides = np.split(np.arange(len(cells)), [_DECK] if len(cells) > _DECK else [])
    efforts = zip(sides, (4, 12), strict=False)
    fixed = np.hstack([frozen(bodies, take(cells, s), 1, sky, poses, effort=e) for s, e in efforts])
    found = light.irradiance(sky, poses).poa_global
    return (found - fixed) / np.maximum(fixed, 20.0), light.solver.error


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="two steps of each run")
    steps = [2, 9] if parser.parse_args().quick else range(12)
    for name, scene in SCENES.items():
        error, estimate = differences(*scene(), steps)
        for side, rows in (("", slice(_DECK)), (", the belly", slice(_DECK, None))):
            if (some := np.abs(error[:, rows])).size:
                print(
                    f"{name}{side}: 19 in 20 within {np.quantile(some, 0.95):.1%}, "
                    f"the worst {some.max():.1%}, estimated {estimate[rows].max():.1%}"
                )


if __name__ == "__main__":
    main()
