"""Faces that lie in one place and differ in their optics, so that a ray may meet either."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from vr4pv.arrays import Array
from vr4pv.errors import Notice
from vr4pv.geometry.frames import inverse, move, turn
from vr4pv.simulation.checks.obstacles import COINCIDENT, Obstacle, fibonacci_sphere

VIEWPOINTS = 24
"""How many cells look around for them."""

_RAYS = 256
_LEAST_VIEW = 0.002
"""Below this fraction of what the cells see, such faces do not move the result."""
_MOST_NAMED = 3


def coincident_faces(
    names: Sequence[str],
    obstacles: Sequence[Obstacle],
    world_from_object: Array,
    viewpoints: Array,
    ground: float,
) -> list[Notice]:
    """Those in sight of `viewpoints` `[point, 3]`. Where solids merely touch, none is."""
    layers = [(k, layer) for k, each in enumerate(obstacles) for layer in range(len(each.kinds))]
    kind = np.array([obstacles[k].kinds[layer] for k, layer in layers])
    if len(set(kind)) < 2 or not len(viewpoints):
        return []
    origins = np.repeat(viewpoints, _RAYS, axis=0)
    # Each viewpoint takes other directions, so that a row of cells leaves no gaps in common.
    rays = fibonacci_sphere(len(origins)).reshape(_RAYS, -1, 3).swapaxes(0, 1).reshape(-1, 3)
    layer, ray, distance, normal = _hits(obstacles, world_from_object, origins, rays)
    order = np.lexsort((distance, ray))
    layer, ray, distance, normal = layer[order], ray[order], distance[order], normal[order]
    first = np.searchsorted(ray, ray)
    apart = (distance - distance[first]) * np.abs(np.sum(normal * rays[ray], axis=1))
    points = origins[ray] + distance[:, None] * rays[ray]
    twins = np.flatnonzero(
        (apart < COINCIDENT)
        & (np.abs(np.sum(normal * normal[first], axis=1)) > 1.0 - 1e-6)
        & (kind[layer] != kind[layer[first]])
        & (points[:, 2] > ground - COINCIDENT)
        # What a cell lies on, it covers.
        & (distance > 30 * COINCIDENT)
    )
    pairs = [tuple(sorted((layer[first[hit]], layer[hit]))) for hit in twins]

    def described(number: int) -> str:
        k, own = layers[number]
        passing = obstacles[k].transmittance[own]
        optics = f"reflectance {obstacles[k].reflectance[own]:.2g}"
        return f"'{names[k]}' ({optics}{f', transmittance {passing:.2g}' if passing else ''})"

    notes = []
    for pair, count in Counter(pairs).most_common(_MOST_NAMED):
        if count > max(1.0, _LEAST_VIEW * len(rays)):
            place = ", ".join(f"{x:.2f}" for x in points[twins[pairs.index(pair)]].round(2) + 0.0)
            text = (
                f"Faces of {described(pair[0])} and of {described(pair[1])} are coincident, as at "
                f"[{place}], so chance or their order decides which one light meets. Move one of "
                "them out by a millimetre, or omit one."
            )
            notes.append(Notice("coincident-faces", text))
    return notes


def _hits(
    obstacles: Sequence[Obstacle], world_from_object: Array, origins: Array, rays: Array
) -> list[np.ndarray]:
    """The layer, ray, distance and normal of each layer's first hits."""
    found, layers = [], 0
    for obstacle, frame in zip(obstacles, world_from_object, strict=True):
        distance, normal = obstacle.hits(move(inverse(frame), origins), turn(inverse(frame), rays))
        layer, ray = np.nonzero(np.isfinite(distance))
        found.append((layers + layer, ray, distance[layer, ray], turn(frame, normal[layer, ray])))
        layers += len(distance)
    return [np.concatenate(column) for column in zip(*found, strict=True)]
