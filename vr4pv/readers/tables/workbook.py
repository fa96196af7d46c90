"""An xlsx workbook as text, so that one reader serves both."""

import io
import warnings
import zipfile
from datetime import datetime, timedelta
from typing import Any

from vr4pv.errors import InputError
from vr4pv.readers.text import MAX_TEXT_BYTES

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """Whether a file is a spreadsheet's own, old or new."""
    return content.startswith(_OLD_EXCEL) or (content.startswith(b"PK") and b"xl/" in content)


def workbook_text(content: bytes, source: str) -> str:
    """The visible sheet with the most numbers: a line for each row, a tab between cells."""
    import openpyxl

    if content.startswith(_OLD_EXCEL):
        raise InputError(
            "this is an xls file, or a workbook with a password", "Save it as xlsx or CSV", source
        )
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_TEXT_BYTES:
            raise InputError(
                f"the workbook unpacks to {unpacked / 1e6:,.0f} MB, "
                f"and the limit is {MAX_TEXT_BYTES / 1e6:,.0f} MB",
                "Save the sheet that you need as CSV",
                source,
            )
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = [_text(sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"]
        return max(sheets, key=lambda text: sum(map(text.count, "0123456789")))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            "the workbook is damaged or cut off", "Save it again, as xlsx or CSV", source
        ) from error


def _text(sheet: Any) -> str:
    sheet.reset_dimensions()  # some programs state a wrong size
    rows = ("\t".join(map(_cell, row)).rstrip("\t") for row in sheet.iter_rows(values_only=True))
    return "".join(f"{row}\t\n" for row in rows)


def _cell(value: object) -> str:
    if isinstance(value, datetime):
        # A time dragged down a column drifts by milliseconds.
        nearest = (value + timedelta(seconds=0.5)).replace(microsecond=0)
        return str(nearest if abs(nearest - value) < timedelta(milliseconds=10) else value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else " ".join(str(value).replace('"', "").split())
