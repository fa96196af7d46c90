"""`vr4pv run`."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

SceneFile = Annotated[Path, Argument(metavar="SCENE", help="The scene file.")]
Out = Annotated[Path, Option(metavar="DIR", help="The folder for the results.")]
Scheduler = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="Let a Dask cluster do the work, as in tcp://HOST:8786."),
]


def option(metavar: str, help: str) -> Any:
    """One that takes a value. Its help says what the default is."""
    return Option(metavar=metavar, help=help, show_default=False)


@contextmanager
def _importing() -> Iterator[None]:
    """Imports and the schema make lasting objects. Searching those for garbage is slow."""
    if "numba" in sys.modules:
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def run(
    scene: SceneFile,
    out: Out = Path("results"),
    per_cell: Annotated[
        bool, Option("--per-cell", help="Also write every cell at every step: cell_steps.csv.")
    ] = False,
    curve: Annotated[
        list[str] | None,
        Option(metavar="TIME", help="Also write the I-V curves at this time; it can be repeated."),
    ] = None,
    scheduler: Scheduler = None,
) -> None:
    """Simulate a scene: the light and power of each cell, and what the product delivers."""
    with _importing():
        from vr4pv.warmup.processes import compile_on_two_cores

        compile_on_two_cores()
        from vr4pv.cli.summary import print_summary
        from vr4pv.cli.terminal import progress_bar
        from vr4pv.output.atomic import replacing_files
        from vr4pv.output.results import CELL_STEPS, FILES, write_files
        from vr4pv.output.tables import write_csv
        from vr4pv.scene.reading import load_scene
        from vr4pv.simulation import run as running
        from vr4pv.simulation.pipeline import Simulation
        from vr4pv.simulation.stage_cache import StageCache
        from vr4pv.studies.cluster.client import connect
        from vr4pv.studies.cluster.run import run_in_pieces

        loaded = load_scene(scene)
    with (
        replacing_files(out, FILES, loaded) as draft,
        connect(scheduler) as workers,
        progress_bar("Simulating") as progress,
        StageCache() as stage_cache,
    ):
        simulation = Simulation(loaded, stage_cache)
        running.check_runnable(simulation)
        rows = partial(write_csv, path=draft / CELL_STEPS, append=True) if per_cell else None
        simulate = partial(run_in_pieces, workers) if workers else running.run
        result = simulate(simulation, progress, rows, curve or ())
        write_files(result, draft)
    print_summary(loaded.title, result.summary, out)
