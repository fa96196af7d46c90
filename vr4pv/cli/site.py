"""`vr4pv site`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from vr4pv.cli.sources import NAMED, weather_table
from vr4pv.errors import InputError

if TYPE_CHECKING:
    from vr4pv.scene.schema import Scene

_FOLDER = Path("site-survey")
_FLAGS = {
    "horizon": ("horizon", "file"),
    "azimuth-zero": ("horizon", "azimuth_zero"),
    "horizon-kind": ("horizon", "kind"),
    "sky": ("physics", "sky"),
    "sun": ("physics", "sun"),
    "decomposition": ("physics", "decomposition"),
    "latitude": ("site", "latitude"),
    "longitude": ("site", "longitude"),
    "elevation": ("site", "elevation"),
    "timezone": ("site", "timezone"),
    "albedo": ("site", "albedo"),
    "stamps": ("weather", "stamps"),
}
"""The key of the scene that each flag sets."""


def _text(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help)


def site(
    weather: Annotated[
        Path,
        Argument(
            metavar="WEATHER",
            help=f"A weather file, a folder of them, a scene file, or one of: {', '.join(NAMED)}.",
        ),
    ],
    horizon: Annotated[Path | None, _text("FILE", "A horizon file, or the word pvgis.")] = None,
    tilt: Annotated[float | None, _text("DEG", "The plane's tilt; by default the best.")] = None,
    azimuth: Annotated[float | None, _text("DEG", "Its azimuth, clockwise from north.")] = None,
    sky: Annotated[str | None, _text("MODEL", "perez, liu-jordan, muneer or turbidity.")] = None,
    shading: Annotated[
        Literal["parts", "sam"],
        Option(help="Shade each part of the sky as a run does, or as SAM does."),
    ] = "parts",
    latitude: Annotated[float | None, _text("DEG", "North; by default the weather's.")] = None,
    longitude: Annotated[float | None, _text("DEG", "East; by default the weather's.")] = None,
    elevation: Annotated[float | None, _text("M", "Above the sea.")] = None,
    timezone: Annotated[str | None, _text("ZONE", "Such as Europe/Amsterdam or +01:00.")] = None,
    stamps: Annotated[
        str | None, _text("WHAT", "In a plain table: start, middle, end or instant.")
    ] = None,
    azimuth_zero: Annotated[str | None, _text("WHERE", "In the horizon: north or south.")] = None,
    horizon_kind: Annotated[str | None, _text("KIND", "skyline or window.")] = None,
    albedo: Annotated[
        str | None, _text("SHARE", "From 0 to 1, or weather.  [default: 0.2]")
    ] = None,
    sun: Annotated[str | None, _text("MODEL", "spa, psa, michalsky or cooper.")] = None,
    decomposition: Annotated[
        str | None, _text("MODEL", "orgill-hollands, erbs, dirint or turbidity.")
    ] = None,
    out: Annotated[
        Path | None, _text("DIR", f"For the page, tables and SAM's losses.  [default: {_FOLDER}]")
    ] = None,
    json: Annotated[
        bool, Option("--json", help="Print JSON, and write files only with --out.")
    ] = False,
) -> None:
    """Survey a site: irradiation behind its horizon, the best plane, and the sun's year."""
    given = {name.replace("_", "-"): value for name, value in locals().items()}
    plane = _plane(tilt, azimuth)

    from vr4pv.cli.site_summary import print_survey
    from vr4pv.output.site_tables import as_json
    from vr4pv.studies.site.study import survey_site

    scene = _scene(weather, {flag: given[flag] for flag in _FLAGS if given[flag] is not None})
    try:
        survey = survey_site(scene, plane, shading)
    except InputError as error:
        raise error if weather.suffix == ".toml" else _in_flags(error) from None
    folder = out or (None if json else _FOLDER)
    if folder:
        survey.write(folder)
    if json:
        print(as_json(survey.summary), end="")
    else:
        print_survey(survey.summary, folder or _FOLDER)


def _plane(tilt: float | None, azimuth: float | None) -> tuple[float, float] | None:
    if tilt is None and azimuth is None:
        return None
    if tilt is None or (azimuth is None and tilt != 0.0):
        raise InputError(
            "a plane needs both --tilt and --azimuth",
            "Give both, or neither for the best plane",
            "--tilt" if azimuth is None else "--azimuth",
        )
    azimuth = 180.0 if azimuth is None else azimuth
    if not 0.0 <= tilt <= 180.0:
        raise InputError(
            f"{tilt:g}° is no tilt", "Give 0 (level) to 90 (a wall), or to 180", "--tilt"
        )
    if not 0.0 <= azimuth <= 360.0:
        mend = "Count clockwise from north, 0 to 360: east is 90 and south is 180"
        raise InputError(f"{azimuth:g}° is no azimuth", mend, "--azimuth")
    return tilt, azimuth % 360.0


def _scene(weather: Path, flags: dict[str, Any]) -> "Scene":
    """The scene of a weather or scene file, with the flags laid over it."""
    from pydantic import ValidationError

    from vr4pv.scene.mistakes import explain
    from vr4pv.scene.reading import load_scene
    from vr4pv.scene.schema import Scene

    tables: dict[str, Any]
    if weather.suffix == ".toml":
        loaded = load_scene(weather)
        tables = loaded.model_dump(include={"site", "weather", "period", "horizon", "physics"})
    else:
        tables = {"weather": weather_table(weather)}
    for flag, value in flags.items():
        table, key = _FLAGS[flag]
        if table == "horizon" and key != "file" and not tables.get(table):
            raise InputError("there is no horizon", "Name its file with --horizon", f"--{flag}")
        tables[table] = {**(tables.get(table) or {}), key: value}
        if flag == "horizon":
            fetched = str(value) == "pvgis" and not value.exists()
            tables[table] = {"download": "pvgis"} if fetched else {"file": value}
    try:
        scene = Scene.model_validate(tables)
    except ValidationError as failure:
        names = {keys: f"--{flag}" for flag, keys in _FLAGS.items()}
        raise explain(failure, Scene, tables, lambda keys: names.get(keys[:2], "")) from failure  # type: ignore[arg-type]
    return scene


def _in_flags(error: InputError) -> InputError:
    """A message about a scene's keys, for someone who gave flags."""
    place = re.sub(r"^(weather|horizon|site)(\.\w+)?(: |$)", "", error.place)
    named = [
        f"--{flag}"
        for flag, (_, key) in _FLAGS.items()
        if key not in ("file", "sky", "sun")
        and re.search(rf"\b{key}\b", f"{error.mend} {error.place}")
    ]
    hint = f". Here, use {' and '.join(named)}" if named else ""
    return InputError(error.cause, error.mend.rstrip(".") + hint if hint else error.mend, place)
