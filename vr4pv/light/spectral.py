"""From the light of each source in each band to power, lux and each cell's photocurrent."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.light.daylight_spectrum import DaylightSpectrum
from vr4pv.light.irradiance import Irradiance
from vr4pv.light.quality import LEAST_BAND_EFFORT
from vr4pv.optics.bands import Bands
from vr4pv.optics.spectra import WAVELENGTHS, photopic, reference_spectrum
from vr4pv.sky.sky import Sky

_POWER, _LUX, _CELLS = range(3)
"""The measures of a spectrum. From the last on there are two for each `CellColour`."""


class CellColour(NamedTuple):
    """What a kind of cell makes of each wavelength."""

    cover: Array
    """The transmittance of its coloured cover."""
    response: Array
    """Its `relative_response`."""


GREY = CellColour(np.ones(len(WAVELENGTHS)), np.ones(len(WAVELENGTHS)))
"""A bare sensor of power."""


@dataclass(frozen=True, eq=False)
class SpectralLight:
    """What lamps and spectra add to an `Irradiance`. Every array is `[step, cell]`, float32."""

    poa_lamps: Array
    """From lamps and ambient light [W/m²]. It is part of `poa_global`."""
    illuminance: Array
    """`poa_global` in lux."""
    spectral_gain: Array
    """`effective_irradiance`, less the power that passes the cover [W/m²]."""


class SpectralWeights:
    """The integrals over wavelength of each source's spectrum, band and measure, at 1 nm."""

    def __init__(
        self,
        bands: Bands,
        daylight: DaylightSpectrum,
        sources: Array,
        colours: Sequence[CellColour],
        colour: Indices,
    ) -> None:
        """`sources[source, wavelength]` is in W for one lumen; `colour[cell]` picks a colour."""
        measures = [np.ones(len(WAVELENGTHS)), photopic()]
        measures += [each for cover, response in colours for each in (cover, cover * response)]
        lights = np.vstack([reference_spectrum(), sources])
        self._daylight, self._lamps = (
            np.array([(spectra * band) @ np.transpose(measures) for band in bands.weights])
            for spectra in (daylight.spectra, sources)
        )
        self._blend, self._passed = daylight.blend, _CELLS + 2 * colour
        bare = np.abs([(lights * band) @ np.transpose(measures) for band in bands.weights])
        filters = np.c_[np.ones(len(bands)), bands.transmittance]
        parts = bare[..., None] * filters[:, None, None]
        most = (parts / np.maximum(parts.sum(axis=0), 1e-30)).max(axis=(1, 2, 3))
        self.efforts: Array = np.maximum(most, LEAST_BAND_EFFORT)
        """`[band]`: the largest fraction that it carries of any light, bare or behind a glass.
        With that fraction of the rays each, their sum has no more noise than one grey solution."""

    def combine(
        self,
        sky: Sky,
        daylit: Mask,
        flux: Array,
        daylight: Callable[[int], Irradiance],
        lamps: Callable[[int, Array], Array],
        hours: Array | None = None,
    ) -> tuple[Irradiance, SpectralLight]:
        """The light at steps whose sources give `flux[step, source]` lumens, or lux if ambient.

        `sky` and `daylight(band)` are at the `daylit` steps. `lamps(band, strengths)` is
        `LampSolver.at` for the steps at which anything is on. With `hours[step]`, all but `sky`
        is one row of sums.
        """
        shape, on = (len(daylit), len(self._passed)), flux.any(axis=1)
        total = {field.name: np.zeros(shape, np.float32) for field in fields(Irradiance)}
        poa_lamps, lux, passed, effective = np.zeros((4, *shape), np.float32)
        blend, cells = self._blend(sky), np.arange(shape[1])
        if hours is not None and len(hours):
            blend = np.average(blend, 0, hours * (sky.ghi + 1e-9), keepdims=True)
        for band in range(len(self._daylight)):
            if daylit.any():
                light, weights = daylight(band), (blend @ self._daylight[band]).astype(np.float32)
                for name, values in total.items():
                    values[daylit] += weights[:, -1, [_POWER]] * getattr(light, name)
                through = light.effective_irradiance / np.maximum(light.poa_global, 1e-30)
                parts = (light.poa_direct, light.poa_sky_diffuse, light.poa_reflected)
                for part, weight in zip(parts, weights.swapaxes(0, 1), strict=True):
                    lux[daylit] += part * weight[:, [_LUX]]
                    passed[daylit] += part * through * weight[:, self._passed]
                    effective[daylit] += part * through * weight[:, self._passed + 1]
            if on.any():
                sums = lamps(band, (self._lamps[band].T[:, None] * flux[on]).astype(np.float32))
                poa_lamps[on] += sums[_POWER, 0]
                lux[on] += sums[_LUX, 0]
                passed[on] += sums[self._passed, 1, :, cells].T
                effective[on] += sums[self._passed + 1, 1, :, cells].T
        # A band's weight can be negative, and so can the noise in next to no light.
        poa_lamps, lux, effective = (values.clip(0.0) for values in (poa_lamps, lux, effective))
        total["poa_global"] += poa_lamps
        total["effective_irradiance"] = effective
        return Irradiance(**total), SpectralLight(poa_lamps, lux, effective - passed)
