"""Pictures and films of a scene, with no screen."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
from imgui_bundle import imgui
from PIL import Image

from vr4pv.errors import InputError, suggest
from vr4pv.output.atomic import replacing
from vr4pv.output.quantities import quantity
from vr4pv.raytrace.gl.context import renderer
from vr4pv.raytrace.gl.probe import create_context
from vr4pv.scene.schema import Scene
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.run import Progress, check_runnable, run
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studio.camera import Projection
from vr4pv.studio.day import Day, has_coarse_steps, simulate_day
from vr4pv.studio.drawing.device import RenderTarget
from vr4pv.studio.encoding import is_film, write_film
from vr4pv.studio.overlays import strip, theme
from vr4pv.studio.overlays.marks import MARGIN
from vr4pv.studio.overlays.pen import Pen, text_width
from vr4pv.studio.overlays.plots import power_plot
from vr4pv.studio.paint import COLORINGS, Paint, day_paint, energy_paint
from vr4pv.studio.scenery import Scenery, with_a_sky
from vr4pv.studio.view import Shot, View, pane
from vr4pv.studio.viewpoint import MODES, Viewpoint

_FINE = 2
"""Pixels are drawn at this many to a side, and averaged."""
_PLOT_HEIGHT = 84
_LEAST = (560, 300)
"""The smallest view in which the caption, the legend and the compass leave room for the scene."""


@dataclass(frozen=True)
class Framing:
    """What a picture shows. By default the camera is where the studio's starts."""

    size: tuple[int, int] = (1280, 720)
    view: str | None = None
    """One of `MODES`."""
    azimuth: float | None = None
    """Where the camera stands, in degrees clockwise from north."""
    elevation: float | None = None
    zoom: float = 1.0
    sun_path: bool = True
    wiring: bool = False
    tiles: bool = False
    """The strip of tiles and the day's power curve, under the view."""


def render(
    scene: Scene,
    out: Path,
    time: datetime | None = None,
    framing: Framing | None = None,
    color: str | Paint = "irradiance",
    frames: int = 96,
    progress: Progress = lambda fraction: None,
    stage_cache: StageCache | None = None,
) -> tuple[str, ...]:
    """Write a picture at `time`, or a film of its day, by the suffix of `out`. It gives warnings.

    `color` is one of `COLORINGS`, or a study's own values. `stage_cache` may hold its stages.
    """
    framing, film = framing or Framing(), is_film(out)
    _check(framing, color)
    with screenless_view() as view, StageCache() as own:
        stage_cache = stage_cache or own
        scene, notes = with_a_sky(scene)
        scenery = Scenery(scene, stage_cache)
        if scenery.problem:
            raise scenery.problem
        seconds = scenery.morning() if time is None else _seconds(scenery, time)
        date = scenery.almanac.clock(seconds).date()
        day = None
        if color == "yield":
            check_runnable(simulation := Simulation(scene, stage_cache))
            color = energy_paint(
                run(simulation).cells["energy_wh"].to_numpy(), "The period's yield"
            )
        if scenery.runnable and (film or framing.tiles or isinstance(color, str)):
            fine = has_coarse_steps(scenery) and color != "day"
            day = simulate_day(scenery, date, stage_cache, fine, lambda fraction: None)
        shoot = _shooter(view, scenery, day, seconds, framing, color)
        with replacing(out, scene) as draft:
            if film:
                times = np.linspace(*scenery.daylight(date), frames)
                write_film(draft, lambda frame: shoot(float(times[frame])), frames, progress)
            else:
                shoot(seconds).save(draft, quality=92)
    return notes + (day.warnings if day else scenery.assembly.warnings)


def _check(framing: Framing, color: str | Paint) -> None:
    for noun, name, known in (("colouring", color, COLORINGS), ("view", framing.view, MODES)):
        if isinstance(name, str) and name not in known:
            raise InputError(f"there is no {noun} '{name}'", suggest(name, known))
    if not np.isfinite([framing.azimuth or 0.0, framing.elevation or 0.0, framing.zoom]).all():
        raise InputError("the azimuth, elevation and zoom are not all numbers", "Give finite ones")


def _seconds(scenery: Scenery, time: datetime) -> float:
    almanac = scenery.almanac
    first, last = almanac.days
    if not first <= almanac.clock(seconds := almanac.seconds(time)).date() <= last:
        mend = f"Choose a day from {first} to {last}, or set period.start to lay it on another year"
        raise InputError(f"the weather does not hold {time:%Y-%m-%d}", mend)
    return seconds


@contextmanager
def screenless_view() -> Iterator[View]:
    if (found := renderer()) is None:
        mend = "Update the graphics driver; on Debian, `apt install libegl1 libgl1-mesa-dri`"
        raise InputError("pictures need OpenGL 3.3, which is missing", mend)
    context = create_context(found.device)
    view = View(context, 3072)
    try:
        yield view
    finally:
        view.gui.close()
        context.release()


def _shooter(
    view: View,
    scenery: Scenery,
    day: Day | None,
    start: float,
    framing: Framing,
    color: str | Paint,
) -> Callable[[float], Image.Image]:
    below = strip.HEIGHT + _PLOT_HEIGHT + 2 * MARGIN if framing.tiles and day else 0.0
    # Text and marks grow with a large picture, and shrink to leave a small one its view.
    zoom = max(min(framing.size[0] / 1280, framing.size[1] / 720), 1.0)
    zoom = min(zoom, framing.size[0] / _LEAST[0], framing.size[1] / (_LEAST[1] + below))
    width, height = framing.size[0] / zoom, framing.size[1] / zoom
    size = (width, height - below)
    viewpoint = _viewpoint(scenery, start, framing, size[0] / size[1])
    canvas = RenderTarget(view.renderer.device.context)

    def shoot(seconds: float) -> Image.Image:
        moment = scenery.moment(seconds)
        paint = color if isinstance(color, Paint) else None
        if day and isinstance(color, str) and color != "plain":
            paint = day_paint(day, color, seconds)
        projection = Projection(viewpoint.camera(scenery, moment), size)
        clearness = day.clearness(seconds) if day else 1.0
        flags = framing.sun_path, framing.wiring
        shot = Shot(scenery, moment, projection, viewpoint.subject, paint, clearness, *flags)
        view.gui.begin((width, height), zoom, 1.0)
        with pane("view", (0, 0), size) as pen:
            view.draw(pen, shot, _FINE * zoom)
            _caption(pen, shot, day)
        if below and day:
            with pane("below", (0, size[1]), (width, below)):
                _below(view, shot, day, (MARGIN, size[1] + MARGIN), width - 2 * MARGIN)
        target = canvas.use(framing.size)
        target.clear(*theme.vector(theme.PANEL))
        view.gui.finish(target)
        return Image.frombytes("RGB", framing.size, target.read(), "raw", "RGB", 0, -1)

    return shoot


def _viewpoint(scenery: Scenery, seconds: float, framing: Framing, aspect: float) -> Viewpoint:
    moment = scenery.moment(seconds)
    viewpoint = Viewpoint(scenery, moment, aspect)
    if framing.view == "ride" and not scenery.rig.moving:
        raise InputError("nothing moves, so there is nothing to ride with", "Choose another view")
    camera = viewpoint.camera(scenery, moment)
    azimuth = camera.azimuth if framing.azimuth is None else framing.azimuth
    elevation = camera.elevation if framing.elevation is None else framing.elevation
    camera = replace(camera, azimuth=azimuth, elevation=elevation)
    viewpoint.place(camera.zoomed(1.0 / framing.zoom, np.array(camera.target)), moment)
    viewpoint.choose(framing.view or viewpoint.mode, scenery, moment)
    return viewpoint


def _caption(pen: Pen, shot: Shot, day: Day | None) -> None:
    """The scene's name; and the time and the power, unless the colours are sums."""
    title, seconds, note = shot.scenery.scene.title, shot.moment.seconds, ""
    if shot.paint is None or shot.paint.shadowed or day:
        clock = shot.scenery.almanac.clock(seconds)
        note = f"{clock.day} {clock:%B %Y, %H:%M}"
    power = quantity(day.series("power_w", seconds), "W") if day else ""
    left = max(
        text_width(title, theme.LARGE, True), text_width(note and "30 September 2000, 00:00", 14)
    )
    width = left + 28 + 96 * bool(power)
    pen.box((MARGIN, MARGIN), (width, 56 if note else 38), theme.CARD)
    pen.text((MARGIN + 14, MARGIN + 10), title, size=theme.LARGE, bold=True)
    pen.text((MARGIN + 14, MARGIN + 33), note, theme.SOFT)
    pen.text((MARGIN + width - 14, MARGIN + 28), power, theme.SUN, 22.0, (1, 0.5), True)


def _below(view: View, shot: Shot, day: Day, corner: tuple[float, float], width: float) -> None:
    """The tiles of the stretch of cells that shadows cross the most, and the power curve."""
    scenery, lit = shot.scenery, day.cell_steps["lit_fraction"]
    count = min(int(width + strip.PITCH - strip.SIDE) // strip.PITCH, len(scenery.cells))
    crossed = np.convolve(((lit > 0.0) & (lit < 1.0)).sum(axis=0), np.ones(count), "valid")
    cells = crossed.argmax() + np.arange(count)
    inset = (width - count * strip.PITCH + strip.PITCH - strip.SIDE) / 2
    pen = Pen((round(corner[0] + inset), corner[1]), (width, strip.HEIGHT))
    view.strip.draw(pen, scenery, shot.moment, cells, shot.cell_colors())
    imgui.set_cursor_screen_pos((corner[0], corner[1] + strip.HEIGHT + 6))
    span = scenery.daylight(day.date)
    power_plot((width, _PLOT_HEIGHT), scenery.almanac, span, shot.moment.seconds, day)
