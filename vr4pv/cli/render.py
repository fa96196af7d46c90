"""`vr4pv render`."""

import re
from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from vr4pv.errors import InputError


def render(
    scene: Annotated[Path, Argument(metavar="SCENE", help="A scene file, or a model.")],
    out: Annotated[
        Path,
        Option(metavar="FILE", help="A picture (.png, .jpg), or a film of the day (.gif, .mp4)."),
    ] = Path("view.png"),
    time: Annotated[
        str | None,
        Option(metavar="T", help="As 2021-07-01T12:30; by default on the brightest morning."),
    ] = None,
    color: Annotated[
        str,
        Option(metavar="BY", help="irradiance, temperature, power, day, yield or plain."),
    ] = "irradiance",
    view: Annotated[str | None, Option(metavar="HOW", help="orbit, walk, ride or sun.")] = None,
    azimuth: Annotated[
        float | None, Option(help="Where the camera stands, in degrees clockwise from north.")
    ] = None,
    elevation: Annotated[
        float | None, Option(min=-89, max=90, help="How high it stands, in degrees.")
    ] = None,
    zoom: Annotated[float, Option(min=0.001, help="2 is twice as near.")] = 1.0,
    size: Annotated[str, Option(metavar="WxH", help="In pixels.")] = "1280x720",
    frames: Annotated[int, Option(min=2, max=20_000, help="From sunrise to sunset.")] = 96,
    sun_path: Annotated[bool, Option(help="Draw the sun's path.")] = True,
    wiring: Annotated[bool, Option("--wiring", help="Draw the strings.")] = False,
    tiles: Annotated[
        bool, Option("--tiles", help="Add the strip of tiles and the day's power curve.")
    ] = False,
) -> None:
    """Draw a scene as the studio shows it, with no screen: a picture, or a day as a film."""
    pixels, moment = parse_size(size), _moment(time) if time else None

    from vr4pv.cli.terminal import print_warnings, progress_bar
    from vr4pv.studio import pictures
    from vr4pv.studio.editing.opening import open_document

    framing = pictures.Framing(pixels, view, azimuth, elevation, zoom, sun_path, wiring, tiles)
    loaded = open_document(scene).scene
    with progress_bar("Drawing") as progress:
        warnings = pictures.render(loaded, out, moment, framing, color, frames, progress)
    print_warnings(warnings)
    print(f"Wrote {out}")


def parse_size(text: str) -> tuple[int, int]:
    sides = re.fullmatch(r"(\d{3,4})\s*[x×]\s*(\d{3,4})", text.lower())
    if not sides or not all(160 <= int(side) <= 4096 for side in sides.groups()):
        mend = "Write it as 1280x720, with sides from 160 to 4096"
        raise InputError(f"'{text}' is not a size", mend, "--size")
    return int(sides[1]), int(sides[2])


def _moment(text: str) -> datetime:
    """A date alone means its noon."""
    try:
        return datetime.fromisoformat(f"{text}T12:00" if len(text) == len("2021-07-01") else text)
    except ValueError as error:
        mend = "Write it as 2021-07-01T12:30"
        raise InputError(f"'{text}' is not a date and time", mend, "--time") from error
