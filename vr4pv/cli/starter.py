"""A first scene for a model and a weather file: what they leave open, and cells that fit."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from vr4pv.cli.first_layout import Keys, inverter_rating, layouts
from vr4pv.errors import InputError
from vr4pv.geometry.mesh import Mesh
from vr4pv.output.quantities import counted
from vr4pv.output.starter import scene_text
from vr4pv.readers.cad.model import UNITS, Model, unit_name
from vr4pv.readers.tables.zones import parse_zone
from vr4pv.readers.weather.describe import describe_weather
from vr4pv.scene.objects import Object
from vr4pv.scene.places import SceneSource
from vr4pv.scene.reading import parse_scene
from vr4pv.simulation.objects.shapes import frame_of, load_model
from vr4pv.simulation.objects.sizes import could_be_a_town, likely_units
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.stage_cache import StageCache


@dataclass(frozen=True)
class Question:
    """Something that the files leave open."""

    key: str
    why: str
    text: str
    parse: Callable[[str], Any]
    """From what is typed; it raises a ValueError for what will not do."""
    flags: str
    """The options that give the answer on the command line."""
    default: Any = None


def start_scene(
    model_file: Path, weather: Keys, out: Path, given: Keys, ask: Callable[[Question], Any]
) -> tuple[str, str, tuple[str, ...]]:
    """The text of a scene for `out`, what it holds, and its warnings. It is tried first.

    `weather` is the one key of `[weather]` that gives its source.
    """
    stage_cache = StageCache()
    model = load_model(model_file.absolute(), stage_cache)
    keys = given | weather
    for question in _weather_questions(model, keys):
        if question.key not in keys:
            keys[question.key] = ask(question)
    for question in _model_questions(model_file, model, keys):
        if question.key not in keys:
            keys[question.key] = ask(question)
    # Written out, the unit would silence the warning about a size that nobody has confirmed.
    if keys.get("units") == "m" and "units" not in given and model.unit is None:
        del keys["units"]

    mesh = _in_metres(model, keys)
    keys["name"] = re.sub(r"\W+", "_", model_file.name.partition(".")[0]).strip("_") or "model"
    files = {"model": model_file} | {key: weather[key] for key in weather if key == "file"}
    keys |= {key: str(file.absolute()) for key, file in files.items()}
    relative = {key: _relative(file, out) for key, file in files.items()}

    def trial(layout: Keys) -> Simulation:
        # It has absolute paths, since the scene's folder may not exist yet.
        text = scene_text(keys | layout, mesh, model)
        return Simulation(parse_scene(SceneSource(out, text)), stage_cache)

    with stage_cache:
        southern = trial({"pose": [0, 0, 0]}).weather_steps.latitude < 0
        layout = _best(list(layouts(mesh, keys, southern)), trial)
        assembly = trial(layout).assembly
        count, noun = len(assembly.groups[0].pieces), "module" if "module" in layout else "cell"
        if "module" in layout:
            layout["ac_power"] = inverter_rating(assembly.kinds[0].peak_power * len(assembly.cells))
        holds = counted(count, noun)
        return scene_text(keys | layout | relative, mesh, model), holds, trial(layout).warnings


def _best(ways: list[Keys], trial: Callable[[Keys], Simulation]) -> Keys:
    """The way that seats the most modules, or else the first that seats cells."""

    def seated(layout: Keys) -> int:
        with suppress(InputError):
            return len(trial(layout).assembly.cells)
        return 0

    counts = [seated(layout) for layout in ways if "module" in layout]
    if any(counts):
        return ways[counts.index(max(counts))]
    return next((layout for layout in ways[len(counts) : -1] if seated(layout)), ways[-1])


def _weather_questions(model: Model, keys: Keys) -> Iterator[Question]:
    if (file := keys.get("file")) is None:
        if "sample" not in keys:
            yield from _place_questions("This weather needs a place.", model)
        return
    try:
        needs = describe_weather(file)["needs"]
    except InputError:
        if not any(_reads(file, day_first) for day_first in (True, False)):
            describe_weather(file, keys.get("day_first", True))  # raises what else is wrong
        why = f"The dates in {file.name} do not show whether day or month comes first."
        flags = "--day-first or --month-first"
        yield Question("day_first", why, "Which does (day, month)", _is_day, flags)
        needs = describe_weather(file, keys["day_first"])["needs"]
    if "site.latitude" in needs:
        yield from _place_questions(f"{file.name} does not say where it was recorded.", model)
    if "site.timezone" in needs:
        why = f"The times in {file.name} have no zone."
        text = "Its clock's zone (as Europe/Amsterdam, +01:00 or UTC)"
        yield Question("timezone", why, text, _zone, "--timezone")
    if "weather.tilt" in needs:
        why = f"{file.name} does not say in which plane its light was measured."
        for key, most in (("tilt", 180), ("azimuth", 360)):
            parse = partial(_number, 0, most)
            yield Question(key, why, f"That plane's {key}", parse, "--tilt and --azimuth")


def _reads(file: Path, day_first: bool) -> bool:
    with suppress(InputError):
        return bool(describe_weather(file, day_first))
    return False


def _place_questions(why: str, model: Model) -> Iterator[Question]:
    why += " The model gives its own site." if model.location else ""
    flags = "--latitude and --longitude"
    for key, side, most in (("latitude", "north", 90), ("longitude", "east", 180)):
        default = model.location and round(getattr(model.location, key), 5)
        parse = partial(_number, -most, most)
        yield Question(key, why, f"The {key} in degrees {side}", parse, flags, default)


def _model_questions(file: Path, model: Model, keys: Keys) -> Iterator[Question]:
    if model.up is None:
        sides = ", ".join(f"{a} {size:.4g}" for a, size in zip("xyz", model.mesh.size, strict=True))
        why = f"{file.name} does not say which axis is up; it measures {sides}."
        yield Question("up", why, "Up (x, y, z)", partial(_one_of, "xyz"), "--up", "z")
    mesh = _in_metres(model, {"up": keys.get("up")})
    likely = likely_units(mesh.bounds, model.unit)
    if model.unit is None or likely:
        stated = f"says {unit_name(model.unit)}" if model.unit else "names no unit"
        why = f"{file.name} {stated}, and is {model.mesh.size.max():.4g} units long."
        default = likely[0] if likely and not could_be_a_town(mesh.size) else "m"
        text = f"Its unit ({', '.join(UNITS)})"
        yield Question("units", why, text, partial(_one_of, UNITS), "--units", default)


def _in_metres(model: Model, keys: Keys) -> Mesh:
    thing = Object(name="model", box=(1, 1, 1), units=keys.get("units"), up=keys.get("up"))
    return model.mesh.transformed(frame_of(thing, model))


def _relative(file: Path, scene: Path) -> str:
    """A file's path as a scene gives it: relative, unless they share no folder."""
    file, folder = file.resolve(), scene.resolve().parent
    shared = set(file.parents[:-1]) & {folder, *folder.parents}
    return (Path(os.path.relpath(file, folder)) if shared else file).as_posix()


def _number(least: float, most: float, text: str) -> float:
    if not least <= (value := float(text.replace(",", "."))) <= most:
        raise ValueError(f"give a number from {least} to {most}")
    return value


def _one_of(choices: Any, text: str) -> str:
    if text.lower() not in list(choices):
        raise ValueError(f"choose from {', '.join(choices)}")
    return text.lower()


def _is_day(text: str) -> bool:
    return _one_of(("day", "month"), text) == "day"


def _zone(text: str) -> str:
    parse_zone(text)
    return text
