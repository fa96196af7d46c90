"""The search, by successive halving: of many serpentines, ever fewer are annealed for longer."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.studies.layout.annealing import anneal
from vr4pv.studies.layout.sampling import SeatIrradiance
from vr4pv.studies.layout.seating import Seating
from vr4pv.studies.layout.serpentine import selections, serpentines
from vr4pv.studies.layout.stringing import StringSizing
from vr4pv.studies.layout.surrogate import Surrogate, build_surrogate
from vr4pv.studies.layout.tours import Limits, prices, strings_of, tour_of
from vr4pv.threads import in_parallel

_ROUNDS = ((96, 0.3, 0.2), (24, 1.0, 0.25), (8, 1.8, 0.3), (4, 1.3, 0.25))
"""Tours annealed, their starting temperature in prices of a turn, and the fraction of the work."""
_WORK_PER_SEAT = 2.5e7
_WORK = (1e8, 2e10)
_AT_ONCE = 8
_MODULE_AREA = 0.1  # [m²] What is larger has cables.


@dataclass(frozen=True, eq=False)
class Field:
    """Seats, the light on their cells, and the surrogate for their circuit."""

    seating: Seating
    samples: SeatIrradiance
    table: Surrogate
    unit: float
    """The surrogate's unit of energy [Wh]."""

    @classmethod
    def of(
        cls,
        seating: Seating,
        samples: SeatIrradiance,
        stringing: StringSizing,
        rng: np.random.Generator,
    ) -> "Field":
        table, unit = build_surrogate(samples, stringing.kind, stringing.bypass_voltage, rng)
        table = table if stringing.bypass_every else table._replace(floor=-np.inf)
        return cls(seating, samples, table, unit)

    @property
    def worth(self) -> Array:
        """`[seat]`: what each gives at its own maximum [Wh]."""
        return self.table.alone * self.unit


@dataclass(frozen=True, eq=False)
class Arrangement:
    """Strings of seats, each from its negative end."""

    seating: Seating
    strings: Sequence[Indices]
    worth: Array
    """`[seat]`: in proportion to what each gives alone."""
    given: bool = False
    """Whether this is the user's wiring, whose sets keep their order."""

    @property
    def order(self) -> Indices:
        return np.concatenate(self.strings)

    @property
    def held(self) -> Indices:
        """The rows of the stock, in series order."""
        return np.concatenate([own for string in self.sets for own in string])

    @cached_property
    def sets(self) -> list[list[Indices]]:
        """For each string and place, the rows of the stock, in the direction in which it runs."""
        centre, found = self.seating.stock.pieces.center, []
        for string in self.strings:
            path = self.seating.pieces.center[np.r_[string[0], string, string[-1]]]
            pairs = zip(self.seating[string].sets, path[2:] - path[:-2], strict=True)
            back = ((own, (centre[own[-1]] - centre[own[0]]) @ way < 0) for own, way in pairs)
            found.append([own[::-1] if turn and not self.given else own for own, turn in back])
        return found


@dataclass(frozen=True, eq=False)
class _Entry:
    field: Field
    tour: Indices
    energy: float = 0.0
    price: float = 0.0
    """The sum of its penalties. Both in Wh."""


def search(
    fields: Sequence[Field],
    count: int,
    stringing: StringSizing,
    rng: np.random.Generator,
    progress: Callable[[float], None],
    effort: float = 1.0,
    given: Indices | None = None,
) -> Arrangement:
    """The strings of `count` seats, all of one field, with the most energy less penalties.

    `given` is an order of the first field's seats to start from as well.
    """
    limits = stringing.limits(count)
    work = effort * float(np.clip(_WORK_PER_SEAT * count, *_WORK))
    fields = [field for field in fields if len(field.seating) >= count]
    entries = list(_starts(fields, count, stringing, limits, rng))
    if given is not None:
        entries.append(_Entry(fields[0], tour_of(stringing.even(given))))
    entries = _annealed(entries, limits, 0, 0, rng)
    # A start's jumpers are mostly mended, so at first they count for little.
    entries.sort(key=lambda entry: 0.15 * entry.price - entry.energy)
    done = 0.0
    for most, temperature, fraction in _ROUNDS:
        entries, kept = [], entries[:most]
        for start in range(0, len(kept), _AT_ONCE):
            some = kept[start : start + _AT_ONCE]
            entries += _annealed(some, limits, temperature, work * fraction / len(kept), rng)
            progress(min(done := done + fraction * len(some) / len(kept), 1.0))
        entries.sort(key=lambda entry: entry.price - entry.energy)
    best = max(
        entries, key=lambda e: stringing.energy(e.field.samples, strings_of(e.tour)) - e.price
    )
    return Arrangement(best.field.seating, strings_of(best.tour), best.field.worth)


def _starts(
    fields: Sequence[Field],
    count: int,
    stringing: StringSizing,
    limits: Limits,
    rng: np.random.Generator,
) -> Iterator[_Entry]:
    sets = {
        (field, np.sort(seats).tobytes()): (field, seats)
        for field in fields
        for seats in selections(field.seating, field.table.alone, count, rng)
    }
    ranked = sorted(sets.values(), key=lambda pair: -pair[0].worth[pair[1]].sum())
    for field, seats in ranked[: max(6000 // (count + 150), 3)]:
        orders = {
            order.tobytes(): order for order in serpentines(field.seating, seats, limits.every)
        }
        for order in orders.values():
            yield _Entry(field, tour_of(stringing.even(order)))


def _annealed(
    entries: Sequence[_Entry],
    limits: Limits,
    temperature: float,
    work: float,
    rng: np.random.Generator,
) -> list[_Entry]:
    jobs = list(zip(entries, rng.integers(1 << 62, size=len(entries)).tolist(), strict=True))

    def one(entry: _Entry, seed: int) -> _Entry:
        field = entry.field
        cabled = field.seating.pieces.area[0] > _MODULE_AREA
        price = prices(field.seating, len(entry.tour), cabled, bool(np.isfinite(field.table.floor)))
        found = anneal(entry.tour, field.table, price, limits, temperature * price.turn, work, seed)
        return _Entry(field, found.tour, found.energy * field.unit, found.price * field.unit)

    parts = in_parallel(lambda rows: [one(*job) for job in jobs[rows]], len(jobs))
    return [entry for part in parts for entry in part]
