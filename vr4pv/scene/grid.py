"""The tables of the public grid, and of money."""

from typing import Annotated

from pydantic import Field

from vr4pv.scene.section import File, Name, NonNegative, Section


class UtilityGrid(Section):
    """The mains, which takes what is left and covers what is short."""

    import_price: float | File | None = None
    """Of a kWh that is bought; or a table of time and price. None is ever assumed."""
    export_price: float | File | None = None
    """Of a kWh that is sold; or a table of time and price."""
    export_limit: NonNegative | None = None
    """The most that it takes [W]; the rest is spilled."""
    currency: Name | None = None
    """What is printed beside sums of money, such as "EUR"."""
    co2: Annotated[float, Field(ge=0, le=2)] | None = None
    """What a kWh from the grid emits [kg]."""


class Economics(Section):
    """The investment. Cash flows fall at each year's end, and the first year is not degraded."""

    cost: NonNegative
    """Paid at the start, in the currency of the prices."""
    years: Annotated[int, Field(ge=1, le=100)] = 25
    """The system's life."""
    discount_rate: Annotated[float, Field(gt=-0.5, lt=1)] = 0.0
    """A fraction a year. Prices stay as they are, so give it net of inflation."""
    degradation: Annotated[float, Field(ge=0, le=0.2)] = 0.0
    """The fraction by which the savings fall each year."""
    annual_cost: NonNegative = 0.0
    """Of operation and maintenance, paid each year."""
