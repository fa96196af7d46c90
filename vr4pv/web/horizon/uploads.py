"""Checking what the phone sends, and keeping it under a name that is still free."""

import io
import itertools
import tempfile
from dataclasses import dataclass
from pathlib import Path

from PIL import Image
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from vr4pv.errors import InputError
from vr4pv.readers.horizon import read_horizon


class _Record(BaseModel):
    model_config = ConfigDict(extra="allow", allow_inf_nan=False)


class Details(_Record):
    """What is saved beside a trace or a photo. The page adds more, which is kept as it comes."""

    latitude: float | None = Field(None, ge=-90.0, le=90.0)
    longitude: float | None = Field(None, ge=-180.0, le=180.0)
    warnings: list[str] = []


class _Trace(_Record):
    csv: str
    details: Details


@dataclass(frozen=True)
class Saved:
    """A file that came from the phone."""

    path: Path
    details: Details


def save_trace(body: bytes, folder: Path) -> Saved:
    """Keep a trace, sent as JSON with its `csv` and `details`, if a run can read it."""
    try:
        trace = _Trace.model_validate_json(body)
    except ValidationError as error:
        raise InputError(
            "this is not a trace", "Save it from the page that `vr4pv trace` serves"
        ) from error
    content = trace.csv.encode()
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch) / "horizon.csv"
        draft.write_bytes(content)
        try:
            read_horizon(draft)
        except InputError as error:
            place = error.place.replace(str(draft), draft.name)
            raise InputError(error.cause, error.mend, place) from error
    return _keep(folder / "horizon.csv", content, trace.details)


def save_photo(body: bytes, folder: Path) -> Saved:
    """Keep a JPEG whose comment holds its details as JSON."""
    try:
        with Image.open(io.BytesIO(body), formats=["JPEG"]) as picture:
            details = Details.model_validate_json(picture.info.get("comment", b""))
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(
            "this is not a photo", "Take it with the page that `vr4pv trace` serves"
        ) from error
    return _keep(folder / "photo.jpg", body, details)


def _keep(wanted: Path, content: bytes, details: Details) -> Saved:
    """Write a file and its details as `name`, or else `name-2`, `name-3`, and so on.

    What is there already is not written again: a phone that missed the answer sends once more.
    """
    wanted.parent.mkdir(parents=True, exist_ok=True)
    notes = (details.model_dump_json(indent=2) + "\n").encode()
    numbered = (wanted.with_stem(f"{wanted.stem}-{number}") for number in itertools.count(2))
    for path in itertools.chain([wanted], numbered):
        files = {path: content, path.with_suffix(".json"): notes}
        if all(_holds(*file) for file in files.items()) or _create(files):
            break
    return Saved(path, details)


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def _create(files: dict[Path, bytes]) -> bool:
    """Create all the files or none. False if a name is taken."""
    created = []
    try:
        for path, content in files.items():
            with path.open("xb") as file:
                created.append(path)
                file.write(content)
    except OSError as error:
        for unfinished in created:
            unfinished.unlink()
        if isinstance(error, FileExistsError):
            return False
        raise
    return True
