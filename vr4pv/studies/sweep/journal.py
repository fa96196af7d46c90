"""The finished cases of a sweep, kept on disk as they come."""

import json
import math
from contextlib import suppress
from pathlib import Path
from typing import Any

from vr4pv.errors import InputError


class Journal:
    """A line of JSON for each case: its fingerprint and its row. With no path nothing is kept."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self.rows: dict[str, dict[str, Any]] = {}
        """Those of earlier sweeps, by fingerprint."""
        self._append("")
        for line in path.read_bytes().splitlines() if path else ():
            # A line that was cut off or damaged only costs its case.
            with suppress(ValueError, TypeError, KeyError):
                mark, row = json.loads(line)
                if math.isfinite(row["energy_wh"]) and {"warnings", "error"} <= set(row):
                    self.rows[mark] = row

    def add(self, mark: str, row: dict[str, Any]) -> None:
        """The line end comes first, in case the last line was cut off."""
        self._append("\n" + json.dumps([mark, row]))

    def _append(self, text: str) -> None:
        if self._path is None:
            return
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="ascii") as file:
                file.write(text)
        except OSError as error:
            cause = f"this cannot be written ({error.strerror or error})"
            raise InputError(cause, "Choose another folder", str(self._path)) from error
