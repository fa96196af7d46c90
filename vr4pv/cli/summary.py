"""A run's short summary in the terminal."""

from pathlib import Path
from typing import Any

from vr4pv.cli.terminal import print_rows, print_warnings
from vr4pv.output.quantities import to_the_minute
from vr4pv.output.summary_rows import summary_rows


def print_summary(title: str, summary: dict[str, Any], out: Path) -> None:
    print_warnings(summary["warnings"])
    start, end = to_the_minute(summary["start"]), to_the_minute(summary["end"])
    print(f"{title}: {start} to {end}, {summary['steps']:,} steps, shadows by {summary['shadows']}")
    print_rows(summary_rows(summary))
    print(f"The results are in {out}")
