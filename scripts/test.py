"""Installs what the tests need and runs them: `python scripts/test.py [pytest's arguments]`."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from environment import PYTHON, ROOT, VENV, prepare

# Debian's package, and the program or the library file that shows it is there.
SYSTEM_PACKAGES = {
    "libegl1": "libEGL.so.1",
    "libegl-mesa0": "libEGL_mesa.so.0",
    "libgl1": "libGL.so.1",
    "libglx-mesa0": "libGLX_mesa.so.0",
    "libgl1-mesa-dri": "dri/swrast_dri.so",
    "xvfb": "Xvfb",
    "xdotool": "xdotool",
    "chromium": "chromium",
    "npm": "npm",
}
IWER = "2.5.0"
"""The version of npm's `iwer`, which emulates a headset in Chromium."""


def present(name: str) -> bool:
    folders = [Path("/usr/lib"), Path("/usr/lib64"), *Path("/usr/lib").glob("*-linux-*")]
    return bool(shutil.which(name)) or any((folder / name).exists() for folder in folders)


def missing() -> list[str]:
    return [package for package, name in SYSTEM_PACKAGES.items() if not present(name)]


def install_system_packages() -> None:
    """Install them with apt where that needs no password; else name them and stop."""
    if not missing():
        return
    sudo = [] if os.geteuid() == 0 else ["sudo", "--non-interactive"]
    if shutil.which("apt-get") and (not sudo or shutil.which("sudo")):
        apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        print(f"Installing system packages: {' '.join(missing())}", flush=True)
        subprocess.call([*apt, "update"])
        subprocess.call([*apt, "install", "--no-install-recommends", *missing()])
    if missing():
        sys.exit(
            "The tests need system packages that are missing. On Debian, run:\n"
            f"  sudo apt-get install {' '.join(missing())}"
        )


def install_iwer() -> None:
    """Put it into the virtual environment, where the tests of the 3D view look for it."""
    record = VENV / "node_modules" / "iwer" / "package.json"
    if record.exists() and json.loads(record.read_bytes())["version"] == IWER:
        return
    quiet = ["--silent", "--ignore-scripts", "--no-audit", "--no-fund", "--no-save"]
    npm = shutil.which("npm")
    if not npm or subprocess.call([npm, "install", *quiet, "--prefix", VENV, f"iwer@{IWER}"]):
        sys.exit(f"The tests of WebXR need npm's iwer {IWER}, and npm could not install it.")


if __name__ == "__main__":
    if sys.platform == "linux":
        install_system_packages()
    else:
        print("The tests of the window need Xvfb and xdotool, and those of the pages Chromium.")
    prepare("dev")
    install_iwer()
    # Compile once, here, and not in every process of the tests.
    subprocess.call(
        [PYTHON, "-c", "import vr4pv.warmup.scenes as w; w.use_every_kernel()"], cwd=ROOT
    )
    spread = ["-n", "auto", "--dist", "worksteal"]
    sys.exit(subprocess.call([PYTHON, "-m", "pytest", *spread, *sys.argv[1:]], cwd=ROOT))
