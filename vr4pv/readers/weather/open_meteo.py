"""Open-Meteo's CSV and JSON. Its irradiance is the mean of the step before each time."""

import re
from dataclasses import replace

from vr4pv.errors import InputError, at
from vr4pv.readers.tables.reading import parse_table
from vr4pv.readers.tables.table import Table
from vr4pv.readers.tables.zones import fixed_zone
from vr4pv.readers.weather import headers
from vr4pv.readers.weather.source import Options, Place, Stamps, WeatherSource, times_of

_BLOCK = re.compile(r'^"?(?:location_id\W+)?time\b.*$', re.MULTILINE | re.IGNORECASE)
_LIGHT = re.compile("radiation|irradiance", re.IGNORECASE)


def read_open_meteo_csv(text: str, name: str, options: Options) -> WeatherSource:
    """Two rows about the place, then a table for each kind of step that was asked for."""
    blocks = list(_BLOCK.finditer(text))
    fields = headers.two_row_fields(text[:5000].split("\n"))
    if lit := [i for i, block in enumerate(blocks) if _LIGHT.search(block[0])]:
        start = blocks[lit[0]].start()
        others = (b.start() for b in blocks[lit[0] :] if b[0] != blocks[lit[0]][0])
        text = "\n" * text.count("\n", 0, start) + text[start : next(others, None)]
    table = parse_table(text, name)
    if len(set(table.numbers("location_id", default=0))) > 1:
        raise InputError("the file holds several places", "Download it for one place", name)
    offset = headers.field(fields, "utcoffsetseconds") or 0
    return _source(table, options, headers.fields_place(fields), offset)


def read_open_meteo_json(text: str, name: str, options: Options) -> WeatherSource:
    """An object with a table for each kind of step."""
    document = headers.parse_json(text, name)
    steps = [step for step in ("minutely_15", "hourly", "daily") if step in document]
    step = next((s for s in steps if _LIGHT.search(" ".join(document[s]))), steps[0])
    units = document.get(f"{step}_units", {})
    columns = {f"{key} ({units.get(key, '')})": column for key, column in document[step].items()}
    place = Place(
        float(document["latitude"]), float(document["longitude"]), document.get("elevation")
    )
    table = headers.json_table(columns, name)
    return _source(table, options, place, document["utc_offset_seconds"])


def _source(table: Table, options: Options, place: Place, offset: float) -> WeatherSource:
    with at(table.source):
        zone = fixed_zone(offset / 3600)  # one offset for the whole file, also across summer time
    times = times_of(table, options)
    times = times.tz_localize(zone) if times.tz is None else times.tz_convert(zone)
    stamps: Stamps = "end"
    if table.has("shortwave_radiation_sum"):
        stamps = "start"
    elif all("_instant" in name for name in table.names if _LIGHT.search(name)):
        stamps = "instant"
        table = replace(table, names=[name.replace("_instant", "") for name in table.names])
    return WeatherSource("Open-Meteo", table, times, place, stamps)
