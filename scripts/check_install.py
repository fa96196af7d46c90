"""Checks that `vr4pv demo` runs outside the checkout, installed from a wheel and from git.

Run it with the Python of `.venv`, whose copies of the dependencies it uses.
"""

import json
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from environment import ROOT

# -S keeps the checkout's editable install off the path.
DEMO = """
import sys
sys.path[:0] = sys.argv[1:3]
import vr4pv.cli.main as command
assert command.__file__.startswith(sys.argv[1]), command.__file__
command.main(["demo", "--out", "results"])
"""


def pip(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "pip", "--quiet", *arguments, "--no-deps"], check=True)


def check(source: str | Path, folder: Path) -> None:
    pip("install", "--upgrade", "--target", folder / "site", source)
    paths = [folder / "site", sysconfig.get_path("platlib")]
    subprocess.run([sys.executable, "-S", "-c", DEMO, *paths], cwd=folder, check=True)
    summary = json.loads((folder / "results" / "summary.json").read_text())
    if not summary["energy_wh"] > 0:
        sys.exit(f"The demo gave no energy when installed from {source}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        pip("wheel", "--wheel-dir", folder, ROOT)
        check(next(folder.glob("vr4pv-*.whl")), folder)
        check(f"git+{ROOT.as_uri()}", folder)
