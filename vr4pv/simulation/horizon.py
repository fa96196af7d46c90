"""The scene's horizon, from its file to a mask of the sky."""

from vr4pv.errors import at
from vr4pv.readers.horizon import read_horizon
from vr4pv.scene.schema import Scene
from vr4pv.sky.horizon import HorizonMask
from vr4pv.sky.trace import outline


def load_horizon(scene: Scene) -> HorizonMask | None:
    """The sky that `[horizon]` leaves visible; None without that table."""
    if (horizon := scene.horizon) is None:
        return None
    with at(scene.where("horizon", "file")):
        trace = read_horizon(horizon.file, horizon.azimuth_zero)
    line = outline(trace.azimuth, trace.altitude, horizon.kind)
    notes, name = list(trace.warnings), horizon.file.name
    if line.window and horizon.kind is None:
        notes.append(
            f"{name} closes on itself without going round the observer, so it is read as a window: "
            'the only sky is inside it. If it outlines an obstacle, set horizon.kind = "skyline".'
        )
    if line.untraced:
        notes.append(
            f"{name} does not cover the azimuths from {line.untraced[0]:.0f}° clockwise to "
            f"{line.untraced[1]:.0f}°: the sky is open there."
        )
    return HorizonMask.of(line, tuple(notes))
