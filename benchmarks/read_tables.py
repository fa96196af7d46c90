"""Reading weather: time and memory at the usual size and at ten times that.

python -m benchmarks.read_tables [--quick]
"""

import argparse
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

from vr4pv.readers.tables.zones import parse_zone
from vr4pv.readers.weather.reading import read_weather
from vr4pv.readers.weather.source import Options

OPTIONS = Options(latitude=52.3, longitude=4.8, zone=parse_zone("+01:00"), stamps="end")
MOST_GROWTH = 13.0
"""For ten times the file. The margin is for the processor's caches, which a large file outgrows."""


def weather(rows: int, step: str) -> pd.DataFrame:
    """Days that follow the sun roughly, under random clouds."""
    times = pd.date_range("2001-01-01", periods=rows + 1, freq=step, name="time")[1:]
    daylight = np.maximum(np.cos((times.hour + times.minute / 60 - 13) * np.pi / 12) - 0.5, 0)
    random = np.random.default_rng(0).random((3, rows))
    columns = {"ghi": 500 * daylight * random[0], "temp_air": 20 * random[1], "wind": 9 * random[2]}
    return pd.DataFrame(columns, index=times).round(1)


def write_epw(rows: int, path: Path) -> None:
    header = "LOCATION,A,-,NLD,made,0,52.3,4.8,1,0\n" + "COMMENTS\n" * 6 + "DATA PERIODS,1,1\n"
    lines = (
        f"{r.Index:%Y,%m,%d},{r.Index.hour + 1},60,{'?9' * 22},{r.temp_air},1.8,79,100100,0,1415,"
        f"288,{r.ghi},0,{r.ghi},0,0,0,0,340,{r.wind},6,6,20.0,420,9,999999999,0,0.05,0,88,0,0,0\n"
        for r in weather(rows, "h").shift(-1, freq="h").itertuples()
    )
    path.write_text(header + "".join(lines))


def write_iso(rows: int, path: Path) -> None:
    weather(rows, "min").to_csv(path)


def write_german(rows: int, path: Path) -> None:
    table = weather(rows, "min").iloc[::-1]
    table.to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M", encoding="utf-16")


def write_workbook(rows: int, path: Path) -> None:
    weather(rows, "h").to_excel(path)


# Each form's writer, file name and usual rows: a year by the hour, a month by the minute.
FORMS: dict[str, tuple[Callable[[int, Path], None], str, int]] = {
    "EPW": (write_epw, "a.epw", 8760),
    "CSV, ISO times": (write_iso, "a.csv", 44640),
    "CSV, German, newest first": (write_german, "b.csv", 44640),
    "xlsx": (write_workbook, "a.xlsx", 8760),
}


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least CPU time of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def peak_bytes(work: Callable[[], object]) -> int:
    """The most memory that Python and NumPy hold at once."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a tenth of the size")
    shrink = 10 if parser.parse_args().quick else 1
    worst = 0.0
    print(f"{'':28}{'rows':>8}{'ms':>8}{'MB':>7}   at ten times: time, memory")
    with tempfile.TemporaryDirectory() as folder:
        for form, (write, name, usual) in FORMS.items():
            path, rows, costs = Path(folder) / name, usual // shrink, []
            read = partial(read_weather, path, OPTIONS)
            for size in (rows, 10 * rows):
                write(size, path)
                costs.append((seconds(read), peak_bytes(read)))
            (spent, held), growth = costs[0], np.divide(costs[1], costs[0])
            worst = max(worst, *growth)
            print(
                f"{form:28}{rows:8}{spent * 1e3:8.0f}{held / 1e6:7.1f}"
                f"{growth[0]:21.1f}×{growth[1]:7.1f}×"
            )
        write_epw(8760, path := Path(folder) / "year.epw")
        ours = seconds(partial(read_weather, path))
        theirs = seconds(partial(pvlib.iotools.read_epw, path))
    print(
        f"A year's EPW, read and checked: {ours * 1e3:.0f} ms, {ours / theirs:.2f} of pvlib's time"
    )
    print(f"Worst growth {worst:.1f}×; limit {MOST_GROWTH:g}×")
    return int(worst > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
