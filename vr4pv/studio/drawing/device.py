"""Programs and what is uploaded for them. moderngl frees nothing by itself, so this does."""

from collections.abc import Callable
from typing import Any

import moderngl
import numpy as np

from vr4pv.arrays import Array
from vr4pv.raytrace.gl.programs import source

_FORMATS = {"float32": "f", "int8": "i1", "uint8": "f1", "int32": "i"}


class ShaderProgram:
    """A shader that ignores the uniforms and attributes that it does not use."""

    def __init__(
        self, context: moderngl.Context, vertex: str, fragment: str, *defined: str
    ) -> None:
        version, _, body = source(f"studio/{fragment}.frag").partition("\n")
        lines = [version, *(f"#define {name}" for name in defined), body]
        self.gl = context.program(source(f"studio/{vertex}.vert"), "\n".join(lines))
        self._members: dict[str, Any] = {name: self.gl[name] for name in self.gl}

    def set(self, **uniforms: Any) -> None:
        for name, value in uniforms.items():
            if (member := self._members.get(name)) is None:
                continue
            if isinstance(value, np.ndarray):
                member.write(value.T.astype(np.float32).tobytes())
            else:
                member.value = value

    def array(
        self, buffer: moderngl.Buffer, layout: np.dtype, instanced: bool = False
    ) -> moderngl.VertexArray:
        """For a buffer of records whose fields are named as the shader's inputs are."""
        formats, names = [], []
        for name in layout.names or ():
            field = layout[name]
            if name in self._members:
                formats.append(f"{field.shape[0] if field.shape else 1}{_FORMATS[field.base.name]}")
                names.append(name)
            else:
                formats.append(f"{field.itemsize}x")
        content = (buffer, " ".join(formats) + "/i" * instanced, *names)
        return self.gl.ctx.vertex_array(self.gl, [content])


class Device:
    """Keeps what was made from a source for as long as that source is in use."""

    def __init__(self, context: moderngl.Context) -> None:
        self.context = context
        self._programs: dict[tuple[str, ...], ShaderProgram] = {}
        self._kept: dict[int, tuple[object, dict[object, Any]]] = {}

    def program(self, vertex: str, fragment: str, *defined: str) -> ShaderProgram:
        if (names := (vertex, fragment, *defined)) not in self._programs:
            self._programs[names] = ShaderProgram(self.context, *names)
        return self._programs[names]

    def made(self, origin: object, what: object, make: Callable[[], Any]) -> Any:
        things = self._kept.setdefault(id(origin), (origin, {}))[1]
        if what not in things:
            things[what] = make()
        return things[what]

    def draw(self, program: ShaderProgram, vertices: np.ndarray) -> None:
        """Triangles that are uploaded once."""
        buffer = self.made(vertices, "buffer", lambda: self.context.buffer(vertices))
        self.made(vertices, program, lambda: program.array(buffer, vertices.dtype)).render()

    def stream(self, program: ShaderProgram, records: np.ndarray, strips: bool = False) -> None:
        """Triangles that are drawn once; or a strip of four corners for each record."""
        if len(records):
            buffer = self.context.buffer(records)
            array = program.array(buffer, records.dtype, strips)
            array.render(*(moderngl.TRIANGLE_STRIP, 4, 0, len(records)) if strips else ())
            array.release()
            buffer.release()

    def keep_only(self, sources: list[object]) -> None:
        for key in self._kept.keys() - set(map(id, sources)):
            for thing in self._kept.pop(key)[1].values():
                thing.release()


class RenderTarget:
    """A picture to draw on, which changes size when asked to."""

    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._parts: list[Any] = []
        self.size = (0, 0)

    def use(self, size: tuple[int, int]) -> moderngl.Framebuffer:
        if size != self.size:
            for part in self._parts:
                part.release()
            self.size = size
            self.texture = self._context.texture(size, 4)
            self.texture.repeat_x = self.texture.repeat_y = False
            depth = self._context.depth_renderbuffer(size)
            self.framebuffer = self._context.framebuffer(self.texture, depth)
            self._parts = [self.framebuffer, self.texture, depth]
        self.framebuffer.use()
        return self.framebuffer


def transformed(matrices: Array, corners: Array) -> Array:
    """Homogeneous `[box, corner, 4]` from `[4, 4]` and points `[box, corner, 3]`."""
    return corners @ matrices[:, :3].T + matrices[:, 3]


def blend_over(context: moderngl.Context) -> None:
    """Mix colours by their alpha, and leave the target's own alpha as it is."""
    factors = (moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.ZERO, moderngl.ONE)
    context.blend_func = factors  # type: ignore[assignment]  # the stubs know only the pair
