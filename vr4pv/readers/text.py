"""A user's file as bytes or text, whatever its encoding and line ends."""

import codecs
from contextlib import suppress
from pathlib import Path

from vr4pv.errors import InputError, suggest

MAX_TEXT_BYTES = 500_000_000
"""Ten years of weather by the minute take about half of this."""

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = (b"PK\x03\x04", b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!")


def read_bytes(path: Path, limit: int = MAX_TEXT_BYTES) -> bytes:
    """A file's content; an InputError if it is missing, empty or over `limit` [bytes]."""
    path = Path(path)
    try:
        if not path.exists():
            raise InputError("there is no such file", _mend_for_missing(path), str(path))
        if not path.is_file():
            kind = "a folder" if path.is_dir() else "a device or a pipe"
            raise InputError(f"this is {kind}, not a file", "Name a file", str(path))
        if (size := path.stat().st_size) > limit:
            raise InputError(
                f"the file has {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB",
                "Keep only the part that you need",
                str(path),
            )
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"the file cannot be read ({error.strerror})",
            "Check its permissions, and close it in other programs",
            str(path),
        ) from error
    if not content:
        raise InputError("the file is empty", "Save or download it again", str(path))
    return content


def read_text(path: Path, limit: int = MAX_TEXT_BYTES) -> str:
    """A file's text, with no byte-order mark and with every line end as a line feed."""
    return decode(read_bytes(path, limit), str(path))


def first_bytes(path: Path, size: int) -> bytes:
    """Those by which a format is recognised; none of what is no file or cannot be read."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(size)
    return b""


def read_head(path: Path, size: int) -> str | None:
    """The whole lines in a file's first `size` bytes; None if it is not text or cannot be read."""
    content = first_bytes(path, size)
    try:
        text = decode(content.rstrip(bytes(range(128, 256))), str(path))
    except InputError:
        return None
    return text if len(content) < size or "\n" not in text else text[: text.rindex("\n") + 1]


def decode(content: bytes, source: str) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252."""
    if content.startswith(_ARCHIVES):
        raise InputError("this is an archive, not text", "Unpack it first", source)
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    # Loggers pad with NUL after a power cut, and DOS programs end a file with Ctrl-Z.
    text = text.rstrip("\0\x1a").lstrip("\ufeff")
    if "\0" in text:
        raise InputError("this is not a text file", "Save it as text, such as CSV", source)
    if not text or text.isspace():
        raise InputError("the file is empty", "Save or download it again", source)
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) > len(head) / 3 and 0 not in head[others::2]:
            return encoding
    return "utf-8"


def _mend_for_missing(path: Path) -> str:
    if "\\" in path.name or not path.name.isprintable():
        return "Write the path with forward slashes, not backslashes"
    if not path.parent.is_dir():
        return "Its folder does not exist either: check the path"
    names = (entry.name for entry in path.parent.iterdir())
    return suggest(path.name, names, otherwise="Check its name and folder")
