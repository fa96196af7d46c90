"""A house with a dormer, a chimney and a tree, and a street. The ground is z = 0."""

from itertools import pairwise

import numpy as np
from trimesh import Trimesh

from models.shapes import Model, box, rod, sheet, solid, tree


def _gable(half_width: float, half_depth: float, eave: float, ridge: float) -> Trimesh:
    """Walls up to a roof whose ridge runs along x."""
    section = [(y, z) for y in (-half_depth, half_depth) for z in (0.0, eave)] + [(0.0, ridge)]
    return solid([(x, y, z) for x in (-half_width, half_width) for y, z in section])


def _roof(half_width: float, half_depth: float, eave: float, ridge: float) -> list[Trimesh]:
    """The two slopes over `_gable`, which overhang it by 0.4 m."""
    edge = half_depth + 0.4, eave - 0.4 * (ridge - eave) / half_depth
    ends = (-half_width - 0.4, half_width + 0.4)
    slope = [
        (x, y, z + lift) for x in ends for y, z in (edge, (0.0, ridge)) for lift in (0.0, 0.18)
    ]
    return [solid(np.multiply(slope, (1, side, 1))) for side in (-1, 1)]


def _window(width: float, height: float, lights: int = 2) -> Model:
    """A window in a wall at y = 0 that faces −y, with the middle of its sill at the origin."""
    model = Model()
    half = width / 2
    model.add("windows", "white", box((-half, half), (-0.03, 0.02), (0, height)))
    model.add("windows", "stone", box((-half - 0.06, half + 0.06), (-0.1, 0.02), (-0.07, 0)))
    edges = np.linspace(-half + 0.035, half - 0.035, lights + 1)
    for left, right in pairwise(edges):
        pane = sheet([left + 0.035, right - 0.035], -0.04, [[0.07], [height - 0.07]])
        model.add("windows", "sky-blue", pane)
    return model


def house() -> Model:
    """11 m by 8 m, its ridge along x. Parts: walls, roof, dormer, chimney, windows, door,
    gutters, terrace, trunk, leaves."""
    model = Model()
    size = 5.5, 4.0, 3.1, 6.2
    model.add("walls", "plaster", _gable(*size))
    model.add("walls", "stone", box((-5.53, 5.53), (-4.03, 4.03), (0, 0.35)))
    model.add("roof", "tiles", *_roof(*size))
    model.add("gutters", "tiles", rod((-5.92, 0, 6.36), (5.92, 0, 6.36), 0.09))
    for side in (-1, 1):
        model.add(
            "gutters", "steel", rod((-5.9, side * 4.45, 2.84), (5.9, side * 4.45, 2.84), 0.07)
        )
        model.add("gutters", "steel", rod((5.35, side * 4.08, 0), (5.35, side * 4.08, 3.0), 0.04))

    model.add("dormer", "white", box((-0.15, 2.35), (-3.3, -0.9), (3.6, 5.3)))
    model.add("dormer", "slate", box((-0.3, 2.5), (-3.5, -0.9), (5.3, 5.44)))
    model.include(_window(2.1, 1.1, 3), (1.1, -3.3, 4.08))
    model.add("chimney", "brick", box((-0.2, 0.5), (-0.55, 0.15), (5.6, 7.4)))
    model.add("chimney", "stone", box((-0.27, 0.57), (-0.62, 0.22), (7.4, 7.5)))
    model.add(
        "chimney", "tiles", *(rod((x, -0.2, 7.5), (x, -0.2, 7.85), 0.1, 0.8) for x in (0, 0.3))
    )

    model.include(_window(2.8, 2.15, 3), (-3.0, -4.03, 0.3))
    model.include(_window(1.8, 1.4), (3.3, -4.0, 1.0))
    for x in (-3.2, 0.0, 3.2):
        model.include(_window(1.5, 1.3), (x, 4.0, 1.1), 180)
    for side in (-1, 1):
        for y, z in ((-1.9, 1.1), (1.9, 1.1), (0.0, 3.7)):
            model.include(_window(1.3, 1.3), (side * 5.5, y, z), -90 * side)
    model.add("door", "white", box((0.1, 1.3), (-4.05, -3.9), (0.15, 2.45)))
    model.add("door", "teal", box((0.2, 1.2), (-4.07, -3.9), (0.15, 2.35)))
    model.add("door", "steel", rod((1.08, -4.11, 1.0), (1.08, -4.11, 1.4), 0.015))
    model.add("terrace", "stone", box((-5.0, 1.8), (-6.4, -4.0), (0, 0.15)))
    model.include(tree(9.5, seed=1, clumps=18), (-8.6, -6.4, 0))
    return model


def _town_house(storeys: int, paint: str, roof: str) -> Model:
    """12 m by 9 m, its front at y = −4.5."""
    model = Model()
    size = 6.0, 4.5, 3.0 * storeys + 0.4, 3.0 * storeys + 3.4
    model.add("houses", paint, _gable(*size))
    model.add("roofs", roof, *_roof(*size))
    for storey in range(storeys):
        for x in (-4.2, -1.4, 1.4, 4.2):
            door = storey == 0 and x == -1.4
            z = np.array([[0.0], [2.5]]) if door else 3.0 * storey + np.array([[0.9], [2.5]])
            pane = sheet([x - 0.7, x + 0.7], -4.53, z)
            model.add(*(("doors", "teal") if door else ("windows", "sky-blue")), pane)
    return model


def street() -> Model:
    """140 m along y, about the origin. Parts: road, markings, pavements, houses, roofs, windows,
    doors, bridge, trunk, leaves."""
    model = Model()
    random = np.random.default_rng(3)
    model.add("road", "asphalt", sheet([-4.0, 4.0], [[-70.0], [70.0]], 0.0))
    for y in np.arange(-68.0, 68.0, 7.0):
        model.add("markings", "white", sheet([-0.07, 0.07], [[y], [y + 3.0]], 0.01))
    paints = ("brick", "plaster", "ochre", "pearl")
    for side in (-1, 1):
        model.add("pavements", "stone", box((side * 4.0, side * 9.5), (-70, 70), (-0.02, 0.12)))
        for number, y in enumerate((-62, -48, -34, -20, -6, 8, 22, 48, 62)):
            paint, roof = paints[(number + side) % 4], ("slate", "tiles")[number % 3 == 1]
            building = _town_house(int(random.integers(2, 4)), paint, roof)
            model.include(building, (side * 14.0, y, 0), 90 * side)
        for number, y in enumerate(np.arange(-58.0, 20.0, 18.0) + 4.5 * side):
            lime = tree(
                random.uniform(9.0, 12.0), seed=number + 5 * (side > 0), clumps=10, detail=1
            )
            model.include(lime, (side * 5.4, y, 0.1))
        model.add("bridge", "stone", box((side * 7.6, side * 8.6), (34.0, 36.0), (0, 5.0)))
        model.add("bridge", "stone", box((side * 16.0, side * 19.0), (33.3, 36.7), (0, 6.6)))
        model.add("bridge", "teal", box((-16, 16), (35 + side * 1.4, 35 + side * 1.5), (5.4, 6.4)))
    model.add("bridge", "stone", box((-16, 16), (33.5, 36.5), (5.0, 5.4)))
    return model
