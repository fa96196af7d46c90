"""The mouse over the view, and the drags that move the camera and the sun."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from vr4pv.arrays import Array
from vr4pv.studio.camera import Projection
from vr4pv.studio.guides import Dome
from vr4pv.studio.overlays.pen import Pen
from vr4pv.studio.picking import Hit, cell_at, surface_at
from vr4pv.studio.scenery import is_dark
from vr4pv.studio.session import Session

_DEGREES_A_PIXEL = 0.35


class Pointer:
    """For one frame. What lies under it is found when it is first asked for."""

    def __init__(self, session: Session, pen: Pen, pixel: Array, keys: frozenset[str]) -> None:
        self.session, self.pen, self.pixel, self.keys = session, pen, pixel, keys
        self.scenery, self.moment = session.scenery, session.clock.moment
        camera = session.viewpoint.camera(self.scenery, self.moment)
        self.projection = Projection(camera, (pen.width, pen.height))
        self.down = "down" in keys
        """Whether the button of the drag is still held."""

    def at(self, pixel: Array) -> "Pointer":
        return Pointer(self.session, self.pen, pixel, self.keys)

    @cached_property
    def ray(self) -> tuple[Array, Array]:
        return self.projection.ray((self.pixel[0], self.pixel[1]))

    @cached_property
    def hit(self) -> Hit | None:
        return surface_at(self.scenery, self.moment, *self.ray)

    @cached_property
    def cell(self) -> int | None:
        return cell_at(self.scenery, self.moment, *self.ray)

    @property
    def point(self) -> Array:
        """In the world: on a surface, or else as deep as the camera's target."""
        camera, (origin, ray) = self.projection.camera, self.ray
        depth = (camera.target - origin) @ camera.axes[2] / (ray @ camera.axes[2])
        return origin + (self.hit.distance if self.hit else depth) * ray

    def at_height(self, height: float) -> Array | None:
        origin, ray = self.ray
        steep = abs(ray[2]) > 0.02 and (height - origin[2]) / ray[2] > 0.0
        return origin + (height - origin[2]) / ray[2] * ray if steep else None

    @property
    def on_sun(self) -> bool:
        if (
            not self.session.sun_path
            or self.projection.camera.parallel
            or self.moment.elevation < -0.6
        ):
            return False
        if is_dark(self.scenery.scene):
            return False
        dome = Dome(self.scenery, self.moment, self.session.viewpoint.subject)
        return bool(
            np.linalg.norm(self.projection.pixels(dome.at(self.moment.sun)) - self.pixel) < 15
        )


class Hand:
    """Holds the pointer of the present frame, for a drag that lasts many."""

    now: Pointer


Drag = Iterator[None]
"""A generator that is resumed at every frame, and once more when the button is let go."""


def orbit(hand: Hand, start: Pointer) -> Drag:
    viewpoint, last = start.session.viewpoint, start.pixel
    if viewpoint.mode == "sun":
        yield from pan(hand, start)
        return
    while True:
        right, down = (hand.now.pixel - last) * _DEGREES_A_PIXEL
        camera, last = hand.now.projection.camera, hand.now.pixel
        if right or down:
            walking = viewpoint.mode == "walk"
            camera = camera.turned(-right / 3, down / 3) if walking else camera.orbited(right, down)
            viewpoint.place(camera, hand.now.moment)
        yield


def pan(hand: Hand, start: Pointer) -> Drag:
    viewpoint, last = start.session.viewpoint, start.pixel
    scale = Projection(
        start.projection.camera.focused(start.point), start.projection.size
    ).metres_per_pixel
    while True:
        right, down = (hand.now.pixel - last) * scale
        camera, last = hand.now.projection.camera, hand.now.pixel
        if viewpoint.mode == "walk":
            viewpoint.walk(down, -right, hand.now.scenery, hand.now.moment)
        elif right or down:
            by = down * camera.axes[1] - right * camera.axes[0]
            viewpoint.place(camera.shifted(by), hand.now.moment)
        yield


def zoom(pointer: Pointer, notches: float) -> None:
    viewpoint, camera = pointer.session.viewpoint, pointer.projection.camera
    if viewpoint.mode == "walk":
        viewpoint.walk(0.5 * notches, 0.0, pointer.scenery, pointer.moment)
    else:
        viewpoint.place(camera.zoomed(0.85**notches, pointer.point), pointer.moment)


def drag_sun(hand: Hand, start: Pointer) -> Drag:
    """Along its path, which stays where it was when the drag began."""
    clock = start.session.clock
    dome = Dome(start.scenery, start.moment, start.session.viewpoint.subject)
    times = np.arange(dome.seconds[0], dome.seconds[-1], 30.0)
    path = start.projection.pixels(dome.at(dome.path))
    path = np.column_stack([np.interp(times, dome.seconds, axis) for axis in path.T])
    clock.playing = False
    while True:
        # Where the path crosses itself in view, the sun keeps to its own branch.
        off = np.linalg.norm(path - hand.now.pixel, axis=1) + np.abs(times - clock.seconds) / 2000
        clock.go_to(float(times[np.nanargmin(off)]))
        yield
