"""Rigs and track files for the tests of motion."""

from datetime import UTC
from types import SimpleNamespace

import numpy as np
import pandas as pd
import trimesh

from vr4pv.scene.schema import Scene
from vr4pv.simulation.motion.rig import Rig

EIGHT = pd.Timestamp("2021-07-01T08:00Z").timestamp()
METRES_PER_DEGREE = np.array([78_847.0, 111_132.0])
"""East and north at 45° on WGS 84, from the published series for the length of a degree."""


def rig_of(*objects, zone=UTC, norths=None, **tables):
    """The rig of boxes, 2 by 4 by 1 m unless they say otherwise."""
    boxes = [{"name": f"box{k}", "box": (2, 4, 1), **keys} for k, keys in enumerate(objects)]
    shapes = []
    for box, north in zip(boxes, norths or [0.0] * len(boxes), strict=True):
        mesh = trimesh.creation.box(box["box"]).apply_translation([0, 0, box["box"][2] / 2])
        shapes.append(SimpleNamespace(name=box["name"], mesh=mesh, north=north, map_origin=None))
    return Rig(Scene(objects=boxes, **tables), shapes, zone)


def columns(rig, after, index=0, duration=None):
    """An object's columns at these seconds after eight o'clock, with the sun overhead."""
    seconds = EIGHT + np.atleast_1d(after).astype(float)
    sun = np.tile([0.0, 0.0, 1.0], (len(seconds), 1))
    return pd.DataFrame(rig.columns(seconds, sun, index, duration))


def write_table(path, after, **values):
    """A CSV file with times at these seconds after eight o'clock."""
    time = pd.to_datetime(np.round((EIGHT + np.asarray(after)) * 1e3), unit="ms", utc=True)
    frame = pd.DataFrame({"time": time.strftime("%Y-%m-%dT%H:%M:%S.%fZ"), **values})
    frame.to_csv(path, index=False)
    return path


def write_track(path, after, east, north, **more):
    """A track in metres from 45° N, 8° E."""
    degrees = np.transpose(np.broadcast_arrays(east, north)) / METRES_PER_DEGREE
    return write_table(
        path, after, latitude=45 + degrees[:, 1], longitude=8 + degrees[:, 0], **more
    )


def climate_of(after, hours=1, latitude=45.0, longitude=8.0, instant=False):
    """Hourly steps from these seconds after eight o'clock."""
    seconds, duration = EIGHT + after + 3600 * (np.arange(hours) + 0.5), np.full(hours, 3600.0)
    return SimpleNamespace(
        seconds=seconds, duration=duration, latitude=latitude, longitude=longitude, instant=instant
    )


def off(heading, expected):
    """The angles between headings [°]."""
    return np.abs((np.asarray(heading) - expected + 180) % 360 - 180)
