"""A flexible module that is moved by hand round a post."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh

from tests.studio.conftest import TABLE, edited
from vr4pv.geometry.frames import direction
from vr4pv.studio.editing import cells, seating
from vr4pv.studio.picking import surface_at

RADIUS = 0.3


def wrapped_post(folder):
    """A scene's text: a module on the south side of a post, and a thin post on top of that."""
    posts = [(RADIUS, 0.0, 2.0), (0.15, 2.0, 3.0)]
    parts = [
        trimesh.creation.cylinder(radius, segment=[[0, 0, low], [0, 0, high]], sections=96)
        for radius, low, high in posts
    ]
    trimesh.util.concatenate(parts).export(folder / "post.stl")
    return f"""{TABLE[: TABLE.index("[[objects]]")]}
[[objects]]
name = "post"
model = "post.stl"
units = "m"

[module_types.flex]
type = "thin-film"
rows = 6
columns = 2
min_bend_radius = 0.2

[[cells]]
name = "wrap"
on = "post"
module = "flex"
grid = {{ center = [0, -1, 0.6], direction = [0, 1, 0], rows = 1, columns = 1 }}
"""


def check_wrapped(scenery, azimuth, height):
    points = scenery.cells.triangles()[0]
    radii, (middle,) = (
        np.linalg.norm(points[..., :2], axis=-1),
        scenery.assembly.groups[0].pieces.center,
    )
    assert len(scenery.cells) == 12 and RADIUS - 0.001 < radii.min() < radii.max() < RADIUS + 0.002
    assert middle == pytest.approx(RADIUS * direction(azimuth, 0.0) + [0, 0, height], abs=0.003)


def hit(session, azimuth, height):
    outward = direction(azimuth, 0.0)
    return surface_at(session.scenery, session.clock.moment, np.r_[outward[:2], height], -outward)


@pytest.fixture
def session(opened, tmp_path):
    return opened(wrapped_post(tmp_path))


@pytest.mark.parametrize("azimuth", [200.0, 270.0, 0.0])
def test_a_dragged_module_lies_on_the_post_again(session, azimuth):
    ends = hit(session, 180.0, 0.6), hit(session, azimuth, 1.2)
    shifts = seating.dragged(session.scenery, np.arange(12), *ends)
    check_wrapped(edited(session, cells.shift, shifts=shifts), azimuth, 1.2)
    shifts = seating.spun(session.scenery, np.arange(12), 45.0)
    check_wrapped(edited(session, cells.shift, shifts=shifts), azimuth, 1.2)


def test_no_tool_bends_a_module_tighter_than_its_type_allows(session):
    scenery, brush = session.scenery, replace(session.brush, rows=1, columns=1)
    for height, fits in ((1.5, True), (2.5, False)):
        there = hit(session, 180.0, height)
        for seats in (
            seating.one_at(scenery, there, brush, magnetic=False),
            seating.grid_at(scenery, there, brush),
            *seating.dragged(scenery, np.arange(12), hit(session, 180.0, 0.6), there),
        ):
            assert (seating.why_not(seats.misfit) is None) == fits
