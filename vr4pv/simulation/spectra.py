"""What a scene says of colour: its lamps, its glass, its cells' covers, and its daylight."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vr4pv.arrays import Array
from vr4pv.errors import Notice
from vr4pv.light.daylight_spectrum import DAYLIGHT_SPECTRA, DaylightSpectrum
from vr4pv.light.spectral import GREY, CellColour
from vr4pv.optics.bands import BAND_TOLERANCE, Bands, choose_bands
from vr4pv.readers.spectra import read_transmittance
from vr4pv.scene.schema import Scene
from vr4pv.simulation.lamps import LampSet
from vr4pv.simulation.objects.shapes import Shape
from vr4pv.simulation.power.responses import cell_response


@dataclass(frozen=True, eq=False)
class SceneSpectra:
    """Only a scene that has lamps or anything spectral has these."""

    lamps: LampSet
    daylight: DaylightSpectrum
    bands: Bands
    glass_of: tuple[list[int], ...]
    """By object: which of the bands' glasses each of its own is."""

    def glasses(self, band: int) -> list[Array]:
        """By object: what each of its glasses passes in this band."""
        return [self.bands.transmittance[band, own] for own in self.glass_of]

    @property
    def warnings(self) -> tuple[Notice, ...]:
        if self.bands.error <= BAND_TOLERANCE:
            return ()
        text = (
            f"There are too many kinds of coloured glass for {len(self.bands)} wavelength bands: "
            f"light through them can be {self.bands.error:.0%} off. Give minor ones a number."
        )
        return (Notice("too-few-bands", text),)


def is_spectral(scene: Scene, shapes: Sequence[Shape]) -> bool:
    """Whether light is followed by wavelength."""
    return is_coloured(scene, shapes) or any(group.cover is not None for group in scene.cells)


def is_coloured(scene: Scene, shapes: Sequence[Shape]) -> bool:
    """Whether any light may differ from the reference spectrum."""
    covered = any(isinstance(group.cover, Path) for group in scene.cells)
    glazed = any(shape.seasons.spectra for shape in shapes)
    return bool(
        scene.lamps or scene.ambient or covered or glazed or scene.physics.spectrum != "reference"
    )


def scene_spectra(
    lamps: LampSet, shapes: Sequence[Shape], model: str, *air: float | None
) -> SceneSpectra:
    """`air` is what the daylight's model takes."""
    distinct = {each.tobytes(): each for shape in shapes for each in shape.seasons.spectra}
    glass_of = [[list(distinct).index(e.tobytes()) for e in s.seasons.spectra] for s in shapes]
    bands = choose_bands(np.array(list(distinct.values())))
    return SceneSpectra(lamps, DAYLIGHT_SPECTRA[model](*air), bands, tuple(glass_of))


def cell_colour(technology: str, eqe: Path | None, cover: float | Path | None) -> CellColour:
    """Of a group of cells."""
    passed = read_transmittance(cover) if isinstance(cover, Path) else cover
    return CellColour(
        GREY.cover * (1.0 if passed is None else passed), cell_response(technology, eqe)
    )
