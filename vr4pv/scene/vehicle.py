"""The `[load.vehicle]` table."""

from typing import Annotated

from pydantic import Field

from vr4pv.scene.section import Efficiency, Fraction, NonNegative, Positive, Section


class Vehicle(Section):
    """A road vehicle, whose load follows from its motion, the slope and the wind."""

    mass: Positive
    """With driver and cargo [kg]."""
    drag_area: NonNegative
    """The drag coefficient times the frontal area [m²]."""
    rolling_resistance: Annotated[float, Field(ge=0, le=0.5)]
    """The tyres' coefficient, such as 0.01."""
    efficiency: Efficiency = 0.9
    """Of the drivetrain, from the battery to the wheels."""
    regeneration: Fraction = 0.0
    """The fraction of the braking energy that returns to the battery."""
    wind_fraction: NonNegative = 1.0
    """The wind at the vehicle, as a fraction of the weather's."""
