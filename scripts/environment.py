"""The checkout's own virtual environment, made on first use from the lock file."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_FOLDER = ROOT / ".venv"
_OLDEST_PYTHON = (3, 11)


def prepared_python(extras: str = "") -> Path:
    """The environment's Python, with the project and `extras` (such as "[dev]") installed."""
    if sys.version_info < _OLDEST_PYTHON:
        sys.exit("jiim-xl needs Python 3.11 or later. Install it from python.org and try again.")
    python = _FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    lock = ROOT / "requirements.lock"
    wanted = lock.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + f"{ROOT}{extras}".encode()
    stamp = _FOLDER / f"installed-{hashlib.sha256(wanted).hexdigest()[:16]}"
    if not stamp.exists():
        print(f"Installing into {_FOLDER}", file=sys.stderr)
        if not python.exists():
            venv.create(_FOLDER, with_pip=True)
        install = ["-m", "pip", "install", "--quiet", "-c", lock.name, "-e", f".{extras}"]
        if subprocess.run([python, *install], cwd=ROOT, stdout=sys.stderr, check=False).returncode:
            sys.exit("The installation failed; pip's message above says why.")
        stamp.touch()
    return python
