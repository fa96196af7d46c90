"""ERA5 and ERA5-Land as netCDF, classic or on HDF5. Only one grid point's rows are read."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vr4pv.arrays import Array
from vr4pv.errors import InputError
from vr4pv.readers.tables.reading import MAX_ROWS
from vr4pv.readers.tables.table import Table
from vr4pv.readers.tables.times import DAY, to_index
from vr4pv.readers.text import MAX_TEXT_BYTES, first_bytes
from vr4pv.readers.weather.source import Options, Place, WeatherSource

MOST_POINTS = 1_100_000
"""ERA5's whole globe."""

_SECONDS = {"second": 1.0, "minute": 60.0, "hour": 3600.0, "day": DAY}
_MOST_VERSIONS = 4


@dataclass(frozen=True)
class _Variable:
    """A netCDF variable, whose values are read only when it is indexed."""

    values: Any
    dimensions: tuple[str, ...]
    attributes: Any

    def attribute(self, name: str, default: Any = None) -> Any:
        value = np.ravel(self.attributes.get(name, default))[0]
        return value.decode("latin-1") if isinstance(value, bytes) else value

    def read(self, index: tuple[int | slice, ...] = ()) -> Array:
        """Unpacked, with NaN where a value is missing."""
        values = np.array(self.values[index], dtype=float)
        codes = [self.attribute(name, np.nan) for name in ("_FillValue", "missing_value")]
        values[np.isin(values, codes)] = np.nan
        return values * self.attribute("scale_factor", 1.0) + self.attribute("add_offset", 0.0)


def is_netcdf(path: Path) -> bool:
    """Whether a file opens as netCDF does."""
    return re.match(rb"CDF[\x01\x02\x05]|\x89HDF", first_bytes(path, 4)) is not None


def grid_places(path: Path) -> list[Place]:
    """The points of a file's grid; none if it is no netCDF."""
    if not is_netcdf(path):
        return []
    with _opened(path) as variables:
        latitudes, longitudes = _axes(variables, path)
    return [Place(north, east) for north in latitudes.tolist() for east in longitudes.tolist()]


def read_era5(path: Path, options: Options) -> WeatherSource:
    """The grid point nearest to the site. Its light is that of the hour up to each time."""
    with _opened(path) as variables:
        latitudes, longitudes = _axes(variables, path)
        placed = options.latitude is not None and options.longitude is not None
        row, column = len(latitudes) // 2, len(longitudes) // 2
        if options.latitude is not None and options.longitude is not None:
            row = int(np.abs(latitudes - options.latitude).argmin())
            column = int(np.abs((longitudes - options.longitude + 180) % 360 - 180).argmin())
        clock = "valid_time" if "valid_time" in variables else "time"
        seconds = _seconds(variables[clock], path)
        point = {"latitude": row, "lat": row, "longitude": column, "lon": column}
        series: dict[str, Array] = {
            name: _series(variables[name], point, len(seconds), path)
            for name in ("ssrd", "fdir", "t2m", "u10", "v10", "fal")
            if name in variables
        }
        unit = variables["ssrd"].attribute("units", "J m**-2")
    if not unit.startswith("J"):
        raise InputError(f"ssrd is in {unit}", "Give it in J/m², as ERA5 does", str(path))

    spacing = float(np.median(np.diff(seconds))) if len(seconds) > 1 else 3600.0
    monthly = spacing > 27 * DAY
    if not monthly and spacing > 6 * 3600:
        raise InputError("the rows are over six hours apart", "Download every hour", str(path))
    table = Table.from_frame(pd.DataFrame(_columns(series, seconds, monthly, path)), str(path))
    place = Place(float(latitudes[row]), float(longitudes[column]))
    if len(latitudes) * len(longitudes) > 1:
        table.notes.add(
            "grid-point",
            f"The weather is that of the grid point {place.latitude:g}, {place.longitude:g}, "
            + (
                "the nearest to the site." if placed else "the middle one. Set the site's position."
            ),
            minor=placed,
        )
    if monthly:
        return WeatherSource("ERA5", table, to_index(seconds), place, "start", monthly=True)
    # Hours picked from the day are samples, each taken at its own middle.
    sampled = spacing != 3600
    times = to_index(seconds - 1800 * sampled).tz_localize("UTC")
    return WeatherSource("ERA5", table, times, place, "instant" if sampled else "end")


def _columns(
    series: dict[str, Array], seconds: Array, monthly: bool, path: Path
) -> dict[str, Array]:
    light = {"ghi": series["ssrd"]} | ({"bhi": series["fdir"]} if "fdir" in series else {})
    if not monthly and _runs_on_all_day(series["ssrd"], seconds):
        if np.median(np.diff(seconds)) != 3600:
            raise InputError("ERA5-Land's sums skip hours", "Download every hour", str(path))
        follows = np.diff(seconds, prepend=np.nan) == 3600
        for key, total in light.items():
            rise = np.where(follows, np.diff(total, prepend=np.nan), np.nan)
            light[key] = np.where(seconds % DAY == 3600, total, rise)
    # A month's mean is of whole days' sums.
    columns = {
        f"{key} [W/m2]": joules / (DAY if monthly else 3600) for key, joules in light.items()
    }
    if "t2m" in series:
        columns["temp_air [K]"] = series["t2m"]
    if "u10" in series and "v10" in series:
        east, north = series["u10"], series["v10"]
        columns["wind_speed"] = np.hypot(east, north)
        columns["wind_direction"] = np.degrees(np.arctan2(-east, -north)) % 360
    return columns | ({"albedo": series["fal"]} if "fal" in series else {})


def _runs_on_all_day(joules: Array, seconds: Array) -> bool:
    """Whether sums run from midnight to midnight, as ERA5-Land's do, and so never fall between."""
    same_day = np.diff((seconds - 1) // DAY) == 0
    falls = np.diff(joules)[same_day] < -0.01 * np.nanmax(joules, initial=0)
    whole_day = np.ptp(seconds) >= 20 * 3600
    return bool(whole_day and same_day.any() and not falls.any())


@contextmanager
def _opened(path: Path) -> Iterator[dict[str, _Variable]]:
    try:
        with (_classic if first_bytes(path, 3) == b"CDF" else _hdf5)(path) as variables:
            if "ssrd" not in variables:
                raise InputError(
                    f"this netCDF file has no ssrd, only {', '.join(list(variables)[:12])}",
                    "Download ERA5's 'Surface solar radiation downwards' with it",
                    str(path),
                )
            yield variables
    except InputError:
        raise
    except (
        OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError, MemoryError,
        OverflowError,
    ) as error:  # fmt: skip
        raise InputError(
            f"this is not a whole netCDF file as ERA5 has them ({str(error)[:100]})",
            "Download it again",
            str(path),
        ) from None


@contextmanager
def _classic(path: Path) -> Iterator[dict[str, _Variable]]:
    from scipy.io import netcdf_file

    with warnings.catch_warnings():
        # The map closes with its last array, and SciPy warns that this is later.
        warnings.filterwarnings("ignore", "Cannot close a netcdf_file")
        with netcdf_file(path, mmap=True) as file:
            yield {
                name: _Variable(variable.data, variable.dimensions, variable._attributes)
                for name, variable in file.variables.items()
            }


@contextmanager
def _hdf5(path: Path) -> Iterator[dict[str, _Variable]]:
    import h5py

    with h5py.File(path, "r") as file:
        variables = {}
        for name in file:
            # Links and external storage would read other files than this one.
            own = isinstance(file.get(name, getlink=True), h5py.HardLink)
            data = file[name] if own else None
            if isinstance(data, h5py.Dataset) and not (data.external or data.is_virtual):
                if np.prod(data.chunks or (), dtype=float) * data.dtype.itemsize > MAX_TEXT_BYTES:
                    raise ValueError(f"{name} unpacks in pieces that are too large")
                scales = (axis[0].name.lstrip("/") if len(axis) else "" for axis in data.dims)
                variables[name] = _Variable(data, tuple(scales), data.attrs)
        yield variables


def _axes(variables: dict[str, _Variable], path: Path) -> tuple[Array, Array]:
    north, east = (variables.get(name) or variables[name[:3]] for name in ("latitude", "longitude"))
    if max(north.values.size, 1) * max(east.values.size, 1) > MOST_POINTS:
        raise InputError(
            f"the grid has over {MOST_POINTS:,} points", "Download a smaller area", str(path)
        )
    latitudes, longitudes = np.ravel(north.read()), np.ravel(east.read())
    return latitudes.round(5), ((longitudes + 180) % 360 - 180).round(5)


def _seconds(clock: _Variable, path: Path) -> Array:
    if clock.values.size > MAX_ROWS:
        raise InputError(f"the file has over {MAX_ROWS:,} times", "Keep fewer", str(path))
    unit, _, origin = clock.attribute("units", "").partition("s since ")
    seconds = np.ravel(clock.read()) * _SECONDS[unit] + pd.Timestamp(origin).timestamp()
    if not seconds.size or not (np.abs(seconds) < 8e9).all():
        raise ValueError("its times are no dates")
    return seconds


def _series(variable: _Variable, point: dict[str, int], count: int, path: Path) -> Array:
    """`[time]` at one point. Final and preliminary data lie side by side, each with gaps."""
    shape = variable.values.shape
    index = tuple(point.get(name, slice(None)) for name in variable.dimensions)
    kept = [size for size, part in zip(shape, index, strict=True) if isinstance(part, slice)]
    if count not in kept or np.prod(kept, dtype=float) > _MOST_VERSIONS * count:
        raise InputError(
            "the file has other dimensions than time, latitude and longitude",
            "Download the reanalysis on single levels, not the ensemble",
            str(path),
        )
    values = np.moveaxis(variable.read(index), kept.index(count), 0)
    return np.fmax.reduce(values.reshape(count, -1), axis=1)
