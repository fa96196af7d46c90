"""Tables by wavelength: a lamp's spectrum, a cell's EQE, and a transmittance (LBNL Optics too)."""

import re
from pathlib import Path

import numpy as np

from vr4pv.arrays import Array
from vr4pv.errors import InputError
from vr4pv.optics.spectra import illuminant, photopic, reference_spectrum, resampled
from vr4pv.readers.tables.reading import parse_table, table_text
from vr4pv.readers.tables.table import Table

_WAVELENGTH = ("wavelength", "wavelengths", "lambda", "wl", "nm")
_MICRONS = re.compile(r"(?<![a-z])([uµμ]m|micron|microm)", re.IGNORECASE)
_PERCENT = re.compile(r"%|pct|percent", re.IGNORECASE)
_OTHER_QUANTITY = re.compile(r"(?i)^(absor[bp]|optical.density|od\b|reflect|internal|iqe)")
_LEAST_EFFICACY = 0.5
"""[lm/W]. Below it lumens say nothing of a light's power; a candle's flame has about this."""


def read_light_spectrum(source: str | Path) -> Array:
    """A CIE illuminant by name, or a table of power by wavelength, in any scale."""
    if not isinstance(source, Path):
        return illuminant(source)
    wavelength, power, name = _read(source, "power", "irradiance", "spd", "intensity")
    if re.search(r"(?i)photon|quanta|mol(?![a-z])|ppfd", name):
        cause = f"column '{name}' counts photons, and a light's spectrum is of power"
        raise InputError(cause, "Divide it by the wavelength, and call it power", str(source))
    spectrum = resampled(wavelength, power)
    if spectrum @ photopic() <= _LEAST_EFFICACY * spectrum.sum():
        cause = "this spectrum has next to no visible light, so lumens and lux cannot measure it"
        raise InputError(cause, "Check that its wavelengths are in nm", str(source))
    return spectrum / spectrum.sum()


def read_eqe(path: Path) -> Array:
    """A cell's external quantum efficiency; 0 outside the table."""
    wavelength, eqe, name = _read(path, "eqe", "eqe_pct", "qe", "ipce")
    if re.search(r"A\s*/\s*W|responsivity|spectral.response|^sr\b", name, re.IGNORECASE):
        cause = f"column '{name}' is a spectral response in A/W, not a quantum efficiency"
        raise InputError(cause, "Multiply it by 1240 / wavelength [nm], and call it eqe", str(path))
    spectrum = resampled(wavelength, _fractions(eqe, name, "an EQE", 1.05, path))
    if not spectrum @ reference_spectrum() > 0.0:
        raise InputError("this EQE is 0 for all sunlight", "Check its columns", str(path))
    return spectrum


def read_transmittance(path: Path) -> Array:
    """The fraction that passes at normal incidence. Outside the table, its ends hold."""
    wavelength, passed, name = _read(path, "transmittance", "transmission", "t")
    return resampled(wavelength, _fractions(passed, name, "a transmittance", 1.0, path), None)


def _fractions(values: Array, name: str, what: str, most: float, path: Path) -> Array:
    if _OTHER_QUANTITY.search(name):
        raise InputError(f"column '{name}' is not {what}", f"Convert it to {what}", str(path))
    percent = bool(_PERCENT.search(name))
    if values.max() > most * (100.0 if percent else 1.0):
        mend = "Give fractions from 0 to 1; or, for percentages up to 100, put [%] in the header"
        raise InputError(f"{what} cannot be {values.max():g}{'%' * percent}", mend, str(path))
    return values / 100.0 if percent else values


def _read(path: Path, *aliases: str) -> tuple[Array, Array, str]:
    """Rising wavelengths [nm], their values, and the values' header."""
    text = table_text(path)
    optics = text.lstrip().startswith("{")
    table = parse_table(re.sub(r"(?m)^\s*?\{.*$", "", text) if optics else text, str(path))
    first = table.find(*_WAVELENGTH) or 0
    second = table.find(*aliases)
    if second is None:
        if table.width != 2 and not optics:
            mend = f"Give two columns, or name them wavelength and {aliases[0]}"
            raise InputError(f"the table has no column '{aliases[0]}'", mend, str(path))
        second = 1 - first
    names = table.names or [""] * table.width
    wavelength, values = table.numbers(first), table.numbers(second)
    if optics:
        _check_optics(table)
    unit = re.search(r"Wavelength\s+Units\s*\}(.*)", text) if optics else None
    if _MICRONS.search(unit[1] if unit else names[first]):
        wavelength = 1000.0 * wavelength
    if len(np.unique(wavelength)) < 2:
        raise InputError("a spectrum needs two wavelengths or more", "Add rows", str(path))
    if wavelength.max() < 300.0 or wavelength.min() > 1200.0:
        raise InputError(
            f"the wavelengths run from {wavelength.min():g} to {wavelength.max():g} nm, "
            "which is not light that a cell can use",
            "Give them in nm (µm × 1000, Å / 10, 1240 / eV), or put [um] in the header",
            str(path),
        )
    # An instrument's noise dips a little below zero.
    table.refuse(values < -0.02 * values.max(), "this value is negative", "Give 0 or more")
    order = np.argsort(wavelength, kind="stable")
    return wavelength[order], values[order].clip(0.0), names[second]


def _check_optics(table: Table) -> None:
    """Its columns are wavelength, transmittance, and the front's and the back's reflectance."""
    total = table.numbers(1) + np.maximum(table.numbers(2), table.numbers(3))
    cause = "transmittance and reflectance add up to more than 1"
    table.refuse(total > 1.02, cause, "Export the file from Optics again")
