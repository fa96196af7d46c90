"""Weather in one form, whatever file it came from."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class WeatherData:
    """Rows of weather, in pvlib's names and units."""

    table: pd.DataFrame
    """Indexed by the middle of each row's interval, or by its instant: zoned and ascending.

    It holds `ghi` (or `poa_global`, with `plane`), `temp_air` and `wind_speed`, and where the
    source has them `dni`, `dhi`, `wind_direction`, `albedo`, `ozone` and `precipitable_water`.
    """
    step: pd.Timedelta
    """The rows' spacing."""
    instant: bool
    """Whether rows are instants, not means over an interval."""
    typical: bool = False
    """Whether this is a typical year, which is laid on one year with no leap day."""
    latitude: float | None = None
    longitude: float | None = None
    elevation: float | None = None
    plane: tuple[float, float] | None = None
    """Tilt and azimuth [°] of the plane in which `poa_global` was measured."""
    warnings: tuple[str, ...] = ()
