"""Shadow maps for the eye. The numbers never come from these."""

import moderngl
import numpy as np

from vr4pv.arrays import Array
from vr4pv.geometry.frames import azimuth_elevation, direction
from vr4pv.studio.drawing.device import Device
from vr4pv.studio.drawing.placed import Placed

_UNIT_FROM_CLIP = np.array([[1, 0, 0, 1], [0, 1, 0, 1], [0, 0, 1, 1], [0, 0, 0, 2]]) / 2
_OFFSET = 0.9
"""In texels."""


def sun_axes(sun: Array) -> Array:
    """`[3, 3]`: across the beam, horizontal and upwards, and along it."""
    level = direction(azimuth_elevation(sun)[0] - 90.0, 0.0)
    return np.array([level, np.cross(sun, level), -sun])


def across(axes: Array, points: Array) -> Array:
    """`[2, 2]`: the corners of the rectangle across the beam that holds points `[..., 3]`."""
    flat = points.reshape(-1, 3) @ axes[:2].T
    return np.array([flat.min(axis=0), flat.max(axis=0)])


class DisplayShadowMap:
    def __init__(self, device: Device, size: int) -> None:
        context, self._device, self._size = device.context, device, size
        self._depth = context.depth_texture((size, size))
        self._depth.compare_func = "<="
        self._glass = context.texture((size, size), 1)
        for texture in (self._depth, self._glass):
            texture.repeat_x = texture.repeat_y = False
        self._opaque_pass = context.framebuffer(depth_attachment=self._depth)
        self._glass_pass = context.framebuffer(self._glass, self._depth)
        self._glass_pass.depth_mask = False
        self._drawn: tuple[Placed, bytes] | None = None
        self.map_from_world = np.zeros((4, 4))
        self.offset = 0.0
        """How far a surface must be raised so as not to shade itself [m]."""

    def update(self, casters: Placed, axes: Array, window: Array) -> None:
        """Cover a rectangle `[2, 2]` across the beam, unless that is what it holds."""
        drawn = casters, axes.tobytes() + window.tobytes()
        if drawn == self._drawn:
            return
        self._drawn = drawn
        boxes = casters.corners @ axes.T
        meets = (boxes.max(axis=1)[:, :2] >= window[0]) & (boxes.min(axis=1)[:, :2] <= window[1])
        depths = boxes[meets.all(axis=1), :, 2]
        ends = [depths.min(), depths.max()] if depths.size else [0.0, 1.0]
        low, high = np.column_stack([window, ends])
        half = np.maximum(high - low, 1e-3) * 0.505
        clip_from_world = np.eye(4)
        clip_from_world[:3] = np.column_stack([axes, -(low + high) / 2]) / half[:, None]
        self.map_from_world = _UNIT_FROM_CLIP @ clip_from_world
        self.offset = _OFFSET * 2.0 * float(half[:2].max()) / self._size

        context, seen = self._device.context, list(casters.within(clip_from_world))
        context.enable_only(moderngl.DEPTH_TEST)
        context.polygon_offset = 1.0, 2.0
        for glass, target in enumerate((self._opaque_pass, self._glass_pass)):
            if glass and not casters.has_glass:
                break
            target.use()
            target.clear(1.0, 1.0, 1.0, 1.0)
            program = self._device.program("caster", "glass" if glass else "opaque")
            for batch, world_from_local in seen:
                if batch.glass == glass:
                    program.set(clip_from_local=clip_from_world @ world_from_local)
                    self._device.draw(program, batch.vertices)
            context.enable(moderngl.BLEND)
            context.blend_func = moderngl.DST_COLOR, moderngl.ZERO
        context.polygon_offset = 0.0, 0.0

    def empty(self) -> None:
        """Every point then lies outside it, and counts as lit."""
        self._drawn, self.map_from_world = None, np.zeros((4, 4))

    def bind(self, first_unit: int) -> None:
        self._depth.use(first_unit)
        self._glass.use(first_unit + 1)


SAMPLERS = {"near_depth": 1, "near_glass": 2, "far_depth": 3, "far_glass": 4}
"""Texture units. A map takes two; unit 0 is for pictures."""
