"""What is said of a scene before it runs."""

import pytest

from tests.simulation.power.roofs import roof, row
from vr4pv.simulation.describing import describe_scene

SHEET = {"size": (0.125, 0.125), "isc": 6.3, "voc": 0.68, "imp": 5.9, "vmp": 0.57}


def four_cells(keys=None, **tables):
    groups = row("a", 2, type="mine"), row("b", 2, azimuth=90, type="mine")
    return describe_scene(roof(*groups, cell_types={"mine": SHEET | (keys or {})}, **tables))


def test_cells_in_parallel_add_no_voltage():
    strings = [{"name": "s", "cells": ["a", "b"], "parallel": ["a.0-1"]}]
    (string,) = four_cells(strings=strings, weather=None)["strings"]
    assert string["voc_v"] == pytest.approx(3 * 0.68, rel=1e-3)
    assert string["voc_cold_v"] is None, "nothing says how cold it gets"


@pytest.mark.parametrize(
    ("keys", "tables", "minor"),
    [
        ({}, {}, [True]),
        ({}, {"ambient": {"lux": 200}}, [False]),
        ({"fit": "sera"}, {"ambient": {"lux": 200}}, [False]),
        ({"technology": "c-si"}, {"ambient": {"lux": 200}}, []),
    ],
)
def test_an_assumed_technology_is_said_once_and_matters_under_lamps(keys, tables, minor):
    said = four_cells(keys, weather=None, **tables)["warnings"]
    assert [notice.minor for notice in said if notice.code == "default-technology"] == minor
