"""The scene's horizon, from its file to a mask of the sky."""

from pathlib import Path

from vr4pv.errors import InputError, Notice, at
from vr4pv.readers.horizon import Trace, read_horizon
from vr4pv.readers.notices import NoticeLog
from vr4pv.scene.schema import Scene
from vr4pv.sky.horizon import HorizonMask
from vr4pv.sky.outline import outline


def load_horizon(scene: Scene) -> HorizonMask | None:
    """The sky that `[horizon]` leaves visible; None without that table."""
    if (horizon := scene.horizon) is None:
        return None
    with at(scene.where("horizon", "file" if horizon.file else "download")):
        trace = read_horizon(horizon.file or download_horizon(scene), horizon.azimuth_zero)
    line = outline(trace.azimuth, trace.altitude, horizon.kind)
    notes, name = NoticeLog(trace.warnings), horizon.source
    if line.window and horizon.kind is None:
        notes.add(
            "horizon-as-window",
            f"{name} closes on itself without going round the observer, so it is read as a window: "
            'the only sky is inside it. If it outlines an obstacle, set horizon.kind = "skyline".',
        )
    if line.untraced:
        notes.add(
            "horizon-incomplete",
            f"{name} does not cover the azimuths from {line.untraced[0]:.0f}° clockwise to "
            f"{line.untraced[1]:.0f}°: the sky is open there. If it goes all round, repeat its "
            "first point at its end.",
        )
    return HorizonMask.of(line, tuple(notes))


def read_from_north(path: Path) -> tuple[Trace, list[Notice]]:
    """A horizon that has no `azimuth_zero`, and its warnings. A zero in doubt is taken as north."""
    try:
        trace = read_horizon(path)
        return trace, list(trace.warnings)
    except InputError as error:
        trace = read_horizon(path, "north")
        text = (
            f"In {path.name} {error.cause}: north is assumed. If that is wrong, add a line "
            '"# azimuth from south" to it. [horizon] needs that, or its azimuth_zero.'
        )
        return trace, [Notice("azimuth-zero-assumed", text), *trace.warnings]


def download_horizon(scene: Scene) -> Path:
    """The file of the terrain's horizon at the site."""
    from vr4pv.readers.weather.download import pvgis_horizon

    latitude, longitude = scene.site.latitude, scene.site.longitude
    if latitude is None or longitude is None:
        raise InputError(
            "the terrain's horizon needs the site's own position, not a weather station's",
            "Set site.latitude and site.longitude",
        )
    return pvgis_horizon(latitude, longitude)
