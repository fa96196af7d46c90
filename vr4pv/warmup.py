"""Compiling every kernel on a first run, so that no later run stops for it.

Numba compiles one function at a time, so a second process takes the other core. It starts with
what a run needs last. The two share nothing but the kernel cache, and neither waits on a kernel.
"""

import atexit
import logging
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, partial
from pathlib import Path

from vr4pv.geometry.mesh import Mesh
from vr4pv.geometry.normals import corner_normals
from vr4pv.kernels import watch
from vr4pv.scene.writing import Document
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.run import run
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.threads import cores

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
_SECOND = "import vr4pv.warmup as w; w._work_for_parent()"
_FOR_LATER = "VR4PV is compiling what its other commands need."
_second_process = ExitStack()


def compile_on_two_cores() -> None:
    """From now on, the first kernel that has to be compiled starts the second process."""
    if cores() > 1:
        watch.on_first = _start_second


def finish_compiling() -> None:
    """If this process had to compile any kernel, compile all the others too."""
    if watch.compiled:
        _compile_the_rest()


def finish_compiling_at_exit() -> None:
    """The same for a caller that is still to get its answer: the second process does it."""
    if watch.compiled:
        atexit.unregister(_wait_for_second)
        atexit.register(_wait_for_second)


@cache
def _compile_the_rest() -> None:
    logging.getLogger("vr4pv").warning(_FOR_LATER)
    with _second_process:
        use_every_kernel(backwards=True)


def _wait_for_second() -> None:
    with _second_process, suppress(KeyboardInterrupt):
        failed = hasattr(sys, "last_value")
        if not failed and (process := _start_second()) and process.poll() is None:
            logging.getLogger("vr4pv").warning(_FOR_LATER)
            process.wait()


@cache
def _start_second() -> "subprocess.Popen[bytes] | None":
    """It ends with this process. None in a pool's worker, and in a program that embeds Python."""
    from multiprocessing import parent_process

    with suppress(OSError):
        if Path(sys.executable or "").name.lower().startswith("python") and not parent_process():
            atexit.register(_second_process.close)
            scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
            paths = {"TMPDIR": _second_process.enter_context(scratch)}
            paths["PYTHONPATH"] = os.pathsep.join(map(str, sys.path))
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _SECOND],
                env=os.environ | paths,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            _second_process.enter_context(process)
            _second_process.callback(process.kill)
            return process
    return None


def _work_for_parent() -> None:
    def end_with_parent() -> None:
        os.read(0, 1)  # returns when the pipe closes, however the parent ended
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    use_every_kernel()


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
