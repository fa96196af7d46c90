"""Each cell at 12 steps of a run of 12,000, against fixed runs with more than their usual rays.

Those have four times the rays, and for undersides, which are run by themselves, twelve times.

python -m benchmarks.long_runs
"""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from benchmarks.bodies import car_body, car_cells
from tests.light import radiance
from tests.light.moving import frozen
from tests.light.scenes import NOTHING, box, lighting, perez_day, poses_of, quad, sensors
from vr4pv.arrays import Array, Indices, take
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.frames import pose, unit
from vr4pv.geometry.poses import Poses
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.light.model import IrradianceModel
from vr4pv.light.radiosity.daylight_coefficients import grid_corners, node_directions
from vr4pv.light.receivers import Covers
from vr4pv.light.sources import beam_plus_circumsolar
from vr4pv.resources import shipped
from vr4pv.scene.schema import Scene
from vr4pv.simulation.objects.assembly import load_shapes
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.sky.sky import Sky

_DECK = 400
_RANDOM = np.random.default_rng(1).uniform(-1, 1, (5, 12))


class Run(NamedTuple):
    """Bodies, the cells on them, and their poses at the steps that are compared."""

    bodies: list[Surfaces]
    cells: Cells
    poses: Poses
    body: Indices | int = 1
    bifaciality: float = 0.0
    swing: Poses | None = None
    """Poses that the run goes through again and again. Without them it roams."""


def _sky() -> Sky:
    """Each sun lies on a node of the daylight coefficients, so the fixed runs blur no shadow."""
    sky = take(perez_day(), np.arange(2, 14))
    nodes, weights = grid_corners(sky.sun)
    sun = node_directions(nodes[np.arange(len(nodes)), weights.argmax(axis=1)])
    return replace(sky, sun=sun, ghi=sky.ghi + beam_plus_circumsolar(sky) * (sun - sky.sun)[:, 2])


_SKY = _sky()


def tracker_rows() -> Run:
    """180 bifacial cells on three rows that turn through 120°."""
    row = quad([-1, -8, 0], [2, 0, 0], [0, 16, 0], 0.05)
    poses, swing = (
        poses_of(*(pose([x, 0, 1.5], roll=roll) for x in (-4, 0, 4)))
        for roll in (np.linspace(57, -58, 12), np.linspace(-60, 60, 200))
    )
    places = [(x, y, 0, 0, 0) for x in (-0.7, 0, 0.7) for y in np.linspace(-7.7, 7.7, 20)]
    cells, body = sensors(3 * places, size=0.5), np.repeat([1, 2, 3], 60)
    return Run([NOTHING, row, row, row], cells, poses, body, 0.7, swing)


def lid() -> Run:
    """48 cells on a case, under a lid that swings from 10° to 110°."""
    case, cover = (box([-0.2, 0, 0], [0.2, 0.3, z], r) for z, r in ((0.05, 0.6), (0.01, 0.8)))
    poses, swing = (
        poses_of(pose([0, 0, 0.051], pitch=pitch))
        for pitch in (60 + 50 * _RANDOM[0], np.linspace(10, 110, 200))
    )
    across, along = np.linspace(-0.175, 0.175, 8), np.linspace(0.025, 0.275, 6)
    cells = sensors([(x, y, 0.05, 0, 0) for x in across for y in along], 0.04)
    return Run([case, cover], cells, poses, 0, swing=swing)


def barge() -> Run:
    """60 cells along 90 m, under a bridge that is 4 m wide and 3 m above them."""
    bodies = [box([-60, -2, 4.5], [60, 2, 5.3], 0.3), box([-5, -45, 0], [5, 45, 1.5], 0.3)]
    cells = sensors([(0, y, 1.501, 0, 0) for y in np.linspace(-44, 44, 60)], 1.0)
    way = pose(np.outer(np.linspace(-70, 70, 12) + 0.37, [0, 1, 0]))
    return Run(bodies, cells, poses_of(way))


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
    parts = [box(at - [0.08, 0.3, 0.0], at + np.array([0.08, 0.3, 0.5]), 0.1) for at in corners]
    return Run([world, Surfaces.joined([Surfaces.of(faces, 0.3), *parts])], cells, poses_of(way))


def _belly(shell: Array, like: Cells) -> Cells:
    center, cross = shell.mean(axis=1), np.cross(*(shell[:, 1:] - shell[:, :1]).swapaxes(0, 1))
    normal = unit(cross * np.sum(cross * (center - center.mean(axis=0)), axis=1, keepdims=True))
    area = np.linalg.norm(cross, axis=1) * (normal[:, 2] < -0.3)
    rows = np.random.default_rng(0).choice(len(area), 40, False, area / area.sum())
    center, normal = center[rows] + 0.005 * normal[rows], normal[rows]
    right = unit(np.cross([0, 1, 0], normal))
    return Cells(center, normal, right, np.zeros(40, np.int32), like.outlines)


SCENES: dict[str, Callable[[], Run]] = {
    "trackers": tracker_rows,
    "lid": lid,
    "barge": barge,
    "open": partial(car, "open"),
    "street": partial(car, "street"),
    "trees": partial(car, "trees"),
    "undersides": partial(car, "open", True),
    "undersides-street": partial(car, "street", True),
    "undersides-wheels": partial(car, "street", True, True),
    "undersides-trees": partial(car, "trees", True),
}


def _covers(run: Run) -> Covers:
    return Covers(*(np.full(len(run.cells), value) for value in (0.16, 0.0, run.bifaciality)))


def long_run(run: Run, sky: Sky, **settings: Any) -> IrradianceModel:
    """Prepared for 12,000 steps like these."""
    light = lighting(run.bodies, run.cells, sky, run.body, covers=_covers(run), **settings)
    steps, poses = np.arange(12_000), run.swing or run.poses
    poses = take(poses, steps % len(poses.ground))
    if run.swing is None:
        poses.world_from_body[:, 1, 0, 3] += 50.0 * steps
    light.prepare(take(sky, steps % len(sky.ghi)), poses)
    return light


def differences(run: Run, steps: Sequence[int] = range(12)) -> tuple[Array, Array]:
    """`[step, cell]`, as fractions of at least 20 W/m²; and the run's own estimate `[facet]`.

    Cells on a car's belly are compared in place of those on its deck.
    """
    sky, poses = take(_SKY, np.array(steps)), take(run.poses, np.array(steps))
    light = long_run(run._replace(poses=poses), sky)
    rows, effort = (slice(_DECK, None), 12) if len(run.cells) > _DECK else (slice(None), 4)
    cells, covers = take(run.cells, rows), take(_covers(run), rows)
    fixed = frozen(run.bodies, cells, run.body, sky, poses, effort=effort, covers=covers)
    found = light.irradiance(sky, poses).poa_global[:, rows]
    return (found - fixed) / np.maximum(fixed, 20.0), light.solver.error[rows]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"some of {', '.join(SCENES)}; by default all")
    parser.add_argument("--quick", action="store_true", help="two steps of each run")
    options = parser.parse_args()
    for name in options.names or SCENES:
        error, estimate = differences(SCENES[name](), [2, 9] if options.quick else range(12))
        print(
            f"{name}: 19 in 20 within {np.quantile(np.abs(error), 0.95):.1%}, "
            f"the worst {np.abs(error).max():.1%}, estimated {estimate.max():.1%}",
            flush=True,
        )


if __name__ == "__main__":
    main()
