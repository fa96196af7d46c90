import numpy as np
import pytest

from benchmarks.screen import virtual_screen
from vr4pv.studio.editing.jobs import end_jobs
from vr4pv.studio.picking import surface_at
from vr4pv.studio.session import Session

TABLE = """\
# A table with a wall on its south side.
[site]
latitude = 52.0
longitude = 0.0
timezone = "+00:00"

[weather]
clear_sky = true

[period]
start = 2025-06-20
end = 2025-06-23

[[objects]]
name = "table"
box = [2.0, 2.0, 1.0]   # oak

[[objects]]
name = "wall"
box = [2.0, 0.1, 2.0]
position = [0.0, -1.1, 0.0]
"""
ROW = """
[[cells]]
name = "row"
on = "table"
type = "back-contact"
grid = { center = [0, 0, 2], rows = 1, columns = 8 }

[[strings]]
name = "a"
cells = ["row"]
"""


@pytest.fixture(autouse=True)
def state(tmp_path, monkeypatch):
    """Unsaved work is kept here, and never in the real user's folder."""
    monkeypatch.setenv("VR4PV_STATE", str(tmp_path / "state"))
    return tmp_path / "state"


@pytest.fixture(scope="module")
def display():
    with virtual_screen() as name:
        yield name


@pytest.fixture
def opened(tmp_path):
    """From a scene's text to a session that has opened it."""

    def open_text(text):
        (tmp_path / "scene.toml").write_text(text)
        session = Session()
        session.open(tmp_path / "scene.toml")
        return settled(session)

    yield open_text
    end_jobs()


def settled(session, numbers=False):
    """Once its edits are built, and if asked its numbers known."""
    session.update()
    while session.editor.busy or (numbers and session.working):
        session.editor.poll(None)
        studies = [study_run.job for study_run in session.study_runs.latest.values()]
        for job in (session.numbers.job, session.checks.job, *studies):
            if job and numbers:
                job.wait()
        session.update()
    return session


def edited(session, edit, **arguments):
    session.editor.edit("edit", lambda document, scenery: edit(document, scenery, **arguments))
    return settled(session).scenery


def hit_at(session, x, y):
    """What lies under a point of the plan."""
    down = np.array([0.0, 0.0, -1.0])
    return surface_at(session.scenery, session.clock.moment, np.array([x, y, 50.0]), down)
