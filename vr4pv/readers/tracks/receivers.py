"""Tracks as satellite receivers write them: Garmin's FIT, and NMEA 0183."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, date, datetime, time
from pathlib import Path
from typing import Any

import numpy as np

from vr4pv.errors import InputError
from vr4pv.readers.notices import NoticeLog
from vr4pv.readers.tables.times import DAY
from vr4pv.readers.text import read_bytes
from vr4pv.readers.tracks.track import Point, Track

SEMICIRCLE = 180.0 / 2**31
"""FIT's unit of angle [°]."""
_SENTENCE = re.compile(r"\$[A-OQ-Z][A-Z](?:GGA|RMC|GLL|ZDA),[^$\r\n*]{0,200}(?:\*\w\w)?")


def read_fit(path: Path) -> Track:
    """The records of an activity or a course."""
    import fitdecode

    def points(content: bytes) -> Iterator[Point]:
        strict = {"check_crc": fitdecode.CrcCheck.RAISE}
        quiet = {"error_handling": fitdecode.ErrorHandling.IGNORE}
        for frame in fitdecode.FitReader(io.BytesIO(content), **strict, **quiet):
            if frame.frame_type == fitdecode.FIT_FRAME_DATA and frame.name == "record":
                values = {f.name: f.value for f in frame.fields if f.value is not None}
                north, east = (
                    values.get(name, np.nan) * SEMICIRCLE
                    for name in ("position_lat", "position_long")
                )
                up, when = values.get("enhanced_altitude"), values.get("timestamp")
                yield north, east, up, when.timestamp() if isinstance(when, datetime) else None

    try:
        return Track.of(points(read_bytes(path)), str(path), [])
    except InputError:
        raise
    except Exception as error:  # the parser fails in many ways before it comes to the checksum
        cause = f"this is not a whole FIT file ({str(error)[:200]})"
        raise InputError(cause, "Copy it from the device again", str(path)) from error


def read_nmea(path: Path) -> Track:
    """The fixes of GGA, RMC and GLL sentences, dated by the nearest RMC or ZDA.

    With no date anywhere, the times are those of 1 January 1970 in UTC.
    """
    notes = NoticeLog()
    fixes: list[list[float]] = []
    dates: dict[int, float] = {}
    for clock, day, fix in _sentences(path, notes):
        if fix and fixes and fixes[-1][3] == clock:
            fixes[-1][2] = np.fmax(fixes[-1][2], fix[2])
        elif fix:
            fixes.append([*fix, clock])
        if day is not None:
            dates[max(len(fixes) - 1, 0)] = day + clock
    track = Track.of(((a, b, c, d) for a, b, c, d in fixes), str(path), notes)
    # A clock that falls back by hours has passed midnight.
    elapsed = track.seconds + DAY * np.cumsum(np.diff(track.seconds, prepend=0.0) < -DAY / 2)
    if not dates:
        text = "no sentence gives the date. Give the motion a start."
        notes.add("track-undated", text, str(path))
        return replace(track, seconds=elapsed, warnings=tuple(notes))
    dated, moments = np.array(list(dates)), np.array(list(dates.values()))
    midnight = DAY * np.round((moments - elapsed[dated]) / DAY)
    last = np.maximum(np.searchsorted(dated, np.arange(len(elapsed)), "right") - 1, 0)
    return replace(track, seconds=elapsed + midnight[last])


def _sentences(
    path: Path, notes: NoticeLog
) -> Iterator[tuple[float, float | None, tuple[float, float, float] | None]]:
    """Each valid one's seconds since midnight, that midnight in Unix seconds, and its place."""
    import pynmea2

    # Receivers put binary messages between their sentences.
    found = _SENTENCE.findall(read_bytes(path).decode("latin-1"))
    checked = 2 * sum("*" in text for text in found) > len(found)
    damaged = 0
    for text in found:
        try:
            sentence = pynmea2.parse(text, check=checked)
            if getattr(sentence, "is_valid", True) and sentence.timestamp is not None:
                yield _read_sentence(sentence)
        except (ValueError, TypeError, AttributeError, OverflowError):
            damaged += 1
    if damaged:
        notes.add("damaged-sentences", f"damaged sentences are left out ({damaged}).", str(path))


def _read_sentence(sentence: Any) -> tuple[float, float | None, tuple[float, float, float] | None]:
    clock = datetime.combine(date(1970, 1, 1), sentence.timestamp, UTC).timestamp()
    day = getattr(sentence, "datestamp", None)
    midnight = datetime.combine(day, time(), UTC).timestamp() if day else None
    if not (getattr(sentence, "lat", "") and sentence.lon):
        return clock, midnight, None
    if sentence.lat_dir not in ("N", "S") or sentence.lon_dir not in ("E", "W"):
        raise ValueError("no hemisphere")
    up = getattr(sentence, "altitude", None)
    fix = sentence.latitude, sentence.longitude, np.nan if up is None else float(up)
    return clock, midnight, fix
