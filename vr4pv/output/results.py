"""A run's files."""

import os
from pathlib import Path

from vr4pv.output.atomic import replacing_files
from vr4pv.output.report.document import report
from vr4pv.output.report.model import write_model
from vr4pv.output.report.scenery import scenery_of
from vr4pv.output.tables import write_all
from vr4pv.simulation.result import Result

CELL_STEPS = "cell_steps.csv"
_TABLES = ("timeseries.csv", "cells.csv", "modules.csv", CELL_STEPS, "curves.csv")
"""Each is the attribute of `Result` of its name."""
FILES = (*_TABLES, "summary.json", "report.html", "cells.glb")
"""All that a run may write. An earlier run's are removed, so a folder never mixes two."""


def write_results(result: Result, folder: str | os.PathLike[str]) -> None:
    """Write the files of `vr4pv run` into a folder. If that fails, earlier ones stay whole."""
    with replacing_files(Path(folder), FILES, result._inputs.scene) as draft:
        write_files(result, draft)


def write_files(result: Result, folder: Path) -> None:
    """Write a result's files straight into a folder."""
    scenery = scenery_of(result._inputs)
    write_all(folder, {name: getattr(result, Path(name).stem) for name in _TABLES})
    write_all(folder, {"summary.json": result.summary, "report.html": report(result, scenery)})
    write_model(scenery, result.cells, folder / "cells.glb")
