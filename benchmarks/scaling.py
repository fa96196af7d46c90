"""How time and memory grow with the cells, the triangles and the steps; and how fast it starts."""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.jobs import DATA, car_scene, timed_run, write_scene


def start_up(*arguments: str) -> float:
    """The median seconds of a Python process."""
    seconds = []
    for _ in range(15):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], capture_output=True, check=True)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def delft(folder: Path) -> dict[str, Any]:
    """Over 20,000 cells, in modules on the roofs of the old town."""
    return {
        "weather": {"file": str(DATA / "weather" / "NLD_Amsterdam062400_IWEC.epw")},
        "objects": [{"name": "delft", "model": str(DATA / "cad" / "delft.city.json")}],
        "cell_types": {
            "tile": {"size": [0.5, 0.5], "isc": 6.0, "voc": 11.0, "imp": 5.6, "vmp": 9.0}
            | {"cells_in_series": 16}
        },
        "cells": [{"name": "roofs", "on": "delft", "type": "tile", "fill": {"part": "Building"}}],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="without the minutes and the city")
    quick = parser.parse_args().quick
    ratio = start_up("-m", "vr4pv", "--help") / start_up("-c", "import numpy")
    print(f"`vr4pv --help` takes {ratio:.2f} times as long as importing NumPy")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        jobs = {
            "The headline job": car_scene(folder),
            "Ten times the cells": car_scene(folder, scale=10),
            "Ten times the triangles": car_scene(folder, triangles=400_000),
            "Ten times the steps": car_scene(folder) | {"period": {"step": "6min"}},
        }
        if not quick:
            jobs["A year by the minute"] = car_scene(folder) | {"period": {"step": "1min"}}
        if not quick and DATA.is_dir():
            jobs["Delft"] = delft(folder)
        base = None
        for label, tables in jobs.items():
            run = timed_run(write_scene(folder, tables))
            base = base or run["seconds"]
            print(
                f"{label:24} {run['cells']:6,} cells {run['steps']:7,} steps"
                f" {run['seconds']:7.2f} s"
                f" ({run['seconds'] / base:5.1f} times) {run['peak_gb']:5.2f} GB"
            )


if __name__ == "__main__":
    main()
