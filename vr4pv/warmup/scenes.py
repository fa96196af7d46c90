"""Small scenes that between them call every kernel."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from vr4pv.geometry.mesh import Mesh
from vr4pv.geometry.normals import corner_normals
from vr4pv.scene.writing import Document
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.run import run
from vr4pv.simulation.stage_cache import StageCache

_SCENE = """
site = { latitude = 50, longitude = 0, timezone = "+00:00" }
weather = { clear_sky = true }
period = { start = 2021-07-01T10:00:00, end = 2021-07-01T12:00:00, step = "3min" }
physics = { shadows = "rays" }
battery = { capacity = 1 }
load = { power = 1 }
objects = [
    { name = "cart", box = [0.7, 0.7, 0.5] },
    { name = "wall", box = [6, 0.2, 3], position = [0, -1, 0] },
    { name = "pane", box = [6, 0.5, 0.01], position = [0, 1, 3], transmittance = 0.7 },
]
cells = [
    { name = "a", on = "cart", grid = { center = [0, 0, 1], rows = 2, columns = 2 } },
    { name = "b", on = "cart", points = [[0.35, 0, 0.25]], thermal_lag = 60 },
    { name = "c", on = "cart", fill = {} },
    { name = "d", type = "both", poses = [{ position = [0, -0.3, 2] }] },
]
cell_types.both = { size = [0.1, 0.1], isc = 3, voc = 0.7, imp = 2.8, vmp = 0.6, bifaciality = 1 }
strings = [{ name = "a", cells = ["a"], bypass_every = 2 }]
"""
_LEAF = {"box": [2, 2, 0.01], "transmittance": 0.8}
_TURN = "time,x,heading\n2021-07-01 10:00,0,0\n2021-07-01 12:00,3,90\n"


def use_every_kernel(backwards: bool = False) -> None:
    """Run a small scene in every way that has kernels of its own."""
    with tempfile.TemporaryDirectory() as folder, StageCache() as stage_cache:
        Path(folder, "turn.csv").write_text(_TURN)
        Path(folder, "scene.toml").write_text(_SCENE)
        uses = _uses(Document.read(Path(folder, "scene.toml")), stage_cache)
        for use in reversed(uses) if backwards else uses:
            use()


def _uses(still: Document, stage_cache: StageCache) -> list[Callable[[], object]]:
    """First come the circuit, ray packets and radiosity, as a run gets to them last."""
    from vr4pv.studies.layout.study import optimize_layout
    from vr4pv.studies.map.study import MapOptions, map_irradiation

    def simulate(document: Document, *curves_at: str) -> None:
        run(Simulation(document.scene, stage_cache), curves_at=curves_at)

    posed = still.set(("cells",), still.get(("cells",))[-1:]).set(("strings", 0, "cells"), ["d"])
    posed = posed.delete(("battery",)).delete(("load",)).set(("period", "step"), "15min")
    moving = still.set(("objects", 0, "motion"), {"keyframes": "turn.csv"})
    leaves = [{"name": f"leaf{n}", "position": [0, 0, 1 + n / 9]} | _LEAF for n in range(6)]
    leafy = still.set(("objects",), [{"name": "cart", "box": [0.7, 0.7, 0.5]}, *leaves])
    box = Mesh.box((1.0, 1.0, 1.0))
    return [
        partial(simulate, posed.delete(("objects",))),
        partial(simulate, posed.set(("objects",), still.get(("objects",))[:2])),
        partial(simulate, moving),
        partial(simulate, still, "2021-07-01T11:00"),
        partial(simulate, still.set(("physics", "shadows"), "shadow-map")),
        partial(simulate, leafy),
        partial(map_irradiation, still.scene, MapOptions(on="cart", resolution=0.3)),
        partial(optimize_layout, still.scene, on="cart", type="back-contact", count=4),
        partial(corner_normals, box, box.triangles),
    ]
