"""How a weather file is understood, for `vr4pv inspect`."""

from pathlib import Path
from typing import Any

from vr4pv.errors import InputError
from vr4pv.readers.tables.reading import parse_table, table_text
from vr4pv.readers.text import read_head
from vr4pv.readers.weather.columns import has_light
from vr4pv.readers.weather.era5 import is_netcdf
from vr4pv.readers.weather.formats import HEAD, is_json, known_reader, read_file
from vr4pv.readers.weather.reading import from_source
from vr4pv.readers.weather.source import Options
from vr4pv.readers.weather.synthetic import HOUR
from vr4pv.readers.weather.timeline import describe_step

_MOST_GAPS = 100


def is_weather(path: Path) -> bool:
    """Whether a file is in a known weather format, or is a table with a column of irradiance."""
    if is_netcdf(path):
        return True
    try:
        head = read_head(path, HEAD)
        if head is None and path.suffix.lower() in (".xlsx", ".xlsm"):
            head = table_text(path)[:HEAD].rpartition("\n")[0]
        if not head:
            return False
        return known_reader(head) is not None or (
            not is_json(head) and has_light(parse_table(head, str(path)))
        )
    except InputError:
        return False


def describe_weather(path: Path, day_first: bool | None = None) -> dict[str, Any]:
    """A file's format, place, period, stamps, light and gaps, as JSON's types.

    What the file leaves open is None, and `needs` lists the scene's keys that must supply it.
    """
    source = read_file(path, Options(day_first=day_first))
    placed = source.place.latitude is not None and source.place.longitude is not None
    weather = from_source(source, Options(needs_position=False, lenient=True))
    zoned = source.times.tz is not None or weather.synthetic or (source.standard_time and placed)
    table, half = weather.table, weather.step * (0 if weather.instant else 0.5)
    in_plane = "poa_global" in table
    needs = {
        "site.latitude": not placed,
        "site.longitude": not placed,
        "site.timezone": not zoned,
        "weather.tilt": in_plane and weather.plane is None,
        "weather.azimuth": in_plane and weather.plane is None,
    }

    def iso(time: Any) -> str:
        return str((time if zoned else time.tz_localize(None)).isoformat())

    def kwh_m2(key: str) -> float | None:
        return float(table[key].sum() * (weather.step / HOUR) / 1000) if key in table else None

    return {
        "format": weather.format,
        "latitude": source.place.latitude,
        "longitude": weather.longitude if placed and zoned else source.place.longitude,
        "elevation": weather.elevation,
        "rows": len(table),
        "ghi_kwh_m2": kwh_m2("ghi"),
        **({"poa_kwh_m2": kwh_m2("poa_global"), "plane": weather.plane} if in_plane else {}),
        "period": [iso(table.index[0] - half), iso(table.index[-1] + half)],
        "step": describe_step(weather.step),
        "stamps": weather.stamps,
        "zone": str(weather.zone) if zoned else None,
        "typical": weather.typical,
        "synthetic": weather.synthetic,
        "columns": list(table.columns),
        "gaps": [
            {"start": iso(gap.start), "end": iso(gap.end), "filled": gap.filled}
            for gap in weather.gaps[:_MOST_GAPS]
        ],
        "needs": [key for key, lacking in needs.items() if lacking],
        "warnings": list(weather.warnings),
    }
