"""The one view, which the window and the pictures both show."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import moderngl
import numpy as np
from imgui_bundle import imgui

from vr4pv.arrays import Indices
from vr4pv.geometry.mesh import Pixels
from vr4pv.studio.camera import Projection
from vr4pv.studio.drawing.gui import Gui
from vr4pv.studio.drawing.renderer import Layer, Renderer
from vr4pv.studio.fitting_lines import fitting_lines
from vr4pv.studio.framing import Subject
from vr4pv.studio.guides import Dome, frames, wires
from vr4pv.studio.overlays import marks
from vr4pv.studio.overlays.pen import Pen, Place
from vr4pv.studio.overlays.strip import Strip
from vr4pv.studio.paint import CELL_COLOR, Paint
from vr4pv.studio.scenery import Moment, Scenery, is_dark


@dataclass(frozen=True, eq=False)
class Shot:
    """All that the view shows."""

    scenery: Scenery
    moment: Moment
    projection: Projection
    subject: Subject
    paint: Paint | None = None
    clearness: float = 1.0
    sun_path: bool = True
    wiring: bool = False
    string: int | None = None
    """The string whose ends and diodes are marked."""
    selected: Indices = field(default_factory=lambda: np.empty(0, int))

    @property
    def dome(self) -> Dome | None:
        hidden = not self.sun_path or self.projection.camera.parallel or is_dark(self.scenery.scene)
        return None if hidden else Dome(self.scenery, self.moment, self.subject)

    def cell_colors(self) -> Pixels:
        """RGBA `[cell, 4]`, as a layer takes them."""
        colors = np.full((len(self.scenery.cells), 4), (*CELL_COLOR, 255), np.uint8)
        if self.paint is not None and self.paint.patches is None:
            colors[:, :3] = self.paint.colors()
        colors[self.scenery.in_module, 3] = 191
        colors[self.selected, 3] = 0
        return colors


class View:
    def __init__(self, context: moderngl.Context, shadow_size: int) -> None:
        self.renderer = Renderer(context, shadow_size)
        self.gui = Gui(self.renderer.device)
        self.strip = Strip(self.renderer, self.gui)
        self._drawn: object = None
        self._scale = 0.0

    def draw(self, pen: Pen, shot: Shot, scale: float) -> bool:
        """Show a shot, and say whether it is new. The scene is drawn again only if it is, or if
        `scale`, its pixels to each of the pen's, is finer than it was.
        """
        scenery, moment, paint, dome = shot.scenery, shot.moment, shot.paint, shot.dome
        colors, mapped = shot.cell_colors(), paint if paint and paint.patches else None
        shadowed = paint is None or paint.shadowed
        looks = (shot.clearness, shot.sun_path, shot.wiring and (shot.string,), shadowed, mapped)
        state = (scenery, moment, shot.projection, shot.subject, looks, colors.tobytes())
        changed = state != self._drawn
        if changed or scale > self._scale:
            self._drawn, self._scale = state, scale
            layers = [Layer(scenery.patches, colors, shadowed, hollow=mapped is not None)]
            if mapped and mapped.patches:
                opaque = np.insert(mapped.colors(), 3, 255, axis=1)
                layers.insert(0, Layer(mapped.patches, opaque, mapped.shadowed))
            lines = dome.lines() if dome else []
            lines += frames(scenery, moment, shot.projection.metres_per_pixel)
            lines += fitting_lines(scenery, moment)
            lines += wires(scenery, moment, shot.string) if shot.wiring else []
            self.renderer.draw(
                scenery, moment, shot.projection, layers, lines, shot.clearness, scale
            )
        texture = self.renderer.canvas.texture
        as_it_is = self._scale == imgui.get_io().display_framebuffer_scale.x
        texture.filter = (moderngl.NEAREST if as_it_is else moderngl.LINEAR,) * 2
        image = self.gui.image(texture)
        pen.image(image, (0, 0), (pen.width, pen.height), (0.0, 1.0))
        if dome:
            marks.sun_marks(pen, scenery, moment, shot.projection, dome)
        if scenery.scene.lamps:
            marks.lamps(pen, scenery, moment, shot.projection)
        if shot.wiring and shot.string is not None:
            marks.diodes(pen, scenery, moment, shot.projection, shot.string)
        if paint is not None:
            marks.legend(pen, paint)
        marks.compass_and_scale(pen, shot.projection)
        return changed


@contextmanager
def pane(
    name: str, corner: Place, size: Place, padding: tuple[float, float] = (0.0, 0.0)
) -> Iterator[Pen]:
    """A fixed part of the window, with no background of its own."""
    flags = imgui.WindowFlags_
    fixed = flags.no_decoration | flags.no_move | flags.no_background | flags.no_scroll_with_mouse
    imgui.set_next_window_pos((corner[0], corner[1]))
    imgui.set_next_window_size((size[0], size[1]))
    imgui.push_style_var(imgui.StyleVar_.window_padding, padding)
    imgui.begin(name, None, fixed | flags.no_bring_to_front_on_focus)
    imgui.pop_style_var()
    try:
        yield Pen(corner, size)
    finally:
        imgui.end()
