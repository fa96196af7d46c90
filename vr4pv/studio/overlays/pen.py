"""Drawing text and shapes in a rectangle of the window."""

from collections.abc import Sequence

import numpy as np
from imgui_bundle import imgui

from vr4pv.arrays import Array
from vr4pv.studio.overlays import theme
from vr4pv.studio.overlays.theme import Color, packed

Place = Sequence[float] | Array


class Pen:
    """Places count from the rectangle's top left corner."""

    def __init__(self, origin: Place, size: Place) -> None:
        self.list = imgui.get_window_draw_list()
        self.origin = (float(origin[0]), float(origin[1]))
        self.width, self.height = float(size[0]), float(size[1])

    def at(self, place: Place) -> imgui.ImVec2:
        return imgui.ImVec2(self.origin[0] + place[0], self.origin[1] + place[1])

    def holds(self, place: Place) -> bool:
        return bool(0.0 <= place[0] <= self.width and 0.0 <= place[1] <= self.height)

    def text(
        self,
        place: Place,
        text: str,
        color: Color = theme.TEXT,
        size: float = theme.SMALL,
        anchor: tuple[float, float] = (0.0, 0.0),
        bold: bool = False,
    ) -> float:
        """With the point `anchor` of its box, from 0 to 1, at `place`. It gives its width."""
        width = text_width(text, size, bold)
        corner = self.at((place[0] - anchor[0] * width, place[1] - anchor[1] * size))
        x, y, font = round(corner.x), round(corner.y), theme.font(bold)
        self.list.add_text(font, size, (x, y), packed(color), text)
        return width

    def box(self, corner: Place, size: Place, color: Color, rounding: float = 7.0) -> None:
        far = (corner[0] + size[0], corner[1] + size[1])
        self.list.add_rect_filled(self.at(corner), self.at(far), packed(color), rounding)

    def line(self, points: Sequence[Place] | Array, color: Color, width: float = 1.0) -> None:
        if np.isfinite(np.asarray(points)).all():
            self.list.add_polyline([self.at(point) for point in points], packed(color), width, 0)

    def polygon(self, points: Sequence[Place] | Array, color: Color) -> None:
        """A convex one."""
        if np.isfinite(np.asarray(points)).all():
            self.list.add_convex_poly_filled([self.at(point) for point in points], packed(color))

    def dot(self, place: Place, radius: float, color: Color) -> None:
        self.list.add_circle_filled(self.at(place), radius, packed(color))

    def image(self, image: imgui.ImTextureRef, corner: Place, size: Place, part: Place) -> None:
        """The `part` of an OpenGL picture between two fractions of its width."""
        far = (corner[0] + size[0], corner[1] + size[1])
        self.list.add_image(image, self.at(corner), self.at(far), (part[0], 1.0), (part[1], 0.0))


def text_width(text: str, size: float, bold: bool = False) -> float:
    imgui.push_font(theme.font(bold), size)
    width = imgui.calc_text_size(text).x
    imgui.pop_font()
    return width


def shortened(text: str, width: float, size: float, bold: bool = False) -> str:
    """Without as much of its middle as does not fit, since long names differ at their ends."""
    shown, kept = text, min(len(text), int(width / 3))
    while kept > 0 and text_width(shown, size, bold) > width:
        kept -= 1
        shown = f"{text[: kept // 2].rstrip()}…{text[len(text) - (kept + 1) // 2 :].lstrip()}"
    return shown
