"""Which column holds what, and its values in pvlib's units."""

import re
from typing import NamedTuple

import numpy as np

from vr4pv.arrays import Array
from vr4pv.errors import InputError
from vr4pv.readers.tables.table import Table
from vr4pv.readers.tables.units import (
    UNCLEAR_PREFIX,
    convert,
    looks_like_unit,
    parse_unit,
    unit_within,
)
from vr4pv.readers.weather.source import Options
from vr4pv.readers.weather.unread import LIGHT_UNITS, TILTED, note_unread

IRRADIANCE = ("ghi", "dni", "dhi", "poa_global")


class Quantity(NamedTuple):
    """A column's unit and its names. Failing those, a name that holds `like` and not `unlike`."""

    unit: str
    names: str
    like: str = "(?!)"
    unlike: str = "(?!)"


_NOT_LIGHT = (
    r"visib|speed|accura|"
    r"accum|clear|uv|\bpar\b|illum|\blux|infra|long.?wave|\bir\b|net|reflect|upwell|extra|\btoa\b"
    r"|temp|flag|source|uncert|std|\bmax|\bmin|\bqc"
)
_QUANTITIES = {
    "ghi": Quantity(
        "W/m2",
        "ghi, gh, global, global horizontal, global horizontal irradiance, global radiation,"
        "global irradiance, globhor, shortwave radiation, shortwave radiation sum,"
        "allsky sfc sw dwn, globalstrahlung, globale straling, g gh, ghr, swd, swdown, glorad,"
        "ghim, ghid, rayonnement global, radiacion global",
        r"\bghi\b|global|horiz(ontal)?\b|radia[nt]|solar ?rad|insolation|pyrano|strahlung|\bslr",
        rf"{_NOT_LIGHT}|{TILTED}|diff|dire[ck]t|beam|normal|\b[bd][nh]i\b|\bdif\b",
    ),
    "dni": Quantity(
        "W/m2",
        "dni, dn, bni, gbn, beam, direct normal, direct normal irradiance, allsky sfc sw dni,"
        "bn, g bn, ibn, ebn, dnr, dnimeas, beamnor",
        r"\b[bd]ni\b|(dire[ck]t|beam).{0,20}norm|normal (direct|beam)|^direct (nip|chp|ch1)|pyrhel",
        rf"{_NOT_LIGHT}|horiz",
    ),
    "dhi": Quantity(
        "W/m2",
        "dhi, df, gdh, diffuse, diffuse horizontal, diffuse horizontal irradiance, diffhor,"
        "diffuse radiation, allsky sfc sw diff, dh, dif, diff, g dh, idh, edh, dhr, swdif",
        r"\bdhi\b|\bdif\b|diffuu?s|difusa",
        rf"{_NOT_LIGHT}|{TILTED}|fraction",
    ),
    "bhi": Quantity(
        "W/m2",
        "bhi, bh, gbh, beamhor, fdir, direct radiation",
        r"\bbhi\b|(dire[ck]t|beam).*horiz|horiz.*(dire[ck]t|beam)",
        rf"{_NOT_LIGHT}|normal",
    ),
    "poa_global": Quantity(
        "W/m2",
        "poa global, poa, gti, gi, global tilted irradiance, globinc, gipmeas",
        r"\bpoa\b|\bgti\b|(global|irradia).*(tilt|plane|inclin)|(tilt|plane).*(global|irradia)",
        rf"{_NOT_LIGHT}|diff|direct|beam",
    ),
    "temp_air": Quantity(
        "C",
        "temp air, air temperature, temperature, temp, tdry, dry bulb, t2m, temperature 2m, tamb,"
        "temperature 2m mean, air temp, ambient temperature, temperatur, temperatuur, ta",
        r"temp|dry.?bulb|\bt ?(air|amb|out)|\bair ?t[cfk]?\b",
        r"modul|cell|panel|dew|wet|case|dome|soil|water|sea|indoor|inside|logger|batt|sensor|chp"
        r"|cr\d|apparent|pv|flag|source|uncert|std|\bmax|\bmin|tempo|ptemp|intern"
        r"|\bint\b|enclos|cabinet|box|cpu|board|device|inverter|\bmod\b|\bbom\b|\bback|\bref"
        r"|road|ground|grass|boden|pyrano|heat|chill|feel|room",
    ),
    "wind_speed": Quantity(
        "m/s",
        "wind speed, wspd, ws10m, wind speed 10m, wind, ws, windvel, ws2m, windgeschwindigkeit,"
        "windsnelheid, ff, vwind",
        r"wind ?sp|wind ?vel|^(ws|wspd|wind)\b|windgeschw",
        r"peak|gust|\bmax|\bmin|std|dir|flag|source|uncert",
    ),
    "wind_direction": Quantity(
        "deg",
        "wind direction, wdir, wd10m, wind direction 10m, wind dir, wd",
        r"wind ?dir",
        r"std|flag|source|uncert",
    ),
    "albedo": Quantity("fraction", "albedo, surface albedo, alb, allsky srf alb"),
    "ozone": Quantity("atm-cm", "ozone, to3"),
    "precipitable_water": Quantity("cm", "precipitable water, pwat, pw, precwat"),
}
_LIGHT = (*IRRADIANCE, "bhi")
_AIR = re.compile(r"(?i)air|amb|out|dry|luft|lucht|aussen|außen|2 ?m")
_HIGH_CODES = (6999, 7999, 9999, 9999.9, 99999, 999999)
_OTHER_CODES = (99.9, 999, 999.9, 9999, 9999.9)


def has_light(table: Table) -> bool:
    """Whether a table has a column that looks like irradiance."""
    return any(_find(table, key, Options()) is not None for key in IRRADIANCE)


def read_columns(
    table: Table, hours: Array | float, options: Options, monthly: bool, plain: bool = True
) -> dict[str, Array]:
    """The columns `[row]` that have values, with NaN for missing ones. A row lasts `hours`.

    The light is either `poa_global` alone, or whichever of `ghi`, `dni` and `dhi` there are.
    `plain` says that the table is of no known format.
    """
    used: set[int] = set()

    def read(*keys: str) -> dict[str, Array]:
        found = {key: at for key in keys if (at := _find(table, key, options)) is not None}
        used.update(found.values())
        values = {
            key: _values(table, key, at, hours, options, monthly) for key, at in found.items()
        }
        return {key: column for key, column in values.items() if not np.isnan(column).all()}

    in_plane = options.plane is not None or "poa_global" in options.columns
    light = {} if in_plane else read("ghi", "dni", "dhi")
    if ("ghi" in light) != ("dhi" in light) and (beam := read("bhi")):
        if "ghi" in light:
            light["dhi"] = light["ghi"] - np.maximum(beam["bhi"], 0)
        else:
            light["ghi"] = light["dhi"] + beam["bhi"]
    if "ghi" not in light and len(light) < 2:
        used.clear()
        light = read("poa_global")
    if not light:
        key = "poa_global" if in_plane else "ghi"
        raise InputError(
            f"no column has values of {key}. The columns are: {', '.join(table.names[:20])}"
            if table.names
            else "the table has no header",
            f'Name the right one, as weather.columns = {{ {key} = "..." }}'
            if table.names
            else "Add a first line with the columns' names, such as time,ghi",
            table.source,
        )
    columns = light | read(*(key for key in _QUANTITIES if key not in _LIGHT))
    note_unread(table, columns, used, {*options.columns, *["poa_global"] * in_plane}, plain)
    return columns


def _find(table: Table, key: str, options: Options) -> int | None:
    if key in options.columns:
        return table.require(options.columns[key])
    quantity = _QUANTITIES[key]
    taken = {table.find(name) for name in options.columns.values()}
    known = table.find(*quantity.names.split(","))
    if known is not None and known not in taken and key != "temp_air":
        return known
    words = (name.lower().replace("_", " ") for name in table.names)
    alike = [
        column
        for column, name in enumerate(words)
        if re.search(quantity.like, name)
        and not re.search(quantity.unlike, name)
        and column not in taken
    ]
    if key == "temp_air":
        # "AirTC" is surer than a bare "Temp", which may be the logger's or a module's.
        alike = [column for column in alike if _AIR.search(table.names[column])] or alike
        surer = alike and _AIR.search(table.names[alike[0]])
        if (
            known is not None
            and known not in taken
            and (_AIR.search(table.names[known]) or not surer)
        ):
            return known
    if not alike:
        return None
    name = table.names[alike[0]]
    unsure = {"ghi": not re.search("(?i)ghi|global|horiz", name), "temp_air": not _AIR.search(name)}
    if len(alike) > 1 or unsure.get(key):
        table.notes.add(
            "guessed-column",
            f"column '{name}' is read as {key}. "
            f"Set weather.columns.{key} to confirm it or to choose another.",
            table.source,
        )
    return alike[0]


def _written_unit(table: Table, key: str, column: int) -> str:
    quantities = {
        "temp_air": ("temperature",),
        "wind_speed": ("speed",),
        "precipitable_water": ("water column",),
    }.get(key, LIGHT_UNITS if key in _LIGHT else ())
    written = table.stated_unit(column, quantities) if quantities else table.unit(column)
    # Loggers shorten m/s to ms, and leave out the "per m²" of SlrkW and SlrMJ.
    if key == "wind_speed" and written.lower() == "ms":
        return "m/s"
    if key in _LIGHT:
        short = written or unit_within(table.names[column], ("power", "energy", UNCLEAR_PREFIX))
        unit = parse_unit(short)
        return f"{short}/m2" if unit and unit.quantity in ("energy", UNCLEAR_PREFIX) else short
    return written


def _values(
    table: Table, key: str, column: int, hours: Array | float, options: Options, monthly: bool
) -> Array:
    values = table.measured(column)
    codes: tuple[float, ...] = _HIGH_CODES if key in _LIGHT else _OTHER_CODES
    if key in ("wind_direction", "ozone"):
        codes = codes[1:]
    low = (values <= -900) | (np.trunc(values) == -99) if key in _LIGHT else values <= -99
    if key in _LIGHT:
        # A code that no light can have, declared for one part of it, holds for all.
        lit = (_find(table, other, options) for other in IRRADIANCE)
        codes += tuple(c for at in lit if at is not None for c in table.no_data_codes(at) if c < 0)
    values[low | np.isin(values, codes)] = np.nan
    written = options.units.get(key) or _written_unit(table, key, column)
    wanted = parse_unit(_QUANTITIES[key].unit)
    given = None if written.lower() == "h" else parse_unit(written)  # PVGIS's G(h) is "horizontal"
    assert wanted is not None
    label = f"column '{table.names[column]}'"
    mend = f'Give its unit, as weather.units = {{ {key} = "{_QUANTITIES[key].unit}" }}'
    if given is None:
        if key in options.units or (monthly and key in _LIGHT):
            raise InputError(
                f"'{written}' is not a known unit" if written else f"{label} has no unit",
                mend.replace("W/m2", "kWh/m2/day") if monthly else mend,
                table.source,
            )
        if looks_like_unit(written) and key != "albedo":
            table.notes.add(
                "unknown-unit",
                f"the unit of {label} is not known, "
                f"and is taken as {_QUANTITIES[key].unit}. Convert its values if they are in "
                f"another, and set weather.units.{key}.",
                table.source,
            )
        elif key == "ozone" and (values > 10).any():
            values /= 1000  # only Dobson units come to more than 1
    elif key in _LIGHT and given.quantity.endswith("irradiation"):
        values = values * given.scale / (24 if given.quantity.startswith("daily") else hours)
    elif key in _LIGHT and given.quantity == "power":  # "W" for W/m², as loggers shorten it
        values = values * given.scale
    elif key == "precipitable_water" and given.quantity == "water column":
        values = values / 10
    elif given.quantity == wanted.quantity:
        values = convert(values, given, wanted)
    elif key in _LIGHT or key in ("temp_air", "wind_speed"):
        raise InputError(
            f"{label} is in {written}, which is no unit of {wanted.quantity}",
            f"{mend}, or name another column in weather.columns",
            table.source,
        )
    else:
        values[:] = np.nan
    # Formats write 0 or less for "unknown" in these columns.
    if key in ("albedo", "ozone", "precipitable_water"):
        values[(values <= 0) | (values > (1 if key == "albedo" else 20))] = np.nan
    elif key.startswith("wind"):
        values[(values < 0) | (values > 360)] = np.nan
    return values
