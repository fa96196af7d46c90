"""The legend, the compass, the scale and the labels of the sun's path."""

from itertools import pairwise

import numpy as np
from imgui_bundle import icons_fontawesome_6 as icons

from vr4pv.arrays import Array
from vr4pv.geometry.frames import direction
from vr4pv.studio.camera import Projection
from vr4pv.studio.fitting_lines import lamp_places
from vr4pv.studio.guides import Dome, over_cells, string_color
from vr4pv.studio.overlays import theme
from vr4pv.studio.overlays.pen import Pen, text_width
from vr4pv.studio.paint import Paint, round_up, scale_colors
from vr4pv.studio.picking import unhidden
from vr4pv.studio.scenery import Moment, Scenery

MARGIN = 12.0
_LEGEND = (248.0, 62.0)
_SCALE_COLORS = [theme.packed(tuple(color)) for color in scale_colors(np.linspace(0.0, 1.0, 21))]
_MOST_MARKED = 200
_SIGN = 15.0
"""[px] Across a diode's sign."""


def legend(pen: Pen, paint: Paint) -> None:
    """In the bottom left corner."""
    width = max(_LEGEND[0], text_width(f"{paint.title}   {paint.unit}", theme.SMALL, True) + 36)
    x, y, bar = MARGIN + 18, pen.height - MARGIN - _LEGEND[1], width - 36
    pen.box((MARGIN, y), (width, _LEGEND[1]), theme.CARD)
    pen.text((x, y + 9), paint.title, bold=True)
    pen.text((x + bar, y + 9), paint.unit, theme.SOFT, anchor=(1, 0))
    edges = np.linspace(x, x + bar, len(_SCALE_COLORS))
    for (left, right), (a, b) in zip(pairwise(edges), pairwise(_SCALE_COLORS), strict=True):
        corners = pen.at((left, y + 28)), pen.at((right, y + 37))
        pen.list.add_rect_filled_multi_color(*corners, a, b, b, a)
    ticks = paint.ticks()
    for tick in ticks[:: 2 if max(len(f"{tick:g}") for tick in ticks) * len(ticks) > 26 else 1]:
        place = np.interp(tick, paint.ends, (x, x + bar))
        pen.text((place, y + 42), f"{tick + 0.0:g}", theme.SOFT, theme.TINY, (0.5, 0))


def compass_and_scale(pen: Pen, projection: Projection) -> None:
    """In the bottom right corner. The scale holds at the camera's target: a walker has none."""
    middle = np.array([pen.width, pen.height]) - MARGIN - 31
    turn = np.radians(projection.camera.azimuth)
    north, east = np.array([np.sin(turn), np.cos(turn)]), np.array([-np.cos(turn), np.sin(turn)])
    pen.dot(middle, 31, theme.CARD)
    pen.polygon(middle + np.array([13 * north, 4.5 * east, -4.5 * east]), theme.BAD)
    pen.polygon(middle - np.array([13 * north, 4.5 * east, -4.5 * east]), theme.SOFT)
    for letter, way in zip("NESW", (north, east, -north, -east), strict=True):
        color = theme.TEXT if letter == "N" else theme.SOFT
        pen.text(middle + 22 * way, letter, color, theme.TINY, (0.5, 0.5), letter == "N")
    if projection.camera.wide:
        return
    metres = round_up(50 * projection.metres_per_pixel)
    right, y = middle[0] - 50, pen.height - MARGIN - 8
    left = right - metres / projection.metres_per_pixel
    pen.box((left - 10, y - 22), (right - left + 20, 30), theme.CARD)
    pen.line(np.round([(left, y - 5), (left, y), (right, y), (right, y - 5)]) + 0.5, theme.SOFT)
    pen.text(((left + right) / 2, y - 3), length(metres), size=theme.TINY, anchor=(0.5, 1))


def length(metres: float) -> str:
    units = ((1000.0, "km"), (1.0, "m"), (0.01, "cm"), (0.001, "mm"))
    size, name = next((unit for unit in units if metres >= unit[0]), units[-1])
    return f"{metres / size:.3g} {name}"


def sun_marks(
    pen: Pen, scenery: Scenery, moment: Moment, projection: Projection, dome: Dome
) -> None:
    """The points of the compass, the hours along the sun's path, and the sun."""
    hours = np.flatnonzero(np.isfinite(dome.path[::12, 0])) * 12
    sides = 1.07 * direction([0.0, 90.0, 180.0, 270.0], 0.0)
    places = _seen(
        pen, scenery, moment, projection, dome.at(np.concatenate([sides, dome.path[hours]]))
    )
    for letter, place in zip("NESW", places, strict=False):
        if place is not None:
            pen.dot(place, 9.5, (*theme.DESK, 130))
            pen.text(place, letter, theme.WHITE, theme.SMALL, (0.5, 0.5), True)
    for row, place in zip(hours, places[4:], strict=True):
        if place is not None:
            hour = scenery.almanac.clock(dome.seconds[row]).hour
            pen.dot(place, 2.8 if hour % 3 else 9.0, theme.SUN)
            if not hour % 3:
                pen.text(place, str(hour), theme.DESK, theme.TINY, (0.5, 0.5), True)
    if moment.elevation > -0.6 and pen.holds(sun := projection.pixels(dome.at(moment.sun))):
        for radius, alpha in ((22, 40), (16, 80), (11.5, 255)):
            pen.dot(sun, radius, (*theme.SUN, alpha))
        pen.dot(sun, 9, (255, 240, 185))


def lamps(pen: Pen, scenery: Scenery, moment: Moment, projection: Projection) -> None:
    """Also those behind something, since a lamp is often in a housing or a room."""
    for place in projection.pixels(lamp_places(scenery, moment)[:_MOST_MARKED]):
        if pen.holds(place):
            pen.dot(place, 15, (*theme.SUN, 60))
            pen.dot(place, 11, (*theme.DESK, 230))
            pen.text(place, icons.ICON_FA_LIGHTBULB, theme.SUN, theme.SMALL, (0.5, 0.5))


def diodes(pen: Pen, scenery: Scenery, moment: Moment, projection: Projection, index: int) -> None:
    """A string's ends, and a diode's sign half-way along each stretch that has one."""
    string, color = scenery.wiring[index], string_color(index)
    piece, cell = scenery.piece_of, np.sqrt(scenery.cells.area[string.cells[0]])
    # From afar, the signs of their own diodes would hide the modules.
    near = cell > _SIGN / 2 * projection.metres_per_pixel
    spans = [s for s in string.diodes if near or not scenery.in_module[s[0]] or np.ptp(piece[s])]
    spans = spans[:_MOST_MARKED]
    marked = np.array([*string.cells[[0, -1]], *(span[len(span) // 2] for span in spans)])
    places = _seen(pen, scenery, moment, projection, over_cells(scenery, moment, marked))
    for sign, place in zip("−+", places, strict=False):
        if place is not None:
            pen.dot(place, 7, color)
            pen.text(place, sign, theme.WHITE, 14.0, (0.5, 0.5), True)
    for place in places[2:]:
        if place is not None:
            pen.dot(place, _SIGN / 2, color)
            pen.dot(place, 6.2, theme.WHITE)
            pen.polygon(place + np.array([[-3.5, -3.5], [2.5, 0.0], [-3.5, 3.5]]), theme.DESK)
            pen.line(place + np.array([[2.3, -4.0], [2.3, 3.0]]), theme.DESK, 1.3)


def _seen(
    pen: Pen, scenery: Scenery, moment: Moment, projection: Projection, points: Array
) -> list[Array | None]:
    seen = unhidden(scenery, moment, projection.camera.eye, points)
    pixels = zip(projection.pixels(points), seen, strict=True)
    return [pixel if shown and pen.holds(pixel) else None for pixel, shown in pixels]
