"""A solar racing car, 4.5 m by 1.7 m, with its wheels on z = 0."""

import numpy as np
from trimesh import Trimesh

from models.shapes import Model, pebble, power, rod, sheet, teardrop


def car() -> Model:
    """Parts: top, body, canopy, fairings, wheels, lights."""
    model = Model()
    # A wing's section along the car, from the nose, 0, to the tail, 1.
    chord = (1 - np.cos(np.linspace(0, np.pi, 53)))[:, None] / 2
    thickness = 2.6 * np.sqrt(chord) * (1 - chord) + 0.05 * np.sqrt(1 - (2 * chord - 1) ** 8)
    middle = 0.5 + 0.2 * chord * (1.35 - chord)
    half_width = 0.85 * (1 - 0.14 * chord**2) * (1 - 0.1 * (1 - chord) ** 6)

    def band(start: float, end: float, count: int, depth: float) -> Trimesh:
        around = np.radians(np.linspace(start, end, count))
        across = power(np.cos(around), 0.5)
        x = half_width * across
        y = 2.25 - 4.5 * chord - across**4 * (0.42 * (1 - chord) ** 4 - 0.12 * chord**4)
        z = middle + thickness * depth * power(np.sin(around), 0.75) * (1 - 0.18 * across**2)
        return sheet(x, y, z)

    model.add("top", "white", band(24, 156, 35, 0.19))
    model.add("body", "orange", band(0, 24, 6, 0.19), band(156, 180, 6, 0.19))
    model.add("body", "white", band(180, 360, 19, 0.16))

    model.add("canopy", "tint", teardrop((0, 0.12, 0.74), (0.29, 0.8, 0.31), rings=28))
    model.add("canopy", "orange", teardrop((0, 0.06, 0.7), (0.32, 0.92, 0.12), side=0.7))
    for side in (-1, 1):
        for y, x in ((1.0, 0.64), (-1.15, 0.58)):
            fairing = pebble((0, 0, 0), (0.11, 0.62, 0.26), side=0.45, rings=12)
            fairing.vertices[:, 0] *= 1 + 0.6 * fairing.vertices[:, 1]
            fairing.vertices[:, 1] *= 1 + 0.7 * fairing.vertices[:, 2]
            model.add("fairings", "white", fairing.apply_translation((side * x, y - 0.08, 0.36)))
            hub, axle = np.array([[side * x, y, 0.26], [0.04, 0.0, 0.0]])
            model.add("wheels", "rubber", rod(hub - axle, hub + axle, 0.26, sides=32))
        model.add(
            "lights", "sky-blue", pebble((side * 0.4, 2.165, 0.505), (0.14, 0.05, 0.03), rings=6)
        )
        model.add("lights", "red", pebble((side * 0.4, -2.22, 0.571), (0.16, 0.02, 0.012), rings=6))
    return model
