"""Small runs to report on, and what their pages hold."""

import json
import re
from functools import cache

import numpy as np
import pandas as pd

import vr4pv
from vr4pv.output.report.document import report
from vr4pv.output.report.scenery import scenery_of

NAME = "<img src=x>Tom & Jerry's"
MAP = np.array([684_500.0, 5_763_200.0, 0.0])
SITE = {"latitude": 52.0, "longitude": 5.0, "timezone": "Europe/Amsterdam"}
SENSOR = {"name": "sensor", "type": "perc", "poses": [{"position": [0, 0, 1]}]}


def sensors(start, end, step="1h", **tables):
    period = {"start": start, "end": end, "step": step}
    tables = {"site": SITE, "weather": {"clear_sky": True}, "cells": [SENSOR]} | tables
    return vr4pv.simulate(vr4pv.Scene(period=period, **tables))


@cache
def everything():
    """Four days of a shed beside a mast, at map coordinates, with every electrical table."""
    grid = {"center": [0, 0, 5], "rows": 2, "columns": 6}
    scene = vr4pv.Scene(
        site=SITE,
        weather={"clear_sky": True},
        period={"start": "2021-03-26", "end": "2021-03-30"},
        physics={"reflections": False},
        objects=[
            {"name": NAME, "box": [1.2, 0.6, 0.2], "position": MAP.tolist()},
            {
                "name": "mast",
                "box": [0.1, 0.1, 0.7],
                "position": (MAP + np.r_[0.4, -0.4, 0]).tolist(),
            },
        ],
        cells=[{"name": NAME, "on": NAME, "type": "perc", "grid": grid}],
        strings=[
            {"name": NAME, "cells": [f"{NAME}.0-5"], "bypass_every": 3},
            {"name": "north", "cells": [f"{NAME}.6-11"]},
        ],
        mppt={"north": {"window": [3.2, 5], "efficiency": 0.95}},
        system={"loss": 0.02},
        inverter={"ac_power": 25},
        battery={"capacity": 50},
        load={"power": 6},
    )
    return vr4pv.simulate(scene, per_cell=True, curves_at=["2021-03-27T12:00"])


def voyage(folder):
    """An hour of a raft that sails east at 1 m/s, and leaves its quay behind."""
    times = pd.date_range("2021-06-01T08:00Z", periods=61, freq="min")
    east = 60.0 * np.arange(61) / (111_320 * np.cos(np.radians(52)))
    track = pd.DataFrame({"time": times, "latitude": 52.0, "longitude": 5.0 + east})
    track.to_csv(folder / "track.csv", index=False)
    raft = {"name": "raft", "box": [1, 2, 0.2], "motion": {"track": folder / "track.csv"}}
    return sensors(
        times[0],
        times[-1],
        "10min",
        physics={"reflections": False, "diffuse_shading": False},
        objects=[raft, {"name": "quay", "box": [5, 5, 1], "position": [0, 10, 0]}],
        cells=[{"name": "deck", "on": "raft", "type": "perc", "points": [[0, 0, 1]]}],
        battery={"capacity": 5},
        load={"by_speed": [[2, 40]]},
    )


def page_of(result):
    return report(result, scenery_of(result._inputs))


def charts_of(page):
    """Each card's traces, by its title."""
    cards = re.findall(r'<h2>([^<]*)</h2>(?:(?!</section>).)*?class="figure"[^>]*>(.*?)</', page)
    return {title: json.loads(source)["data"] for title, source in cards}


def balance_of(page):
    """Each row's amount, by its name."""
    rows = re.findall(r"<td>([^<]*)</td><td>[^<]*</td><td><i .*?</td><td>(\S+) ", page)
    return {name: float(amount.replace("−", "-").replace(",", "")) for name, amount in rows}
