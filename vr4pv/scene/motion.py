"""An object's `motion` table."""

from vr4pv.scene.section import File, Section


class Motion(Section):
    """How an object moves."""

    keyframes: File | None = None
    """A table of time, x, y, z, heading, pitch and roll."""
    track: File | None = None
    """A GPX file, or a table with latitude and longitude."""
