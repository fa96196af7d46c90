"""The strip of tiles: each cell face-on and numbered, with the shape of its shadow."""

import numpy as np
from imgui_bundle import imgui

from vr4pv.arrays import Indices
from vr4pv.geometry.mesh import Pixels
from vr4pv.studio.drawing.gui import Gui
from vr4pv.studio.drawing.renderer import CHOSEN, Renderer
from vr4pv.studio.drawing.tiles import Tiles
from vr4pv.studio.overlays import theme
from vr4pv.studio.overlays.pen import Pen, text_width
from vr4pv.studio.scenery import Moment, Scenery

SIDE, PITCH, HEIGHT = 34, 39, 56


class Strip:
    def __init__(self, renderer: Renderer, gui: Gui) -> None:
        self._renderer, self._gui = renderer, gui
        self._tiles = Tiles(renderer.device)
        self._drawn: object = None

    def draw(
        self, pen: Pen, scenery: Scenery, moment: Moment, cells: Indices, colors: Pixels
    ) -> None:
        """These cells from the left. Under each is its colour, of a layer's `[cell, 4]`."""
        state = (scenery, moment, cells.tobytes())
        if state != self._drawn:
            self._drawn = state
            casters = self._renderer.casters(scenery, moment)
            self._tiles.draw(scenery, moment, casters, cells, 2 * SIDE)
        image = self._gui.image(self._tiles.canvas.texture)
        fractions = np.linspace(0.0, 1.0, len(cells) + 1)
        for slot in range(len(cells)):
            pen.image(image, (slot * PITCH, 0), (SIDE, SIDE), fractions[slot : slot + 2])
        for slot, cell in enumerate(cells.tolist()):
            x, (*color, plain) = slot * PITCH, colors[cell].tolist()
            pen.box((x, SIDE + 2), (SIDE, 4), tuple(color), 0.0)
            number = scenery.assembly.names[cell].rpartition(".")[2]
            size = theme.TINY if text_width(number, 12.0) < PITCH else 10.0
            pen.text((x + SIDE / 2, SIDE + 9), number, theme.SOFT, size, (0.5, 0))
            if not plain:
                chosen = imgui.color_convert_float4_to_u32(imgui.ImVec4(*CHOSEN, 1.0))
                corners = pen.at((x - 1, -1)), pen.at((x + SIDE + 1, SIDE + 1))
                pen.list.add_rect(*corners, chosen, 2.0, 2.0)
