"""Render the pictures in docs/: python -m scripts.build_picture"""

import subprocess
import tempfile
from pathlib import Path

from tests.addins.libreoffice.calc import running_calc, throwaway_profile

_ROOT = Path(__file__).resolve().parent.parent
_PICTURES = {  # the workbook, its page, and the dots an inch and crop as pdftoppm takes them
    "template": ("jiim-template.xlsx", "2", "-r 260 -x 120 -y 120 -W 1975 -H 440"),
    "report": ("sample-report.xlsx", "1", "-r 130 -x 55 -y 60 -W 935 -H 695"),
    "planner": ("jiim-planner.xlsx", "1", "-r 150 -x 60 -y 65 -W 1530 -H 985"),
}


def _as_pdf(workbook: Path, folder: Path) -> Path:
    """With the add-in, without which Calc shows none of the planner's figures."""
    with throwaway_profile() as profile:
        profile.install()
        with running_calc(profile) as calc:
            calc.open(workbook)
            calc.save(folder / "pages.pdf")
    return folder / "pages.pdf"


if __name__ == "__main__":
    for name, (workbook, page, crop) in _PICTURES.items():
        with tempfile.TemporaryDirectory() as folder:
            pdf = _as_pdf(_ROOT / "workbook" / workbook, Path(folder))
            options = ("-png", "-f", page, "-l", page, "-singlefile", *crop.split())
            subprocess.run(["pdftoppm", *options, pdf, _ROOT / "docs" / name], check=True)
