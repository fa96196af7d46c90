"""Numbers as spreadsheets write them: decimal commas, grouped thousands, words for a gap."""

import re

import numpy as np
import pandas as pd

from vr4pv.arrays import Array

MISSING = (
    "", "NaN", "nan", "NAN", "NA", "N/A", "n/a", "na", "#N/A", "#NV", "null", "NULL", "None",
    "-", "--", "---", "?",
)  # fmt: skip

# A mark that cannot be grouping thousands: not three digits after it, or 0 or four before it.
_DECIMAL = r"{0}(?:(?<=\d{0})(?:\d\d?(?![\d.,:])|\d{{4}})|(?<=\b0{0})\d|(?<=\d{{4}}{0})\d)"
_DATE_OR_CLOCK = re.compile(r"\d+\.\d+\.\d+|:\d\d[.,]\d+")


def decimal_mark(text: str, separator: str) -> str | None:
    """The decimal mark of a table's rows; None where "1,234" could be read either way."""
    if separator == ",":
        commas = " ".join(re.findall(r'"[^"]*"', text)) if '"' in text else ""
    else:
        commas = text
    if "," not in commas:
        return "."
    if re.search(_DECIMAL.format(","), commas):
        return ","
    if re.search(_DECIMAL.format(r"\."), _DATE_OR_CLOCK.sub("", text)):
        return "."
    return "," if separator == ";" else None


def parse_numbers(cells: pd.Series, decimal: str) -> Array:
    """Numbers from text, with NaN for what is none."""
    text = cells.astype(str).str.normalize("NFKC").str.replace("−", "-").str.strip()
    text = text.str.replace(r"[\s'’](?=\d{3}(?!\d))|^'|\s*[°%']$", "", regex=True)
    group = "." if decimal == "," else ","
    grouped = text.str.fullmatch(
        rf"[-+]?[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?:[{decimal}]\d*)?", na=False
    )
    # A column with "1.5" in it does not group thousands with points, whatever the others do.
    if grouped[text.str.contains(group, regex=False, na=False)].all():
        text = text.str.replace(group, "")
    if decimal == ",":
        text = text.str.replace(",", ".")
    return pd.to_numeric(text, errors="coerce").to_numpy(dtype=float, na_value=np.nan, copy=True)
