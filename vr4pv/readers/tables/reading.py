"""From a file or a text to a Table."""

import io
import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from vr4pv.errors import InputError
from vr4pv.readers.notices import NoticeLog
from vr4pv.readers.tables.extent import SPACES, TableExtent, find_extent, split
from vr4pv.readers.tables.numbers import MISSING, decimal_mark
from vr4pv.readers.tables.table import Table
from vr4pv.readers.tables.workbook import is_workbook, workbook_text
from vr4pv.readers.text import decode, read_bytes

MAX_ROWS = 10_000_000

Keep = Callable[[str], bool]


def read_table(path: Path) -> Table:
    """The table in a text file or an xlsx workbook."""
    return parse_table(table_text(path), str(path))


def table_text(path: Path) -> str:
    """A file's text; of a workbook, its longest sheet with a line for each row."""
    content = read_bytes(path)
    return (workbook_text if is_workbook(content) else decode)(content, str(path))


def parse_table(text: str, source: str, keep: Keep | None = None) -> Table:
    """The table in a text. `keep` saves time on wide tables: it picks columns by name."""
    lines = split_lines(text, source)
    extent = find_extent(lines, source)
    kept = [i for i, name in enumerate(extent.names) if keep(name)] if keep else []
    return build_table(lines, extent, source, kept or None)


def split_lines(text: str, source: str) -> list[str]:
    """A text's lines, if there are not too many."""
    if text.count("\n") > MAX_ROWS:
        raise InputError(
            f"the table has over {MAX_ROWS:,} rows", "Keep only the rows that you need", source
        )
    return text.split("\n")


def build_table(
    lines: list[str], extent: TableExtent, source: str, columns: Sequence[int] | None = None
) -> Table:
    """The table that lies at a known place in these lines, or these columns of it."""
    rows, separator, names = list(extent.rows), extent.separator, extent.names
    if not rows:
        raise InputError("no rows of numbers are found", "Give a line for each row", source)
    body = [lines[i] for i in rows]
    if separator == SPACES:
        body, separator = _tabbed(body, len(names)), "\t"
    counts = _cell_counts(body, separator)
    warnings = NoticeLog()
    if extent.skipped:
        warnings.add(
            "text-between-rows",
            f"text between the rows is left out ({len(extent.skipped)} in all).",
            f"{source}, line {extent.skipped[0] + 1}",
        )
    # Only a file that stops within a line is cut off; in any other a short row is a mistake.
    cut_off = len(body) > 20 and rows[-1] == len(lines) - 1 and counts[-1] < counts[-20:-1].min()
    if cut_off:
        warnings.add(
            "cut-off-row",
            "the file is cut off in this row, which is left out.",
            f"{source}, line {rows[-1] + 1}",
        )
        del rows[-1], body[-1]
        counts = counts[:-1]
    width = len(names) or int(np.median(counts) + 0.5)
    for row in np.flatnonzero(counts > width):
        cells = split(body[row], separator)
        if any(cell and not cell.startswith("#") for cell in cells[width:]):
            raise InputError(
                f"this row has {len(cells)} cells, but the table has {width} columns",
                "Name every column; with decimal commas, part the cells with semicolons",
                f"{source}, line {rows[row] + 1}",
            )
    width = min(width, int(counts.max()))
    used = [column for column in columns or range(width) if column < width]
    text = "\n".join(body)
    if "#" in text:
        text = re.sub(r"(?m)[ \t]+# .*$", "", text)
    decimal = decimal_mark(text, separator)
    frame = _parse(text, separator, width, used, decimal, source)
    if len(frame) != len(rows):
        raise InputError("a quotation mark is not closed", "Close it on its own line", source)
    if not names:
        frame = frame.loc[:, : frame.dropna(axis=1, how="all").columns.max()]
    return Table(
        source,
        names=[names[column] for column in used] if names else [],
        columns=[frame[column] for column in frame],
        lines=np.array(rows) + 1,
        preamble=lines[: extent.top],
        decimal=decimal,
        notes=warnings,
        cut_off=bool(cut_off),
    )


def _tabbed(body: list[str], width: int) -> list[str]:
    """Rows parted by spaces as rows parted by tabs; a date keeps its time if the header says so."""
    joined = 0 < width < len(body[0].split())
    if joined:
        return [re.sub(r"\s+(?!\s|\d\d?:\d\d|[AP]M\b)", "\t", line.strip()) for line in body]
    return ["\t".join(line.split()) for line in body]


def _cell_counts(body: list[str], separator: str) -> np.ndarray:
    quoted = re.compile(r'"[^"]*"')
    return np.array(
        [(quoted.sub("", line) if '"' in line else line).count(separator) + 1 for line in body]
    )


def _parse(
    text: str, separator: str, width: int, used: list[int], decimal: str | None, source: str
) -> pd.DataFrame:
    try:
        return pd.read_csv(
            io.BytesIO(text.encode()),
            sep=separator,
            header=None,
            names=range(width),
            usecols=used,
            index_col=False,
            decimal="," if decimal == "," and separator != "," else ".",
            na_values=MISSING,
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        )
    except ValueError as error:
        raise InputError(
            "the rows cannot be parted into cells",
            "Check that every row is whole and every quotation mark closed",
            source,
        ) from error
