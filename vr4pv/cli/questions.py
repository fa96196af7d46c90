"""Asking at a terminal, and doing without where there is none."""

import sys
from typing import Any

import typer

from vr4pv.errors import InputError
from vr4pv.studies.starter import Question


class Interview:
    """Puts questions to the user. Without a terminal it takes their defaults, and says so."""

    def __init__(self) -> None:
        self.assumed: list[str] = []

    def ask(self, question: Question) -> Any:
        if at_a_terminal():
            return typer.prompt(
                f"{question.why} {question.text}",
                default=None if question.default is None else str(question.default),
                value_proc=lambda text: _parsed(question, text),
            )
        if question.default is None:
            raise InputError(question.why, f"Give {question.flags}")
        self.assumed.append(
            f"{question.why} Taking {question.key} = {question.default}; "
            f"{question.flags} sets another."
        )
        return question.default


def at_a_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()


def _parsed(question: Question, text: str) -> Any:
    try:
        return question.parse(text.strip())
    except ValueError as error:
        raise typer.BadParameter(str(error)) from error
