"""The optics of an object's mirrors, panes and coloured glass."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.errors import InputError, at
from vr4pv.geometry.mesh import Mesh
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.optics.fresnel import clearest_pane, pane
from vr4pv.optics.spectra import reference_spectrum
from vr4pv.readers.spectra import read_transmittance
from vr4pv.scene.objects import Object, Part

Where = Callable[..., str]
"""The place in the scene of one of the object's keys."""
_SLACK = 0.005
"""Datasheets round: clear glass is said to pass 0.92, and to reflect 0.08."""


@dataclass(frozen=True, eq=False)
class Glazing:
    """Columns of `Materials` for a mesh's faces, and what they refer to."""

    spectra: dict[Path, Array]
    """Transmittances by wavelength, in the order of `glass`."""
    glass: Indices
    specular: Array
    refractive_index: Array
    given_by: Indices
    """The table that makes a face a mirror or a pane: 0 is the object's, then come its parts."""

    def passed(self, transmittance: float | Path) -> float:
        """A key's value as a number: of a spectrum, what it passes of sunlight."""
        if isinstance(transmittance, Path):
            return float(self.spectra[transmittance] @ reference_spectrum())
        return transmittance

    def fill_defaults(
        self, thing: Object, reflectance: Array, transmittance: Array, given: Mask, place: Where
    ) -> None:
        """Fill in, in place, what mirrors and panes leave open: what is NaN, or not `given`."""
        panes, index = self.refractive_index > 0.0, self.refractive_index
        rows = np.flatnonzero(panes | (self.specular > 0.0))
        transmittance[panes & ~given] = clearest_pane(index[panes & ~given])
        transmittance[~given] = np.minimum(transmittance, 1.0 - self.specular)[~given]
        given |= panes
        matt = np.where(self.given_by[rows] == 0, thing.reflectance or 0.0, 0.0)
        reflectance[rows] = np.where(np.isnan(reflectance[rows]), matt, reflectance[rows])
        mirrored = self.specular.copy()
        mirrored[panes] = pane(np.ones(panes.sum()), index[panes], transmittance[panes])[0]
        if (excess := (mirrored + reflectance + transmittance)[rows] > 1.0 + _SLACK).any():
            face = rows[excess.argmax()]
            keys = (
                ("parts", list(thing.parts)[self.given_by[face] - 1]) if self.given_by[face] else ()
            )
            what = f"the {mirrored[face]:.2g} that a pane of this refractive_index mirrors"
            raise InputError(
                f"reflectance {reflectance[face]:g}, transmittance {transmittance[face]:.3g} and "
                f"{what if panes[face] else f'specular {mirrored[face]:g}'} add up to more than 1",
                "Lower one of them. The reflectance is only what is scattered",
                place(*keys),
            )


def glazing_of(mesh: Mesh, thing: Object, place: Where) -> Glazing | None:
    """None for an object that has nothing of the kind."""
    tables: list[tuple[tuple[str, ...], Object | Part]] = [((), thing)]
    tables += [(("parts", name), part) for name, part in thing.parts.items()]
    spectra = {}
    for keys, table in tables:
        if isinstance(table.transmittance, Path):
            with at(place(*keys, "transmittance")):
                spectra[table.transmittance] = read_transmittance(table.transmittance)
    if not spectra and not any(table.specular or table.refractive_index for _, table in tables):
        return None
    glass, given_by = np.zeros((2, len(mesh.faces)), np.int16)
    specular, index = np.zeros((2, len(mesh.faces)))
    for number, (keys, table) in enumerate(tables):
        faces = mesh.find(keys[1]) if keys else slice(None)
        if (passes := table.transmittance) is not None:
            glass[faces] = list(spectra).index(passes) + 1 if isinstance(passes, Path) else 0
        if table.specular is not None or table.refractive_index:
            specular[faces], index[faces] = table.specular or 0.0, table.refractive_index or 0.0
            given_by[faces] = number
    return Glazing(spectra, glass, specular, index, given_by)


def in_band(surfaces: Surfaces, transmittance: Array) -> Surfaces:
    """With the `transmittance[glass]` of a band in place of that of sunlight."""
    if surfaces.glass is None or not len(transmittance):
        return surfaces
    passed = transmittance[surfaces.glass - 1].clip(0.0, 1.0)
    if surfaces.paired is not None:
        passed = np.where(surfaces.paired, np.sqrt(passed), passed)
    passed = np.where(surfaces.glass > 0, passed, surfaces.transmittance)
    reflectance = np.minimum(surfaces.reflectance, 1.0 - passed)
    return replace(surfaces, reflectance=reflectance, transmittance=passed)
