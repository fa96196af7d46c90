"""Dear ImGui's triangles, drawn with moderngl."""

import ctypes

import moderngl
import numpy as np
from imgui_bundle import imgui, implot

from vr4pv.studio.drawing.device import Device, blend_over
from vr4pv.studio.overlays import theme

_VERTEX = np.dtype([("position", "f4", 2), ("uv", "f4", 2), ("color", "u1", 4)])
_WANTED = (imgui.ImTextureStatus.want_create, imgui.ImTextureStatus.want_updates)


class Gui:
    """An ImGui context in the studio's theme."""

    def __init__(self, device: Device) -> None:
        self._gl = device.context
        self._contexts = imgui.create_context(), implot.create_context()
        self._program = device.program("gui", "gui")
        self._vertices, self._indices = (self._gl.buffer(reserve=4, dynamic=True) for _ in range(2))
        content = (self._vertices, "2f 2f 4f1", *(_VERTEX.names or ()))
        self._array = self._gl.vertex_array(
            self._program.gl, [content], self._indices, imgui.INDEX_SIZE
        )
        self._textures: dict[int, moderngl.Texture] = {}
        io = imgui.get_io()
        io.set_ini_filename("")
        io.backend_flags |= imgui.BackendFlags_.renderer_has_textures
        theme.apply()

    def image(self, texture: moderngl.Texture) -> imgui.ImTextureRef:
        """A texture as ImGui names it."""
        self._textures[texture.glo] = texture
        return imgui.ImTextureRef(texture.glo)

    def begin(self, size: tuple[float, float], scale: float, seconds: float) -> None:
        """Start a frame of `size` points, each `scale` pixels wide, `seconds` after the last."""
        io = imgui.get_io()
        io.display_size, io.display_framebuffer_scale = (
            imgui.ImVec2(*size),
            imgui.ImVec2(scale, scale),
        )
        io.delta_time = max(seconds, 1e-4)
        imgui.new_frame()

    def finish(self, target: moderngl.Framebuffer) -> None:
        imgui.render()
        self._upload_glyphs()
        io = imgui.get_io()
        (width, height), scale = io.display_size, io.display_framebuffer_scale.x
        target.use()
        self._gl.enable_only(moderngl.BLEND)
        blend_over(self._gl)
        self._program.set(size=(width, height))
        for commands in imgui.get_draw_data().cmd_lists:
            _fill(self._vertices, commands.vtx_buffer, imgui.VERTEX_SIZE)
            _fill(self._indices, commands.idx_buffer, imgui.INDEX_SIZE)
            for command in commands.cmd_buffer:
                left, top, right, bottom = command.clip_rect
                box = (left, height - bottom, right - left, bottom - top)
                x, y, wide, high = (max(round(scale * side), 0) for side in box)
                target.scissor = x, y, wide, high
                self._textures[command.tex_ref.get_tex_id()].use(0)
                self._array.render(vertices=command.elem_count, first=command.idx_offset)
        target.scissor = None  # type: ignore[assignment]  # the stubs lack this documented reset

    def close(self) -> None:
        implot.destroy_context(self._contexts[1])
        imgui.destroy_context(self._contexts[0])

    def _upload_glyphs(self) -> None:
        for atlas in imgui.get_platform_io().textures:
            if atlas.status == imgui.ImTextureStatus.want_create:
                texture = self._gl.texture((atlas.width, atlas.height), 4)
                texture.repeat_x = texture.repeat_y = False
                self._textures[texture.glo] = texture
                atlas.set_tex_id(texture.glo)
            if atlas.status in _WANTED:
                self._textures[atlas.tex_id].write(atlas.get_pixels_array())
                atlas.status = imgui.ImTextureStatus.ok
            elif atlas.status == imgui.ImTextureStatus.want_destroy and atlas.unused_frames > 0:
                self._textures.pop(atlas.tex_id).release()
                atlas.set_tex_id(0)
                atlas.status = imgui.ImTextureStatus.destroyed


def _fill(
    buffer: moderngl.Buffer, items: imgui.ImVector_ImDrawVert | imgui.ImVector_uint, size: int
) -> None:
    if length := items.size() * size:
        buffer.orphan(length)
        buffer.write(ctypes.string_at(items.data_address(), length))
