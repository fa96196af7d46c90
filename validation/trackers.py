"""The page's part on measured shade: pyranometers on the ground under trackers."""

from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

import vr4pv
from validation.checks import Check, Section
from validation.matrices import rms
from vr4pv.output import page

_GOLDEN = {"latitude": 39.73996, "longitude": -105.17397, "elevation": 1829}
_ZONE = "Etc/GMT+7"
_EAST_OF_AXIS = 0.4254 + 1.2 * np.arange(5)
_PITCH, _WIDTH, _HUB, _MOST_TURN = 5.7, 2.0, 1.5, 52.0


def _read(data: Path, name: str) -> pd.DataFrame:
    return pd.read_csv(data / "measured" / name, index_col=0, parse_dates=True).tz_localize(_ZONE)


def ground_under_trackers(data: Path) -> pd.DataFrame:
    """`measured`, `VR4PV` and `pvlib` [W/m²], by quarter hour's end and sensor, in daylight."""
    weather = _read(data, "barn_weather_15min.csv")
    names = {"GHI": "ghi", "DNI": "dni", "DHI": "dhi", "Tdry": "temp_air", "Wspd": "wind_speed"}
    weather, albedo = weather[list(names)].rename(columns=names), weather.Albedo[weather.GHI > 50]
    tracker = {"max_angle": _MOST_TURN, "gcr": _WIDTH / _PITCH}
    rows = [
        {"name": f"row{row}", "box": (_WIDTH, 20, 0.01)}
        | {"position": ((row - 7) * _PITCH, 0, _HUB), "motion": {"tracker": tracker}}
        for row in range(1, 11)
    ]
    sensor = {"size": (0.02, 0.02), "isc": 0.16, "voc": 0.68, "imp": 0.15, "vmp": 0.57}
    poses = [{"position": (east, 3.5, 0.05)} for east in _EAST_OF_AXIS]
    scene = vr4pv.Scene(
        site=_GOLDEN | {"albedo": float(albedo.median()), "ground": 0},
        weather={"frame": weather, "stamps": "end"},
        period={"step": "3min"},
        objects=rows,
        cell_types={"sensor": sensor},
        cells=[{"name": "s", "type": "sensor", "poses": poses}],
    )
    steps = vr4pv.simulate(scene, per_cell=True).cell_steps
    minutes = _read(data, "barn_ground_1min.csv")
    found = {
        "measured": minutes,
        "VR4PV": steps.pivot(index="time", columns="cell", values="poa_global"),
        "pvlib": _two_dimensional(weather.reindex(minutes.index, method="bfill")),
    }
    for name, table in found.items():
        quarter = pd.DatetimeIndex(table.index).tz_convert(_ZONE).ceil("15min")
        means = table.set_axis(range(1, 6), axis=1).groupby(quarter).mean()
        found[name] = means.reindex(weather.index[weather.ghi > 50]).stack()
    return pd.DataFrame(found).dropna()


def _two_dimensional(weather: pd.DataFrame) -> pd.DataFrame:
    """Endless rows: pvlib's tracker, its shadows on the ground, and its view of an even sky."""
    sun = pvlib.solarposition.get_solarposition(weather.index, *_GOLDEN.values())
    angles = sun.apparent_zenith, sun.azimuth
    turn = pvlib.tracking.singleaxis(*angles, 0, 180, _MOST_TURN, True, _WIDTH / _PITCH)
    turn = turn.tracker_theta.fillna(0).to_numpy()
    west = np.radians(pvlib.shading.projected_solar_zenith_angle(*angles, 0, 180).to_numpy())
    height = _HUB - 0.05
    off = (_EAST_OF_AXIS - height * np.tan(west[:, None]) + _PITCH / 2) % _PITCH - _PITCH / 2
    lit = np.abs(off) > np.abs(_WIDTH / 2 * np.cos(np.radians(turn) - west) / np.cos(west))[:, None]
    places = _EAST_OF_AXIS / _PITCH
    sky = pvlib.bifacial.utils.vf_ground_sky_2d(turn, _WIDTH / _PITCH, places, _PITCH, height).T
    beam, diffuse = (weather.ghi - weather.dhi).to_numpy(), weather.dhi.to_numpy()
    return pd.DataFrame(beam[:, None] * lit + diffuse[:, None] * sky, weather.index)


def under_trackers(data: Path) -> Section:
    table = ground_under_trackers(data)
    scores = {name: table[name] - table.measured for name in ("VR4PV", "pvlib")}
    rows = [
        [name, f"{rms(error):.0f} W/m²", f"{error.mean() / table.measured.mean():+.1%}"]
        for name, error in scores.items()
    ]
    day = table.xs(3, level=1).loc["2023-08-29"]
    colors = {"measured": "#555", "VR4PV": page.SUN, "pvlib": page.SKY}
    hours = day.index.hour + day.index.minute / 60
    traces = [{"name": n, "x": hours, "y": day[n], "line": {"color": c}} for n, c in colors.items()]
    layout = {"xaxis": {"title": {"text": "Hour"}}, "yaxis": {"title": {"text": "W/m²"}}}
    note = (
        "Five horizontal pyranometers at NREL's BEST field, 29 to 31 August 2023, by the quarter "
        "hour. pvlib has endless rows in two dimensions. The trackers' angles were not logged, "
        "and the rows are taken as having no gaps. Nothing is fitted."
    )
    ours, theirs = map(rms, scores.values())
    what = "The ground under trackers: RMSE"
    check = Check(what, "Five pyranometers; pvlib and a tenth", ours, 1.1 * theirs, "{:.0f} W/m²")
    cards = [
        page.card("Under trackers", page.table(["", "RMSE", "Bias"], rows), note),
        page.card("The middle pyranometer, 29 August", page.chart(traces, layout)),
    ]
    return Section([check], cards)
