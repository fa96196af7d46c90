"""The sky, the far horizon, and the ground or the water."""

from typing import Any

import numpy as np

from vr4pv.arrays import Array
from vr4pv.sky.horizon import HorizonMask
from vr4pv.studio.camera import FAR, Projection
from vr4pv.studio.drawing.device import Device, ShaderProgram
from vr4pv.studio.paint import round_up


def _triangulated(name: str, points: Array) -> np.ndarray:
    """The triangles between a table of points `[row, column, 2]`."""
    a, b, c, d = points[:-1, :-1], points[:-1, 1:], points[1:, 1:], points[1:, :-1]
    corners = np.stack([a, b, c, a, c, d], axis=2).astype(np.float32)
    return corners.reshape(-1, 2).view([(name, "f4", 2)])[:, 0]


_TURN = np.linspace(0.0, 2.0 * np.pi, 19)
_RADII = np.r_[0.0, np.geomspace(0.4, 40.0, 10), 200.0, 0.9 * FAR]
_RINGS = _triangulated(
    "ring", _RADII[:, None, None] * np.column_stack([np.sin(_TURN), np.cos(_TURN)])
)
_ALTITUDES = [-90, -30, 0, 1.5, 3, 5, 8, 12, 16, 21, 27, 34, 42, 50, 60, 70, 80, 90]
_DOME = _triangulated("bearing", np.stack(np.meshgrid(np.arange(0, 361, 6), _ALTITUDES), axis=-1))

SOURCES = [_RINGS, _DOME]


def draw_ground(
    device: Device, program: ShaderProgram, projection: Projection, foot: Array
) -> None:
    """Around `foot`, the point of the ground under the camera's target."""
    camera = projection.camera
    reach = max(camera.distance, abs(camera.eye[2] - foot[2]) * (not camera.parallel))
    spacing = round_up(camera.distance / 14.0)
    program.set(reach=reach, spacing=spacing, phase=foot[:2] / spacing % 10.0)
    device.draw(program, _RINGS)


def draw_sky(
    device: Device, projection: Projection, horizon: HorizonMask | None, **uniforms: Any
) -> None:
    program = device.program("sky", "sky")
    program.set(**uniforms, clip_from_local=projection.perspective, has_skyline=horizon is not None)
    if horizon is not None:
        device.made(horizon, "skyline", lambda: _skyline(device, horizon)).use(0)
    device.draw(program, _DOME)


def _skyline(device: Device, horizon: HorizonMask) -> Any:
    texture = device.context.texture(horizon.table.shape[::-1], 1, horizon.table * np.uint8(255))
    texture.repeat_y = False
    return texture
