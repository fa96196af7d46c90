"""The `[cell_types]` and `[module_types]` tables."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from vr4pv.scene.lamps import RatingLight
from vr4pv.scene.section import Count, File, Fraction, Name, NonNegative, Positive, Section

Technology = Literal[
    "c-si", "heterojunction", "cigs", "cdte", "a-si", "gaas", "organic", "perovskite"
]

MOST_CELLS = 1_000_000
"""In one module: far beyond any that is made, and still laid out in a second."""

DATASHEET = ("isc", "voc", "imp", "vmp")
PARAMETERS = (
    "photocurrent",
    "saturation_current",
    "ideality",
    "series_resistance",
    "shunt_resistance",
)


class Breakdown(Section):
    """Bishop's avalanche term, for one cell in reverse bias."""

    voltage: Annotated[float, Field(lt=0)] = -18.0
    """The breakdown voltage of one cell [V]."""
    fraction: Fraction = 1e-4
    """The fraction of the shunt's current that takes part in the avalanche."""
    exponent: Positive = 3.28
    """The avalanche's exponent."""


class Ratings(Section):
    """Electrical and optical figures, at 1000 W/m² and 25 °C."""

    technology: Technology | None = None
    """Decides what the figures leave open, such as dim light; by default `c-si` is assumed."""
    isc: Positive | None = None
    """Short-circuit current [A]."""
    voc: Positive | None = None
    """Open-circuit voltage [V]."""
    imp: Positive | None = None
    """Current at maximum power [A]."""
    vmp: Positive | None = None
    """Voltage at maximum power [V]."""
    low_light: Positive | None = None
    """The efficiency at 200 W/m², as a fraction of the rated one; by default the technology's."""
    fit: Literal["technology", "sera"] = "technology"
    """How `isc` to `vmp` become a diode; `sera` takes nothing from the technology."""
    rated_at: RatingLight | None = None
    """The light under which `isc` to `vmp` hold; by default 1000 W/m² of AM1.5G."""
    matrix: File | None = None
    """In place of `isc` to `vmp`: a table of temperature, irradiance, i_sc, v_oc, i_mp, v_mp."""
    photocurrent: Positive | None = None
    """In place of `isc` to `vmp`, with the next four: the single-diode photocurrent [A]."""
    saturation_current: Positive | None = None
    """The diode's saturation current [A]."""
    ideality: Positive | None = None
    """The diode's ideality factor, for one cell."""
    series_resistance: NonNegative | None = None
    """Series resistance [Ω]."""
    shunt_resistance: Positive | None = None
    """Shunt resistance [Ω], constant with irradiance."""
    alpha_isc: Annotated[float, Field(ge=-0.5, le=0.5)] = 0.05
    """How the short-circuit current changes with temperature [%/K]; if unset, the technology's."""
    beta_voc: Annotated[float, Field(ge=-1, le=0)] = -0.3
    """How the open-circuit voltage changes with temperature [%/K]; if unset, the technology's."""
    gamma_pmp: Annotated[float, Field(ge=-1, le=0.2)] | None = None
    """How the maximum power changes with temperature [%/K]; by default it follows from the rest."""
    breakdown: Breakdown = Breakdown()
    """Reverse breakdown; by default an ordinary cell's."""
    bifaciality: Fraction = 0.0
    """What light on the back is worth, as a fraction of light on the front."""
    a_r: Positive = 0.16
    """The cover's angular loss coefficient, in Martin and Ruiz's model; 0.16 is plain glass."""
    iam: File | None = None
    """In place of `a_r`: a table of the angle of incidence [°] and the measured modifier."""
    eqe: File | None = None
    """A table of wavelength [nm] and external quantum efficiency; by default the technology's."""

    def check_figures(self) -> None:
        """A ValueError unless exactly one of the sets of figures is given, and in full."""
        sets = [
            keys
            for keys in (DATASHEET, ("matrix",), PARAMETERS)
            if any(getattr(self, key) is not None for key in keys)
        ]
        choice = f"Give either {', '.join(DATASHEET)}; or matrix; or {', '.join(PARAMETERS)}"
        if not sets:
            raise ValueError(f"the electrical figures are missing. {choice}")
        if len(sets) > 1:
            raise ValueError(f"{sets[0][0]} and {sets[1][0]} are mixed. {choice}")
        if missing := [key for key in sets[0] if getattr(self, key) is None]:
            raise ValueError(f"the figures lack {' and '.join(missing)}. {choice}")
        sera = {'fit = "sera"': self.fit == "sera"}
        ways = {"low_light": self.low_light, "rated_at": self.rated_at, **sera}
        if (given := [way for way, value in ways.items() if value]) and sets[0] != DATASHEET:
            raise ValueError(f"{given[0]} goes with isc, voc, imp and vmp. Remove it")
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} exclude each other. Keep one of them")


class Build(Ratings):
    """The construction of a cell or a module."""

    flexible: bool = False
    """If true, it bends to lie along the surface."""
    min_bend_radius: Positive | None = None
    """The tightest bend that a flexible one allows [m]."""
    transparency: Fraction | None = None
    """The fraction of light that passes evenly through it, as through see-through thin film."""

    def check_bending(self) -> None:
        if self.min_bend_radius is not None and not self.flexible:
            raise ValueError("a rigid type has no min_bend_radius. Set flexible = true")


class CellType(Build):
    """A cell, by its datasheet or its diode parameters."""

    size: tuple[Positive, Positive] | None = None
    """Width (the horizontal edge) and height [m]."""
    outline: Annotated[list[tuple[float, float]], Field(min_length=3)] | None = None
    """In place of `size`: the corners [m], about the point at which the cell is placed."""
    cells_in_series: Count = 1
    """More than 1 makes it a lumped element, evenly lit, whose figures are those of the whole."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.one_of("size", "outline")
        self.check_bending()
        self.check_figures()
        return self


class ModuleType(Build):
    """A module: a grid of cells, by the whole module's figures or by the type of its cells."""

    type: Name | None = None
    """The type of its cells, in place of the module's own figures and size."""
    size: tuple[Positive, Positive] | None = None
    """Width (the horizontal edge) and height [m]; with `type`, by default what the cells need."""
    rows: Count
    """Cells along the height; half cells count one each."""
    columns: Count
    """Cells along the width."""
    gap: NonNegative = 0.002
    """The distance between its cells [m]."""
    diodes: Annotated[int, Field(ge=0)] = 3
    """Bypass diodes, each across neighbouring columns."""
    half_cut: bool = False
    """If true, the upper and lower half of each diode's columns are in parallel."""
    landscape: bool = False
    """If true, the module is turned a quarter, so that its height lies horizontal."""
    gap_transmittance: Fraction | None = None
    """The fraction of light that passes between its cells; by default 0.9 from a gap of 10 mm."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.one_of("transparency", "gap_transmittance", required=False)
        if (cells := self.rows * self.columns) > MOST_CELLS:
            raise ValueError(
                f"a module of {cells:,} cells is over the limit of {MOST_CELLS:,}. "
                "Give the rows and columns of one module, and place several"
            )
        if self.type is None:
            self.check_bending()
            self.check_figures()
            self.one_of("size")
        elif own := [
            key
            for key, field in Ratings.model_fields.items()
            if getattr(self, key) != field.default
        ]:
            raise ValueError(f"type and {own[0]} exclude each other. Set {own[0]} on the cell type")
        if self.half_cut and self.rows % 2:
            raise ValueError(f"{self.rows} rows cannot be halved. Count the rows of half cells")
        if self.diodes > (series := self.rows * self.columns // (1 + self.half_cut)):
            raise ValueError(f"{self.diodes} diodes are too many. Set diodes to {series} or fewer")
        return self
