"""Weather along a track: what a logger on board would have written, from the stations around."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo

import numpy as np
import pandas as pd
import pvlib
from scipy.ndimage import maximum_filter1d
from scipy.spatial import KDTree

from vr4pv.arrays import Array, Indices
from vr4pv.errors import Notice, at
from vr4pv.geometry.mesh import listed
from vr4pv.geometry.motion.earth import distance, on_earth
from vr4pv.geometry.motion.locator import Locator
from vr4pv.geometry.motion.timeline import DAY, wall_clock
from vr4pv.readers.notices import NoticeLog
from vr4pv.readers.tables.times import to_index
from vr4pv.readers.weather.data import WeatherData
from vr4pv.scene.schema import Scene
from vr4pv.simulation.site.steps import HOUR, plan_steps, row_seconds
from vr4pv.simulation.site.weather_steps import WeatherSteps, build_weather_steps
from vr4pv.sky.sun import Observer

FAR = 200_000.0
"""A route farther than this [m] from every station earns a warning."""
LOW_SUN = 100.0
"""Under a clear sky dimmer than this [W/m²], and than half its noon, clearness says little."""
SAME_SUN = 50_000.0
"""Within about this distance [m] a place shares a station's twilight."""
_SLICE = 600.0
"""The clear sky is averaged over slices of a step no longer than this [s]."""


@dataclass(frozen=True)
class Station:
    """A place that has weather, which is read only if the route comes by."""

    name: str
    latitude: float
    longitude: float
    read: Callable[[tzinfo | None], WeatherData]
    """Its weather, in this zone or its own."""


def weather_along(
    scene: Scene,
    stations: Sequence[Station],
    neighbours: int,
    locate: Locator,
    first: WeatherData,
) -> WeatherData:
    """The weather at the product, between so many stations. `first` gives the zone and the rows."""
    zone, steps = first.zone, plan_steps(scene, first, first.zone)
    step = scene.period.seconds or first.step.total_seconds()
    start = steps.seconds[0] - steps.duration[0] / 2.0
    end = steps.seconds[-1] + steps.duration[-1] / 2.0
    seconds = start + step * (np.arange(np.ceil((end - start) / step - 1e-6)) + 0.5)
    places = on_earth([s.latitude for s in stations], [s.longitude for s in stations])
    near, away, weights = nearest(places, on_earth(*locate(seconds)), neighbours)
    here = Observer(0.0, 0.0, first.elevation or 0.0, scene.physics.sun, locate)
    clear, cos_zenith = _reference(here, seconds, step)

    sums: dict[str, Array] = {}
    said: dict[Notice, list[str]] = {}
    notes, used = NoticeLog(steps.warnings), []
    for index in np.unique(near[weights > 0.0]):
        rows, rank = np.nonzero((near == index) & (weights > 0.0))
        used.append(station := stations[index])
        with at(station.name):
            weather = station.read(zone)
            span = seconds[rows[0]] - step / 2.0, min(seconds[rows[-1]] + step / 2.0, end)
            there = _steps_at(scene, weather, span, step)
        for note in weather.warnings:
            said.setdefault(note, []).append(station.name)
        columns = _air(there, weather, seconds[rows])
        closeness = np.exp(-((away[rows, rank] / SAME_SUN) ** 2))
        columns |= _light(there, seconds[rows], clear[:, rows], cos_zenith[rows], closeness)
        for name, values in columns.items():
            total = sums.setdefault(name, np.zeros((2, len(seconds))))
            total[:, rows] += weights[rows, rank] * [values, np.ones(len(rows))]
        if missing := [n for n in there.warnings if n.code == "period-without-weather"]:
            text = "It has no rows for a part of the period, where its clearness is interpolated."
            notes.add(missing[0].code, text, station.name)

    notes += [
        note.at(listed(names, 3)) for note, names in said.items() if note.code != "grid-point"
    ]
    # A column serves only if some station has it at every step.
    means = {name: total / weight for name, (total, weight) in sums.items() if weight.all()}
    if "east" in means:
        means["wind_direction"] = np.degrees(np.arctan2(means.pop("east"), means.pop("north")))
        means["wind_direction"] %= 360.0
    times = to_index(seconds).tz_localize("UTC").tz_convert(zone)
    return WeatherData(
        pd.DataFrame(means, index=times),
        pd.Timedelta(seconds=step),
        instant=False,
        elevation=first.elevation,
        warnings=(*_station_warnings(used, away[:, 0], seconds, step, zone), *notes),
        format=first.format,
        synthetic=first.synthetic,
    )


def nearest(places: Array, points: Array, count: int) -> tuple[Indices, Array, Array]:
    """The nearest places to each point, their distances [m] and weights: each `[point, count]`.

    Weights are inverse distances less that of the next place, so none jumps as the nearest change.
    """
    ranks = list(range(1, min(count + 1, len(places)) + 1))
    near = KDTree(places).query(points, ranks)[1]
    away = distance(points[:, None], places[near])
    inverse = 1.0 / np.maximum(away, 1e-3)
    weights = inverse[:, :count] - (inverse[:, count:] * (1.0 - 1e-9) if len(ranks) > count else 0)
    return near[:, :count], away[:, :count], weights / weights.sum(axis=1, keepdims=True)


def _steps_at(
    scene: Scene, weather: WeatherData, span: tuple[float, float], step: float
) -> WeatherSteps:
    """A run's own steps at a station."""
    start, end = (datetime.fromtimestamp(moment, weather.zone) for moment in span)
    period = {"start": start, "end": end, "step": f"{step:g}s"}
    site = {"latitude": None, "longitude": None, "elevation": None, "albedo": 0.2}
    changed = {
        "period": scene.period.model_copy(update=period),
        "site": scene.site.model_copy(update=site),
    }
    return build_weather_steps(scene.model_copy(update=changed), replace(weather, uneven=False))


def _reference(observer: Observer, seconds: Array, step: Array | float) -> tuple[Array, Array]:
    """GHI and DNI `[2, step]` of a clear sky that is the same everywhere, and cos(zenith).

    Ineichen's simplified Solis model, with pvlib's default atmosphere.
    """
    count = int(np.ceil(np.max(step) / _SLICE))
    light = np.zeros((2, len(seconds)))
    for offset in (np.arange(count) + 0.5) / count - 0.5:
        elevation = observer.sun(seconds + offset * step)[1]
        clear = pvlib.clearsky.simplified_solis(np.maximum(elevation, 0.01))
        light += np.array([clear["ghi"], clear["dni"]]) * (elevation > 0.0) / count
    elevation = observer.sun(observer.daylight_middle(seconds, step))[1]
    return light, np.maximum(np.sin(np.radians(elevation)), 0.0)


def _light(
    there: WeatherSteps, seconds: Array, clear: Array, cos_zenith: Array, closeness: Array
) -> dict[str, Array]:
    """A station's clearness under another place's sun.

    What the clearness does not explain, such as twilight, reaches only places that are close.
    """
    own, own_cos = _reference(there.observer, there.seconds, there.duration)
    sky, moved = there.sky, []
    noon = maximum_filter1d(own[0], int(DAY / there.duration.max()) + 1)
    if not (lit := own[0] > np.clip(noon / 2.0, 1.0, LOW_SUN)).any():
        lit = own[0] >= own[0].max()

    def now(values: Array) -> Array:
        return np.interp(seconds, there.seconds, values)

    for measured, usual, wanted in zip((sky.ghi, sky.dni), own, clear, strict=True):
        index = np.minimum(measured[lit] / np.maximum(usual[lit], 1.0), 1.5)
        index = np.interp(there.seconds, there.seconds[lit], index)
        left = measured - index * usual
        moved.append(np.maximum(now(index) * wanted + closeness * now(left), 0.0))
    ghi, dni = moved
    unclosed = closeness * now(sky.dhi + sky.dni * own_cos - sky.ghi)
    return {"ghi": ghi, "dni": dni, "dhi": np.maximum(ghi - dni * cos_zenith + unclosed, 0.0)}


def _air(there: WeatherSteps, weather: WeatherData, seconds: Array) -> dict[str, Array]:
    air = {"temp_air": there.temp_air, "wind_speed": there.wind_speed}
    if there.wind_direction is not None:
        bearing, weight = np.radians(there.wind_direction), there.wind_speed + 1e-3
        air |= {"east": weight * np.sin(bearing), "north": weight * np.cos(bearing)}
    air = {name: np.interp(seconds, there.seconds, values) for name, values in air.items()}
    for name, column in weather.table.filter(["albedo", "ozone", "precipitable_water"]).items():
        air[str(name)] = np.interp(seconds, row_seconds(weather), column.to_numpy(float))
    return air


def _station_warnings(
    used: list[Station], away: Array, seconds: Array, step: float, zone: tzinfo
) -> list[Notice]:
    names = listed([station.name for station in used], 12)
    text = f"The weather along the track is from: {names}."
    notes = [Notice("stations-along-track", text, minor=True)]
    if away.max() > FAR:
        hours = np.sum(away > FAR) * step / HOUR
        when = wall_clock(seconds[away.argmax()], zone)
        text = (
            f"The route is far from every station for {hours:,.1f} h of the period: up "
            f"to {away.max() / 1e3:,.0f} km, at {when:%Y-%m-%d %H:%M}. Add weather from nearer by."
        )
        notes.append(Notice("route-far-from-stations", text))
    return notes
