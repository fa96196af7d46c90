"""The four experiments of Veldhuis and Reinders (2012), through `vr4pv.simulate`.

Their own data is not to be had, so their protocol is run on that of `tests.sky.srrl`.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import vr4pv
from tests.sky import srrl
from vr4pv.resources import shipped

BAND = 50.0
"""The width of a band of measured irradiance, and the least that counts [W/m²]."""
EXPERIMENTS = {
    1: "Hourly GHI to the horizontal plane by the minute",
    2: "Hourly GHI to the tilted plane by the minute",
    3: "GHI by the minute to the tilted plane",
    4: "Hourly GHI to the tilted plane by the hour, then interpolated",
}

Physics = dict[str, Any]

_SENSORS = [
    {"name": name, "type": "perc", "poses": [{"position": [0, 0, 1], "tilt": t, "azimuth": a}]}
    for name, (t, a) in {"horizontal": (0.0, 180.0), "tilted": srrl.PLANE}.items()
]


def papers_method() -> Physics:
    return vr4pv.load_scene(shipped("scenes") / "boat-2012.toml").physics.model_dump()


def experiment(data: Path, number: int, physics: Physics) -> pd.DataFrame:
    """The `measured` and the `modelled` irradiance [W/m²] of each minute."""
    table = srrl.measurements(data)
    weather = {"frame": table.drop(columns="poa_global"), "stamps": "instant"}
    if number != 3:
        weather = {"frame": weather["frame"].resample("h").mean(), "stamps": "start"}
    period = {"step": "1min"} if number in (1, 2) else {}
    scene = vr4pv.Scene(
        site=srrl.SITE, weather=weather, period=period, physics=physics, cells=_SENSORS
    )
    rows = vr4pv.simulate(scene, per_cell=True).cell_steps
    sensor, measured = (
        ("horizontal.0", table.ghi) if number == 1 else ("tilted.0", table.poa_global)
    )
    light = rows["poa_global"][rows["cell"] == sensor].to_numpy(dtype=float)
    if number == 4:
        light = np.interp(np.arange(len(table)) + 0.5, 60 * (np.arange(len(light)) + 0.5), light)
    return pd.DataFrame({"measured": measured, "modelled": light[: len(table)]})


def baseline(data: Path, rows: str, physics: Physics) -> pd.DataFrame:
    """One of `srrl.BASELINES`."""
    return experiment(data, 3 if rows == "minute" else 2, physics)


def by_band(pairs: pd.DataFrame) -> pd.DataFrame:
    """By each band's middle: its `minutes`, and its mean relative `error` and `rmse` in percent.

    As in the paper's Figs. 8 and 9, the RMSE is over the band's mean measurement.
    """
    pairs = pairs[pairs.measured > BAND]
    error = pairs.modelled - pairs.measured
    parts = {"relative": error / pairs.measured, "square": error**2, "measured": pairs.measured}
    bands = pd.DataFrame(parts).groupby((pairs.measured // BAND + 0.5) * BAND)
    means = bands.mean()
    rmse = 100.0 * np.sqrt(means.square) / means.measured
    return pd.DataFrame({"minutes": bands.size(), "error": 100.0 * means.relative, "rmse": rmse})
