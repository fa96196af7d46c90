import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from vr4pv.geometry.cleaning import distinct_faces
from vr4pv.geometry.frames import move, pose
from vr4pv.geometry.mesh import Mesh
from vr4pv.geometry.polygons import triangulate, triangulate_all

RADII = st.lists(st.floats(1, 5), min_size=4, max_size=12)
ANGLE = st.floats(-180, 180)


def star(radii):
    angles = np.linspace(0, 2 * np.pi, len(radii), endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]) * np.array(radii)[:, None]


def areas_along(normal, triangles):
    a, b, c = triangles.swapaxes(0, 1)
    return np.cross(b - a, c - a) @ normal / 2


@given(RADII, ANGLE, ANGLE, ANGLE)
def test_triangles_cover_a_holed_polygon_once_and_face_its_way(radii, heading, pitch, roll):
    outline, hole = star(radii), star([0.5] * 5)
    placed = pose((5e5, 6e6, 0), heading, pitch, roll)
    rings = move(placed, outline), move(placed, hole)
    areas = areas_along(placed[:3, 2], np.vstack(rings)[triangulate(rings[0], rings[1:])])
    assert areas.min() > -1e-6
    assert areas.sum() == approx(shapely.Polygon(outline, [hole]).area)


@given(st.lists(RADII, min_size=1, max_size=5))
def test_each_of_many_polygons_keeps_its_area(polygons):
    outlines = [star(radii) for radii in polygons]
    points = np.vstack(outlines)
    counts = np.array([len(outline) for outline in outlines])
    triangles, owner = triangulate_all(points, np.arange(len(points)), counts)
    covered = np.bincount(owner, np.abs(areas_along([0, 0, 1], points[triangles])))
    assert covered == approx([shapely.Polygon(outline).area for outline in outlines])


@given(st.permutations(range(3)), st.floats(-6e6, 6e6))
def test_a_doubled_face_counts_once_and_a_line_not_at_all(order, east):
    box = Mesh.box((1, 2, 3))
    vertices = np.vstack([box.vertices, box.vertices]) + np.array([east, 0, 0])
    faces = np.vstack([box.faces, box.faces[:, order] + 8, [[0, 1, 9]]])
    assert distinct_faces(vertices, faces).tolist() == list(range(12))
