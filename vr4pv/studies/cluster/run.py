"""A long run, cut into pieces of time for a cluster's workers."""

import math
from collections.abc import Callable, Iterable
from datetime import datetime
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from vr4pv.simulation.accumulator import Accumulator
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.power.curves import curve_steps
from vr4pv.simulation.result import Result
from vr4pv.simulation.run import Progress, check_runnable, lead_in, run_steps
from vr4pv.simulation.summary import summarize
from vr4pv.studies.workers import Job, Workers, work_through

_LEAST_STEPS = 500
_MOST_PIECES = 128
_MOST_ROWS = 1 << 21
"""Of `cell_steps.csv` in a piece."""

Piece = tuple[Accumulator, list[pd.DataFrame], str]
"""Its sums and series, its rows of `cell_steps.csv`, and its shadow engine."""


def run_in_pieces(
    workers: Workers,
    simulation: Simulation,
    progress: Progress | None = None,
    cell_steps: Callable[[pd.DataFrame], object] | None = None,
    curves_at: Iterable[str | datetime] = (),
) -> Result:
    """As `run`. The pieces do not depend on the workers, so neither does the result."""
    check_runnable(simulation)
    work = partial(_run_piece, curve_steps(simulation, curves_at), cell_steps is not None)
    pieces = _pieces(simulation, cell_steps is not None)
    jobs = [Job(simulation.scene, partial(work, steps)) for steps in pieces]
    whole = Accumulator(pieces[-1].stop, simulation.assembly.cells.area)
    early: dict[int, Piece] = {}
    engines: list[str] = []
    for number, piece in work_through(jobs, workers, simulation.stage_cache, progress):
        early[number] = piece
        while len(engines) in early:
            accumulator, tables, engine = early.pop(len(engines))
            whole.merge(accumulator)
            engines.append(engine)
            if cell_steps:
                cell_steps(pd.concat(tables, ignore_index=True))
    result = summarize(simulation, whole)
    result.summary["shadows"] = ", ".join(sorted(set(engines)))
    return result


def _pieces(simulation: Simulation, per_cell: bool) -> list[slice]:
    steps = len(simulation.weather_steps.seconds)
    warm_up = lead_in(simulation.scene) / float(np.median(simulation.weather_steps.duration))
    size = max(_LEAST_STEPS, steps / _MOST_PIECES)
    if per_cell:
        size = min(size, _MOST_ROWS / len(simulation.assembly.cells))
    count = math.ceil(steps / max(size, 3.0 * warm_up, 1.0))
    return [slice(a, b) for a, b in pairwise(steps * piece // count for piece in range(count + 1))]


def _run_piece(
    curves_at: list[int], per_cell: bool, steps: slice, simulation: Simulation, progress: Progress
) -> Piece:
    tables: list[pd.DataFrame] = []
    accumulator = run_steps(
        simulation, steps, progress, tables.append if per_cell else None, curves_at
    )
    month = simulation.weather_steps.time[steps.start].month
    return accumulator, tables, simulation.illumination.engine_name(month)
