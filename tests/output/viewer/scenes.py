"""Scenes for the viewer that need no run."""

import numpy as np

from vr4pv.geometry.cells import Cells, rectangle
from vr4pv.geometry.frames import direction
from vr4pv.geometry.mesh import Mesh
from vr4pv.output import page
from vr4pv.output.viewer.card import viewer_card
from vr4pv.output.viewer.figures import plain_figure
from vr4pv.output.viewer.measure import Measure
from vr4pv.output.viewer.scene import PatchRun, ViewerScene

PLACE = np.array([684_500.0, 5_763_200.0, 0.0])
RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)


def squares(shift=0.0):
    """Flat squares of a metre, 0.5 m up and 1.5 m apart from west to east: red, green, blue.

    The sun goes from 45° high in the east to the same in the west. A board 2 m over the middle
    square shades the western one at first, and the eastern one at last.
    """
    middles = PLACE + np.array([[-1.5, 0, 0.5], [0, 0, 0.5], [1.5 + shift, 0, 0.5]])
    cells = Cells.posed(middles, 0.0, 180.0, 0.0, rectangle(1.0, 1.0))
    board = Cells.posed(PLACE + np.r_[0, 0, 2.0], 0.0, 180.0, 0.0, rectangle(1.2, 1.2))
    kinds = [("red", "#ff0000"), ("green", "#00ff00"), ("blue", "#0000ff")]
    return ViewerScene(
        *cells.triangles(),
        [PatchRun("deck", 3)],
        [
            Measure.of_kinds("Colour", kinds, np.arange(3)),
            Measure.of("Irradiation", "kWh/m²", np.array([0.01234, 56.78, 1234.4])),
        ],
        [plain_figure("board", Mesh.plain(board.triangles()[0], np.arange(6)), False)],
        0.0,
        azimuths=[180.0],
        suns=[(f"{9 + i}:00", direction(90.0, 45.0 + 15.0 * i)) for i in range(7)],
    )


def crowd(cells, faces, loose=None):
    """Eight-sided cells over hills of so many triangles, or a heap of `loose` [m] ones."""
    side = round(cells**0.5)
    middles = 0.16 * np.indices((side, side, 1)).reshape(3, -1).T + [0, 0, 3]
    angles = np.radians(22.5 + 45.0 * np.arange(8))
    placed = Cells.posed(middles, 0.0, 180.0, 0.0, 0.083 * np.c_[np.cos(angles), np.sin(angles)])
    posts = round((faces / 2) ** 0.5) + 1
    x, y = np.indices((posts, posts)).reshape(2, -1) * 0.16 * side / posts
    first = np.arange(posts**2).reshape(posts, posts)[:-1, :-1].reshape(-1, 1)
    corners = first + np.array([0, posts, posts + 1, 0, posts + 1, 1])
    hills = Mesh.plain(np.c_[x, y, 1 + np.sin(x) * np.cos(y)], corners)
    if loose:
        random = np.random.default_rng(0)
        heap = random.uniform(0, [0.16 * side, 0.16 * side, 2], (faces, 1, 3))
        hills = Mesh.plain(heap + random.normal(0, loose, (faces, 3, 3)), np.arange(3 * faces))
    return ViewerScene(
        *placed.triangles(),
        [PatchRun("roof", len(placed))],
        [Measure.of("Irradiation", "kWh/m²", middles[:, 0])],
        [plain_figure("hills", hills, False)],
        0.0,
        azimuths=[150.0],
        suns=squares().suns,
    )


def page_of(scene):
    return page.page("View", "", [viewer_card("View", scene)])


def pixels_of(picture, color):
    """Row and column `[pixel, 2]` of what has a pure colour's hue, in sun or shade."""
    return np.argwhere(
        ((picture[..., :3] > 90) == np.array(color, bool)).all(-1) & (picture[..., :3].min(-1) < 20)
    )
