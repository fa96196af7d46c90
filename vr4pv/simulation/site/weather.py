"""The scene's weather, from wherever it comes."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, tzinfo
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from vr4pv.arrays import Array
from vr4pv.errors import InputError, Notice, at
from vr4pv.readers.tables.times import to_seconds
from vr4pv.readers.tables.zones import parse_zone
from vr4pv.readers.weather.data import WeatherData
from vr4pv.readers.weather.nearest import nearest_station
from vr4pv.readers.weather.reading import read_weather
from vr4pv.readers.weather.source import Options
from vr4pv.scene.schema import Scene
from vr4pv.scene.weather import Weather
from vr4pv.simulation.motion.trips import locate_object, tracked_carrier
from vr4pv.simulation.stage_cache import only

_SAMPLES = {"greensboro": "723170TYA.CSV"}


def weather_inputs(scene: Scene) -> Scene:
    """The part of a scene that its weather depends on."""
    tables = ["weather", "site", "period"]
    along = scene.weather and scene.weather.along_track
    if not any(thing.motion and thing.motion.track for thing in scene.objects):
        return only(scene, *tables, objects=[], cells=[])
    objects = [only(thing, "name", "parent", "motion") for thing in scene.objects]
    cells = [only(group, "on") for group in scene.cells]
    return only(scene, *tables, *["physics"] * bool(along), objects=objects, cells=cells)


def load_weather(scene: Scene) -> WeatherData | None:
    """The weather at the scene's site and in its zone, checked and whole; None for a clear sky."""
    section = scene.weather
    if section is None:
        raise InputError(
            "the scene has no weather",
            'Add a [weather] table with file = "...", sample = "greensboro" or clear_sky = true',
            scene.where("weather"),
        )
    if section.clear_sky:
        return None
    options = _options(scene, section)
    if section.along_track:
        from vr4pv.simulation.site.stations import load_along_track

        def download(at_point: Options) -> Path:
            return _find_file(section, at_point)[0]

        if along := load_along_track(scene, section, options, download):
            return along
    key = section.one_of("file", "sample", "download", "frame") or ""
    with at(scene.where("weather", key)):
        if section.frame is not None:
            return read_weather(section.frame, options)
        path, notes = _find_file(section, options)
        weather = read_weather(path, options)
    return replace(weather, warnings=notes + weather.warnings)


def weather_file(scene: Scene, section: Weather) -> tuple[Path, tuple[Notice, ...]]:
    """The file that a folder or a download comes down to, and what was assumed in choosing it."""
    with at(scene.where("weather")):
        return _find_file(section, _options(scene, section))


def scene_zone(scene: Scene, weather: WeatherData | None) -> tzinfo:
    """The zone for times written without an offset: the site's, the weather's, the period's."""
    if zone := _zone(scene, "site", scene.site.timezone):
        return zone
    if weather is not None:
        return weather.zone
    return (scene.period.start and scene.period.start.tzinfo) or UTC


def _zone(scene: Scene, table: str, name: str | None) -> tzinfo | None:
    if name is None:
        return None
    with at(scene.where(table, "timezone")):
        return parse_zone(name)


def _options(scene: Scene, section: Weather) -> Options:
    site, tilt, azimuth = scene.site, section.tilt, section.azimuth
    return Options(
        latitude=site.latitude,
        longitude=site.longitude,
        elevation=site.elevation,
        needs_position=not any(o.motion and o.motion.track for o in scene.objects),
        zone=_zone(scene, "site", site.timezone),
        file_zone=_zone(scene, "weather", section.timezone),
        start=scene.period.start,
        end=scene.period.end,
        resampled=scene.period.step is not None,
        stamps=section.stamps,
        columns={str(key): name for key, name in section.columns.items()},
        units={str(key): unit for key, unit in section.units.items()},
        day_first=section.day_first,
        plane=None if tilt is None or azimuth is None else (tilt, azimuth),
        constants=section.model_dump(include={"temp_air", "wind_speed"}, exclude_none=True),
        locate=_on_board(scene),
    )


def _on_board(scene: Scene) -> Callable[[pd.DatetimeIndex], tuple[Array, Array]] | None:
    """Where the cells are at these times, if they follow a track. It is read when first asked."""
    if (carrier := tracked_carrier(scene)) is None:
        return None
    locator = cache(partial(locate_object, scene, carrier))
    zone = _zone(scene, "site", scene.site.timezone)
    return lambda times: locator(zone or times.tz or UTC)(to_seconds(times))


def _find_file(section: Weather, options: Options) -> tuple[Path, tuple[Notice, ...]]:
    """The file to read, and what was assumed in choosing it."""
    if section.sample is not None:
        pvlib = find_spec("pvlib")  # found, not imported: that would take longer than the reading
        assert pvlib is not None and pvlib.origin is not None
        return Path(pvlib.origin).parent / "data" / _SAMPLES[section.sample], ()
    if section.file is not None and not section.file.is_dir():
        return section.file, ()
    if options.latitude is None or options.longitude is None:
        task = "choose a station from a folder" if section.file else "download weather"
        mend = "Set site.latitude and site.longitude"
        if options.locate and not section.along_track:
            mend += "; or, to follow the track, weather.along_track = true"
        raise InputError(f"the site's position is needed to {task}", mend)
    if section.file is not None:
        path, note = nearest_station(section.file, options.latitude, options.longitude)
        return path, (note,)

    from vr4pv.readers.weather import download

    if section.download == "pvgis":
        return download.pvgis_weather(options.latitude, options.longitude), ()
    days = download.days_to_fetch(options.start, options.end)
    return download.nasa_power_weather(options.latitude, options.longitude, *days), ()
