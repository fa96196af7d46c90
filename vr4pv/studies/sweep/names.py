"""What a sweep's cases are called."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

VARIANT = "variant"
"""The key, and the column, that tells whole scenes apart."""


def case_names(keys: Sequence[str], table: pd.DataFrame) -> list[str]:
    """Such as "heading 90, type perc" for each row."""
    rows = zip(*(table[key] for key in keys), strict=True)
    words = ["" if name == VARIANT else f"{name} " for name in short_keys(keys)]
    return [", ".join(w + value_text(v) for w, v in zip(words, row, strict=True)) for row in rows]


def short_keys(keys: Sequence[str]) -> list[str]:
    """The fewest last names that tell the keys apart."""
    for count in range(1, 8):
        names = [".".join(key.split(".")[-count:]) for key in keys]
        if len(set(names)) == len(names) and all(len(name) > 1 for name in names):
            return names
    return list(keys)


def value_text(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)
