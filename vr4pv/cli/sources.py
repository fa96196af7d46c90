"""Weather as a command's argument: a path, or a word for weather that has no file."""

from pathlib import Path
from typing import Any

NAMED: dict[str, dict[str, Any]] = {
    "greensboro": {"sample": "greensboro"},
    "clear-sky": {"clear_sky": True},
    "pvgis": {"download": "pvgis"},
    "nasa-power": {"download": "nasa-power"},
}


def weather_table(argument: Path) -> dict[str, Any]:
    """The keys of `[weather]`. A file of that name comes before a word."""
    named = None if argument.exists() else NAMED.get(str(argument))
    return named or {"file": argument}
