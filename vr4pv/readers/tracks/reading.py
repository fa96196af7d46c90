"""From any file of positions to a Track."""

import re
from collections.abc import Callable
from datetime import tzinfo
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vr4pv.errors import InputError
from vr4pv.readers.text import first_bytes
from vr4pv.readers.tracks import markup, receivers
from vr4pv.readers.tracks.tables import read_positions
from vr4pv.readers.tracks.track import Track


class TrackFormat(NamedTuple):
    """A format's endings, the pattern that recognises its content, and its reader."""

    endings: tuple[str, ...]
    pattern: bytes
    read: Callable[[Path], Track]


FORMATS = {
    "GPX": TrackFormat((".gpx",), rb"<gpx[\s>]", markup.read_gpx),
    "TCX": TrackFormat((".tcx",), rb"<(\w+:)?TrainingCenterDatabase[\s>]", markup.read_tcx),
    "KML": TrackFormat((".kml", ".kmz"), rb"<(\w+:)?kml[\s>]", markup.read_kml),
    "FIT": TrackFormat((".fit",), rb"(?s)\A[\x0c\x0e].{7}\.FIT", receivers.read_fit),
    "NMEA": TrackFormat((".nmea", ".nma"), rb"\$[A-Z]{2}(GGA|RMC|GLL),", receivers.read_nmea),
}


def track_format(path: Path) -> str | None:
    """The name of a file's format, by its content or else its ending; None for a table."""
    head = first_bytes(path, 4096)
    by_content = (name for name, kind in FORMATS.items() if re.search(kind.pattern, head))
    by_ending = (name for name, kind in FORMATS.items() if path.suffix.lower() in kind.endings)
    return next(by_content, None) or next(by_ending, None)


def read_track(
    path: Path, zone: tzinfo, day_first: bool | None = None, needs_times: bool = True
) -> Track:
    """A file's tracks joined up, or else its routes; or a table's rows.

    `zone` is for a table's times without an offset; those of the other formats are in UTC.
    """
    if name := track_format(path) or ("GPX" if path.suffix.lower() == ".xml" else None):
        track = FORMATS[name].read(path)
    else:
        track = read_positions(path, zone, day_first, needs_times)
    if (wrong := ~((np.abs(track.latitude) <= 90.0) & (np.abs(track.longitude) <= 360.0))).any():
        point = int(wrong.argmax())
        raise InputError(
            f"latitude {track.latitude[point]:g}, longitude {track.longitude[point]:g} "
            "is no place on Earth",
            "Give both in decimal degrees",
            track.place(point),
        )
    if (wrong := np.abs(track.elevation) > 1e5).any():
        cause = f"an elevation of {track.elevation[wrong][0]:g} m is off the Earth"
        raise InputError(cause, "Give it in metres", track.place(int(wrong.argmax())))
    return track
