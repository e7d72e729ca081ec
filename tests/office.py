"""Real headless LibreOffice for tests, always in a throwaway profile."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

needs_libreoffice = pytest.mark.skipif(
    shutil.which("soffice") is None, reason="LibreOffice is not installed"
)


def convert(source: Path, extension: str, folder: Path) -> Path:
    """Have LibreOffice, with no add-in, save `source` into `folder` as "xlsx", "pdf" or the like.

    It calculates the formulas that have no stored value, and may keep the values of the others.
    """
    target = folder / f"{source.stem}.{extension}"
    assert not target.exists(), f"{target} exists, so a failed conversion would go unnoticed"
    with tempfile.TemporaryDirectory() as profile:
        command = ["soffice", f"-env:UserInstallation={Path(profile).as_uri()}", "--headless"]
        command += ["--convert-to", extension, "--outdir", folder, source]
        run = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert target.exists(), f"LibreOffice did not convert {source}: {run.stdout}{run.stderr}"
    return target
