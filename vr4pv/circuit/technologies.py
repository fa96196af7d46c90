"""Default diode parameters by cell technology, for what a datasheet leaves open.

The figures for silicon, CIGS, CdTe and amorphous silicon are fitted to the IEC 61853-1 matrices of
NREL's mPERT set and of Sandia (2019), from 100 W/m² up. The others, and every `dark`, are typical
values that no measurement here checks.
"""

from typing import NamedTuple


class CellDefaults(NamedTuple):
    """Of one junction. Conductances are in units of Isc/Voc at 1000 W/m²."""

    ideality: float
    voc: tuple[float, float]
    """The range of open-circuit voltages [V]. A cell beyond it counts as several junctions."""
    leak: tuple[float, float]
    """The shunt that stays down to about 100 W/m², at those two voltages: defects lower both."""
    collection_loss: float
    """How far the photocurrent falls short of proportional at 100 W/m²."""
    dark: float
    """The shunt that is left in the dark."""
    alpha_isc: float
    """[%/K], as is `beta_voc`."""
    beta_voc: float


TECHNOLOGIES = {
    "c-si": CellDefaults(1.1, (0.61, 0.72), (0.022, 5e-5), 0.003, 2e-4, 0.05, -0.3),
    "heterojunction": CellDefaults(1.05, (0.68, 0.76), (0.007, 0.007), 0.0, 1e-4, 0.03, -0.25),
    "cigs": CellDefaults(1.45, (0.55, 0.75), (0.03, 0.03), 0.0, 2e-4, 0.01, -0.32),
    "cdte": CellDefaults(1.35, (0.76, 0.88), (0.031, 0.002), 0.1, 5e-5, 0.04, -0.26),
    "a-si": CellDefaults(1.7, (0.6, 0.8), (0.016, 0.016), 0.16, 1e-5, 0.08, -0.35),
    "gaas": CellDefaults(1.3, (0.85, 1.15), (0.002, 0.002), 0.0, 2e-5, 0.08, -0.19),
    "organic": CellDefaults(1.3, (0.6, 1.1), (0.002, 0.002), 0.0, 3e-5, 0.05, -0.2),
    "perovskite": CellDefaults(1.5, (0.9, 1.25), (0.004, 0.004), 0.0, 3e-5, 0.02, -0.18),
}
