"""A solar launch, 4.4 m by 1.3 m, with its waterline at z = 0."""

import numpy as np

from models.shapes import Model, box, pebble, rod, sheet, solid, teardrop
from vr4pv.arrays import Array

_HALF_LENGTH = 2.2


def _half_beam(y: Array) -> Array:
    along = y / _HALF_LENGTH
    ahead, astern = np.maximum(along + 0.1, 0.0) / 1.1, np.minimum(along + 0.1, 0.0) / 0.9
    return 0.65 * (1.0 - ahead**2.7) ** 0.85 * (1.0 - 0.17 * astern**2)


def _sheer(y: Array) -> Array:
    return 0.33 + 0.018 * (y + 1.0) ** 2


def boat() -> Model:
    """Parts: hull, deck, rail, cabin, canopy, mast, flag, motor, cleats."""
    model = Model()
    y = _HALF_LENGTH * (2 * np.sin(np.linspace(0, np.pi / 2, 57))[:, None] - 1).round(9)
    beam, sheer = _half_beam(y), _sheer(y)
    across = np.linspace(-1, 1, 25)
    deck = sheer + 0.32 * beam**2 * (1 - across**2)
    model.add("deck", "white", sheet(beam * across, y, deck))

    keel = -0.17 * (1 - np.maximum(y / _HALF_LENGTH, 0.0) ** 5)
    rake = 0.32 * np.maximum(y / _HALF_LENGTH, 0.0) ** 4
    # Depths run from the sheer, 0, to the keel, 1.
    for paint, depth in (
        ("navy", np.linspace(0.0, 0.5, 5)),
        ("white", np.linspace(0.5, 0.57, 2)),
        ("red", 1 - 0.43 * np.linspace(1, 0, 8) ** 2),
    ):
        x, z = beam * (1 - depth**3.2) ** 0.6, sheer + (keel - sheer) * depth
        for side in (-1, 1):
            model.add("hull", paint, sheet(side * x, y - rake * depth, z))
        model.add("hull", paint, sheet(x[0] * [[-1], [1]], y[0], z[0]))
    model.add(
        "hull", "navy", sheet(beam[0] * across, y[0], np.stack([deck[0], np.full(25, sheer[0])]))
    )
    around = np.linspace(0, 2 * np.pi, 9)
    for side in (-1, 1):
        rail = (
            side * (beam + 0.006 + 0.018 * np.cos(around)),
            y,
            sheer + 0.018 * np.sin(around) - 0.01,
        )
        model.add("rail", "teak", sheet(*rail))

    model.add("cabin", "orange", teardrop((0, -0.42, 0.44), (0.37, 0.68, 0.17), side=0.6))
    model.add("canopy", "tint", teardrop((0, -0.4, 0.54), (0.29, 0.54, 0.29)))
    model.add(
        "mast",
        "steel",
        rod((0, 0.42, 0.42), (0, 0.36, 2.3), 0.034, 0.6, 16),
        rod((0, 0.42, 0.42), (0, 0.418, 0.55), 0.055, 0.8, 16),
        rod((-0.3, 0.376, 1.8), (0.3, 0.376, 1.8), 0.012),
    )
    model.add("mast", "white", pebble((0, 0.36, 2.32), (0.035, 0.035, 0.045), rings=8))
    model.add("mast", "white", pebble((0, 0.49, 1.36), (0.11, 0.11, 0.045), side=0.6, rings=10))
    fly = np.linspace(0, 1, 13)[:, None]
    pennant = 0.035 * fly * np.sin(8 * fly), 0.345 - 0.45 * fly, 2.14 + 0.1 * (1 - fly) * [-1, 1]
    model.add("flag", "orange", sheet(*pennant))

    model.add(
        "motor",
        "graphite",
        pebble((0, -2.33, 0.4), (0.09, 0.14, 0.09), 0.6, 0.6),
        teardrop((0, -2.34, -0.25), (0.055, 0.17, 0.055), rings=10),
        solid(
            [
                (x, y, z)
                for x, y in ((0, -2.25), (0.02, -2.3), (-0.02, -2.3), (0, -2.41))
                for z in (-0.25, 0.35)
            ]
        ),
        box((-0.05, 0.05), (-2.28, -2.19), (0.2, 0.34)),
    )
    bow = float(_sheer(np.array(1.98))) + 0.008
    model.add("cleats", "steel", rod((0, 1.98, bow - 0.01), (0, 1.98, bow + 0.03), 0.012))
    model.add("cleats", "steel", rod((0, 1.92, bow + 0.03), (0, 2.04, bow + 0.036), 0.009))
    return model
