"""From any weather file or frame to WeatherData."""

from dataclasses import replace
from datetime import UTC, tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from vr4pv.arrays import Mask
from vr4pv.errors import InputError, at
from vr4pv.readers.tables.times import in_zone, to_seconds
from vr4pv.readers.tables.zones import fixed_zone
from vr4pv.readers.weather import checks, gaps, timeline
from vr4pv.readers.weather.columns import read_columns
from vr4pv.readers.weather.data import WeatherData
from vr4pv.readers.weather.extraterrestrial import Extraterrestrial, Position
from vr4pv.readers.weather.formats import read_file
from vr4pv.readers.weather.nearest import distance_km
from vr4pv.readers.weather.plain import read_frame
from vr4pv.readers.weather.source import Options, Place, Stamps, WeatherSource
from vr4pv.readers.weather.stamps import find_stamps, standard_zone
from vr4pv.readers.weather.synthetic import HOUR, hours_from_means

_FAR_KM = 300


def read_weather(weather: Path | pd.DataFrame, options: Options | None = None) -> WeatherData:
    """A weather file of any format, or a frame: in order, checked and with no gap."""
    options = options or Options()
    if isinstance(weather, pd.DataFrame):
        return from_source(read_frame(weather, options), options)
    return from_source(read_file(weather, options), options)


def from_source(source: WeatherSource, options: Options) -> WeatherData:
    """A file's rows as WeatherData."""
    step = timeline.spacing(source.times)
    if step is None and not source.monthly:
        source.table.notes.add(
            "single-row", "The weather has one row, which is taken to last an hour."
        )
    step = step or HOUR
    if source.typical and not source.monthly:
        _check_whole_year(source, step)
    means = source.monthly or (
        abs(step - timeline.DAY) <= HOUR and (source.stamps or options.stamps) != "instant"
    )
    hours = source.times.days_in_month.to_numpy() * 24.0 if source.monthly else step / HOUR
    plain = source.format in ("table", "monthly table", "MIDC")
    columns = read_columns(source.table, hours, options, means, plain)
    if source.standard_time and not (source.times.tz or options.file_zone or means):
        light = next(columns[key] for key in ("ghi", "dhi", "poa_global") if key in columns)
        zone = standard_zone(source, light, step, options)
        source = replace(source, times=source.times.tz_localize(zone))
    with at(source.table.source):
        place = _place(source, options, "poa_global" in columns, means)
    if means:
        frame = pd.DataFrame(columns, index=source.times)
        stamps: Stamps = "middle"
        step = HOUR
        with at(source.table.source):
            frame = _synthetic(frame, source, place, options)
    else:
        frame = pd.DataFrame(columns, index=_zoned_times(source, options))
        stamps = find_stamps(frame, step, source, _position(frame, place, source, options), options)
        frame = frame.set_axis(frame.index + step * checks.TO_MIDDLE[stamps])
    times = timeline.index_of(frame)
    stated = stamps == options.stamps == "instant" and not (source.stamps and source.stamps_fixed)
    typical = timeline.is_typical(times, step, source.typical)
    uneven = stated and not (typical or options.resampled) and timeline.is_uneven(times, step)
    if uneven:
        frame = frame.sort_index()
        step = timeline.index_of(frame).to_series().diff().median()
    weather = WeatherData(
        frame,
        step,
        instant=stamps == "instant",
        uneven=uneven,
        typical=typical,
        latitude=place.latitude,
        longitude=place.longitude,
        elevation=place.elevation,
        plane=(options.plane or source.plane) if "poa_global" in columns else None,
        format=source.format,
        stamps=stamps,
        synthetic=means,
    )
    with at(source.table.source):
        return _complete(weather, source, options)


def _check_whole_year(source: WeatherSource, step: pd.Timedelta) -> None:
    days = len(source.table) * step / timeline.DAY
    found = f"stops after {days:.4g} days of its year"
    if source.table.cut_off:
        raise InputError(
            f"the file is cut off: it {found}",
            "Copy or download it again",
            source.table.place(len(source.table) - 1),
        )
    if days < 360 and (source.times[0].month, source.times[0].day) == (1, 1):
        source.table.notes.add("short-year", f"The weather {found}: the file may be cut off.")


def _place(source: WeatherSource, options: Options, in_plane: bool, means: bool) -> Place:
    """The site's position over the file's. One message names all the keys that are lacking."""
    own = source.place
    place = Place(
        own.latitude if options.latitude is None else options.latitude,
        own.longitude if options.longitude is None else options.longitude,
        own.elevation if options.elevation is None else options.elevation,
    )
    lacking = {}
    zoned = source.times.tz or options.zone or options.file_zone or means
    if None in (place.latitude, place.longitude) and (options.needs_position or means):
        lacking["position"] = "site.latitude and site.longitude"
    if not zoned:
        lacking["time zone"] = 'site.timezone, such as "Europe/Amsterdam" or "+01:00"'
    if in_plane and not (options.plane or source.plane):
        lacking["plane for its poa_global"] = "weather.tilt and weather.azimuth"
    if lacking and not options.lenient:
        raise InputError(
            f"the weather gives no {' and no '.join(lacking)}",
            f"Set {', and '.join(lacking.values())}",
        )
    if place.latitude is None or place.longitude is None or not zoned:
        return Place(elevation=place.elevation)
    if abs(place.latitude) > 90 or not -180 <= place.longitude <= 360:
        raise InputError(
            f"latitude {place.latitude:g}, longitude {place.longitude:g} is not on Earth",
            "Correct the file's header, or set site.latitude and site.longitude",
        )
    if place.longitude > 180:
        place = replace(place, longitude=place.longitude - 360)
    if _FAR_KM < (km := distance_km(own, place)) < np.inf:
        source.table.notes.add(
            "far-weather",
            f"The site lies {km:,.0f} km from the weather's own position "
            f"({own.latitude:g}, {own.longitude:g}). Check site.latitude and site.longitude.",
        )
    return place


def _zoned_times(source: WeatherSource, options: Options) -> pd.DatetimeIndex:
    if options.file_zone is not None:
        return in_zone(source.table, source.times.tz_localize(None), options.file_zone)
    return in_zone(source.table, source.times, source.times.tz or options.zone or UTC)


def _synthetic(
    means: pd.DataFrame, source: WeatherSource, place: Place, options: Options
) -> pd.DataFrame:
    # A description needs only the totals, which are the same at any position.
    latitude, longitude = place.latitude or 0.0, place.longitude or 0.0
    zone = options.zone or options.file_zone or fixed_zone(round(longitude / 15))
    return hours_from_means(means, source.monthly, zone, latitude, longitude, source.table.notes)


def _position(
    frame: pd.DataFrame, place: Place | WeatherData, source: WeatherSource, options: Options
) -> Position | None:
    """Where each row was measured: on board, if the weather names no place of its own."""
    if options.locate is not None and source.place.latitude is None:
        return options.locate(timeline.index_of(frame))
    if place.latitude is None or place.longitude is None:
        return None
    return place.latitude, place.longitude


def _complete(weather: WeatherData, source: WeatherSource, options: Options) -> WeatherData:
    """Laid on the period's year, evenly spaced, in the scene's zone, checked and filled."""
    frame, step, zone = weather.table, weather.step, options.zone or weather.zone
    notes = source.table.notes
    if weather.typical:
        frame = timeline.lay_on_years(frame, step, zone, options)
    frame = frame.tz_convert(zone)
    if not weather.uneven:
        frame = timeline.evenly_spaced(frame, step, notes)
    frame = gaps.trim(frame, step, notes)
    wanted = _in_period(timeline.index_of(frame), step, zone, options)
    frame = gaps.repeat_leap_day(frame, step, wanted, notes)

    sun = None
    if position := _position(frame, weather, source, options):
        length = 0 if weather.instant else step.total_seconds()
        sun = Extraterrestrial.at(to_seconds(timeline.index_of(frame)), length, *position)
        open_stamps = None if source.stamps and source.stamps_fixed else weather.stamps
        assumed = checks.Assumptions(step, float(np.ravel(position[1])[0]), open_stamps)
        doubts = [] if weather.synthetic else checks.check_light(frame, sun, assumed)
        notes += doubts
        frame = frame if doubts else gaps.drop_faulty_dhi(frame, sun, wanted, notes)
    checks.check_air(frame, notes)
    light, found = gaps.fill_light(frame, step, sun, wanted, notes)
    measured = frame.filter(list(light)).gt(0).any(axis=1).to_numpy()
    air = gaps.fill_air(frame, dict(options.constants), wanted & measured, notes)
    table = pd.DataFrame(light | air, index=frame.index)
    return replace(weather, table=table, gaps=found, warnings=source.table.warnings)


def _in_period(times: pd.DatetimeIndex, step: pd.Timedelta, zone: tzinfo, options: Options) -> Mask:
    wanted = np.ones(len(times), dtype=bool)
    if options.start is not None:
        wanted &= times > timeline.moment(options.start, zone) - step
    if options.end is not None:
        wanted &= times < timeline.moment(options.end, zone) + step
    return wanted
