"""Installs VR4PV into `.venv` and simulates the solar boat: `python scripts/demo.py`."""

import subprocess
import sys

from environment import PYTHON, prepare

if __name__ == "__main__":
    prepare()
    sys.exit(subprocess.call([PYTHON, "-m", "vr4pv", "demo", *sys.argv[1:]]))
