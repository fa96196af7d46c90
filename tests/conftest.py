"""What every test shares: strict floats, seeded property tests and the shared data folder."""

import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from numba.core import event
from playwright.sync_api import sync_playwright

from vr4pv.kernels import watch

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Tests call kernels with types of their own, and that is no user's first run.
event.unregister("numba:compile", watch)

DATA = Path(__file__).parents[2] / "shared" / "data"
BROWSER_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--use-fake-device-for-media-stream=fps=2",
]


@pytest.fixture(scope="session")
def data():
    """The folder of real weather, CAD and measurement files, which lies beside the checkout."""
    if not DATA.is_dir():
        pytest.skip("the real data files are absent: they belong in ../shared/data")
    return DATA


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    assert path, "These tests need Chromium: put it on PATH, or its path in CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=BROWSER_FLAGS)


def pytest_sessionfinish(session):
    """In CI a skipped test is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
