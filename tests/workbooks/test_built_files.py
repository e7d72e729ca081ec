"""The files in workbook/ are what the code writes today."""

import re
from zipfile import ZipFile

import pytest

from scripts.build_workbooks import FOLDER, build

DECIMAL = re.compile(r"(?<=[>\"])(-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)(?=[<\"])")
STALE = "is stale: run python -m scripts.build_workbooks"


def parts(path):
    with ZipFile(path) as archive:
        names = set(archive.namelist()) - {"docProps/core.xml", "docProps/app.xml"}  # dates
        return {name: DECIMAL.split(archive.read(name).decode()) for name in names}


def test_the_built_workbooks_are_not_stale(tmp_path):
    build(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {p.name for p in FOLDER.glob("*.xlsx")}
    for fresh in tmp_path.iterdir():
        new, old = parts(fresh), parts(FOLDER / fresh.name)
        assert new.keys() == old.keys(), f"{fresh.name} {STALE}"
        for name, pieces in new.items():
            same_text = pieces[::2] == old[name][::2]
            assert same_text, f"{fresh.name} ({name}) {STALE}"
            # The last digits depend on the processor.
            for ours, theirs in zip(pieces[1::2], old[name][1::2], strict=True):
                close = ours == theirs or float(ours) == pytest.approx(float(theirs), 1e-9, 1e-7)
                assert close, f"{fresh.name} ({name}) {STALE}"
