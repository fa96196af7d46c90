import os
import shutil
import threading

import pytest
from playwright.sync_api import sync_playwright

from tests.tracer.phone import Phone
from vr4pv.tracer.server import TracerServer

FLAGS = [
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


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    assert path, "These tests need Chromium: put it on PATH, or its path in CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture(scope="module")
def serve():
    """Starts servers on the loopback address."""
    servers = []

    def start(folder, **options):
        servers.append(server := TracerServer(folder, **options))
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def server(serve, tmp_path):
    return serve(tmp_path / "traces")


@pytest.fixture
def open_phone(browser, server):
    """Opens the page on emulated phones, and holds them to raising no error in it."""
    phones = []

    def open_(**options):
        phones.append(Phone(browser, server.link, **options))
        return phones[-1]

    yield open_
    for phone in phones:
        phone.context.close()
    assert [error for phone in phones for error in phone.errors] == []
