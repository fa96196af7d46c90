"""Exact shadows by polygon clipping with shapely, and the scenes that are hard to shade."""

import numpy as np
import shapely
import trimesh

from vr4pv.geometry import frames
from vr4pv.geometry.cells import Cells, rectangle
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.shadows.beam import BeamShade
from vr4pv.shadows.engines import ENGINES

MAP_ORIGIN = np.array([684_500.0, 5_763_200.0, 12.0])
STEEPEST = np.cos(np.radians(80))


def exact_lit_share(triangles, cells, sun):
    """`[cell]`: clip each triangle at the cell's plane, project it along the sun, and unite."""
    lit = np.zeros(len(cells))
    for row, axes in enumerate(np.stack([cells.right, cells.up, cells.normal], axis=2)):
        ray = sun @ axes
        if ray[2] <= 0:
            continue
        outline = cells.outlines[cells.shape[row]]
        local = (triangles - cells.center[row]) @ axes
        flat = local[..., :2] - local[..., 2:] * ray[:2] / ray[2]
        near = (flat.max(axis=1) >= outline.min(axis=0)) & (flat.min(axis=1) <= outline.max(axis=0))
        near = near.all(axis=1) & (local[..., 2].max(axis=1) > 1e-6)
        shadows = [
            shapely.multipoints(_above(corners, heights)).convex_hull
            for corners, heights in zip(flat[near], local[near, :, 2] - 1e-6, strict=True)
        ]
        cell = shapely.Polygon(outline)
        shade = shapely.union_all([cell.intersection(s) for s in shadows if s.area > 0])
        lit[row] = 1 - shade.area / cell.area
    return lit


def _above(corners, heights):
    kept = list(corners[heights > 0])
    for a, b in (0, 1), (1, 2), (2, 0):
        if (heights[a] > 0) != (heights[b] > 0):
            t = heights[a] / (heights[a] - heights[b])
            kept.append(corners[a] + t * (corners[b] - corners[a]))
    return kept


def box(size, center):
    return trimesh.creation.box(size).triangles + center


def pole(foot, top, diameter=0.025):
    return trimesh.creation.cylinder(diameter / 2, segment=[foot, top], sections=8).triangles


def flat_cells(centers, tilt=0.0, azimuth=180.0, size=(0.125, 0.125), spin=0.0):
    centers = np.asarray(centers, dtype=float).reshape(-1, 3)
    ones = np.ones(len(centers))
    normal = frames.direction(azimuth * ones, 90 - tilt * ones)
    horizontal = frames.direction(azimuth * ones - 90, 0)
    turn = np.radians(spin * ones)[:, None]
    right = np.cos(turn) * horizontal + np.sin(turn) * np.cross(normal, horizontal)
    return Cells(centers, normal, right, np.zeros(len(centers), int), (rectangle(*size),))


def lit_fraction_by(engine, bodies, cells, sun, world_from_body=None, body=0, samples=64):
    """`[step, cell]` by the named engine, with no other engine to fall back on."""
    bodies = [b if isinstance(b, Surfaces) else Surfaces.of(b) for b in bodies]
    opened = ENGINES[engine](bodies)
    try:
        shade = BeamShade(opened, bodies, cells, np.full(len(cells), body), samples)
        return shade.lit_fraction(np.reshape(sun, (-1, 3)), world_from_body)
    finally:
        opened.close()


def hard_scene():
    """Open and doubled triangles, 25 mm poles and a tower 250 m away, at map coordinates."""
    random = np.random.default_rng(2012)
    spots = np.stack(np.meshgrid(np.arange(6), np.arange(5), [0]), axis=-1).reshape(-1, 3)
    cells = flat_cells(
        MAP_ORIGIN + (spots - [2.5, 2, 0]) * 0.3,
        tilt=random.choice([0, 0, 20, 45, 75], len(spots)),
        azimuth=random.choice([180, 180, 135, 240], len(spots)),
        spin=random.choice([0, 0, 30], len(spots)),
    )
    loose = random.uniform([-2, -2, 0.2], [2, 1, 1.5], (10, 1, 3))
    loose = loose + random.normal(0, 0.3, (10, 3, 3))
    poles = [pole([x, -0.75, -0.5], [x, -0.75, 2.5]) for x in (-0.9, -0.3, 0.0, 0.6)]
    rail = pole([-2, -0.9, 0.6], [2, -0.9, 0.6])
    tower = box([20, 20, 120], [10.1, -260, 50])
    tower[::2] = tower[::2, ::-1]
    triangles = np.concatenate([loose, loose[:4], loose[4:7, ::-1], *poles, rail, tower])
    anywhere = frames.direction(random.uniform(70, 290, 30), random.uniform(8, 75, 30))
    past_the_tower = frames.direction(np.linspace(179.85, 180.15, 10), 20)
    return triangles + MAP_ORIGIN, cells, np.concatenate([anywhere, past_the_tower])


def craft_under_bridge(steps=60):
    """Bodies, cells on body 1, suns and poses of a rolling craft with a mast, under slats."""
    slats = [box([30, 0.3, 0.1], [0, y, 3.5]) for y in np.arange(-3, 3, 0.7)]
    deck = box([1.6, 4, 0.5], [0, 0, 0.25])
    craft = [deck, pole([0, 0, 0.5], [0, 0, 2.6], 0.06), pole([0, 0, 1], [0.4, -1.6, 1], 0.04)]
    spots = np.stack(np.meshgrid([-0.5, -0.2, 0.2, 0.5], np.linspace(-1.5, 1.5, 6), [0.501]), -1)
    t = np.linspace(0, 1, steps)
    position = np.stack([np.sin(5 * t), 14 * t - 5, 0.1 * np.sin(40 * t)], axis=1)
    moving = frames.pose(position, 400 * t, 8 * np.sin(31 * t), 15 * np.sin(47 * t))
    poses = np.stack([np.broadcast_to(np.eye(4), moving.shape), moving], axis=1)
    sun = frames.direction(150 + 20 * t, 50 - 10 * t)
    return [np.concatenate(slats), np.concatenate(craft)], flat_cells(spots), sun, poses


def exact_moving_share(bodies, cells, sun, poses, body):
    """`[step, cell]` for cells on one of several moving bodies."""
    shares = []
    for direction, world_from_body in zip(sun, poses, strict=True):
        own_from_world = frames.inverse(world_from_body[body])
        placed = [
            frames.move(own_from_world @ pose, triangles)
            for pose, triangles in zip(world_from_body, bodies, strict=True)
        ]
        local = frames.turn(own_from_world, direction)
        shares.append(exact_lit_share(np.concatenate(placed), cells, local))
    return np.array(shares)


def errors(found, exact, cos_incidence):
    """The mean error over partly shaded cells and the worst of all, up to 80° incidence."""
    counted = cos_incidence > STEEPEST
    partly = counted & (exact > 1e-6) & (exact < 1 - 1e-6)
    assert partly.sum() > 100
    return np.abs(found - exact)[partly].mean(), np.abs(found - exact)[counted].max()
