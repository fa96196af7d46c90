"""Makes the checkout's own virtual environment, with nothing but the standard library."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def prepare(extras: str = "") -> None:
    """Install the checkout with these extras, unless that is done and nothing has changed."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("VR4PV needs Python 3.11 or later.")
    pins = ROOT / "constraints.txt"
    state = hashlib.sha256(bytes(ROOT) + pins.read_bytes() + (ROOT / "pyproject.toml").read_bytes())
    stamp = VENV / f"installed-{extras or 'base'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == state.hexdigest():
        return
    print(f"Installing into {VENV}. This takes a few minutes, once.", flush=True)
    made = PYTHON.exists() and _succeeds(PYTHON, "-c", "import pip")
    if not made and not _succeeds(sys.executable, "-m", "venv", "--clear", VENV):
        sys.exit("Python's venv module failed. On Debian or Ubuntu, install python3-venv.")
    install = (PYTHON, "-m", "pip", "install", "--quiet", "-e", f".[{extras}]" if extras else ".")
    if not _succeeds(*install, "--constraint", pins.name):
        print("The pinned versions do not all suit this Python. Trying the newest.", flush=True)
        if os.environ.get("CI") or not _succeeds(*install):
            sys.exit("The install failed: see pip's message above.")
    stamp.write_text(state.hexdigest())


def _succeeds(*command: str | Path) -> bool:
    return subprocess.run(command, cwd=ROOT, check=False).returncode == 0
