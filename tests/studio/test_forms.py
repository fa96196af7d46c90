"""The forms, drawn with no window, and the words in them."""

import inspect
import re
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from importlib import import_module
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st
from imgui_bundle import imgui
from pydantic import BaseModel

from tests.studio.conftest import ROW, TABLE, settled
from vr4pv.errors import InputError
from vr4pv.scene.cells import CellGroup, Fill
from vr4pv.scene.electrical import Battery, Load, String
from vr4pv.scene.lamps import Lamp
from vr4pv.scene.motion import Motion
from vr4pv.scene.schema import Scene
from vr4pv.scene.section import Section
from vr4pv.scene.site import Site
from vr4pv.studio.editing.drafts import PendingTable
from vr4pv.studio.editing.fields import fields_of, shown
from vr4pv.studio.editing.studies import STUDIES
from vr4pv.studio.editing.wording import for_the_window, with_own_keys
from vr4pv.studio.panels.bars import PANELS
from vr4pv.studio.panels.forms import scene_form
from vr4pv.studio.pictures import screenless_view
from vr4pv.studio.view import pane

CONTROLS = ("input_text_with_hint", "checkbox", "begin_combo", "invisible_button")


class Everything(set):
    def __contains__(self, keys):
        return True


@pytest.fixture
def drawn(monkeypatch):
    """A block in which panels can be drawn. It yields the keys that their controls are named by."""

    @contextmanager
    def frame(session):
        names, session.unfolded = set(), Everything()
        for control in CONTROLS:

            def noted(real, label, *rest, **more):
                names.add(re.sub(r"^##|##fold$|\[\d+\]", "", label))
                return real(label, *rest, **more)

            monkeypatch.setattr(imgui, control, partial(noted, getattr(imgui, control)))
        with screenless_view() as view:
            view.gui.begin((400, 800), 1.0, 0.1)
            with pane("all", (0, 0), (400, 800)):
                yield names
            imgui.end_frame()
        assert session.notice is None

    return frame


def tables_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from tables_in(argument)


def skeleton(table, place, keys):
    """One entry of every inner table, with no values. It adds the keys that it meets to `keys`."""
    tables = {}
    for name, field in table.model_fields.items():
        keys.add(here := f"{place}.{name}".lstrip("."))
        for inner in tables_in(field.annotation):
            kind = str(field.annotation).partition("vr4pv")[0]
            if "dict[" in kind:
                tables[name] = {"x": skeleton(inner, f"{here}.x", keys)}
            else:
                entry = skeleton(inner, here, keys)
                tables[name] = [entry] if "list[" in kind else entry
    return tables


def test_every_key_of_the_scene_has_a_control(opened, drawn):
    session, keys = opened(TABLE + ROW), set()
    for top, value in skeleton(Scene, "", keys).items():
        session.drafts.pending[top] = PendingTable(None, value, (top,))
    with drawn(session) as names:
        for _, show in PANELS.values():
            show(session)
    tables = {key.rpartition(".")[0] for key in keys}
    assert len(keys) > 300 and keys - tables - names == {"weather.frame"}  # Only Python has frames.


def test_only_the_objects_own_heading_has_the_slider_that_turns_it(opened, drawn, monkeypatch):
    session, sliders = opened(TABLE.replace("# oak", '\nmotion.parking = [{ start = "8:00" }]')), []
    monkeypatch.setattr(imgui, "slider_float", lambda *given: (sliders.append(given), 0.0))
    with drawn(session) as names:
        PANELS["Objects"][1](session)
    assert "objects.motion.parking.heading" in names and len(sliders) == 1


def test_a_new_key_appears_by_itself(opened, drawn):
    class Cooler(Section):
        flow: float = 0.1
        """Of its water [kg/s]."""

    session = opened(TABLE)
    with drawn(session) as names:
        scene_form(session).table(("cooler",), Cooler)
    assert "cooler.flow" in names and fields_of(Cooler)["flow"].title == "Flow [kg/s]"


def test_every_option_of_a_command_has_a_control(opened, drawn):
    session = opened(TABLE + ROW)
    with drawn(session) as names:
        for kind in STUDIES:
            session.study_runs.typed["study"] = kind
            PANELS["Results" if kind == "run" else "Studies"][1](session)
    # These choose the scene or the file, or are keys of the scene.
    elsewhere = {"scene", "out", "weather", "json"}
    elsewhere |= {flag.replace("-", "_") for flag in import_module("vr4pv.cli.site")._FLAGS}
    for kind in STUDIES:
        flags = inspect.signature(getattr(import_module(f"vr4pv.cli.{kind}"), kind)).parameters
        assert {f"{kind}.{flag}" for flag in flags.keys() - elsewhere} - names == set()


@pytest.mark.parametrize(
    ("table", "key", "text", "value"),
    [
        (Site, "albedo", "0,3", 0.3),
        (Site, "albedo", "weather", "weather"),
        (Site, "albedo", ", ".join(["0.5"] * 12), [0.5] * 12),
        (Lamp, "hours", "8,18", [8, 18]),
        (Lamp, "hours", "8.5", 8.5),
        (Lamp, "days", "sat", ["sat"]),
        (Lamp, "name", "7", "7"),
        (Motion, "start", "2021-07-01 08:00", datetime(2021, 7, 1, 8)),
        (Motion, "hours", "08:00-17:00", "08:00-17:00"),
        (Motion, "hours", "8:00-12:00, 13:00-17:00", "8:00-12:00, 13:00-17:00"),
        (Motion, "hours", "8:00-12:00; 13:00-17:00", ["8:00-12:00", "13:00-17:00"]),
        (Motion, "hours", "; 8:00-9:00, 13:00-17:00", ["", "8:00-9:00, 13:00-17:00"]),
        (Fill, "region", "0, 0; 1, 2", [[0, 0], [1, 2]]),
        (Fill, "region", "[[0, 0], [1, 2]]", [[0, 0], [1, 2]]),
        (Fill, "part", "roof, deck", ["roof", "deck"]),
        (Load, "by_speed", "5, 250", [[5, 250]]),
        (String, "bypass", "a.0-3; a.4, b.0", ["a.0-3", ["a.4", "b.0"]]),
        (CellGroup, "mounting", "1.2", 1.2),
        (CellGroup, "cover", "tint, red.csv", "tint, red.csv"),
    ],
)
def test_a_line_of_text_is_read_as_what_its_key_takes(table, key, text, value):
    field = fields_of(table)[key]
    assert field.parse(text) == value == field.parse(field.show(value))


@given(
    st.lists(
        st.lists(st.integers(-999, 999).map(lambda n: n / 8), min_size=3, max_size=3), min_size=1
    )
)
def test_points_read_back_as_they_are_shown(points):
    assert fields_of(CellGroup)["points"].parse(shown(points)) == points


@pytest.mark.parametrize("text", ["-1", "nan", "much", "1, 2", ";", ",", "1;"])
def test_a_wrong_value_is_refused_by_its_label(text):
    with pytest.raises(InputError, match=r"^Capacity: "):
        fields_of(Battery)["capacity"].parse(text)


def test_a_table_waits_until_it_is_whole_and_is_then_one_step(opened):
    session = opened(TABLE + ROW)
    for key, value in {"power": 2, "duration": 1, "every": 60}.items():
        assert session.scenery.scene.load is None
        session.drafts.put(("load", "duty", key), value)
        session.drafts.put(("site", "albedo"), 0.5)
        settled(session)
    assert session.scenery.scene.load.duty.every == 60 and not session.drafts.pending
    session.editor.undo()
    assert settled(session).scenery.scene.load is None and session.scenery.scene.site.albedo == 0.5


def test_a_key_that_excludes_another_offers_to_drop_it(opened):
    session = opened(TABLE + ROW)
    session.drafts.put(("cells", 0, "fill"), {})
    (rival,) = session.drafts.pending["cells"].rivals
    assert rival == ("cells", 0, "grid") and len(session.scenery.cells) == 8
    session.drafts.put(rival, None)
    assert len(settled(session).scenery.cells) > 200


def test_a_new_name_is_followed_by_all_that_used_the_old_one(opened):
    session = opened(TABLE + ROW + 'bypass = ["row.0-3"]\n[mppt]\na = { efficiency = 0.9 }')
    for table, name in {"objects": "desk", "cells": "line", "strings": "b"}.items():
        session.drafts.put((table, 0, "name"), name)
        assert settled(session).scenery.runnable
    scene = session.scenery.scene
    assert (scene.cells[0].on, scene.strings[0].bypass, [*scene.mppt]) == (
        "desk",
        ["line.0-3"],
        ["b"],
    )


@pytest.mark.parametrize(
    ("message", "spoken"),
    [
        ("/a/b.toml, line 4, cells[0].fill.max_angle: no", "Cells 1 › Fill › Max angle: no"),
        ("Set `site.ground` lower", "Set Site › Ground lower"),
        ("Wire them under [[strings]]", "Wire them under Strings"),
        ('set units = "cm" (4.5 m long)', "set Units to cm (4.5 m long)"),
        ("Give `count=`, or --carry-load", "Give Count, or Carry load"),
        ("type and ac_power exclude each other", "Type and AC power exclude each other"),
        ("'my_cells' in /x/temp_air/weather.csv, cells.3", None),
    ],
)
def test_messages_name_controls_and_leave_the_users_own_names_alone(message, spoken):
    assert for_the_window(message) == (spoken or message)


def test_hints_name_a_macs_keys():
    assert with_own_keys("Ctrl+S, Alt, Altitude", "darwin") == "Cmd+S, Option, Altitude"
    assert with_own_keys("Ctrl+S", "linux") == "Ctrl+S"
