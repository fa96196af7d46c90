"""A figure with its limit, and a part of the page that shows where it comes from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """It holds if `found` is at most `limit`."""

    what: str
    against: str
    found: float
    limit: float
    form: str
    """How both are written, as in "{:.1%}"."""

    @property
    def holds(self) -> bool:
        return bool(self.found <= self.limit)

    @property
    def row(self) -> list[str]:
        return [self.what, self.against, *map(self.form.format, (self.found, self.limit))]


@dataclass(frozen=True)
class Section:
    checks: list[Check]
    cards: list[str]
    """HTML, from `vr4pv.output.page`."""
