"""A real scheduler and two worker processes, on the loopback address."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from tests.simulation.moving import write_table
from tests.studies.featured import SCENES, write_featured
from tests.studies.sweeps import SCENE, single_run, swept, write_scene
from vr4pv import InputError, load_scene, simulate
from vr4pv.cli.main import main
from vr4pv.scene.schema import Scene
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.run import run
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studies.cluster import client as cluster
from vr4pv.studies.cluster import run as cutting
from vr4pv.studies.cluster import scene_bundle
from vr4pv.studies.cluster.client import connect
from vr4pv.studies.cluster.run import run_in_pieces
from vr4pv.studies.cluster.scene_bundle import SceneBundle
from vr4pv.studies.map import study as mapping
from vr4pv.studies.workers import Job

HEADINGS = "objects.boat.heading=0:330:30"
LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Processes(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.workers = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("\n}"))
        self.address = json.loads(file.read_text())["address"]

    def _start(self, *arguments):
        command = [sys.executable, "-m", "dask", *map(str, arguments), *LOCAL]
        paths = {"TMPDIR": str(self.folder), "PYTHONPATH": str(Path(__file__).parents[2])}
        process = subprocess.Popen(
            command, cwd=self.folder, env=os.environ | paths, stderr=subprocess.DEVNULL
        )
        self.callback(process.wait)
        self.callback(process.kill)
        return process

    def start_workers(self, count):
        options = (self.address, "--nthreads", 1, "--no-nanny", "--memory-limit", 0)
        self.workers += [self._start("worker", *options) for _ in range(count)]


def wait_until(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture(scope="module")
def processes(tmp_path_factory):
    with Processes(tmp_path_factory.mktemp("cluster")) as started:
        yield started


@pytest.fixture
def workers(processes, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 60)
    processes.workers = [worker for worker in processes.workers if worker.poll() is None]
    processes.start_workers(2 - len(processes.workers))
    with connect(processes.address) as connected:
        wait_until(lambda: len(connected._client.nthreads()) == 2)
        yield connected


@pytest.fixture
def scene(tmp_path):
    return write_scene(tmp_path / "home")


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        main(list(map(str, arguments)))
    return ended.value.code, capsys.readouterr().err


def meet(folder, simulation, progress):
    """Waits for another worker, so each must be given a job."""
    (folder / str(os.getpid())).touch()
    wait_until(lambda: len(list(folder.iterdir())) == 2)
    return os.getpid()


def test_both_workers_get_jobs(workers, processes, scene, tmp_path):
    (folder := tmp_path / "met").mkdir()
    jobs = [Job(load_scene(scene), partial(meet, folder))] * 4
    assert {pid for _, pid in workers.each(jobs)} == {w.pid for w in processes.workers}


def test_rows_from_workers_with_no_shared_disk_equal_single_runs(workers, scene, monkeypatch):
    turned = [single_run(scene, ("pitch", f"heading = {h}\npitch")) for h in (0, 90, 180)]
    pack, home = SceneBundle.of, scene.parents[1]
    monkeypatch.setattr(SceneBundle, "of", lambda scenes: (pack(scenes), shutil.rmtree(home))[0])
    varied = ("objects.boat.heading=0,90,180", "objects.1.model=../models/screen.obj,lost.obj")
    table = swept(scene, *varied, workers=workers).table
    assert table["energy_wh"][::2].tolist() == pytest.approx([t["energy_wh"] for t in turned], 1e-6)
    assert table["warnings"][0] == " ".join(turned[0]["warnings"]) != ""
    assert f" {home / 'scenes' / 'lost.obj'}: " in table["error"][1]


def test_a_texture_that_is_named_by_its_whole_path_travels_too(scene):
    home = scene.parents[1]
    (home / "models" / "screen.mtl").write_text(f"newmtl net\nmap_Kd {home / 'art' / 'mesh.png'}\n")
    expected, packed = single_run(scene), SceneBundle.of([load_scene(scene)])
    shutil.rmtree(home)
    assert scene_bundle.run_job(packed, 0, run).summary == expected


def test_a_run_in_pieces_keeps_the_thermal_lag_and_the_battery(workers, tmp_path):
    text = SCENE.replace("[physics]", 'step = "1min"\n[physics]')
    text = text.replace("grid =", "thermal_lag = 400\ngrid =")
    scene = load_scene(
        write_scene(tmp_path, text + "[battery]\ncapacity = 20\n[load]\npower = 4\n")
    )
    whole, rows = simulate(scene, per_cell=True, curves_at=["2021-07-01T12:00"]), []
    with StageCache() as stage_cache:
        cut = run_in_pieces(
            workers, Simulation(scene, stage_cache), None, rows.append, ["2021-07-01T12:00"]
        )
    assert len(rows) == 3 and 0 < whole.summary["unmet_wh"] < whole.summary["load_wh"]
    close = partial(pd.testing.assert_frame_equal, rtol=1e-5, atol=1e-4)
    for name in ("timeseries", "cells", "curves"):
        close(getattr(cut, name), getattr(whole, name))
    close(pd.concat(rows, ignore_index=True), whole.cell_steps)
    assert cut.summary["balance_wh"] == pytest.approx(whole.summary["balance_wh"], abs=1e-3)


def test_a_run_in_pieces_warns_of_its_estimated_error_as_a_whole_one_does(
    workers, tmp_path, monkeypatch
):
    monkeypatch.setattr("vr4pv.simulation.summary.LARGE_ERROR", 1e-4)
    monkeypatch.setattr("vr4pv.studies.cluster.run._LEAST_STEPS", 10)
    trip = write_table(tmp_path / "trip.csv", [0, 30], x=[0, 0], y=[-30, 30])
    scene = Scene(
        site={"latitude": 45, "longitude": 8, "timezone": "UTC"},
        weather={"clear_sky": True},
        period={"start": "2021-07-01T08:00:00", "end": "2021-07-01T08:00:30", "step": "1s"},
        objects=[
            {"name": "cart", "box": (1, 2, 0.5), "motion": {"keyframes": trip}},
            {"name": "wall", "box": (0.5, 6, 4), "position": (2, 0, 0)},
        ],
        cells=[{"name": "deck", "on": "cart", "points": [(0, 0, 0.5)]}],
    )
    with StageCache() as stage_cache:
        cut = run_in_pieces(workers, Simulation(scene, stage_cache))
    said = [text for text in cut.summary["warnings"] if "Under way" in text]
    assert len(said) == 1 and "'deck.0'" in said[0]
    assert said[0] in simulate(scene).summary["warnings"]


class Elsewhere:
    """Workers for whom a folder does not exist, from when its scenes are packed."""

    def __init__(self, workers, folder):
        self.workers, self.folder, self.pack = workers, folder, SceneBundle.of

    def each(self, jobs):
        away = self.folder.with_name("away")
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(SceneBundle, "of", lambda s: (self.pack(s), self.folder.rename(away))[0])
            done = list(self.workers.each(jobs))
        away.rename(self.folder)
        yield from done


@pytest.mark.parametrize("name", SCENES)
def test_keys_with_files_or_a_state_give_the_same_in_pieces_and_in_a_sweep(
    name, workers, data, tmp_path, monkeypatch
):
    text, varied, edit = SCENES[name]
    path = write_featured(tmp_path / "home", text, data)
    scene, far = load_scene(path), Elsewhere(workers, path.parent)
    whole, edited, rows = simulate(scene, per_cell=True), single_run(path, edit), []
    assert 0 < whole.summary["energy_wh"] != pytest.approx(edited["energy_wh"], rel=1e-5)

    monkeypatch.setattr(cutting, "_LEAST_STEPS", 14)
    with StageCache() as stage_cache:
        cut = run_in_pieces(far, Simulation(scene, stage_cache), None, rows.append)
    assert len(rows) > 3
    # Under way, each piece draws its own random rays.
    noise, peak = 1e-2 if "motion" in text else 1e-4, whole.summary["peak_power_w"]
    close = partial(pd.testing.assert_frame_equal, rtol=noise, atol=0.01 * noise * peak)
    close(cut.timeseries, whole.timeseries)
    close(cut.cells, whole.cells)
    close(pd.concat(rows, ignore_index=True), whole.cell_steps)
    close(pd.json_normalize(cut.summary), pd.json_normalize(whole.summary))
    assert cut.summary["energy_wh"] == pytest.approx(whole.summary["energy_wh"], rel=1e-4)

    table, singles = swept(path, varied, workers=far).table, pd.DataFrame([whole.summary, edited])
    figures = table.columns.intersection(singles.columns).drop("warnings")
    close(table[figures], singles[figures], rtol=1e-6, atol=1e-9 * peak)
    assert table["warnings"][0] == re.sub(r", line \d+", "", " ".join(whole.summary["warnings"]))


def test_a_map_is_the_same_on_a_cluster(workers, scene, monkeypatch):
    monkeypatch.setattr(mapping, "_BATCH", 30)
    draw = partial(mapping.map_irradiation, load_scene(scene), mapping.MapOptions(resolution=0.3))
    pd.testing.assert_frame_equal(draw(workers=workers).samples, draw().samples)


def test_the_run_command_takes_a_scheduler_and_workers_keep_no_files(
    workers, processes, scene, tmp_path, capsys
):
    out = tmp_path / "out"
    assert command(capsys, "run", scene, "--out", out, "--scheduler", processes.address)[0] == 0
    energy = json.loads((out / "summary.json").read_text())["energy_wh"]
    assert energy == pytest.approx(single_run(scene)["energy_wh"], rel=1e-6)
    wait_until(lambda: not list(processes.folder.glob("vr4pv-parcel-*")))


def test_another_version_on_the_cluster_gets_one_message(workers, processes, monkeypatch):
    real = cluster.check_version
    monkeypatch.setattr(
        cluster,
        "check_version",
        lambda name, *a: real(name, *a[:2], "9.9" if name == "VR4PV" else a[2]),
    )
    message = r"the worker at tcp://127.0.0.1:\d+ has VR4PV \S+, and this computer has 9.9"
    with pytest.raises(InputError, match=message), connect(processes.address):
        pass


def test_a_worker_that_joins_later_with_another_version_does_no_work():
    with pytest.raises(InputError, match=r"this computer has 9\.9"):
        scene_bundle.run_job(SceneBundle("9.9", b"", {}), 0, run)


def test_a_worker_killed_midway_changes_nothing_in_the_table(workers, processes, scene):
    def kill(share):
        if share > 0.2:
            processes.workers[0].kill()

    disturbed = swept(scene, HEADINGS, workers=workers, progress=kill).table
    assert processes.workers[0].wait(60) != 0
    pd.testing.assert_frame_equal(disturbed, swept(scene, HEADINGS).table, check_exact=True)


def die(simulation, progress):
    os._exit(1)


def test_no_workers_a_deadly_job_and_a_lost_scheduler_each_get_a_message(
    scene, tmp_path, monkeypatch
):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 60)
    with Processes(tmp_path) as own:
        with monkeypatch.context() as hurried:
            hurried.setattr(cluster, "WORKER_SECONDS", 0.1)
            with pytest.raises(InputError, match="no workers"), connect(own.address):
                pass
        own.start_workers(2)
        with connect(own.address) as workers:
            ((_, message),) = workers.each([Job(load_scene(scene), die, crashed=str)])
        assert "each worker that tried this died" in message
        with pytest.raises(InputError, match="stopped answering"), connect(own.address) as workers:
            swept(scene, HEADINGS, workers=workers, progress=lambda s: s and own.scheduler.kill())


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{}", "htp://127.0.0.1:{}", "127.0.0.1", ""])
def test_an_address_with_no_scheduler_gets_one_message(address, scene, capsys, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = address.format(closed.getsockname()[1])
        status, said = command(capsys, "run", scene, "--scheduler", address)
    assert status == 2 and said.count("\n") == 1 and "dask scheduler" in said


def test_a_missing_extra_gets_one_message(scene, tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, said = command(capsys, "map", scene, "--out", tmp_path / "out", "--scheduler", "")
    assert status == 2 and 'pip install ".[cluster]"' in said
