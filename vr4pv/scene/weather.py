"""The `[weather]` table."""

from typing import Literal, Self

import pandas as pd
from pydantic import model_validator

from vr4pv.scene.section import File, Section


class Weather(Section):
    """Where the weather comes from."""

    file: File | None = None
    """A weather file; its format is recognised by its content."""
    sample: Literal["greensboro"] | None = None
    """pvlib's packaged typical year."""
    clear_sky: bool = False
    """A cloudless sky at the site."""
    frame: pd.DataFrame | None = None
    """In Python: a table with a time index and pvlib's column names."""
    stamps: Literal["start", "middle", "end", "instant"] | None = None
    """What a row's time marks, for plain tables; known formats say it themselves."""
    columns: dict[str, str] = {}
    """The file's names for time, ghi, dni, dhi, temp_air and wind_speed, where they differ."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.one_of("file", "sample", "clear_sky", "frame")
        return self
