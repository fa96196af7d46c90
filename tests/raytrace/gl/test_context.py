import sys
from concurrent.futures import ThreadPoolExecutor

import moderngl
import numpy as np
import pytest

from tests.shadows import exact
from tests.shadows.test_engines import UP, sheet
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.raytrace.caster import EngineUnavailable
from vr4pv.raytrace.gl import context, probe, programs
from vr4pv.shadows.engines import open_engine
from vr4pv.shadows.gl.shadow_map import ShadowMap


def half_shaded(edge=0.0):
    awning = [sheet(edge, 1, -1, 1, 1)]
    return exact.lit_fraction_by("shadow-map", awning, exact.flat_cells([0, 0, 0]), UP).item()


@pytest.fixture
def driver(monkeypatch, tmp_path):
    """Puts a script of the test's in the place of the child process that tries the driver."""

    def replace(script):
        (tmp_path / "probe.py").write_text(f"import os, sys\ndevice = int(sys.argv[1])\n{script}")
        monkeypatch.setattr(context, "_PROBE", tmp_path / "probe.py")
        monkeypatch.setattr(context, "_search", context._search.__wrapped__)
        monkeypatch.setattr(context, "_start", context._start.__wrapped__)

    return replace


def test_a_driver_that_kills_its_process_leaves_the_run_to_rays(driver):
    driver("os._exit(139)")
    assert context.renderer() is None
    with pytest.raises(EngineUnavailable, match=r"OpenGL 3\.3 is missing \(the driver crashes\)"):
        ShadowMap([])
    assert open_engine("shadow-map", []).name == "rays"


def test_a_missing_library_is_named(driver):
    driver("raise Exception('libEGL.so.1 not loaded')")
    with pytest.raises(EngineUnavailable, match=r"\(libEGL.so.1 not loaded\): install"):
        ShadowMap([])


def test_a_gpu_is_found_behind_a_broken_device(driver, monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    driver("print(['Quadro P400', 'llvmpipe'][device - 1]) if device else sys.exit('no EGL')")
    assert context.renderer() == context.GlDriver("Quadro P400", hardware=True, device=1)


def test_linux_with_no_gpu_device_starts_no_child(monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(context, "_DEVICE_FILES", ("no-such-gpu*",))
    monkeypatch.setattr(context, "_search", lambda: pytest.fail("a child was started"))
    assert not context.has_gpu()


def test_a_forked_child_goes_on_with_rays(monkeypatch):
    ShadowMap([]).close()
    monkeypatch.setattr(context.os, "getpid", lambda: -1)
    assert open_engine("shadow-map", []).name == "rays"


def test_engines_on_several_threads_do_not_disturb_each_other():
    edges = np.linspace(-0.05, 0.05, 12)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(half_shaded, edges)) == pytest.approx(0.5 + edges / 0.125, abs=0.01)


def test_the_callers_own_context_stays_current():
    own = probe.create_context(context.renderer().device)
    try:
        picture = own.simple_framebuffer((1, 1))
        picture.clear(1.0, 0.0, 1.0)
        assert half_shaded() == pytest.approx(0.5, abs=0.01)
        assert picture.read() == b"\xff\x00\xff"
    finally:
        own.__exit__(None, None, None)
        own.release()


def test_closing_frees_all_that_an_engine_made(monkeypatch):
    half_shaded()
    made = []

    def noting(maker):
        def make(*arguments, **keys):
            made.append(maker(*arguments, **keys))
            return made[-1]

        return make

    for kind in "texture", "framebuffer", "depth_renderbuffer":
        monkeypatch.setattr(moderngl.Context, kind, noting(getattr(moderngl.Context, kind)))
    glass = Surfaces.of(np.tile(sheet(0, 1, -1, 1, 1), (2, 1, 1)), 0.1, 0.5)
    exact.lit_fraction_by("shadow-map", [glass], exact.flat_cells([0, 0, 0]), UP)
    engine = ShadowMap([glass])
    caster = engine.caster(0)
    caster.first_hit(UP[None], UP[None])
    engine.close()
    assert len(made) > 10
    assert all(isinstance(thing.mglo, moderngl.InvalidObject) for thing in made)
    with pytest.raises(RuntimeError, match="closed"):
        caster.first_hit(UP[None], UP[None])


def test_a_file_that_two_others_include_appears_once(monkeypatch, tmp_path):
    (tmp_path / "lit").mkdir()
    (tmp_path / "base.glsl").write_text("base")
    (tmp_path / "lit" / "sun.glsl").write_text('#include "../base.glsl"\nsun')
    (tmp_path / "main.frag").write_text('#include "lit/sun.glsl"\n#include "base.glsl"\nmain')
    monkeypatch.setattr(programs, "shipped", lambda folder: tmp_path)
    assert programs.source("main.frag").split() == [
        "#version",
        "330",
        "core",
        "base",
        "sun",
        "main",
    ]
