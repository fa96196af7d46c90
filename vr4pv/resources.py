"""Where the shipped shaders, scenes and models lie."""

from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).parent


def shipped(folder: Literal["shaders", "scenes", "models"]) -> Path:
    """A shipped folder: inside the package in a wheel, beside it in a checkout."""
    installed = _PACKAGE / "shipped" / folder
    return installed if installed.is_dir() else _PACKAGE.parent / folder
