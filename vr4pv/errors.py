"""The error that a user can mend, and helpers for its message."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A mistake in what the user gave: where it is, what is wrong and how to mend it."""

    def __init__(self, cause: str, mend: str = "", place: str = "") -> None:
        super().__init__(cause, mend, place)
        self.cause = cause
        self.mend = mend
        self.place = place

    def __str__(self) -> str:
        sentences = (text if text[-1] in ".?" else f"{text}." for text in self.args[:2] if text)
        message = " ".join(sentences)
        return f"{self.place}: {message}" if self.place else message


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` before the place of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        joined = f"{place}: {error.place}" if error.place else place
        raise InputError(error.cause, error.mend, joined) from error.__cause__


def suggest(name: str, known: Iterable[str], most: int = 12) -> str:
    """The mend for an unknown name: the nearest known one, or else a list of them."""
    names = {choice.lower(): choice for choice in known}
    if nearest := difflib.get_close_matches(name.lower(), names, n=1):
        return f"Did you mean '{names[nearest[0]]}'?"
    if not names:
        return "There is none to choose from."
    listed = ", ".join(list(names.values())[:most])
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return f"Choose from: {listed}{more}."
