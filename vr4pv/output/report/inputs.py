"""What was simulated, in words. Files appear by name alone: the report is for other eyes."""

from collections.abc import Iterable, Iterator
from html import escape

from vr4pv.output import page
from vr4pv.output.quantities import position, significant
from vr4pv.output.report.charts import length
from vr4pv.output.report.clock import TimeBins
from vr4pv.output.report.scene_keys import keys_by_table
from vr4pv.simulation.result import Result

Pairs = Iterator[tuple[str, str]]

_MOST_LINES = 24
_BESIDE = 50
"""A value of more letters takes the whole column's width."""


def inputs_card(result: Result, clock: TimeBins) -> str:
    """What the run made of the scene, and then every key that the scene sets."""
    sections = {
        "Site and weather": _site(result, clock),
        "Models in use": _physics(result),
        "Objects as read": _capped(list(_objects(result))),
    }
    tables = keys_by_table(result._inputs.scene)
    found = "".join(_section(title, pairs) for title, pairs in sections.items())
    keys = "".join(_section(title.replace("_", " "), pairs) for title, pairs in tables.items())
    note = "Every key that the scene sets. The others have their defaults."
    return page.card(
        "What was simulated", f'<div class="inputs">{found}</div>', wide=True
    ) + page.card("The scene's keys", f'<div class="inputs">{keys}</div>', note, wide=True)


def _capped(lines: list[tuple[str, str]]) -> list[tuple[str, str]]:
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [("…", f"and {len(lines) - _MOST_LINES + 1:,} more")]
    return lines


def _section(title: str, pairs: Iterable[tuple[str, str]]) -> str:
    items = "".join(
        f"<div{' class=run-in' * (len(text) > _BESIDE)}>"
        f"<dt>{escape(key)}</dt><dd>{escape(text)}</dd></div>"
        for key, text in pairs
    )
    return f"<section><h3>{title}</h3><dl>{items}</dl></section>" if items else ""


def _site(result: Result, clock: TimeBins) -> Pairs:
    scene, summary = result._inputs.scene, result.summary
    if scene.weather:
        yield "Position", position(summary["latitude"], summary["longitude"], 2)
    if scene.weather is None or summary["synthetic_weather"]:
        yield "Weather", "synthetic" if scene.weather else "none: it is dark outside"
    yield "From", f"{clock.start:%Y-%m-%d %H:%M} ({clock.zone})"
    yield "To", f"{clock.end:%Y-%m-%d %H:%M}"
    yield "Steps", f"{summary['steps']:,} of {length(summary['step_s'])}"
    if not scene.weather:
        return
    yield "GHI", f"{significant(summary['ghi_kwh_m2'])} kWh/m²"
    yield "Albedo", str(scene.site.albedo).strip("[]")


def _objects(result: Result) -> Pairs:
    for shape in result._inputs.assembly.shapes:
        size = " × ".join(map(significant, shape.mesh.size))
        yield shape.name, f"{size} m, {len(shape.mesh.faces):,} triangles"


def _physics(result: Result) -> Pairs:
    physics = result._inputs.scene.physics
    yield "Sun", physics.sun
    yield "Sky", physics.sky
    yield "Decomposition", f"{physics.decomposition}, where needed"
    yield "Resampling", physics.resampling
    yield "Shadows", f"{result.summary['shadows']}, {physics.samples} points a cell"
    yield "Diffuse shading", "on" if physics.diffuse_shading else "off"
    yield "Reflections", "on" if physics.reflections else "off"
    yield "Incidence angle modifier", physics.iam
