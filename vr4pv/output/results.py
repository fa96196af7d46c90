"""A run's files."""

import json
import os
from pathlib import Path

from vr4pv.output.atomic import replacing_files
from vr4pv.output.report.document import report
from vr4pv.output.report.model import write_model
from vr4pv.output.report.scenery import scenery_of
from vr4pv.output.tables import write_csv
from vr4pv.simulation.result import Result

CELL_STEPS = "cell_steps.csv"
OPTIONAL_FILES = (CELL_STEPS, "curves.csv")
"""Those of an earlier run are removed, so that a folder never mixes two runs."""


def write_results(result: Result, folder: str | os.PathLike[str]) -> None:
    """Write the files of `vr4pv run` into a folder. If that fails, earlier ones stay whole."""
    with replacing_files(Path(folder), OPTIONAL_FILES) as draft:
        write_files(result, draft)


def write_files(result: Result, folder: Path) -> None:
    """Write a result's files straight into a folder."""
    summary = json.dumps(result.summary, indent=2, ensure_ascii=True, allow_nan=False)
    (folder / "summary.json").write_text(summary + "\n", encoding="utf-8")
    for name in ("timeseries", "cells", "cell_steps", "curves"):
        if (table := getattr(result, name)) is not None:
            write_csv(table, folder / f"{name}.csv")
    scenery = scenery_of(result._inputs)
    (folder / "report.html").write_text(report(result, scenery), "utf-8", errors="replace")
    write_model(scenery, result.cells, folder / "cells.glb")
