"""Incidence angle modifiers: the light that a cover passes, relative to normal incidence."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pvlib
from numpy.typing import NDArray
from scipy.interpolate import PchipInterpolator

from vr4pv.arrays import Array, Indices
from vr4pv.optics.fresnel import surface_reflectance

_TILTS = np.linspace(0.0, 180.0, 61)
"""Where sky and ground light are integrated [°]."""


class IamTable(NamedTuple):
    """A cover's measured modifier, joined by a monotone cubic. It runs from 0° to 90°."""

    aoi: tuple[float, ...]
    iam: tuple[float, ...]

    def __call__(self, aoi: Array) -> Array:
        return np.maximum(PchipInterpolator(self.aoi, self.iam)(np.minimum(aoi, 90.0)), 0.0)


def martin_ruiz(aoi: Array, surface_tilt: Array, a_r: float) -> Array:
    """`[3, angle]`: for the beam by `aoi` [°], and for sky and ground light by `surface_tilt` [°].

    Martin and Ruiz (2001, 2005).
    """
    diffuse = pvlib.iam.martin_ruiz_diffuse(surface_tilt, a_r)
    return np.array([pvlib.iam.martin_ruiz(aoi, a_r), diffuse["sky"], diffuse["ground"]])


def physical(aoi: Array, surface_tilt: Array, _a_r: float) -> Array:
    """The same by Fresnel's equations and absorption, for pvlib's 2 mm of glass of index 1.526."""
    return _with_diffuse(pvlib.iam.physical, aoi, surface_tilt)


def sam(aoi: Array, surface_tilt: Array, _a_r: float) -> Array:
    """The same for the cover that SAM gives its CEC modules, to compare with SAM.

    The beam passes a coating of index 1.3 and then glass. Diffuse light passes bare glass, at one
    effective angle for each tilt. Both are divided by the product of the coating's and bare glass's
    normal transmittances, which is 3.7% too little for the beam, and are cut off at 1.
    """
    normal = _layer(np.zeros(1), 1.0, 1.3, 2e-5)[0] * _layer(np.zeros(1), 1.0, 1.526, 2e-3)[0]
    coating, refracted = _layer(aoi, 1.0, 1.3, 2e-5)
    beam = coating * _layer(refracted, 1.3, 1.526, 2e-3)[0]
    tilt = np.minimum(surface_tilt, 180.0 - surface_tilt)
    angles = np.array([[59.7, -0.1388, 0.001497], [90.0, -0.5788, 0.002693]])
    diffuse = _layer(np.polynomial.polynomial.polyval(tilt, angles.T), 1.0, 1.526, 2e-3)[0]
    diffuse = np.where(surface_tilt > 90.0, diffuse[::-1], diffuse)
    return np.minimum(np.vstack([beam, diffuse]) / normal, 1.0)


def _layer(aoi: Array, outer: float, inner: float, thickness: float) -> tuple[Array, Array]:
    """What enters and crosses a layer [m] that absorbs 4 per metre, and its angle [°] there."""
    incident = np.radians(np.minimum(aoi, 90.0))
    refracted = np.arcsin(outer / inner * np.sin(incident))
    entering = 1.0 - surface_reflectance(np.cos(incident), inner / outer)
    return entering * np.exp(-4.0 * thickness / np.cos(refracted)), np.degrees(refracted)


IAM_MODELS = {
    "martin-ruiz": martin_ruiz,
    "physical": physical,
    "sam": sam,
    "none": lambda aoi, *_: np.ones((3, len(aoi))),
}
"""By `physics.iam`. A model is tabulated once for each cover, so it may be slow."""


def tabulate_covers(
    model: str, a_r: Array, measured: NDArray[Any] | None, aoi: Array, surface_tilt: Array
) -> tuple[Indices, Array]:
    """Each facet's row, and the distinct covers' modifiers `[cover, 3, angle]`.

    `measured[facet]` is an `IamTable`, which takes the place of any model but "none", or None.
    """
    values, row = np.unique(a_r, return_inverse=True)
    tables = [IAM_MODELS[model](aoi, surface_tilt, value) for value in values]
    if measured is not None and model != "none":
        rows: dict[IamTable, int] = {}
        for facet in np.flatnonzero(measured):
            row[facet] = rows.setdefault(measured[facet], len(values) + len(rows))
        tables += [_with_diffuse(table.__call__, aoi, surface_tilt) for table in rows]
    return row, np.array(tables, float, ndmin=3)


def _with_diffuse(beam: Callable[[Array], Array], aoi: Array, surface_tilt: Array) -> Array:
    sky = _sky_means(beam)
    # The ground is to a plane what the sky is to that plane upside down.
    return np.array([beam(aoi), sky(surface_tilt), sky(180.0 - surface_tilt)])


@lru_cache(32)
def _sky_means(beam: Callable[[Array], Array]) -> Callable[[Array], Array]:
    """By tilt: the modifier's cosine-weighted mean over an even sky, after Marion (2017).

    Directions at one angle of incidence form a cone, whose part above the horizon is known.
    """
    aoi, tilt = np.radians(np.arange(0.125, 90.0, 0.25)), np.radians(_TILTS[1:-1, None])
    above = 1 - np.arccos(np.clip(1 / (np.tan(aoi) * np.tan(tilt)), -1.0, 1.0)) / np.pi
    weight = np.vstack([np.ones_like(aoi), above]) * np.sin(2 * aoi)
    means = weight @ beam(np.degrees(aoi)) / weight.sum(axis=1)
    return PchipInterpolator(_TILTS, np.append(means, 0.0))
