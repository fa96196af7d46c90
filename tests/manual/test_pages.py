"""What must hold on every page."""

import re
import tomllib
from functools import cache

import pytest
import typer
from pydantic import ValidationError

from scripts import scene_reference
from tests.manual.pages import PAGES, ROOT, blocks_of, commands_in, prose_of, text_of
from vr4pv.cli.main import build_app
from vr4pv.scene.cells import CellGroup
from vr4pv.scene.objects import Object
from vr4pv.scene.schema import Scene

each_page = pytest.mark.parametrize("page", PAGES)


def test_the_scene_reference_is_what_the_schema_gives():
    assert text_of("docs/scene.md") == scene_reference.reference(), (
        "run: python scripts/scene_reference.py"
    )


def links_of(page):
    """The files and anchors that a page links to or shows."""
    prose = re.sub(r"`[^`\n]*`", "", prose_of(page))
    for target in re.findall(r"\]\(([^)\s]+)\)", prose) + re.findall(r'src="([^"]+)"', prose):
        if "://" not in target:
            name, _, anchor = target.partition("#")
            yield ((ROOT / page).parent / name).resolve() if name else ROOT / page, anchor


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.+)$", prose_of(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_and_pictures_resolve(page):
    broken = [
        f"{file.name}#{anchor}"
        for file, anchor in links_of(page)
        if not file.exists() or (anchor and anchor not in anchors_of(file))
    ]
    assert not broken


def test_the_readme_leads_to_every_page_and_some_page_shows_each_picture():
    pages = {(ROOT / page).resolve() for page in PAGES[1:]}
    assert pages - {file for file, _ in links_of("README.md")} == set()
    shown = {file for page in PAGES for file, _ in links_of(page)}
    assert {file.resolve() for file in (ROOT / "docs/images").iterdir()} - shown == set()


def scenes_in(code):
    """A snippet as a scene's tables. Bare keys go in the table that has them, line by line."""
    if re.search(r"(?m)^\[", code):
        tables = tomllib.loads(code)
        # A snippet may open with [objects.motion], and leave out the [[objects]] above it.
        for key in ("objects", "cells", "strings"):
            if isinstance(tables.get(key), dict):
                tables[key] = [tables[key]]
        yield tables
        return
    for keys in filter(None, map(tomllib.loads, code.splitlines())):
        if keys.keys() <= CellGroup.model_fields.keys():
            yield {"cells": [{"name": "a", "on": "b"} | keys]}
        elif keys.keys() <= Object.model_fields.keys():
            yield {"objects": [{"name": "a", "box": [1, 1, 1]} | keys]}
        else:
            yield keys


def mistakes_in(code):
    """A snippet may leave keys out, but what it gives must be right."""
    mistakes = []
    for tables in scenes_in(code):
        try:
            Scene.model_validate(tables)
        except ValidationError as failure:
            mistakes += [
                (error["loc"], error["msg"])
                for error in failure.errors()
                if error["type"] != "missing" and "a key is missing" not in error["msg"]
            ]
    return mistakes


@each_page
def test_toml_snippets_follow_the_schema(page):
    assert not [each for block in blocks_of(page, "toml") for each in mistakes_in(block.code)]


@pytest.mark.parametrize(
    "code",
    ['[physics]\nsky = "peres"', "fill = { gapp = 0 }", "[objects.motion]\nspeed = -1", "nope = 1"],
)
def test_a_wrong_snippet_is_noticed(code):
    assert mistakes_in(code)


@each_page
def test_commands_and_their_flags_exist(page):
    known = typer.main.get_command(build_app()).commands
    for block in blocks_of(page, "sh") + blocks_of(page, ""):
        for program, *words in commands_in(block.code):
            if program == "vr4pv" and "--help" not in words:
                known[words[0]].make_context(words[0], words[1:])
    for name, rest in re.findall(r"`vr4pv ([a-z]+)([^`]*)`", prose_of(page)):
        flags = {flag for each in known[name].params for flag in each.opts + each.secondary_opts}
        assert set(re.findall(r"--[a-z-]+", rest)) <= {*flags, "--help"}


@cache
def names_of_tests():
    texts = (file.read_text(encoding="utf-8") for file in (ROOT / "tests").rglob("*.py"))
    return {name for text in texts for name in re.findall(r"def (test_\w+)", text)}


@each_page
def test_the_files_and_tests_that_a_page_names_exist(page):
    text = text_of(page)
    folders = "benchmarks|docs|models|scenes|scripts|shaders|tests|vr4pv"
    files = re.findall(rf"(?<![\w/.-])((?:{folders})/[\w/.-]*\w)", text)
    files += [f"benchmarks/{name}" for name in re.findall(r"-m benchmarks\.(\w+)", text)]
    assert not [f for f in files if not ((ROOT / f).exists() or (ROOT / f"{f}.py").exists())]
    assert set(re.findall(r"\b(test_\w+)`", text)) <= names_of_tests()
    assert not [
        f for f in re.findall(r"`(test_\w+\.py)`", text) if not any(ROOT.glob(f"tests/**/{f}"))
    ]
