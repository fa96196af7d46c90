"""Public functions that offer less than what they call, such as no cluster and no journal."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from vr4pv.output.atomic import replace_text
from vr4pv.scene.schema import Scene
from vr4pv.scene.writing import Document
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.result import Result
from vr4pv.simulation.run import Progress, run
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studies.arguments import require_scene
from vr4pv.studies.map.study import MapOptions, SurfaceMap, map_irradiation
from vr4pv.studies.sweep.study import run_cases
from vr4pv.warmup.processes import compile_on_two_cores, finish_compiling_at_exit


def simulate(
    scene: Scene,
    *,
    per_cell: bool = False,
    curves_at: Iterable[str | datetime] = (),
    progress: Progress | None = None,
) -> Result:
    """What each cell receives and what the product delivers, over the scene's period.

    `per_cell` keeps every cell's values at every step, in `Result.cell_steps`. `curves_at` are
    times at which the strings' I–V curves are wanted. `progress` is called with the fraction done.
    Raises `InputError` for a mistake in the scene or its files. Assumptions and doubts are in
    `summary["warnings"]`.
    """
    require_scene(scene, "simulate")
    compile_on_two_cores()
    pieces: list[pd.DataFrame] = []
    with StageCache() as stage_cache:
        sink = pieces.append if per_cell else None
        result = run(Simulation(scene, stage_cache), progress, sink, curves_at)
    finish_compiling_at_exit()
    return replace(result, cell_steps=pd.concat(pieces, ignore_index=True)) if pieces else result


def sweep(
    scene: Scene,
    vary: Mapping[str, Iterable[Any]],
    *,
    progress: Progress | None = None,
    variants: Mapping[str, Scene] | None = None,
) -> pd.DataFrame:
    """A run for each combination of values, as in `{"objects.boat.heading": [0, 90]}`.

    The table is that of `sweep.csv`. A case that fails has its message in the column `error`.
    `variants` are more scenes, by name, to compare it with; `vary` may then be empty.
    """
    require_scene(scene, "sweep")
    return run_cases(scene, vary.items(), progress, variants=variants).table


def map_surfaces(scene: Scene, *, progress: Progress | None = None, **options: Any) -> SurfaceMap:
    """Irradiation and shading loss over the scene's surfaces. Its cells are left out.

    The options are the flags of `vr4pv map`: `on`, `part`, `resolution`, `threshold`, `inside`.
    """
    require_scene(scene, "map_surfaces")
    return map_irradiation(scene, MapOptions(**options), progress)


def save_scene(scene: Scene, path: str | os.PathLike[str]) -> None:
    """Write a scene file whose paths work from its folder. A loaded file keeps its comments."""
    require_scene(scene, "save_scene")
    replace_text(Path(path), Document.of(scene).text(Path(path)))
