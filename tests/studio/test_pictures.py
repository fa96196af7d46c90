"""Pictures, read back at pixels whose colour follows from geometry."""

import os
import subprocess
import sys
from dataclasses import replace
from datetime import datetime

import imageio_ffmpeg
import numpy as np
import pvlib
import pytest
from PIL import Image

from tests.studio.conftest import ROW, TABLE
from vr4pv.cli.main import main
from vr4pv.geometry.mesh import Mesh
from vr4pv.geometry.normals import corner_normals
from vr4pv.output.page import HEAT
from vr4pv.scene.schema import Scene
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studio.camera import Camera, Projection
from vr4pv.studio.drawing.renderer import Layer
from vr4pv.studio.drawing.tiles import Tiles
from vr4pv.studio.guides import frames, wires
from vr4pv.studio.overlays.pen import shortened, text_width
from vr4pv.studio.overlays.theme import PANEL
from vr4pv.studio.paint import Paint, energy_paint
from vr4pv.studio.pictures import screenless_view
from vr4pv.studio.scenery import Scenery

NOON = datetime.fromisoformat("2025-03-20T12:07:26+00:00")
SUN = pvlib.solarposition.get_solarposition(NOON, 52.0, 0.0).iloc[0]
SHADOW = 1.0 / np.tan(np.radians(SUN.apparent_elevation))
"""The length of the shadow of one metre, which points north."""
SKY = {
    "site": {"latitude": 52, "longitude": 0, "timezone": "+00:00"},
    "weather": {"clear_sky": True},
}
WALL = {"name": "wall", "box": [1.0, 0.02, 1.0], "position": [0.0, -0.01, 0.0]}


@pytest.fixture
def view():
    with screenless_view() as view:
        yield view


def pixels(canvas):
    width, height = canvas.size
    return (
        np.frombuffer(canvas.texture.read(), np.uint8).reshape(height, width, 4)[::-1].astype(int)
    )


def from_above(view, points, middle=(0.0, 0.0, 0.0), paint=None, time=NOON, **tables):
    """The colours at points of the plan, counted from `middle`."""
    scenery = Scenery(Scene(**(SKY | tables)), StageCache())
    projection = Projection(Camera(middle, 180.0, 89.9, 6.0, parallel=50.0), (400, 400))
    layers = [Layer(scenery.patches, np.insert(paint.colors(), 3, 255, 1), False)] if paint else []
    view.renderer.draw(scenery, scenery.moment(time.timestamp()), projection, layers, [], 1.0, 1.0)
    x, y = projection.pixels(np.insert(points, 2, 0.0, axis=1) + middle).astype(int).T
    return pixels(view.renderer.canvas)[y, x, :3]


@pytest.mark.parametrize("middle", [(0.0, 0.0, 0.0), (685_000.0, 5_760_000.0, 0.0)])
def test_a_walls_shadow_ends_where_the_sun_says_also_on_a_map(view, middle):
    wall = WALL | {"position": np.add(middle, WALL["position"]).tolist()}
    points = [[0.2, SHADOW - 0.025], [0.47, 0.3], [0.2, SHADOW + 0.025], [0.53, 0.3]]
    brightness = from_above(view, points, middle, objects=[wall]).mean(axis=1)
    assert brightness[:2].max() < 0.8 * brightness[2:].min()


def test_glass_casts_a_lighter_shadow_and_a_bare_tree_none(view):
    walls = [WALL, WALL | {"transmittance": 0.5}, WALL | {"parts": {"*": {"bare": [3]}}}]
    dark, half, light = (from_above(view, [[0.2, 0.7]], objects=[wall]).mean() for wall in walls)
    # The display's curve is a square root.
    assert half**2 == pytest.approx((dark**2 + light**2) / 2, rel=0.04) and light > 1.25 * dark


def test_hills_that_hide_the_sun_leave_no_shadow(view, tmp_path):
    (tmp_path / "hills.csv").write_text("azimuth,altitude\n0,60\n120,60\n240,60\n360,60\n")
    hills = {"file": tmp_path / "hills.csv"}
    shaded, beside = from_above(view, [[0.2, 0.7], [0.7, 0.7]], objects=[WALL], horizon=hills)
    assert shaded == pytest.approx(beside, abs=3)


def test_cells_have_the_very_colours_of_their_legend(view):
    poses = [{"position": [x, 0.0, 0.1]} for x in (-1.0, 1.0)]
    paint, cells = Paint(np.array([3.0, 7.0]), "", ""), [{"name": "c", "poses": poses}]
    colors = from_above(view, [[-1, 0], [1, 0]], paint=paint, cells=cells)
    assert [f"#{bytes(color.tolist()).hex()}" for color in colors] == [HEAT[0][1], HEAT[-1][1]]


def test_a_tile_shows_the_shadows_edge_where_it_crosses_the_cell(view):
    # The shadow of the wall's corner covers the left three quarters of the cell's lower half.
    poses = [{"position": [0.5 - 0.125 / 4, SHADOW, 0.0]}, {"position": [40.0, 0.0, 0.0]}]
    poses.append({"position": [0.0, -1.0, 0.1], "tilt": 90, "azimuth": 0})
    scenery = Scenery(
        Scene(**SKY, objects=[WALL], cells=[{"name": "c", "poses": poses}]), StageCache()
    )
    moment, tiles = scenery.moment(NOON.timestamp()), Tiles(view.renderer.device)
    tiles.draw(scenery, moment, view.renderer.casters(scenery, moment), np.arange(3), 40)
    crossed, open_field, turned_away = np.split(pixels(tiles.canvas)[..., 0] > 170, 3, axis=1)
    expected = np.ones((40, 40), bool)
    expected[20:, :30] = False
    assert (crossed != expected).mean() < 0.04
    assert open_field.all() and not turned_away.any()


def test_modules_are_framed_and_wired_from_middle_to_middle():
    grid = {"center": [0, 0, 2], "rows": 1, "columns": 3, "gap": 0.1}
    scene = Scene(
        objects=[{"name": "roof", "box": [4, 2, 1]}],
        module_types={"small": {"type": "perc", "size": [1, 1], "rows": 6, "columns": 6}},
        cells=[{"name": "array", "on": "roof", "module": "small", "grid": grid}],
        strings=[{"name": "all", "cells": ["array"]}],
        **SKY,
    )
    scenery = Scenery(scene, StageCache())
    moment = scenery.moment(NOON.timestamp())
    (wire,), (frame,) = wires(scenery, moment, 0), frames(scenery, moment, 0.01)
    assert np.sort(wire.points[1:-1, 0]) == pytest.approx([-1.1, 0.0, 1.1], abs=1e-6)
    assert np.sort(frame.points[..., 0].min(axis=1)) == pytest.approx([-1.6, -0.5, 0.6], abs=1e-6)


def test_a_cell_that_takes_energy_does_not_use_up_the_yields_scale():
    assert energy_paint(np.array([-9.0, 4.0, 5.0]), "Yield").ends == (0.0, 5.0)


def test_a_long_name_keeps_both_its_ends(view):
    view.gui.begin((400, 400), 1.0, 1.0)
    short = shortened("LG Electronics Inc LG320N1C A5", 140.0, 16.0)
    assert short.startswith("LG E") and short.endswith("1C A5") and text_width(short, 16.0) <= 140
    assert shortened("perc", 140.0, 16.0) == "perc"


def test_a_pixels_ray_passes_through_what_is_drawn_there():
    for parallel in (0.0, 30.0):
        projection = Projection(
            Camera((85e3, 447e3, 2.0), 130.0, 25.0, 8.0, parallel=parallel), (640, 400)
        )
        origin, ray = projection.ray((100.0, 300.0))
        assert projection.pixels(origin + 7.0 * ray) == pytest.approx([100.0, 300.0], abs=1e-4)


def test_shading_is_smooth_round_a_cylinder_and_sharp_at_its_rim():
    import trimesh

    tube = trimesh.creation.cylinder(1.0, 1.0, sections=24)
    mesh = Mesh.plain(tube.vertices, tube.faces)
    mesh = replace(
        mesh, faces=np.where(np.arange(96)[:, None] % 3, mesh.faces, mesh.faces[:, ::-1])
    )
    normals, side = corner_normals(mesh, mesh.triangles) / 127, abs(tube.face_normals[:, 2]) < 0.5
    outwards = np.sum(normals[side] * mesh.triangles[side] * [1, 1, 0], axis=-1)
    assert np.abs(outwards).min() > 0.993 > np.cos(np.pi / 24)
    assert np.abs(normals[~side][..., 2]) == pytest.approx(1.0)


@pytest.fixture
def render(tmp_path, capsys):
    (tmp_path / "scene.toml").write_text(TABLE + ROW)

    def command(name, *options):
        arguments = [tmp_path / "scene.toml", "--out", tmp_path / name, "--size", "320x240"]
        with pytest.raises(SystemExit) as ended:
            main(["render", *map(str, arguments), *options])
        return ended.value.code, capsys.readouterr().err

    return command


def test_render_writes_a_picture_a_gif_and_a_film(render, tmp_path):
    assert render("a.png", "--time", "2025-06-21T15:00", "--color", "yield", "--wiring")[0] == 0
    assert render("a.gif", "--frames", "3", "--view", "sun")[0] == 0
    assert render("a.mp4", "--frames", "3", "--tiles")[0] == 0
    assert Image.open(tmp_path / "a.png").size == (320, 240)
    assert Image.open(tmp_path / "a.gif").n_frames == 3
    assert imageio_ffmpeg.count_frames_and_secs(tmp_path / "a.mp4")[0] == 3


def test_the_tiles_leave_most_of_a_small_picture_to_the_view(render, tmp_path):
    assert render("a.png", "--tiles")[0] == 0
    edge = np.asarray(Image.open(tmp_path / "a.png"))[:, 0]
    assert 0.2 < (edge == PANEL).all(axis=1).mean() < 0.4


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["a.txt"], "does not say what to write"),
        (["a.png", "--time", "noon"], "not a date and time"),
        (["a.png", "--time", "1999-01-01T12:00"], "does not hold 1999-01-01"),
        (["a.png", "--color", "powr"], "Did you mean 'power'"),
        (["a.png", "--view", "ride"], "nothing moves"),
        (["a.png", "--size", "9x9"], "not a size"),
        (["a.png", "--azimuth", "nan"], "not all numbers"),
    ],
)
def test_render_refuses_a_mistake_and_writes_nothing(render, tmp_path, arguments, said):
    status, message = render(*arguments)
    assert status == 2 and said in message and not list(tmp_path.glob("a.*"))


def test_render_spares_a_file_that_the_scene_reads(render, tmp_path):
    (tmp_path / "hills.png").write_text(hills := "0,5\n120,5\n240,5\n")
    (tmp_path / "scene.toml").write_text(f'{TABLE}[horizon]\nfile = "hills.png"')
    status, message = render("hills.png")
    assert status == 2 and "the scene reads this file" in message
    assert (tmp_path / "hills.png").read_text() == hills


def test_render_says_so_when_opengl_is_too_old(tmp_path):
    (tmp_path / "scene.toml").write_text(TABLE)
    command = [sys.executable, "-m", "vr4pv", "render", "scene.toml"]
    old = os.environ | {"MESA_GL_VERSION_OVERRIDE": "2.1"}
    ended = subprocess.run(command, cwd=tmp_path, env=old, capture_output=True, text=True)
    assert ended.returncode == 2 and "OpenGL 3.3" in ended.stderr
