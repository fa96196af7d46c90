"""The view: objects, cells, shadows, ground, sky and lines."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import moderngl
import numpy as np

from vr4pv.arrays import Array
from vr4pv.geometry.frames import inverse, move, unit
from vr4pv.geometry.mesh import Pixels
from vr4pv.simulation.objects.assembly import NO_OBJECT, Assembly
from vr4pv.studio.camera import Projection, translation
from vr4pv.studio.drawing import backdrop
from vr4pv.studio.drawing.daylight import daylight
from vr4pv.studio.drawing.device import Device, RenderTarget, ShaderProgram, blend_over
from vr4pv.studio.drawing.placed import Placed
from vr4pv.studio.drawing.shadow import SAMPLERS, DisplayShadowMap, across, sun_axes
from vr4pv.studio.guides import Line, segments
from vr4pv.studio.patches import ColoredFaces
from vr4pv.studio.render_mesh import Batch, casters, packed
from vr4pv.studio.scenery import Moment, Scenery

CHOSEN = (0.62, 0.36, 1.0)

_PATCH = np.dtype([("position", "f4", 3), ("normal", "i1", 4), ("owner", "i4"), ("inner", "u1", 4)])
_COLORS_WIDE = 2048
_FAR_MAP = 10.0
"""How many times as wide the coarse shadow map may be as the fine one."""


@dataclass(frozen=True, eq=False)
class Layer:
    """Patches with their colours."""

    patches: ColoredFaces
    colors: Pixels
    """RGBA `[owner, 4]`; alpha 0 marks those that are selected, and 191 the cells of modules."""
    shadowed: bool
    hollow: bool = False
    """Whether only their borders are drawn."""


class Renderer:
    def __init__(self, context: moderngl.Context, shadow_size: int) -> None:
        self.device = Device(context)
        self.canvas = RenderTarget(context)
        self._near, self._far = (DisplayShadowMap(self.device, shadow_size) for _ in range(2))
        self._casting: tuple[object, Placed] | None = None
        self._defined: list[str] = []

    def casters(self, scenery: Scenery, moment: Moment) -> Placed:
        """What casts shadows; the same object for as long as none of it moves."""
        by_object = [
            (k, drawn.casters(moment.month)) for k, drawn in enumerate(scenery.render_meshes)
        ]
        by_object += _panels(scenery.assembly)
        state = by_object, moment.world_from_object.tobytes()
        if self._casting is None or self._casting[0] != state:
            self._casting = state, Placed(by_object, moment.world_from_object)
        return self._casting[1]

    def draw(
        self,
        scenery: Scenery,
        moment: Moment,
        projection: Projection,
        layers: Sequence[Layer],
        lines: Sequence[Line],
        clearness: float,
        scale: float,
    ) -> None:
        """Onto `canvas`, with `scale` of its pixels to each of the projection's."""
        device, context, camera = self.device, self.device.context, projection.camera
        self._shade(scenery, moment, projection)
        uniforms = daylight(moment, clearness) | SAMPLERS
        uniforms |= {
            "scale": scale,
            "chosen": CHOSEN,
            "texels": (self._near.offset, self._far.offset),
        }
        size = (
            max(round(projection.size[0] * scale), 1),
            max(round(projection.size[1] * scale), 1),
        )
        self.canvas.use(size).clear()
        context.enable_only(moderngl.DEPTH_TEST)
        context.depth_func = "<="
        by_object = [
            (k, drawn.shown(moment.month)) for k, drawn in enumerate(scenery.render_meshes)
        ]
        shown = list(Placed(by_object, moment.world_from_object).within(projection.clip_from_world))
        shown.sort(key=lambda pair: np.linalg.norm(pair[1][:3, 3] - camera.eye))

        for order, layer in enumerate(layers, 1):
            context.polygon_offset = -1.0, -8.0 * order
            self._patches(layer, moment, projection, uniforms)
        context.polygon_offset = 0.0, 0.0
        self._surfaces([pair for pair in shown if not pair[0].glass], projection, uniforms)
        if camera.eye[2] > moment.ground:
            context.polygon_offset = 1.0, 8.0
            foot = np.array([*camera.target[:2], moment.ground])
            placing = self._placing(projection, translation(foot))
            program = device.program("ground", scenery.scene.site.surface, *self._defined)
            program.set(**uniforms, **placing)
            backdrop.draw_ground(device, program, projection, foot)
        context.polygon_offset = 0.0, 0.0
        backdrop.draw_sky(device, projection, scenery.horizon, **uniforms)

        context.enable(moderngl.BLEND)
        blend_over(context)
        self.canvas.framebuffer.depth_mask = False
        context.polygon_offset = 0.0, -64.0
        program = device.program("line", "line")
        program.set(clip_from_local=projection.clip_from_offset, size=size, scale=scale)
        device.stream(program, segments(lines, camera.eye), strips=True)
        context.polygon_offset = 0.0, 0.0
        self._surfaces([pair for pair in reversed(shown) if pair[0].glass], projection, uniforms)
        self.canvas.framebuffer.depth_mask = True

        batches = [batch for drawn in scenery.render_meshes for batch in drawn.batches]
        batches += self.casters(scenery, moment).batches
        batches += [b for layer in layers for _, some in _packed(layer.patches) for b in some]
        sources = [source for batch in batches for source in (batch.vertices, batch.texture)]
        device.keep_only([*sources, scenery.horizon, *backdrop.SOURCES])

    def _shade(self, scenery: Scenery, moment: Moment, projection: Projection) -> None:
        """Bring the shadow maps up to date. They stay as they are while the camera only turns."""
        casting, self._defined = self.casters(scenery, moment), []
        if moment.sunny and casting.batches:
            axes, camera = sun_axes(moment.sun), projection.camera
            whole = across(axes, casting.corners)
            reach = (
                0.55 * camera.height * max(projection.size) / projection.size[1] * (1 + camera.wide)
            )
            reach = 2.0 ** (math.ceil(2.0 * math.log2(reach)) / 2.0)
            middle = np.round(axes[:2] @ camera.target / reach * 8.0) * reach / 8.0
            near, far = (middle + np.array([[-r], [r]]) for r in (reach, _FAR_MAP * reach))
            self._defined = ["GLASS"] * casting.has_glass
            if np.ptp(whole, axis=0).max() < 2.6 * reach:
                near = whole
            else:
                self._defined.append("FAR")
                self._far.update(casting, axes, far.clip(*whole))
            self._near.update(casting, axes, near.clip(*whole))
        else:
            self._near.empty()
        self._near.bind(SAMPLERS["near_depth"])
        self._far.bind(SAMPLERS["far_depth"])

    def _placing(self, projection: Projection, world_from_local: Array) -> dict[str, Array]:
        return {
            "clip_from_local": projection.clip_from_world @ world_from_local,
            "near_from_local": self._near.map_from_world @ world_from_local,
            "far_from_local": self._far.map_from_world @ world_from_local,
            "world_from_local": world_from_local[:3, :3],
            "eye": move(inverse(world_from_local), projection.camera.eye),
        }

    def _surfaces(
        self, batches: list[tuple[Batch, Array]], projection: Projection, uniforms: dict[str, Any]
    ) -> None:
        ready: set[ShaderProgram] = set()
        for batch, world_from_local in batches:
            finish = "plain" if batch.texture is None else "textured"
            program = self.device.program("model", finish, *self._defined)
            if program not in ready:
                program.set(**uniforms)
                ready.add(program)
            if batch.texture is not None:
                upload = partial(self._picture, batch.texture)
                self.device.made(batch.texture, "picture", upload).use(0)
            program.set(**self._placing(projection, world_from_local))
            self.device.draw(program, batch.vertices)

    def _picture(self, pixels: Pixels) -> moderngl.Texture:
        context = self.device.context
        every = -(-max(pixels.shape) // min(context.info["GL_MAX_TEXTURE_SIZE"], 4096))
        pixels = np.ascontiguousarray(pixels[::every, ::every])
        texture = context.texture((pixels.shape[1], pixels.shape[0]), 4, pixels)
        texture.build_mipmaps()
        texture.filter = moderngl.LINEAR_MIPMAP_NEAREST, moderngl.LINEAR
        return texture

    def _patches(
        self, layer: Layer, moment: Moment, projection: Projection, uniforms: dict[str, Any]
    ) -> None:
        if not (count := len(layer.colors)):
            return
        size = (min(count, _COLORS_WIDE), -(-count // _COLORS_WIDE))
        table = np.resize(layer.colors, (size[0] * size[1], 4))
        colors = self.device.context.texture(size, 4, table)
        colors.use(0)
        program = self.device.program("patch", "patch", *self._defined, *["HOLLOW"] * layer.hollow)
        program.set(**uniforms, shadowed=0.3 * (layer.shadowed and moment.sunny))
        if layer.patches.rim is None:
            self.device.context.enable(moderngl.CULL_FACE)
        placed = Placed(_packed(layer.patches), moment.world_from_object)
        for batch, world_from_local in placed.within(projection.clip_from_world):
            program.set(**self._placing(projection, world_from_local))
            self.device.draw(program, batch.vertices)
        self.device.context.disable(moderngl.CULL_FACE)
        colors.release()


@lru_cache(maxsize=1)
def _panels(assembly: Assembly) -> list[tuple[int, list[Batch]]]:
    return [
        (carrier, casters(group.panels, group.transmittance))
        for carrier, group in zip(assembly.carriers, assembly.groups, strict=True)
        if carrier != NO_OBJECT
    ]


@lru_cache(maxsize=3)
def _packed(patches: ColoredFaces) -> list[tuple[int, list[Batch]]]:
    by_object = []
    for carrier in np.unique(patches.carrier).tolist():
        faces = patches.carrier == carrier
        a, b, c = patches.triangles[faces].swapaxes(0, 1)
        vertices, middle, half = packed(patches.triangles[faces], _PATCH)
        inner = 255 if patches.rim is None else np.repeat(255 * ~patches.rim[faces], 3, axis=0)
        vertices["normal"][:, :3] = np.repeat(127.0 * unit(np.cross(b - a, c - a)), 3, axis=0)
        vertices["owner"], vertices["inner"][:, :3] = np.repeat(patches.owner[faces], 3), inner
        by_object.append((carrier, [Batch(vertices, middle, half)]))
    return by_object
