"""The files that a model refers to: textures, buffers and materials. Only local ones are read."""

import base64
import io
import os
import re
import warnings
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from urllib.parse import unquote

import numpy as np
from PIL import Image

from vr4pv.errors import InputError, Notice
from vr4pv.geometry.mesh import Material, Mesh, Pixels, listed
from vr4pv.geometry.solids import are_cards
from vr4pv.readers.cad.limits import FILE_BYTES, TEXTURE_PIXELS
from vr4pv.readers.notices import NoticeLog

_REMOTE = re.compile(r"[a-z][a-z0-9+.-]+://|//", re.IGNORECASE)
_FOLDERS = (".", "textures", "../textures", "../materials/textures")
_IMAGE_FORMATS = ("PNG", "JPEG", "WEBP", "BMP", "TGA", "TIFF", "GIF", "DDS")


class Companions:
    """Finds what a model's file refers to, and keeps a note of what it could not."""

    def __init__(self, model: Path) -> None:
        self._folder = model.parent
        self._found: dict[Path, None] = {}
        self._missing: list[str] = []
        self._guessed: list[str] = []
        self._masked: list[object] = []

    def read(self, reference: str) -> bytes | None:
        """The bytes of a data URI or a local file; None if there are none."""
        if not reference:
            return None
        if reference.startswith("data:"):
            return base64.b64decode(reference.partition(",")[2])
        name = re.sub(r"^file:(//)?(/(?=\w:))?", "", reference.strip().replace("\\", "/"))
        for spelling in (name, unquote(name).replace("\\", "/")):
            nearby = self._nearby.get(spelling.rpartition("/")[2].lower())
            # Even asking whether //host/file exists would reach the network on Windows.
            for path in (None if _REMOTE.match(spelling) else self._folder / spelling, nearby):
                if path and os.path.isfile(path):  # noqa: PTH113 (a long name raises in Path)
                    FILE_BYTES.check(path.stat().st_size)
                    return self._bytes(path)
        self._missing.append(reference)
        return None

    def textured(self, material: Material, image: str | bytes, mask: str = "") -> Material:
        """The material with a texture, and one for opacity. One that is unreadable is noted."""
        data = self.read(image) if isinstance(image, str) else image
        try:
            material = with_texture(material, data, opacity := self.read(mask))
            self._masked += [material.decode] if opacity else []
        except InputError:
            self._missing.append(f"the texture of '{material.name}'")
        return material

    def with_cutouts(self, mesh: Mesh) -> Mesh:
        """The mesh with the cut-outs that OBJ and COLLADA files leave unsaid.

        A colour texture's alpha may be a mask for paint or gloss, so it counts on cards alone.
        Simulators' libraries bind a texture outside the file, so cards without one take a clear
        image that lies nearby and bears their material's name.
        """
        materials = list(mesh.materials)
        for index, material in enumerate(materials):
            if mesh.uv is None or material.decode in self._masked:
                continue
            path = None if material.decode else self._namesake(material.name)
            found = self.textured(material, self._bytes(path)) if path else material
            if not found.cutout:
                continue
            faces = mesh.material == index
            if mesh.uv[faces].any() and are_cards(mesh.vertices[mesh.faces[faces]]):
                materials[index] = found
                self._guessed += [f"{path.name} for '{material.name}'"] if path else []
            else:
                materials[index] = replace(material, cutout=False)
        return replace(mesh, materials=tuple(materials))

    def _bytes(self, path: Path) -> bytes:
        self._found[path] = None
        return path.read_bytes()

    @property
    def files(self) -> tuple[Path, ...]:
        """Those that were read."""
        return tuple(self._found)

    def _namesake(self, material: str) -> Path | None:
        stem = re.sub(r"[\W\d_]+$", "", material.lower())
        endings = ("", "_diffuse", "_albedo", "_color")
        return next(filter(None, (self._nearby.get(f"{stem}{end}.png") for end in endings)), None)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What was missing, and what was found by its name alone."""
        notes = NoticeLog()
        if self._missing:
            notes.add(
                "missing-companion",
                f"Not found or not readable on this computer: {listed(self._missing, 5)}. "
                "Glass and leaves that depend on it count as opaque.",
            )
        if self._guessed:
            notes.add(
                "guessed-texture",
                f"The file names no texture, so one is taken by name: {listed(self._guessed, 5)}.",
                minor=True,
            )
        return tuple(notes)

    @cached_property
    def _nearby(self) -> dict[str, Path]:
        found: dict[str, Path] = {}
        for folder in reversed(_FOLDERS):
            found |= {path.name.lower(): path for path in sorted((self._folder / folder).glob("*"))}
        return found


def with_texture(material: Material, image: bytes | None, mask: bytes | None = None) -> Material:
    """The material with an image as its texture; `mask` gives the alpha, if it is a file apart."""
    if not image and not mask:
        return material
    clear = [_opened(data).has_transparency_data for data in (image, mask) if data]
    return replace(material, decode=partial(_decode, image, mask), cutout=bool(mask) or any(clear))


def _unreadable() -> InputError:
    return InputError("a texture is cut off, or is not an image", "Save it again as PNG or JPEG")


def _opened(data: bytes) -> Image.Image:
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            image = Image.open(io.BytesIO(data), formats=_IMAGE_FORMATS)
    except (OSError, Image.DecompressionBombError) as error:
        raise _unreadable() from error
    TEXTURE_PIXELS.check(image.width * image.height)
    return image


def _decode(image: bytes | None, mask: bytes | None) -> Pixels:
    try:
        alpha = _opened(mask) if mask else None
        size = alpha.size if alpha else (1, 1)
        pixels = _opened(image).convert("RGBA") if image else Image.new("RGBA", size, "white")
        if alpha:
            clear = alpha.convert("RGBA").getchannel("A")
            varies = clear.getextrema() != (255, 255)
            pixels.putalpha((clear if varies else alpha.convert("L")).resize(pixels.size))
    except (OSError, SyntaxError) as error:
        raise _unreadable() from error
    return np.asarray(pixels)
