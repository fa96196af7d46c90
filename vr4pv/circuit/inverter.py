"""From DC to AC, by pvlib's inverter models. What an inverter draws at night is left out."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vr4pv.arrays import Array


def sandia(power: Array, voltage: Array, parameters: Mapping[str, Any]) -> tuple[Array, Array]:
    """AC power, and the DC power lost by clipping [W], from DC power [W] and voltage [V].

    King, Gonzalez, Galbraith and Boyson (2007), SAND2007-5036.
    """
    from pvlib import inverter

    full = parameters["Pdco"] * (1 + parameters["C1"] * (voltage - parameters["Vdco"]))
    taken = np.minimum(power, full)
    return np.clip(inverter.sandia(voltage, taken, parameters), 0, taken), power - taken


def pvwatts(power: Array, ac_power: float, efficiency: float) -> tuple[Array, Array]:
    """AC power, and the DC power lost by clipping [W], from DC power and the ratings.

    Dobos (2014), PVWatts Version 5 Manual, NREL/TP-6A20-62641.
    """
    from pvlib import inverter

    # Far above its rating the model's efficiency curve falls to nothing, where hardware clips.
    taken = np.minimum(power, ac_power / efficiency)
    delivered = inverter.pvwatts(taken, ac_power / efficiency, efficiency)
    return np.clip(delivered, 0, taken), power - taken
