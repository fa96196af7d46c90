"""The reflectance and transmittance of an object's faces, month by month."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from vr4pv.arrays import Array, Indices, Mask, take
from vr4pv.errors import InputError, Notice, at
from vr4pv.geometry.cleaning import distinct_faces, face_areas
from vr4pv.geometry.cutouts import cut_cards
from vr4pv.geometry.mesh import Mesh, listed
from vr4pv.geometry.solids import find_solids
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.raytrace.mirror_planes import MAX_PLANES, mirror_planes
from vr4pv.readers.cad.companions import with_texture
from vr4pv.readers.cad.model import GLASS, is_glass
from vr4pv.scene.objects import Object, Part
from vr4pv.simulation.objects.glazing import Where, glazing_of

REFLECTANCE = 0.2
CLEAREST_GLASS = 0.9
"""The two faces of a clear pane reflect 8%, however clear a file draws it."""


@dataclass(frozen=True, eq=False)
class Seasons:
    """An object's surfaces, of which some are absent in some months."""

    whole: Surfaces
    bare: Indices
    """`[face]`: bit m is set where a face is absent in month m."""
    warnings: tuple[Notice, ...] = ()
    spectra: tuple[Array, ...] = ()
    """The transmittances by wavelength that `glass` counts."""
    _months: dict[bytes, Surfaces] = field(default_factory=dict)

    def surfaces(self, month: int) -> Surfaces:
        """The surfaces of a month, 1 to 12; the same object for months that are alike."""
        absent = self.bare & (1 << month) > 0
        if not absent.any():
            return self.whole
        if (key := np.packbits(absent).tobytes()) not in self._months:
            self._months[key] = take(self.whole, ~absent)
        return self._months[key]


def textured_and_trimmed(meshes: list[Mesh], thing: Object, place: Where) -> list[Mesh]:
    """An object's model and any shadow model, with its textures and without what it omits."""
    keys = [(("omit", index), name) for index, name in enumerate(thing.omit)]
    for key, name in keys + [(("parts", name), name) for name in thing.parts]:
        # Optics act on the mesh that shades; an omission may concern either mesh.
        if key[0] == "parts" or not meshes[0].find(name).any():
            with at(place(*key) + ": in its shadow_model" * (len(meshes) > 1)):
                meshes[-1].select(name)
    for name, part in thing.parts.items():
        if part.texture:
            with at(place("parts", name, "texture")):
                meshes = [_retextured(mesh, mesh.find(name), part) for mesh in meshes]
    if not thing.omit:
        return meshes
    kept = [~np.any([mesh.find(name) for name in thing.omit], axis=0) for mesh in meshes]
    if not all(faces.any() for faces in kept):
        raise InputError("this leaves nothing of the model", "Omit less", place("omit"))
    return [mesh.subset(faces) for mesh, faces in zip(meshes, kept, strict=True)]


def seasons_of(mesh: Mesh, thing: Object, place: Where) -> Seasons:
    """The mesh as light meets it: each face once, panes and cut-outs resolved."""
    reflectance, transmittance, bare, named, notes = face_optics(mesh, thing, place)
    # Where a file doubles a face, one side is often left in a default material.
    faces = distinct_faces(mesh.vertices, mesh.faces, transmittance + 2.0 * named)
    if not len(faces):
        mend = "Export its surfaces again, and check `units`"
        raise InputError("the model has no face with an area", mend, place("model"))
    triangles = np.take(mesh.vertices, mesh.faces[faces], axis=0)
    surfaces = Surfaces(triangles, reflectance[faces], transmittance[faces])
    if glazing := glazing_of(mesh, thing, place):
        columns = ("glass", "specular", "refractive_index")
        own = {name: getattr(glazing, name)[faces] for name in columns}
        used = {name: column for name, column in own.items() if column.any()}
        surfaces = replace(surfaces, paired=np.zeros(len(faces), bool), **used)
    notes += _thin_panes(surfaces)
    with at(place("model")):
        surfaces, origin, cut = _cut_out(surfaces, mesh, faces)
    if (clear := surfaces.transmittance >= 1.0).any():
        surfaces, origin = take(surfaces, ~clear), origin[~clear]
    spectra = tuple(glazing.spectra.values()) if glazing else ()
    return Seasons(surfaces, bare[origin], (*notes, *cut, *_curved_mirrors(surfaces)), spectra)


def _curved_mirrors(surfaces: Surfaces) -> list[Notice]:
    if (left := mirror_planes(surfaces)[1]) < 0.005:
        return []
    text = (
        f"The sun's image is followed in {MAX_PLANES} flat planes. {left:.0%} of its mirror area "
        "is curved or lies in others, and mirrors all but the sun."
    )
    return [Notice("curved-mirror", text)]


def _retextured(mesh: Mesh, faces: Mask, part: Part) -> Mesh:
    assert part.texture
    if not part.texture.is_file():
        raise InputError("there is no such file", "Check the path", str(part.texture))
    if faces.any() and (mesh.uv is None or not mesh.uv[faces].any()):
        raise InputError("the part has no texture coordinates", "Give its `transmittance` instead")
    image = part.texture.read_bytes()
    old, new = np.unique(mesh.material[faces], return_inverse=True)
    material = mesh.material.copy()
    material[faces] = len(mesh.materials) + new
    added = tuple(with_texture(mesh.materials[index], image) for index in old)
    return replace(mesh, material=material, materials=mesh.materials + added)


def face_optics(
    mesh: Mesh, thing: Object, place: Where
) -> tuple[Array, Array, Indices, Mask, list[Notice]]:
    """Each face's reflectance, transmittance and bare months, and whether `parts` names it."""
    count = len(mesh.faces)
    drawn = np.array([min(1.0 - each.color[3], CLEAREST_GLASS) for each in mesh.materials])
    glazing = glazing_of(mesh, thing, place)
    passed: Any = glazing.passed if glazing else float
    # A pane is clear by default, so for it a transmittance of 0 says something.
    stated = bool(thing.transmittance) or (
        bool(thing.refractive_index) and "transmittance" in thing.model_fields_set
    )
    transmittance = np.full(count, passed(thing.transmittance)) if stated else drawn[mesh.material]
    given = np.full(count, stated)
    reflectance = np.full(count, np.nan)
    bare, named = np.zeros(count, dtype=np.int16), np.zeros(count, dtype=bool)
    for name, part in thing.parts.items():
        named |= (faces := mesh.find(name))
        if part.transmittance is not None:
            transmittance[faces], given[faces] = passed(part.transmittance), True
        if part.reflectance is not None:
            reflectance[faces] = part.reflectance
        if part.bare or "bare" in part.model_fields_set:
            bare[faces] = sum(1 << month for month in set(part.bare))
    if glazing:
        glazing.fill_defaults(thing, reflectance, transmittance, given, place)
    excess = given & (reflectance + transmittance > 1.0 + 1e-9)
    for name, part in reversed(thing.parts.items()):
        if excess.any() and part.reflectance and (both := excess & mesh.find(name)).any():
            cause = (
                f"reflectance {part.reflectance:g} and the transmittance "
                f"{transmittance[both].max():g} that it has from another key add up to more than 1"
            )
            raise InputError(cause, "Give this part both", place("parts", name))
    notes = _glass_warnings(mesh, drawn, ~given)
    if (lowered := reflectance + transmittance > 1.0 + 1e-9).any():
        names = [mesh.materials[index].name for index in np.unique(mesh.material[lowered])]
        text = (
            f"The reflectance in `parts` is lowered to what the file's transparency leaves of the "
            f"light, in {listed(names, 5)}. Give a transmittance with it."
        )
        notes.append(Notice("reflectance-lowered", text))
    reflectance[np.isnan(reflectance)] = (
        REFLECTANCE if thing.reflectance is None else thing.reflectance
    )
    return np.minimum(reflectance, 1.0 - transmittance), transmittance, bare, named, notes


def _glass_warnings(mesh: Mesh, drawn: Array, assumed: Mask) -> list[Notice]:
    clear, opaque = [], []
    for index in np.flatnonzero(np.bincount(mesh.material[assumed])):
        name = mesh.materials[index].name
        if drawn[index] > 0.0:
            clear.append(f"'{name}' {drawn[index]:.2g}")
        elif is_glass(name):
            opaque.append(name)
    notes = []
    if clear:
        text = (
            f"Materials that the file draws transparent pass that fraction of the light: "
            f"{listed(clear, 5)}. Give their true transmittance in `parts`."
        )
        notes.append(Notice("transmittance-from-file", text))
    if opaque:
        text = (
            f"Named like glass, but opaque in the file and here: {listed(opaque, 5)}. To let light "
            f'through, add parts = {{ "{opaque[0]}" = {{ transmittance = {GLASS} }} }}.'
        )
        notes.append(Notice("opaque-glass", text))
    return notes


def _thin_panes(surfaces: Surfaces) -> list[Notice]:
    """Share a pane's optics between its two faces, in place, where it is a thin solid."""
    passing = surfaces.transmittance
    if not len(glass := np.flatnonzero((passing > 0.0) & (passing < 1.0))):
        return []
    thin, thick = (glass[faces] for faces in find_solids(surfaces.triangles[glass]))
    each = np.sqrt(passing[thin])
    both_faces = surfaces.reflectance[thin] / (1.0 + passing[thin])
    if surfaces.specular is not None:
        surfaces.specular[thin] = np.minimum(
            surfaces.specular[thin] / (1.0 + passing[thin]), 1.0 - each
        )
    if surfaces.paired is not None:
        surfaces.paired[thin] = True
    surfaces.reflectance[thin], passing[thin] = np.minimum(both_faces, 1.0 - each), each
    if not len(thick):
        return []
    wall = passing[thick].max()
    text = (
        f"A transparent solid is too thick for a pane, so each wall of it passes {wall:.2g}: "
        f"light that goes in and out again keeps {wall**2:.2g}."
    )
    return [Notice("thick-glass", text, minor=True)]


def _cut_out(
    surfaces: Surfaces, mesh: Mesh, faces: Indices
) -> tuple[Surfaces, Indices, list[Notice]]:
    """Surfaces with alpha textures as geometry, and the mesh's face that each comes from."""
    plain = np.ones(len(faces), dtype=bool)
    pieces, origins, fractions = [], [], []
    for index, material in enumerate(mesh.materials):
        if mesh.uv is None or not material.cutout or (texture := material.texture) is None:
            continue
        cards = np.flatnonzero(mesh.material[faces] == index)
        cards = cards[mesh.uv[faces[cards]].any(axis=(1, 2))]
        if not len(cards) or texture[..., 3].min() == 255:
            continue
        own = take(surfaces, cards)
        triangles, card, opacity = cut_cards(own.triangles, mesh.uv[faces[cards]], texture[..., 3])
        passing = 1.0 - opacity * (1.0 - own.transmittance[card])
        pieces.append(Surfaces(triangles, opacity * own.reflectance[card], passing))
        origins.append(faces[cards[card]])
        plain[cards] = False
        covered = face_areas(triangles.reshape(-1, 3), np.arange(3 * len(card)).reshape(-1, 3))
        air = 1.0 - covered @ opacity / face_areas(mesh.vertices, mesh.faces[faces[cards]]).sum()
        if air > 0.01:
            fractions.append(f"'{material.name}' {air:.0%}")
    if not pieces:
        return surfaces, faces, []
    note = f"Light passes where a texture is clear: {listed(fractions, 5)} of the area."
    return (
        Surfaces.joined([take(surfaces, plain), *pieces]),
        np.concatenate([faces[plain], *origins]),
        [Notice("alpha-cutout", note, minor=True)] if fractions else [],
    )
