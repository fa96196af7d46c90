"""Finding the table in a text: its separator, its header and its rows."""

import csv
import re
from dataclasses import dataclass
from itertools import islice

from vr4pv.errors import InputError
from vr4pv.readers.tables.spellings import interval_start
from vr4pv.readers.tables.units import parse_unit

MAX_COLUMNS = 2000
SPACES = " "

_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_LINES_SEARCHED = 300
_LONGEST_LINE = 100_000
_COMMENT = re.compile(r'[ \t"]*(#(?!N/?[AV]\b|[A-Z/0]+[!?])|//|%|!)').match  # but not #DIV/0!
_LABEL = re.compile(r"(?!nan|inf|null|none)[^\W\d]{3}\D*", re.IGNORECASE).fullmatch
_NUMBER = r"[-+−]?(?:\d[\d.,'’\xa0\u202f]*|[.,]\d+)(?:e[-+]?\d+)?\s?[°%]?"
_CLOCK = r"\d{1,2}:\d\d[\d:.,]*\s?(?:[ap]\.?m\.?)?\s?(?:[a-z]{1,4})?\s?(?:[-+][\d:]+)?"
_DATE = (
    r"(?:[a-z]{3,9},? )?(?:\d{1,4}[-/. ]+(?:\d{1,2}|[^\W\d]{3,9})[-/., ]+\d{1,4}"
    r"|[^\W\d]{3,9}\.? \d{1,2},? \d{4})"
)
_VALUE = re.compile(
    rf"{_NUMBER}|{_CLOCK}|{_DATE}(?:(?:[t_]|,? +){_CLOCK}|[t ]\d\d)?|\d{{8}}[t: ][\d:]+z?",
    re.IGNORECASE,
)
_STARTS_WITH_DIGIT = re.compile(r"""[\s"']*[-+]?\.?\d""").match
_STATISTIC = re.compile(r"(?i)avg|smp|tot|min|max|std|wvc|tm[nx]|mean|average|sum").fullmatch
_TOTAL = re.compile(r"\W*(totals?|totaal|sum|summe|mean|average|min|max)\b", re.IGNORECASE).match


@dataclass(frozen=True)
class TableExtent:
    """Where a table lies among a text's lines, which are counted from 0."""

    separator: str
    names: list[str]
    """With the units of a row below the header added in brackets; empty with no header."""
    top: int
    """The header's line, or with no header the first row's."""
    rows: list[int]
    skipped: list[int]
    """Lines of text between the rows."""


def split(line: str, separator: str) -> list[str]:
    """A line's cells, without their quotes and padding."""
    line = line[:_LONGEST_LINE]
    if separator == SPACES:
        cells = re.findall(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]])?', line)
        return [cell.strip('"') for cell in cells]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip().strip("'") for cell in cells]


def is_value(cell: str) -> bool:
    """Whether a cell holds a number, a date or a time."""
    if len(cell) >= 60:
        return False
    return bool(_VALUE.fullmatch(cell) or _VALUE.fullmatch(interval_start(cell) or ""))


def find_extent(lines: list[str], source: str) -> TableExtent:
    """The largest table that starts in the first few hundred lines."""
    filled = (i for i, line in enumerate(lines) if not _is_blank(line))
    head = list(islice(filled, _LINES_SEARCHED))
    separator, first = _first_row(lines, head, source)
    width = _width(split(lines[first], separator))
    if width > MAX_COLUMNS:
        raise InputError(
            f"the table has over {MAX_COLUMNS} columns", "Keep the ones that you need", source
        )
    top, names = _header(lines, [i for i in head if i < first], separator, width)
    if not names:
        # Lines such as "Latitude,52.1" may stand right above a table that has no header.
        bare = (i for i in head if i >= first and not _LABEL(split(lines[i], separator)[0]))
        top = first = next(bare, first)
        width = max(_width(split(lines[first], separator)), 1)
    rows, skipped = _rows(lines, first, separator, width, lines[top:first])
    return TableExtent(separator, names, top, rows, skipped)


def _is_blank(line: str) -> bool:
    return not line.strip(' \t,;|"\xa0')


def _is_comment(line: str) -> bool:
    return _COMMENT(line) is not None


def _width(cells: list[str]) -> int:
    return max((i + 1 for i, cell in enumerate(cells) if cell), default=0)


def _is_row(line: str, separator: str) -> bool:
    if _is_comment(line):
        return False
    cells = [cell for cell in split(line, separator) if cell][:12]
    values = sum(map(is_value, cells))
    if separator == SPACES:
        return 2 * values > len(cells)
    return values > 0 and (is_value(cells[0]) or 3 * values >= len(cells))


def _first_row(lines: list[str], head: list[int], source: str) -> tuple[str, int]:
    """The separator, and the line of the first row."""
    separator = _separator([lines[i] for i in head if not _is_comment(lines[i])][-30:])
    runs: list[list[int]] = [[]]
    for i in head:
        if _is_row(lines[i], separator):
            runs[-1].append(i)
        elif runs[-1] and not _is_comment(lines[i]):
            runs.append([])
        if len(runs[-1]) > 30:
            break
    if not runs[0]:
        raise InputError(
            "no rows of numbers are found",
            "Give a table with a line of column names and a line for each row",
            source,
        )

    def shape(run: list[int]) -> tuple[int, bool]:
        cells = [split(lines[i], separator) for i in run[:5]]
        return max(map(_width, cells)), any(is_value(row[0]) for row in cells)

    runs = [run for run in runs if run]
    largest = max(runs, key=lambda run: len(run) * min(shape(run)[0], 8))
    # A stray line of text may have cut the table in two.
    return separator, next(run[0] for run in runs if shape(run) == shape(largest))


def _separator(sample: list[str]) -> str:
    """The first separator that parts the most lines into values."""

    def score(separator: str) -> int:
        rows = (split(line, separator)[:6] for line in sample if separator in line)
        return sum(len(cells) > 1 and any(map(is_value, cells)) for cells in rows)

    scores = {separator: score(separator) for separator in _SEPARATORS}
    best = max(scores.values())
    if best == 0:
        return ";"
    # "1,5 2,5" parts at its commas too, but leaves "5 2" in a cell.
    spaced = sum(bool(re.fullmatch(r"\s*(-?\d+(,\d+)?\s+)+-?\d+,\d+\s*", s)) for s in sample)
    if 2 * spaced >= best and not any(scores[mark] for mark in "\t;|"):
        return SPACES
    return next(separator for separator in _SEPARATORS if 2 * scores[separator] > best)


def _header(
    lines: list[str], above: list[int], separator: str, width: int
) -> tuple[int, list[str]]:
    """The header's line and its names. Loggers put rows of units and of methods below it."""
    nearest = [(i, _names(lines[i], separator)) for i in reversed(above[-4:])]
    for depth, (_, units) in enumerate(nearest[:2]):
        filled = [cell.strip("()[]") for cell in units if cell]
        like_units = sum(cell == "-" or bool(parse_unit(cell)) for cell in filled)
        # Campbell's loggers open their row of units with "TS", and may leave the rest empty.
        are_units = 3 * like_units >= max(len(filled), 1) or units[:1] == ["TS"]
        # Units of any kind, as in ",€", leave the place under the time's name empty.
        if depth + 1 < len(nearest) and not any(units[:1]):
            upper, names = nearest[depth + 1]
            are_units |= len(names) == len(units) and all(names) and not _is_comment(lines[upper])
        if depth == 0 and _are_statistics(units):
            continue
        if are_units and depth + 1 < len(nearest):
            top, names = nearest[depth + 1]
            if (
                len(names) >= width
                and 2 * _width(names) > max(width, 2)
                and not any(map(is_value, names + units))
            ):
                units = units + [""] * len(names)
                pairs = zip(names, (unit.strip("()[]") for unit in units), strict=False)
                return top, [
                    f"{name} [{unit}]" if unit.strip("-") else name for name, unit in pairs
                ]
    for top, names in nearest:
        if top != nearest[-1][0] and _are_statistics(names):
            continue
        worded = separator == SPACES and len(names) > width
        enough = _width(names) >= min(width, 2) and 2 * len(names) >= width
        if enough and not worded and not any(map(is_value, names)):
            if _is_comment(lines[top]) and len(names) < width:
                continue
            return top, names
        if not _is_comment(lines[top]) and any(c.isalnum() for c in lines[top]):
            break
    return (above[-1] + 1 if above else 0), []


def _names(line: str, separator: str) -> list[str]:
    """A header's cells. A comma within brackets, as in "load (mean, kW)", parts none."""
    line = line[:_LONGEST_LINE].lstrip("#%!/ ")
    if separator == "," and '"' not in line:
        line = re.sub(r"[(\[][^()\[\]]{1,60}[)\]]", lambda note: note[0].replace(",", ";"), line)
    return split(line, separator)


def _are_statistics(cells: list[str]) -> bool:
    """Whether a row says how a logger made each column: "", "Avg", "Smp"."""
    return not any(cells[:1]) and all(map(_STATISTIC, filter(None, cells)))


def _rows(
    lines: list[str], first: int, separator: str, width: int, header: list[str]
) -> tuple[list[int], list[int]]:
    """The lines that hold rows, and the lines of text between them."""
    last = len(lines) - 1
    while last > first and (_TOTAL(lines[last]) or not _is_row(lines[last], separator)):
        last -= 1
    # A last row of words where numbers belong is a mistake to report, not a footer.
    for line in lines[last + 1 : last + 2]:
        cells = split(line, separator)
        like_a_row = width > 1 and len(cells) == width and all(cells) and " " not in "".join(cells)
        if like_a_row and separator != SPACES and not (_TOTAL(line) or _is_comment(line)):
            last += 1
    rows, skipped = [], []
    for i, line in enumerate(lines[first : last + 1], first):
        if _STARTS_WITH_DIGIT(line):
            rows.append(i)
        elif _is_blank(line) or _is_comment(line) or line in header:
            continue
        elif _is_row(line, separator) or (
            separator != SPACES and _width(split(line, separator)) >= width
        ):
            rows.append(i)
        else:
            skipped.append(i)
    return rows, skipped
